"""From landings, factory samples and weighings to catch at weight."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from octocalc.messages import InputError, _, joined, note, warn
from octocalc.methods.landings.inputs.grades import Grades, read_grades, read_weighings
from octocalc.methods.landings.inputs.landings import Landings, read_landings, read_samples
from octocalc.methods.landings.inputs.weight_classes import (
    MAX_CELLS,
    class_grams,
    edges_of,
    read_catch_at_weight,
)
from octocalc.methods.landings.model import landings as model
from octocalc.methods.landings.model.landings import Borrow, Shape, Weighings
from octocalc.numerics.equations import Array
from octocalc.registry import BadArgument, argument_group, worksheet_function
from octocalc.registry.cache import cached
from octocalc.tables.age_table import AgeTable
from octocalc.tables.ages import MAX_CLASSES, Ages
from octocalc.tables.fleets import stacked
from octocalc.tables.grid import Grid, Table

Basis = Literal["gutted", "whole"]
GUESSED_SHARE = 0.05  # of the animals, above which the use of default shapes is warned of
BORROW_RULES = (_("nearest"), _("same_month"), _("other_fleet"), _("none"))
SHAPES = (_("uniform"), _("log_uniform"))
BASES = (_("gutted"), _("whole"))
CATCH_AT_WEIGHT = _("Numbers caught: a row a period, and a column a weight class, headed by its lower limit.")
_HELP = {
    "landings": _("Tonnes landed, under the headers year, month, fleet (optional) and landings_t."),
    "samples": _(
        "Factory samples, under the headers year, month, fleet (optional), then a column for each grade."
    ),
    "grades": _("A table of grade, min_weight and max_weight, in g. Default: Mitsubishi T1 to T10."),
    "weighings": _(
        "Animals weighed, under the headers grade and weight (g); count, year and month are optional."
    ),
    "borrow": _(
        "Where a missing sample comes from: nearest (in time), same_month (other years), other_fleet or none."
    ),
    "shape": _(
        "Numbers within a grade that has no weighings: uniform, or log_uniform for more light animals."
    ),
    "width": _("Width of the weight classes, in g."),
    "whole_ratio": _("Whole weight divided by gutted weight. Needed only where both are used."),
    "landed_as": _("The landings are in gutted or whole weight."),
    "graded_as": _("The grades and weighings are in gutted or whole weight."),
    "classes_as": _("The weight classes are in gutted or whole weight, as the growth curve must be."),
    "by_fleet": _("yes to keep the fleets apart, under a fleet column."),
    "catch_at_weight": CATCH_AT_WEIGHT,
}


@dataclass(frozen=True)
class _Raised:
    landings: Landings
    grades: Grades
    sampled: Array
    borrowed: dict[tuple[int, int], list[tuple[int, int]]]
    tonnes: Array


@argument_group(**_HELP)
@cached
def _raised(landings: Grid, samples: Grid, grades: Grid | None = None, borrow: Borrow = "nearest") -> _Raised:
    landed, graded = read_landings(landings), read_grades(grades)
    amounts = read_samples(samples, landed, graded)
    sampled, steps = amounts.sum(axis=2), landed.periods.steps_per_year
    missing = np.argwhere((landed.tonnes > 0) & (sampled == 0)).tolist()
    borrowed = {(t, fleet): model.donors(sampled > 0, t, fleet, borrow, steps) for t, fleet in missing}
    rule = BORROW_RULES[BORROW_RULES.index(borrow)]
    for borrower in (borrower for borrower, lenders in borrowed.items() if not lenders):
        problem = _(
            "{about} has landings but no sample, and the rule '{rule}' finds none to borrow. "
            "Add a sample, or choose another rule.",
            about=landed.about(*borrower),
            rule=rule,
        )
        samples.refuse(problem)
    if borrowed:
        warn(
            _(
                "Samples borrowed by the rule '{rule}': {count}, for {percent:.1f}% of the tonnage ({listed}).",
                rule=rule,
                count=len(borrowed),
                percent=100 * landed.tonnes[sampled == 0].sum() / landed.tonnes.sum(),
                listed=_listed(landed, list(borrowed)),
            )
        )
    return _Raised(landed, graded, sampled, borrowed, model.raise_samples(landed.tonnes, amounts, borrowed))


def _listed(landings: Landings, cells: list[tuple[int, int]]) -> str:
    return ", ".join([landings.about(*cell) for cell in cells[:4]] + ["…"] * (len(cells) > 4))


def weight_factor(source: Basis, target: Basis, whole_ratio: float | None) -> float:
    """What turns a weight of one kind into the other."""
    if whole_ratio is not None and not 1 <= whole_ratio <= 3:
        raise BadArgument(
            "whole_ratio", _("whole weight divided by gutted weight is from 1 to 3, such as 1.1.")
        )
    if source == target:
        return 1.0
    if whole_ratio is None:
        raise InputError(
            _(
                "Both gutted and whole weights are used. Give whole_ratio: Whole / gutted weight, on Conversion."
            )
        )
    return whole_ratio if target == "whole" else 1 / whole_ratio


def _basis_in_words(landed_as: Basis, classes_as: Basis, whole_ratio: float | None) -> str:
    """The assessment weighs its animals as the classes do, which may not be as they were landed."""
    gutted = _("Tonnes of catch and biomass are in gutted weight.")
    said = gutted if classes_as == "gutted" else _("Tonnes of catch and biomass are in whole weight.")
    if landed_as == classes_as:
        return said
    factor = weight_factor(classes_as, landed_as, whole_ratio)
    return joined([said, _("Multiply them by {factor:.3g} to compare with the landings.", factor=factor)])


def _example(*names: str) -> dict[str, Any]:
    tables = {
        "landings": [["year", "month", "landings_t"], [2020, 1, 120], [2020, 2, 90], [2020, 3, 150]],
        "samples": [
            ["year", "month", "small", "large"],
            [2020, 1, 20, 40],
            [2020, 2, 25, 20],
            [2020, 3, 10, 60],
        ],
        "grades": [["grade", "min_weight", "max_weight"], ["small", 100, 300], ["large", 300, 500]],
        "catch_at_weight": [
            ["year", "month", 100, 300],
            [2020, 1, 2e5, 2e5],
            [2020, 2, 25e4, 1e5],
            [2020, 3, 15e4, 3e5],
        ],
    }
    return {name: tables[name] for name in names}


@worksheet_function(
    "OCTO_RAISE",
    _(
        "Landings by commercial grade: each period's and fleet's sample raised to its tonnes, and where it came from."
    ),
    example=lambda: _example("landings", "samples", "grades"),
    **_HELP,
)
def raise_landings(raised: _Raised) -> Table:
    landed = raised.landings
    header = [_("period"), _("fleet"), _("borrowed_from"), _("sample_t"), _("landings_t")]
    rows: Table = [header + raised.grades.names]
    for t, fleet in np.ndindex(landed.tonnes.shape):
        source = _listed(landed, raised.borrowed.get((t, fleet), []))
        amounts = raised.sampled[t, fleet], landed.tonnes[t, fleet], *raised.tonnes[t, fleet]
        rows.append([landed.periods.name(t), landed.fleets[fleet], source, *amounts])
    return rows


def _edges(grades: Grades, weights: Array, width: float) -> Array:
    """Class limits, at multiples of the width, that hold every grade and every animal weighed."""
    top = np.where(np.isinf(grades.high), model.OPEN_GRADE_END * grades.low, grades.high).max()
    if not 0 < width <= top / 2:
        raise BadArgument(
            "width",
            _(
                "the width must be above 0 and well under the heaviest grade, {top:g} g. Give both in grams.",
                top=top,
            ),
        )
    first = np.floor(weights.min(initial=grades.low.min()) / width)
    last = max(np.ceil(top / width), np.floor(weights.max(initial=0) / width + 1e-9) + 1)
    if last - first > MAX_CLASSES:
        raise BadArgument(
            "width", _("a width of {width:g} g makes more than 2,000 classes. Widen them.", width=width)
        )
    return np.round(np.arange(first, last + 1) * width, 12)


def _defaults(grades: Grades, edges: Array, shape: Shape) -> Array:
    if shape == "log_uniform" and grades.low.min() == 0:
        raise InputError(_("The log_uniform shape needs a lower limit above 0 for every grade."))
    return model.default_shapes(grades.low, grades.high, edges, shape)


def _warn_of_defaults(grades: Grades, weighed: Weighings | None, animals: Array) -> None:
    """A guessed shape can move much of the catch between the youngest ages."""
    guessed = animals > 0
    if weighed:
        guessed[weighed.grade[weighed.count > 0]] = False
    if animals[guessed].sum() > GUESSED_SHARE * animals.sum():
        warn(
            _(
                "No animal was weighed in {grades}, so the default shape splits {percent:.0f}% of the catch into "
                "classes. Add weighings, above all for the lightest grades.",
                grades=grades.listed(guessed),
                percent=100 * animals[guessed].sum() / animals.sum(),
            )
        )


@worksheet_function(
    "OCTO_CATCH_AT_WEIGHT",
    _(
        "Numbers caught in each weight class, from landed tonnes, factory samples by grade and individual weighings."
    ),
    example=lambda: _example("landings", "samples", "grades"),
    in_order="landings samples grades weighings borrow shape width whole_ratio landed_as graded_as classes_as",
    **_HELP,
)
def catch_at_weight(
    raised: _Raised,
    weighings: Grid | None = None,
    shape: Shape = "uniform",
    width: float = 50.0,
    whole_ratio: float | None = None,
    landed_as: Basis = "gutted",
    graded_as: Basis = "gutted",
    classes_as: Basis = "gutted",
    *,
    by_fleet: bool = False,
) -> Table:
    periods, scale = raised.landings.periods, weight_factor(graded_as, classes_as, whole_ratio)
    tonnes = raised.tonnes.sum(axis=1) * weight_factor(landed_as, classes_as, whole_ratio)
    if landed_as != classes_as:
        note(_basis_in_words(landed_as, classes_as, whole_ratio))
    if whole_ratio not in (None, 1) and landed_as == graded_as == classes_as:
        warn(_("whole_ratio is not used, since all weights are of one kind. Say which of them are whole."))
    graded = replace(raised.grades, low=raised.grades.low * scale, high=raised.grades.high * scale)
    weighed = read_weighings(weighings, raised.grades, periods) if weighings else None
    edges = _edges(graded, weighed.weight * scale if weighed else np.zeros(0), width)
    shapes = _defaults(graded, edges, shape)
    if len(periods) * shapes.size > MAX_CELLS:
        raise InputError(_("There are too many periods and classes for one call. Widen the classes."))
    if weighed:
        shapes = model.weighed_shapes(
            replace(weighed, weight=weighed.weight * scale), shapes, edges, periods.step - 1
        )
    _warn_of_defaults(graded, weighed, model.animals_by_grade(tonnes, shapes, edges).sum(axis=0))
    classes, factor = Ages(tuple(edges[:-1].tolist())), weight_factor(landed_as, classes_as, whole_ratio)
    parts = (
        zip(raised.landings.fleets, raised.tonnes.swapaxes(0, 1) * factor, strict=True)
        if by_fleet
        else [("", tonnes)]
    )
    return stacked(
        {
            name: AgeTable(model.numbers_at_weight(own, shapes, edges), periods, classes).table()
            for name, own in parts
        }
    )


@worksheet_function(
    "OCTO_GRADES",
    _(
        "Each grade's limits, animals weighed and mean weight, and whether weighings or the default shape split it."
    ),
    example=lambda: _example("grades"),
    **_HELP,
)
def grade_summary(
    grades: Grid | None = None, weighings: Grid | None = None, shape: Shape = "uniform"
) -> Table:
    graded = read_grades(grades)
    weighed = read_weighings(weighings, graded, None) if weighings else None
    edges = np.linspace(0, np.where(np.isinf(graded.high), 2 * graded.low, graded.high).max(), 90_001)
    means = _defaults(graded, edges, shape) @ model.midpoints(edges)
    rows: Table = [
        [_("grade"), _("min_weight"), _("max_weight"), _("weighed"), _("mean_weight_g"), _("split_by")]
    ]
    for g, name in enumerate(graded.names):
        count = weighed.count * (weighed.grade == g) if weighed else np.zeros(0)
        is_open = np.isinf(graded.high[g])
        default = _("tapering") if is_open else SHAPES[SHAPES.index(shape)]
        mean, source = means[g], joined([_("default shape"), default], ": ")
        if weighed and count.any():
            mean, source = np.average(weighed.weight, weights=count), _("weighings")
        rows.append([name, graded.low[g], None if is_open else graded.high[g], count.sum(), mean, source])
    return rows


@worksheet_function(
    "OCTO_TONNAGE",
    _(
        "Numbers at weight times the classes' midpoints, in tonnes, against the landings. Warns if they differ."
    ),
    example=lambda: _example("catch_at_weight", "landings"),
    output=_("table; or note, a sentence that says whether the assessment's tonnes are gutted or whole."),
    **_HELP,
)
def tonnage(
    catch_at_weight: Grid,
    landings: Grid,
    whole_ratio: float | None = None,
    landed_as: Basis = "gutted",
    classes_as: Basis = "gutted",
    *,
    output: Literal["table", "note"] = "table",
) -> Table:
    if output == "note":
        return [[_basis_in_words(landed_as, classes_as, whole_ratio)]]
    table, landed = read_catch_at_weight(catch_at_weight), read_landings(landings)
    if (table.periods.index, table.periods.steps_per_year) != (
        landed.periods.index,
        landed.periods.steps_per_year,
    ):
        landings.refuse(_("its periods disagree with those of the catch. Make them the same."))
    reported = landed.tonnes.sum(axis=1)
    converted = reported * weight_factor(landed_as, classes_as, whole_ratio)
    in_classes = table.values @ model.midpoints(edges_of(table)) * class_grams(table) * table.animals() / 1e6
    gap = np.where(np.isclose(in_classes, converted, rtol=1e-12, atol=0), 0, in_classes - converted)
    if (far := np.abs(gap) > 1e-3 * converted).any():
        warn(
            _(
                "The weight classes do not add up to the landings in {count} periods, first in {period}.",
                count=int(far.sum()),
                period=table.periods.name(int(far.argmax())),
            )
        )
    header = [*table.periods.header, _("reported_t"), _("landings_t"), _("in_classes_t"), _("difference_t")]
    body = np.array([reported, converted, in_classes, gap]).T.tolist()
    return [header, *(labels + row for labels, row in zip(table.periods.labels(), body, strict=True))]
