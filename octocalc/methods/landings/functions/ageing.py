"""From catch at weight to catch at age."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from octocalc.messages import InputError, ModelError, _, warn
from octocalc.methods.landings.functions.landings import CATCH_AT_WEIGHT
from octocalc.methods.landings.inputs.weight_classes import (
    MAX_CELLS,
    edges_of,
    read_age_limits,
    read_catch_at_weight,
    read_cv,
    read_mean_weights,
)
from octocalc.methods.landings.model import polymodal as model
from octocalc.methods.landings.model.landings import midpoints
from octocalc.methods.landings.model.polymodal import Components, Distribution, Mixture, Spread
from octocalc.numerics.equations import Array
from octocalc.registry import BadArgument, worksheet_function
from octocalc.registry.cache import cached
from octocalc.tables.age_table import AgeTable, out_of_range
from octocalc.tables.ages import Ages
from octocalc.tables.grid import Grid, Table
from octocalc.tables.time.calendar import dates_of
from octocalc.tables.vectors import read_by_period
from octocalc.tables.words import key

METHODS = (_("polymodal"), _("slicing"))
DISTRIBUTIONS = (_("normal"), _("lognormal"), _("gamma"))
SPREADS = (_("constant_cv"), _("constant_sd"))
SHRINKAGE = 0.1
POOR_FIT = 0.05  # the largest gap between the observed and the fitted cumulative shares
_HELP = {
    "catch_at_weight": CATCH_AT_WEIGHT,
    "ages": _("A table of age and min_weight, in the unit of the classes, such as OCTO_AGE_LIMITS gives."),
    "weight": _(
        "Mean weight at age, in the unit of the classes: a table of age and weight, or an age table."
    ),
    "cv": _("SD of weight at age, as a share of the mean: one, or one for each age. Default: estimated."),
    "shift": _(
        "How far a mean may move from the curve in each period, as a share such as 0.15. 0 fixes the means."
    ),
    "shrinkage": _(
        "How hard shifted means are pulled back to the curve. 0 leaves them free within the shift."
    ),
    "distribution": _("Distribution of weight at age: normal, lognormal or gamma."),
    "spread": _("constant_cv, or constant_sd to give every age the SD of the first."),
    "method": _("polymodal (needs a weight column in ages) or slicing (needs min_weight)."),
    "sample_size": _(
        "Animals really weighed in each period, for the chi-square test: one number, or one a period."
    ),
    "period": _("The period to show, such as 2004-07. Default: the one with the largest catch."),
    "show": _("numbers in each class, or their weight in tonnes (for classes in g)."),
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


def _other_unit(grid: Grid, weights: Array, table: AgeTable) -> None:
    problem = _(
        "its weights, {low:g} to {high:g}, miss most of the catch, whose classes run from {first:g} to {last:g}. "
        "Give both in the same unit.",
        low=weights.min(),
        high=weights.max(),
        first=table.ages.values[0],
        last=table.ages.values[-1],
    )
    grid.refuse(problem)


@worksheet_function(
    "OCTO_SLICE",
    _("Catch at age by slicing: each weight class goes to the age whose limits hold it."),
    example=lambda: _example("ages"),
    **_HELP,
)
def slice_catch(catch_at_weight: Grid, ages: Grid) -> Table:
    table = read_catch_at_weight(catch_at_weight)
    (labels, limits), edges = read_age_limits(ages, table), edges_of(table)
    by_class = table.values.sum(axis=0)
    far_heavier = by_class[edges[1:] > 10 * limits[-1]].sum() > by_class.sum() / 2
    if len(limits) > 1 and (limits[1] > 10 * edges[-1] or far_heavier):
        _other_unit(ages, limits, table)
    if (light := by_class[edges[1:] <= limits[0]].sum()) > 0.05 * by_class.sum():
        warn(
            _(
                "{percent:.0f}% of the catch is lighter than the first age's limit, and is counted in that age. "
                "Add younger ages.",
                percent=100 * light / by_class.sum(),
            )
        )
    if limits[-1] > edges[-2] and by_class[-1] > 0:
        warn(_("The last weight class starts below the last age's limit, so the oldest ages are uncertain."))
    return table.table(model.slice_ages(table.values, edges, limits), labels)


@dataclass(frozen=True)
class _Decomposed:
    """`mixture` and `shares` cover all `ages`. The classes from `top` up were fitted as one."""

    table: AgeTable
    ages: Ages
    means: Array
    mixture: Mixture
    shares: Array  # (periods or 1, ages, classes)
    top: int

    @property
    def totals(self) -> Array:
        return self.table.values.sum(axis=1)

    def observed_and_fitted(self) -> tuple[Array, Array]:
        """Shares of each period's catch, in the classes as they were fitted."""
        observed = self.table.values / np.where(self.totals > 0, self.totals, 1)[:, None]
        fitted = (self.mixture.proportions[:, None] @ self.shares)[:, 0]
        return _pooled(observed, self.top), _pooled(fitted, self.top)


