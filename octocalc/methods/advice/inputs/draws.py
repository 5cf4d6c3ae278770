"""What the functions with intervals share: the errors to draw, and the VPA rerun for every draw."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from octocalc.messages import InputError, ModelError, _, warn
from octocalc.methods.advice.model import uncertainty
from octocalc.methods.advice.model.uncertainty import Errors, Factors
from octocalc.methods.assessment.functions.per_recruit import last_age_of
from octocalc.methods.assessment.inputs import case as assessment
from octocalc.methods.assessment.inputs.case import Assessment, solve
from octocalc.methods.assessment.inputs.scenarios import read_years
from octocalc.methods.assessment.model.per_recruit import LastAge, whole_years
from octocalc.methods.assessment.model.projection import Stock
from octocalc.methods.assessment.model.terminal import MeanOfAges, MeanOfYears, reference_ages
from octocalc.numerics.equations import Array
from octocalc.progress import track
from octocalc.registry import BadArgument
from octocalc.registry.cache import cached
from octocalc.tables.age_table import AgeTable
from octocalc.tables.grid import Grid
from octocalc.tables.named import read_named
from octocalc.tables.records import read_records
from octocalc.tables.vectors import has_values, read_by_age
from octocalc.tables.words import means

SOURCES = (_("m"), _("catch"), _("landings"), _("weight"), _("f_oldest"), _("f_last"))
SOURCE_LABELS = (
    *(_("Natural mortality"), _("Catch in each cell"), _("Yearly landings"), _("Mean weights")),
    *(_("F at the oldest age"), _("F in the last period")),
)
DEFAULT_ERRORS = Errors(m=0.2, catch=0.2, landings=0.1, weight=0.1, f_oldest=0.3, f_last=0.5)
MAX_CV, LEAST_HINDCAST_CV = 2.0, 0.2
DRAWS = (20, 100_000)
_MAX_NUMBERS = 30_000_000  # kept from all the draws, to take their percentiles
_CACHED_CELLS = 1_300_000  # the VPAs of a smaller run are remembered, for the next function that needs them
_FAILED = (0.01, 0.25)  # shares of the draws without a VPA at which to warn, and to stop

HELP = {
    **assessment.HELP,
    "errors": _(
        "CVs to draw, as names and values or as 'm=0.3; catch=0'. Defaults: m 0.2, catch 0.2, landings 0.1, "
        "weight 0.1, f_oldest 0.3, and for f_last its rule's past error."
    ),
    "draws": _("Number of random draws, from 20 to 100,000."),
    "level": _("Share of the draws that the interval holds, such as 0.9 or 90%."),
    "seed": _("A whole number. The same seed gives the same draws."),
}


@dataclass(frozen=True)
class Runs:
    """VPAs as (draws, periods, ages), and the factors on the weights that go with them."""

    stock: Stock
    weight: Array

    def each(self) -> Iterator[tuple[Stock, Array]]:
        for n, f, m, weight in zip(self.stock.n, self.stock.f, self.stock.m, self.weight, strict=True):
            yield Stock(n, f, m, self.stock.plus_group), weight


@dataclass(frozen=True)
class Study:
    """An assessment, and how to draw its inputs."""

    assessment: Assessment
    errors: Errors
    draws: int
    seed: int

    def runs(self, kept_per_draw: int = 1) -> Iterable[Runs]:
        """The draws that have a VPA, a block at a time."""
        if self.draws * kept_per_draw > _MAX_NUMBERS:
            most = _MAX_NUMBERS // kept_per_draw
            raise BadArgument("draws", _("at most {most} fit in memory for a table of this size.", most=most))
        small = self.draws * self.assessment.catch.values.size <= _CACHED_CELLS
        return track(_remembered(self) if small else _stream(self), _("draws"))


def read_study(inputs: Assessment, errors: Grid | None, f_last: Grid | None, draws: int, seed: int) -> Study:
    if not DRAWS[0] <= draws <= DRAWS[1]:
        raise BadArgument("draws", _("give a number from 20 to 100,000."))
    if seed < 0:
        raise BadArgument("seed", _("give a whole number, 0 or more."))
    given = read_named(errors, SOURCES, MAX_CV)
    defaults = {**asdict(DEFAULT_ERRORS), "f_last": _terminal_cv(inputs, f_last)}
    return Study(inputs, Errors(**{**defaults, **given}), draws, seed)


def _terminal_cv(inputs: Assessment, f_last: Grid | None) -> float:
    """The error of the last period's F: its rule's record, or the CV that came with a tuned F."""
    catch = inputs.catch
    if isinstance(inputs.f_last, MeanOfYears):
        mean_f = solve(inputs).f[:, reference_ages(len(catch.ages))].mean(axis=1)
        cv = uncertainty.hindcast_cv(mean_f, catch.periods.steps_per_year, inputs.f_last.years)
        return DEFAULT_ERRORS.f_last if cv is None else min(max(cv, LEAST_HINDCAST_CV), MAX_CV)
    if f_last and is_tuned(f_last):
        tuned = read_records(f_last, ["f_last", "cv"])
        return min(float(np.average(tuned.numbers("cv", low=0), weights=tuned.numbers("f_last"))), MAX_CV)
    return DEFAULT_ERRORS.f_last


def is_tuned(f_last: Grid) -> bool:
    """Whether the last period's F is the result of OCTO_TUNED_F, which has a CV beside it."""
    return any(
        all(any(means(cell, word) for cell in row) for word in ("cv", "f_last")) for row in f_last.rows[:60]
    )


