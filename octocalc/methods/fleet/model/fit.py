"""The fleet model against observed figures, and the calibration of its inputs to them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from octocalc.methods.fleet.model.fishery import Fishery, Part, Policy, Run, percent_change, simulate
from octocalc.numerics.calibration import Calibration, Unknown, calibrate
from octocalc.numerics.equations import Array

CHANGE = "_change"  # ends the name of a measure that is a percentage against the baseline


@dataclass(frozen=True)
class Figure:
    """An observed or published value of one of a Run's measures. Policy 0 is the baseline."""

    measure: str
    value: float
    tolerance: float
    part: Part
    policy: int = 0
    effort: float = 1.0  # multiplies the vessels


@dataclass(frozen=True)
class Free:
    """Cells of one of a Fishery's arrays that are fitted as one: the largest is sought, and the rest follow."""

    unknown: Unknown
    field: str
    cells: NDArray[np.bool_]
    ratios: Array
    labels: tuple[str, ...]  # one a cell


def predict(
    fishery: Fishery, policies: Sequence[Policy], figures: Sequence[Figure]
) -> tuple[Array, list[Run]]:
    """The model's value for each figure, as (figures, first year and long run), and the runs that gave them."""
    runs: dict[tuple[int, float], Run] = {}

    def value(figure: Figure, p: int, effort: float) -> Array:
        if (p, effort) not in runs:
            runs[p, effort] = simulate(fishery, replace(policies[p], vessels=policies[p].vessels * effort))
        return getattr(runs[p, effort], figure.measure.removesuffix(CHANGE))(figure.part)

    values = np.empty((len(figures), 2))
    for i, figure in enumerate(figures):
        values[i] = value(figure, figure.policy, figure.effort)
        if figure.measure.endswith(CHANGE):
            values[i] = percent_change(values[i], value(figure, 0, 1.0))
    return values, list(runs.values())


def fit(
    fishery: Fishery, policies: Sequence[Policy], figures: Sequence[Figure], free: Sequence[Free], year: int
) -> tuple[Fishery, Calibration]:
    """The fishery that best meets the figures in the first year (0) or the long run (1)."""

    def trial(values: Mapping[str, float]) -> Fishery:
        arrays = {one.field: getattr(fishery, one.field).copy() for one in free}
        for one in free:
            arrays[one.field][one.cells] = values[one.unknown.name] * one.ratios
        return replace(fishery, **arrays)

    result = calibrate(
        lambda values: predict(trial(values), policies, figures)[0][:, year],
        [one.unknown for one in free],
        [figure.value for figure in figures],
        [figure.tolerance for figure in figures],
    )
    return trial(result.values), result
