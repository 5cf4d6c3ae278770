"""OCTO_POLICY's result, laid out as the paper's tables and said in words."""

from typing import Literal

import numpy as np

from octocalc.messages import _, joined
from octocalc.methods.policy.data import mauritania
from octocalc.methods.policy.inputs.parameters import ASSUMED, CALIBRATED
from octocalc.methods.policy.inputs.policies import ALIASES, RULE, Listed, read_figures
from octocalc.methods.policy.model.cohorts import QUANTITIES
from octocalc.numerics.equations import Array
from octocalc.registry import worksheet_function
from octocalc.tables.grid import Cell, Grid, Table, show
from octocalc.tables.records import read_records
from octocalc.tables.words import means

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
    parameters=_("The model's parameters. With their source column, the findings say what they rest on."),
    prices=_("The model's prices, likewise."),
)
def policy_headlines(
    results: Grid, beside: Grid | None = None, *, parameters: Grid | None = None, prices: Grid | None = None
) -> Table:
    listed, figures = read_figures(results)
    records = read_records(results, ["f"], _RISK)
    low, high, better = (records.numbers(name, np.nan) for name in _RISK)
    value, harvest, spawners = np.nan_to_num(figures, nan=-1).T
    best = int(value.argmax())
    rows: Table = [[_("topic"), _("finding")], [_("Highest value"), _said(listed, figures, best)]]
    if np.isfinite([low[best], high[best], better[best]]).all():
        sure = _(
            "If the model and its inputs are right, its value is {low:.2f} to {high:.2f} times the reference's "
            "(95% interval), and beats it in {share} of the draws. The draws do not test the inputs themselves.",
            low=low[best],
            high=high[best],
            share=_share(better[best]),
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
    if parameters or prices:
        rows.append([_("Rests on"), _basis([grid for grid in (parameters, prices) if grid])])
    return rows


def _share(share: float) -> str:
    """Random draws never prove that a thing is certain."""
    if not 0.01 <= share <= 0.99:
        return _("under 1%") if share < 0.01 else _("over 99%")
    return _("{share:.0%}", share=share)


def _basis(tables: list[Grid]) -> str:
    cells = [cell for table in tables for row in table.rows[1:] for cell in row]
    calibrated, assumed = (sum(means(cell, word) for cell in cells) for word in (CALIBRATED, ASSUMED))
    doubt = _(
        "Inputs that were not measured: {calibrated} calibrated to meet other figures, and {assumed} assumed.",
        calibrated=calibrated,
        assumed=assumed,
    )
    model = _("Recruitment does not depend on spawners here, so a loss of spawners costs no yield.")
    return joined([doubt, model] if calibrated or assumed else [model])


@worksheet_function(
    "OCTO_POLICY_NAMES",
    _("Each policy's minimum weight and closure in words, such as for a chart's legend."),
    example=lambda: {"policies": mauritania.figure_7()},
    policies=_("A row a policy: min_weight in grams, and closed_months."),
    count=_("The least number of rows. Blank ones are added."),
)
def policy_names(policies: Grid, count: int = 1) -> Table:
    records = read_records(policies, optional=RULE[:2], aliases=ALIASES)
    names = map(_rule, records.numbers("min_weight", 0.0, low=0), records.cells("closed_months"))
    return [[_("policy")], *([name] for name in names), *[[None]] * (min(count, 1000) - len(records))]


def _rule(limit: float, closed: Cell) -> str:
    closure = _("months {months} closed", months=show(closed)) if closed else _("no closure")
    return joined([_("{limit:g} g", limit=limit), closure], ", ")


def _said(listed: Listed, figures: Array, i: int) -> str:
    limit, closed, f = listed.rule(i)
    value, harvest, spawners = (_("{x:+.0f}%", x=100 * (x - 1)) if x == x else "-" for x in figures[i])
    return _(
        "{rule}, F = {f:g}: value {value}, yield {harvest}, spawners {spawners}.",
        rule=_rule(limit, closed),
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
