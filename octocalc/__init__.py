"""Stock assessment of short-lived species, as spreadsheet functions.

From Python, `octocalc.vpa` runs a VPA, and each worksheet function is here under its own name:
OCTO_GAIN_LOSS is `octocalc.gain_loss`.
"""

import sys
from importlib.util import find_spec
from typing import Any

from octocalc.messages import InputError, ModelError, OctocalcError, OctocalcWarning
from octocalc.moved import OldPaths

__all__ = ["InputError", "ModelError", "OctocalcError", "OctocalcWarning"]
__version__ = "0.2.0"

sys.meta_path.append(OldPaths())


def _function_names() -> list[str]:
    from octocalc.registry import functions

    return [name.removeprefix("OCTO_").lower() for name in functions()]


def __getattr__(name: str) -> Any:
    """Load the Python interface on first use, since pandas is slow to import."""
    if name.startswith("_") or find_spec(f"{__name__}.{name}") or name not in ("vpa", *_function_names()):
        raise AttributeError(f"module 'octocalc' has no attribute {name!r}")
    from octocalc import api

    globals()[name] = api.vpa if name == "vpa" else api.plain_function(name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), "vpa", *_function_names()})
