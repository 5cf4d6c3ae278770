"""A simulated survey, to show tuning on the Senegal catches. No abundance index is published for that stock.

It sees ages 7, 9 and 11 each quarter, with a 20% error, in a VPA whose last F is 1.3 times the usual rule's.
"""

import numpy as np

from octocalc.messages import _
from octocalc.methods.assessment.data import senegal
from octocalc.methods.assessment.model.terminal import MeanOfYears
from octocalc.methods.assessment.model.vpa import vpa
from octocalc.numerics.equations import survival
from octocalc.tables.grid import Table

F_RATIO = 1.3
_Q = {7: 2e-5, 9: 5e-5, 11: 8e-5}
_SD, _TIMING = 0.2, 0.5


def records() -> Table:
    """Long records, each named as simulated."""
    header, *rows = senegal.catch()
    truth = vpa([row[2:] for row in rows], senegal.M, f_last=MeanOfYears(ratio=F_RATIO))
    seen = truth.n * survival(_TIMING * (truth.f + senegal.M))
    random = np.random.RandomState(2005)  # this generator's stream never changes
    table: Table = [[_("index"), _("year"), _("month"), _("age"), _("value"), _("timing"), _("kind")]]
    for age, q in _Q.items():
        for t in range(2, len(rows), 3):
            value = q * seen[t, header.index(age) - 2] * random.lognormal(0, _SD)
            table.append([_("SIMULATED"), *rows[t][:2], age, float(f"{value:.3g}"), _TIMING, _("numbers")])
    return table
