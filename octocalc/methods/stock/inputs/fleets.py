"""The fleets' shares of the catch, and the rules that bind them."""

import re
from dataclasses import dataclass, replace

import numpy as np

from octocalc.messages import Text, _, joined
from octocalc.methods.advice.inputs.rule_lists import RuleList, as_an_order, read_rules
from octocalc.methods.assessment.inputs.catch import read_fleet_catches
from octocalc.methods.assessment.inputs.scenarios import ALIASES, COLUMNS
from octocalc.methods.stock.model.fleets import Measure, catch_shares
from octocalc.numerics.equations import Array
from octocalc.tables.age_table import AgeTable
from octocalc.tables.fleets import FLEET_WORDS
from octocalc.tables.grid import Grid, show
from octocalc.tables.records import Records, read_records
from octocalc.tables.time.closures import read_closures
from octocalc.tables.words import key, spellings, unknown

_EVERY = {"", "all", "tous", "toutes", "all_fleets", "toutes_les_flottilles"}


@dataclass(frozen=True)
class Fleets:
    """Names, and shares of the catch as (fleets, periods, ages). A catch with no fleets is one with no name."""

    names: list[str]
    shares: Array
    like: AgeTable


@dataclass(frozen=True)
class Rule:
    name: str
    measures: list[Measure]


def read_fleets(catch: Grid) -> Fleets:
    tables, reported = read_fleet_catches(catch)
    catches = np.array([table.values for table in tables.values()])
    for t, count in enumerate(reported):  # the ages within a younger plus group are shared as it is
        catches[:, t, count:] = catches[:, t, count - 1 : count]
    return Fleets(list(tables), catch_shares(catches), next(iter(tables.values())))


def read_fleet_rules(
    grid: Grid, fleets: Fleets, like: AgeTable, weight: Array, sizes: Grid | None, unit: str | None
) -> list[Rule]:
    """A row a rule, which binds the fleets in its `fleet` cell, or else all. Rows with one `name` are one rule."""
    aliases = {**ALIASES, "fleet": FLEET_WORDS, "name": ("nom", "rule", "regle", "scenario")}
    records = read_records(grid, optional=(*COLUMNS, "fleet", "name"), aliases=aliases, empty=True)
    measures = [records.columns[name] for name in COLUMNS if name in records]
    ruled = [r for r in records.rows if any(records.grid.rows[r][c] is not None for c in measures)]
    column, idle = records.columns.get("fleet"), set(records.rows) - set(ruled)
    cleared = [
        [None if c == column or r in idle else cell for c, cell in enumerate(row)]
        for r, row in enumerate(records.grid.rows)
    ]
    if not ruled:
        return []
    records = replace(records, rows=ruled)
    listed = read_rules(replace(records.grid, rows=cleared), like, weight, sizes, (), unit)
    rules: dict[str | int, Rule] = {}
    for i, (name, words) in enumerate(
        zip(records.values("name"), _in_words(records, listed, like, unit or "g"), strict=True)
    ):
        binds, pair = _bound(records, i, fleets.names), listed.pair[i]
        measure = Measure(binds, listed.open_share[pair], listed.effort[pair], listed.firsts[listed.first[i]])
        label = show(name) or _named(
            words, [own for own, bound in zip(fleets.names, binds, strict=True) if bound], bool(binds.all())
        )
        rules.setdefault(key(label) if name is not None else i, Rule(label, [])).measures.append(measure)
    return list(rules.values())


def _in_words(records: Records, listed: RuleList, like: AgeTable, unit: str) -> list[Text]:
    """Each row as a manager would say it, with the first age that its minimum weight really leaves to be fished."""
    closures, limits = read_closures(records), records.measures("min_weight", "mass", unit, 0.0)
    said = []
    for i, (closed, limit) in enumerate(zip(closures, limits, strict=True)):
        months = ";".join(map(str, np.flatnonzero(closed) + 1))
        order = as_an_order(months, limit, unit, listed.effort[listed.pair[i]], ())
        first = listed.firsts[listed.first[i]]
        if (closed % 1).any() or first and not limit:  # an order cannot say these
            order = listed.words[i]
        elif limit:
            order = _("{rule} (fished from age {age})", rule=order, age=like.ages.labels()[first])
        said.append(order)
    return said


def _named(words: Text, fleets: list[str], every: bool) -> Text:
    return words if every else _("{fleets} only: {rule}", fleets=joined(fleets, ", "), rule=words)


def _bound(records: Records, i: int, names: list[str]) -> np.ndarray:
    text = show(records.values("fleet")[i])
    known = [spellings(name) | {key(name)} for name in names]
    parts = [text] if any(key(text) in own for own in known) else re.split(r"\s*[;,+]\s*", text)
    if key(text) in _EVERY:
        return np.ones(len(names), dtype=bool)
    for part in parts:
        if names == [""]:
            records.fail(
                i, "fleet", _("the catch has no fleets. Give it a fleet column, or clear this cell.")
            )
        if not any(key(part) in own for own in known):
            records.fail(i, "fleet", unknown(part, names))
    return np.array([any(key(part) in own for part in parts) for own in known])
