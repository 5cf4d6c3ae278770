"""Every worksheet function as a plain one."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from typing import Any

from octocalc.api.frames import to_age_table, to_cells, to_frame
from octocalc.messages import InputError, ModelError, warn
from octocalc.registry import call, lookup
from octocalc.tables.age_table import carrying
from octocalc.tables.grid import Grid, Table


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
        return to_frame(_run(name, {key: _argument(value, key) for key, value in given.items()}))

    plain.__name__ = plain.__qualname__ = function.name.removeprefix("OCTO_").lower()
    plain.__doc__ = "\n".join([function.summary, "", *(f"{a.name}: {a.help}" for a in function.arguments)])
    plain.__signature__ = signature  # type: ignore[attr-defined]
    return plain


def _argument(value: Any, name: str) -> Any:
    """A plain DataFrame of periods by ages brings its array along. Its cells only serve messages and the cache."""
    cells, table = to_cells(value, name), to_age_table(value)
    return carrying(table, Grid.of(cells, name)) if table else cells


def _run(name: str, arguments: Mapping[str, Any]) -> Table:
    outcome = call(name, **arguments)
    if outcome.error is not None:
        raise (InputError if outcome.bad_input else ModelError)(outcome.error)
    for text in outcome.warnings:
        warn(text)
    return outcome.cells
