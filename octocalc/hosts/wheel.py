"""A wheel of the running octocalc, which needs no checkout, build tool or package index."""

import base64
import hashlib
from importlib.metadata import metadata
from pathlib import Path

import octocalc
from octocalc.hosts.libraries import requirements
from octocalc.hosts.parts import ADDIN, zipped

WHEEL = f"octocalc-{octocalc.__version__}-py3-none-any.whl"


def build_wheel() -> bytes:
    files = {
        f"{inside}/{path.relative_to(root).as_posix()}": path.read_bytes()
        for inside, root in (("octocalc", Path(octocalc.__file__).parent), ("octocalc/addin", ADDIN))
        for path in sorted(root.rglob("*"))
        if path.is_file()
        and not any(p.startswith((".", "__pycache__")) for p in path.relative_to(root).parts)
    }
    info = f"octocalc-{octocalc.__version__}.dist-info"
    about = [
        "Metadata-Version: 2.1",
        "Name: octocalc",
        f"Version: {octocalc.__version__}",
        *(f"{field}: {metadata('octocalc')[field]}" for field in ("Summary", "Requires-Python")),
        *(f"Requires-Dist: {needed}" for needed in requirements()),
    ]
    files[f"{info}/METADATA"] = "".join(f"{line}\n" for line in about).encode()
    files[f"{info}/WHEEL"] = (
        b"Wheel-Version: 1.0\nGenerator: octocalc\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
    )
    files[f"{info}/entry_points.txt"] = b"[console_scripts]\noctocalc = octocalc.cli.main:main\n"
    record = "".join(f"{name},sha256={_digest(data)},{len(data)}\n" for name, data in files.items())
    return zipped({**files, f"{info}/RECORD": f"{record}{info}/RECORD,,\n"})


def _digest(data: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=").decode()
