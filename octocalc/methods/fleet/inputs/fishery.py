"""The fleet model's inputs: species, vessels, prices, seasons and the starting stock."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from octocalc.messages import _, joined, warn
from octocalc.methods.fleet.inputs.columns import (
    all_or_none,
    is_remark,
    of_version,
    position,
    positions,
    positive,
    quantities,
    read_table,
    unique_names,
)
from octocalc.methods.fleet.model.fishery import Fishery
from octocalc.tables.age_table import out_of_range
from octocalc.tables.grid import Grid, show
from octocalc.tables.records import Records, read_records
from octocalc.tables.time.calendar import month_of
from octocalc.tables.words import unknown

MAX_NAMES, MAX_MONTHS, MAX_DAYS = 100, 200, 31
_SPECIES = "species l_inf k t0 a b recruit_age months_fished m catchability max_recruits".split()  # noqa: SIM905
SIZES = (_("min_weight"), _("min_length"))


def read_fishery(
    stocks: Records,
    which: tuple[list[str], int],
    fleet: Grid,
    prices: Grid | None,
    seasons: Grid | None,
    initial: Grid | None,
    instantaneous: bool,
) -> Fishery:
    """One version of the fishery. `which` is the versions' names, and the position of the one to read."""
    stocks = of_version(stocks, *which)
    optional = ["fishing_power", "cost_per_day", "fixed_cost", "version"]
    boats = of_version(read_table(fleet, ["vessel_class", "vessels", "days"], optional), *which)
    for records in (stocks, boats):
        at_most(records, MAX_NAMES)
    fishery = _bare_fishery(stocks, boats, instantaneous)
    if prices:
        records = read_table(prices, ["species"], ["min_weight", "price", "version"], strict=True)
        fishery = _with_prices(fishery, of_version(records, *which))
    if seasons:
        fishery = _with_seasons(fishery, of_version(_season_records(seasons), *which))
    if initial:
        records = read_table(initial, ["species", "age", "number"], ["version"])
        fishery = _with_stock(fishery, of_version(records, *which))
    _check(fishery, stocks)
    return fishery


def read_species(grid: Grid) -> tuple[Records, list[str]]:
    """The rows of every version, and the versions' names."""
    stocks = read_table(grid, _SPECIES, [*SIZES, "version"])
    return stocks, [name for name in dict.fromkeys(stocks.texts("version", "")) if name]


def at_most(records: Records, limit: int) -> None:
    if len(records) > limit:
        records.grid.refuse(_("it has more than {limit} rows, which is the limit.", limit=limit))


def _bare_fishery(stocks: Records, boats: Records, instantaneous: bool) -> Fishery:
    species, classes = unique_names(stocks, "species"), unique_names(boats, "vessel_class")
    for i, name in enumerate(classes):
        if position(name, species) is not None:
            boats.fail(i, "vessel_class", _("'{name}' is also a species. Rename one of them.", name=name))
    months = quantities(stocks, "months_fished", low=1, high=MAX_MONTHS)
    for i in np.flatnonzero(months % 1)[:1]:
        stocks.fail(i, "months_fished", _("{value:g} is not a whole number.", value=months[i]))
    costs = [all_or_none(boats, name, np.nan) for name in ("cost_per_day", "fixed_cost")]
    if np.isnan(costs[0][0]) != np.isnan(costs[1][0]):
        boats.grid.refuse(_("give both cost_per_day and fixed_cost, or neither. A cost may be 0."))
    return Fishery(
        species=species,
        l_inf=positive(stocks, "l_inf"),
        k=positive(stocks, "k"),
        t0=quantities(stocks, "t0", low=-np.inf),
        a=positive(stocks, "a"),
        b=positive(stocks, "b", high=5),
        recruit_age=quantities(stocks, "recruit_age"),
        months_fished=months.astype(int),
        m=quantities(stocks, "m", high=np.inf if instantaneous else 12),
        catchability=quantities(stocks, "catchability", high=1),
        max_recruits=quantities(stocks, "max_recruits"),
        min_weight=quantities(stocks, "min_weight", 0.0),
        min_length=quantities(stocks, "min_length", 0.0),
        recruit_season=np.ones((12, len(species))),
        initial_stock=None,
        size_classes=np.zeros((len(species), 1)),
        price=np.full((len(species), 1), np.nan),
        classes=classes,
        vessels=quantities(boats, "vessels"),
        days=quantities(boats, "days", high=MAX_DAYS),
        fishing_power=all_or_none(boats, "fishing_power", 1.0),
        cost_per_day=costs[0],
        fixed_cost=costs[1],
        day_season=np.ones((12, len(classes))),
        instantaneous=instantaneous,
    )


