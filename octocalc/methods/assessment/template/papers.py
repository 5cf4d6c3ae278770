"""The Senegal example's own sheet: our figures beside the papers'."""

from collections.abc import Mapping
from dataclasses import replace

from octocalc.messages import _, joined
from octocalc.methods.assessment.template import figures
from octocalc.methods.assessment.template.inputs import Inputs
from octocalc.methods.assessment.template.words import PERCENT, RATE, TONNES
from octocalc.methods.datasets import records
from octocalc.sheets.book import Book
from octocalc.sheets.refs import Ref
from octocalc.sheets.sheet import Sheet
from octocalc.sheets.words import spelled_rows
from octocalc.tables.grid import Table

NOTES = [
    _(
        "Catches at age: Thiaw, Gascuel, Thiao, Thiaw and Jouffre (2011), from the data of CRODT, Dakar. "
        "27 of the 1,200 cells were damaged in the scan; their repairs are model-labelled, and marked on Catch."
    ),
    _(
        "Rules, age classes and corrections for past closures: Jouffre and Caverivière (2005). "
        "They cover 1996-1999, so any later closure stays in the reference."
    ),
    _(
        "Mean weights are not printed. They are assumed: the midpoints of the age classes, and 3,300 g for 14+."
    ),
    _(
        "Settings follow Thiaw et al.: 14+ is a plus group fished like age 13, whose F is the mean of ages 9 to 13. "
        "That reading was found by comparing with the paper's tables."
    ),
]


def add(book: Book, inputs: Inputs, results: Mapping[str, Ref]) -> None:
    sheet = book.sheet(
        _("Papers"),
        _("Our figures beside the papers'"),
        _(
            "Ours follow the inputs. The settings were chosen to meet Thiaw's tables; Jouffre's are an independent check."
        ),
    )
    inputs = replace(inputs, more=inputs.more | {"n": results["N"], "f": results["F_matrix"]})
    _stock(sheet, results["Stock_by_year"])
    printed = replace(inputs, more=inputs.more | {"mean_of": "cohorts", "f_before": 0, "m_before": 0})
    call = printed.call("OCTO_COHORT_REFERENCE_POINTS", columns="all")
    points = book.calculate("Paper_points", _("Thiaw et al. (2011), Table 5"), call)
    sheet.warns_of(points)
    _cohorts(sheet, points)
    breaks = [sheet.next_row]
    _gains(book, sheet, inputs)
    sheet.xlsx.set_h_pagebreaks(breaks)
    figures.add(book, printed, points)


def _beside(
    sheet: Sheet, key: str, printed: list[dict], ours: Ref, columns: Mapping[str, tuple[str, int, str]]
) -> None:
    """For each printed column: its label, our column's position and its number format."""
    header = [_("year")]
    for label, _column, _code in columns.values():
        header += [_("{label}: paper", label=label), _("ours")]
    rows: Table = [header]
    for r, record in enumerate(printed, sheet.next_row + 2):
        pairs = (
            (record[name], f'=IFERROR({ours.lookup(f"$A{r}", c)},"")')
            for name, (_label, c, _code) in columns.items()
        )
        rows.append([record[key], *(cell for pair in pairs for cell in pair)])
    sheet.constants(
        rows, formats=["0", *(code for _label, _c, code in columns.values() for _twice in range(2))]
    )


def _stock(sheet: Sheet, stock: Ref) -> None:
    sheet.heading(_("Thiaw et al. (2011), Table 3"))
    sheet.paragraph(
        _(
            "Catch agrees, which supports the assumed weights. So do recruits, biomass and F, but in 2001. "
            "Spawning biomass is up to about a tenth lower: it rests on the assumed weights of the two oldest ages."
        )
    )
    columns = {
        "recruits_thousands": (_("Recruits (thousands)"), 1, TONNES),
        "catch_t": (_("Catch (t)"), 2, TONNES),
        "biomass_t": (_("Biomass (t)"), 3, TONNES),
        "ssb_t": (_("SSB (t)"), 4, TONNES),
        "f_9_13": (_("Mean F"), 5, RATE),
    }
    _beside(sheet, "year", records("thiaw2011_table3_stock"), stock, columns)


def _cohorts(sheet: Sheet, points: Ref) -> None:
    sheet.heading(_("Thiaw et al. (2011), Table 5"))
    sheet.paragraph(
        _(
            "These agree, but in 2001. As in the paper, a year's twelve cohorts count equally here, and spawners are "
            "those at the start of the month. That flatters SPR: Diagnosis counts each cohort by its recruits."
        )
    )
    columns = {
        "ypr_current_g": (_("Y/R (g)"), 5, "0.0"),
        "ypr_max_g": (_("Highest Y/R (g)"), 6, "0.0"),
        "ypr_25_g": (_("Y/R at 25% SPR (g)"), 10, "0.0"),
        "f_max": (_("Fmax"), 2, RATE),
        "f_25": (_("F at 25% SPR"), 4, RATE),
        "spr_current": (_("SPR"), 7, "0%"),
    }
    _beside(sheet, "cohort", records("thiaw2011_table5_reference_points"), points, columns)


def _gains(book: Book, sheet: Sheet, inputs: Inputs) -> None:
    sheet.heading(_("Jouffre and Caverivière (2005), Table 4: gain in percent, 1996-1999 pooled"))
    sheet.paragraph(
        _(
            "That paper used an earlier catch matrix, made by slicing. The gains still agree within about a point, "
            "on average. Two printed cells are doubtful."
        )
    )
    doubts = {
        "repeats the July cell": _("repeats July"),
        "minus sign probably lost": _("sign lost?"),
        None: None,
    }
    printed = [row for row in records("jouffre2005_table4_gain_loss") if row["period"] == "1996-1999"]
    printed.sort(key=lambda row: row["min_size_g"])
    rules: Table = [[_("closed_months"), _("first_age")]]
    for row in printed:
        first, last = (
            int(row["first_closed_month"]),
            int(row["first_closed_month"] + row["months_closed"] - 1),
        )
        rules.append([f"{first}-{last}" if last > first else str(first), row["first_fished_age"]])
    top = sheet.next_row + 1
    area = sheet.constants(rules, f"A{top}")
    book.define("Printed_rules", area)
    printed_rules = Ref("Printed_rules", area, spelled_rows(rules, book.lang))

    call = inputs.call("OCTO_GAIN_LOSS", scenarios=printed_rules, years="1996-1999", measure="yield")
    sheet.warns_of(book.calculate("Printed_gains", _("Papers"), call))
    rows: Table = [[joined([_("Minimum weight"), "(g)"]), _("paper"), _("ours"), _("difference"), _("doubt")]]
    for i, row in enumerate(printed, 1):
        ours, gap = (
            f'=IFERROR(ROUND(INDEX(Printed_gains,{i + 1},7),1),"")',
            f'=IFERROR(ROUND(E{top + i}-D{top + i},1),"")',
        )
        rows.append([row["min_size_g"], row["gain_percent"], ours, gap, doubts[row["doubt"]]])
    sheet.constants(rows, f"C{top}", ["0", PERCENT, PERCENT, PERCENT])
