"""The stock template's own results: the fleets, the status, and the one-page summary."""

from octocalc.messages import _
from octocalc.methods.advice.template import results as advice
from octocalc.methods.advice.template.charts import Place, chart_points, chart_sheet, kobe_plot
from octocalc.methods.advice.template.results import Chain
from octocalc.methods.assessment.template.inputs import SPARE_RULES
from octocalc.methods.assessment.template.words import PERCENT, RATE, TONNES
from octocalc.sheets import style
from octocalc.sheets.book import Book
from octocalc.sheets.pages import findings
from octocalc.sheets.plots import Series
from octocalc.sheets.refs import Call, Ref, quoted
from octocalc.sheets.sheet import Sheet
from octocalc.sheets.words import InUnit, Words

_FLEETS = 3  # for which a new rule has room
_LINES = {1: 2, 10: 3, 12: 4}  # by row of the summary: other stocks' sentences are longer
_WIDTHS = {"rule": 76, "fleet": 18, "value": 19, "value_change": 19}  # a year's value in CFA francs is long
_RULED = {"bottom": 1, "bottom_color": "#BFBFBF"}
_NAMED = 6  # fleets for which the summary of a user's stock has lines
_CHANGE = "+#,##0;-#,##0;0"
_BY_FLEET: Words = {
    "all": _("All fleets"),
    "yield_t": _("Baseline catch (t a year)"),
    "yield_change_t": _("Change (t a year)"),
    "yield_gain_percent": _("Gain in weight (%)"),
    "yield_low": _("Lower limit (%)"),
    "yield_high": _("Upper limit (%)"),
    "p_loss": _("Chance of a loss"),
    "value": _("Baseline value (a year)"),
    "value_change": _("Change in value"),
    "value_gain_percent": _("Gain in value (%)"),
    "value_low": _("Lower limit (%)"),
    "value_high": _("Upper limit (%)"),
}
_FORMATS = {
    "yield_t": TONNES,
    "yield_change_t": _CHANGE,
    "p_loss": "0%",
    "value": TONNES,
    "value_change": _CHANGE,
}


def _by_fleet(sheet: Sheet, name: str, label: str, call: Call, spare: int = 0) -> Ref:
    shown = sheet.result(name, label, call, None, PERCENT, _FORMATS, words=_BY_FLEET, spare=(spare, 0))
    for header in ("yield_gain_percent", "value_gain_percent"):
        top = shown.column(header)
        sheet.xlsx.conditional_format(top.top, top.left, top.top + 5000, top.left, dict(style.GAIN))
    body = shown.column(0).sized(5000, shown.area.width)
    sheet.highlight(body, f"=$B{body.top + 1}={quoted(sheet.book.say(_('All fleets')))}", _RULED)
    for header, width in _WIDTHS.items():
        sheet.widen(shown.index(header), width)
    return shown


def fleet_sheets(book: Book, chain: Chain, rules: Ref) -> Ref:
    """Who gains from the user's rules, and from the first of `rules`, which is returned."""
    sheet = book.find(_("Recommended rules"))
    sheet.heading(_("Who gains and loses from the first rule"))
    call = chain.call("OCTO_GAIN_BY_FLEET", scenarios=rules, count=1)
    best = _by_fleet(sheet, "Recommended_by_fleet", _("Who gains and loses"), call)

    note = _(
        "The rules on Scenarios, across the hypotheses and the errors on Settings. What one fleet spares is shared "
        "among them all. Value needs prices, and is in their currency."
    )
    sheet = book.sheet(_("Your rules"), _("Who gains and loses from your rules"), note)
    sheet.keep_header()
    call = chain.call("OCTO_GAIN_BY_FLEET", scenarios=chain.inputs.scenarios)
    _by_fleet(sheet, "Gain_by_fleet", sheet.name, call, SPARE_RULES * (_FLEETS + 1))

    note = _("Mean F per period, under the one hypothesis on Settings.")
    sheet = book.sheet(_("Partial F"), _("Each fleet's part of the fishing mortality"), note, portrait=True)
    call = chain.call("OCTO_PARTIAL_F")
    sheet.result("Partial_F", sheet.name, call, None, RATE, wide=True, words={"all": _("All fleets")})
    return best


def status_sheets(book: Book, chain: Chain) -> tuple[Ref, Ref]:
    """The stock by year, and the Kobe table."""
    sheets = advice.create_sheets(book, only=["stock", "status"])
    kobe, sheet = advice.status_sheet(sheets["status"], chain), sheets["stock"]
    stock = advice.stock_sheet(sheet, chain, "A41")
    advice.show_reference_points(sheet, book.results["Reference_intervals"].ref, "A32")
    sheet.warns_of(kobe, chain.f, chain.n)
    return stock, kobe


def name_basis(book: Book, basis: Ref) -> None:
    """Say above the tonnes on each sheet whether they are gutted or whole."""
    for name, column in (
        (_("Stock intervals"), 0),
        (_("Recommended rules"), 1),
        (_("Your rules"), 0),
        (_("Stock by year"), 0),
        (_("Stock by period"), 0),
    ):
        book.find(name).caption(f'=IFERROR(INDEX({basis.name},1,1)&"","")', column)


def summary_page(sheet: Sheet, headlines: Call, measure: Ref) -> None:
    """The sentences, under the stock's name."""
    book = sheet.book
    unnamed = quoted(book.say(_("Name the stock on Settings")))
    more = "".join(f'&IF({name}="","","  ·  "&{name})' for name in ("Author", "Advice_date"))
    sheet.formula(
        3, 0, f'=IF(Stock_name="",{unnamed},Stock_name){more}', style.HEADING | {"valign": "vcenter"}
    )
    sheet.xlsx.set_row(3, 26)
    found = findings(sheet, "Headlines", headlines, {"Gain": InUnit(_("Gain"), measure)})
    top = found.area.top
    sheet.highlight(found.column(0).sized(1, 2), "=TRUE", style.NOTED | {"bold": True})
    sheet.highlight(found.column(0).sized(found.area.height - 1, 2), "=TRUE", _RULED)
    for row, lines in (_LINES | ({} if book.example else {3: _NAMED + 1})).items():
        sheet.make_room(top + row, 1, "\n" * (lines - 1))


def summary_charts(book: Book, sheet: Sheet, stock: Ref, kobe: Ref, fleets: Ref) -> None:
    size, top = (550, 380), sheet.next_row + 2
    points = chart_points(chart_sheet(book), kobe, None, None)
    kobe_plot(Place(book.find(_("Kobe plot")), "A5", (620, 385)), kobe, points)
    kobe_plot(Place(sheet, f"A{top}", size), kobe, points)
    gains = [Series(_("Estimate"), fleets.column("yield_gain_percent"))]
    gains += [
        Series(_("Interval"), fleets.column(end), None, "points", 1, listed=end == "yield_low")
        for end in ("yield_low", "yield_high")
    ]
    title = _("Who gains and loses")
    sheet.chart(
        "column",
        title,
        fleets.column("fleet"),
        gains,
        f"A{top}",
        "",
        _("Gain in weight (%)"),
        size=(365, size[1]),
        offset=555,
        signed=True,
    )
    charts = advice.stock_charts(stock)
    for i, chart in enumerate((charts[2], charts[3])):
        sheet.chart(at=f"A{top + 20}", size=(457, 230), offset=463 * i, **chart)
