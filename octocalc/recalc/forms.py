"""The forms in which Excel saves an add-in's formulas. `run`, Refresh and the audit all read them here.

A call is saved behind a link to the add-in (`[1]!OCTO_X`), behind `_xludf.` if the add-in was not loaded, or
behind `_xldudf_` if it is that of xlwings Lite. In an array that always recalculates, each cell after the first
holds an empty `<f ca="1"/>`, which is no formula.
"""

import re

from octocalc.recalc.package import Element

TEXT = r'"(?:[^"]|"")*"'
_LINK = r"(?:'(?:[^']|'')*'!|\[\d+\]!|[\w.]+\.xlam?!)?"
_MARKS = r"(?:_xl[a-z]+\.)*(?:_xldudf_(?:[a-z\d]+_)??)?"  # Office.js may put a namespace before the name
_CALL = re.compile(rf"(?i)({TEXT})|(?<![\w.]){_LINK}{_MARKS}(OCTO_\w+\()")
_UNLOADED = re.compile(rf"(?i)({TEXT})|(?<![\w.])_xludf\.(?=OCTO_\w+\()")


def bare_calls(formula: str) -> str:
    """The formula with each OCTO_ function under its own name."""
    if "octo_" not in formula.lower():
        return formula
    return _CALL.sub(lambda found: found[1] or found[2].upper(), formula)


def uses_octocalc(formula: str) -> bool:
    return "octo_" in formula.lower() and any(found[2] for found in _CALL.finditer(formula))


def bindable(formula: str) -> str:
    """The formula without the mark of a missing add-in. A link, or Lite's mark, is what binds it, and stays."""
    return _UNLOADED.sub(lambda found: found[1] or "", formula)


def is_filler(element: Element) -> bool:
    """Whether an <f> element only marks its cell as a part of an array. The cell's value is the array's."""
    return not element.text and element.get("t") not in ("shared", "dataTable")
