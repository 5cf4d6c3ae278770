"""What the functions with intervals share: the errors to draw, and the VPA rerun for every draw."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict, dataclass, replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from octocalc.messages import InputError, ModelError, _, note, warn
from octocalc.methods.advice.inputs.hypotheses import (
    QUICK,
    Rival,
    as_given,
    families,
    read_rivals,
    rests_on,
    stacked,
)
from octocalc.methods.advice.model import hypotheses, uncertainty
from octocalc.methods.advice.model.uncertainty import Errors, Factors
from octocalc.methods.assessment.inputs import case as assessment
from octocalc.methods.assessment.inputs.case import Assessment, read_assessment, solve
from octocalc.methods.assessment.inputs.catch import UNCHOSEN, PlusChoice
from octocalc.methods.assessment.inputs.cohorts import last_age_of
from octocalc.methods.assessment.inputs.scenarios import read_years
from octocalc.methods.assessment.model.per_recruit import LastAge, whole_years
from octocalc.methods.assessment.model.projection import Stock
from octocalc.methods.assessment.model.terminal import MeanOfAges, MeanOfYears, reference_ages
from octocalc.numerics.cohort import Method
from octocalc.numerics.equations import Array
from octocalc.progress import track
from octocalc.registry import BadArgument, argument_group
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
ERRORS_AMONG_RIVALS = replace(DEFAULT_ERRORS, m=0.15, f_oldest=0.1)  # the hypotheses vary both already
UNUSED_BIOLOGY = "count_unit f_before m_before"  # gains and ratios have no unit, and SPR counts mean spawners
MAX_CV, LEAST_HINDCAST_CV = 2.0, 0.2
DRAWS = (20, 100_000)
_USUAL_ITERATIONS = 120
_MAX_NUMBERS = 30_000_000  # kept from all the draws, to take their percentiles
_CACHED_CELLS = 1_300_000  # the VPAs of a smaller run are remembered, for the next function that needs them
_FAILED = (0.01, 0.25)  # shares of the draws without a VPA at which to warn, and to stop
_FAILED_AMONG_RIVALS = (0.25, 0.75)  # many pair early deaths with a high M, which the catches rule out


HELP = {
    **assessment.HELP,
    "errors": _(
        "CVs to draw, as names and values or as 'm=0.3; catch=0'. Defaults: m 0.2, catch 0.2, landings 0.1, "
        "weight 0.1, f_oldest 0.3, and for f_last its rule's past error. With hypotheses: m 0.15, f_oldest 0.1."
    ),
    "draws": _("Number of random draws, from 20 to 100,000."),
    "level": _("Share of the draws that the interval holds, such as 0.9 or 90%."),
    "seed": _("A whole number. The same seed gives the same draws."),
    "hypotheses": _(
        "standard, none, or a table under the headers hypothesis, prior_weight (or weight), death_lag, "
        "m_multiplier, plus_group and f_oldest. Default: none, the inputs as given."
    ),
}


@dataclass(frozen=True)
class Runs:
    """VPAs as (draws, periods, ages), and the factors on the weights that go with them."""

    stock: Stock
    weight: Array

    @classmethod
    def of(cls, *stocks: Stock) -> "Runs":
        """VPAs that share a plus-group convention, with no error in their weights."""
        n, f, m = np.array([(stock.n, stock.f, stock.m) for stock in stocks]).swapaxes(0, 1)
        return cls(Stock(n, f, m, stocks[0].plus_group), np.ones((1, 1, 1)))

    # Kept for the programs of version 0.1.

    def each(self) -> Iterator[tuple[Stock, Array]]:
        for n, f, m, weight in zip(self.stock.n, self.stock.f, self.stock.m, self.weight, strict=True):
            yield Stock(n, f, m, self.stock.plus_group), weight


@dataclass(frozen=True)
class Study:
    """An assessment, its rival hypotheses, and how to draw their inputs."""

    assessment: Assessment
    errors: Errors
    draws: int
    seed: int
    rivals: tuple[Rival, ...] = ()
    quick: bool = False  # among rivals, draws are solved less finely, and more of them may fail

    def __post_init__(self) -> None:
        object.__setattr__(self, "rivals", self.rivals or as_given(self.assessment))

    @property
    def has_rivals(self) -> bool:
        return len(self.rivals) > 1

    @property
    def live(self) -> list[Rival]:
        """The hypotheses that have a VPA."""
        return [rival for rival in self.rivals if rival.stock]

    @property
    def weights(self) -> Array:
        return np.array([rival.weight for rival in self.live])

    @property
    def leader(self) -> Stock:
        """The VPA of the heaviest hypothesis."""
        stock = self.live[int(self.weights.argmax())].stock
        assert stock
        return stock

    @property
    def order(self) -> NDArray[np.int_]:
        """The `live` hypotheses, in the order in which `under_each` and the draws meet them."""
        return np.concatenate(families([rival.assessment for rival in self.live]))

    def under_each(self, measure: Callable[[Runs], Array]) -> Array:
        """A result with no errors drawn, with the `live` hypotheses along its first axis."""
        live = self.live
        groups = families([rival.assessment for rival in live])
        results = [
            measure(Runs.of(*(stock for i in members if (stock := live[i].stock)))) for members in groups
        ]
        return np.concatenate(results)[np.argsort(self.order)]

    def median(self, measure: Callable[[Runs], Array]) -> Array:
        return hypotheses.median(self.under_each(measure), self.weights)

    def mean(self, measure: Callable[[Runs], Array]) -> Array:
        return np.tensordot(self.weights, self.under_each(measure), 1)

    def drawn(self, measure: Callable[[Runs], Array], kept_per_draw: int = 1) -> Array:
        """A result with the draws along its first axis."""
        return np.concatenate([measure(runs) for runs in self.runs(kept_per_draw)])

    def runs(self, kept_per_draw: int = 1) -> Iterable[Runs]:
        """The draws that have a VPA, a block at a time."""
        if self.draws * kept_per_draw > _MAX_NUMBERS:
            most = _MAX_NUMBERS // kept_per_draw
            raise BadArgument("draws", _("at most {most} fit in memory for a table of this size.", most=most))
        small = self.draws * self.assessment.catch.values.size <= _CACHED_CELLS
        return track(_remembered(self) if small else _stream(self), _("draws"))


@dataclass(frozen=True)
class Plan:
    """The arguments of a function with intervals. What the catch's last age is depends on the hypotheses."""

    assess: Callable[[bool], Assessment]
    errors: Grid | None
    draws: int
    level: float
    seed: int
    f_last: Grid | None
    hypotheses: Grid | None
    maturity: Grid | None

    def study(self, default: Grid | None = None, noted: bool = True) -> Study:
        """Under the user's hypotheses, or else the `default` ones. If `noted`, a note says what they are."""
        table = self.hypotheses or default
        inputs = self.assess(table is not None)
        mature, tuned = (
            read_maturity(self.maturity, inputs.catch),
            bool(self.f_last and is_tuned(self.f_last)),
        )
        rivals = read_rivals(table, inputs, mature, tuned)
        if noted and len(rivals) > 1:
            note(rests_on(rivals))
        return read_study(inputs, self.errors, self.f_last, self.draws, self.seed, rivals)


