"""The class axis of a table: ages such as `5`, `age 5`, `a5` and `14+`, or weight classes."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from octocalc.messages import _
from octocalc.tables.grid import Grid
from octocalc.tables.numbers import as_number
from octocalc.tables.words import key

MAX_AGES = 200
MAX_CLASSES = 2_000
_PREFIX = r"(?:(?:a|x|ages?|edad|age_group|groupe?|gp)_?)?"
_UNIT = r"(?:_?(?:m|mo|months?|mois|meses|y|years?|ans?|g))?"
_LABEL = re.compile(_PREFIX + r"(\d+)" + _UNIT + r"(_?(?:et_|and_|y_)?(?:plus|p|over|mas|gp))?")


@dataclass(frozen=True)
class Ages:
    """Class labels in rising order, and whether the last is written as a plus group."""

    values: tuple[float, ...]
    plus: bool = False

    def __len__(self) -> int:
        return len(self.values)

    def labels(self) -> list[Any]:
        labels: list[Any] = [int(v) if v == int(v) else v for v in self.values]
        return [*labels[:-1], f"{labels[-1]}+"] if self.plus else labels

    def __str__(self) -> str:
        labels = self.labels()
        return f"{labels[0]}-{labels[-1]}"


def class_of(cell: Any) -> tuple[float, bool] | None:
    """A label's number, and whether it is marked as a plus group."""
    if (number := as_number(cell)) is not None:
        return (number, isinstance(cell, str) and cell.startswith("+")) if number >= 0 else None
    if not isinstance(cell, str) or not (found := _LABEL.fullmatch(key(cell))):
        return None
    return float(found[1]), bool(found[2]) or any(mark in cell for mark in "+>≥")


def age_of(cell: Any) -> float | None:
    """A label's age. A year is never one."""
    found = class_of(cell)
    return found[0] if found and found[0] < 1000 else None


def read_ages(grid: Grid, cells: Sequence[tuple[int, int]], weights: bool = False) -> Ages:
    """The labels in `cells`, which must rise: by one at a time, unless they are `weights`."""
    labels = []
    for r, c in cells:
        label = class_of(grid.rows[r][c])
        if label is None:
            grid.fail(r, c, _("'{text}' is not an age.", text=str(grid.rows[r][c] or "")))
        labels.append(label)
    if len(labels) > (MAX_CLASSES if weights else MAX_AGES):
        grid.refuse(_("there are more than 200 ages or 2,000 weight classes, which is the limit."))
    for (before, plus), (after, _plus), cell in zip(labels, labels[1:], cells[1:], strict=False):
        if after <= before or plus:
            problem = _(
                "class {age:g} is repeated, out of order or after the plus group. "
                "Select one table, with its classes in rising order.",
                age=after,
            )
            grid.fail(*cell, problem)
        if not weights and abs(after - before - 1) > 1e-9:
            problem = _(
                "age {age:g} is missing before this one. Ages go up by one period: add it, or clear a leftover header.",
                age=before + 1,
            )
            grid.fail(*cell, problem)
    return Ages(tuple(value for value, _plus in labels), labels[-1][1])


def age_range(text: str, ages: Ages) -> tuple[int, ...] | None:
    """The columns for 'ages 9-13', '9-13' or '9'; None unless both ends are among `ages`."""
    text = re.sub(r"(?i)^[aâ]ges?\s*", "", text)
    ends = [age_of(end.strip()) for end in re.split(r"\s*(?:-|–|:|\bto\b|\bà\b)\s*", text)]
    if len(ends) > 2 or not all(end in ages.values for end in ends):
        return None
    columns = [ages.values.index(end) for end in ends]
    return tuple(range(min(columns), max(columns) + 1))
