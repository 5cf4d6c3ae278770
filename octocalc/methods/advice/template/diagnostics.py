"""The advice template's sheets on the tuning, the retrospective analysis, the forecast and the VPA used."""

from dataclasses import replace

from octocalc.messages import _, joined
from octocalc.methods.advice.template import words
from octocalc.methods.advice.template.inputs import SIMULATED, Options, shows_simulation
from octocalc.methods.advice.template.results import Chain
from octocalc.methods.assessment.template.inputs import Inputs
from octocalc.methods.assessment.template.results import vpa_sheets
from octocalc.methods.assessment.template.words import PERCENT, RATE, TONNES
from octocalc.sheets.book import Book
from octocalc.sheets.plots import Series
from octocalc.sheets.refs import Call, Ref
from octocalc.tables.grid import column_letters

_GAP = "+0.00;-0.00;0.00"


def tuning_sheets(book: Book, inputs: Inputs, options: Options) -> tuple[Chain, Ref]:
    """The tuning, and the VPA that the advice uses; and the table of the fit."""

    def tuned(function: str) -> Call:
        return Call.using(function, inputs.arguments | options.tuning)

    def labelled(text: str, label: str = SIMULATED) -> str:
        return joined([label, text]) if shows_simulation(book) else text

    note = _(
        "The last period's F that best fits the indices, and each series' catchability and scatter. "
        "A trend in the residuals means that catchability is not constant."
    )
    sheet = book.sheet(_("Tuning"), _("The VPA tuned to the indices"), labelled(note))
    tuned_f = sheet.result(
        "Tuned_F", _("Tuned F"), tuned("OCTO_TUNED_F"), "A5", "0.0000", {-1: RATE}, words=words.TUNING
    )
    formats: dict[str | int, str] = {3: "0", 4: "0.00E+00", -1: PERCENT}
    fit = sheet.result(
        "Tuned_fit", _("Fit of the indices"), tuned("OCTO_TUNED_FIT"), "E5", RATE, formats, words=words.TUNING
    )

    note = _("Residuals are log(observed / fitted). They should scatter about 0, with no run or trend.")
    sheet = book.sheet(_("Residuals"), _("Residuals of the tuned VPA"), labelled(note), portrait=True)
    formats = {3: RATE, 4: "0.000", 5: "0.000"}
    residuals = sheet.result(
        "Residuals", _("Residuals"), tuned("OCTO_TUNED_RESIDUALS"), "A20", _GAP, formats, words=words.TUNING
    )
    sheet.xlsx.repeat_rows(19)
    charts = (
        (_("Residuals"), 3, 7, _("Year"), _("residual / sd")),
        (_("Observed against fitted"), 5, 4, _("fitted"), _("observed")),
    )
    for i, (title, x, y, *axes) in enumerate(charts):
        series, shown = [Series(title, residuals.column(y))], labelled(title, _("SIMULATED survey:"))
        sheet.chart(
            "scatter",
            shown,
            residuals.column(x),
            series,
            "A5",
            axes[0],
            axes[1],
            size=(400, 280),
            offset=405 * i,
        )

    note = _("The VPA behind every result but the tuning. A setting says whether it is tuned to the indices.")
    sheet = book.sheet(_("Last F"), _("The last period's F that the advice uses"), note, hidden=True)
    call = Call.of("OCTO_CHOOSE_F_LAST", options.tuned, tuned_f, inputs.vpa["f_last"])
    f_last = sheet.result("F_last_used", _("F in the last period"), call, "A5", wide=True, header_rows=0)
    used = vpa_sheets(book, replace(inputs, vpa=inputs.vpa | {"f_last": f_last}))
    return Chain(used, options, f_last, used.more["n"], used.more["f"]), fit


