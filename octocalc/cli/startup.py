"""Shortening the start of the commands that calculate."""

import sys
from importlib.util import LazyLoader, find_spec, module_from_spec


def put_off_numpy_extras() -> None:
    """scipy touches every name in numpy, which loads two large packages. Load them only if they are used."""
    import numpy

    for name in ("f2py", "testing"):
        if f"numpy.{name}" not in sys.modules and (spec := find_spec(f"numpy.{name}")) and spec.loader:
            spec.loader = LazyLoader(spec.loader)
            sys.modules[spec.name] = module = module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(numpy, name, module)
