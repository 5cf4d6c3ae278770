"""The whole advice on one page, in plain words."""

from typing import Any, Literal

import numpy as np

from octocalc.messages import Text, _, joined
from octocalc.methods.advice.functions.summary import chance
from octocalc.methods.advice.inputs.draws import is_tuned
from octocalc.methods.assessment.functions.per_recruit import read_spr
from octocalc.methods.assessment.inputs.case import example
from octocalc.registry import call, worksheet_function
from octocalc.tables.grid import Grid, Table, show
from octocalc.tables.records import Records, read_records

LIKELY = 0.75  # the chance from which a verdict is given; between this and its complement, it is uncertain
_ROWS = 8  # of OCTO_RECOMMEND's summary


def _example() -> dict[str, Any]:
    given = {**example("catch", "m", "weight", "maturity"), "draws": 20, "hypotheses": "none"}
    search = {**given, "max_months": 1, "efforts": 1, "plus_group": "none"}
    return {
        "recommendation": call("RECOMMEND", **search, show="summary").cells,
        "kobe": call("KOBE", **given).cells,
        "fleets": call("GAIN_BY_FLEET", **given, scenarios=call("RECOMMEND", **search).cells, count=1).cells,
    }


@worksheet_function(
    "OCTO_SUMMARY",
    _(
        "The advice in plain words: the rule, its gain, who gains and loses, the status, and what it rests on."
    ),
    example=_example,
    recommendation=_("The result of OCTO_RECOMMEND with show=summary."),
    kobe=_("The result of OCTO_KOBE."),
    fleets=_("The result of OCTO_GAIN_BY_FLEET for the recommended rule alone."),
    source=_("A sentence on where the data come from."),
    changes=_("Sentences on what has changed since the last advice."),
    reference=_("As for {function}.", function="OCTO_KOBE"),
    spr=_("As for {function}.", function="OCTO_KOBE"),
    f_last=_("The last period's F that the other functions were given."),
    fit=_("The result of OCTO_TUNED_FIT."),
)
def summary(
    recommendation: Grid,
    kobe: Grid,
    fleets: Grid,
    source: str = "",
    changes: str = "",
    reference: Literal["f_spr", "f_max", "f_01"] = "f_spr",
    spr: float = 0.25,
    f_last: Grid | None = None,
    fit: Grid | None = None,
) -> Table:
    found = read_records(recommendation, ["topic", "finding"], totals=True)
    if len(found) != _ROWS:
        recommendation.refuse(_("give the whole result of OCTO_RECOMMEND with show=summary."))
    rule, gain, worst, small, f, spawning, baseline, basis = map(
        list, zip(found.texts("topic"), found.texts("finding"), strict=True)
    )
    terminal = _("The last period's F is assumed: no index of abundance enters this advice.")
    if f_last and is_tuned(f_last):
        indices = (
            dict.fromkeys(read_records(fit, ["index"], totals=True).texts("index")) if fit else [_("index")]
        )
        terminal = _("The last period's F is tuned to: {names}.", names=joined(indices, ", "))
    references = {
        "f_spr": _("the F that leaves {spr:.0%} of the unfished spawners", spr=read_spr(spr)),
        "f_max": _("Fmax"),
        "f_01": _("F0.1"),
    }
    return [
        [_("topic"), _("finding")],
        *(rule, gain, [_("Who gains and loses"), _by_fleet(fleets)], worst, small),
        [_("Status"), _status(kobe, references[reference])],
        [_("Spawning potential, all years"), spawning[1]],
        [_("Fishing mortality, all years"), f[1]],
        baseline,
        [_("Data"), source],
        [basis[0], joined([basis[1], terminal])],
        [_("Since last year"), changes],
    ]


def _status(kobe: Grid, reference: str) -> Text:
    ends = [f"{name}_{end}" for name in ("f", "ssb") for end in ("ratio", "low", "high")]
    records = read_records(kobe, ["year", *ends, "p_ssb_below", "p_f_above"])
    last = {name: records.numbers(name, np.inf)[-1] for name in records.columns if name != "year"}

    def ratio(name: str) -> Text:
        x, low, high = (last[f"{name}_{end}"] for end in ("ratio", "low", "high"))
        if np.isinf(high):
            return _("{x:.2f} times (no upper limit)", x=x)
        return _("{x:.2f} times ({low:.2f} to {high:.2f})", x=x, low=low, high=high)

    heavy, few = last["p_f_above"], last["p_ssb_below"]
    fishing = (
        _("Fishing is probably not too heavy (chance that it is: {chance}).", chance=chance(heavy)),
        _("Fishing may be too heavy (chance: {chance}).", chance=chance(heavy)),
        _("Fishing is probably too heavy (chance: {chance}).", chance=chance(heavy)),
    )[_grade(heavy)]
    spawners = (
        _("Spawners are probably not too few (chance that they are: {chance}).", chance=chance(few)),
        _("Spawners may be too few (chance: {chance}).", chance=chance(few)),
        _("Spawners are probably too few (chance: {chance}).", chance=chance(few)),
    )[_grade(few)]
    figures = _(
        "In {year}, F was {f} the reference, which is {reference}. Spawners were {ssb} what that F would leave.",
        year=show(records.cells("year")[-1]),
        f=ratio("f"),
        ssb=ratio("ssb"),
        reference=reference,
    )
    return joined([fishing, spawners, figures])


def _grade(p: float) -> int:
    return int(p > 1 - LIKELY) + int(p >= LIKELY)


def _by_fleet(fleets: Grid) -> Text:
    names = (
        "yield_t",
        "yield_change_t",
        "yield_gain_percent",
        "yield_low",
        "yield_high",
        "value_gain_percent",
    )
    records = read_records(fleets, ["fleet", *names], totals=True)
    if not np.abs(records.numbers("yield_gain_percent", 0.0)).max(initial=0) > 1e-6:
        return _("Nothing changes for any fleet.")
    named = [*records.texts("fleet")[:-1], _("All fleets")]
    parts = [_fleet(records, i, name) for i, name in enumerate(named)]
    if len(parts) == 1:
        parts.append(_("Give the catch a fleet column to see each fleet's part."))
    return joined(parts, "\n")


def _fleet(records: Records, i: int, name: str) -> Text:
    row = {column: records.numbers(column, np.nan)[i] for column in records.columns if column != "fleet"}
    if np.isnan(row["yield_gain_percent"]):
        return _("{cell}: {problem}", cell=name, problem=_("no catch."))
    parts = [_("{gain:+.1f}% in weight", gain=row["yield_gain_percent"])]
    if not np.isnan(row["yield_low"]):
        parts.append(_(" ({low:+.1f}% to {high:+.1f}%)", low=row["yield_low"], high=row["yield_high"]))
    parts.append(_(", or {tonnes:+.0f} t a year", tonnes=row["yield_change_t"]))
    if not np.isnan(row["value_gain_percent"]):
        parts.append(_(", and {gain:+.1f}% in value", gain=row["value_gain_percent"]))
    return _("{cell}: {problem}", cell=name, problem=joined([*parts, "."], ""))
