"""The example beside the simulated stock that it was drawn from."""

from octocalc.messages import _
from octocalc.methods.length.data import Truth
from octocalc.methods.length.template.inputs import RULES
from octocalc.methods.length.template.results import Found
from octocalc.sheets.book import Book
from octocalc.tables.grid import Table

NOTE = _(
    "These data are SIMULATED, and no real fishery is behind them. The animals differ in their growth, as the "
    "methods assume they do not. The Truth sheet shows how close the results come."
)


def add(book: Book, found: Found) -> None:
    note = _(
        "The truth is that of the example as it was made: it does not follow your edits. M was given at its true value."
    )
    sheet = book.sheet(_("Truth"), _("The results against the simulated truth"), note, portrait=True)
    truth, tried, gains = Truth(), found.sensitivity, found.gains
    now, spawners = truth.yield_and_spawners()

    def with_range(column: str, scale: int = 1) -> list[str]:
        c = tried.index(column) + 1
        spans = (f"={end}(INDEX({tried.name},0,{c}))*{scale}" for end in ("MIN", "MAX"))
        return [f"=INDEX({tried.name},2,{c})*{scale}", *spans]

    rows: Table = [
        [_("What"), _("Truth"), _("Estimate"), _("Lowest"), _("Highest")],
        [_("Final length L∞"), truth.l_inf, *with_range("l_inf")],
        [_("Growth rate K"), truth.k, *with_range("k")],
        [_("SPR (%)"), 100 * spawners / truth.yield_and_spawners(effort=0)[1], *with_range("spr", 100)],
    ]
    for i, (length, mesh, effort) in enumerate(RULES, 1):
        then = truth.yield_and_spawners(effort=effort, mesh=mesh or truth.mesh, min_length=length or 0)[0]
        cells = (
            f'=IFERROR(INDEX({gains.name},{i + 1},{gains.index(c) + 1}),"")'
            for c in ("gain_percent", "low", "high")
        )
        rows.append([_("Long-run yield from rule {number} (%)", number=i), 100 * (then / now - 1), *cells])
    sheet.constants(rows, formats=["General", *["0.00"] * 4])
