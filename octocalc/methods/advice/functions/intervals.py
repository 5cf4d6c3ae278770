"""Intervals on the stock's history and its reference points, and the Kobe plot."""

from dataclasses import replace
from itertools import chain
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from octocalc.messages import ModelError, _
from octocalc.methods.advice.inputs.draws import (
    UNUSED_BIOLOGY,
    Plan,
    Runs,
    Study,
    followed_cohorts,
    last_age_for,
)
from octocalc.methods.advice.model import status
from octocalc.methods.advice.model.hypotheses import median
from octocalc.methods.advice.model.uncertainty import interval
from octocalc.methods.assessment.functions.per_recruit import read_spr
from octocalc.methods.assessment.functions.stock import warn_of_part_years
from octocalc.methods.assessment.inputs.biology import Biology, ByAge
from octocalc.methods.assessment.inputs.case import HELP, example, read_f_ages
from octocalc.methods.assessment.model.per_recruit import along_cohorts
from octocalc.methods.assessment.model.projection import mean_by_year, sum_by_year
from octocalc.numerics.equations import Array
from octocalc.registry import worksheet_function
from octocalc.registry.cache import cached
from octocalc.tables.age_table import AgeTable
from octocalc.tables.grid import Grid, Table

ZONES = (_("green"), _("yellow"), _("orange"), _("red"))  # low SSB counts 1, and high F counts 2
_HELP = {
    "f_ages": HELP["f_ages"],
    "spr": _("Target spawning potential ratio, such as 0.25 or 25%."),
    "by": _("year (sums and means over each year) or period."),
    "years": _("Years whose cohorts are pooled, such as 1996-1999. Default: all that reach the last age."),
    "reference": _("The reference F: f_spr (at the target SPR), f_max or f_01."),
    "recruits": _(
        "The reference SSB is what the same recruits would give at the reference F, or the mean recruits."
    ),
}
_ORDER = "catch m weight maturity errors draws level seed {} f_oldest f_last method plus_group f_ages"

_REFERENCES = ("f_current", "f_max", "f_01", "f_spr")  # the rows of status.Status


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
    in_order=_ORDER.format("by") + " weight_unit count_unit",
    leaving_out="catch_weight",
    **_HELP,
)
def stock_intervals(
    plan: Plan, biology: Biology, by: Literal["year", "period", "month"] = "year", f_ages: str = ""
) -> Table:
    study = plan.study()
    table, periods = study.assessment.catch, study.assessment.catch.periods
    of, ages = biology.like(table), read_f_ages(f_ages, table.ages)
    group = periods.year if by == "year" else np.arange(len(periods))

    def measured(runs: Runs) -> Array:
        return history(runs, of.weight, of.spawning(runs.stock.f, runs.stock.m), ages, group)

    best, units = study.median(measured), np.reshape([of.animals / 1e3, of.tonnes, of.tonnes, 1], (4, 1, 1))
    columns = np.stack([best, *interval(study.drawn(measured, best.size), plan.level)], 1) * units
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
    labels = periods.year_labels() if by == "year" else map(periods.name_of, periods.index)
    return [header, *([label, *row] for label, row in zip(labels, columns.reshape(12, -1).T, strict=True))]


def whole_cohorts(table: AgeTable, runs: Runs, years: str) -> NDArray[np.int_]:
    """The cohorts to pool, of which there must be some."""
    recruited = followed_cohorts(table, runs.stock.n[0], years)
    if not len(recruited):
        raise ModelError(_("No year's cohorts reach the last age within the data. Add later periods."))
    return recruited


@cached
def _statuses(study: Study, of: ByAge, ages: list[int], spr: float, years: str) -> Array:
    """As (live hypotheses and then draws, 10): the F of each of _REFERENCES, its SSB, then today's Y/R and SPR."""
    table = study.assessment.catch
    recruited = whole_cohorts(table, Runs.of(study.leader), years)

    def measured(runs: Runs, exact: bool = False) -> Array:
        stock = runs.stock
        last_age = last_age_for(table, stock)
        cohorts = status.pooled_cohorts(stock, of.weight * runs.weight, of.maturity, recruited, last_age)
        cohorts = replace(
            cohorts, catch_weight=along_cohorts(of.catch_weight * runs.weight, recruited.ravel())
        )
        found = (status.solved if exact else status.interpolated)(cohorts, spr)
        f, recruits = (
            x[:, recruited].mean(axis=(1, 2)) for x in (stock.f[..., ages].mean(axis=-1), stock.n[..., 0])
        )
        today = found.yield_[0], found.ssb[0] / found.unfished_ssb
        return np.vstack([found.multiplier * f, found.ssb * recruits, *today]).T

    each = study.under_each(lambda runs: measured(runs, exact=not study.has_rivals))
    return np.concatenate([each, study.drawn(measured, each.shape[1])])


def _estimate_and_draws(study: Study, values: Array) -> tuple[Array, Array]:
    """From the live hypotheses and then the draws, along the first axis."""
    return median(values[: len(study.live)], study.weights), values[len(study.live) :]


def _beyond_reach(f: Array) -> Array:
    """A reference F that a curve never reaches is higher than any other."""
    return np.where(np.isnan(f), np.inf, f)


