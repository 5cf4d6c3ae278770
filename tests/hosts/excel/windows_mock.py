"""A Windows computer with Excel, as far as the installer and the doctor look at it: a fake winreg and profile."""

import contextlib
import sys
import types

from octocalc.hosts.excel import link as excel_link

EXCEL = r"Software\Microsoft\Windows\CurrentVersion\App Paths\excel.exe"


class Registry(types.ModuleType):
    """Only what reads, so that any attempt to write fails. Like Windows, it ignores case in a key's path."""

    HKEY_CURRENT_USER, HKEY_LOCAL_MACHINE, KEY_READ, KEY_WOW64_64KEY = "HKCU", "HKLM", 0x20019, 0x100

    def __init__(self):
        super().__init__("winreg")
        self.keys = {}

    def put(self, hive, path, name, value):
        self.keys.setdefault((hive, path.lower()), {})[name] = value

    def OpenKey(self, hive, path, _reserved, _access):
        if (hive, path.lower()) not in self.keys:
            raise FileNotFoundError(path)
        return contextlib.nullcontext(list(self.keys[hive, path.lower()].items()))

    def EnumValue(self, key, index):
        if index >= len(key):
            raise OSError("No more data is available")
        return *key[index], 1


def with_excel(monkeypatch, folder):
    """Returns the registry. LibreOffice is absent, so that the real one is never touched."""
    registry = Registry()
    registry.put("HKLM", EXCEL, "", r"C:\Program Files\Microsoft Office\Root\Office16\EXCEL.EXE")
    monkeypatch.setitem(sys.modules, "winreg", registry)
    for name in ("APPDATA", "LOCALAPPDATA"):
        monkeypatch.setenv(name, str(folder / "Aïcha N'Diaye" / name))
    for name in ("OneDrive", "OneDriveConsumer", "OneDriveCommercial"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr("octocalc.hosts.libreoffice.installation.program_folder", lambda: None)
    monkeypatch.setattr(excel_link, "dll_folder", lambda: folder)
    for key in ("dll32", "dll64"):
        (folder / excel_link.borrowed()[key]).touch()
    return registry