def _pooled(values: Array, top: int) -> Array:
    return np.add.reduceat(values, np.arange(top + 1), axis=-1)


@cached
def _decompose(
    catch: Grid,
    weight: Grid,
    cv: Grid | None,
    shift: float,
    shrinkage: float,
    distribution: Distribution,
    spread: Spread,
) -> _Decomposed:
    table = read_catch_at_weight(catch)
    (ages, means), limits = read_mean_weights(weight, table), np.array(table.ages.values)
    given = read_cv(cv, ages) if cv else None
    if shrinkage < 0:
        raise BadArgument("shrinkage", out_of_range(shrinkage, 0, np.inf))
    if not 0 <= shift <= 0.5:
        raise BadArgument("shift", _("give a share from 0 to 0.5, such as 0.15."))
    if not table.values.any():
        catch.refuse(_("every catch is zero, so there is nothing to estimate."))
    if table.values.size * len(ages) > MAX_CELLS:
        raise InputError(_("There are too many periods and classes for one call. Widen the classes."))
    reached = (edges_of(table)[1:] > means.min() / 4) & (limits < 4 * means.max())
    if table.values[:, reached].sum() < table.values.sum() / 2 or limits[1] > 4 * means.max():
        _other_unit(weight, means, table)

    # A plus group has a longer tail than one age, so only its total above its mean is fitted.
    top = len(limits) - 1
    top = min(top, int(np.searchsorted(limits, means[:, -1].max()))) if ages.plus else top
    components = Components(means, distribution, spread)
    seen = components.above(limits[:1], 0.3 if given is None else given).max(axis=(0, 2)) > 0.01
    seen[1:] |= np.logical_or.accumulate(seen)[:-1]
    first = int(seen.argmax())
    if first:
        warn(
            _(
                "Ages below {age} are too light for the first weight class, and get no catch.",
                age=ages.labels()[first],
            )
        )
    if not seen.any() or top < len(ages) - first - (given is not None):
        raise ModelError(
            _("There are too few weight classes to tell so many ages apart. Use narrower classes.")
        )
    kept = replace(components, means=means[:, first:])
    own = None if given is None else np.broadcast_to(given, len(ages))[first:]
    if own is not None and spread == "constant_sd":
        own = own * means[0, 0] / means[0, first]
    found = model.decompose(_pooled(table.values, top), limits[: top + 1], kept, own, shift, shrinkage)
    shares = kept.in_classes(limits, found.cv, found.shifts if shift else 0.0)
    _warn_of_components(kept, found, ages.labels()[first:], limits[-1], given is None)

    before = ((0, 0), (first, 0))
    whole = Mixture(np.pad(found.proportions, before), np.pad(found.shifts, before), found.cv)
    result = _Decomposed(table, ages, means, whole, np.pad(shares, (*before, (0, 0))), top)
    if (poor := model.largest_gap(*result.observed_and_fitted()) > POOR_FIT).any():
        warn(
            _(
                "The ages fit the weights poorly in {count} periods, first in {period}. "
                "Look at the chart, and check the growth curve and the CV.",
                count=int(poor.sum()),
                period=table.periods.name(int(poor.argmax())),
            )
        )
    return result


def _warn_of_components(
    components: Components, found: Mixture, labels: list, last: float, estimated: bool
) -> None:
    if estimated and not 1.05 * model.CV_RANGE[0] < found.cv[0] < model.CV_RANGE[1] / 1.05:
        warn(
            _(
                "The CV ran to {cv:.2f}, the end of its range. Check the mean weights, or give the CV.",
                cv=found.cv[0],
            )
        )
    means, sd = components.means, components.sd(found.cv)
    close = np.diff(means) < (sd[:, 1:] + sd[:, :-1]) / 2
    close |= (means - sd)[:, :-1] > last
    if close.any():
        a = int(close.any(axis=0).argmax())
        warn(
            _(
                "With a CV of {cv:.2f}, weights hardly tell age {age} from age {next}, so their split is unreliable. "
                "Check the CV, or end with a plus group.",
                cv=sd[0, a] / means[0, a],
                age=labels[a],
                next=labels[a + 1],
            )
        )


