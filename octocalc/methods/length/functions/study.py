"""The stock's status and each rule's gain, under every alternative assumption."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from octocalc.messages import _
from octocalc.methods.length.inputs.assumptions import Alternative, alternatives
from octocalc.methods.length.inputs.case import LengthCase
from octocalc.methods.length.model import thompson_bell as model
from octocalc.methods.length.model.cohort import mean_f
from octocalc.methods.length.model.thompson_bell import Rules, Stock
from octocalc.numerics.equations import Array
from octocalc.registry.cache import cached
from octocalc.tables.grid import Grid


@dataclass(frozen=True)
class Study:
    """`status` is by alternative, the base first, and `gains` by alternative and rule. NaN where there is no answer."""

    alternatives: list[Alternative]
    rules: Rules
    target: float
    status: dict[str, Array]
    gains: dict[str, Array]

    @property
    def safe(self) -> np.ndarray:
        """The rules that reach the target SPR."""
        return self.gains["spr"][0] >= self.target

    @property
    def best(self) -> int | None:
        """The rule of greatest yield among the safe ones or, if nothing is known to be safe, among those that add no
        effort. None if no change does as well."""
        safe_today = self.status["spr"][0] >= self.target
        allowed = self.safe if safe_today or self.safe.any() else self.rules.effort <= 1
        gains = np.where(allowed, self.gains["gain_percent"][0], -np.inf)
        return int(gains.argmax()) if gains.max() > 1e-9 or self.safe.any() and not safe_today else None


@cached
def study_of(
    case: LengthCase, base: Stock, l_mature: float | None, errors: Grid | None, rules: Rules, spr: float
) -> Study:
    others = alternatives(case, base, l_mature, errors)

    def stacked(parts: list[dict[str, Any] | None]) -> dict[str, Array]:
        first = parts[0] or {}
        return {
            name: np.array([part[name] if part else np.nan * first[name] for part in parts]) for name in first
        }

    status = stacked([_status(other.stock) if other.stock else None for other in others])
    return Study(
        others,
        rules,
        spr,
        status,
        stacked([_gains(other.stock, rules) if other.stock else None for other in others]),
    )


def _status(stock: Stock) -> dict[str, Any]:
    points, fishery = model.reference_points(stock, np.nan), stock.fishery
    return {
        _("l_inf"): fishery.growth.l_inf,
        _("k"): fishery.growth.k,
        _("m"): fishery.m,
        _("mean_f"): mean_f(fishery, stock.cohort),
        _("f_over_f_01"): 1 / points.f_01,
        _("f_over_f_max"): 1 / points.f_max,
        _("spr"): model.at_effort(stock, 1.0).ssb / model.at_effort(stock, 0.0).ssb,
    }


def _gains(stock: Stock, rules: Rules) -> dict[str, Any]:
    dead, landed = rules.mortalities(stock)
    new, now = model.totals(stock, dead, landed), model.at_effort(stock, 1.0)
    changes = {
        _("gain_percent"): new.yield_ / now.yield_,
        _("at_once_percent"): model.yield_at_once(stock, landed) / now.yield_,
        _("value_gain_percent"): new.value / now.value,
        _("biomass_gain_percent"): new.biomass / now.biomass,
    }
    percents: dict[str, Any] = {name: 100 * (ratio - 1).round(13) for name, ratio in changes.items()}
    return {**percents, _("spr"): new.ssb / model.at_effort(stock, 0.0).ssb}
