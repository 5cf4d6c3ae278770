"""The words in which the fleet model's results are shown."""

from octocalc.messages import _, joined
from octocalc.sheets.words import Words

# These may also start a longer label, such as "max_recruits, octopus".
NAMES: dict[str, str] = {
    _("l_inf"): "L∞",
    _("max_recruits"): _("most recruits"),
    _("initial_stock"): _("starting stock"),
    _("fishing_power"): _("fishing power"),
    _("cost_per_day"): _("cost per day"),
    _("fixed_cost"): _("fixed cost"),
    _("recruit_season"): _("season of recruits"),
    _("day_season"): _("season of effort"),
    _("catch_per_day"): _("catch per day"),
    _("catch_per_standard_day"): _("catch per standard day"),
    _("harvest_change"): _("change in harvest (%)"),
    _("revenue_change"): _("change in revenue (%)"),
    _("sd"): _("standard deviation"),
    _("cost_change"): _("change in cost (%)"),
}
WORDS: Words = {
    **NAMES,
    **{joined([label, "*"], ", "): joined([words, "*"], ", ") for label, words in NAMES.items()},
    "size_class": _("Size class"),
    "vessel_class": _("Vessel class"),
    "standard_days": _("Standard days"),
    "variable_cost": _("Variable cost"),
    "effort_multiplier": _("Effort (1 = present)"),
    "change_percent": _("Change in it (%)"),
    "price": _("Price (per kg)"),
    "on_bound": _("on a bound"),
    "not_identified": _("not identified"),
}
