"""A call from a spreadsheet's cell: its arguments with their addresses, and a result that fits its array."""

from collections.abc import Sequence
from typing import Any

from octocalc.messages import InputError, _, translate
from octocalc.registry import Outcome, call, functions
from octocalc.registry.check import VALUES
from octocalc.tables.grid import CellError, Grid, Origin, Table
from octocalc.tables.references import Area


def evaluate(name: str, values: Sequence[Any], origins: Sequence[Origin | None] = ()) -> Outcome:
    """Call a function. `origins` tells where the arguments that are cells come from."""
    declared = _argument_names(name)
    places = dict(enumerate(origins))
    try:
        grids = [
            None if value is None else Grid.of(value, "".join(declared[i : i + 1]), places.get(i))
            for i, value in enumerate(values)
        ]
    except InputError as error:
        return Outcome([], translate(error.text, language(name, values)), bad_input=True)
    return call(name, *grids)


def language(name: str, values: Sequence[Any]) -> str:
    """The language that a call asks for, or that the call which OCTO_CHECK repeats asks for."""
    words = [_word(value) for value in values]
    checked = words[0].upper() if name == "OCTO_CHECK" and words else ""
    own = dict(zip(_argument_names(name), words, strict=False))
    repeated = dict(zip(_argument_names(checked), map(own.get, VALUES), strict=False))
    return "fr" if "fr" in (own.get("lang"), repeated.get("lang")) else "en"


def _argument_names(name: str) -> list[str]:
    return [argument.name for argument in functions()[name].arguments] if name in functions() else []


def _word(value: Any) -> str:
    while isinstance(value, list | tuple) and len(value) == 1:
        value = value[0]
    return value.strip().lower() if isinstance(value, str) else ""


def overflows(name: str, outcome: Outcome, array: Area) -> bool:
    """Whether a fixed array would cut the result short. A check's message alone is a whole answer."""
    if outcome.error is not None or name == "OCTO_CHECK":
        return False
    return len(outcome.cells) > array.height or len(outcome.cells[0]) > array.width


def too_small(outcome: Outcome, array: Area, lang: str) -> Table:
    """What an array shows in place of part of a result. It has the result's size, for a host that asks."""
    height, width = len(outcome.cells), len(outcome.cells[0])
    text = _(
        "The result has {rows} rows and {columns} columns, more than {area} holds. Choose Refresh in the octocalc menu.",
        rows=height,
        columns=width,
        area=f"{array.sheet}!{array.a1()}",
    ).say(lang)
    cells = failed(text, array)
    if array.height == array.width == 1:  # the usual first try, with Enter alone: say what to do next
        cells[0][0] = text
    return _padded(cells, height, width, CellError())


def failed(message: str, area: Area | None) -> Table:
    """Errors over all that the result covered, so that no sum of a part of it survives; then the message."""
    height, width = (area.height, max(area.width, 2)) if area else (1, 2)
    cells = _padded([], height, width, CellError())
    cells[0][-1] = message
    return cells


def shown(outcome: Outcome, array: Area | None) -> Table:
    """The cells for a fixed array that is large enough. Left to the host, spare ones repeat or are #N/A."""
    if array is None:
        return outcome.shown()
    if outcome.error is not None:
        return failed(outcome.error, array)
    return _padded(outcome.cells, array.height, array.width, "")


def _padded(cells: Table, height: int, width: int, filler: Any) -> Table:
    width = max(width, len(cells[0]) if cells else 0)
    return [row + [filler] * (width - len(row)) for row in cells + [[]] * (height - len(cells))]
