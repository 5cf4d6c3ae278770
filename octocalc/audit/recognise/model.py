"""A model found in a book: its blocks, and which law each of its cells must obey."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from octocalc.audit.read.book import Cell
from octocalc.audit.read.formulas import Formula, compose
from octocalc.audit.recognise import laws
from octocalc.audit.recognise.grids import Grid
from octocalc.audit.recognise.laws import Data, Law
from octocalc.messages import _, joined
from octocalc.numerics.equations import Array

Number = Callable[[Cell, float], float]
# "catch": N from the survivors and the catch. "exact": N from an F that solves the catch equation.
Form = Literal["catch", "exact", "forward"]
Confidence = Literal["firm", "tentative"]


@dataclass(frozen=True, eq=False)
class Term:
    """A rate as the formulas have it: the product of some blocks and of typed numbers."""

    grids: tuple[Grid, ...]
    factor: Array | float = 1.0

    def read(self, number: Number, shape: tuple[int, int]) -> Array:
        """(periods, ages)."""
        values = np.broadcast_to(self.factor, shape) * 1.0
        for grid in self.grids:
            values = values * grid.read(number)
        return values

    @property
    def block(self) -> Grid | None:
        """The one block that holds the rate for every period and age, if there is one."""
        return self.grids[0] if len(self.grids) == 1 and self.grids[0].is_full else None

    def formula(self, t: int, a: int, shape: tuple[int, int]) -> Formula | None:
        """As written for period t and age a."""
        factor = float(np.broadcast_to(self.factor, shape)[t, min(a, shape[1] - 1)])
        text = "*".join(f"{{g{i}}}" for i in range(len(self.grids)))
        if not text:
            text = f"{factor:.12g}"
        elif factor != 1:
            text += f"/{1 / factor:.12g}" if 0 < factor < 1 else f"*{factor:.12g}"
        parts = {f"g{i}": grid.reference(t, a) for i, grid in enumerate(self.grids)}
        return compose(f"({text})" if "/" in text or "*" in text else text, **parts)


@dataclass(frozen=True, eq=False)
class Fleets(Term):
    """F as the sum of several fleets' terms. `grids` are all of theirs."""

    parts: tuple[Term, ...] = ()

    def read(self, number: Number, shape: tuple[int, int]) -> Array:
        """(periods, ages)."""
        return np.sum([part.read(number, shape) for part in self.parts], axis=0)

    def formula(self, t: int, a: int, shape: tuple[int, int]) -> Formula | None:
        """As written for period t and age a."""
        parts = {f"p{i}": part.formula(t, a, shape) for i, part in enumerate(self.parts)}
        return compose("(" + "+".join(f"{{{name}}}" for name in parts) + ")", **parts)


@dataclass
class Relation:
    """The cells `mask` of `grid` hold `observed`, which must follow `law` or one of `others`."""

    role: str
    grid: Grid
    observed: Array
    mask: np.ndarray
    law: Law
    others: tuple[Law, ...] = ()
    optional: bool = False  # an edge, where the sheet may make an assumption of its own
    solved: bool = False  # the cells are found by iteration or by Solver


