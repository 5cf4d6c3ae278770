"""The Senegal example's own charts: Figures 5b and 7 of Thiaw et al. (2011), and Figure 1 of Jouffre (2005)."""

from dataclasses import replace

from octocalc.messages import _, joined
from octocalc.methods.assessment.template.charts import cohort_chart
from octocalc.methods.assessment.template.inputs import Inputs
from octocalc.methods.assessment.template.words import TONNES
from octocalc.sheets.book import Book
from octocalc.sheets.plots import Series
from octocalc.sheets.refs import Ref
from octocalc.sheets.sheet import Sheet
from octocalc.tables.grid import Table
from octocalc.tables.references import Area

_EFFORTS = [step / 5 for step in range(16)]
_M = (0.1, 0.25, 0.3)
_SIZE = (520, 340)


def add(book: Book, inputs: Inputs, points: Ref) -> None:
    note = _(
        "Drawn from this workbook's results. Above, Figures 5b and 7 of Thiaw et al. (2011), with cohorts counted as on "
        "Papers. Below, Figure 1 of Jouffre and Caverivière (2005), as a mean of 1996-1999, with a VPA for each M."
    )
    sheet = book.sheet(_("Figures"), _("The papers' figures, redrawn"), note)
    sheet.xlsx.fit_to_pages(1, 1)
    _yield_per_recruit(sheet, inputs)
    sheet.chart(at="A5", size=_SIZE, offset=525, **cohort_chart(points))
    note = _("The points of Jouffre and Caverivière's Figure 1.")
    _against_effort(sheet, book.sheet(_("Figure data"), _("Data for the charts"), note, hidden=True), inputs)


def _yield_per_recruit(sheet: Sheet, inputs: Inputs) -> None:
    title, call = _("Yield per recruit of each cohort"), inputs.call("OCTO_COHORT_PER_RECRUIT", columns="all")
    curves = sheet.book.calculate("Cohort_curves", title, call)
    sheet.warns_of(curves)
    cohorts = [row[0] for row in curves.rows[1:]]
    length = cohorts.count(cohorts[0])

    def block(column: int, start: int) -> Area:
        whole = curves.column(column)
        return replace(whole, top=whole.top + start).sized(length, 1)

    series = [
        Series(f"={block(0, start).sized(1, 1)}", block(2, start), block(-1, start), "line")
        for start in range(0, len(cohorts) - length, length)  # the mean comes last
    ]
    titles = _("mean F per period"), _("weight per recruit")
    sheet.chart("scatter", title, block(-1, 0), series, "A5", *titles, size=_SIZE, x_axis={"min": 0})


def _against_effort(sheet: Sheet, work: Sheet, inputs: Inputs) -> None:
    book = sheet.book

    def given(name: str, rows: Table, at: str) -> Ref:
        area = work.constants(rows, at)
        book.define(name, area)
        return Ref(name, area, book.say_rows(rows))

    efforts = given("Figure_efforts", [[_("f_multiplier")], *([x] for x in _EFFORTS)], "A5")
    tried = given("Figure_M", [["M"], *([m] for m in _M)], "K5")
    for i, (output, title) in enumerate((("yield", _("Yield")), ("biomass", _("Biomass")))):
        call = inputs.call(
            "OCTO_M_SENSITIVITY", m_values=tried, scenarios=efforts, years="1996-1999", output=output
        )
        title = _("{what} against effort", what=title)
        tonnes = book.calculate(f"Figure_{output}", title, call)
        sheet.warns_of(tonnes)
        rows: Table = [[joined(["M =", _("{value:g}", value=m)]) for m in _M]]
        for first in range(2, len(tonnes.rows), len(_M)):  # a row for each effort and M
            rows.append(
                [
                    f"=IFERROR(INDEX({tonnes.name},{first + k},{len(tonnes.rows[0])}),0)"
                    for k in range(len(_M))
                ]
            )
        area = work.constants(rows, f"{'CG'[i]}5", [TONNES] * len(_M))
        table = Ref(tonnes.name, area, rows)
        series = [Series(table.head(k), table.column(k), kind="line") for k in range(len(_M))]
        sheet.chart(
            "scatter", title, efforts.column(0), series, "A23", _("F multiplier (1 = observed)"), _("tonnes"),
            size=_SIZE, x_axis={"min": 0, "max": 3}, y_axis={"min": 0, "num_format": TONNES}, offset=525 * i,
        )  # fmt: skip
