"""Evaluating a workbook with formualizer, with the OCTO_ functions and their results' sizes."""

from __future__ import annotations

import copy
import re
from functools import cache, partial
from typing import Any

import formualizer
from lxml import etree

from octocalc.messages import InputError, ModelError, _
from octocalc.recalc import elementwise, refit
from octocalc.recalc.cells import Cells, F, write_value
from octocalc.recalc.forms import uses_octocalc
from octocalc.recalc.formulas import references, rewrite
from octocalc.recalc.package import MAIN, Name, Package, serialise
from octocalc.recalc.saved import Formula, formulas_of
from octocalc.recalc.structured import ExcelTables
from octocalc.registry import call, functions
from octocalc.tables.grid import CellError, Grid, Origin, Table
from octocalc.tables.references import LAST_COLUMN, LAST_ROW, Area

_KEEP = "OCTO__KEEP"
_MAX_ROUNDS = 30
_MOST_SPILLED = 10_000  # cells: formualizer spills no more, so a larger result is typed in for the next round
_KINDS = {
    "Div": "#DIV/0!",
    "Na": "#N/A",
    "Name": "#NAME?",
    "Null": "#NULL!",
    "Num": "#NUM!",
    "Ref": "#REF!",
    "Value": "#VALUE!",
}


class Engine:
    def __init__(self, package: Package) -> None:
        self.package = package
        self.sheets = {name: Cells(package, name, part) for name, part in package.sheets().items()}
        self.names = {(name.scope, name.name.casefold()): name for name in package.names()}
        self.formulas = [formula for sheet in self.sheets.values() for formula in formulas_of(sheet)]
        self.tables = ExcelTables(package)
        self.calls: list[tuple[Formula, list[str]]] = []
        self.taken = {name: sheet.filled() for name, sheet in self.sheets.items()}
        self.reserved = {name: sheet.reserved() for name, sheet in self.sheets.items()}
        self._grow_inputs()
        self.saved_names = {key: self._area_of(name) for key, name in self.names.items()}
        self._fitted_to = self._checked_names()
        for formula in self.formulas:
            if formula.is_array:
                self.taken[formula.sheet.name] -= set(formula.saved_area.cells())
        for formula in self.formulas:
            self.taken[formula.sheet.name].add(formula.at)
            self._prepare(formula)
        self.book: Any = None

    # Names

    def _area_of(self, name: Name | None) -> Area | None:
        return Area.parse(name.element.text or "") if name else None

    def _name(self, text: str, sheet: str) -> Name | None:
        scope, _mark, bare = text.rpartition("!")
        key = bare.casefold()
        return self.names.get((scope.strip("'") or sheet, key)) or self.names.get(("", key))

    def resolve(self, text: str, sheet: str) -> Area | None:
        """The cells that a reference or a name stands for."""
        return self._area_of(self._name(text, sheet)) or Area.parse(text.strip("()"), sheet)

    def _set_name(self, name: Name, area: Area) -> bool:
        if area == self._area_of(name):
            return False
        name.element.text = str(area)
        self.package.touch(self.package.book_part)
        return True

    def _grow_inputs(self) -> None:
        for (scope, key), name in self.names.items():
            table, zone = self._area_of(name), self._area_of(self.names.get((scope, key + refit.ZONE)))
            if table and zone and table.within(zone) and table.sheet in self.taken:
                self._set_name(name, refit.grow(table, zone, self.taken[table.sheet]))

    def changes(self) -> list[tuple[Area, Area]]:
        """For each result that has changed size, the area that names and charts were fitted to, and the new one."""
        pairs = (
            (self._fitted_to.get(f.saved_area.sized(1, 1), f.saved_area), f.area)
            for f in self.formulas
            if f.resizes
        )
        return [(old, new) for old, new in pairs if old != new]

    def _checked_names(self) -> dict[Area, Area]:
        """The areas of the results that a Checks sheet measures, by first cell.

        Excel spills a result to its new size but leaves its name and charts behind, so the name tells their size.
        """
        words = {word for f in self.formulas for word in re.findall(r"<>ROWS\((\w+)\)", f.text)}
        areas = (self.saved_names.get(("", word.casefold())) for word in words)
        return {area.sized(1, 1): area for area in areas if area}

    def _move_names(self) -> bool:
        changes = self.changes()
        areas = ((self.names[key], area) for key, area in self.saved_names.items() if area)
        return any([self._set_name(name, refit.follow_all(area, changes)) for name, area in areas])  # noqa: C419

    # The engine's copy

    def _prepare(self, formula: Formula) -> None:
        sheet, text = formula.sheet.name, formula.text
        words = set(re.findall(r"[^\W\d][\w.]*", text.casefold()))
        named = any((scope, word) in self.names for word in words for scope in ("", sheet))
        named |= self.tables.named_in(words)
        if formula.frozen or not (
            formula.is_array or named or ":" in text or "{" in text or uses_octocalc(text)
        ):
            return
        calls, depth = len(self.calls), iter(range(500))

        def expand(reference: str) -> str | None:
            if area := self.tables.resolve(reference, formula.at[0]):
                return str(area)
            name = self._name(reference, sheet)
            defined = name.element.text if name and "(" in (name.element.text or "") else None
            if defined is None or self._area_of(name):
                return None
            return defined if next(depth, None) is not None else "#NAME?"  # a name that refers to itself

        def is_range(reference: str) -> bool:
            area = self.resolve(reference, sheet)
            return area is not None and area.height * area.width > 1

        def note_call(arguments: list[str]) -> int:
            self.calls.append((formula, arguments))
            return len(self.calls) - 1

        narrows = not formula.is_array and not uses_octocalc(text)
        try:
            text = rewrite(text, expand, is_range, note_call, narrows)
        except (formualizer.TokenizerError, RecursionError):
            return
        formula.ours = len(self.calls) > calls
        formula.resizes |= formula.ours
        if text != formula.text or formula.is_array:
            formula.for_engine = text

    def _sheet_copies(self) -> dict[str, bytes]:
        """The sheets with saved results cleared, since they would block the new ones, and formulas rewritten."""
        copies = {}
        for sheet in self.sheets.values():
            own = [(i, f) for i, f in enumerate(self.formulas) if f.sheet is sheet]
            if not any(f.for_engine or f.frozen for _i, f in own):
                continue
            root = copy.deepcopy(sheet.root)
            twin = dict(zip(sheet.cells, root.iter(MAIN + "c"), strict=True))
            for _i, formula in own:
                for at in formula.saved_area.cells():
                    if at in twin and (at == formula.at or at not in self.taken[sheet.name]):
                        twin[at][:] = []
                        write_value(twin[at], None)
            for i, formula in own:
                cell = twin[formula.at]
                cell.attrib.pop("cm", None)
                text = "0" if formula.frozen else formula.for_engine or formula.text
                kept = formula.frozen or formula.is_array or formula.ours
                etree.SubElement(cell, F).text = f"{_KEEP}({i},{text})" if kept else text
            copies[sheet.part] = serialise(root)
        return copies

    def _load(self, copies: dict[str, bytes]) -> Any:
        settings = formualizer.EvaluationConfig()
        settings.enable_parallel = False
        if self.package.flag("calcPr", "iterate"):
            settings.cycle_detection, settings.cycle_policy = "runtime", "iterate"
        config = formualizer.WorkbookConfig(eval_config=settings)
        book = formualizer.Workbook.from_bytes(self.package.to_bytes(copies), config=config)
        book.set_temporal_egress("serial")
        book.register_function(_KEEP, self._keep)
        book.register_function(elementwise.EACH, elementwise.each)
        called = {
            name
            for formula in self.formulas
            if formula.ours
            for name in re.findall(r"OCTO_[^\W_]\w*(?=\()", formula.for_engine or "")
        }
        for name in called | set(functions()):
            book.register_function(name, partial(self._call, name))
        return book

    # What the engine calls back

    def _call(self, name: str, number: float, *values: Any) -> Table:
        formula, texts = self.calls[int(number)]
        date1904 = self.package.flag("workbookPr", "date1904")
        grids = []
        try:
            for text, value in zip(texts, values, strict=True):
                area = self.resolve(text, formula.sheet.name)
                origin = Origin(area.sheet, area.top, area.left, date1904=date1904) if area else None
                grids.append(Grid.of(_from_engine(value), text, origin))
        except InputError as error:
            formula.error = error.text
            return _to_engine([[CellError(), error.text]])
        outcome = call(name, *grids)
        formula.error = formula.error or outcome.error
        formula.warnings += outcome.warnings
        return _to_engine(outcome.shown())

    def _keep(self, number: float, value: Any) -> Any:
        """Note an array's values, and fit them to the room that it has."""
        formula = self.formulas[int(number)]
        saved = formula.saved_area
        values = formula.frozen or [[0.0 if v is None else v for v in row] for row in _from_engine(value)]
        if not formula.resizes:
            values = _fitted(values, saved.height, saved.width)
        elif formula.error and isinstance(values[0][0], CellError):
            values = self._failed(formula)
        elif blocked := self._obstacle(formula, saved.sized(len(values), len(values[0]))):
            formula.error = _(
                "The result needs {area}, but {cell} is in the way. Move or clear that cell; nothing was overwritten.",
                area=saved.sized(len(values), len(values[0])).a1(),
                cell=blocked,
            )
            values = self._failed(formula)
        formula.values = values
        spills = 1 < len(values) * len(values[0]) <= _MOST_SPILLED
        return _to_engine(values) if spills else _to_engine(values[:1])[0][0]

    def _failed(self, formula: Formula) -> Table:
        """Errors over all that the result covered, so that no sum of a part of it survives; then the message."""
        saved = self._fitted_to.get(formula.saved_area.sized(1, 1), formula.saved_area)
        for area in (saved.sized(saved.height, max(saved.width, 2)), saved, saved.sized(1, 2)):
            if not self._obstacle(formula, area):
                values: Table = [[CellError()] * area.width for _row in range(area.height)]
                if area.width > 1:
                    values[0][-1] = formula.error
                return values
        return [[CellError()]]

    def _obstacle(self, formula: Formula, area: Area) -> str | None:
        if area.height * area.width == 1:
            return None
        if area.bottom > LAST_ROW or area.right > LAST_COLUMN:
            return _("the edge of the sheet")
        taken = self.taken[area.sheet]
        others = [
            f.area
            for f in self.arrays
            if f.sheet is formula.sheet and f is not formula and (f.values or not f.resizes)
        ]
        hits = [at for at in area.cells() if at in taken and at != formula.at]
        for other in (*self.reserved[area.sheet], *others):
            hits += [(max(other.top, area.top), max(other.left, area.left))] if area.meets(other) else []
        return f"{area.sheet}!{Area('', *min(hits), *min(hits)).a1()}" if hits else None

    # Evaluation

    def evaluate(self) -> None:
        """Evaluate until the names have caught up with the results, and fill in every formula's values."""
        self.arrays = [formula for formula in self.formulas if formula.is_array or formula.ours]
        copies = self._sheet_copies()
        large: dict[Area, Table] = {}
        for _round in range(_MAX_ROUNDS):
            for formula in self.formulas:
                formula.values, formula.error, formula.warnings = [], None, []
            try:
                self.book = self._load(copies)
                for area, (first, *rest) in large.items():
                    self.book.set_values_batch(
                        area.sheet, area.top + 1, area.left + 2, _to_engine([first[1:]])
                    )
                    self.book.set_values_batch(area.sheet, area.top + 2, area.left + 1, _to_engine(rest))
                self.book.evaluate_all()
            except Exception as error:  # formualizer raises several kinds
                if self._freeze_links():
                    copies = self._sheet_copies()
                    continue
                raise InputError(
                    _("{file} cannot be recalculated ({reason}).", file=self.package.name, reason=str(error))
                ) from None
            for formula in self.formulas:
                if not formula.values:  # an ordinary formula, or one that was never reached
                    value = self.book.get_value(formula.sheet.name, formula.at[0] + 1, formula.at[1] + 1)
                    formula.values = _fitted(
                        _from_engine(0.0 if value is None else value),
                        formula.saved_area.height,
                        formula.saved_area.width,
                    )
            typed = large
            large = {f.area: f.values for f in self.arrays if f.area.height * f.area.width > _MOST_SPILLED}
            if self._move_names() or large != typed:
                continue
            if not self._freeze_unknown():
                return
            copies = self._sheet_copies()
        raise ModelError(_("The results keep changing size, because their ranges depend on each other."))

    def _freeze_links(self) -> bool:
        """Formulas that link to another workbook keep their saved values."""
        linked = [f for f in self.formulas if not f.frozen and re.search(r"\[\d+\]", f.for_engine or f.text)]
        for formula in linked:
            formula.freeze()
        return bool(linked)

    def _freeze_unknown(self) -> bool:
        """So do those that the engine cannot evaluate, unless they use our results, which may have changed."""
        unknown = [f for f in self.formulas if not (f.frozen or f.ours) and _is_beyond_the_engine(f)]
        kept = [f for f in unknown if f.before is not None and not self.uses_our_results(f)]
        for formula in kept:
            formula.freeze()
        for formula in (formula for formula in unknown if not formula.frozen):
            formula.error = _("This formula cannot be recalculated here. Recalculate it in your spreadsheet.")
        return bool(kept)

    def uses_our_results(self, formula: Formula) -> bool:
        seen, waiting = {id(formula)}, [formula]
        while waiting:
            current = waiting.pop()
            areas = (
                self.resolve(text, current.sheet.name)
                for text in references(current.for_engine or current.text)
            )
            for area in filter(None, areas):
                used = [f for f in self.formulas if id(f) not in seen and f.area.meets(area)]
                if any(f.ours for f in used):
                    return True
                seen.update(map(id, used))
                waiting += used
        return False


