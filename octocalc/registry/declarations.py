"""Declaring a worksheet function: its name, arguments and help, from which every host is built."""

from __future__ import annotations

import functools
import importlib
import inspect
import types
import typing
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from octocalc.messages import LANGUAGES, InputError, _
from octocalc.registry.groups import Flat, flatten
from octocalc.registry.subjects import modules_of
from octocalc.tables.grid import Grid, Table
from octocalc.tables.words import unknown

Kind = Literal["table", "number", "integer", "text", "flag", "option"]
_KINDS: dict[Any, Kind] = {Grid: "table", float: "number", int: "integer", str: "text", bool: "flag"}


@dataclass(frozen=True)
class Argument:
    name: str
    help: str
    kind: Kind
    required: bool
    default: Any = None
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Function:
    """A declaration. `example` gives the arguments of a small call that works."""

    name: str
    summary: str
    arguments: tuple[Argument, ...]
    compute: Callable[..., Table]
    example: Callable[[], dict[str, Any]]
    speaks: bool = False  # whether `compute` takes `lang` itself


_functions: dict[str, Function] = {}
LANG = Argument("lang", _("Language of the labels and messages: en or fr."), "option", False, "en", LANGUAGES)


def worksheet_function(
    name: str,
    summary: str,
    /,
    *,
    example: Callable[[], dict[str, Any]],
    in_order: str = "",
    leaving_out: str = "",
    **helps: str,
) -> Callable[[Callable[..., Table]], Callable[..., Table]]:
    """Declare a function. Its annotations give the arguments' kinds, and `helps` a line on each.

    A parameter whose type an `argument_group` reads stands for that group's arguments, less those in `leaving_out`.
    The arguments come in the order written, then `lang`, then the keyword-only ones: so one that is added to a
    released function goes after a `*`. Where groups interleave, `in_order` lists the arguments before `lang`.
    """

    def declare(compute: Callable[..., Table]) -> Callable[..., Table]:
        flat = flatten(compute, leaving_out.split())
        known = {"lang": LANG} | {
            key: _argument(parameter, (flat.helps | helps)[key])
            for key, parameter in flat.parameters.items()
            if key != "lang"
        }
        leading = in_order.split() or _leading(flat)
        names = list(dict.fromkeys([*leading, "lang", *flat.parameters]))
        assert not any(known[key].required for key in names[len(leading) :]), f"{name}: required after lang"
        whole = flat.function([key for key in names if key in flat.parameters])
        arguments = tuple(known[key] for key in names)
        _functions[name] = Function(name, summary, arguments, whole, example, "lang" in flat.parameters)
        return whole

    return declare


def _leading(flat: Flat) -> list[str]:
    written = [p for p in flat.parameters.values() if p.kind is not p.KEYWORD_ONLY]
    return [p.name for p in sorted(written, key=lambda p: p.default is not p.empty)]


def _argument(parameter: inspect.Parameter, help: str) -> Argument:
    hint = parameter.annotation
    if typing.get_origin(hint) in (typing.Union, types.UnionType):
        (hint,) = (option for option in typing.get_args(hint) if option is not type(None))
    choices = typing.get_args(hint) if typing.get_origin(hint) is Literal else ()
    required = parameter.default is parameter.empty
    kind = "option" if choices else _KINDS[hint]
    return Argument(parameter.name, help, kind, required, None if required else parameter.default, choices)


@functools.cache
def functions() -> Mapping[str, Function]:
    """Every declared function, by name."""
    _import_those_of_no_subject()
    list(modules_of("functions"))
    return dict(sorted(_functions.items()))


def lookup(name: str) -> Function:
    """A function by its name in any case, with or without OCTO_."""
    full = "OCTO_" + name.upper().replace("-", "_").removeprefix("OCTO_")
    if full not in _functions:
        _import_those_of_no_subject()
    if full not in _functions:
        for _module in modules_of("functions", f'"{full}",'):
            if full in _functions:
                break
    if full not in _functions and full not in functions():
        raise InputError(unknown(full, list(functions())))
    return _functions[full]


def _import_those_of_no_subject() -> None:
    for module in ("registry.check", "registry.exchange", "sheets.functions"):
        importlib.import_module(f"octocalc.{module}")
