"""Which law each part of a model follows: the one that most of its cells obey."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from octocalc.audit.read.workspace import Workspace
from octocalc.audit.recognise import laws
from octocalc.audit.recognise.grids import Grid
from octocalc.audit.recognise.laws import Data, Law, ahead, fits
from octocalc.audit.recognise.model import Model, Relation
from octocalc.numerics.equations import Array


def inner(shape: tuple[int, int], lag: int, spare_ages: int = 0) -> np.ndarray:
    """The cells whose cohort goes on."""
    mask = np.zeros(shape, dtype=bool)
    mask[: shape[0] - lag, : max(shape[1] - 1 - spare_ages, 1)] = True
    return mask


def share(law: Law, d: Data, observed: Array, mask: np.ndarray, role: str) -> float:
    """The share of the cells that obey. Cells that are 0 on both sides, as in a closed month, say nothing."""
    obeyed = fits(law, d, observed, d.rounding.get(role, 0.0))
    counted = mask & ~(obeyed & (np.abs(observed) < 1e-11)) & ~(np.isnan(observed) & (d.c == 0))
    return float((obeyed & counted).sum() / max(counted.sum(), 1))


def best(
    options: Sequence[Law], d: Data, observed: Array, mask: np.ndarray, role: str, faults: bool = False
) -> tuple[float, Law]:
    """The best law and its credit: the share that obeys it, or half the share that miswrites it."""
    top, chosen = 0.0, options[0]
    for law in options:
        credit = share(law, d, observed, mask, role)
        if credit > top + 1e-9:
            top, chosen = credit, law
        if top > 0.999:
            break
    if top < 0.5:
        top, chosen = (top, chosen) if top > 0.25 else (top, options[0])
        for _, _, wrong in laws.miswritten(options[0], d) if faults else ():
            if (credit := share(wrong, d, observed, mask, role) / 2) > top:
                top, chosen = credit, options[0]
            if top > 0.45:
                break
    return top, chosen


def starts(step: Law | None, harvest: bool) -> tuple[Law, ...]:
    """The terminal steps that go with a step back."""
    if harvest:
        return (laws.HARVEST_START, laws.MID_HARVEST_START)
    own = {laws.CATCH_FIRST: (laws.PULSE_START,), laws.CATCH_LAST: (laws.LATE_START, laws.PULSE_START)}
    return (*(own.get(step, ()) if step else ()), laws.BARANOV_START, laws.POPE_START, laws.FISHED_OUT)


def rates(step: Law | None, harvest: bool) -> tuple[Law, ...]:
    """The ways to F, or to the harvest rate, that go with a step back."""
    if harvest:
        return laws.HARVEST_RATES
    return laws.RATES + (laws.PULSE_RATE,) * (step is laws.CATCH_FIRST)


def relate(space: Workspace, model: Model) -> None:
    """Fill in the model's relations, its terminal step and its plus group."""
    d = model.data(space.numbers.get)
    model.relations = []
    if model.step is not None:
        (_forward if model.form == "forward" else _backward)(space, model, model.step, d)
    if model.z and model.f and model.form != "catch":
        whole = np.ones(d.n.shape, dtype=bool)
        model.relations.append(Relation("total", model.z, d.z, whole, laws.Z_FROM_F))


def _column(d: Data, a: int) -> np.ndarray:
    mask = np.zeros(d.n.shape, dtype=bool)
    mask[: d.n.shape[0] - d.lag, a] = True
    return mask


def _backward(space: Workspace, model: Model, step: Law, d: Data) -> None:
    n, add = model.n, model.relations.append
    body, ends = inner(n.shape, d.lag), starts(step, model.harvest)
    if n.shape[1] > 2:
        younger = _column(d, -2)
        pools = (laws.SPLIT_YOUNGER, laws.POOL_YOUNGER, laws.POOL_YOUNGER_Z) * d.lag
        credit, law = best((step,), d, d.n, younger, "n")
        if credit <= 0.5:  # an F that is calculated from N fits the terminal step wherever it stands
            goes_on = not model.typed and _reads_itself(space, model, younger)
            credit, law = best((step, *pools, *ends * (not goes_on)), d, d.n, younger, "n")
        if law is not step and credit > 0.5:
            body &= ~younger
            model.plus_group = "dynamic" if law in pools else "terminal"
            add(Relation("n", n, d.n, younger, law, ends, optional=True))
        elif credit < 0.5 and _reads_itself(space, model, body) and not _reads_itself(space, model, younger):
            body &= ~younger
            model.plus_group = "terminal"
            add(
                Relation(
                    "n",
                    n,
                    d.n,
                    younger,
                    best(ends, d, d.n, ~inner(n.shape, d.lag), "n")[1],
                    ends,
                    optional=True,
                )
            )
        elif credit < 0.5 and (model.typed or not _written_alike(space, n, younger, body & ~younger)):
            body &= ~younger
            add(Relation("n", n, d.n, younger, step, ends, optional=True))
    from_catch = model.form == "exact" and not model.typed and not _reads_itself(space, model, body)
    add(Relation("n", n, d.n, body, laws.BARANOV_START if from_catch else step))

    edges = [(_column(d, -1), (laws.SPLIT_PLUS, laws.LIKE_YOUNGER, laws.CARRIED) * d.lag)]
    if d.lag:
        edges.insert(0, (~inner((n.shape[0], n.shape[1] + 1), 1)[:, :-1], ()))
    for mask, plus in edges:
        if _gives_f(space, model, mask):
            mask = np.zeros_like(mask)
        credit, law = best((*ends, *plus), d, d.n, mask & (d.c > 0), "n")
        if credit > 0.5 and law in ends:
            model.start = model.start or law
        elif credit > 0.5 and law is not laws.LIKE_YOUNGER:
            model.plus_group = "dynamic"
        elif credit <= 0.5:
            law = model.start or law
        add(Relation("n", n, d.n, mask, law, (*ends, *plus), optional=True))

    if model.z and model.form == "catch":
        z = model.z.read(space.numbers.get)
        add(Relation("total", model.z, z, body, best((laws.Z_FROM_N, laws.Z_FROM_F), d, z, body, "total")[1]))
    if model.f and (block := model.f.block):
        if model.form == "catch":
            add(Relation("f", block, d.f, body, best(rates(step, model.harvest), d, d.f, body, "f")[1]))
        elif model.c:
            add(Relation("f", block, d.f, body, laws.EXACT_F, solved=True))


