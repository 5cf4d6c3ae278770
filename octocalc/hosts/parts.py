"""What the add-ins' builders share: the files in addin/, the interpreter that they bind to, and zipping."""

import hashlib
import io
import re
import sys
import zipfile
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path

import octocalc.addin
from octocalc import __version__
from octocalc.registry import functions

ADDIN = Path(octocalc.addin.__file__).parent
STAMP = "octocalc.json"  # in each add-in: what it was built from, for `octocalc doctor`


def source(path: str) -> str:
    return (ADDIN / path).read_text(encoding="utf-8")


def filled(text: str, marks: Mapping[str, str]) -> str:
    """With each {{mark}} replaced."""
    return re.sub(r"\{\{(\w+)\}\}", lambda mark: marks[mark[1]], text)


def interpreter() -> str:
    """This Python, as its environment names it: following its link would leave the environment."""
    path = Path(sys.executable)
    return str(path.with_name("python.exe") if path.name.lower() == "pythonw.exe" else path)


def stamp() -> dict[str, str]:
    """An add-in must be built again when any of these changes."""
    from octocalc.sheets.catalogue import templates

    declared = [(name, [argument.name for argument in f.arguments]) for name, f in functions().items()]
    digest = hashlib.sha256(repr((declared, sorted(templates()))).encode())
    for path in sorted(path for path in ADDIN.rglob("*") if path.suffix in (".py", ".bas", ".cls")):
        digest.update(path.read_bytes())
    return {
        "python": interpreter(),
        "octocalc": __version__,
        "xlwings": version("xlwings"),
        "contents": digest.hexdigest()[:16],
    }


def zipped(files: Mapping[str, str | bytes]) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()
