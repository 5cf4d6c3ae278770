"""The catch at age and the table of ages that an assessment reads, from whichever data the user has."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np

from octocalc.messages import InputError, Text, _, collect_warnings, joined
from octocalc.methods.assessment.functions.stock import landings_check
from octocalc.methods.assessment.inputs.case import HELP, CountUnit, WeightUnit, example
from octocalc.methods.assessment.inputs.catch import read_catch, read_fleet_catches
from octocalc.methods.landings.functions.ageing import catch_at_age
from octocalc.methods.landings.functions.growth import age_limits, growth
from octocalc.methods.landings.functions.landings import catch_at_weight, tonnage, weight_factor
from octocalc.methods.landings.inputs.grades import grams, mitsubishi
from octocalc.methods.landings.inputs.landings import read_landings
from octocalc.methods.landings.inputs.mixture import Shape
from octocalc.methods.landings.inputs.weight_classes import read_age_records
from octocalc.methods.stock.inputs.passed_on import pass_on
from octocalc.registry import BadArgument, worksheet_function
from octocalc.registry.cache import cached
from octocalc.tables.grid import Grid, Table
from octocalc.tables.vectors import has_values, read_by_age
from octocalc.tables.words import means


class Raising(dict[str, Any]):
    """The arguments of OCTO_CATCH_AT_WEIGHT."""


class Growing(dict[str, Any]):
    """The arguments of OCTO_GROWTH."""


pass_on(Raising, catch_at_weight, "OCTO_CATCH_AT_WEIGHT", leaving_out="by_fleet")
pass_on(Growing, growth, "OCTO_GROWTH", leaving_out="output")

_CURVE = ("data", "anchor_age", "anchor_weight", "a", "b", "w_inf", "k", "t0")
_PERIODS = {12: "month", 4: "quarter", 1: "year"}
_CATCH = _("The catch at age, if you have it. It may have a fleet column.")
_NOTHING = _(
    "There is no catch yet. Paste it on Catch if you have it at age. If not, fill in Landings and Samples."
)


def _is_filled(table: Grid | None) -> bool:
    """A blank template's header may have numbers in it, such as ages."""
    return table is not None and len(table.rows) > 1


def _as_pasted(table: Grid | None) -> Grid | None:
    """Without the template's last headers, which stay beside a narrower table, over nothing."""
    if table is None:
        return None
    ours, width = ("landings_t", *(row[0] for row in mitsubishi()[1:])), table.width
    while (
        width > 1
        and all(row[width - 1] is None for row in table.rows[1:])
        and any(means(table.rows[0][width - 1], header) for header in ours)
    ):
        width -= 1
    return replace(table, rows=[row[:width] for row in table.rows])


def _copied(table: Grid) -> Table:
    """The cells as they were given, with their titles and units."""
    return [[table.title]] * bool(table.title) + table.rows


@worksheet_function(
    "OCTO_AGES_USED",
    _("The table of ages as it was typed, with any blank weights taken from a growth curve."),
    example=lambda: {"ages": example("weight")["weight"], **example("catch")},
    ages=_("A table of age and weight. Maturity, price, catch_weight and min_weight are optional."),
    catch=_CATCH,
    landings=_("Failing a catch at age, the landings, in whose periods the ages are counted."),
    weight_unit=HELP["weight_unit"],
)
def ages_used(
    ages: Grid | None = None,
    catch: Grid | None = None,
    landings: Grid | None = None,
    weight_unit: WeightUnit | None = None,
    growing: Growing = Growing(),  # noqa: B008
) -> Table:
    landings = _as_pasted(landings)
    with collect_warnings():  # the functions that use these tables warn of them
        like = read_catch(catch)[0] if catch and _is_filled(catch) else None
        periods = like.periods if like else read_landings(landings).periods if landings else None
    if periods is None:
        raise InputError(_NOTHING)
    if ages is None:
        raise InputError(
            _("No age is listed. On Biology, give each age a row, with its weight and share mature.")
        )
    if any(growing[name] is not None for name in _CURVE):
        if weight_unit not in (None, "g"):
            raise BadArgument("weight_unit", _("a growth curve gives weights in g. Choose g."))
        grown = age_limits(Grid.of(growth(**growing), "growth"), ages, _PERIODS[periods.steps_per_year])
        records = read_age_records(ages, [], ["catch_weight"])[0]
        landed = [_("catch_weight"), *grams(records, "catch_weight", np.nan)]
        return [[*row, weight] for row, weight in zip(grown, landed, strict=True)]
    with collect_warnings():
        if not has_values(replace(ages, name="weight")):
            ages.refuse(_("give each age its mean weight, or else give growth data or a growth curve."))
        for name, high in (("weight", np.inf), ("maturity", 1), ("price", np.inf), ("catch_weight", np.inf)):
            if like and has_values(column := replace(ages, name=name)):
                read_by_age(column, like, high)  # so that a fault is named where it was typed
    return _copied(ages)


