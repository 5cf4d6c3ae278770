"""Quick tests for models that have no formulas to follow: which tables and lines are worth identifying."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from octocalc.audit.read.book import Cell
from octocalc.audit.read.workspace import Workspace
from octocalc.audit.recognise import labels, laws
from octocalc.audit.recognise.grids import DOWN, RIGHT, STILL, Grid, alike, beside, runs
from octocalc.audit.recognise.laws import Data, implied_m, middle
from octocalc.audit.recognise.model import Model

MOST_TRIED = 400  # tables, and lines, tried as N
_WINDOW = 10  # periods and ages looked at


def falls(space: Workspace, n: Grid) -> bool:
    """Whether a table could be numbers at age: of one kind of cell, positive, and falling along its diagonals."""
    window = n.sized(*np.minimum(n.shape, _WINDOW).tolist())
    x = window.read(space.numbers.get)
    written = Counter(f.template if (f := space.formulas.get(c)) else "" for c in window.positions)
    mixed = len(written) > 3 and max(written.values()) < x.size / 2
    return bool(np.mean(x > 0) > 0.6 and np.mean(x[1:, 1:] < x[:-1, :-1]) > 0.6 and not mixed)


def go_together(space: Workspace, n: Grid, other: Grid) -> bool:
    """A quick test: as the catch or as F, `other` implies one M for each age. Or both are labelled."""
    labelled = labels.hint(space, n) == "n" and labels.hint(space, other) in ("catch", "f")
    if labelled and alike(n.shape, other.shape, 1):
        return True
    periods, ages = np.minimum(np.minimum(n.shape, other.shape), _WINDOW).tolist()
    x, y = (grid.sized(periods, ages).read(space.numbers.get) for grid in (n, other))
    d = Data(x, 1, x, x, x, x)
    z = laws.Z_FROM_N.value(d)[:-1, :-1]
    for m in implied_m(d, y):
        m = m[:-1, :-1]
        for axis in (None, 0) if periods > 4 else (None,):
            spread = middle(np.abs(z - middle(z, axis)))[0]
            if spread > 1e-6 and np.mean(np.abs(m - middle(m, axis)) < min(0.02, spread / 5)) > 0.65:
                return True
    return False


def parallels(space: Workspace, n: Grid) -> list[Grid]:
    """The lines of numbers beside a line."""
    across = DOWN if n.by_age == RIGHT else RIGHT
    lines = [replace(n, origin=beside(n.origin, across, i)) for i in sorted(range(-25, 26), key=abs)[1:]]
    return [g for g in lines if g.origin in space.numbers and g.cell(0, 2) in space.numbers]


def falling_lines(space: Workspace, taken: Collection[Cell]) -> Iterator[tuple[Grid, list[Grid]]]:
    """Typed lines that fall like a cohort, with the lines beside them that may explain the fall."""
    tried = 0
    free = {c for c, x in space.numbers.items() if x > 0 and space.is_typed(c) and c not in taken}
    for step in (RIGHT, DOWN):
        falling = [c for c in free if 0 < space.numbers.get(beside(c, step), 0) < space.numbers[c]]
        for run in runs(falling, step):
            if not 3 <= len(run) < 400 or (tried := tried + 1) > MOST_TRIED:
                continue
            n = Grid(run[0], STILL, step, (1, len(run) + 1))
            n = n.sized(1, n.shape[1] + (beside(run[-1], step, 2) in free and len(run) > 4))  # a plus group
            if beside(run[0], step, -2) in free or beside(run[-1], step, 4) in free:
                continue  # a stretch of a longer line
            if lines := parallels(space, n):
                x, values = (
                    n.read(space.numbers.get),
                    np.vstack([g.read(space.numbers.get) for g in lines]),
                )
                if (used := _explain_fall(Data(x, 0, x, x, x, x), values)).any():
                    chosen = [line for line, yes in zip(lines, used, strict=True) if yes]
                    yield n, chosen[:10]


def _explain_fall(d: Data, lines: np.ndarray) -> np.ndarray:
    """The lines that are Z, add up to it in pairs, imply a constant M, or are the catch that such an F takes."""

    def mostly(gap: np.ndarray) -> np.ndarray:
        return (np.abs(gap[..., :-1]) < 2e-3).mean(axis=-1) > 0.7

    z = laws.Z_FROM_N.value(d)[0]
    used = mostly(lines[:, None] + lines - z).any(axis=1) | mostly(lines - z)
    for m in implied_m(d, lines):
        used |= mostly(m - middle(m, 1)) & (np.ptp(z[:-1]) > 0.01)
    for f in lines[used]:
        used = used | mostly((lines / laws.BARANOV.value(d.but(f=f, total=z)) - 1) / 25)
    return used


def holds(space: Workspace, model: Model) -> bool:
    """With no references to go by, a model is believed only where a law holds, if need be miswritten."""
    return bool(model.c or (model.f and model.m.read(space.numbers.get, model.n.shape).mean() > 1e-3))
