"""The production template: from logbooks or yearly series to MSY, with an effect of the environment."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import get_args

from octocalc.messages import _
from octocalc.methods.production.data import shrimp
from octocalc.methods.production.functions.cpue import Family
from octocalc.methods.production.inputs.case import Model
from octocalc.methods.production.inputs.series import ALL
from octocalc.methods.production.template import paper as shrimp_paper
from octocalc.methods.production.template import words
from octocalc.methods.production.template.results import (
    comparison_sheet,
    glm_sheets,
    projection_sheet,
    stock_sheets,
)
from octocalc.registry.fits import ESTIMATE
from octocalc.sheets.book import Book
from octocalc.sheets.catalogue import Template
from octocalc.sheets.pages import FIGURES, headline_lines, to_figures
from octocalc.sheets.refs import Call, Ref
from octocalc.sheets.sheet import POSITIVE, Sheet
from octocalc.tables.grid import Table


@dataclass(frozen=True)
class Settings:
    """`areas` has a second in the worked example alone."""

    areas: list[Ref]
    model: Ref
    choices: dict[str, Ref]
    glm: dict[str, Ref]
    scale: Ref
    level: Ref
    years: Ref | None = None


def build(book: Book) -> None:
    simulated = book.example and not {"Yearly_series", "Logbook"} & set(book.inputs)
    book.start(
        _("Senegal shrimp, 1996-2005 (simulated)") if simulated else _("Production models"),
        _(
            "An index of abundance from logbooks, and the maximum sustainable yield (MSY) in each environment."
        ),
        [
            _(
                "On Series, enter each year's total catch, with its effort or index, and the environment if you have it."
            ),
            _(
                "If you have logbooks instead of an effort or an index, paste them on Logbook: a GLM makes the index."
            ),
            _("Compare the models on Models, then choose one, and the area, on Settings."),
            _("Read Summary. The line under each title says whether all is well."),
        ],
        shrimp_paper.NOTES if simulated else [],
    )
    note = _(
        "MSY is in the unit of the catch, for the mean environment. With no environment, the three curves are one."
    )
    titles = [_("Yield and status of the stock"), _("Yield and status in the second area")]
    titles = [_("{title} (simulated data)", title=title) for title in titles] if simulated else titles
    names = [_("Summary"), _("Second area")][: 1 + simulated]
    pages = [book.sheet(name, title, note, portrait=True) for name, title in zip(names, titles, strict=False)]
    series, logbook = _data_sheets(book, simulated)
    settings = _settings(book, simulated)
    scenarios = _scenarios(book)
    book.checks()

    index = glm_sheets(book, logbook, settings.glm, settings.areas[0], settings.level)
    note = _(
        "Effort is catch over index, or the index is catch over effort. The models are fitted to this table."
    )
    sheet = book.sheet(_("Effort"), _("Catch, effort and index by year"), note, portrait=True)
    call = Call.of("OCTO_PRODUCTION_DATA", series, index, settings.scale, indices=ALL, marked=True)
    data = sheet.result(
        "Production_data", _("Effort"), call, "A5", FIGURES, {1: "General"}, wide=True, words=words.YEARS
    )
    to_figures(sheet, data, 2, 5)
    comparison_sheet(book, data, settings.choices)

    note = _(
        "The estimates, the years fitted, and the equilibrium curves in the low, mean and high environment."
    )
    details = [
        (_("Fit"), _("The chosen model"), ""),
        (_("Second fit"), _("The chosen model, in the second area"), "_2"),
    ]
    estimates = []
    for page, area, (name, title, suffix) in zip(pages, settings.areas, details, strict=False):
        case = {"data": data, "model": settings.model, "area": area, **settings.choices}
        estimates.append(stock_sheets(page, book.sheet(name, title, note), suffix, case, settings.level))
    assert settings.years
    case = {"data": data, "model": settings.model, "area": settings.areas[0], **settings.choices}
    projection_sheet(book, case, scenarios, settings.years, settings.level)
    if simulated:
        shrimp_paper.add(book, *estimates)
        book.label(book.sheets, _("Simulated data."))


def _data_sheets(book: Book, simulated: bool) -> tuple[Ref, Ref]:
    def titled(title: str) -> str:
        return _("{title} (simulated data)", title=title) if simulated else title

    note = _(
        "A row a year and area; leave the area blank if there is only one. Give effort or index, or leave both "
        "blank to use the logbook. The environment is optional: an upwelling index, for instance. "
        "So are further indices, which may have gaps."
    )
    sheet = book.sheet(_("Series"), titled(_("Yearly series")), note, inputs=True, portrait=True)
    header, *rows = shrimp.series()
    rows = [
        [*header, *(_("index_{number}", number=i) for i in (2, 3))],
        *([*row, None, None] for row in rows),
    ]
    limits = dict.fromkeys((2, 3, 4, 6, 7), POSITIVE)
    series = sheet.table("Yearly_series", _("yearly series"), rows, spare=30, limits=limits)
    note = _(
        "Optional. Paste over the table from A5, headers included: a row a trip, day or month, with year or date, "
        "catch and effort (or cpue), and any other factors. Keep the rows with no catch."
    )
    sheet = book.sheet(_("Logbook"), titled(_("Logbook")), note, inputs=True, portrait=True)
    sheet.xlsx.freeze_panes(5, 0)
    sheet.xlsx.repeat_rows(4)
    return series, sheet.table("Logbook", _("logbook"), shrimp.logbook(), alone=True)


def _settings(book: Book, simulated: bool) -> Settings:
    sheet = book.sheet(_("Settings"), _("Settings"), _("'auto' takes the default."), inputs=True)
    if not simulated:  # the layout is made with the example, which has two areas
        book.inputs.setdefault("Stock_area", "auto")
    sheet.heading(_("Production model"))
    note = _("One of the areas on Series; auto if there is only one.")
    areas = [sheet.setting("Stock_area", _("Area"), shrimp.NORTH.area, note)]
    if simulated:
        note = _("If you replace the data and have only one area, name it here too.")
        areas.append(sheet.setting("Second_area", _("Second area"), shrimp.SOUTH.area, note))
    note = _("The freon models need an environment. The dynamic ones do not assume equilibrium.")
    model = sheet.setting("Model", _("Model"), "freon_power" if simulated else "fox", note, get_args(Model))
    note = _("log: errors grow with the index. natural: they do not.")
    choices = {"fit": sheet.setting("Fit_scale", _("Scale of the fit"), "log", note, ("log", _("natural")))}
    note = _("As many as there are year classes in the catch: 1 for shrimp or octopus.")
    choices["average_years"] = sheet.setting(
        "Average_years", _("Years of effort to average"), 1, note, limits=(1, 20)
    )
    note, ways = _("weighted: recent years count more."), (_("weighted"), _("equal"))
    choices["averaging"] = sheet.setting("Averaging", _("Averaging"), ways[0], note, ways)
    note = _("1: a year's environment acts on the next year's index.")
    choices["lag"] = sheet.setting("Lag", _("Lag of the environment, in years"), 0, note, limits=(0, 20))
    note = _(
        "Where effort is worked out from the index. estimate, or a CV such as 0.3. 0 would bias the status."
    )
    choices["index_cv"] = sheet.setting("Index_CV", _("CV of the index's error"), ESTIMATE, note)
    choices |= _dynamic_settings(sheet, simulated)
    years = sheet.setting("Years_ahead", _("Years to project"), 5, limits=(1, 50))

    sheet.heading(_("GLM of the logbook"))
    note = _("auto: year*area + month + power class, as far as the logbook has them. * is an interaction.")
    glm = {"terms": sheet.setting("Terms", _("Terms"), "auto", note, number_format="@")}
    note = _("auto: lognormal, or delta lognormal if some rows have no catch.")
    glm["family"] = sheet.setting("Family", _("Distribution"), "auto", note, ("auto", *get_args(Family)[:-1]))
    note = _(
        "find: the vessel, or else the trip. Or a column's header; or none, which gives intervals too narrow."
    )
    glm["cluster"] = sheet.setting("Cluster", _("Rows that resemble each other"), _("find"), note)
    note = _("auto: found by its usual names. Or its header.")
    glm["catch"] = sheet.setting("Catch_column", _("Column of the catch"), "auto", note)
    glm["effort"] = sheet.setting("Effort_column", _("Column of the effort"), "auto", note)
    glm["species_column"] = sheet.setting("Species_column", _("Column of the species"), "auto", note)
    note = _("If the logbook has several. A trip with no row for it counts as catching none.")
    glm["species"] = sheet.setting("Species", _("Species to keep"), "auto", note)
    sheet.widen(2, 40)

    sheet.heading(_("Units and intervals"))
    note = _("1000 if the catch on Series is in tonnes and the index in kg. 1 if they share a unit.")
    scale = sheet.setting("Unit_ratio", _("Index units in one unit of catch"), 1000, note, limits=POSITIVE)
    level = sheet.setting("Level", _("Confidence level"), 0.95, limits=(0.5, 0.999), number_format="0%")
    return Settings(areas, model, choices, glm, scale, level, years)


def _dynamic_settings(sheet: Sheet, simulated: bool) -> dict[str, Ref]:
    sheet.heading(_("Dynamic models"))
    note = _("auto: estimated. 1: a stock not yet fished.")
    first = 0.6 if simulated else "auto"  # the example's ten years cannot tell it
    found = {
        "start_biomass": sheet.setting("Start_biomass", _("First biomass, as a share of K"), first, note)
    }
    note = _(
        "Pella-Tomlinson only: 1 is Schaefer's and 0 is Fox's. A number, or estimate, also adds it to Models."
    )
    found["shape"] = sheet.setting("Shape", _("Shape"), "auto", note)
    note = _("all, or the first alone by its header.")
    found["indices"] = sheet.setting("Indices", _("Indices to fit"), ALL, note)
    note, times = _("The point of the year whose biomass the indices measure."), (_("start"), _("middle"))
    found["timing"] = sheet.setting("Timing", _("Timing of the indices"), times[0], note, times)
    note, ways = _("The growth rate r, the unfished biomass K, or both."), (_("none"), "r", "k", _("r_and_k"))
    found["environment_on"] = sheet.setting(
        "Environment_on", _("The environment acts on"), ways[0], note, ways
    )
    note = _("auto: no prior. Or the growth rate a year, from what is known of the species.")
    found["r_prior"] = sheet.setting("Prior_r", _("Likeliest r"), "auto", note)
    found["r_prior_cv"] = sheet.setting("Prior_CV", _("CV of that r"), 0.5, limits=(0.01, 5))
    return found


def _scenarios(book: Book) -> Ref:
    note = _(
        "Optional, for a dynamic model. Give each row a catch, an effort or a multiple of the last year's F. With a "
        "year, it holds from that year on. With no rows: the last year's F, its catch, and F0.1."
    )
    sheet = book.sheet(_("Scenarios"), _("Catches or efforts to project"), note, inputs=True, portrait=True)
    header = [_("name"), _("year"), _("catch"), _("effort"), _("f_multiplier")]
    table = sheet.table(
        "Scenarios", _("scenarios"), [header], spare=12, limits=dict.fromkeys((2, 3, 4), POSITIVE)
    )
    sheet.widen(0, 30)
    return table


def headlines(results: Mapping[str, Table]) -> list[str]:
    lines: list[str] = [_("Simulated data.")]
    for stock, name in ((shrimp.NORTH, "Headlines"), (shrimp.SOUTH, "Headlines_2")):
        header, msy, _effort, _year, status, *_rest = results[name]
        lines += [
            _("{area}, {line}", area=stock.area, line=line) for line in headline_lines([header, msy, status])
        ]
    return lines


TEMPLATE = Template("production", "senegal-shrimp", build, headlines)
