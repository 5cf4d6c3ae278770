"""An assessment as plain formulas: Pope's VPA, the projections and the gains, with no add-in."""

import io
from typing import Any, get_args

import openpyxl

from octocalc.messages import InputError, _
from octocalc.methods.assessment.export.projection import Projections
from octocalc.methods.assessment.export.vpa import PlainVpa
from octocalc.methods.assessment.inputs.baseline import InForce, Measure, closed_months, read_worth
from octocalc.methods.assessment.inputs.biology import read_biology
from octocalc.methods.assessment.inputs.case import WeightUnit, read_assessment, solve
from octocalc.methods.assessment.inputs.catch import PlusChoice
from octocalc.methods.assessment.inputs.scenarios import read_corrections, read_scenarios, read_years
from octocalc.numerics.cohort import Method
from octocalc.recalc.recalculate import recalculate
from octocalc.sheets.book import Book
from octocalc.tables.grid import CellError, Grid, Origin, show
from octocalc.tables.references import Area
from octocalc.tables.words import means, unknown

MOST_FORMULAS = 500_000


class _Names:
    """The input names of a workbook made from the assessment template."""

    def __init__(self, data: bytes, file: str) -> None:
        self.file = file
        self.book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)

    def grid(self, name: str, table: bool = False) -> Grid | None:
        """None for a name that is absent, blank or 'auto', and for a `table` with only its header."""
        defined = self.book.defined_names.get(name)
        area = Area.parse(defined.attr_text) if defined else None
        if area is None or area.sheet not in self.book:
            return None
        cells = self.book[area.sheet].iter_rows(area.top + 1, area.bottom + 1, area.left + 1, area.right + 1)
        rows = [[CellError(x.value) if x.data_type == "e" else x.value for x in row] for row in cells]
        origin = Origin(area.sheet, area.top, area.left, date1904=self.book.epoch.year == 1904)
        grid = Grid.of(rows, name, origin)
        return None if len(grid.rows) <= table or show(grid.rows[0][0]).lower() == "auto" else grid

    def needed(self, name: str, table: bool = False) -> Grid:
        grid = self.grid(name, table)
        if grid is None:
            raise InputError(
                _(
                    "{file} has nothing under the name {name}. Export a filled-in assessment template, "
                    "such as that of `octocalc new assessment --example`.",
                    file=self.file,
                    name=name,
                )
            )
        return grid

    def option(self, name: str, options: Any, default: Any) -> Any:
        grid = self.grid(name)
        if grid is None:
            return default
        chosen = [option for option in get_args(options) if means(grid.rows[0][0], option)]
        return chosen[0] if chosen else grid.refuse(unknown(show(grid.rows[0][0]), get_args(options)))


def plain_workbook(data: bytes, file: str, all_rules: bool = False, lang: str = "en") -> bytes:
    """The calculated export of a workbook made from the assessment template."""
    names = _Names(recalculate(data, file).data, file)
    catch = names.needed("Catch", table=True)
    if names.option("Method", Method, "pope") != "pope":
        names.needed("Method").refuse(
            _("the exact VPA needs an iteration in every cell. Choose pope, then export.")
        )
    terminal = names.grid("F_oldest"), names.grid("F_last")
    assessment = read_assessment(
        catch, names.needed("M"), *terminal, "pope", names.option("Plus_group", PlusChoice, "none")
    )
    table, ages = assessment.catch, names.needed("Ages", table=True)
    if closed_months(table) and names.option("In_force", InForce, "keep") != "keep":
        names.needed("In_force").refuse(_("the export cannot reopen a closure. Choose keep, then export."))
    unit = names.option("Weight_unit", WeightUnit, None)
    biology = read_biology(
        Grid.of(ages, "weight"), weight_unit=unit, catch_weight=Grid.of(ages, "catch_weight")
    )
    weight = biology.landed(table)
    measure = names.option("Measure", Measure, "yield")
    worth = read_worth(weight, table, measure, Grid.of(ages, "price"))
    rules = (not all_rules and names.grid("Chosen_rules", table=True)) or names.needed(
        "Scenarios", table=True
    )
    scenarios = read_scenarios(rules, table, weight, names.grid("Sizes", table=True), biology.known_unit)
    if 3 * table.values.size * (len(scenarios.rows) + 2) > MOST_FORMULAS:
        raise InputError(
            _("The export would have more than 500,000 formulas. Export fewer rules or periods.")
        )
    years = names.grid("Years")
    kept = read_years(show(years.rows[0][0]) if years else "", table.periods.years)

    book = Book(lang)
    _start(book, file)
    vpa = PlainVpa(book, assessment, solve(assessment))
    label = _("Weight") if measure == "yield" else _("Weight x price")
    projections = Projections(vpa, vpa.by_age(label, worth, row=True))
    projections.write(read_corrections(names.grid("Corrections", table=True), table.periods), scenarios, kept)
    return recalculate(book.close(), file).data


def _start(book: Book, file: str) -> None:
    note = _(
        "From {file}. Every cell is an ordinary formula or a typed number: no add-in is needed.", file=file
    )
    sheet = book.sheet(_("Start"), _("The assessment in plain formulas"), note, portrait=True)
    sheet.widen(0, 26)
    sheet.widen(1, 78)
    sheet.heading(_("Equations"))
    sheet.constants(
        [
            [_("Step"), _("Equation")],
            [_("Start of a cohort"), "N = C × (F + M) / (F × (1 − exp(−F − M)))"],
            [_("One period back (Pope)"), _("N = survivors × exp(M) + C × exp(M / 2)")],
            [_("Fishing mortality"), "F = −ln(1 − C × exp(M / 2) / N)"],
            [_("One period forward"), _("survivors = N × exp(−F − M)")],
            [_("Projected catch"), "C = N × F / (F + M) × (1 − exp(−F − M))"],
            [_("Gain"), _("100 × (rule − reference) / reference")],
        ]
    )
    sheet.heading(_("What follows an edit"))
    for text in (
        _("Yellow cells are typed. Change one, and all that comes after it follows."),
        _(
            "Terminal F is typed, at the values where octocalc's rules settled: as formulas, those rules would be "
            "circular. It stays as it is when a catch or M is changed."
        ),
        _(
            "A cohort starts at its last catch above 0. After changing which catches are 0, or adding periods or "
            "ages, export again."
        ),
    ):
        sheet.paragraph(text)
