"""A length assessment in a few sentences."""

import numpy as np

from octocalc.messages import _, joined
from octocalc.methods.length.functions.study import Study
from octocalc.methods.length.inputs.case import LengthCase
from octocalc.numerics.equations import Array
from octocalc.tables.grid import Table


def summary(study: Study, case: LengthCase, mesh: float | None) -> Table:
    return [
        [_("topic"), _("finding")],
        [_("Fishing pressure"), _pressure(study)],
        [_("Spawners"), _spawners(study)],
        [_("Best rule tried"), _best_rule(study, case.table.unit, mesh)],
        [_("Rests on"), _rests_on(case)],
        [_("Most in doubt"), _most_in_doubt(study)],
    ]


def _span(values: Array) -> dict[str, float]:
    return {"value": values[0], "low": np.nanmin(values), "high": np.nanmax(values)}


def _pressure(study: Study) -> str:
    ratio = study.status["f_over_f_01"]
    if np.isnan(ratio[0]):
        return _("Yield keeps rising with effort, so there is no F0.1 to compare with.")
    past = study.status["f_over_f_max"][np.isfinite(study.status["m"])] > 1
    verdict = (
        _("Effort is past the point of greatest yield under every assumption tried.")
        if past.all()
        else _("Effort is short of the point of greatest yield under every assumption tried.")
        if not past.any()
        else _("Whether effort is past the point of greatest yield depends on the assumptions.")
    )
    return joined([_("F is {value:.1f} times F0.1 ({low:.1f} to {high:.1f}).", **_span(ratio)), verdict])


def _spawners(study: Study) -> str:
    if np.isnan(study.status["spr"][0]):
        return _("Not assessed: give the length at maturity.")
    return _(
        "Each recruit spawns {value:.0%} of what it would unfished ({low:.0%} to {high:.0%}). The target is {target:.0%}.",
        **_span(study.status["spr"]),
        target=study.target,
    )


def _best_rule(study: Study, unit: str, mesh: float | None) -> str:
    rules, i = study.rules, study.best
    if i is None:
        return _("No change: no rule tried yields more without risk to the spawners.")
    parts = []
    if rules.min_length[i]:
        parts.append(
            _("minimum length {length:g}{unit}", length=rules.min_length[i], unit=f" {unit}".rstrip())
        )
    if rules.mesh[i] != 1:
        parts.append(_("mesh {mesh:g}", mesh=rules.mesh[i] * (mesh or 1)))
    if rules.effort[i] != 1:
        parts.append(_("effort {change:+.0%}", change=rules.effort[i] - 1))
    sentences = [
        _(
            "With {rule}, yield changes by {value:+.0%} in the long run ({low:+.0%} to {high:+.0%}), "
            "and by {first:+.0%} at once.",
            rule=joined(parts, ", "),
            **_span(study.gains["gain_percent"][:, i] / 100),
            first=study.gains["at_once_percent"][0, i] / 100,
        )
    ]
    if rules.min_length[i]:
        sentences.append(_("{share:.0%} of the undersized are taken to die.", share=rules.discard_mortality))
    if np.isfinite(study.status["spr"][0]):
        reached = _("It reaches the spawning target.")
        sentences.append(reached if study.safe[i] else _("No rule tried reaches the spawning target."))
    return joined(sentences)


def _rests_on(case: LengthCase) -> str:
    return _(
        "Growth {source} (L∞ = {l_inf:.3g}, K = {k:.2g} a year), M = {m:.3g} a year, F/Z = {share:.2g} in the last "
        "class, and a steady state: recruitment and effort unchanged for a lifetime.",
        source=_("from ELEFAN") if case.growth.ridge else _("as given"),
        l_inf=case.growth.curve.l_inf,
        k=case.growth.curve.k,
        m=case.m,
        share=case.exploitation,
    )


def _most_in_doubt(study: Study) -> str:
    """The assumptions, by how far they move the mean F against M."""
    ratio = study.status["mean_f"] / study.status["m"]
    moved = np.nan_to_num(np.abs(ratio / ratio[0] - 1))
    largest: dict[str, float] = {}
    for other, change in zip(study.alternatives[1:], moved[1:], strict=True):
        largest[other.assumption] = max(largest.get(other.assumption, 0), change)
    ranked = sorted(largest.items(), key=lambda pair: -pair[1])
    sentences = [
        _(
            "F/M moves by up to: {list}. The ranges above change one assumption at a time, and are not confidence "
            "intervals.",
            list=joined(
                [_("{what} {change:.0%}", what=what, change=change) for what, change in ranked], ", "
            ),
        )
    ]
    if failed := sum(other.stock is None for other in study.alternatives):
        sentences.append(_("They leave out {count} that had no answer.", count=failed))
    return joined(sentences)
