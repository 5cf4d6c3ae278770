"""OCTO_POLICY's result, laid out as the paper's tables and said in words."""

from typing import Literal

import numpy as np

from octocalc.messages import _
from octocalc.methods.policy.data import mauritania
from octocalc.methods.policy.inputs.policies import Listed, read_figures
from octocalc.methods.policy.model.cohorts import QUANTITIES
from octocalc.numerics.equations import Array
from octocalc.registry import worksheet_function
from octocalc.tables.grid import Grid, Table, show
from octocalc.tables.records import read_records

_RESULTS = _("The result of OCTO_POLICY, with its header row.")
_RISK = (_("value_low"), _("value_high"), _("value_p_better"))


@worksheet_function(
    "OCTO_POLICY_TABLE",
    _("One measure from OCTO_POLICY's result, with a row a policy and a column for each F."),
    example=lambda: {"results": mauritania.printed(fitted=True)},
    results=_RESULTS,
    measure=_("value (default), yield or ssb."),
)
def policy_table(results: Grid, measure: Literal["value", "yield", "ssb"] = "value") -> Table:
    listed, figures = read_figures(results)
    rates = sorted(set(listed.policies.f.tolist()))
    if len(rates) > 200:
        results.refuse(_("there are over 200 values of F, which is too many for a table."))
    rows: dict[tuple, list] = {}
    for i, figure in enumerate(figures[:, QUANTITIES.index(measure)]):
        limit, closed, f = listed.rule(i)
        group = listed.groups[i] if listed.groups else None
        rows.setdefault((group, limit, closed), [None] * len(rates))[rates.index(f)] = figure
    header = [_("group"), _("min_weight"), _("closed_months"), *(_("F = {f:g}", f=f) for f in rates)]
    return [header, *([*policy, *row] for policy, row in rows.items())]


@worksheet_function(
    "OCTO_POLICY_HEADLINES",
    _("The best policies in words, and what a second run of the same policies changes."),
    example=lambda: {"results": mauritania.printed(fitted=True)},
    results=_RESULTS,
    beside=_("Another result for the same policies, such as with the other timing."),
)
def policy_headlines(results: Grid, beside: Grid | None = None) -> Table:
    listed, figures = read_figures(results)
    records = read_records(results, ["f"], _RISK)
    low, high, better = (records.numbers(name, np.nan) for name in _RISK)
    value, harvest, spawners = np.nan_to_num(figures, nan=-1).T
    best = int(value.argmax())
    rows: Table = [[_("topic"), _("finding")], [_("Highest value"), _said(listed, figures, best)]]
    if np.isfinite([low[best], high[best], better[best]]).all():
        sure = _(
            "Its value is {low:.2f} to {high:.2f} times the reference's (95% interval), and beats it in {p:.0f}% of draws.",
            low=low[best],
            high=high[best],
            p=100 * better[best],
        )
        rows.append([_("How sure"), sure])
    rows.append([_("Highest yield"), _said(listed, figures, int(harvest.argmax()))])
    safe = np.flatnonzero((harvest >= 1 - 1e-9) & (spawners >= 1 - 1e-9) & (value > 1 + 1e-9))
    finding: str = _("No policy listed gains value without losing yield or spawners.")
    if len(safe):
        finding = _said(listed, figures, int(safe[value[safe].argmax()]))
    rows.append([_("A gain with no loss"), finding])
    if beside is not None:
        rows.append([_("In the run beside it"), _changes(listed, figures, beside)])
    return rows


def _said(listed: Listed, figures: Array, i: int) -> str:
    limit, closed, f = listed.rule(i)
    value, harvest, spawners = (_("{x:+.0f}%", x=100 * (x - 1)) if x == x else "-" for x in figures[i])
    return _(
        "{limit:g} g, {closure}, F = {f:g}: value {value}, yield {harvest}, spawners {spawners}.",
        limit=limit,
        closure=_("months {months} closed", months=show(closed)) if closed else _("no closure"),
        f=f,
        value=value,
        harvest=harvest,
        spawners=spawners,
    )


def _changes(listed: Listed, figures: Array, beside: Grid) -> str:
    other, again = read_figures(beside)
    if [other.rule(i) for i in range(len(again))] != [listed.rule(i) for i in range(len(figures))]:
        beside.refuse(_("its policies are not those of the first result."))
    gaps = 100 * np.nan_to_num(abs(again - figures)).max(axis=0)
    return _(
        "Results move by up to {value:.0f} points of value, {harvest:.0f} of yield and {spawners:.0f} of spawners. "
        "The highest value: {best}",
        value=gaps[0],
        harvest=gaps[1],
        spawners=gaps[2],
        best=_said(other, again, int(np.nan_to_num(again[:, 0], nan=-1).argmax())),
    )
