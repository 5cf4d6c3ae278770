"""What the stock template's two examples hold: Senegal's real catch at age, and two simulated fleets' landings."""

from dataclasses import dataclass

from octocalc.messages import _
from octocalc.methods.assessment.data import senegal
from octocalc.methods.landings.data import simulated_landings
from octocalc.methods.landings.inputs.grades import mitsubishi
from octocalc.tables.grid import Table

_AGES = [_("age"), _("weight"), _("maturity"), _("price"), _("catch_weight"), _("min_weight")]
_RULES = [_("closed_months"), _("min_weight"), _("first_age"), _("f_multiplier"), _("fleet"), _("name")]
_PRICES = (2.0, 2.5, 3.0, 3.5, 4.0, 4.5, 5.0, 5.5, 6.0, 6.5)  # a kg, invented: large animals fetch more
ANY_STOCK: Table = [_RULES, *([None, None, None, effort, None, None] for effort in (0.8, 0.6))]


@dataclass(frozen=True)
class Example:
    """Tables with their headers, but for the catch at age. One that the example does not use is its header alone."""

    name: str
    simulated: bool
    landings: Table
    samples: Table
    weighings: Table
    tagging: Table
    ages: Table
    rules: Table
    corrections: Table


def real() -> Example:
    """The rules are Jouffre's closure of July and August with each of his sizes, and each measure alone."""
    when = [_("year"), _("month"), _("fleet")]
    rules: Table = [["7-8", None], [None, 500], *(["7-8", size] for size in senegal.FIRST_AGE)]
    return Example(
        _("Senegal octopus"),
        False,
        [[*when, _("landings_t")], *([year, None, None, t] for year, _month, t in senegal.landings()[1:])],
        [[*when, *(row[0] for row in mitsubishi()[1:])]],
        [[_("year"), _("month"), _("grade"), _("weight"), _("count")]],
        [[_("release_weight"), _("recapture_weight"), _("days")]],
        [_AGES, *([*row, None, None] for row in senegal.ages()[1:])],
        [_RULES, *([*rule, None, None, None, None] for rule in rules), ANY_STOCK[1]],
        senegal.corrections(),
    )


def two_fleets() -> Example:
    """The simulated fishery of the landings template, with prices, and rules that bind one fleet or both."""
    fishery = simulated_landings.simulate()
    canoes, trawlers = _("artisanal"), _("industrial")
    ages = zip(fishery.biology[1:], _PRICES, strict=True)
    deal = _("A size for one, a closure for the other")
    return Example(
        _("SIMULATED octopus fishery"),
        True,
        fishery.landings,
        fishery.samples,
        fishery.weighings,
        fishery.tagging,
        [_AGES, *([age, None, mature, price, None, None] for (age, mature, *_blank), price in ages)],
        [
            _RULES,
            ["7-8", 500, None, None, None, None],
            [None, 500, None, None, canoes, None],
            [None, None, None, 0.5, trawlers, None],
            [None, 500, None, None, canoes, deal],
            ["7-8", None, None, None, trawlers, deal],
        ],
        senegal.corrections()[:1],
    )
