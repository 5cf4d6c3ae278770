"""What the assessment functions share: their arguments' help, the checked VPA, and its results read back."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from octocalc.messages import InputError, ModelError, _, warn
from octocalc.methods.assessment.data import senegal
from octocalc.methods.assessment.inputs.catch import (
    UNCHOSEN,
    PlusChoice,
    choose_plus_group,
    read_catch,
    warn_if_the_oldest_age_stops,
    with_every_age,
)
from octocalc.methods.assessment.inputs.terminal import read_f_last, read_f_oldest
from octocalc.methods.assessment.model import projection, vpa
from octocalc.methods.assessment.model.conventions import follows, read_convention, survival_mismatch
from octocalc.methods.assessment.model.terminal import LastF, MeanOfAges, OldestF, reference_ages
from octocalc.numerics.cohort import Method
from octocalc.numerics.equations import Array
from octocalc.registry import argument_group, call
from octocalc.registry.cache import cached
from octocalc.tables.age_table import AgeTable, read_age_table
from octocalc.tables.ages import Ages, age_range
from octocalc.tables.grid import Grid
from octocalc.tables.units import agreed
from octocalc.tables.vectors import mass_unit, read_by_age

WeightUnit = Literal["g", "kg", "t"]
CountUnit = Literal["animals", "thousands", "millions"]
FAlong = Literal["periods", "cohorts"]
KILOGRAMS = {"g": 1e-3, "kg": 1.0, "t": 1e3}
ANIMALS = {"animals": 1.0, "thousands": 1e3, "millions": 1e6}
SUSPECT_M, SUSPECT_F = 0.75, 3.0  # a month

HELP = {
    "catch": _("Numbers caught: an age table, with its labels."),
    "m": _("Natural mortality per period: a number, one for each age, or an age table."),
    "f_oldest": _(
        "F at the oldest age: a number, one for each period, or a rule such as 'ages 9-13 x 0.8'. "
        "Default: the mean of the five ages before."
    ),
    "f_last": _(
        "F in the last period: a number, one for each age, or a rule such as '2 years x 1.2'. "
        "Default: the mean of the same month in the three years before."
    ),
    "method": _("pope (the papers' approximation) or baranov (exact)."),
    "plus_group": _(
        "The last age is a true age (none), a Lowestoft plus group (terminal) or a pool (dynamic). "
        "label takes terminal if the age is marked +, else none."
    ),
    "n": _("Numbers at age, from OCTO_VPA_N."),
    "f": _("Fishing mortality at age, from OCTO_VPA_F."),
    "weight": _("Mean weight: one for each age, or an age table."),
    "catch_weight": _("Mean weight in the catch, where it differs from that in the stock. Default: weight."),
    "f_before": _("Share of a period's F before spawning. With it or m_before, spawners are counted then."),
    "m_before": _("Share of M before spawning."),
    "f_along": _("Mean F is taken within periods, or along the cohorts that a year recruits (Thiaw et al.)."),
    "maturity": _("Share mature, from 0 to 1: one for each age, or an age table."),
    "price": _("Price per kg: a number, one for each age, or an age table."),
    "f_ages": _("Ages for mean F, such as 'ages 9-13'. Default: the five before the oldest."),
    "weight_unit": _("Unit of the weights: g, kg or t. Default: the one in their header, or else g."),
    "count_unit": _("Unit of the numbers: animals, thousands or millions."),
    "scenarios": _(
        "A row a rule, under the headers closed_months (7-8), first_age, min_weight and f_multiplier. "
        "Each column is optional."
    ),
    "corrections": _(
        "Changes to F that undo past closures, under the headers year, month, f_multiplier and same_as_month."
    ),
    "years": _("Years to report and pool, such as 1996-1999. Default: all."),
    "sizes": _("A table of min_weight and first_age. Default: the first age whose mean weight is legal."),
}


@dataclass(frozen=True)
class Assessment:
    """A VPA's checked inputs."""

    catch: AgeTable
    m: Array
    f_oldest: OldestF
    f_last: LastF
    method: Method
    plus_group: vpa.PlusGroup

    def run(self, **changes: Any) -> vpa.Vpa:
        """The VPA, with any of `vpa.vpa`'s arguments changed or batched. Look at `converged`."""
        inputs = {**vars(self), "catch": self.catch.values, **changes}
        try:
            return vpa.vpa(**inputs, steps_per_year=self.catch.periods.steps_per_year)
        except vpa.NoTerminalF as error:
            raise ModelError(
                _(
                    "The terminal rule gives no F for {about}, which has a catch: the cells that it averages "
                    "are unfished, or before the data begin. Give {name} as numbers above 0.",
                    about=self.catch.about(error.period, error.age),
                    name="f_last" if error.by_years else "f_oldest",
                )
            ) from None

    def stock(self, result: vpa.Vpa) -> projection.Stock:
        return projection.Stock(result.n, result.f, self.m, self.plus_group)


