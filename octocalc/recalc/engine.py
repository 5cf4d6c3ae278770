"""Evaluating a workbook with formualizer, with the OCTO_ functions and their results' sizes."""

from __future__ import annotations

import re
import weakref
from collections import defaultdict
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import formualizer

from octocalc.messages import InputError, ModelError, _
from octocalc.recalc import elementwise
from octocalc.recalc.cells import Position, Sheets
from octocalc.recalc.forms import TEXT
from octocalc.recalc.keeping import Readers, agree, choose_kept, inputs_of
from octocalc.recalc.layout import Layout, fitted
from octocalc.recalc.names import Names
from octocalc.recalc.ordinary import display, library, mends
from octocalc.recalc.ordinary.library import from_engine, to_engine
from octocalc.recalc.package import Package, require_memory
from octocalc.recalc.saved import Formula, formulas_of
from octocalc.recalc.translation import VISIBLE, Translator
from octocalc.registry import Outcome, call
from octocalc.tables.grid import LONG_ROWS, CellError, Grid, Origin, Table
from octocalc.tables.references import Area

FORMAT_NAME = "octocalc_format"  # a name that every template has
_KEEP = "OCTO__KEEP"
_MAX_ROUNDS = 30
_MOST_SPILLED = 10_000  # cells: formualizer spills no more, so a larger result is typed in for the next round
_MEMORY = 6  # bytes that the engine may need, for a byte of XML


