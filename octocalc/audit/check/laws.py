"""Checks each cell of a model against its law."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from octocalc.audit.check.confidence import Tally
from octocalc.audit.check.diagnosis import Diagnosis, m_cells
from octocalc.audit.check.findings import Finding
from octocalc.audit.read.book import Cell
from octocalc.audit.read.engine import CIRCULAR
from octocalc.audit.read.formulas import Formula
from octocalc.audit.read.workspace import Workspace
from octocalc.audit.recognise import laws
from octocalc.audit.recognise.laws import Data, fits
from octocalc.audit.recognise.model import Model, Relation
from octocalc.audit.recognise.relations import starts, unfished_tail
from octocalc.numerics.equations import Array

__all__ = ["Verdict", "broken", "check_laws", "m_cells", "observed"]

_SOLVER_SLACK = 1e-3  # relative: Solver and Goal Seek stop about here
_MOST_TRACED = 60  # in a table of values


@dataclass
class Verdict:
    """What the laws said of a book's cells."""

    findings: list[Finding] = field(default_factory=list)
    obeyed: set[Cell] = field(default_factory=set)
    inputs: set[Cell] = field(default_factory=set)  # assumptions, which may rightly be typed
    inherited: list[Finding] = field(default_factory=list)  # faults only if nothing upstream explains them
    tallies: list[Tally] = field(default_factory=list)
    judged: set[Cell] = field(default_factory=set)  # every cell that was held against an equation


def observed(relation: Relation, model: Model, d: Data, space: Workspace) -> Array:
    """What the relation's cells hold in `d`."""
    if relation.role == "total":
        return relation.observed if d.total is None else d.total
    return getattr(d, relation.role)


def broken(relation: Relation, d: Data, values: Array) -> tuple[np.ndarray, np.ndarray]:
    """The cells that break the law, and those that obey it. It says nothing of the others."""
    if relation.solved:
        d = d.but(slack=max(d.slack, _SOLVER_SLACK))
    rounding = d.rounding.get("n" if relation.role == "later" else relation.role, 0.0)
    if relation.role == "later" and isinstance(rounding, np.ndarray):
        rounding = laws.ahead(rounding, d.lag, 1)
    good = fits(relation.law, d, values, rounding)
    for law in relation.others:
        good |= fits(law, d, values, rounding)
    return relation.mask & ~good & np.isfinite(relation.law.value(d)), relation.mask & good


def check_laws(space: Workspace, model: Model, verdict: Verdict) -> None:
    """Add one model's findings."""
    d = model.data(space.numbers.get)
    if model.c and not model.typed and model.form == "catch":
        d = d.but(c=np.nan_to_num(d.c))  # as formulas read a blank
    exempt = _assumed(space, model, d)
    verdict.inputs.update(
        model.f.block.cell(t, a) for t, a in np.argwhere(exempt).tolist() if model.f and model.f.block
    )
    faults = []
    for relation in model.relations:
        bad, good = broken(relation, d, observed(relation, model, d, space))
        if model.form != "forward":
            excused = exempt & (relation.role == "f" or _starts_here(model, d))
            bad &= ~excused
            if relation.role == "n":
                verdict.obeyed.update(relation.grid.cell(t, a) for t, a in np.argwhere(excused).tolist())
        verdict.obeyed.update(relation.grid.cell(t, a) for t, a in np.argwhere(good).tolist())
        faults.append((relation, bad, good))
    if model.typed:
        _trace_values(space, model, d, faults)
    _keep_latest_of_cohort(model, faults)
    for relation, bad, good in faults:
        slipped = contrary = 0
        if bad.any():
            diagnosis = Diagnosis(space, model, relation, d, observed(relation, model, d, space), good, bad)
            verdict.findings += diagnosis.findings()
            verdict.inherited += diagnosis.inherited
            contrary = diagnosis.contrary
            slipped = int(bad.sum()) - contrary if diagnosis.widespread else 0
        verdict.tallies.append(Tally(relation, int(good.sum()), slipped, contrary))
        verdict.judged.update(relation.grid.cell(t, a) for t, a in np.argwhere(good | bad).tolist())
    _try_corrections(space, model, verdict.findings)


