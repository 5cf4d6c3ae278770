"""The assessment template: from catch at age to the gain or loss from each rule."""

from collections.abc import Mapping

from octocalc.messages import _
from octocalc.methods.assessment.template import environment as senegal_environment
from octocalc.methods.assessment.template import papers as senegal_papers
from octocalc.methods.assessment.template.inputs import biology_sheet, catch_sheet, input_sheets
from octocalc.methods.assessment.template.results import result_sheets, summary_sheet
from octocalc.sheets.book import Book
from octocalc.sheets.catalogue import Template
from octocalc.sheets.pages import headline_lines
from octocalc.tables.grid import Table


def build(book: Book) -> None:
    book.start(
        _("Senegal octopus, 1996-2005") if book.example else _("Stock assessment from catch at age"),
        _("The stock's history, its diagnosis, and the gain or loss from closed seasons and minimum sizes."),
        [
            _(
                "On Catch, paste the numbers caught: a row a month, a column an age. Quarters or years work too."
            ),
            _(
                "On Biology, give each age its mean weight and share mature; prices and landings are optional."
            ),
            _("On Settings, give the natural mortality M, and check the units."),
            _("On Scenarios, list the closed seasons and minimum sizes to try."),
            _("Read Summary, then Gain table. The line under each title says whether all is well."),
        ],
        senegal_papers.NOTES if book.example else [],
    )
    summary = summary_sheet(book)
    catch = catch_sheet(book)
    ages, landings = biology_sheet(book)
    inputs = input_sheets(book, catch, ages)
    results = result_sheets(book, summary, inputs, landings)
    if book.example and not book.inputs:
        senegal_environment.add(book, results["Stock_by_year"])
        senegal_papers.add(book, inputs, results)


def headlines(results: Mapping[str, Table]) -> list[str]:
    return headline_lines(results["Headlines"])


TEMPLATE = Template("assessment", "senegal-octopus", build, headlines)
