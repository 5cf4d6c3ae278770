"""The Bayesian cohort model: what each closure, minimum weight and F is worth against a reference."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeVar

import numpy as np

from octocalc.messages import InputError, ModelError, _, joined, warn
from octocalc.methods.policy.data import mauritania
from octocalc.methods.policy.inputs.parameters import GROUPS, biology_of, prior_of, read_parameters
from octocalc.methods.policy.inputs.policies import (
    INPUT_HELP,
    Inputs,
    read_policies,
    read_reference,
    read_upwelling,
)
from octocalc.methods.policy.model import analysis as policy_analysis
from octocalc.methods.policy.model.analysis import F_LIMIT, Comparison
from octocalc.methods.policy.model.cohorts import QUANTITIES, Policies
from octocalc.methods.policy.model.upwelling import update
from octocalc.numerics.equations import Array
from octocalc.registry import BadArgument, worksheet_function
from octocalc.registry.cache import cached
from octocalc.registry.groups import argument_group
from octocalc.tables.grid import Grid, Table

DRAWS = mauritania.DRAWS
MAX_DRAWS, MAX_RUNS = 200_000, 200_000_000
NAMES = (_("value"), _("yield"), _("ssb"))
HELP = {
    **INPUT_HELP,
    "policies": _(
        "A row a policy: min_weight in grams, closed_months such as 9-10, f per month, group. Each is optional."
    ),
    "reference": _(
        "The policy that the others are compared with: one row of min_weight, closed_months and f."
    ),
    "f_values": _(
        "Values of F per month to try for each policy that has none of its own: a row or a column."
    ),
    "draws": _("How many random draws, from 100 to 200,000. Default 4,200."),
    "seed": _("A whole number. The same seed gives the same draws."),
}
_LOW, _HIGH = _("low"), _("high")
_ORDER = "parameters prices policies reference upwelling timing spawners draws seed"
_compare = cached(policy_analysis.compare)
Found = TypeVar("Found")


def example(**more: Any) -> dict[str, Any]:
    tables = {"parameters": mauritania.parameters(), "prices": mauritania.prices()}
    return {
        **tables,
        "reference": mauritania.reference(),
        "upwelling": mauritania.upwelling(),
        "draws": 400,
        **more,
    }


def check_draws(draws: int, seed: int, runs: int = 1) -> None:
    if not 100 <= draws <= MAX_DRAWS:
        raise BadArgument("draws", _("give a number from 100 to 200,000."))
    if seed < 0:
        raise BadArgument("seed", _("give a whole number, 0 or more."))
    if runs * draws > MAX_RUNS:
        raise InputError(
            _(
                "{runs} runs of {draws} draws are over the limit of 200 million. Ask for fewer of either.",
                runs=runs,
                draws=draws,
            )
        )


@dataclass(frozen=True)
class Trial:
    """The model, the policy that others are compared with, and the draws that all of them meet."""

    inputs: Inputs
    reference: Policies
    draws: int
    seed: int

    def compare(self, policies: Policies, interval: str) -> Comparison:
        result = self._run(_compare, policies, (interval,))
        _judge(result.reference, result.relative, result.error)
        return result

    def means(self, policies: Policies) -> tuple[Array, Array]:
        """The reference's amounts, and the policies' relative to them."""
        reference, relative, error = self._run(policy_analysis.compare_means, policies)
        _judge(reference, relative, error)
        return reference, relative

    def _run(self, analysis: Callable[..., Found], policies: Policies, *more: Any) -> Found:
        check_draws(self.draws, self.seed, len(policies))
        return analysis(self.inputs.model(), policies, self.reference, self.draws, self.seed, *more)


@argument_group(**HELP)
def read_trial(inputs: Inputs, reference: Grid, draws: int = DRAWS, seed: int = 1) -> Trial:
    return Trial(inputs, read_reference(reference, inputs), draws, seed)


def _judge(reference: Array, relative: Array, error: Array) -> None:
    if not reference[1]:
        raise ModelError(
            _("No animal reaches the reference's minimum weight. Check it, and the growth rates.")
        )
    for name, amount in zip(NAMES, reference, strict=True):
        if not amount:
            warn(_("The reference gives no {name}, so that column is left empty.", name=name))
    if (error > 0.05 * np.maximum(relative, 1)).any():
        warn(_("Some results have a Monte Carlo error above 5%. Use more draws."))


def _columns(*parts: str) -> list[str]:
    return [joined([name, part], "_") for name in NAMES for part in parts]


def _rows(means: np.ndarray, *parts: np.ndarray) -> Table:
    """The three means, then each quantity's `parts` in turn."""
    return np.hstack([means, np.stack(parts, axis=-1).reshape(len(means), -1)]).tolist()


@worksheet_function(
    "OCTO_POLICY",
    _(
        "Value, yield and spawners of each policy relative to a reference, with 95% intervals, "
        "Monte Carlo error and the probability of beating it."
    ),
    example=lambda: example(policies=mauritania.figure_7(), f_values=[[0.3, 0.4]]),
    interval=_(
        "paired (default): of policy / reference in the same draw. "
        "outcome: of policy / the reference's mean. none: means only."
    ),
    relative=_("no gives amounts a year (money, kg, and spawners or their kg) in place of ratios."),
    in_order=_ORDER.replace("upwelling", "upwelling f_values") + " interval relative",
    **HELP,
)
def policy(
    trial: Trial,
    policies: Grid,
    f_values: Grid | None = None,
    interval: Literal["paired", "outcome", "none"] = "paired",
    relative: bool = True,
) -> Table:
    listed = read_policies(policies, trial.inputs, f_values)
    if interval == "none":
        amounts, ratios = trial.means(listed.policies)
        return listed.table(list(NAMES), (ratios if relative else ratios * amounts).tolist())
    paired = relative and interval == "paired"
    result = trial.compare(listed.policies, "paired" if paired else "outcome")
    unit = 1.0 if relative else result.reference
    low, high = (result.paired if paired else result.outcome) * unit
    error = (result.error if relative else result.outcome_error) * unit
    header = [*NAMES, *_columns(_LOW, _HIGH, _("mc_error"), _("p_better"))]
    return listed.table(header, _rows(result.relative * unit, low, high, error, result.beats))


