"""Finding what the subjects declare, so that no list of them is kept."""

import importlib
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType

_METHODS = Path(__file__).parent.parent / "methods"


def modules_of(part: str, holding: str = "") -> Iterator[ModuleType]:
    """Import one part of every subject, such as its `functions`, be it a file or a folder.

    With `holding`, only the files that hold that text are imported, which shortens the start of one command.
    """
    for path in sorted([*_METHODS.glob(f"*/{part}.py"), *_METHODS.glob(f"*/{part}/[!_]*.py")]):
        if holding and holding.encode() not in path.read_bytes():
            continue
        yield importlib.import_module(
            ".".join(["octocalc.methods", *path.relative_to(_METHODS).with_suffix("").parts])
        )
