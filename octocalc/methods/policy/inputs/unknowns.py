"""The table of cohort-model inputs to calibrate."""

import numpy as np

from octocalc.messages import _
from octocalc.methods.policy.inputs.parameters import ORDERED, disorder, read_names
from octocalc.methods.policy.inputs.policies import Inputs
from octocalc.numerics.calibration import Unknown
from octocalc.tables.age_table import out_of_range
from octocalc.tables.grid import Grid
from octocalc.tables.records import read_records


def read_unknowns(grid: Grid, inputs: Inputs) -> list[Unknown]:
    """Rows of name, low and high. `start` defaults to the input's own value, and is the centre of any prior."""
    aliases = {"name": ["parameter", "parametre"], "low": ["min", "lower"], "high": ["max", "upper"]}
    records = read_records(grid, ["name", "low", "high"], ["start", "prior_sd"], aliases)
    low, high = records.numbers("low"), records.numbers("high")
    start, sd = records.numbers("start", np.nan), records.numbers("prior_sd", np.nan, low=0)
    names = read_names(records, inputs.known)
    unknowns = []
    for i, name in enumerate(names):
        parameter = inputs.known[name]
        if not parameter.free:
            records.fail(
                i, "name", _("{name} cannot be calibrated. Try its values one by one.", name=parameter.name)
            )
        for column, bound in (("low", low[i]), ("high", high[i])):
            if not parameter.low <= bound <= parameter.high:
                records.fail(i, column, out_of_range(bound, parameter.low, parameter.high))
        first = inputs.values[name] if np.isnan(start[i]) else start[i]
        if not (low[i] <= first <= high[i] and low[i] < high[i]):
            problem = _(
                "{name} needs a lower bound below its upper bound, and a start ({start:g}) between them.",
                name=parameter.name,
                start=first,
            )
            records.fail(i, "low", problem)
        if sd[i] == 0:
            records.fail(
                i,
                "prior_sd",
                _("The prior standard deviation of {name} must be above zero.", name=parameter.name),
            )
        unknowns.append(Unknown(name, first, low[i], high[i], None if np.isnan(sd[i]) else sd[i]))
    highest = inputs.values | dict(zip(names, high, strict=True))
    lowest = inputs.values | dict(zip(names, low, strict=True))
    for lesser, greater in ORDERED:
        if highest[lesser] > lowest[greater]:
            name, column = (lesser, "high") if lesser in names else (greater, "low")
            records.fail(names.index(name), column, disorder((lesser, greater)))
    return unknowns
