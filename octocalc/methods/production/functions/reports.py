"""A production model in a few sentences."""

import math
from typing import Any

from octocalc.messages import _, joined
from octocalc.methods.production.functions import production
from octocalc.methods.production.functions.estimates import RATIOS
from octocalc.registry import call, worksheet_function
from octocalc.registry.fits import figure, is_determined, with_interval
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
    required = ["msy", "msy_lower", "e_msy", "e_msy_lower", "last_year", "catch_over_msy", "adjusted_r2", "n"]
    ratios = [name + end for name in (*RATIOS, "effort_over_e_msy") for end in ("", "_lower", "_upper")]
    basis = [
        "msy_upper",
        "e_msy_upper",
        "r",
        "index_cv",
        "indices",
        "r_prior",
        "start_biomass",
        "shape",
        "shape_se",
    ]
    found = read_estimates(estimates, required, [*ratios, *basis, *_RANGE])
    quality = _("Adjusted R² of {r2:.2f}, over {count:.0f} years.", r2=found["adjusted_r2"], count=found["n"])
    if (found["indices"] or 1) > 1:
        quality = _("Adjusted R² of {r2:.2f} for the first index.", r2=found["adjusted_r2"])
    environment = _environment(*(found[name] for name in _RANGE))
    if found["low_environment"] is not None and not is_determined(found, "msy"):
        environment = _("The data cannot tell.")
    return [
        [_("topic"), _("finding")],
        [_("MSY"), with_interval(found, "msy")],
        [_("Effort at MSY"), with_interval(found, "e_msy")],
        [_("In {year:.0f}", year=found["last_year"]), _last_year(found)],
        [_("Status"), _status(found)],
        [_("Environment"), environment],
        [_("Goodness of fit"), quality],
        [_("Against the targets"), _targets(found)],
        [_("Rests on"), _basis(found)],
    ]


def _last_year(found: dict[str, Any]) -> str:
    """Each ratio whose reference is known well enough."""
    parts = [_("Catch is {share:.0%} of MSY.", share=found["catch_over_msy"])] * is_determined(found, "msy")
    if (ratio := found["effort_over_e_msy"]) is not None and is_determined(found, "e_msy"):
        parts.append(_("Effort is {share:.0%} of the effort at MSY.", share=ratio))
    if (biomass := found["biomass_over_b_msy"]) is not None and is_determined(found, "biomass_over_b_msy"):
        parts.append(_("Biomass is {share:.0%} of the biomass at MSY.", share=biomass))
    return joined(parts) if parts else _("The data cannot tell.")


def _status(found: dict[str, Any]) -> str:
    """From the limits of the last year's fishing over that at MSY."""
    name, ratio = (
        "effort_over_e_msy" if found["f_over_f_msy"] is None else "f_over_f_msy",
        found["effort_over_e_msy"],
    )
    if found[name] is None:
        return _("The last year's effort is not known.")
    low, high = found[f"{name}_lower"], found[f"{name}_upper"]
    if high is None:
        low, high = (
            ratio * found["e_msy"] / (found[f"e_msy_{end}"] or math.inf) for end in ("upper", "lower")
        )
    if low > 1:
        return _("Overfished: effort is above the interval of the effort at MSY.")
    if (found["biomass_over_b_msy_upper"] or 1) < 1:
        return _("Depleted: the biomass is below that at MSY, though fishing is not clearly above its own.")
    if high < 1:
        return _("Not fully fished: effort is below the interval of the effort at MSY.")
    if high > 3 * low:
        return _("Unknown: the effort at MSY is too uncertain.")
    return _("Fully fished, as far as the data can tell: effort is within the interval of the effort at MSY.")


def _targets(found: dict[str, Any]) -> str:
    if found["f_over_f_01"] is None:
        return _("B/B0.1, F/F0.1 and F/FSY need a dynamic model.")
    parts = []
    for label, name in (("B/B0.1", "biomass_over_b_01"), ("F/F0.1", "f_over_f_01"), ("F/FSY", "f_over_f_sy")):
        if is_determined(found, name):
            share, low, high = (found[name + end] for end in ("", "_lower", "_upper"))
            parts.append(
                _(
                    "{ratio}: {share:.0%} ({low:.0%} to {high:.0%}).",
                    ratio=label,
                    share=share,
                    low=low,
                    high=high,
                )
            )
        else:
            parts.append(_("{ratio}: the data cannot tell.", ratio=label))
    return joined(parts)


def _basis(found: dict[str, Any]) -> str:
    parts = [_("A stock at equilibrium with each year's effort"), _("an index in proportion to the stock")]
    if found["r"] is not None:
        parts[0] = _("A stock whose growth has no random part")
    elif found["index_cv"]:
        parts.append(_("effort worked out from an index with a CV of {cv:.0%}", cv=found["index_cv"]))
    else:
        parts.append(_("effort known without error"))
    if found["start_biomass"]:
        parts.append(_("a first biomass held at {share:.0%} of K", share=found["start_biomass"]))
    if found["r_prior"]:
        parts.append(_("a prior for r of {r:.2g}", r=found["r_prior"]))
    if found["shape"] is not None and found["shape_se"] is None:
        parts.append(_("a shape held at {shape:.2g}", shape=found["shape"]))
    return _("{text}.", text=joined(parts, "; "))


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
