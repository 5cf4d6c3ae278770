"""The audited book, parsed and recalculated, with what reads what."""

from __future__ import annotations

import itertools
import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np

from octocalc.audit.read.book import Area, Book, Cell, CellError, Value, cells_of
from octocalc.audit.read.engine import CIRCULAR, Content, Engine, differ
from octocalc.audit.read.formulas import SLOT, Formula, Parser, is_opaque, is_trusted, render
from octocalc.recalc.forms import uses_octocalc

_STAND_IN = 0.43210987  # what an error cell counts as, so that the cells after it can still be checked
_MOST_CUTS = 60  # rounds of cutting, after which every cell still on a circle is cut
_MOST_HOLDS = 20  # rounds of holding what the engine fails on, each of which may uncover more
_LONGEST_CHAIN = 8
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


class Workspace:
    """Three views of each cell.

    `shown` is what the user sees: the saved value, or the calculated one where none was saved.
    `fresh` is what the formulas give now. `numbers` is for finding and checking the model: numbers typed as
    text are read, and errors are bridged, so that one fault does not hide the rest of its cohort.
    """

    def __init__(self, book: Book) -> None:
        self.book, self.parser = book, Parser(book)
        self._precedents: dict[Cell, tuple[Cell, ...]] = {}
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
        texts = book.formulas | {area[:3]: text for area, text in book.spills.items()}
        self.ours = {cell for cell, text in texts.items() if uses_octocalc(text)}
        # As saved by a program that had no add-in to calculate them.
        self.uncalculated = {c for c in self.ours if self.saved.get(c) in (None, CellError("#NAME?"))}
        live = {c: f for c, f in self.formulas.items() if not is_opaque(f.template) and c not in self.ours}
        self.held = texts.keys() - live.keys()  # formulas kept at their saved value
        contents: dict[Cell, Content] = {cell: CellError("#N/A") for cell in self.held & self.formulas.keys()}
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
        differing = [
            cell
            for cell in self.formulas
            if cell in self.saved and differ(self.fresh[cell], self.saved[cell])
        ]
        # What these give depends on the user's language.
        self.reads_text = {c for c in differing if self.text_numbers.keys() & self.formulas[c].cells}
        for _ in range(_MOST_HOLDS):
            beyond = self._beyond_the_engine()
            if not beyond:
                break
            self.held |= beyond
            self.engine.set({cell: self.saved.get(cell, CellError("#N/A")) for cell in beyond})
            self.fresh = self._read()

    def _beyond_the_engine(self) -> set[Cell]:
        """Formulas where a difference from the saved value starts, and may be our engine's fault."""
        fresh, saved = self.fresh, self.saved
        failed = {cell for cell in self.formulas if isinstance(fresh[cell], CellError)}
        differing = {c for c in self.formulas if c in saved and differ(fresh[c], saved[c])} - self.held
        found = {
            cell for cell in differing if self.book.rounds or not is_trusted(self.formulas[cell].template)
        }
        for cell in failed - self.held - self.looped - self.reads_text:
            formula, sources = self.formulas[cell], self.precedents(cell)
            if isinstance(saved.get(cell), CellError) or "#" in formula.template:
                continue
            on_ranges = len(formula.cells) < len(formula.areas) and fresh[cell] == CellError("#VALUE!")
            doubted = cell in saved or on_ranges or not is_trusted(formula.template)
            if doubted and not any(isinstance(fresh.get(source), CellError) for source in sources):
                found.add(cell)
        return found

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

    @cached_property
    def names(self) -> dict[Area, str]:
        """The defined name of each range that has one."""
        found = {}
        for (scope, name), text in self.book.names.items():
            if not name.startswith(("solver_", "_xlnm")):
                formula = self.parser.parse(f"SUM({text})", (scope or 0, 0, 0))
                if formula.template == f"SUM({SLOT})":
                    found[formula.areas[0]] = name
        return found

    def precedents(self, cell: Cell) -> tuple[Cell, ...]:
        """Every cell that the formula reads. Of a very large range, only the start."""
        if cell not in self._precedents:
            areas = self.formulas[cell].areas if cell in self.formulas else ()
            self._precedents[cell] = tuple(source for area in areas for source in _start_of(area))
        return self._precedents[cell]

    def upstream(self, cells: Iterable[Cell], depth: int | None = None) -> set[Cell]:
        """What `cells` read, `depth` formulas back or to the end."""
        return _walk(cells, self.precedents, depth)

    def downstream(self, cells: Iterable[Cell], depth: int | None = None) -> set[Cell]:
        """What reads `cells`, `depth` formulas on or to the end."""
        return _walk(cells, self.dependents, depth)

    def dependents(self, cell: Cell) -> list[Cell]:
        """The formulas that read the cell, by itself or in a range."""
        ranged = (reader for area in self._covering.get(cell, ()) for reader in self.range_readers[area])
        return [*self.readers.get(cell, ()), *ranged]

    @cached_property
    def _covering(self) -> dict[Cell, list[Area]]:
        covering = defaultdict(list)
        for area in self.range_readers:
            for cell in _start_of(area):
                covering[cell].append(area)
        return dict(covering)

    def source(self, cell: Cell) -> Cell:
        """The cell that a chain of bare links leads to: the cell itself where it is no link."""
        for _ in range(_LONGEST_CHAIN):
            formula = self.formulas.get(cell)
            if not formula or formula.template != SLOT or not formula.cells:
                break
            cell = formula.cells[0]
        return cell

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


def _start_of(area: Area) -> list[Cell]:
    sheet, top, left, bottom, right = area
    return cells_of((sheet, top, left, min(bottom, top + 10_000 // (right - left + 1)), right))


def _walk(cells: Iterable[Cell], links: Callable[[Cell], Iterable[Cell]], depth: int | None) -> set[Cell]:
    found: set[Cell] = set()
    for _ in itertools.count() if depth is None else range(depth):
        cells = {other for cell in cells for other in links(cell)} - found
        if not cells:
            break
        found |= cells
    return found


def as_number(text: str) -> float | None:
    """The number that a text spells, with a decimal point or comma and any thousands separator."""
    bare = re.sub(r"[\s']", "", text) if not re.search(r"\d\s+(?!\d{3}(\D|$))\d", text) else text
    if bare.count(",") > 1 or ("," in bare and "." in bare and bare.rfind(",") < bare.rfind(".")):
        bare = bare.replace(",", "")
    elif "," in bare:
        bare = bare.replace(".", "").replace(",", ".")
    return float(bare) if _NUMBER.fullmatch(bare) and abs(float(bare)) < 1e300 else None
