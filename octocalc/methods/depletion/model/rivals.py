"""When did recruits arrive? The evidence for rival sets of pulses, and draws from them all.

Close to a fit the model is a regression, y = X b + e, in which a pulse is one more column. With flat priors on b and
on ln sigma, the evidence for a set of k columns over n periods has a closed form:

    ln evidence = ln Gamma(v / 2) - v / 2 ln(pi RSS) - ln det(X'X) / 2,   v = n - k

Its priors: a pulse is any share of the stock that it joins, at any period alike; no pulse and one are equally likely,
and each further one half as likely; fishing lowers the stock; and the errors of successive periods may be correlated.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from octocalc.methods.depletion.model.pulses import Fishery, Model, Solution
from octocalc.methods.depletion.model.regression import student_draws
from octocalc.numerics.equations import Array

Pulses = tuple[int, ...]  # rows, in order
_CORRELATION, _ITS_PRIOR = np.array([0.0, 0.35, 0.7]), np.array([0.7, 0.2, 0.1])
_LEAST_NOISE = 0.01  # so that rounding in exact data is not taken for a pulse
_RIVALS = 25  # the likeliest places for one more pulse, which alone are kept


@dataclass(frozen=True)
class Regression:
    """`gram` is [X y]'[X y] under each correlation. X has `base` columns that every set shares, then the candidates.

    `spread` is the covariance of X'e under each, for errors of variance 1.
    The base is the openings, d, and the rest. A candidate's coefficient times its `size` is its P d.
    """

    gram: Array
    spread: Array
    prior: Array
    n: int
    openings: int
    base: int
    candidates: Pulses
    size: Array

    def _columns(self, pulses: Pulses) -> Any:
        return np.append(np.arange(self.base), self.base + np.searchsorted(self.candidates, pulses))

    def _score(self, count: int, rss: Array, log_det: Array, d: Array, d_variance: Any) -> Array:
        from scipy.special import gammaln, log_ndtr

        df, places = self.n - self.base - count, len(self.candidates)
        rss = np.maximum(rss, df * _LEAST_NOISE**2)
        sets = gammaln(places + 1) - gammaln(count + 1) - gammaln(places - count + 1)
        prior = self.prior[:, None] - sets - np.log(2) * max(count - 1, 0)
        falls = log_ndtr(
            np.sign(d) * np.sqrt(df * np.log1p(d**2 / d_variance / rss))
        )  # Student's, in its far tail too
        return gammaln(df / 2) - df / 2 * np.log(np.pi * rss) - log_det / 2 + falls + prior

    def evidence(self, pulses: Pulses, with_more: bool = True) -> dict[Pulses, Array]:
        """Its logarithm under each correlation, for `pulses`, and for them with one more."""
        at, d = self._columns(pulses), self.openings
        own = self.gram[:, at[:, None], at]
        inverse, log_det = np.linalg.inv(own), np.linalg.slogdet(own)[1][:, None]
        across = self.gram[:, at, self.base :]
        fitted = inverse @ across  # each candidate, then y, regressed on the columns that are in
        whole = np.diagonal(self.gram, axis1=1, axis2=2)[:, self.base :]
        left = whole - (across * fitted).sum(axis=1)
        b, rss, variance = fitted[:, :, -1:], left[:, -1:], inverse[:, d, d, None]
        found = {pulses: self._score(len(pulses), rss, log_det, b[:, d], variance)[:, 0]}
        most = min(self.n // 4, 3 + self.n // 12, self.n - self.base - 3)
        if not with_more or len(pulses) >= most:
            return found
        new = np.flatnonzero((left[:, :-1] > 1e-8 * whole[:, :-1]).all(axis=0))
        fitted, left = fitted[:, :, new], left[:, new]
        added = (self.gram[:, -1, self.base + new] - (across[:, :, new] * b).sum(axis=1)) / left
        b = b - fitted * added[:, None]
        variance = variance + fitted[:, d] ** 2 / left
        scores = self._score(
            len(pulses) + 1, rss - added**2 * left, log_det + np.log(left), b[:, d], variance
        )
        positive = np.flatnonzero((added[0] > 0) & (b[0, self.base :] > 0).all(axis=0))
        for i in positive[np.argsort(-scores[:, positive].max(axis=0))[:_RIVALS]]:
            found[tuple(sorted((*pulses, self.candidates[new[i]])))] = scores[:, i]
        return found

    def of(self, pulses: Pulses) -> float:
        """The logarithm of the evidence, whatever the correlation."""
        return float(np.logaddexp.reduce(self.evidence(pulses, False)[pulses]))

    def around(self, pulses: Pulses) -> dict[Pulses, Array]:
        """The evidence for `pulses`, and for them with one more, one fewer, or one moved."""
        found = self.evidence(pulses)
        for i in range(len(pulses)):
            found |= self.evidence(pulses[:i] + pulses[i + 1 :])
        return found

    def best(self, pulses: Pulses) -> Pulses:
        """The set that no such change improves. It has a pulse if some pulse is likelier than none."""
        seen = set()
        while pulses not in seen:
            while pulses not in seen:
                seen.add(pulses)
                pulses = _likeliest(self.evidence(pulses))
            for row in pulses:
                pulses = _likeliest(self.evidence(tuple(own for own in pulses if own != row)))
        if not pulses:
            some = self.evidence(())
            none = some.pop(())
            if some and np.logaddexp.reduce([*some.values()], axis=None) > np.logaddexp.reduce(none):
                return _likeliest(some)
        return pulses

    def independent(self) -> Regression:
        """With no correlation, as least squares assumes."""
        return replace(self, gram=self.gram[:1], prior=self.prior[:1])

    def without_fishing(self) -> Regression:
        """With d held at 0. Over many years a negative d mimics steady recruitment, and would hide every pulse."""
        gram = self.gram.copy()
        gram[:, self.openings] = gram[:, :, self.openings] = 0
        gram[:, self.openings, self.openings] = 1
        return replace(self, gram=gram)

    def draws(
        self, random: np.random.RandomState, pulses: Pulses, correlation: int, count: int
    ) -> tuple[Array, Array]:
        """(count, base) coefficients and (count, pulses) values of P d, about the ordinary least-squares fit."""
        at = self._columns(pulses)
        inverse, across = np.linalg.inv(self.gram[:, at[:, None], at]), self.gram[:, at, -1]
        rss = (
            self.gram[correlation, -1, -1] - across[correlation] @ inverse[correlation] @ across[correlation]
        )
        root, df = np.linalg.cholesky(self.spread[correlation, at[:, None], at]), self.n - len(at)
        errors = student_draws(random, count, len(at), df) @ root.T * np.sqrt(max(rss, 0) / df)
        b = (across[0] + errors) @ inverse[0]
        return b[:, : self.base], b[:, self.base :] * self.size[at[self.base :] - self.base]


def _likeliest(evidence: dict[Pulses, Array]) -> Pulses:
    return list(evidence)[np.logaddexp.reduce([*evidence.values()], axis=1).argmax()]


def possible(fishery: Fishery) -> Pulses:
    """The rows at which a pulse can be told from the stock at the opening: those used, but each season's first."""
    rows = np.flatnonzero(fishery.used)
    return tuple(rows[1:][np.diff(fishery.opening[rows]) == 0].tolist())


