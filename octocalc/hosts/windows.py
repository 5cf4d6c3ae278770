"""Reading the Windows registry. octocalc never writes to it."""

import importlib
import itertools
from typing import Any

HIVES = ("HKEY_CURRENT_USER", "HKEY_LOCAL_MACHINE")


def values(hive: str, path: str) -> dict[str, Any]:
    """A key's values by their names in lower case; none if there is no such key, or no registry."""
    found: dict[str, Any] = {}
    try:
        winreg = importlib.import_module("winreg")
        with winreg.OpenKey(getattr(winreg, hive), path, 0, winreg.KEY_READ | winreg.KEY_WOW64_64KEY) as key:
            for index in itertools.count():
                name, data, _kind = winreg.EnumValue(key, index)
                found[name.lower()] = data
    except (ImportError, OSError):  # which is also how the list ends
        pass
    return found


def value(hive: str, path: str, name: str) -> Any:
    return values(hive, path).get(name.lower())
