"""The words in which the advice's results are shown."""

from octocalc.messages import _
from octocalc.methods.assessment.template import words as assessment
from octocalc.sheets.words import Words

_ENDS = {"low": _("Lower limit"), "high": _("Upper limit")}

STOCK: Words = {
    **assessment.STOCK,
    **{
        f"{name}_{end}": words
        for name in ("recruits", "biomass", "ssb", "f", "yield")
        for end, words in _ENDS.items()
    },
}
REFERENCES: Words = {**assessment.PER_RECRUIT, "p_exceeded": _("Chance that F is above it")}
KOBE: Words = {
    "ssb_ratio": _("Spawners / reference"),
    "f_ratio": _("F / reference"),
    "ssb_low": _("Spawners, lower limit"),
    "ssb_high": _("Spawners, upper limit"),
    "f_low": _("F, lower limit"),
    "f_high": _("F, upper limit"),
    "p_ssb_below": _("Chance of too few spawners"),
    "p_f_above": _("Chance that F is too high"),
}
RISK: Words = {
    "low": _("Lower limit (%)"),
    "high": _("Upper limit (%)"),
    "p_loss": _("Chance of a loss"),
    "p_year_loses": _("Chance that a given year loses"),
    "p_best": _("Chance of being the best listed"),
    "worst_year_percent": _("Worst year (%)"),
    "worst_case": _("Worst case (%)"),
    "spr_low": _("SPR, lower limit"),
    "spr_high": _("SPR, upper limit"),
    "break_even_dead": _("Undersized deaths that undo the gain"),
    "all": _("All years"),
}
HYPOTHESES: Words = {
    "prior_share": _("Prior weight"),
    "share": _("Weight used"),
    "best_rule": _("Best rule under it"),
    "best_gain": _("Its gain (%)"),
    "m_oldest": _("M at the oldest age"),
    "f_rise": _("Check: rise of F with age"),
    "plus_surplus": _("Check: surplus in the plus group"),
    "f_over_m": _("Check: F over M"),
    "f_current": _("Mean F"),
    "with_effort": _("Weight, given effort"),
    "with_index": _("Weight, given the index"),
    "with_closure": _("Weight, given closed months"),
}
TORNADO: Words = {
    "at_low_points": _("At its low end (points)"),
    "at_high_points": _("At its high end (points)"),
    "at_low_percent": _("At its low end (%)"),
    "at_high_percent": _("At its high end (%)"),
}
TUNING: Words = {
    "f_last": _("F in the last period"),
    "count": _("Values"),
    "q": _("Catchability"),
    "r_squared": "r²",
    "trend_percent_per_year": _("Trend (% a year)"),
    "decimal_year": _("Time (years)"),
}
RETROSPECTIVE: Words = {
    "base": _("Today's"),
    "rho": _("Mohn's rho"),
    "peels": None,
    "bias_{year}": _("Gap in {year}", year="*"),
}
FORECAST: Words = {
    "geometric_mean": _("Typical"),
    "mean": _("Mean"),
    "recent": _("Recent"),
    "low": _("Low"),
    "high": _("High"),
    "environment": _("Environment"),
    "environment_low": _("Environment, low"),
    "environment_high": _("Environment, high"),
    "value": _("Value (currency of the prices)"),
}
