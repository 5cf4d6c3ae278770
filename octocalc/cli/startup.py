"""Shortening the commands that calculate. It changes the whole process, so the Python API and the hosts do without."""

import importlib
import sys
from functools import partial
from importlib.util import LazyLoader, find_spec, module_from_spec
from types import ModuleType
from typing import Any

# Solvers that we never call, by their module in scipy.optimize. Importing them is much of that package's start.
_UNUSED_SOLVERS = {
    "_differentialevolution": ("differential_evolution",),
    "_dual_annealing": ("dual_annealing",),
    "_linprog": ("linprog", "linprog_verbose_callback"),
    "_milp": ("milp",),
    "_shgo": ("shgo",),
}


def prepare_to_calculate() -> None:
    """Load the large parts of numpy and scipy that we do not need only if they are used, and reuse memory."""
    import numpy

    for name in ("f2py", "testing"):  # scipy touches every name in numpy
        if f"numpy.{name}" not in sys.modules and (spec := find_spec(f"numpy.{name}")) and spec.loader:
            spec.loader = LazyLoader(spec.loader)
            sys.modules[spec.name] = module = module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(numpy, name, module)
    for name, solvers in _UNUSED_SOLVERS.items():
        sys.modules.setdefault(f"scipy.optimize.{name}", _StandIn(f"scipy.optimize.{name}", solvers))
    keep_freed_memory()


def keep_freed_memory() -> None:
    """Once it has freed so large a block, Linux's allocator reuses smaller ones instead of asking for fresh pages."""
    import numpy

    numpy.empty(30_000_000, numpy.uint8)


class _StandIn(ModuleType):
    """Gives way to the real module when one of these functions is called, or any other name is asked for."""

    def __init__(self, name: str, functions: tuple[str, ...]) -> None:
        super().__init__(name)
        vars(self).update({function: partial(self._call, function) for function in functions})

    def _call(self, function: str, /, *values: Any, **named: Any) -> Any:
        return self.__getattr__(function)(*values, **named)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]
        return getattr(importlib.import_module(self.__name__), name)
