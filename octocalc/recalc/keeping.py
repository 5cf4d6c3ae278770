"""Which ordinary formulas keep the value that a spreadsheet saved.

Excel and LibreOffice calculate better than our engine, so their value stays unless an OCTO_ result feeds the
formula. The engine still calculates it, from the saved values of its inputs, to tell whether it is stale.

A value that we calculated ourselves is no spreadsheet's. Each sheet lists such cells in an XML comment, which any
spreadsheet drops as it saves its own values.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from lxml import etree

from octocalc.recalc.cells import Cells, Position
from octocalc.recalc.formulas import references
from octocalc.recalc.names import Names
from octocalc.recalc.package import Package
from octocalc.recalc.saved import Formula
from octocalc.tables.grid import CellError, Table
from octocalc.tables.references import LAST_COLUMN, LAST_ROW, Area

_LISTED = "calculated by octocalc:"
_XLSXWRITER = "4505"  # the build of Excel that it claims to be


def choose_kept(package: Package, formulas: Sequence[Formula], is_template: bool) -> None:
    """Set `kept` on the formulas that hold a spreadsheet's value."""
    # A library that cannot calculate saves a 0 with each formula.
    zeros = package.flag("calcPr", "fullCalcOnLoad") or (
        package.setting("fileVersion", "rupBuild") == _XLSXWRITER and not any(f.before for f in formulas)
    )
    listed = {sheet: _listed(sheet) for sheet in {formula.sheet for formula in formulas}}
    for formula in (formula for formula in formulas if not formula.ours):
        own, saved = listed[formula.sheet], formula.saved_values()
        first, *others = (value for row in saved for value in row)
        unsaved = None in (first, *others) or (
            zeros and all(v == 0 and v is not False for v in others or [first])
        )
        formula.listed = formula.at in (own or ())
        formula.from_spreadsheet = not (unsaved or formula.listed)
        follows_edits = is_template and own is None and not formula.untested
        if formula.from_spreadsheet and not follows_edits:
            formula.kept = saved


def _comments(sheet: Cells) -> list[Any]:
    return [c for c in sheet.root.iterchildren(etree.Comment) if c.text.startswith(_LISTED)]


def _listed(sheet: Cells) -> set[Position] | None:
    for comment in _comments(sheet):
        areas = filter(None, map(Area.parse, comment.text.removeprefix(_LISTED).split()))
        return {at for area in areas if area.width == 1 for at in area.cells()}
    return None


def list_calculated(formulas: Iterable[Formula]) -> None:
    """Note in their sheets that these ordinary formulas hold our values."""
    runs: dict[Cells, list[Area]] = defaultdict(list)
    for formula in sorted(formulas, key=lambda formula: formula.at[::-1]):
        areas, (r, c) = runs[formula.sheet], formula.at
        top = areas.pop().top if areas and (areas[-1].bottom + 1, areas[-1].left) == (r, c) else r
        areas.append(Area("", top, c, r, c))
    for sheet, areas in runs.items():
        for comment in _comments(sheet):
            sheet.root.remove(comment)
        sheet.root.append(etree.Comment(" ".join([_LISTED, *(area.a1() for area in areas)])))
        sheet.package.touch(sheet.part)


def agree(saved: Table, found: Table, slack: float = 0.0) -> bool:
    """Whether two results are the same, but for rounding, the kind of an error and `slack`."""

    def same(a: Any, b: Any) -> bool:
        if isinstance(a, int | float) and isinstance(b, int | float):
            return math.isclose(a, b, rel_tol=1e-9, abs_tol=slack)
        return a == b or type(a) is type(b) is CellError

    return saved == found or (
        (len(saved), len(saved[0])) == (len(found), len(found[0]))
        and all(all(map(same, *rows)) for rows in zip(saved, found, strict=True))
    )


def inputs_of(formula: Formula, names: Names) -> Iterator[Area | None]:
    """The cells that a formula may read. None stands for any."""
    text = formula.for_engine or ""
    for reference in references(text):
        area = names.resolve(reference, formula.sheet.name)
        if area and re.search(r"OFFSET\(|\):|:[A-Z]+\(", text):
            area = Area(area.sheet, 0, 0, LAST_ROW, LAST_COLUMN)
        if area or "!" in reference and not reference.startswith("["):
            yield area
    for written in re.findall(r'INDIRECT\((?:"([^"]*)"\))?', text):
        yield names.resolve(written, formula.sheet.name)


class Readers:
    """The formulas that read each cell."""

    def __init__(self, formulas: Iterable[Formula], names: Names) -> None:
        self._of: dict[Area | None, list[Formula]] = defaultdict(list)
        for formula in formulas:
            for area in inputs_of(formula, names):
                self._of[area and _folded(area)].append(formula)
        ranges: dict[str, list[Area]] = defaultdict(list)
        for area in self._of:
            if area and area.height * area.width > 1:
                ranges[area.sheet].append(area)
        self._ranges = {
            sheet: (areas, np.array([(a.top, a.left, -a.bottom, -a.right) for a in areas]))
            for sheet, areas in ranges.items()
        }

    def fed_by(self, sources: Iterable[Formula]) -> set[Formula]:
        """The formulas that these feed, directly or through others."""
        fed: set[Formula] = set()
        unread, waiting = dict(self._of), list(sources)
        while waiting:
            for area in self._meeting(waiting.pop()):
                new = [formula for formula in unread.pop(area, ()) if formula not in fed]
                fed.update(new)
                waiting += new
        return fed

    def _meeting(self, formula: Formula) -> Iterator[Area | None]:
        yield None
        for area in map(_folded, {formula.saved_area, formula.area}):
            yield from (Area(area.sheet, *at, *at) for at in area.cells())
            if area.sheet in self._ranges:
                areas, edges = self._ranges[area.sheet]
                meets = (edges <= (area.bottom, area.right, -area.top, -area.left)).all(axis=1)
                yield from (areas[i] for i in np.flatnonzero(meets))


def _folded(area: Area) -> Area:
    return Area(area.sheet.casefold(), area.top, area.left, area.bottom, area.right)
