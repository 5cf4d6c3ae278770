"""The arguments that the functions with intervals share."""

from collections.abc import Callable
from dataclasses import dataclass

from octocalc.messages import _, note
from octocalc.methods.advice.inputs.draws import Study, is_tuned, read_level, read_maturity, read_study
from octocalc.methods.advice.inputs.hypotheses import read_rivals, rests_on
from octocalc.methods.assessment.inputs import case as assessment
from octocalc.methods.assessment.inputs.case import Assessment, read_assessment
from octocalc.methods.assessment.inputs.catch import UNCHOSEN, PlusChoice
from octocalc.numerics.cohort import Method
from octocalc.registry import argument_group
from octocalc.tables.grid import Grid

HELP = {
    **assessment.HELP,
    "errors": _(
        "CVs to draw, as names and values or as 'm=0.3; catch=0'. Defaults: m 0.2, catch 0.2, landings 0.1, "
        "weight 0.1, f_oldest 0.3, and for f_last its rule's past error. With hypotheses: m 0.15, f_oldest 0.1."
    ),
    "draws": _("Number of random draws, from 20 to 100,000."),
    "level": _("Share of the draws that the interval holds, such as 0.9 or 90%."),
    "seed": _("A whole number. The same seed gives the same draws."),
    "hypotheses": _(
        "standard, none, or a table under the headers hypothesis, prior_weight (or weight), death_lag, "
        "m_multiplier, plus_group and f_oldest. Default: none, the inputs as given."
    ),
}


@dataclass(frozen=True)
class Plan:
    """The arguments of a function with intervals. What the catch's last age is depends on the hypotheses."""

    assess: Callable[[bool], Assessment]
    errors: Grid | None
    draws: int
    level: float
    seed: int
    f_last: Grid | None
    hypotheses: Grid | None
    maturity: Grid | None

    def study(self, default: Grid | None = None) -> Study:
        """Under the user's hypotheses, or else the `default` ones."""
        table = self.hypotheses or default
        inputs = self.assess(table is not None)
        mature, tuned = (
            read_maturity(self.maturity, inputs.catch),
            bool(self.f_last and is_tuned(self.f_last)),
        )
        rivals = read_rivals(table, inputs, mature, tuned)
        if len(rivals) > 1:
            note(rests_on(rivals))
        return read_study(inputs, self.errors, self.f_last, self.draws, self.seed, rivals)


@argument_group(**HELP)
def read_plan(
    catch: Grid,
    m: Grid,
    errors: Grid | None = None,
    draws: int = 1000,
    level: float = 0.9,
    seed: int = 1,
    f_oldest: Grid | None = None,
    f_last: Grid | None = None,
    method: Method = "pope",
    plus_group: PlusChoice = UNCHOSEN,
    *,
    hypotheses: Grid | None = None,
    maturity: Grid | None = None,
) -> Plan:
    def assess(rivals: bool) -> Assessment:
        group = "label" if rivals and plus_group is UNCHOSEN else plus_group
        return read_assessment(catch, m, f_oldest, f_last, method, group)

    return Plan(assess, errors, draws, read_level(level), seed, f_last, hypotheses, maturity)
