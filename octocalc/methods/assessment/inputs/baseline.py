"""What a rule's gain is measured against, and in: the reference F, the years pooled, and yield or value."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from octocalc.messages import InputError, Text, _, joined, warn
from octocalc.methods.assessment.inputs.case import HELP
from octocalc.methods.assessment.inputs.scenarios import read_corrections
from octocalc.methods.assessment.model.closures import always_closed, reopened
from octocalc.numerics.equations import Array
from octocalc.registry import argument_group
from octocalc.tables.age_table import AgeTable
from octocalc.tables.grid import Grid
from octocalc.tables.vectors import has_values, read_by_age

Measure = Literal["yield", "value"]
InForce = Literal["keep", "reopen"]
MONTHS = (
    *(_("January"), _("February"), _("March"), _("April"), _("May"), _("June")),
    *(_("July"), _("August"), _("September"), _("October"), _("November"), _("December")),
)


@dataclass(frozen=True)
class Baseline:
    """The user's choices, to be matched with the periods and ages of a catch."""

    corrections: Grid | None
    years: str
    measure: Measure | None
    price: Grid | None
    sizes: Grid | None
    in_force: InForce | None

    def fishing(self, f: Array, table: AgeTable) -> tuple[Array, Array]:
        """The reference F, and the F that rules multiply. They differ only where a closure is reopened."""
        reference = reference_f(f, table, self.corrections)
        steps = always_closed(reference, table.periods.step)
        months = in_words(months_of(steps, table))
        if steps and self.in_force == "reopen":
            warn(
                _(
                    "Extrapolation: a rule that does not close {months} reopens them, with an F between that of the "
                    "months on each side. No catch shows how hard they would be fished.",
                    months=months,
                )
            )
            return reference, reopened(reference, np.isin(table.periods.step, steps))
        if steps and self.in_force is None:
            warn(
                _(
                    "{months}: no catch in any year. The baseline has this closure, and every rule keeps it. "
                    "Set in_force to keep, or to reopen for an estimate of opening.",
                    months=months,
                )
            )
        return reference, reference

    def worth(self, weight: Array, table: AgeTable) -> Array:
        return read_worth(weight, table, self.measure, self.price)


@argument_group(
    **HELP,
    measure=_("yield (weight landed) or value (needs prices)."),
    in_force=_(
        "Months with no catch in any year: keep them closed, or reopen those that a rule leaves open."
    ),
)
def read_baseline(
    corrections: Grid | None = None,
    years: str = "",
    measure: Measure | None = None,
    price: Grid | None = None,
    sizes: Grid | None = None,
    *,
    in_force: InForce | None = None,
) -> Baseline:
    return Baseline(corrections, years, measure, price, sizes, in_force)


def months_of(steps: list[int], table: AgeTable) -> list[int]:
    """The months, from 1, of some of a table's months or quarters."""
    span = 12 // table.periods.steps_per_year
    return [(step - 1) * span + i for step in steps for i in range(1, span + 1)]


def closed_months(table: AgeTable) -> list[int]:
    """The months, from 1, in which a table of catches or F is empty in every year."""
    return months_of(always_closed(table.values, table.periods.step), table)


def in_words(months: list[int]) -> Text:
    """Such as 'September and October'."""
    names = [MONTHS[month - 1] for month in months]
    if len(names) < 2:
        return joined(names)
    return _("{some} and {last}", some=joined(names[:-1], ", "), last=names[-1])


def reference_f(f: Array, table: AgeTable, corrections: Grid | None) -> Array:
    """F with the past closures undone, for an `f` of shape (..., periods, ages)."""
    source, multiplier = read_corrections(corrections, table.periods)
    return f[..., source, :] * multiplier[:, None]


def read_worth(weight: Array, table: AgeTable, measure: Measure | None, price: Grid | None) -> Array:
    """What one animal counts for: its weight, or its weight times its price."""
    if measure == "yield" or (measure is None and not has_values(price)):
        return weight
    if not has_values(price):
        raise InputError(_("Gains in value need prices. Fill them in, or measure yield."))
    return weight * read_by_age(price, table)
