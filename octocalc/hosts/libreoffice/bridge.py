"""LibreOffice's bridge to Python, where a Linux distribution has built it on the system's Python.

Such a LibreOffice looks for python3 on PATH to find its library. If that is in a virtual environment, as in a
terminal where octocalc's own is active, `import uno` fails and LibreOffice crashes. So ours gets a way to `uno`.
"""

import contextlib
import subprocess
import sys
from functools import cache
from pathlib import Path

_SYSTEM = "/usr/bin/python3"
_ASK = "import sys, uno; print('%d.%d' % sys.version_info[:2], uno.__file__)"


@cache
def _system_uno() -> tuple[str, ...]:
    """The system Python's version and its uno.py; nothing where LibreOffice brings its own Python."""
    with contextlib.suppress(OSError):
        asked = subprocess.run([_SYSTEM, "-I", "-c", _ASK], stdin=subprocess.DEVNULL, capture_output=True)
        return tuple(asked.stdout.decode().strip().split(maxsplit=1))
    return ()


def link_file() -> str:
    """Its place in a virtual environment; empty if none is needed."""
    found = _system_uno() if sys.platform == "linux" else ()
    return f"lib/python{found[0]}/site-packages/octocalc-libreoffice.pth" if found else ""


def link() -> None:
    """Only an embedded Python has no command line, so octocalc itself never sees the system's packages."""
    if sys.prefix != sys.base_prefix and link_file():
        path, folder = Path(sys.prefix, link_file()), str(Path(_system_uno()[1]).parent)
        with contextlib.suppress(OSError):  # the menu then gives the cure
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(f"import sys; sys.orig_argv or sys.path.append({folder!a})\n")
