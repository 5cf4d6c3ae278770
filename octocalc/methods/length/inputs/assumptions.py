"""The assumptions that a length assessment rests on, changed one at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from octocalc.messages import _
from octocalc.methods.length.inputs.case import LengthCase
from octocalc.methods.length.model.cohort import Fishery, steadied
from octocalc.methods.length.model.growth import Growth
from octocalc.methods.length.model.thompson_bell import Stock
from octocalc.tables.grid import Grid
from octocalc.tables.named import read_named

ERRORS: dict[str, float] = {_("l_inf"): 0.1, _("k"): 0.2, _("m"): 0.2, _("trend"): 0.1}
GROWTH, MORTALITY, STEADY, LAST = _("growth"), _("natural mortality"), _("steady state"), _("last class")
_YEARS_ALONE = 5


@dataclass(frozen=True)
class Alternative:
    """`stock` is None where the analysis has no answer."""

    assumption: str
    change: str
    stock: Stock | None


def alternatives(
    case: LengthCase, base: Stock, l_mature: float | None, errors: Grid | None
) -> list[Alternative]:
    """The base first."""
    sizes = {**ERRORS, **read_named(errors, list(ERRORS), 0.5)}
    found = [Alternative(_("base"), _("as given"), base)]
    for assumption, change, fishery in _fisheries(case, base.fishery, sizes):
        stock = case.stock(fishery, l_mature) if fishery else None
        found.append(
            Alternative(assumption, change, stock if stock and np.isfinite(stock.cohort.f).all() else None)
        )
    if "weight" not in case.table.extras:
        found.append(Alternative(LAST, _("its weight follows its mortality"), replace(base, exponent=case.b)))
    return found


def _fisheries(case: LengthCase, base: Fishery, sizes: dict) -> Iterator[tuple[str, str, Fishery | None]]:
    curve = base.growth
    for change in (-sizes["l_inf"], sizes["l_inf"]):
        label = _("L∞ {change:+.0%}, with K to match", change=change)
        yield GROWTH, label, case.fishery(curve.ending_at(curve.l_inf * (1 + change)))
    for change in (-sizes["k"], sizes["k"]):
        yield (
            GROWTH,
            _("K {change:+.0%}", change=change),
            case.fishery(Growth(curve.l_inf, curve.k * (1 + change))),
        )
    for label, end in zip(
        (_("slowest equally good fit"), _("fastest equally good fit")), case.growth.ridge, strict=False
    ):
        yield GROWTH, label, case.fishery(end)
    for change in (-sizes["m"], sizes["m"]):
        yield MORTALITY, _("M {change:+.0%}", change=change), replace(base, m=base.m * (1 + change))
    for change in (-sizes["trend"], sizes["trend"]):
        label = _("recruitment has changed {change:+.0%} a year", change=change)
        yield STEADY, label, steadied(base, recruitment=np.log1p(change))
    for change in (-sizes["trend"], sizes["trend"]):
        label = _("effort has changed {change:+.0%} a year", change=change)
        yield STEADY, label, steadied(base, effort=np.log1p(change))
    years = list(zip(case.table.years, case.table.counts, strict=False))
    for year, catch in years[-_YEARS_ALONE:] if len(years) > 1 else ():
        yield STEADY, _("the catch of {year} alone", year=str(year)), case.fishery(catch=catch)
    for factor in (0.5, 2):
        share = factor * base.exploitation / (1 + (factor - 1) * base.exploitation)
        yield LAST, _("its F/Z is {share:.2f}", share=share), replace(base, exploitation=share)
