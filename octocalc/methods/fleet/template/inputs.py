"""The fleet template's sheets of inputs."""

from dataclasses import dataclass
from typing import Any

from octocalc.messages import _, joined
from octocalc.methods.fleet.data import northwest_africa
from octocalc.methods.fleet.data.northwest_africa import VERSIONS, Input, plain
from octocalc.methods.fleet.functions.analyses import CHANGES
from octocalc.methods.fleet.inputs.fit import MEASURES, PARAMETERS
from octocalc.sheets.book import Book
from octocalc.sheets.refs import Ref, quoted
from octocalc.sheets.sheet import POSITIVE, Sheet
from octocalc.tables.grid import Table, show
from octocalc.tables.references import Area

SPARE_POLICIES = 3  # yellow rows, for which the results and their charts keep room
SOURCES = {
    "printed": (_("printed"), "#D5ECD0"),
    "calibrated": (_("calibrated"), "#F8CBAD"),
    "assumed": (_("assumed"), "#E1D9F0"),
}


@dataclass(frozen=True)
class Inputs:
    """`case` holds the arguments that every fleet function starts with, and `other` the rest, by name."""

    case: dict[str, Any]
    other: dict[str, Ref]


def input_sheets(book: Book) -> Inputs:
    case = _fishery(book)
    other = _settings(book)
    case |= {name: other.pop(name) for name in ("version", "rates")}
    return Inputs(case, other | _observations(book))


def _fishery(book: Book) -> dict[str, Any]:
    rows = northwest_africa.sourced()
    if not book.example:  # room for the user's own columns, and no factor of the example's
        rows["seasons"] = [[_("month"), *[None] * 8], *([month, *[None] * 8] for month in range(1, 13))]
    case = {}

    def table(argument: str, name: str, tab: str, title: str, note: str, **shape: Any) -> None:
        marked = book.example and name not in book.inputs
        legend = _(
            "Green is printed in the paper, orange calibrated, violet assumed; each cell's comment says how."
        )
        sheet = book.sheet(tab, title, joined([note, legend]) if marked else note, inputs=True)
        case[argument] = sheet.table(name, tab, plain(rows[argument]), alone=True, **shape)
        if marked:
            _mark(sheet, case[argument].area, rows[argument])

    note = _(
        "A row a species. Length is L inf (1 - exp(-k (age - t0))), and weight in g is a x length^b. Catchability is the "
        "share of the stock that one standard day takes. The minimum weight is the present limit, if any. To compare "
        "sets of values, repeat the species under another version."
    )
    limits = dict.fromkeys((1, 2, 4, 5, 6, 7, 8, 9, 10, 11), POSITIVE)
    formats = {9: "0.00E+00", 10: "#,##0"}
    table(
        "species",
        "Species",
        _("Species"),
        _("Growth, mortality and recruitment"),
        note,
        spare=6,
        limits=limits,
        formats=formats,
    )
    note = _(
        "A row a class of vessel. Days and costs are for one vessel. Fishing power is its catch per day over that of a "
        "standard vessel. Costs are optional, in the currency of the prices."
    )
    limits, formats = dict.fromkeys(range(1, 6), POSITIVE), {4: "#,##0", 5: "#,##0"}
    table(
        "fleet",
        "Fleet",
        _("Fleet"),
        _("Vessels, effort and costs"),
        note,
        spare=6,
        limits=limits,
        formats=formats,
    )
    note = _(
        "Optional. A row for each size class of each species, by its lower limit. The first starts at 0."
    )
    limits = {1: POSITIVE, 2: POSITIVE}
    table("prices", "Prices", _("Prices"), _("Size classes and prices"), note, spare=10, limits=limits)
    note = _(
        "Optional. Head a column with a species, and give its recruits as a share (0 to 1) of its maximum; or with a "
        "vessel class, and give a factor on its days. With no column, all months are alike."
    )
    table("seasons", "Seasons", _("Seasons"), _("Recruitment and effort through the year"), note, keep=True)
    note = _(
        "Optional: the animals present on 1 January, a row for each species and age. "
        "Leave it empty to start from the stock that the present fishing leaves."
    )
    limits = {1: POSITIVE, 2: POSITIVE}
    table(
        "initial",
        "Initial_stock",
        _("Starting stock"),
        _("The stock at the start of the first year"),
        note,
        spare=10,
        limits=limits,
        formats={2: "#,##0"},
    )
    note = _(
        "Closed months: 4-5, 12-1, 7:50% or 15 Jun-15 Jul. A multiplier of 0.6 is 40% fewer. Name a species to confine a "
        "minimum size to it, or a vessel class to confine a closure or a cut. Rows with the same name are one policy."
    )
    limits = {2: (0, 10), 3: (0, 10), 4: POSITIVE}
    table(
        "policies",
        "Policies",
        _("Policies"),
        _("Policies to try"),
        note,
        spare=SPARE_POLICIES,
        text=[1],
        limits=limits,
    )
    return case


