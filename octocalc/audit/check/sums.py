"""Totals that leave out the end of what they add up, or whose range has slipped along its line."""

from __future__ import annotations

import re
from collections import defaultdict
from itertools import product

from octocalc.audit.check.findings import Finding
from octocalc.audit.read.book import Area, Cell, area_address, area_of, cells_of
from octocalc.audit.read.formulas import Formula
from octocalc.audit.read.syntax import calls
from octocalc.audit.read.workspace import Workspace
from octocalc.audit.recognise import captions, labels
from octocalc.audit.recognise.grids import DOWN, RIGHT, Grid, Step, beside
from octocalc.messages import _

SUMS = frozenset({"SUM", "SUMPRODUCT", "SUMSQ", "SUMXMY2"})
_NAMES_A_SPAN = re.compile(
    r"\d\s*(-|–|:|to|à|a|\+)\s*\d|\d\s*\+|[<>≥≤]|exc|without|sans|hors|juv|immat|last|dern", re.I
)


def check_sums(space: Workspace, home: dict[Cell, Grid], reported: set[Cell]) -> list[Finding]:
    """`home` gives the model's block of each cell that has one. Means are left alone: they choose their span."""
    sums = [
        (cell, formula, ranges)
        for cell, formula in space.formulas.items()
        for call in calls(formula.template)
        if call.name in SUMS and (ranges := _ranges(formula, call.slots))
        if len(ranges) == 1 or call.name in ("SUMPRODUCT", "SUMXMY2")
    ]
    written = {frozenset(ranges) for _cell, _formula, ranges in sums}
    ends: dict[Cell, set[Cell]] = defaultdict(set)
    for _cell, _formula, ranges in sums:
        for area in ranges:
            ends[area[:3]].add((area[0], *area[3:]))
    findings: dict[Cell, Finding] = {}
    for (cell, formula, ranges), step in product(sums, (DOWN, RIGHT)):
        if cell in reported or cell in findings or _length(ranges[0], step) < 2:
            continue
        if slipped := _slipped(space, home, cell, formula, ranges, step):
            findings[cell] = slipped
            continue
        short = _left_out(space, home, cell, ranges, step)
        if not short or _is_meant(space, cell, formula, ranges[0], step, ends):
            continue
        before, after = short
        whole = {area: _widened(area, step, before, after) for area in ranges}
        if frozenset(whole.values()) in written and not captions.is_total(captions.caption(space, cell)):
            continue  # the whole is summed elsewhere, so this is a subtotal
        in_model = any(c in home for a in ranges for c in (a[:3], *space.precedents(a[:3])))
        in_line = any(
            _is_like(space, formula, beside(cell, way, k)) for way in (DOWN, RIGHT) for k in (-1, 1)
        )
        caption = captions.caption(space, cell)
        sure = in_model and not before and after <= max(1, min(3, _length(ranges[0], step) // 2))
        sure &= in_line or not caption or captions.is_plain(caption)  # other words may name a part
        message = _(
            "The sum covers {covered}, but the same kind of values fill {whole}. Extend it, unless the "
            "rest is left out on purpose.",
            covered=area_address(ranges[0]),
            whole=area_address(whole[ranges[0]]),
        )
        fix = formula._replace(areas=tuple(whole.get(a, a) for a in formula.areas))
        findings[cell] = Finding(cell, "error" if sure else "warning", "short_sum", message, {cell: fix})
    return list(findings.values())


def _ranges(formula: Formula, slots: range) -> list[Area]:
    return list(dict.fromkeys(a for a in formula.areas[slots.start : slots.stop] if a[1:3] != a[3:]))


def _length(area: Area, step: Step) -> int:
    return area[3] - area[1] + 1 if step == DOWN else area[4] - area[2] + 1


def _is_like(space: Workspace, formula: Formula, cell: Cell) -> bool:
    return cell in space.formulas and space.formulas[cell].template == formula.template


def _slipped(
    space: Workspace, home: dict[Cell, Grid], cell: Cell, formula: Formula, ranges: list[Area], step: Step
) -> Finding | None:
    """A range that runs one cell off one end of its line of values, and misses the other end."""
    for area, way in product(ranges if _length(ranges[0], step) > 3 else (), (-1, 1)):
        near, far = (area[:3], (area[0], *area[3:]))[::way]
        last = beside(far, step, -way)
        calculated = last in home or last in space.formulas or len(ranges) > 1
        if last not in space.numbers or not calculated or _alike(space, home, cell, last, step, way, 0):
            continue
        beyond = far not in space.numbers or (
            last in home and space.is_typed(far) and not space.is_typed(last)
        )
        if beyond and _alike(space, home, cell, near, step, -way, 2) == 1:
            whole = _widened(area, step, way, -way)
            message = _(
                "The range {covered} has slipped by one cell: its values fill {whole}.",
                covered=area_address(area),
                whole=area_address(whole),
            )
            fix = formula._replace(areas=tuple(whole if a == area else a for a in formula.areas))
            return Finding(cell, "warning", "drifted_reference", message, {cell: fix})
    return None


def _left_out(
    space: Workspace, home: dict[Cell, Grid], cell: Cell, ranges: list[Area], step: Step
) -> tuple[int, int] | None:
    """How many like cells lie before and after the range along `step`."""
    covered = _length(ranges[0], step)
    if not any(area[:3] in home or area[:3] in space.formulas for area in ranges):
        return None
    counts = []
    for area in ranges:
        first, last = area[:3], (area[0], *area[3:])
        before, after = (
            _alike(space, home, cell, end, step, way, covered) for end, way in ((first, -1), (last, 1))
        )
        named = (
            k for k in (1, 2, 3) if _widened(area, step, 0, k) in space.names and area not in space.names
        )
        counts.append((before, after or next(named, 0)))  # a plus group has a formula of its own
    before, after = (min(count[i] for count in counts) for i in (0, 1))
    if bool(before) == bool(after) or after > covered / 2 + 0.5 or before > 1 or (before and covered < 5):
        return None
    by_age = any(area[:3] in home for area in ranges) or step != DOWN
    if before and by_age and not captions.is_total(captions.caption(space, cell)):
        return None  # spawners and the fishable stock start at a later age
    omitted = set(cells_of(_widened(ranges[0], step, before, after))) - set(cells_of(ranges[0]))
    return (before, after) if any(space.numbers.get(c) for c in omitted) else None


def _alike(
    space: Workspace, home: dict[Cell, Grid], total: Cell, end: Cell, step: Step, way: int, most: int
) -> int:
    formula = space.formulas.get(end)
    for count in range(most + 1):
        near = beside(end, step, way * (count + 1))
        other = space.formulas.get(near)
        if near == total or near not in space.numbers:
            return count
        if end in home:
            if home.get(near) != home[end]:
                return count
        elif formula and not (
            other and other.template == formula.template and _continues(formula, other, end)
        ):
            return count
    return most + 1


def _continues(formula: Formula, other: Formula, end: Cell) -> bool:
    return not any(
        a[0] == end[0] and a[1] <= end[1] <= a[3] and a[2] <= end[2] <= a[4] and a[1:3] != a[3:]
        for a in other.areas
    )


def _is_meant(
    space: Workspace, cell: Cell, formula: Formula, area: Area, step: Step, ends: dict[Cell, set[Cell]]
) -> bool:
    """A running total, one of several subtotals, a part of a ratio, or a total whose label gives its span."""
    last = (area[0], *area[3:])
    following = beside((area[0], last[1], area[2]) if step == DOWN else (area[0], area[1], last[2]), step)
    if len(ends[area[:3]]) > 2 or following in ends:
        return True
    across = DOWN if step == RIGHT else RIGHT
    top = cell
    while (before := space.formulas.get(beside(top, across, -1))) and before.template == formula.template:
        top = beside(top, across, -1)
        if abs(top[1] - cell[1]) + abs(top[2] - cell[2]) > 2000:
            break
    words = [space.text(beside(top, across, -k)) for k in (1, 2)]
    words += [text for _, text in labels.words_near(space, area_of([cell]))]
    return any(_NAMES_A_SPAN.search(text) for text in words if text)


def _widened(area: Area, step: Step, before: int, after: int) -> Area:
    return area_of([beside(area[:3], step, -before), beside((area[0], *area[3:]), step, after)])