def read_level(level: float) -> float:
    """A level given as 0.9 or as 90."""
    share = level / 100 if level > 1 else level
    if not 0.5 <= share < 1:
        raise BadArgument("level", _("give a share from 0.5 to below 1, such as 0.9."))
    return share


def estimate(inputs: Assessment) -> Runs:
    """The VPA of the inputs as they were given."""
    result = solve(inputs)
    return Runs(Stock(result.n[None], result.f[None], inputs.m[None], inputs.plus_group), np.ones((1, 1, 1)))


def rerun(inputs: Assessment, factors: Factors) -> Runs:
    """The VPA of each draw, with its terminal rules iterated afresh. Those that do not converge are left out."""

    def scaled(rule: Any, factor: Array) -> Any:
        if isinstance(rule, MeanOfAges | MeanOfYears):
            return replace(rule, ratio=np.multiply(rule.ratio, factor))
        return rule * factor[:, None]

    m = inputs.m * factors.m[:, None, None]
    result = inputs.run(
        catch=inputs.catch.values * factors.catch,
        m=m,
        f_oldest=scaled(inputs.f_oldest, factors.f_oldest),
        f_last=scaled(inputs.f_last, factors.f_last),
    )
    kept = result.converged
    return Runs(Stock(result.n[kept], result.f[kept], m[kept], inputs.plus_group), factors.weight[kept])


def _stream(study: Study) -> Iterator[Runs]:
    catch, failed = study.assessment.catch, 0
    for factors in uncertainty.draw(
        study.errors, study.draws, study.seed, catch.periods.year, len(catch.ages)
    ):
        runs = rerun(study.assessment, factors)
        failed += len(factors.m) - len(runs.weight)
        if failed > _FAILED[1] * study.draws:
            raise ModelError(
                _(
                    "The VPA did not converge in over a quarter of the draws. "
                    "Give f_oldest and f_last as numbers, or lower their CVs."
                )
            )
        if len(runs.weight):
            yield runs
    if failed > _FAILED[0] * study.draws:
        warn(
            _(
                "The VPA did not converge in {failed} of {draws} draws. They are left out, so the intervals "
                "may be too narrow.",
                failed=failed,
                draws=study.draws,
            )
        )


@cached
def _remembered(study: Study) -> list[Runs]:
    return list(_stream(study))


def read_maturity(maturity: Grid | None, table: AgeTable) -> Array:
    """Shares mature as (periods, ages); NaN if there are none."""
    return read_by_age(maturity, table, 1) if has_values(maturity) else np.full(table.values.shape, np.nan)


def followed_cohorts(table: AgeTable, n: Array, years: str = "") -> NDArray[np.int_]:
    """The periods, (years, steps), of the chosen years whose cohorts all reach the last age. There may be none."""
    periods = table.periods
    whole, recruited = whole_years(periods.year, periods.steps_per_year, len(table.ages))
    chosen = np.isin(whole, np.array(periods.years)[read_years(years, periods.years)])
    return recruited[chosen & (n[recruited, 0].sum(axis=1) > 0)]


def last_age_for(table: AgeTable, stock: Stock) -> LastAge:
    """A plus group of the VPA is one for the per-recruit sums too."""
    if stock.plus_group == "none":
        return last_age_of(table.ages, None)
    if not stock.m[..., -1].all():
        raise InputError(_("A plus group needs an M above 0 at the last age."))
    return "plus"
