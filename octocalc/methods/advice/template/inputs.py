"""The advice template's own inputs: errors to draw, limits of the search, indices and the environment."""

from dataclasses import dataclass, field, replace
from typing import Any

from octocalc.messages import _, joined
from octocalc.methods.advice.inputs.draws import DRAWS, SOURCE_LABELS, SOURCES
from octocalc.methods.advice.inputs.hypotheses import standard_table
from octocalc.methods.advice.inputs.rule_lists import RESPONSES
from octocalc.methods.assessment.data import simulated_survey
from octocalc.methods.datasets import records
from octocalc.sheets import style
from octocalc.sheets.book import Book
from octocalc.sheets.refs import Ref
from octocalc.sheets.sheet import POSITIVE, Sheet
from octocalc.sheets.words import spelled_rows
from octocalc.tables.grid import Table

SPARE_HYPOTHESES = 4
_PLUS_GROUPS = {"none": _("none"), "terminal": _("terminal"), "dynamic": _("dynamic")}
SIMULATED = _("The survey is SIMULATED, only to show the method: none is published for this stock.")


@dataclass(frozen=True)
class Options:
    """The input names, grouped as the functions' arguments."""

    drawing: dict[str, Ref]  # errors, draws, level, seed
    limits: dict[str, Ref]  # min_spr, max_loss, efforts, max_months
    response: Ref
    map_shows: Ref | None
    reference: Ref
    tuned: Ref
    tuning: dict[str, Ref]  # indices, shrinkage
    horizon: Ref | None = None
    forecasting: dict[str, Ref] = field(default_factory=dict)  # environment, scale, recent_years
    rivals: dict[str, Ref] = field(default_factory=dict)  # hypotheses, effort

    @property
    def arguments(self) -> dict[str, Ref]:
        """Those that every function which takes them is given."""
        named = {"response": self.response, "reference": self.reference}
        return named | self.drawing | self.limits | self.tuning | self.forecasting | self.rivals


def shows_simulation(book: Book) -> bool:
    return book.example and "Indices" not in book.inputs


def option_sheets(book: Book, sheet: Sheet | None = None) -> Options:
    """The Options sheet, then Hypotheses, Indices and Environment.

    On another `sheet`, the options are only those of the recommendation: no map, forecast or simulated survey.
    """
    in_full = sheet is None
    note = _(
        "A CV of 0.2 is an error of about 20%. 'auto' takes our judgement, which Tornado shows: put your own in its place."
    )
    sheet = sheet or book.sheet(_("Options"), _("Options of the advice"), note, inputs=True)
    sheet.xlsx.fit_to_pages(1, 1)
    drawing = _uncertainty(sheet)
    limits = _search(sheet)
    note, shows = _("map: every rule. allowed: only those within the limits."), (_("map"), _("allowed"))
    map_shows = (
        sheet.setting("Map_shows", _("The closure map shows"), shows[0], note, shows) if in_full else None
    )
    notes = (
        (_("Effort displaced"), _("Share of the closed months' effort that moves to the open months.")),
        (_("Undersized, landed"), _("Share of the undersized catch that is landed in spite of the limit.")),
        (_("Undersized, dead"), _("Share of it that is thrown back and dies.")),
    )
    sheet.heading(_("What the fleet does (all 0: it obeys, as the papers assume)"))
    rows: Table = [[_("name"), _("share")], *([name, 0] for name in RESPONSES)]
    response = _named(sheet, "Response", _("the fleet's response"), rows, notes)

    sheet.heading(_("Status, tuning and forecast") if in_full else _("Status and tuning"))
    note, choices = (
        _("F SPR is the F that leaves the target SPR, and F 01 is F0.1."),
        (_("f_spr"), _("f_max"), _("f_01")),
    )
    reference = sheet.setting("Kobe_reference", _("Reference of the Kobe plot"), choices[0], note, choices)
    note, switch = (
        _("auto: if Indices is filled in. With no, they serve only the two tuning sheets."),
        _("no"),
    )
    label = _("Base the advice on the indices")
    tuned = sheet.setting(
        "Use_indices",
        label,
        switch if in_full and shows_simulation(book) else "auto",
        note,
        ("auto", _("yes"), switch),
    )
    note = _("How freely each age's last F may leave its usual pattern. 0 fits only the level.")
    shrinkage = sheet.setting("Shrinkage", _("Shrinkage"), 0.5, note, limits=(0, 100))
    rivals = _hypotheses(book)
    tuning = {"indices": _indices(book, in_full), "shrinkage": shrinkage}
    options = Options(drawing, limits, response, map_shows, reference, tuned, tuning, rivals=rivals)
    if not in_full:
        return options
    horizon = sheet.setting("Horizon", _("Years to forecast"), 2, limits=(1, 10))
    note = _("The forecast carries on their mean F, M and weights.")
    recent = sheet.setting("Recent_years", _("Recent years"), 3, note, limits=(1, 50))
    note, scales = _("For the regression of recruits on the environment."), (_("log"), _("natural"))
    scale = sheet.setting("Recruit_scale", _("Scale of recruits"), scales[0], note, scales)
    forecasting = {"environment": _environment(book), "scale": scale, "recent_years": recent}
    return replace(options, horizon=horizon, forecasting=forecasting)


