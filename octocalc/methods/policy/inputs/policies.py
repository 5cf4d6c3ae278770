"""The cohort model's other inputs: prices, the upwelling series, policies, and figures to compare with."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from octocalc.messages import InputError, _, warn
from octocalc.methods.assessment.inputs.scenarios import ALIASES as RULE_ALIASES
from octocalc.methods.policy.inputs.parameters import (
    PARAMETERS,
    Parameter,
    Values,
    biology_of,
    prior_of,
    read_parameters,
)
from octocalc.methods.policy.model.cohorts import QUANTITIES, Model, Policies, Spawners, Timing
from octocalc.methods.policy.model.upwelling import Posterior, update
from octocalc.numerics.equations import Array
from octocalc.registry.cache import cached
from octocalc.registry.groups import argument_group
from octocalc.tables.grid import MAX_ROWS, Cell, Grid, Table, show
from octocalc.tables.records import Records, read_records
from octocalc.tables.time.calendar import month_of
from octocalc.tables.time.closures import read_closures
from octocalc.tables.time.periods import ROLES
from octocalc.tables.vectors import read_numbers
from octocalc.tables.words import key, means

RULE = ("min_weight", "closed_months", "f")
ALIASES = {
    **RULE_ALIASES,
    "f": ("fishing_mortality",),
    "group": ("name", "label", "policy"),
    "ssb": ("spawners",),
}
INPUT_HELP = {
    "parameters": _(
        "Rows of name and value: growth, maturity, mortality and priors. The policy template lists them."
    ),
    "prices": _("A row a grade: min_weight in grams, price per kg, and optionally the grade's name."),
    "upwelling": _(
        "The monthly upwelling index: year, month and index, or a row a year and a column a month. Default: constant."
    ),
    "timing": _(
        "standard (default) takes the catch from the animals alive at the start of the month; published, from its survivors."
    ),
    "spawners": _("Count spawners as numbers (default, as published) or as biomass."),
}
_MAX_F = 100
_NOTES = {"note", "notes", "comment", "source"}


@dataclass(frozen=True)
class Inputs:
    """Checked inputs. `values` holds the parameters by name, and a price_GRADE for each grade, lightest first."""

    values: dict[str, float]
    known: dict[str, Parameter]
    grade_limits: Array
    upwelling: Posterior
    timing: Timing
    spawners: Spawners

    def model(self, changes: Values | None = None) -> Model:
        values = {**self.values, **(changes or {})}
        first, last = values["warm_first_month"], values["warm_last_month"]
        return Model(
            biology=biology_of(values),
            hatchlings=values["hatchlings"]
            * np.array([values[f"hatching_{k}"] for k in range(1, 13)], float),
            warm=(np.arange(1, 13) - first) % 12 <= (last - first) % 12,
            upwelling=self.upwelling,
            grade_limits=self.grade_limits,
            prices=np.array([value for name, value in values.items() if name not in PARAMETERS]),
            timing=self.timing,
            spawners=self.spawners,
        )


@dataclass(frozen=True)
class Listed:
    """Policies, with the closed months and the group of each as the user wrote them."""

    policies: Policies
    closed: list[Cell]
    groups: list[Cell] | None

    def rule(self, i: int) -> list:
        return [self.policies.min_weight[i], self.closed[i], self.policies.f[i]]

    def table(self, header: Sequence[str], rows: Table) -> Table:
        """A result: each policy's rule, its row, and its group last."""
        groups = (
            [[] for _row in range(len(rows) + 1)]
            if self.groups is None
            else [[g] for g in (_("group"), *self.groups)]
        )
        top = [_("min_weight"), _("closed_months"), _("f"), *header]
        lines = [top, *(self.rule(i) + row for i, row in enumerate(rows))]
        return [line + group for line, group in zip(lines, groups, strict=True)]


@argument_group(**INPUT_HELP)
@cached
def read_inputs(
    parameters: Grid,
    prices: Grid,
    upwelling: Grid | None = None,
    timing: Timing = "standard",
    spawners: Spawners = "numbers",
) -> Inputs:
    values = read_parameters(parameters)
    records = _records(prices, ["min_weight", "price"], ["grade"])
    limits, amounts = records.numbers("min_weight", low=0), records.numbers("price", low=0)
    known = dict(PARAMETERS)
    for i in np.argsort(limits, kind="stable"):
        if limits[i] in limits[:i]:
            records.fail(i, "min_weight", _("'{text}' is there twice. Keep one row.", text=show(limits[i])))
        name = _("price_{grade}", grade=records.texts("grade", "")[i] or show(limits[i]))
        if key(name) in map(key, known):
            records.fail(i, "grade", _("'{text}' is there twice. Keep one row.", text=name))
        known[str.__str__(name)] = Parameter(name, name, None, 0, np.inf)
        values[str.__str__(name)] = amounts[i]
    if not amounts.any():
        records.fail(0, "price", _("every price is zero. Give at least one grade a price."))
    if 0 < limits.max() < biology_of(values).start_weight.min():
        warn(_("Every animal is in the top price grade. The grades' weights are in grams."))
    posterior = update(prior_of(values), *read_upwelling(upwelling))
    return Inputs(values, known, np.sort(limits), posterior, timing, spawners)


