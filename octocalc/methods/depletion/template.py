"""The depletion template: from a season's catch and effort to the date on which to close it."""

from collections.abc import Mapping

from octocalc.messages import _
from octocalc.methods.depletion import data as simulated_season
from octocalc.methods.depletion import words
from octocalc.methods.depletion.inputs.case import FIND
from octocalc.sheets.book import Book
from octocalc.sheets.catalogue import Template
from octocalc.sheets.pages import FIGURES, SLANTED, headline_lines, summary_page, to_figures
from octocalc.sheets.plots import Series
from octocalc.sheets.refs import Call, Ref
from octocalc.sheets.sheet import POSITIVE, Sheet
from octocalc.tables.grid import Table

_LIMITS = _(
    "The method assumes that animals join the stock only in pulses and leave it only by dying, and that catchability "
    "stays the same. The intervals take M and the hyperstability as known, and the outlook expects no more recruits."
)
_SIMULATED = _(
    "These data are SIMULATED, from 6,000,000 animals and a catchability of 0.00002. No real fishery is behind them."
)


def build(book: Book) -> None:
    simulated = book.example and "Season" not in book.inputs
    book.start(
        _("An octopus season (simulated)") if simulated else _("In-season depletion"),
        _("How much of the stock is left, and when fishing will bring it down to a target."),
        [
            _("On Season, enter the fleet's catch and effort: a row a day, week or month."),
            _("On Settings, give the natural mortality and the escapement to keep."),
            _("Read Summary. The line under each title says whether all is well."),
            _("Add a row as each period ends. The estimate settles as the season goes on."),
        ],
        [_SIMULATED] * simulated + [_LIMITS],
    )
    note = _("Escapement is the stock left, as a share of what would be left with no fishing.")
    title = _("The season so far (simulated data)") if simulated else _("The season so far")
    summary = book.sheet(_("Summary"), title, note, portrait=True)
    note = _(
        "Date each row with its period's first day, or head the first column week and number the rows. "
        "The mean weight is optional, and in the unit of the catch. Fill in the total catch if catch and effort are "
        "those of one fleet only, and the season if there are several."
    )
    sheet = book.sheet(_("Season"), _("Catch and effort"), note, inputs=True, portrait=True)
    header, *rows = simulated_season.season()
    rows = [[*header, _("total_catch"), _("season")], *([*row, None, None] for row in rows)]
    limits = dict.fromkeys((1, 2, 3, 4), POSITIVE)
    data = sheet.table("Season", _("catch and effort"), rows, spare=20, limits=limits)
    sheet.widen(0, 14)
    settings, ahead = _settings(book)
    book.checks()

    note = _("Stocks are in the unit of the catch, or in animals if it is turned into numbers.")
    sheet = book.sheet(_("Estimates"), _("Estimates and their intervals"), note, portrait=True)
    call = Call.of("OCTO_DEPLETION", data, **settings)
    estimates = sheet.result(
        "Estimates", _("Estimates"), call, "A5", FIGURES, words=words.ESTIMATES, spare=(12, 0)
    )
    sheet.widen(0, 46)
    sheet.widen(1, 18)
    to_figures(sheet, estimates, 1, 1)
    formats: dict[str | int, str] = {0: "General", 6: "0.000", **dict.fromkeys(range(9, 14), "0%")}
    note = _("Stock and escapement are at the end of each period, with the limits of the escapement.")
    by_period = book.sheet(_("By period"), _("The season by period"), note)
    call = Call.of("OCTO_DEPLETION_SERIES", data, **settings, risk=True)
    past = by_period.result(
        "By_period", _("By period"), call, "A5", FIGURES, formats, wide=True, words=words.PERIODS
    )
    sheet = book.sheet(
        _("Projection"), _("The season, and the periods to come"), _("As By period, with the future effort.")
    )
    call = Call.of("OCTO_DEPLETION_SERIES", data, **settings, ahead=ahead, risk=True)
    whole = sheet.result(
        "Projection", _("Projection"), call, "A5", FIGURES, formats, wide=True, words=words.PERIODS
    )
    for page, result in ((by_period, past), (sheet, whole)):
        for columns in ((1, 5), (7, 8), (14, 14)):
            to_figures(page, result, *columns)
    _summary(summary, estimates, past, whole)
    if simulated:
        book.label(book.sheets, _("Simulated data."))


