"""The production template's sheets of results."""

from collections.abc import Mapping
from typing import Any

from octocalc.messages import _
from octocalc.methods.production.template import words
from octocalc.registry import lookup
from octocalc.sheets import style
from octocalc.sheets.book import Book
from octocalc.sheets.pages import FIGURES, summary_page, to_figures
from octocalc.sheets.plots import Series
from octocalc.sheets.refs import Call, Ref, quoted
from octocalc.sheets.sheet import Sheet
from octocalc.tables.references import Area

_P = "[<0.001]0.0E+00;0.000"
_FROM_ZERO = {"min": 0}


def glm_sheets(book: Book, logbook: Ref, model: Mapping[str, Ref], area: Ref, level: Ref) -> Ref:
    """The GLM's sheets, which stay empty without a logbook. Returns the index of every area."""

    def glm(function: str, **more: Any) -> Call:
        known = {argument.name for argument in lookup(function).arguments}
        settings = {name: ref for name, ref in model.items() if name in known}
        return Call.of(function, logbook, **settings, **more, allow_empty=True)

    note = _("Each term's share is what it explains after those above it. Empty if there is no logbook.")
    sheet = book.sheet(_("GLM"), _("The GLM of catch rates, and its deviance table"), note)
    formats: dict[str | int, str] = {1: "#,##0", 2: "0", 3: "0.0", 4: "0.000"}
    sheet.result("GLM_summary", _("GLM"), glm("OCTO_CPUE_SUMMARY"), "K5", "#,##0.0", formats, words=words.GLM)
    formats = {1: "0", 3: "#,##0", 7: _P}
    sheet.result(
        "Deviance", _("Deviance table"), glm("OCTO_CPUE_DEVIANCE"), "A5", "#,##0.00", formats, words=words.GLM
    )
    sheet.widths[9] = 2

    note = _(
        "The index is the catch rate of an average month and vessel. "
        "On the left, the area chosen in Settings. On the right, every area."
    )
    sheet = book.sheet(_("Index"), _("Index of abundance"), note)
    formats = {"cv": "0.00", "rows": "#,##0", "share_positive": "0%", -1: "General"}
    call = glm("OCTO_CPUE_INDEX", area=area, level=level)
    own = sheet.result("Area_index", _("Index of the area"), call, "A21", FIGURES, formats, words=words.GLM)
    call = glm("OCTO_CPUE_INDEX", level=level)
    every = sheet.result(
        "Abundance_index", _("Index of abundance"), call, "L21", FIGURES, formats, words=words.GLM
    )
    to_figures(sheet, own, 1, 3)
    to_figures(sheet, every, 1, 3)
    series = [
        Series(_("Index"), own.column("index")),
        Series(_("Interval"), own.column("lower"), kind="dash", colour=6),
        Series(_("Interval"), own.column("upper"), kind="dash", colour=6, listed=False),
        Series(_("Raw mean"), own.column("nominal"), kind="points", colour=1),
    ]
    titles = _("Year"), _("catch per unit of effort")
    sheet.chart(
        "line",
        _("Index of the area"),
        own.column(0),
        series,
        "A5",
        *titles,
        size=(680, 300),
        y_axis=_FROM_ZERO,
    )

    note = _(
        "If the model suits, the points follow the line on the left, and make level bands in the other two. "
        "For a delta model, these are the rows with a catch. At most 500 are shown."
    )
    sheet = book.sheet(_("Residuals"), _("Residuals of the GLM"), note)
    found = sheet.result(
        "GLM_residuals",
        _("Residuals"),
        glm("OCTO_CPUE_RESIDUALS", points=500),
        "A22",
        "0.00",
        words=words.GLM,
    )
    dots = Series(_("Residuals"), found.column(1))
    normal = Series(_("Normal distribution"), found.column(0), kind="line")
    plots = (
        (_("Against a normal distribution"), 0, [dots, normal], _("Normal quantile")),
        (_("Against the fitted value"), 2, [dots], _("Fitted value, on the log scale")),
        (_("By year"), 3, [dots], _("Year")),
    )
    for i, (title, x, series, x_title) in enumerate(plots):
        where: dict[str, Any] = {"size": (380, 320), "offset": 385 * i, "x_axis": {"crossing": "min"}}
        sheet.chart("scatter", title, found.column(x), series, "A5", x_title, _("residual"), **where)
    sheet.xlsx.print_area("A1:R21")

    note = _("Against each factor's first level, on the log scale, or the logit scale for the binomial part.")
    sheet = book.sheet(_("Coefficients"), _("Coefficients of the GLM"), note, portrait=True)
    sheet.result(
        "Coefficients",
        _("Coefficients"),
        glm("OCTO_CPUE_COEFFICIENTS"),
        "A5",
        "0.000",
        {1: "General", 5: _P},
        words=words.GLM,
    )
    return every


def comparison_sheet(book: Book, data: Ref, choices: Mapping[str, Ref]) -> None:
    note = _(
        "Prefer a low AICc and a high R² for a year left out. An AICc within 2 of the "
        "lowest is as good. Equilibrium and dynamic models are ranked apart."
    )
    sheet = book.sheet(_("Models"), _("Every model side by side"), note)
    formats: dict[str | int, str] = {
        0: "General",
        2: "0",
        4: "0.0",
        5: "0.0",
        **dict.fromkeys(range(8, 12), FIGURES),
    }
    call = Call.of("OCTO_PRODUCTION_COMPARE", data, **choices)
    table = sheet.result("Comparison", _("Models"), call, "A5", "0.00", formats, words=words.COMPARISON)
    sheet.widen(12, 50)
    sheet.highlight(table.area.sized(5000, 6), "=AND(ISNUMBER($F5),$F5<2,$D5>0)", style.GOOD)
    to_figures(sheet, table, 8, 11)


