"""A SIMULATED octopus season: twelve weeks of catch and effort from a known stock. No real fishery is behind it."""

import datetime as dt

import numpy as np

from octocalc.messages import _
from octocalc.numerics.equations import catch_fraction, survival
from octocalc.tables.grid import Table

N0, Q, M_PER_MONTH = 6_000_000, 2e-5, 0.25  # animals; a boat-day; as in the Senegal assessment
OPENING = dt.date(2025, 7, 7)
BOAT_DAYS = (2300, 2900, 3200, 3100, 2400, 3300, 3000, 2800, 2100, 2900, 2700, 2600)


def season() -> Table:
    """Catches are in kg. Catchability varies from week to week, with a CV of 8%."""
    random, alive, m = np.random.RandomState(7), float(N0), M_PER_MONTH * 7 / (365.25 / 12)
    rows: Table = [[_("date"), _("catch"), _("effort"), _("mean_weight")]]
    for week, effort in enumerate(BOAT_DAYS):
        f, kg = Q * effort * random.lognormal(0, 0.08), round(0.55 * float(np.exp(0.07 * week)), 2)
        caught = alive * float(catch_fraction(f, m))
        rows.append([(OPENING + dt.timedelta(weeks=week)).isoformat(), round(caught * kg), effort, kg])
        alive *= float(survival(f + m))
    return rows
