"""Another worksheet function's arguments as a group, for a function that calls it only when it has to."""

import inspect
from collections.abc import Callable
from typing import Any

from octocalc.messages import _
from octocalc.registry import argument_group


def pass_on(kind: type[dict], function: Callable[..., Any], name: str, leaving_out: str) -> None:
    """A parameter of type `kind` then takes the arguments of `function`, all optional, and holds them by name."""
    taken = [
        one.replace(default=None if one.default is one.empty else one.default)
        for one in inspect.signature(function).parameters.values()
        if one.name not in leaving_out.split()
    ]

    def reader(**given: Any) -> dict:
        return kind(given)

    signed: Any = reader
    signed.__signature__ = inspect.Signature(taken)
    signed.__annotations__ = {one.name: one.annotation for one in taken} | {"return": kind}
    argument_group(**{one.name: _("As for {function}.", function=name) for one in taken})(reader)
