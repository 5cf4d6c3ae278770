"""The advice in a few sentences, each with its uncertainty."""

from typing import Any

import numpy as np

from octocalc.messages import Text, _, joined, note
from octocalc.methods.advice.inputs.draws import is_tuned
from octocalc.methods.advice.inputs.rule_lists import in_words, month_names
from octocalc.methods.assessment.inputs.baseline import closed_months
from octocalc.methods.assessment.inputs.case import WeightUnit, example
from octocalc.methods.assessment.inputs.catch import read_catch
from octocalc.methods.assessment.inputs.scenarios import ALIASES, COLUMNS
from octocalc.registry import call, worksheet_function
from octocalc.tables.grid import Grid, Table, show
from octocalc.tables.records import Records, read_records
from octocalc.tables.time.closures import read_closures
from octocalc.tables.words import means

ONE_VPA = _(
    "This best rule rests on one VPA. If the animals die after spawning, and M does not say so, its gain is "
    "overstated and may be a loss. OCTO_RECOMMEND weighs that risk."
)


def _example() -> dict[str, Any]:
    given = {**example("catch", "m", "weight"), "draws": 20}
    return {
        "kobe": call("KOBE", **given, **example("maturity")).cells,
        "scenario_risk": call("GAIN_RISK", **given, **example("scenarios")).cells,
    }


@worksheet_function(
    "OCTO_ADVICE",
    _("The advice in a few sentences: the stock's status, the best rule, its risk, and what it rests on."),
    example=_example,
    kobe=_("The result of OCTO_KOBE."),
    best_risk=_("The result of OCTO_GAIN_RISK for the best rules of OCTO_RULE_SEARCH."),
    scenario_risk=_("The result of OCTO_GAIN_RISK for your own scenarios."),
    tornado=_("The result of OCTO_TORNADO for the best rule's gain."),
    rho=_("The result of OCTO_MOHN_RHO for F."),
    forecast=_("The result of OCTO_FORECAST_INTERVALS, or of OCTO_FORECAST with every recruitment option."),
    f_last=_("The last period's F that the other functions were given."),
    fit=_("The result of OCTO_TUNED_FIT."),
    catch=_("The catch at age, to name a closure that is already in force."),
    recommendation=_("The result of OCTO_RECOMMEND with show=summary. It comes first."),
    weight_unit=_("The unit to write after a minimum weight: g, kg or t."),
)
def advice(
    kobe: Grid,
    best_risk: Grid | None = None,
    scenario_risk: Grid | None = None,
    tornado: Grid | None = None,
    rho: Grid | None = None,
    forecast: Grid | None = None,
    f_last: Grid | None = None,
    fit: Grid | None = None,
    *,
    catch: Grid | None = None,
    recommendation: Grid | None = None,
    weight_unit: WeightUnit | None = None,
) -> Table:
    rows: Table = [[_("topic"), _("finding")]]
    closed = closed_months(read_catch(catch)[0]) if catch else []
    if recommendation:
        found = read_records(recommendation, ["topic", "finding"], totals=True)
        rows += map(list, zip(found.texts("topic"), found.texts("finding"), strict=True))
    elif catch:
        rows.append([_("Baseline"), baseline_in_words(closed)])
    if best_risk and not recommendation:
        note(ONE_VPA)
    rows += _status(kobe)
    if best_risk:
        rule, risk = _best(best_risk, closed, weight_unit)
        rows += [[_("Best rule within the limits"), rule], [_("Its gain"), risk]]
    if tornado:
        rows.append([_("What matters most"), _most_telling(tornado)])
    if scenario_risk:
        rows.append([_("Best of your scenarios"), joined(_best(scenario_risk, closed, weight_unit), ". ")])
    if forecast:
        rows.append([_("Forecast"), _outlook(forecast)])
    if rho:
        rows.append([_("Retrospective"), _revision(rho)])
    return [*rows, [_("F in the last period"), _terminal(f_last, fit)]]


def chance(share: float) -> Text:
    """Random draws never prove that a thing is certain."""
    if not 0.01 <= share <= 0.99:
        return _("under 1%") if share < 0.01 else _("over 99%")
    return _("{share:.0%}", share=share + 1e-9)  # a half goes up, as in the cells beside it


def baseline_in_words(closed: list[int]) -> Text:
    """What gains are measured against, given the months that are closed in every year."""
    if not closed:
        return _("Gains are measured against the past years' fishing, in which no month is always closed.")
    return _(
        "Gains are measured against the past years' fishing, with {months} closed. Every rule keeps that closure.",
        months=month_names(closed),
    )


