"""Checks that need no model: numbers stored as text, error cells and stale saved values."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping

from octocalc.audit.check.findings import Finding, Severity, combined
from octocalc.audit.read.book import Cell, CellError, area_address, cells_of
from octocalc.audit.read.engine import Content, differ
from octocalc.audit.read.workspace import Workspace
from octocalc.audit.recognise.grids import DOWN, RIGHT, Grid, beside
from octocalc.messages import _, joined

_STALE = 1e-6  # relative


def check_text(space: Workspace, home: Mapping[Cell, Grid]) -> list[Finding]:
    """Numbers stored as text, where the model or a formula uses them. Labels may be text."""
    summed: set[Cell] = set()
    if space.text_numbers:
        for area, cells in space.range_readers.items():
            if "SUM" in (template := space.formulas[cells[0]].template) or "AVERAGE" in template:
                summed.update(space.text_numbers.keys() & cells_of(area) if "IF" not in template else ())
    findings = []
    for cell, number in space.text_numbers.items():
        used = cell in summed or any(
            set("+-*/^(") & set(space.formulas[reader].template) for reader in space.readers.get(cell, ())
        )
        if used or cell in home:
            near = [beside(cell, step, k) for step in (DOWN, RIGHT) for k in (-1, 1)]
            alone = not any(other in space.text_numbers for other in near)
            severity: Severity = (
                "error" if cell in summed or (used and (cell in home or alone)) or alone else "warning"
            )
            message = _(
                'The number "{text}" is stored as text. Sums and means skip it, and other formulas read it or '
                "fail depending on the computer's language. Type it again as a number.",
                text=space.saved[cell],
            )
            findings.append(Finding(cell, severity, "number_as_text", message, {cell: number}))
    return findings


def check_errors(space: Workspace, home: Mapping[Cell, Grid], others: list[Finding]) -> list[Finding]:
    """The first cell of each chain of errors, unless putting the `others` right clears it."""
    errors = [cell for cell, value in space.fresh.items() if isinstance(value, CellError)]
    if not errors:
        return []
    fixes = {cell: fix for finding in others for cell, fix in finding.fixes.items()}
    if space.engine.circular:  # an iteration never recovers from an error by itself
        fixes |= {cell: 0.5 for cell in space.engine.circular if cell in errors or fixes}
    with space.engine.trying(fixes):
        left = {
            c: v for c, v in zip(errors, space.engine.values(errors), strict=True) if isinstance(v, CellError)
        }
    arrays = (area for area in space.book.spills if area[:3] in space.uncalculated)
    unloaded = space.uncalculated.union(*map(cells_of, arrays))
    by_cause: dict[tuple[str, object], list[Finding]] = defaultdict(list)
    for cell in left:
        formula = space.formulas.get(cell)
        if cell in fixes or (cell in space.held and cell not in space.saved) or cell in unloaded:
            continue
        if any(source in left for source in space.precedents(cell)) or (
            formula and "NA()" in formula.template
        ):
            continue
        shown = space.shown[cell] if isinstance(space.shown[cell], CellError) else left[cell]
        code = shown.code if isinstance(shown, CellError) else ""
        feeds = (
            cell in space.readers or cell in home or any(source in home for source in space.precedents(cell))
        )
        message = _("The cell shows {code}, which passes to every cell that reads it.", code=code)
        severity: Severity = "error" if feeds or code != "#N/A" else "warning"
        if formula and code == "#DIV/0!":
            message = joined([message, _("It divides by zero or by an empty cell.")])
        finding = Finding(cell, severity, "error_cell", message)
        by_cause[code, _zero_block(space, home, cell) or (cell[0], formula and formula.template)].append(
            finding
        )
    return [_one_cause(space, alike, cause) for (_code, cause), alike in by_cause.items()]


def _zero_block(space: Workspace, home: Mapping[Cell, Grid], cell: Cell) -> Grid | None:
    """The block of data whose zeros a formula stumbles on, as the catches of a closed month."""
    for depth in range(1, 5) if cell in space.formulas and "#" not in space.formulas[cell].template else ():
        for source in sorted(space.upstream([cell], depth)):
            if source in home and source not in space.formulas and not space.numbers.get(source):
                return home[source]
    return None


def _one_cause(space: Workspace, alike: list[Finding], cause: object) -> Finding:
    finding = combined(alike)
    if isinstance(cause, Grid):
        zeros = _(
            "The cause is the zeros in {block}, which the formulas divide by or take the logarithm of. Test for "
            "them, as in =IF(C5=0,0,...).",
            block=area_address(cause.area),
        )
        finding.message = joined([finding.message, zeros])
        if not space.downstream(finding.cells, 1):
            finding.severity = "warning"  # no result depends on these cells
    return finding


def check_stale(space: Workspace) -> list[Finding]:
    """Saved values that the formulas no longer give, traced to the first formulas or to the input they share."""
    stale = {
        cell
        for cell in space.formulas
        if cell in space.saved and _is_stale(space.saved[cell], space.fresh[cell]) and cell not in space.held
    }
    if not stale:
        return []
    first = sorted(
        cell
        for cell in stale - space.reads_text - space.looped
        if not stale.intersection(space.precedents(cell))
    )
    if any(cell in space.text_numbers for cell in space.upstream(first, 1)):
        first = [cell for cell in first if not space.text_numbers.keys() & space.upstream([cell], 1)]
    findings, left = [], set(first)
    shared = Counter(source for cell in first for source in set(space.formulas[cell].cells))
    for source, count in shared.most_common():
        readers = [cell for cell in space.readers[source] if cell in left]
        several = min(count, len(readers)) > 1 or len(space.readers[source]) > 40
        if not (readers and several and space.is_typed(source)):
            continue
        if sum(cell in stale for cell in space.readers[source]) > 0.8 * len(space.readers[source]):
            message = _(
                "This input was changed after the last calculation: the values saved in the formulas that "
                "read it are out of date. Switch calculation to automatic, recalculate and save."
            )
            findings.append(Finding(source, "error", "stale_value", message, cells=(source, *readers)))
            left -= set(readers)
    for cell in sorted(left):
        message = _(
            "The saved value is {saved}, but the formula gives {fresh}: it or one of its inputs was changed "
            "after the last calculation. Switch calculation to automatic, recalculate and save.",
            saved=_brief(space.saved[cell]),
            fresh=_brief(space.fresh[cell]),
        )
        findings.append(Finding(cell, "error", "stale_value", message))
    return findings


def _is_stale(saved: Content, fresh: Content) -> bool:
    if isinstance(saved, float) and isinstance(fresh, float):
        return differ(saved, fresh, _STALE) and abs(saved - fresh) > 1e-8
    return isinstance(saved, CellError) != isinstance(fresh, CellError) and float in (
        type(saved),
        type(fresh),
    )


def _brief(value: object) -> str:
    if isinstance(value, float):
        return _("{number:.6g}", number=value)
    return value.code if isinstance(value, CellError) else str(value)


def check_iteration(space: Workspace) -> list[Finding]:
    """Circular formulas whose saved values move when they are calculated once more."""
    circular = space.engine.circular
    if not circular:
        return []
    cells = list(circular)
    if not space.book.iterates:
        message = _(
            "The formula depends on its own result, and iterative calculation is off, so its value means nothing. "
            "Break the circle, or switch iteration on."
        )
        return [Finding(cells[0], "warning", "unconverged", message, cells=tuple(cells))]
    swept = zip(
        cells, space.engine.values(cells), space.engine.evaluate(list(circular.values())), strict=True
    )
    moves = {
        cell: abs(new - old) / max(abs(new), abs(old))
        for cell, old, new in swept
        if isinstance(old, float)
        and isinstance(new, float)
        and differ(old, new, 1e-4)
        and abs(new - old) > 1e-6
    }
    if not moves:
        return []
    worst = max(moves, key=moves.__getitem__)
    message = _(
        "The iteration stopped before it converged: one more pass moves this cell by {percent:.2g}%. Allow more "
        "iterations and a smaller maximum change, then recalculate.",
        percent=100 * moves[worst],
    )
    severity: Severity = "error" if moves[worst] > 2e-3 else "warning"
    return [Finding(worst, severity, "unconverged", message, cells=tuple(moves))]