def _rows_by_species(fishery: Fishery, records: Records) -> list[list[int]]:
    owner = positions(records, "species", fishery.species, required=True)
    rows = [[i for i, s in enumerate(owner) if s == one] for one in range(len(fishery.species))]
    for name, own in zip(fishery.species, rows, strict=True):
        if not own:
            records.grid.refuse(_("it has no row for {name}. Add one, with 0 if need be.", name=name))
    return rows


def _with_prices(fishery: Fishery, records: Records) -> Fishery:
    limits, prices = all_or_none(records, "min_weight", 0.0), all_or_none(records, "price", np.nan)
    rows = _rows_by_species(fishery, records)
    shape = len(rows), max(map(len, rows))
    classes, price = np.full(shape, np.inf), np.full(shape, np.nan)
    column = "min_weight" if "min_weight" in records else "species"
    for s, own in enumerate(rows):
        own.sort(key=lambda i: limits[i])
        if limits[own[0]] > 0:
            records.fail(own[0], column, _("a species' smallest size class must start at 0. Add that class."))
        for i in np.flatnonzero(np.diff(limits[own]) == 0)[:1]:
            records.fail(own[i + 1], column, _("this size class is there twice. Keep one row."))
        if len(own) > 1:
            _doubt_weight(records, own[-1], limits[own[-1]], fishery.weight[s, 0])
        classes[s, : len(own)], price[s, : len(own)] = limits[own], prices[own]
    return replace(fishery, size_classes=classes, price=price)


def _doubt_weight(records: Records, i: int, grams: float, at_recruitment: float) -> None:
    if 0 < grams < at_recruitment / 5:
        warn(
            _(
                "{cell}: {value:g} g is far below the weight at recruitment, so it changes nothing. Weights are in grams.",
                cell=records.grid.where(records.rows[i], records.columns["min_weight"]),
                value=grams,
            )
        )


def doubt_sizes(records: Records, i: int, fishery: Fishery, s: int, grams: float, cm: float) -> None:
    """Warn of a row's minimum sizes for a species, if they look to be in another unit."""
    _doubt_weight(records, i, grams, fishery.weight[s, 0])
    oldest = s, fishery.months_fished[s] - 1
    for name, limit, largest in zip(SIZES, (grams, cm), (fishery.weight, fishery.length), strict=True):
        if limit > largest[oldest]:
            warn(
                _(
                    "{cell}: no {name} reaches this size, so none is caught. Weights are in g, and lengths in cm.",
                    cell=records.grid.where(records.rows[i], records.columns[name]),
                    name=fishery.species[s],
                )
            )


def _season_records(grid: Grid) -> Records:
    records = read_records(grid, ["month"], ["version"])
    across = sum(month_of(head) is not None for head in records.headed.values()) >= 12
    if across and not all(map(month_of, records.cells("month"))):
        return read_records(records.grid.T, ["month"], ["version"])
    return records


def _with_seasons(fishery: Fishery, records: Records) -> Fishery:
    grid, row_of = records.grid, {}
    for i, cell in enumerate(records.cells("month")):
        if (month := getattr(cell, "month", None) or month_of(cell)) is None:
            records.fail(i, "month", _("'{text}' is not a month. Enter 1 to 12, or a name.", text=show(cell)))
        if month in row_of:
            records.fail(i, "month", _("'{name}' is there twice. Keep one row.", name=show(cell)))
        row_of[month] = records.rows[i]
    for month in sorted(set(range(1, 13)) - set(row_of))[:1]:
        grid.refuse(_("month {month} is missing. Give all twelve.", month=month))
    rows, names = [row_of[month] for month in range(1, 13)], (*fishery.species, *fishery.classes)
    factors, seen, count = np.ones((12, len(names))), set(), len(fishery.species)
    for c, head in enumerate(grid.rows[records.header_row]):
        if c in records.columns.values() or is_remark(head) or all(grid.rows[r][c] is None for r in rows):
            continue
        if head is None:
            grid.fail(records.header_row, c, _("head this column with a species or a vessel class."))
        if (at := position(show(head), names)) is None:
            grid.fail(records.header_row, c, unknown(show(head), names))
        if at in seen:
            grid.fail(records.header_row, c, _("the column '{name}' is there twice. Keep one.", name=head))
        seen.add(at)
        factors[:, at] = values = grid.block(rows, [c])[:, 0]
        for i in np.flatnonzero((values < 0) | (values > (1 if at < count else np.inf)))[:1]:
            grid.fail(rows[i], c, out_of_range(values[i], 0, 1))
        if at >= count and (days := values * fishery.days[at - count]).max() > MAX_DAYS:
            grid.fail(rows[days.argmax()], c, too_many_days(days.max()))
    for kind in (set(range(count)), set(range(count, len(names)))):
        if kind & seen and kind - seen:
            warn(
                _(
                    "{cell}: {names} has no factors, so all its months are alike. If that is meant, give it a column of 1.",
                    cell=grid.where(records.header_row, records.columns["month"]),
                    names=joined([names[at] for at in sorted(kind - seen)], ", "),
                )
            )
    return replace(fishery, recruit_season=factors[:, :count], day_season=factors[:, count:])


