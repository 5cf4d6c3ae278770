"""Roots and minima inside brackets, for many problems at once, by Chandrupatla's methods.

scipy made them public in 1.15. xlwings Lite has scipy 1.14, where the same code has private names.
"""

from collections.abc import Callable, Sequence
from typing import Any


def find_root(
    function: Callable[..., Any], bracket: Sequence[Any], args: tuple = (), **tolerances: float
) -> Any:
    """`bracket` is (low, high). The result has `x` and `success`."""
    return _search("find_root", "_chandrupatla", function, bracket, args, tolerances)


def find_minimum(
    function: Callable[..., Any], bracket: Sequence[Any], args: tuple = (), **tolerances: float
) -> Any:
    """`bracket` is (low, middle, high), with the lowest value in the middle."""
    return _search("find_minimum", "_chandrupatla_minimize", function, bracket, args, tolerances)


def _search(
    public: str,
    private: str,
    function: Callable[..., Any],
    bracket: Sequence[Any],
    args: tuple,
    tolerances: dict,
) -> Any:
    try:
        from scipy.optimize import elementwise
    except ImportError:
        from scipy.optimize import _chandrupatla

        return getattr(_chandrupatla, private)(function, *bracket, args=args, **tolerances)
    return getattr(elementwise, public)(function, tuple(bracket), args=args, tolerances=tolerances)
