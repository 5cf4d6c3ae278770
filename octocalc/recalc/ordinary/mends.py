"""Where the engine's answer is not a spreadsheet's, or it has none, the call that gives the right one."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from octocalc.recalc.ordinary.library import error
from octocalc.recalc.ordinary.tested import kinds

NEAR, COMPARED = "OCTO__NEAR", "OCTO__COMPARED"
Value = Any  # as the engine has it: a number, a text, None for a blank, a dict for an error, or rows of these

_PAIRS = "OCTO__PAIRED({0},{1}),OCTO__PAIRED({1},{0})"
# The engine passes over an error among the cells that a condition picks, so a failed result would count as 0.
_PICKED = "IF(IF(ISERROR(SUM({x})),{sum},0)>0,SUM({x}),{{call}})"
_SCIENTIFIC = re.compile(r'"0(?:\.(0+))?E\+00"')
# A function's arguments, by position, as they must be given; and then the whole call, `{call}`.
_ARGUMENTS: dict[str, dict[int, str]] = {
    "LARGE": {1: "ROUNDUP({},0)"},
    "SEQUENCE": dict.fromkeys((2, 3), "({})+0"),
    "SUMPRODUCT": dict.fromkeys(range(255), "OCTO__NO_TEXT({})"),
    "TEXTJOIN": {1: "IF({},TRUE,FALSE)"},
    "INT": {0: NEAR + "({})"},
    "SEARCH": dict.fromkeys((0, 1), 'OCTO__LOWER(({})&"")'),
    **dict.fromkeys(("LINEST", "LOGEST"), dict.fromkeys((2, 3), "IF({},TRUE,FALSE)")),
    **dict.fromkeys(("TREND", "GROWTH"), {3: "IF({},TRUE,FALSE)"}),
}
_CALLS: dict[str | tuple[str, int], str] = {  # by function, or by function and number of arguments
    ("FLOOR", 2): f"IF(AND(({{0}})>0,({{1}})<0),#NUM!,{NEAR}(INT({NEAR}(({{0}})/({{1}})))*({{1}})))",
    (
        "CEILING",
        2,
    ): f"IF(({{1}})=0,0,IF(AND(({{0}})>0,({{1}})<0),#NUM!,{NEAR}(-INT(-{NEAR}(({{0}})/({{1}})))*({{1}}))))",
    ("LOOKUP", 2): "LOOKUP({0},OCTO__SOUND({1},{1}))",
    ("LOOKUP", 3): "LOOKUP({0},OCTO__SOUND({1},{1}),OCTO__SOUND({1},{2}))",
    **{(name, 3): "IF({2},RANK({0},{1},1),RANK({0},{1},0))" for name in ("RANK", "RANK.EQ")},
    ("SORT", 3): "IF(AND({1}>=1,ABS({2})=1),{call},#VALUE!)",
    **{(name, 3): "MAX({2},{call})" for name in ("FIND", "SEARCH")},
    **{(name, 1): f'OCTO__{name}(({{0}})&"")' for name in ("LOWER", "PROPER", "UPPER")},
    **{(name, 1): f"OCTO__{name}({{0}})" for name in ("MDETERM", "MINVERSE")},
    ("MMULT", 2): "OCTO__MMULT({0},{1})",
    **{(name, 2): f"{name}({_PAIRS})" for name in ("SUMXMY2", "SUMX2MY2", "SUMX2PY2")},
    **{(name, 4): f"IF({{3}}=1,TTEST({_PAIRS},{{2}},1),{{call}})" for name in ("TTEST", "T.TEST")},
    **{
        (name, 3): _PICKED.format(x="{2}", sum="SUMIF({0},{1},OCTO__ERRORS({2}))")
        for name in ("SUMIF", "AVERAGEIF")
    },
    **dict.fromkeys(
        ("SUMIFS", "AVERAGEIFS", "MAXIFS", "MINIFS"),
        _PICKED.format(x="{0}", sum="SUMIFS(OCTO__ERRORS({0}),{others})"),
    ),
}


def mended(function: str, arguments: list[str]) -> str:
    """The call of a tested function."""
    given = []
    for i, (text, kind) in enumerate(zip(arguments, kinds(function, len(arguments)), strict=True)):
        form = "TRUNC({})" if kind == "w" else _ARGUMENTS.get(function, {}).get(i, "{}")
        given.append(form.format(text) if text and not text.isdigit() else text)
    if function == "TEXT" and len(given) == 2 and (digits := _SCIENTIFIC.fullmatch(given[-1])):
        return f"OCTO__SCIENTIFIC({given[0]},{len(digits[1] or '')})"
    call = f"{function}({','.join(given)})"
    form = _CALLS.get((function, len(given))) or _CALLS.get(function, "")
    return form.format(*given, call=call, others=",".join(given[1:])) if form and given else call


def _rows(value: Value) -> list[list[Value]]:
    return value if isinstance(value, list) else [[value]]


def _flat(value: Value) -> list[Value]:
    return [cell for row in _rows(value) for cell in row]


def _is_number(value: Value) -> bool:
    return type(value) in (int, float)


def _near(value: Value) -> Value:
    """To the 15 digits that a spreadsheet compares and shows."""
    if type(value) is list:
        return [_near(part) for part in value]
    return float(f"{value:.15g}") if type(value) is float and not value.is_integer() else value


def _compared(value: Value) -> Value:
    """The engine overlooks the case of plain letters only."""
    if type(value) is list:
        return [_compared(part) for part in value]
    return value.lower() if type(value) is str else _near(value)


def _paired(these: Value, those: Value) -> Value:
    """These numbers, where those have one too."""
    a, b = _flat(these), _flat(those)
    if len(a) != len(b):
        return error("#N/A")
    failed = next((cell for cell in a if isinstance(cell, dict)), None)
    kept = [[x] for x, y in zip(a, b, strict=True) if _is_number(x) and _is_number(y)]
    return failed or kept or error("#VALUE!")


def _sound(keys: Value, values: Value) -> Value:
    """LOOKUP passes over errors among its keys, as LOOKUP(2,1/(test),values) needs. The engine's stops at one."""
    if min(len(_rows(keys)), len(_rows(keys)[0])) > 1:
        return values
    pairs = zip(_flat(keys), _flat(values), strict=False)
    return [[value] for key, value in pairs if not isinstance(key, dict)] or error("#N/A")


