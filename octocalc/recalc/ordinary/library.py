"""The formula engine, formualizer: its settings, and values on their way in and out."""

from functools import cache
from typing import Any

import formualizer

from octocalc.tables.grid import CellError, Table

_KINDS = {
    "Div": "#DIV/0!",
    "Na": "#N/A",
    "Name": "#NAME?",
    "Null": "#NULL!",
    "Num": "#NUM!",
    "Ref": "#REF!",
    "Value": "#VALUE!",
}
_CODES = {code: kind for kind, code in _KINDS.items()}


def configuration(date1904: bool, iteration: tuple[int, float] | None = None) -> Any:
    """`iteration` is the most passes over a circle, and the change at which it has settled."""
    settings = formualizer.EvaluationConfig()
    settings.enable_parallel = False
    settings.date_system = "1904" if date1904 else "1900"
    if iteration:
        settings.cycle_detection, settings.cycle_policy = "runtime", "iterate"
        settings.iterate_max_iterations, settings.iterate_max_change = iteration
    return formualizer.WorkbookConfig(eval_config=settings)


@cache
def lacks(function: str) -> bool:
    book = formualizer.Workbook()
    book.add_sheet("S")
    try:
        book.set_formula("S", 1, 1, f"={function}(1)")
        value = book.evaluate_cell("S", 1, 1)
    except Exception:  # formualizer raises several kinds
        return True
    return from_engine(value) == [[CellError("#NAME?")]]


def parses(formula: str) -> bool:
    try:
        formualizer.parse("=" + formula)
    except formualizer.ParserError:
        return False
    return True


def from_engine(value: Any, blank: float | None = None) -> Table:
    rows = value if isinstance(value, list) else [[value]]
    return [[_error(v) if type(v) is dict else blank if v is None else v for v in row] for row in rows]


def _error(value: dict[str, str]) -> CellError:
    return CellError(_KINDS.get(value.get("kind", ""), "#" + value.get("kind", "")))


def to_engine(values: Table) -> Table:
    return [[error(v.code) if type(v) is CellError else v for v in row] for row in values]


def error(code: str) -> dict[str, str]:
    return {"type": "Error", "kind": _CODES.get(code, "Value")}
