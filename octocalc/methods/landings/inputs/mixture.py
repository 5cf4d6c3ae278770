"""A catch at size decomposed into ages: the arguments that the polymodal functions share, checked and fitted."""

from dataclasses import dataclass, replace

import numpy as np

from octocalc.messages import InputError, ModelError, _, warn
from octocalc.methods.landings.inputs.length_classes import (
    Classes,
    in_lengths,
    read_age_lengths,
    read_catch_at_length,
)
from octocalc.methods.landings.inputs.weight_classes import (
    MAX_CELLS,
    at_age,
    edges_of,
    read_catch_at_weight,
    read_cv,
    read_mean_weights,
)
from octocalc.methods.landings.model import polymodal as model
from octocalc.methods.landings.model.polymodal import Components, Distribution, Mixture, Spread
from octocalc.numerics.equations import Array
from octocalc.registry import BadArgument, argument_group
from octocalc.registry.cache import cached
from octocalc.tables.age_table import AgeTable, out_of_range
from octocalc.tables.ages import Ages
from octocalc.tables.grid import Grid, Table

SHRINKAGE = 0.1
POOR_FIT = 0.05  # the largest gap between the observed and the fitted cumulative shares
CATCH_AT_SIZE = _(
    "Numbers caught: a row a period, and a column a weight or length class, headed by its lower limit."
)
CLASSES = _("What the classes measure: weight or length. Default: as the table of ages is headed.")


@dataclass(frozen=True)
class Shape:
    """How sizes are spread within an age."""

    cv: Grid | None = None
    shift: float = 0.0
    shrinkage: float = SHRINKAGE
    distribution: Distribution = "normal"
    spread: Spread = "constant_cv"


@argument_group(
    cv=_("SD of size at age, as a share of the mean: one, or one for each age. Default: estimated."),
    shift=_(
        "How far a mean may move from the curve in each period, as a share such as 0.15. 0 fixes the means."
    ),
    shrinkage=_("How hard shifted means are pulled back to the curve. 0 leaves them free within the shift."),
    distribution=_("Distribution of size at age: normal, lognormal or gamma."),
    spread=_("constant_cv, or constant_sd to give every age the SD of the first."),
)
def read_shape(
    cv: Grid | None = None,
    shift: float = 0.0,
    shrinkage: float = SHRINKAGE,
    distribution: Distribution = "normal",
    spread: Spread = "constant_cv",
) -> Shape:
    return Shape(cv, shift, shrinkage, distribution, spread)


def refuse_other_unit(grid: Grid, sizes: Array, table: AgeTable) -> None:
    problem = _(
        "its sizes, {low:g} to {high:g}, miss most of the catch, whose classes run from {first:g} to {last:g}. "
        "Give both in the same unit.",
        low=sizes.min(),
        high=sizes.max(),
        first=table.ages.values[0],
        last=table.ages.values[-1],
    )
    grid.refuse(problem)


@dataclass(frozen=True)
class Decomposed:
    """`mixture` and `shares` cover all `ages`. The classes from `top` up were fitted as one."""

    table: AgeTable
    ages: Ages
    means: Array
    mixture: Mixture
    shares: Array  # (periods or 1, ages, classes)
    top: int
    lengths: bool

    @property
    def totals(self) -> Array:
        return self.table.values.sum(axis=1)

    def catch_at_age(self) -> Table:
        return at_age(self.table, self.mixture.proportions * self.totals[:, None], self.ages)

    def observed_and_fitted(self) -> tuple[Array, Array]:
        """Shares of each period's catch, in the classes as they were fitted."""
        observed = self.table.values / np.where(self.totals > 0, self.totals, 1)[:, None]
        fitted = (self.mixture.proportions[:, None] @ self.shares)[:, 0]
        return _pooled(observed, self.top), _pooled(fitted, self.top)


def _pooled(values: Array, top: int) -> Array:
    return np.add.reduceat(values, np.arange(top + 1), axis=-1)


@argument_group(
    catch_at_weight=CATCH_AT_SIZE,
    weight=_(
        "Mean weight at age, in the unit of the classes: a table of age and weight, or an age table. "
        "For length classes, a table of age and length."
    ),
    classes=CLASSES,
)
@cached
def decompose(
    catch_at_weight: Grid, weight: Grid, shape: Shape, *, classes: Classes | None = None
) -> Decomposed:
    catch, shift, shrinkage, spread = catch_at_weight, shape.shift, shape.shrinkage, shape.spread
    if lengths := in_lengths(classes, catch, weight):
        table = read_catch_at_length(catch)
        ages, means = read_age_lengths(weight, "length", table)
    else:
        table = read_catch_at_weight(catch)
        ages, means = read_mean_weights(weight, table)
    means, limits = np.atleast_2d(means), np.array(table.ages.values)
    given = read_cv(shape.cv, ages) if shape.cv else None
    if shrinkage < 0:
        raise BadArgument("shrinkage", out_of_range(shrinkage, 0, np.inf))
    if not 0 <= shift <= 0.5:
        raise BadArgument("shift", _("give a share from 0 to 0.5, such as 0.15."))
    if not table.values.any():
        catch.refuse(_("every catch is zero, so there is nothing to estimate."))
    if table.values.size * len(ages) > MAX_CELLS:
        raise InputError(_("There are too many periods and classes for one call. Widen the classes."))
    far = 1.6 if lengths else 4  # about the same reach, since weight goes as the cube of length
    reached = (edges_of(table)[1:] > means.min() / far) & (limits < far * means.max())
    if table.values[:, reached].sum() < table.values.sum() / 2 or limits[1] > far * means.max():
        refuse_other_unit(weight, means, table)

    # A plus group has a longer tail than one age, so only its total above its mean is fitted.
    top = len(limits) - 1
    top = min(top, int(np.searchsorted(limits, means[:, -1].max()))) if ages.plus else top
    components = Components(means, shape.distribution, spread)
    seen = components.above(limits[:1], 0.3 if given is None else given).max(axis=(0, 2)) > 0.01
    seen[1:] |= np.logical_or.accumulate(seen)[:-1]
    first = int(seen.argmax())
    if first:
        warn(
            _(
                "Ages below {age} are too small for the first class, and get no catch.",
                age=ages.labels()[first],
            )
        )
    if not seen.any() or top < len(ages) - first - (given is not None):
        raise ModelError(
            _(
                "There are too few weight classes, or length classes, to tell so many ages apart. Use narrower classes."
            )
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
    result = Decomposed(table, ages, means, whole, np.pad(shares, (*before, (0, 0))), top, lengths)
    if (poor := model.largest_gap(*result.observed_and_fitted()) > POOR_FIT).any():
        warn(
            _(
                "The ages fit the {sizes} poorly in {count} periods, first in {period}. "
                "Look at the chart, and check the growth curve and the CV.",
                sizes=_("lengths") if lengths else _("weights"),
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
                "The CV ran to {cv:.2f}, the end of its range. Check the mean sizes, or give the CV.",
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
                "With a CV of {cv:.2f}, sizes hardly tell age {age} from age {next}, so their split is unreliable. "
                "Check the CV, or end with a plus group.",
                cv=sd[0, a] / means[0, a],
                age=labels[a],
                next=labels[a + 1],
            )
        )
