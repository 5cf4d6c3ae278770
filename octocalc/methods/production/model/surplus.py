"""Surplus production of any shape p (Pella and Tomlinson), its reference points, and projections.

    surplus = r B g(B / K),   g(b) = (1 - b^p) / p      Schaefer's at p = 1, and Fox's -ln b as p tends to 0
    F = catch / B             at equilibrium, F = r g(b)

MSY is at b = (1 + p)^(-1/p) and F = r / (1 + p). F0.1 is where the equilibrium yield rises with F a tenth as fast as
at F = 0, and B0.1 is the biomass there: 0.45 r and 0.55 K for Schaefer. FSY = r g(B / K) would keep today's biomass.
An environment V multiplies r, K or both by exp(c (V - mean V)). Everything here accepts complex numbers.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from octocalc.methods.production.model.equilibrium import Form

FOX = 1e-10
Control = tuple[Literal["catch", "f"], Any]
_MOST_TAKEN = 0.95  # of the biomass and its surplus, in a projection


def growth(b: Any, p: Any) -> Any:
    return -np.expm1(p * np.log(b)) / p


def share_at_msy(p: Any) -> Any:
    return np.exp(-np.log1p(p) / p)


def share_at_f01(p: Any) -> Any:
    """The root of b - b^(1 - p) g(b) = 0.1. A last step of Newton's carries a complex p's derivative."""
    from scipy.optimize import brentq

    def slope(b: Any, p: Any) -> Any:
        return b - b ** (1 - p) * growth(b, p) - 0.1

    real = float(np.real(p).flat[0]) if np.ndim(p) else float(p)
    b = brentq(slope, share_at_msy(real), 1, args=(real,), xtol=1e-14)
    return b - slope(b, p) * 1e-30 / slope(b + 1e-30j, real).imag


@dataclass(frozen=True)
class Surplus(Form):
    """The equilibrium of that model, U = b (1 + p a E)^(1/p). Its parameters are a, b, p and c."""

    on_r: bool = False
    on_k: bool = False
    mean_environment: float = 0.0

    def unfished(self, p: Any, v: Any) -> Any:
        return p[1] * np.exp(p[3] * (v - self.mean_environment)) if self.on_k else p[1]

    def slope(self, p: Any, v: Any) -> Any:
        return p[0] * np.exp(-p[3] * (v - self.mean_environment)) if self.on_r else p[0]

    def index(self, p: Any, effort: Any, v: Any) -> Any:
        change = p[2] * self.slope(p, v) * effort
        return self.unfished(p, v) * np.exp(np.log1p(np.where(change.real > -1, change, -1)) / p[2])

    def e_msy(self, p: Any, v: Any) -> Any:
        return -1 / self.slope(p, v) / (1 + p[2])


@dataclass(frozen=True)
class Stock:
    """`biomass` is at the start of each year, and of the year after. With `mid_year`, a year's is the mean of two."""

    r: Any
    k: Any
    shape: Any
    effect: Any
    biomass: Any
    mid_year: bool = False

    @property
    def yearly(self) -> Any:
        start, end = self.biomass[..., :-1], self.biomass[..., 1:]
        return (start + end) / 2 if self.mid_year else start

    def references(self) -> dict[str, Any]:
        """In the mean environment."""
        b = share_at_f01(self.shape)
        return {
            "b_msy": self.k * share_at_msy(self.shape),
            "f_msy": self.r / (1 + self.shape),
            "b_01": self.k * b,
            "f_01": self.r * growth(b, self.shape),
        }

    def ratios(self, biomass: Any, catch: Any) -> dict[str, Any]:
        """FSY has no meaning at or above K."""
        points, f, sustained = (
            self.references(),
            catch / biomass,
            self.r * growth(biomass / self.k, self.shape),
        )
        return {
            "biomass_over_b_msy": biomass / points["b_msy"],
            "biomass_over_b_01": biomass / points["b_01"],
            "f_over_f_msy": f / points["f_msy"],
            "f_over_f_01": f / points["f_01"],
            "f_over_f_sy": f / np.where(sustained.real > 0, sustained, np.nan),
        }

    def projected(self, controls: Iterable[Control]) -> tuple[Any, Any]:
        """The biomass and the catch of each year to come, along the last axis, in the mean environment."""
        start, biomass, catches = self.biomass[..., -1:], [], []
        for kind, value in controls:
            there = start * (1 + self.r * growth(start / self.k, self.shape))
            by_f = value * (start + there) / (2 + value) if self.mid_year else value * start
            catch = value if kind == "catch" else by_f
            catch = np.where(np.real(catch) < _MOST_TAKEN * there.real, catch, _MOST_TAKEN * there)
            biomass.append((start + there - catch) / 2 if self.mid_year else start)
            catches.append(catch)
            start = there - catch
        return np.hstack(biomass), np.hstack(catches)
