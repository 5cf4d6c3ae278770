"""The stock against its reference points, for a batch of VPAs.

The cohorts of the whole years are pooled as in Thiaw et al. (2011): each year counts equally, and within a
year each cohort counts by its recruits. No stock-recruit curve is assumed, so a year's reference biomass is the
SSB that the same recruits would have given, had every year been fished at the reference F.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from octocalc.methods.assessment.model.per_recruit import (
    MAX_F,
    LastAge,
    Recruits,
    along_cohorts,
    per_recruit,
    reference_points,
)
from octocalc.methods.assessment.model.projection import Stock, project
from octocalc.numerics.equations import Array, mean_survival

_NODES, _STEPS = 18, 1500  # of the interpolated curves: points computed, and points searched for a crossing


@dataclass(frozen=True)
class Status:
    """Rows are the observed F, Fmax, F0.1 and the F at the target SPR; columns are batch members."""

    multiplier: Array  # NaN where the curve has no such point
    yield_: Array
    ssb: Array
    unfished_ssb: Array  # (batch,)


def pooled_cohorts(
    stock: Stock, weight: Array, maturity: Array, recruited: NDArray[np.int_], last_age: LastAge
) -> Recruits:
    """The cohorts `recruited` in (years, steps) periods, for arrays that broadcast to (batch, periods, ages)."""
    n, *tables = np.broadcast_arrays(
        stock.n.reshape(-1, *stock.n.shape[-2:]), stock.f, stock.m, weight, maturity
    )
    recruits = n[:, recruited, 0]
    share = recruits / recruits.sum(axis=-1, keepdims=True) / len(recruited)
    f, m, weight, maturity = (along_cohorts(table, recruited.ravel()) for table in tables)
    return Recruits(f, m, weight, maturity, share.reshape(len(n), -1), last_age)


def solved(cohorts: Recruits, spr: float) -> Status:
    """The reference points, solved exactly."""
    points = reference_points(cohorts, spr)
    x = np.array([np.ones_like(points.f_max), points.f_max, points.f_01, points.f_spr])
    amounts = per_recruit(cohorts, x)
    return Status(x, amounts.yield_, amounts.ssb, per_recruit(cohorts, 0.0).ssb)


def interpolated(cohorts: Recruits, spr: float) -> Status:
    """The same points, several times faster, from Chebyshev interpolants of the two curves.

    The curves are smooth in u = x / (x + scale), for an F multiplier x. The error is far below that of
    a percentile of random draws, which is what this is for.
    """
    scale = 4 / (cohorts.f.sum(axis=-1) * cohorts.share).sum(axis=-1)
    top = MAX_F / cohorts.f.max(axis=(1, 2))
    top = np.maximum(top, 1.0)
    reach = top / (top + scale)

    def multiplier(z: Array) -> Array:
        u = reach * (z + 1) / 2
        return scale * u / (1 - u)

    nodes = chebyshev.chebpts2(_NODES)
    curve = [per_recruit(cohorts, multiplier(z)) for z in map(np.asarray, nodes)]
    yields = chebyshev.chebfit(nodes, np.nan_to_num([point.yield_ for point in curve]), _NODES - 1)
    spawners = chebyshev.chebfit(nodes, np.nan_to_num([point.ssb for point in curve]), _NODES - 1)
    z = np.linspace(-1, 1, _STEPS)
    basis = chebyshev.chebvander(z, _NODES - 1)
    slope = basis[:, :-1] @ chebyshev.chebder(yields) * (1 - reach * (z[:, None] + 1) / 2) ** 2
    peak, members = (basis @ yields).argmax(axis=0), np.arange(len(top))
    unfished = curve[0].ssb

    def crossing(falling: Array, after: NDArray[np.intp] | int = 0) -> Array:
        below = (falling < 0) & (np.arange(_STEPS)[:, None] > after)
        i = below.argmax(axis=0)
        before, then = falling[i - 1, members], falling[i, members]
        return np.where(below.any(axis=0), z[i] - (z[1] - z[0]) * then / (then - before), np.nan)

    found = np.array(
        [
            2 / (1 + scale) / reach - 1,
            crossing(slope, np.maximum(peak - 1, 0)),
            crossing(slope - 0.1 * slope[0]),
            crossing(basis @ spawners - spr * unfished),
        ]
    )
    yield_, ssb = (
        np.asarray(chebyshev.chebval(found, series, tensor=False), float) for series in (yields, spawners)
    )
    return Status(multiplier(found), yield_, np.where(np.isnan(unfished), np.nan, ssb), unfished)


def mean_numbers(stock: Stock, f: Array, steps_per_year: int) -> Array:
    """Mean numbers within each period, (batch, periods, ages), had the stock always been fished at `f`.

    A plus group is a pool. The years before the data, which shaped the first period, are taken to be like the first.
    """
    stock = replace(stock, plus_group="none" if stock.plus_group == "none" else "dynamic")
    first_year = min(steps_per_year, f.shape[1])
    before = np.arange(first_year * (f.shape[2] // first_year + 3) + 1) % first_year
    steady = Stock(np.ones((len(before), f.shape[2])), stock.f, stock.m[:, before], stock.plus_group)
    then, instead = (project(steady, rate[:, before])[:, -1] for rate in (stock.f, f))
    n = stock.n.copy()
    n[:, 0] *= instead / then
    return project(replace(stock, n=n), f) * mean_survival(f + stock.m)
