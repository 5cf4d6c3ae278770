"""Progress of long runs, shown only where the command line has asked for it."""

import sys
from collections.abc import Iterable, Iterator, Sized
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
_shown: ContextVar[bool] = ContextVar("octocalc_progress", default=False)


def track(steps: Iterable[T], label: str) -> Iterable[T]:
    """Iterate over `steps`, with a bar on a terminal's stderr once the run has lasted half a second."""
    if not (_shown.get() and sys.stderr and sys.stderr.isatty()):
        return steps
    from tqdm import tqdm

    total = len(steps) if isinstance(steps, Sized) else None
    return tqdm(steps, desc=label, total=total, delay=0.5, leave=False)


@contextmanager
def show_progress() -> Iterator[None]:
    """Let `track` draw its bars inside the block."""
    token = _shown.set(True)
    try:
        yield
    finally:
        _shown.reset(token)
