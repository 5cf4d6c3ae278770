"""The landings template's sheets of data and settings."""

from dataclasses import dataclass
from typing import Any

from octocalc.messages import _
from octocalc.methods.landings.data import simulated_landings as simulated
from octocalc.methods.landings.functions.ageing import DISTRIBUTIONS, METHODS, SHRINKAGE, SPREADS
from octocalc.methods.landings.functions.landings import BASES, BORROW_RULES, SHAPES
from octocalc.methods.landings.inputs.growth import MODELS, TIME_UNITS
from octocalc.sheets.book import Book
from octocalc.sheets.refs import Ref
from octocalc.sheets.sheet import POSITIVE, Sheet
from octocalc.tables.grid import Table

Arguments = dict[str, Ref]
_ROWS = 37  # yellow ones, in a long table that is empty


@dataclass(frozen=True)
class Conversion:
    """The input names, grouped as the arguments of the functions that take them."""

    raising: Arguments  # landings, samples, grades, borrow
    splitting: Arguments  # weighings, shape, width
    gutting: Arguments  # whole_ratio, landed_as, graded_as, classes_as
    growth: Arguments
    biology: Ref
    method: Ref
    mixture: Arguments  # cv, shift, shrinkage, distribution, spread

    @property
    def arguments(self) -> Arguments:
        """Every input by the name of its argument."""
        named = {"ages": self.biology, "method": self.method}
        return named | self.raising | self.splitting | self.gutting | self.growth | self.mixture


def conversion_sheets(book: Book) -> Conversion:
    fishery = simulated.simulate()
    tables = {
        "landings": landings_sheet(book, fishery.landings),
        "samples": samples_sheet(book, fishery.samples),
    }
    note = _(
        "Limits in g. These are the Mitsubishi grades for gutted octopus, with T10 assumed to start at 50 g. "
        "For another species, replace them, and the headers on Samples."
    )
    tables["grades"] = grades_table(
        book.sheet(_("Grades"), _("Commercial grades"), note, inputs=True), fishery.grades
    )
    note = _(
        "Optional: a row an animal (g), or a count of animals at a weight. A month with 30 animals in a grade "
        "uses its own; otherwise they are pooled. A grade with none takes the default shape."
    )
    sheet = _data_sheet(book, _("Weighings"), _("Animals weighed in each grade"), note)
    tables["weighings"] = weighings_table(sheet, fishery.weighings)
    note = _(
        "Tagging records (weights in g), or else weights at age. Fill one set of columns. "
        "With neither, give the curve on Conversion."
    )
    sheet = _data_sheet(book, _("Growth data"), _("Tagging, or weights at age"), note)
    tables["data"] = growth_table(sheet, fishery.tagging)
    sheet = book.sheet(
        _("Biology"),
        _("Ages, maturity and prices"),
        _(
            "A row an age, counted in the periods of the landings. Maturity is a share from 0 to 1, and price is "
            "per kg. Leave the weights (g) blank to take them from the growth curve."
        ),
        inputs=True,
    )
    limits = {1: (0.0, 1.0), 2: POSITIVE, 3: POSITIVE, 4: POSITIVE}
    biology = sheet.table(
        "Biology", _("ages"), fishery.biology, spare=10, limits=limits, units={3: "g", 4: "g"}
    )
    if not book.example:  # invented for the example, so no default for a real stock
        for name in ("Whole_ratio", "Anchor_age", "Anchor_weight"):
            book.inputs.setdefault(name, "auto")
    title = _("From tonnes to ages: settings")
    sheet = book.sheet(_("Conversion"), title, _("'auto' takes the default."), inputs=True, portrait=True)
    return conversion_settings(sheet, tables, biology)


def conversion_settings(
    sheet: Sheet, tables: Arguments, biology: Ref, invented: bool = True, shrinkage: str = "Shrinkage"
) -> Conversion:
    """The settings that go with these tables. Those `invented` for the simulated fishery are otherwise auto."""
    borrow, splitting = _raising(sheet)
    raising = {name: tables[name] for name in ("landings", "samples", "grades")} | {"borrow": borrow}
    gutting, growth = _gutting(sheet, invented), {"data": tables["data"], **_growth(sheet, invented)}
    splitting["weighings"] = tables["weighings"]
    return Conversion(raising, splitting, gutting, growth, biology, *_ageing(sheet, shrinkage))


def _data_sheet(book: Book, tab: str, title: str, note: str) -> Sheet:
    """A sheet that holds one long table."""
    sheet = book.sheet(tab, title, note, inputs=True, portrait=True)
    sheet.keep_header()
    return sheet


def _long_table(
    sheet: Sheet, name: str, label: str, rows: Table, at: str | None = None, **options: Any
) -> Ref:
    """With no place, it has the sheet to itself."""
    return sheet.table(name, label, rows, at, max(_ROWS - len(rows), 0), alone=at is None, **options)


def landings_sheet(book: Book, rows: Table) -> Ref:
    note = _(
        "A row for each month (or quarter) and fleet. Paste values over the table from A5, headers included; a "
        "column a fleet works too. 0 is no landings, and a blank is an error."
    )
    sheet = _data_sheet(book, _("Landings"), _("Tonnes landed"), note)
    return _long_table(sheet, "Landings", _("Landings"), rows, formats={3: "#,##0.00"}, limits={3: POSITIVE})


def samples_sheet(book: Book, rows: Table) -> Ref:
    note = _(
        "Tonnes of each grade at the factories; only the shares matter. Rows of the same month and fleet are "
        "summed. Leave out a month that has no sample."
    )
    sheet = _data_sheet(book, _("Samples"), _("Factory samples by commercial grade"), note)
    grades = range(3, len(rows[0]))
    formats, limits = dict.fromkeys(grades, "#,##0.000"), dict.fromkeys(grades, POSITIVE)
    return _long_table(sheet, "Samples", _("Samples"), rows, formats=formats, limits=limits)


