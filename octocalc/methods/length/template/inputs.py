"""The length template's yellow cells."""

from dataclasses import dataclass
from typing import Any

from octocalc.messages import _
from octocalc.methods.length import data as simulated
from octocalc.methods.length.inputs.assumptions import ERRORS
from octocalc.methods.length.inputs.case import METHODS
from octocalc.methods.length.inputs.rules import COLUMNS
from octocalc.sheets.book import Book
from octocalc.sheets.refs import Ref
from octocalc.sheets.sheet import POSITIVE
from octocalc.tables.grid import Table

Arguments = dict[str, Ref]
RULES: Table = [
    [None, None, 0.8],
    [None, None, 0.6],
    [13, None, 1],
    [15, None, 1],
    [15, None, 0.7],
    [None, 50, 1],
    [None, 60, 1],
    [None, 55, 0.7],
]


@dataclass(frozen=True)
class Inputs:
    """The arguments of OCTO_ELEFAN, of the cohort analysis but for growth, of the catch curve's line, and of yield."""

    growth: Arguments
    case: Arguments
    stretch: Arguments
    advice: Arguments


def input_sheets(book: Book) -> Inputs:
    length = _("Length (cm)")
    if not book.example:
        book.inputs.setdefault("Catch", [[length, _("Catch"), _("Price")]])
        book.inputs.setdefault("Samples", [[length, *[None] * 12]])
    note = _(
        "Numbers caught in a year, by each class's lower limit. For several years, head a column with each year. "
        "Price, per kg, is optional. If your lengths are in mm, say so in the first header."
    )
    sheet = book.sheet(_("Catch"), _("Catch at length"), note, inputs=True, portrait=True)
    header, *rows = simulated.catch()
    numbers = dict.fromkeys(range(2, len(header)), "#,##0") if book.example else {}
    catch = sheet.table(
        "Catch", _("catch at length"), [[length, *header[1:]], *rows], spare=15, alone=True, formats=numbers
    )
    note = _(
        "Animals measured, by each class's lower limit: a column a sample, headed by its date. "
        "Leave it empty if you give both L∞ and K on Settings."
    )
    sheet = book.sheet(_("Samples"), _("Length frequencies"), note, inputs=True)
    sheet.xlsx.fit_to_pages(1, 1)
    header, *rows = simulated.samples()
    samples = sheet.table(
        "Samples", _("length frequencies"), [[length, *header[1:]], *rows], spare=10, alone=True
    )
    growth, case, stretch, advice = _settings(book)
    note = _(
        "A row a rule; a blank changes nothing. Lengths are in the unit of the classes. An effort of 0.8 is 20% less "
        "than today. With no rule, four efforts by four minimum lengths are tried."
    )
    sheet = book.sheet(_("Rules"), _("Rules to try"), note, inputs=True, portrait=True)
    limits = {0: POSITIVE, 1: POSITIVE, 2: (0, 10)}
    advice["rules"] = sheet.table("Rules", _("rules"), [list(COLUMNS), *RULES], spare=12, limits=limits)
    return Inputs({"samples": samples, **growth}, {"catch": catch, **case}, stretch, advice)


def _settings(book: Book) -> tuple[Arguments, Arguments, Arguments, Arguments]:
    note = _("'auto' takes the default. Lengths are in the unit of the classes, and rates are per year.")
    sheet, truth = (
        book.sheet(_("Settings"), _("Settings"), note, inputs=True, portrait=True),
        simulated.Truth(),
    )
    share: dict[str, Any] = {"limits": (0, 1), "number_format": "0%"}

    def own(name: str, label: str, value: float, note: str) -> Ref:
        """A fact about the stock, which a blank template must not suggest."""
        if not book.example:
            book.inputs.setdefault(name, "auto")
        return sheet.setting(name, label, value, note)

    sheet.heading(_("Growth"))
    note = _("auto: found from Samples. Or a value to hold, or a range such as 25; 35.")
    growth = {
        "l_inf": sheet.setting("L_inf", _("Final length L∞"), "auto", note),
        "k": sheet.setting("Growth_k", _("Growth rate K"), "auto", _("As for L∞.")),
        "seasonal": sheet.setting("Seasonal", _("Seasonal growth"), _("no"), "", (_("yes"), _("no"))),
        "window": sheet.setting(
            "Window", _("Moving average"), 5, _("An odd number of classes."), limits=(3, 99)
        ),
        "width": sheet.setting("Width", _("Class width for growth"), "auto", _("auto: as on Samples.")),
    }
    sheet.heading(_("The stock"))
    case = {
        "m": own("M", _("Natural mortality M"), truth.m, _("Required. Lengths cannot tell it.")),
        "a": own(
            "Weight_a", _("Length-weight a"), truth.a, _("Weight in g = a × length^b. auto: no tonnes.")
        ),
        "b": sheet.setting("Weight_b", _("Length-weight b"), 3, limits=(1, 4)),
    }
    advice = {
        "l_mature": own(
            "Mature", _("Length at maturity"), truth.l_mature, _("auto: spawners are not assessed.")
        )
    }
    note = _("A share of what a recruit would spawn unfished.")
    advice["spr"] = sheet.setting("Target", _("Spawning target (SPR)"), 0.25, note, **share)
    sheet.heading(_("Cohort analysis"))
    note = _("vpa is exact; jones is the classic approximation.")
    case["method"] = sheet.setting("Method", _("Method"), METHODS[1], note, METHODS)
    note = _("Assumed. Compare it with the catch curve's.")
    case["exploitation"] = sheet.setting("Last_e", _("F/Z of the last class"), 0.5, note, limits=(0.01, 0.99))
    note = _("auto: the last with a catch, unless too near L∞.")
    case["pool_from"] = sheet.setting("Pool", _("Last class starts at"), "auto", note)
    sheet.heading(_("Catch curve"))
    stretch = {
        "first": sheet.setting(
            "From", _("First length of the line"), "auto", _("auto: after the highest point.")
        ),
        "last": sheet.setting("Up_to", _("Last length of the line"), "auto", _("auto: under 90% of L∞.")),
    }
    sheet.heading(_("The gear"))
    advice["mesh"] = own("Mesh", _("Today's mesh"), truth.mesh, _("Needed only to try other meshes."))
    advice["l50"] = own(
        "Gear_l50", _("Length half retained"), truth.l50, _("From gear trials. auto: from the catch curve.")
    )
    advice["l75"] = own("Gear_l75", _("Length 75% retained"), truth.l75, "")
    note = _("Under a minimum length, once thrown back.")
    advice["discard_mortality"] = sheet.setting("Dying", _("Undersized that die"), 0, note, **share)
    sheet.heading(_("How far Sensitivity moves each assumption"))
    meanings = (
        _("Final length L∞"),
        _("Growth rate K"),
        _("Natural mortality M"),
        _("Yearly change in recruitment or effort"),
    )
    rows = ([meaning, name, error] for (name, error), meaning in zip(ERRORS.items(), meanings, strict=True))
    header = [_("meaning"), _("name"), _("value")]
    advice["errors"] = sheet.table(
        "Errors",
        _("sizes of the changes"),
        [header, *rows],
        keep=True,
        formats={2: "0%"},
        limits={2: (0, 0.5)},
    )
    return growth, case, stretch, advice
