"""Several species fished by several classes of vessel (Grant, Griffin and Warren 1981, Mar. Fish. Rev. 43(11)).

Each month a cohort of each species is recruited, and is fished from that month on. The paper's equations:

    recruits     R  = max_recruits x season                            (3)
    deaths       NM = m / 12 x N                                       (4)
    catch        FM = catchability x FE x N                            (5)
    effort       FE = days x vessels x fishing_power, by class         (6)
    survivors    N' = N - NM - FM                                      (1, 2)
    length       l  = l_inf (1 - exp(-k (age - t0)))   cm, years       (7)
    weight       w  = a l^b                            g               (8)
    cost         cost_per_day x days x vessels + fixed_cost x vessels  (9-11)
    rent         price x catch - cost                                  (12)

The paper's mortalities are monthly proportions, so they can sum to more than 1: both are then scaled down to
take the whole cohort and no more. With `instantaneous` they are rates, and Baranov's equation holds instead.

Recruitment does not depend on the stock, so the start is forgotten once its animals have left. The long run
is the first whole year after that, and is exact. Every figure has a last axis of (first year, long run).
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from octocalc.numerics.equations import Array, catch_fraction, survival

ALL_YEAR = np.ones(12)


@dataclass(frozen=True)
class Fishery:
    """The stocks and the fleet as they are now. Costs and prices are NaN where they are not known."""

    species: tuple[str, ...]
    l_inf: Array  # this and the next eleven are by species
    k: Array
    t0: Array
    a: Array
    b: Array
    recruit_age: Array  # months
    months_fished: NDArray[np.int_]  # a cohort leaves after this many months
    m: Array  # a year
    catchability: Array  # share of the stock taken by one standard day
    max_recruits: Array  # animals a month
    min_weight: Array  # g; smaller animals are not caught
    min_length: Array  # cm
    recruit_season: Array  # (12, species)
    initial_stock: Array | None  # (species, ages) on 1 January; None is the long run of the present fishing
    size_classes: Array  # (species, size classes): rising lower limits in g, from 0, padded with infinity
    price: Array  # (species, size classes), a kg
    classes: tuple[str, ...]
    vessels: Array  # this and the next four are by vessel class
    days: Array  # a vessel, a month
    fishing_power: Array
    cost_per_day: Array
    fixed_cost: Array  # a vessel, a month
    day_season: Array  # (12, classes)
    instantaneous: bool = False

    @cached_property
    def age(self) -> Array:
        """(species, ages) in months."""
        return self.recruit_age[:, None] + np.arange(self.months_fished.max())

    @cached_property
    def present(self) -> NDArray[np.bool_]:
        """(species, ages): whether the species is still in the fishery at that age."""
        return np.arange(self.months_fished.max()) < self.months_fished[:, None]

    @cached_property
    def length(self) -> Array:
        years = np.maximum(self.age / 12 - self.t0[:, None], 0)
        return -self.l_inf[:, None] * np.expm1(-self.k[:, None] * years)

    @cached_property
    def weight(self) -> Array:
        return self.a[:, None] * self.length ** self.b[:, None]

    @cached_property
    def size_class(self) -> NDArray[np.int_]:
        """(species, ages): the commercial size class, counted from 0."""
        return (self.weight[:, :, None] >= self.size_classes[:, None, 1:]).sum(axis=2)

    @cached_property
    def price_at_age(self) -> Array:
        return np.take_along_axis(self.price, self.size_class, axis=1)

    @cached_property
    def start(self) -> Array:
        """(species, ages) on 1 January, before that month's recruits."""
        if self.initial_stock is not None:
            return self.initial_stock
        return simulate(replace(self, initial_stock=np.zeros(self.age.shape))).end

    @property
    def months(self) -> int:
        """The length of a run whose last year owes nothing to the start."""
        return 12 * (1 + math.ceil(self.months_fished.max() / 12))

    def scaled(self, parameter: str, factor: float) -> Fishery:
        """The same fishery with one parameter multiplied, for every species or class."""
        field = "max_recruits" if parameter == "recruitment" else parameter
        value: Any = self.start if field == "initial_stock" else getattr(self, field)
        return replace(self, **{field: value * factor})


@dataclass(frozen=True)
class Policy:
    """Changes to the present fishing. A minimum size of NaN leaves the present one."""

    name: str = ""
    days: Array | float = 1.0  # multiplier, (12, classes); 0 in a closed month
    vessels: Array | float = 1.0  # multiplier, (classes,)
    min_weight: Array | float = np.nan  # (species,)
    min_length: Array | float = np.nan


BASELINE = Policy()


@dataclass(frozen=True)
class Part:
    """The share of the fishery that a figure covers. None is all; `months` weighs each calendar month."""

    species: int | None = None
    size_class: int | None = None
    vessel_class: int | None = None
    months: Array | None = None


WHOLE = Part()


