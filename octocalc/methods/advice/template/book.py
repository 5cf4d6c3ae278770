"""The advice template: the assessment with its uncertainty, the best rule, and the reviewers' diagnostics."""

from octocalc.messages import _
from octocalc.methods.advice.template import results as advice_results
from octocalc.methods.advice.template.charts import (
    Place,
    chart_points,
    chart_sheet,
    kobe_plot,
    trade_off_chart,
)
from octocalc.methods.advice.template.diagnostics import forecast_sheet, retrospective_sheet, tuning_sheets
from octocalc.methods.advice.template.inputs import option_sheets
from octocalc.methods.advice.template.recommendation import (
    evidence_sheet,
    one_hypothesis,
    recommend,
    recommendation_sheets,
)
from octocalc.methods.assessment.template import papers as senegal_papers
from octocalc.methods.assessment.template.book import headlines
from octocalc.methods.assessment.template.inputs import biology_sheet, catch_sheet, input_sheets
from octocalc.methods.assessment.template.results import diagnosis_sheet, name_measure
from octocalc.sheets.book import Book
from octocalc.sheets.catalogue import Template
from octocalc.sheets.pages import findings
from octocalc.sheets.refs import Call

_STEPS = (
    _("Fill in Catch, Biology (with maturity), Settings and Scenarios, as in the assessment workbook."),
    _("On Hypotheses, keep the rows that could be true of your stock, and weigh them."),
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
    "The intervals hold only the hypotheses and the errors that are listed. Every rule is tried on the recruits of "
    "the past, with no link from spawners to recruits: a limit on SPR is the only guard against that."
)
_EXAMPLE = (
    _(
        "No index of abundance is published for this stock. The one on Indices is SIMULATED, and the advice does not use it."
    ),
    _(
        "The upwelling index (February to April) is from Thiaw et al., Table 2. Its 2006 and 2007 values are ASSUMED."
    ),
    _("The CVs and the weights on Hypotheses are our own judgements, not the papers'."),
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
        "Across the hypotheses, with the errors and the limits on Options, unless a line says otherwise."
    )
    summary = book.sheet(_("Advice"), _("Summary of the advice"), note, portrait=True)
    catch = catch_sheet(book)
    inputs = input_sheets(book, catch, biology_sheet(book, landings=False)[0], m_values=False, history=False)
    options = option_sheets(book)
    book.checks()

    first = len(book.sheets)
    chain, fit = tuning_sheets(book, inputs, options)
    rho = retrospective_sheet(book, inputs, options)
    details = book.sheets[first:]
    advised = recommend(book, chain)
    rules = recommendation_sheets(book, chain)
    evidence_sheet(book, chain)
    sheets = advice_results.create_sheets(book)
    advice_results.stock_sheet(sheets["stock"], chain)
    kobe = advice_results.status_sheet(sheets["status"], chain)
    best, _risk, trade_off = advice_results.search_sheets(
        sheets["best"], sheets["trade"], sheets["map"], chain
    )
    risk = advice_results.risk_sheets(sheets["risk"], sheets["yearly"], chain)
    tornado = advice_results.tornado_sheet(sheets["tornado"], chain, rules)
    diagnosis = diagnosis_sheet(book, chain.inputs)
    forecast = forecast_sheet(book, chain)
    book.sheets = [sheet for sheet in book.sheets if sheet not in details] + details

    points = chart_points(chart_sheet(book), kobe, trade_off, best)
    kobe_plot(Place(sheets["status"], "A5", (620, 385)), kobe, points)
    trade_off_chart(Place(sheets["trade"], "A5", (640, 320)), trade_off, points)

    named = {"recommendation": advised, "weight_unit": inputs.units["weight_unit"]}
    call = Call.of("OCTO_ADVICE", kobe, None, risk, tornado, rho, forecast, chain.f_last, fit, **named)
    findings(summary, "Headlines", call)
    summary.warns_of(advised)
    name_measure(summary, inputs)
    one_hypothesis(summary, diagnosis)
    at = f"A{summary.next_row + 2}"
    kobe_plot(Place(summary, at, (440, 360)), kobe, points)
    advice_results.gain_tornado(Place(summary, at, (440, 360), 445), tornado)


TEMPLATE = Template("advice", "senegal-advice", build, headlines)
