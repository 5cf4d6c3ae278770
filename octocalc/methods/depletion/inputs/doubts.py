"""What in a season, or in its fit, should make a reader distrust the estimate."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from octocalc.messages import _, joined, listed, warn
from octocalc.methods.depletion.inputs.clock import DAYS, Clock
from octocalc.methods.depletion.inputs.outlook import Case, PulseOutlook
from octocalc.methods.depletion.inputs.seasons import Fishing
from octocalc.methods.depletion.model import rivals
from octocalc.methods.depletion.model.pulse_fit import MAX_SEARCHED, SHAPE_NAMES
from octocalc.methods.depletion.model.pulses import SHAPES, Fishery, Model
from octocalc.methods.depletion.model.regression import Depletion
from octocalc.numerics.equations import survival
from octocalc.registry import BadArgument


def check_m(m: float, clock: Clock, recruits: bool) -> None:
    """With `recruits`, a series may outlast any one animal."""
    total = m * (clock.time[-1] + 1)
    if total > (300 if recruits else 20):
        problem = _("at this rate nothing would outlive the season. Check what m is per.")
        cure = _("If recruits arrived in the season, set pulses to find.")
        raise BadArgument("m", problem if recruits else joined([problem, cure]))
    if recruits and clock.days:
        total = min(total, m * DAYS["year"] / 2 / clock.days)
    if total > 3 and not (recruits and clock.days) or clock.days and m * DAYS["month"] / clock.days > 0.8:
        warn(
            _(
                "M is {m:.3g} a period, so that {share:.0%} of the stock dies naturally in the season. "
                "Check what m is per.",
                m=m,
                share=1 - float(survival(total)),
            )
        )


def period_names(seasons: Sequence[Fishing], rows: Iterable[int]) -> list[Any]:
    """Of some rows of the seasons laid end to end."""
    periods = [(each, time) for each in seasons for time in each.clock.time]
    chosen = [(periods[row][0], periods[row][0].clock.label(periods[row][1])) for row in rows]
    return [
        label if each.clock.dated or each.name == "" else f"{each.name} ({label})" for each, label in chosen
    ]


def warn_of_zeros(seasons: Sequence[Fishing], empty: Any) -> None:
    if empty.any():
        warn(
            _(
                "Periods with effort and no catch have no logarithm, and were not fitted: {periods}. "
                "To keep them, set fit to natural.",
                periods=listed(period_names(seasons, np.flatnonzero(empty))),
            )
        )


def warn_of_doubts(case: Case) -> None:
    view, fit = case.view, case.view.fit
    residuals = fit.residuals
    shares = next(view.steps(len(fit.used) - 1))[0]
    if np.isnan(view.limits(view.n0)[2]):
        warn(
            _(
                "The fall in catch rate is not significant, so the stock has no upper limit. Wait for more data."
            )
        )
    elif shares[0] > 0.8:
        warn(_("Less than a fifth of the stock has been caught, so the estimate rests on a small decline."))
    if shares[0] <= 0:
        warn(_("More has been caught than the estimated stock, so the model does not suit this season."))
    if len(residuals) < 6:
        warn(_("Only {count} periods were fitted: treat the result with care.", count=len(residuals)))
    alike = residuals[1:] @ residuals[:-1] / (residuals @ residuals)
    waves = bool(fit.r2 < 1 - 1e-6 and alike > 2 / math.sqrt(len(residuals)))
    if isinstance(view, PulseOutlook):
        _warn_of_pulse_fit(case, view, waves)
    elif jumps := _jumps(view.fit):
        warn(
            _(
                "The catch rate jumps at {periods}, as if recruits had arrived. If so, this estimate leaves too much "
                "to catch: set pulses to find.",
                periods=listed(period_names(case.seasons, jumps)),
            )
        )
    elif waves:
        warn(
            _(
                "The residuals run in waves, so the intervals are too narrow. Look for recruits arriving or "
                "a change in catchability, and skip the periods before the catch rate's peak."
            )
        )


def _jumps(fit: Depletion) -> tuple[int, ...]:
    """The pulses of a quick search, if they are five times as likely as none."""
    fishery = Fishery((fit.season,), fit.used & (fit.season.catch > 0), fit.half_step)
    if not 6 <= fishery.used.sum() <= MAX_SEARCHED:
        return ()
    regression = rivals.from_data(Model(fishery, (), (1.0, 1.0, fit.season.m)), rivals.possible(fishery))
    pulses = regression.best(())
    return pulses if regression.of(pulses) > regression.of(()) + math.log(5) else ()


def _warn_of_pulse_fit(case: Case, view: PulseOutlook, waves: bool) -> None:
    fit = view.fit
    if fit.unseen:
        warn(
            _(
                "The catch rate shows no recruits at {periods}, so no pulse was fitted there.",
                periods=listed(period_names(case.seasons, fit.unseen)),
            )
        )
    if waves:
        warn(
            _(
                "The residuals run in waves: catchability changes, or animals come and go. "
                "The intervals allow for part of that."
            )
        )
    size = np.abs(fit.solution.residuals)
    wild = np.flatnonzero(fit.used)[size > max(8 * np.median(size), 1.0)]
    if len(wild):
        warn(
            _(
                "The catch rate is far from the model at {periods}, which weighs on the fit. Check those rows.",
                periods=listed(period_names(case.seasons, wild)),
            )
        )
    for name, value in zip(SHAPES, fit.solution.shape, strict=True):
        if name in fit.model.estimated and fit.errors[name] > value / 3:
            warn(
                _(
                    "The data can hardly tell {name}: {value:.3g}, with a standard error of {error:.2g}. "
                    "Hold it at a likely value, then at another, and compare.",
                    name=SHAPE_NAMES[name],
                    value=value,
                    error=fit.errors[name],
                )
            )