@dataclass
class Model:
    """One VPA, projection or per-recruit table."""

    n: Grid
    lag: int
    form: Form
    m: Term
    step: Law | None  # None: the survivors follow an equation that is not one of ours
    c: Grid | None = None
    f: Term | None = None
    z: Grid | None = None
    harvest: bool = False  # `f` is a harvest rate
    timing: float = 0.5
    catch_scale: float = 1.0
    landed: Term | None = None  # the weight, where `c` holds the yield and no block holds the catch
    step_length: float = 1.0  # the rates are yearly and each step is this share of a year
    typed: bool = False  # found in values, with no formulas to follow
    slack: float = 1e-6
    rounding: dict[str, Array] = field(default_factory=dict)
    extras: list[tuple[str, Grid]] = field(default_factory=list)  # weights, biomass, yield and the like
    derived: list[Grid] = field(default_factory=list)  # every block calculated cell by cell from these
    relations: list[Relation] = field(default_factory=list)
    plus_group: str = "none"
    start: Law | None = None  # the terminal step
    monthly: bool | None = None
    named: set[str] = field(default_factory=set)  # the roles that the user gave
    confidence: Confidence = "firm"
    reasons: list[str] = field(default_factory=list)  # for that confidence, in words

    def data(self, number: Number) -> Data:
        """The model's numbers."""
        shape = self.n.shape
        none = np.full(shape, np.nan)
        m, length = self.m.read(number, shape) * self.step_length, self.step_length
        weight = self.landed.read(number, shape) if self.landed else 1.0
        return Data(
            n=self.n.read(number),
            lag=self.lag,
            c=self.c.read(number) * self.catch_scale / weight if self.c else none,
            f=self.f.read(number, shape) * length if self.f else none,
            m=m,
            m2=m,
            total=self.z.read(number) * length if self.z and self.form != "catch" else None,
            timing=self.timing,
            slack=self.slack,
            rounding=self.rounding,
        )

    def formula(self, law: Law, t: int, a: int) -> Formula | None:
        """The law as a formula on this sheet's cells."""
        parts: dict[str, Formula | None] = {
            "later": self.n.reference(t + self.lag, a + 1),
            "n_next": self.n.reference(t + self.lag, a),
            "timing": compose("/2" if self.timing == 0.5 else f"*{self.timing:.12g}"),
        }
        for suffix, age in (("", a), ("_old", a + 1), ("_young", a - 1)):
            m, f = (
                self.m.formula(t, age, self.n.shape),
                self.f.formula(t, age, self.n.shape) if self.f else None,
            )
            catch = Term((self.c,), self.catch_scale).formula(t, age, self.n.shape) if self.c else None
            z = (
                self.z.reference(t, age)
                if self.z and self.form != "catch"
                else compose("({f}+{m})", f=f, m=m)
            )
            here = {"n": self.n.reference(t, age), "c": catch, "f": f, "m": m, "z": z}
            for name in "fmz" if self.step_length != 1 and law is not laws.Z_FROM_F else ():
                here[name] = compose(f"({{rate}}/{1 / self.step_length:.12g})", rate=here[name])
            parts |= {name + suffix: part for name, part in here.items()}
        text = law.formula
        if self.landed and law in (*laws.CATCHES, *laws.HARVESTS, laws.LAST_CATCH):
            text, parts["weight"] = text + "*{weight}", self.landed.formula(t, a, self.n.shape)
        return compose(text, **parts) if text else None

    def extra(self, role: str) -> Grid | None:
        """The first further block with that role."""
        return next((grid for name, grid in self.extras if name == role), None)

    @property
    def blocks(self) -> list[tuple[str, Grid]]:
        """Every block, with its role."""
        found = [("yield" if self.landed else "catch", self.c), ("n", self.n), ("z", self.z)]
        for term in self.f.parts if isinstance(self.f, Fleets) else filter(None, [self.f]):
            rate = "u" if self.harvest else "f"
            factors = [g for g in term.grids if g.size[1] == 1 and len(term.grids) > 1]
            by_age = "selectivity" if factors else rate
            found += [(f"{rate}_multiplier" if g in factors else by_age, g) for g in term.grids]
        found += [("m", grid) for grid in self.m.grids]
        return list(dict.fromkeys((role, grid) for role, grid in (*found, *self.extras) if grid))

    @property
    def results(self) -> tuple[str, ...]:
        """The quantities that its blocks give."""
        return ("recruits", "biomass", "f") + ("yield",) * bool(self.c)

    @property
    def kind(self) -> str:
        """pope, discrete, exact, projection, depletion or per_recruit."""
        if self.form == "catch":
            return "pope" if self.step in (laws.POPE, laws.MACCALL) else "discrete"
        if self.form == "exact":
            return "exact"
        return "projection" if self.lag else "depletion" if self.step in laws.LESS_CATCH else "per_recruit"

    @property
    def method(self) -> str:
        """The method in words."""
        names = {
            laws.POPE: _("Pope VPA, catch taken in mid-period"),
            laws.MACCALL: _("Pope VPA, MacCall's form"),
            laws.CATCH_FIRST: _("Discrete VPA, catch taken at the start of the period"),
            laws.CATCH_LAST: _("Discrete VPA, catch taken at the end of the period"),
        }
        if self.form == "catch" and self.step:
            parts = [names[self.step]]
            if self.timing != 0.5:
                parts = [_("Pope VPA, catch taken at {share:.3g} of the period", share=self.timing)]
        elif self.form == "exact":
            parts = [_("Exact (Baranov) VPA or projection") if self.typed else _("Exact (Baranov) VPA")]
        elif self.kind == "depletion":
            return _("Depletion: each period's survivors less its catch")
        else:
            parts = [_("Forward projection") if self.lag else _("Per recruit (Thompson-Bell)")]
        if self.form != "forward" and not self.lag:
            parts.append(_("one cohort"))
        if self.step is laws.UNFISHED:
            parts.append(_("unfished"))
        elif self.step is None:
            parts.append(_("fishing term of the sheet's own"))
        elif self.harvest:
            parts.append(_("harvest rates"))
        elif isinstance(self.f, Fleets):
            parts.append(_("{count} fleets", count=len(self.f.parts)))
        if self.start in (laws.BARANOV_START, laws.FISHED_OUT):
            parts.append(_("terminal N by Baranov's equation"))
        elif self.start is laws.POPE_START:
            parts.append(_("terminal N by Pope's approximation"))
        elif self.start:
            parts.append(_("terminal N from the share caught"))
        plus = {
            "none": _("no plus group"),
            "terminal": _("plus group started from terminal F"),
            "dynamic": _("plus group that keeps its survivors"),
        }
        return joined([*parts, plus[self.plus_group]], "; ")
