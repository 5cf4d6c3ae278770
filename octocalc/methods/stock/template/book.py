"""The stock template: from landings or a catch at age to the recommendation, in one workbook."""

from collections.abc import Mapping
from functools import partial

from octocalc.messages import _, joined
from octocalc.methods.advice.template.diagnostics import tuning_sheets
from octocalc.methods.advice.template.recommendation import evidence_sheet, recommend, recommendation_sheets
from octocalc.methods.assessment.template import papers
from octocalc.methods.assessment.template.results import stock_sheets
from octocalc.methods.stock.data import examples
from octocalc.methods.stock.template import results
from octocalc.methods.stock.template.history import history_sheet
from octocalc.methods.stock.template.inputs import given
from octocalc.sheets.book import Book
from octocalc.sheets.catalogue import Template
from octocalc.sheets.pages import headline_lines
from octocalc.tables.grid import Table

_STEPS = (
    _("On Settings, name the stock, and give its natural mortality M."),
    _(
        "Paste the catch: on Catch if you have it at age. If not, paste the tonnes on Landings, and the factories' "
        "grades on Samples. A fleet column gives results by fleet."
    ),
    _("On Biology, give each age its share mature, and its weight or else growth data. Prices are optional."),
    _(
        "On Hypotheses, keep the rows that could be true of your stock. As they stand, they suit an octopus. "
        "CPUE or a survey is optional, and goes on Indices, among the workings below."
    ),
    _("Read Summary. To try rules of your own, type them on Scenarios and read Your rules."),
    _("For the note, choose it in the octocalc menu, or use `octocalc report`."),
)
_LIMITS = _(
    "The intervals hold only the hypotheses and the errors that are listed. Every rule is tried on the recruits of "
    "the past, with no link from spawners to recruits: a limit on SPR is the only guard against that."
)
_JUDGED = _("The CVs and the weights on Hypotheses are our own judgements, not the papers'.")
_REPAIRED = _("In this example, 27 of the 1,200 catches are repaired, and the mean weights are assumed.")
_INVENTED = _(
    "Every landing, sample, weighing, tag and price here is SIMULATED, and the results describe no real stock. "
    "The grades, the growth rate and M are those of Senegal's octopus. Three samples were left out, to show how they "
    "are borrowed."
)
_SHOWN = (
    *(_("Summary"), _("Settings"), _("Catch"), _("Landings"), _("Samples"), _("Biology"), _("Hypotheses")),
    *(_("Scenarios"), _("Stock intervals"), _("Recommended rules"), _("Your rules"), _("History")),
)


def build(book: Book, simulated: bool = False) -> None:
    example = examples.two_fleets() if simulated else examples.real()
    sources = [_INVENTED] if simulated else [*papers.NOTES, _JUDGED] if book.example else []
    about = _("From landings and grades, or from a catch at age, to a recommendation and who gains from it.")
    book.start(
        example.name if book.example else _("A stock, from its data to advice"),
        about,
        _STEPS,
        [*sources, _LIMITS],
    )
    note = _(
        "Across the hypotheses, with the errors and the limits on Settings. Brackets hold the intervals."
    )
    note = joined([note, _REPAIRED]) if book.example and not simulated else note
    summary = book.sheet(_("Summary"), _("Summary of the advice"), note, portrait=True)
    typed = given(book, example)

    chain, fit = tuning_sheets(book, typed.inputs, typed.options)
    stock_sheets(book, chain.inputs)
    fleets = results.fleet_sheets(book, chain, recommendation_sheets(book, chain))
    advised = recommend(book, chain)
    evidence_sheet(book, chain)
    stock, kobe = results.status_sheets(book, chain)
    results.name_basis(book, typed.basis)
    history_sheet(book, chain)

    call = chain.call(
        "OCTO_SUMMARY",
        recommendation=advised,
        kobe=kobe,
        fleets=fleets,
        source=typed.source,
        changes=book.results["Since_last_year"].ref,
        fit=fit,
    )
    results.summary_page(summary, call, chain.inputs.measure)
    results.summary_charts(book, summary, stock, kobe, fleets)
    book.show_only([book.find(name) for name in _SHOWN])
    if simulated:
        book.xlsx.define_name("Simulated", "=1")
        book.label(book.sheets, _("Simulated example."))


def headlines(results: Mapping[str, Table]) -> list[str]:
    return headline_lines(results["Headlines"])


_TWO_FLEETS = Template(
    "stock",
    "simulated-fleets",
    partial(build, simulated=True),
    lambda results: [_("Simulated example."), *headlines(results)],
)
TEMPLATE = Template("stock", "senegal-stock", build, headlines, more=(_TWO_FLEETS,), leads=True)
