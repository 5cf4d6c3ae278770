"""The doctor's checks of Excel on Windows. They read the registry, and change nothing."""

import os
import re
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from octocalc.hosts import windows
from octocalc.hosts.excel import installation as excel
from octocalc.hosts.excel import link as excel_link
from octocalc.hosts.excel.xlam import read_stamp
from octocalc.hosts.parts import interpreter, stamp
from octocalc.messages import _
from octocalc.tables.formats.files import read_bytes

_USER = "HKEY_CURRENT_USER"
_OFFICES = ("16.0", "15.0", "14.0")  # 16.0 is every Office since 2016
_PATIENCE = 150  # seconds; xlwings' DLL gives up after 120
# A value that stops the add-in when it is not 0, and that setting's name for the user.
_SETTINGS = (
    ("Common", "VBAOff", _("Disable VBA for Office applications")),
    (
        r"Common\Security",
        "RequireAlwaysOnMacroSig",
        _("Require signatures for macros that are always loaded"),
    ),
    (r"Excel\Security", "DisableAllAddins", _("Disable all application add-ins")),
    (r"Excel\Security", "RequireAddinSig", _("Require application add-ins to be signed")),
    (r"Excel\Security\Trusted Locations", "AllLocationsDisabled", _("Disable all trusted locations")),
)
_DEFENDER = r"Microsoft\Windows Defender"
_RULES = {
    "d4f940ab-401b-4efc-aadc-ad5f3c50688a": "Block all Office applications from creating child processes",
    "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b": "Block Win32 API calls from Office macros",
}
_BLOCKING = ("1", "6")  # block, and warn; 2 only keeps a record


def diagnosis() -> Iterator[tuple[bool, str]]:
    if not excel.program():
        yield True, excel.ABSENT
        return
    checks = (
        (_store, _("Neither Excel nor Python comes from the Microsoft Store.")),
        (_place, _("Python is in a folder that Excel can use, outside OneDrive.")),
        (_dlls, _("xlwings' DLLs are there, for 32-bit and 64-bit Excel.")),
        (_addin, _("The Excel add-in is installed and up to date. It needs no VBA reference.")),
        (_blocks, _("No setting of Excel was found that blocks the add-in.")),
        (_defender, _("No rule of Microsoft Defender was found that stops Excel from starting Python.")),
    )
    healthy = True
    for check, fine in checks:
        faults = list(check())
        healthy &= not faults
        yield from [(False, fault) for fault in faults] or [(True, fine)]
    if healthy:
        yield _probe()


def _store() -> Iterator[str]:
    if excel.from_store(excel.program()):
        yield _(
            "This Excel comes from the Microsoft Store, and cannot reach Python. Install Office from your "
            "Microsoft account's page instead, or use LibreOffice or `octocalc run`."
        )
    if refusal := excel.store_python():
        yield refusal


def _place() -> Iterator[str]:
    python = interpreter()
    clouds = (os.environ.get(name) for name in ("OneDrive", "OneDriveConsumer", "OneDriveCommercial"))
    if any(Path(python).is_relative_to(cloud) for cloud in clouds if cloud):
        yield _(
            "Python is in OneDrive ({path}), which may lock its files or keep them online. Double-click "
            "install.bat, which installs outside it. Workbooks may stay in OneDrive.",
            path=python,
        )
    if not excel_link.in_code_page(excel_link.startable(python)):
        yield _(
            "Excel cannot start Python from {path}, because of a letter in that path. Set OCTOCALC_HOME to a "
            "folder with a plain name, and run the installer again.",
            path=python,
        )


def _dlls() -> Iterator[str]:
    borrowed = excel_link.borrowed()
    for path in (excel_link.dll_folder() / borrowed[key] for key in ("dll32", "dll64")):
        if not path.exists():
            yield _(
                "{file} is missing. If an antivirus took it, have it restored; then run the installer again.",
                file=str(path),
            )


