"""Arguments that several functions share, declared and read in one place.

    @argument_group(catch=_("..."), m=_("..."))
    def read_assessment(catch: Grid, m: Grid) -> Assessment: ...

A worksheet function, or another group, with a parameter of type Assessment then takes `catch` and `m` from the
user, and is handed the checked object. Groups may share an argument; a function's own parameter of that name, or else
the first group's, gives its default.
"""

import functools
import inspect
import typing
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from inspect import Parameter
from typing import Any, TypeVar

Reader = TypeVar("Reader", bound=Callable[..., Any])


@dataclass(frozen=True)
class Flat:
    """A function with its groups spelled out. `parameters` carry their types as annotations."""

    compute: Callable[..., Any]
    own: tuple[str, ...]
    groups: Mapping[str, "Flat"]
    parameters: Mapping[str, Parameter]
    helps: dict[str, str]

    def call(self, given: Mapping[str, Any]) -> Any:
        read = {name: group.call(given) for name, group in self.groups.items()}
        return self.compute(**read, **{name: given[name] for name in self.own if name in given})

    def function(self, names: Sequence[str]) -> Callable[..., Any]:
        """A plain function of these arguments, in this order."""
        signature = inspect.Signature(
            [self.parameters[name].replace(kind=Parameter.POSITIONAL_OR_KEYWORD) for name in names]
        )
        defaults = {p.name: p.default for p in self.parameters.values() if p.default is not p.empty}

        @functools.wraps(self.compute)
        def whole(*values: Any, **named: Any) -> Any:
            by_name = not values and named.keys() <= self.parameters.keys()
            return self.call(defaults | (named if by_name else signature.bind(*values, **named).arguments))

        whole.__signature__ = signature  # type: ignore[attr-defined]
        return whole


_readers: dict[Any, tuple[Callable[..., Any], dict[str, str]]] = {}


def argument_group(**helps: str) -> Callable[[Reader], Reader]:
    """Declare a reader's parameters as a group, known by the type that it returns."""

    def declare(reader: Reader) -> Reader:
        _readers[typing.get_type_hints(reader)["return"]] = reader, helps
        return reader

    return declare


def flatten(compute: Callable[..., Any], without: Collection[str] = ()) -> Flat:
    """Spell out the groups among a function's parameters. Those `without` keep their defaults."""
    hints = typing.get_type_hints(compute)
    own: list[str] = []
    groups: dict[str, Flat] = {}
    parameters: dict[str, Parameter] = {}
    helps: dict[str, str] = {}
    for name, parameter in inspect.signature(compute).parameters.items():
        if hints[name] in _readers:
            reader, own_helps = _readers[hints[name]]
            groups[name] = group = flatten(reader, without)
            helps = group.helps | own_helps | helps
            late = parameter.kind is Parameter.KEYWORD_ONLY
            for inner in group.parameters.values():
                parameters.setdefault(inner.name, inner.replace(kind=parameter.kind) if late else inner)
        elif name not in without:
            own.append(name)
            parameters[name] = parameter.replace(annotation=hints[name])  # its own word beats a group's
    return Flat(compute, tuple(own), groups, parameters, helps)
