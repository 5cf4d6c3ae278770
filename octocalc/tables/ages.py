"""The class axis of a table: ages such as `5`, `age 5`, `a5` and `14+`, or weight classes."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from octocalc.messages import _
from octocalc.tables.grid import Grid
from octocalc.tables.numbers import as_number, looks_numeric
from octocalc.tables.time.years import is_year
from octocalc.tables.units import Unit, units_in
from octocalc.tables.words import key

MAX_AGES = 200
MAX_CLASSES = 2_000
_PREFIX = r"(?:(?:a|x|ages?|edad|age_group|age_class|groupe?|gp)_?)?"
_UNIT = r"(?:_?(?:m|mo|months?|mois|meses|y|yrs?|years?|ans?|g|wr|group))?"
_PLUS = r"(?:et_|and_|y_|or_|ou_)?(?:plus|p|over|older|mas|gp)"
_LABEL = re.compile(rf"{_PREFIX}(\d+){_UNIT}(_?{_PLUS})?")
_LIMIT = re.compile(
    r"[\[>≥]?\s*(\d+(?:[.,]\d+)?)\s*(?:(?:-|–|to|à|;)\s*(\d+(?:[.,]\d+)?)[\[\])]?)?\s*([a-z]*)\s*(\+?)"
)


@dataclass(frozen=True)
class Ages:
    """Class labels in rising order, and whether the last is written as a plus group."""

    values: tuple[float, ...]
    plus: bool = False
    falling: bool = field(default=False, compare=False)  # whether the user typed the oldest first
    units: tuple[Unit, ...] = field(default=(), compare=False)  # g or cm, if labels such as '12 mm' gave one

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
    if isinstance(cell, str):
        return _class_of(cell)
    return (cell, False) if type(cell) is float and cell >= 0 else None


@lru_cache(maxsize=4096)
def _class_of(text: str) -> tuple[float, bool] | None:
    if (number := as_number(text)) is not None:
        return (number, text.startswith("+")) if number >= 0 else None
    bare = re.sub(r"[¹²³⁴]|\s*[(\[].*[)\]]$|\b(?:et|and|y) ?\+$", "", text)  # a footnote, a unit or 'et +'
    if not (found := _LABEL.fullmatch(key(bare))):
        return None
    by_r = bool(re.fullmatch(r"X\d+\.", text))  # R's name for the column 5+
    return float(found[1]), bool(found[2]) or by_r or any(mark in text for mark in "+>≥")


def limit_of(cell: Any) -> tuple[float, bool, Unit | None] | None:
    """A weight or length class's lower limit, from a label such as 12, '12-14' or '0.5 kg'; in g or cm if it has a unit."""
    found = _LIMIT.fullmatch(cell.lower()) if isinstance(cell, str) and not looks_numeric(cell) else None
    if found and (low := as_number(found[1])) is not None and not is_year(cell):
        units = [unit for unit in units_in(found[3]) if unit.kind in ("mass", "length")]
        if (units or not found[3]) and (not found[2] or (as_number(found[2]) or 0) > low):
            plus = bool(found[4]) or cell[0] in ">≥"
            return (round(low * units[0].size, 9), plus, units[0]) if units else (low, plus, None)
    label = class_of(cell)
    return label and (*label, None)


def age_of(cell: Any) -> float | None:
    """A label's age. A year is never one."""
    found = class_of(cell)
    return found[0] if found and found[0] < 1000 else None


def is_plus_mark(cell: Any) -> bool:
    """Whether a label is ICES's name for the plus group, which follows the last true age."""
    return isinstance(cell, str) and bool(re.fullmatch(r"(?i)(\+|plus)[ _-]?(gp|grp|group)", cell))


def read_ages(grid: Grid, cells: Sequence[tuple[int, int]], weights: bool = False) -> Ages:
    """The labels in `cells`, which must all rise or all fall: by one at a time, unless they are `weights`."""
    labels: list[tuple[float, bool]] = []
    units: tuple[Unit, ...] = ()
    for r, c in cells:
        cell = grid.rows[r][c]
        label = (labels[-1][0] + 1, True) if labels and is_plus_mark(cell) else class_of(cell)
        if weights and (limit := limit_of(cell)):
            label = limit[:2]
            if limit[2] and not units:
                units = (
                    Unit(
                        limit[2].kind, "g" if limit[2].kind == "mass" else "cm", 1.0, where=grid.where(r, c)
                    ),
                )
        if label is None:
            grid.fail(r, c, _("'{text}' is not an age.", text=str(cell or "")))
        if labels and not weights and label[0] == labels[-1][0]:  # '<1' before 1, or '>9' after 9
            if str(cell).startswith(">"):
                label = label[0] + 1, True
            elif len(labels) == 1 and str(grid.rows[cells[0][0]][cells[0][1]]).startswith("<"):
                labels[0] = label[0] - 1, False
        labels.append(label)
    falling = len(labels) > 1 and all(a[0] > b[0] for a, b in zip(labels, labels[1:], strict=False))
    labels, cells = (labels[::-1], cells[::-1]) if falling else (labels, cells)
    if len(labels) > (MAX_CLASSES if weights else MAX_AGES):
        grid.refuse(_("there are more than 200 ages or 2,000 weight classes, which is the limit."))
    for (before, plus), (after, _plus), at in zip(labels, labels[1:], cells[1:], strict=False):
        if after <= before or plus:
            problem = _(
                "class {age:g} is repeated, out of order or after the plus group. "
                "Select one table, with its classes in rising order.",
                age=after,
            )
            grid.fail(*at, problem)
        if not weights and abs(after - before - 1) > 1e-9:
            problem = _(
                "age {age:g} is missing before this one. Ages go up by one period: add it, or clear a leftover header.",
                age=before + 1,
            )
            grid.fail(*at, problem)
    return Ages(tuple(value for value, _plus in labels), labels[-1][1], falling, units)


def age_range(text: str, ages: Ages) -> tuple[int, ...] | None:
    """The columns for 'ages 9-13', '9-13' or '9'; None unless both ends are among `ages`."""
    text = re.sub(r"(?i)^[aâ]ges?\s*", "", text)
    ends = [age_of(end.strip()) for end in re.split(r"\s*(?:-|–|:|\bto\b|\bà\b)\s*", text)]
    if len(ends) > 2 or not all(end in ages.values for end in ends):
        return None
    columns = [ages.values.index(end) for end in ends]
    return tuple(range(min(columns), max(columns) + 1))
