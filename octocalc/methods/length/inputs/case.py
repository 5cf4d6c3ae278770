"""A catch at length with its growth and mortality: the arguments that cohort analysis and yield share."""

from dataclasses import dataclass, replace

import numpy as np

from octocalc.messages import InputError, ModelError, _, warn
from octocalc.methods.length.inputs import growth as growth_inputs
from octocalc.methods.length.inputs.frequencies import Frequencies, read_frequencies
from octocalc.methods.length.inputs.growth import KnownGrowth, check_reach, read_growth
from octocalc.methods.length.model.cohort import FEWEST_CLASSES, Fishery, Method, analyse, mean_f
from octocalc.methods.length.model.growth import Growth
from octocalc.methods.length.model.thompson_bell import Stock, at_effort
from octocalc.numerics.equations import Array
from octocalc.registry import BadArgument, argument_group
from octocalc.tables.grid import Grid

METHODS = (_("jones"), _("vpa"))
NEAR_L_INF = 0.9  # of l_inf: beyond it, length says little of age
WEIGHT_HELP = {
    "a": _("Weight in g is a x length^b, with length in the unit of the classes. Tonnes need it."),
    "b": _("The exponent of that relation: 3 by default."),
}


@dataclass(frozen=True)
class LengthCase:
    """`catch` is a year's, in the classes of `table`."""

    table: Frequencies
    catch: Array
    growth: KnownGrowth
    m: float
    exploitation: float
    method: Method
    a: float | None
    b: float
    pool_from: float | None

    @property
    def tonnes(self) -> float:
        """What turns the models' amounts into tonnes; NaN if no weight is known."""
        return self.table.animals / 1e6 if self.a or "weight" in self.table.extras else np.nan

    def fishery(self, growth: Growth | None = None, catch: Array | None = None) -> Fishery | None:
        """None if too few classes are left.

        A few animals near l_inf pass for very old, and so for the survivors of a huge, unfished stock. Where they
        lower F much, and the user has not chosen the last class, they are pooled.
        """
        growth, catch = growth or self.growth.curve, self.catch if catch is None else catch
        whole = self.pooled(growth, catch, np.inf if self.pool_from is None else self.pool_from)
        if whole and self.pool_from is None and whole.lengths[-1] > NEAR_L_INF * growth.l_inf:
            short = self.pooled(growth, catch, NEAR_L_INF * growth.l_inf)
            if short and not mean_f(whole, analyse(whole)) > 0.9 * mean_f(short, analyse(short)):
                return short
        return whole

    def pooled(self, growth: Growth, catch: Array, longest: float) -> Fishery | None:
        """The last class is the last one fished that starts below l_inf and by `longest`. It takes in those above."""
        lengths, from_here = self.table.lengths, catch[::-1].cumsum()[::-1]
        count = int(((lengths < growth.l_inf) & (lengths <= longest) & (from_here > 0)).sum())
        if count < FEWEST_CLASSES:
            return None
        pooled = np.append(catch[: count - 1], from_here[count - 1])
        return Fishery(lengths[:count], pooled, growth, self.m, self.exploitation, self.method)

    def stock(self, fishery: Fishery, l_mature: float | None = None) -> Stock:
        last, extras = len(fishery.lengths) - 1, self.table.extras

        def by_class(name: str, otherwise: Array | float = np.nan) -> Array:
            if name not in extras:
                return np.broadcast_to(otherwise, last + 1)
            return np.append(extras[name][:last], np.average(extras[name][last:], weights=self.catch[last:]))

        weight = by_class("weight", (self.a or 1) * fishery.midpoints**self.b)
        maturity = by_class("maturity", np.nan if l_mature is None else fishery.share_above(l_mature))
        return Stock(fishery, analyse(fishery), weight, by_class("price"), maturity)


