"""Given a block of numbers at age, decides which blocks around it are the catch, F, Z and M."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from octocalc.audit.read.formulas import functions, literals
from octocalc.audit.recognise import laws
from octocalc.audit.recognise.candidates import Candidates
from octocalc.audit.recognise.grids import Grid
from octocalc.audit.recognise.laws import Data, Law, middle
from octocalc.audit.recognise.model import Fleets, Form, Model, Term
from octocalc.audit.recognise.relations import best, inner, rates, share, starts
from octocalc.numerics.equations import Array

_STEPS_A_YEAR = (2, 3, 4, 6, 12, 24, 26, 52, 365)
_MOST_M_TRIED = 6  # against every way of miswriting the equations


class Identifier(Candidates):
    """Tries each candidate M, gives the other roles to the blocks that fit best, and keeps the best whole."""

    def model(self) -> Model | None:
        """The best reading of the blocks, if any is credible."""
        candidates = self.mortalities()
        ranked = self._ranked(candidates)
        found = ranked[0][1] if ranked else None
        if not (found and self._is_sound(found)) and (self.lag or not self.typed or self.pool.named):
            self.faults = True  # perhaps an equation is wrong in every cell
            settled = (
                found and found.form == "forward" and found.f and found.m.grids and self._steps_hold(found)
            )
            ranked = self._ranked(
                [candidate for _, _, candidate in ranked[: 1 if settled else _MOST_M_TRIED]]
            )
            found = ranked[0][1] if ranked else None
        return self.finished(found) if found else None

    def _ranked(
        self, candidates: list[tuple[Term, float]]
    ) -> list[tuple[float, Model | None, tuple[Term, float]]]:
        ranked = []
        for m, bonus in sorted(candidates, key=lambda candidate: -candidate[1]):
            score, model = self._assemble(m)
            credible = model is not None and score > 0.3
            ranked.append((score + bonus + credible, model if credible else None, (m, bonus)))
            labelled = [self.hints[grid] for grid in m.grids] == ["m"] and self.direction == "forward"
            if labelled and model and model.f and self._steps_hold(model) and (model.c or not self.lag):
                break  # the M that the sheet names does account for the survivors
        return sorted(ranked, key=lambda entry: -entry[0])

    def _is_sound(self, model: Model) -> bool:
        mortal = bool(np.nanmax(self.read(model.m)) > 1e-6)
        return model.f is not None and model.c is not None and mortal and self._steps_hold(model)

    def _steps_hold(self, model: Model) -> bool:
        d = model.data(self.space.numbers.get)
        observed = d.later if model.form == "forward" else d.n
        return model.step is not None and share(model.step, d, observed, self.body, "n") > 0.6

    def _assemble(self, m: Term) -> tuple[float, Model | None]:
        d = self.including(self.base, "m", m)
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
        catches = self.may_be("catch")
        read = [g for g in catches if g in self.pool.direct and g not in m.grids]
        read.sort(key=lambda g: -self.size[g])
        trials = []
        for grid in [g for g in catches if g in self.pool.read] if read else catches:
            for scale, timing in self._scales_and_timings(base, grid) if self.faults else [(1.0, 0.5)]:
                d = self.including(base, "c", grid, scale).but(timing=timing)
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
        d = self.including(d, "f", rate) if rate else d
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
        grids = [g for g in self.may_be("f") if g.is_full and g not in taken]
        z = next((g for g in grids if self._is_z(base, g)), None)
        top, found, harvest = 0.0, None, False
        for grid in grids:
            if grid == z and (self.hints[grid] != "f" and not self._starts_from(grid)):
                continue
            d = self.including(base, "f", grid)
            credit = self._best(rates(step, False), d, d.f, "f")[0]
            as_harvest = best(laws.HARVEST_RATES, d, d.f, self.body, "f")[0]
            is_harvest = as_harvest > max(0.5, credit)
            is_f = self.hints[grid] == "f" or (
                is_harvest and self.hints[grid] != "u" and self._starts_as_f(d)
            )
            if is_harvest and not is_f:
                credit = as_harvest * 0.9
            elif self.faults and (is_f or self._starts_from(grid) or self._is_log(grid)):
                credit = max(credit, 0.31) + 0.01 * (self.hints[grid] == "f") + 0.02 * self._is_log(grid)
            if credit > max(top, 0.3):
                top, found, harvest = credit, grid, is_harvest and not is_f
        return top, found, harvest, None if z == found else z

    def _starts_as_f(self, d: Data) -> bool:
        """Whether terminal N takes the block's edge for an instantaneous rate."""
        edge = ~inner(self.n.shape, self.lag) & (d.c > 0)
        return not self.typed and best(starts(None, harvest=False), d, d.n, edge, "n")[0] > 0.6

    def _is_z(self, base: Data, grid: Grid) -> bool:
        d = self.including(base, "total", grid)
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
                for g in self.may_be("f")
                if g.is_full and g.cell(*at) in self.space.precedents(self.n.cell(*at))
            }
            for at in ends
        ]
        rival = any(self.hints[g] == "f" for found in readers for g in found - {grid})
        return (
            sum(grid in found for found in readers) > len(ends) / 3 and not rival and self.hints[grid] != "z"
        )

    def _is_log(self, grid: Grid) -> bool:
        """Whether the block takes a logarithm of N and its survivors, and so lies in line with N."""
        for t, a in ((0, 0), (0, 1), (self.lag, 1)):
            formula = self.space.formulas.get(grid.cell(t, a))
            cells = {self.n.cell(t, a), self.n.cell(t + self.lag, a + 1)}
            if (
                formula
                and functions(formula.template) & {"LN", "LOG", "LOG10"}
                and cells <= set(formula.cells)
            ):
                return True
        return False

    def _by_rate(self, base: Data, m: Term) -> tuple[float, Model | None]:
        """N and its survivors linked by F and M, forwards or backwards."""
        forward = self.direction == "forward" or (not self.direction and not self.lag)
        form: Form = "forward" if forward else "exact"
        observed = base.later if forward else base.n
        same = {self.space.source(g.origin) for g in m.grids}  # a link to M is M
        usable = [g for g in self.may_be("f") if self.space.source(g.origin) not in same]
        usable = [g for g in usable if (g in self.pool.read if self.direction else g.is_full)]
        named_first = sorted(usable, key=lambda g: self.hints[g] != "z")
        z = next((g for g in named_first if g.is_full and self._is_total(base, g, usable)), None)
        base = self.including(base, "total", z) if z else base
        terms = [Term((g,)) for g in usable if g != z]
        if "f" not in self.pool.named:
            terms += [t for t in self.products() if not {*t.grids} & {*m.grids}] + self.added_to(m)
        fitted = []
        for term in terms:
            d = self.including(base, "f", term)
            length = self._step_length(d) if forward else 1.0
            if length != 1:
                d = d.but(f=d.f * length, m=d.m * length, m2=d.m * length, total=d.z * length if z else None)
            credit, step = self._best((laws.SURVIVAL if forward else laws.UNDO_Z,), d, observed, "n")
            if z:
                credit = min(max(credit, 0.5), self._best((laws.Z_FROM_F,), d, d.z, "total")[0])
            if forward and not z and (other := share(laws.HARVESTED, d, observed, self.body, "n")) > credit:
                credit, step = other, laws.HARVESTED
            if (credit >= 0.3 or (self.faults and self.direction)) and self._matters(d.but(c=d.f * d.n)):
                fitted.append((credit, term, step, length, d))
        trials: list[tuple[float, Model | None]] = [(0, None)]
        good = any(x[0] > 0.8 for x in fitted)  # then no poor fit is worth a search for its catch
        for credit, term, step, length, d in (x for x in fitted if x[0] > 0.6 or not good):
            hints = {self.hints[g] for g in term.grids}
            extra, catch, landed = self._catch_of(
                d,
                step,
                {*term.grids, *m.grids},
                self.faults and credit > 0.3 and not isinstance(term, Fleets),
            )
            if credit > 0.3 or extra > 0.6:
                d = self.including(d, "c", catch) if catch else d
                parts: dict[str, object] = {"c": catch, "f": term, "z": z, "harvest": step is laws.HARVESTED}
                parts |= {"landed": landed, "step_length": length}
                bonus = 0.05 * ("f" in hints) - 0.3 * ("m" in hints)
                bonus += 0.001 * len({*term.grids} & {*self.pool.direct})  # a multiplier that is 1 today
                trials.append((credit + extra + bonus, self._model(form, m, step, d, **parts)))
        if self.direction == "forward":
            credit = best((laws.UNFISHED,), base, observed, self.body, "n")[0]
            trials.append((credit * 0.99, self._model(form, m, laws.UNFISHED, base)))
            for grid in (g for g in self.may_be("catch") if g in self.pool.direct):
                d = self.including(base, "c", grid)
                credit, step = best(laws.LESS_CATCH, d, observed, self.body, "n")
                bonus = 0.05 * (self.hints[grid] == "catch")
                trials.append((credit + bonus * (credit > 0.6), self._model(form, m, step, d, c=grid)))
        return max(trials, key=lambda trial: trial[0])

    def _is_total(self, base: Data, grid: Grid, others: list[Grid]) -> bool:
        """Whether the block is Z: labelled so, or the whole mortality and calculated from another rate."""
        if self.hints[grid] in ("z", "f", "m") or not self.direction:
            return self.hints[grid] != "f" and self._is_z(base, grid) or self.hints[grid] == "z"
        formula, at = self.formula(grid), self.typical(grid)
        if formula is None or functions(formula.template) & {"EXP", "LN"}:
            return False
        if grid not in self.pool.direct and not self._is_z(base, grid):
            return False
        fed = any(g.cell(*at) in formula.cells for g in others if g != grid)
        adds = "+" in formula.template or "-" in formula.template or len(formula.areas) == 1
        return fed and (adds or (self._is_z(base, grid) and len(formula.areas) > 2))

    def _step_length(self, d: Data) -> float:
        """Yearly rates over steps of a month or a quarter, as in the textbook Thompson-Bell table."""
        steps = float(middle((d.z / laws.Z_FROM_N.value(d))[self.body])[0])
        usual = any(abs(steps - count) < 1e-3 * count for count in _STEPS_A_YEAR)
        return 1 / round(steps) if usual and self.monthly is not False else 1.0

    def _catch_of(
        self, base: Data, step: Law, taken: set[Grid], faults: bool
    ) -> tuple[float, Grid | None, Term | None]:
        """The credit, the block, and the weight where that block is the yield."""
        trials: list[tuple[float, Grid | None, Term | None]] = [(0.0, None, None)]
        for grid in self.may_be("catch"):
            if grid in taken or not self.size[grid] > 0:
                continue
            if self.direction == "forward" and not (self.follows_n(grid, 3) or self.hints[grid] == "catch"):
                continue
            d = self.including(base, "c", grid)
            if self.size[grid] < 20 * middle(np.abs(base.n))[0]:
                credit = (
                    self._as_data(d, grid) if step is laws.UNDO_Z else self._as_result(d, grid, step, faults)
                )
                trials.append((credit, grid, None))
            for weight in self._weights_in(grid, taken) if step is not laws.UNDO_Z else ():
                credit = self._as_result(d.but(c=d.c / self.read(weight)), grid, step, faults)
                trials.append((credit - 0.01 if credit > 0.4 else credit + 0.001, grid, weight))
        return max(
            (trial for trial in trials if trial[0] > 0.3), key=lambda trial: trial[0], default=trials[0]
        )

    def _as_data(self, d: Data, grid: Grid) -> float:
        """The catch of an exact VPA. An iteration may have stopped short, and the data beat their own fit."""
        if self.typed and share(laws.BARANOV, d.but(slack=2e-3), d.c, self.body, "c") < 0.6:
            return 0.0
        credit = share(laws.BARANOV, d.but(slack=0.1), d.c, self.body, "c")
        credit = 0.99 * max(credit, 0.4 * (self.hints[grid] == "catch" and not self.typed))
        return min(credit, 0.5) if self.follows_n(grid) else credit

    def _as_result(self, d: Data, grid: Grid, step: Law, faults: bool) -> float:
        """The catch of a projection. Only a block that looks like one may be taken for a miswritten one."""
        looks_it = faults and (self.hints[grid] == "catch" or self._is_baranov(grid)) and self.follows_n(grid)
        options = laws.HARVESTS if step is laws.HARVESTED else laws.CATCHES
        credit = best(options, d, d.c, self.body, "c", looks_it)[0]
        return max(credit, 0.31) if looks_it else credit

    def _weights_in(self, grid: Grid, taken: set[Grid]) -> Iterator[Term]:
        """What may turn the catch into the yield inside a formula that starts from N."""
        formula, at = self.formula(grid), self.typical(grid)
        if formula is None or not self.follows_n(grid):
            return
        cells = set(formula.cells)
        for other in self.grids:
            by_age = other.size[1] > 1 and self.hints[other] in ("weight", None) and other not in taken
            by_age &= (
                self.hints[other] == "weight" or not 0.98 < np.nanmax(self.values[other]) <= 1
            )  # no ogive
            if by_age and other.cell(*at) in cells and other != self.n and not self.follows_n(other, 3):
                for unit in (1.0, *(1 / x for x in literals(formula.template) if x in (1e3, 1e6))):
                    yield Term((other,), unit)

    def _is_baranov(self, grid: Grid) -> bool:
        formula = self.formula(grid)
        return bool(formula and "(1-EXP(" in formula.template and "/" in formula.template)
