"""Fitting the cohort model's inputs to observed or published figures."""

from collections.abc import Mapping

import numpy as np

from octocalc.messages import InputError, _, warn
from octocalc.methods.policy.data import mauritania
from octocalc.methods.policy.functions.policy import HELP, check_draws, example
from octocalc.methods.policy.inputs.policies import Inputs, read_figures, read_reference
from octocalc.methods.policy.inputs.unknowns import read_unknowns
from octocalc.methods.policy.model.cohorts import Policies, Simulator, even_draws, even_shares
from octocalc.numerics.calibration import calibrate
from octocalc.numerics.equations import Array
from octocalc.registry import BadArgument, worksheet_function
from octocalc.tables.grid import Grid, Table

STATUS = {"fitted": _("fitted"), "on_bound": _("on_bound"), "not_identified": _("not_identified")}
# Size limits and grades make each draw move in jumps, so slopes are taken over a step that many draws cross.
_NUDGE = 3e-3
_SETTLED = 1e-3


@worksheet_function(
    "OCTO_POLICY_CALIBRATE",
    _(
        "Fit chosen parameters and prices so that the model meets given figures of relative value, yield and spawners."
    ),
    example=lambda: example(
        unknowns=[["name", "low", "high"], ["m_max", 0.05, 0.5]],
        targets=mauritania.printed(fitted=True)[:6],
        timing="published",
        draws=128,
    ),
    unknowns=_(
        "A row for each input to fit: name, low, high, and optionally start and prior_sd. "
        "A grade's price is named as in price_T1."
    ),
    targets=_(
        "The figures to meet, relative to the reference: min_weight, closed_months, f, and any of value, yield and ssb."
    ),
    steps=_("The most steps that the search may take. Default 50; 0 fits nothing."),
    tolerance=_(
        "The miss that is usual for a target, which weighs the targets against the priors. Default 0.02."
    ),
    in_order="parameters prices reference unknowns targets upwelling timing spawners draws seed steps tolerance",
    **(HELP | {"draws": _("How many evenly spread draws, rounded up to a power of two. Default 1,024.")}),
)
def policy_calibrate(
    inputs: Inputs,
    reference: Grid,
    unknowns: Grid | None = None,
    targets: Grid | None = None,
    draws: int = 1024,
    seed: int = 1,
    steps: int = 50,
    tolerance: float = 0.02,
) -> Table:
    header = [_("name"), _("value"), _("std_error"), _("status")]
    if not 0 <= steps <= 1000:
        raise BadArgument("steps", _("give a number from 0 to 1,000."))
    if not steps:
        return [header, [None, None, None, _("not run")]]
    if unknowns is None or targets is None:
        raise InputError(
            _(
                "A calibration needs inputs to fit and figures to meet. Fill in both tables, or set steps to 0."
            )
        )
    if tolerance <= 0:
        raise BadArgument("tolerance", _("give a number above zero."))
    chosen, base = read_unknowns(unknowns, inputs), read_reference(reference, inputs)
    listed, figures = read_figures(targets, inputs)
    check_draws(draws, seed, len(figures) * (len(chosen) + 1))
    given = np.isfinite(figures)
    simulator = Simulator(inputs.model(), Policies.joined(base, listed.policies))
    shares = even_shares(draws, seed)

    def predict(changes: Mapping[str, float]) -> Array:
        model = inputs.model(changes)
        means = simulator.mean(model, even_draws(model, shares))
        return (means[1:] / means[0])[given]

    fit = calibrate(predict, chosen, figures[given], tolerance, steps, _SETTLED, _NUDGE)
    if fit.rmse > 3 * tolerance:
        warn(
            _(
                "The calibrated model still misses the targets by {rmse:.3f} (RMSE). "
                "Check the timing, the reference and the bounds.",
                rmse=fit.rmse,
            )
        )
    rows = [
        [inputs.known[name].name, value, fit.errors[name], STATUS[fit.status[name]]]
        for name, value in fit.values.items()
    ]
    return [header, *rows, [_("rmse"), fit.rmse], [_("targets"), given.sum()]]