def read_upwelling(grid: Grid | None) -> tuple[Array, Array]:
    """The months and values of a series: a row a month, or a row a year with a column a month. Gaps are allowed."""
    if grid is None or len(grid.rows) == 1 and [*map(month_of, grid.rows[0][1:13])] == [*range(1, 13)]:
        return np.zeros(0), np.zeros(0)
    view, cells = _months_across(grid) or _months_across(grid.T) or _months_down(grid)
    cells = [(month, r, c) for month, r, c in cells if view.rows[r][c] is not None]
    index = np.array([view.number(r, c) for _month, r, c in cells])
    for i in np.flatnonzero(index <= 0)[:1]:
        problem = _(
            "a lognormal index must be above zero. Give the index, not its anomaly; leave a gap blank."
        )
        view.fail(cells[i][1], cells[i][2], problem)
    months = np.array([month for month, _r, _c in cells], dtype=int)
    if len(index) < 12:
        grid.refuse(_("give at least 12 monthly values, or none."))
    if few := [str(k) for k in range(1, 13) if np.count_nonzero(months == k) < 3]:
        warn(
            _(
                "Upwelling has under 3 values for month {months}: recruitment there leans on the prior.",
                months=", ".join(few),
            )
        )
    logs = np.log(index)
    for i in np.flatnonzero(abs(logs - np.median(logs)) > np.log(50))[:1]:
        warn(
            _(
                "{cell}: this index is over 50 times above or below the usual one.",
                cell=view.where(*cells[i][1:]),
            )
        )
    return months, index


def _months_across(grid: Grid) -> tuple[Grid, list[tuple[int, int, int]]] | None:
    for h, header in enumerate(grid.rows[:60]):
        months = {c: month for c, cell in enumerate(header) if (month := month_of(cell))}
        if sorted(months.values()) == list(range(1, 13)) and min(months) > 0:
            at = min(months) - 1
            if means(header[at], "month") and any(means(row[at], "year") for row in grid.rows):
                return None  # a single year of the long form, on its side
            rows = [list(row) for row in grid.rows]
            rows[h][at] = "year"
            view = Grid(rows, grid.name, grid.origin, grid.decimal, grid.transposed)
            records, _years = read_records(view, ["year"]).in_time_order(gaps=True)
            return view, [(month, r, c) for r in records.rows for c, month in months.items()]
    return None


def _months_down(grid: Grid) -> tuple[Grid, list[tuple[int, int, int]]]:
    records = read_records(
        grid, optional=(*ROLES, "upwelling"), aliases={"upwelling": ("index", "indice", "cui")}
    )
    others = [
        c
        for c, head in records.headed.items()
        if c not in records.columns.values() and key(show(head)) not in _NOTES
    ]
    if "upwelling" not in records and len(others) != 1:
        grid.refuse(_("give the periods and one column of values, under a header row."))
    column = records.columns["upwelling"] if "upwelling" in records else others[0]
    if not any(role in records for role in ROLES):
        grid.refuse(_("there is no year column. Add one, headed 'year'."))
    records, periods = records.in_time_order(gaps=True)
    if periods.steps_per_year != 12:
        grid.refuse(_("the series must be monthly. Add a month column."))
    return records.grid, [(month, r, column) for month, r in zip(periods.step, records.rows, strict=True)]


def read_policies(grid: Grid, inputs: Inputs, f_values: Grid | None = None, own_f: bool = True) -> Listed:
    """A row a policy, repeated for each F in its `f` cell or else in `f_values`. Without `own_f`, F is NaN."""
    records = _records(grid, [], [*RULE, "group"])
    for c, head in records.headed.items():
        if c not in records.columns.values() and key(show(head)) not in _NOTES:
            warn(_("The scenario column '{name}' is only a label: it changes no result.", name=show(head)))
    common = None if f_values is None else read_numbers(f_values, 0, _MAX_F)
    rates = [
        _f_of(records, i, cell, common) if own_f else np.array([np.nan])
        for i, cell in enumerate(records.cells("f"))
    ]
    if sum(map(len, rates)) > MAX_ROWS:
        raise InputError(_("{name} has more than 1,000,000 rows, which is the limit.", name=grid.name))
    return _listed(
        records, inputs, np.arange(len(records)).repeat(list(map(len, rates))), np.concatenate(rates)
    )


