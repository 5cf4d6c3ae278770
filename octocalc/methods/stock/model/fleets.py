"""Several fleets on one stock.

A fleet's partial F is the stock's F times its share of the catch at that age and period. A rule multiplies the
partial F of the fleets that it binds. The stock is projected under their sum, and each fleet lands

    C[k] = N F[k] / Z (1 - exp(-Z)),    Z = M + the sum of every fleet's F

so what one fleet spares is shared among them all. Arrays are (..., fleets, periods, ages).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from octocalc.methods.advice.model.rule_search import Fishery, effort_by_period, under_size_limit
from octocalc.methods.assessment.model.projection import project
from octocalc.numerics.equations import Array, mean_survival


@dataclass(frozen=True)
class Measure:
    """One row of a rule."""

    binds: NDArray[np.bool_]  # by fleet
    open_share: Array  # by period
    effort: float
    first: int  # the first legal column


def catch_shares(catches: Array) -> Array:
    """Each fleet's share of the catch; 0 where there is none."""
    total = catches.sum(axis=0)
    return np.divide(catches, total, out=np.zeros_like(catches), where=total > 0)


def landed(fishery: Fishery, shares: Array, rule: Sequence[Measure]) -> Array:
    """The numbers that each fleet lands. The fleets that a measure binds move their displaced effort together."""
    partial = fishery.f[..., None, :, :] * shares
    dying, landing = partial.copy(), partial.copy()
    for one in rule:
        bound = replace(fishery, f=partial[..., one.binds, :, :].sum(axis=-3))
        effort = effort_by_period(bound, one.open_share[None], np.array([one.effort]))[..., None]
        killed, kept = under_size_limit(np.ones(partial.shape[-1]), one.first, fishery.response)
        dying[..., one.binds, :, :] *= effort * killed
        landing[..., one.binds, :, :] *= effort * kept
    f, stock = dying.sum(axis=-3), fishery.stock
    return (project(stock, f) * mean_survival(f + stock.m))[..., None, :, :] * landing
