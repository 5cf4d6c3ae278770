"""The assessment's results, as parts that the other templates share. Each part makes its own sheets."""

from dataclasses import replace

from octocalc.messages import _
from octocalc.methods.assessment.template.charts import cohort_chart, curve_charts, history_charts
from octocalc.methods.assessment.template.inputs import SPARE_RULES, Inputs
from octocalc.methods.assessment.template.words import (
    CHECKS,
    PER_RECRUIT,
    PERCENT,
    RATE,
    STOCK,
    TONNES,
    by_rule,
)
from octocalc.sheets import style
from octocalc.sheets.book import Book
from octocalc.sheets.pages import SLANTED, summary_page, to_figures
from octocalc.sheets.plots import Series
from octocalc.sheets.refs import Call, Ref, quoted
from octocalc.sheets.sheet import Sheet
from octocalc.sheets.words import InUnit
from octocalc.tables.references import Area


def summary_sheet(book: Book) -> Sheet:
    """The one-page summary, which `result_sheets` fills."""
    note = _(
        "The status is against Fmax and the target SPR. Gains are against the baseline, with the same recruits. "
        "For advice across rival hypotheses, use the stock or advice template."
    )
    return book.sheet(_("Summary"), _("Summary of the assessment"), note, portrait=True)


def result_sheets(book: Book, summary: Sheet, inputs: Inputs, landings: Ref | None) -> dict[str, Ref]:
    """Add every sheet of results, and return the results by name."""
    book.checks()
    first = len(book.sheets)
    inputs = vpa_sheets(book, inputs)
    vpa_checks(book, inputs, landings)
    details = book.sheets[first:]
    yearly = stock_sheets(book, inputs)
    points, curve = diagnosis_sheet(book, inputs), per_recruit_sheet(book, inputs)
    gains = gain_sheets(book, inputs)
    sensitivity_sheet(book, inputs)
    projection_sheet(book, inputs)
    book.sheets = [sheet for sheet in book.sheets if sheet not in details] + details

    headlines = inputs.call("OCTO_HEADLINES", stock=yearly, points=points, gain_loss=gains)
    summary_page(summary, "Headlines", headlines, history_charts(yearly) + curve_charts(curve), height=250)
    return {name: result.ref for name, result in book.results.items()}


def vpa_sheets(book: Book, inputs: Inputs) -> Inputs:
    """F at age and N at age. Returns the inputs with `n` and `f`, which the parts below need."""
    note = _("Per period. The darker, the harder the fishing.")
    sheet = book.sheet(_("F at age"), _("Fishing mortality at age"), note, portrait=True)
    sheet.keep_header()
    call = inputs.call("OCTO_VPA_F")
    f = sheet.result("F_matrix", _("F at age"), call, None, "0.000", wide=True, colours=(2, style.HEAT))
    note = _("At the start of each period, in the unit of the catch.")
    sheet = book.sheet(_("N at age"), _("Numbers at age"), note, portrait=True)
    sheet.keep_header()
    n = sheet.result("N", _("Numbers at age"), inputs.call("OCTO_VPA_N"), None, TONNES, wide=True)
    return replace(inputs, more=inputs.more | {"n": n, "f": f})


def vpa_checks(book: Book, inputs: Inputs, landings: Ref | None) -> None:
    note = _("A gap of more than 5% from the reported landings points to wrong weights or units.")
    sheet = book.sheet(_("VPA checks"), _("Convergence, and catch x weight against landings"), note)
    call = inputs.call("OCTO_VPA_DIAGNOSTICS")
    found = sheet.result("Convergence", _("Convergence"), call, "A5", style.FIGURES, fixed=True, words=CHECKS)
    to_figures(sheet, found, 1, 1)
    sheet.widen(0, 64)
    call, gap = inputs.call("OCTO_LANDINGS_CHECK", landings=landings), {"difference_percent": PERCENT}
    sheet.result("Landings_check", _("Catch x weight"), call, "D5", TONNES, gap, words=CHECKS)

    note = _("1 is wholly assumed. Near 0, the catches decide. Dark cells move when the terminal rule does.")
    title = _("How much of each N rests on the terminal F")
    sheet = book.sheet(_("Terminal share"), title, note, portrait=True, hidden=True)
    sheet.keep_header()
    call = inputs.call("OCTO_VPA_TERMINAL")
    sheet.result("Terminal_share", _("Terminal share"), call, None, RATE, wide=True, colours=(2, style.HEAT))


def stock_sheets(book: Book, inputs: Inputs) -> Ref:
    """The stock by year, which is returned, and by period."""
    note = _(
        "Recruits and catch are sums. Biomass and spawning biomass (SSB) are means of the periods' starts."
    )
    sheet = book.sheet(_("Stock by year"), _("The stock by year"), note)
    call = inputs.call("OCTO_STOCK", by="year")
    yearly = sheet.result("Stock_by_year", _("Stock by year"), call, "A5", TONNES, {-1: RATE}, words=STOCK)
    note = _("Biomass is at the start of each period.")
    sheet = book.sheet(_("Stock by period"), _("The stock by period"), note, portrait=True)
    sheet.keep_header()
    call = inputs.call("OCTO_STOCK", by="period")
    periods = sheet.result(
        "Stock_by_period", _("Stock by period"), call, "A5", TONNES, {-1: RATE}, words=STOCK
    )
    for i, chart in enumerate(history_charts(periods, "line")):
        sheet.chart(at=f"H{6 + 15 * i}", size=(600, 290), x_axis=SLANTED, **chart)
    return yearly


