"""Yield and spawners per recruit, for one F vector and for each yearly cohort."""

from typing import Any, Literal

import numpy as np

from octocalc.messages import InputError, ModelError, _, joined
from octocalc.methods.assessment.inputs.case import (
    HELP,
    KILOGRAMS,
    WeightUnit,
    example,
    read_f_ages,
    read_stock,
    weight_unit_of,
)
from octocalc.methods.assessment.model import per_recruit as model
from octocalc.methods.assessment.model.per_recruit import LastAge, Recruits
from octocalc.methods.assessment.model.projection import mean_by_year
from octocalc.numerics.equations import Array
from octocalc.registry import worksheet_function
from octocalc.tables.age_table import AgeTable
from octocalc.tables.ages import Ages
from octocalc.tables.grid import Grid, Table
from octocalc.tables.vectors import has_values, is_labelled, read_age_vector, read_by_age, read_numbers

FULLY_EXPLOITED = (0.75, 1.25)  # F / Fmax; these limits give the verdicts of Thiaw et al. on their Table 5
_HELP = {
    **HELP,
    "multipliers": _("F multipliers. Default: 0 to 2 by 0.1."),
    "spr": _("Target spawning potential ratio, such as 0.25 or 25%."),
    "last_age": _(
        "The last age is a true age (none), a plus group (plus) or one for yield alone (thiaw). "
        "Default: thiaw if its label has a +, else none."
    ),
    "f_before": _(
        "Share of F before spawning. With it or m_before, spawners are counted then, not as a mean."
    ),
    "m_before": _("Share of M before spawning."),
    "cohorts": _("each (every year's cohort, then their mean) or mean."),
}
_VECTOR_HELP = {**_HELP, "f": _("Fishing mortality per period: one for each age.")}


def _vector_example() -> dict[str, Any]:
    return {"f": [[0.0, 0.01, 0.04, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.6]], **example("m", "weight", "maturity")}


def _cohort_example() -> dict[str, Any]:
    return example("n", "f", "m", "weight", "maturity")


@worksheet_function(
    "OCTO_PER_RECRUIT",
    _("Yield, biomass, spawning biomass and SPR per recruit against the F multiplier, for one F vector."),
    example=_vector_example,
    **_VECTOR_HELP,
)
def per_recruit(
    f: Grid,
    m: Grid,
    weight: Grid,
    maturity: Grid | None = None,
    multipliers: Grid | None = None,
    last_age: LastAge | None = None,
    price: Grid | None = None,
    f_before: float | None = None,
    m_before: float | None = None,
    weight_unit: WeightUnit | None = None,
) -> Table:
    recruits = _one_cohort(f, m, weight, maturity, price, last_age, f_before, m_before)[1]
    unit = weight_unit_of(weight, weight_unit)
    header, rows = _curves(recruits, multipliers, unit)
    if recruits.price is not None:
        for row in rows[0]:
            row.append(model.per_recruit(recruits, row[0]).value[0] * KILOGRAMS[unit])
        header.append(_("value_per_recruit"))
    return [header, *rows[0]]


@worksheet_function(
    "OCTO_REFERENCE_POINTS",
    _("Fmax, F0.1, the F at a target SPR, and the status in words, for one F vector."),
    example=_vector_example,
    **_VECTOR_HELP,
)
def reference_points(
    f: Grid,
    m: Grid,
    weight: Grid,
    maturity: Grid | None = None,
    spr: float = 0.25,
    f_ages: str = "",
    last_age: LastAge | None = None,
    f_before: float | None = None,
    m_before: float | None = None,
    weight_unit: WeightUnit | None = None,
) -> Table:
    ages, recruits = _one_cohort(f, m, weight, maturity, None, last_age, f_before, m_before)
    current = recruits.f[:, 0, read_f_ages(f_ages, ages)].mean(axis=-1)
    header, (row,) = _points(recruits, current, spr, weight_unit_of(weight, weight_unit))
    return [[_("name"), _("value")], *map(list, zip(header, row, strict=True))]


