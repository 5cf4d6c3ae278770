"""The assessment's sheets of results, which the landings template shares."""

from octocalc.messages import _
from octocalc.methods.assessment.template.inputs import Inputs
from octocalc.sheets import style
from octocalc.sheets.book import Book
from octocalc.sheets.plots import Series
from octocalc.sheets.refs import Call, Ref
from octocalc.sheets.sheet import Sheet
from octocalc.tables.references import Area

TONNES, RATE, PERCENT = "#,##0", "0.00", "+0.0;-0.0;0.0"
_RULE_FORMATS: dict[str | int, str] = dict.fromkeys(range(4), "General")
_BY_MONTH = {
    "num_font": {"size": 8, "rotation": -45, "color": style.GREY},
    "interval_unit": 12,
    "interval_tick": 12,
}


def summary_sheet(book: Book) -> Sheet:
    """The one-page summary, which `result_sheets` fills."""
    note = _(
        "Gains are against the same years with no closure and no size limit, and with the same recruits."
    )
    sheet = book.sheet(_("Summary"), _("Summary of the assessment"), note, portrait=True)
    sheet.xlsx.fit_to_pages(1, 1)
    return sheet


def result_sheets(book: Book, summary: Sheet, inputs: Inputs, landings: Ref | None) -> dict[str, Ref]:
    """Add every sheet of results, and return the results by name."""
    book.checks()
    sheets = _create(book)
    n, f = _vpa(sheets, inputs, landings)
    yearly = _stock(sheets["years"], sheets["periods"], inputs, n, f)
    points, curve = _diagnosis(sheets["diagnosis"], sheets["curves"], inputs, n, f)
    gains = _scenarios(sheets, inputs, n, f)

    summary.widen(0, 30)
    summary.widen(1, 88)
    headlines = Call.of("OCTO_HEADLINES", yearly, points, gains)
    summary.result("Headlines", _("Summary"), headlines, "A5", fixed=True)
    half = (415, 250)
    for i, chart in enumerate(_history_charts(yearly, _("Year"))):
        summary.chart("column", at=f"A{13 + 13 * (i // 2)}", size=half, offset=420 * (i % 2), **chart)
    for i, chart in enumerate(_curve_charts(curve)):
        summary.chart("scatter", at="A39", size=half, offset=420 * i, **chart)
    return {name: result.ref for name, result in book.results.items()}


def _create(book: Book) -> dict[str, Sheet]:
    sheets = {
        "table": (
            _("Gain table"),
            _("Gain or loss by closure and minimum size (%)"),
            _("Green gains and red loses. In each block, ► and the boxed cell mark the best rule."),
        ),
        "years": (
            _("Stock by year"),
            _("The stock by year"),
            _(
                "Recruits and catch are sums. Biomass and spawning biomass (SSB) are means of the periods' starts."
            ),
        ),
        "periods": (
            _("Stock by month"),
            _("The stock by period"),
            _("Biomass is at the start of each period."),
        ),
        "diagnosis": (
            _("Diagnosis"),
            _("Reference points for each yearly cohort"),
            _(
                "F is per period, averaged over the ages in Settings. ypr is yield per recruit, and spr the spawning "
                "potential ratio. Fully exploited means F within 25% of Fmax. Cohorts still alive at the end are left out."
            ),
        ),
        "curves": (
            _("Per recruit"),
            _("Yield and spawners per recruit, and the exploitation pattern"),
            _("For the mean of the yearly cohorts. An F multiplier of 1 is the fishing that they met."),
        ),
        "f": (
            _("F at age"),
            _("Fishing mortality at age"),
            _("Per period. The darker, the harder the fishing."),
        ),
        "n": (
            _("N at age"),
            _("Numbers at age"),
            _("At the start of each period, in the unit of the catch."),
        ),
        "terminal": (
            _("Terminal share"),
            _("How much of each N rests on the terminal F"),
            _(
                "1 is wholly assumed. Near 0, the catches decide. Dark cells move when the terminal rule does."
            ),
        ),
        "vpa": (
            _("VPA checks"),
            _("Convergence, and catch x weight against landings"),
            _("A gap of more than 5% from the reported landings points to wrong weights or units."),
        ),
        "gains": (
            _("Gain list"),
            _("Gain or loss from each rule (%)"),
            _("By year, then pooled as a ratio of sums."),
        ),
        "m": (
            _("M sensitivity"),
            _("Gain or loss at other values of M (%)"),
            _("Each value of M has its own VPA and projection."),
        ),
        "projection": (
            _("Projection"),
            _("Projected yield, value and biomass"),
            _("Scenario 0 is the reference, with no closure. The others are the rules to project, in order."),
        ),
    }
    tall = ("table", "f", "n", "terminal", "projection", "periods")
    return {key: book.sheet(*texts, portrait=key in tall) for key, texts in sheets.items()}


