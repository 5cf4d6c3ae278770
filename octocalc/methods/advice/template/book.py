"""The advice template: the assessment with its uncertainty, the best rule, and the reviewers' diagnostics."""

from octocalc.messages import _
from octocalc.methods.advice.template import results as advice_results
from octocalc.methods.advice.template.charts import Place, chart_points, kobe_plot, trade_off_chart
from octocalc.methods.advice.template.diagnostics import forecast_sheet, retrospective_sheet, tuning_sheets
from octocalc.methods.advice.template.inputs import option_sheets
from octocalc.methods.assessment.template import papers as senegal_papers
from octocalc.methods.assessment.template.book import headlines
from octocalc.methods.assessment.template.inputs import biology_sheet, catch_sheet, input_sheets
from octocalc.sheets.book import Book
from octocalc.sheets.catalogue import Template
from octocalc.sheets.refs import Call

_STEPS = (
    _("Fill in Catch, Biology (with maturity), Settings and Scenarios, as in the assessment workbook."),
    _(
        "On Options, say how uncertain each input is, what limits a rule must meet, and what the fleet will do."
    ),
    _(
        "If you have CPUE or a survey, paste it on Indices. For a forecast from the environment, fill in Environment."
    ),
    _(
        "Read Advice, then the sheets behind it. Each edit reruns hundreds of assessments, which takes some seconds."
    ),
)
_LIMITS = _(
    "The intervals hold only the errors listed on Options. Every rule is tried on the recruits of the past, "
    "with no link from spawners to recruits: the limit on SPR is the only guard against that."
)
_EXAMPLE = (
    _(
        "No index of abundance is published for this stock. The one on Indices is SIMULATED, and the advice does not use it."
    ),
    _(
        "The upwelling index (February to April) is from Thiaw et al., Table 2. Its 2006 and 2007 values are ASSUMED."
    ),
    _("The CVs and the limits on Options are this example's own choices, not the papers'."),
)


def build(book: Book) -> None:
    book.start(
        _("Senegal octopus: advice and its uncertainty") if book.example else _("Advice and its uncertainty"),
        _(
            "Intervals on every result, the best rule and its risk, a tuned VPA, a retrospective and a forecast."
        ),
        _STEPS,
        [*senegal_papers.NOTES, *_EXAMPLE, _LIMITS] if book.example else [_LIMITS],
    )
    note = _(
        "Gains are against the past with no rule. The intervals and the limits are those set on Options."
    )
    summary = book.sheet(_("Advice"), _("Summary of the advice"), note, portrait=True)
    summary.xlsx.fit_to_pages(1, 1)
    catch = catch_sheet(book)
    inputs = input_sheets(book, catch, biology_sheet(book, landings=False)[0], m_values=False)
    options = option_sheets(book)
    book.checks()

    sheets = advice_results.create_sheets(book)
    rho = retrospective_sheet(book, inputs, options)
    chain, fit = tuning_sheets(book, inputs, options)
    forecast = forecast_sheet(book, chain)
    advice_results.stock_sheet(sheets["stock"], chain)
    kobe = advice_results.status_sheet(sheets["status"], chain)
    best, best_risk, trade_off = advice_results.search_sheets(
        sheets["best"], sheets["trade"], sheets["map"], chain
    )
    risk = advice_results.risk_sheets(sheets["risk"], sheets["yearly"], chain)
    tornado = advice_results.tornado_sheet(sheets["tornado"], chain, best)

    note = _("The points that the charts single out, and the lines that shade the Kobe plot.")
    points = chart_points(
        book.sheet(_("Chart data"), _("Data for the charts"), note, portrait=True), kobe, trade_off, best
    )
    kobe_plot(Place(sheets["status"], "A5", (620, 385)), kobe, points)
    trade_off_chart(Place(sheets["trade"], "A5", (640, 320)), trade_off, points)

    summary.widen(0, 30)
    summary.widen(1, 88)
    call = Call.of("OCTO_ADVICE", kobe, best_risk, risk, tornado, rho, forecast, chain.f_last, fit)
    summary.result("Headlines", _("Advice"), call, "A5", fixed=True)
    for row in range(5, 14):  # a result's text does not make its row grow
        summary.xlsx.set_row(row, 32)
    kobe_plot(Place(summary, "A16", (415, 340)), kobe, points)
    trade_off_chart(Place(summary, "A16", (415, 340), 420), trade_off, points)
    advice_results.gain_tornado(Place(summary, "A34", (835, 280)), tornado)


TEMPLATE = Template("advice", "senegal-advice", build, headlines)
