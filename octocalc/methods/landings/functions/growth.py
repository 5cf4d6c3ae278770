"""Growth curves, and the weights of the ages that follow from them."""

import re
from collections.abc import Callable
from typing import Literal

import numpy as np

from octocalc.messages import InputError, ModelError, _, warn
from octocalc.methods.landings.inputs.grades import grams
from octocalc.methods.landings.inputs.growth import (
    DAYS,
    NAMES,
    TimeUnit,
    given_curve,
    named,
    read_curve,
    read_growth_data,
)
from octocalc.methods.landings.inputs.length_classes import (
    LengthCurve,
    read_catch_at_length,
    read_length_curve,
)
from octocalc.methods.landings.inputs.weight_classes import read_age_records, read_catch_at_weight
from octocalc.methods.landings.model.growth import (
    PARAMETERS,
    Curve,
    Fit,
    Model,
    Observations,
    age_classes,
    fit_growth,
)
from octocalc.methods.length.inputs.case import WEIGHT_HELP, check_weight
from octocalc.numerics.equations import Array
from octocalc.registry import BadArgument, worksheet_function
from octocalc.tables.age_table import AgeTable
from octocalc.tables.ages import MAX_AGES, Ages
from octocalc.tables.grid import Grid, Table, show

_MONTHS = {"month": 1, "quarter": 3, "year": 12}
_HEAVIEST = 1e7  # grams


@worksheet_function(
    "OCTO_GROWTH",
    _(
        "A growth curve in weight. The parameters that are not given are fitted to weights at age or to tagging data."
    ),
    example=lambda: {
        "data": [["age_days", "weight"], [150, 80], [210, 190], [270, 400], [330, 950], [390, 2100]]
    },
    data=_(
        "Columns age and weight (g); or release_weight, recapture_weight and days. Leave out for a given curve."
    ),
    model=_(
        "exponential, W = exp(a (t + b)), or von_bertalanffy, W = w_inf (1 - exp(-k (t - t0)))^exponent."
    ),
    time_unit=_("Unit of t, of the rates and of anchor_age: days, months or years."),
    anchor_age=_(
        "An age whose weight is known. It places the curve, instead of b or t0. Tagging data need it."
    ),
    anchor_weight=_("The mean weight at anchor_age, in g."),
    a=_("Exponential growth rate, per unit of time."),
    b=_(
        "Exponential time offset, with t counted from hatching. If yours counts from another age, use the anchor."
    ),
    w_inf=_("Von Bertalanffy final weight, in g."),
    k=_("Von Bertalanffy growth rate, per unit of time."),
    t0=_("Von Bertalanffy age at no weight."),
    exponent=_("Exponent of the length-weight relation. It is never fitted."),
    output=_("parameters, or points: each animal's observed and fitted weight."),
)
def growth(
    data: Grid | None = None,
    model: Model = "exponential",
    time_unit: TimeUnit = "days",
    anchor_age: float | None = None,
    anchor_weight: float | None = None,
    a: float | None = None,
    b: float | None = None,
    w_inf: float | None = None,
    k: float | None = None,
    t0: float | None = None,
    exponent: float = 3.0,
    output: Literal["parameters", "points"] = "parameters",
) -> Table:
    curve = given_curve(model, {"a": a, "b": b, "w_inf": w_inf, "k": k, "t0": t0}, exponent)
    anchor = _anchor(curve, anchor_age, anchor_weight)
    observed = read_growth_data(data, time_unit) if data else None
    fit = fit_growth(curve, observed, anchor) if observed else _given(curve, anchor)
    if anchor and anchor[1] >= fit.curve.parameters.get("w_inf", np.inf):
        raise ModelError(
            _("anchor_weight is not below w_inf, so the curve never reaches it. Use a younger anchor.")
        )
    for name in PARAMETERS[model][:-1]:
        if fit.errors.get(name, 0) > fit.curve.parameters[name] / 2:
            warn(_("The data hardly settle {name}: its standard error is over half its value.", name=name))
    if output == "points":
        return _points(fit.curve, observed, time_unit)
    rows: Table = [[_("name"), _("value")], [_("model"), named(model)], [_("time_unit"), named(time_unit)]]
    rows += [[NAMES[name], fit.curve.parameters.get(name)] for name in PARAMETERS[model]]
    rows += [[_("exponent"), exponent]] * (model == "von_bertalanffy")
    rows += [[_("se_{name}", name=name), error] for name, error in fit.errors.items()]
    return rows + ([[_("residual_cv"), fit.cv], [_("animals"), len(observed.weight)]] if observed else [])


def _anchor(curve: Curve, age: float | None, weight: float | None) -> tuple[float, float] | None:
    if age is None and weight is None:
        return None
    if age is None or weight is None or weight <= 0:
        raise InputError(_("Give both anchor_age and an anchor_weight above 0, or neither."))
    if (place := PARAMETERS[curve.model][-1]) in curve.parameters:
        raise InputError(_("Both {name} and the anchor place the curve. Clear one of them.", name=place))
    return age, weight


def _given(curve: Curve, anchor: tuple[float, float] | None) -> Fit:
    names = PARAMETERS[curve.model]
    if absent := [name for name in names[: len(names) - bool(anchor)] if name not in curve.parameters]:
        raise InputError(
            _("The growth curve lacks {names}. Give them, or data to fit.", names=", ".join(absent))
        )
    return Fit(curve.through(*anchor) if anchor else curve, {}, np.nan)


