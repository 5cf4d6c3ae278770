"""Rewriting a formula's text for the calculation engine, so that it means there what it means in Excel."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum

import formualizer
from formualizer import TokenSubType, TokenType

from octocalc.recalc.elementwise import EACH
from octocalc.recalc.forms import bare_calls, uses_octocalc
from octocalc.recalc.ordinary import tested
from octocalc.recalc.ordinary.mends import COMPARED, NEAR, mended
from octocalc.recalc.ordinary.syntax import BRACKETS, SPAN, Call, Expression, Word, parse

__all__ = ["bare_calls", "references", "rewrite", "uses_octocalc"]

_AT_15_DIGITS = {"=", "<>", "<", ">", "<=", ">=", "&"}
_PLAIN = re.compile(r'\d+|"[ !#-~]*"')  # a whole number, or a text with no accent
_ARITHMETIC = {"+", "-", "*", "/", "^", "%"}
_ENGINE_SPREADS = {"IF", "IFERROR", "IFNA"}
_COUNTED = {"ROW": "SEQUENCE(ROWS({0}),1,ROW({0}))", "COLUMN": "SEQUENCE(1,COLUMNS({0}),COLUMN({0}))"}


class _Shape(IntEnum):
    """The most that a part of a formula may give."""

    VALUE = 0
    RANGE = 1
    ARRAY = 2


_Part = tuple[str, _Shape]
Adapt = Callable[[str, list[str]], list[str] | None]


def references(formula: str) -> list[str]:
    """The ranges and names in a formula."""
    tokens = formualizer.tokenize("=" + formula).tokens()
    return [t.value for t in tokens if t.token_type == TokenType.Operand and t.subtype == TokenSubType.Range]


def rewrite(
    formula: str,
    expand: Callable[[str], str | None],
    is_range: Callable[[str], bool],
    note_call: Callable[[list[str]], int],
    narrows: bool = False,
    untested: list[str] | None = None,
    adapt: Adapt = lambda _function, arguments: arguments,
) -> str:
    """The formula as the engine must be given it.

    `expand` gives the text of a name that the engine cannot evaluate itself. `is_range` tells the references
    of more than one cell, and a formula that is not an array `narrows` them as Excel does. Each OCTO_ call gets a
    first argument from `note_call`, which is told the arguments' text; an omitted argument becomes "".
    Functions and forms outside the tested set are added to `untested`. `adapt` may give a function other
    arguments that mean the same, or None if it should and cannot.
    """
    writer = _Writer(expand, is_range, note_call, narrows, [] if untested is None else untested, adapt)
    return writer.expression(parse(bare_calls(formula)), not narrows, True)[0]


@dataclass
class _Writer:
    """In each method, `arrays` says that ranges count as arrays there, and `single` that one value is wanted."""

    expand: Callable[[str], str | None]
    is_range: Callable[[str], bool]
    note_call: Callable[[list[str]], int]
    narrows: bool
    untested: list[str]
    adapt: Adapt
    variables: dict[str, _Shape] = field(default_factory=dict)  # of LET

    def expression(self, row: Expression, arrays: bool, single: bool) -> _Part:
        if len(row) == 1:
            return self.operand(row[0], arrays, single)
        sides, joints, shape = [""], [], _Shape.VALUE
        for item in row:
            if isinstance(item, Call) or item.kind != "operator":
                text, own = self.operand(item, arrays, True)
                sides[-1] += text
                shape = _Shape.ARRAY if own else shape
            elif item.text in _AT_15_DIGITS:
                joints.append(item.text)
                sides.append("")
            else:
                self.untested += [] if item.text in _ARITHMETIC else [f"A1{item.text}B1"]
                sides[-1] += item.text
        if joints:  # spreadsheets compare numbers, and make text of them, to 15 digits
            helper = NEAR if set(joints) == {"&"} else COMPARED
            sides = [side if _PLAIN.fullmatch(side) else f"{helper}({side})" for side in sides]
        return "".join(side + joint for side, joint in zip(sides, [*joints, ""], strict=True)), shape

    def operand(self, item: Word | Call, arrays: bool, single: bool) -> _Part:
        if isinstance(item, Call):
            text, shape = self.call(item, arrays, single)
        elif item.kind != "reference":
            return item.text, _Shape.ARRAY if item.kind == "array" else _Shape.VALUE
        elif item.text.casefold() in self.variables:
            return item.text, self.variables[item.text.casefold()]
        elif (defined := self.expand(item.text)) is not None:
            inner = parse(bare_calls(defined))  # a name's own formula is always an array formula
            text, shape = self.expression(inner, True, False)
            text = text if len(inner) == 1 else f"({text})"
        else:
            text, shape = item.text, _Shape.RANGE if self.is_range(item.text) else _Shape.VALUE
        if shape == _Shape.RANGE and single and not arrays:
            return f"@({text})", _Shape.VALUE
        return text, shape

    def call(self, call: Call, arrays: bool, single: bool) -> _Part:
        name, rows = call.name, call.arguments
        if name in (BRACKETS, "SINGLE") and len(rows) == 1:
            text, shape = self.expression(rows[0], arrays, single and name == BRACKETS)
            return (f"({text})", shape) if name == BRACKETS else (f"@({text})", _Shape.VALUE)
        if name == SPAN:
            return SPAN.join(self.expression(row, arrays, False)[0] for row in rows), _Shape.RANGE
        if name.startswith("OCTO_"):
            texts = [self.expression(row, True, False)[0] for row in rows]
            given = [str(self.note_call(texts)), *(text or '""' for text in self.adapt(name, texts) or texts)]
            return f"{name}({','.join(given)})", _Shape.ARRAY
        kinds = tested.kinds(name, len(rows))
        parts: list[_Part] = []
        for position, (row, kind) in enumerate(zip(rows, kinds, strict=True)):
            if not row:
                parts.append(self.omitted(name, position, parts))
                continue
            parts.append(
                self.expression(row, arrays or kind == "a", kind in "vw" or (kind == "p" and single))
            )
            if name == "LET" and position % 2:
                self.variables[parts[-2][0].casefold()] = parts[-1][1]
        texts = [text for text, _shape in parts]
        if name not in tested.SIGNATURES or "?" in kinds:
            self.untested.append(name)
            return f"{call.written}({','.join(texts)})", _Shape.ARRAY
        if name == "TEXT" and not tested.TEXT_FORMATS.fullmatch(texts[-1] if texts else ""):
            self.untested.append(name)
        adapted = self.adapt(name, texts)
        self.untested += [name] if adapted is None else []
        texts = adapted or texts
        if any(shape and kind in "vw" for (_text, shape), kind in zip(parts, kinds, strict=True)):
            return self.spread(name, texts, arrays), _Shape.ARRAY
        if name in _COUNTED and arrays and parts and parts[0][1]:
            return _COUNTED[name].format(*texts), _Shape.ARRAY
        shapes = [shape for (_text, shape), kind in zip(parts, kinds, strict=True) if kind == "p"]
        shapes += [parts[-1][1]] if name == "LET" else []
        shapes += [_Shape.RANGE] if name in tested.GIVE_REFERENCES else []
        shapes += [_Shape.ARRAY] if name in tested.GIVE_ARRAYS else []
        return mended(name, texts), max(shapes, default=_Shape.VALUE)

    def omitted(self, function: str, position: int, before: list[_Part]) -> _Part:
        default = tested.OMITTED.get(function, {}).get(position)
        if default is None and function in tested.SIGNATURES:
            self.untested.append(f"{function}(,)")
        return (default or "").format(*(text for text, _shape in before)), _Shape.VALUE

    def spread(self, function: str, arguments: list[str], arrays: bool) -> str:
        """A function of one value, given an array."""
        if function in ("OFFSET", "INDIRECT"):  # these need the sheet, and not only its values
            self.untested.append(f"{function}(A1:A9)")
        elif function not in _ENGINE_SPREADS:
            return f'{EACH}("{function}",{",".join(arguments)})'
        elif self.narrows and arrays:  # as in SUMPRODUCT(IF(...)): LibreOffice spreads it, and Excel does not
            self.untested.append(f"{function}(A1:A9)")
        return mended(function, arguments)
