"""The blocks around a block of numbers at age, read once, and the values that M may have."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from itertools import combinations
from statistics import mode

import numpy as np

from octocalc.audit.read import syntax
from octocalc.audit.read.formulas import SLOT, Formula, functions, literals
from octocalc.audit.read.workspace import Workspace
from octocalc.audit.recognise import labels, laws
from octocalc.audit.recognise.grids import Grid, Position, typical
from octocalc.audit.recognise.laws import Data, Law, implied_m, middle
from octocalc.audit.recognise.model import Fleets, Model, Term
from octocalc.audit.recognise.relations import best, inner, starts
from octocalc.numerics.equations import Array

_LARGEST_RATE = 15.0


@dataclass
class Pool:
    """The blocks that may belong to the model, each aligned with N."""

    direct: list[Grid] = field(default_factory=list)  # read by N's own formulas
    read: list[Grid] = field(default_factory=list)  # read by N's formulas or its readers', at some remove
    others: list[Grid] = field(default_factory=list)  # calculated from N, or merely near
    named: dict[str, Grid] = field(default_factory=dict)  # by the user


def _typical(x: Array) -> float:
    """The size of a block's numbers, its closed months and unfished ages aside."""
    return float(middle(np.where(x == 0, np.nan, np.abs(x)))[0]) if np.nan_to_num(x).any() else 0.0


