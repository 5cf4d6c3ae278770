"""How Excel reaches this Python: xlwings' DLLs and their declarations, and the command that starts the server.

xlwings is found by its files and never imported here; udf.py says why.
"""

import ctypes
import re
import sys
from importlib.metadata import distribution
from pathlib import Path

from octocalc.hosts.parts import interpreter
from octocalc.messages import InputError, _

SERVER = "octocalc.hosts.excel.udf"
_DECLARATION = r'Declare PtrSafe Function XLPyDLLActivateAuto Lib "(xlwings(\d\d)-[^"]+\.dll)".*'


def borrowed() -> dict[str, str]:
    """From xlwings' own VBA: `licence`, and `dll32`, `declare32`, `dll64` and `declare64`."""
    xlwings = distribution("xlwings")
    text = Path(str(xlwings.locate_file("xlwings/xlwings_custom_addin.bas"))).read_text("cp1252", "replace")
    licence = re.search(r"^'xlwings is distributed under.*\n(?:'.*\n)+", text, re.MULTILINE)
    found = {"licence": licence[0]} if licence else {}
    for declared in re.finditer(_DECLARATION, text):
        found |= {f"dll{declared[2]}": declared[1], f"declare{declared[2]}": declared[0]}
    if len(found) != 5:
        raise InputError(
            _(
                "xlwings {version} is not one that octocalc knows. Run the installer again.",
                version=xlwings.version,
            )
        )
    return found


def dll_folder() -> Path:
    """Where pip put the DLLs, which is not beside Python after `pip install --user`. Only Windows has them."""
    listed = (file for file in distribution("xlwings").files or () if file.suffix == ".dll")
    return next((Path(file.locate()).resolve().parent for file in listed), Path(sys.prefix))


def command() -> str:
    """The DLL fills in $(CLSID). -E and -P keep out PYTHONPATH, and any Python file beside a workbook."""
    return f'"{startable(interpreter())}" -E -P -m {SERVER} $(CLSID)'


def startable(path: str) -> str:
    """The DLL takes its command in the computer's code page, so other letters need the path's short form."""
    if sys.platform == "win32" and not in_code_page(path):
        short = ctypes.create_unicode_buffer(1024)
        if ctypes.windll.kernel32.GetShortPathNameW(path, short, len(short)):
            return short.value
    return path


def in_code_page(path: str) -> bool:
    try:
        path.encode("mbcs")
    except UnicodeError:
        return False
    except LookupError:  # not Windows
        pass
    return True
