"""Faults that every formula agrees on: M's value and time unit, a multiplier everywhere, odd catches."""

from __future__ import annotations

import math
from itertools import product

import numpy as np

from octocalc.audit.check.findings import Finding, Severity, advice
from octocalc.audit.read.book import Cell
from octocalc.audit.read.engine import Content
from octocalc.audit.read.formulas import Formula, compose, literals
from octocalc.audit.read.workspace import Workspace
from octocalc.audit.recognise import labels, laws
from octocalc.audit.recognise.grids import Grid
from octocalc.audit.recognise.model import Model
from octocalc.messages import _
from octocalc.methods.assessment.inputs.case import SUSPECT_M

_NO_MONTHLY_M = 1.5  # 78% dead each month
_NO_SURVIVORS = 12  # M summed over the ages


def check_m(space: Workspace, model: Model, labelled: list[Cell], in_use: list[float]) -> list[Finding]:
    """`labelled` are the book's cells labelled M, and `in_use` the M of each of its models."""
    m = float(np.nanmedian(model.m.read(space.numbers.get, model.n.shape)))
    if model.step_length != 1:
        return []  # the formulas bring F and M to the step together
    home = model.z or model.n
    first, grid = home.origin, next(iter(model.m.grids), None)
    if m < 1e-6 and model.kind == "depletion":
        return []  # deaths over a short season may rightly be left out
    if m < 1e-6:
        message = _(
            "The model has no natural mortality: every death is put down to fishing. Add M to the equations."
        )
        return [
            Finding(
                first, "error" if model.c else "warning", "m_missing", message, cells=tuple(home.positions)
            )
        ]
    if grid is None:
        unread = [cell for cell in labelled if cell not in space.readers and 0 < space.numbers[cell] < 15]
        stated = [space.numbers[cell] / k for cell in unread for k in (1, 12)]
        constant = np.ptp(model.m.factor) < 1e-9
        if len(unread) == 1 and constant and not np.isclose(np.c_[stated], in_use, rtol=1e-2).any():
            message = _(
                "This cell says that M is {stated:.6g}, but no formula reads it, and the model uses {m:.6g}.",
                stated=stated[0],
                m=m,
            )
            return [Finding(unread[0], "warning" if model.typed else "error", "m_inconsistent", message)]
    factor = m / float(np.nanmedian(grid.read(space.numbers.get))) if grid else 1.0
    unit = labels.time_unit(space, grid) if grid else None
    if grid and (formula := space.formulas.get(grid.origin)) and 12 in literals(formula.template):
        unit = None if model.monthly is not False or "/12" not in formula.template else "month"
    if grid and math.isclose(factor, 1):
        idle = [
            r
            for r in space.readers.get(grid.origin, ())
            if r not in space.readers and len(space.formulas[r].areas) == 1
        ]
        if model.monthly and any(
            math.isclose(space.numbers.get(r, 0) * 12, space.numbers[grid.origin]) for r in idle
        ):
            unit = unit or "year"
    step = {True: "month", False: "year", None: None}[model.monthly]
    wanted = 1 / 12 if (unit, step) == ("year", "month") else 12 if (unit, step) == ("month", "year") else 1
    if (
        grid
        and step
        and (unit or step == "year")
        and not math.isclose(factor, wanted)
        and factor in (1, 1 / 12)
    ):
        message = _(
            "The model steps by {step}, but uses M = {m:.6g} where the rate for one step is {right:.6g}.",
            step=_("month") if model.monthly else _("year"),
            m=m,
            right=m * wanted / factor,
        )
        return [
            Finding(
                grid.origin,
                "error",
                "m_time_unit",
                message,
                _scaled(space, grid, wanted / factor),
                tuple(grid.positions),
            )
        ]
    if unit == "month" or m <= SUSPECT_M:
        return []
    lifetime = m * (model.n.shape[1] - 1)
    if model.monthly:
        message = _("M = {m:.6g} a month is very high. If it is a yearly rate, divide it by 12.", m=m)
    elif model.monthly is None and m > _NO_MONTHLY_M and lifetime > _NO_SURVIVORS:
        message = _(
            "With M = {m:.6g} a period, next to nothing reaches the oldest age. Check its time unit.", m=m
        )
    else:
        return []
    fixes = _scaled(space, grid, 1 / 12) if grid else {}
    severity: Severity = "error" if model.monthly and m > _NO_MONTHLY_M else "warning"
    return [Finding(grid.origin if grid else first, severity, "m_time_unit", message, fixes)]


def check_timing(model: Model) -> list[Finding]:
    """Each timing of the catch is a method in its own right, but one model should keep to one."""
    if model.step not in (laws.CATCH_FIRST, laws.CATCH_LAST) or model.start not in (
        laws.BARANOV_START,
        laws.POPE_START,
    ):
        return []
    message = _(
        "These cells take the whole catch at one end of the period, while terminal N spreads it over the period. "
        "If Pope's equation was meant, the catch must be multiplied by exp(M/2)."
    )
    body = next(
        relation for relation in model.relations if relation.law is model.step and not relation.optional
    )
    fixes: dict[Cell, Content] = {
        model.n.cell(t, a): model.formula(laws.POPE, t, a) for t, a in np.argwhere(body.mask).tolist()
    }
    return [Finding(min(fixes), "warning", "mixed_timing", message, fixes, tuple(fixes))]


