"""What the words around a block suggest. They only break ties: the numbers and references decide."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

import numpy as np

from octocalc.audit.read.book import Area, Cell, Value
from octocalc.audit.read.workspace import Workspace
from octocalc.audit.recognise.grids import DOWN, RIGHT, Grid, Step, beside

# In order: the first that matches wins. Symbols count only at the start, or in brackets.
_ROLES = {
    "u": (
        "u|h|hr|er",
        "harvest (rate|ratio|frac)|exploitation (rate|at)|d.exploitation|de explo[rt]a|漁獲割合",
    ),
    "z": ("z|za", "total mort|mortali\\w+ total|gesamtsterb|全減少|全死亡"),
    "m": ("m", "natural.?mort|nat\\.? ?mort|mortali\\w+ natur|naturliche|自然死亡|естественная"),
    "f": (
        "f|fe|fbar|fmort|fvec|ff|fmult",
        "fishing.?mort|mortali\\w+ (par|de|por|da) (pe|la pe)|mortalidad pesq|fischereiliche|漁獲係数|漁獲死亡"
        "|捕捞死亡|промысловая смерт",
    ),
    "fecundity": ("fec", "fecund|fecondit|\\beggs?\\b|oeufs|huevos"),
    "maturity": ("mat|ogive", "matur|madur|成熟"),
    "selectivity": ("s|sel|pr|va", "selec|vul|partial rec|exploitation pattern|選択"),
    "price": ("price|prix", "price|prix|precio|preco"),
    "yield": ("y|ypr", "yield|rendement|rendimiento|rendimento|ertrag"),
    "biomass": ("b|ssb|tsb", "biomas|資源量"),
    "weight": ("w|wa|wt|wts|wcatch|wstock|cw|sw|waa|west|weca", "weight|poids|peso|gewicht|体重|масса"),
    "catch": ("c|cn|caa|canum", "catch|captur|landing|prises|fang|漁獲尾数|улов"),
    "n": ("n|naa|lx|lz", "abund|abond|numbers|effectif|surv(?!ey)|population|資源尾数|численность"),
    "length": ("len|tl|fl", "length|longueur|taille|talla|longitud|体長"),
}
_MONTHS = re.compile(
    r"(jan|ene|feb|fev|mar|apr|avr|abr|may|mai|jun|juin|jul|juil|aug|aou|ago|sep|set|oct|out|nov|dec|dic|dez)"
    r"[a-z]{0,7}\b|(19|20)\d\d ?[-/.m] ?(0?[1-9]|1[0-2])$|(0?[1-9]|1[0-2])[-/.](19|20)\d\d$"
)
_YEARLY = re.compile(r"annu|anual|year|\byr|/ ?(y|an?|ano)\b|par an|por ano|jahr|\b(y|an) ?-1|年")
_MONTHLY = re.compile(r"month|mois|mensu|mensal|\bmes\b|monat|月")


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """In lower case, without accents."""
    letters = unicodedata.normalize("NFKD", text[:200].lower().replace("\u2212", "-"))
    return "".join(x for x in letters if not "\u0300" <= x <= "\u036f").strip()


@lru_cache(maxsize=4096)
def role_of(text: str) -> str | None:
    """The quantity that a label names."""
    bare = plain(text)
    symbol = re.match(
        r"(?:(?:annual|monthly|estimated|mean) )?([a-z]+)(?![\w']|_(?![at]\b|age|ann|mon|y))", bare
    )
    spelt = [role for role, (_, words) in _ROLES.items() if re.search(words, bare)]
    if spelt and spelt[0] in "uzmf":
        return spelt[0]
    for found in (symbol, re.search(r"\(([a-z])\)", bare)):
        for role, (symbols, _) in _ROLES.items():
            if found and re.fullmatch(symbols, found[1]):
                return role
    return spelt[0] if spelt else None


def words_near(space: Workspace, area: Area) -> list[tuple[Cell, str]]:
    """The texts that may be an area's title, the likeliest first."""
    sheet, top, left, bottom, right = area
    before = [(sheet, top, left - i) for i in (1, 2, 3)]
    above = [(sheet, top - i, left) for i in (1, 2, 3)]
    if top == bottom and left == right:
        lines = [before[:2], above[:1]] if space.text(before[0]) is None else [before[:2]]
    elif top == bottom or left == right:
        lines = [before if top == bottom else above]
        if top == bottom and not any(role_of(space.text(cell) or "") for cell in before):
            lines.append(
                [(sheet, top - i, left - j) for i in (1, 2) for j in (1, 0)][: 4 * _alone(space, area)]
            )
    else:
        columns = [left, left - 1, left - 2, *range(left + 1, min(right, left + 8) + 1)]
        lines = [[(sheet, top - i, c) for c in columns] for i in (1, 2, 3, 4)]
    return [(cell, text) for line in lines for cell in line if (text := space.text(cell))]


def _alone(space: Workspace, area: Area) -> bool:
    """Whether a row is not one of a stack of rows, so that a title above it is its own."""
    return (area[0], area[1] - 2, area[4]) not in space.numbers and (
        area[0],
        area[1] + 1,
        area[4],
    ) not in space.numbers


def title(space: Workspace, grid: Grid) -> tuple[str | None, Cell | None]:
    """The role that a block's label, its defined name or its sheet's name gives it, and the label's cell."""
    for cell, text in words_near(space, grid.area):
        if role := role_of(text):
            return role, cell
    if role := role_of(space.names.get(grid.area, "")):
        return role, None
    return (role_of(space.book.sheets[grid.origin[0]]) if min(grid.size) > 1 else None), None


