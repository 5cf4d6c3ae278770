"""Virtual population analysis: numbers and fishing mortality from catches at age.

Source: Thiaw et al. (2011) and Jouffre and Caverivière (2005). Each cohort starts from a terminal F
(terminal.py), which gives its N by Baranov's equation, and is run back a step at a time (cohort.py).
One age lasts one period. F and M are per period; N is at the start of the period, in the catch's unit.

Arrays are (..., periods, ages). Leading axes are a batch, whose members share the same zero catches.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from octocalc.messages import ModelError, _
from octocalc.methods.assessment.model import plus_group as pool
from octocalc.methods.assessment.model.terminal import (
    Index,
    LastF,
    MeanOfAges,
    MeanOfYears,
    OldestF,
    Starts,
    starts,
)
from octocalc.numerics.cohort import Method, fishing_mortality
from octocalc.numerics.equations import Array, catch_fraction, survival

PlusGroup = Literal["none", "terminal", "dynamic"]
TOLERANCE = 1e-10  # relative change in every terminal F between two iterations
MAX_ITERATIONS = 2000
_SENSIBLE_F = (1e-7, 50.0)  # an iterated rule that leaves this range is running away


@dataclass(frozen=True)
class Vpa:
    """The estimates, and how far they can be trusted."""

    n: Array
    f: Array
    terminal_share: Array  # share of each N that comes from the terminal assumption, not from catches
    never_fished: NDArray[np.bool_]  # (periods, ages): cohorts with no catch, whose N is unknown and left 0
    iterations: int
    change: Array  # by batch member: the last iteration's largest relative change in terminal F
    converged: NDArray[np.bool_]


class NoTerminalF(ModelError):
    """A fished cell starts a cohort, but the terminal assumption gives it no positive F."""

    def __init__(self, period: int, age: int, by_years: bool) -> None:
        super().__init__(_("The terminal rule gives no F for a fished cell. Give terminal F as numbers."))
        self.period, self.age, self.by_years = period, age, by_years


def vpa(
    catch: ArrayLike,
    m: ArrayLike,
    f_oldest: OldestF | None = None,
    f_last: LastF | None = None,
    method: Method = "pope",
    plus_group: PlusGroup = "none",
    steps_per_year: int = 12,
    tolerance: float = TOLERANCE,
    max_iterations: int = MAX_ITERATIONS,
) -> Vpa:
    """Run the VPA. The caller must look at `converged`.

    With `plus_group="dynamic"`, the ratio of `f_oldest` is that of the plus group's F to the age before.
    """
    catch, m = np.asarray(catch, dtype=float), np.asarray(m, dtype=float)
    n_periods, n_ages = catch.shape[-2:]
    rules = (MeanOfAges() if f_oldest is None else f_oldest, MeanOfYears() if f_last is None else f_last)
    shapes = {catch.shape[:-2], m.shape[:-2], *map(_batch_shape, rules)}
    batch = np.broadcast_shapes(*shapes) if len(shapes) > 1 else shapes.pop()
    shape = (*batch, n_periods, n_ages)
    catch, m = (_spread(x, shape).reshape(-1, n_periods, n_ages) for x in (catch, m))
    oldest, last = (_flatten(rule, batch, size) for rule, size in zip(rules, shape[-2:], strict=True))
    assert not isinstance(oldest, MeanOfYears) and not isinstance(last, MeanOfAges)

    with np.errstate(all="ignore"):
        cohorts = _Cohorts(catch, m, oldest, last, method, plus_group, steps_per_year)
        iterations, change = cohorts.solve(tolerance, max_iterations)
        n, f, share = cohorts.tables()
    converged = (change <= tolerance) & np.isfinite(n + f).all(axis=(1, 2))
    return Vpa(
        n=n.reshape(shape),
        f=f.reshape(shape),
        terminal_share=share.reshape(shape),
        never_fished=(n == 0).all(axis=0),
        iterations=iterations,
        change=change.reshape(batch),
        converged=converged.reshape(batch),
    )


def _spread(x: Array, shape: tuple[int, ...]) -> Array:
    return x if x.shape == shape else np.broadcast_to(x, shape)


def _batch_shape(rule: OldestF | LastF) -> tuple[int, ...]:
    return np.shape(rule.ratio) if isinstance(rule, MeanOfAges | MeanOfYears) else np.shape(rule)[:-1]


def _flatten(rule: OldestF | LastF, batch: tuple[int, ...], size: int) -> MeanOfAges | MeanOfYears | Array:
    if isinstance(rule, MeanOfAges | MeanOfYears):
        return replace(rule, ratio=_spread(np.asarray(rule.ratio), batch).reshape(-1))
    return _spread(np.asarray(rule, dtype=float), (*batch, size)).reshape(-1, size)


class _Cohorts:
    """The true ages laid out as (age, cohort, batch), so that a step serves every cohort at once."""

    def __init__(
        self,
        catch: Array,
        m: Array,
        f_oldest: MeanOfAges | Array,
        f_last: MeanOfYears | Array,
        method: Method,
        plus_group: PlusGroup,
        steps_per_year: int,
    ) -> None:
        self.all_catch, self.all_m, self.method, self.plus_group = catch, m, method, plus_group
        batch, n_periods, n_columns = catch.shape
        self.n_ages = n_ages = n_columns - (plus_group != "none")
        ages = np.arange(n_ages)
        self.cell = (ages[None, :], np.arange(n_periods)[:, None] - ages + n_ages - 1)
        self.catch, self.m = np.zeros((2, n_ages, n_periods + n_ages - 1, batch))
        self.catch[self.cell] = catch[:, :, :n_ages].transpose(1, 2, 0)
        self.m[self.cell] = m[:, :, :n_ages].transpose(1, 2, 0)

        fished = catch.max(axis=0) > 0
        self.start_age = np.where((self.catch > 0).any(axis=2), ages[:, None], -1).max(axis=0)
        self.carried_on = not (fished[-1, :n_ages].all() and fished[:, n_ages - 1].all())
        self.pool_end = 0  # the cohorts that reach the last true age before this period join the pool
        if plus_group == "dynamic":
            self.pool_end = int(np.flatnonzero(pool.linked_periods(fished)).max(initial=0))
            self.pool_ratio = np.full(batch, f_oldest.ratio if isinstance(f_oldest, MeanOfAges) else 1.0)
            self.start_age[: self.pool_end] = n_ages - 1
            f_oldest = MeanOfAges()
        self.pooled = np.arange(self.pool_end)
        self.pool_f = np.zeros((batch, self.pool_end, 2))

        cohort = np.flatnonzero(self.start_age >= 0)[self.pool_end :]
        age = self.start_age[cohort]
        by_years = cohort >= n_periods - 1
        if isinstance(f_last, MeanOfYears) and not isinstance(f_oldest, MeanOfAges):
            by_years &= age < n_ages - 1  # in the corner, a number beats a rule
        if plus_group == "dynamic":
            by_years |= cohort == self.pool_end
        self.start = (age, cohort)
        period = cohort + age - (n_ages - 1)

        def rule_at(period: Index, age: Index, by_years: NDArray[np.bool_]) -> Starts:
            rule = starts(fished[:, :n_ages], period, age, by_years, f_oldest, f_last, steps_per_year, batch)
            for i in np.flatnonzero(rule.undefined)[:1]:
                raise NoTerminalF(int(period[i]), int(age[i]), bool(by_years[i]))
            return rule

        self.rule = rule_at(period, age, by_years)

        if plus_group != "none":  # the plus group is fished like the last true age
            self.plus_periods = t = np.flatnonzero(fished[:, -1])
            self.own_f = alone = t[~fished[t, -2] & (t >= self.pool_end)]
            self.plus_rule = rule_at(alone, np.full(len(alone), n_ages - 1), alone == n_periods - 1)
            self.plus_f_last = None if isinstance(f_last, MeanOfYears) else f_last[:, -1]

        before_start = (ages[:, None] < self.start_age)[:, :, None]
        self.before_start = before_start
        self.n = np.ones_like(self.catch)
        self.f = np.zeros_like(self.catch)
        self.m_before = self.m * before_start
        self.catch_before = self.catch * before_start
        self.growth = before_start / survival(self.m_before)
        self.added = np.where(before_start, self.catch / survival(self.m / 2), 1.0)
        self.lost = self.catch_before * survival(self.m / 2)  # the catch, had it lived to the end of the step
        steps = zip(self.n[:-1], self.n[1:], self.growth[:-1], self.added[:-1], strict=True)
        self.steps_back = list(steps)[::-1]

    def solve(self, tolerance: float, max_iterations: int) -> tuple[int, Array]:
        """Iterate the terminal rules until no terminal F moves; return the count and the last change."""
        rule = self.rule
        catch, m = self.catch[self.start], self.m[self.start]
        apply_rule = _RuleOnCohorts(rule, self.n_ages, self.f.shape[1])
        f = np.where(rule.given > 0, rule.given, 0.5).T
        change = np.zeros(self.f.shape[2])
        for iteration in range(1, max_iterations + 1):  # noqa: B007
            self._run_back(catch / catch_fraction(f, m), f)
            if not rule.iterated:
                break
            f, previous = apply_rule(self.f), f
            change = np.abs(f / previous - 1).max(axis=0)
            if iteration % 20 == 0:
                lost = ((f < _SENSIBLE_F[0]) & (rule.given.T == 0) | (f > _SENSIBLE_F[1])).any(axis=0)
                f[:, lost] = change[lost] = np.nan
            if not (change > tolerance).any():
                break
        return iteration, change

    def _run_back(self, n_start: Array, f_start: Array) -> None:
        n, f, added = self.n, self.f, self.added
        added[self.start] = n_start
        if self.pool_end:
            f[self.start] = f_start
            self._run_pool()
            added[-1, self.pooled] = self.pool_n[:, :, 0].T
        n[-1] = added[-1]
        if self.method == "pope":
            for own, older, growth, caught in self.steps_back:
                np.add(np.multiply(older, growth, out=own), caught, out=own)
            # ln(N / S) - M, written so that a small catch keeps its digits
            np.log1p(np.divide(self.lost[:-1], n[1:], out=f[:-1]), out=f[:-1])
        else:
            for a in range(self.n_ages - 2, -1, -1):
                f[a] = fishing_mortality(n[a + 1], self.catch_before[a], self.m_before[a], self.method)
                n[a] = np.where(self.before_start[a], n[a + 1] / survival(f[a] + self.m[a]), added[a])
        f[self.start] = f_start
        if self.pool_end:
            f[-1, self.pooled] = self.pool_f[:, :, 0].T

    def _plus_f(self) -> Array:
        """F of the plus group, (batch, periods), wherever it starts from the terminal assumption."""
        f = np.zeros(self.all_catch.shape[:2])
        t = self.plus_periods
        f[:, t] = self.f[-1, t].T * (self.pool_ratio[:, None] if self.plus_group == "dynamic" else 1)
        f[:, self.own_f] = _RuleOnCohorts(self.plus_rule, self.n_ages, self.f.shape[1])(self.f).T
        if self.plus_f_last is not None:
            f[:, -1] = np.where((f[:, -1] > 0) & (self.plus_f_last > 0), self.plus_f_last, f[:, -1])
        return f

    def _run_pool(self) -> None:
        end = self.pool_end
        n_end = self.all_catch[:, end, -1] / catch_fraction(self._plus_f()[:, end], self.all_m[:, end, -1])
        self.pool_n, self.pool_f = pool.run_back(
            n_end, end, self.all_catch, self.all_m, self.pool_ratio, self.method, self.pool_f
        )

    def tables(self) -> tuple[Array, Array, Array]:
        """N, F and the terminal share as (batch, periods, ages), cohorts carried on past their start."""
        n, f = self.n, self.f
        n[0, self.start_age < 0] = 0
        for a in range(1, self.n_ages if self.carried_on else 0):
            after = np.flatnonzero(self.start_age < a)
            n[a, after] = n[a - 1, after] * survival(f[a - 1, after] + self.m[a - 1, after])
        share = survival(np.cumsum((f * self.before_start)[::-1], axis=0)[::-1])
        n, f, share = (x[self.cell].transpose(2, 0, 1) for x in (n, f, share))
        if self.plus_group == "none":
            return n, f, share

        catch, m, end = self.all_catch[:, :, -1], self.all_m, self.pool_end
        plus_f = self._plus_f()
        plus_n = np.where(catch > 0, catch / catch_fraction(plus_f, m[:, :, -1]), 0)
        if end:
            plus_n[:, :end], plus_f[:, :end] = self.pool_n[:, :, 1], self.pool_f[:, :, 1]
        for t in np.flatnonzero((plus_n == 0).all(axis=0)[1:]):  # unfished: the survivors of both groups
            plus_n[:, t + 1] = plus_n[:, t] * survival(plus_f[:, t] + m[:, t, -1])
            plus_n[:, t + 1] += n[:, t, -1] * survival(f[:, t, -1] + m[:, t, -2])
        n, f, share = (np.dstack(pair) for pair in ((n, plus_n), (f, plus_f), (share, np.ones_like(catch))))
        return n, f, share


class _RuleOnCohorts:
    """Evaluates terminal rules on an F laid out by cohort."""

    def __init__(self, rule: Starts, n_ages: int, n_cohorts: int) -> None:
        self.cells = rule.ages * n_cohorts + rule.periods - rule.ages + n_ages - 1
        self.weights = rule.weights[:, None, :]
        self.given, self.scale = rule.given.T, rule.scale.T

    def __call__(self, f: Array) -> Array:
        terms = f.reshape(-1, f.shape[2]).take(self.cells, axis=0)
        return self.given + self.scale * (self.weights @ terms)[:, 0]
