"""One step of a cohort, run backwards: from its survivors S and its catch C to its F.

    Pope (1972)   N = S exp(M) + C exp(M / 2)          (both Senegal papers misprint the signs)
    Baranov       C = N F / Z (1 - exp(-Z)),  S = N exp(-Z),  solved for F

Either way N = S exp(F + M). Rates are per step.
"""

from typing import Literal

import numpy as np

from octocalc.numerics.equations import Array, mean_survival, survival

Method = Literal["pope", "baranov"]
_NEWTON_STEPS = 60
_LAST_STEP = 1e-7  # convergence is quadratic, so the error left after such a step is rounding
_LARGE_STEP = 800  # numbers: from here, their arithmetic outweighs the call to numpy


def fishing_mortality(survivors: Array, catch: Array, m: Array, method: Method) -> Array:
    """The F that takes `catch` and leaves `survivors`; 0 where there is no catch."""
    fished = catch > 0
    ratio = np.where(fished, catch / survivors, 1.0)
    f = np.log1p(ratio * survival(m / 2))
    if method == "baranov":
        # Pope's error is about M (F + Z) / 24 in ln C. Starting without it saves a step.
        f = np.log1p(ratio * survival(m * np.minimum((f + f + m) / 24 + 0.5, 1.0)))
        for _ in range(_NEWTON_STEPS):
            per_catch, slope = _survivors_per_catch(f, m, method)
            step = np.log(per_catch * ratio) / slope
            f = f * np.exp(step)
            if not np.count_nonzero(np.abs(step) > _LAST_STEP):
                break
    return f * fished


def share_of_pool(survivors: Array, catch: Array, m: Array, f_ratio: Array, method: Method) -> Array:
    """Split pooled survivors between fished groups (first axis) whose F stand in the ratios `f_ratio`."""
    f = np.log1p((catch * survival(m / 2) / f_ratio).sum(axis=0) / survivors)
    for _ in range(_NEWTON_STEPS):
        per_catch, slope = _survivors_per_catch(f * f_ratio, m, method)
        parts = per_catch * catch
        total = parts.sum(axis=0)
        step = np.log(total / survivors) * total / (parts * slope).sum(axis=0)
        if not (np.abs(step) > 1e-13).any():
            break
        f = f * np.exp(step)
    return parts / total


def pool_numbers(
    n_end: Array, catch: Array, m: Array, f_ratio: Array, method: Method, start: Array | None = None
) -> tuple[Array, Array]:
    """N and F of two fished groups, (2, steps, batch), whose survivors are the second group of the next step.

    Their F stand in the ratios `f_ratio`, and `n_end` survive the last step. Newton's method solves every step
    at once, for log F: each step's equation involves only the next one's, so the system is a recurrence.
    It starts from the first group's F in `start`, where that is above 0.
    """
    first = np.zeros(catch.shape[1:]) if start is None else start
    f = np.ascontiguousarray(np.where(first > 0, first, 0.3) * f_ratio)
    for _ in range(_NEWTON_STEPS):
        per_catch, slope = _survivors_per_catch(f, m, method)
        parts = per_catch * catch
        n, total = parts / survival(f + m), parts.sum(axis=0)
        own_slope = (parts * slope).sum(axis=0) / total
        step = np.log(total / np.vstack([n[1, 1:], n_end])) / own_slope
        carried = (slope[1, 1:] - f[1, 1:]) / own_slope[:-1]
        accumulate(step[::-1], carried[::-1])  # from the last step to the first
        f = f * np.exp(np.minimum(step, 1.0))
        if not (np.abs(step) > _LAST_STEP).any():
            break
    f = np.where(np.abs(step) > _LAST_STEP, np.nan, f)
    return _survivors_per_catch(f, m, method)[0] * catch / survival(f + m), f


def accumulate(x: Array, carried: Array) -> None:
    """x[t + 1] += carried[t] x[t] along the first axis. Where steps are small, each pass doubles the reach."""
    if x.size > _LARGE_STEP * len(x):
        for before, after, share in zip(x[:-1], x[1:], carried, strict=True):
            after += share * before
        return
    reach = 1
    while reach < len(x):
        x[reach:] += carried * x[:-reach]
        carried = carried[reach:] * carried[:-reach]
        reach *= 2


def _survivors_per_catch(f: Array, m: Array, method: Method) -> tuple[Array, Array]:
    """S / C at a given F, and minus its slope on log-log axes, for Newton's method."""
    if method == "pope":
        return survival(m / 2) / np.expm1(f), 1 / mean_survival(f)
    z = f + m
    mean_alive = mean_survival(z)
    return survival(z) / (f * mean_alive), (m + f / mean_alive) / z