@worksheet_function(
    "OCTO_COHORT_PER_RECRUIT",
    _(
        "Yield, biomass, spawning biomass and SPR per recruit against the F multiplier, for each yearly cohort."
    ),
    example=_cohort_example,
    **_HELP,
)
def cohort_per_recruit(
    n: Grid,
    f: Grid,
    m: Grid,
    weight: Grid,
    maturity: Grid | None = None,
    multipliers: Grid | None = None,
    cohorts: Literal["each", "mean"] = "each",
    last_age: LastAge | None = None,
    weight_unit: WeightUnit | None = None,
) -> Table:
    _table, _f, years, (each, mean) = _yearly_cohorts(n, f, m, weight, maturity, last_age)
    unit = weight_unit_of(weight, weight_unit)
    header, curves = _curves(mean, multipliers, unit)
    labels: list[Any] = [_("mean")]
    if cohorts == "each":
        labels, curves = [*years, *labels], _curves(each, multipliers, unit)[1] + curves
    rows = ([label, *row] for label, curve in zip(labels, curves, strict=True) for row in curve)
    return [[_("cohort"), *header], *rows]


@worksheet_function(
    "OCTO_COHORT_REFERENCE_POINTS",
    _("Fmax, F0.1, the F at a target SPR, and the status in words, for each yearly cohort and their mean."),
    example=_cohort_example,
    **_HELP,
)
def cohort_reference_points(
    n: Grid,
    f: Grid,
    m: Grid,
    weight: Grid,
    maturity: Grid | None = None,
    spr: float = 0.25,
    f_ages: str = "",
    last_age: LastAge | None = None,
    weight_unit: WeightUnit | None = None,
) -> Table:
    table, fishing, years, (each, mean) = _yearly_cohorts(n, f, m, weight, maturity, last_age)
    by_year = mean_by_year(fishing[:, read_f_ages(f_ages, table.ages)].mean(axis=1), table.periods.year)
    current = by_year[np.isin(table.periods.years, years)]
    unit = weight_unit_of(weight, weight_unit)
    header, rows = _points(each, current, spr, unit)
    rows += _points(mean, current.mean(keepdims=True), spr, unit)[1]
    return [[_("cohort"), *header], *([y, *row] for y, row in zip([*years, _("mean")], rows, strict=True))]


def last_age_of(ages: Ages, chosen: LastAge | None) -> LastAge:
    return chosen or ("thiaw" if ages.plus else "none")


def read_spr(spr: float) -> float:
    """A target SPR given as 0.25 or as 25."""
    if not (0 < spr < 1 or 1 < spr < 100):
        raise InputError(_("spr: give a share between 0 and 1, such as 0.25."))
    return spr if spr < 1 else spr / 100


def _one_cohort(
    f: Grid,
    m: Grid,
    weight: Grid,
    maturity: Grid | None,
    price: Grid | None,
    last_age: LastAge | None,
    f_before: float | None,
    m_before: float | None,
) -> tuple[Ages, Recruits]:
    labelled = [grid for grid in (f, weight, m, maturity) if grid and is_labelled(grid)]
    ages = max((read_age_vector(grid)[0] for grid in labelled[:1] or (f, weight)), key=len)

    def by_age(grid: Grid, high: float = np.inf) -> Array:
        return read_age_vector(grid, ages, high)[1][None, None, :]

    before = None if f_before is None and m_before is None else (f_before or 0.0, m_before or 0.0)
    if before and not all(0 <= share <= 1 for share in before):
        raise InputError(_("f_before and m_before are shares, from 0 to 1."))
    mature = by_age(maturity, 1) if has_values(maturity) else np.full((1, 1, len(ages)), np.nan)
    prices = by_age(price) if has_values(price) else None
    arrays = by_age(f), by_age(m), by_age(weight), mature, np.ones((1, 1))
    return ages, _checked(Recruits(*arrays, last_age_of(ages, last_age), before, prices))


