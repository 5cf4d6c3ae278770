"""Landings by period and fleet, and factory samples by grade."""

from dataclasses import dataclass, replace

import numpy as np

from octocalc.messages import _, joined, warn
from octocalc.methods.landings.inputs.grades import ALIASES, Grades, period_index
from octocalc.numerics.equations import Array
from octocalc.tables import accounts
from octocalc.tables.grid import Cell, Grid, show
from octocalc.tables.numbers import holds_number, is_missing
from octocalc.tables.records import Records, read_records, twice, without_empty
from octocalc.tables.time.monthly import read_year_by_month
from octocalc.tables.time.periods import ROLES, Periods, in_order
from octocalc.tables.words import is_total, key, unknown

_ALIASES = {**ALIASES, "landings": ("catch", "weight", "quantity", "quantite", "sample", "echantillon")}


@dataclass(frozen=True)
class Landings:
    """Tonnes as (periods, fleets). A single fleet may have no name."""

    periods: Periods
    fleets: list[str]
    tonnes: Array

    def about(self, period: int, fleet: int) -> str:
        return f"{self.periods.name(period)} {self.fleets[fleet]}".strip()


def read_landings(grid: Grid) -> Landings:
    """A row a period and fleet; or a column a fleet; or, for one fleet, a row a year and a column a month."""
    if series := read_year_by_month(grid, mass="t"):
        return Landings(series[0], [""], series[1][:, None])
    records = without_empty(
        read_records(grid, optional=(*ROLES, "fleet", "landings"), aliases=_ALIASES), (*ROLES, "fleet")
    )
    columns = [records.columns["landings"]] if "landings" in records else list(_number_columns(records))
    if not columns or not any(role in records for role in ROLES) or "fleet" in records and len(columns) > 1:
        wanted = joined([_("year"), _("month"), _("landings_t")], ", ")
        grid.refuse(_("no column is headed {names}. Include the header row in the range.", names=wanted))
    if "fleet" in records:
        return _without_total(_by_row(records, _tonnes(records, columns)[:, 0]))
    records, periods = records.in_time_order()
    fleets = [show(records.headed[c]) for c in columns] if len(columns) > 1 else [""]
    return _without_total(Landings(periods, fleets, _tonnes(records, columns)))


def _without_total(landings: Landings) -> Landings:
    """A 'fleet' that is the sum of the others in every period would count the landings twice."""
    tonnes = landings.tonnes
    for i, name in enumerate(landings.fleets if min(tonnes.shape) > 2 else ()):
        others = np.delete(tonnes, i, axis=1)
        if others.any(axis=0).sum() > 1 and accounts.sums_to(others.sum(axis=1)[None], tonnes[:, i]):
            warn(_("'{name}' is the sum of the other fleets, so it is left out as a total.", name=name))
            return Landings(landings.periods, [own for own in landings.fleets if own != name], others)
    return landings


def _number_columns(records: Records) -> dict[int, Cell]:
    """The other columns that hold numbers, totals aside."""
    rows = records.grid.rows
    header = rows[records.header_row]
    columns = {
        c: head
        for c, head in enumerate(header)
        if c not in records.columns.values()
        and not (is_total(head) or accounts.is_aside(head))
        and _has_amounts([rows[r][c] for r in records.rows if rows[r][c] is not None])
    }
    return {c: head for c, head in columns.items() if head is not None}


def _has_amounts(cells: list[Cell]) -> bool:
    return any(map(holds_number, cells)) or bool(cells) and all(map(is_missing, cells))


def _tonnes(records: Records, columns: list[int], grades: Grades | None = None) -> Array:
    """Columns converted from the unit that the table states. A grade's own name, such as 'G', states none."""
    grid, h = records.grid, records.header_row
    if grades:
        header = ["grade" if grades.position(head) is not None else head for head in grid.rows[h]]
        grid = replace(grid, rows=[*grid.rows[:h], header, *grid.rows[h + 1 :]])
    view = replace(records, grid=grid, columns={str(c): c for c in columns})
    for name in view.columns:
        if (count := view.unit(name, "count")) and count.own and not view.unit(name, "mass", "catch weight"):
            problem = _(
                "this says {unit}, but the column is read as tonnes. Give its unit of weight.",
                unit=count.word,
            )
            warn(_("{cell}: {problem}", cell=count.where, problem=problem))
    return np.array([view.measures(str(c), "mass", "t", subject="catch weight") for c in columns]).T


def _by_row(records: Records, tonnes: Array) -> Landings:
    kept = [i for i, name in enumerate(records.texts("fleet")) if not is_total(name) or name.lower() == "all"]
    texts, given = records.texts("fleet"), records.periods()
    fleets: dict[str, list[int]] = {}
    for i in kept:
        fleets.setdefault(key(texts[i]), []).append(i)
    if len(fleets) > 1:
        fleets.pop("all", None)
    if not fleets:
        records.grid.refuse(_("the table has no rows under its header. Fill it in."))
    at = max(records.columns[role] for role in ROLES if role in records)
    span = min(given.index), max(given.index)
    for name, own in fleets.items():
        order = in_order(records.grid, given.pick(own), [(records.rows[i], at) for i in own])
        fleets[name] = own = [own[i] for i in order]
        for i, end in zip((own[0], own[-1]), span, strict=True):
            if given.index[i] != end:
                problem = _(
                    "fleet '{fleet}' has no row for {period}. Check its spelling, or add its rows.",
                    fleet=texts[i],
                    period=given.name_of(end),
                )
                records.fail(i, "fleet", problem)
    rows = list(fleets.values())
    return Landings(given.pick(rows[0]), [texts[own[0]] for own in rows], tonnes[np.array(rows).T])


