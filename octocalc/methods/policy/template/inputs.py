"""The policy template's sheets of inputs."""

from dataclasses import dataclass
from typing import Any

from octocalc.messages import _
from octocalc.methods.policy.data import mauritania
from octocalc.methods.policy.inputs.parameters import ASSUMED, CALIBRATED, PRINTED
from octocalc.sheets.book import Book
from octocalc.sheets.refs import Ref
from octocalc.sheets.sheet import POSITIVE
from octocalc.sheets.words import spelled_rows

SPARE_POLICIES = 5
_TIMINGS = (_("standard"), _("published"))
_SOURCES = (PRINTED, CALIBRATED, ASSUMED, _("measured"))


@dataclass(frozen=True)
class Inputs:
    """`case` holds the arguments that every run of the model shares."""

    case: dict[str, Any]
    other: dict[str, Ref]


def input_sheets(book: Book) -> Inputs:
    case, other = _stock(book), {}
    note = _(
        "Weights are in grams, and F is per month. Closed months are written as 9-10, or 1;9-10. "
        "A policy with no F is tried at each F in Settings. The policies to draw are those on Summary, up to four."
    )
    sheet = book.sheet(_("Policies"), _("The rule in force, and the policies to try"), note, inputs=True)
    sheet.heading(_("Policies to try"), "A5")
    rule: dict[str, Any] = {"text": (1,), "limits": {0: POSITIVE}, "units": {0: "g"}}
    other["policies"] = sheet.table(
        "Policies", _("policies"), mauritania.policies(), "A6", spare=SPARE_POLICIES, **rule
    )
    sheet.heading(_("The reference"), "F5")
    case["reference"] = sheet.table("Reference", _("reference"), mauritania.reference(), "F6", **rule)
    sheet.heading(_("Policies to draw"), "J5")
    other["drawn"] = sheet.table("Drawn", _("policies to draw"), mauritania.figure_7(), "J6", **rule)
    sheet.widths |= {4: 2, 8: 2}
    _settings(book, case, other)

    note = _(
        "A row for each input to fit, between bounds. A prior SD, if given, holds it near its start. "
        "Nothing is fitted until Settings allows some steps."
    )
    sheet = book.sheet(_("To calibrate"), _("Inputs to calibrate"), note, inputs=True, portrait=True)
    other["unknowns"] = sheet.table(
        "Unknowns", _("inputs to calibrate"), mauritania.unknowns(False), spare=10
    )
    note = _("Observed or published figures, relative to the reference. Leave blank what you do not have.")
    sheet = book.sheet(
        _("Targets"), _("Figures for the calibration to meet"), note, inputs=True, portrait=True
    )
    formats = dict.fromkeys((3, 4, 5), "0.000")
    other["targets"] = sheet.table("Targets", _("targets"), mauritania.printed(True), formats=formats, **rule)
    return Inputs(case, other)


def _stock(book: Book) -> dict[str, Any]:
    if not book.example:
        book.inputs.setdefault("Parameters", spelled_rows(mauritania.parameters({}), book.lang))
        header, *grades = mauritania.prices()
        unpriced = [[grade, limit, None, source, None] for grade, limit, _price, source, _origin in grades]
        book.inputs.setdefault("Prices", spelled_rows([header, *unpriced], book.lang))
    note = _(
        "Every parameter and prior. 'printed' values are from Järvenpää et al., for Mauritanian octopus."
    )
    sheet = book.sheet(
        _("Parameters"), _("Growth, maturity, mortality and priors"), note, inputs=True, portrait=True
    )
    case = {
        "parameters": sheet.table(
            "Parameters", _("parameters"), mauritania.parameters(), choices={2: _SOURCES}
        )
    }
    sheet.widen(1, 12)
    sheet.widen(3, 100)
    note = _("A row a grade, with its lightest weight in grams and its price per kg, in any currency.")
    sheet = book.sheet(_("Prices"), _("Price by commercial grade"), note, inputs=True, portrait=True)
    limits, choices = dict.fromkeys((1, 2), POSITIVE), dict.fromkeys((3, 4), _SOURCES)
    case["prices"] = sheet.table(
        "Prices", _("prices"), mauritania.prices(), spare=5, limits=limits, choices=choices
    )
    simulated = book.example and "Upwelling" not in book.inputs
    title = _("Monthly upwelling index (simulated)") if simulated else _("Monthly upwelling index")
    note = _(
        "A row a year, and a column a month. Gaps are allowed. With no series, every month hatches alike."
    )
    sheet = book.sheet(_("Upwelling"), title, note, inputs=True)
    formats, limits = dict.fromkeys(range(1, 13), "0.000"), dict.fromkeys(range(1, 13), POSITIVE)
    case["upwelling"] = sheet.table(
        "Upwelling", _("upwelling"), mauritania.upwelling(), spare=10, formats=formats, limits=limits
    )
    return case


def _settings(book: Book, case: dict[str, Any], other: dict[str, Ref]) -> None:
    sheet = book.sheet(_("Settings"), _("Settings"), _("'auto' takes the default."), inputs=True)
    first, second = _TIMINGS[::-1] if book.example else _TIMINGS
    sheet.heading(_("The model"))
    note = _("standard for advice; published to meet the paper's tables.")
    case["timing"] = sheet.setting("Timing", _("Timing"), first, note, _TIMINGS)
    note = _("Shown beside the results, to see what the timing changes.")
    other["beside"] = sheet.setting("Timing_beside", _("Timing of the run beside"), second, note, _TIMINGS)
    counts = _("numbers"), _("biomass")
    note = _("The paper counts them in numbers.")
    case["spawners"] = sheet.setting("Spawners", _("Count spawners as"), counts[0], note, counts)
    note = _("Per month. Add more to the right.")
    other["f_values"] = sheet.setting(
        "F_values", _("Values of F to try"), mauritania.F_VALUES, note, row=True
    )
    measures = _("value"), _("yield")
    other["measure"] = sheet.setting("Best_for", _("The best F gives the highest"), measures[0], "", measures)
    other["f_max"] = sheet.setting("F_drawn", _("Highest F on the charts"), 0.8, limits=(0.01, 3))
    sheet.heading(_("Chance"))
    note = _("More draws are slower, and have a smaller Monte Carlo error.")
    case["draws"] = sheet.setting("Draws", _("Draws"), mauritania.DRAWS, note, limits=(100, 200_000))
    case["seed"] = sheet.setting(
        "Seed", _("Seed"), 1, _("The same seed gives the same results."), limits=POSITIVE
    )
    sheet.heading(_("Calibration"))
    note = _("0 fits nothing. 50 is usually enough, and may take a minute.")
    other["steps"] = sheet.setting("Steps", _("Most steps of the search"), 0, note, limits=(0, 1000))