def projection_sheet(book: Book, case: Mapping[str, Ref], scenarios: Ref, years: Ref, level: Ref) -> None:
    note = _(
        "Empty unless a dynamic model is chosen on Settings. Over 100%, B / B0.1 is a stock above its target, and "
        "F / FSY a stock that will fall. The limits leave out good and bad years to come."
    )
    sheet = book.sheet(_("Projection"), _("The years to come, in each scenario"), note)
    dynamic = {
        name: ref for name, ref in case.items() if name not in ("average_years", "averaging", "index_cv")
    }
    call = Call.of(
        "OCTO_PRODUCTION_PROJECT", **dynamic, scenarios=scenarios, years=years, level=level, allow_empty=True
    )
    formats: dict[str | int, str] = {0: "General", **dict.fromkeys(range(5, 10), "0%")}
    table = sheet.result(
        "Projection", _("Projection"), call, "A5", FIGURES, formats, words=words.PROJECTION, spare=(60, 0)
    )
    sheet.widen(0, 30)
    to_figures(sheet, table, 2, 4)


def stock_sheets(summary: Sheet, detail: Sheet, suffix: str, case: Mapping[str, Ref], level: Ref) -> Ref:
    """One area's fit, and its page with the charts of Thiaw et al. (2008). Returns its estimates."""

    def label(what: str) -> str:
        return _("{cell}: {problem}", cell=detail.name, problem=what)

    call = Call.of("OCTO_PRODUCTION_FIT", **case, level=level)
    estimates = detail.result(
        f"Estimates{suffix}", label(_("Estimates")), call, "A5", FIGURES, words=words.ESTIMATES
    )
    detail.widen(0, 38)
    detail.widen(1, 14)
    call = Call.of("OCTO_PRODUCTION_SERIES", **case)
    years = detail.result(
        f"Fitted{suffix}",
        label(_("By year")),
        call,
        "L5",
        FIGURES,
        {"residual": "0.000"},
        wide=True,
        words=words.YEARS,
    )
    call = Call.of("OCTO_PRODUCTION_CURVES", **case)
    curves = detail.result(f"Curves{suffix}", label(_("Curves")), call, "D5", FIGURES, words=words.YEARS)
    last_year = f"=$A6={quoted(detail.book.say(_('Last year')))}"
    detail.highlight(Area(detail.name, 5, 1, 60, 1), last_year, {"num_format": "0"}, stop=True)
    for result, first, last in ((estimates, 1, 1), (years, 1, 6), (years, 8, 8), (curves, 0, 6)):
        to_figures(detail, result, first, last)
    detail.widths[2] = detail.widths[10] = 2
    detail.xlsx.fit_to_pages(1, 1)

    summary.put(4, 0, _("Area and model"), style.HEADING)
    area, model = case["area"].name, case["model"].name
    summary.formula(
        4, 1, f'=IF({area}="auto","",{area}&", ")&SUBSTITUTE({model},"_"," ")', style.HEADING | {"indent": 1}
    )
    summary.skip()
    headlines = Call.of("OCTO_PRODUCTION_HEADLINES", estimates)
    summary_page(summary, f"Headlines{suffix}", headlines, _stock_charts(years, curves))
    return estimates


def _stock_charts(years: Ref, curves: Ref) -> list[dict[str, Any]]:
    def by_year(kind: str, title: str, *series: Series, **more: Any) -> dict[str, Any]:
        return {
            "kind": kind,
            "title": title,
            "x": years.column(0),
            "series": series,
            "x_title": _("Year"),
            **more,
        }

    def against_effort(title: str, observed: str, first: int, y_title: str) -> dict[str, Any]:
        series = [
            Series(_("Low environment"), curves.column(first), kind="dash", colour=2),
            Series(_("High environment"), curves.column(first + 2), kind="dash", colour=3),
            Series(_("Mean environment"), curves.column(first + 1), kind="line", colour=1),
            Series(_("Observed"), years.column(observed), years.column("effort"), colour=0),
        ]
        axes = {"x_title": _("Effort"), "y_title": y_title, "x_axis": _FROM_ZERO, "y_axis": _FROM_ZERO}
        return {"kind": "scatter", "title": title, "x": curves.column(0), "series": series, **axes}

    fitted = (
        Series(_("Observed"), years.column("index"), kind="points"),
        Series(_("Chosen model"), years.column("predicted")),
        Series(_("Fox, with no environment"), years.column("fox_predicted"), kind="dash", colour=6),
    )
    fishing = (
        Series(_("Catch"), years.column("catch")),
        Series(_("Effort"), years.column("effort"), kind="line", second_axis=True),
    )
    return [
        against_effort(_("Catch at equilibrium"), "catch", 4, _("Catch")),
        against_effort(_("Index at equilibrium"), "index", 1, _("Index")),
        by_year("line", _("Index, observed and predicted"), *fitted, y_title=_("Index"), y_axis=_FROM_ZERO),
        by_year("column", _("Residuals"), Series(_("Residuals"), years.column("residual"))),
        by_year(
            "column",
            _("Catch and effort"),
            *fishing,
            y_title=_("Catch"),
            y2_title=_("Effort"),
            y_axis=_FROM_ZERO,
        ),
        by_year("line", _("Environment"), Series(_("Environment"), years.column("environment"), colour=2)),
    ]
