"""Pandas objects to tables, and back."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from octocalc.tables.age_table import AgeTable
from octocalc.tables.ages import MAX_AGES, Ages, class_of
from octocalc.tables.formats.sources import read_source
from octocalc.tables.grid import Grid, Table
from octocalc.tables.layouts import find_layout
from octocalc.tables.time.calendar import year_of
from octocalc.tables.time.periods import MAX_PERIODS, Periods, role_of


def to_age_table(frame: Any) -> AgeTable | None:
    """A DataFrame's own array, where it is plainly periods by ages or the reverse. Any other needs the reader."""
    if not isinstance(frame, pd.DataFrame):
        return None
    values = frame.to_numpy()
    if values.dtype.kind not in "fiu" or not values.size or not (values.min() >= 0 and values.max() < np.inf):
        return None
    for transposed, (down, across) in enumerate((frame.axes, frame.axes[::-1])):
        if (periods := _periods(down)) and (ages := _ages(across)):
            return AgeTable(
                (values.T if transposed else values).astype(float), periods, ages, bool(transposed)
            )
    return None


def _periods(labels: pd.Index) -> Periods | None:
    if len(labels) > MAX_PERIODS or any(
        n not in (None, r) for n, r in zip(labels.names, ("year", "month"), strict=False)
    ):
        return None
    found = labels.tolist()
    if labels.nlevels == 1:
        steps, index = 1, [int(x) if isinstance(x, str) and x.isdecimal() else x for x in found]
    elif labels.nlevels == 2 and all(type(year) is int and month in range(1, 13) for year, month in found):
        steps, index = 12, [12 * year + month - 1 for year, month in found]
    else:
        return None
    first = index[0]
    if (
        type(first) is not int
        or not year_of(str(first // steps))
        or index != list(range(first, first + len(index)))
    ):
        return None
    # Four steps with no name could be quarters.
    return Periods(tuple(index), steps) if steps == 1 or len(index) > 4 else None


def _ages(labels: pd.Index) -> Ages | None:
    found = [
        class_of(x if isinstance(x, str) else float(x)) if isinstance(x, str | int) else None
        for x in labels.tolist()
    ]
    if labels.name not in (None, "age") or len(found) > MAX_AGES or not found[0] or not found[-1]:
        return None
    first, plus = found[0][0], found[-1][1]
    ages = tuple(first + i for i in range(len(found)))
    expected = [(age, plus and age == ages[-1]) for age in ages]
    return Ages(ages, plus) if found == expected and first < 100 else None


def unlabelled(frame: pd.DataFrame) -> bool:
    plain = isinstance(frame.index, pd.RangeIndex) and frame.index.name is None and frame.index.start == 0
    return plain and not any(isinstance(c, str) and not any(map(str.isdigit, c)) for c in frame.columns)


def to_cells(value: Any, name: str) -> Any:
    """A Python value as rows of cells, with an index as label columns."""
    if isinstance(value, Path):
        return read_source(value)
    if isinstance(value, Mapping):
        value = pd.DataFrame(value) if any(np.ndim(v) for v in value.values()) else pd.Series(value)
    if (
        isinstance(value, np.ndarray)
        and value.ndim == 2
        and name in ("catch", "n", "f")
        and min(value.shape) > 1
    ):
        value = pd.DataFrame(value)
    if isinstance(value, pd.Series):
        if isinstance(value.index, pd.RangeIndex) and value.index.start == 0 and value.index.name is None:
            return value.tolist()
        by_age = value.index.nlevels == 1 and name != "f_oldest" and not _is_time(value.index)
        named = all(isinstance(label, str) and not label[:1].isdigit() for label in value.index)
        label = value.index.name or ("name" if named else "age" if by_age else None)
        value = value.to_frame("value" if named else name)
        value = value.rename_axis(label) if value.index.nlevels == 1 else value
    if not isinstance(value, pd.DataFrame):
        return value
    if value.columns.nlevels > 1 or isinstance(value.columns, pd.DatetimeIndex | pd.PeriodIndex):
        return [list(column) for column in zip(*to_cells(value.T, name), strict=True)]
    array = value.to_numpy()
    rows = (
        array if array.dtype.kind == "f" else value.astype(object).where(value.notna(), None).to_numpy()
    ).tolist()
    header, index = list(value.columns), value.index
    words = [c for c in header if isinstance(c, str) and not any(map(str.isdigit, c))]
    unnamed = index.nlevels == 1 and index.name is None
    if unnamed and (
        any(map(role_of, words)) or words and pd.api.types.is_integer_dtype(index) and not _is_time(index)
    ):
        return [header, *rows]
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    guess = (
        ["year", "month"]
        if index.nlevels == 2
        else ["age" if all(map(year_of, map(str, header))) else "date"]
    )
    names = [given or default for given, default in zip(index.names, guess * index.nlevels, strict=False)]
    labels = [list(label) if isinstance(label, tuple) else [label] for label in index]
    return [[*names, *header], *(label + row for label, row in zip(labels, rows, strict=True))]


def _is_time(index: pd.Index) -> bool:
    return isinstance(index, pd.DatetimeIndex | pd.PeriodIndex) or all(map(year_of, map(str, index)))


def to_frame(table: Table) -> Any:
    """A result as a DataFrame, or as a Series if it is rows of name and value."""
    header = [int(cell) if isinstance(cell, float) and cell.is_integer() else cell for cell in table[0]]
    rows = [[np.nan if cell == "" else cell for cell in row] for row in table[1:]]
    frame = pd.DataFrame(rows, columns=header)
    if header in (["name", "value"], ["nom", "valeur"]):
        return frame.set_index(header[0])[header[1]]
    for column in ("year", "fishing_year", "month", "quarter", "scenario"):
        if column in frame and frame[column].dtype == object:  # years beside a label such as '2005 (part)'
            frame[column] = [int(x) if isinstance(x, float) and x.is_integer() else x for x in frame[column]]
        if column in frame and pd.api.types.is_float_dtype(frame[column]) and (frame[column] % 1 == 0).all():
            frame[column] = frame[column].astype(int)
    return frame


def labelled_like(catch: Any, cells: Any, table: Table) -> pd.DataFrame:
    """An age table with the catch's own index and columns, where the catch is nothing but its numbers."""
    layout = find_layout(Grid.of(cells))
    assert layout is not None
    flipped = layout.grid.transposed
    frame = to_frame([list(column) for column in zip(*table, strict=True)] if flipped else table)
    frame = frame.set_index(list(frame.columns[: len(layout.periods.header)]))
    if not isinstance(catch, pd.DataFrame) or (catch.T if flipped else catch).shape != frame.shape:
        return frame.T if flipped else frame
    values = frame.to_numpy()[np.argsort(np.argsort(layout.periods.index))]
    values = values[:, ::-1] if layout.ages.falling else values
    return pd.DataFrame(values.T if flipped else values, catch.index, catch.columns)
