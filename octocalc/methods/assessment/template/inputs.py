"""The assessment's settings and scenarios, which the landings template shares."""

from dataclasses import dataclass
from typing import Any

from octocalc.messages import _, joined
from octocalc.methods.assessment.data import senegal
from octocalc.methods.datasets import records
from octocalc.sheets.book import Book
from octocalc.sheets.refs import Ref
from octocalc.sheets.sheet import POSITIVE
from octocalc.tables.grid import Table, show


@dataclass(frozen=True)
class Inputs:
    """The assessment's input names."""

    catch: Ref
    ages: Ref
    m: Ref
    vpa: dict[str, Ref]  # f_oldest, f_last, method, plus_group
    units: dict[str, Any]  # weight_unit, count_unit
    f_ages: Ref
    spr: Ref
    years: Ref
    measure: Ref
    m_values: Ref | None
    scenarios: Ref
    chosen: Ref
    corrections: Ref
    sizes: Ref


def catch_sheet(book: Book) -> Ref:
    """The Catch sheet, with the Senegal data's repairs marked."""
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
    formats, limits = dict.fromkeys(ages, "#,##0"), dict.fromkeys(ages, POSITIVE)
    return sheet.table(
        "Catch",
        _("catch at age"),
        rows,
        alone=True,
        formats=formats,
        limits=limits,
        marks=marks,
        verbatim=True,
    )


def biology_sheet(book: Book, landings: bool = True) -> tuple[Ref, Ref | None]:
    """The Biology sheet: its table of ages and, if asked for, of reported landings."""
    title = _("Weights, maturity, prices and landings") if landings else _("Weights, maturity and prices")
    notes = [
        _("A row for each age of the catch table. Maturity is a share from 0 to 1, and price is per kg.")
    ]
    notes += [_("Reported landings, by year or by month, are only used as a check.")] * landings
    sheet = book.sheet(_("Biology"), title, joined(notes), inputs=True)
    limits = {1: POSITIVE, 2: (0, 1), 3: POSITIVE}
    ages = sheet.table("Ages", _("ages"), senegal.ages(), "A5", spare=10, limits=limits)
    if not landings:
        return ages, None
    return ages, sheet.table(
        "Landings", _("reported landings"), senegal.landings(), "F5", 10, limits={2: POSITIVE}
    )


def input_sheets(
    book: Book,
    catch: Ref,
    ages: Ref,
    corrections: Table | None = None,
    m_values: bool = True,
    ask_units: bool = True,
) -> Inputs:
    """The Settings and Scenarios sheets, for a catch at age and a table of age, weight, maturity and price.

    Without `ask_units`, weights are in g and catches in animals.
    """
    sheet = book.sheet(
        _("Settings"),
        _("Settings"),
        _("Rates are per period of the catch table. 'auto' takes the default."),
        inputs=True,
    )
    sheet.heading(_("VPA"))
    note = _("Per month for monthly data. One number, or one for each age along the row.")
    m = sheet.setting("M", _("Natural mortality M"), senegal.M, note, limits=(0, 20), row=True)
    note = _(
        "auto: mean of the five ages before. Or a rule (ages 9-13 x 0.8), a number, or one a period along the row."
    )
    vpa = {"f_oldest": sheet.setting("F_oldest", _("F at the oldest age"), "auto", note, row=True)}
    note = _(
        "auto: mean of the same month in the 3 years before. Or a rule (2 years x 1.2), a number, or one an age."
    )
    vpa["f_last"] = sheet.setting("F_last", _("F in the last period"), "auto", note, row=True)
    note = _("pope is the papers' approximation; baranov is exact.")
    vpa["method"] = sheet.setting("Method", _("Method"), "pope", note, choices=("pope", "baranov"))
    note = _("The last age is a true age (none), a Lowestoft plus group (terminal) or a pool (dynamic).")
    choices = (_("none"), _("terminal"), _("dynamic"))
    vpa["plus_group"] = sheet.setting("Plus_group", _("Plus group"), choices[0], note, choices=choices)

    units: dict[str, Any] = {"weight_unit": "g", "count_unit": "animals"}
    if ask_units:
        sheet.heading(_("Units"))
        note, counts = _("Also the unit of minimum weights."), (_("animals"), _("thousands"), _("millions"))
        units["weight_unit"] = sheet.setting("Weight_unit", _("Weights are in"), "g", note, ("g", "kg", "t"))
        units["count_unit"] = sheet.setting("Count_unit", _("Catches are in"), counts[0], "", counts)
    sheet.heading(_("Diagnosis and scenarios"))
    note = _("auto: the five before the oldest. Or a span such as ages 9-13.")
    f_ages = sheet.setting("F_ages", _("Ages for mean F"), "auto", note, number_format="@")
    note = _("Spawners per recruit, as a share of those with no fishing.")
    spr = sheet.setting("SPR_target", _("Target SPR"), 0.25, note, limits=(0.01, 0.99), number_format="0%")
    note = _("auto: all years. Or a span such as 1996-1999.")
    years = sheet.setting("Years", _("Years to pool"), "auto", note, number_format="@")
    measures = (_("yield"), _("value"))
    measure = sheet.setting("Measure", _("Gains are in"), measures[0], _("Value needs prices."), measures)
    note = _("Along the row. Each reruns the VPA and the projection.")
    label = _("Other values of M to try")
    tried = (
        sheet.setting("M_values", label, [0.1, 0.25, 0.3], note, limits=(0, 20), row=True)
        if m_values
        else None
    )

    sheet = book.sheet(
        _("Scenarios"),
        _("Rules to try"),
        _(
            "Closed months: 7-8, 12-1, 5;9, 7:50% or 15 Jun-15 Jul. Give a minimum weight or the first age fished. "
            "An F multiplier of 0.8 is 20% less effort. A blank changes nothing."
        ),
        inputs=True,
    )
    sheet.xlsx.fit_to_pages(1, 1)
    rules = senegal.scenarios()
    rules = rules if book.example else [rules[0], *([*row[:2], None, row[3]] for row in rules[1:])]
    few = [rules[0], *(row for row in rules[1:] if row[0] == "7-8")]
    shape: dict[str, Any] = {"keep": True, "text": [0], "limits": dict.fromkeys((1, 2, 3), POSITIVE)}
    sheet.heading(_("All rules"), "A5")
    scenarios = sheet.table("Scenarios", _("rules"), rules, "A6", spare=10, **shape)
    sheet.heading(_("Rules to project, and to try at other M") if m_values else _("Rules to project"), "F5")
    chosen = sheet.table("Chosen_rules", _("rules to project"), few, "F6", spare=5, **shape)
    sheet.heading(_("Undo past closures (optional)"), "K5")
    past = sheet.table(
        "Corrections", _("corrections to F"), corrections or senegal.corrections(), "K6", spare=6
    )
    sheet.heading(_("Size to age (optional)"), "P5")
    sizes = sheet.table("Sizes", _("size to age"), [[_("min_weight"), _("first_age")]], "P6", spare=8)
    for column in (4, 9, 14):
        sheet.widths[column] = 2
    return Inputs(
        catch, ages, m, vpa, units, f_ages, spr, years, measure, tried, scenarios, chosen, past, sizes
    )
