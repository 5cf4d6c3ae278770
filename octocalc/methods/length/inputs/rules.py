"""Rules on minimum length, mesh and effort."""

from collections.abc import Callable

import numpy as np

from octocalc.messages import InputError, _, warn
from octocalc.methods.length.model.cohort import Fishery
from octocalc.methods.length.model.thompson_bell import Ogive, Rules
from octocalc.numerics.equations import Array
from octocalc.tables.grid import Grid, show
from octocalc.tables.records import read_records
from octocalc.tables.words import means, unknown

COLUMNS = (_("min_length"), _("mesh"), _("f_multiplier"))
_LABELS = ("name", "rule", "scenario", "note")
MAX_RULES = 2_000
_ALIASES = {
    "min_length": (
        "min_size",
        "minimum_size",
        "taille_min",
        "taille_minimale",
    ),
    "mesh": ("mesh_size", "maille"),
    "f_multiplier": ("effort", "effort_multiplier", "multiplier"),
}


def standard_rules(fishery: Fishery, discard_mortality: float) -> Rules:
    """Four efforts, with no minimum length and with those that spare about 25%, 50% and 75% of today's catch."""
    spared = (fishery.catch.cumsum() - fishery.catch) / fishery.catch.sum()
    limits = fishery.lengths[[np.abs(spared - share).argmin() for share in (0.25, 0.5, 0.75)]]
    effort, least = (v.ravel() for v in np.meshgrid([0.5, 0.75, 1, 1.25], np.unique([0, *limits])))
    return Rules(effort, least, np.ones(len(effort)), None, discard_mortality)


def read_rules(
    grid: Grid,
    fishery: Fishery,
    unit: str,
    mesh: float | None,
    ogive: Callable[[], Ogive],
    discard_mortality: float,
) -> Rules:
    """A blank changes nothing. `unit` is the classes', if stated.

    `mesh` is today's, and its `ogive` is asked for only if a rule changes it."""
    records = read_records(grid, optional=COLUMNS, aliases=_ALIASES)
    for c, head in records.headed.items():
        figures = (show(records.grid.rows[r][c])[:1].isdigit() for r in records.rows)
        if (
            c not in records.columns.values()
            and any(figures)
            and not any(means(head, word) for word in _LABELS)
        ):
            records.grid.fail(records.header_row, c, unknown(show(head), COLUMNS))
    if len(records) > MAX_RULES:
        grid.refuse(_("there are more than 2,000 rules, which is the limit."))
    effort = records.numbers("f_multiplier", 1.0, low=0)
    least = (
        records.measures("min_length", "length", unit, 0.0) if unit else records.numbers("min_length", 0.0, 0)
    )
    check_multipliers(effort, lambda i, problem: records.fail(i, "f_multiplier", problem))
    for i in np.flatnonzero(least > fishery.lengths[-1])[:1]:
        problem = _(
            "{length:g} is beyond the start of the last class, {last:g}. Give it in the unit of the classes.",
            length=least[i],
            last=fishery.lengths[-1],
        )
        records.fail(i, "min_length", problem)
    for i in np.flatnonzero((least > 0) & (least < fishery.lengths[0]))[:1]:
        warn(
            _(
                "A minimum length of {length:g} is under the first class, so it changes nothing.",
                length=least[i],
            )
        )
    if not records.has_values("mesh"):
        return Rules(effort, least, np.ones(len(records)), None, discard_mortality)
    if not mesh or mesh < 0:
        raise InputError(_("A rule changes the mesh, so give today's mesh, in the same unit."))
    scale = records.numbers("mesh", mesh, mesh / 2, 4 * mesh) / mesh
    if (scale < 1).any():
        warn(_("A smaller mesh takes animals of which today's catch says little. Its result is rough."))
    return Rules(effort, least, scale, ogive(), discard_mortality)


def check_multipliers(multipliers: Array, fail: Callable[[int, str], None]) -> None:
    for i in np.flatnonzero(multipliers > 10)[:1]:
        fail(
            int(i),
            _("{value:g} times today's F is too much. For 80% of it, write 0.8.", value=multipliers[i]),
        )
