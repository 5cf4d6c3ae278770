"""From catch at weight, or at length, to catch at age."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np

from octocalc.messages import _, warn
from octocalc.methods.landings.inputs.length_classes import (
    Classes,
    in_lengths,
    read_age_lengths,
    read_catch_at_length,
)
from octocalc.methods.landings.inputs.mixture import (
    CATCH_AT_SIZE,
    CLASSES,
    Decomposed,
    Shape,
    decompose,
    refuse_other_unit,
)
from octocalc.methods.landings.inputs.weight_classes import (
    at_age,
    class_grams,
    edges_of,
    read_age_limits,
    read_catch_at_weight,
)
from octocalc.methods.landings.model import polymodal as model
from octocalc.methods.landings.model.landings import midpoints
from octocalc.methods.length.inputs.catch_curve import position_of
from octocalc.registry import BadArgument, worksheet_function
from octocalc.tables.fleets import for_each_fleet
from octocalc.tables.grid import Grid, Table
from octocalc.tables.vectors import read_by_period

SHRINKAGE = Shape().shrinkage
METHODS = (_("polymodal"), _("slicing"))
DISTRIBUTIONS = (_("normal"), _("lognormal"), _("gamma"))
SPREADS = (_("constant_cv"), _("constant_sd"))
_HELP = {
    "catch_at_weight": CATCH_AT_SIZE,
    "ages": _(
        "A table of age and min_weight, or min_length, in the unit of the classes, such as OCTO_AGE_LIMITS gives."
    ),
    "classes": CLASSES,
    "method": _("polymodal (needs a weight column in ages) or slicing (needs min_weight)."),
    "sample_size": _(
        "Animals really weighed in each period, for the chi-square test: one number, or one a period."
    ),
    "period": _("The period to show, such as 2004-07. Default: the one with the largest catch."),
    "show": _("numbers in each class, or their weight in tonnes."),
    "columns": _(
        "A fixed number of columns for the ages, to feed a chart. Further ages share the columns in turn."
    ),
}


def _example(*names: str) -> dict[str, Any]:
    tables = {
        "catch_at_weight": [
            ["year", "month", *range(50, 600, 50)],
            [2020, 1, 155, 197, 120, 118, 74, 52, 49, 41, 26, 12, 5],
            [2020, 2, 49, 94, 150, 157, 100, 74, 73, 62, 39, 18, 8],
        ],
        "ages": [["age", "min_weight", "weight"], [5, 50, 100], [6, 140, 200], [7, 290, 380]],
        "weight": [["age", "weight"], [5, 100], [6, 200], [7, 380]],
    }
    return {name: tables[name] for name in ("catch_at_weight", *names)}


@worksheet_function(
    "OCTO_SLICE",
    _("Catch at age by slicing: each weight or length class goes to the age whose limits hold it."),
    example=lambda: _example("ages"),
    **_HELP,
)
def slice_catch(catch_at_weight: Grid, ages: Grid, *, classes: Classes | None = None) -> Table:
    if lengths := in_lengths(classes, catch_at_weight, ages):
        table = read_catch_at_length(catch_at_weight)
        labels, limits = read_age_lengths(ages, "min_length", table)
    else:
        table = read_catch_at_weight(catch_at_weight)
        labels, limits = read_age_limits(ages, table)
    edges, far = edges_of(table), 2 if lengths else 10
    by_class = table.values.sum(axis=0)
    far_larger = by_class[edges[1:] > far * limits[-1]].sum() > by_class.sum() / 2
    if len(limits) > 1 and (limits[1] > far * edges[-1] or far_larger):
        refuse_other_unit(ages, limits, table)
    if (light := by_class[edges[1:] <= limits[0]].sum()) > 0.05 * by_class.sum():
        warn(
            _(
                "{percent:.0f}% of the catch is lighter or shorter than the first age's limit, and is counted in that age. "
                "Add younger ages.",
                percent=100 * light / by_class.sum(),
            )
        )
    if limits[-1] > edges[-2] and by_class[-1] > 0:
        warn(_("The last class starts below the last age's limit, so the oldest ages are uncertain."))
    return at_age(table, model.slice_ages(table.values, edges, limits), labels)


@worksheet_function(
    "OCTO_POLYMODAL",
    _(
        "Catch at age by polymodal decomposition: each period's sizes as a mixture of ages around the growth curve."
    ),
    example=lambda: {**_example("weight"), "cv": 0.25},
    **_HELP,
)
def polymodal(found: Decomposed) -> Table:
    return found.catch_at_age()


@worksheet_function(
    "OCTO_CATCH_AT_AGE",
    _("Catch at age by OCTO_POLYMODAL or OCTO_SLICE, as a cell chooses."),
    example=lambda: {**_example("ages"), "method": "slicing"},
    **_HELP,
)
def catch_at_age(
    catch_at_weight: Grid,
    ages: Grid,
    method: Literal["polymodal", "slicing"] = "polymodal",
    shape: Shape = Shape(),  # noqa: B008
    *,
    classes: Classes | None = None,
) -> Table:
    def aged(grid: Grid) -> Table:
        if method == "slicing":
            return slice_catch(grid, ages, classes=classes)
        return decompose(grid, replace(ages, name="weight"), shape, classes=classes).catch_at_age()

    return for_each_fleet(catch_at_weight, aged)


@worksheet_function(
    "OCTO_POLYMODAL_FIT",
    _("How well the decomposition fits each period, with its CV and each age's fitted mean weight."),
    example=lambda: {**_example("weight"), "sample_size": 850},
    **_HELP,
)
def polymodal_fit(
    found: Decomposed,
    shape: Shape,
    sample_size: Grid | None = None,
) -> Table:
    from scipy.special import chdtrc

    periods, mixture = found.table.periods, found.mixture
    sizes = read_by_period(sample_size, periods, partial=True) if sample_size else np.zeros(len(periods))
    observed, fitted = found.observed_and_fitted()
    gaps, means = 100 * model.largest_gap(observed, fitted), found.means * (1 + mixture.shifts)
    one_cv = mixture.cv[0] if np.ptp(mixture.cv) == 0 else None
    header = [_("period"), _("largest_gap_percent"), _("chi_square"), _("df"), _("p"), _("cv")]
    rows: Table = [header + found.ages.labels()]
    for t, size in enumerate(sizes):
        test: list[float | None] = [None] * 3
        if size > 0 and found.totals[t]:
            statistic, classes = model.chi_square(size * observed[t], size * fitted[t])
            present = int((mixture.proportions[t] > 0).sum())
            df = (
                classes
                - present * (1 + (shape.shift > 0))
                - (shape.cv is None and (found.totals > 0).sum() == 1)
            )
            test = [statistic, df, chdtrc(df, statistic)] if df > 0 else [statistic, None, None]
        rows.append([periods.name(t), *([gaps[t], *test, one_cv, *means[t]] if found.totals[t] else [])])
    return rows


@worksheet_function(
    "OCTO_POLYMODAL_CURVES",
    _("One period's catch at weight, the fitted mixture and each age's component, to draw as a chart."),
    example=lambda: {**_example("weight"), "cv": 0.25, "period": "2020-02"},
    **_HELP,
)
def polymodal_curves(
    found: Decomposed,
    period: str = "",
    show: Literal["numbers", "tonnes"] = "numbers",
    columns: int | None = None,
) -> Table:
    t = position_of(period, found.table.periods) if period else int(found.totals.argmax())
    centres = midpoints(edges_of(found.table))
    if found.lengths and show == "tonnes":
        raise BadArgument("show", _("length classes can only be shown as numbers."))
    if columns is not None and not 1 <= columns <= 200:
        raise BadArgument("columns", _("give from 1 to 200 columns."))
    scale = centres * class_grams(found.table) * found.table.animals() / 1e6 if show == "tonnes" else 1
    shares = found.shares[t if len(found.shares) > 1 else 0]
    parts = found.totals[t] * found.mixture.proportions[t][:, None] * shares * scale
    count, labels = columns or len(found.ages), found.ages.labels()
    used = range(min(count, len(labels)))
    heads = [_("age {age}", age=", ".join(map(str, labels[c::count]))) for c in used]
    body = np.array(
        [
            centres,
            found.table.values[t] * scale,
            parts.sum(axis=0),
            *(parts[c::count].sum(axis=0) for c in used),
        ]
    )
    shown = body[1:3].max(axis=0) > 1e-3 * body[1:3].max()  # the empty tail would only squeeze a chart
    size = _("length") if found.lengths else _("weight")
    header = [size, _("observed {period}", period=found.table.periods.name(t)), _("fitted")]
    return [
        header + heads + [""] * (count - len(heads)),
        *body.T[: len(shown) - int(shown[::-1].argmax())].tolist(),
    ]
