"""How firmly a model was recognised, from evidence that does not all come from one place."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from octocalc.audit.read.workspace import Workspace
from octocalc.audit.recognise import labels, laws
from octocalc.audit.recognise.model import Model, Relation
from octocalc.messages import _

_FIRM = 1.5  # an equation that holds counts 1, and a label that agrees 0.5
_CREDIBLE = 0.7
_RIVALS = {
    "n": {"f", "m", "z", "weight", "length", "price"},
    "catch": {"n", "f", "m"},
    "f": {"m", "z"},
    "m": {"f", "z"},
}


class Tally(NamedTuple):
    """How many cells of a relation obey it, break it by a slip that has a name, or just contradict it."""

    relation: Relation
    obeyed: int
    slipped: int
    contrary: int

    @property
    def is_contradicted(self) -> bool:
        """Whether most of its cells do something else."""
        return self.contrary > self.obeyed + self.slipped


def judge(space: Workspace, model: Model, tallies: Sequence[Tally]) -> bool:
    """Give the model its confidence and the reasons. False where it is no model at all."""
    tallies = [x for x in tallies if x.obeyed + x.slipped + x.contrary > 1]
    binding = [x for x in tallies if not x.relation.optional]
    obeyed, slipped, contrary = map(sum, zip((0, 0, 0), *(x[1:] for x in binding), strict=True))
    holding = [x for x in tallies if x.obeyed > x.slipped + x.contrary]
    miswritten = [x for x in binding if x.slipped > x.obeyed + x.contrary]
    roles = {role: labels.hint(space, grid) for role, grid in reversed(model.blocks) if role in _RIVALS}
    agreeing = [role for role, hint in roles.items() if hint == role]
    rivals = [role for role, hint in roles.items() if hint in _RIVALS[role] and role not in model.named]

    evidence = len(holding) + 0.5 * (len(miswritten) + len(agreeing) + (model.step is None)) - len(rivals)
    evidence += bool(model.lag and obeyed + slipped > 8)  # little else runs along diagonals
    if is_immortal(space, model) and not model.lag:  # any line that decays, or any running balance, fits
        evidence -= 1.5 if model.kind != "depletion" else 0.5 if "catch" in agreeing else evidence
    if model.step is laws.UNFISHED and "m" not in agreeing:
        evidence -= 0.5
    contradicted = contrary > obeyed + slipped
    steps_otherwise = any(x.is_contradicted and x.relation.role in ("n", "later") for x in binding)
    firm = (evidence >= _FIRM or "n" in model.named) and not contradicted and not steps_otherwise
    model.confidence = "firm" if firm else "tentative"

    model.reasons = []
    if binding:
        total = obeyed + slipped + contrary
        model.reasons.append(_("{count} of its {total} cells obey its equations", count=obeyed, total=total))
    if miswritten:
        model.reasons.append(_("one slip accounts for a whole block"))
    if roles:
        text = _("labels confirm {count} of its {total} main roles", count=len(agreeing), total=len(roles))
        model.reasons.append(text)
    if rivals:
        model.reasons.append(_("a label names another quantity than the one assumed"))
    return "n" in model.named or (evidence >= _CREDIBLE and not contradicted)


def is_immortal(space: Workspace, model: Model) -> bool:
    """Whether the model has no natural mortality."""
    return not np.nanmedian(model.m.read(space.numbers.get, model.n.shape)) >= 1e-6
