"""What Refresh must change in an open workbook.

The host saves a snapshot, the engine of `octocalc run` settles it, and the host copies the new layout. So the
rules of workbook/refit.py exist once, and nothing in the workbook changes until the whole answer is known.
"""

import math
import re
from dataclasses import dataclass

from octocalc.messages import _, joined
from octocalc.recalc import refit
from octocalc.recalc.engine import Engine
from octocalc.recalc.formulas import bare_calls
from octocalc.recalc.package import Package
from octocalc.tables.grid import CellError
from octocalc.tables.references import Area

_SHOWN = 3  # failures in the report
_TEXT = r'"(?:[^"]|"")*"'
_COMPARES = re.compile(r"=|<>|IFS?\(|LOOKUP\(|MATCH\(")
_REFERENCE = re.compile(rf"{_TEXT}|((?:'(?:[^']|'')+'|[^\s'\"!(),]+)!\$[A-Z]+\$\d+(?::\$[A-Z]+\$\d+)?)")


@dataclass(frozen=True)
class Plan:
    arrays: list[tuple[Area, Area]]  # every OCTO_ formula's present area, and the one that it needs
    names: list[tuple[str, str, Area]]  # each name that moves: its sheet or "", itself, and its new cells
    changes: list[tuple[Area, Area]]
    failures: dict[str, str]  # each message, with the first cell that gives it
    disputed: list[str]  # ordinary formulas whose value in the host is not ours, where no size has changed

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


def plan(snapshot: bytes, name: str, dispute: bool = False) -> Plan:
    """With `dispute`, the host's values of ordinary formulas are checked against ours."""
    package = Package(snapshot, name)
    names = [(n, n.element.text) for n in package.names() if not n.name.startswith("_xlnm.")]
    engine = Engine(package)
    engine.evaluate()
    ours = [formula for formula in engine.formulas if formula.ours]
    failures: dict[str, str] = {}
    for formula in ours:
        if formula.error:
            failures.setdefault(formula.error, formula.address)
    moved = [(n, Area.parse(n.element.text or "")) for n, before in names if n.element.text != before]
    changes = engine.changes()
    settled = not (changes or failures or moved)
    return Plan(
        [(formula.saved_area, formula.area) for formula in ours],
        [(n.scope, n.name, area) for n, area in moved if area],
        changes,
        failures,
        _disputed(engine) if dispute and settled else [],
    )


def _disputed(engine: Engine) -> list[str]:
    def agree(saved: object, ours: object) -> bool:
        if isinstance(saved, int | float) and isinstance(ours, int | float):
            return math.isclose(saved, ours, rel_tol=1e-6, abs_tol=1e-9)
        return (saved or "") == (ours or "") or isinstance(ours, CellError)

    comparing = (f for f in engine.formulas if not f.ours and _COMPARES.search(f.text))
    return [
        f.address for f in comparing if not agree(f.before, f.values[0][0]) and engine.uses_our_results(f)
    ]


def reentered(formula: str) -> str:
    """An Excel formula with no link to another computer's add-in, and no @ to stop a result from spilling."""
    return re.sub(rf"({_TEXT})|@(?=OCTO_)", lambda found: found[1] or "", bare_calls(formula))
