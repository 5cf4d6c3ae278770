"""Plants known faults in simulated worksheets: to measure the audit, and as an exercise."""

from __future__ import annotations

import io
import random
import re
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, cast

import xlsxwriter

from octocalc.audit.read.book import Book, Cell, CellError, Value, address, quoted
from octocalc.audit.read.workspace import Workspace
from tests.audit.simulated import Style, Worksheet, simulate

KINDS = (
    "typed_value",
    "drifted_reference",
    "wrong_sign",
    "m_missing",
    "m_inconsistent",
    "m_time_unit",
    "short_sum",
    "leftover_multiplier",
    "number_as_text",
    "error_cell",
    "stale_value",
    "unconverged",
    "harvest_rate_as_f",
)
_EQUATIONS = ("step", "rate", "start", "survival", "baranov", "z")
_M = r"\{m(:[-\d:]+)?\}"


@dataclass(frozen=True)
class Fault:
    """A planted fault: in one cell, or in every formula of a block."""

    kind: str
    cells: tuple[Cell, ...]


@dataclass(frozen=True)
class Exercise:
    """A simulated book and the answers."""

    sheet: Worksheet
    faults: tuple[Fault, ...]

    @property
    def answers(self) -> list[tuple[str, str, str]]:
        """Sheet, first cell and kind of each fault."""
        return [(self.sheet.book.sheets[x.cells[0][0]], address(x.cells[0]), x.kind) for x in self.faults]

    def save(self, path: Path) -> None:
        """Write it as .xlsx, with its values saved and its properties saying that it is simulated."""
        book = self.sheet.book
        made = io.BytesIO()
        with xlsxwriter.Workbook(made) as out:
            out.set_properties({"title": "Simulated worksheet", "comments": "Simulated data, for practice."})
            pages = [out.add_worksheet(name) for name in book.sheets]
            for page in pages:
                page.set_column(0, 200, 12)
            for (scope, name), text in book.names.items():
                out.define_name(name if scope is None else f"{quoted(book.sheets[scope])}!{name}", "=" + text)
            for cell, value in book.saved.items():
                page, at = pages[cell[0]], cell[1:]
                if cell in book.formulas:
                    page.write_formula(*at, book.formulas[cell], None, getattr(value, "code", value))
                else:
                    (page.write_string if isinstance(value, str) else page.write_number)(*at, value)
        with zipfile.ZipFile(made) as source, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as target:
            for name in source.namelist():
                part = source.read(name)
                target.writestr(
                    name, part.replace(b"<calcPr ", b'<calcPr iterate="1" ') if book.iterates else part
                )


def exercise(seed: int, kinds: Sequence[str] = (), everywhere: bool = False, **style: Any) -> Exercise:
    """A simulated book with a fault of each of `kinds` that its method allows; `style` fixes fields of Style.

    With `everywhere`, a miswritten equation is miswritten in every cell of its block.
    """
    rng = random.Random(seed)
    sheet = simulate(Style.drawn(rng, **style), seed)
    if sheet.book.iterates and not _converges(sheet.book):
        sheet = simulate(replace(sheet.style, terminal_f="rules"), seed)
    _solve(sheet)
    planter = _Planter(sheet, rng, everywhere)
    faults = [fault for kind in kinds if kind != "stale_value" and (fault := planter.plant(kind))]
    sheet.book.saved = _calculated(sheet.book)
    if "stale_value" in kinds and (fault := planter.stale()):
        faults.append(fault)
    return Exercise(sheet, tuple(faults))


def _calculated(book: Book) -> dict[Cell, Value]:
    return Workspace(book).fresh


def _converges(book: Book) -> bool:
    space = Workspace(book)
    return space.engine.settle() and all(
        isinstance(x := space.fresh[c], float) and x > 1e-3 for c in space.looped
    )


