"""Inputs for the Senegal octopus assessment, from Thiaw et al. (2011) and Jouffre and Caverivière (2005)."""

from octocalc.messages import _
from octocalc.methods.datasets import load, records
from octocalc.tables.grid import Table

M = 0.25
FIRST_AGE = {250: 8, 350: 9, 500: 10}  # Jouffre's minimum sizes, in grams of whole weight


def catch() -> Table:
    """Numbers caught by month and age, 1996-2005. 27 cells are repaired: see `senegal_catch_at_age_repairs`."""
    header, *rows = load("senegal_catch_at_age")
    return [[_("year"), _("month"), *header[2:]], *rows]


def ages() -> Table:
    """Maturity, and mean weights assumed to be the midpoints of Jouffre's classes."""
    rows = ([row["age"], row["mean_weight_g"], row["mature"], None] for row in records("senegal_ages"))
    return [[_("age"), _("weight"), _("maturity"), _("price")], *rows]


def scenarios() -> Table:
    """The 45 rules of Jouffre's Table 4."""
    rows: Table = [[_("closed_months"), _("min_weight"), _("first_age"), _("f_multiplier")]]
    for size, age in FIRST_AGE.items():
        for first in range(5, 10):
            rows += [
                [f"{first}-{last}" if last > first else str(first), size, age, 1]
                for last in range(first, first + 3)
            ]
    return rows


def corrections() -> Table:
    """Jouffre's Table 3: what F would have been without the closures of 1996, 1997 and 1999."""
    return [
        [_("year"), _("month"), _("f_multiplier"), _("same_as_month")],
        [1996, 7, 1.5, None],
        [1997, 6, 1, 5],
        [1997, 7, 1.5, None],
        [1999, 7, 1.5, None],
    ]


def landings() -> Table:
    """Yearly tonnes from Thiaw's Table 3."""
    rows = ([row["year"], None, row["catch_t"]] for row in records("thiaw2011_table3_stock"))
    return [[_("year"), _("month"), _("landings_t")], *rows]