class Engine:
    def __init__(
        self, package: Package, everything: bool = False, calling: Callable[..., Outcome] = call
    ) -> None:
        """With `everything`, no formula keeps the value that a spreadsheet saved. `calling` runs our functions."""
        self.package, self._calling = package, calling
        self.sheets = Sheets(package)
        self.names = Names(package)
        self.date1904 = package.flag("workbookPr", "date1904")
        self.iteration = None
        if package.flag("calcPr", "iterate"):
            passes = int(package.setting("calcPr", "iterateCount", "100"))
            self.iteration = max(passes, 1), float(package.setting("calcPr", "iterateDelta", "0.001"))
        self._precision = (
            None if package.flag("calcPr", "fullPrecision", True) else display.Precision(package)
        )
        self._seeding = False
        self.book: Any = None
        self._read: dict[tuple[str, Area | None], tuple[Any, Grid]] = {}  # arguments, as given and as cleaned

        self.formulas = [f for sheet in self.sheets.with_formulas().values() for f in formulas_of(sheet)]
        self.names.grow_inputs(
            lambda sheet: self.sheets[sheet].filled() if sheet in self.sheets.parts else ()
        )
        self._translator = Translator(self.sheets, self.names, self.formulas)
        for formula in (formula for formula in self.formulas if not formula.frozen):
            self._translator.prepare(formula)
        self.layout = Layout(self.formulas, self.names)
        if not everything:
            choose_kept(package, self.formulas, self.names.find(FORMAT_NAME) is not None)

    def resolve(self, text: str, sheet: str) -> Area | None:
        """The cells that a reference or a name stands for."""
        return self.names.resolve(text, sheet)

    def changes(self) -> list[tuple[Area, Area]]:
        return self.layout.changes()

    def uses_our_results(self, formula: Formula) -> bool:
        return formula in self._fed

    @cached_property
    def _readers(self) -> Readers:
        return Readers((formula for formula in self.formulas if not formula.ours), self.names)

    @cached_property
    def _fed(self) -> set[Formula]:
        ours = [formula for formula in self.formulas if formula.ours]
        return self._readers.fed_by(ours) if ours else set()

    def value_at(self, sheet: str, at: Position) -> Any:
        """What a cell holds after evaluation."""
        return from_engine(self.book.get_value(sheet, at[0] + 1, at[1] + 1))[0][0]

    # The engine's copy

    def _sheet_copies(self) -> dict[str, bytes]:
        """The sheets with saved results cleared, since they would block the new ones, and formulas rewritten."""
        texts: dict[str, dict[Position, str | None]] = defaultdict(dict)
        for formula in self.layout.arrays:
            taken = self.layout.taken[formula.sheet.name]
            texts[formula.sheet.name] |= {at: None for at in formula.saved_area.cells() if at not in taken}
        for i, formula in enumerate(self.formulas):
            text = "0" if formula.frozen else self._translator.measured(formula)
            texts[formula.sheet.name][formula.at] = f"{_KEEP}({i},{text})"
        return {self.sheets.parts[name]: self.sheets[name].copy_with(own) for name, own in texts.items()}

    def _load(self, copies: dict[str, bytes]) -> Any:
        data = self.package.to_bytes(copies)
        require_memory(
            _MEMORY * len(data)
        )  # without it, the engine would end the process with no word of ours
        config = library.configuration(self.date1904, self.iteration)
        limits = dict.fromkeys(("max_input_bytes", "max_expanded_bytes", "max_part_bytes"), len(data))
        book = mends.prepared(formualizer.Workbook.from_bytes(data, config=config, load_limits=limits))
        # Python cannot see a circle that passes through the engine, and would never free it.
        own = weakref.proxy(self)
        book.register_function(_KEEP, partial(Engine._keep, own), volatile=bool(self.iteration))
        book.register_function(VISIBLE, self._translator.visible)
        book.register_function(elementwise.EACH, partial(elementwise.each, date1904=self.date1904))
        texts = (formula.for_engine or "" for formula in self.layout.arrays if formula.ours)
        for name in {name for text in texts for name in re.findall(r"OCTO_[^\W_]\w*(?=\()", text)}:
            book.register_function(name, partial(Engine._call, own, name))
        return book

    # What the engine calls back

    def _call(self, name: str, number: float, *values: Any) -> Table:
        formula, texts = self._translator.calls[int(number)]
        try:
            grids = [self._argument(formula.sheet.name, *given) for given in zip(texts, values, strict=True)]
        except InputError as error:
            formula.error = error.text
            return to_engine([[CellError(), error.text]])
        outcome = self._calling(name, *grids)
        formula.error = formula.error or outcome.error
        formula.warnings += outcome.warnings
        return to_engine(outcome.shown())

    def _argument(self, sheet: str, text: str, value: Any) -> Grid:
        """The cells of one argument. A table that many formulas read is cleaned once."""
        area, result = self.resolve(text, sheet), self._translator.passed.get((text, sheet))
        if not result and area and area.height * area.width > 1 and isinstance(value, dict):
            raise InputError(_("The range {range} is too large. Select only the table's cells.", range=text))
        whole = result and result.values
        if (known := self._read.get((text, area))) and known[0] == (whole or value):
            return known[1]
        origin = Origin(area.sheet, area.top, area.left, date1904=self.date1904) if area else None
        grid = Grid.of(whole or from_engine(value), text, origin)
        if area and area.height < LONG_ROWS and not self.iteration:
            self._read[text, area] = whole or value, grid
        return grid

    def _keep(self, number: float, value: Any) -> Any:
        """Note a formula's values, fitted to the room that it has, and give those that others must read."""
        formula = self.formulas[int(number)]
        values = formula.frozen or self.layout.place(formula, from_engine(value, 0.0))
        if self._precision:
            values = self._precision.shown(values, formula.sheet, formula.at)
        formula.found = values
        if self._seeding and formula.before is not None and not (formula.ours or formula.is_array):
            values = [[0.0 if isinstance(formula.before, CellError) else formula.before]]
        formula.values = values = formula.kept or values
        formula.error = None if formula.kept else formula.error
        spills = 1 < len(values) * len(values[0]) <= _MOST_SPILLED
        return to_engine(values) if spills else to_engine([values[0][:1]])[0][0]

    # Evaluation

    def evaluate(self) -> None:
        """Evaluate until the names have caught up with the results, and fill in every formula's values."""
        if not self.formulas:
            return
        copies = self._sheet_copies()
        large: dict[Area, Table] = {}
        for _round in range(_MAX_ROUNDS):
            try:
                self._evaluate_once(copies, large)
            except MemoryError:
                raise
            except Exception as error:  # formualizer raises several kinds
                if self._freeze_unreadable():
                    copies = self._sheet_copies()
                    continue
                raise InputError(
                    _("{file} cannot be recalculated ({reason}).", file=self.package.name, reason=str(error))
                ) from None
            typed = large
            large = {
                f.area: f.values for f in self.layout.arrays if f.area.height * f.area.width > _MOST_SPILLED
            }
            moved = self.names.follow(self.changes())
            if not moved and (large != typed or self._release_fed()):
                continue
            if not (moved or self._freeze_unknown()):
                self._find_stale()
                return
            copies = self._sheet_copies()
        raise ModelError(_("The results keep changing size, because their ranges depend on each other."))

    def _evaluate_once(self, copies: dict[str, bytes], large: dict[Area, Table]) -> None:
        self._read.clear()
        self.book = None  # its memory is free before the next is loaded
        self.book = self._load(copies)
        for area, (first, *rest) in large.items():
            self.book.set_values_batch(area.sheet, area.top + 1, area.left + 2, to_engine([first[1:]]))
            self.book.set_values_batch(area.sheet, area.top + 2, area.left + 1, to_engine(rest))
        # A circle starts from its saved values, as in a spreadsheet: a first pass puts them in the engine's cells.
        for seeding in (True, False) if self.iteration else (False,):
            self._seeding = seeding
            for formula in self.formulas:
                formula.values, formula.found, formula.error, formula.warnings = [], [], None, []
            self.book.evaluate_all()
        for formula in self.formulas:
            if not formula.values:  # it was never reached
                value, area = self.value_at(formula.sheet.name, formula.at), formula.saved_area
                formula.found = fitted([[0.0 if value is None else value]], area.height, area.width)
                formula.values = formula.kept or formula.found

    def _differs(self, formula: Formula) -> bool:
        """Whether a formula that keeps its saved values gives others, by more than its inputs' rounding."""
        if not formula.kept or agree(formula.kept, formula.found):
            return False
        areas = (area for area in inputs_of(formula, self.names) if area and area.sheet in self.sheets.parts)
        inputs = (
            self.value_at(area.sheet, at)
            for area in areas
            for at in area.sized(min(area.height, 20), min(area.width, 20)).cells()
        )
        slack = 1e-12 * max((abs(x) for x in inputs if type(x) is float), default=1.0)
        if self.iteration and self.book.last_cycle_telemetry().iterated_sccs:
            slack += self.iteration[1]
        return not agree(formula.kept, formula.found, slack)

    def _changed(self) -> list[Formula]:
        calculated = (f for f in self.formulas if not (f.kept or f.frozen))
        return [f for f in calculated if not agree(f.saved_values(), f.values)]

    def _release_fed(self) -> bool:
        """Calculate the formulas that a changed value feeds, and the tested ones that any OCTO_ result feeds."""
        differing = [f for f in self.formulas if f.kept and not agree(f.kept, f.found)]
        if not differing:
            return False
        vars(self).pop("_fed", None)  # results may have grown into other formulas' ranges
        changed = self._changed()
        fed = self._readers.fed_by(changed) if changed else set()
        for formula in fed | {formula for formula in self._fed if not formula.untested}:
            formula.kept = None
        return any(formula.kept is None for formula in differing)

    def _find_stale(self) -> None:
        """An untested formula that differs is more likely the engine's fault, unless the file shows other edits."""
        differing = list(filter(self._differs, self.formulas))
        edited = any(not f.untested for f in differing) or bool(
            differing
            and any(f.from_spreadsheet or f.listed or (f.ours and f.before) for f in self._changed())
        )
        for formula in differing:
            formula.stale = edited

    def _freeze_unreadable(self) -> bool:
        """Formulas that link to another workbook, or that the engine cannot parse, keep their saved values."""
        texts = ((f, f.for_engine or f.text) for f in self.formulas if not f.frozen)
        unreadable = [f for f, text in texts if re.search(r"\[\d+\]", text) or not library.parses(text)]
        for formula in unreadable:
            formula.freeze()
        return bool(unreadable)

    def _freeze_unknown(self) -> bool:
        """So do those that it cannot evaluate, unless our results feed them and may have changed."""
        unknown = [f for f in self.formulas if not (f.frozen or f.ours) and _is_beyond_the_engine(f)]
        unknown = [
            f for f in unknown if f.untested
        ] or unknown  # the others may only have inherited the error
        frozen = [f for f in unknown if f.kept or (f.before is not None and not self.uses_our_results(f))]
        for formula in frozen:
            formula.freeze()
        for formula in (formula for formula in unknown if not formula.frozen):
            formula.error = _("This formula cannot be recalculated here. Recalculate it in your spreadsheet.")
        return bool(frozen)


def _is_beyond_the_engine(formula: Formula) -> bool:
    """Whether it failed on a function that the engine lacks, such as a macro's, or on a circle that Excel allows."""
    first = formula.found[0][0]
    if first == CellError("#NAME?"):
        return any(map(library.lacks, re.findall(r"[A-Za-z_][\w.]*(?=\()", re.sub(TEXT, "", formula.text))))
    return first in (CellError("#NImpl"), CellError("#Error")) or (
        first == CellError("#Circ") and bool(formula.kept)
    )
