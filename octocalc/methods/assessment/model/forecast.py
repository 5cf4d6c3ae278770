"""A short forecast: the VPA's survivors and assumed recruits, projected by Thompson and Bell's equations.

Future F, M, weight and maturity are each season's mean over the last few years. A year's recruits are spread
over its seasons in their mean past shares.
"""

import numpy as np
from numpy.typing import ArrayLike

from octocalc.methods.assessment.model.projection import Stock, project
from octocalc.numerics.equations import Array


def recent_mean(table: Array, ahead: int, steps_per_year: int, years: int) -> Array:
    """For each of `ahead` periods after (..., periods, ages), the mean of its season in the last `years`."""
    n_periods = table.shape[-2]
    years = min(years, n_periods // steps_per_year)
    if not years:
        return table[..., [-1] * ahead, :]
    seasons = n_periods + np.arange(ahead) % steps_per_year
    return table[..., seasons[:, None] - steps_per_year * np.arange(1, years + 1), :].mean(axis=-2)


def carried_on(stock: Stock, recruits: ArrayLike, f: Array, m: Array) -> Array:
    """Numbers in the periods after the stock's last, given their recruits (..., ahead) and their F and M."""
    batch = np.broadcast_shapes(stock.n.shape[:-2], np.shape(recruits)[:-1], f.shape[:-2])
    n, fishing, natural = np.zeros((3, *batch, f.shape[-2] + 1, f.shape[-1]))
    for joined, past in ((n, stock.n), (fishing, stock.f), (natural, stock.m)):
        joined[..., 0, :] = past[..., -1, :]
    n[..., 1:, 0], fishing[..., 1:, :], natural[..., 1:, :] = recruits, f, m
    future = Stock(n, fishing, natural, "none" if stock.plus_group == "none" else "dynamic")
    return project(future, fishing)[..., 1:, :]
