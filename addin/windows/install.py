"""The Windows installer, which install.bat runs with each Python that it finds until one suits.

It needs the standard library alone. octocalc goes into an environment of its own in the user's profile, from the
`wheels` folder beside this file or else from the checkout that holds it. Exit status: 0 done, 1 failed, 3 this
Python does not suit.
"""

import os
import subprocess
import sys
import sysconfig
from pathlib import Path

HERE = Path(__file__).resolve().parent
UNSUITABLE = 3


def say(english: str, french: str) -> None:
    print(f"\n{english}\n{french}\n", flush=True)


def bundled() -> "list[str]":
    """Our wheel's name, then the Python versions that the bundle serves; nothing in a checkout."""
    listing = HERE / "wheels" / "bundle.txt"
    return listing.read_text().split() if listing.exists() else []


def suits() -> bool:
    versions = bundled()[1:]
    return (
        sys.version_info >= (3, 11)
        and sysconfig.get_platform()
        not in ("win32", "win-arm64")  # some of our libraries have no wheels there
        and "WindowsApps" not in sys.base_prefix  # Excel cannot reach a Python from the Microsoft Store
        and (not versions or f"3.{sys.version_info.minor}" in versions)
    )


def environment() -> Path:
    return Path(os.environ.get("OCTOCALC_HOME") or os.environ["LOCALAPPDATA"]) / "octocalc-python"


def french() -> bool:
    if sys.platform != "win32":
        return False
    import ctypes

    return ctypes.windll.kernel32.GetUserDefaultUILanguage() & 0x3FF == 0x0C


def in_use(folder: Path) -> bool:
    """Windows lets nobody write to a program that is running."""
    try:
        for program in folder.glob("Scripts/python*.exe"):
            program.open("r+b").close()
    except PermissionError:
        return True
    return False


def install(folder: Path) -> bool:
    """A new environment each time, so that this mends whatever is broken. The old one returns if it fails."""
    import shutil
    import venv

    wheels = HERE / "wheels"
    source = (
        ["--no-index", "--find-links", wheels, wheels / bundled()[0]] if bundled() else [HERE.parent.parent]
    )
    previous = folder.with_name("octocalc-previous")
    shutil.rmtree(previous, ignore_errors=True)
    if folder.exists():
        folder.rename(previous)
    done = False
    try:
        venv.create(folder, with_pip=True)
        done = run(folder, "pip", "install", "--disable-pip-version-check", "--prefer-binary", *source)
    except (OSError, subprocess.CalledProcessError) as error:
        print(error)
    finally:
        shutil.rmtree(previous if done else folder, ignore_errors=True)
        if not done and previous.exists():
            previous.rename(folder)
    return done


def run(folder: Path, *arguments: "str | Path") -> bool:
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    return subprocess.run([python, "-E", "-P", "-m", *arguments]).returncode == 0


def main() -> int:
    if not suits():
        return UNSUITABLE
    if not (bundled() or (HERE.parent.parent / "setup.cfg").exists()):
        say(
            "Extract the whole folder first, then run install.bat in it.",
            "Extrayez d'abord tout le dossier, puis lancez install.bat.",
        )
        return 1
    folder = environment()
    if in_use(folder):
        say("Close Excel and LibreOffice, then try again.", "Fermez Excel et LibreOffice, puis recommencez.")
        return 1
    say(
        "Installing octocalc. This takes a few minutes.",
        "Installation d'octocalc. Cela prend quelques minutes.",
    )
    if not install(folder):
        say(
            "The installation failed, and nothing was changed. With no network, use an offline bundle.",
            "L'installation a échoué, et rien n'a été modifié. Sans réseau, utilisez un kit hors ligne.",
        )
        return 1
    lang = "--lang=fr" if french() else "--lang=en"
    if not (run(folder, "octocalc", "addin", "install", lang) and run(folder, "octocalc", "doctor", lang)):
        say("Follow the lines marked !! above.", "Suivez les lignes marquées !! ci-dessus.")
        return 1
    say("octocalc is ready.", "octocalc est prêt.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
