"""The rules that a search tries, and the limits that it must meet."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from octocalc.messages import InputError, _
from octocalc.methods.advice.inputs.comparison import Comparison, Spawners
from octocalc.methods.advice.inputs.draws import Runs
from octocalc.methods.advice.inputs.rule_lists import RuleList
from octocalc.methods.assessment.inputs.scenarios import ALIASES, read_scenarios
from octocalc.numerics.equations import Array
from octocalc.progress import track
from octocalc.registry import BadArgument, argument_group
from octocalc.tables.age_table import AgeTable
from octocalc.tables.grid import MAX_ROWS, Grid
from octocalc.tables.records import read_records
from octocalc.tables.time.periods import Periods
from octocalc.tables.vectors import read_numbers

SEARCH_HELP = {
    "max_months": _("Longest closure to try, from 0 to 11 months."),
    "sizes": _("The sizes to try, under the headers min_weight and first_age. Default: every age."),
}
_SLACK = 1e-9  # rounding does not break a limit
_PAIRS_AT_ONCE = 500


@dataclass(frozen=True)
class Limits:
    min_spr: float | None
    max_loss: float | None
    efforts: Array | None

    def met(self, spr: Array, worst_year: Array) -> NDArray[np.bool_]:
        """For rules with this SPR, and this percent gain in their worst year."""
        allowed = ~(spr < (self.min_spr or 0) - _SLACK)
        return allowed if self.max_loss is None else allowed & (worst_year >= -100 * self.max_loss - _SLACK)

    def unmet(self, spr: Array, worst_year: Array) -> str:
        """Why no rule is allowed."""
        enough = replace(self, max_loss=None).met(spr, worst_year)
        if not enough.any():
            return _(
                "No rule reaches that SPR: the highest is {spr:.1%}. Try lower efforts or longer closures.",
                spr=spr.max(),
            )
        return _(
            "No rule meets the limits: at best, the worst year loses {loss:.1f}%. Allow a greater loss, or a lower SPR.",
            loss=-worst_year[enough].max(),
        )


@argument_group(
    min_spr=_("Least spawning potential ratio allowed, such as 0.25 or 25%. Default: no limit."),
    max_loss=_("Greatest loss allowed in any year, such as 0.1 or 10%. Default: no limit."),
    efforts=_("F multipliers to try: a row or a column. Default: 0.5 to 1.5 by 0.1."),
)
def read_limits(
    min_spr: float | None = None, max_loss: float | None = None, efforts: Grid | None = None
) -> Limits:
    levels = None if efforts is None else np.unique(read_numbers(efforts, low=0, high=10))
    return Limits(_share(min_spr, "min_spr"), _share(max_loss, "max_loss"), levels)


def _share(value: float | None, name: str) -> float | None:
    """A limit given as 0.1 or as 10."""
    if value is not None and not (0 <= value < 1 or 1 < value <= 100):
        raise BadArgument(name, _("give a share from 0 to below 1, such as 0.25. For no limit, write auto."))
    return value if value is None or value < 1 else value / 100


@dataclass(frozen=True)
class Candidates:
    """Every closure with every effort and size. A rule is known by its flat position in that order."""

    closures: dict[str, Array]  # the open share of each period
    efforts: Array
    sizes: dict[int, float | None]  # the minimum weight of each first legal column

    def __post_init__(self) -> None:
        if np.prod(self.shape) > MAX_ROWS:
            raise InputError(
                _("That is over 1,000,000 rules, which is the limit. Try fewer efforts or sizes.")
            )

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.closures), len(self.efforts), len(self.sizes)

    def rule(self, position: int) -> tuple[str, float, int]:
        """Its closed months, effort and first legal column."""
        pair, s = divmod(int(position), len(self.sizes))
        c, e = divmod(pair, len(self.efforts))
        return list(self.closures)[c], float(self.efforts[e]), list(self.sizes)[s]

    def listed(self, positions: list[int]) -> RuleList:
        closures, efforts, firsts = zip(*map(self.rule, positions), strict=True)
        shares, (distinct, first) = (
            [self.closures[name] for name in closures],
            np.unique(firsts, return_inverse=True),
        )
        pairs, pair = np.unique(np.column_stack([shares, efforts]), axis=0, return_inverse=True)
        return RuleList(pairs[:, :-1], pairs[:, -1], distinct.tolist(), pair.ravel(), first, [], [], [])

    def tried(self, runs: Runs, comparison: Comparison, spawners: Spawners | None) -> Array:
        """The pooled gain, the worst year's and the SPR, as (draws, 3, rules)."""
        shares = np.repeat(list(self.closures.values()), len(self.efforts), axis=0)
        efforts, results = np.tile(self.efforts, len(self.closures)), []
        for start in track(range(0, len(shares), _PAIRS_AT_ONCE), _("closures")):
            some = slice(start, start + _PAIRS_AT_ONCE)
            gain, spr = comparison.of_every(runs, shares[some], efforts[some], list(self.sizes), spawners)
            results.append(np.stack([gain[..., -1], np.fmin.reduce(gain[..., :-1], axis=-1), spr], axis=1))
        return np.concatenate(results, axis=2).reshape(len(runs.stock.n), 3, -1)


def closures_to_try(periods: Periods, max_months: int, in_force: list[int]) -> dict[str, Array]:
    """Every run of whole periods, shortest first, that neither starts nor ends in one of the steps `in_force`."""
    if not 0 <= max_months <= 11:
        raise BadArgument("max_months", _("give a number from 0 to 11."))
    steps = periods.steps_per_year
    months = 12 // steps
    closures: dict[str, Array] = {_("none"): np.ones(len(periods))}
    for length in range(1, max_months // months + 1):
        for start in range(steps):
            if start + 1 not in in_force and (start + length - 1) % steps + 1 not in in_force:
                first, last = start * months + 1, ((start + length) * months - 1) % 12 + 1
                is_open = (periods.step - 1 - start) % steps >= length
                closures[f"{first}-{last}" if last != first else str(first)] = is_open.astype(float)
    return closures


def given_sizes(table: AgeTable, weight: Array, sizes: Grid, unit: str) -> dict[int, float | None]:
    """No limit, then the first legal column of each of the user's minimum weights."""
    given = read_records(sizes, ("min_weight", "first_age"), aliases={**ALIASES, "first_age": ("age",)})
    limits = given.measures("min_weight", "mass", unit, default=unit).tolist()
    rules = read_scenarios(Grid.of(["min_weight", *limits], "sizes"), table, weight, sizes, unit).rules
    return dict(
        sorted({0: None, **dict(zip(rules.by_age.argmax(axis=1).tolist(), limits, strict=True))}.items())
    )


def sizes_between(mean: Array, limits: Array, digits: int) -> dict[int, float | None]:
    """No limit, then each later column with its rounded limit; None where the `mean` weights do not rise past it."""
    rounded = (float(f"{limit:.{digits}g}") for limit in limits)
    return {0: None} | {a: w if np.argmax(mean >= w) == a else None for a, w in enumerate(rounded, 1)}
