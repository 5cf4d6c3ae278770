"""The catch and survival equations, which exist only here.

Rates are instantaneous and per time step; numbers are at the start of the step. All arguments broadcast.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


def survival(z: ArrayLike) -> Array:
    """Share that outlives a step of total mortality Z: exp(-Z)."""
    return np.exp(np.negative(z))


def mean_survival(z: ArrayLike) -> Array:
    """Mean share alive during the step: (1 - exp(-Z)) / Z, which is 1 at Z = 0."""
    minus_z = np.minimum(np.negative(z), -1e-300)
    return np.expm1(minus_z) / minus_z


def catch_fraction(f: ArrayLike, m: ArrayLike) -> Array:
    """Baranov's equation, as the share caught: F / Z (1 - exp(-Z)), with Z = F + M."""
    return np.multiply(f, mean_survival(np.add(f, m)))