def retrospective_sheet(book: Book, inputs: Inputs, options: Options) -> Ref:
    """F, spawning biomass and recruits side by side; returns Mohn's rho for F."""
    note = _(
        "The assessment as it would have been 1 to 5 years sooner, under the one hypothesis on Settings. Mohn's "
        "rho is the mean relative gap between each of those last estimates and today's: above 0, the "
        "last year has tended to be overestimated."
    )
    sheet = book.sheet(_("Retrospective"), _("Retrospective analysis"), note)
    sheet.xlsx.fit_to_pages(1, 1)
    quantities = (
        ("f", _("Fishing mortality"), _("mean F per period"), RATE),
        ("ssb", _("Spawning biomass"), _("tonnes"), TONNES),
        ("recruits", _("Recruits"), _("thousands"), TONNES),
    )
    rhos = []
    for i, (quantity, title, unit, code) in enumerate(quantities):
        left = column_letters(8 * i)
        known = inputs.arguments | options.tuning | {"tuned": options.tuned, "years": None}
        call = Call.using("OCTO_RETROSPECTIVE", known, quantity=quantity, newest_first=True)
        label = _("Retrospective: {title}", title=title)
        peels = sheet.result(f"Retro_{quantity}", label, call, f"{left}30", code, words=words.RETROSPECTIVE)
        label, call = _("Mohn's rho: {title}", title=title), Call.of("OCTO_MOHN_RHO", peels)
        rhos.append(
            sheet.result(
                f"Rho_{quantity}", label, call, f"{left}21", _GAP, fixed=True, words=words.RETROSPECTIVE
            )
        )
        series = []
        for peel in range(peels.area.width - 1):  # each starts at its own last year, past the blank cells
            x, y = (replace(area, top=area.top + peel) for area in (peels.column(0), peels.column(peel + 1)))
            name = _("{count} yr sooner", count=peel) if peel else _("Today's")
            series.append(Series(name, y, x, "dash" if peel else "line"))
        axis = {"min": 0, "num_format": code}
        sheet.chart(
            "scatter", title, peels.column(0), series, f"{left}5", "", unit, size=(490, 300), y_axis=axis
        )
        sheet.widths[8 * i + 7] = 2
    return rhos[0]


def forecast_sheet(book: Book, chain: Chain) -> Ref:
    """The forecast under each rule; returns that with intervals, which spans the hypotheses."""
    note = _(
        "Across the hypotheses, with the errors of the assessment and the scatter of past recruits. "
        "Rules are the rules to project, on Scenarios."
    )
    sheet, ahead = book.sheet(_("Forecast"), _("Short forecast"), note), chain.options.horizon
    call = chain.call("OCTO_FORECAST_INTERVALS", horizon=ahead, scenarios=chain.inputs.chosen)
    spare = (2 * chain.inputs.spare_chosen, 0)
    spread = sheet.result(
        "Forecast_intervals", _("Forecast"), call, "A5", TONNES, words=words.STOCK, spare=spare
    )

    note = _(
        "Under the one hypothesis on Settings. Recruits: past years' geometric mean (typical) or mean, the recent "
        "years', low or high (passed 1 year in 10), or as the environment foretells, with its own low and high."
    )
    sheet = book.sheet(_("Next year"), _("Next year at the recent F, by recruitment"), note)
    call = chain.call("OCTO_FORECAST", horizon=1)
    first = sheet.result(
        "Next_year", _("Next year"), call, "A21", TONNES, words={**words.FORECAST, "rule": None}
    )
    series = [Series(_("Catch"), first.column(4)), Series(_("Biomass"), first.column(5))]
    title, axis = _("Next year"), {"num_format": TONNES}
    sheet.chart("column", title, first.column(0), series, "A5", "", _("tonnes"), size=(860, 300), y_axis=axis)
    sheet.xlsx.fit_to_pages(1, 1)

    sheet = book.sheet(_("Forecast by rule"), _("The forecast under each rule"), note, hidden=True)
    call = chain.call("OCTO_FORECAST", horizon=ahead, scenarios=chain.inputs.chosen)
    spare = (16 * chain.inputs.spare_chosen, 0)
    sheet.result(
        "Forecast_table", _("Forecast by rule"), call, "A5", TONNES, words=words.FORECAST, spare=spare
    )
    sheet.keep_header()
    return spread