class Candidates:
    """What the Identifier chooses from."""

    def __init__(self, space: Workspace, n: Grid, lag: int, direction: str, pool: Pool) -> None:
        """`direction` is "back" or "forward" as N's formulas run, or "" where they do not say."""
        self.space, self.n, self.lag, self.direction, self.pool = space, n, lag, direction, pool
        self.typical = cache(lambda grid: typical(space, grid))
        self._follows: dict[tuple[Grid, int], bool] = {}
        self.grids = list(dict.fromkeys([*pool.named.values(), *pool.direct, *pool.read, *pool.others]))
        self.values = {grid: grid.read(space.numbers.get) for grid in self.grids}
        self.body = inner(n.shape, lag, spare_ages=n.shape[1] > 3)
        self.grids = [g for g in self.grids if np.isfinite(self.values[g][self.body]).mean() > 0.4]
        self.hints = {grid: labels.hint(space, grid) for grid in self.grids}
        self.hints |= {grid: role for role, grid in pool.named.items()}
        self.size = {grid: _typical(self.values[grid]) for grid in self.grids}
        self.typed = bool(n.where(space.formulas.__contains__).mean() < 0.3)
        self.templates = {
            space.formulas[cell].template
            for grid in (n, *pool.direct, *pool.others)
            for at in grid.sample()[:: 1 + 4 * (grid is not n)]
            if (cell := grid.cell(*at)) in space.formulas
        }
        self.literals = sorted({x for template in self.templates for x in literals(template)})
        none = np.full(n.shape, np.nan)
        self.base = self.including(Data(n.read(space.numbers.get), lag, none, none, none, none), "n", n)
        self.monthly = {"month": True, "year": False, None: None}[
            labels.time_step(space, [n, *self.grids[:2]])
        ]
        self.faults = False
        if direction and not self.typed:
            self.base = self.base.but(slack=self._slack())

    def _slack(self) -> float:
        """Formulas that hold EXP(M) as a typed number, such as 1.2214, agree only to its digits."""
        rounded = [x for x in self.literals if 0.3 < x < 3 and round(x, 2) != x]
        if rounded and not any("EXP" in functions(t) for t in self._own_templates()):
            return 6e-4
        return 1e-6

    def _own_templates(self) -> set[str]:
        cells = [self.n.cell(t, a) for t, a in self.n.sample() if self.body[t, a]]
        return {self.space.formulas[cell].template for cell in cells if cell in self.space.formulas}

    def including(self, d: Data, name: str, source: Grid | Term, scale: float = 1.0) -> Data:
        """`d` with one more block, and with its rounding where the sheet has dropped digits."""
        grid = source if isinstance(source, Grid) else next(iter(source.grids), None)
        values = self.read(source) * scale
        changes = {name: values} | ({"m2": values} if name == "m" else {})
        if grid and (grid.is_full or name != "m") and self._is_rounded(grid):
            half = laws.half_last_digit(values if self.typed else np.where(self.body, values, np.nan))
            half = half if name in ("n", "c") else np.minimum(half, 0.005)
            return d.but(**changes, rounding=d.rounding | {name: half} if half.any() else d.rounding)
        return d.but(**changes)

    def _is_rounded(self, grid: Grid) -> bool:
        formula = self.formula(grid)
        return bool(functions(formula.template) & {"ROUND"}) if formula else self.typed

    def read(self, source: Grid | Term) -> Array:
        """(periods, ages)."""
        if isinstance(source, Fleets):
            return np.sum([self.read(part) for part in source.parts], axis=0)
        if isinstance(source, Term):
            return np.prod(
                [np.broadcast_to(source.factor, self.n.shape), *map(self.read, source.grids)], axis=0
            )
        return self.values[source] if source in self.values else source.read(self.space.numbers.get)

    def follows_n(self, grid: Grid, depth: int = 1) -> bool:
        """Whether the block is calculated from N of the same place, at most `depth` formulas on."""
        if (grid, depth) not in self._follows:
            at = self.typical(grid)
            self._follows[grid, depth] = self.n.cell(*at) in self.space.upstream([grid.cell(*at)], depth)
        return self._follows[grid, depth]

    def may_be(self, role: str) -> list[Grid]:
        """The blocks that could have a role."""
        if role in self.pool.named:
            return [self.pool.named[role]]
        grids = [g for g in self.grids if g not in self.pool.named.values()]
        if role == "catch":
            return [g for g in grids if g.is_full]
        return [g for g in grids if self.size[g] < _LARGEST_RATE]

    def added_to(self, m: Term) -> list[Term]:
        """F as what the formula of Z, or the exponent of the survivors, adds to M: one product, or a fleet each."""
        found: list[Term] = []
        for added in self._sums:
            parts = tuple(term for term in added if term.grids and not {*term.grids} & {*m.grids})
            if len(parts) == len(added) - 1 > 1:
                found.append(
                    Fleets(tuple(dict.fromkeys(g for part in parts for g in part.grids)), parts=parts)
                )
            elif len(parts) == len(added) - 1 == 1 < len(parts[0].grids):
                found.append(parts[0])
        return found

    @cached_property
    def _sums(self) -> list[list[Term]]:
        if self.direction != "forward":
            return []
        survivors = self.n.shifted(self.lag, 1).sized(self.n.shape[0] - self.lag, self.n.shape[1] - 1)
        found = []
        for host in (survivors, *(grid for grid in self.pool.read if grid.is_full)):
            at = self.typical(host)
            if formula := self.space.formulas.get(host.cell(*at)):
                powers = [
                    syntax.inside(formula, x) for x in syntax.calls(formula.template) if x.name == "EXP"
                ]
                added = [self._term(x, at) for whole in powers or [formula] for x in syntax.terms(whole)]
                if len(added) > 1 and all(added):
                    found.append([term for term in added if term])
        return found[:4]

    def _term(self, product: Formula, at: Position) -> Term | None:
        """A product of references and typed numbers, as written at that place of a block."""
        grids, factor = [], 1.0
        for power, piece in syntax.factors(product):
            number = syntax.constant(piece)
            grid = next((g for g in self.grids if piece.cells == [g.cell(*at)]), None)
            if number:
                factor *= number**power
            elif grid and piece.template == SLOT and power == 1:
                grids.append(grid)
            else:
                return None
        return Term(tuple(grids), factor)

    def formula(self, grid: Grid) -> Formula | None:
        """The block's usual formula."""
        return self.space.formulas.get(grid.cell(*self.typical(grid)))

    def products(self) -> list[Term]:
        """F written inside the survival formula, as a selectivity times multipliers."""
        small = [g for g in self.pool.direct if g in self.size and self.size[g] < _LARGEST_RATE][:6]
        return [
            Term(group) for k in (2, 3) for group in combinations(small, k) if self.direction == "forward"
        ]

    def mortalities(self) -> list[tuple[Term, float]]:
        """Candidates, each with what speaks for it apart from the fit."""
        found = []
        for grid in self.may_be("m"):
            if self.direction and self.follows_n(grid, 3) and grid not in self.pool.named.values():
                continue
            bonus = 0.5 * (grid in self.pool.read) - 0.01 * sum(size > 1 for size in grid.size)
            bonus += {"m": 0.1, None: 0.0}.get(self.hints[grid], -0.6) + (grid in self.pool.named.values())
            if self.size[grid] > 0 and (self.direction or bonus > -0.5):
                found.append((Term((grid,)), bonus - 0.45 * bool(self.monthly and self.size[grid] > 1)))
                if 12 in self.literals or (self.monthly and self.hints[grid] == "m"):
                    users = [
                        self.space.formulas[c].template for c in self.space.readers.get(grid.origin, ())[:200]
                    ]
                    divided = sum("/12" in template for template in users) > len(users) / 2
                    found.append((Term((grid,), 1 / 12), bonus + (0.01 if divided else -0.02)))
        if "m" in self.pool.named:
            return found
        seen = [self.read(term) for term, bonus in found if bonus >= 0]
        for m, cost in self._fitted():
            if not any(np.allclose(m[self.body], other[self.body], rtol=1e-9) for other in seen):
                seen.append(m)
                found.append((Term((), m), -cost))
        return found

    def _fitted(self) -> Iterator[tuple[Array, float]]:
        """M as the numbers imply it, for sheets that type it inside their formulas or keep only values."""
        shape, d = self.n.shape, self.base
        z = np.where(self.body, laws.Z_FROM_N.value(d), np.nan)
        varies = self.lag and middle(np.abs(z - middle(z, 0)))[0] > 1e-3
        close = 0.02 if d.rounding or self.typed else 1e-3
        sources = [self.values[g] for g in self.grids if g.is_full or g in self.pool.direct]
        sources += [self.read(term) for term in self.products()]
        for implied in [z, *(m for values in sources for m in implied_m(d, values))]:
            for axis, cost in ((None, 0.02), (0, 0.05 + 1 / max(shape[0] - 1, 1)), (1, 0.1 + 1 / shape[1])):
                m = middle(np.where(self.body, implied, np.nan), axis)
                if (np.abs(implied - m) < close * np.maximum(np.abs(m), 0.05))[self.body].mean() < 0.55:
                    continue
                if axis is None or (varies and shape[axis] > 3):
                    m = self._completed(np.abs(m), implied, axis)
                    for digits in (2, 3, 4) if d.rounding else (12,):
                        yield np.round(m, digits), cost + digits / 1000 + 0.6 * (m.max() < 1e-6)
        yield from ((m, 0.04) for m in self._typed_by_age())
        for x in self.literals:
            if 0 < x < 4 and x not in (0.5, 1, 2):
                yield np.full(shape, x), 0.03
        if not self.lag and self.direction == "back":  # one cohort, with an M for each age typed in
            for values in sources:
                yield self._completed(np.abs(implied_m(d, values)[0]), z, 0), 1.05

    def _typed_by_age(self) -> Iterator[Array]:
        """The first, second and third number typed in the formula of each age."""
        grid = self.n.shifted(self.lag, 1) if self.direction == "forward" else self.n
        typed = []
        for a in range(self.n.shape[1] - 1):
            formulas = [
                self.space.formulas.get(grid.cell(t, a)) for t in range(min(5, self.n.shape[0] - self.lag))
            ]
            typed.append(mode([literals(f.template) if f else () for f in formulas]))
        for k in range(3):
            m = np.array([[x[k] if len(x) > k else np.nan for x in (*typed, ())]])
            if len(set(m[np.isfinite(m)])) > 1:
                yield self._completed(m, m * np.full(self.n.shape, np.nan), 0)

    def _completed(self, m: Array, implied: Array, axis: int | None) -> Array:
        """M for the edges too, where no survivors imply one: that of the line before."""
        m = np.array(np.broadcast_to(m, self.n.shape))
        if axis == 0 and self.n.shape[1] > 3:
            younger = np.abs(middle(implied[:, -2])[0])
            if (np.abs(np.abs(implied[:, -2]) - younger) < 1e-3).mean() > 0.5:
                m[:, -2] = younger
        lines = m.T if axis == 0 else m
        for i in range(1, len(lines)):
            lines[i] = np.where(np.isfinite(lines[i]), lines[i], lines[i - 1])
        return np.nan_to_num(m)

    def finished(self, model: Model) -> Model:
        """Where M was fitted, the labelled cells that it comes from."""
        fitted = self.read(model.m)
        for grid in self.may_be("m") if not model.m.grids else ():
            ratio = (fitted / self.values[grid])[self.body]
            if self.hints[grid] == "m" and grid in self.pool.read and np.ptp(ratio) < 1e-9 < ratio[0]:
                return replace(model, m=Term((grid,), float(ratio[0])))
        if not model.m.grids and np.ptp(fitted[0]) > 0 and model.step:
            for age in (-2, -1):
                model = self._with_edge_m(model, model.step, age)
        return model

    def _with_edge_m(self, model: Model, step: Law, age: int) -> Model:
        """Where M is typed by age, the oldest ages have their own, which only the terminal step shows."""
        d = model.data(self.space.numbers.get)
        column = np.arange(self.n.shape[1]) == age % self.n.shape[1]
        options, observed = (step, *starts(step, model.harvest), laws.SPLIT_YOUNGER, laws.SPLIT_PLUS), d.n
        if model.form == "forward":
            options, observed = ((laws.Z_FROM_F,), d.z) if model.z else (laws.CATCHES[:2], d.c)
        tried = np.arange(1, 151) / 100 if self.typed else [x * k for x in self.literals for k in (1, 2)]
        for x in (d.m[0, age], *sorted(tried, key=lambda x: abs(x - d.m[0, age]))[:40]):
            m = np.where(column, x, d.m)
            if best(options, d.but(m=m, m2=m), observed, np.broadcast_to(column, m.shape), "n")[0] > 0.6:
                return replace(model, m=Term((), m))
        return model