@dataclass(frozen=True)
class Run:
    """One policy's course. `numbers`, `caught` and `died` are animals, as (..., months, species, ages)."""

    fishery: Fishery
    vessels: Array  # (classes,)
    days_at_sea: Array  # (12, classes), for the whole class
    numbers: Array  # at the start of the month, its recruits included
    caught: Array
    died: Array
    end: Array  # (..., species, ages) after the last month
    capped: NDArray[np.bool_]  # (..., species): whether mortality would ever have taken more than there was

    @cached_property
    def tonnes(self) -> Array:
        """The harvest, as (..., 2, 12, species, ages)."""
        return _both_years(self.caught) * (self.fishery.weight / 1e6)

    def harvest(self, part: Part = WHOLE) -> Array:
        """Tonnes."""
        return self._total(self.tonnes, part)

    def revenue(self, part: Part = WHOLE) -> Array:
        return self._total(self.tonnes, part, 1e3 * self.fishery.price_at_age)

    def biomass(self, part: Part = WHOLE) -> Array:
        """Mean tonnes at the start of the months."""
        tonnes = self._total(_both_years(self.numbers), part, self.fishery.weight / 1e6)
        return tonnes / _months(part).sum()

    def days(self, part: Part = WHOLE) -> Array:
        return self._by_class(_months(part) @ self.days_at_sea, part)

    def standard_days(self, part: Part = WHOLE) -> Array:
        return self._by_class(_months(part) @ self.days_at_sea * self.fishery.fishing_power, part)

    def variable_cost(self, part: Part = WHOLE) -> Array:
        return self._by_class(_months(part) @ self.days_at_sea * self.fishery.cost_per_day, part)

    def fixed_cost(self, part: Part = WHOLE) -> Array:
        """Paid in closed months too."""
        return self._by_class(_months(part).sum() * self.vessels * self.fishery.fixed_cost, part)

    def cost(self, part: Part = WHOLE) -> Array:
        return self.variable_cost(part) + self.fixed_cost(part)

    def rent(self, part: Part = WHOLE) -> Array:
        return self.revenue(part) - self.cost(part)

    def catch_per_day(self, part: Part = WHOLE) -> Array:
        return ratio(self.harvest(part), self.days(part))

    def catch_per_standard_day(self, part: Part = WHOLE) -> Array:
        return ratio(self.harvest(part), self.standard_days(part))

    def _total(self, values: Array, part: Part, each: Array | float = 1.0) -> Array:
        chosen, months = self.fishery.present, _months(part)
        if part.species is not None:
            chosen = chosen & (np.arange(len(chosen)) == part.species)[:, None]
        if part.size_class is not None:
            chosen = chosen & (self.fishery.size_class == part.size_class)
        if part.vessel_class is not None:  # a class takes its share of the month's standard days
            effort = self.days_at_sea * self.fishery.fishing_power
            months = months * np.nan_to_num(ratio(effort[:, part.vessel_class], effort.sum(axis=1)))
        return values.reshape(*values.shape[:-2], -1) @ np.where(chosen, each, 0).ravel() @ months

    def _by_class(self, values: Array, part: Part) -> Array:
        return np.full(2, values.sum() if part.vessel_class is None else values[part.vessel_class])


def simulate(fishery: Fishery, policy: Policy = BASELINE, noise: Array | None = None) -> Run:
    """Run a policy from 1 January. `noise` is (..., months, 3, species): factors on recruits, m, catchability."""
    vessels = fishery.vessels * policy.vessels
    days_at_sea = fishery.days * fishery.day_season * policy.days * vessels
    month = np.arange(fishery.months) % 12
    if noise is None:
        noise = np.ones((len(month), 3, 1))
    recruits = fishery.max_recruits * fishery.recruit_season[month] * noise[..., 0, :]
    natural = fishery.m / 12 * noise[..., 1, :]
    fishing = fishery.catchability * (days_at_sea @ fishery.fishing_power)[month, None] * noise[..., 2, :]

    legal = _legal(fishery, policy)
    taken, left = _fates(fishing, natural, fishery.instantaneous)
    left_unfished = _fates(np.zeros(1), natural, fishery.instantaneous)[1]
    surviving = np.where(legal, left[..., None], left_unfished[..., None])
    staying = surviving[..., :-1] * fishery.present[:, 1:]

    numbers = np.zeros((*recruits.shape[:-2], len(month) + 1, *legal.shape))
    numbers[..., 0, :, :] = fishery.start
    numbers[..., :-1, :, 0] += recruits
    for t in range(len(month)):
        np.multiply(numbers[..., t, :, :-1], staying[..., t, :, :], out=numbers[..., t + 1, :, 1:])
    numbers, end = numbers[..., :-1, :, :], numbers[..., -1, :, :]
    caught = numbers * taken[..., None] * legal
    heaviest = (natural + fishing * legal.any(axis=1)).max(axis=-2)
    capped = (heaviest > 1) & (not fishery.instantaneous)
    return Run(
        fishery, vessels, days_at_sea, numbers, caught, numbers * (1 - surviving) - caught, end, capped
    )


def ratio(top: Array, bottom: Array) -> Array:
    """A quotient that is NaN where there is nothing to divide by."""
    return top / np.where(bottom > 0, bottom, np.nan)


def percent_change(new: Array, old: Array) -> Array:
    return 100 * (ratio(new, old) - 1)


def _fates(fishing: Array, natural: Array, instantaneous: bool) -> tuple[Array, Array]:
    """The shares of a cohort that are caught in a month, and that outlive it."""
    total = fishing + natural
    if instantaneous:
        return catch_fraction(fishing, natural), survival(total)
    return fishing / np.maximum(total, 1), np.maximum(1 - total, 0)


def _legal(fishery: Fishery, policy: Policy) -> NDArray[np.bool_]:
    weight = np.where(np.isnan(policy.min_weight), fishery.min_weight, policy.min_weight)
    length = np.where(np.isnan(policy.min_length), fishery.min_length, policy.min_length)
    return fishery.present & (fishery.weight >= weight[:, None]) & (fishery.length >= length[:, None])


def _both_years(values: Array) -> Array:
    return np.stack([values[..., :12, :, :], values[..., -12:, :, :]], axis=-4)


def _months(part: Part) -> Array:
    return ALL_YEAR if part.months is None else part.months