def _vpa(sheets: dict[str, Sheet], inputs: Inputs, landings: Ref | None) -> tuple[Ref, Ref]:
    def vpa(function: str) -> Call:
        return Call.of(function, inputs.catch, inputs.m, **inputs.vpa)

    n = sheets["n"].result("N", _("Numbers at age"), vpa("OCTO_VPA_N"), None, TONNES, wide=True)
    heat = (2, style.HEAT)
    f = sheets["f"].result(
        "F_matrix", _("F at age"), vpa("OCTO_VPA_F"), None, "0.000", wide=True, colours=heat
    )
    share = vpa("OCTO_VPA_TERMINAL")
    sheets["terminal"].result(
        "Terminal_share", _("Terminal share"), share, None, RATE, wide=True, colours=heat
    )
    for key in ("n", "f", "terminal"):
        sheets[key].xlsx.freeze_panes(5, 0)
        sheets[key].xlsx.repeat_rows(4)
    sheet = sheets["vpa"]
    sheet.result("Convergence", _("Convergence"), vpa("OCTO_VPA_DIAGNOSTICS"), "A5", fixed=True)
    check = Call.of("OCTO_LANDINGS_CHECK", inputs.catch, inputs.ages, landings, **inputs.units)
    sheet.result("Landings_check", _("Catch x weight"), check, "D5", TONNES, {"difference_percent": "0.00"})
    return n, f


def _stock(years: Sheet, periods: Sheet, inputs: Inputs, n: Ref, f: Ref) -> Ref:
    def stock(by: str) -> Call:
        return Call.of(
            "OCTO_STOCK", inputs.catch, n, f, inputs.ages, inputs.ages, by, inputs.f_ages, **inputs.units
        )

    yearly = years.result(
        "Stock_by_year", _("Stock by year"), stock("year"), "A5", TONNES, {-1: RATE}, words={}
    )
    monthly = periods.result(
        "Stock_by_period", _("Stock by month"), stock("period"), "A5", TONNES, {-1: RATE}
    )
    for i, chart in enumerate(_history_charts(monthly, _("Period"))):
        periods.chart("line", at=f"H{5 + 15 * i}", size=(600, 290), x_axis=_BY_MONTH, **chart)
    return yearly


def _history_charts(stock: Ref, x_title: str) -> list[dict]:
    biomass = [Series(_("Biomass"), stock.column(3)), Series(_("Spawning biomass"), stock.column(4))]
    charts = (
        (_("Catch"), [Series(_("Catch"), stock.column(2))], _("tonnes"), TONNES),
        (_("Recruits"), [Series(_("Recruits"), stock.column(1))], _("thousands"), TONNES),
        (_("Biomass"), biomass, _("tonnes"), TONNES),
        (
            _("Fishing mortality"),
            [Series(_("Fishing mortality"), stock.column(5))],
            _("mean F per period"),
            "0.0",
        ),
    )
    x = stock.column(0)
    return [
        {
            "title": title,
            "x": x,
            "series": series,
            "x_title": x_title,
            "y_title": unit,
            "y_axis": {"num_format": code},
        }
        for title, series, unit, code in charts
    ]


