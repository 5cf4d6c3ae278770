"""Yield and spawners per recruit, for one F vector and for each yearly cohort."""

from typing import Any, Literal

import numpy as np

from octocalc.messages import InputError, _, joined
from octocalc.methods.assessment.inputs.case import (
    HELP,
    KILOGRAMS,
    example,
    read_f_ages,
)
from octocalc.methods.assessment.inputs.cohorts import Pattern, YearlyCohorts
from octocalc.methods.assessment.model import per_recruit as model
from octocalc.methods.assessment.model.per_recruit import Recruits
from octocalc.numerics.equations import Array
from octocalc.registry import worksheet_function
from octocalc.tables.grid import Grid, Table
from octocalc.tables.vectors import read_numbers

FULLY_EXPLOITED = (0.75, 1.25)  # F / Fmax; these limits give the verdicts of Thiaw et al. on their Table 5
_HELP = {
    "f_ages": HELP["f_ages"],
    "multipliers": _("F multipliers. Default: 0 to 2 by 0.1."),
    "spr": _("Target spawning potential ratio, such as 0.25 or 25%."),
    "columns": _("usual, or all: with the mean F on a curve, and the yield at the target SPR."),
    "cohorts": _("each (every year's cohort, then their mean) or mean."),
}
Columns = Literal["usual", "all"]


def _vector_example() -> dict[str, Any]:
    return {"f": [[0.0, 0.01, 0.04, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.6]], **example("m", "weight", "maturity")}


def _cohort_example() -> dict[str, Any]:
    return example("n", "f", "m", "weight", "maturity")


@worksheet_function(
    "OCTO_PER_RECRUIT",
    _("Yield, biomass, spawning biomass and SPR per recruit against the F multiplier, for one F vector."),
    example=_vector_example,
    in_order="f m weight maturity multipliers last_age price f_before m_before weight_unit",
    leaving_out="count_unit",
    **_HELP,
)
def per_recruit(pattern: Pattern, multipliers: Grid | None = None) -> Table:
    recruits, unit = pattern.recruits, pattern.unit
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
    in_order="f m weight maturity spr f_ages last_age f_before m_before weight_unit",
    leaving_out="count_unit price",
    **_HELP,
)
def reference_points(
    pattern: Pattern, spr: float = 0.25, f_ages: str = "", *, columns: Columns = "usual"
) -> Table:
    current = pattern.recruits.f[:, 0, read_f_ages(f_ages, pattern.ages)].mean(axis=-1)
    header, (row,) = _points(pattern.recruits, current, spr, pattern.unit, columns)
    return [[_("name"), _("value")], *map(list, zip(header, row, strict=True))]


@worksheet_function(
    "OCTO_COHORT_PER_RECRUIT",
    _(
        "Yield, biomass, spawning biomass and SPR per recruit against the F multiplier, for each yearly cohort."
    ),
    example=_cohort_example,
    in_order="n f m weight maturity multipliers cohorts last_age weight_unit",
    leaving_out="count_unit",
    **_HELP,
)
def cohort_per_recruit(
    yearly: YearlyCohorts,
    multipliers: Grid | None = None,
    cohorts: Literal["each", "mean"] = "each",
    *,
    columns: Columns = "usual",
) -> Table:
    header, curves = _curves(yearly.each.pooled(), multipliers, yearly.unit)
    labels: list[Any] = [_("mean")]
    current = [yearly.f.mean()]
    if cohorts == "each":
        labels, current = [*yearly.years, *labels], [*yearly.f, *current]
        curves = _curves(yearly.each, multipliers, yearly.unit)[1] + curves
    more = int(columns == "all")
    rows = (
        [label, *row, *[row[0] * f] * more]
        for label, f, curve in zip(labels, current, curves, strict=True)
        for row in curve
    )
    return [[_("cohort"), *header, *[_("mean_f")] * more], *rows]


@worksheet_function(
    "OCTO_COHORT_REFERENCE_POINTS",
    _("Fmax, F0.1, the F at a target SPR, and the status in words, for each yearly cohort and their mean."),
    example=_cohort_example,
    in_order="n f m weight maturity spr f_ages last_age weight_unit",
    leaving_out="count_unit",
    **_HELP,
)
def cohort_reference_points(yearly: YearlyCohorts, spr: float = 0.25, *, columns: Columns = "usual") -> Table:
    header, rows = _points(yearly.each, yearly.f, spr, yearly.unit, columns)
    rows += _points(yearly.each.pooled(), yearly.f.mean(keepdims=True), spr, yearly.unit, columns)[1]
    labels = [*yearly.years, _("mean")]
    return [[_("cohort"), *header], *([label, *row] for label, row in zip(labels, rows, strict=True))]


def read_spr(spr: float) -> float:
    """A target SPR given as 0.25 or as 25."""
    if not (0 < spr < 1 or 1 < spr < 100):
        raise InputError(_("spr: give a share between 0 and 1, such as 0.25."))
    return spr if spr < 1 else spr / 100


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


def _points(
    recruits: Recruits, current: Array, spr: float, unit: str, columns: Columns
) -> tuple[list[str], Table]:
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
        rows.append([now, *targets, *yields[:2, i], *ratios[:2, i], status, yields[3, i]])
    kept = slice(None if columns == "all" else -1)
    header.append(_("ypr_spr_{unit}", unit=unit))
    return [*header[kept]], [row[kept] for row in rows]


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
