"""Keeping a file's charts on the results that they plot."""

from collections.abc import Sequence

from lxml import etree

from octocalc.recalc.package import Element, Package
from octocalc.recalc.refit import follow_all
from octocalc.recalc.saved import Formula
from octocalc.tables.grid import show
from octocalc.tables.references import Area

_CHART = "{http://schemas.openxmlformats.org/drawingml/2006/chart}"


def update_charts(package: Package, results: Sequence[Formula], changes: Sequence[tuple[Area, Area]]) -> None:
    """Move the series that point into resized results, and renew the values that the chart has saved."""
    for part in package.parts:
        if "/charts/chart" not in part or not part.endswith(".xml"):
            continue
        for reference in package.xml(part).iter(_CHART + "f"):
            if not (area := Area.parse(reference.text or "")):
                continue
            if (moved := follow_all(area, changes)) != area:
                reference.text = str(moved)
                package.touch(part)
            for result in results:
                if moved.within(result.area):
                    top, left = result.at
                    _renew(
                        reference.getparent(), [result.values[r - top][c - left] for r, c in moved.cells()]
                    )
                    package.touch(part)


def _renew(holder: Element, values: list) -> None:
    numeric = holder.tag == _CHART + "numRef"
    cache = holder.find(_CHART + ("numCache" if numeric else "strCache"))
    if cache is None:
        return
    for child in [child for child in cache if child.tag != _CHART + "formatCode"]:
        cache.remove(child)
    etree.SubElement(cache, _CHART + "ptCount", val=str(len(values)))
    for i, value in enumerate(values):
        if isinstance(value, int | float) or (isinstance(value, str) and not numeric):
            etree.SubElement(etree.SubElement(cache, _CHART + "pt", idx=str(i)), _CHART + "v").text = show(
                value
            )
