"""What a cell's formula would be if it were filled from its neighbours, and how it differs from that."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from octocalc.audit.read.book import Cell
from octocalc.audit.read.formulas import SLOT, Formula, difference, functions, literals, moved
from octocalc.audit.read.workspace import Workspace
from octocalc.audit.recognise.grids import DOWN, RIGHT, Step, beside

_PAIRS = ((-1, 1), (-2, -1), (1, 2), (-3, -2), (2, 3))
_REACH = (-4, -3, -2, -1, 1, 2, 3, 4)


class Expected(NamedTuple):
    """A formula, and the neighbours that call for it."""

    formula: Formula
    witnesses: tuple[Cell, ...]
    flanked: bool  # there are some on both sides
    steps: tuple[Step, ...]


def expected(
    space: Workspace,
    cell: Cell,
    counts: Callable[[Cell], bool] = lambda cell: True,
    steps: Sequence[Step] = (DOWN, RIGHT),
) -> list[Expected]:
    """What the neighbours that `counts` accepts call for, the best supported first."""
    found: dict[tuple[object, ...], Expected] = {}
    for step in steps:
        near = {k: space.formulas.get(other) for k in _REACH if counts(other := beside(cell, step, k))}
        seen = set()
        for i, j in _PAIRS:
            first, gap = near.get(i), difference(near.get(i), near.get(j))
            if first is None or gap is None or any(x % (j - i) for x in gap):
                continue
            stride = tuple(x // (j - i) for x in gap)
            formula = moved(first, stride, -i)
            if formula is None or formula[:2] in seen:
                continue
            seen.add(formula[:2])
            agree = [k for k, f in near.items() if difference(formula, f) == tuple(x * k for x in stride)]
            flanked = min(agree) < 0 < max(agree)
            if flanked or {-1, 1} & set(agree):
                old = found.get(formula[:2], Expected(formula, (), False, ()))
                witnesses = old.witnesses + tuple(beside(cell, step, k) for k in agree)
                found[formula[:2]] = Expected(formula, witnesses, old.flanked or flanked, (*old.steps, step))
    return sorted(found.values(), key=lambda x: -len(x.witnesses) - x.flanked)


def regular(space: Workspace, step: Step) -> set[Cell]:
    """The formulas that are one of three in a row, each filled from the last."""
    formulas, (down, right) = space.formulas, step
    gaps = {c: difference(f, formulas.get((c[0], c[1] + down, c[2] + right))) for c, f in formulas.items()}
    found: set[Cell] = set()
    for cell, gap in gaps.items():
        second = (cell[0], cell[1] + down, cell[2] + right)
        if gap is not None and gaps.get(second) == gap:
            found.update((cell, second, beside(second, step)))
    return found


def departure(actual: Formula, usual: Formula, m_cells: Collection[Cell]) -> str | None:
    """The kind of slip that turns `usual` into `actual`; None where they are simply different formulas."""
    if "#" in actual.template and "#" not in usual.template:
        return "error_cell"
    if actual.template == usual.template:
        changed = [(a, b) for a, b in zip(actual.areas, usual.areas, strict=True) if a != b]
        inside = [
            a[0] == b[0] and a[1] >= b[1] and a[2] >= b[2] and a[3] <= b[3] and a[4] <= b[4]
            for a, b in changed
        ]
        return (
            "short_sum" if all(inside) and functions(actual.template) - {"EXP", "LN"} else "drifted_reference"
        )
    lost, gained = Counter(usual.areas) - Counter(actual.areas), Counter(actual.areas) - Counter(usual.areas)
    typed = Counter(literals(actual.template)) - Counter(literals(usual.template))
    untyped = Counter(literals(usual.template)) - Counter(literals(actual.template))
    reads_m = any(area[:3] in m_cells for area in usual.areas)
    if not lost and not gained:
        if _without(actual, "[-+()]") == _without(usual, "[-+()]") and _without(actual, "[()]") != _without(
            usual, "[()]"
        ):
            return "wrong_sign"
        if reads_m and set(typed + untyped) == {12}:
            return "m_time_unit"
    if not lost and not untyped and typed.total() + gained.total() == 1:
        scaled = rf"[*/]([\d.]+%?|{SLOT})|([\d.]+%?|{SLOT})\*"
        bare = _without(actual, "[()]")
        cuts = (
            bare[: m.start()] + bare[m.end() :]
            for i in range(len(bare))
            if (m := re.compile(scaled).match(bare, i))
        )
        return "leftover_multiplier" if _without(usual, "[()]") in cuts else None
    if lost and not gained and len(lost) < len(set(usual.areas)):
        if all(area[:3] in m_cells for area in lost):
            return "m_inconsistent" if typed else "m_missing"
        if not _without(usual, f"[+{SLOT}]") and not _without(actual, f"[+{SLOT}]"):
            return "short_sum"
        if typed and _without(actual, rf"[\d.]+|{SLOT}") == _without(usual, rf"[\d.]+|{SLOT}"):
            return "typed_value"
    return None


def _without(formula: Formula, pattern: str) -> str:
    return re.sub(pattern, "", formula.template)