def _status(kobe: Grid) -> Table:
    ends = {name: [f"{name}_{end}" for end in ("ratio", "low", "high")] for name in ("ssb", "f")}
    records = read_records(kobe, ["year", *ends["ssb"], *ends["f"], "p_ssb_below", "p_f_above"])
    last = {name: records.numbers(name, np.inf)[-1] for name in records.columns}
    ssb, f = (
        _("{ratio:.2f} times its reference (interval {low:.2f} to {high:.2f}).", ratio=x, low=low, high=high)
        if np.isfinite(high)
        else _("{ratio:.2f} times its reference (no upper limit).", ratio=x)
        for x, low, high in ([last[column] for column in columns] for columns in ends.values())
    )
    below = _("Chance that it is too low: {chance}.", chance=chance(last["p_ssb_below"]))
    above = _("Chance that it is too high: {chance}.", chance=chance(last["p_f_above"]))
    return [
        [_("Spawning biomass, {year:.0f}", year=last["year"]), joined([ssb, below])],
        [_("Fishing mortality, {year:.0f}", year=last["year"]), joined([f, above])],
    ]


def _best(risk: Grid, closed: list[int], unit: str | None) -> tuple[Text, Text]:
    """The rule with the greatest pooled gain, and that gain with its risk."""
    columns = "gain_percent", "low", "high", "p_loss", "p_year_loses"
    records = read_records(risk, ["period", *columns], COLUMNS, ALIASES, totals=True)
    pooled = [means(cell, "all") for cell in records.cells("period")]
    if not any(pooled):
        risk.refuse(_("give the whole result of OCTO_GAIN_RISK."))
    at = int(np.where(pooled, records.numbers("gain_percent", -np.inf), -np.inf).round(9).argmax())
    gain, low, high, loss, yearly = (records.numbers(name, np.nan)[at] for name in columns)
    return _rule(records, at, closed, unit), _(
        "{gain:+.1f}% (interval {low:+.1f}% to {high:+.1f}%). Chance of a loss: {loss} over all the years, "
        "{yearly} in a given year.",
        gain=gain,
        low=low,
        high=high,
        loss=chance(loss),
        yearly=chance(yearly),
    )


def _rule(records: Records, at: int, closed: list[int], unit: str | None) -> Text:
    months, age = (show(records.cells(name)[at]) for name in ("closed_months", "first_age"))
    stated = records.unit("min_weight", "mass") if "min_weight" in records else None
    unit = stated.name if stated else unit
    weight = records.measures("min_weight", "mass", unit or "g", 0.0, unit or "g")[at]
    effort = records.numbers("f_multiplier", 1.0)[at]
    return in_words(months if read_closures(records)[at].any() else "", age, effort, weight, closed, unit)


def _most_telling(tornado: Grid) -> Text:
    records = read_records(tornado, ["assumption", "at_low_points", "at_high_points"], totals=True)
    low, high = sorted(records.numbers(name, 0.0)[0] for name in ("at_low_points", "at_high_points"))
    if not (low or high):
        return _("Nothing: every CV is 0, or the rule changes nothing.")
    return _(
        "{assumption}: over its interval alone, that gain moves by {low:+.1f} to {high:+.1f} points.",
        assumption=records.texts("assumption")[0],
        low=low,
        high=high,
    )


def _outlook(forecast: Grid) -> Text:
    records = read_records(
        forecast, ["year", "yield_t"], ["recruitment", "yield_low", "yield_high"], totals=True
    )
    if "yield_low" in records:
        return _(
            "Still to be caught in {year:.0f} at the recent F: {usual:.0f} t (interval {low:.0f} to {high:.0f} t).",
            year=records.numbers("year")[0],
            **{end: records.numbers(f"yield_{end}")[0] for end in ("low", "high")},
            usual=records.numbers("yield_t")[0],
        )
    options, tonnes = records.cells("recruitment"), records.numbers("yield_t")
    usual, low, high = (
        next((tonnes[i] for i, cell in enumerate(options) if means(cell, word)), None)
        for word in ("geometric_mean", "low", "high")
    )
    if usual is None or low is None or high is None:
        forecast.refuse(_("give the result of OCTO_FORECAST with every recruitment option."))
    return _(
        "Still to be caught in {year:.0f} at the recent F: {usual:.0f} t with typical recruitment, "
        "{low:.0f} t with low, {high:.0f} t with high.",
        year=records.numbers("year")[0],
        usual=usual,
        low=low,
        high=high,
    )


def _revision(rho: Grid) -> Text:
    records = read_records(rho, ["name", "value"])
    if not means(records.cells("name")[0], "rho") or len(records) < 3:
        rho.refuse(_("give the whole result of OCTO_MOHN_RHO."))
    value, _peels, *gaps = records.numbers("value")
    return _(
        "Mohn's rho for F is {rho:+.2f}. A last year's F has been from {low:+.0%} to {high:+.0%} off "
        "today's estimate for that year.",
        rho=value,
        low=min(gaps),
        high=max(gaps),
    )


def _terminal(f_last: Grid | None, fit: Grid | None) -> Text:
    if f_last is None or not is_tuned(f_last):
        return _("Assumed: no index of abundance enters this advice.")
    names = dict.fromkeys(read_records(fit, ["index"], totals=True).texts("index")) if fit else [_("index")]
    return _("Tuned to: {names}.", names=joined(names, ", "))
