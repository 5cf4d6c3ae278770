"""Intervals on the stock's history and its reference points, and the Kobe plot."""

from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from octocalc.messages import ModelError, _
from octocalc.methods.advice.inputs.draws import (
    HELP,
    Runs,
    Study,
    estimate,
    followed_cohorts,
    last_age_for,
    read_level,
    read_maturity,
    read_study,
)
from octocalc.methods.advice.model import status
from octocalc.methods.advice.model.uncertainty import interval
from octocalc.methods.assessment.functions.per_recruit import read_spr
from octocalc.methods.assessment.functions.stock import warn_of_part_years
from octocalc.methods.assessment.inputs.case import (
    ANIMALS,
    KILOGRAMS,
    CountUnit,
    WeightUnit,
    example,
    read_assessment,
    read_f_ages,
    weight_unit_of,
)
from octocalc.methods.assessment.model.projection import mean_by_year, sum_by_year
from octocalc.methods.assessment.model.vpa import PlusGroup
from octocalc.numerics.cohort import Method
from octocalc.numerics.equations import Array, mean_survival
from octocalc.registry import worksheet_function
from octocalc.registry.cache import cached
from octocalc.tables.age_table import AgeTable
from octocalc.tables.grid import Grid, Table
from octocalc.tables.vectors import read_by_age

ZONES = (_("green"), _("yellow"), _("orange"), _("red"))  # low SSB counts 1, and high F counts 2
_HELP = {
    **HELP,
    "spr": _("Target spawning potential ratio, such as 0.25 or 25%."),
    "by": _("year (sums and means over each year) or period."),
    "years": _("Years whose cohorts are pooled, such as 1996-1999. Default: all that reach the last age."),
    "reference": _("The reference F: f_spr (at the target SPR), f_max or f_01."),
}


def _example() -> dict[str, Any]:
    return {**example("catch", "m", "weight", "maturity"), "draws": 20}


def history(runs: Runs, weight: Array, maturity: Array, ages: list[int], year: NDArray[np.int_]) -> Array:
    """Recruits, biomass, SSB and mean F as (draws, 4, years), in the inputs' units."""
    n, f = runs.stock.n, runs.stock.f
    biomass = n * weight * runs.weight
    states = np.stack(
        [biomass.sum(axis=-1), (biomass * maturity).sum(axis=-1), f[..., ages].mean(axis=-1)], 1
    )
    return np.concatenate([sum_by_year(n[:, None, :, 0], year), mean_by_year(states, year)], axis=1)


@worksheet_function(
    "OCTO_STOCK_INTERVALS",
    _(
        "Recruits, biomass, spawning biomass and mean F, with intervals from rerunning the VPA on drawn inputs."
    ),
    example=_example,
    **_HELP,
)
def stock_intervals(
    catch: Grid,
    m: Grid,
    weight: Grid,
    maturity: Grid | None = None,
    errors: Grid | None = None,
    draws: int = 1000,
    level: float = 0.9,
    seed: int = 1,
    by: Literal["year", "period", "month"] = "year",
    f_oldest: Grid | None = None,
    f_last: Grid | None = None,
    method: Method = "pope",
    plus_group: PlusGroup = "none",
    f_ages: str = "",
    weight_unit: WeightUnit | None = None,
    count_unit: CountUnit = "animals",
) -> Table:
    inputs, level = read_assessment(catch, m, f_oldest, f_last, method, plus_group), read_level(level)
    table, periods = inputs.catch, inputs.catch.periods
    group = periods.year if by == "year" else np.arange(len(periods))
    biology = read_by_age(weight, table), read_maturity(maturity, table), read_f_ages(f_ages, table.ages)
    thousands = ANIMALS[count_unit] / 1e3
    tonnes = thousands * KILOGRAMS[weight_unit_of(weight, weight_unit)]
    (best,) = history(estimate(inputs), *biology, group)
    runs = read_study(inputs, errors, f_last, draws, seed).runs(best.size)
    drawn = np.concatenate([history(block, *biology, group) for block in runs])
    columns = np.stack([best, *interval(drawn, level)], 1) * np.reshape(
        [thousands, tonnes, tonnes, 1], (4, 1, 1)
    )
    if by == "year":
        warn_of_part_years(periods)
    mean_f = {12: _("mean_f_per_month"), 4: _("mean_f_per_quarter"), 1: _("mean_f_per_year")}
    header = [
        _("year") if by == "year" else _("period"),
        *(_("recruits_thousands"), _("recruits_low"), _("recruits_high")),
        *(_("biomass_t"), _("biomass_low"), _("biomass_high")),
        *(_("ssb_t"), _("ssb_low"), _("ssb_high")),
        *(mean_f[periods.steps_per_year], _("f_low"), _("f_high")),
    ]
    labels = periods.years if by == "year" else map(periods.name_of, periods.index)
    return [header, *([label, *row] for label, row in zip(labels, columns.reshape(12, -1).T, strict=True))]


def whole_cohorts(table: AgeTable, runs: Runs, years: str) -> NDArray[np.int_]:
    """The cohorts to pool, of which there must be some."""
    recruited = followed_cohorts(table, runs.stock.n[0], years)
    if not len(recruited):
        raise ModelError(_("No year's cohorts reach the last age within the data. Add later periods."))
    return recruited


