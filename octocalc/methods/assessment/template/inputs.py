"""The assessment's inputs, as parts that the other templates share."""

from dataclasses import dataclass, field
from typing import Any

from octocalc.messages import _, joined
from octocalc.methods.assessment.data import senegal
from octocalc.methods.datasets import records
from octocalc.sheets.book import Book
from octocalc.sheets.refs import Call, Ref
from octocalc.sheets.sheet import POSITIVE, Sheet
from octocalc.tables.grid import Table, column_letters, show
from octocalc.tables.words import means

SPARE_RULES = 12  # yellow rows for new rules, for which the results keep room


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
    more: dict[str, Any] = field(default_factory=dict)  # further arguments by name, such as n and f

    @property
    def spare_chosen(self) -> int:
        """The yellow rows left for new rules to project."""
        return self.chosen.area.height - len(self.chosen.rows)

    @property
    def arguments(self) -> dict[str, Any]:
        """Every input by the name of its argument. Which rules to give a function is for its caller to say."""
        own = ("catch", "m", "f_ages", "spr", "years", "measure", "m_values", "corrections", "sizes")
        known = {name: getattr(self, name) for name in own} | self.vpa | self.units
        return known | dict.fromkeys(("weight", "maturity", "price"), self.ages) | self.more

    def call(self, function: str, **named: Any) -> Call:
        """A function with every input that it takes."""
        return Call.using(function, self.arguments, **named)


