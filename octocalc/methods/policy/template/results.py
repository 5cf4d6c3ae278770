"""The policy template's sheets of results."""

from dataclasses import replace

from octocalc.messages import _, joined
from octocalc.methods.policy.functions.calibration import STATUS
from octocalc.methods.policy.inputs.parameters import GROUPS, PARAMETERS
from octocalc.methods.policy.template.inputs import SPARE_POLICIES, Inputs
from octocalc.sheets import style
from octocalc.sheets.book import Book
from octocalc.sheets.pages import findings
from octocalc.sheets.plots import Series
from octocalc.sheets.refs import Call, Ref, quoted
from octocalc.sheets.sheet import Sheet
from octocalc.sheets.words import Words, spelled
from octocalc.tables.references import Area

RATIO = "0.000"
_SHARE = '[>0.99]">99%";0%'  # draws never prove that a thing is certain
_RULE: dict[str | int, str] = {0: "0", 2: "0.0##"}
_MEASURES = {"value": _("Value"), "yield": _("Yield"), "ssb": _("Spawners")}
_PARTS = {
    _("low"): _("{what}, lower limit", what="*"),
    _("high"): _("{what}, upper limit", what="*"),
    _("mc_error"): _("{what}, Monte Carlo error", what="*"),
    _("p_better"): _("{what}, share of draws above the reference", what="*"),
}
WORDS: Words = {
    **_MEASURES,
    **{joined(["*", part], "_"): words for part, words in _PARTS.items()},
    "min_weight": _("Minimum weight (g)"),
    "f": _("F (per month)"),
}
_POSTERIOR: Words = {
    "observed_mean": _("Observed mean"),
    "log_mean": _("Mean of the logarithm"),
    "log_mean_sd": _("Its standard deviation"),
    "year_sd": _("Standard deviation between years"),
}
_PER_POLICY = 11  # columns of OCTO_POLICY_CURVES


def result_sheets(book: Book, summary: Sheet, inputs: Inputs) -> None:
    results, beside = _results(book, inputs)
    for measure, name in _MEASURES.items():
        _table(book, results, measure, name)
    _best_f(book, inputs)
    curves, rules = _curves(book, inputs)
    _stock(book, inputs)
    _calibration(book, inputs)

    _timing(summary, "Timing")
    call = Call.of(
        "OCTO_POLICY_HEADLINES",
        results,
        beside,
        parameters=inputs.case["parameters"],
        prices=inputs.case["prices"],
    )
    top = findings(summary, "Headlines", call).area.bottom + 3
    note = _("The policies to draw are listed on Policies. Their ranges are on Curves.")
    summary.paragraph(note, f"A{top}", style.NOTE)
    for q, name in enumerate(_MEASURES.values()):
        series = [
            Series(rule, curves.column(1 + i * _PER_POLICY + q), kind="line") for i, rule in enumerate(rules)
        ]
        _against_f(summary, name, curves, series, f"A{top + 2 + 16 * (q // 2)}", (440, 310), 445 * (q % 2))


def _timing(sheet: Sheet, setting: str, column: int = 0) -> None:
    label = sheet.book.say(_("{cell}: {problem}", cell=_("Timing"), problem=""))
    sheet.caption(f"={quoted(label)}&{setting}", column)


def _against_f(
    sheet: Sheet, title: str, curves: Ref, series: list[Series], at: str, size: tuple[int, int], offset: int
) -> None:
    axes = _("F per month"), _("reference = 1")
    sheet.chart(
        "scatter", title, curves.column(0), series, at, *axes, size=size, offset=offset,
        x_axis={"min": 0}, y_axis={"min": 0},
    )  # fmt: skip


def _room(inputs: Inputs, each: str = "") -> tuple[int, int]:
    """Spare rows for the policies that may be typed in the yellow rows, at each value of the setting `each`."""
    return SPARE_POLICIES * (len(inputs.other[each].rows[0]) if each else 1), 0


def _results(book: Book, inputs: Inputs) -> tuple[Ref, Ref]:
    note = _(
        "Means, with the reference as 1. The limits bound 95% of the ratios within a draw. The draws vary growth, "
        "mortality and upwelling, but not the model or its priors. On the right, the same policies with the other timing."
    )
    sheet = book.sheet(_("Results"), _("Every policy at every F"), note)
    given = {**inputs.case, "policies": inputs.other["policies"], "f_values": inputs.other["f_values"]}
    formats = _RULE | dict.fromkeys((9, 13, 17), _SHARE)
    results = sheet.result(
        "PolicyResults",
        _("Results"),
        Call.of("OCTO_POLICY", **given),
        "A5",
        RATIO,
        formats,
        words=WORDS,
        spare=_room(inputs, "f_values"),
    )
    call = Call.of("OCTO_POLICY", **given | {"timing": inputs.other["beside"]}, interval="none")
    beside = sheet.result(
        "PolicyResults_beside",
        _("Results with the other timing"),
        call,
        "U5",
        RATIO,
        _RULE,
        words=WORDS,
        spare=_room(inputs, "f_values"),
    )
    _timing(sheet, "Timing")
    _timing(sheet, "Timing_beside", 20)
    sheet.widths[19] = 2
    sheet.keep_header(1, 3)
    return results, beside