def diagnosis_sheet(book: Book, inputs: Inputs) -> Ref:
    note = _(
        "Under the one hypothesis on Settings. F is per period, and SPR is spawners per recruit as a share of the "
        "unfished. Fully exploited means F within 25% of Fmax. Cohorts still alive at the end are left out."
    )
    sheet = book.sheet(_("Diagnosis"), _("Reference points for each yearly cohort"), note)
    call = inputs.call("OCTO_COHORT_REFERENCE_POINTS", columns="all")
    formats = {7: "0%", 8: "0%"} | dict.fromkeys((5, 6, 10), style.FIGURES)
    points = sheet.result(
        "Reference_points", _("Reference points"), call, "A20", RATE, formats, words=PER_RECRUIT
    )
    to_figures(sheet, points, 5, 6)
    to_figures(sheet, points, 10, 10)
    sheet.widen(9, 44)
    sheet.chart(at="A5", size=(720, 285), **cohort_chart(points))
    return points


def per_recruit_sheet(book: Book, inputs: Inputs) -> Ref:
    note = _("For the mean of the yearly cohorts. An F multiplier of 1 is the fishing that they met.")
    sheet = book.sheet(
        _("Per recruit"), _("Yield and spawners per recruit, and the exploitation pattern"), note
    )
    sheet.xlsx.fit_to_pages(1, 1)
    call, words = inputs.call("OCTO_COHORT_PER_RECRUIT", cohorts="mean"), {**PER_RECRUIT, "cohort": None}
    curve = sheet.result(
        "Per_recruit", _("Per recruit"), call, "A21", style.FIGURES, {1: "0.0", 5: "0%"}, words=words
    )
    to_figures(sheet, curve, 2, 4)
    title, words = _("Exploitation pattern"), {"all": _("Whole year")}
    pattern = sheet.result(
        "Exploitation", title, inputs.call("OCTO_EXPLOITATION"), "H21", "0.000", words=words
    )
    for i, chart in enumerate(curve_charts(curve)):
        sheet.chart(at="A5", size=(420, 300), offset=425 * i, **chart)
    series = [
        Series(pattern.head(c), pattern.column(c), kind="dash" if c > 1 else "line") for c in range(1, 6)
    ]
    titles = _("Age"), _("mean F per period")
    sheet.chart("line", title, pattern.column(0), series, "A5", *titles, size=(420, 300), offset=850)
    return curve


def gain_sheets(book: Book, inputs: Inputs) -> Ref:
    """The gain from each rule, as a table like Jouffre's and as a list, which is returned."""
    note = _(
        "Under the one hypothesis on Settings. Green gains and red loses. In each block, ► and the boxed cell mark "
        "the best rule."
    )
    table = book.sheet(
        _("Gain table"), _("Gain or loss by closure and minimum size (%)"), note, portrait=True
    )
    note = _("Under the one hypothesis on Settings. By year, then pooled as a ratio of sums.")
    sheet = book.sheet(_("Gain list"), _("Gain or loss from each rule (%)"), note)
    sheet.keep_header()
    gains = sheet.result(
        "GainLoss", _("Gain list"), inputs.call("OCTO_GAIN_LOSS", scenarios=inputs.scenarios), None, PERCENT,
        wide=True, colours=(4, style.GAIN), spare=(SPARE_RULES, 0), **by_rule(inputs, {"all": _("All years")}),
    )  # fmt: skip
    words = {"min. weight {weight:g}": InUnit(_("Min. weight"), inputs.units["weight_unit"], " *")}
    table.result(
        "Gain_table", _("Gain table"), Call.of("OCTO_GAIN_TABLE", gains), "A5", PERCENT,
        wide=True, colours=(3, style.GAIN), header_rows=2, words=words, spare=(44, 4),
    )  # fmt: skip
    body = Area(table.name, 6, 0, 5000, 204)
    best = '=AND($C7<>"",ISNUMBER(D7),D7=MAX($D7:$GW7))'
    table.highlight(replace(body, left=3), best, {"bold": True, "border": 1})
    table.highlight(body, '=AND($A7<>"",A$5<>"")', {"top": 1})
    table.keep_header(2)
    for one in (table, sheet):
        name_measure(one, inputs)
    return gains


def name_measure(sheet: Sheet, inputs: Inputs) -> None:
    """Say above a table of gains whether they are in yield or in value."""
    sheet.caption(f'={quoted(sheet.book.say(_("Gains are in")))}&" "&{inputs.measure.name}')


def sensitivity_sheet(book: Book, inputs: Inputs) -> None:
    note = _("Each value of M has its own VPA and projection.")
    sheet = book.sheet(_("M sensitivity"), _("Gain or loss at other values of M (%)"), note)
    call = inputs.call("OCTO_M_SENSITIVITY", scenarios=inputs.chosen, usual_m=inputs.m)
    shown = by_rule(inputs, {"all": _("All years")}, {4: "General"})
    sheet.result(
        "M_sensitivity", _("M sensitivity"), call, None, PERCENT,
        wide=True, colours=(5, style.GAIN), spare=(3 * inputs.spare_chosen, 0), **shown,
    )  # fmt: skip
    name_measure(sheet, inputs)


def projection_sheet(book: Book, inputs: Inputs) -> None:
    note = _("Rule 0 is the baseline. The others are the rules to project, in their order on Scenarios.")
    sheet = book.sheet(_("Projection"), _("Projected yield, value and biomass"), note, portrait=True)
    sheet.keep_header()
    call = inputs.call("OCTO_PROJECT", scenarios=inputs.chosen)
    words = {"scenario": _("Rule"), "value": _("Value (currency of the prices)")}
    sheet.result(
        "Projection", _("Projection"), call, None, TONNES, words=words, spare=(12 * inputs.spare_chosen, 0)
    )
