"""Totals that leave out the end of what they add up."""

from __future__ import annotations

import re
from collections import defaultdict

from octocalc.audit.check.findings import Finding
from octocalc.audit.read.book import Area, Cell, area_address, area_of, cells_of
from octocalc.audit.read.formulas import Formula, functions
from octocalc.audit.read.workspace import Workspace
from octocalc.audit.recognise import labels
from octocalc.audit.recognise.grids import DOWN, RIGHT, Grid, Step, beside
from octocalc.messages import _

_SUMS = frozenset({"SUM", "SUMPRODUCT", "SUMSQ"})
_NAMES_A_SPAN = re.compile(
    r"\d\s*(-|–|:|to|à|a|\+)\s*\d|\d\s*\+|[<>≥≤]|exc|without|sans|hors|juv|immat|last|dern", re.I
)


def check_sums(space: Workspace, home: dict[Cell, Grid], reported: set[Cell]) -> list[Finding]:
    """`home` gives the model's block of each cell that has one. Means are left alone: they choose their span."""
    sums = {c: f for c, f in space.formulas.items() if (called := functions(f.template)) and called <= _SUMS}
    ends: dict[Cell, set[Cell]] = defaultdict(set)
    for formula in sums.values():
        for area in formula.areas:
            ends[area[:3]].add((area[0], *area[3:]))
    findings = []
    for cell, formula in sums.items():
        ranges = [area for area in formula.areas if area[1:3] != area[3:]]
        if cell in reported or not ranges or (len(ranges) > 1 and "SUMPRODUCT" not in formula.template):
            continue
        for step in (DOWN, RIGHT):
            short = _left_out(space, home, cell, ranges, step)
            if not short or _is_meant(space, cell, formula, ranges[0], step, ends):
                continue
            before, after, covered = short
            areas = [_widened(a, step, before, after) if a in ranges else a for a in formula.areas]
            whole = _widened(ranges[0], step, before, after)
            if (whole[0], *whole[3:]) in ends[whole[:3]]:
                continue  # the whole is summed elsewhere, so this is a subtotal
            in_model = any(a[:3] in home for a in ranges) or any(
                c in home for c in space.upstream([ranges[0][:3]], 1)
            )
            sure = in_model and not before and after <= max(1, min(3, covered // 2))
            message = _(
                "The sum covers {covered}, but the same kind of values fill {whole}. Extend it, unless the "
                "rest is left out on purpose.",
                covered=area_address(ranges[0]),
                whole=area_address(whole),
            )
            fix = Formula(formula.template, tuple(areas), formula.anchors)
            findings.append(Finding(cell, "error" if sure else "warning", "short_sum", message, {cell: fix}))
            break
    return findings


def _left_out(
    space: Workspace, home: dict[Cell, Grid], cell: Cell, ranges: list[Area], step: Step
) -> tuple[int, int, int] | None:
    """How many like cells lie before and after the range along `step`, and how many within it."""
    axis = 1 if step == DOWN else 2
    covered = ranges[0][axis + 2] - ranges[0][axis] + 1
    if covered < 2:
        return None
    counts = []
    for area in ranges:
        first, last = area[:3], (area[0], *area[3:])
        counts.append(
            [_alike(space, home, cell, end, step, way, covered) for end, way in ((first, -1), (last, 1))]
        )
    if not any(area[:3] in home or area[:3] in space.formulas for area in ranges):
        return None
    before, after = (min(count[i] for count in counts) for i in (0, 1))
    if bool(before) == bool(after) or after > covered / 2 + 0.5 or before > 1 or (before and covered < 6):
        return None
    whole = _widened(ranges[0], step, before, after)
    omitted = set(cells_of(whole)) - set(cells_of(ranges[0]))
    if before and (any(area[:3] in home for area in ranges) or step != DOWN):
        return None  # spawners and the fishable stock start at a later age
    return (before, after, covered) if any(space.numbers.get(c) for c in omitted) else None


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