def _table(book: Book, results: Ref, measure: str, name: str) -> None:
    note = _(
        "The reference is 1. Green is at least as much as the reference; bold is the highest of its row."
    )
    sheet = book.sheet(name, _("{name}, by policy and F", name=name), note, portrait=True)
    call = Call.of("OCTO_POLICY_TABLE", results, measure)
    sheet.result(
        f"Table_{measure}",
        sheet.title,
        call,
        "A5",
        RATIO,
        {1: "0"},
        wide=True,
        words=WORDS,
        spare=(SPARE_POLICIES, 2),
    )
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
    sheet.result(
        "Best_F", _("Best F"), call, "A5", RATIO, {0: "0", 8: _SHARE}, words=WORDS, spare=_room(inputs)
    )
    sheet.widen(9, 24)
    _timing(sheet, "Timing")
    sheet.xlsx.repeat_rows(4)


def _curves(book: Book, inputs: Inputs) -> tuple[Ref, list[str]]:
    """The curves, and a formula for each policy's name."""
    note = _(
        "As the paper's Figure 7, for the policies to draw. Dashes bound 95% of outcomes, against the reference's mean. "
        "The point is the highest value among the F drawn."
    )
    charts = book.sheet(_("Curves"), _("Value, yield and spawners against F"), note, portrait=True)
    charts.xlsx.fit_to_pages(1, 1)
    _timing(charts, "Timing")
    call = Call.of(
        "OCTO_POLICY_CURVES", **inputs.case, policies=inputs.other["drawn"], f_max=inputs.other["f_max"]
    )
    curves = book.calculate("Curves", _("Curves"), call, wide=True)
    charts.warns_of(curves)
    named = book.calculate(
        "Drawn_rules", _("Policies to draw"), Call.of("OCTO_POLICY_NAMES", inputs.other["drawn"], 4)
    )
    rules = [f"={replace(named.area, top=named.area.top + i).sized(1, 1)}" for i in range(1, 5)]
    for i, rule in enumerate(rules):
        first = 1 + i * _PER_POLICY
        charts.formula(4 + 16 * i, 0, f'=IFERROR({rule[1:]}&"","")', style.HEADING)
        for q, name in enumerate(_MEASURES.values()):
            low = Series(_("95% of outcomes"), curves.column(first + 3 + 2 * q), kind="dash", colour=6)
            series = [
                Series(_("Mean"), curves.column(first + q), kind="line", colour=i),
                low,
                replace(low, listed=False, y=curves.column(first + 4 + 2 * q)),
            ]
            if q == 0:
                peak = curves.column(first + 10), curves.column(first + 9)
                series.append(Series(_("Highest"), *peak, kind="points", colour=i))
            _against_f(charts, name, curves, series, f"A{6 + 16 * i}", (350, 290), 355 * q)
    return curves, rules


def _stock(book: Book, inputs: Inputs) -> None:
    parameters = inputs.case["parameters"]
    note = _("The index expected in a new year, with its 95% interval, after the series on Upwelling.")
    sheet = book.sheet(_("Posterior"), _("Upwelling, and so hatching, by month"), note, portrait=True)
    call = Call.of("OCTO_POLICY_UPWELLING", parameters, inputs.case["upwelling"])
    found = sheet.result(
        "Posterior", _("Posterior"), call, "A21", RATIO, {1: "0"}, fixed=True, words=_POSTERIOR
    )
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
    words: Words = {
        joined([label, group]): joined([said, name], ", ")
        for label, said in ((_("weight"), _("Weight (g)")), (_("maturity"), _("Maturity")))
        for group, name in GROUPS.items()
    }
    shares = dict.fromkeys(range(5, 9), "0%")
    found = sheet.result("Growth_at_age", _("Growth"), call, "A21", "#,##0", shares, words=words)
    for i, (title, code) in enumerate(((_("Weight"), "#,##0"), (_("Maturity"), "0%"))):
        series = [Series(name, found.column(1 + 4 * i + k)) for k, name in enumerate(GROUPS.values())]
        sheet.chart(
            "line", title, found.column(0), series, "A5", _("Age"), size=(480, 310), offset=485 * i,
            y_axis={"num_format": code} | ({"max": 1} if i else {}),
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
    labels = [*(parameter.name for parameter in PARAMETERS.values()), *STATUS.values()]
    words = {label: spelled(label, book.lang) for label in labels} | {
        "price_{grade}": joined([_("price"), "*"])
    }
    sheet.result(
        "Calibrated",
        _("Calibration"),
        Call.of("OCTO_POLICY_CALIBRATE", **given),
        "A5",
        "0.00000",
        words=words,
    )
    for column, width in enumerate((36, 16, 16, 18)):
        sheet.widen(column, width)
