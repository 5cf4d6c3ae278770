"""Calling a worksheet function, the same way from every host."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from octocalc.messages import InputError, ModelError, OctocalcError, _, collect_warnings, translate
from octocalc.registry.cache import cached
from octocalc.registry.declarations import LANG, Argument, Function, lookup
from octocalc.tables.formats import lowestoft
from octocalc.tables.grid import CellError, Grid, Table, show
from octocalc.tables.words import key, spellings, unknown

_FLAGS = dict.fromkeys(("true", "yes", "vrai", "oui", "1"), True) | dict.fromkeys(
    ("false", "no", "faux", "non", "0"), False
)


@dataclass(frozen=True)
class Outcome:
    """What a call gave, in the language asked for: cells (float, str or bool) or an error, and warnings."""

    cells: Table
    error: str | None = None
    warnings: tuple[str, ...] = ()
    bad_input: bool = False

    def shown(self) -> Table:
        """What a host displays. A failure is an error value with its message beside it."""
        return self.cells if self.error is None else [[CellError(), self.error]]


class BadArgument(InputError):
    """A number, word or flag that a function cannot use. The user is told the cell that it came from."""

    def __init__(self, argument: str, problem: str) -> None:
        super().__init__(_("{cell}: {problem}", cell=argument, problem=problem))
        self.argument, self.problem = argument, problem


def call(name: str, /, *values: Any, **named: Any) -> Outcome:
    """Call a function with cells, rows of cells or Grids. None, a blank and 'auto' mean the default."""
    lang = "en"
    try:
        function = lookup(name)
        grids = _bind(function, values, named)
        lang = _convert(LANG, grids.pop("lang")) if "lang" in grids else lang
        # Labels are translated after the cache, so that a result and its check share one computation.
        own = lang if function.speaks else None
        table, warnings = _compute(function.name, grids, own)
        # A finite float is by far the commonest cell. Adding 0 turns -0 into 0.
        cells = [
            [c + 0.0 if type(c) is float and c - c == 0 else _cell(c, lang) for c in row] for row in table
        ]
    except OctocalcError as error:
        return Outcome([], translate(error.text, lang), bad_input=isinstance(error, InputError))
    except MemoryError:
        text = _(
            "There is not enough memory for this. Close other programs, or keep only the sheets and rows "
            "that are needed."
        )
        return Outcome([], text.say(lang))
    except Exception as error:  # a host must get an error value, whatever happened
        text = _("octocalc failed unexpectedly ({reason}). Please report it.", reason=repr(error))
        return Outcome([], text.say(lang))
    width = max(map(len, cells))
    for row in cells:
        row.extend([""] * (width - len(row)))
    return Outcome(cells, None, tuple(translate(text, lang) for text in warnings))


def _bind(function: Function, values: Sequence[Any], named: Mapping[str, Any]) -> dict[str, Grid]:
    names = [argument.name for argument in function.arguments]
    if any(value is not None for value in values[len(names) :]):
        raise InputError(
            _("{function} takes at most {count} arguments.", function=function.name, count=len(names))
        )
    given = dict(zip(names, values, strict=False))
    for name, value in named.items():
        if name.lower() not in names:
            raise InputError(_("{cell}: {problem}", cell=function.name, problem=unknown(name, names)))
        given[name.lower()] = value
    grids = {name: Grid.of(given[name], name) for name in names if name in given}
    return {name: grid for name, grid in grids.items() if grid.rows and not _is_auto(grid)}


def _is_auto(grid: Grid) -> bool:
    cell = grid.rows[0][0]
    return len(grid.rows) == grid.width == 1 and isinstance(cell, str) and cell.lower() == "auto"


def _is_bare_header(grid: Grid) -> bool:
    """An optional table that a template offers, and the user has left unfilled."""
    words = (isinstance(cell, str) and not any(map(str.isdigit, cell)) for cell in grid.rows[0])
    return len(grid.rows) == 1 and grid.width > 1 and all(words)


@cached
def _compute(name: str, grids: dict[str, Grid], lang: str | None) -> tuple[Table, list[str]]:
    function = lookup(name)
    arguments = _converted(function, grids) | ({} if lang is None else {"lang": lang})
    with collect_warnings() as warnings, np.errstate(all="ignore"):
        try:
            return function.compute(**arguments), warnings
        except BadArgument as error:
            if error.argument not in grids:
                raise
            grids[error.argument].refuse(error.problem)


def read_arguments(name: str, /, **named: Any) -> dict[str, Any]:
    """Some of a function's arguments, checked and converted as a call would. Those left to default are absent."""
    function = lookup(name)
    return _converted(function, _bind(function, (), named), named)


def _converted(
    function: Function, grids: dict[str, Grid], only: Container[str] | None = None
) -> dict[str, Any]:
    arguments: dict[str, Any] = {}
    for argument in function.arguments:
        name = argument.name
        if (
            function.name == "OCTO_CHECK" and argument.kind == "table"
        ):  # passed on untouched, to be judged there
            arguments[name] = grids.get(name)
        elif name in grids and (argument.required or not _is_bare_header(grids[name])):
            arguments[name] = _convert(argument, grids[name])
        elif argument.required and (only is None or name in only):
            raise InputError(_("{name} is empty. {help}", name=name, help=argument.help))
    return arguments


def _convert(argument: Argument, grid: Grid) -> Any:
    first = grid.rows[0]
    if isinstance(first[0], CellError) and len(first) > 1 and isinstance(first[-1], str):
        raise InputError(first[-1])  # a failed function's own message says more than its error value
    if argument.kind == "table":
        return lowestoft.read_cells(grid)
    at = grid.single()
    if at is None:
        grid.refuse(_("give one value here, not a range."))
    cell = grid.rows[at[0]][at[1]]
    if argument.kind in ("number", "integer") or isinstance(cell, CellError):
        number = grid.number(*at)
        if argument.kind == "integer" and number != int(number):
            grid.fail(*at, _("{value:g} is not a whole number.", value=number))
        return int(number) if argument.kind == "integer" else number
    text = show(cell)
    if argument.kind == "text" or text in argument.choices:
        return text
    known = _FLAGS if argument.kind == "flag" else {s: c for c in argument.choices for s in spellings(c)}
    if key(text) not in known:
        grid.fail(*at, unknown(text, argument.choices or ("yes", "no")))
    return known[key(text)]


def _cell(value: Any, lang: str) -> float | str | bool:
    """One result cell as every host can show it. No value is an empty text, never a zero."""
    if isinstance(value, str | bool):
        return translate(value, lang)
    if value is None or value != value:
        return ""
    if isinstance(value, dt.date | CellError):
        return str(value)
    if math.isinf(value):
        raise ModelError(_("The result is infinite. Look for a zero or an extreme value among the inputs."))
    return float(value) + 0.0  # never -0
