"""What Refresh must change in an open workbook.

The host saves a snapshot, the engine of `octocalc run` settles it, and the host copies the new layout. So the
rules of workbook/refit.py exist once, and nothing in the workbook changes until the whole answer is known.
"""

import re
from dataclasses import dataclass

from octocalc.messages import _, joined
from octocalc.tables.references import Area
from octocalc.workbook import refit
from octocalc.workbook.engine import Engine
from octocalc.workbook.formulas import bare_calls
from octocalc.workbook.package import Package

_SHOWN = 3  # failures in the report
_TEXT = r'"(?:[^"]|"")*"'
_REFERENCE = re.compile(rf"{_TEXT}|((?:'(?:[^']|'')+'|[^\s'\"!(),]+)!\$[A-Z]+\$\d+(?::\$[A-Z]+\$\d+)?)")


@dataclass(frozen=True)
class Plan:
    arrays: list[tuple[Area, Area]]  # every OCTO_ formula's present area, and the one that it needs
    names: list[tuple[str, str, Area]]  # each name that moves: its sheet or "", itself, and its new cells
    changes: list[tuple[Area, Area]]
    failures: dict[str, str]  # each message, with the first cell that gives it

    def follow(self, reference: Area) -> Area:
        """Where a chart's series goes."""
        return refit.follow_all(reference, self.changes)

    def follow_series(self, formula: str) -> str:
        """The same, for Excel's =SERIES(name, x, y, order)."""

        def moved(found: re.Match[str]) -> str:
            area = Area.parse(found[1] or "")
            return str(self.follow(area)) if area and self.follow(area) != area else found[0]

        return _REFERENCE.sub(moved, formula)

    def report(self) -> str:
        if not self.arrays:
            return _("This workbook has no OCTO_ formula to refresh.")
        done = _(
            "Refreshed. Formulas: {count}; results that changed size: {resized}.",
            count=len(self.arrays),
            resized=len(self.changes),
        )
        problems = [_("{cell}: {problem}", cell=cell, problem=text) for text, cell in self.failures.items()]
        return joined([done, *problems[:_SHOWN]], "\n\n")


def plan(snapshot: bytes, name: str) -> Plan:
    package = Package(snapshot, name)
    names = [(n, n.element.text) for n in package.names() if not n.name.startswith("_xlnm.")]
    engine = Engine(package)
    engine.evaluate()
    ours = [formula for formula in engine.formulas if formula.ours]
    failures: dict[str, str] = {}
    for formula in ours:
        if formula.error:
            failures.setdefault(formula.error, formula.address)
    moved = ((n, Area.parse(n.element.text or "")) for n, before in names if n.element.text != before)
    return Plan(
        [(formula.saved_area, formula.area) for formula in ours],
        [(n.scope, n.name, area) for n, area in moved if area],
        engine.changes(),
        failures,
    )


def reentered(formula: str) -> str:
    """An Excel formula with no link to another computer's add-in, and no @ to stop a result from spilling."""
    return re.sub(rf"({_TEXT})|@(?=OCTO_)", lambda found: found[1] or "", bare_calls(formula))