def _mark(sheet: Sheet, area: Area, rows: Table) -> None:
    """Say where each value comes from. The colour goes once the user changes the value."""
    for r, row in enumerate(rows, area.top):
        for c, cell in enumerate(row, area.left):
            if isinstance(cell, Input):
                word, colour = SOURCES[cell.source]
                comment = _(
                    "{value} is {source}. {basis}", value=show(cell.value), source=word, basis=cell.basis
                )
                sheet.xlsx.write_comment(r, c, sheet.book.say(comment), {"x_scale": 2})
                one = Area(sheet.name, r, c, r, c)
                value = quoted(cell.value) if isinstance(cell.value, str) else show(cell.value).upper()
                sheet.highlight(one, f"={one.a1()}={value}", {"bg_color": colour})


def _settings(book: Book) -> dict[str, Ref]:
    sheet = book.sheet(
        _("Settings"), _("Settings"), _("'auto' takes the default."), inputs=True, portrait=True
    )
    refs = {}

    def setting(name: str, *described: Any, **more: Any) -> None:
        refs[name.lower()] = sheet.setting(name, *described, **more)

    sheet.heading(_("Model"))
    note = _("One of the versions on Species. auto: the first.")
    setting(
        "Version",
        _("Version"),
        next(iter(VERSIONS)) if book.example and "Species" not in book.inputs else "auto",
        note,
    )
    if book.example:  # a list to pick from, that still lets a new version be typed
        at = refs["version"].area
        rule = {"validate": "list", "source": list(VERSIONS), "show_error": False}
        sheet.xlsx.data_validation(at.top, at.left, at.top, at.left, rule)
    choices = _("proportions"), _("instantaneous")
    note = _("The paper takes m / 12 and catchability x effort as monthly proportions.")
    setting("Rates", _("Mortalities are"), choices[0], note, choices)
    note = _("For Months, Ages, Effort and Sensitivity: a name from Policies. auto: the baseline.")
    setting("Policy_shown", _("Policy to show"), "auto", note)
    setting("Species_shown", _("Species to show"), "auto", _("For Months. auto: all together."))
    sheet.widen(2, 24)

    sheet.heading(_("Ranking"))
    setting("Rank_by", _("Rank policies by"), _("harvest"), "", (_("harvest"), _("revenue"), _("rent")))
    note = _("Recruitment, m and catchability are each varied over this range.")
    setting("Lowest", _("Smallest multiplier"), 0.2, note, limits=(0.001, 0.99))
    setting("Highest", _("Largest multiplier"), 10, "", limits=(1.01, 100))

    sheet.heading(_("Stochastic runs"))
    setting(
        "Runs",
        _("Runs of each policy"),
        25,
        _("The paper has 25. More runs make any difference significant."),
        limits=(2, 1e6),
    )
    note = _("Of recruitment, m and catchability, each month. The paper has 50%.")
    setting("Variation", _("Variation, up or down"), 0.5, note, limits=(0, 1), number_format="0%")
    setting("Seed", _("Seed"), 1, _("Any whole number. The same seed gives the same runs."), limits=POSITIVE)
    choices = _("two_sample"), _("paired")
    setting(
        "Test",
        _("t test"),
        choices[0],
        _("Paired policies meet the same draws, which is more precise."),
        choices,
    )

    sheet.heading(_("Calibration"))
    choices = _("first_year"), _("long_run")
    note = _("For a fishery that has long been fished as now, choose the long run.")
    setting("Observed_in", _("Observed figures are of the"), choices[0], note, choices)

    sheet.heading(_("Changes for the sensitivity analysis"))
    rows: Table = [[_("parameter"), _("change_percent")], *map(list, CHANGES.items())]
    refs["changes"] = sheet.table(
        "Changes", _("Changes for the sensitivity analysis"), rows, keep=True, limits={1: (-100, 1000)}
    )
    return refs


def _observations(book: Book) -> dict[str, Ref]:
    note = _(
        "Optional. A row a figure; a blank species, class or months means all. Harvests are in tonnes, and changes in % "
        "of the baseline. The tolerance is the miss that you would accept in a calibration: by default 5%."
    )
    sheet = book.sheet(_("Observed"), _("Observed or published figures"), note, inputs=True)
    observed = sheet.table(
        "Observed",
        _("Observed figures"),
        northwest_africa.observed(),
        spare=12,
        text=[4],
        choices={0: MEASURES},
        limits={2: POSITIVE, 6: (0, 10), 8: POSITIVE},
    )
    sheet.widen(0, 26)
    note = _(
        "Optional. A row an input. Under 'of', name a species or a class; a blank fits each apart, and 'all' fits one "
        "factor for all. Seasons need months. A cv of 0.2 holds the input within about 20% of its present value."
    )
    sheet = book.sheet(_("To calibrate"), _("Inputs to fit to the observed figures"), note, inputs=True)
    unknowns = sheet.table(
        "Unknowns",
        _("To calibrate"),
        northwest_africa.unknowns(),
        spare=10,
        text=[2],
        choices={0: PARAMETERS},
        limits={5: POSITIVE},
    )
    sheet.widen(0, 26)
    return {"observed": observed, "unknowns": unknowns}