def _points(curve: Curve, data: Observations | None, unit: TimeUnit) -> Table:
    header = [named(unit), _("fitted"), _("observed")]
    if data is None:
        return [header, [None] * 3]
    points = np.array([data.time, data.expected(curve), data.weight]).T
    return [header, *points[np.argsort(points[:, 1], kind="stable")].tolist()]


@worksheet_function(
    "OCTO_AGE_LIMITS",
    _("Each age's lower limit and mean, in weight or in length, from a growth curve."),
    example=lambda: {"growth": [["time_unit", "days"], ["a", 0.0135], ["b", 174]], "ages": "5-14+"},
    growth=_(
        "The result of OCTO_GROWTH; or, for lengths, that of OCTO_ELEFAN, or rows l_inf, k (per year) and t0."
    ),
    ages=_(
        "A span such as 5-14+, or a table with a column age. Its weight and min_weight, where filled in, "
        "replace the curve's. Its maturity and price are passed on."
    ),
    period=_("What the ages are counted in: month, quarter or year. Default: the catch's period, or month."),
    catch_at_weight=_("The catch that these ages are for, so that they are counted in its periods."),
    **WEIGHT_HELP,
)
def age_limits(
    growth: Grid,
    ages: Grid,
    period: Literal["month", "quarter", "year"] | None = None,
    catch_at_weight: Grid | None = None,
    *,
    a: float | None = None,
    b: float = 3.0,
) -> Table:
    columns: dict[str, np.ndarray] = {}
    if at := ages.single():
        labels = _span(ages, *at)
    else:
        records, labels = read_age_records(ages, [], ["min_weight", "weight", "maturity", "price"])
        columns = {name: grams(records, name, np.nan) for name in ("min_weight", "weight")}
        for name, high in ((_("maturity"), 1), (_("price"), np.inf)):
            if name in records:
                filled = any(cell is not None for cell in records.cells(name))
                columns[name] = records.numbers(name, None if filled else np.nan, 0, high)
    if in_length := read_length_curve(growth):
        years = _months(period, catch_at_weight, read_catch_at_length) / 12
        return _by_length(in_length, labels, years, columns, a, b)
    if a is not None:
        raise BadArgument("a", _("it serves only with a growth curve in length. Clear it."))
    curve, unit = read_curve(growth)
    months = _months(period, catch_at_weight, read_catch_at_weight)
    step = months * DAYS["months"] / DAYS[unit]
    low, mean = (
        np.where(np.isnan(own := columns.pop(name, np.nan)), from_curve, own)
        for name, from_curve in zip(
            ("min_weight", "weight"), age_classes(curve, np.array(labels.values), step), strict=True
        )
    )
    if not 1e-6 < mean.min() <= mean.max() < _HEAVIEST:
        raise ModelError(
            _(
                "The curve gives weights from {low:.3g} to {high:.3g} g at these ages. Check its time unit and the ages.",
                low=mean.min(),
                high=mean.max(),
            )
        )
    for i in np.flatnonzero((mean < low) | (mean > np.append(low[1:], np.inf)))[:1]:
        warn(
            _(
                "The mean weight of age {age} is outside its limits. Check the weights typed in.",
                age=labels.labels()[i],
            )
        )
    header = [_("age"), _("min_weight"), _("weight"), *columns]
    return [header, *map(list, zip(labels.labels(), low, mean, *columns.values(), strict=True))]


def _by_length(
    curve: LengthCurve, labels: Ages, years: float, columns: dict[str, Array], a: float | None, b: float
) -> Table:
    """The ages last `years`. `columns` are those typed in beside them."""
    low, mean = (curve.length((np.array(labels.values) - before) * years) for before in (0.5, 0))
    if mean[0] <= 0:
        raise ModelError(
            _("The curve gives no length at age {age}. Start at a later age.", age=labels.labels()[0])
        )
    check_weight(a, b, float(np.median(mean)), "")
    columns.pop("min_weight", None)
    typed = columns.pop("weight", np.nan * mean)
    weight = np.where(np.isnan(typed), (a or np.nan) * mean**b, typed)
    sizes = {_("min_length"): low, _("length"): mean} | (
        {} if np.isnan(weight).all() else {_("weight"): weight}
    )
    body = zip(labels.labels(), *sizes.values(), *columns.values(), strict=True)
    return [[_("age"), *sizes, *columns], *map(list, body)]


def _months(period: str | None, catch: Grid | None, read: Callable[[Grid], AgeTable]) -> int:
    """How long an age lasts."""
    if catch is None:
        return _MONTHS[period or "month"]
    months = 12 // read(catch).periods.steps_per_year
    if period and _MONTHS[period] != months:
        catch.refuse(_("its periods are not those that the ages are counted in. Clear period."))
    return months


def _span(grid: Grid, row: int, column: int) -> Ages:
    text = show(grid.rows[row][column])
    span = re.fullmatch(r"(?:[aâ]ges?\s*)?(\d+)\s*(?:-|–|to|à)\s*(\d+)\s*(\+?)", text, re.IGNORECASE)
    if not span or not 0 < int(span[2]) - int(span[1]) < MAX_AGES:
        grid.fail(row, column, _("'{text}' is not a span of ages. Write it as 'ages 5-14+'.", text=text))
    return Ages(tuple(range(int(span[1]), int(span[2]) + 1)), bool(span[3]))
