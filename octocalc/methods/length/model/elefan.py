"""ELEFAN (Pauly and David 1981; Brey, Soriano and Pauly 1988): the growth curve that best follows samples' modes.

Each sample is restructured into scores, above 0 at its peaks and below 0 in its troughs. One cohort is born each year
at the `anchor`, and followed for ceil(ln 20 / k) years. ESP is the sum of the scores that the cohorts pass through;
a peak that is hit more than once gives its highest score, once. ASP is the sum of all the peaks' highest scores.

    score = ESP / ASP        Rn = 10 ^ score / 10

For given l_inf and k, the score changes only where a cohort crosses a class limit on a sample's date. The search
lists those anchors, so that it finds the best one exactly. Seasons only move the dates, on their own clock.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from octocalc.methods.length.model.growth import Growth, Season, age_at
from octocalc.numerics.equations import Array

GRID = (41, 61)  # values of l_inf and of k
SEASONS = tuple(Season(c / 4, s / 8) for c in range(1, 5) for s in range(8))
_NARROWEST = 2e-4  # years: a fit that holds for a shorter span of anchors is an accident of rounding
_CELLS_AT_ONCE = 500_000
_TIE = 1e-9


@dataclass(frozen=True)
class Samples:
    """`scores` is (samples, classes), `times` in years, and `edges` has one value more than there are classes."""

    scores: Array
    times: Array
    edges: Array
    flagging: bool = True

    @cached_property
    def peaks(self) -> tuple[Array, Array, Array]:
        """For each run of scores above 0: its classes' scores (classes, peaks), its top, and its sample (one-hot)."""
        high = self.scores > 0
        starts = high & ~np.pad(high, ((0, 0), (1, 0)))[:, :-1]
        runs = np.zeros((high.shape[1], starts.sum()))
        runs[high.nonzero()[1], starts.cumsum()[high.ravel()] - 1] = self.scores[high]
        return runs, runs.max(axis=0), np.eye(len(high))[starts.nonzero()[0]]

    @property
    def asp(self) -> float:
        return float(self.peaks[1].sum())

    def earned(self, cohorts: Array) -> Array:
        """What each sample gives with that many cohorts in each class: from (rows, classes) to (rows, samples)."""
        if not self.flagging:
            return np.minimum(cohorts, 1) @ self.scores.T
        runs, tops, sample = self.peaks
        from_peaks = np.where(cohorts @ np.sign(runs) > 1, tops, cohorts @ runs)
        return from_peaks @ sample + cohorts @ np.minimum(self.scores, 0).T


@dataclass(frozen=True)
class Curve:
    growth: Growth
    anchor: float
    season: Season = Season()


@dataclass(frozen=True)
class Search:
    """The best curve, and every (l_inf, k) tried, with its best score."""

    best: Curve
    tried: Array