@worksheet_function(
    "OCTO_POLYMODAL",
    _(
        "Catch at age by polymodal decomposition: each period's weights as a mixture of ages around the growth curve."
    ),
    example=lambda: {**_example("weight"), "cv": 0.25},
    **_HELP,
)
def polymodal(
    catch_at_weight: Grid,
    weight: Grid,
    cv: Grid | None = None,
    shift: float = 0.0,
    shrinkage: float = SHRINKAGE,
    distribution: Distribution = "normal",
    spread: Spread = "constant_cv",
) -> Table:
    found = _decompose(catch_at_weight, weight, cv, shift, shrinkage, distribution, spread)
    return found.table.table(found.mixture.proportions * found.totals[:, None], found.ages)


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
    cv: Grid | None = None,
    shift: float = 0.0,
    shrinkage: float = SHRINKAGE,
    distribution: Distribution = "normal",
    spread: Spread = "constant_cv",
) -> Table:
    if method == "slicing":
        return slice_catch(catch_at_weight, ages)
    return polymodal(
        catch_at_weight, replace(ages, name="weight"), cv, shift, shrinkage, distribution, spread
    )


@worksheet_function(
    "OCTO_POLYMODAL_FIT",
    _("How well the decomposition fits each period, with its CV and each age's fitted mean weight."),
    example=lambda: {**_example("weight"), "sample_size": 850},
    **_HELP,
)
def polymodal_fit(
    catch_at_weight: Grid,
    weight: Grid,
    cv: Grid | None = None,
    shift: float = 0.0,
    shrinkage: float = SHRINKAGE,
    distribution: Distribution = "normal",
    spread: Spread = "constant_cv",
    sample_size: Grid | None = None,
) -> Table:
    from scipy.special import chdtrc

    found = _decompose(catch_at_weight, weight, cv, shift, shrinkage, distribution, spread)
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
            df = classes - present * (1 + (shift > 0)) - (cv is None and (found.totals > 0).sum() == 1)
            test = [statistic, df, chdtrc(df, statistic)] if df > 0 else [statistic, None, None]
        rows.append([periods.name(t), *([gaps[t], *test, one_cv, *means[t]] if found.totals[t] else [])])
    return rows


def _period_of(text: str, found: _Decomposed) -> int:
    periods = found.table.periods
    if not text:
        return int(found.totals.argmax())
    names = [key(periods.name(t)) for t in range(len(periods))]
    dated = {(date.year * 12 + date.month - 1) * periods.steps_per_year // 12 for date in dates_of(text)}
    matches = [t for t, index in enumerate(periods.index) if index in dated or names[t] == key(text)]
    if len(matches) != 1:
        raise BadArgument(
            "period",
            _(
                "'{text}' is not one of the periods, {first} to {last}. Write it in that way.",
                text=text,
                first=periods.name(0),
                last=periods.name(-1),
            ),
        )
    return matches[0]


@worksheet_function(
    "OCTO_POLYMODAL_CURVES",
    _("One period's catch at weight, the fitted mixture and each age's component, to draw as a chart."),
    example=lambda: {**_example("weight"), "cv": 0.25, "period": "2020-02"},
    **_HELP,
)
def polymodal_curves(
    catch_at_weight: Grid,
    weight: Grid,
    cv: Grid | None = None,
    shift: float = 0.0,
    shrinkage: float = SHRINKAGE,
    distribution: Distribution = "normal",
    spread: Spread = "constant_cv",
    period: str = "",
    show: Literal["numbers", "tonnes"] = "numbers",
    columns: int | None = None,
) -> Table:
    found = _decompose(catch_at_weight, weight, cv, shift, shrinkage, distribution, spread)
    t, centres = _period_of(period, found), midpoints(edges_of(found.table))
    if columns is not None and not 1 <= columns <= 200:
        raise BadArgument("columns", _("give from 1 to 200 columns."))
    scale = centres / 1e6 if show == "tonnes" else 1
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
    header = [_("weight"), _("observed {period}", period=found.table.periods.name(t)), _("fitted")]
    return [
        header + heads + [""] * (count - len(heads)),
        *body.T[: len(shown) - int(shown[::-1].argmax())].tolist(),
    ]