@worksheet_function(
    "OCTO_POLICY_BEST_F",
    _(
        "The F that gives each policy its highest mean value or yield, solved to 0.001, and what the policy gives there."
    ),
    example=lambda: example(policies=mauritania.figure_7()),
    measure=_("What to make highest: value (default) or yield."),
    in_order=f"{_ORDER} measure",
    **HELP,
)
def policy_best_f(trial: Trial, policies: Grid, measure: Literal["value", "yield"] = "value") -> Table:
    listed, quantity = read_policies(policies, trial.inputs, own_f=False), QUANTITIES.index(measure)
    check_draws(trial.draws, trial.seed, 15 * len(listed.policies))
    f = policy_analysis.best_f(
        trial.inputs.model(), listed.policies, quantity, trial.draws, trial.seed
    ).round(3)
    result = trial.compare(replace(listed.policies, f=np.where(np.isnan(f), F_LIMIT, f)), "paired")
    risk = (part[:, quantity] for part in (*result.paired, result.beats))
    rows: Table = np.column_stack([result.relative, *risk]).tolist()
    for row, best in zip(rows, f, strict=True):
        if np.isnan(best):
            why = _("no maximum under F = {f:g}", f=F_LIMIT) if row[quantity] else _("catches nothing")
            row[:] = [None] * len(row) + [why]
        else:
            row.append(None)
    header = [
        *NAMES,
        *(joined([NAMES[quantity], part], "_") for part in (_LOW, _HIGH, _("p_better"))),
        _("note"),
    ]
    return replace(listed, policies=replace(listed.policies, f=f)).table(header, rows)


@worksheet_function(
    "OCTO_POLICY_CURVES",
    _(
        "For charts: value, yield and spawners against F for policies A, B, ..., "
        "with the 95% range of outcomes and the point of highest value."
    ),
    example=lambda: example(policies=mauritania.figure_7()),
    f_max=_("The highest F per month. Default 0.8."),
    in_order=f"{_ORDER} f_max",
    **HELP,
)
def policy_curves(trial: Trial, policies: Grid, f_max: float = 0.8) -> Table:
    chosen = read_policies(policies, trial.inputs, own_f=False).policies
    if len(chosen) > 12:
        policies.refuse(_("choose at most 12 policies to draw."))
    if not 0 < f_max <= F_LIMIT:
        raise BadArgument("f_max", _("give a number above 0, and at most {f:g}.", f=F_LIMIT))
    f = np.linspace(0, f_max, 17)
    result = trial.compare(chosen.at(f), "outcome")
    curves: np.ndarray = np.array(_rows(result.relative, *result.outcome)).reshape(len(chosen), len(f), -1)
    header, blocks = [_("f")], [f[:, None]]
    for i, curve in enumerate(curves):
        peak = curve[:, 0].argmax()
        blocks += [curve, np.tile([f[peak], curve[peak, 0]], (len(f), 1))]
        names = *NAMES, *_columns(_LOW, _HIGH), _("peak_f"), _("peak_value")
        header += [joined([chr(ord("A") + i), name]) for name in names]
    return [header, *np.hstack(blocks).tolist()]


@worksheet_function(
    "OCTO_POLICY_UPWELLING",
    _(
        "The upwelling posterior by month: the mean and spread of ln(index), and a new year's index with its 95% interval."
    ),
    example=lambda: {"parameters": mauritania.parameters(), "upwelling": mauritania.upwelling()},
    **HELP,
)
def policy_upwelling(parameters: Grid, upwelling: Grid | None = None) -> Table:
    month, index = read_upwelling(upwelling)
    posterior = update(prior_of(read_parameters(parameters)), month, index)
    seen = [index[month == k] for k in range(1, 13)]
    columns = {
        _("month"): range(1, 13),
        _("years"): map(len, seen),
        _("observed_mean"): (values.mean() if len(values) else None for values in seen),
        _("expected"): posterior.mean(),
        _LOW: posterior.quantile(0.025),
        _HIGH: posterior.quantile(0.975),
        _("log_mean"): posterior.mu.mean(axis=0),
        _("log_mean_sd"): np.sqrt(posterior.mu.var(axis=0) + (posterior.mu_sd**2).mean(axis=0)),
        _("year_sd"): [posterior.sigma.mean()] * 12,
    }
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


@worksheet_function(
    "OCTO_POLICY_GROWTH",
    _(
        "Weight in grams and share mature by age in months, for each sex and hatching season, on the central growth curve."
    ),
    example=lambda: {"parameters": mauritania.parameters()},
    **HELP,
)
def policy_growth(parameters: Grid) -> Table:
    biology = biology_of(read_parameters(parameters))
    weight = biology.weight(biology.growth[..., None], biology.start_weight[..., None])
    header = [joined([name, group]) for name in (_("weight"), _("maturity")) for group in GROUPS]
    columns = (values.reshape(len(weight), -1) for values in (weight, biology.maturity(weight)))
    return [[_("age"), *header], *np.column_stack([biology.ages, *columns]).tolist()]
