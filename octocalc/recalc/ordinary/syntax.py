"""A formula as nested calls. Operators stay in a flat row, since the engine applies their precedence."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Literal, NamedTuple

import formualizer
from formualizer import TokenSubType, TokenType

BRACKETS, SPAN = "(", ":"  # the names of (a+b) and of A1:INDEX(...), which are read as calls
_MARKS = re.compile(r"^(_XL\w+\.)+")


class Word(NamedTuple):
    kind: Literal["reference", "constant", "array", "operator"]
    text: str


@dataclass
class Call:
    name: str  # in capitals, without Excel's marks
    arguments: list[Expression]
    written: str = ""


Expression = list[Word | Call]


def parse(formula: str) -> Expression:
    """Raises formualizer.TokenizerError where the brackets or quotes do not match."""
    stack, array = [Call("", [[]])], ""
    for token in formualizer.tokenize("=" + formula).tokens():
        kind, text, row = token.token_type, token.value, stack[-1].arguments[-1]
        if array or kind == TokenType.Array:
            array += text
            if text == "}":
                row.append(Word("array", array))
                array = ""
        elif kind == TokenType.Operand:
            _add(row, Word("reference" if token.subtype == TokenSubType.Range else "constant", text))
        elif kind == TokenType.Sep:
            stack[-1].arguments.append([])
        elif token.subtype == TokenSubType.Open:
            stack.append(Call(_MARKS.sub("", text[:-1].upper()) or BRACKETS, [[]], text[:-1]))
        elif token.subtype == TokenSubType.Close:
            call = stack.pop()
            call.arguments = call.arguments if call.arguments != [[]] else []
            _add(stack[-1].arguments[-1], call)
        elif kind != TokenType.Whitespace:
            row.append(Word("operator", text))
    return stack[0].arguments[0]


def _add(row: Expression, operand: Word | Call) -> None:
    if len(row) > 1 and row[-1] == ("operator", SPAN):
        row[-2:] = [Call(SPAN, [[row[-2]], [operand]])]
    elif row and row[-1] == ("operator", "@"):
        row[-1] = Call("SINGLE", [[operand]])
    else:
        row.append(operand)