def _try_corrections(space: Workspace, model: Model, findings: list[Finding]) -> None:
    """Enter the corrected formulas. One that does not restore its equation is withdrawn, with its error."""
    fixes = {c: fix for x in findings for c, fix in x.fixes.items() if isinstance(fix, Formula)}
    if not fixes or space.engine.circular:
        return
    cells = [cell for _role, grid in model.blocks for cell in grid.positions]
    with space.engine.trying(space.bridges | fixes):
        values = dict(zip(cells, space.engine.values(cells), strict=True))
    d = model.data({c: x for c, x in values.items() if isinstance(x, float)}.get)
    wrong = {cell for cell in fixes if values.get(cell) == CIRCULAR}
    for relation in model.relations:
        if relation.role != "total" or d.total is not None:
            bad = broken(relation, d, observed(relation, model, d, space))[0] & np.isfinite(d.n)
            wrong.update(relation.grid.cell(t, a) for t, a in np.argwhere(bad).tolist())
    for finding in findings:
        if finding.cell in wrong and finding.cell in fixes and finding.severity != "note":
            finding.severity, finding.fixes = "warning", {}


def _assumed(space: Workspace, model: Model, d: Data) -> np.ndarray:
    """The cells whose F is an assumption: at the edges, and before a closure that ends the cohort's catches."""
    if model.form == "forward":
        return np.zeros(d.n.shape, dtype=bool)
    stepped = next(r.mask for r in model.relations if r.role == "n" and not r.optional)
    return ~stepped | (unfished_tail(d) if model.c else False)


def _starts_here(model: Model, d: Data) -> np.ndarray:
    """Where N comes from a terminal F, or is carried forward through a closure from a cell that does."""
    rounding = d.rounding.get("n", 0.0)
    started = [fits(law, d, d.n, rounding) for law in starts(model.step, model.harvest)]
    carried = [fits(law, d, d.n, rounding) & (d.c == 0) for law in (laws.SURVIVED, laws.CARRIED)]
    return np.any(started + carried, axis=0)


Faults = list[tuple[Relation, np.ndarray, np.ndarray]]


def _keep_latest_of_cohort(model: Model, faults: Faults) -> None:
    """A solved F was right for the survivors that it was solved with: only a cohort's last fault is a root."""
    for relation, bad, _good in faults:
        if relation.solved:
            in_n = np.any([other for r, other, _ in faults if r is not relation], axis=0)
            after = np.zeros(bad.shape, dtype=bool)
            for a in range(bad.shape[1] - 2, -1, -1):
                after[:, a] = laws.ahead((after | bad | in_n)[:, a : a + 2] * 1.0, model.lag, 1)[:, 0] == 1
            bad &= ~after & ~in_n


def _trace_values(space: Workspace, model: Model, d: Data, faults: Faults) -> None:
    """Among values, a number changed afterwards also puts its neighbours in the wrong. Keep the one that
    clears the most when it is put right."""

    def still_bad(data: Data) -> list[np.ndarray]:
        return [bad & broken(r, data, observed(r, model, data, space))[0] for r, bad, _ in faults]

    left = [bad.copy() for _, bad, _ in faults]
    roots = [np.zeros_like(bad) for bad in left]
    if sum(bad.sum() for bad in left) > min(4 * _MOST_TRACED, 0.3 * d.n.size + 3):
        return
    for _round in range(_MOST_TRACED):
        places = np.argwhere(np.any(left, axis=0)).tolist()
        if not places:
            break
        t, a = (min if model.form == "forward" else max)(places, key=sum)
        trials = []
        for i, (relation, _bad, _good) in enumerate(faults):
            if left[i][t, a] and (relation.role != "total" or d.total is not None):
                name, at = ("n", (t + d.lag, a + 1)) if relation.role == "later" else (relation.role, (t, a))
                values = np.array(getattr(d, name))
                values[at] = relation.law.value(d)[t, a]
                trial = d.but(**{name: values})
                trials.append(
                    (sum((x & y).sum() for x, y in zip(still_bad(trial), left, strict=True)), i, trial)
                )
        i = next(i for i, bad in enumerate(left) if bad[t, a])
        if trials:
            _count, i, trial = min(trials, key=lambda x: x[:2])
            left = [x & y for x, y in zip(still_bad(trial), left, strict=True)]
        left[i][t, a], roots[i][t, a] = False, True
    for (_relation, bad, _good), root, rest in zip(faults, roots, left, strict=True):
        bad[:] = root | rest
