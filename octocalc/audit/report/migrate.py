"""Puts the inputs of an audited model into our template, with the old and new results side by side."""

from __future__ import annotations

import numpy as np

from octocalc.audit.recognise.model import Model
from octocalc.audit.report.moves import Migration, refusal
from octocalc.audit.run import Audit
from octocalc.messages import InputError, _, collect_warnings, note, warn
from octocalc.recalc.recalculate import recalculate


def migrated(audit: Audit, number: int | None = None, lang: str = "en") -> bytes:
    """The calculated workbook for model `number`, counted from 1; by default the first that can be moved.

    Raises InputError, in a sentence, where it cannot be moved or would differ for no reason that we can give.
    """
    obstacles = {i: _obstacle(model) for i, model in enumerate(audit.models, 1)}
    usable = [i for i, obstacle in obstacles.items() if not obstacle]
    if not obstacles:
        raise InputError(_("There is nothing to migrate: no model was recognised."))
    number = number or next(iter(usable), 1)
    if number not in obstacles:
        raise InputError(
            _("There is no model {number}: the audit finds {count}.", number=number, count=len(obstacles))
        )
    if obstacle := obstacles[number]:
        raise refusal(number, obstacle)
    move = Migration(audit, number, audit.models[number - 1], audit.outcomes[number - 1])
    with np.errstate(all="ignore"), collect_warnings():  # the workbook gives its own warnings
        done = recalculate((move.assessment(lang) if move.model.lag else move.per_recruit(lang)).close())
    if len(usable) > 1:
        warn(
            _(
                "The book has several models. Model {number} was migrated; --model chooses another.",
                number=number,
            )
        )
    for text in move.said:
        (warn if move.differs else note)(text)
    for text in dict.fromkeys(move.notes):
        note(text)
    for _cell, text in done.failures[:1]:
        warn(text)
    return done.data


def _obstacle(model: Model) -> str | None:
    if model.confidence != "firm":
        return _("it is only tentatively recognised. Confirm its roles with --n first.")
    if model.step is None:
        return _("its fishing term is the sheet's own, and our equations would give other results.")
    if model.kind == "depletion":
        return _("it is a depletion table. Paste its catch and effort into the depletion template.")
    if not (model.c if model.lag else model.f and model.extra("weight")):
        return _("that needs catches at age, or F and weights per recruit.")
    return None
