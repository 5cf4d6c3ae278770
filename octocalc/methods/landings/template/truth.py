"""The simulated example's own sheets: our estimates beside the truth behind its data."""

from dataclasses import replace

from octocalc.messages import _
from octocalc.methods.assessment.template.words import TONNES
from octocalc.methods.landings.data import simulated_landings as simulated
from octocalc.methods.landings.template.results import Converted
from octocalc.sheets.book import Book
from octocalc.sheets.refs import Call, Ref
from octocalc.tables.grid import Table
from octocalc.tables.references import Area

NOTES = [
    _(
        "Every landing, sample, weighing and tag here is simulated, since the papers print none. "
        "The results describe no real stock. Truth compares them with the stock behind the data."
    ),
    _(
        "The method is that of Jouffre and Caverivière (2005) and Thiaw et al. (2011), as are the grades, the growth "
        "rate and M. Recruitment, the fleets, the spread of weights and the ratio of whole to gutted weight are invented."
    ),
    _("Three samples were left out, to show how they are borrowed."),
]


def add(book: Book, converted: Converted, stock: Ref) -> None:
    fishery = simulated.simulate()
    note = _("The data were simulated, so the answer is known. This means nothing once you replace them.")
    sheet = book.sheet(_("Truth"), _("Our estimates beside the simulated truth"), note, portrait=True)
    note = _("Left: the simulated truth. Right: by slicing. The Truth sheet reads both.")
    work = book.sheet(_("Truth, workings"), _("True and sliced catch at age"), note, hidden=True)
    true = work.constants(fishery.true_catch, "A5", ["0", "0", *[TONNES] * len(simulated.AGES)])
    call = Call.of("OCTO_SLICE", converted.at_weight, converted.ages)
    sliced = work.result("Sliced", _("Slicing"), call, "N5", TONNES, wide=True)
    tables = true, converted.catch.area, sliced.area

    def numbers(table: Area, age: int | None = None) -> Area:
        left = table.left + 2 + (age or 0)
        return replace(table, top=table.top + 1, left=left, right=table.right if age is None else left)

    sheet.heading(_("Catch given the wrong age"))
    truth = numbers(true)
    wrong = [f'=IFERROR(SUMPRODUCT(ABS({numbers(t)}-{truth}))/SUM({truth})/2,"")' for t in tables[1:]]
    rows: Table = [[_("method"), _("share")], [_("Method chosen"), wrong[0]], [_("Slicing"), wrong[1]]]
    book.define("Wrong_age", sheet.constants(rows, formats=["General", "0.0%"]))

    sheet.heading(_("Numbers caught, all months together"))
    rows = [[_("age"), _("Truth"), _("Method chosen"), _("Slicing")]]
    for a, label in enumerate(fishery.true_catch[0][2:]):
        rows.append([label, *(f'=IFERROR(SUM({numbers(table, a)}),"")' for table in tables)])
    sheet.constants(rows, formats=["0", TONNES, TONNES, TONNES])

    sheet.heading(_("Recruits (thousands)"))
    sheet.paragraph(_("The last year rests on the assumed terminal F, so it is the least sure."))
    rows = [[_("year"), _("Truth"), _("VPA")]]
    for year, recruits in enumerate(fishery.true_recruits.reshape(-1, 12).sum(axis=1), simulated.FIRST_YEAR):
        rows.append([year, round(recruits / 1e3), f'=IFERROR({stock.lookup(str(year), 1)},"")'])
    sheet.constants(rows, formats=["0", TONNES, TONNES])
    for column in range(4):
        sheet.widen(column, 20)
