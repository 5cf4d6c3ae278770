"""Numbers and fishing mortality by length class."""

from typing import Any

import numpy as np

from octocalc.messages import _
from octocalc.methods.length.functions.columns import table_of
from octocalc.methods.length.inputs.case import LengthCase, analysed
from octocalc.methods.length.model.cohort import mean_numbers
from octocalc.registry import worksheet_function
from octocalc.tables.grid import Table


def example() -> dict[str, Any]:
    catch = [5200, 15800, 22100, 20300, 16400, 12000, 8100, 4800, 3400]
    rows = [["length", "catch"], *map(list, zip(range(6, 24, 2), catch, strict=True))]
    return {"catch": rows, "l_inf": 30, "k": 0.7, "m": 1.0}


@worksheet_function(
    "OCTO_LENGTH_COHORT",
    _(
        "Numbers and F by length class from a year's catch, in a steady state: Jones's cohort analysis or length VPA."
    ),
    example=example,
)
def length_cohort(case: LengthCase) -> Table:
    stock = analysed(case)
    fishery, n, f = stock.fishery, stock.cohort.n, stock.cohort.f
    alive, tonnes = n[0] * mean_numbers(fishery, f), case.tonnes * stock.weight
    columns = {
        _("length"): fishery.lengths,
        _("n"): n,
        _("f"): f,
        _("z"): f + fishery.m,
        _("exploitation"): f / (f + fishery.m),
        _("age"): fishery.ages,
        _("catch"): fishery.catch,
        _("mean_n"): alive,
        _("mean_weight_g"): np.where(np.isnan(tonnes), np.nan, stock.weight),
        _("biomass_t"): alive * tonnes,
        _("yield_t"): fishery.catch * tonnes,
    }
    return table_of(columns)
