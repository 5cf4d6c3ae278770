"""From landed tonnes to numbers at weight (Jouffre and Caverivière 2005, section 2.6).

    tonnes[t, g] = sum over fleets of landings[t, fleet] sample[t, fleet, g] / sum over g of sample[t, fleet, g]
    numbers[t, k] = sum over g of 1e6 tonnes[t, g] shape[t, g, k] / mean weight[t, g]

A shape is the share of a grade's animals in each weight class. Its mean weight is taken at the classes'
midpoints, so numbers times midpoints give back the tonnes exactly. Weights are in grams.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from octocalc.numerics.equations import Array

Borrow = Literal["nearest", "same_month", "other_fleet", "none"]
Shape = Literal["uniform", "log_uniform"]
Indices = NDArray[np.int_]
ENOUGH_WEIGHED = 30  # animals, for a period or a calendar month to have a shape of its own
OPEN_GRADE_END = 1.5  # times its lower limit


@dataclass(frozen=True)
class Weighings:
    """Animals weighed in each grade. `period` and `season` are positions, or -1 where there is none."""

    grade: Indices
    weight: Array
    count: Array
    period: Indices
    season: Indices


def donors(sampled: NDArray[np.bool_], t: int, fleet: int, rule: Borrow, steps: int) -> list[tuple[int, int]]:
    """The (period, fleet) samples that stand in for a missing one, where `sampled` is (periods, fleets)."""
    if rule == "other_fleet":
        return [(t, int(other)) for other in np.flatnonzero(sampled[t])]
    own = np.flatnonzero(sampled[:, fleet])
    if rule == "none" or not len(own):
        return []
    distance = np.abs(own - t)
    chosen = distance == distance.min() if rule == "nearest" else distance % steps == 0
    return [(int(other), fleet) for other in own[chosen]]


def raise_samples(
    landings: Array, samples: Array, borrowed: dict[tuple[int, int], list[tuple[int, int]]]
) -> Array:
    """Tonnes as (periods, fleets, grades). A borrower takes the mean of its donors' shares."""
    totals = samples.sum(axis=-1, keepdims=True)
    shares = samples / np.where(totals > 0, totals, 1)
    for borrower, lenders in borrowed.items():
        shares[borrower] = np.mean([shares[lender] for lender in lenders], axis=0)
    return landings[..., None] * shares


def default_shapes(low: Array, high: Array, edges: Array, shape: Shape) -> Array:
    """Shapes as (grades, classes). Numbers are even over a grade's weights, or over their logs.

    In an open grade, whose `high` is infinite, they fall in a straight line to none at 1.5 times `low`.
    """
    is_open, low = np.isinf(high)[:, None], low[:, None]
    high = np.where(is_open, OPEN_GRADE_END * low, high[:, None])
    inside = np.clip(edges, low, high)
    below = (inside - low) / (high - low)
    closed = below if shape == "uniform" else np.log(inside / low) / np.log(high / low)
    return np.diff(np.where(is_open, 1 - (1 - below) ** 2, closed))


def weighed_shapes(weighings: Weighings, defaults: Array, edges: Array, seasons: Indices) -> Array:
    """Shapes as (periods, grades, classes), for periods in the calendar months or quarters `seasons`.

    Each takes the first of: the period's own weighings and those of its calendar month in all years, if
    there are enough; all the grade's weighings; the default.
    """
    in_class = np.searchsorted(edges, weighings.weight, side="right") - 1

    def tally(group: Indices, groups: int) -> Array:
        counts, known = np.zeros((groups, *defaults.shape)), group >= 0
        np.add.at(counts, (group[known], weighings.grade[known], in_class[known]), weighings.count[known])
        return counts

    shapes = np.broadcast_to(defaults, (len(seasons), *defaults.shape))
    for counts, least in (
        (tally(0 * in_class, 1), 1e-9),
        (tally(weighings.season, 12)[seasons], ENOUGH_WEIGHED),
        (tally(weighings.period, len(seasons)), ENOUGH_WEIGHED),
    ):
        totals = counts.sum(axis=-1, keepdims=True)
        shapes = np.where(totals >= least, counts / np.maximum(totals, 1e-9), shapes)
    return shapes


def midpoints(edges: Array) -> Array:
    return (edges[:-1] + edges[1:]) / 2


def animals_by_grade(tonnes: Array, shapes: Array, edges: Array) -> Array:
    return 1e6 * tonnes / (shapes @ midpoints(edges))


def numbers_at_weight(tonnes: Array, shapes: Array, edges: Array) -> Array:
    """Numbers as (periods, classes), from tonnes as (periods, grades)."""
    return (animals_by_grade(tonnes, shapes, edges)[:, None, :] @ shapes)[:, 0]
