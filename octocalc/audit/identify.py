"""Given a block of numbers at age, decides which blocks around it are the catch, F, Z and M."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import combinations
from statistics import mode

import numpy as np

from octocalc.audit import labels, laws
from octocalc.audit.formulas import functions, literals
from octocalc.audit.grids import Grid
from octocalc.audit.laws import Data, Law
from octocalc.audit.model import Form, Model, Term
from octocalc.audit.relations import best, inner, rates, share, starts
from octocalc.audit.workspace import Workspace
from octocalc.models.equations import Array

_LARGEST_RATE = 15.0
_MOST_M_TRIED = 6  # against every way of miswriting the equations


@dataclass
class Pool:
    """The blocks that may belong to the model, each aligned with N."""

    direct: list[Grid] = field(default_factory=list)  # read by N's own formulas
    read: list[Grid] = field(default_factory=list)  # read by N's formulas or its readers', at some remove
    others: list[Grid] = field(default_factory=list)  # calculated from N, or merely near
    named: dict[str, Grid] = field(default_factory=dict)  # by the user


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


class Identifier:
    """Tries each candidate M, gives the other roles to the blocks that fit best, and keeps the best whole."""

    def __init__(self, space: Workspace, n: Grid, lag: int, direction: str, pool: Pool) -> None:
        """`direction` is "back" or "forward" as N's formulas run, or "" where they do not say."""
        self.space, self.n, self.lag, self.direction, self.pool = space, n, lag, direction, pool
        self.grids = list(dict.fromkeys([*pool.named.values(), *pool.direct, *pool.read, *pool.others]))
        self.values = {grid: grid.read(space.numbers.get) for grid in self.grids}
        self.body = inner(n.shape, lag, spare_ages=n.shape[1] > 3)
        self.grids = [g for g in self.grids if np.isfinite(self.values[g][self.body]).mean() > 0.4]
        self.hints = {grid: labels.hint(space, grid) for grid in self.grids}
        self.hints |= {grid: role for role, grid in pool.named.items()}
        self.size = {grid: float(middle(np.abs(self.values[grid]))[0]) for grid in self.grids}
        self.typed = bool(n.where(space.formulas.__contains__).mean() < 0.3)
        self.templates = {
            space.formulas[cell].template
            for grid in (n, *pool.direct, *pool.others)
            for at in grid.sample()[:: 1 + 4 * (grid is not n)]
            if (cell := grid.cell(*at)) in space.formulas
        }
        self.literals = sorted({x for template in self.templates for x in literals(template)})
        none = np.full(n.shape, np.nan)
        self.base = self._with(Data(n.read(space.numbers.get), lag, none, none, none, none), "n", n)
        self.monthly = {"month": True, "year": False, None: None}[
            labels.time_step(space, [n, *self.grids[:2]])
        ]
        self.faults = False
        if direction and not self.typed:
            self.base = self.base.but(slack=self._slack())

    def model(self) -> Model | None:
        """The best reading of the blocks, if any is credible."""
        candidates = self._mortalities()
        ranked = self._ranked(candidates)
        found = ranked[0][1] if ranked else None
        if not (found and self._is_sound(found)) and (self.lag or not self.typed or self.pool.named):
            self.faults = True  # perhaps an equation is wrong in every cell
            ranked = self._ranked([candidate for _, _, candidate in ranked[:_MOST_M_TRIED]])
            found = ranked[0][1] if ranked else None
        return self._finished(found) if found else None

    def _ranked(
        self, candidates: list[tuple[Term, float]]
    ) -> list[tuple[float, Model | None, tuple[Term, float]]]:
        ranked = []
        for m, bonus in candidates:
            score, model = self._assemble(m)
            credible = model is not None and score > 0.3
            ranked.append((score + bonus + credible, model if credible else None, (m, bonus)))
        return sorted(ranked, key=lambda entry: -entry[0])

    def _slack(self) -> float:
        """Formulas that hold EXP(M) as a typed number, such as 1.2214, agree only to its digits."""
        rounded = [x for x in self.literals if 0.3 < x < 3 and round(x, 2) != x]
        if rounded and not any("EXP" in functions(t) for t in self._own_templates()):
            return 6e-4
        return 1e-6

    def _own_templates(self) -> set[str]:
        cells = [self.n.cell(t, a) for t, a in self.n.sample() if self.body[t, a]]
        return {self.space.formulas[cell].template for cell in cells if cell in self.space.formulas}

    def _is_sound(self, model: Model) -> bool:
        d = model.data(self.space.numbers.get)
        observed = d.later if model.form == "forward" else d.n
        whole = model.f is not None and model.c is not None and np.nanmax(d.m) > 1e-6
        return whole and model.step is not None and share(model.step, d, observed, self.body, "n") > 0.6

    def _with(self, d: Data, name: str, source: Grid | Term, scale: float = 1.0) -> Data:
        """`d` with one more block, and with its rounding where the sheet has dropped digits."""
        grid = source if isinstance(source, Grid) else next(iter(source.grids), None)
        values = self._read(source) * scale
        changes = {name: values} | ({"m2": values} if name == "m" else {})
        if grid and (grid.is_full or name != "m") and self._is_rounded(grid):
            half = laws.half_last_digit(values)
            half = half if name in ("n", "c") else np.minimum(half, 0.005)
            return d.but(**changes, rounding=d.rounding | {name: half} if half.any() else d.rounding)
        return d.but(**changes)

    def _is_rounded(self, grid: Grid) -> bool:
        formula = self.space.formulas.get(grid.cell(0, min(1, grid.shape[1] - 1)))
        formula = self.space.formulas.get(grid.cell(self.lag, 1)) or formula
        return bool(functions(formula.template) & {"ROUND"}) if formula else self.typed

    def _read(self, source: Grid | Term) -> Array:
        if isinstance(source, Term):
            return np.prod(
                [np.broadcast_to(source.factor, self.n.shape), *map(self._read, source.grids)], axis=0
            )
        return self.values[source] if source in self.values else source.read(self.space.numbers.get)

    def _may_be(self, role: str) -> list[Grid]:
        if role in self.pool.named:
            return [self.pool.named[role]]
        grids = [g for g in self.grids if g not in self.pool.named.values()]
        if role == "catch":
            return [g for g in grids if g.is_full]
        return [g for g in grids if self.size[g] < _LARGEST_RATE]

    def _mortalities(self) -> list[tuple[Term, float]]:
        """Candidates, each with what speaks for it apart from the fit."""
        found = []
        for grid in self._may_be("m"):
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
        seen = [self._read(term) for term, bonus in found if bonus >= 0]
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
        sources += [self._read(term) for term in self._products()]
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

    def _products(self) -> list[Term]:
        """F written inside the survival formula, as a selectivity times multipliers."""
        small = [g for g in self.pool.direct if g in self.size and self.size[g] < _LARGEST_RATE][:6]
        return [
            Term(group) for k in (2, 3) for group in combinations(small, k) if self.direction == "forward"
        ]

    def _assemble(self, m: Term) -> tuple[float, Model | None]:
        d = self._with(self.base, "m", m)
        tries = [self._by_catch(d, m)] if self.direction != "forward" else []
        if not tries or tries[0][0] < 1.5:
            tries.append(self._by_rate(d, m))
        return max(tries, key=lambda found: found[0])

    def _best(self, options: tuple[Law, ...], d: Data, observed: Array, role: str) -> tuple[float, Law]:
        return best(options, d, observed, self.body, role, self.faults)

    def _model(self, form: Form, m: Term, step: Law, d: Data, **parts: object) -> Model:
        model = Model(self.n, self.lag, form, m, step, typed=self.typed, monthly=self.monthly)
        return replace(model, slack=d.slack, rounding=d.rounding, timing=d.timing, **parts)  # type: ignore[arg-type]

    def _by_catch(self, base: Data, m: Term) -> tuple[float, Model | None]:
        """N from its survivors and the catch."""
        catches = self._may_be("catch")
        read = [g for g in catches if g in self.pool.direct and g not in m.grids]
        read.sort(key=lambda g: -self.size[g])
        trials = []
        for grid in [g for g in catches if g in self.pool.read] if read else catches:
            for scale, timing in self._scales_and_timings(base, grid) if self.faults else [(1.0, 0.5)]:
                d = self._with(base, "c", grid, scale).but(timing=timing)
                credit, step = self._best(laws.STEPS_BACK, d, d.n, "n")
                if self._matters(d):
                    trials.append((credit + 0.01 * (grid in read[:1]), step, grid, scale, d))
        if not trials:
            return 0, None
        credit, step, catch, scale, d = max(trials, key=lambda trial: trial[0])
        if (
            credit < 0.3
            and not (catch in read[:1] and self.size[catch] > 0)
            and "catch" not in self.pool.named
        ):
            return 0, None
        extra, rate, harvest, z = self._rate_of(d, step, {catch, *m.grids})
        if credit < 0.3 and extra < 0.6 and self.hints[catch] != "catch":
            return 0, None
        d = self._with(d, "f", rate) if rate else d
        edge = ~inner(self.n.shape, self.lag) & (d.c > 0)
        extra += 0.4 * best(starts(step, harvest), d, d.n, edge, "n")[0]
        parts = {"c": catch, "f": rate and Term((rate,)), "z": z, "harvest": harvest, "catch_scale": scale}
        return max(credit, 0.31) + extra, self._model("catch", m, step, d, **parts)

    def _matters(self, d: Data) -> bool:
        """Whether the catch is large enough, next to the rounding of N, for a fit to mean anything."""
        return not self.typed or bool((d.c > 1e-4 * d.n + 6 * d.rounding.get("n", 0))[self.body].mean() > 0.3)

    def _scales_and_timings(self, d: Data, catch: Grid) -> Iterator[tuple[float, float]]:
        """Catches in thousands, or a fishing season that is not in mid-period."""
        yield 1.0, 0.5
        raised = (d.n - laws.POPE.value(d.but(c=0.0))) / self.values[catch]
        timing = float(middle((np.log(raised) / d.m)[self.body])[0])
        scale = float(middle(np.log10(raised / laws.POPE.value(d.but(n=d.n * 0, c=1.0)))[self.body])[0])
        if abs(scale) > 1.5 and abs(scale - round(scale)) < 1e-3:
            yield 10.0 ** round(scale), 0.5
        for parts in (24, 20):
            if 0 < timing < 1 and abs(timing * parts - round(timing * parts)) < 1e-5:
                typed_m = any(np.isclose(x, timing * d.m).any() for x in self.literals)
                if not typed_m:
                    yield 1.0, round(timing * parts) / parts

    def _rate_of(
        self, base: Data, step: Law, taken: set[Grid]
    ) -> tuple[float, Grid | None, bool, Grid | None]:
        """The credit, the block of F or of harvest rates, which of the two it is, and the block of Z."""
        grids = [g for g in self._may_be("f") if g.is_full and g not in taken]
        z = next((g for g in grids if self._is_z(base, g)), None)
        top, found, harvest = 0.0, None, False
        for grid in grids:
            if grid == z and (self.hints[grid] != "f" and not self._starts_from(grid)):
                continue
            d = self._with(base, "f", grid)
            credit = self._best(rates(step, False), d, d.f, "f")[0]
            as_harvest = best(laws.HARVEST_RATES, d, d.f, self.body, "f")[0]
            is_harvest = as_harvest > max(0.5, credit)
            if is_harvest and self.hints[grid] != "f":
                credit = as_harvest * 0.9
            elif self.faults and (self.hints[grid] == "f" or self._starts_from(grid) or self._is_log(grid)):
                credit = max(credit, 0.31) + 0.01 * (self.hints[grid] == "f")
            if credit > max(top, 0.3):
                top, found, harvest = credit, grid, is_harvest and self.hints[grid] != "f"
        return top, found, harvest, None if z == found else z

    def _is_z(self, base: Data, grid: Grid) -> bool:
        d = self._with(base, "total", grid)
        return share(laws.Z_FROM_N, d, d.z, self.body, "total") > 0.6

    def _starts_from(self, grid: Grid) -> bool:
        """Whether terminal N is calculated from this block, and not from another one of rates."""
        periods, ages = self.n.shape
        ends = [(t, ages - 1) for t in range(min(periods, 5))] + [
            (periods - 1, a) for a in range(min(ages, 5))
        ]
        readers = [
            {
                g
                for g in self._may_be("f")
                if g.is_full and g.cell(*at) in self.space.precedents(self.n.cell(*at))
            }
            for at in ends
        ]
        rival = any(self.hints[g] == "f" for found in readers for g in found - {grid})
        return (
            sum(grid in found for found in readers) > len(ends) / 3 and not rival and self.hints[grid] != "z"
        )

    def _is_log(self, grid: Grid) -> bool:
        """Whether the block takes the logarithm of N over its survivors."""
        cells = {self.n.cell(0, 0), self.n.cell(self.lag, 1)}
        formula = self.space.formulas.get(grid.origin)
        return bool(formula and "LN" in functions(formula.template) and cells <= set(formula.cells))

    def _by_rate(self, base: Data, m: Term) -> tuple[float, Model | None]:
        """N and its survivors linked by F and M, forwards or backwards."""
        forward = self.direction == "forward" or (not self.direction and not self.lag)
        form: Form = "forward" if forward else "exact"
        observed = base.later if forward else base.n
        usable = [g for g in self._may_be("f") if g not in m.grids]
        usable = [g for g in usable if (g in self.pool.read if self.direction else g.is_full)]
        z = next((g for g in usable if g.is_full and self._is_total(base, g, usable)), None)
        base = self._with(base, "total", z) if z else base
        terms = [Term((g,)) for g in usable if g != z] + [
            t for t in self._products() if not {*t.grids} & {*m.grids}
        ]
        trials: list[tuple[float, Model | None]] = [(0, None)]
        for term in terms:
            d = self._with(base, "f", term)
            credit, step = self._best((laws.SURVIVAL if forward else laws.UNDO_Z,), d, observed, "n")
            if z:
                credit = min(max(credit, 0.5), self._best((laws.Z_FROM_F,), d, d.z, "total")[0])
            if forward and not z and (other := share(laws.HARVESTED, d, observed, self.body, "n")) > credit:
                credit, step = other, laws.HARVESTED
            hints = {self.hints[g] for g in term.grids}
            if (credit < 0.3 and not (self.faults and self.direction)) or not self._matters(
                d.but(c=d.f * d.n)
            ):
                continue
            extra, catch = self._catch_of(d, step, {*term.grids, *m.grids})
            if credit > 0.3 or extra > 0.6:
                d = self._with(d, "c", catch) if catch else d
                parts = {"c": catch, "f": term, "z": z, "harvest": step is laws.HARVESTED}
                bonus = 0.05 * ("f" in hints) - 0.3 * ("m" in hints)
                trials.append((credit + extra + bonus, self._model(form, m, step, d, **parts)))
        if self.direction == "forward":
            credit = best((laws.UNFISHED,), base, observed, self.body, "n")[0]
            trials.append((credit * 0.99, self._model(form, m, laws.UNFISHED, base)))
            for grid in (g for g in self._may_be("catch") if g in self.pool.direct):
                d = self._with(base, "c", grid)
                credit, step = best(laws.LESS_CATCH, d, observed, self.body, "n")
                trials.append((credit, self._model(form, m, step, d, c=grid)))
        return max(trials, key=lambda trial: trial[0])

    def _is_total(self, base: Data, grid: Grid, others: list[Grid]) -> bool:
        """Whether the block is Z: labelled so, or the whole mortality and calculated from another rate."""
        if self.hints[grid] in ("z", "f", "m") or not self.direction:
            return self.hints[grid] != "f" and self._is_z(base, grid) or self.hints[grid] == "z"
        formula = self.space.formulas.get(grid.cell(0, 1))
        fed = formula and any(g.cell(0, 1) in formula.cells for g in others if g != grid)
        adds = formula and ("+" in formula.template or "-" in formula.template or len(formula.areas) == 1)
        return bool(
            fed
            and (adds or self._is_z(base, grid) and len(formula.areas) > 2)
            and grid in self.pool.direct  # type: ignore[union-attr]
            and not functions(formula.template) & {"EXP"}
        )  # type: ignore[union-attr]

    def _catch_of(self, base: Data, step: Law, taken: set[Grid]) -> tuple[float, Grid | None]:
        options = laws.HARVESTS if step is laws.HARVESTED else laws.CATCHES
        top, found = 0.0, None
        for grid in self._may_be("catch"):
            if grid in taken or not 0 < self.size[grid] < 20 * middle(np.abs(base.n))[0]:
                continue
            d = self._with(base, "c", grid)
            if step is laws.UNDO_Z:  # an iteration may have stopped short, and the data beat their own fit
                credit = max(share(laws.BARANOV, d.but(slack=s), d.c, self.body, "c") for s in (1e-3, 0.1))
                credit = 0.99 * max(credit, 0.4 * (self.hints[grid] == "catch" and not self.typed))
                credit = min(credit, 0.5) if self._reads_n(grid) else credit
                if self.typed and share(laws.BARANOV, d.but(slack=2e-3), d.c, self.body, "c") < 0.6:
                    continue
            else:
                credit = self._best(options, d, d.c, "c")[0]
                if (
                    self.faults
                    and (self.hints[grid] == "catch" or self._is_baranov(grid))
                    and self._reads_n(grid)
                ):
                    credit = max(credit, 0.31)
            if credit > max(top, 0.3):
                top, found = credit, grid
        return top, found

    def _is_baranov(self, grid: Grid) -> bool:
        formula = self.space.formulas.get(grid.cell(0, 1))
        return bool(formula and "(1-EXP(" in formula.template and "/" in formula.template)

    def _reads_n(self, grid: Grid) -> bool:
        return self.n.cell(0, 1) in self.space.upstream([grid.cell(0, 1)], 1)

    def _finished(self, model: Model) -> Model:
        """Where M was fitted, the labelled cells that it comes from."""
        fitted = self._read(model.m)
        for grid in self._may_be("m") if not model.m.grids else ():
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