def read_samples(grid: Grid, landings: Landings, grades: Grades) -> Array:
    """Sampled tonnes as (periods, fleets, grades), from a column a grade or a row a grade.

    Rows of the same period and fleet, such as several factories', are summed. Samples that name no fleet
    serve for every fleet.
    """
    records = read_records(grid, optional=(*ROLES, "fleet", "grade", "landings"), aliases=_ALIASES)
    records = without_empty(records, (*ROLES, "fleet"))
    records, amounts = (
        _by_grade_row(records, grades) if "grade" in records else _by_grade_column(records, grades)
    )
    periods = landings.periods
    t = period_index(records, periods.steps_per_year, like=periods) - periods.index[0]
    inside = (t >= 0) & (t < len(periods))
    if not amounts[inside].any():
        grid.refuse(_("no sample falls in the periods of the landings. Check the years."))
    if not inside.all():
        warn(
            _(
                "{count} rows of samples are outside the periods of the landings, and are not used.",
                count=int((~inside).sum()),
            )
        )
    samples = np.zeros((*landings.tonnes.shape, len(grades.names)))
    if "fleet" in records and landings.fleets != [""]:
        np.add.at(samples, (t[inside], _fleets(records, landings.fleets)[inside]), amounts[inside])
        _warn_of_excess(samples.sum(axis=2), landings)
        return samples
    if len(landings.fleets) > 1:
        warn(
            _(
                "The samples name no fleet, so they serve for all of: {fleets}.",
                fleets=", ".join(landings.fleets),
            )
        )
    if "fleet" in records and len({key(text) for text in records.texts("fleet", "")}) > 1:
        warn(_("The landings name no fleet, so the fleets' samples are pooled."))
    np.add.at(samples, t[inside], amounts[inside, None])
    _warn_of_excess(
        samples[:, :1].sum(axis=2), Landings(periods, [""], landings.tonnes.sum(axis=1, keepdims=True))
    )
    return samples


def _by_grade_row(records: Records, grades: Grades) -> tuple[Records, Array]:
    columns = [records.columns["landings"]] if "landings" in records else list(_number_columns(records))
    if len(columns) != 1:
        records.grid.refuse(_("give the sampled weights in one column, headed 'tonnes'."))
    totals = {
        cell for cell in set(records.cells("grade")) if is_total(cell) and grades.position(cell) is None
    }
    records = _only(records, [cell not in totals for cell in records.cells("grade")])
    return records, np.eye(len(grades.names))[grades.of(records)] * _tonnes(records, columns)


def _by_grade_column(records: Records, grades: Grades) -> tuple[Records, Array]:
    grid, columns = records.grid, dict[int, int]()
    for c, head in records.headed.items():
        label = show(head)
        g = grades.position(label)
        if g is None and key(label).endswith(("_t", "_kg", "_tonnes")):
            g = grades.position(key(label).rpartition("_")[0])
        if g in columns:
            grid.fail(records.header_row, c, twice(label))
        if g is not None:
            columns[g] = c
    for c, head in _number_columns(records).items():
        if c not in columns.values() and key(show(head)) not in ("factory", "usine", "id"):
            grid.fail(records.header_row, c, unknown(show(head), grades.names))
    if not columns:
        grid.refuse(
            _(
                "no column is headed {names}. Include the header row in the range.",
                names=", ".join(grades.names),
            )
        )
    if absent := [name for g, name in enumerate(grades.names) if g not in columns]:
        warn(
            _(
                "The samples have no column for {grades}, so none is taken to be landed.",
                grades=", ".join(absent),
            )
        )
    records = _only(
        records, [not all(is_missing(grid.rows[r][c]) for c in columns.values()) for r in records.rows]
    )
    amounts = np.zeros((len(records), len(grades.names)))
    amounts[:, list(columns)] = _tonnes(records, list(columns.values()), grades)
    return records, amounts


def _only(records: Records, keep: list[bool]) -> Records:
    """The records to keep, totals of fleets aside. A year written on a row left out passes to the next."""
    grid, year = records.grid, records.columns.get("year")
    cells, rows, last = list(grid.rows), [], None
    for r, kept, fleet in zip(records.rows, keep, records.cells("fleet"), strict=True):
        if year is not None:
            last = cells[r][year] or last
            cells[r] = [last if c == year else cell for c, cell in enumerate(cells[r])]
        rows += [r] * (kept and not (is_total(fleet) and key(show(fleet)) != "all"))
    if not rows:
        grid.refuse(_("the table has no rows under its header. Fill it in."))
    return replace(records, grid=replace(grid, rows=cells), rows=rows)


def _fleets(records: Records, fleets: list[str]) -> np.ndarray:
    texts, known = records.texts("fleet"), {key(name): i for i, name in enumerate(fleets)}
    for i, text in enumerate(texts):
        if key(text) not in known:
            records.fail(i, "fleet", unknown(text, fleets))
    return np.array([known[key(text)] for text in texts])


def _warn_of_excess(sampled: Array, landings: Landings) -> None:
    """If most samples exceed their landings, they are in another unit, which does no harm."""
    excess = sampled > 1.05 * landings.tonnes
    if excess.any() and 2 * excess.sum() < (sampled > 0).sum():
        warn(
            _(
                "{count} samples weigh more than their landings, the first in {about}. Check both.",
                count=int(excess.sum()),
                about=landings.about(*np.argwhere(excess)[0]),
            )
        )