def _is_beyond_the_engine(formula: Formula) -> bool:
    """Whether it failed on a function that the engine lacks, such as a macro's."""
    if formula.values[0][0] not in (CellError("#NAME?"), CellError("#NImpl")):
        return False
    called = re.findall(r"[A-Za-z_][\w.]*(?=\()", re.sub(r'"[^"]*"', "", formula.text))
    return formula.values[0][0] == CellError("#NImpl") or any(map(_is_unknown, called))


@cache
def _is_unknown(function: str) -> bool:
    book = formualizer.Workbook()
    book.add_sheet("S")
    try:
        book.set_formula("S", 1, 1, f"={function}(1)")
        value = book.evaluate_cell("S", 1, 1)
    except Exception:
        return True
    return _from_engine(value) == [[CellError("#NAME?")]]


def _fitted(values: Table, height: int, width: int) -> Table:
    """As Excel fills a fixed array: a single row or column repeats, and the rest is #N/A."""
    rows = [
        row * width if len(row) == 1 else row for row in (values * height if len(values) == 1 else values)
    ]
    missing = CellError("#N/A")
    return [(row + [missing] * width)[:width] for row in (rows + [[]] * height)[:height]]


def _from_engine(value: Any) -> Table:
    rows = value if isinstance(value, list) else [[value]]
    return [[_error(v) if type(v) is dict else v for v in row] for row in rows]


def _error(value: dict[str, str]) -> CellError:
    return CellError(_KINDS.get(value.get("kind", ""), "#" + value.get("kind", "")))


def _to_engine(values: Table) -> Table:
    kinds = {code: kind for kind, code in _KINDS.items()}
    return [
        [{"type": "Error", "kind": kinds.get(v.code, "Value")} if type(v) is CellError else v for v in row]
        for row in values
    ]