def _addin() -> Iterator[str]:
    path = excel.addin_path()
    built = read_stamp(read_bytes(path)) if path.exists() else None
    if built is None:
        yield _("The Excel add-in is not installed. Close Excel, and run `octocalc addin install`.")
    elif not built:
        yield _("{file} is damaged. Close Excel, and run `octocalc addin install`.", file=str(path))
    elif built != stamp():
        yield _(
            "The Excel add-in dates from before an upgrade or a move (octocalc {octocalc}, xlwings {xlwings}, "
            "{python}). Close Excel, and run `octocalc addin install`.",
            **{key: built.get(key, "?") for key in ("octocalc", "xlwings", "python")},
        )
    for office in _OFFICES:
        for name, data in windows.values(_USER, rf"Software\Microsoft\Office\{office}\Excel\Options").items():
            if (
                name.startswith("open")
                and "octocalc.xlam" in str(data).lower()
                and str(path) not in str(data)
            ):
                yield _(
                    "Excel also loads another copy of the add-in, {file}. Untick it in File > Options > "
                    "Add-ins > Go.",
                    file=str(data),
                )


def _blocks() -> Iterator[str]:
    for key, name, label in _SETTINGS:
        own, policies = (
            any(
                windows.value(hive, rf"{root}\{office}\{key}", name)
                for hive in windows.HIVES
                for office in _OFFICES
            )
            for root in (r"Software\Microsoft\Office", r"Software\Policies\Microsoft\Office")
        )
        if policies:
            yield _(
                "Your organisation's policy '{setting}' blocks the add-in. Ask your administrator, or use "
                "LibreOffice or `octocalc run`.",
                setting=label,
            )
        elif own:
            yield _(
                "Excel's setting '{setting}' blocks the add-in. It is in File > Options > Trust Center. If it "
                "must stay, use LibreOffice or `octocalc run`.",
                setting=label,
            )
    keys = (rf"Software\Microsoft\Office\{office}\Excel\Resiliency\DisabledItems" for office in _OFFICES)
    items = [item for key in keys for item in windows.values(_USER, key).values() if isinstance(item, bytes)]
    if any("octocalc.xlam".encode("utf-16-le") in item.lower() for item in items):
        yield _(
            "Excel disabled the add-in after a crash. Enable it in File > Options > Add-ins > Manage: "
            "Disabled Items."
        )


def _defender() -> Iterator[str]:
    """Group policy and PowerShell set a value for each rule; Intune sets one text, `rule=mode|rule=mode`."""
    machine, policies = "HKEY_LOCAL_MACHINE", rf"Software\Policies\{_DEFENDER}"
    listed = r"Windows Defender Exploit Guard\ASR\Rules"
    managed = str(windows.value(machine, rf"{policies}\Policy Manager", "ASRRules")).lower()
    modes = (  # the later overrides the earlier
        windows.values(machine, rf"Software\{_DEFENDER}\{listed}")
        | dict(re.findall(r"([\w-]+)=(\d)", managed))
        | windows.values(machine, rf"{policies}\{listed}")
    )
    for rule, name in _RULES.items():
        if str(modes.get(rule)) in _BLOCKING:
            yield _(
                "Microsoft Defender's rule '{rule}' stops Excel from starting Python. Only your administrator can "
                "lift it. Until then, save the workbook and use `octocalc run`, or use LibreOffice.",
                rule=name,
            )


def _probe() -> tuple[bool, str]:
    """In a process of its own, since a faulty DLL could end this one."""
    command = [interpreter(), "-E", "-P", "-m", "octocalc.hosts.excel.probe"]
    try:
        with tempfile.TemporaryFile() as log:  # a pipe could be held open by whatever COM starts
            done = subprocess.run(
                command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, timeout=_PATIENCE
            )
            log.seek(0)
            reason = log.read().decode(errors="replace").strip()[-400:]
        if done.returncode == 0:
            return True, _("xlwings' DLL started Python and got the right answer from it.")
    except (OSError, subprocess.TimeoutExpired) as error:
        reason = str(error)
    return False, _(
        "Python did not answer through xlwings' DLL. Run the installer again, not as administrator, and check "
        "that no antivirus stops it. The reason given: {reason}",
        reason=reason,
    )