def _named(sheet: Sheet, name: str, label: str, rows: Table, notes: tuple[tuple[str, str], ...]) -> Ref:
    """A table of names and values in the settings' columns, with a label and a note on each row."""
    top = sheet.next_row
    table = sheet.table(name, label, rows, f"C{top + 1}", keep=True)
    sheet.end_table(table)
    for r, (title, note) in enumerate(notes, top + 1):
        sheet.put(r, 0, title, style.TEXT)
        sheet.put(r, 1, note, style.NOTE)
        sheet.make_room(r, 1, note, 0.9)
    return table


def _uncertainty(sheet: Sheet) -> dict[str, Ref]:
    sheet.heading(_("Uncertainty"))
    notes = (
        _("One error for all ages and periods."),
        _("Sampling and ageing error, apart in every cell."),
        _("One error for all the catches of a year."),
        _("One error an age."),
        _("One error for all periods."),
        _("auto: the past error of its rule, or the CV of the tuning."),
    )
    rows: Table = [[_("name"), _("cv")], *([source, "auto"] for source in SOURCES)]
    described = tuple(zip(SOURCE_LABELS, notes, strict=True))
    note = _("More draws are slower, and steady the limits. Use 2,000 or more for a report.")
    return {
        "errors": _named(sheet, "Errors", _("errors to draw"), rows, described),
        "draws": sheet.setting("Draws", _("Draws"), 200, note, limits=DRAWS),
        "level": sheet.setting("Level", _("Level of the intervals"), 0.9, "", (), (0.5, 0.999), False, "0%"),
        "seed": sheet.setting(
            "Seed", _("Seed"), 1, _("The same seed gives the same draws."), limits=(0, 1e9)
        ),
    }


def _search(sheet: Sheet) -> dict[str, Ref]:
    sheet.heading(_("Search for the best rule"))
    free, efforts = _("auto: no limit."), [0.5, 0.6, 0.7, 0.8, 0.9, 1]
    note = _("Along the row. 1 is the effort of the past, and 0.8 is 20% less.")
    return {
        "min_spr": sheet.setting("Least_SPR", _("Least SPR"), "auto", free, number_format="0%"),
        "max_loss": sheet.setting(
            "Most_loss", _("Greatest loss in any year"), "auto", free, number_format="0%"
        ),
        "efforts": sheet.setting("Efforts", _("Efforts to try"), efforts, note, limits=(0, 10), row=True),
        "max_months": sheet.setting("Most_months", _("Longest closure, in months"), 6, limits=(0, 11)),
    }


def _hypotheses(book: Book) -> dict[str, Ref]:
    note = _(
        "The whole assessment runs under each row. The death lag is the months from maturity to death after spawning: "
        "for an animal that spawns again, keep the rows with none. The prior weights are judgements, which the checks "
        "on Evidence adjust. A blank plus group or oldest F is that on Settings."
    )
    sheet = book.sheet(_("Hypotheses"), _("Rival hypotheses"), note, inputs=True)
    settings = book.find(_("Settings"))
    settings.note = joined(
        [settings.note, _("A row on Hypotheses with its own plus group or oldest F uses that.")]
    )
    rows = standard_table()
    rows[1:] = [[*row[:4], _PLUS_GROUPS[row[4]], row[5]] for row in rows[1:]]
    sheet.widen(0, 66)
    shape: dict[str, Any] = {
        "limits": {1: POSITIVE, 3: POSITIVE},
        "choices": {4: tuple(_PLUS_GROUPS.values())},
    }
    table = sheet.table("Hypotheses", _("Hypotheses"), rows, "A5", SPARE_HYPOTHESES, keep=True, **shape)
    sheet.heading(_("Fishing effort, as evidence (optional)"), "H4")
    effort = sheet.table("Effort_data", _("effort"), [[_("year"), _("month"), _("effort")]], "H5", spare=24)
    sheet.widths[6] = 2
    return {"hypotheses": table, "effort": effort}


def _indices(book: Book, simulated: bool) -> Ref:
    rows = simulated_survey.records()[: None if simulated else 1]
    if not simulated:
        book.inputs.setdefault("Indices", spelled_rows(rows, book.lang))
    note = _(
        "Optional: CPUE or surveys. Leave month blank for a yearly value, and age blank for all ages. Timing is the "
        "share of the period gone by (blank: its mean). Kind is biomass, fishable, ssb, recruits or numbers. "
        "An age table or a Lowestoft survey file can be pasted over the table instead."
    )
    note = joined([SIMULATED, note]) if shows_simulation(book) else note
    sheet = book.sheet(_("Indices"), _("Indices of abundance"), note, inputs=True, portrait=True)
    sheet.keep_header()
    return sheet.table(
        "Indices", _("indices of abundance"), rows, spare=36 * (not simulated), alone=True, text=[3]
    )


def _environment(book: Book) -> Ref:
    note = _(
        "Optional: one index a year that foretells recruits, for the past and for the years to forecast."
    )
    sheet = book.sheet(_("Environment"), _("An environmental index"), note, inputs=True, portrait=True)
    past = [[row["year"], row["cui_feb_apr"]] for row in records("thiaw2011_table2_environment")]
    assumed = _("ASSUMED: the 2005 value again")
    rows: Table = [[_("year"), _("upwelling") if book.example else _("index"), _("note")]]
    rows += [[*row, None] for row in past] + [[year, past[-1][1], assumed] for year in (2006, 2007)]
    return sheet.table("Environment", _("environmental index"), rows, spare=10)
