"""Reading a function's message and warnings in a cell."""

import inspect
from typing import Any

from octocalc.messages import _
from octocalc.registry import call, lookup, worksheet_function
from octocalc.tables.grid import Grid, Table

MAX_ARGUMENTS = 28  # with its own two, OCTO_CHECK then has the 30 that any spreadsheet allows
_BEFORE_LANG = 20
VALUES = tuple(f"value{i}" for i in range(1, MAX_ARGUMENTS + 1))


def check(function: str, lang: str = "en", **values: Grid | None) -> Table:
    declared = lookup(function)
    given = [values.get(name) for name in VALUES]
    while given and given[-1] is None:
        given.pop()
    names = [argument.name for argument in declared.arguments]
    own_language = {} if any(given[names.index("lang") :][:1]) else {"lang": lang}
    outcome = call(declared.name, *given, **own_language)
    if outcome.error is not None:
        return [[outcome.error, 2, 0, 0]]
    return [
        ["\n".join(outcome.warnings), int(bool(outcome.warnings)), len(outcome.cells), len(outcome.cells[0])]
    ]


def _declare() -> None:
    """Hosts need a fixed list of arguments, so the checked function's are spelled out as value1, value2, ..."""
    names = VALUES
    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    parameters = [
        inspect.Parameter(name, kind, default=None)
        for name in (*names[:_BEFORE_LANG], "lang", *names[_BEFORE_LANG:])
    ]
    signed: Any = check
    signed.__signature__ = inspect.Signature([inspect.Parameter("function", kind), *parameters])
    signed.__annotations__.update(dict.fromkeys(names, Grid))
    helps = {name: _("Argument {number} of that function.", number=i) for i, name in enumerate(names, 1)}
    worksheet_function(
        "OCTO_CHECK",
        _(
            "Why a function fails, or what it warns of: its message, 0 (fine), 1 (warning) or 2 (failure), and its size."
        ),
        example=lambda: {
            "function": "OCTO_VPA_N",
            "value1": [["year", "month", 1, 2], [2001, 1, 120, 80], [2001, 2, 95, 70], [2001, 3, 101, 66]],
            "value2": 0.8,
            "value3": 0.5,
            "value4": 0.5,
        },
        function=_('A function\'s name in quotes, such as "OCTO_VPA_N".'),
        **helps,
    )(check)


_declare()
