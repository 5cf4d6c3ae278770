"""The two xlwings UDFs behind every OCTO_ function and ribbon button, and the COM server that Excel starts.

xlwings' DLL runs `python -m octocalc.hosts.excel.udf CLSID`, starts it again if it dies, and ends it with Excel.
Each reply is one row, which xlwings hands to VBA as a list, or as a lone value.
"""

import atexit
import sys
from typing import Any

# xlwings would load these for converters that we do not use, and Excel would wait seconds longer for a first result.
_UNUSED = [name for name in ("matplotlib", "pandas", "PIL") if name not in sys.modules]
sys.modules.update(dict.fromkeys(_UNUSED))  # type: ignore[arg-type]
import xlwings as xw  # noqa: E402

for _name in _UNUSED:
    del sys.modules[_name]

if sys.platform == "win32":
    # At exit xlwings kills each Excel that shows no workbook. For this reason, nothing else of ours imports it.
    atexit.unregister(xw._xlwindows.cleanup)


@xw.func
@xw.arg("*given", "raw")
@xw.ret("raw")
def calculate(*given: Any) -> Any:
    from octocalc.hosts.excel import cells as excel_cells

    return [excel_cells.calculate(*given)]


@xw.func
@xw.arg("*given", "raw")
@xw.ret("raw")
def ribbon(*given: Any) -> Any:
    from octocalc.hosts.excel.ribbon import REQUESTS

    return [REQUESTS[given[0]](*given[1:])]


if __name__ == "__main__":
    server: Any = xw.serve
    server(sys.argv[1])
