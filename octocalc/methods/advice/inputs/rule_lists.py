"""Lists of rules with their closure and effort kept apart, and the fleet's response to them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from octocalc.messages import Text, _, joined
from octocalc.methods.advice.model.rule_search import Response
from octocalc.methods.assessment.inputs import baseline
from octocalc.methods.assessment.inputs.scenarios import (
    ALIASES,
    COLUMNS,
    open_share,
    read_efforts,
    read_scenarios,
)
from octocalc.numerics.equations import Array
from octocalc.registry import argument_group
from octocalc.tables.age_table import AgeTable
from octocalc.tables.grid import Grid, Table, show
from octocalc.tables.named import read_named
from octocalc.tables.records import read_records
from octocalc.tables.time.closures import closed_share, read_closures
from octocalc.tables.words import means

RESPONSES = (_("displaced"), _("undersized_landed"), _("undersized_dead"))
SEARCH_RESULTS = (_("gain_percent"), _("worst_year_percent"), _("spr"))
RECOMMEND_RESULTS = (
    *(_("gain_percent"), _("low"), _("high"), _("p_loss"), _("worst_case")),
    *(_("spr"), _("spr_low"), _("spr_high"), _("break_even_dead")),
)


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


def read_rules(
    grid: Grid,
    like: AgeTable,
    weight: Array,
    sizes: Grid | None,
    in_force: Sequence[int] = (),
    weight_unit: str | None = None,
) -> RuleList:
    """A table of scenarios, or the best rules of a search, whose own results are set aside."""
    records = read_records(grid, optional=COLUMNS, aliases=ALIASES)
    results = SEARCH_RESULTS + RECOMMEND_RESULTS
    found = {c for c, head in records.headed.items() if any(means(head, name) for name in results)}
    rows = [[None if c in found else cell for c, cell in enumerate(row)] for row in records.grid.rows]
    scenarios = read_scenarios(replace(records.grid, rows=rows), like, weight, sizes, weight_unit)
    closed, effort = read_closures(records), read_efforts(records)
    pairs, pair = np.unique(np.column_stack([closed, effort]), axis=0, return_inverse=True)
    firsts, first = np.unique(scenarios.rules.by_age.argmax(axis=1), return_inverse=True)
    labels = like.ages.labels()
    words = [
        in_words(show(months) * bool(shut.any()), show(labels[age]) * bool(age), x, 0, in_force)
        for months, shut, age, x in zip(
            records.cells("closed_months"), closed, firsts[first], effort, strict=True
        )
    ]
    shares = open_share(pairs[:, :12], like.periods)
    return RuleList(
        shares, pairs[:, 12], firsts.tolist(), pair.ravel(), first, scenarios.header, scenarios.rows, words
    )


def in_words(
    months: str,
    first_age: str,
    effort: float,
    weight: float = 0,
    in_force: Sequence[int] = (),
    unit: str | None = None,
) -> Text:
    """A rule as a phrase. Blank texts mean no closure beyond the months `in_force`, and no size limit."""
    size = [joined([_("min. weight {weight:g}", weight=weight), *([unit] if unit else [])])] * bool(weight)
    size += [_("from age {age}", age=first_age)] * bool(first_age)
    closure = [_("keep {months} closed", months=month_names(in_force))] if in_force else []
    closure += [_("close months {months}", months=months)] * bool(months)
    parts = [*(closure or [_("no closure")]), *(size or [_("any size")])]
    return joined(parts + [_("effort x {value:g}", value=effort)] * int(effort != 1), ", ")


def month_names(months: Sequence[int]) -> Text:
    """In the order of the season, such as 'December and January'."""
    start = min((month for month in months if (month - 2) % 12 + 1 not in months), default=1)
    return baseline.in_words(sorted(months, key=lambda month: (month - start) % 12))


def as_an_order(
    months: str, min_weight: float | None, unit: str, effort: float, in_force: Sequence[int]
) -> Text:
    """A rule as a manager would say it: what changes from today, when the months `in_force` are closed already."""
    added = [month for month, share in enumerate(closed_share(months), 1) if share and month not in in_force]
    parts = [_("keep {months} closed", months=month_names(in_force))] if in_force else []
    if added:
        names = month_names(added)
        parts.append(
            _("also close {months}", months=names) if in_force else _("close {months}", months=names)
        )
    if min_weight:
        parts.append(_("land nothing under {weight:g} {unit}", weight=min_weight, unit=unit))
    if effort != 1:
        share = abs(effort - 1)
        parts.append(
            _("cut effort by {share:.0%}", share=share)
            if effort < 1
            else _("raise effort by {share:.0%}", share=share)
        )
    if len(parts) == bool(in_force):
        return _("No change: {kept}", kept=parts[0]) if parts else _("No change")
    return _sentence(joined(parts, "; "))


class _Sentence(Text):
    def say(self, lang: str) -> str:
        text = super().say(lang)
        return text[:1].upper() + text[1:]


def _sentence(text: Text) -> Text:
    """The text with a capital first letter, in every language."""
    result = _Sentence(text[:1].upper() + text[1:])
    result.template, result.values = text.template, text.values
    return result


@argument_group(
    response=_(
        "Shares, as names and values or as 'displaced=0.5; undersized_dead=0.2': closed effort that is displaced "
        "to open months, undersized_landed anyway, and undersized_dead but not landed. Default: 0."
    )
)
def _response(response: Grid | None = None) -> Response:
    return read_response(response)


def read_response(grid: Grid | None) -> Response:
    response = Response(**read_named(grid, RESPONSES, high=1))
    if grid and response.undersized_landed + response.undersized_dead > 1 + 1e-9:
        grid.refuse(
            _("undersized_landed and undersized_dead are shares of the same animals: their sum is at most 1.")
        )
    return response
