"""Why a migrated model's numbers differ from the book's: for each cell, the causes met along its cohort."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from octocalc.audit.check.laws import broken
from octocalc.audit.read.book import Cell
from octocalc.audit.recognise import laws
from octocalc.audit.recognise.laws import Data, fits
from octocalc.audit.recognise.model import Model
from octocalc.audit.recognise.relations import inner
from octocalc.messages import _
from octocalc.numerics.equations import Array

Causes = dict[str, np.ndarray]  # for each cause, the cells that it reaches
SAME = 1e-4  # relative: smaller differences need no cause


def differs(old: Array, new: Array) -> np.ndarray:
    """Also where only one of them is a number."""
    return ~np.isclose(old, new, rtol=SAME, atol=1e-12, equal_nan=True)


def describe(cause: str) -> tuple[str, str]:
    """A cause in a few words, and in a sentence."""
    return {
        "corrected": (
            _("error corrected"),
            _("The audit found errors. The old results include them, and the new ones do not."),
        ),
        "warning": (
            _("audit's warning"),
            _("A cell with a warning does not follow its equation in the book, and does here."),
        ),
        "m": (_("mean M"), _("M varies with time in the book. The template has its mean for each age.")),
        "timing": (
            _("timing of the catch"),
            _("The book takes its catch at another time of the period, or by another equation."),
        ),
        "terminal": (
            _("terminal step"),
            _("The book does not find terminal N by Baranov's equation, as octocalc does."),
        ),
        "no_catch": (
            _("no last catch"),
            _("A cohort has no catch at its end, and the two start it in different ways."),
        ),
        "plus_group": (
            _("plus group"),
            _("The book has another rule for the plus group and the age before it."),
        ),
        "rate": (_("equation for F"), _("The book finds F from N by another equation.")),
        "no_value": (_("no old value"), _("The book shows an error, or nothing, in these cells.")),
        "rounding": (_("rounding"), _("The book's numbers are rounded, or were solved only roughly.")),
    }[cause]


def _obeyed(model: Model, d: Data, roles: Collection[str]) -> np.ndarray:
    """Where the book follows the equations that it was recognised by."""
    obeyed = np.zeros(d.n.shape, dtype=bool)
    for relation in model.relations:
        if relation.role in roles:
            obeyed |= broken(relation, d, getattr(d, relation.role))[1]
    return obeyed


def free_ends(model: Model, d: Data) -> np.ndarray:
    """Where a VPA's cohort starts from an N that no equation ties to F, such as survivors typed from a survey."""
    free = ~inner(d.n.shape, 1) & ~_obeyed(model, d, ("n",)) & (d.c > 0) & (d.n > d.c)
    return free & (model.form != "forward")


def along_cohorts(model: Model, d: Data, m: Array, new_n: Array, doubted: Collection[Cell]) -> Causes:
    """The causes for N. `d` is the corrected book, `m` the template's M, and `doubted` the cells with a warning.

    A cause is admitted only at a cell where the book departs from the template's equation while obeying its own.
    """
    periods, ages = new_n.shape

    def cut(x: np.ndarray) -> np.ndarray:
        return x[:periods]

    body, ours = (
        inner(new_n.shape, 1),
        d.but(m=np.broadcast_to(m, d.n.shape), m2=np.broadcast_to(m, d.n.shape)),
    )
    ours = ours.but(timing=0.5, total=None, slack=1e-6, rounding={})
    pooled = np.arange(ages) >= ages - 2 * (model.plus_group != "none")
    pope = uses_pope(model)
    follows = (
        fits(laws.POPE, ours, d.n) if pope else fits(laws.UNDO_Z, ours, d.n) & fits(laws.BARANOV, ours, d.c)
    )
    departs = np.where(body & ~pooled, ~cut(follows), differs(cut(d.n), new_n))
    own = cut(_obeyed(model, d, ("n", "c") if model.f and model.form == "forward" else ("n", "later")))
    started = own & ~cut(fits(laws.BARANOV_START, d, d.n))
    timed = (model.step not in (laws.POPE, laws.LESS_CATCH[0]) or model.timing != 0.5) if pope else started
    warned = [grid.where(set(doubted).__contains__) for _role, grid in model.blocks if grid.is_full]
    roots = {
        "warning": cut(np.any(warned, axis=0)),
        "m": cut(differs(d.m, ours.m)),
        "plus_group": np.broadcast_to(pooled, new_n.shape),
        "no_catch": ~(cut(d.c) > 0) & (~body | ~own),
        "terminal": ~body & started & (model.form != "forward"),
        "timing": own & timed & (body | (model.form == "forward")),
        "rounding": np.broadcast_to(bool(d.rounding) or d.slack > 1e-6 or model.form == "exact", own.shape)
        & own,
    }
    causes: Causes = {}
    for cause, where in roots.items():
        causes[cause], departs = _inherited(departs & where), departs & ~where
    unexplained = _inherited(departs)
    return {cause: cells & ~unexplained for cause, cells in causes.items()}


def _inherited(roots: np.ndarray) -> np.ndarray:
    """The cells whose cohort meets one of `roots`, at that age or later."""
    cells = roots.copy()
    for a in range(cells.shape[1] - 2, -1, -1):
        cells[:-1, a] |= cells[1:, a + 1]
    return cells


def of_rates(model: Model, d: Data, causes: Causes) -> Causes:
    """The causes for F: those of its N, and an equation for F that is not ours."""
    periods = len(next(iter(causes.values())))
    other = _obeyed(model, d, ("f",)) & ~fits(laws.F_FROM_N, d.but(rounding={}), d.f)
    unfished = ~(d.c > 0)[:periods] & ~inner((periods, d.n.shape[1]), 1)
    rounded = "rounding" if d.rounding or model.form == "exact" else "rate"
    pooled = np.broadcast_to(
        np.arange(d.n.shape[1]) >= d.n.shape[1] - 2 * (model.plus_group != "none"), unfished.shape
    )
    more = {
        "plus_group": pooled,
        rounded: other[:periods],
        "no_catch": unfished,
        "terminal": free_ends(model, d)[:periods],
    }
    return causes | {cause: cells | causes.get(cause, False) for cause, cells in more.items()}


def uses_pope(model: Model) -> bool:
    """Whether Pope's method is nearer the book's than the exact one."""
    return model.form == "catch" or model.step in laws.LESS_CATCH


def per_recruit(model: Model, d: Data, doubted: Collection[Cell]) -> list[str]:
    """The ways in which a per-recruit table departs from octocalc's equations."""
    body = inner(d.n.shape, 0)
    caught = [r for r in model.relations if r.role == "c" and r.mask.any()]
    usual = (laws.BARANOV, laws.LAST_CATCH) if model.plus_group != "none" else (laws.BARANOV,)
    other = differs(d.c, laws.BARANOV.value(d))
    found = {
        "warning": any(cell in grid.positions for _role, grid in model.blocks for cell in doubted),
        "timing": model.harvest or any(r.law not in usual for r in caught if (r.mask & body).any()),
        "plus_group": bool(model.c and other[0, -1] and other[0, :-1].mean() < 0.5)
        or bool(model.plus_group != "none" and not _obeyed(model, d, ("later",))[0, -2]),
        "rounding": bool(d.rounding) or d.slack > 1e-6,
    }
    return [cause for cause, holds in found.items() if holds]
