"""The equations that a worksheet may rightly use, and the ways they are commonly miswritten.

A law gives what a cell should hold from the sheet's own values in the cells around it. A cell that merely
inherits a wrong number therefore obeys its law, and only the root of a fault breaks one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from octocalc.numerics.cohort import fishing_mortality
from octocalc.numerics.equations import Array, catch_fraction, mean_survival, survival


@dataclass(frozen=True)
class Data:
    """A model's numbers as (periods, ages), NaN where the sheet has none."""

    n: Array
    lag: int  # periods between two ages of a cohort: 0 where each line is one cohort
    c: Array
    f: Array  # or the harvest rate, in a model that has no F
    m: Array
    m2: Array  # M again, for its second place in an equation: a fault may touch only one
    total: Array | None = None  # the sheet's own Z
    timing: float = 0.5  # the share of the period gone when the catch is taken
    slack: float = 1e-6  # relative
    rounding: dict[str, Array] = field(default_factory=dict)  # half the last digit kept, by field

    def but(self, **changes: Any) -> Data:
        """A copy with some fields changed."""
        return replace(self, **changes)

    @property
    def later(self) -> Array:
        """The same cohort, one step on."""
        return ahead(self.n, self.lag, 1)

    @property
    def z(self) -> Array:
        """Total mortality."""
        return self.f + self.m if self.total is None else self.total

    @property
    def share_caught(self) -> Array:
        """Baranov's equation, with this sheet's Z in the exponent and in the divisor."""
        divisor = self.f + self.m2 if self.total is None else self.total
        return np.where(self.z > 0, catch_fraction(self.f, self.z - self.f) * self.z / divisor, np.nan)


def ahead(x: Array, periods: int, ages: int) -> Array:
    """x[t + periods, a + ages], NaN beyond the edge."""
    out = np.full(x.shape, np.nan)
    to, source = zip(*(_spans(k, n) for k, n in zip((periods, ages), x.shape, strict=True)), strict=True)
    out[to] = x[source]
    return out


def _spans(k: int, n: int) -> tuple[slice, slice]:
    return slice(max(-k, 0), n - max(k, 0)), slice(max(k, 0), n - max(-k, 0))


class Law(NamedTuple):
    """`formula` names the cells of (t, a); `_old` and `_young` are the next and the previous age."""

    value: Callable[[Data], Array]
    formula: str = ""


def _old(x: Array) -> Array:
    return ahead(x, 0, 1)


def _young(x: Array) -> Array:
    return ahead(x, 0, -1)


def _back(d: Data, survivors: Array) -> Array:
    return survivors / survival(d.m) + d.c / survival(d.timing * d.m2)


def _forth(d: Data) -> Array:
    return (d.n - d.c / survival(d.timing * d.m2)) * survival(d.m)


def _split(d: Data, other: Array) -> Array:
    return _back(d, ahead(d.n, d.lag, 0)[:, -1:] * d.c / (d.c + other))


def _alive(d: Data) -> Array:
    return d.n * survival(d.z)


# N from the survivors and the catch
POPE = Law(lambda d: _back(d, d.later), "{later}*EXP({m})+{c}*EXP({m}{timing})")
CATCH_FIRST = Law(lambda d: _back(d.but(timing=0), d.later), "{later}*EXP({m})+{c}")
CATCH_LAST = Law(lambda d: _back(d.but(timing=1), d.later), "({later}+{c})*EXP({m})")
MACCALL = Law(
    lambda d: d.later / survival(d.m) + d.c / mean_survival(d.m2),
    "{later}*EXP({m})+{c}*{m}/(1-EXP(-{m}))",
)
STEPS_BACK = (POPE, CATCH_FIRST, CATCH_LAST, MACCALL)
UNDO_Z = Law(lambda d: d.later / survival(d.z), "{later}*EXP({z})")

# N where a cohort starts
BARANOV_START = Law(lambda d: d.c / d.share_caught, "{c}*{z}/({f}*(1-EXP(-{z})))")
POPE_START = Law(
    lambda d: d.c / survival(d.timing * d.m) / (1 - survival(d.f)), "{c}*EXP({m}{timing})/(1-EXP(-{f}))"
)
FISHED_OUT = Law(lambda d: d.c * d.z / d.f, "{c}*{z}/{f}")
PULSE_START = Law(lambda d: d.c / (1 - survival(d.f)), "{c}/(1-EXP(-{f}))")
LATE_START = Law(lambda d: PULSE_START.value(d) / survival(d.m), "{c}*EXP({m})/(1-EXP(-{f}))")
HARVEST_START = Law(lambda d: d.c / d.f, "{c}/{f}")
MID_HARVEST_START = Law(lambda d: d.c / d.f / survival(d.m / 2), "{c}*EXP({m}/2)/{f}")

