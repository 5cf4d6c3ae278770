"""The advice template's sheets on the stock's status, the best rule and its risk."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from octocalc.messages import _, joined
from octocalc.methods.advice.functions.intervals import ZONES
from octocalc.methods.advice.template import words
from octocalc.methods.advice.template.charts import ZONE_COLOURS, Place, risk_chart, tornado_chart
from octocalc.methods.advice.template.inputs import Options
from octocalc.methods.assessment.template.inputs import SPARE_RULES, Inputs
from octocalc.methods.assessment.template.results import name_measure
from octocalc.methods.assessment.template.words import PERCENT, RATE, TONNES, by_rule
from octocalc.sheets import style
from octocalc.sheets.book import Book
from octocalc.sheets.plots import Series
from octocalc.sheets.refs import Call, Ref, quoted
from octocalc.sheets.sheet import Sheet
from octocalc.sheets.words import InUnit
from octocalc.tables.references import Area

_CHANCES = dict.fromkeys(("p_loss", "p_year_loses", "p_best"), "0%")
_TRADE_OFF_STEPS = 25


@dataclass(frozen=True)
class Chain:
    """The inputs, and the VPA that the advice rests on."""

    inputs: Inputs
    options: Options
    f_last: Ref
    n: Ref
    f: Ref

    def call(self, function: str, **named: Any) -> Call:
        """A function with every input and option that it takes."""
        known = (
            self.inputs.arguments | self.options.arguments | {"f_last": self.f_last, "n": self.n, "f": self.f}
        )
        return Call.using(function, known, **named)

    # Kept for the programs of version 0.1.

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


def stock_sheet(sheet: Sheet, chain: Chain, at: str = "A32") -> Ref:
    """Four charts, and their table `at` a cell below them."""
    call, formats = chain.call("OCTO_STOCK_INTERVALS"), dict.fromkeys((-3, -2, -1), RATE)
    stock = sheet.result(
        "Stock_intervals", _("Stock intervals"), call, at, TONNES, formats, words=words.STOCK
    )
    for i, chart in enumerate(stock_charts(stock)):
        sheet.chart(at=f"A{5 + 13 * (i // 2)}", size=(560, 255), offset=565 * (i % 2), **chart)
    return stock


def stock_charts(stock: Ref) -> list[dict[str, Any]]:
    """Recruits, biomass, spawning biomass and F with their intervals, as arguments for `Sheet.chart`."""
    quantities = (
        (_("Recruits"), _("thousands"), TONNES),
        (_("Biomass"), _("tonnes"), TONNES),
        (_("Spawning biomass"), _("tonnes"), TONNES),
        (_("Fishing mortality"), _("mean F per period"), "0.0"),
    )
    charts: list[dict[str, Any]] = []
    for i, (title, unit, code) in enumerate(quantities):
        series = [Series(_("Estimate"), stock.column(3 * i + 1))]
        series += [
            Series(_("Interval"), stock.column(3 * i + c), None, "dash", 1, listed=c == 2) for c in (2, 3)
        ]
        chart = {"kind": "line", "title": title, "x": stock.column(0), "series": series, "y_title": unit}
        charts.append(chart | {"y_axis": {"num_format": code, "min": 0}})
    return charts


def show_reference_points(sheet: Sheet, result: Ref, at: str) -> None:
    points = sheet.show(result, words.REFERENCES, at, style.FIGURES, {-1: "0%"}, fixed=True)
    spr = Area(sheet.name, points.area.bottom, 1, points.area.bottom, 3)
    sheet.highlight(spr, "=TRUE", {"num_format": "0%"}, stop=True)


def status_sheet(sheet: Sheet, chain: Chain) -> Ref:
    """The reference points and the Kobe table, under the room for the plot."""
    call = chain.call("OCTO_REFERENCE_INTERVALS")
    show_reference_points(
        sheet, sheet.book.calculate("Reference_intervals", _("Reference points"), call), "A25"
    )
    formats = dict.fromkeys(("p_ssb_below", "p_f_above"), "0%")
    kobe = sheet.result(
        "Kobe", _("Kobe plot"), chain.call("OCTO_KOBE"), "A33", RATE, formats, words=words.KOBE
    )
    zones = kobe.column("zone").sized(5000, 1)
    for zone, colour in zip(ZONES, ZONE_COLOURS, strict=True):
        sheet.highlight(
            zones, f"={zones.sized(1, 1).a1()}={quoted(sheet.book.say(zone))}", {"bg_color": colour}
        )
    return kobe


def search_sheets(best: Sheet, trade: Sheet, heat: Sheet, chain: Chain) -> tuple[Ref, Ref, Ref]:
    """Under one hypothesis: the best rules, their risk under all of them, and the trade-off."""
    inputs = chain.inputs
    shown = by_rule(inputs, words.RISK, {"spr": "0%"})
    best.heading(_("The ten best rules"), "A5")
    call = chain.call("OCTO_RULE_SEARCH", show="best")
    rules = best.result("Best_rules", _("Best rules"), call, "A6", PERCENT, fixed=True, **shown)
    best.heading(_("Their risk, across all the hypotheses"), "A18")
    call = chain.call("OCTO_GAIN_RISK", scenarios=rules, by="all")
    risk = best.result(
        "Best_risk",
        _("Risk of the best rules"),
        call,
        "A19",
        PERCENT,
        **by_rule(inputs, words.RISK, _CHANCES),
    )
    call = chain.call("OCTO_RULE_SEARCH", show="trade_off", count=_TRADE_OFF_STEPS)
    trade_off = trade.result("Trade_off", _("Trade-off"), call, "A22", PERCENT, **shown)
    call = chain.call("OCTO_RULE_SEARCH", show=chain.options.map_shows)
    sizes = {"min. weight {weight:g}": InUnit(_("Min. weight"), inputs.units["weight_unit"], " *")}
    plain = {0: "General", 1: "General"}
    heat.result(
        "Closure_map", _("Closure map"), call, "A5", PERCENT, plain, True, (2, style.GAIN), 2, words=sizes
    )
    heat.keep_header(2)
    name_measure(heat, inputs)
    return rules, risk, trade_off


def risk_sheets(pooled: Sheet, yearly: Sheet, chain: Chain) -> Ref:
    """The user's scenarios with their intervals, pooled and by year."""
    results = []
    for sheet, name, by, at, rules, spare in (
        (pooled, "Gain_risk", "all", "A21", chain.inputs.scenarios, SPARE_RULES),
        (yearly, "Gain_risk_by_year", "year", "A5", chain.inputs.chosen, 12 * chain.inputs.spare_chosen),
    ):
        call = chain.call("OCTO_GAIN_RISK", scenarios=rules, by=by)
        shown = by_rule(chain.inputs, words.RISK, _CHANCES)
        result = sheet.result(name, sheet.title, call, at, PERCENT, spare=(spare, 0), **shown)
        gain = result.column("gain_percent")
        sheet.xlsx.conditional_format(gain.top, gain.left, gain.top + 5000, gain.left + 2, dict(style.GAIN))
        sheet.xlsx.repeat_rows(result.area.top)
        name_measure(sheet, chain.inputs)
        results.append(result)
    yearly.keep_header()
    risk_chart(Place(pooled, "A5", (900, 300)), results[0])
    return results[0]


