"""The Senegal example's sheets on recruitment and the environment (Thiaw et al. 2011, Tables 2 and 4)."""

from octocalc.messages import _
from octocalc.methods.assessment.template.words import TONNES
from octocalc.methods.datasets import load, records
from octocalc.sheets import style
from octocalc.sheets.book import Book
from octocalc.sheets.plots import Series
from octocalc.sheets.refs import Call, Ref, quoted
from octocalc.sheets.sheet import Sheet
from octocalc.sheets.words import Words
from octocalc.tables.grid import Table

_R2 = "0.000"
_INDICES = {
    "cui_year": _("Upwelling, whole year"),
    "cui_feb_apr": _("Upwelling, February to April"),
    "cui_above_3_5": _("Upwelling above 3.5"),
    "sst_year": _("Temperature, whole year"),
    "sst_mar_may": _("Temperature, March to May"),
    "sst_mar_apr": _("Temperature, March to April"),
}
_CORRELATIONS: Words = {
    "lag": _("Lag (years)"),
    "r": "r",
    "r2": "r²",
    "p": "P",
    "n": _("Years"),
    "p_holm": _("P, allowing for the indices tried"),
    "r_without": _("r, with years left out"),
    "r2_without": _("r², with years left out"),
    "p_without": _("P, with years left out"),
    "n_without": _("Years kept"),
}
_LINE: Words = {
    "recruits": _("Recruits (thousands)"),
    "low_95": _("Lower limit"),
    "high_95": _("Upper limit"),
    "fitted_without": _("Without the years left out"),
}


def add(book: Book, stock: Ref) -> None:
    """`stock` is the result that holds each year's recruits."""
    yearly = _indices(book)
    note = _(
        "The VPA's recruits against each index. With few years and several indices, one is often significant by "
        "chance: one P allows for the number tried. A correlation is not a cause."
    )
    sheet = book.sheet(_("Recruitment"), _("Recruitment and the environment"), note)
    years = _("Such as 1999; 2002, or none.")
    without = sheet.setting("Without_years", _("Years to leave out"), "1999", years, number_format="@")
    scales = (_("natural"), _("log"))
    scale = sheet.setting("Recruit_scale", _("Scale of the recruits"), scales[0], "", scales)
    lag = sheet.setting("Recruit_lag", _("Lag (years)"), 0, _("The index comes first."), limits=(0, 20))
    index = sheet.setting("Charted_index", _("Index to chart"), "auto", _("auto: the closest."))
    shared = {"without": without, "scale": scale, "no_fit": "warn"}

    call = Call.of("OCTO_RECRUIT_CORRELATION", stock, yearly, lag, **shared)
    formats: dict[str | int, str] = {1: "0", 5: "0", 7: "#,##0.0", 8: "#,##0.00", 12: "0"}
    correlations = sheet.result(
        "Correlations", _("Recruitment and the environment"), call, "A38", _R2, formats, words=_CORRELATIONS
    )

    note = _(
        "The points and lines of the chart on Recruitment. The limits are for one new year. "
        "A straight line can give negative recruits: the log scale cannot."
    )
    work = book.sheet(_("Recruitment line"), _("Recruits against one index"), note, hidden=True)
    call = Call.of("OCTO_RECRUIT_REGRESSION", stock, yearly, index, lag, **shared)
    line = work.result(
        "Recruit_line", _("Recruits against one index"), call, "A5", TONNES, {1: "0.00"}, words=_LINE
    )
    sheet.warns_of(line)
    _chart(sheet, line)
    _paper(sheet, correlations)
    sheet.heading(_("Every index"), "A37")
    sheet.xlsx.fit_to_pages(1, 1)


def _indices(book: Book) -> Ref:
    note = _(
        "Table 2 of Thiaw et al. (2011): coastal upwelling index (m³/s/m) and sea surface temperature (°C). "
        "The paper prints yearly values only. To use your own, give a row a month, and list the means that you want "
        "under Indices: months such as Feb-Apr, and a threshold under 'above'."
    )
    sheet = book.sheet(_("Environment"), _("Environmental series"), note, inputs=True)
    sheet.heading(_("Indices (optional)"), "A5")
    header = [[_("variable"), _("months"), _("above"), _("name")]]
    wanted = sheet.table("Environment_indices", _("environmental indices"), header, "A6", spare=10, text=[1])
    sheet.heading(_("Series"), "F5")
    _header, *rows = load("thiaw2011_table2_environment")
    table: Table = [[_("year"), _("month"), *_INDICES.values()], *([row[0], None, *row[1:]] for row in rows)]
    formats = dict.fromkeys(range(2, len(table[0])), "0.00")
    series = sheet.table("Environment", _("Environmental series"), table, "F6", alone=True, formats=formats)
    sheet.widths[4] = 2

    note = _("A season that crosses the new year belongs to the year in which it ends.")
    means = book.sheet(_("Yearly indices"), _("Yearly means of the environment"), note, hidden=True)
    call = Call.of("OCTO_ENVIRONMENT_MEANS", series, indices=wanted)
    return means.result("Yearly_indices", _("Yearly indices"), call, None, "0.00", wide=True)


def _chart(sheet: Sheet, line: Ref) -> None:
    series = [
        Series(_("Recruits"), line.column(2)),
        Series(_("All years"), line.column(3), kind="line", colour=1),
        Series(_("Without the years left out"), line.column(6), kind="dash", colour=2),
    ]
    title, axis = _("Recruits against one index"), {"num_format": TONNES, "min": 0}
    sheet.chart(
        "scatter",
        title,
        line.column(1),
        series,
        "A10",
        line.head(1),
        _("thousands"),
        size=(720, 320),
        y_axis=axis,
    )


def _paper(sheet: Sheet, correlations: Ref) -> None:
    rows: Table = [[_("index"), _("r²: paper"), _("ours"), _("r² without 1999: paper"), _("ours")]]
    for row in records("thiaw2011_table4_correlations"):
        name = sheet.book.say(_INDICES[row["index"]])
        ours = [f'=IFERROR({correlations.lookup(quoted(name), c)},"")' for c in (3, 10)]
        rows.append([name, row["r2"], ours[0], row["r2_without_1999"], ours[1]])
    sheet.heading(_("Thiaw et al. (2011), Table 4"), "A27")
    note = _("Ours use our VPA's recruits.")
    sheet.paragraph(note, "A28", style.NOTE)
    sheet.constants(rows, "A29", ["General", *[_R2] * 4])
