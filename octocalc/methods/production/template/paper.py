"""The shrimp example's own sheet: what the simulated data give back, beside the paper's figures."""

from octocalc.messages import _
from octocalc.methods.production.data import shrimp
from octocalc.sheets.book import Book
from octocalc.sheets.refs import Ref, quoted
from octocalc.tables.grid import Table

NOTES = [
    _(
        "These data are SIMULATED. Thiaw, Gascuel, Jouffre and Thiaw (2008) show their series only in figures, so "
        "abundance here follows their printed Fréon models, with noise. Efforts, environments and logbooks are made up."
    ),
    _("The environment stands for an upwelling index in the north, and for primary production in the south."),
    _("Do not quote these results as an assessment of Senegal's shrimp."),
]


def add(book: Book, north: Ref, south: Ref) -> None:
    note = _(
        "The data were simulated from the printed parameters, so this shows that the chain gives them back. "
        "It is no check of the paper's own fit."
    )
    sheet = book.sheet(_("Paper"), _("Our figures beside the paper's"), note, portrait=True)

    def ours(name: str) -> list[str]:
        return [f'=IFERROR({ref.lookup(quoted(book.say(name)), 1)},"")' for ref in (north, south)]

    def row(label: str, printed: list, name: str) -> list:
        return [label, *(cell for pair in zip(printed, ours(name), strict=True) for cell in pair)]

    stocks = (shrimp.NORTH, shrimp.SOUTH)
    header = [
        _("Fréon model"),
        *(_("{area}, {line}", area=s.area, line=w) for s in stocks for w in (_("paper"), _("ours"))),
    ]
    implied = [f"=ROUND({s.a}*{s.mean_environment}^({s.b})*{s.e_msy}/EXP(1)/1000,0)" for s in stocks]
    rows: Table = [
        header,
        row(_("Mean environment"), [s.mean_environment for s in stocks], _("mean_environment")),
        row(_("b, the power of the environment"), [s.b for s in stocks], "b"),
        row(_("Effort at MSY (days)"), [s.e_msy for s in stocks], "e_msy"),
        row(_("MSY as printed (t)"), [s.printed_msy for s in stocks], "msy"),
        row(_("MSY from the printed parameters (t)"), implied, "msy"),
    ]
    sheet.constants(rows, formats=["General", *["[>=100]#,##0;[<0]-0.00;0.00"] * 4])
    sheet.paragraph(
        _(
            "The printed MSYs are 4 to 8% above what the printed parameters give, since they use rounded effort multipliers."
        )
    )
    sheet.skip()
    fox: Table = [
        [_("Northern Fox model"), _("paper"), _("ours")],
        [_("MSY (t)"), 597, "=238/(0.000147*EXP(1))/1000"],
    ]
    sheet.constants(fox, formats=["General", "0", "0"])
    sheet.paragraph(_("Ours is -b / (a e), from the printed a = -0.000147 and b = 238 kg a day."))
    for column in range(1, 5):
        sheet.widen(column, 15)