@cached
def _statuses(
    study: Study, weight: Array, maturity: Array, ages: list[int], spr: float, years: str
) -> dict[str, Array]:
    """Quantities with the estimate first along their first axis, then the draws.

    The second axis of `f`, `yield` and `ssb` is that of status.Status; that of the `yearly` ones is the years.
    """
    table, best = study.assessment.catch, estimate(study.assessment)
    recruited, year = whole_cohorts(table, best, years), table.periods.year

    def measured(runs: Runs) -> dict[str, Array]:
        stock, weights = runs.stock, weight * runs.weight
        cohorts = status.pooled_cohorts(stock, weights, maturity, recruited, last_age_for(table, stock))
        found = (status.solved if runs is best else status.interpolated)(cohorts, spr)
        mean_f = stock.f[..., ages].mean(axis=-1)
        spawners = (stock.n * mean_survival(stock.f + stock.m) * weights * maturity).sum(axis=-1)
        return {
            "f": (found.multiplier * mean_f[:, recruited].mean(axis=(1, 2))).T,
            "yield": found.yield_.T,
            "spr": found.ssb[0] / found.unfished_ssb,
            "ssb": (found.ssb * stock.n[:, recruited, 0].mean(axis=(1, 2))).T,
            "yearly_f": mean_by_year(mean_f, year),
            "yearly_ssb": mean_by_year(spawners, year),
        }

    parts = [measured(best), *map(measured, study.runs(2 * len(table.periods.years) + 13))]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _beyond_reach(f: Array) -> Array:
    """A reference F that a curve never reaches is higher than any other."""
    return np.where(np.isnan(f), np.inf, f)


@worksheet_function(
    "OCTO_REFERENCE_INTERVALS",
    _(
        "Fmax, F0.1, the F at a target SPR and the current SPR, with intervals and the chance that F is too high."
    ),
    example=_example,
    **_HELP,
)
def reference_intervals(
    catch: Grid,
    m: Grid,
    weight: Grid,
    maturity: Grid | None = None,
    errors: Grid | None = None,
    draws: int = 1000,
    level: float = 0.9,
    seed: int = 1,
    spr: float = 0.25,
    years: str = "",
    f_oldest: Grid | None = None,
    f_last: Grid | None = None,
    method: Method = "pope",
    plus_group: PlusGroup = "none",
    f_ages: str = "",
    weight_unit: WeightUnit | None = None,
) -> Table:
    inputs, level = read_assessment(catch, m, f_oldest, f_last, method, plus_group), read_level(level)
    table, unit = inputs.catch, weight_unit_of(weight, weight_unit)
    biology = read_by_age(weight, table), read_maturity(maturity, table), read_f_ages(f_ages, table.ages)
    found = _statuses(read_study(inputs, errors, f_last, draws, seed), *biology, read_spr(spr), years)
    now, f_max, f_01, f_spr = _beyond_reach(found["f"]).T
    f_spr = np.where(np.isnan(found["spr"]), np.nan, f_spr)

    def row(name: str, values: Array, is_limit: bool = False) -> list[Any]:
        cells = [
            _("not reached") if np.isinf(x) else float(x) for x in (values[0], *interval(values[1:], level))
        ]
        return [name, *cells, (now > values)[1:].mean() if is_limit and values[0] == values[0] else None]

    return [
        [_("name"), _("estimate"), _("low"), _("high"), _("p_exceeded")],
        row(_("f_current"), now),
        row(_("f_max"), f_max, True),
        row(_("f_01"), f_01, True),
        row(_("f_spr"), f_spr, True),
        row(_("ypr_current_{unit}", unit=unit), found["yield"][:, 0]),
        row(_("spr_current"), found["spr"]),
    ]


@worksheet_function(
    "OCTO_KOBE",
    _(
        "Each year's spawning biomass and F as ratios to their reference levels, with intervals: the Kobe plot."
    ),
    example=_example,
    **_HELP,
)
def kobe(
    catch: Grid,
    m: Grid,
    weight: Grid,
    maturity: Grid,
    errors: Grid | None = None,
    draws: int = 1000,
    level: float = 0.9,
    seed: int = 1,
    spr: float = 0.25,
    years: str = "",
    reference: Literal["f_spr", "f_max", "f_01"] = "f_spr",
    f_oldest: Grid | None = None,
    f_last: Grid | None = None,
    method: Method = "pope",
    plus_group: PlusGroup = "none",
    f_ages: str = "",
) -> Table:
    inputs, level = read_assessment(catch, m, f_oldest, f_last, method, plus_group), read_level(level)
    table, mature = inputs.catch, read_maturity(maturity, inputs.catch)
    if not (mature > 0).any():
        maturity.refuse(_("no age is mature. Give each age its share mature, from 0 to 1."))
    biology = read_by_age(weight, table), mature, read_f_ages(f_ages, table.ages)
    found = _statuses(read_study(inputs, errors, f_last, draws, seed), *biology, read_spr(spr), years)
    point = ["f_max", "f_01", "f_spr"].index(reference) + 1
    if np.isnan(found["f"][0, point]):
        raise ModelError(
            _("The per-recruit curves have no {name}. Choose another reference.", name=reference)
        )
    f = found["yearly_f"] / _beyond_reach(found["f"][:, point, None])
    ssb = _beyond_reach(found["yearly_ssb"] / found["ssb"][:, point, None])
    warn_of_part_years(table.periods)
    limits = np.array([*interval(ssb[1:], level), *interval(f[1:], level)])
    chances = (ssb[1:] < 1).mean(axis=0), (f[1:] > 1).mean(axis=0)
    zones = [ZONES[i] for i in (ssb[0] < 1) + 2 * (f[0] > 1)]
    columns = table.periods.years, ssb[0], f[0], *np.where(np.isinf(limits), np.nan, limits), *chances, zones
    header = [
        *(_("year"), _("ssb_ratio"), _("f_ratio"), _("ssb_low"), _("ssb_high"), _("f_low"), _("f_high")),
        *(_("p_ssb_below"), _("p_f_above"), _("zone")),
    ]
    return [header, *map(list, zip(*columns, strict=True))]
