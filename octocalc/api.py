"""The Python interface: the worksheet functions, with pandas objects in place of ranges."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from octocalc.messages import InputError, ModelError, _, warn
from octocalc.registry import call, lookup
from octocalc.tables.formats.sources import read_source
from octocalc.tables.grid import Grid, Table
from octocalc.tables.layouts import find_layout
from octocalc.tables.time.calendar import year_of
from octocalc.tables.time.periods import role_of


@dataclass(frozen=True)
class VpaResult:
    """Numbers, fishing mortality and the share of N that rests on the terminal F, labelled like the catch."""

    n: pd.DataFrame
    f: pd.DataFrame
    terminal_share: pd.DataFrame
    diagnostics: pd.Series


def vpa(
    catch: Any,
    m: Any,
    f_oldest: Any = None,
    f_last: Any = None,
    method: str = "pope",
    plus_group: str = "none",
) -> VpaResult:
    """Virtual population analysis of a DataFrame of periods by ages.

    The periods are its index (years, (year, month) pairs or dates) or its `year` and `month` columns.
    The other arguments are those of OCTO_VPA_N.
    """
    cells = _cells(catch, "catch")
    if isinstance(catch, np.ndarray) or isinstance(catch, pd.DataFrame) and _unlabelled(catch):
        warn(_("The catch has no year or month labels, so each row is taken as a year."))
    given = {"m": m, "f_oldest": f_oldest, "f_last": f_last, "method": method, "plus_group": plus_group}
    arguments = {"catch": cells, **{name: _cells(value, name) for name, value in given.items()}}
    *tables, diagnostics = (
        _run(f"VPA_{part}", arguments, quiet=part != "N") for part in ("N", "F", "TERMINAL", "DIAGNOSTICS")
    )
    n, f, share = (_like(catch, cells, table) for table in tables)
    return VpaResult(n, f, share, _frame(diagnostics))


def plain_function(name: str) -> Callable[..., Any]:
    """A worksheet function that takes DataFrames, Series, lists, numbers or paths, and returns pandas."""
    function = lookup(name)
    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    signature = inspect.Signature(
        [
            inspect.Parameter(a.name, kind, default=inspect.Parameter.empty if a.required else a.default)
            for a in function.arguments
        ]
    )

    def plain(*args: Any, **kwargs: Any) -> Any:
        given = signature.bind(*args, **kwargs).arguments
        return _frame(_run(name, {key: _cells(value, key) for key, value in given.items()}))

    plain.__name__ = plain.__qualname__ = function.name.removeprefix("OCTO_").lower()
    plain.__doc__ = "\n".join([function.summary, "", *(f"{a.name}: {a.help}" for a in function.arguments)])
    plain.__signature__ = signature  # type: ignore[attr-defined]
    return plain


def _run(name: str, arguments: Mapping[str, Any], quiet: bool = False) -> Table:
    outcome = call(name, **arguments)
    if outcome.error is not None:
        raise (InputError if outcome.bad_input else ModelError)(outcome.error)
    for text in () if quiet else outcome.warnings:
        warn(text)
    return outcome.cells


def _unlabelled(frame: pd.DataFrame) -> bool:
    plain = isinstance(frame.index, pd.RangeIndex) and frame.index.name is None and frame.index.start == 0
    return plain and not any(isinstance(c, str) and not any(map(str.isdigit, c)) for c in frame.columns)


def _cells(value: Any, name: str) -> Any:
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
        return [list(column) for column in zip(*_cells(value.T, name), strict=True)]
    rows = value.astype(object).where(value.notna(), None).to_numpy().tolist()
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


def _frame(table: Table) -> Any:
    """A result as a DataFrame, or as a Series if it is rows of name and value."""
    header = [int(cell) if isinstance(cell, float) and cell.is_integer() else cell for cell in table[0]]
    rows = [[np.nan if cell == "" else cell for cell in row] for row in table[1:]]
    frame = pd.DataFrame(rows, columns=header)
    if header in (["name", "value"], ["nom", "valeur"]):
        return frame.set_index(header[0])[header[1]]
    for column in ("year", "month", "quarter", "scenario"):
        if column in frame and pd.api.types.is_float_dtype(frame[column]) and (frame[column] % 1 == 0).all():
            frame[column] = frame[column].astype(int)
    return frame


def _like(catch: Any, cells: Any, table: Table) -> pd.DataFrame:
    """An age table with the catch's own index and columns, where the catch is nothing but its numbers."""
    layout = find_layout(Grid.of(cells))
    assert layout is not None
    flipped = layout.grid.transposed
    frame = _frame([list(column) for column in zip(*table, strict=True)] if flipped else table)
    frame = frame.set_index(list(frame.columns[: len(layout.periods.header)]))
    if not isinstance(catch, pd.DataFrame) or (catch.T if flipped else catch).shape != frame.shape:
        return frame.T if flipped else frame
    values = frame.to_numpy()[np.argsort(np.argsort(layout.periods.index))]
    return pd.DataFrame(values.T if flipped else values, catch.index, catch.columns)
