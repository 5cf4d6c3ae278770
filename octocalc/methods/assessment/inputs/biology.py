"""Weights, maturity, spawning time and units: what turns numbers at age into tonnes."""

from dataclasses import dataclass

import numpy as np

from octocalc.messages import InputError, _
from octocalc.methods.assessment.inputs.case import (
    HELP,
    KILOGRAMS,
    CountUnit,
    WeightUnit,
    weight_unit_of,
)
from octocalc.numerics.equations import Array, survival
from octocalc.registry import argument_group
from octocalc.tables.age_table import AgeTable
from octocalc.tables.grid import Grid
from octocalc.tables.vectors import has_values, mass_unit, read_by_age

LIGHT = (1.0, 30.0)  # weights that start under the first and end under the second are more likely kg than g


@dataclass(frozen=True)
class ByAge:
    """Checked (periods, ages) arrays. Weights are in `unit`; `maturity` is NaN where none was given."""

    weight: Array
    catch_weight: Array
    maturity: Array
    unit: str
    animals: float  # in one unit of the catch
    before_spawning: tuple[float, float] | None  # shares of F and M

    @property
    def tonnes(self) -> float:
        """From numbers times weight to tonnes."""
        return KILOGRAMS[self.unit] * self.animals / 1e3

    def spawning(self, f: Array, m: Array) -> Array:
        """The share of the animals at the start of a period that spawn in it."""
        f_before, m_before = self.before_spawning or (0.0, 0.0)
        return self.maturity * survival(f_before * f + m_before * m)


@dataclass(frozen=True)
class Biology:
    """The user's tables, to be matched with the periods and ages of a catch."""

    weight: Grid
    maturity: Grid | None
    unit: str
    count_unit: CountUnit
    catch_weight: Grid | None
    before_spawning: tuple[float, float] | None
    assumed: bool = False  # whether nothing says what `unit` is

    @property
    def known_unit(self) -> str | None:
        return None if self.assumed else self.unit

    def to_unit(self, weight: Grid) -> float:
        """From another table of weights to the stock weights' unit. One that states none has the same."""
        stated = mass_unit(weight)
        return stated.size / 1e3 / KILOGRAMS[self.unit] if stated else 1.0

    def landed(self, table: AgeTable) -> Array:
        """Weights in the catch, which are all that a gain needs."""
        given = self.catch_weight
        return (
            read_by_age(given, table) * self.to_unit(given)
            if has_values(given)
            else read_by_age(self.weight, table)
        )

    def like(self, table: AgeTable) -> ByAge:
        weight = read_by_age(self.weight, table)
        if self.assumed and weight.max() < LIGHT[1] and 0 < weight[weight > 0].min(initial=np.inf) < LIGHT[0]:
            problem = _(
                "no unit is stated, so the heaviest animal is taken to weigh {value:g} g. "
                "If the weights are in kg, set weight_unit.",
                value=weight.max(),
            )
            self.weight.doubt(problem)
        landed = self.landed(table) if self.catch_weight else weight
        known = self.maturity if has_values(self.maturity) else None
        mature = read_by_age(known, table, high=1) if known else np.full(weight.shape, np.nan)
        return ByAge(weight, landed, mature, self.unit, table.animals(self.count_unit), self.before_spawning)


@argument_group(**HELP)
def read_biology(
    weight: Grid,
    maturity: Grid | None = None,
    weight_unit: WeightUnit | None = None,
    count_unit: CountUnit = "animals",
    *,
    catch_weight: Grid | None = None,
    f_before: float | None = None,
    m_before: float | None = None,
) -> Biology:
    before = None if f_before is None and m_before is None else (f_before or 0.0, m_before or 0.0)
    if before and not all(0 <= share <= 1 for share in before):
        raise InputError(_("f_before and m_before are shares, from 0 to 1."))
    unit = weight_unit_of(weight, weight_unit)
    assumed = unit == "g" and not (weight_unit or mass_unit(weight))
    return Biology(weight, maturity, unit, count_unit, catch_weight, before, assumed)