def _forward(space: Workspace, model: Model, step: Law, d: Data) -> None:
    add, survivors = model.relations.append, model.n.shifted(d.lag, 1)
    body, last = inner(d.n.shape, d.lag), _column(d, -2)
    credit, law = best((step, laws.pooled(step, d.lag)), d, d.later, last, "n")
    if (law is not step and credit > 0.5) or not _written_alike(space, survivors, last, body & ~last):
        body &= ~last
        if law is not step or np.nanmedian((d.later / step.value(d))[last]) > 1.001:
            model.plus_group, law = "dynamic", laws.pooled(step, d.lag)
        add(Relation("later", survivors, d.later, last, law, optional=True))
    add(Relation("later", survivors, d.later, body, step))
    if model.c and model.f and step not in laws.LESS_CATCH:
        options = laws.HARVESTS if model.harvest else laws.CATCHES
        periods = np.isfinite(d.c).any(axis=1, keepdims=True)  # N may go one period further
        oldest = np.arange(d.n.shape[1]) == d.n.shape[1] - 1
        law = best(options, d, d.c, periods & ~oldest, "c")[1]
        last_law = best((law, laws.LAST_CATCH, *options), d, d.c, periods & oldest, "c")[1]
        if last_law is law and _written_alike(space, model.c, periods & oldest, periods & ~oldest):
            oldest[:] = False
        add(Relation("c", model.c, d.c, periods & ~oldest, law))
        add(Relation("c", model.c, d.c, periods & oldest, last_law, optional=True))


def _written_alike(space: Workspace, grid: Grid, line: np.ndarray, rest: np.ndarray) -> bool:
    """Whether a line's formulas have the length of the rest's, and so hold no assumption of their own."""

    def usual(mask: np.ndarray) -> float:
        cells = [grid.cell(t, a) for t, a in np.argwhere(mask)[-60:]]
        return float(np.median([len(space.formulas[c].areas) if c in space.formulas else 0 for c in cells]))

    return not line.any() or not rest.any() or usual(line) == usual(rest)


def _gives_f(space: Workspace, model: Model, edge: np.ndarray) -> bool:
    """Whether F on an edge is calculated from an N that has its terminal F from elsewhere, and no neighbour."""
    f, n = model.f and model.f.block, model.n
    if not f:
        return False
    places = np.argwhere(edge)[-60:].tolist()
    read = [set(space.precedents(n.cell(*at))) for at in places]
    alone = [
        f.cell(*at) not in cells and not n.positions.keys() & cells
        for at, cells in zip(places, read, strict=True)
    ]
    return bool(
        np.mean(
            [
                yes and n.cell(*at) in space.precedents(f.cell(*at))
                for at, yes in zip(places, alone, strict=True)
            ]
        )
        > 0.6
    )


def _reads_itself(space: Workspace, model: Model, mask: np.ndarray) -> bool:
    """Whether these cells of N read their survivors."""
    sample = [(t, a) for t, a in np.argwhere(mask)[-200:].tolist() if model.n.cell(t, a) in space.formulas]
    reads = [model.n.cell(t + model.lag, a + 1) in space.precedents(model.n.cell(t, a)) for t, a in sample]
    return bool(np.mean(reads or [True]) > 0.3)


def unfished_tail(d: Data) -> np.ndarray:
    """Cells after which the cohort is never fished, as before a closure: it may start there."""
    tail = np.ones(d.n.shape, dtype=bool)
    for a in range(d.n.shape[1] - 2, -1, -1):
        goes_on = ahead(np.where(tail[:, a : a + 2] & ~(d.c[:, a : a + 2] > 0), 0.0, 1.0), d.lag, 1)[:, 0]
        tail[:, a] = goes_on != 1
    return tail