# A plus group run backwards: its survivors are shared with the last true age
SPLIT_YOUNGER = Law(lambda d: _split(d, _old(d.c)), "{c}/({c}+{c_old})*{later}*EXP({m})+{c}*EXP({m}{timing})")
POOL_YOUNGER = Law(lambda d: _back(d, d.later - _old(_forth(d))))
POOL_YOUNGER_Z = Law(lambda d: (d.later - _old(_alive(d))) / survival(d.z))
SPLIT_PLUS = Law(
    lambda d: _split(d, _young(d.c)), "{c}/({c}+{c_young})*{n_next}*EXP({m})+{c}*EXP({m}{timing})"
)
LIKE_YOUNGER = Law(lambda d: _young(d.n) * d.c / _young(d.c), "{n_young}*{c}/{c_young}")
SURVIVED = Law(lambda d: ahead(_alive(d), -d.lag, -1))
CARRIED = Law(lambda d: ahead(_alive(d) + _young(_alive(d)), -d.lag, 0))

# F, Z and the harvest rate
Z_FROM_N = Law(lambda d: np.log(d.n / d.later), "LN({n}/{later})")
Z_FROM_F = Law(lambda d: d.f + d.m, "{f}+{m}")
F_FROM_N = Law(lambda d: Z_FROM_N.value(d) - d.m, "LN({n}/{later})-{m}")
RATES = (
    F_FROM_N,
    Law(lambda d: -np.log1p(-d.c / survival(d.timing * d.m) / d.n), "-LN(1-{c}*EXP({m}{timing})/{n})"),
    Law(lambda d: Z_FROM_N.value(d) * d.c / (d.n - d.later), "LN({n}/{later})*{c}/({n}-{later})"),
)
PULSE_RATE = Law(lambda d: -np.log1p(-d.c / d.n), "-LN(1-{c}/{n})")
EXACT_F = Law(lambda d: fishing_mortality(d.later, d.c, d.m, "baranov"))
HARVEST_RATES = (
    Law(lambda d: d.c / d.n, "{c}/{n}"),
    Law(lambda d: d.c / d.n / survival(d.m / 2), "{c}*EXP({m}/2)/{n}"),
    Law(lambda d: d.c / d.n / survival(d.m), "{c}*EXP({m})/{n}"),
    Law(lambda d: 1 - survival(F_FROM_N.value(d)), "1-{later}*EXP({m})/{n}"),
)

# The survivors, going forwards
SURVIVAL = Law(_alive, "{n}*EXP(-{z})")
UNFISHED = Law(lambda d: d.n * survival(d.m), "{n}*EXP(-{m})")
HARVESTED = Law(lambda d: d.n * survival(d.m) * (1 - d.f), "{n}*EXP(-{m})*(1-{f})")
LESS_CATCH = (
    Law(_forth, "({n}-{c}*EXP({m}{timing}))*EXP(-{m})"),
    Law(lambda d: _forth(d.but(timing=0)), "({n}-{c})*EXP(-{m})"),
    Law(lambda d: _forth(d.but(timing=1)), "{n}*EXP(-{m})-{c}"),
)


def pooled(step: Law, lag: int) -> Law:
    """`step` into a plus group that keeps its own survivors; per recruit, for ever."""
    older = step.formula.replace("}", "_old}").replace("{timing_old}", "{timing}")
    if lag:
        return Law(lambda d: step.value(d) + _old(step.value(d)), f"{step.formula}+{older}")
    formula = f"{step.formula}/(1-{older.replace('{n_old}*', '')})" if step not in LESS_CATCH else ""
    return Law(lambda d: step.value(d) / (1 - _old(step.value(d) / d.n)), formula)


# The catch
BARANOV = Law(lambda d: d.n * d.share_caught, "{n}*{f}/{z}*(1-EXP(-{z}))")
CATCHES = (
    BARANOV,
    Law(lambda d: d.n * survival(d.m / 2) * (1 - survival(d.f)), "{n}*EXP(-{m}/2)*(1-EXP(-{f}))"),
    Law(lambda d: d.n * (1 - survival(d.f)), "{n}*(1-EXP(-{f}))"),
    Law(lambda d: d.n * survival(d.m) * (1 - survival(d.f)), "{n}*EXP(-{m})*(1-EXP(-{f}))"),
    Law(lambda d: d.n * d.f * survival(d.z / 2), "{n}*{f}*EXP(-{z}/2)"),
    Law(lambda d: (d.n - d.later) * d.f / d.z, "({n}-{later})*{f}/{z}"),
    Law(lambda d: (d.n + d.later) / 2 * d.f, "({n}+{later})/2*{f}"),
)
LAST_CATCH = Law(lambda d: d.n * d.f / d.z, "{n}*{f}/{z}")
HARVESTS = (
    Law(lambda d: d.n * d.f, "{n}*{f}"),
    Law(lambda d: d.n * d.f * survival(d.m / 2), "{n}*{f}*EXP(-{m}/2)"),
    Law(lambda d: d.n * d.f * survival(d.m), "{n}*{f}*EXP(-{m})"),
)


