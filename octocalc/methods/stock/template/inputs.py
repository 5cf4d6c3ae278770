"""The stock template's input sheets, which serve either start: a catch at age, or landings and grades."""

from dataclasses import dataclass, replace

from octocalc.messages import _
from octocalc.methods.advice.template.inputs import Options, option_sheets
from octocalc.methods.assessment.template import words
from octocalc.methods.assessment.template.inputs import Inputs, catch_sheet, input_sheets
from octocalc.methods.assessment.template.words import PERCENT, TONNES
from octocalc.methods.landings.inputs.grades import mitsubishi
from octocalc.methods.landings.template import inputs as conversion
from octocalc.methods.stock.data.examples import ANY_STOCK, Example
from octocalc.sheets.book import Book
from octocalc.sheets.refs import Call, Ref
from octocalc.sheets.sheet import POSITIVE, Sheet


@dataclass(frozen=True)
class Given:
    """`inputs` hold the catch and the ages that are used, and the rest say where they come from, and if gutted."""

    inputs: Inputs
    options: Options
    source: Ref
    basis: Ref


def given(book: Book, example: Example) -> Given:
    """Every input sheet, and the hidden ones that turn them into a catch at age."""
    catch = catch_sheet(book, senegal_data=not example.simulated)
    tables = {
        "landings": conversion.landings_sheet(book, example.landings),
        "samples": conversion.samples_sheet(book, example.samples),
    }
    _advise_on_the_start(book)
    ages, sizes = _biology_sheet(book, example)

    note = _(
        "Each is typed once, here. Most stocks need only the name and M. Rates are per period of the data: a month, "
        "a quarter or a year. 'auto' takes the default."
    )
    settings = book.sheet(_("Settings"), _("Settings"), note, inputs=True, portrait=True)
    _identity(settings, example)
    inputs = input_sheets(
        book, catch, ages, example.corrections, m_values=False, chosen=False, thiaw=book.example and not example.simulated,
        sheet=settings, fleet_rules=example.rules if book.example else ANY_STOCK,
    )  # fmt: skip
    options = option_sheets(book, settings)
    settings.heading(_("CONVERSION: only for a start from landings"))
    steps = conversion.conversion_settings(settings, tables | sizes, ages, example.simulated, "Mean_pull")
    settings.xlsx.fit_to_pages(1, 0)
    book.find(_("Scenarios")).widths |= {4: 16, 5: 30}
    known = {"catch": catch} | steps.arguments | inputs.units
    used, catch, source, basis = _used(book, known)
    more = inputs.more | {"catch_weight": used}
    return Given(replace(inputs, catch=catch, ages=used, more=more), options, source, basis)


def _advise_on_the_start(book: Book) -> None:
    for name, advice in (
        (
            _("Catch"),
            _("If you start from landings, leave this empty. For several fleets, add a first column, Fleet."),
        ),
        (_("Landings"), _("If Catch is filled in, these are optional, and only check it.")),
        (_("Samples"), _("If Catch is filled in, leave this empty.")),
    ):
        book.label([book.find(name)], advice)


def _identity(sheet: Sheet, example: Example) -> None:
    sheet.heading(_("The stock"))
    name, author = (example.name, _("octocalc's example")) if sheet.book.example else ("", "")
    sheet.widen(2, 26)
    sheet.setting("Stock_name", _("Name"), name, _("It heads the summary and the note."), number_format="@")
    sheet.setting("Author", _("Author"), author, _("A person, a group or an institute."), number_format="@")
    sheet.setting(
        "Advice_date", _("Date of the advice"), "", _("As you wish it to be printed."), number_format="@"
    )


def _biology_sheet(book: Book, example: Example) -> tuple[Ref, dict[str, Ref]]:
    note = _(
        "A row an age, counted in the periods of the data. Maturity is a share from 0 to 1. Blank weights come from the "
        "growth curve. Optional: a price per kg, a weight in the catch if it differs, and each age's least weight, for "
        "slicing. The other tables serve a start from landings. The grades are Mitsubishi's for gutted octopus: for "
        "another species, replace them and the headers on Samples."
    )
    sheet = book.sheet(_("Biology"), _("Ages, grades and growth"), note, inputs=True)
    sheet.keep_header()
    headings = (
        (_("Ages"), "A4"),
        (_("Commercial grades"), "H4"),
        (_("Tagging, or weights at age (g)"), "L4"),
        (_("Animals weighed (g), optional"), "R4"),
    )
    for heading, at in headings:
        sheet.heading(heading, at)
    limits = {1: POSITIVE, 2: (0.0, 1.0), 3: POSITIVE, 4: POSITIVE, 5: POSITIVE}
    ages = sheet.table("Ages", _("ages"), example.ages, "A5", spare=10, limits=limits)
    sizes = {
        "grades": conversion.grades_table(sheet, mitsubishi(), "H5"),
        "data": conversion.growth_table(sheet, example.tagging, "L5"),
        "weighings": conversion.weighings_table(sheet, example.weighings, "R5"),
    }
    sheet.widths |= dict.fromkeys((6, 10, 16), 2)
    sheet.xlsx.print_area(0, 0, 40, 21)  # weighings can run to thousands of rows
    return ages, sizes


def _used(book: Book, known: dict) -> tuple[Ref, Ref, Ref, Ref]:
    """The ages, the catch, its source and its basis. A typed table keeps its addresses, by which warnings name its cells."""
    note = _("The table on Biology, with any blank weights taken from the growth curve.")
    sheet = book.sheet(_("Ages used"), _("The ages that the assessment reads"), note)
    # Formulas name it up to four times, and Excel 2019 allows them 255 characters: so they use the short name.
    ages = sheet.result("AtAge", sheet.name, Call.using("OCTO_AGES_USED", known), "A5", wide=True)
    book.define("Ages_used", ages.area)
    book.find(_("Biology")).warns_of(ages)

    known = known | {"ages": ages}
    note = _("The table on Catch, or else the landings converted to numbers at age.")
    sheet = book.sheet(_("Catch used"), _("The catch at age that the assessment reads"), note, portrait=True)
    sheet.keep_header()
    catch = sheet.result(
        "Catch_used", sheet.name, Call.using("OCTO_CATCH_USED", known), "A5", TONNES, wide=True
    )
    book.find(_("Samples")).warns_of(catch)

    note = _("A gap of more than 5% from the reported landings points to wrong weights or units.")
    sheet = book.sheet(_("Tonnage"), _("Catch x weight against the landings"), note, portrait=True)
    call, gap = Call.using("OCTO_CATCH_USED", known, show="check"), {"difference_percent": PERCENT}
    check = sheet.result("Landings_check", _("Catch x weight"), call, "A5", TONNES, gap, words=words.CHECKS)
    book.find(_("Landings")).warns_of(check)
    source, basis = (
        book.calculate(name, label, Call.using("OCTO_CATCH_USED", known, show=show))
        for name, label, show in (
            ("Data_source", _("Data"), "source"),
            ("Weight_basis", _("Gutted and whole weight"), "basis"),
        )
    )
    return ages, catch, source, basis
