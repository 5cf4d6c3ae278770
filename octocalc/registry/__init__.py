"""Worksheet functions: declared once, and called the same way by every host."""

from octocalc.registry.calls import BadArgument, Outcome, call
from octocalc.registry.declarations import Argument, Function, Kind, functions, lookup, worksheet_function
from octocalc.registry.groups import argument_group

__all__ = [
    "Argument",
    "BadArgument",
    "Function",
    "Kind",
    "Outcome",
    "argument_group",
    "call",
    "functions",
    "lookup",
    "worksheet_function",
]
