"""Finding Excel on Windows, and putting the add-in where it loads it.

That is the user's XLSTART folder, which Excel trusts by default. So nothing is written to the registry, and no
security setting is changed.
"""

import os
import sys
from pathlib import Path

from octocalc.hosts import windows
from octocalc.hosts.excel.xlam import build_xlam
from octocalc.messages import InputError, _
from octocalc.tables.formats.files import write_whole

_APP_PATH = r"Software\Microsoft\Windows\CurrentVersion\App Paths\excel.exe"
_STORE_PACKAGE = "Microsoft.Office.Desktop_8wekyb3d8bbwe"

ABSENT = _(
    "Excel for Windows is not on this computer, so there is no Excel add-in here. "
    "With Mac or web Excel, use `octocalc run`."
)


def program() -> str:
    """Where Excel is, or its folder if it came from the Microsoft Store; empty if there is none."""
    listed = (windows.value(hive, _APP_PATH, "") for hive in windows.HIVES)
    store = [Path(root, "Packages", _STORE_PACKAGE) for root in [os.environ.get("LOCALAPPDATA")] if root]
    return str(next(filter(None, listed), None) or next(filter(Path.exists, store), ""))


def from_store(path: str) -> bool:
    """Such an Excel, or Python, is shut in a container, where xlwings' COM server cannot be reached."""
    return any(mark in path for mark in ("WindowsApps", _STORE_PACKAGE))


def store_python() -> str:
    """Why this Python cannot serve, if it comes from the Store. What it writes to AppData, only it can see."""
    refusal = _(
        "This Python comes from the Microsoft Store, and Excel cannot reach it. Install Python from "
        "python.org, and run the installer again."
    )
    return refusal if from_store(sys.base_prefix) else ""


def addin_path() -> Path:
    roaming = os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming"
    return Path(roaming, "Microsoft", "Excel", "XLSTART", "octocalc.xlam")


def install() -> None:
    data = build_xlam()
    remove()
    write_whole(addin_path(), data)


def remove() -> bool:
    """Returns whether it was there."""
    path = addin_path()
    try:
        found = path.exists()
        path.unlink(missing_ok=True)
        path.with_name(f"~${path.name}").unlink(missing_ok=True)  # Excel's lock, left by a crash
    except OSError:
        raise InputError(_("Excel is using the add-in. Close every Excel window, and try again.")) from None
    return found
