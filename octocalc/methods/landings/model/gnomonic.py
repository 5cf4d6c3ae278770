"""Natural mortality by Caddy's (1996) gnomonic intervals, as Jouffre and Caverivière (2005) apply it.

Life is cut into n intervals whose ends grow geometrically, and each kills the same share. Of a female's
eggs, two survive to spawn:

    end[i] = first (lifespan / first) ^ (i / (n - 1))        M[i] = ln(fecundity / 2) / n / length[i]

Times are in days, and M is per day.
"""

from dataclasses import dataclass

import numpy as np

from octocalc.numerics.equations import Array, survival

DAYS_A_MONTH, DAYS_A_YEAR = 30.4, 365.0


@dataclass(frozen=True)
class Intervals:
    """The intervals of life. `survivors` are one female's offspring at each one's end."""

    start: Array
    end: Array
    m: Array
    survivors: Array


def gnomonic(fecundity: float, lifespan: float, intervals: int, first: float) -> Intervals:
    end = np.geomspace(first, lifespan, intervals)
    start = np.append(0, end[:-1])
    loss = np.log(fecundity / 2) / intervals
    return Intervals(
        start, end, loss / (end - start), fecundity * survival(loss * np.arange(1, intervals + 1))
    )