@argument_group(**HELP)
def read_plan(
    catch: Grid,
    m: Grid,
    errors: Grid | None = None,
    draws: int = 1000,
    level: float = 0.9,
    seed: int = 1,
    f_oldest: Grid | None = None,
    f_last: Grid | None = None,
    method: Method = "pope",
    plus_group: PlusChoice = UNCHOSEN,
    *,
    hypotheses: Grid | None = None,
    maturity: Grid | None = None,
) -> Plan:
    def assess(rivals: bool) -> Assessment:
        group = "label" if rivals and plus_group is UNCHOSEN else plus_group
        return read_assessment(catch, m, f_oldest, f_last, method, group)

    return Plan(assess, errors, draws, read_level(level), seed, f_last, hypotheses, maturity)


def read_study(
    inputs: Assessment,
    errors: Grid | None,
    f_last: Grid | None,
    draws: int,
    seed: int,
    rivals: tuple[Rival, ...] = (),
) -> Study:
    if not DRAWS[0] <= draws <= DRAWS[1]:
        raise BadArgument("draws", _("give a number from 20 to 100,000."))
    if seed < 0:
        raise BadArgument("seed", _("give a whole number, 0 or more."))
    given, study = read_named(errors, SOURCES, MAX_CV), Study(inputs, DEFAULT_ERRORS, draws, seed, rivals)
    usual = ERRORS_AMONG_RIVALS if study.has_rivals else DEFAULT_ERRORS
    defaults = {**asdict(usual), "f_last": _terminal_cv(inputs, f_last, study.leader)}
    return replace(study, errors=Errors(**{**defaults, **given}), quick=study.has_rivals)


