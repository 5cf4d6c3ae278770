"""Finding LibreOffice, and adding the extension to it with its own `unopkg`."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from octocalc.addin.libreoffice.octocalc_calc.worker import NoAnswer, Worker
from octocalc.hosts import windows
from octocalc.hosts.libreoffice.bridge import link
from octocalc.hosts.libreoffice.oxt import IDENTIFIER, build_id, build_oxt
from octocalc.hosts.parts import interpreter
from octocalc.messages import InputError, _

OLDEST = (25, 2)  # the oldest that is known to load and save OCTO_ formulas in .xlsx
_NO_PYTHON = _("LibreOffice has no Python. Install the package libreoffice-script-provider-python.")


def program_folder() -> Path | None:
    """The folder that holds soffice and unopkg."""
    on_path = (shutil.which(name) for name in ("soffice", "libreoffice"))
    folders = [Path(found).resolve().parent for found in on_path if found]
    if sys.platform == "win32":
        listed = (windows.value(hive, r"Software\LibreOffice\UNO\InstallPath", "") for hive in windows.HIVES)
        folders += [Path(folder) for folder in listed if folder]
        roots = (os.environ.get(name) for name in ("ProgramW6432", "ProgramFiles", "ProgramFiles(x86)"))
        folders += [Path(root, "LibreOffice", "program") for root in roots if root]
    else:
        folders += [root / "Applications/LibreOffice.app/Contents/MacOS" for root in (Path("/"), Path.home())]
        folders += sorted(Path("/opt").glob("libreoffice*/program"), reverse=True)
    return next((folder for folder in folders if _tool(folder, "unopkg").exists()), None)


def _tool(folder: Path, name: str) -> Path:
    return folder / (f"{name}.com" if sys.platform == "win32" else name)  # .com: the one with a console


def environment() -> dict[str, str]:
    """On Linux, LibreOffice must find the system's Python first: bridge.py says why."""
    first = {"PATH": f"/usr/bin:{os.environ.get('PATH', '')}"} if sys.platform == "linux" else {}
    return {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")} | first


def _run(folder: Path, tool: str, *arguments: str) -> tuple[bool, str]:
    """Its output goes to a file: a pipe would hang, held open by the helpers that it starts."""
    with tempfile.TemporaryFile() as log:
        try:
            done = subprocess.run(
                [str(_tool(folder, tool)), *arguments],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=environment(),
                timeout=180,
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            return False, str(error)
        log.seek(0)
        data = log.read()
    return done.returncode == 0, data.decode("utf-16-le" if b"\0" in data else "utf-8", "replace").strip()


def machine_wide() -> bool:
    """unopkg allows root no extensions of their own."""
    return hasattr(os, "geteuid") and os.geteuid() == 0


def _unopkg(folder: Path, action: str, *arguments: str) -> tuple[bool, str]:
    return _run(folder, "unopkg", action, *["--shared"] * machine_wide(), *arguments)


def version(folder: Path) -> tuple[int, ...]:
    """Empty if it cannot be told."""
    found = re.search(r"(\d+)\.(\d+)\.\d", _run(folder, "soffice", "--version")[1])
    return tuple(map(int, found.groups())) if found else ()


def has_python(folder: Path) -> bool:
    """Linux distributions package LibreOffice's Python apart."""
    return any(any(place.glob("*pythonloader*")) for place in (folder, folder.parent / "Frameworks"))


def install(folder: Path) -> None:
    if not has_python(folder):
        raise InputError(_NO_PYTHON)
    link()
    with tempfile.TemporaryDirectory() as scratch:
        oxt = Path(scratch) / "octocalc.oxt"
        oxt.write_bytes(build_oxt())
        _check(*_unopkg(folder, "add", "--force", str(oxt)))


def installed(folder: Path) -> tuple[bool, bool]:
    """Whether the extension is there, and whether all of it is enabled."""
    text = _listing(folder)
    return bool(text), _is_enabled(text)


def _listing(folder: Path) -> str:
    listed, text = _unopkg(folder, "list", IDENTIFIER)
    return text if listed else ""


def _is_enabled(listing: str) -> bool:
    return set(re.findall(r"is registered: (\w+)", listing)) == {"yes"}


def remove(folder: Path) -> bool:
    """Returns whether it was there."""
    done, text = _unopkg(folder, "remove", IDENTIFIER)
    if not done and IDENTIFIER in text:  # "There is no such extension deployed", in whichever language
        return False
    _check(done, text)
    return True


def _check(done: bool, text: str) -> None:
    if not done:
        raise InputError(
            _("LibreOffice refused the change. Close it, and try again. It said: {reason}", reason=text)
        )


def diagnosis() -> list[tuple[bool, str]]:
    """For `octocalc doctor`: whether each thing is in order, and what was found or its cure."""
    folder = program_folder()
    if folder is None:
        return [(True, _("LibreOffice is not installed. It is not needed for Excel or for `octocalc run`."))]
    found = version(folder)
    if found and found < OLDEST:
        text = _(
            "LibreOffice {found} is too old to read OCTO_ formulas in .xlsx files. Install {oldest} or later.",
            found=".".join(map(str, found)),
            oldest=".".join(map(str, OLDEST)),
        )
        return [(False, text)]
    problem = _extension_problem(folder)
    return [
        (True, _("LibreOffice is in {folder}.", folder=str(folder))),
        (not problem, problem or _("The LibreOffice extension is installed, and its Python answers.")),
    ]


def _extension_problem(folder: Path) -> str:
    if not has_python(folder):
        return _NO_PYTHON
    listing = _listing(folder)
    if not listing:
        return _("The LibreOffice extension is not installed. Run `octocalc addin install`.")
    if not _is_enabled(listing):
        return _("The LibreOffice extension is disabled. Enable it under Tools, Extensions.")
    if build_id() not in listing:
        return _("The LibreOffice extension is from another version or Python. Run `octocalc addin install`.")
    worker = Worker(interpreter())
    try:
        worker.ask("call", name="OCTO_CHECK", values=["OCTO_VPA_N"])
    except NoAnswer as error:
        return _("LibreOffice cannot start octocalc ({reason}). Install octocalc again.", reason=str(error))
    finally:
        worker.stop()
    return ""
