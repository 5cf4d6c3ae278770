"""One call made as the add-in makes it, through xlwings' DLL and COM, but with no Excel. For Windows."""

import ctypes
import sys
from typing import Any

from octocalc.hosts.excel import link as excel_link

_TABLE = (("year", 1.0, 2.0), (2001.0, 5.0, 7.0), (2002.0, 6.0, 8.0))


class _Variant(ctypes.Structure):
    _fields_ = [("kind", ctypes.c_ushort * 4), ("pointer", ctypes.c_void_p), ("spare", ctypes.c_void_p)]


def server() -> Any:
    """What PythonServer gives in addin/excel/OctoXlwings.bas."""
    import pythoncom
    from win32com.client.dynamic import DumbDispatch

    name = excel_link.borrowed()["dll64" if sys.maxsize > 2**32 else "dll32"]
    loader: Any = ctypes
    dll, found = loader.WinDLL(str(excel_link.dll_folder() / name)), _Variant()
    if dll.XLPyDLLActivateAuto(ctypes.byref(found), excel_link.command().encode("mbcs", "replace"), 1):
        raise SystemExit(ctypes.wstring_at(found.pointer))
    return DumbDispatch(pythoncom.ObjectFromAddress(found.pointer, pythoncom.IID_IDispatch))


def call_udf(link: Any, udf: str, given: list[Any]) -> Any:
    import pythoncom
    from win32com.client import VARIANT

    # Each item is wrapped, or pywin32 would take a table among them for a further dimension.
    listed = VARIANT(pythoncom.VT_ARRAY | pythoncom.VT_VARIANT, given)
    com = link._oleobj_
    return com.Invoke(
        com.GetIDsOfNames("CallUDF"), 0, pythoncom.DISPATCH_METHOD, True, excel_link.SERVER, udf, listed
    )


if __name__ == "__main__":
    reply = call_udf(server(), "calculate", ["OCTO_TABLE", None, None, _TABLE])
    if tuple(reply[3:]) != sum(_TABLE, ()):
        raise SystemExit(repr(reply))
