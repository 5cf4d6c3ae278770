"""Catch and effort, a row a day, week or month, for one season or several."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from octocalc.messages import InputError, _, note, warn
from octocalc.methods.depletion.inputs.clock import CLOCK_ALIASES, CLOCKS, Clock, in_order
from octocalc.numerics.equations import Array
from octocalc.tables.grid import Grid
from octocalc.tables.levels import level_of, same_level
from octocalc.tables.records import Records, read_records, refuse_catch_without_effort, warn_of_rivals
from octocalc.tables.time.years import names_fishing_year

_EFFORT = ("effort_days", "effort_hours", "effort_jours", "days", "jours", "hours", "heures")
_ALIASES = {
    "catch": ("landings", "catch_millions", "catch_n", "removals"),
    "effort": (*_EFFORT, "vessel_days", "trips", "sorties", "effort_boats", "boats"),
    "total_catch": ("catch_total", "capture_totale", "all_fleets", "toutes_flottilles"),
    "cpue": ("pue", "catch_rate"),
    "weight": ("mean_weight", "poids_moyen"),
    "season": ("saison", "campagne", "temporada"),
    **CLOCK_ALIASES,
}


@dataclass(frozen=True)
class Fishing:
    """A season's records in time order, and what they hold. Catches are in numbers if they were converted.

    `others` is the catch of the fleets whose effort is not known.
    """

    records: Records
    clock: Clock
    catch: Array
    effort: Array
    others: Array | float = 0.0
    name: Any = ""


def read_fishing(grid: Grid, to_numbers: bool) -> Fishing:
    """The last season of the table."""
    return read_seasons(grid, to_numbers, {})[-1]


def read_seasons(grid: Grid, to_numbers: bool, named: Mapping[str, str]) -> list[Fishing]:
    """In time order. With `to_numbers`, the catch is a weight, and is divided by each period's mean weight.

    `named` gives the headers that the user has chosen for some columns.
    """
    optional = ["effort", "total_catch", "cpue", "season", *CLOCKS, "weight"]
    records = read_records(grid, ["catch"], optional, _ALIASES, named=named)
    if "effort" not in records and "cpue" not in records:
        grid.refuse(_("no column is headed {names}. Include the header row in the range.", names="effort"))
    warn_of_rivals(records, {name: _ALIASES[name] for name in ("catch", "effort") if not named.get(name)})
    needed = ("catch", "cpue" if records.has_values("cpue") else "effort")
    records = replace(
        records, columns={n: c for n, c in records.columns.items() if n in needed or records.has_values(n)}
    )
    if to_numbers and "weight" not in records:
        grid.refuse(
            _("it needs a column headed mean_weight, with values in it. Add one, or set to_numbers to no.")
        )
    counted = records.unit("catch", "count") and not records.unit("catch", "mass")
    if to_numbers and counted:
        grid.refuse(_("the catch is in numbers already. Set to_numbers to no."))
    if "weight" in records and not (to_numbers or counted):
        warn(
            _(
                "The mean weights are not used. If the catch is a weight, set to_numbers to yes: growth hides depletion."
            )
        )
    seasons = [_fishing(*in_order(own), to_numbers, name) for name, own in _by_season(records)]
    if skipped := sum(int(each.clock.time[-1]) + 1 - len(each.catch) for each in seasons):
        warn(
            _(
                "Periods with no row, taken as not fished: {count}. If they were fished, add them.",
                count=skipped,
            )
        )
    if others := sum(np.sum(each.others) for each in seasons):
        share = others / (others + sum(each.catch.sum() for each in seasons))
        note(
            _(
                "The catch rate leaves out {share:.0%} of the catch, which is still taken from the stock.",
                share=share,
            )
        )
    if len({each.clock.days for each in seasons}) > 1:
        grid.refuse(_("the seasons have periods of different lengths. Give them all by day, week or month."))
    if seasons[0].clock.dated:
        return sorted(seasons, key=lambda each: each.clock.label(0))
    numbered = all(str(each.name)[:1].isdigit() for each in seasons)
    return sorted(seasons, key=lambda each: str(each.name).zfill(20)) if numbered else seasons


def _by_season(records: Records) -> list[tuple[Any, Records]]:
    """Seasons that follow on with no break are one series, whose survivors carry over."""
    if "year" in records and names_fishing_year(records.headed[records.columns["year"]]):
        records = replace(records, columns={"season": records.columns["year"], **records.columns})
    if "season" not in records:
        return [("", records)]
    found: dict[Any, tuple[Any, list[int]]] = {}
    label = None
    for row, text in zip(records.rows, records.texts("season", ""), strict=True):
        label = level_of(text) if text or label is None else label
        found.setdefault(same_level(label), (label, []))[1].append(row)
    if len(found) == 1 or _is_unbroken(records):
        return [("", records)]
    return [(label, replace(records, rows=rows)) for label, rows in found.values()]


def _is_unbroken(records: Records) -> bool:
    try:
        return any(name in records for name in CLOCKS) and in_order(records)[1].time[-1] == len(records) - 1
    except InputError:
        return False


def _fishing(records: Records, clock: Clock, to_numbers: bool, name: Any) -> Fishing:
    catch = records.numbers("catch", low=0)
    if not catch.any():
        records.grid.refuse(_("every catch is zero."))
    total, rate = _total_catch(records, catch), records.numbers("cpue", 0, low=0)
    if "effort" in records:
        effort = records.numbers("effort", low=0)
        refuse_catch_without_effort(records, catch, effort)
        ratios = (rate * effort / catch)[(rate > 0) & (catch > 0)]
        if len(ratios) and ratios.max() > 1.1 * ratios.min():
            warn(
                _(
                    "The column cpue is not catch over effort, and is not used. To use it, leave out the effort."
                )
            )
    else:
        catch = catch * (rate > 0)
        effort = catch / np.where(rate > 0, rate, 1)
    if to_numbers:
        weight = _like_the_catch(records, "weight", 0)
        for i in np.flatnonzero((weight == 0) & (total > 0))[:1]:
            records.fail(i, "weight", _("there is a catch but no mean weight. Enter it."))
        catch, total = (values / np.where(weight > 0, weight, 1) for values in (catch, total))
        if total.mean() < 100:
            warn(
                _(
                    "That makes {count:.3g} animals caught in all. Give the catch and the mean weight in the same unit.",
                    count=total.sum(),
                )
            )
    return Fishing(records, clock, catch, effort, total - catch, name)


def _like_the_catch(records: Records, name: str, blank: float | None = None) -> Array:
    """A column in the unit of the catch, where both state theirs."""
    values = records.numbers(name, blank, low=0)
    for kind in ("mass", "count"):
        if (own := records.unit(name, kind)) and (wanted := records.unit("catch", kind)):
            return values * own.size / wanted.size
    return values


def _total_catch(records: Records, catch: Array) -> Array:
    """Every fleet's catch. A column that is the running sum of the catch is not that."""
    if "total_catch" not in records:
        return catch
    total = _like_the_catch(records, "total_catch")
    if np.allclose(total, catch.cumsum(), rtol=0.01):
        return catch
    for i in np.flatnonzero(total < catch * 0.999)[:1]:
        problem = _("the catch of all fleets is less than this fleet's. Give both in the same unit.")
        records.fail(i, "total_catch", problem)
    return np.maximum(total, catch)
