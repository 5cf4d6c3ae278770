"""The policy template's sheets of results."""

from dataclasses import replace

from octocalc.messages import _, joined
from octocalc.methods.policy.inputs.parameters import GROUPS
from octocalc.methods.policy.template.inputs import Inputs
from octocalc.sheets import style
from octocalc.sheets.book import Book
from octocalc.sheets.plots import Series
from octocalc.sheets.refs import Call, Ref, quoted
from octocalc.sheets.sheet import Sheet
from octocalc.tables.references import Area

RATIO = "0.000"
_RULE: dict[str | int, str] = {0: "0", 2: "0.0##"}
_MEASURES = {"value": _("Value"), "yield": _("Yield"), "ssb": _("Spawners")}
_PER_POLICY = 11  # columns of OCTO_POLICY_CURVES


def result_sheets(book: Book, summary: Sheet, inputs: Inputs) -> None:
    results, beside = _results(book, inputs)
    for measure, name in _MEASURES.items():
        _table(book, results, measure, name)
    _best_f(book, inputs)
    curves = _curves(book, inputs)
    _stock(book, inputs)
    _calibration(book, inputs)

    summary.xlsx.fit_to_pages(1, 1)
    summary.widen(0, 28)
    summary.widen(1, 98)
    _timing(summary, "Timing")
    call = Call.of("OCTO_POLICY_HEADLINES", results, beside)
    top = summary.result("Headlines", summary.name, call, "A5", fixed=True).area.bottom + 3
    note = _("A to D are the policies to draw, in their order on Policies. Their ranges are on Curves.")
    summary.paragraph(note, f"A{top}", style.NOTE)
    for q, name in enumerate(_MEASURES.values()):
        series = [Series(chr(65 + i), curves.column(1 + i * _PER_POLICY + q), kind="line") for i in range(4)]
        _against_f(summary, name, curves, series, f"A{top + 2 + 16 * (q // 2)}", (440, 310), 445 * (q % 2))


def _timing(sheet: Sheet, setting: str, column: int = 0) -> None:
    """Say above a result which timing it has, so that a printed page stands alone."""
    label = sheet.book.say(_("{cell}: {problem}", cell=_("Timing"), problem=""))
    sheet.formula(3, column, f"={quoted(label)}&{setting}", {"bold": True, "font_color": style.GREY})


def _against_f(
    sheet: Sheet, title: str, curves: Ref, series: list[Series], at: str, size: tuple[int, int], offset: int
) -> None:
    axes = _("F per month"), _("reference = 1")
    sheet.chart(
        "scatter", title, curves.column(0), series, at, *axes, size=size, offset=offset,
        x_axis={"min": 0}, y_axis={"min": 0},
    )  # fmt: skip


def _results(book: Book, inputs: Inputs) -> tuple[Ref, Ref]:
    note = _(
        "Means, with the reference as 1. low and high bound 95% of the ratios within a draw; mc_error is the "
        "Monte Carlo standard error; p_better is the probability of beating the reference. "
        "On the right, the same policies with the other timing."
    )
    sheet = book.sheet(_("Results"), _("Every policy at every F"), note)
    given = {**inputs.case, "policies": inputs.other["policies"], "f_values": inputs.other["f_values"]}
    formats = _RULE | dict.fromkeys((9, 13, 17), "0%")
    results = sheet.result(
        "PolicyResults", _("Results"), Call.of("OCTO_POLICY", **given), "A5", RATIO, formats
    )
    call = Call.of("OCTO_POLICY", **given | {"timing": inputs.other["beside"]}, interval="none")
    beside = sheet.result(
        "PolicyResults_beside", _("Results with the other timing"), call, "U5", RATIO, _RULE
    )
    _timing(sheet, "Timing")
    _timing(sheet, "Timing_beside", 20)
    sheet.widths[19] = 2
    sheet.xlsx.freeze_panes(5, 3)
    sheet.xlsx.repeat_rows(4)
    return results, beside


def _table(book: Book, results: Ref, measure: str, name: str) -> None:
    note = _(
        "The reference is 1. Green is at least as much as the reference; bold is the highest of its row."
    )
    sheet = book.sheet(name, _("{name}, by policy and F", name=name), note, portrait=True)
    call = Call.of("OCTO_POLICY_TABLE", results, measure)
    sheet.result(f"Table_{measure}", sheet.title, call, "A5", RATIO, {1: "0"}, wide=True)
    body, row = Area(sheet.name, 5, 3, 5000, 200), "MAX($D6:$GS6)"
    # LibreOffice applies only the first rule that holds.
    sheet.highlight(body, f"=AND(ISNUMBER(D6),D6>=0.9995,D6={row})", style.GOOD | {"bold": True}, stop=True)
    sheet.highlight(body, "=AND(ISNUMBER(D6),D6>=0.9995)", style.GOOD, stop=True)
    sheet.highlight(body, f"=AND(ISNUMBER(D6),D6={row})", {"bold": True})
    _timing(sheet, "Timing")
    sheet.xlsx.repeat_rows(4)