@worksheet_function(
    "OCTO_CATCH_USED",
    _(
        "The catch at age as it was typed, or else converted from landings and graded samples, fleet by fleet."
    ),
    example=lambda: {"ages": example("weight")["weight"], **example("catch")},
    ages=_("The result of OCTO_AGES_USED."),
    catch=_CATCH,
    show=_(
        "catch; source, sentences on where it comes from; basis, whether it is gutted; "
        "or check, its tonnes against the landings."
    ),
    method=_("polymodal (needs a weight column in ages) or slicing (needs min_weight)."),
    **{name: HELP[name] for name in ("weight_unit", "count_unit")},
)
def catch_used(
    ages: Grid,
    catch: Grid | None = None,
    show: Literal["catch", "source", "basis", "check"] = "catch",
    raising: Raising = Raising(),  # noqa: B008
    method: Literal["polymodal", "slicing"] = "polymodal",
    shape: Shape = Shape(),  # noqa: B008
    weight_unit: WeightUnit | None = None,
    count_unit: CountUnit = "animals",
) -> Table:
    raising = Raising(raising, **{name: _as_pasted(raising[name]) for name in ("landings", "samples")})
    gutting = {name: raising[name] for name in ("whole_ratio", "landed_as", "classes_as")}
    if catch and _is_filled(catch):
        if _is_filled(raising["samples"]):
            raise InputError(_("Both Catch and Samples are filled in. Clear the one that is not to be used."))
        with collect_warnings():
            read_fleet_catches(catch)  # so that a fault is named where it was typed
        table, factor = _copied(catch), 1.0
        origin, basis = _("as typed."), _("Weights are gutted or whole as those on Biology are.")
    else:
        table = _converted(raising, ages, method, shape, weight_unit, count_unit)
        factor = weight_factor(gutting["landed_as"], gutting["classes_as"], gutting["whole_ratio"])
        how = _("polymodal decomposition") if method == "polymodal" else _("slicing")
        origin = _("from landings and graded samples, by {method}.", method=how)
        basis = tonnage(ages, raising["landings"], **gutting, output="note")[0][0]
        gutted = gutting["classes_as"] == "gutted"
        basis = joined(
            [basis, _("Minimum weights are gutted.") if gutted else _("Minimum weights are whole.")]
        )
    if show == "catch":
        return table
    used = Grid.of(table, "catch")
    if show != "check":
        return [[basis if show == "basis" else joined([_described(used, origin), basis])]]
    landed = _pooled(raising["landings"], factor) if raising["landings"] else None
    weight = replace(
        ages, name="catch_weight" if has_values(replace(ages, name="catch_weight")) else "weight"
    )
    return landings_check(used, weight, landed, weight_unit, count_unit)


@cached
def _converted(
    raising: Raising, ages: Grid, method: str, shape: Shape, weight_unit: str | None, count_unit: str
) -> Table:
    if not raising["landings"]:
        raise InputError(_NOTHING)
    if not _is_filled(raising["samples"]):
        raise InputError(_("Landings cannot be split into ages without samples. Fill in Samples, or Catch."))
    if weight_unit not in (None, "g"):
        raise BadArgument("weight_unit", _("landings are converted to weights in g. Choose g."))
    if count_unit != "animals":
        raise BadArgument("count_unit", _("landings are converted to single animals. Choose animals."))
    at_weight = Grid.of(catch_at_weight(**raising, by_fleet=True), "catch_at_weight")
    return catch_at_age(at_weight, ages, method, **vars(shape))


def _pooled(landings: Grid, factor: float) -> Grid:
    landed = read_landings(landings)
    periods = landed.periods
    rows = zip(periods.labels(), landed.tonnes.sum(axis=1) * factor, strict=True)
    return Grid.of([[*periods.header, "landings_t"], *([*label, t] for label, t in rows)], "landings")


def _described(catch: Grid, origin: str) -> Text:
    with collect_warnings():
        tables = read_fleet_catches(catch)[0]
    like = next(iter(tables.values()))
    ages = like.ages.labels()
    return _(
        "Catch at ages {youngest} to {oldest}, {first} to {last} ({fleets}), {origin}",
        youngest=ages[0],
        oldest=ages[-1],
        first=like.periods.name(0),
        last=like.periods.name(len(like.periods) - 1),
        fleets=joined(tables, ", ") if any(tables) else _("all fleets together"),
        origin=origin,
    )
