"""Lists of rules with their closure and effort kept apart, and the fleet's response to them."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from octocalc.messages import Text, _, joined
from octocalc.methods.advice.model.rule_search import Response
from octocalc.methods.assessment.inputs.scenarios import (
    ALIASES,
    COLUMNS,
    open_share,
    read_efforts,
    read_scenarios,
)
from octocalc.numerics.equations import Array
from octocalc.tables.age_table import AgeTable
from octocalc.tables.grid import Grid, Table, show
from octocalc.tables.named import read_named
from octocalc.tables.records import read_records
from octocalc.tables.time.closures import read_closures
from octocalc.tables.words import means

RESPONSES = (_("displaced"), _("undersized_landed"), _("undersized_dead"))
SEARCH_RESULTS = (_("gain_percent"), _("worst_year_percent"), _("spr"))


@dataclass(frozen=True)
class RuleList:
    """The distinct pairs of closure and effort, the distinct first ages, and which of them each rule has."""

    open_share: Array  # (pairs, periods)
    effort: Array
    firsts: list[int]  # columns
    pair: NDArray[np.intp]  # (rules,)
    first: NDArray[np.intp]
    header: list  # the user's own columns
    rows: Table
    words: list[Text]

    def first_alone(self) -> "RuleList":
        pair, zero = self.pair[:1], np.zeros(1, dtype=np.intp)
        rule = self.open_share[pair], self.effort[pair], [self.firsts[self.first[0]]], zero, zero
        return RuleList(*rule, self.header, self.rows[:1], self.words[:1])


def read_rules(grid: Grid, like: AgeTable, weight: Array, sizes: Grid | None) -> RuleList:
    """A table of scenarios, or the best rules of a search, whose own results are set aside."""
    records = read_records(grid, optional=COLUMNS, aliases=ALIASES)
    found = {c for c, head in records.headed.items() if any(means(head, name) for name in SEARCH_RESULTS)}
    rows = [[None if c in found else cell for c, cell in enumerate(row)] for row in records.grid.rows]
    scenarios = read_scenarios(replace(records.grid, rows=rows), like, weight, sizes)
    closed, effort = read_closures(records), read_efforts(records)
    pairs, pair = np.unique(np.column_stack([closed, effort]), axis=0, return_inverse=True)
    firsts, first = np.unique(scenarios.rules.by_age.argmax(axis=1), return_inverse=True)
    labels = like.ages.labels()
    words = [
        in_words(show(months) * bool(shut.any()), show(labels[age]) * bool(age), x)
        for months, shut, age, x in zip(
            records.cells("closed_months"), closed, firsts[first], effort, strict=True
        )
    ]
    shares = open_share(pairs[:, :12], like.periods)
    return RuleList(
        shares, pairs[:, 12], firsts.tolist(), pair.ravel(), first, scenarios.header, scenarios.rows, words
    )


def in_words(months: str, first_age: str, effort: float, weight: float = 0) -> Text:
    """A rule as a phrase. Blank texts mean no closure and no size limit."""
    size = [_("min. weight {weight:g}", weight=weight)] * bool(weight)
    size += [_("from age {age}", age=first_age)] * bool(first_age)
    parts = [
        _("close months {months}", months=months) if months else _("no closure"),
        *(size or [_("any size")]),
    ]
    return joined(parts + [_("effort x {value:g}", value=effort)] * int(effort != 1), ", ")


def read_response(grid: Grid | None) -> Response:
    response = Response(**read_named(grid, RESPONSES, high=1))
    if grid and response.undersized_landed + response.undersized_dead > 1 + 1e-9:
        grid.refuse(
            _("undersized_landed and undersized_dead are shares of the same animals: their sum is at most 1.")
        )
    return response
