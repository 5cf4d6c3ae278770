"""Von Bertalanffy growth in length, with the seasons of Somers (1988).

    L = l_inf (1 - exp(-k (u(t) - u(birth))))        u(t) = t + amplitude sin(2 pi (t - summer)) / (2 pi)

u is a clock that runs fast in summer and slow in winter; with no amplitude it is the time itself. Time is in years.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from octocalc.numerics.equations import Array


@dataclass(frozen=True)
class Growth:
    l_inf: float
    k: float

    def age(self, length: ArrayLike) -> Array:
        return age_at(length, self.l_inf, self.k)

    def length(self, age: ArrayLike) -> Array:
        return -self.l_inf * np.expm1(np.multiply(-self.k, age))

    @property
    def phi_prime(self) -> float:
        """Pauly and Munro's index, which changes little along a ridge of equally good curves."""
        return float(np.log10(self.k * self.l_inf**2))

    def ending_at(self, l_inf: float) -> "Growth":
        """The curve with another final length and the same index."""
        return Growth(l_inf, self.k * (self.l_inf / l_inf) ** 2)


@dataclass(frozen=True)
class Season:
    """At an `amplitude` of 1 growth stops once a year. It is fastest at the share `summer` of the year."""

    amplitude: float = 0.0
    summer: float = 0.0

    def clock(self, time: ArrayLike) -> Array:
        time = np.asarray(time, dtype=float)
        return time + self.amplitude * np.sin(2 * np.pi * (time - self.summer)) / (2 * np.pi)

    def time(self, clock: float) -> float:
        """The time at which the clock shows this."""
        times = clock + np.linspace(-0.2, 0.2, 4001)
        return float(np.interp(clock, self.clock(times), times))


def age_at(length: ArrayLike, l_inf: ArrayLike, k: ArrayLike) -> Array:
    """Years taken to grow from nothing to a length; infinite from l_inf up."""
    with np.errstate(divide="ignore"):
        return np.divide(-np.log1p(-np.minimum(np.divide(length, l_inf), 1)), k)