@worksheet_function(
    "OCTO_REFERENCE_INTERVALS",
    _(
        "Fmax, F0.1, the F at a target SPR and the current SPR, with intervals and the chance that F is too high."
    ),
    example=_example,
    in_order=_ORDER.format("spr years") + " weight_unit",
    leaving_out=UNUSED_BIOLOGY,
    **_HELP,
)
def reference_intervals(
    plan: Plan, biology: Biology, spr: float = 0.25, years: str = "", f_ages: str = ""
) -> Table:
    study = plan.study()
    table = study.assessment.catch
    of = biology.like(table)
    found = _statuses(study, of, read_f_ages(f_ages, table.ages), read_spr(spr), years).T
    now, f_max, f_01, f_spr = _beyond_reach(found[:4])
    f_spr = np.where(np.isnan(found[-1]), np.nan, f_spr)

    def row(name: str, values: Array, is_limit: bool = False) -> list[Any]:
        best, drawn = _estimate_and_draws(study, values)
        cells = [_("not reached") if np.isinf(x) else float(x) for x in (best, *interval(drawn, plan.level))]
        return [name, *cells, (now[-len(drawn) :] > drawn).mean() if is_limit and best == best else None]

    return [
        [_("name"), _("estimate"), _("low"), _("high"), _("p_exceeded")],
        row(_("f_current"), now),
        row(_("f_max"), f_max, True),
        row(_("f_01"), f_01, True),
        row(_("f_spr"), f_spr, True),
        row(_("ypr_current_{unit}", unit=of.unit), found[-2]),
        row(_("spr_current"), found[-1]),
    ]


@worksheet_function(
    "OCTO_KOBE",
    _(
        "Each year's spawning biomass and F as ratios to their reference levels, with intervals: the Kobe plot."
    ),
    example=_example,
    in_order=_ORDER.format("spr years reference"),
    leaving_out=UNUSED_BIOLOGY,
    **_HELP,
)
def kobe(
    plan: Plan,
    biology: Biology,
    maturity: Grid,
    spr: float = 0.25,
    years: str = "",
    reference: Literal["f_spr", "f_max", "f_01"] = "f_spr",
    f_ages: str = "",
    *,
    recruits: Literal["same", "mean"] = "same",
) -> Table:
    study = plan.study()
    table, periods = study.assessment.catch, study.assessment.catch.periods
    of, ages = biology.like(table), read_f_ages(f_ages, table.ages)
    if not (of.maturity > 0).any():
        maturity.refuse(_("no age is mature. Give each age its share mature, from 0 to 1."))
    found, point = _statuses(study, of, ages, read_spr(spr), years), _REFERENCES.index(reference)
    if np.isnan(_estimate_and_draws(study, found[:, point])[0]):
        raise ModelError(
            _("The per-recruit curves have no {name}. Choose another reference.", name=reference)
        )
    references = found[:, [point, point + len(_REFERENCES)]]
    unread = chain(references[study.order], references[len(study.live) :])

    def ratios(runs: Runs) -> Array:
        """SSB and F over their references, as (draws, 2, years)."""
        stock, (f_limit, ssb_limit) = (
            runs.stock,
            np.transpose([next(unread) for _draw in runs.stock.n])[..., None],
        )

        def ssb(f: Array) -> Array:
            numbers = status.mean_numbers(stock, f, periods.steps_per_year)
            return mean_by_year((numbers * of.weight * runs.weight * of.maturity).sum(axis=-1), periods.year)

        f = mean_by_year(stock.f[..., ages].mean(axis=-1), periods.year)
        if recruits == "same":  # each year keeps its own seasons and ages; an unfished one borrows the mean's
            level = f[:, periods.year - periods.year[0], None]
            pattern = np.where(
                level > 0, stock.f / level, stock.f.mean(1, keepdims=True) / level.mean(1, keepdims=True)
            )
            ssb_limit = ssb(pattern * f_limit[..., None])
        return np.stack([_beyond_reach(ssb(stock.f) / ssb_limit), f / _beyond_reach(f_limit)], axis=1)

    each = study.under_each(ratios)
    every = np.concatenate([each, study.drawn(ratios, each[0].size)])
    (ssb, f), drawn = _estimate_and_draws(study, every)
    warn_of_part_years(periods)
    limits = np.stack(interval(drawn, plan.level), axis=1).reshape(4, -1)
    chances = (drawn[:, 0] < 1).mean(axis=0), (drawn[:, 1] > 1).mean(axis=0)
    zones = [ZONES[i] for i in (ssb < 1) + 2 * (f > 1)]
    columns = (
        periods.year_labels(),
        np.where(np.isinf(ssb), np.nan, ssb),
        f,
        *np.where(np.isinf(limits), np.nan, limits),
        *chances,
        zones,
    )
    header = [
        *(_("year"), _("ssb_ratio"), _("f_ratio"), _("ssb_low"), _("ssb_high"), _("f_low"), _("f_high")),
        *(_("p_ssb_below"), _("p_f_above"), _("zone")),
    ]
    return [header, *map(list, zip(*columns, strict=True))]