def read_reference(grid: Grid, inputs: Inputs) -> Policies:
    records = _records(grid, ["f"], RULE[:2])
    if len(records) > 1:
        records.fail(1, "f", _("the reference is one policy. Keep one row."))
    reference = _listed(records, inputs, np.arange(1), records.numbers("f", low=0, high=_MAX_F)).policies
    if not reference.f[0] or reference.closed.all() and reference.closed.min() == 1:
        records.fail(
            0,
            "f" if not reference.f[0] else "closed_months",
            _("the reference must catch something. Give it an F above 0 and an open month."),
        )
    return reference


def read_figures(grid: Grid, inputs: Inputs | None = None) -> tuple[Listed, Array]:
    """Results or targets: policies, and their value, yield and ssb as (policies, 3), NaN where blank."""
    records = _records(grid, ["f"], [*RULE[:2], *QUANTITIES, "group"])
    figures = np.column_stack([records.numbers(name, np.nan, low=0) for name in QUANTITIES])
    if np.isnan(figures).all():
        grid.refuse(_("give at least one figure under value, yield or ssb."))
    return _listed(
        records, inputs, np.arange(len(records)), records.numbers("f", low=0, high=_MAX_F)
    ), figures


def _records(grid: Grid, required: list[str], optional: list[str] | tuple[str, ...]) -> Records:
    """Columns in grams. One whose header says kilograms would otherwise be read a thousand times too small."""
    records = read_records(grid, required, optional, ALIASES)
    at = records.columns.get("min_weight")
    if at is not None and re.search(r"_(kg|t|tonnes)$", key(show(records.headed[at]))):
        records.grid.fail(records.header_row, at, _("give these weights in grams."))
    return records


def _f_of(records: Records, i: int, cell: Cell, common: Array | None) -> Array:
    if cell is None:
        if common is None:
            problem = _("this policy has no F. Fill in a column headed f, or give f_values.")
            records.grid.fail(
                records.rows[i], records.columns.get("f", min(records.columns.values())), problem
            )
        return common
    if type(cell) is float and 0 <= cell <= _MAX_F:
        return np.array([cell])
    try:
        return read_numbers(Grid.of(cell, "f", decimal=records.grid.decimal), 0, _MAX_F)
    except InputError:
        problem = _(
            "'{text}' is not an F. Give a number from 0 to 100, or a list such as 0.1; 0.2.", text=show(cell)
        )
        records.fail(i, "f", problem)


def _listed(records: Records, inputs: Inputs | None, rows: np.ndarray, f: Array) -> Listed:
    limits = records.numbers("min_weight", 0.0, low=0)
    if inputs is not None:
        _check_limits(records, limits, inputs.values, inputs.grade_limits[0])
        if (f > 1.5).any():
            warn(_("An F of {value:g} a month is very high. Is it a yearly rate?", value=np.nanmax(f)))
    closed, groups = records.cells("closed_months"), records.cells("group")
    policies = Policies(limits[rows], read_closures(records)[rows], f)
    return Listed(
        policies, [closed[i] for i in rows], [groups[i] for i in rows] if "group" in records else None
    )


def _check_limits(
    records: Records, limits: Array, values: Mapping[str, float], lightest_grade: float
) -> None:
    biology = biology_of(values)
    for i in np.flatnonzero((limits > biology.max_weight) | (limits < lightest_grade))[:1]:
        at = records.rows[i], records.columns.get("min_weight", min(records.columns.values()))
        if limits[i] > biology.max_weight:
            records.grid.fail(
                *at,
                _("no animal grows past {value:g} g. Lower this minimum weight.", value=biology.max_weight),
            )
        problem = _(
            "animals under {value:g} g have no price. Add a lighter grade, or raise the minimum weight.",
            value=lightest_grade,
        )
        records.grid.fail(*at, problem)
    for i in np.flatnonzero((limits > 0) & (limits < biology.start_weight.min()))[:1]:
        warn(
            _(
                "A minimum weight of {value:g} is under the start weight. Weights are in grams.",
                value=limits[i],
            )
        )
