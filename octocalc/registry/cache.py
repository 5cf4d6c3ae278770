"""A bounded memory of results, so that repeated calls with the same inputs compute once."""

import functools
import hashlib
import os
import pickle
from collections import OrderedDict
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, ParamSpec, TypeVar

from octocalc.messages import collect_warnings, warn
from octocalc.tables.grid import LONG_ROWS, Grid

P = ParamSpec("P")
R = TypeVar("R")
MAX_ENTRIES = 256
MAX_BYTES = 64 * 1024 * 1024

_entries: OrderedDict[bytes, bytes] = OrderedDict()


def cached(function: Callable[P, R]) -> Callable[P, R]:
    """Remember a pure function's result and warnings. Arguments and result must be picklable.

    Results are kept pickled, so that their size is known and no caller can alter another's.
    """

    @functools.wraps(function)
    def remembering(*args: P.args, **kwargs: P.kwargs) -> R:
        key = _digest((function.__module__, function.__qualname__, args, kwargs))
        if key in _entries:
            _entries.move_to_end(key)
            result, warnings = pickle.loads(_entries[key])
        else:
            with collect_warnings() as warnings:
                result = function(*args, **kwargs)
            _entries[key] = pickle.dumps((result, warnings), 5)  # which spares a copy of each array
            size = sum(map(len, _entries.values()))
            while size > MAX_BYTES or len(_entries) > MAX_ENTRIES:
                size -= len(_entries.popitem(last=False)[1])
        for text in warnings:
            warn(text)
        return result

    return remembering


def clear() -> None:
    _entries.clear()


def seen_once(grid: Grid) -> Grid:
    """Mark a table that no later call will bring again, so that a long one need not be hashed."""
    vars(grid)["digest"] = os.urandom(20)
    return grid


def hashed_once(value: R) -> R:
    """Mark a large, frozen object that many cached steps will be given. No altered copy has the mark."""
    vars(value)["digest"] = _digest(value)
    return value


class _Keys(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        """A long table is hashed once too, however many cached steps it passes through."""
        if type(value) is Grid and len(value.rows) >= LONG_ROWS and "digest" not in vars(value):
            vars(value)["digest"] = _digest(value.__reduce__()[1])
        digest = getattr(value, "digest", None)
        return (bytes, (digest,)) if type(digest) is bytes else NotImplemented


def _digest(value: Any) -> bytes:
    digest = hashlib.sha256()
    pickler = _Keys(SimpleNamespace(write=digest.update), 4)  # 5 tells equal arrays apart by their flags
    pickler.fast = True  # no memo: equal values give equal bytes, whichever objects they share
    pickler.dump(value)
    return digest.digest()