def tornado_sheet(sheet: Sheet, chain: Chain, best: Ref) -> Ref:
    """Tornadoes of the first rule's gain, which is returned, and of the last year's biomass."""
    shown: dict[str, Any] = {"formats": {1: RATE}, "fixed": True, "words": words.TORNADO}
    call = chain.call("OCTO_TORNADO", scenarios=best)
    gain = sheet.result("Tornado_gain", _("Tornado of the gain"), call, "A5", PERCENT, **shown)
    call = chain.call("OCTO_TORNADO", quantity="biomass")
    biomass = sheet.result("Tornado_biomass", _("Tornado of the biomass"), call, "A21", PERCENT, **shown)
    gain_tornado(Place(sheet, "F5", (560, 300)), gain)
    tornado_chart(
        Place(sheet, "F21", (560, 300)), _("What moves the last year's biomass"), _("change (%)"), biomass
    )
    return gain


def gain_tornado(place: Place, tornado: Ref) -> None:
    tornado_chart(
        place, _("What moves the recommended rule's gain"), _("change in the gain (points)"), tornado
    )


def create_sheets(book: Book, only: Sequence[str] = ()) -> dict[str, Sheet]:
    """The sheets that the functions above fill, by key: all of them, or those in `only`."""
    chances = _("Across the hypotheses, and the errors on Options.")
    alone = _("Under the one hypothesis on Settings, so not the advice: that is on Recommended rules.")
    sheets = {
        "stock": (
            _("Stock intervals"),
            _("The stock by year, with intervals"),
            _(
                "Each draw takes a hypothesis, and reruns the VPA with other catches, M, weights and terminal F."
            ),
        ),
        "status": (
            _("Kobe plot"),
            _("Reference points and the Kobe plot"),
            _(
                "Across the hypotheses. The reference F is the one that you chose, and the reference biomass is what "
                "the stock would be at that F. The mean F is that of the years pooled."
            ),
        ),
        "best": (_("One hypothesis"), _("The best rules under one hypothesis"), alone),
        "trade": (
            _("Trade-off"),
            _("The trade-off between gain and spawners"),
            joined(
                [
                    alone,
                    _(
                        "SPR pools all the cohorts by their recruits, so it differs from the mean of the years on Diagnosis."
                    ),
                    _(
                        "First, no rule. Then, for each step of SPR, the rule that gains most while leaving that much."
                    ),
                ]
            ),
        ),
        "map": (
            _("Closure map"),
            _("Gain by closure and minimum size (%)"),
            joined([alone, _("At the effort of the best rule. Green gains and red loses.")]),
        ),
        "risk": (_("Rule risk"), _("Your scenarios: gain and risk over all the years"), chances),
        "yearly": (_("Risk by year"), _("The rules to project: gain and risk in each year"), chances),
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
    made = {key: book.sheet(*sheets[key], portrait=key in tall) for key in only or sheets}
    for key, sheet in made.items():
        sheet.xlsx.fit_to_pages(1, int(key in ("stock", "tornado", "best")))
        sheet.hidden = key == "best"
    return made