def _settings(book: Book) -> tuple[dict[str, Ref], Ref]:
    sheet = book.sheet(_("Settings"), _("Settings"), _("'auto' takes the default."), inputs=True)
    yes, no = answers = _("yes"), _("no")
    units = (_("period"), _("day"), _("week"), _("month"), _("year"))
    if not book.example:  # the layout is made with the example, whose catch is a weight
        book.inputs.setdefault("To_numbers", no)
    sheet.heading(_("The stock"))
    note = _("0.25 a month is the value used for the octopus of Senegal. Enter your own.")
    found = {
        "m": sheet.setting("M", _("Natural mortality M"), simulated_season.M_PER_MONTH, note, limits=(0, 20))
    }
    found["m_per"] = sheet.setting(
        "M_per", _("M is per"), units[3], _("A period is a row of the table."), units
    )
    note = _(
        "yes: the catch is a weight, to be divided by the mean weight. Growth hides depletion otherwise."
    )
    found["to_numbers"] = sheet.setting("To_numbers", _("Turn the catch into numbers"), yes, note, answers)
    note = _("find; none; or their periods, such as 5; 12. A pulse that is missed leaves too much to catch.")
    found["pulses"] = sheet.setting("Pulses", _("Pulses of recruits"), FIND, note, number_format="@")
    note = _(
        "1: the catch rate is in proportion to the stock. Try 0.7 if fishers follow the animals; or estimate."
    )
    found["hyperstability"] = sheet.setting("Hyperstability", _("Hyperstability"), 1, note)
    note = _("1: the catch is in proportion to the effort. Or estimate.")
    found["effort_exponent"] = sheet.setting("Effort_exponent", _("Exponent of the effort"), 1, note)
    sheet.heading(_("The fit"))
    note = _("delury needs the pulses set to none, and both exponents at 1.")
    found["method"] = sheet.setting("Method", _("Method"), "leslie", note, ("leslie", "delury"))
    note = _("yes: a catch rate stands for the middle of its period. It suits continuous fishing.")
    found["half_step"] = sheet.setting("Half_step", _("Half step"), yes, note, answers)
    note = _("While recruits arrive and the catch rate rises. Their catch still counts.")
    found["skip"] = sheet.setting("Skip", _("First periods not to fit"), 0, note, limits=POSITIVE)
    note = _("yes: start from the M above, and estimate it. Catch and effort seldom allow it.")
    found["estimate_m"] = sheet.setting("Estimate_M", _("Estimate M"), no, note, answers)
    found["level"] = sheet.setting(
        "Level", _("Confidence level"), 0.95, limits=(0.5, 0.999), number_format="0%"
    )
    sheet.heading(_("The outlook"))
    note = _("A share of the stock that no fishing would leave.")
    found["target"] = sheet.setting(
        "Target", _("Escapement to keep"), 0.4, note, limits=(0.01, 0.99), number_format="0%"
    )
    note = _("auto: use the share above. Or a stock, in the unit of the estimates.")
    found["target_stock"] = sheet.setting("Target_stock", _("Or a stock to keep"), "auto", note)
    note = _("auto: the mean of the last three periods.")
    found["future_effort"] = sheet.setting("Future_effort", _("Effort in each period to come"), "auto", note)
    return found, sheet.setting("Ahead", _("Periods to project"), 8, limits=(0, 500))


def _summary(sheet: Sheet, estimates: Ref, past: Ref, whole: Ref) -> None:
    shares = [
        Series(_("Escapement"), whole.column("escapement")),
        Series(_("Interval"), whole.column("lower"), kind="dash", colour=6),
        Series(_("Interval"), whole.column("upper"), kind="dash", colour=6, listed=False),
        Series(_("Target"), whole.column("target"), colour=1),
    ]
    rates = [
        Series(_("Observed"), past.column("cpue"), kind="points"),
        Series(_("Fitted"), past.column("predicted"), kind="line"),
    ]
    by_period = {"x": past.column(0), "kind": "column", "x_axis": SLANTED}
    charts = [
        {"kind": "line", "title": _("Escapement at the end of each period, then projected"), "x": whole.column(0),
         "series": shares, "x_axis": SLANTED, "y_axis": {"min": 0, "max": 1, "num_format": "0%"}},
        {"kind": "column", "title": _("Chance of being below the target"), "x": whole.column(0), "x_axis": SLANTED,
         "series": [Series(_("Chance of being below the target"), whole.column("chance_below_target"), colour=3)],
         "y_axis": {"max": 1, "num_format": "0%"}},
        {"kind": "line", "title": _("Catch rate by period"), "x": past.column(0), "series": rates, "x_axis": SLANTED,
         "y_title": _("catch per unit of effort"), "y_axis": {"min": 0}},
        {"kind": "scatter", "title": _("The fall in catch rate"), "x": past.column("cumulative_catch"),
         "series": rates, "x_title": _("Cumulative catch"), "y_title": _("catch per unit of effort"),
         "x_axis": {"min": 0, "num_format": "#,##0", **SLANTED}, "y_axis": {"min": 0}},
        {"title": _("Starting stock, as estimated at the time"), **by_period,
         "series": [Series(_("Stock at the start"), past.column("n0_so_far"))], "y_axis": {"num_format": "#,##0"}},
        {"title": _("Residuals"), **by_period, "series": [Series(_("Residuals"), past.column("residual"))]},
    ]  # fmt: skip
    summary_page(sheet, "Headlines", Call.of("OCTO_DEPLETION_HEADLINES", estimates), charts)


def headlines(results: Mapping[str, Table]) -> list[str]:
    return [_("Simulated data."), *headline_lines(results["Headlines"])]


TEMPLATE = Template("depletion", "simulated-depletion", build, headlines)
