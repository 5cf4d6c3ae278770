"""What is fished in the years to come: a catch, an effort, or a multiple of the last year's F."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from octocalc.messages import _
from octocalc.tables.grid import Grid
from octocalc.tables.records import read_records

KINDS = ("catch", "effort", "f_multiplier")


@dataclass(frozen=True)
class Step:
    """Holds from `year` until the scenario's next step."""

    year: float
    kind: str
    value: float


def read_scenarios(grid: Grid, first_year: float) -> dict[str, list[Step]]:
    """Each scenario's steps, in order. Rows with a year, and the same name or none, make one scenario."""
    records = read_records(grid, [], ["name", "year", *KINDS], {"name": ("scenario", "label")})
    values = np.column_stack([records.numbers(kind, np.nan, low=0) for kind in KINDS])
    years, found = records.numbers("year", np.nan, first_year, first_year + 100), dict[str, list[Step]]()
    for i, (name, year, row) in enumerate(zip(records.texts("name", ""), years, values, strict=True)):
        given = np.flatnonzero(np.isfinite(row))
        if len(given) != 1:
            records.fail(
                i, next(iter(records.columns)), _("give each row one of catch, effort and f_multiplier.")
            )
        step = Step(first_year if np.isnan(year) else year, KINDS[given[0]], row[given[0]])
        if step.kind == "f_multiplier" and step.value > 10:
            records.fail(i, step.kind, _("this multiplies F. For 80% of today's, write 0.8."))
        name = name or (_in_words(step) if np.isnan(year) else _("By year"))
        if any(other.year == step.year for other in found.setdefault(name, [])):
            problem = _("this scenario has another row for the same year. Give each its own name or year.")
            records.fail(i, step.kind, problem)
        found[name].append(step)
    return {name: sorted(steps, key=lambda step: step.year) for name, steps in found.items()}


def _in_words(step: Step) -> str:
    return {
        "catch": _("Catch of {value:,.6g}", value=step.value),
        "effort": _("Effort of {value:,.6g}", value=step.value),
        "f_multiplier": _("F × {value:g}", value=step.value),
    }[step.kind]