@argument_group(**HELP)
def read_assessment(
    catch: Grid,
    m: Grid,
    f_oldest: Grid | None = None,
    f_last: Grid | None = None,
    method: Method = "pope",
    plus_group: PlusChoice = UNCHOSEN,
) -> Assessment:
    return assess(catch, *read_catch(catch), m, f_oldest, f_last, method, plus_group)


def assess(
    catch: Grid,
    table: AgeTable,
    reported: NDArray[np.int_],
    m: Grid,
    f_oldest: Grid | None = None,
    f_last: Grid | None = None,
    method: Method = "pope",
    plus_group: PlusChoice = UNCHOSEN,
) -> Assessment:
    """The same, for a `table` that has been read already. `catch` only names it in messages."""
    changing = reported.min() < len(table.ages)
    if changing and plus_group == "none":
        catch.refuse(
            _(
                "the oldest ages are blank in {period}. If the plus group is younger there, set plus_group to "
                "terminal or dynamic. If not, fill them in.",
                period=table.periods.name(int(reported.argmin())),
            )
        )
    plus_group = choose_plus_group(plus_group, table.ages)
    if len(table.periods) < 2 or len(table.ages) < 2 + (plus_group != "none"):
        catch.refuse(_("a VPA needs at least two periods, and two ages besides any plus group."))
    if (mass := table.units.of("mass", "catch")) and not table.units.of("count", "catch"):
        problem = _("the catch is said to be in {unit}, but a VPA needs numbers of animals.", unit=mass.name)
        warn(_("{cell}: {problem}", cell=mass.where, problem=problem))
    if not table.values.any():
        catch.refuse(_("every catch is zero, so there is nothing to estimate."))
    oldest = read_f_oldest(f_oldest, table, plus_group)
    if plus_group == "dynamic" and not (
        isinstance(oldest, MeanOfAges) and oldest.ages in (None, (len(table.ages) - 2,))
    ):
        warn(
            _("With a dynamic plus group, f_oldest only sets a ratio such as 'x 0.8'. The rest is not used.")
        )
    natural, last = read_m(m, table), read_f_last(f_last, table)
    if changing:
        table = with_every_age(table, reported, natural, last, method)
    warn_if_the_oldest_age_stops(table)
    return Assessment(table, natural, oldest, last, method, plus_group)


def read_m(m: Grid, like: AgeTable) -> Array:
    """Natural mortality as (periods, ages), with a warning if it looks yearly."""
    values = read_by_age(m, like, high=20)
    if like.periods.steps_per_year > 1 and values.mean() * like.periods.steps_per_year > 12 * SUSPECT_M:
        warn(
            _(
                "M = {value:.3g} a {unit} looks like a yearly rate. If it is, divide it by {steps}.",
                value=values.mean(),
                unit=like.periods.unit,
                steps=like.periods.steps_per_year,
            )
        )
    return values