def grades_table(sheet: Sheet, rows: Table, at: str | None = None) -> Ref:
    limits, units = {1: POSITIVE, 2: POSITIVE}, {1: "g", 2: "g"}
    return sheet.table("Grades", _("Grades"), rows, at, 6, keep=True, text=[0], limits=limits, units=units)


def weighings_table(sheet: Sheet, rows: Table, at: str | None = None) -> Ref:
    return _long_table(sheet, "Weighings", _("Weighings"), rows, at, limits={3: POSITIVE, 4: POSITIVE})


def growth_table(sheet: Sheet, tagging: Table, at: str | None = None) -> Ref:
    header, *tags = tagging
    rows = [[*header, _("age_days"), _("weight")], *([*row, None, None] for row in tags)]
    return _long_table(sheet, "Growth_data", _("Growth data"), rows, at)


def _raising(sheet: Sheet) -> tuple[Ref, Arguments]:
    sheet.heading(_("From tonnes to numbers at weight"))
    note = _(
        "The fleet's nearest month, the same month in other years, the other fleets, or none (an error)."
    )
    borrow = sheet.setting("Borrow", _("A missing sample is taken from"), BORROW_RULES[0], note, BORROW_RULES)
    note = _("For a grade with no weighings: numbers are even over its weights, or over their logs.")
    shape = sheet.setting("Default_shape", _("Default shape"), SHAPES[0], note, SHAPES)
    width = sheet.setting("Class_width", _("Width of the classes (g)"), 50, limits=POSITIVE)
    return borrow, {"shape": shape, "width": width}


def _gutting(sheet: Sheet, invented: bool) -> Arguments:
    sheet.heading(_("Gutted and whole weight"))
    gutted, whole = BASES
    note = _("Also the growth curve, the minimum weights and every tonnage in the results.")
    ratio = _("Such as 1.1. Needed unless the three above are the same.")
    return {
        "landed_as": sheet.setting("Landed_as", _("Landings"), whole, "", BASES),
        "graded_as": sheet.setting("Graded_as", _("Grades and weighings"), gutted, "", BASES),
        "classes_as": sheet.setting("Classes_as", _("Weight classes"), gutted, note, BASES),
        "whole_ratio": sheet.setting(
            "Whole_ratio", _("Whole / gutted weight"), simulated.WHOLE_RATIO if invented else "auto", ratio
        ),
    }


def _growth(sheet: Sheet, invented: bool) -> Arguments:
    sheet.heading(_("Growth"))
    curves = _("W = exp(a (t + b)), or W = W∞ (1 - exp(-k (t - t0)))^exponent.")
    anchor = _("An age since hatching whose mean weight is known. It replaces b or t0. Tagging data need it.")
    unit = _("For the anchor and the parameters below.")
    age, weight = (simulated.ANCHOR_AGE, simulated.ANCHOR_WEIGHT) if invented else ("auto", "auto")
    names = {
        "model": sheet.setting("Growth_model", _("Growth curve"), MODELS[0], curves, MODELS),
        "time_unit": sheet.setting("Time_unit", _("Unit of time"), TIME_UNITS[0], unit, TIME_UNITS),
        "anchor_age": sheet.setting("Anchor_age", _("Anchor: age"), age, anchor),
        "anchor_weight": sheet.setting("Anchor_weight", _("Anchor: weight (g)"), weight),
    }
    notes = {
        "a": _("Exponential. auto: fitted to Growth data, like each of the next four."),
        "b": _(
            "Exponential, with t counted from hatching. If yours counts from another age, use the anchor."
        ),
        "w_inf": _("Von Bertalanffy, in g."),
        "k": _("Von Bertalanffy."),
        "t0": _("Von Bertalanffy."),
    }
    names |= {
        name: sheet.setting(f"Growth_{name}", name.replace("w_inf", "W∞"), "auto", note)
        for name, note in notes.items()
    }
    names["exponent"] = sheet.setting(
        "Growth_exponent", _("exponent"), 3, _("Von Bertalanffy."), limits=(1, 5)
    )
    return names


def _ageing(sheet: Sheet, shrinkage: str) -> tuple[Ref, Arguments]:
    sheet.heading(_("From weight to age"))
    note = _(
        "Slicing cuts at the age limits. Polymodal decomposition allows for ages that overlap in weight."
    )
    method = sheet.setting("Ageing_method", _("Method"), METHODS[0], note, METHODS)
    cv = _("auto: estimated. Or a share such as 0.3, or one for each age along the row.")
    shift = _("How far a mean may leave the curve in each month. Try 15% if the fit is poor.")
    pull = _("How hard shifted means are pulled back to the curve.")
    spread = _("The same CV at every age, or the same standard deviation.")
    return method, {
        "cv": sheet.setting("Weight_CV", _("CV of weight at age"), "auto", cv, row=True),
        "shift": sheet.setting(
            "Shift", _("Shift of the means"), 0, shift, limits=(0, 0.5), number_format="0%"
        ),
        "shrinkage": sheet.setting(shrinkage, _("Shrinkage"), SHRINKAGE, pull, limits=POSITIVE),
        "distribution": sheet.setting("Distribution", _("Distribution"), DISTRIBUTIONS[0], "", DISTRIBUTIONS),
        "spread": sheet.setting("Spread", _("Spread"), SPREADS[0], spread, SPREADS),
    }