def restructure(counts: Array, window: int) -> Array:
    """One sample's scores: each count over its moving average, with lone peaks and the tail played down."""
    scores, filled = np.zeros(len(counts)), np.flatnonzero(counts)
    stretch = slice(filled[0], filled[-1] + 1)
    around = np.lib.stride_tricks.sliding_window_view(np.pad(counts[stretch], window // 2), window)
    ratio = counts[stretch] / np.maximum(around.mean(axis=1), 1e-300)
    s = ratio / ratio.mean() - 1
    s = np.where(s > 0, s / 2.0 ** (around == 0).sum(axis=1), s)
    s[-1] = max(s[-1], 0)
    s[-2:-1] /= 1 + (s[-2:-1] < 0)
    if (s < 0).any():
        s[s < 0] *= s[s > 0].sum() / -s[s < 0].sum() * (s[s < 0] > -1)
    scores[stretch] = s
    return scores


def lifespan(k: Array | float) -> Array:
    """The whole years taken to reach 95% of l_inf."""
    return np.ceil(np.log(20) / k)


def _crossings(edges: Array, l_inf: Array, k: Array) -> Array:
    """The ages at which cohorts enter each class or stop being followed, as (curves, edges)."""
    return np.minimum(age_at(edges, l_inf[:, None], k[:, None]), lifespan(k)[:, None])


def _cohorts(crossings: Array, phases: Array) -> Array:
    """How many cohorts are in each class when the youngest has the age `phases`, as (curves, phases, classes)."""
    return np.diff(np.ceil(crossings[:, None, :] - phases[..., None]))


def esp(samples: Samples, curve: Curve) -> float:
    crossings = _crossings(samples.edges, np.array([curve.growth.l_inf]), np.array([curve.growth.k]))
    phases = (curve.season.clock(samples.times) - curve.season.clock(curve.anchor)) % 1
    return float(np.trace(samples.earned(_cohorts(crossings, phases[None])[0])))


def best_anchors(samples: Samples, pairs: Array, seasons: list[Season]) -> tuple[Array, Array]:
    """For each season and (l_inf, k): the best score, and its anchor on the season's clock."""
    size = len(samples.edges) * max(len(samples.edges), *samples.peaks[2].shape)
    parts = np.array_split(pairs, min(len(pairs), 1 + len(pairs) * size // _CELLS_AT_ONCE))
    scores, anchors = np.concatenate([_sweep(samples, part, seasons) for part in parts], axis=-1)
    return scores / samples.asp, anchors


def _sweep(samples: Samples, pairs: Array, seasons: list[Season]) -> Array:
    crossings = _crossings(samples.edges, *pairs.T)
    turns = np.sort(crossings % 1)
    between = (turns + np.append(turns[:, 1:], turns[:, :1] + 1, axis=1)) / 2
    # What each sample gives from each turn to the next, as (curves, turns, samples).
    earned = samples.earned(_cohorts(crossings, between).reshape(turns.size, -1)).reshape(*turns.shape, -1)
    steps = earned - np.roll(earned, 1, axis=1)
    found, every = np.empty((2, len(seasons), len(pairs))), np.arange(len(pairs))
    for s, season in enumerate(seasons):
        # As the anchor moves back from 0 to -1, each sample passes each turn once.
        back = turns[..., None] - season.clock(samples.times) % 1
        passed = back < 0
        start = (earned[:, -1] + (steps * passed).sum(axis=1)).sum(axis=1)
        back = (back + passed).reshape(len(pairs), -1)
        order = back.argsort() + back.shape[1] * every[:, None]
        back, total = back.take(order), start[:, None] + steps.take(order).cumsum(axis=1)
        span = np.diff(back, append=back[:, :1] + 1)
        best = np.where(span > _NARROWEST, total + _TIE * span, -np.inf).argmax(axis=1)
        found[:, s] = total[every, best], -(back + span / 2)[every, best]
    return found


def search(
    samples: Samples, l_inf: tuple[float, float], k: tuple[float, float], seasons: list[Season]
) -> Search:
    """A grid that is even in the logs of l_inf and k, then a finer one around its best points.

    Of several `seasons`, the four that do best on a coarse grid are searched in full.
    """
    ends = np.log([l_inf, k])
    cell = np.diff(ends)[:, 0] / (np.array(GRID) - 1)

    def mesh(centres: Array, rows: ArrayLike, columns: ArrayLike) -> Array:
        moves = np.stack(np.meshgrid(rows, columns), axis=-1).reshape(-1, 2) * cell
        logs = (np.log(centres)[:, None] + moves).reshape(-1, 2)
        return np.unique(np.clip(np.exp(logs.round(12)), *np.transpose([l_inf, k])), axis=0)

    corner = np.array([[l_inf[0], k[0]]])
    if len(seasons) > 4:
        coarse = best_anchors(samples, mesh(corner, *(np.arange(0, n, 2) for n in GRID)), seasons)[0]
        seasons = [seasons[s] for s in np.argsort(-coarse.max(axis=1), kind="stable")[:4]]
    pairs = mesh(corner, *map(np.arange, GRID))
    scores, anchors = best_anchors(samples, pairs, seasons)
    near = np.arange(-3, 4) / 4
    finer = mesh(pairs[np.argsort(-scores.max(axis=0), kind="stable")[:16]], near, near)
    scores, anchors = np.concatenate([(scores, anchors), best_anchors(samples, finer, seasons)], axis=-1)
    pairs = np.concatenate([pairs, finer])

    s = int((scores.max(axis=1) > scores.max() - _TIE).argmax())
    tied = np.flatnonzero(scores[s] > scores.max() - _TIE)
    i = tied[np.abs(np.log(pairs[tied] / np.median(pairs[tied], axis=0))).sum(axis=1).argmin()]
    best = Curve(Growth(*pairs[i].tolist()), seasons[s].time(anchors[s, i]) % 1, seasons[s])
    return Search(best, np.column_stack([pairs, scores.max(axis=0)]))