def _best_f(book: Book, inputs: Inputs) -> None:
    note = _(
        "The F that gives each policy the most of the measure chosen in Settings, and what it gives there."
    )
    sheet = book.sheet(_("Best F"), _("The best F for each policy"), note, portrait=True)
    other = inputs.other
    call = Call.of("OCTO_POLICY_BEST_F", **inputs.case, policies=other["policies"], measure=other["measure"])
    sheet.result("Best_F", _("Best F"), call, "A5", RATIO, {0: "0", 8: "0%"})
    sheet.widen(9, 24)
    _timing(sheet, "Timing")
    sheet.xlsx.repeat_rows(4)


def _curves(book: Book, inputs: Inputs) -> Ref:
    note = _(
        "As the paper's Figure 7, for the policies to draw. Dashes bound 95% of outcomes, against the reference's mean. "
        "The point is the highest value among the F drawn."
    )
    charts = book.sheet(_("Curves"), _("Value, yield and spawners against F"), note, portrait=True)
    charts.xlsx.fit_to_pages(1, 1)
    _timing(charts, "Timing")
    sheet = book.sheet(_("Curve data"), _("The numbers behind the curves"), _("The reference's mean is 1."))
    other = inputs.other
    call = Call.of("OCTO_POLICY_CURVES", **inputs.case, policies=other["drawn"], f_max=other["f_max"])
    curves = sheet.result("Curves", _("Curves"), call, "A5", RATIO, wide=True)
    for i in range(4):
        first = 1 + i * _PER_POLICY
        for q, name in enumerate(_MEASURES.values()):
            low = Series(_("Lower limit"), curves.column(first + 3 + 2 * q), kind="dash", colour=6)
            series = [
                Series(_("Mean"), curves.column(first + q), kind="line", colour=i),
                low,
                replace(low, name=_("Upper limit"), y=curves.column(first + 4 + 2 * q)),
            ]
            if q == 0:
                peak = curves.column(first + 10), curves.column(first + 9)
                series.append(Series(_("Highest"), *peak, kind="points", colour=i))
            title = joined([chr(65 + i), name], ". ")
            _against_f(charts, title, curves, series, f"A{5 + 15 * i}", (350, 290), 355 * q)
    return curves


def _stock(book: Book, inputs: Inputs) -> None:
    parameters = inputs.case["parameters"]
    note = _("The index expected in a new year, with its 95% interval, after the series on Upwelling.")
    sheet = book.sheet(_("Posterior"), _("Upwelling, and so hatching, by month"), note, portrait=True)
    call = Call.of("OCTO_POLICY_UPWELLING", parameters, inputs.case["upwelling"])
    found = sheet.result("Posterior", _("Posterior"), call, "A21", RATIO, {1: "0"}, fixed=True)
    series = [
        Series(_("Mean"), found.column("expected")),
        Series(_("Lower limit"), found.column("low"), kind="dash", colour=6),
        Series(_("Upper limit"), found.column("high"), kind="dash", colour=6),
    ]
    sheet.chart("line", _("Upwelling"), found.column(0), series, "A5", _("Month"), y_axis={"min": 0})

    note = _(
        "On the central growth curve of each sex and hatching season. Ages are months, and weights grams."
    )
    sheet = book.sheet(_("Growth"), _("Weight and maturity at age"), note)
    call = Call.of("OCTO_POLICY_GROWTH", parameters)
    found = sheet.result("Growth_at_age", _("Growth"), call, "A21", "#,##0", dict.fromkeys(range(5, 9), "0%"))
    for i, (title, code) in enumerate(((_("Weight"), "#,##0"), (_("Maturity"), "0%"))):
        series = [Series(name, found.column(1 + 4 * i + k)) for k, name in enumerate(GROUPS.values())]
        sheet.chart(
            "line", title, found.column(0), series, "A5", _("Age"), size=(480, 310), offset=485 * i,
            y_axis={"num_format": code},
        )  # fmt: skip
    sheet.xlsx.fit_to_pages(1, 1)


def _calibration(book: Book, inputs: Inputs) -> None:
    note = _(
        "Nothing else in the workbook uses these values until you copy them, as values, to the inputs. "
        "They fit the figures, and are not measurements."
    )
    sheet = book.sheet(_("Calibration"), _("Calibrated inputs"), note, portrait=True)
    given = {**inputs.case, "draws": None} | {
        name: inputs.other[name] for name in ("unknowns", "targets", "steps")
    }
    sheet.result("Calibrated", _("Calibration"), Call.of("OCTO_POLICY_CALIBRATE", **given), "A5", "0.00000")
    for column, width in enumerate((36, 16, 16, 18)):
        sheet.widen(column, width)
