"""References to Excel tables, such as Catches[#All] and Ages[[#This Row],[weight]], as plain areas."""

import re
from dataclasses import replace

from octocalc.recalc.package import MAIN, Element, Package
from octocalc.tables.references import Area

# A part in brackets, or a column's bare name after a comma.
_PART = re.compile(r"\[((?:'.|[^\[\]'])*)\]|,\s*([^\[\],:]+)")


class ExcelTables:
    def __init__(self, package: Package) -> None:
        self._tables: dict[str, tuple[Area, Element]] = {}
        for sheet, part in package.sheets().items():
            for table in map(package.xml, package.related(part, "table").values()):
                if area := Area.parse(table.get("ref", ""), sheet):
                    self._tables[table.get("displayName", "").casefold()] = area, table

    def resolve(self, reference: str, row: int) -> Area | None:
        """The area meant by a formula in that row, or None if this is no table's reference."""
        name, bracket, rest = reference.partition("[")
        if name.casefold() not in self._tables:
            return None
        whole, table = self._tables[name.casefold()]
        first = whole.top + int(table.get("headerRowCount", 1))
        last = whole.bottom - int(table.get("totalsRowCount", 0))
        spans = {
            "#all": (whole.top, whole.bottom),
            "#headers": (whole.top, whole.top),
            "#data": (first, last),
            "#totals": (whole.bottom, whole.bottom),
            "#this row": (row, row),
        }
        found = ((inside or bare.strip()).casefold() for inside, bare in _PART.findall(bracket + rest))
        parts = [part for part in found if part]
        rows = [r for part in parts for r in spans.get(part, ())] or [first, last]
        headers = [column.get("name").casefold() for column in table.iter(MAIN + "tableColumn")]
        wanted = [re.sub("'(.)", r"\1", part) for part in parts if part not in spans]
        if not set(wanted) <= set(headers):
            return None
        columns = [whole.left + headers.index(header) for header in wanted] or [whole.left, whole.right]
        return replace(whole, top=min(rows), bottom=max(rows), left=min(columns), right=max(columns))

    # Kept for the programs of version 0.1.

    def named_in(self, words: set[str]) -> bool:
        return not words.isdisjoint(self._tables)
