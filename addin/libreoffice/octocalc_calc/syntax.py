"""Reading a formula's text, as Calc's API spells it: English names, and semicolons between arguments."""

from __future__ import annotations

import re
from dataclasses import dataclass

_TEXT, _QUOTED = r'"(?:[^"]|"")*"', r"'(?:[^']|'')*'"
_WORD = rf"(?:{_QUOTED}|[\w.$:#\[\]])+"  # a number, a name or a reference
_TOKEN = re.compile(rf"{_TEXT}|[\w.]+\(|{_QUOTED}|[\w.]+|.", re.DOTALL)
_NUMBER = re.compile(r"-?(\d+\.?\d*|\.\d+)(E[-+]?\d+)?", re.IGNORECASE)
# Excel saves an add-in's function behind a link to the add-in, or behind a mark: see recalc/forms.py.
_FROM_EXCEL = re.compile(
    rf"({_TEXT})|(?:\[\d+\]!|_xl[a-z]+\.|_xldudf_(?:[a-z\d]+_)??)+(OCTO_\w+\()", re.IGNORECASE
)
_CELL_BY_CELL = {"", "ABS", "EXP", "IF", "IFERROR", "IFNA", "INT", "LN", "LOG", "LOG10", "ROUND", "SQRT"}
_CHOOSING = {"", "CHOOSE", "IF", "IFERROR", "IFNA", "IFS", "LET", "SWITCH"}
_POINTING = {"INDIRECT", "OFFSET"}  # at cells that the text does not name
_FETCHING = {"HLOOKUP", "INDEX", "LOOKUP", "VLOOKUP", "XLOOKUP", *_POINTING}


@dataclass(frozen=True)
class Call:
    """A function and its arguments' text. Plain brackets are a function with no name."""

    name: str
    arguments: tuple[str, ...]
    whole: bool  # nothing stands before or after it
    shown: bool  # the formula's cells show its result, cell for cell


def calls_in(formula: str) -> list[Call]:
    formula = formula.lstrip("=+ ").rstrip()
    found = []
    stack: list[tuple[str, int, list[int]]] = []
    for token in _TOKEN.finditer(formula):
        text = token[0]
        if text == "{" or text.endswith("("):
            stack.append((text.rstrip("(").rpartition(".")[2].upper(), token.start(), [token.end()]))
        elif text == ";" and stack:
            stack[-1][2].append(token.end())
        elif text in (")", "}") and stack:
            name, start, cuts = stack.pop()
            ends = [*cuts[1:], token.end()]
            arguments = tuple(formula[cut : ends[i] - 1].strip() for i, cut in enumerate(cuts))
            shown = all(outer in _CELL_BY_CELL for outer, _start, _cuts in stack)
            found.append(Call(name, arguments, start == 0 and token.end() == len(formula), shown))
    return found


def constant(text: str) -> float | str | None:
    """The number or the text that an argument spells out, if it does."""
    if _NUMBER.fullmatch(text):
        return float(text)
    return text[1:-1].replace('""', '"') if re.fullmatch(_TEXT, text) else None


def may_be_blank(text: str) -> bool:
    """Whether an argument may hand on a cell as it is, where a calculation would give a number."""
    for call in calls_in(text):
        if call.whole:
            choices = call.arguments[call.name in ("CHOOSE", "IF", "SWITCH") :]
            return call.name in _FETCHING or (call.name in _CHOOSING and any(map(may_be_blank, choices)))
    return bool(re.fullmatch(_WORD, text)) and constant(text) is None


def references(formula: str) -> list[str] | None:
    """The ranges and names that a formula reads; None if its text does not tell."""
    if any(call.name in _POINTING for call in calls_in(formula)):
        return None
    words = re.findall(rf"{_TEXT}|[\w.]+\(|\d[\d.]*E[-+]\d+|({_WORD})", formula)
    return [word for word in words if word and constant(word) is None]


def is_absolute(reference: str) -> bool:
    """A name for a relative reference means other cells in each formula that uses it."""
    return not re.search(r"[.:][A-Z\d]|[A-Z]\d+(:|$)", re.sub(_QUOTED, "", reference))


def unlinked(formula: str) -> str:
    """A formula that Excel saved, with each OCTO_ function under its own name."""
    return _FROM_EXCEL.sub(lambda found: found[1] or found[2].upper(), formula)
