"""Thompson and Bell's yield, biomass and spawners per recruit, and their reference points.

With Z = x F + M for an F multiplier x, and l the share of recruits alive at the start of an age:

    Y/R = sum(W l x F / Z (1 - exp(-Z)))        B/R = sum(W l (1 - exp(-Z)) / Z)
    SSB/R = B/R over the mature                  SPR = SSB/R / (SSB/R at x = 0)

Source: Thiaw et al. (2011). Results are in the unit of W; rates are per step, and one age lasts one step.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from octocalc.numerics.brackets import find_root
from octocalc.numerics.equations import Array, mean_survival, survival

# The last age is a true age ("none"), a plus group ("plus"), or a plus group for yield alone ("thiaw").
LastAge = Literal["none", "thiaw", "plus"]
MAX_F = 20.0  # a reference point is sought until the most fished age has this F


@dataclass(frozen=True)
class Recruits:
    """Cohorts followed through life. Arrays are (batch, cohorts, ages); `share` (batch, cohorts) sums to 1."""

    f: Array
    m: Array
    weight: Array
    maturity: Array
    share: Array
    last_age: LastAge = "none"
    before_spawning: tuple[float, float] | None = None  # shares of F and M; None for the step's mean
    price: Array | None = None
    catch_weight: Array | None = None  # where it differs from the stock's

    def members(self, index: ArrayLike) -> "Recruits":
        """The chosen members of the batch."""
        return self._with(lambda array: array[np.asarray(index)])

    def pooled(self) -> "Recruits":
        """The whole batch as one member, in which each former member counts equally."""
        one = self._with(lambda array: array.reshape(1, -1, *array.shape[2:]))
        return replace(one, share=one.share / len(self.share))

    def _with(self, change: Callable[[Array], Array]) -> "Recruits":
        arrays: dict[str, Any] = {k: change(v) for k, v in vars(self).items() if isinstance(v, np.ndarray)}
        return replace(self, **arrays)


@dataclass(frozen=True)
class PerRecruit:
    """Amounts per recruit, by batch member."""

    catch: Array
    yield_: Array
    value: Array
    biomass: Array
    ssb: Array


@dataclass(frozen=True)
class ReferencePoints:
    """F multipliers by batch member; NaN where the curve has no such point."""

    f_max: Array
    f_01: Array
    f_spr: Array


def per_recruit(recruits: Recruits, multiplier: ArrayLike) -> PerRecruit:
    """The amounts at an F multiplier, which broadcasts against (batch,)."""
    f = recruits.f * np.asarray(multiplier, dtype=float)[..., None, None]
    z = f + recruits.m
    alive = survival(z @ np.tri(z.shape[-1], k=-1).T) * recruits.share[..., None]
    mean_alive = alive * mean_survival(z)
    fished, spawning = f * mean_alive, mean_alive
    if recruits.before_spawning is not None:
        spawning = alive * survival(
            recruits.before_spawning[0] * f + recruits.before_spawning[1] * recruits.m
        )
    if recruits.last_age != "none":
        every_step = 1 / (1 - survival(np.maximum(z[..., -1], 1e-12)))
        fished[..., -1] *= every_step
        if recruits.last_age == "plus":
            mean_alive[..., -1] *= every_step
            if recruits.before_spawning is not None:
                spawning[..., -1] *= every_step

    def total(*factors: Array) -> Array:
        return np.einsum(",".join(["...ca"] * len(factors)) + "->...", *factors)

    landed = fished * (recruits.weight if recruits.catch_weight is None else recruits.catch_weight)
    yield_ = total(landed)
    return PerRecruit(
        catch=total(fished),
        yield_=yield_,
        value=yield_ * 0.0 if recruits.price is None else total(landed, recruits.price),
        biomass=total(mean_alive, recruits.weight),
        ssb=total(spawning, recruits.weight, recruits.maturity),
    )


def spawning_ratio(recruits: Recruits, multiplier: ArrayLike) -> Array:
    """SPR; NaN where nothing is mature."""
    with np.errstate(invalid="ignore"):
        return per_recruit(recruits, multiplier).ssb / per_recruit(recruits, 0.0).ssb


def reference_points(recruits: Recruits, spr: float = 0.25) -> ReferencePoints:
    """Solve for Fmax, F0.1 (a tenth of the slope at the origin) and the F that leaves `spr`."""
    top = recruits.f.max(axis=(1, 2))
    unit = 1 / np.where(top > 0, top, np.nan)
    grid = np.concatenate([[0.0], np.geomspace(2e-3, MAX_F, 28)])[:, None] * unit
    curve = [per_recruit(recruits, x) for x in grid]
    yields, spawners = np.array([p.yield_ for p in curve]), np.array([p.ssb for p in curve])

    def slope(x: Array, index: NDArray) -> Array:
        h = 1e-5 * unit[index]
        low, high = per_recruit(recruits.members(index), np.stack([x - h, x + h])).yield_
        return (high - low) / (2 * h)

    everyone = np.arange(len(top))
    origin = slope(grid[0], everyone)
    peak = np.nan_to_num(yields).argmax(axis=0)
    inner = np.clip(peak, 1, len(grid) - 2)
    has_peak = (peak == inner) & (yields[inner, everyone] > yields[-1] * (1 + 1e-9))
    around_peak = np.where(has_peak, grid[[inner - 1, inner + 1], everyone], np.nan)
    flat = np.diff(yields, axis=0) / np.diff(grid, axis=0) < 0.1 * origin
    low = spawners[1:] < spr * spawners[0]

    def around_first(reached: NDArray, steps_back: int) -> Array:
        first = reached.argmax(axis=0)
        ends = grid[[np.maximum(first - steps_back, 0), first + 1], everyone]
        return np.where(reached.any(axis=0), ends, np.nan)

    return ReferencePoints(
        f_max=_solve(slope, around_peak),
        f_01=_solve(lambda x, i: slope(x, i) - 0.1 * origin[i], around_first(flat, 1)),
        f_spr=_solve(
            lambda x, i: per_recruit(recruits.members(i), x).ssb - spr * spawners[0, i], around_first(low, 0)
        ),
    )


def _solve(function: Callable[[Array, NDArray], Array], bracket: Array) -> Array:
    """The root of `function(x, member)` for each member of the batch that has a bracket."""
    roots = np.full(bracket.shape[1], np.nan)
    members = np.flatnonzero(np.isfinite(bracket).all(axis=0))
    if len(members):
        found = find_root(
            lambda x, i: function(x, i.astype(int)), tuple(bracket[:, members]), (members,), xrtol=1e-9
        )
        roots[members] = np.where(found.success, found.x, np.nan)
    return roots


def along_cohorts(table: Array, recruited: ArrayLike) -> Array:
    """From (..., periods, ages) to (..., cohorts, ages), for the cohorts `recruited` in those periods."""
    ages = np.arange(table.shape[-1])
    return np.ascontiguousarray(table[..., np.asarray(recruited)[..., None] + ages, ages])


def whole_years(year: ArrayLike, steps_per_year: int, n_ages: int) -> tuple[list[int], NDArray[np.int_]]:
    """The years whose cohorts all reach the last age within the data, and their (years, steps) periods."""
    year = np.asarray(year)
    followed = year[: max(0, len(year) - n_ages + 1)]
    years = [int(y) for y in np.unique(followed) if (followed == y).sum() == steps_per_year]
    periods = np.array([np.flatnonzero(year == y) for y in years], dtype=int)
    return years, periods.reshape(len(years), steps_per_year)


def cohort_mean_f(f: Array, columns: Sequence[int]) -> Array:
    """For the cohort recruited in each period, its mean F over the ages `columns`; NaN if it outlives the data."""
    beyond = np.full((*f.shape[:-2], f.shape[-1], f.shape[-1]), np.nan)
    return along_cohorts(np.concatenate([f, beyond], axis=-2), np.arange(f.shape[-2]))[..., columns].mean(-1)
