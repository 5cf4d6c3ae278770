"""The assessment template: from catch at age to the gain or loss from each rule."""

from collections.abc import Mapping

from octocalc.datasets import records, senegal
from octocalc.messages import _, joined
from octocalc.tables.grid import Table, show
from octocalc.workbook.book import Book
from octocalc.workbook.catalogue import Template
from octocalc.workbook.refs import Ref
from octocalc.workbook.templates import senegal_papers
from octocalc.workbook.templates.assessment_inputs import POSITIVE, input_sheets
from octocalc.workbook.templates.assessment_results import TONNES, result_sheets, summary_sheet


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
    catch = _catch(book)
    biology = book.sheet(
        _("Biology"),
        _("Weights, maturity, prices and landings"),
        _(
            "A row for each age of the catch table. Maturity is a share from 0 to 1, and price is per kg. "
            "Reported landings, by year or by month, are only used as a check."
        ),
        inputs=True,
    )
    limits = {1: POSITIVE, 2: (0, 1), 3: POSITIVE}
    ages = biology.table("Ages", _("ages"), senegal.ages(), "A5", spare=10, limits=limits)
    landings = biology.table(
        "Landings", _("reported landings"), senegal.landings(), "F5", spare=10, limits={2: POSITIVE}
    )
    inputs = input_sheets(book, catch, ages)
    results = result_sheets(book, summary, inputs, landings)
    if book.example and not book.inputs:
        senegal_papers.add(book, inputs, results)


def _catch(book: Book) -> Ref:
    note = _(
        "Numbers caught. Paste over the table from A5, headers included, with as many periods and ages as you have. "
        "Each age lasts one period. Enter 0 for no catch: a blank is an error."
    )
    repaired = _(
        "The 27 orange cells were damaged in the scan of the paper. Their repairs are model-labelled."
    )
    sheet = book.sheet(
        _("Catch"),
        _("Catch at age"),
        joined([note, repaired]) if book.example and "Catch" not in book.inputs else note,
        inputs=True,
        portrait=True,
    )
    rows = senegal.catch()
    periods = [row[:2] for row in rows]
    marks = {
        (periods.index([repair["year"], repair["month"]]), rows[0].index(repair["age"], 2)): _(
            "Repaired, model-labelled: not the authors' value. The scan shows: {scanned}",
            scanned=show(repair["scanned"]) or _("nothing"),
        )
        for repair in records("senegal_catch_at_age_repairs")
    }
    ages = range(2, len(rows[0]))
    sheet.xlsx.freeze_panes(5, 0)
    sheet.xlsx.repeat_rows(4)
    formats, limits = dict.fromkeys(ages, TONNES), dict.fromkeys(ages, POSITIVE)
    return sheet.table(
        "Catch", _("catch at age"), rows, alone=True, formats=formats, limits=limits, marks=marks
    )


def headlines(results: Mapping[str, Table]) -> list[str]:
    return [f"{topic}: {finding}" for topic, finding in results["Headlines"][1:]]


TEMPLATE = Template("assessment", "senegal-octopus", build, headlines)