def catch_sheet(book: Book, senegal_data: bool = True) -> Ref:
    """The Catch sheet, with the Senegal data's repairs marked; or else empty, even in an example."""
    note = _(
        "Numbers caught, in a row for each month, quarter or year, and a column for each age. Paste values over the "
        "table from A5, headers included. Each age lasts one period. 0 is no catch, and a blank is an error."
    )
    repaired = _(
        "The 27 orange cells were damaged in the scan of the paper. Their repairs are model-labelled."
    )
    sheet = book.sheet(
        _("Catch"),
        _("Catch at age"),
        joined([note, repaired]) if senegal_data and book.example and "Catch" not in book.inputs else note,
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
    if not book.example:  # no age of the example's, to be left beside a narrower table
        book.inputs.setdefault("Catch", book.say_rows([[*rows[0][:2], *[None] * len(ages)]]))
    sheet.keep_header()
    formats, limits = dict.fromkeys(ages, "#,##0"), dict.fromkeys(ages, POSITIVE)
    return sheet.table(
        "Catch",
        _("catch at age"),
        rows if senegal_data else rows[:1],
        spare=0 if senegal_data else 36,
        alone=True,
        formats=formats,
        limits=limits,
        marks=marks if senegal_data else None,
        verbatim=True,
    )


def biology_sheet(book: Book, landings: bool = True) -> tuple[Ref, Ref | None]:
    """The Biology sheet: its table of ages and, if asked for, of reported landings."""
    title = _("Weights, maturity, prices and landings") if landings else _("Weights, maturity and prices")
    notes = [
        _("A row for each age of the catch table. Maturity is a share from 0 to 1, and price is per kg.")
    ]
    if landings:
        notes.append(_("Give a catch weight only where it differs from the weight in the stock."))
        notes.append(_("Reported landings, by year or by month, are only used as a check."))
    sheet = book.sheet(_("Biology"), title, joined(notes), inputs=True)
    rows, limits = senegal.ages(), {1: POSITIVE, 2: (0, 1), 3: POSITIVE, 4: POSITIVE}
    if landings:
        rows = [[*rows[0], _("catch_weight")], *([*row, None] for row in rows[1:])]
    ages = sheet.table("Ages", _("ages"), rows, "A5", spare=10, limits=limits)
    if not landings:
        return ages, None
    return ages, sheet.table(
        "Landings", _("reported landings"), senegal.landings(), "G5", 10, limits={2: POSITIVE}
    )


def input_sheets(
    book: Book,
    catch: Ref,
    ages: Ref,
    corrections: Table | None = None,
    m_values: bool = True,
    ask_units: bool = True,
    thiaw: bool | None = None,
    chosen: bool = True,
    history: bool = True,
    sheet: Sheet | None = None,
    fleet_rules: Table | None = None,
) -> Inputs:
    """The Settings and Scenarios sheets, for a catch at age and a table of age, weight, maturity and price.

    Without `ask_units`, weights are in g and catches in animals. `thiaw` starts from that paper's reading, as the
    Senegal example does. Without `chosen`, there is one table of rules, and all of them are projected.
    Without `history`, the settings that only `results.stock_sheets` uses are left out. The settings go on `sheet`
    if it is given. `fleet_rules` are rules with a fleet and a name, for a book whose results span the
    hypotheses: it has none of the settings that those leave out, such as reopening a closure.
    """
    thiaw = book.example and "Catch" not in book.inputs if thiaw is None else thiaw
    note = _(
        "Rates are per period of the catch table: a month, a quarter or a year. 'auto' takes the default."
    )
    sheet = sheet or book.sheet(_("Settings"), _("Settings"), note, inputs=True)
    sheet.xlsx.fit_to_pages(1, 1)
    m, vpa = _vpa_settings(sheet, thiaw)
    units: dict[str, Any] = {"weight_unit": "g", "count_unit": "animals"}
    if ask_units:
        sheet.heading(_("Units"))
        note, counts = _("Also the unit of minimum weights."), (_("animals"), _("thousands"), _("millions"))
        units["weight_unit"] = sheet.setting("Weight_unit", _("Weights are in"), "g", note, ("g", "kg", "t"))
        units["count_unit"] = sheet.setting("Count_unit", _("Catches are in"), counts[0], "", counts)
    diagnosis = _diagnosis_settings(sheet)
    in_force = {} if fleet_rules else _in_force(sheet)
    tried = _other_m(sheet) if m_values else None
    more = {} if fleet_rules else in_force | _averages(sheet, thiaw, history)
    if any(means(head, "catch_weight") for head in ages.rows[0]):
        more["catch_weight"] = ages
    rules = _rules(book, corrections or senegal.corrections(), m_values, chosen, fleet_rules)
    return Inputs(catch, ages, m, vpa, units, **diagnosis, m_values=tried, **rules, more=more)


def _vpa_settings(sheet: Sheet, thiaw: bool) -> tuple[Ref, dict[str, Ref]]:
    sheet.heading(_("VPA"))
    note = _(
        "Per period: 0.25 a month is the value for Senegal's octopus. One number, or one an age along the row."
    )
    m = sheet.setting("M", _("Natural mortality M"), senegal.M, note, limits=(0, 20), row=True)
    note = _(
        "auto: mean of the five ages before. Or a rule (ages 9-13 x 0.8), a number, or one a period along the row."
    )
    oldest = _("ages 9-12") if thiaw else "auto"
    vpa = {"f_oldest": sheet.setting("F_oldest", _("F at the oldest age"), oldest, note, row=True)}
    note = _(
        "auto: mean of the same month in the 3 years before. Or a rule (2 years x 1.2), a number, or one an age."
    )
    vpa["f_last"] = sheet.setting("F_last", _("F in the last period"), "auto", note, row=True)
    note = _("pope is the papers' approximation; baranov is exact.")
    vpa["method"] = sheet.setting("Method", _("Method"), "pope", note, choices=("pope", "baranov"))
    note = _(
        "The last age is a true age (none), a Lowestoft plus group (terminal) or a pool (dynamic). "
        "With label, it is terminal if that age is marked +, and none if not."
    )
    choices = (_("label"), _("none"), _("terminal"), _("dynamic"))
    vpa["plus_group"] = sheet.setting("Plus_group", _("Plus group"), choices[0], note, choices=choices)
    return m, vpa


def _diagnosis_settings(sheet: Sheet) -> dict[str, Any]:
    sheet.heading(_("Diagnosis and scenarios"))
    note = _("auto: the five before the oldest. Or a span such as ages 9-13.")
    found = {"f_ages": sheet.setting("F_ages", _("Ages for mean F"), "auto", note, number_format="@")}
    note = _("Spawners per recruit, as a share of those with no fishing.")
    found["spr"] = sheet.setting(
        "SPR_target", _("Target SPR"), 0.25, note, (), (0.01, 0.99), number_format="0%"
    )
    note = _("auto: all years. Or a span such as 1996-1999.")
    found["years"] = sheet.setting("Years", _("Years to pool"), "auto", note, number_format="@")
    measures = (_("yield"), _("value"))
    found["measure"] = sheet.setting(
        "Measure", _("Gains are in"), measures[0], _("Value needs prices."), measures
    )
    return found


def _in_force(sheet: Sheet) -> dict[str, Any]:
    note = _(
        "Months with no catch in any year. With reopen, a rule opens those that it does not list: an extrapolation."
    )
    kinds = (_("keep"), _("reopen"))
    return {"in_force": sheet.setting("In_force", _("A closure already in force"), kinds[0], note, kinds)}


def _other_m(sheet: Sheet) -> Ref:
    factors = (0.4, 1, 1.2) if sheet.book.example else (0.75, 1, 1.25)  # the example's are Jouffre's
    return sheet.setting(
        "M_values",
        _("Other values of M to try"),
        [round(k * senegal.M, 4) for k in factors],
        _("Along the row. They follow M until you type over them. Each reruns the VPA and the projection."),
        limits=(0, 20),
        row=True,
        formulas=[f"=IFERROR(ROUND({k}*AVERAGE(M),4),0)" for k in factors],
    )


def _averages(sheet: Sheet, thiaw: bool, history: bool) -> dict[str, Any]:
    sheet.heading(
        _("Diagnosis, and the stock's history") if history else _("For Diagnosis and Stock intervals")
    )
    answers, along = (_("no"), _("yes")), (_("periods"), _("cohorts"))
    note = _("Within each period, or along each cohort as in Thiaw et al.")
    found = {"f_along": sheet.setting("F_along", _("Mean F is taken along"), along[thiaw], note, along)}
    note = _(
        "auto: spawners per recruit are a mean over the period. Or the share gone by at spawning, 0 to 1."
    )
    found["f_before"] = sheet.setting("F_before", _("Share of F before spawning"), "auto", note)
    found["m_before"] = sheet.setting("M_before", _("Share of M before spawning"), "auto")
    if history:
        note = _("yes: biomass counts its own survivors with those of the age before, as in Thiaw et al.")
        label = _("Carry the plus group forward")
        found["carry_plus"] = sheet.setting("Carry_plus", label, answers[thiaw], note, answers)
    return found


def _rules(
    book: Book, corrections: Table, m_values: bool, chosen: bool, fleet_rules: Table | None
) -> dict[str, Any]:
    note = _(
        "Closed months: 7-8, 12-1, 5;9, 7:50% or 15 Jun-15 Jul. A minimum weight spares the ages that are lighter; "
        "or give the first age fished. An F multiplier of 0.8 is 20% less effort. A blank changes nothing."
    )
    binding = _("A rule binds the fleet that it names, or else all. Rows with the same name are one rule.")
    note = joined([note, binding]) if fleet_rules else note
    sheet = book.sheet(_("Scenarios"), _("Rules to try"), note, inputs=True)
    sheet.xlsx.fit_to_pages(1, 1)
    header, *listed = senegal.scenarios()
    listed = [[months, weight, None, effort] for months, weight, _age, effort in listed]
    few = [rule for rule in listed if rule[0] == "7-8"]
    if not book.example:  # the only rules that suit any species and any length of period
        listed = few = [[None, None, None, effort] for effort in (0.8, 0.6)]
    shape: dict[str, Any] = {"keep": True, "text": [0], "limits": dict.fromkeys((1, 2, 3), POSITIVE)}
    sheet.heading(_("All rules"), "A5")
    rules = fleet_rules or [header, *listed]
    found = {"scenarios": sheet.table("Scenarios", _("rules"), rules, "A6", SPARE_RULES, **shape)}
    gaps = range(len(rules[0]), 20, 5)[: 2 + chosen]
    found["chosen"], places = found["scenarios"], (column_letters(gap + 1) for gap in gaps)
    if chosen:
        at = next(places)
        sheet.heading(
            _("Rules to project, and to try at other M") if m_values else _("Rules to project"), f"{at}5"
        )
        found["chosen"] = sheet.table(
            "Chosen_rules", _("rules to project"), [header, *few], f"{at}6", 3, **shape
        )
    at = next(places)
    sheet.heading(_("Undo past closures (optional)"), f"{at}5")
    found["corrections"] = sheet.table("Corrections", _("corrections to F"), corrections, f"{at}6", spare=6)
    at = next(places)
    sheet.heading(_("Size to age (optional)"), f"{at}5")
    found["sizes"] = sheet.table("Sizes", _("size to age"), [[_("min_weight"), _("first_age")]], f"{at}6", 8)
    sheet.widths |= dict.fromkeys(gaps, 2)
    return found
