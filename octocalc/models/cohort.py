"""One step of a cohort, run backwards: from its survivors S and its catch C to its F.

    Pope (1972)   N = S exp(M) + C exp(M / 2)          (both Senegal papers misprint the signs)
    Baranov       C = N F / Z (1 - exp(-Z)),  S = N exp(-Z),  solved for F

Either way N = S exp(F + M). Rates are per step.
"""

from typing import Literal

import numpy as np

from octocalc.models.equations import Array, mean_survival, survival

Method = Literal["pope", "baranov"]
_NEWTON_STEPS = 60
_LAST_STEP = 1e-7  # convergence is quadratic, so the error left after such a step is rounding


def fishing_mortality(survivors: Array, catch: Array, m: Array, method: Method) -> Array:
    """The F that takes `catch` and leaves `survivors`; 0 where there is no catch."""
    fished = catch > 0
    ratio = np.where(fished, catch / survivors, 1.0)
    f = np.log1p(ratio * survival(m / 2))
    if method == "baranov":
        for _ in range(_NEWTON_STEPS):
            per_catch, slope = _survivors_per_catch(f, m, method)
            step = np.log(per_catch * ratio) / slope
            f = f * np.exp(step)
            if not (np.abs(step) > _LAST_STEP).any():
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


def _survivors_per_catch(f: Array, m: Array, method: Method) -> tuple[Array, Array]:
    """S / C at a given F, and minus its slope on log-log axes, for Newton's method."""
    if method == "pope":
        return survival(m / 2) / np.expm1(f), 1 / mean_survival(f)
    z = f + m
    mean_alive = mean_survival(z)
    return survival(z) / (f * mean_alive), (m + f / mean_alive) / z