def from_data(model: Model, candidates: Pulses) -> Regression:
    """Before there is a fit: about the catch rates themselves."""
    stock, smooth = model.seen()
    gain = model.shape[1] / smooth
    base = model.columns(model.fishery.openings, model.shape[2]) * gain[:, None]
    y = model.shape[1] * (1 + np.log(np.maximum(stock, smooth / 5) / smooth))
    return _regression(model, candidates, base, y, smooth, gain, model.shape[2])


def about(solution: Solution, candidates: Pulses) -> Regression:
    model, (_alpha, beta, m) = solution.model, solution.shape
    fishery, first = model.fishery, len(model.fishery.openings)
    stock = np.abs(model.stock(solution.free))[fishery.used]
    predicted = 1 if fishery.log else model.catch(solution.free)[fishery.used] / fishery.units[0]
    base = np.delete(solution.slopes, slice(first, len(model.rows)), axis=1)
    y = solution.residuals + solution.slopes @ solution.free
    return _regression(model, candidates, base, y, stock, beta * predicted / stock, m)


def _regression(
    model: Model, candidates: Pulses, base: Array, y: Array, stock: Array, gain: Array, m: float
) -> Regression:
    """`gain` is the change in y for a change in `stock`."""
    fishery = model.fishery
    rows = np.flatnonzero(fishery.used)
    size = stock[np.searchsorted(rows, candidates)]
    table = np.column_stack([base, model.columns(candidates, m)[:, :-1] * gain[:, None] * size, y])
    same_season = np.append(False, np.diff(fishery.opening[rows]) == 0)
    carried = _CORRELATION[:, None] ** np.abs(np.diff(fishery.time[rows], prepend=-1)) * same_season
    fresh = np.sqrt(1 - carried**2)
    white = (table - carried[:, :, None] * np.roll(table, 1, axis=0)) / fresh[:, :, None]
    prior = np.log(_ITS_PRIOR) - np.log(fresh).sum(axis=1)
    reach = np.repeat(table[None], len(_CORRELATION), axis=0)  # of each period's fresh error, in X'e
    for t in range(len(rows) - 1, 0, -1):
        reach[:, t - 1] += carried[:, t, None] * reach[:, t]
    gram, spread = (x.transpose(0, 2, 1) @ x for x in (white, reach * fresh[:, :, None]))
    return Regression(gram, spread, prior, len(rows), len(fishery.openings), base.shape[1], candidates, size)


def share_out(rivals: Sequence[dict[Pulses, Array]], count: int) -> Iterator[tuple[int, Pulses, int, int]]:
    """`count` draws in proportion to the evidence: which of `rivals`, the pulses, the correlation, and how many."""
    keys = [(i, pulses) for i, evidence in enumerate(rivals) for pulses in evidence]
    scores = np.nan_to_num([rivals[i][pulses] for i, pulses in keys], nan=-np.inf)
    shares = np.exp(scores - scores.max()).cumsum()
    counts = np.diff(np.round(shares / shares[-1] * count), prepend=0).astype(int).reshape(scores.shape)
    for k, correlation in zip(*np.nonzero(counts), strict=True):
        yield *keys[k], correlation, counts[k, correlation]