def _solve(sheet: Worksheet) -> None:
    """Leave Solver's cell where its target is met."""
    if sheet.style.terminal_f == "solver" and sheet.solved:
        from scipy.optimize import brentq

        engine, (changing,) = Workspace(sheet.book).engine, sheet.solved
        younger = sheet.cell("f", sheet.style.periods - 1, sheet.style.ages - 2)

        def gap(f: float) -> float:
            engine.set({changing: f})
            return f - float(engine.values([younger])[0])  # type: ignore[arg-type]

        if gap(0.01) < 0 < gap(5):
            sheet.book.saved[changing] = brentq(gap, 0.01, 5)
        else:
            sheet.book.names = {key: text for key, text in sheet.book.names.items() if "solver" not in key[1]}
            sheet.solved = []


class _Planter:
    def __init__(self, sheet: Worksheet, rng: random.Random, everywhere: bool) -> None:
        self.sheet, self.rng, self.everywhere = sheet, rng, everywhere
        self.values = _calculated(sheet.book)
        self.used: set[Cell] = set()

    def plant(self, kind: str) -> Fault | None:
        cells = getattr(self, "_" + kind)()
        self.used.update((s, r + i, c + j) for s, r, c in cells for i in (-1, 0, 1) for j in (-1, 0, 1))
        return Fault(kind, tuple(cells)) if cells else None

    def _pick(self, *parts: str) -> list[Cell]:
        """One free formula of one of the parts, each part as likely as another."""
        free = {
            part: [c for c, x in self.sheet.recipes.items() if x[0] == part and c not in self.used]
            for part in parts
        }
        options = [cells for cells in free.values() if cells]
        return [self.rng.choice(self.rng.choice(options))] if options else []

    def _rewrite(self, change: Callable[[str, str], str], *parts: str, spreads: bool = True) -> list[Cell]:
        sheet = self.sheet
        for _attempt in range(10):
            cells = self._pick(*parts)
            if not cells or change(*sheet.recipes[cells[0]][:2]) == sheet.recipes[cells[0]][1]:
                continue
            part = sheet.recipes[cells[0]][0]
            if self.everywhere and spreads and part in _EQUATIONS:
                cells = [cell for cell, x in sheet.recipes.items() if x[0] == part and cell not in self.used]
            for cell in cells:
                _, pattern, t, a = sheet.recipes[cell]
                sheet.book.formulas[cell] = sheet.text(change(part, pattern), cell, t, a)
            return cells
        return []

    def _typed_value(self) -> list[Cell]:
        cells = self._pick(*_EQUATIONS, "biomass", "yield", "total")
        for cell in cells:
            del self.sheet.book.formulas[cell]
            typed = cast(float, self.values[cell]) * self.rng.choice((0.8, 0.97, 1.05, 1.3))
            self.sheet.book.saved[cell] = float(f"{typed:.4g}")
        return cells

    def _drifted_reference(self) -> list[Cell]:
        which, (periods, ages) = self.rng.random(), self.rng.choice(((0, 1), (0, -1), (1, 0), (-1, 0)))
        if self.sheet.style.periods == 1:
            periods, ages = 0, periods + ages

        def drift(_part: str, pattern: str) -> str:
            found = list(re.finditer(r"\{(n|catch|f|z)(?::(-?\d+):(-?\d+))?\}", pattern))
            one = found[int(which * len(found))]
            moved = f"{{{one[1]}:{int(one[2] or 0) + periods}:{int(one[3] or 0) + ages}}}"
            return pattern[: one.start()] + moved + pattern[one.end() :]

        return self._rewrite(drift, *_EQUATIONS, "biomass", "yield", spreads=False)

    def _wrong_sign(self) -> list[Cell]:
        misprint = self.rng.random() < 0.7

        def flip(part: str, pattern: str) -> str:
            if part == "step" and "/EXP" not in pattern and "{f}" not in pattern:
                return pattern.replace("EXP(", "EXP(-") if misprint else pattern.replace("+", "-")
            if part in ("step", "survival"):
                return pattern.replace("EXP(-", "EXP(") if "EXP(-" in pattern else pattern.replace("+", "-")
            return pattern.replace("-{m}", "+{m}") if part == "rate" else pattern.replace("+{m}", "-{m}")

        return self._rewrite(flip, "step", "rate", "survival", "z")

    def _m_missing(self) -> list[Cell]:
        def drop(_part: str, pattern: str) -> str:
            return re.sub(rf"[*/]EXP\((-|0.5\*)?{_M}(/2)?\)|[-+]{_M}", "", pattern)

        return self._rewrite(drop, *_EQUATIONS)

    def _m_inconsistent(self) -> list[Cell]:
        other = f"{self.sheet.m[0] + self.rng.choice((0.05, 0.1, 0.23)):.2f}"
        return self._rewrite(lambda _, pattern: re.sub(_M, other, pattern), *_EQUATIONS)

    def _m_time_unit(self) -> list[Cell]:
        unit = "*12" if self.sheet.style.monthly else "/12"
        return self._rewrite(lambda _, pattern: re.sub(_M, lambda m: f"({m[0]}{unit})", pattern), *_EQUATIONS)

    def _short_sum(self) -> list[Cell]:
        short = f":0:{-self.rng.choice((2, 2, 3))}:bare"
        cells = self._rewrite(lambda _, pattern: pattern.replace(":0:-1:bare", short), "total")
        if cells and self.everywhere:
            sheet, (_, pattern, _, _) = self.sheet, self.sheet.recipes[cells[0]]
            cells = [cell for cell, x in sheet.recipes.items() if x[1] == pattern]
            for cell in cells:
                sheet.book.formulas[cell] = sheet.text(
                    pattern.replace(":0:-1:bare", short), cell, *sheet.recipes[cell][2:]
                )
        return cells

    def _leftover_multiplier(self) -> list[Cell]:
        k, on_catch = self.rng.choice((0.8, 0.9, 1.1, 1.25, 2)), self.rng.random() < 0.5

        def scale(_part: str, pattern: str) -> str:
            return (
                pattern.replace("{catch}", f"{k}*{{catch}}")
                if on_catch and "{catch}" in pattern
                else f"({pattern})*{k}"
            )

        return self._rewrite(scale, *_EQUATIONS, "biomass", "yield")

    def _input(self) -> list[Cell]:
        sheet, style = self.sheet, self.sheet.style
        role = self.rng.choice(
            ("f", "weight") if style.method in ("projection", "per_recruit") else ("catch",) * 3 + ("weight",)
        )
        cell = sheet.cell(role, self.rng.randrange(style.periods), self.rng.randrange(style.ages))
        return [] if cell in self.used else [cell]

    def _number_as_text(self) -> list[Cell]:
        cells, saved = self._input(), self.sheet.book.saved
        for cell in cells:
            saved[cell] = self.rng.choice(
                (str(saved[cell]), str(saved[cell]).replace(".", ","), f" {saved[cell]}")
            )
        return cells

    def _error_cell(self) -> list[Cell]:
        def delete(_part: str, pattern: str) -> str:
            return re.sub(r"\{(n|catch|f)(:[-\d:]+)?\}", "#REF!", pattern, count=1)

        return self._rewrite(delete, *_EQUATIONS, "biomass", spreads=False)

    def _unconverged(self) -> list[Cell]:
        free = [cell for cell in self.sheet.solved if cell not in self.used]
        cells = [self.rng.choice(free)] if free else []
        for cell in cells:
            self.sheet.book.saved[cell] *= self.rng.choice((0.7, 0.9, 1.1, 1.5))  # type: ignore[operator]
        return cells

    def _harvest_rate_as_f(self) -> list[Cell]:
        if self.everywhere and self.sheet.style.language not in ("en", "fr"):
            return []  # with no label to call it F, a block of harvest rates is no fault
        return self._rewrite(lambda _, pattern: "{catch}/{n}", "rate")

    def stale(self) -> Fault | None:
        """An input changed with calculation off, or one saved result that is out of date."""
        sheet, saved = self.sheet, self.sheet.book.saved
        if self.everywhere and sheet.m_cell in saved and sheet.style.m_as in ("cell", "name", "yearly"):
            if sheet.solved:
                return None
            saved[sheet.m_cell] *= 1.2  # type: ignore[operator]
            return Fault("stale_value", (sheet.m_cell,))
        cells = [c for c in self._pick(*_EQUATIONS, "total") if not isinstance(saved[c], CellError)]
        for cell in cells:
            saved[cell] *= 1.1  # type: ignore[operator]
        return Fault("stale_value", tuple(cells)) if cells else None