def too_many_days(days: float) -> str:
    return _("this factor gives a vessel {days:.1f} days at sea in a month. Lower it.", days=days)


def _with_stock(fishery: Fishery, records: Records) -> Fishery:
    ages, numbers = quantities(records, "age"), quantities(records, "number")
    stock, seen = np.zeros(fishery.age.shape), set()
    for s, own in enumerate(_rows_by_species(fishery, records)):
        held = fishery.age[s, fishery.present[s]]
        for i in own:
            if np.abs(held - ages[i]).min() > 0.01:
                problem = _(
                    "{name} is in the fishery from {first:g} to {last:g} months old, in steps of one. Enter such an age.",
                    name=fishery.species[s],
                    first=held[0],
                    last=held[-1],
                )
                records.fail(i, "age", problem)
            if (cell := (s, np.abs(held - ages[i]).argmin())) in seen:
                records.fail(i, "age", _("'{name}' is there twice. Keep one row.", name=show(ages[i].item())))
            seen.add(cell)
            stock[cell] = numbers[i]
    return replace(fishery, initial_stock=stock)


def _check(fishery: Fishery, stocks: Records) -> None:
    def where(s: int | np.integer, name: str) -> str:
        return stocks.grid.where(stocks.rows[s], stocks.columns[name])

    for s in np.flatnonzero(fishery.length[:, 0] <= 0)[:1]:
        problem = _("at this age the animal has no length. recruit_age (months) must be above t0 (years).")
        stocks.fail(s, "recruit_age", problem)
    effort = (fishery.day_season * fishery.days * fishery.vessels) @ fishery.fishing_power
    removed = fishery.m / 12 + fishery.catchability * effort.max()
    for s in np.flatnonzero(removed > 1)[:1] if not fishery.instantaneous else ():
        problem = _(
            "in month {month}, {days:.0f} standard days and natural deaths would remove {percent:.0f}% of the stock. "
            "Lower the catchability, the effort or m, or use instantaneous rates.",
            month=int(effort.argmax()) + 1,
            days=effort.max(),
            percent=100 * removed[s],
        )
        stocks.fail(s, "catchability", problem)
    for s in np.flatnonzero((fishery.m < 0.4) & (fishery.months_fished <= 36)):
        warn(_("{cell}: m is low for a short-lived species. It is a yearly rate here.", cell=where(s, "m")))
    longest = (fishery.length * fishery.present).max(axis=1)
    for s in np.flatnonzero(longest < fishery.l_inf / 4):
        warn(
            _(
                "{cell}: the oldest animals stay under a quarter of l_inf. k is a yearly rate here.",
                cell=where(s, "k"),
            )
        )
    for s in np.flatnonzero((fishery.recruit_age > 0) & (fishery.recruit_age < 1)):
        warn(
            _(
                "{cell}: recruits under a month old are rare. This age is in months.",
                cell=where(s, "recruit_age"),
            )
        )
    heaviest = (fishery.weight * fishery.present).max(axis=1)
    for s in np.flatnonzero((heaviest < 1) | (heaviest > 1e6)):
        warn(
            _(
                "{cell}: the oldest animals would weigh {value:.3g} g. a and b must turn centimetres into grams.",
                cell=where(s, "a"),
                value=heaviest[s],
            )
        )
    for i, sizes in enumerate(zip(fishery.min_weight, fishery.min_length, strict=True)):
        doubt_sizes(stocks, i, fishery, i, *sizes)