def _checked(recruits: Recruits) -> Recruits:
    if recruits.last_age != "none" and not recruits.m[..., -1].all():
        raise InputError(_("A plus group needs an M above 0 at the last age."))
    return recruits


def _yearly_cohorts(
    n: Grid, f: Grid, m: Grid, weight: Grid, maturity: Grid | None, last_age: LastAge | None
) -> tuple[AgeTable, Array, list[int], tuple[Recruits, Recruits]]:
    """The whole years, and their cohorts as one batch member a year and as one mean of the years."""
    table, stock = read_stock(n, f, m)
    years, periods = model.whole_years(table.periods.year, table.periods.steps_per_year, len(table.ages))
    recruits = stock.n[periods, 0]
    known = recruits.sum(axis=1) > 0
    if not known.any():
        raise ModelError(_("No year's cohorts reach the last age within the data. Add later periods."))
    mature = read_by_age(maturity, table, 1) if has_values(maturity) else np.full(stock.n.shape, np.nan)
    tables = stock.f, stock.m, read_by_age(weight, table), mature
    f_, m_, w_, mature_ = (model.along_cohorts(x, periods[known]) for x in tables)
    share = recruits[known] / recruits[known].sum(axis=1, keepdims=True)
    each = _checked(Recruits(f_, m_, w_, mature_, share, last_age_of(table.ages, last_age)))
    return table, stock.f, np.array(years)[known].tolist(), (each, each.pooled())


def _curves(recruits: Recruits, multipliers: Grid | None, unit: str) -> tuple[list[str], list[Table]]:
    x = np.arange(21) / 10 if multipliers is None else read_numbers(multipliers, low=0)
    result = model.per_recruit(recruits, x[:, None])
    spr = model.spawning_ratio(recruits, x[:, None])
    columns = np.broadcast_arrays(x[:, None], result.yield_, result.biomass, result.ssb, spr)
    header = [
        _("f_multiplier"),
        _("yield_per_recruit_{unit}", unit=unit),
        _("biomass_per_recruit_{unit}", unit=unit),
        _("ssb_per_recruit_{unit}", unit=unit),
        _("spr"),
    ]
    return [*header], np.transpose(columns).tolist()


def _points(recruits: Recruits, current: Array, spr: float, unit: str) -> tuple[list[str], Table]:
    spr = read_spr(spr)
    points = model.reference_points(recruits, spr)
    x = np.array([np.ones(len(current)), points.f_max, points.f_01, points.f_spr])
    yields, ratios = model.per_recruit(recruits, x).yield_, model.spawning_ratio(recruits, x)
    header = [
        *(_("f_current"), _("f_max"), _("f_01"), _("f_spr")),
        _("ypr_current_{unit}", unit=unit),
        _("ypr_max_{unit}", unit=unit),
        *(_("spr_current"), _("spr_at_f_max"), _("status")),
    ]
    rows = []
    for i, (now, f_max, f_01, f_spr) in enumerate((x * current).T):
        targets = [f_max if f_max == f_max else _("no maximum"), f_01, f_spr]
        status = _status(points.f_max[i], points.f_01[i], ratios[0, i], spr, recruits.f[i].any())
        rows.append([now, *targets, *yields[:2, i], *ratios[:2, i], status])
    return [*header], rows


def _status(to_max: float, to_01: float, spr: float, target: float, fished: bool) -> str:
    if not fished:
        return _("not fished")
    if np.isnan(to_max):
        parts = [_("above F0.1") if to_01 < 1 else _("underexploited"), _("yield has no maximum")]
    elif 1 / to_max > FULLY_EXPLOITED[1]:
        parts = [_("overexploited")]
    else:
        parts = [_("fully exploited") if 1 / to_max >= FULLY_EXPLOITED[0] else _("underexploited")]
    if spr < target:
        parts.append(_("SPR below {target:.0%}", target=target))
    return joined(parts, ", ")
