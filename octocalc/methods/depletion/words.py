"""The depletion functions' labels in words, for a template."""

from octocalc.messages import _
from octocalc.sheets.words import Words

_LOWER, _UPPER, _ERROR = _("… lower limit"), _("… upper limit"), _("… standard error")

ESTIMATES: Words = {
    "n0": _("Stock at the start"),
    "q": _("Catchability"),
    "n0_se": _("Stock at the start, standard error"),
    "q_se": _("Catchability, standard error"),
    "n0_lower": _("Stock at the start, lower limit"),
    "n0_upper": _("Stock at the start, upper limit"),
    "q_lower": _("Catchability, lower limit"),
    "q_upper": _("Catchability, upper limit"),
    "total_catch": _("Catch so far"),
    "stock_left": _("Stock left"),
    "escapement": _("Escapement (share)"),
    "target": _("Escapement to keep (share)"),
    "target_stock": _("Stock to keep"),
    "target_reached": _("Target reached"),
    "target_earliest": _("… at the earliest"),
    "target_latest": _("… at the latest"),
    "periods_to_target": _("Periods until the target"),
    "catch_to_target": _("Catch until the target"),
    "catch_to_target_lower": _("Catch until the target, lower limit"),
    "catch_to_target_upper": _("Catch until the target, upper limit"),
    "future_effort": _("Effort in each period to come"),
    "m_per_period": _("M (per period)"),
    "m_se": _("M, standard error"),
    "r2": "R²",
    "n": _("Periods fitted"),
    "chance_below_target": _("Chance of being below the target"),
    "effort_exponent": _("Exponent of the effort"),
    "hyperstability": _("Hyperstability"),
    "sigma": _("Standard deviation of the residuals"),
    "seasons": _("Seasons fitted"),
    "pulses": _("Pulses of recruits"),
    "pulse_periods": _("… their periods"),
    "chance_of_pulses": _("Chance of at least one pulse"),
    "pulse_{number}_chance": _("… chance of a pulse within one period of it"),
    "pulse_{number}": _("Period of pulse {number}", number="*"),
    "recruits_{number}": _("… its recruits"),
    **dict.fromkeys(("stock_left_lower", "escapement_lower"), _LOWER),
    **dict.fromkeys(("stock_left_upper", "escapement_upper"), _UPPER),
    **dict.fromkeys(("effort_exponent_se", "hyperstability_se"), _ERROR),
}
PERIODS: Words = {
    "cumulative_catch": _("Cumulative catch"),
    "cpue": _("Catch per unit of effort"),
    "predicted": _("Fitted catch per unit of effort"),
    "n0_so_far": _("Starting stock, as estimated at the time"),
    "stock_left": _("Stock left"),
    "chance_below_target": _("Chance of being below the target"),
}