def fits(law: Law, d: Data, observed: Array, rounding: Array | float = 0.0) -> np.ndarray:
    """Where `observed` is the law's value, allowing for the digits that the sheet dropped."""
    expected = law.value(d)
    allowed = d.slack * np.abs(observed) + 1e-11 + rounding
    for name, half in d.rounding.items():
        if getattr(d, name) is None:
            continue
        nudges = [half]
        if name == "n":  # a cell and its survivors may be rounded in opposite directions
            nudges = [half * (np.arange(d.n.shape[1]) % 2 == i) for i in (0, 1)]
        for nudge in nudges:
            names = ("m", "m2") if name == "m" else (name,)
            change = np.abs(law.value(d.but(**{x: getattr(d, x) + nudge for x in names})) - expected)
            allowed = allowed + 1.1 * np.nan_to_num(change, posinf=0)
    return np.abs(observed - expected) <= allowed


def miswritten(law: Law, d: Data, numbers: tuple[float, ...] = ()) -> Iterator[tuple[str, float, Law]]:
    """The kind, the number at fault and the law as the fault leaves it. `numbers` are those in the formula."""

    def changed(**changes: Any) -> Law:
        return Law(lambda data: law.value(data.but(total=None, **changes)))

    def with_m(m: Array | float) -> Iterator[Law]:
        yield from (changed(m=m, m2=m), changed(m=m), changed(m2=m))

    for kind, factor in (("wrong_sign", -1), ("m_missing", 0), ("m_time_unit", 12), ("m_time_unit", 1 / 12)):
        for wrong in with_m(d.m * factor):
            yield kind, factor, wrong
    yield "wrong_sign", -1, changed(c=-d.c)
    yield "wrong_sign", -1, changed(n=-d.n)
    yield "wrong_sign", -1, changed(f=-d.f)
    yield "wrong_sign", -1, changed(f=-d.f, m=-d.m, m2=-d.m)
    yield "wrong_sign", -1, Law(lambda data: -law.value(data))
    if law in (BARANOV, BARANOV_START):  # 1 - exp(+Z), 1 + exp(-Z)
        power = 1 if law is BARANOV else -1
        for ratio in (-1 / survival(d.z), (1 + survival(d.z)) / (1 - survival(d.z))):
            yield "wrong_sign", -1, Law(lambda data, k=ratio**power: law.value(data) * k)  # type: ignore[misc]
        yield "harvest_rate_as_f", 0, HARVESTS[0] if law is BARANOV else HARVEST_START
    if law in RATES:
        yield "wrong_sign", -1, Law(lambda data: -Z_FROM_N.value(data) - data.m)
        yield "wrong_logarithm", 10, Law(lambda data: Z_FROM_N.value(data) / np.log(10) - data.m)
        yield from (("harvest_rate_as_f", 0, rate) for rate in HARVEST_RATES)
    for x in numbers:
        for k in (x, 1 / x):
            yield "leftover_multiplier", x, Law(lambda data, k=k: law.value(data) * k)  # type: ignore[misc]
            yield "leftover_multiplier", x, changed(c=d.c * k)
            yield "leftover_multiplier", x, changed(f=d.f * k)
            yield "leftover_multiplier", x, Law(lambda data, k=k: law.value(data.but(n=data.n * k)))  # type: ignore[misc]
        yield "leftover_multiplier", x, changed(f=d.f * x, m=d.m * x, m2=d.m * x)
        if law is F_FROM_N:
            yield "leftover_multiplier", x, Law(lambda data, k=x: Z_FROM_N.value(data) * k - data.m)  # type: ignore[misc]
        for m in (x, 2 * x, x / 12):
            for wrong in with_m(m):
                yield "m_inconsistent", m, wrong
        for wrong in with_m(d.m * x):
            yield "leftover_multiplier", x, wrong


def half_last_digit(x: Array) -> Array:
    """Half a unit of the last digit that a block of typed numbers keeps; 0 if they keep them all."""
    size = np.abs(x[np.isfinite(x) & (x != 0)])
    if not len(size):
        return np.zeros(x.shape)
    exponent = np.floor(np.log10(size))

    def keeps(unit: Array | float) -> bool:
        return bool((np.abs(size / unit - np.round(size / unit)) < 1e-4).mean() > 0.9)

    unit = next((10.0**-k for k in range(8) if keeps(10.0**-k)), 0.0)
    digits = next((k for k in range(2, 9) if keeps(10.0 ** (exponent - k))), None)
    if digits is None:
        return np.full(x.shape, unit / 2)
    return np.maximum(unit, np.nan_to_num(10.0 ** (np.floor(np.log10(np.abs(x))) - digits))) / 2


def implied_m(d: Data, other: Array) -> list[Array]:
    """The M of each cell if `other` were F, or the catch taken in the middle, at the start or at the end."""
    n, later = d.n, d.later
    half = 2 * n / (other + np.sqrt(other**2 + 4 * later * n))
    return [
        np.log(n / later) - other,
        2 * np.log(half),
        np.log((n - other) / later),
        np.log(n / (later + other)),
    ]


def middle(x: Array, axis: int | None = None) -> Array:
    """The median of the finite values; NaN where there are none."""
    ordered = np.sort(np.where(np.isfinite(x), x, np.nan), axis=axis)
    count = np.isfinite(ordered).sum(axis=axis, keepdims=True)
    return np.take_along_axis(ordered, np.maximum(count - 1, 0) // 2, axis or 0)
