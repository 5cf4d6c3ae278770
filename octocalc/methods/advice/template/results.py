"""The advice template's sheets on the stock's status, the best rule and its risk."""

from dataclasses import dataclass
from typing import Any

from octocalc.messages import _
from octocalc.methods.advice.functions.intervals import ZONES
from octocalc.methods.advice.template.charts import ZONE_COLOURS, Place, risk_chart, tornado_chart
from octocalc.methods.advice.template.inputs import Options
from octocalc.methods.assessment.template.inputs import Inputs
from octocalc.methods.assessment.template.results import PERCENT, RATE, TONNES
from octocalc.sheets import style
from octocalc.sheets.book import Book
from octocalc.sheets.plots import Series
from octocalc.sheets.refs import Call, Ref, quoted
from octocalc.sheets.sheet import Sheet

_RULE: dict[str | int, str] = dict.fromkeys(range(4), "General")
_RISK = _RULE | dict.fromkeys((-3, -2, -1), "0%")
_TRADE_OFF_STEPS = 25


@dataclass(frozen=True)
class Chain:
    """The inputs, and the VPA that the advice rests on."""

    inputs: Inputs
    options: Options
    f_last: Ref
    n: Ref
    f: Ref

    def rerun(self, function: str, *values: Any, **named: Any) -> Call:
        """A function that runs the VPA again, from the catches."""
        given = self.inputs
        return Call.of(
            function,
            given.catch,
            given.m,
            given.ages,
            *values,
            **given.vpa | {"f_last": self.f_last},
            **named,
        )

    def from_vpa(self, function: str, **named: Any) -> Call:
        """A function of the VPA's N and F."""
        given = self.inputs
        return Call.of(function, self.n, self.f, given.m, given.ages, given.ages, **named)

    @property
    def rules(self) -> dict[str, Ref]:
        """The arguments that say how a rule acts."""
        given = self.inputs
        return {
            "response": self.options.response,
            "corrections": given.corrections,
            "price": given.ages,
            "sizes": given.sizes,
        }

    @property
    def gains(self) -> dict[str, Ref]:
        return {**self.rules, "years": self.inputs.years, "measure": self.inputs.measure}


def stock_sheet(sheet: Sheet, chain: Chain) -> None:
    given = chain.inputs
    call = chain.rerun(
        "OCTO_STOCK_INTERVALS", given.ages, **chain.options.drawing, f_ages=given.f_ages, **given.units
    )
    formats: dict[str | int, str] = dict.fromkeys((-3, -2, -1), RATE)
    stock = sheet.result("Stock_intervals", _("Stock intervals"), call, "A32", TONNES, formats)
    charts = (
        (_("Recruits"), _("thousands"), TONNES),
        (_("Biomass"), _("tonnes"), TONNES),
        (_("Spawning biomass"), _("tonnes"), TONNES),
        (_("Fishing mortality"), _("mean F per period"), "0.0"),
    )
    for i, (title, unit, code) in enumerate(charts):
        series = [Series(_("Estimate"), stock.column(3 * i + 1))]
        series += [
            Series(end, stock.column(3 * i + c), None, "dash", 1)
            for c, end in ((2, _("Low end")), (3, _("High end")))
        ]
        at, axis = f"A{5 + 13 * (i // 2)}", {"num_format": code, "min": 0}
        sheet.chart(
            "line", title, stock.column(0), series, at, "", unit, "", (560, 255), None, axis, 565 * (i % 2)
        )


def status_sheet(sheet: Sheet, chain: Chain) -> Ref:
    """The reference points and the Kobe table, under the room for the plot."""
    given = chain.inputs
    shared = {**chain.options.drawing, "spr": given.spr, "years": given.years, "f_ages": given.f_ages}
    call = chain.rerun(
        "OCTO_REFERENCE_INTERVALS", given.ages, **shared, weight_unit=given.units["weight_unit"]
    )
    sheet.result("Reference_intervals", _("Reference points"), call, "A25", "0.000", {-1: "0%"}, fixed=True)
    call = chain.rerun("OCTO_KOBE", given.ages, **shared, reference=chain.options.reference)
    kobe = sheet.result("Kobe", _("Kobe plot"), call, "A33", RATE, {-3: "0%", -2: "0%"})
    zones = kobe.column(-1).sized(5000, 1)
    for zone, colour in zip(ZONES, ZONE_COLOURS, strict=True):
        sheet.highlight(
            zones, f"={zones.sized(1, 1).a1()}={quoted(sheet.book.say(zone))}", {"bg_color": colour}
        )
    return kobe


