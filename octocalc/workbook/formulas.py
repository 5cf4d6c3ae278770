"""Rewriting a formula's text for the calculation engine."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

import formualizer
from formualizer import TokenSubType, TokenType

_STRING = r'"(?:[^"]|"")*"'
# Excel saves an add-in's function behind a link to the add-in, or behind a marker if it was not loaded.
_PREFIX = r"(?:'(?:[^']|'')*'!|\[\d+\]!|[\w.]+\.xlam?!)?(?:_xl\w+\.)*"
_CALL = re.compile(rf"(?i)({_STRING})|(?<![\w.]){_PREFIX}(OCTO_\w+\()")
# Functions of one value, in which a range stands for the cell in line with the formula.
_SCALAR = {"ABS", "EXP", "IF", "INT", "LN", "LOG", "LOG10", "MOD", "POWER", "ROUND", "SIGN", "SQRT"}


def bare_calls(formula: str) -> str:
    """The formula with each OCTO_ function under its own name."""
    return _CALL.sub(lambda found: found[1] or found[2].upper(), formula)


def uses_octocalc(formula: str) -> bool:
    return "octo_" in formula.lower() and any(found[2] for found in _CALL.finditer(formula))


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


def rewrite(
    formula: str,
    expand: Callable[[str], str | None],
    is_range: Callable[[str], bool] | None,
    note_call: Callable[[list[str]], int],
) -> str:
    """The formula as the engine must be given it.

    `expand` gives the text of a name that the engine cannot evaluate itself. `is_range`, for a formula that is
    not an array, tells the references that Excel would narrow to one cell. Each OCTO_ call gets a first
    argument from `note_call`, which is told the arguments' text; an omitted argument becomes "".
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
            stack.pop()
        elif kind == TokenType.Operand and subtype == TokenSubType.Range:
            if (expanded := expand(text)) is not None:
                text = f"({rewrite(expanded, expand, None, note_call)})"
            elif (
                is_range and all(o.function in _SCALAR or o.function == "" for o in stack) and is_range(text)
            ):
                text = text if out[-1:] == ["@"] else "@" + text
        out.append(text)
        if subtype == TokenSubType.Open:
            function = text.removesuffix("(").upper()
            out.append("")
            stack.append(_Open(function, slot=len(out) - 1, start=len(out)))
    return "".join(out)