def _of_matrices(compute: Callable[..., Any]) -> Callable[..., Value]:
    def function(*values: Value) -> Value:
        for cell in (cell for value in values for cell in _flat(value) if not _is_number(cell)):
            return cell if isinstance(cell, dict) else error("#VALUE!")
        try:
            return compute(*(np.array(_rows(value), float) for value in values)).tolist()
        except np.linalg.LinAlgError:
            return error("#NUM!")

    return function


_HELPERS: dict[str, Callable[..., Value]] = {
    "NEAR": _near,
    "COMPARED": _compared,
    "PAIRED": _paired,
    "SOUND": _sound,
    "NO_TEXT": lambda x: [[0.0 if type(v) is str else v for v in row] for row in _rows(x)],
    "ERRORS": lambda x: [[float(type(v) is dict) for v in row] for row in _rows(x)],
    "SCIENTIFIC": lambda x, digits: f"{x or 0:.{int(digits)}E}" if x is None or _is_number(x) else x,
    "LOWER": lambda x: x.lower() if isinstance(x, str) else x,
    "UPPER": lambda x: x.upper() if isinstance(x, str) else x,
    "PROPER": lambda x: x.title() if isinstance(x, str) else x,
    "MMULT": _of_matrices(np.matmul),
    "MINVERSE": _of_matrices(np.linalg.inv),
    "MDETERM": _of_matrices(np.linalg.det),
}


def prepared(book: Any) -> Any:
    """The engine's workbook, able to calculate mended calls."""
    book.set_temporal_egress("serial")
    for name, helper in _HELPERS.items():
        book.register_function("OCTO__" + name, helper)
    return book