@argument_group(
    catch=_(
        "A year's catch in numbers: columns length (the lower limit) and catch, or a column a year. "
        "Optional columns: weight, price (per kg), maturity."
    ),
    **growth_inputs.HELP,
    m=_("Natural mortality, per year."),
    exploitation=_("F/Z of the last class, which the data cannot give: 0.5 by default."),
    method=_("jones (cohort analysis) or vpa (the exact catch equation)."),
    **WEIGHT_HELP,
    pool_from=_("The class that holds this length, and all longer ones, make the last class."),
)
def read_case(
    catch: Grid,
    l_inf: Grid,
    k: Grid,
    m: float,
    exploitation: float = 0.5,
    method: Method = "jones",
    a: float | None = None,
    b: float = 3.0,
    pool_from: float | None = None,
) -> LengthCase:
    table = read_frequencies(catch)
    growth = read_growth(l_inf, k, table.unit)
    check_reach(growth.curve, table, l_inf)
    check_m(m, growth.curve)
    if not 0 < exploitation < 1:
        raise BadArgument("exploitation", _("give a share between 0 and 1, such as 0.5."))
    check_weight(a, b, table.reached_by(0.5), table.unit)
    if a and "weight" in table.extras:
        raise InputError(_("Both a and the weight column give the weights. Clear one of them."))
    return LengthCase(table, table.yearly(), growth, m, exploitation, method, a, b, pool_from)


def check_m(m: float, growth: Growth) -> None:
    if not 0 < m <= 50 * growth.k:
        raise BadArgument("m", _("give an M above 0 and within 50 times K, both per year."))
    if not 0.5 <= m / growth.k <= 5:
        warn(_("M is {ratio:.2g} times K, which is unusual. Both must be per year.", ratio=m / growth.k))


def check_weight(a: float | None, b: float, length: float, unit: str) -> None:
    """An animal of a usual `length` must have a believable weight, which it has not if `a` is for kg or another unit."""
    if a is not None and a <= 0:
        raise BadArgument("a", _("The growth parameter {name} must be above 0.", name="a"))
    if not 1 <= b <= 4:
        raise BadArgument("b", _("give an exponent from 1 to 4, such as 3."))
    low, high = {"cm": (2e-4, 2), "mm": (2e-7, 2e-3)}.get(unit, (2e-7, 2))
    if a and not low <= a * length ** (b - 3) <= high:
        warn(
            _(
                "With this a, an animal of length {length:.3g} weighs {weight:.3g} g. a must give grams, "
                "from lengths in the unit of the classes.",
                length=length,
                weight=a * length**b,
            )
        )


def analysed(case: LengthCase, l_mature: float | None = None) -> Stock:
    """The case's own stock, with a warning of each thing that makes it doubtful."""
    fishery = case.fishery()
    if fishery is None:
        raise ModelError(_("Fewer than three classes are left below l_inf and pool_from. Check both."))
    stock, lengths, l_inf = case.stock(fishery, l_mature), fishery.lengths, fishery.growth.l_inf
    f = stock.cohort.f
    if not np.isfinite(f).all():
        raise ModelError(_("The cohort analysis has no answer. Check that K and M are both per year."))
    if lengths[-1] > NEAR_L_INF * l_inf:
        warn(
            _(
                "The last class, from {length:g} up, is so near l_inf that length says little of age, and F may come "
                "out too low. Pool the classes from about {lower:.3g} (pool_from).",
                length=lengths[-1],
                lower=0.8 * l_inf,
            )
        )
    elif case.pool_from is None and case.catch[len(lengths) :].any():
        warn(
            _(
                "The classes from {length:g} up are pooled, since the longest are so near l_inf that they would "
                "make F too low. To choose the last class, give pool_from.",
                length=lengths[-1],
            )
        )
    elif not 0.4 < f[-1] / f[-4:-1].mean() < 2.5:
        warn(
            _(
                "The last class's assumed F, {last:.2g}, is far from that of the classes before it, {before:.2g}. "
                "Try another exploitation.",
                last=f[-1],
                before=f[-4:-1].mean(),
            )
        )
    by_growth = at_effort(replace(stock, exponent=case.b), 1.0).yield_
    if "weight" not in case.table.extras and (excess := at_effort(stock, 1.0).yield_ / by_growth - 1) > 0.1:
        warn(
            _(
                "The last class is weighed halfway to l_inf, which puts the yield about {excess:.0%} too high. "
                "Start it at a greater length, or give a weight column.",
                excess=excess,
            )
        )
    if case.method == "jones":
        exact = analyse(replace(fishery, method="vpa")).f
        if (gap := np.abs(f - exact) / np.maximum(exact, 1e-12)).max() > 0.1:
            warn(
                _(
                    "Jones's approximation puts F {gap:.0%} out in the class from {length:g}. Use the method vpa.",
                    gap=gap.max(),
                    length=lengths[gap.argmax()],
                )
            )
    return stock