def _curve_charts(curve: Ref) -> list[dict]:
    charts = (
        (_("Yield per recruit"), 2, _("weight per recruit"), "General"),
        (_("Spawning potential ratio"), 5, _("share of unfished"), "0%"),
    )
    return [
        {
            "title": title,
            "x": curve.column(1),
            "series": [Series(title, curve.column(c), kind="line")],
            "x_title": _("F multiplier (1 = observed)"),
            "y_title": unit,
            "x_axis": {"min": 0, "max": 2},
            "y_axis": {"min": 0, "num_format": code} | ({"max": 1} if code == "0%" else {}),
        }
        for title, c, unit, code in charts
    ]


def _diagnosis(diagnosis: Sheet, sheet: Sheet, inputs: Inputs, n: Ref, f: Ref) -> tuple[Ref, Ref]:
    stock, unit = (n, f, inputs.m, inputs.ages, inputs.ages), inputs.units["weight_unit"]
    call = Call.of("OCTO_COHORT_REFERENCE_POINTS", *stock, inputs.spr, inputs.f_ages, weight_unit=unit)
    points = diagnosis.result("Reference_points", _("Reference points"), call, "A5", RATE, {7: "0%", 8: "0%"})
    call = Call.of("OCTO_COHORT_PER_RECRUIT", *stock, cohorts="mean", weight_unit=unit)
    curve = sheet.result("Per_recruit", _("Per recruit"), call, "A21", RATE, {1: "0.0", 5: "0%"})
    pattern = sheet.result(
        "Exploitation", _("Exploitation pattern"), Call.of("OCTO_EXPLOITATION", f), "H21", "0.000"
    )
    for i, chart in enumerate(_curve_charts(curve)):
        sheet.chart("scatter", at="A5", size=(420, 300), offset=425 * i, **chart)
    series = [
        Series(pattern.rows[0][c], pattern.column(c), kind="dash" if c > 1 else "line") for c in range(1, 6)
    ]
    titles = _("Age"), _("mean F per period")
    sheet.chart(
        "line",
        _("Exploitation pattern"),
        pattern.column(0),
        series,
        "A5",
        *titles,
        size=(420, 300),
        offset=850,
    )
    sheet.xlsx.fit_to_pages(1, 1)
    return points, curve


def _scenarios(sheets: dict[str, Sheet], inputs: Inputs, n: Ref, f: Ref) -> Ref:
    stock = n, f, inputs.m, inputs.ages
    shared = {"corrections": inputs.corrections, "price": inputs.ages, "sizes": inputs.sizes}
    gain = {**shared, "years": inputs.years, "measure": inputs.measure}
    call = Call.of("OCTO_GAIN_LOSS", *stock, inputs.scenarios, **gain)
    gains = sheets["gains"].result(
        "GainLoss", _("Gain list"), call, None, PERCENT, _RULE_FORMATS, True, (4, style.GAIN), words={}
    )
    sheets["gains"].xlsx.repeat_rows(4)

    sheet = sheets["table"]
    call = Call.of("OCTO_GAIN_TABLE", gains)
    sheet.result(
        "Gain_table", _("Gain table"), call, "A5", PERCENT, wide=True, colours=(3, style.GAIN), header_rows=2
    )
    body = Area(sheet.name, 6, 0, 5000, 204)
    best = '=AND($C7<>"",ISNUMBER(D7),D7=MAX($D7:$GW7))'
    sheet.highlight(Area(sheet.name, 6, 3, body.bottom, body.right), best, {"bold": True, "border": 1})
    sheet.highlight(body, '=AND($A7<>"",A$5<>"")', {"top": 1})
    sheet.xlsx.freeze_panes(6, 0)
    sheet.xlsx.repeat_rows(4, 5)

    call = Call.of(
        "OCTO_M_SENSITIVITY",
        inputs.catch,
        inputs.m_values,
        inputs.ages,
        inputs.chosen,
        **inputs.vpa,
        **gain,
        usual_m=inputs.m,
    )
    formats = _RULE_FORMATS | {4: "General"}
    sheets["m"].result(
        "M_sensitivity", _("M sensitivity"), call, None, PERCENT, formats, True, (5, style.GAIN)
    )
    call = Call.of("OCTO_PROJECT", *stock, inputs.chosen, maturity=inputs.ages, **shared, **inputs.units)
    sheets["projection"].result("Projection", _("Projection"), call, None, TONNES)
    return gains
