"""Recalculates the audited book in memory, with cells replaced, to see what a correction would do."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import formualizer

from octocalc.audit.read.book import Cell, CellError, Value
from octocalc.audit.read.formulas import Formula, render
from octocalc.audit.read.syntax import calls

Content = Formula | Value | None
CIRCULAR = CellError("Circ")
_CODES = {"Div": "#DIV/0!", "Na": "#N/A", "Name": "#NAME?", "Num": "#NUM!", "Ref": "#REF!", "Circ": "Circ"}
_AS_POWERS = {"EXP": "(EXP(1)^{})", "SQRT": "({}^0.5)"}
_SCRATCH = "SCRATCH_"
_SWEEPS = 300
_SWEPT_CELLS = 2_000_000  # the most cell evaluations spent on one circular calculation


class Engine:
    """The book's contents in formualizer. Each circle of references is cut at a cell that `settle` sweeps."""

    def __init__(self, n_sheets: int, contents: dict[Cell, Content]) -> None:
        self.contents = contents
        self.circular: dict[Cell, Formula] = {}
        self._names = [f"SHEET_{i}" for i in range(n_sheets)]
        config = formualizer.EvaluationConfig()
        config.enable_parallel = False  # threads cost more than they save on chains of small formulas
        self._book = formualizer.Workbook(config=formualizer.WorkbookConfig(eval_config=config))
        self._book.set_changelog_enabled(False)
        self._book.set_temporal_egress("serial")
        for name in (*self._names, _SCRATCH):
            self._book.add_sheet(name)
        self._write(contents)

    def values(self, cells: Iterable[Cell]) -> list[Value | None]:
        """The current values."""
        get, names = self._book.get_value, self._names
        return [_value(get(names[s], r + 1, c + 1)) for s, r, c in cells]

    def evaluate(self, formulas: Sequence[Formula]) -> list[Value | None]:
        """What each formula would give from the current values, without entering it anywhere."""
        with self._aside(formulas) as read:
            return read()

    @contextmanager
    def _aside(self, formulas: Sequence[Formula]) -> Iterator[Callable[[], list[Value | None]]]:
        texts = [[self._text(formula, None)] for formula in formulas]
        if texts:
            self._book.set_formulas_batch(_SCRATCH, 1, 1, texts)
            self._book.evaluate_all()
        yield lambda: [_value(self._book.get_value(_SCRATCH, row + 1, 1)) for row in range(len(texts))]
        if texts:
            self._book.set_values_batch(_SCRATCH, 1, 1, [[0.0]] * len(texts))

    def set(self, changes: Mapping[Cell, Content]) -> None:
        """Replace cells and recalculate."""
        if changes:
            # formualizer's batch write can leave the number showing where a formula goes over one.
            restored = {
                cell: x
                for cell, x in changes.items()
                if isinstance(x, Formula) and not isinstance(self.contents.get(cell), Formula)
            }
            for (sheet, row, column), formula in restored.items():
                self._book.set_formula(self._names[sheet], row + 1, column + 1, self._text(formula, sheet))
            self.contents.update(changes)
            self._write({cell: x for cell, x in changes.items() if cell not in restored})

    @contextmanager
    def trying(self, changes: Mapping[Cell, Content], settle: bool = False) -> Iterator[None]:
        """Replace cells for the length of the block."""
        touched = [*changes, *(self.circular if settle else ())]
        before, circular = {cell: self.contents.get(cell) for cell in touched}, self.circular
        self.circular = {cell: f for cell, f in circular.items() if cell not in changes}
        self.circular |= {c: f for c, f in changes.items() if c in circular and isinstance(f, Formula)}
        self.set({cell: new for cell, new in changes.items() if cell not in self.circular})
        try:
            if settle:
                self.settle()
            yield
        finally:
            self.circular = circular
            self.set(before)

    def settle(self) -> bool:
        """Iterate the circular formulas; whether they stopped moving."""
        cells, formulas = list(self.circular), list(self.circular.values())
        if not cells:
            return True
        with self._aside(formulas) as read:
            for _ in range(min(_SWEEPS, max(20, _SWEPT_CELLS // len(self.contents)))):
                swept = zip(cells, self.values(cells), read(), strict=True)
                moved = {
                    c: new for c, old, new in swept if isinstance(new, float) and differ(old, new, 1e-10)
                }
                if not moved:
                    return True
                self.set(moved)
        return False

    def _write(self, contents: Mapping[Cell, Content]) -> None:
        values = {cell: _literal(x) for cell, x in contents.items() if not isinstance(x, Formula)}
        texts = {cell: self._text(x, cell[0]) for cell, x in contents.items() if isinstance(x, Formula)}
        self._write_rows(values, self._book.set_values_batch)
        self._write_rows(texts, self._book.set_formulas_batch)
        self._book.evaluate_all()

    def _text(self, formula: Formula, home: int | None) -> str:
        return render(formula._replace(template=_lifted(formula.template)), self._names, home, dollars=False)

    def _write_rows(self, items: Mapping[Cell, Any], write: Callable[..., None]) -> None:
        for sheet, row, column in sorted(items):
            if (sheet, row, column - 1) not in items:
                run: list[Any] = []
                while (sheet, row, column + len(run)) in items:
                    run.append(items[sheet, row, column + len(run)])
                write(self._names[sheet], row + 1, column + 1, [run])


def differ(a: Value | None, b: Value | None, tolerance: float = 1e-9) -> bool:
    """Whether two values differ by more than rounding. All errors count as one."""
    if isinstance(a, float) and isinstance(b, float):
        return not math.isclose(a, b, rel_tol=tolerance, abs_tol=1e-12)
    return not (isinstance(a, CellError) and isinstance(b, CellError)) and a != b


@lru_cache(maxsize=1 << 14)
def _lifted(template: str) -> str:
    """Inside SUMPRODUCT, EXP and SQRT as powers: formualizer applies operators to ranges, but not these."""
    found = calls(template) if "SUMPRODUCT(" in template else ()
    sums = [call for call in found if call.name == "SUMPRODUCT"]
    for call in found:
        if call.name in _AS_POWERS and call.slots and any(x.start < call.start < x.end for x in sums):
            power = _AS_POWERS[call.name].format(template[call.start + len(call.name) : call.end])
            return _lifted(template[: call.start] + power + template[call.end :])
    return template


def _literal(value: Value | None) -> Any:
    return formualizer.LiteralValue.error("Na", None) if isinstance(value, CellError) else value


def _value(raw: Any) -> Value | None:
    if type(raw) is float or raw is None or isinstance(raw, bool | str):
        return raw
    if isinstance(raw, int):
        return float(raw)
    return CellError(_CODES.get(raw.get("kind", "") if isinstance(raw, dict) else "", "#VALUE!"))
