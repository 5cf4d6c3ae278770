"""A folder for a USB stick: the Windows installer, and every wheel that it needs. Any system can make it."""

import email
import re
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterable, Sequence
from pathlib import Path

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name, parse_wheel_filename

from octocalc.hosts.libraries import requirements
from octocalc.hosts.parts import ADDIN
from octocalc.hosts.wheel import WHEEL, build_wheel
from octocalc.messages import InputError, _
from octocalc.tables.formats.files import write_whole

_WINDOWS = {
    "os_name": "nt",
    "sys_platform": "win32",
    "platform_system": "Windows",
    "platform_machine": "AMD64",
    "extra": "",
}


def make_bundle(folder: Path, versions: Sequence[str]) -> str:
    """Returns what to do next."""
    versions = list(dict.fromkeys(versions)) or [f"3.{sys.version_info.minor}"]
    for version in versions:
        if not re.fullmatch(r"3\.\d+", version) or int(version[2:]) < 11:
            raise InputError(
                _("'{text}' is not a Python version from 3.11 up. Write it as 3.12.", text=version)
            )
    with tempfile.TemporaryDirectory() as scratch:
        wheels = {wheel.name: wheel for version in versions for wheel in _wheels(version, Path(scratch))}
        for name, wheel in wheels.items():  # only once all are there
            write_whole(folder / "wheels" / name, wheel.read_bytes())
    write_whole(folder / "wheels" / WHEEL, build_wheel())
    write_whole(folder / "wheels" / "bundle.txt", "\n".join([WHEEL, *versions, ""]).encode())
    for script in (ADDIN / "windows").glob("[a-z]*.*"):
        write_whole(folder / script.name, script.read_bytes())
    return _(
        "Copy {folder} to the stick; participants double-click install.bat. They need 64-bit Python {versions}: "
        "put its installer from python.org in that folder, and it is run where needed.",
        folder=str(folder),
        versions=" / ".join(versions),
    )


def _wheels(version: str, scratch: Path) -> list[Path]:
    """pip would judge each requirement's conditions by this system, and leave out pywin32; so they are judged here."""
    system = _WINDOWS | {"python_version": version, "python_full_version": f"{version}.0"}
    wanted: dict[str, SpecifierSet] = {}
    chosen: dict[str, Path] = {}
    found: Iterable[Requirement] = requirements()
    while True:
        for needed in found:
            if not needed.marker or needed.marker.evaluate(system):
                name = canonicalize_name(needed.name)
                wanted[name] = wanted.get(name, SpecifierSet()) & needed.specifier
        missing = [
            f"{name}{allowed}"
            for name, allowed in wanted.items()
            if name not in chosen or not allowed.contains(parse_wheel_filename(chosen[name].name)[1], True)
        ]
        if not missing:
            return list(chosen.values())
        fetched = _download(missing, version, Path(tempfile.mkdtemp(dir=scratch)))
        chosen |= {parse_wheel_filename(wheel.name)[0]: wheel for wheel in fetched}
        found = [needed for wheel in fetched for needed in _requirements_of(wheel)]


def _download(wanted: list[str], version: str, folder: Path) -> list[Path]:
    options = ["--no-deps", "--only-binary=:all:", "--platform=win_amd64", f"--python-version={version}"]
    done = subprocess.run(
        [sys.executable, "-m", "pip", "download", "--quiet", *options, f"--dest={folder}", *wanted],
        capture_output=True,
        text=True,
        errors="replace",
    )
    if done.returncode:
        raise InputError(
            _(
                "The wheels for Python {version} could not be downloaded. Check the network, or choose another "
                "version with --python. pip said: {reason}",
                version=version,
                reason=done.stderr.strip()[-400:],
            )
        )
    return sorted(folder.glob("*.whl"))


def _requirements_of(wheel: Path) -> list[Requirement]:
    with zipfile.ZipFile(wheel) as archive:
        name = next(name for name in archive.namelist() if re.fullmatch(r"[^/]+\.dist-info/METADATA", name))
        about = email.message_from_bytes(archive.read(name))
    return [Requirement(text) for text in about.get_all("Requires-Dist", [])]
