"""Rectangles and lines of numbers, without their headers and totals."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from octocalc.audit.read.book import Area, area_of
from octocalc.audit.read.workspace import Workspace
from octocalc.audit.recognise.grids import clusters, over
from octocalc.audit.recognise.labels import are_years, counts
from octocalc.numerics.equations import Array


def rectangles(space: Workspace) -> list[Area]:
    """Every table of numbers, down to a single line."""
    found: list[Area] = []
    for group in clusters(space.numbers.keys() - space.book.dates):
        area = area_of(group)
        if len(group) > 2 and (area[3] - area[1] + 1) * (area[4] - area[2] + 1) < 20 * len(group):
            values = over(area).read({cell: space.numbers[cell] for cell in group}.get)
            found += [(area[0], *piece) for piece in _pieces(values, area[1], area[2], 0)]
    return found


def _pieces(x: Array, top: int, left: int, depth: int) -> Iterator[tuple[int, int, int, int]]:
    """Cut along headers, totals and nearly empty lines, until none is left."""
    for axis in (0, 1):
        lines = x if axis == 0 else x.T
        cut = _dividers(lines) if depth < 12 else np.zeros(len(lines), dtype=bool)
        if cut.any():
            edges = np.flatnonzero(np.diff(np.r_[True, cut, True]))
            for first, end in zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True):
                part = x[first:end] if axis == 0 else x[:, first:end]
                yield from _pieces(part, top + first * (1 - axis), left + first * axis, depth + 1)
            return
    if x.size > 2:
        yield top, left, top + x.shape[0] - 1, left + x.shape[1] - 1


def _dividers(lines: Array) -> np.ndarray:
    filled = np.isfinite(lines)
    count = filled.sum(axis=1)
    cut = count <= 0.25 * np.median(count)
    small_steps = (np.abs(np.diff(lines, axis=1)) <= 1).sum(axis=1) >= 0.5 * (count - 1)
    for i in np.flatnonzero((small_steps & (count > 2)) | (np.arange(len(lines)) < 2)):
        numbers = lines[i, filled[i]]
        cut[i] |= (len(numbers) > 2 and counts(numbers)) or (
            are_years(numbers) and np.ptp(numbers) < len(filled[i])
        )
    if len(lines) > 3 and not cut.any():
        rest = np.nansum(lines[:-1], axis=0)
        is_total = [np.isclose(lines[-1], x, rtol=1e-6) & (x != 0) for x in (rest, rest / (len(lines) - 1))]
        cut[-1] = max(x.mean() for x in is_total) > 0.6 and np.ptp(lines[-2:], axis=0).any()
    return cut