def hint(space: Workspace, grid: Grid) -> str | None:
    """The role that a block's label gives it."""
    return title(space, grid)[0]


def time_unit(space: Workspace, grid: Grid) -> str | None:
    """ "year" or "month", where a rate's label says so."""
    sheet, top, _, _, right = grid.area
    near = [text for _, text in words_near(space, grid.area)[:1]] + [
        space.text((sheet, top, right + 1)) or ""
    ]
    text = plain(near[0] if role_of(near[-1]) else " ".join(near))
    return "month" if _MONTHLY.search(text) else "year" if _YEARLY.search(text) else None


def headers(space: Workspace, grid: Grid, axis: int) -> list[list[Cell]]:
    """The lines of cells that may label the periods (axis 0) or ages (axis 1), nearest first."""
    step = (grid.by_period, grid.by_age)[axis]
    across: Step = RIGHT if step[0] else DOWN
    sheet, top, left, _, _ = grid.area
    edge = [beside(grid.origin, step, i) for i in range(grid.shape[axis])]
    edge = [(sheet, r, left) if step[0] else (sheet, top, c) for _, r, c in edge]
    reach = left if step[0] else top
    distances = dict.fromkeys([*range(1, min(reach, 3) + 1), *range(reach, max(reach - 5, 0), -1)])
    lines = [[beside(cell, across, -i) for cell in edge] for i in distances]
    return [line for line in lines if _is_header(space, line)]


def _is_header(space: Workspace, line: list[Cell]) -> bool:
    filled = [cell for cell in line if cell in space.shown]
    numbers = np.array([space.numbers[cell] for cell in filled if cell in space.numbers])
    if len(filled) < len(line):  # a year written only on its first row
        return len(numbers) == len(filled) > 0 and are_years(numbers)
    return len(numbers) <= len(line) / 2 or all(c in space.book.dates for c in line) or counts(numbers)


def are_years(numbers: np.ndarray) -> bool:
    """Whether these could be calendar years."""
    return bool(len(numbers) and ((numbers >= 1850) & (numbers <= 2200) & (numbers % 1 == 0)).all())


def counts(numbers: np.ndarray) -> bool:
    """Whether numbers run like ages, years or months, rather than like data."""
    steps = np.diff(numbers)
    if len(steps) < 1 or not np.isfinite(numbers).all():
        return False
    if are_years(numbers):
        return bool(np.isin(np.abs(steps), (0, 1)).all())
    if {*steps.tolist()} <= {1, -11, -3} and numbers[0] % 1 == 0:
        return bool((steps == 1).mean() > 0.6)
    even = len(steps) > 1 and np.ptp(steps) < 2e-3
    return bool(even) and any(abs(steps[0] - step) < 2e-3 for step in (-1, 1, 0.5, 0.25, 1 / 12))


def time_step(space: Workspace, grids: list[Grid]) -> str | None:
    """ "month" or "year", where the labels of the periods, or of a single cohort's ages, say so."""
    for grid in grids:
        axis = 0 if grid.shape[0] > 1 else 1
        found = {_time_step(space, line) for line in headers(space, grid, axis)}
        if axis:
            found.discard("year")
        if found - {None}:
            return "month" if "month" in found else "year"
    return None


def _time_step(space: Workspace, line: list[Cell]) -> str | None:
    if all(_MONTHS.search(plain(space.text(cell) or "")) for cell in line):
        return "month"
    numbers = np.array([space.numbers.get(cell, np.nan) for cell in line])
    steps = np.diff(numbers)
    if line[0] in space.book.dates:
        return "month" if 27 < abs(steps[0]) < 32 else "year" if 360 < abs(steps[0]) < 370 else None
    if (steps == -11).any() and np.nanmax(numbers) == 12 or np.allclose(steps, 1 / 12, atol=2e-3):
        return "month"
    step = (line[1][1] - line[0][1], line[1][2] - line[0][2])
    if _MONTHLY.search(plain(space.text(beside(line[0], step, -1)) or "")) and (steps == 1).all():
        return "month"
    return "year" if are_years(numbers) and (np.abs(steps) == 1).all() else None


def is_time(space: Workspace, grid: Grid, axis: int) -> bool:
    """Whether the labels next to an axis are years or dates."""
    for line in headers(space, grid, axis)[:2]:
        numbers = np.array([space.numbers[cell] for cell in line if cell in space.numbers])
        if are_years(numbers) or line[0] in space.book.dates:
            return True
        if all(_MONTHS.search(plain(space.text(cell) or "")) for cell in line):
            return True
    return False


def axis_labels(space: Workspace, grids: list[Grid], axis: int) -> list[list[Value | None]]:
    """The labels of the periods (one or two lines, such as year and month) or ages; none if there are none."""
    for grid in grids:
        if lines := headers(space, grid, axis):
            pair = lines[1:2] if not axis and len(lines) > 1 and _touch(lines[0][0], lines[1][0]) else []
            return [[space.numbers.get(c, space.shown.get(c)) for c in line] for line in (*pair, lines[0])]
    return []


def _touch(a: Cell, b: Cell) -> bool:
    return abs(a[1] - b[1]) + abs(a[2] - b[2]) == 1