def solved(assessment: Assessment) -> vpa.Vpa:
    """One converged VPA, with its warnings."""
    result, catch = assessment.run(), assessment.catch
    if not result.converged:
        raise ModelError(
            _(
                "The VPA did not converge: the terminal F drifts without settling. Check that M is per {unit}, "
                "or give f_oldest and f_last as numbers.",
                unit=catch.periods.unit,
            )
        )
    if result.f.max() > SUSPECT_F:
        t, a = np.unravel_index(result.f.argmax(), result.f.shape)
        warn(
            _(
                "F reaches {value:.3g} a {unit} ({about}): nearly the whole cohort is caught. "
                "Check the catches along that cohort, and the terminal F.",
                value=result.f.max(),
                unit=catch.periods.unit,
                about=catch.about(int(t), int(a)),
            )
        )
    if result.never_fished[:, 0].any():
        warn(
            _(
                "{count} cohorts, the first at {about}, have no catch at all. Their size is unknown and shown as 0.",
                count=int(result.never_fished[:, 0].sum()),
                about=catch.about(int(result.never_fished[:, 0].argmax()), 0),
            )
        )
    return result


solve = cached(solved)


class Estimates(NamedTuple):
    """A VPA's results as cells give them back, with the M and convention that go with them."""

    table: AgeTable
    stock: projection.Stock


@argument_group(
    **HELP
    | {"plus_group": _("The plus_group that the VPA was run with. Default: the one that N and F show.")}
)
def read_stock(n: Grid, f: Grid, m: Grid, *, plus_group: PlusChoice | None = None) -> Estimates:
    table = read_age_table(n)
    arrays = table.values, read_age_table(f, like=table).values, read_m(m, table)
    if min(table.values.shape) < 2:
        n.refuse(_("a VPA needs at least two periods, and two ages besides any plus group."))
    if survival_mismatch(*arrays) > 0.005:
        warn(_("N, F and M do not come from the same VPA. After changing M, rerun the VPA with it."))
    shown, settled = read_convention(*arrays)
    chosen = shown if plus_group is None else choose_plus_group(plus_group, table.ages)
    if plus_group is None and not settled:
        doubt = _(
            "N and F do not show which plus_group their VPA had, and {guess} is assumed. It changes the gains: give it.",
            guess=shown,
        )
        warn(doubt)
    elif settled and chosen != shown and not follows(chosen, *arrays):
        warn(
            _(
                "plus_group is {chosen}, but N and F follow {shown}. Give the VPA's own.",
                chosen=chosen,
                shown=shown,
            )
        )
    return Estimates(table, projection.Stock(*arrays, chosen))


def read_f_ages(text: str, ages: Ages) -> list[int]:
    """The columns that mean F is taken over."""
    columns = age_range(text, ages) if text else reference_ages(len(ages)) or (0,)
    if columns is None:
        raise InputError(
            _("f_ages: '{text}' is not a span within the ages {ages}.", text=text, ages=str(ages))
        )
    return list(columns)


def weight_unit_of(weight: Grid, chosen: WeightUnit | None) -> str:
    """The weights' unit: as chosen or as stated, which must agree."""
    stated = mass_unit(weight)
    unit = agreed(stated, chosen, "weight_unit") or "g"
    if stated and unit not in KILOGRAMS:
        weight.refuse(_("its weights are in {unit}. Convert them to g or kg.", unit=stated.name))
    return unit


def example(*names: str) -> dict[str, Any]:
    """The chosen arguments for the first four years of the Senegal data."""
    catch, ages = senegal.catch()[:49], senegal.ages()
    values = {
        "catch": catch,
        "m": senegal.M,
        "weight": [row[:2] for row in ages],
        "maturity": [[row[0], row[2]] for row in ages],
        "scenarios": [["closed_months", "first_age"], ["7-8", 9], ["12-1", 8], ["9", 9]],
    }
    for name in {"n", "f"} & set(names):
        values[name] = call(f"VPA_{name}", catch, senegal.M).cells
    return {name: values[name] for name in names}
