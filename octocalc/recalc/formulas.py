"""Rewriting a formula's text for the calculation engine."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

import formualizer
from formualizer import TokenSubType, TokenType

from octocalc.recalc.elementwise import EACH, SINGLE
from octocalc.recalc.forms import bare_calls, uses_octocalc

__all__ = ["bare_calls", "references", "rewrite", "uses_octocalc"]

# Functions of one value, in which a range stands for the cell in line with the formula.
_SCALAR = {"ABS", "EXP", "IF", "INT", "LN", "LOG", "LOG10", "MOD", "POWER", "ROUND", "SIGN", "SQRT"}
_KEEP_SHAPE = {"", "IF", "IFERROR", "IFNA", "TRANSPOSE", "ROW", "COLUMN"}  # an array in, an array out
_MAKE_ARRAYS = ("OCTO_", "{", "MMULT", "SEQUENCE", "FILTER", "SORT", "UNIQUE")
_COUNTED = {"ROW": "SEQUENCE(ROWS({0}),1,ROW({0}))", "COLUMN": "SEQUENCE(1,COLUMNS({0}),COLUMN({0}))"}


def references(formula: str) -> list[str]:
    """The ranges and names in a formula."""
    tokens = formualizer.tokenize("=" + formula).tokens()
    return [t.value for t in tokens if t.token_type == TokenType.Operand and t.subtype == TokenSubType.Range]


@dataclass
class _Open:
    """A bracket that is still open, and the text of the arguments so far if it is an OCTO_ call."""

    function: str
    slot: int  # where the call's number goes
    start: int  # where the current argument began
    arguments: list[str] = field(default_factory=list)
    position: int = 0  # of the current argument


def _spread(stack: list[_Open], out: list[str]) -> None:
    """An array stands here: have the functions of one value around it applied to each of its elements."""
    for outer in reversed(stack):
        if outer.position in SINGLE.get(outer.function, ()):
            out[outer.slot - 1 : outer.slot + 1] = f"{EACH}(", f'"{outer.function}",'
        elif outer.function not in _KEEP_SHAPE:
            return


def rewrite(
    formula: str,
    expand: Callable[[str], str | None],
    is_range: Callable[[str], bool],
    note_call: Callable[[list[str]], int],
    narrows: bool = False,
) -> str:
    """The formula as the engine must be given it.

    `expand` gives the text of a name that the engine cannot evaluate itself. `is_range` tells the references
    of more than one cell, and a formula that is not an array `narrows` them as Excel does. Each OCTO_ call gets a
    first argument from `note_call`, which is told the arguments' text; an omitted argument becomes "".
    """
    out: list[str] = []
    stack: list[_Open] = []
    for token in formualizer.tokenize("=" + bare_calls(formula)).tokens():
        kind, subtype, text = token.token_type, token.subtype, token.value
        ours = bool(stack) and stack[-1].function.startswith("OCTO_")
        if ours and (subtype == TokenSubType.Close or kind == TokenType.Sep):
            argument = "".join(out[stack[-1].start :]).strip()
            stack[-1].arguments.append(argument)
            out += [] if argument else ['""']
            stack[-1].start = len(out) + 1
            if subtype == TokenSubType.Close:
                out[stack[-1].slot] = f"{note_call(stack[-1].arguments)},"
        if subtype == TokenSubType.Close:
            closed = stack.pop()
            inner = "".join(out[closed.slot :]) if closed.function in _COUNTED else ""
            if inner and is_range(inner) and (stack or not narrows):
                out[closed.slot - 1 :], text = [], _COUNTED[closed.function].format(inner)
        elif kind == TokenType.Sep and stack:
            stack[-1].position += 1
        elif kind == TokenType.Operand and subtype == TokenSubType.Range:
            if (expanded := expand(text)) is not None:
                text = f"({rewrite(expanded, expand, is_range, note_call)})"
            elif is_range(text) and out[-1:] != ["@"]:
                if narrows and all(o.function in _SCALAR or o.function == "" for o in stack):
                    text = "@" + text
                elif not narrows or any(o.function not in SINGLE.keys() | _KEEP_SHAPE for o in stack):
                    _spread(stack, out)
                elif stack[-1].position in SINGLE.get(stack[-1].function, ()):
                    text = "@" + text
        out.append(text)
        if subtype == TokenSubType.Open:
            function = re.sub(r"^(_XL\w+\.)+", "", text.removesuffix("(").upper())
            if function.startswith(_MAKE_ARRAYS):
                _spread(stack, out)
            out.append("")
            stack.append(_Open(function, slot=len(out) - 1, start=len(out)))
            if function == "LOOKUP":
                _spread(stack[-1:], out)
    return "".join(out)