def check_shares(space: Workspace, model: Model) -> list[Finding]:
    """A plus group run backwards shares next period's survivors with the age before: the shares must add up to 1."""
    n, (periods, ages) = model.n, model.n.shape
    if model.step is not laws.POPE or not model.lag or ages < 3:
        return []
    reads = [
        n.cell(t + 1, ages - 1) in space.precedents(n.cell(t, a))
        for t, a in product(range(periods - 1), (ages - 2, ages - 1))
    ]
    d = model.data(space.numbers.get)
    total = laws.LESS_CATCH[0].value(d)[:-1, -2:].sum(axis=1) / d.n[1:, -1]
    if np.mean(reads) < 0.8 or np.mean(np.abs(total - 1) > 0.02) < 0.6:
        return []
    fixes: dict[Cell, Content] = {}
    for a, law in ((ages - 2, laws.SPLIT_YOUNGER), (ages - 1, laws.SPLIT_PLUS)):
        wrong = np.flatnonzero(~laws.fits(law, d, d.n)[:-1, a]).tolist()
        fixes |= {n.cell(t, a): model.formula(law, t, a) for t in wrong}
    message = _(
        "The plus group and the age before it share the same survivors, but their shares add up to about "
        "{total:.3g}, not 1.",
        total=float(np.nanmedian(total)),
    )
    one_side = len(fixes) < periods  # the other age shows which shares were meant
    return [
        Finding(min(fixes), "error" if one_side else "warning", "wrong_formula", message, fixes, tuple(fixes))
    ]


def _scaled(space: Workspace, grid: Grid, factor: float) -> dict[Cell, Content]:
    pattern = "({old})/12" if factor < 1 else "({old})*12"
    return {
        cell: compose(pattern, old=space.formulas[cell])
        if cell in space.formulas
        else space.numbers[cell] * factor
        for cell in grid.positions
        if cell in space.numbers
    }


def trace_to_factor(space: Workspace, model: Model, finding: Finding) -> Finding:
    """Where a whole block is wrong through one cell that all of it reads, such as exp(-M), that cell is the root."""
    formula = space.formulas.get(finding.cell)
    if not formula or len(finding.cells) < 4 or not model.m.grids or not finding.fixes:
        return finding
    m, right = model.m.formula(0, 0, model.n.shape), finding.fixes.get(finding.cell)
    for source in formula.cells:
        if (
            source in space.formulas
            and len(space.readers[source]) >= len(finding.cells)
            and isinstance(right, Formula)
        ):
            for pattern in ("EXP(-{m})", "EXP({m})", "EXP({m}/2)", "EXP(-{m}/2)", "{m}"):
                fix = compose(pattern, m=m)
                if fix is None or source in fix.cells:
                    continue
                with space.engine.trying({source: fix}):
                    now, wanted = space.engine.evaluate([formula, right])
                if isinstance(now, float) and isinstance(wanted, float) and math.isclose(now, wanted):
                    return Finding(
                        source, finding.severity, finding.kind, advice(finding.kind), {source: fix}
                    )
    return finding


def check_multipliers(space: Workspace, model: Model) -> list[Finding]:
    """A typed factor that is neither a unit nor a sex ratio, in every formula of F, biomass or yield."""
    grids = [model.extra("biomass"), model.extra("yield")]
    grids += [model.f.block if model.f and model.form == "forward" else None]
    grids += [model.c if model.form != "forward" else None]
    findings = []
    for grid in grids:
        formulas = {
            cell: space.formulas[cell] for cell in (grid.positions if grid else ()) if cell in space.formulas
        }
        if not grid or len(formulas) < 0.7 * len(grid.positions):
            continue
        sample = next(iter(formulas.values()))
        odd = [x for x in literals(sample.template) if 0.5 < x < 2 and x != 1]
        same = {cell: f for cell, f in formulas.items() if f.template == sample.template}
        if len(odd) == 1 and len(same) > 0.7 * len(formulas) and not set(sample.template) & set("+-^("):
            template = sample.template.replace(f"*{odd[0]:g}", "").replace(f"{odd[0]:g}*", "")
            message = _(
                "Every formula of this block is multiplied by {x:g}. If that is left from a trial, remove it; if it "
                "is meant, give it a labelled cell.",
                x=odd[0],
            )
            fixes: dict[Cell, Content] = {cell: f._replace(template=template) for cell, f in same.items()}
            findings.append(Finding(min(same), "warning", "leftover_multiplier", message, fixes, tuple(same)))
    return findings


def check_catches(space: Workspace, model: Model) -> list[Finding]:
    """Negative catches, blanks that the formulas read as 0, and text."""
    findings = []
    for cell in model.c.positions if model.c and model.form != "forward" else ():
        if space.numbers.get(cell, 0) < 0:
            findings.append(Finding(cell, "error", "suspect_input", _("The catch is negative. Correct it.")))
        elif cell not in space.shown and cell in space.readers:
            message = _("The catch is blank, and the formulas read it as 0. Type 0 if nothing was caught.")
            findings.append(Finding(cell, "warning", "suspect_input", message))
        elif space.text(cell) and cell in space.readers and cell not in space.formulas:
            message = _("The catch is text, which the formulas cannot use. Type a number.")
            findings.append(Finding(cell, "error", "number_as_text", message, {cell: 0.0}))
    return findings
