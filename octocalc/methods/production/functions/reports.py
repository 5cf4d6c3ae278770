"""A production model in a few sentences."""

import math

from octocalc.messages import _, joined
from octocalc.methods.production.functions import production
from octocalc.registry import call, worksheet_function
from octocalc.registry.fits import figure, with_interval
from octocalc.tables.estimates import read_estimates
from octocalc.tables.grid import Grid, Table

_RANGE = ("low_environment", "high_environment", "msy_low_environment", "msy_high_environment")


@worksheet_function(
    "OCTO_PRODUCTION_HEADLINES",
    _("A production model in a few sentences: MSY, the last year's catch and effort, and the environment."),
    example=lambda: {"estimates": call("PRODUCTION_FIT", **production.example(), model="freon_power").cells},
    estimates=_("The result of OCTO_PRODUCTION_FIT."),
)
def production_headlines(estimates: Grid) -> Table:
    limits = [name + end for name in ("msy", "e_msy") for end in ("", "_lower", "_upper")]
    required = [*limits, "last_year", "catch_over_msy", "adjusted_r2", "n"]
    found = read_estimates(estimates, required, ["effort_over_e_msy", "biomass_over_b_msy", *_RANGE])
    last = [_("Catch is {share:.0%} of MSY.", share=found["catch_over_msy"])]
    status: str = _("The last year's effort is not known.")
    if (ratio := found["effort_over_e_msy"]) is not None:
        last.append(_("Effort is {share:.0%} of the effort at MSY.", share=ratio))
        status = _status(ratio * found["e_msy"], found["e_msy_lower"], found["e_msy_upper"])
    if (biomass := found["biomass_over_b_msy"]) is not None:
        last.append(_("Biomass is {share:.0%} of the biomass at MSY.", share=biomass))
    quality = _("Adjusted R² of {r2:.2f}, over {count:.0f} years.", r2=found["adjusted_r2"], count=found["n"])
    return [
        [_("topic"), _("finding")],
        [_("MSY"), with_interval(found, "msy")],
        [_("Effort at MSY"), with_interval(found, "e_msy")],
        [_("In {year:.0f}", year=found["last_year"]), joined(last)],
        [_("Status"), status],
        [_("Environment"), _environment(*(found[name] for name in _RANGE))],
        [_("Goodness of fit"), quality],
    ]


def _status(effort: float, lower: float, upper: float) -> str:
    if effort > upper:
        return _("Overfished: effort is above the interval of the effort at MSY.")
    if effort < lower:
        return _("Not fully fished: effort is below the interval of the effort at MSY.")
    if upper > 3 * lower:
        return _("Unknown: the effort at MSY is too uncertain.")
    return _("Fully fished, as far as the data can tell: effort is within the interval of the effort at MSY.")


def _environment(low: float | None, high: float | None, at_low: float | None, at_high: float | None) -> str:
    if low is None or high is None:
        return _("Not in this model.")
    if at_low is None or at_high is None:
        return _("The model has no MSY at one end of the range observed.")
    if math.isclose(at_low, at_high):
        return _("It acts on catchability: it moves the effort at MSY, and leaves MSY alone.")
    return _(
        "MSY is {at_low} in the lowest environment observed ({low:.4g}), and {at_high} in the highest ({high:.4g}).",
        at_low=figure(at_low),
        low=low,
        at_high=figure(at_high),
        high=high,
    )
