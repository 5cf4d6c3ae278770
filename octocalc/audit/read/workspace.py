"""The audited book, parsed and recalculated, with what reads what."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from octocalc.audit.read.book import Area, Book, Cell, CellError, Value, cells_of
from octocalc.audit.read.engine import CIRCULAR, Content, Engine, differ
from octocalc.audit.read.formulas import Formula, Parser, is_opaque, is_trusted, render

_STAND_IN = 0.43210987  # what an error cell counts as, so that the cells after it can still be checked
_MOST_CUTS = 60  # rounds of cutting, after which every cell still on a circle is cut
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


class Workspace:
    """Three views of each cell.

    `shown` is what the user sees: the saved value, or the calculated one where none was saved.
    `fresh` is what the formulas give now. `numbers` is for finding and checking the model: numbers typed as
    text are read, and errors are bridged, so that one fault does not hide the rest of its cohort.
    """

    def __init__(self, book: Book) -> None:
        self.book, self.parser = book, Parser(book)
        self.formulas = {cell: self.parser.parse(text, cell) for cell, text in book.formulas.items()}
        results = [book.saved[cell] for cell in self.formulas if cell in book.saved]
        self.has_saved_results = any(value != 0 for value in results)  # some programs save 0 for every result
        self.saved = {c: v for c, v in book.saved.items() if self.has_saved_results or c not in self.formulas}
        self.text_numbers = {
            cell: number
            for cell, value in self.saved.items()
            if isinstance(value, str)
            and cell not in self.formulas
            and (number := as_number(value)) is not None
        }
        live = {cell: formula for cell, formula in self.formulas.items() if not is_opaque(formula.template)}
        self.held = self.formulas.keys() - live.keys()  # formulas kept at their saved value
        contents: dict[Cell, Content] = {cell: CellError("#N/A") for cell in self.held}
        self.engine = Engine(len(book.sheets), contents | self.saved | live)
        self.fresh = self._read()
        self._hold_what_cannot_be_calculated()
        self.shown = self.fresh | self.saved
        self.bridges: dict[Cell, Content] = dict(self.text_numbers)
        self.numbers, self.unknown = self._working_values()

    def _read(self) -> dict[Cell, Value]:
        values = zip(self.formulas, self.engine.values(self.formulas), strict=True)
        return self.saved | {cell: 0.0 if value is None else value for cell, value in values}

    def _hold_what_cannot_be_calculated(self) -> None:
        self.looped, cuts = self._circles({cell for cell in self.formulas if self.fresh[cell] == CIRCULAR})
        if cuts:
            self.engine.circular = {cell: self.formulas[cell] for cell in sorted(cuts)}
            self.engine.set({c: x if type(x := self.saved.get(c)) is float else _STAND_IN for c in cuts})
            if not all(type(self.saved.get(cell)) is float for cell in cuts):
                self.engine.settle()
            self.fresh = self._read()
        doubtful = {
            cell: self.saved[cell]
            for cell, formula in self.formulas.items()
            if cell in self.saved and differ(self.fresh[cell], self.saved[cell])
            if not is_trusted(formula.template) or any(a in self.text_numbers for a in formula.cells)
        }
        untrusted = {cell: v for cell, v in doubtful.items() if not is_trusted(self.formulas[cell].template)}
        self.held |= untrusted.keys()
        self.reads_text = doubtful.keys() - untrusted.keys()  # what these give depends on the user's language
        if untrusted:
            self.engine.set(untrusted)
            self.fresh = self._read()

    def _circles(self, suspects: set[Cell]) -> tuple[set[Cell], set[Cell]]:
        """Those of `suspects` that lie on a circle of references, and a few of them that cut every circle."""
        if not suspects:
            return set(), set()
        from scipy.sparse import coo_array, csgraph

        # The simplest formulas first: a terminal F rather than a step of the model.
        cells = sorted(suspects, key=lambda cell: (len(self.formulas[cell].cells), cell))
        index = {cell: i for i, cell in enumerate(cells)}
        edges = np.array([(i, index[p]) for c, i in index.items() for p in self.precedents(c) if p in index])
        looped: set[Cell] = set()
        cuts: set[Cell] = set()
        for attempt in range(_MOST_CUTS + 1 if len(edges) else 0):
            graph = coo_array((np.ones(len(edges)), edges.T), shape=(len(index),) * 2)
            label = csgraph.connected_components(graph, connection="strong")[1]
            edges = edges[label[edges[:, 0]] == label[edges[:, 1]]]
            if not len(edges):
                break
            members = np.unique(edges)
            looped.update(cells[i] for i in members)
            if attempt < _MOST_CUTS:
                members = members[np.unique(label[members], return_index=True)[1]]
            cuts.update(cells[i] for i in members)
            edges = edges[~np.isin(edges[:, 0], members)]
        return looped or suspects, cuts or suspects

    def _working_values(self) -> tuple[dict[Cell, float], set[Cell]]:
        values = self.fresh
        if self.bridges:
            self.engine.set(self.bridges)
            if any(isinstance(self.saved.get(cell), CellError) for cell in self.engine.circular):
                self.engine.settle()
            values = self._read() | self.text_numbers
        errors = [cell for cell, value in values.items() if isinstance(value, CellError)]
        if errors:
            for cell in errors:
                formula = self.engine.contents[cell]
                self.bridges[cell] = _STAND_IN
                if isinstance(formula, Formula):
                    self.bridges[cell] = formula._replace(template=f"IFERROR({formula.template},{_STAND_IN})")
            with self.engine.trying({cell: self.bridges[cell] for cell in errors}):
                values = self._read() | self.text_numbers
            values |= {cell: _STAND_IN for cell in errors if cell not in self.formulas}
        numbers = {cell: value for cell, value in values.items() if type(value) is float}
        return numbers, {cell for cell in errors if numbers.get(cell) == _STAND_IN}

    @cached_property
    def readers(self) -> dict[Cell, list[Cell]]:
        """The formulas that refer to a cell by itself."""
        readers = defaultdict(list)
        for cell, formula in self.formulas.items():
            for source in set(formula.cells):
                readers[source].append(cell)
        return dict(readers)

    @cached_property
    def range_readers(self) -> dict[Area, list[Cell]]:
        """The formulas that refer to each range."""
        readers = defaultdict(list)
        for cell, formula in self.formulas.items():
            for area in formula.areas:
                if area[1:3] != area[3:]:
                    readers[area].append(cell)
        return dict(readers)

    def precedents(self, cell: Cell) -> Iterator[Cell]:
        """Every cell that the formula reads. Of a very large range, only the start."""
        for sheet, top, left, bottom, right in self.formulas[cell].areas if cell in self.formulas else ():
            yield from cells_of((sheet, top, left, min(bottom, top + 10_000 // (right - left + 1)), right))

    def upstream(self, cells: Iterable[Cell], depth: int) -> set[Cell]:
        """What `cells` read, `depth` formulas back."""
        found: set[Cell] = set()
        for _ in range(depth):
            cells = {source for cell in cells for source in self.precedents(cell)} - found
            found |= cells
        return found

    def is_typed(self, cell: Cell) -> bool:
        """Whether the cell holds a constant."""
        return cell in self.saved and cell not in self.formulas and cell not in self.book.filled

    def text(self, cell: Cell) -> str | None:
        """The cell's words, if it holds any."""
        value = self.shown.get(cell)
        return value if isinstance(value, str) and cell not in self.text_numbers else None

    def written(self, formula: Formula, cell: Cell) -> str:
        """The formula as the user would type it in `cell`."""
        return render(formula, self.book.sheets, cell[0])


def as_number(text: str) -> float | None:
    """The number that a text spells, with a decimal point or comma and any thousands separator."""
    bare = re.sub(r"[\s']", "", text) if not re.search(r"\d\s+(?!\d{3}(\D|$))\d", text) else text
    if bare.count(",") > 1 or ("," in bare and "." in bare and bare.rfind(",") < bare.rfind(".")):
        bare = bare.replace(",", "")
    elif "," in bare:
        bare = bare.replace(".", "").replace(",", ".")
    return float(bare) if _NUMBER.fullmatch(bare) and abs(float(bare)) < 1e300 else None
