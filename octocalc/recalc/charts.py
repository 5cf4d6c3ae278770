"""Keeping a file's charts on the results that they plot."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from lxml import etree

from octocalc.recalc.cells import Position
from octocalc.recalc.package import Element, Package
from octocalc.recalc.refit import follow_all
from octocalc.recalc.saved import Formula
from octocalc.tables.grid import show
from octocalc.tables.references import Area

_CHART = "{http://schemas.openxmlformats.org/drawingml/2006/chart}"
_CACHES = {_CHART + "numRef": _CHART + "numCache", _CHART + "strRef": _CHART + "strCache"}
_MOST_POINTS = 32_000  # a longer series is a whole column, and is left for the spreadsheet to fill


def update_charts(
    package: Package,
    results: Sequence[Formula],
    changes: Sequence[tuple[Area, Area]],
    value_at: Callable[[str, Position], Any] | None = None,
) -> None:
    """Move the series that point into resized results. Those that plot `results` save what `value_at` gives."""
    parts = [part for part in package.parts if "/charts/chart" in part and part.endswith(".xml")]
    written: dict[str, set[Area]] = defaultdict(set)
    for result in results if parts else ():
        written[result.sheet.name] |= {result.area, result.saved_area}
    for part in parts:
        for reference in package.xml(part).iter(_CHART + "f"):
            if not (area := Area.parse(reference.text or "")):
                continue
            if (moved := follow_all(area, changes)) != area:
                reference.text = str(moved)
                package.touch(part)
            plotted = any(moved.meets(cells) or area.meets(cells) for cells in written[moved.sheet])
            if value_at and plotted and moved.height * moved.width <= _MOST_POINTS:
                _renew(reference.getparent(), [value_at(moved.sheet, at) for at in moved.cells()])
                package.touch(part)


def _renew(holder: Element, values: list) -> None:
    cache = holder.find(_CACHES[holder.tag]) if holder.tag in _CACHES else None
    if cache is None:
        return
    numeric = holder.tag == _CHART + "numRef"
    for child in [child for child in cache if child.tag != _CHART + "formatCode"]:
        cache.remove(child)
    etree.SubElement(cache, _CHART + "ptCount", val=str(len(values)))
    for i, value in enumerate(values):
        if isinstance(value, int | float) or (isinstance(value, str) and not numeric):
            point = etree.SubElement(cache, _CHART + "pt", idx=str(i))
            etree.SubElement(point, _CHART + "v").text = show(value)
