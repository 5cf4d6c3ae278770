"""Which plus-group convention a VPA's N and F follow, when nobody says.

Each convention leaves a mark on the last column, in every period:

    none       N[t+1, last] = the survivors of the age before
    dynamic    N[t+1, last] = those, and its own
    terminal   neither, and F[t, last] = F[t, the age before]

Gaps are medians over the periods, so that edited cells are outvoted, and are judged against the same gap at the
younger ages, which only rounding can open.
"""

import numpy as np

from octocalc.methods.assessment.model.vpa import PlusGroup
from octocalc.numerics.equations import Array, survival

_EXACT = 1e-9
_SAME = 1e-3  # conventions whose N differ by less than this give the same answers


def read_convention(n: Array, f: Array, m: Array) -> tuple[PlusGroup, bool]:
    """The likeliest convention, and whether the numbers settle it."""
    survivors = (n * survival(f + m))[:-1]
    as_true_age, as_pool, apart = (
        _typical(*pair)
        for pair in (
            (n[1:, -1], survivors[:, -2]),
            (n[1:, -1], survivors[:, -2:].sum(axis=1)),
            (survivors[:, -2], survivors[:, -2:].sum(axis=1)),
        )
    )
    younger = range(max(1, n.shape[1] - 3), n.shape[1] - 1)
    rounding = _EXACT + max((_typical(n[1:, a], survivors[:, a - 1]) for a in younger), default=_SAME)
    nearer: PlusGroup = "none" if as_true_age <= as_pool else "dynamic"
    gap = min(as_true_age, as_pool)
    fished = f[:, -2:].any(axis=1)
    if gap <= 4 * rounding:
        return nearer, apart > 3 * gap and apart > 2 * rounding or apart + gap < _SAME
    if _typical(f[fished, -1], f[fished, -2]) <= _EXACT:
        return "terminal", True
    return nearer, False


def follows(convention: PlusGroup, n: Array, f: Array, m: Array) -> bool:
    """Whether the numbers bear this convention's mark. A steady stock bears those of both plus groups."""
    if convention == "terminal":
        return _typical(f[:, -1], f[:, -2]) <= _SAME
    survivors = (n * survival(f + m))[:-1, -2:]
    return _typical(n[1:, -1], survivors[:, 0] if convention == "none" else survivors.sum(axis=1)) <= _SAME


def survival_mismatch(n: Array, f: Array, m: Array) -> float:
    """How far one N, F and M are from the survival equation: the median relative gap, last age aside."""
    last = max(n.shape[1] - 1, 2)
    return _typical(n[1:, 1:last], (n * survival(f + m))[:-1, : last - 1])


def plus_group_of(n: Array, f: Array, m: Array) -> PlusGroup:
    """The likeliest convention, settled or not."""
    return read_convention(n, f, m)[0]


def _typical(a: Array, b: Array) -> float:
    gaps = np.abs(a - b) / np.maximum(np.maximum(a, b), 1e-300)
    return float(np.median(gaps)) if gaps.size else 0.0