def _terminal_cv(inputs: Assessment, f_last: Grid | None, stock: Stock) -> float:
    """The error of the last period's F: its rule's record, or the CV that came with a tuned F."""
    catch = inputs.catch
    if isinstance(inputs.f_last, MeanOfYears):
        mean_f = stock.f[:, reference_ages(len(catch.ages))].mean(axis=1)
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
    return Runs.of(inputs.stock(solve(inputs)))


def rerun(inputs: Assessment, factors: Factors, quick: bool = False) -> Runs:
    """The VPA of each draw, with its terminal rules iterated afresh. Those that do not converge are left out."""

    def scaled(rule: Any, factor: Array) -> Any:
        if isinstance(rule, MeanOfAges | MeanOfYears):
            return replace(rule, ratio=np.multiply(rule.ratio, factor))
        return rule * factor[:, None]

    catch, m = inputs.catch.values * factors.catch, inputs.m * factors.m[:, None, None]
    oldest, last = scaled(inputs.f_oldest, factors.f_oldest), scaled(inputs.f_last, factors.f_last)
    effort = QUICK if quick else {"max_iterations": _USUAL_ITERATIONS}
    result = inputs.run(catch=catch, m=m, f_oldest=oldest, f_last=last, **effort)
    n, f, kept = result.n, result.f, result.converged
    if not quick and not kept.all():  # the few slow ones go on alone

        def slow(x: Any) -> Any:
            if isinstance(x, MeanOfAges | MeanOfYears):
                return replace(x, ratio=slow(x.ratio))
            return x[~kept] if len(x) == len(kept) else x

        result = inputs.run(catch=slow(catch), m=slow(m), f_oldest=slow(oldest), f_last=slow(last))
        n[~kept], f[~kept], kept[~kept] = result.n, result.f, result.converged
    return Runs(Stock(n[kept], f[kept], m[kept], inputs.plus_group), factors.weight[kept])


def _rerun_each(assessments: list[Assessment], factors: Factors, quick: bool) -> Iterator[Runs]:
    """Each draw under its own assessment, in batches of those that are alike."""
    for members in families(assessments):
        yield rerun(stacked([assessments[i] for i in members]), factors.of(members), quick)


def _stream(study: Study) -> Iterator[Runs]:
    catch, live, order, failed = study.assessment.catch, study.live, study.order, 0
    under = (live[i].assessment for i in order[hypotheses.shared_out(study.weights[order], study.draws)])
    warning, limit = _FAILED_AMONG_RIVALS if study.quick else _FAILED
    for factors in uncertainty.draw(
        study.errors, study.draws, study.seed, catch.periods.year, len(catch.ages)
    ):
        blocks = list(_rerun_each(list(islice(under, len(factors.m))), factors, study.quick))
        failed += len(factors.m) - sum(len(runs.weight) for runs in blocks)
        if failed > limit * study.draws:
            raise ModelError(
                _(
                    "The VPA did not converge in over {share:.0%} of the draws. "
                    "Give f_oldest and f_last as numbers, or lower their CVs.",
                    share=limit,
                )
            )
        yield from (runs for runs in blocks if len(runs.weight))
    if failed > warning * study.draws:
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
