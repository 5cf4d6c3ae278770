"""The monthly upwelling index that sets each cohort's strength (Järvenpää et al., 2.4.3 and equation 6).

    ln index[year, k] ~ Normal(mu[k], sigma^2)
    mu[k] ~ Normal(log_mean, month_sd^2)
    sigma^2 ~ scaled inverse chi-squared(year_sd_weight, year_sd^2)

Given sigma, each mu[k] is normal in closed form. Sigma's own posterior has one dimension and is integrated
numerically, so draws are direct and independent: there is no chain to converge.
"""

from dataclasses import dataclass

import numpy as np

from octocalc.numerics.equations import Array

_NODES = 1000
_SIGMAS = np.geomspace(1e-6, 10, 16_001)


@dataclass(frozen=True)
class Prior:
    """On the log scale. As in the paper, what is None is taken from all the months' data pooled."""

    log_mean: float | None = None
    month_sd: float | None = None
    year_sd: float | None = None
    year_sd_weight: float = 1.0  # how many observations `year_sd` is worth


@dataclass(frozen=True)
class Posterior:
    """Equally likely values of sigma (nodes,), and the mean and standard deviation of mu at each (nodes, 12)."""

    sigma: Array
    mu: Array
    mu_sd: Array

    @property
    def spread(self) -> Array:
        """Standard deviation of a new year's log index."""
        return np.hypot(self.mu_sd, self.sigma[:, None])

    def mean(self) -> Array:
        """Each month's expected index in a new year."""
        return np.exp(self.mu + self.spread**2 / 2).mean(axis=0)

    def quantile(self, share: float) -> Array:
        """The index that each month stays under in that share of new years."""
        from scipy.optimize import brentq
        from scipy.special import ndtr

        def excess(x: float, mu: Array, sd: Array) -> float:
            return ndtr((x - mu) / sd).mean() - share

        months = zip(self.mu.T, np.maximum(self.spread.T, 1e-12), strict=True)
        return np.exp([brentq(excess, -800, 800, args=month) for month in months])

    def draw(self, uniform: Array, normal: Array) -> Array:
        """A new year's indices (draws, 12), from uniform (draws,) and standard normal (draws, 12) numbers."""
        node = (uniform * len(self.sigma)).astype(int)
        return np.exp(self.mu[node] + self.spread[node] * normal)


def update(prior: Prior, month: Array, index: Array) -> Posterior:
    """The posterior after positive indices observed in months 1 to 12. With none, sigma is `year_sd`."""
    k, logs = np.asarray(month, dtype=int) - 1, np.log(index)
    pooled_mean, pooled_sd = (logs.mean(), logs.std(ddof=1)) if len(logs) > 1 else (0.0, 0.0)
    centre = pooled_mean if prior.log_mean is None else prior.log_mean
    month_sd = pooled_sd if prior.month_sd is None else prior.month_sd
    year_sd = pooled_sd if prior.year_sd is None else prior.year_sd

    count = np.bincount(k, minlength=12)
    gap = np.bincount(k, logs - centre, 12) / np.maximum(count, 1)
    squares = ((logs - centre - gap[k]) ** 2).sum() + prior.year_sd_weight * year_sd**2
    sigma = np.array([year_sd])
    if len(logs):
        freedom = len(logs) - np.count_nonzero(count) + prior.year_sd_weight
        sigma = _sigma_nodes(squares, freedom, count[count > 0].astype(float), gap[count > 0], month_sd)
    signal = count * month_sd**2
    trust = signal / np.maximum(signal + sigma[:, None] ** 2, 1e-300)  # the data's share in mu's mean
    return Posterior(sigma, centre + trust * gap, month_sd * np.sqrt(1 - trust))


def _sigma_nodes(squares: float, freedom: float, count: Array, gap: Array, month_sd: float) -> Array:
    """Quantiles of sigma, from the density of ln sigma with every mu integrated out."""
    variance = month_sd**2 + _SIGMAS[:, None] ** 2 / count
    between = (np.log(variance) + gap**2 / variance).sum(axis=1)
    log_density = -freedom * np.log(_SIGMAS) - (squares / _SIGMAS**2 + between) / 2
    if log_density.argmax() == 0:  # the series repeats itself exactly
        return np.zeros(1)
    density = np.exp(log_density - log_density.max())
    below = (density.cumsum() - density / 2) / density.sum()
    return np.interp((np.arange(_NODES) + 0.5) / _NODES, below, _SIGMAS)
