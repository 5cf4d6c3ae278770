"""The rival hypotheses side by side: what each says of the stock, and the evidence for it."""

import numpy as np

from octocalc.messages import _, note
from octocalc.methods.advice.inputs.comparison import Spawners
from octocalc.methods.advice.inputs.draws import Plan, Runs, Study, followed_cohorts, read_maturity
from octocalc.methods.advice.inputs.hypotheses import STANDARD, STANDARD_HELP
from octocalc.methods.advice.model import evidence
from octocalc.methods.assessment.functions.tuning import TUNING_HELP, read_tuning
from octocalc.methods.assessment.inputs.case import example
from octocalc.methods.assessment.inputs.indices import is_unfilled
from octocalc.methods.assessment.model.per_recruit import spawning_ratio
from octocalc.methods.assessment.model.terminal import reference_ages
from octocalc.numerics.equations import Array
from octocalc.registry import worksheet_function
from octocalc.tables.grid import Grid, Table
from octocalc.tables.vectors import has_values, read_by_age, read_by_period


@worksheet_function(
    "OCTO_HYPOTHESES",
    _(
        "Each hypothesis's weight, F and SPR, and its weight in the light of effort, an index or closed months."
    ),
    example=lambda: example("catch", "m", "weight", "maturity"),
    in_order="catch m weight maturity hypotheses effort indices f_oldest f_last method plus_group",
    leaving_out="errors draws level seed",
    effort=_("Fishing effort in each period. A blank is missing."),
    **STANDARD_HELP,
    **{name: TUNING_HELP[name] for name in ("weight", "maturity", "indices")},
)
def hypotheses(
    plan: Plan, weight: Grid, maturity: Grid, effort: Grid | None = None, indices: Grid | None = None
) -> Table:
    study = plan.study(STANDARD)
    table, ages = study.assessment.catch, list(reference_ages(len(study.assessment.catch.ages)))
    recruited = followed_cohorts(table, study.leader.n)
    spawners = Spawners(read_by_age(weight, table), read_maturity(maturity, table), recruited)
    f, spr = study.under_each(lambda runs: runs.stock.f[..., ages]), study.weights * np.nan
    if len(recruited):
        spr = study.under_each(lambda runs: spawning_ratio(spawners.of(runs, table).cohorts, 1.0))
    residuals = [np.empty((len(f), 0))] * 2 + [evidence.from_closures(f, table.values.sum(axis=1) == 0)]
    if residuals[2].size:
        note(
            _(
                "The evidence of closed months is weak: on simulated octopus it brought F no closer to the truth."
            )
        )
    if has_values(effort):
        ratios = f.mean(axis=2) / read_by_period(effort, table.periods, partial=True)
        residuals[0] = evidence.from_ratios(ratios, np.zeros(len(table.periods), np.intp))
    if indices and not is_unfilled(indices):
        residuals[1] = _of_indices(study, indices, weight, maturity)
    updated = (evidence.updated(study.weights, x, len(table.periods.years)) for x in residuals)
    mean_f = f[:, recruited.ravel() if len(recruited) else slice(None)].mean(axis=(1, 2))
    found = iter(np.transpose([mean_f, spr, *updated]))
    rows: Table = [
        [
            *(_("hypothesis"), _("prior_share"), _("share"), _("m_oldest"), _("f_rise"), _("plus_surplus")),
            *(_("f_over_m"), _("f_current"), _("spr"), _("with_effort"), _("with_index"), _("with_closure")),
        ]
    ]
    for rival in study.rivals:
        results = (
            [*np.exp(rival.checks), *next(found)] if rival.stock else [_("no VPA under this hypothesis")]
        )
        rows.append([rival.name, rival.prior, rival.weight, rival.assessment.m[:, -1].mean(), *results])
    return rows


def _of_indices(study: Study, indices: Grid, weight: Grid, maturity: Grid) -> Array:
    table = study.assessment.catch
    given = read_tuning(indices, table, weight, maturity, None, None).indices

    def ratios(runs: Runs) -> Array:
        return given.value / given.measured(runs.stock, table.periods.steps_per_year)

    return evidence.from_ratios(study.under_each(ratios), given.series)