def search_sheets(best: Sheet, trade: Sheet, heat: Sheet, chain: Chain) -> tuple[Ref, Ref, Ref]:
    """The best rules, their risk, and the trade-off."""

    def search(show: Any, count: int | None = None) -> Call:
        return chain.from_vpa(
            "OCTO_RULE_SEARCH", **chain.options.limits, **chain.gains, show=show, count=count
        )

    formats = _RULE | {-1: "0%"}
    best.heading(_("The ten best rules"), "A5")
    rules = best.result("Best_rules", _("Best rules"), search("best"), "A6", PERCENT, formats, fixed=True)
    best.heading(_("Their risk, over all the years"), "A18")
    risk = best.result(
        "Best_risk", _("Risk of the best rules"), _risk(chain, rules, "all"), "A19", PERCENT, _RISK
    )
    call = search("trade_off", _TRADE_OFF_STEPS)
    trade_off = trade.result("Trade_off", _("Trade-off"), call, "A22", PERCENT, formats)
    call = search(chain.options.map_shows)
    plain: dict[str | int, str] = {0: "General", 1: "General"}
    heat.result("Closure_map", _("Closure map"), call, "A5", PERCENT, plain, True, (2, style.GAIN), 2)
    heat.xlsx.freeze_panes(6, 0)
    heat.xlsx.repeat_rows(4, 5)
    return rules, risk, trade_off


def _risk(chain: Chain, rules: Ref, by: str) -> Call:
    return chain.rerun("OCTO_GAIN_RISK", rules, **chain.options.drawing, **chain.gains, by=by)


def risk_sheets(pooled: Sheet, yearly: Sheet, chain: Chain) -> Ref:
    """The user's scenarios with their intervals, pooled and by year."""
    results = []
    for sheet, name, by, at in (
        (pooled, "Gain_risk", "all", "A21"),
        (yearly, "Gain_risk_by_year", "year", "A5"),
    ):
        result = sheet.result(name, sheet.title, _risk(chain, chain.inputs.scenarios, by), at, PERCENT, _RISK)
        gain = result.column(-6)
        sheet.xlsx.conditional_format(gain.top, gain.left, gain.top + 5000, gain.left + 2, dict(style.GAIN))
        sheet.xlsx.repeat_rows(result.area.top)
        results.append(result)
    yearly.xlsx.freeze_panes(5, 0)
    risk_chart(Place(pooled, "A5", (900, 300)), results[0])
    return results[0]


def tornado_sheet(sheet: Sheet, chain: Chain, best: Ref) -> Ref:
    """Tornadoes of the best rule's gain, which is returned, and of the last year's biomass."""
    drawing = {name: chain.options.drawing[name] for name in ("errors", "level")}
    call = chain.rerun("OCTO_TORNADO", best, **drawing, **chain.gains)
    gain = sheet.result("Tornado_gain", _("Tornado of the gain"), call, "A5", PERCENT, {1: RATE}, fixed=True)
    call = chain.rerun("OCTO_TORNADO", quantity="biomass", **drawing)
    biomass = sheet.result(
        "Tornado_biomass", _("Tornado of the biomass"), call, "A21", PERCENT, {1: RATE}, fixed=True
    )
    gain_tornado(Place(sheet, "F5", (560, 300)), gain)
    tornado_chart(
        Place(sheet, "F21", (560, 300)), _("What moves the last year's biomass"), _("change (%)"), biomass
    )
    return gain


def gain_tornado(place: Place, tornado: Ref) -> None:
    tornado_chart(place, _("What moves the best rule's gain"), _("change in the gain (points)"), tornado)


def create_sheets(book: Book) -> dict[str, Sheet]:
    chances = _(
        "p_loss is the chance of a loss, p_year_loses that of a loss in any one year, "
        "and p_best that of being the best rule of this list."
    )
    sheets = {
        "stock": (
            _("Stock intervals"),
            _("The stock by year, with intervals"),
            _("Each draw reruns the VPA with other catches, M, weights and terminal F: see Options."),
        ),
        "status": (
            _("Kobe plot"),
            _("Reference points and the Kobe plot"),
            _(
                "The reference biomass is what mean recruitment gives at the reference F, so a year of poor "
                "recruitment can fall below it under any F. p_exceeded is the chance that the current F, "
                "the mean of the years pooled, is higher."
            ),
        ),
        "best": (_("Best rules"), _("The best rules within the limits"), chances),
        "trade": (
            _("Trade-off"),
            _("The trade-off between gain and spawners"),
            _(
                "First, no rule. Then, for each step of SPR, the rule that gains most while leaving that much."
            ),
        ),
        "map": (
            _("Closure map"),
            _("Gain by closure and minimum size (%)"),
            _("At the effort of the best rule. Green gains and red loses."),
        ),
        "risk": (_("Rule risk"), _("Your scenarios: gain and risk over all the years"), chances),
        "yearly": (_("Risk by year"), _("Your scenarios: gain and risk in each year"), chances),
        "tornado": (
            _("Tornado"),
            _("Which assumption matters most"),
            _(
                "M and the terminal F are set in turn to each end of their interval. "
                "For catches and weights, the bars are the interval that their errors alone give."
            ),
        ),
    }
    tall = ("status", "trade", "map", "risk", "yearly")
    made = {key: book.sheet(*texts, portrait=key in tall) for key, texts in sheets.items()}
    for key in ("stock", "tornado", "best"):
        made[key].xlsx.fit_to_pages(1, 1)
    return made
