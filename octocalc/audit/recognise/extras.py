"""The blocks around a model's core: weights, maturity, selectivity, biomass and yield."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from octocalc.audit.read.book import Area
from octocalc.audit.read.workspace import Workspace
from octocalc.audit.recognise import labels, laws
from octocalc.audit.recognise.candidates import Pool
from octocalc.audit.recognise.grids import DOWN, RIGHT, STILL, Grid, over, overlap, single
from octocalc.audit.recognise.laws import middle
from octocalc.audit.recognise.model import Model, Term
from octocalc.numerics.equations import Array

Links = Callable[[Grid], list[Grid]]


def add_extras(space: Workspace, model: Model, readers: Links, sources: Links, tables: list[Area]) -> None:
    """Find what the sheet multiplies N and the catch by, and the blocks that this gives."""
    model.extras += [("weight", grid) for grid in model.landed.grids] if model.landed else []
    core = [grid for _, grid in model.blocks]
    roots = [model.n, *([model.c] if model.c and not model.landed else [])]

    def is_new(grid: Grid) -> bool:
        cells = [grid.cell(*at) for at in grid.sample()]
        return not any(sum(c in g.positions for c in cells) > len(cells) / 3 for g in (*core, *model.derived))

    for start in (roots, [grid for grid in core if grid.is_full]):
        level = start
        for _depth in range(3):
            found = [reader for grid in level for reader in readers(grid)]
            level = []
            for grid in found[:20]:
                if is_new(grid) and not any(overlap(source.area, grid.area) for source in sources(grid)):
                    model.derived.append(grid)
                    level.append(grid)
        if start is roots:  # what multiplies F is no weight
            factors = [s for grid in model.derived for s in sources(grid) if s.size[1] > 1]

    factors += [factor for root in roots for factor in _summed_with(space, root)]
    if model.form == "forward" and model.f and model.f.block:
        pattern = [g for g in sources(model.f.block) if g.size[0] == 1 < g.size[1]]
        model.extras += [("selectivity", g) for g in pattern[:1] if is_new(g)]
    named = [g for g in _by_age_tables(model, tables) if labels.hint(space, g) == "weight"]
    for grid in dict.fromkeys([*factors, *named[:1]]):
        known = any(overlap(grid.area, other.area) for _, other in model.extras)
        wanted = grid in factors or not model.extra("weight")
        if wanted and is_new(grid) and not known and (role := _role(space, grid)):
            model.extras.append((role, grid))

    _drop_guesses(space, model)

    number = space.numbers.get
    weights = [grid for role, grid in model.extras if role == "weight"]
    for grid in model.derived:
        for role, root in zip(("biomass", "yield"), roots, strict=False):
            for weight in weights:
                ratio = grid.read(number) / (root.read(number) * weight.read(number))
                same = np.isclose(ratio, middle(ratio), rtol=1e-6, atol=0) | np.isnan(ratio)
                if same.mean() > 0.7 and middle(ratio)[0] > 0 and not model.extra(role):
                    model.extras.append((role, grid))
                    if role == "yield":  # of several weights, that of the catch comes first
                        model.extras.sort(key=lambda extra: extra != ("weight", weight))


def _drop_guesses(space: Workspace, model: Model) -> None:
    """A role guessed from the shape of the numbers gives way to a block that a label or the user gives it."""
    told = [(role, grid) for role, grid in model.extras if role in model.named or labels.hint(space, grid)]
    roles = {"maturity" if role == "fecundity" else role for role, _grid in told}
    model.extras = [
        (role, grid)
        for role, grid in model.extras
        if (grid is model.extra(role) if role in model.named else (role, grid) in told or role not in roles)
    ]


def _summed_with(space: Workspace, grid: Grid) -> Iterator[Grid]:
    """The other ranges of the SUMPRODUCTs over a period's ages."""
    periods, ages = grid.shape

    def partners(t: int) -> list[Area]:
        line = grid.shifted(t, 0)
        cells = [c for k in (0, 1) for c in space.range_readers.get(line.sized(1, ages - k).area, [])]
        sums = [space.formulas[c] for c in cells if "SUMPRODUCT" in space.formulas[c].template]
        return [a for formula in sums for a in formula.areas if max(over(a).shape) >= ages - 1 > 0]

    for t in range(min(periods, 3)):
        following = partners(t + 1) if periods > 1 else []
        for area in partners(t):
            by_age, across = (RIGHT, DOWN) if area[1] == area[3] else (DOWN, RIGHT)
            if periods == 1 or area in following:
                yield Grid(area[:3], STILL, by_age, grid.shape)
            elif following:
                yield Grid(area[:3], across, by_age, grid.shape).shifted(-t, 0)


def _by_age_tables(model: Model, tables: list[Area]) -> Iterator[Grid]:
    """Tables, and lines of tables, with the model's ages, the nearest first."""
    n = model.n
    for area in sorted(tables, key=lambda a: (abs(a[0] - n.origin[0]), abs(a[1] - n.origin[1])))[:40]:
        for grid in (over(area, n.by_period[0] != 0), over(area, n.by_period[0] == 0)):
            if grid.shape == n.shape and model.lag:
                yield grid
            elif grid.shape[1] == n.shape[1] and grid.shape[0] < 30:
                yield from (Grid(grid.cell(i, 0), STILL, grid.by_age, n.shape) for i in range(grid.shape[0]))


def _role(space: Workspace, grid: Grid) -> str | None:
    hint = labels.hint(space, grid)
    by_age: Array = middle(grid.read(space.numbers.get), 0)[0]
    if not np.isfinite(by_age).all() or by_age.min() < 0:
        return None
    if grid.cell(0, 1) in space.upstream([grid.cell(0, 2)], 1) and hint != "weight":
        return None  # the survivors of another model
    if hint == "maturity" and by_age.max() > 1 + 1e-9:
        return None  # percentages, or eggs
    if hint in ("weight", "maturity", "fecundity", "selectivity", "price"):
        return hint
    rises = np.diff(by_age)
    if hint or labels.counts(by_age) or not rises.any():
        return None
    if 0.98 < by_age.max() <= 1 and rises[-1] < 0.05:
        return "maturity" if (rises >= 0).all() else "selectivity"
    return "weight" if by_age.min() > 0 and (rises > 0).mean() > 0.7 else None


def own_fishing_term(space: Workspace, n: Grid, lag: int, pool: Pool) -> Model | None:
    """Survivors that lose M and then something of the sheet's own, such as discards or a size limit."""
    none = np.full(n.shape, np.nan)
    z = laws.Z_FROM_N.value(laws.Data(n.read(space.numbers.get), lag, none, none, none, none))
    for grid in [pool.named["m"]] if "m" in pool.named else pool.read:
        lost = (z - grid.read(space.numbers.get))[np.isfinite(z)]
        as_survival = any(
            "EXP(-" in space.formulas[cell].template and space.formulas[cell].cells == [grid.origin]
            for cell in space.readers.get(grid.origin, [])[:20]
        )
        if (
            (as_survival or "m" in pool.named or labels.hint(space, grid) == "m")
            and len(lost) > 2
            and np.mean(lost > -1e-9) > 0.8
        ):
            model = Model(n, lag, "forward", Term((grid,)), None)
            for other in pool.direct:
                role = labels.hint(space, other)
                if role in ("u", "f") or (role == "selectivity" and other.size[1] > 1):
                    model.extras.append((role, other if other.size[1] > 1 else single(other.origin, n.shape)))
            return model
    return None
