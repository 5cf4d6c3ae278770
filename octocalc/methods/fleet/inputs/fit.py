"""Observed figures for the fleet model, and the inputs to calibrate to them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from octocalc.messages import _, joined
from octocalc.methods.fleet.inputs.columns import (
    is_all,
    position,
    positions,
    positive,
    quantities,
    read_table,
)
from octocalc.methods.fleet.inputs.fishery import MAX_DAYS
from octocalc.methods.fleet.inputs.policies import MAX_MULTIPLIER
from octocalc.methods.fleet.model.fishery import Fishery, Part, Policy
from octocalc.methods.fleet.model.fit import CHANGE, Figure, Free
from octocalc.numerics.calibration import Unknown
from octocalc.tables.grid import Grid
from octocalc.tables.records import Records
from octocalc.tables.time.closures import read_closures
from octocalc.tables.words import unknown

MEASURES = (
    _("harvest"),
    _("revenue"),
    _("cost"),
    _("rent"),
    _("catch_per_day"),
    _("catch_per_standard_day"),
    _("harvest_change"),
    _("revenue_change"),
    _("cost_change"),
)
_GROWTH = ("l_inf", "k", "t0", "a", "b")
_OF_SPECIES = (_("max_recruits"), _("catchability"), "m", *_GROWTH, _("initial_stock"), _("price"))
_OF_CLASSES = (_("vessels"), _("days"), _("fishing_power"), _("cost_per_day"), _("fixed_cost"))
PARAMETERS = (*_OF_SPECIES, *_OF_CLASSES, _("recruit_season"), _("day_season"))
# The miss that is tolerated by default: a share of the value, or points of a change.
_TOLERANCE, _POINTS = 0.05, 1.0
_RANGE = 5.0  # by default an input is sought between its start divided and multiplied by this
_CEILINGS = {"recruit_season": 1.0, "days": MAX_DAYS, "catchability": 1.0, "b": 5.0}


def read_figures(grid: Grid, fishery: Fishery, policies: Sequence[Policy]) -> tuple[list[Figure], Records]:
    optional = ["measure", "species", "size_class", "vessel_class", "months", "policy", "effort_multiplier"]
    records = read_table(grid, ["value"], [*optional, "tolerance", "note"], strict=True)
    measures = records.options("measure", MEASURES, "harvest")
    values, tolerances = quantities(records, "value", low=-np.inf), positive(records, "tolerance", np.nan)
    species = positions(records, "species", fishery.species)
    classes = positions(records, "vessel_class", fishery.classes)
    policy = positions(records, "policy", [policy.name for policy in policies])
    effort = quantities(records, "effort_multiplier", 1.0, high=MAX_MULTIPLIER)
    limits, months = quantities(records, "size_class", np.nan), read_closures(records, "months")
    figures = []
    for i, measure in enumerate(measures):
        level, change = measure.removesuffix(CHANGE), measure.endswith(CHANGE)
        if values[i] < 0 and not change and level != "rent":
            records.fail(
                i, "value", _("{value:g} is negative, which it cannot be. Correct it.", value=values[i])
            )
        if level in ("cost", "rent") and species[i] is not None:
            records.fail(i, "species", _("costs are not shared out by species. Clear this cell."))
        if problem := lacking(fishery, level):
            records.fail(i, "measure", problem)
        size = None if np.isnan(limits[i]) else _size_class(records, i, fishery, species[i], limits[i])
        part = Part(species[i], size, classes[i], months[i] if months[i].any() else None)
        alike = np.abs(values[[other == measure for other in measures]]).mean()
        usual = _POINTS if change else _TOLERANCE * (abs(values[i]) or alike or 1)
        tolerance = usual if np.isnan(tolerances[i]) else tolerances[i]
        figures.append(Figure(measure, values[i], tolerance, part, policy[i] or 0, effort[i]))
    return figures, records


def lacking(fishery: Fishery, measure: str) -> str | None:
    """Why a measure cannot be worked out, if it cannot."""
    if measure in ("revenue", "rent", "price") and np.isnan(fishery.price[0, 0]):
        return _("this needs prices. Fill in the table of prices.")
    if measure in ("cost", "rent", "cost_per_day", "fixed_cost") and np.isnan(fishery.fixed_cost[0]):
        return _("this needs costs. Fill in cost_per_day and fixed_cost.")
    if measure == "initial_stock" and fishery.initial_stock is None:
        return _("this needs a starting stock. Fill in that table.")
    return None


def _size_class(records: Records, i: int, fishery: Fishery, species: int | None, limit: float) -> int:
    if species is None:
        records.fail(i, "size_class", _("a size class belongs to one species. Name the species."))
    limits = fishery.size_classes[species]
    if not np.isclose(limits, limit).any():
        choices = ", ".join(f"{value:g}" for value in limits[np.isfinite(limits)])
        records.fail(
            i, "size_class", _("give the class's lower limit in grams: one of {choices}.", choices=choices)
        )
    return int(np.isclose(limits, limit).argmax())


def read_free(grid: Grid, fishery: Fishery) -> list[Free]:
    """The inputs to fit. A blank `of` fits each species or class apart; 'all' fits one factor for them all."""
    records = read_table(grid, ["parameter"], ["of", "months", "low", "high", "cv"], strict=True)
    bounds = np.array([quantities(records, name, np.nan, low=-np.inf) for name in ("low", "high")]).T
    cv, months = positive(records, "cv", np.nan), read_closures(records, "months") > 0
    free: list[Free] = []
    for i, field in enumerate(records.options("parameter", PARAMETERS)):
        if problem := lacking(fishery, field):
            records.fail(i, "parameter", problem)
        if months[i].any() != field.endswith("_season"):
            problem = _("give months for recruit_season and day_season, and for nothing else.")
            records.fail(i, "months" if "months" in records else "parameter", problem)
        for cells in _groups(records, i, fishery, field, months[i]):
            if any(other.field == field and (other.cells & cells).any() for other in free):
                records.fail(i, "parameter", _("an earlier row already fits this input. Keep one."))
            values = getattr(fishery, field)[cells]
            start = float(values[np.abs(values).argmax()])
            labels = tuple(_label(fishery, field, at) for at in np.argwhere(cells))
            low, high = _bounds(records, i, fishery, field, cells, start, bounds[i])
            if cv[i] * start == 0:
                records.fail(i, "cv", _("cv is a share of the present value, which is 0. Clear it."))
            prior = None if np.isnan(cv[i]) else abs(cv[i] * start)
            ratios = values / start if start else np.ones(len(values))
            free.append(Free(Unknown(labels[0], start, low, high, prior), field, cells, ratios, labels))
    return free


def _groups(
    records: Records, i: int, fishery: Fishery, field: str, months: np.ndarray
) -> Iterator[np.ndarray]:
    names = fishery.classes if field in (*_OF_CLASSES, "day_season") else fishery.species
    text, values = records.texts("of", "")[i], getattr(fishery, field)
    each = np.eye(len(names), dtype=bool)
    if (at := position(text, names)) is not None:
        each = each[[at]]
    elif text and not is_all(text):
        records.fail(i, "of", unknown(text, names))
    elif text:
        each = np.ones((1, len(names)), dtype=bool)
    for chosen in each:
        if field.endswith("_season"):
            yield months[:, None] & chosen
        elif values.ndim == 1:
            yield chosen
        elif (cells := chosen[:, None] & (values > 0)).any():
            yield cells
        else:
            records.fail(i, "parameter", _("its present values are all 0. Enter a first guess above 0."))


def _bounds(
    records: Records, i: int, fishery: Fishery, field: str, cells: np.ndarray, start: float, given: np.ndarray
) -> tuple[float, float]:
    """The bounds given or else the usual ones, within what the input's own table would accept."""
    floor, ceiling = -np.inf if field == "t0" else 0.0, _CEILINGS.get(field, np.inf)
    if field == "day_season":
        ceiling = MAX_DAYS / fishery.days[cells.any(axis=0)].max()
    elif field == "days":
        ceiling = MAX_DAYS / max(fishery.day_season[:, cells].max(), 1)
    elif field == "t0":
        ceiling = fishery.recruit_age[cells].min() / 12
    elif field == "m" and not fishery.instantaneous:
        ceiling = 12
    low, high = np.where(np.isnan(given), sorted([start / _RANGE, start * _RANGE]), given)
    low, high = max(low, floor), min(high, ceiling)
    if not low <= start <= high or low == high:
        name = "low" if low > start else "high"
        problem = _("the present value, {value:g}, must lie between low and high. Change them.", value=start)
        records.fail(i, name if name in records else "parameter", problem)
    return float(low), float(high)


def _label(fishery: Fishery, field: str, at: np.ndarray) -> str:
    """An input cell's name, such as 'price, octopus, 500 g'."""
    names = fishery.classes if field in (*_OF_CLASSES, "day_season") else fishery.species
    parameter = PARAMETERS[PARAMETERS.index(field)]
    if field.endswith("_season"):
        return joined([parameter, names[at[1]], _("month {month}", month=int(at[0]) + 1)], ", ")
    if field == "price":
        return joined([parameter, names[at[0]], f"{fishery.size_classes[tuple(at)]:g} g"], ", ")
    if field == "initial_stock":
        return joined([parameter, names[at[0]], _("age {age:g}", age=fishery.age[tuple(at)])], ", ")
    return joined([parameter, names[at[0]]], ", ")
