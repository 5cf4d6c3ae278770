"""The landings template: from landed tonnes to catch at age, and on to the assessment."""

from collections.abc import Mapping

from octocalc.messages import _
from octocalc.methods.assessment.data import senegal
from octocalc.methods.assessment.template import book as assessment
from octocalc.methods.assessment.template.inputs import input_sheets
from octocalc.methods.assessment.template.results import result_sheets, summary_sheet
from octocalc.methods.landings.template import truth as landings_truth
from octocalc.methods.landings.template.inputs import conversion_sheets
from octocalc.methods.landings.template.results import conversion_results, mortality_sheet
from octocalc.sheets.book import Book
from octocalc.sheets.catalogue import Template
from octocalc.tables.grid import Table

SIMULATED = _("Simulated example.")


def build(book: Book) -> None:
    book.start(
        _("A simulated octopus fishery") if book.example else _("Stock assessment from landings"),
        _("From landed tonnes and factory grades to catch at age, then the gain or loss from each rule."),
        [
            _("On Landings, paste the tonnes landed by month and fleet."),
            _("On Samples, paste the factories' tonnes by grade. Check Grades, and add any Weighings."),
            _(
                "On Growth data, paste tagging records or weights at age. On Biology, list the ages and their maturity."
            ),
            _(
                "On Conversion, say which weights are gutted, and place the growth curve or give its parameters."
            ),
            _("Look at Tonnage, Growth and Decomposition: the catch at age is only as good as they are."),
            _("On Settings, give the natural mortality M. On Scenarios, list the rules to try."),
            _("Read Summary, then Gain table. The line under each title says whether all is well."),
        ],
        landings_truth.NOTES if book.example else [],
    )
    summary = summary_sheet(book)
    converted = conversion_results(book, conversion_sheets(book))
    mortality_sheet(book)
    inputs = input_sheets(
        book, converted.catch, converted.ages, senegal.corrections()[:1], ask_units=False, thiaw=False
    )
    results = result_sheets(book, summary, inputs, converted.tonnage)
    converted.name_basis(
        summary, *map(book.find, (_("Stock by year"), _("Stock by period"), _("Projection")))
    )
    if book.example and not book.inputs:
        landings_truth.add(book, converted, results["Stock_by_year"])
        book.label(book.sheets, SIMULATED)


def headlines(results: Mapping[str, Table]) -> list[str]:
    return [SIMULATED, *assessment.headlines(results), results["Weight_basis"][0][0]]


TEMPLATE = Template("landings", "simulated-landings", build, headlines)
