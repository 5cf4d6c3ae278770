"""The words and number formats in which the assessment's results are shown."""

from typing import Any

from octocalc.messages import _
from octocalc.methods.assessment.template.inputs import Inputs
from octocalc.sheets.words import InUnit, Words

TONNES, RATE, PERCENT = "#,##0", "0.00", "+0.0;-0.0;0.0"
RULE = ("closed_months", "min_weight", "first_age", "f_multiplier")

STOCK: Words = {
    "mean_f_per_month": _("Mean F (per month)"),
    "mean_f_per_quarter": _("Mean F (per quarter)"),
    "mean_f_per_year": _("Mean F (per year)"),
}
PER_RECRUIT: Words = {
    "f_current": _("Mean F"),
    "mean_f": _("Mean F"),
    "f_max": _("Fmax"),
    "f_01": _("F0.1"),
    "f_spr": _("F at the target SPR"),
    "ypr_current_{unit}": _("Yield per recruit ({unit})", unit="*"),
    "ypr_max_{unit}": _("Yield per recruit at Fmax ({unit})", unit="*"),
    "ypr_spr_{unit}": _("Yield per recruit at the target SPR ({unit})", unit="*"),
    "yield_per_recruit_{unit}": _("Yield per recruit ({unit})", unit="*"),
    "biomass_per_recruit_{unit}": _("Biomass per recruit ({unit})", unit="*"),
    "ssb_per_recruit_{unit}": _("Spawners per recruit ({unit})", unit="*"),
    "spr_current": _("SPR"),
    "spr_at_f_max": _("SPR at Fmax"),
}
CHECKS: Words = {
    "iterations": _("Iterations"),
    "converged": _("Converged"),
    "last_relative_change": _("Last relative change"),
    "highest_f": _("Highest F"),
    "highest_f_at": _("Where F is highest"),
    "zero_catches": _("Catches of zero"),
    "closed_periods": _("Periods with no catch"),
    "percent_of_cells_mostly_terminal": _("Share of N that rests mostly on the terminal F (%)"),
    "recruits_mostly_terminal_from": _("Recruits rest mostly on it from"),
    "landings_t": _("Reported landings (t)"),
    "difference_percent": _("Difference (%)"),
}


def by_rule(inputs: Inputs, words: Words | None = None, formats: dict | None = None) -> dict[str, Any]:
    """What `Sheet.result` needs for a result that starts with a rule's columns."""
    weight = InUnit(_("Minimum weight"), inputs.units["weight_unit"])
    return {
        "words": {"min_weight": weight, **(words or {})},
        "formats": dict.fromkeys(RULE, "General") | (formats or {}),
        "first": RULE,
    }
