"""Simulated legacy worksheets in plain formulas, in the layouts that people use. They hold no real data.

The formulas are written here as a person would write them, and share no code with the audit's laws.
"""

from __future__ import annotations

import random
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from octocalc.audit.read.book import Book, Cell, address, column_letters, quoted
from octocalc.numerics.equations import catch_fraction, survival

METHODS = ("pope", "discrete", "exact", "projection", "per_recruit")
_TITLES = {
    "en": (
        "Catch at age",
        "Numbers",
        "Fishing mortality",
        "Z",
        "Biomass",
        "Yield",
        "Weight",
        "M",
        "M per year",
    ),
    "fr": (
        "Captures",
        "Effectifs",
        "Mortalité par pêche",
        "Z",
        "Biomasse",
        "Rendement",
        "Poids",
        "M",
        "M annuelle",
    ),
    "sw": (
        "Mavuno",
        "Idadi",
        "Vifo vya uvuvi",
        "Vifo vyote",
        "Uzito wote",
        "Pato",
        "Uzito",
        "Vifo asili",
        "Kwa mwaka",
    ),
}
_ROLES = ("catch", "n", "f", "z", "biomass", "yield", "weight", "m", "yearly_m")


@dataclass(frozen=True)
class Style:
    """One way of building the sheet."""

    method: str = "pope"
    periods: int = 12
    ages: int = 7
    ages_across: bool = True
    arrangement: str = "stacked"  # or "beside", "sheets"
    language: str | None = "en"  # or "fr", "sw", or no labels at all
    m_as: str = (
        "cell"  # or "name", "by_age", "typed", "yearly" (a yearly cell, divided by 12 in the formulas)
    )
    monthly: bool = False
    pope_start: bool = False  # terminal N by Pope's approximation, not Baranov's equation
    terminal_f: str = "typed"  # or "rules", "solver", "iterated" (rules that form a circle)
    plus_group: str = "none"  # or "terminal", "dynamic"
    z_block: bool = False
    spelling: int = 0  # which of the equivalent ways to write each equation
    margin: tuple[int, int] = (0, 0)

    @classmethod
    def drawn(cls, rng: random.Random, **fixed: Any) -> Style:
        """A style at random, but for what is `fixed`."""
        method = fixed.get("method") or rng.choices(METHODS, (5, 1, 1, 1.5, 1.5))[0]
        monthly = rng.random() < 0.4
        drawn = {
            "method": method,
            "periods": 1
            if method == "per_recruit"
            else rng.randint(14, 36)
            if monthly
            else rng.randint(7, 20),
            "ages": rng.randint(8, 14) if method == "per_recruit" else rng.randint(5, 11),
            "ages_across": rng.random() < 0.5,
            "arrangement": rng.choice(("stacked", "beside", "sheets")),
            "language": rng.choice(("en", "fr", "sw", None)),
            "m_as": rng.choice(("cell", "name", "by_age", "typed", "yearly" if monthly else "cell")),
            "monthly": monthly,
            "pope_start": rng.random() < 0.4,
            "terminal_f": rng.choice(("typed", "rules", "solver", "iterated"))
            if method == "pope"
            else "typed",
            "plus_group": rng.choice(("none", "none", "terminal", "dynamic")),
            "z_block": rng.random() < 0.5,
            "spelling": rng.randrange(3),
            "margin": (rng.randrange(4), rng.randrange(3)),
        }
        return cls(**(drawn | fixed))  # type: ignore[arg-type]


@dataclass
class Worksheet:
    """A simulated book. `recipes` keep each formula with its references still named, such as `{later}`."""

    style: Style
    book: Book = field(default_factory=Book)
    blocks: dict[str, tuple[Cell, int]] = field(default_factory=dict)  # first cell and number of periods
    recipes: dict[Cell, tuple[str, str, int, int]] = field(default_factory=dict)  # part, pattern, period, age
    m: list[float] = field(default_factory=list)
    m_cell: Cell = (0, 0, 0)
    solved: list[Cell] = field(default_factory=list)  # typed cells that Solver found

    def cell(self, role: str, t: int, a: int) -> Cell:
        """Where a block has period t and age a."""
        (sheet, row, column), periods = self.blocks[role]
        t = t if periods > 1 else 0
        return (sheet, row + t, column + a) if self.style.ages_across else (sheet, row + a, column + t)

    def text(self, pattern: str, home: Cell, t: int, a: int) -> str:
        """The formula for period t and age a. `{n:1:-1}` is N one period later and one age younger."""
        sheet = self

        class Reference:
            def __init__(self, role: str) -> None:
                self.role = role

            def __format__(self, offsets: str) -> str:
                periods, ages, *bare = (offsets or "0:0").split(":")
                return sheet._reference(self.role, home, t + int(periods), a + int(ages), bool(bare))

        return pattern.format_map({role: Reference(role) for role in (*self.blocks, "m")})

    def _reference(self, role: str, home: Cell, t: int, a: int, bare: bool) -> str:
        style = self.style
        if role == "m" and style.m_as in ("typed", "name"):
            return "NatMort" if style.m_as == "name" else f"{self.m[min(a, len(self.m) - 1)]:g}"
        if role == "m" and style.m_as != "by_age":
            cell, text = self.m_cell, f"${column_letters(self.m_cell[2])}${self.m_cell[1] + 1}"
        else:
            cell = self.cell(role, t, a)
            text = address(cell)
            if self.blocks[role][1] == 1 < style.periods:
                text = f"{column_letters(cell[2])}${cell[1] + 1}" if style.ages_across else f"${text}"
        text = text if cell[0] == home[0] or bare else f"{quoted(self.book.sheets[cell[0]])}!{text}"
        return f"({text}/12)" if role == "m" and style.m_as == "yearly" else text

    def write(self, role: str, t: int, a: int, pattern: str, part: str = "") -> None:
        """Enter a formula."""
        cell = self.cell(role, t, a)
        self.book.saved.pop(cell, None)
        self.book.formulas[cell] = self.text(pattern, cell, t, a)
        self.recipes[cell] = (part or role, pattern, t, a)


def simulate(style: Style, seed: int) -> Worksheet:
    """A clean worksheet, with its inputs typed and its formulas not yet calculated."""
    rng = np.random.default_rng(seed)
    sheet, shape = Worksheet(style), (style.periods, style.ages)
    m = np.full(style.ages, rng.choice([0.1, 0.15, 0.2, 0.25, 0.3, 0.4]))
    if style.m_as == "by_age" or (style.m_as == "typed" and style.spelling == 2 and style.periods > 1):
        m = np.round(m * (1 + 1 / np.arange(1, style.ages + 1)), 2)
    pattern = 1 / (1 + np.exp(rng.uniform(1, 2.5) - np.arange(style.ages)))
    f = pattern * rng.uniform(0.25, 0.6, (style.periods, 1)) * rng.lognormal(0, 0.1, shape)
    n = np.outer(
        rng.lognormal(rng.uniform(9, 13), 0.4, style.periods), np.cumprod(np.r_[1, survival(f[0] + m)[:-1]])
    )
    for t in range(1, style.periods):
        n[t, 1:] = (n[t - 1] * survival(f[t - 1] + m))[:-1]
    sheet.m = m.tolist()
    _lay_out(sheet)
    _type(
        sheet,
        "weight",
        np.round(rng.uniform(0.5, 4) * (1 - 0.8 ** np.arange(2, style.ages + 2)) ** 3, 3)[None],
    )
    if style.method in ("projection", "per_recruit"):
        _type(sheet, "n", np.round(n))
        _type(sheet, "f", np.round(f, 3))
        _forward(sheet)
    else:
        catch = n * catch_fraction(f, m)
        _type(sheet, "catch", catch if style.method == "exact" else np.round(catch, 1))
        _type(sheet, "f", f if style.method == "exact" else np.round(f, 2))
        _backward(sheet)
    for t in range(style.periods):
        for a in range(style.ages):
            sheet.write("biomass", t, a, "{n}*{weight}" + ("/1000" if style.spelling == 1 else ""))
            sheet.write("yield", t, a, "{catch}*{weight}")
        for role in ("biomass", "yield"):
            sheet.write(role, t, style.ages, f"SUM({{{role}:0:{-style.ages}}}:{{{role}:0:-1:bare}})", "total")
    return sheet


def _lay_out(sheet: Worksheet) -> None:
    style, book = sheet.style, sheet.book
    titles = dict(zip(_ROLES, _TITLES[style.language], strict=True)) if style.language else {}
    book.sheets = ["Sheet1"]
    row, column = style.margin
    if style.m_as in ("cell", "name", "yearly"):
        sheet.m_cell = (0, row, column + 1)
        book.saved[sheet.m_cell] = round(sheet.m[0] * (12 if style.m_as == "yearly" else 1), 10)
        if titles:
            book.saved[0, row, column] = titles["yearly_m" if style.m_as == "yearly" else "m"]
        if style.m_as == "name":
            book.names[None, "natmort"] = f"Sheet1!${column_letters(column + 1)}${row + 1}"
    row += 2
    forward = style.method in ("projection", "per_recruit")
    roles = [
        "weight",
        *["m"] * (style.m_as == "by_age"),
        *(("f", "n", "catch") if forward else ("catch", "n", "f")),
    ]
    roles += ["z"] * (forward and style.z_block) + ["biomass", "yield"]
    for i, role in enumerate(roles):
        periods = 1 if role in ("weight", "m") else style.periods
        if style.periods == 1:  # one table, a line for each quantity
            first = (0, row + 1 + i, column + 1) if style.ages_across else (0, row + 1, column + 1 + i)
            sheet.blocks[role] = (first, 1)
            if titles:
                book.saved[sheet.cell(role, 0, -1)] = titles[role]
            for a in range(style.ages * (i == 0)):
                book.saved[(0, row, column + 1 + a) if style.ages_across else (0, row + 1 + a, column)] = (
                    a + 1.0
                )
            continue
        if style.arrangement == "sheets" and periods > 1:
            book.sheets.append(titles.get(role, f"Sheet{len(book.sheets) + 1}"))
            row, column = style.margin
        index, extra = len(book.sheets) - 1, int(style.monthly)
        first = (
            (index, row + 2, column + 1 + extra)
            if style.ages_across
            else (index, row + 2 + extra, column + 1)
        )
        sheet.blocks[role] = (first, periods)
        if titles:
            book.saved[index, row, column] = titles[role]
        _headers(sheet, role, periods)
        last = sheet.cell(role, periods - 1, style.ages)
        if style.arrangement == "beside":
            column = last[2] + 2
        else:
            row = last[1] + 2 + style.spelling
    if style.m_as == "by_age":
        _type(sheet, "m", np.array([sheet.m]))


def _headers(sheet: Worksheet, role: str, periods: int) -> None:
    style, saved = sheet.style, sheet.book.saved
    down, right = (1, 0) if style.ages_across else (0, 1)
    for a in range(style.ages):
        index, row, column = sheet.cell(role, 0, a)
        plus = style.plus_group != "none" and a == style.ages - 1
        saved[index, row - down, column - right] = (
            f"{a + 1}+" if plus else f"a{a + 1}" if style.spelling == 1 else a + 1.0
        )
    for t in range(periods * (periods > 1)):
        saved[sheet.cell(role, t, -1)] = t % 12 + 1.0 if style.monthly else 1990.0 + t
        if style.monthly:
            saved[sheet.cell(role, t, -2)] = 1996.0 + t // 12


def _type(sheet: Worksheet, role: str, values: np.ndarray) -> None:
    sheet.book.saved.update({sheet.cell(role, t, a): float(x) for (t, a), x in np.ndenumerate(values)})


def _backward(sheet: Worksheet) -> None:
    style = sheet.style
    last_t, last_a, k = style.periods - 1, style.ages - 1, style.spelling
    start = ("{catch}*({f}+{m})/({f}*(1-EXP(-({f}+{m}))))", "{catch}/({f}/({f}+{m})*(1-EXP(-{f}-{m})))")[
        k % 2
    ]
    rate = ("LN({n}/{n:1:1})-{m}", "-LN({n:1:1}/{n})-{m}", "-LN(1-{catch}*EXP({m}/2)/{n})")[k]
    step = (
        "{n:1:1}*EXP({m})+{catch}*EXP({m}/2)",
        "({n:1:1}*EXP({m}/2)+{catch})*EXP({m}/2)",
        "{catch}*EXP(0.5*{m})+{n:1:1}*EXP({m})",
    )[k]
    plus_group = style.plus_group if style.method == "pope" else "none"
    if style.method == "discrete":
        step, start, rate = "{n:1:1}/EXP(-{m})+{catch}", "{catch}/(1-EXP(-{f}))", "LN({n}/{n:1:1})-{m}"
    elif style.method == "exact":
        step = "{n:1:1}*EXP({f}+{m})"
    elif style.pope_start:
        start = "{catch}*EXP({m}/2)/(1-EXP(-{f}))"
    oldest = last_a - (plus_group == "terminal")
    for t in range(style.periods):
        for a in range(style.ages):
            if plus_group == "dynamic" and t < last_t and a >= last_a - 1:
                other, later = ("0:1", "1:1") if a < last_a else ("0:-1", "1:0")
                pooled = (
                    f"{{catch}}/({{catch}}+{{catch:{other}}})*{{n:{later}}}*EXP({{m}})+{{catch}}*EXP({{m}}/2)"
                )
                sheet.write("n", t, a, pooled, "pool")
                sheet.write("f", t, a, "-LN(1-{catch}*EXP({m}/2)/{n})", "pool")
            elif t < last_t and a < oldest:
                sheet.write("n", t, a, step, "step")
                if style.method == "exact":
                    sheet.solved.append(sheet.cell("f", t, a))
                else:
                    sheet.write("f", t, a, rate, "rate")
            else:
                sheet.write("n", t, a, start, "start")
                circle = style.terminal_f == "iterated"
                if style.terminal_f == "typed" or (
                    t == last_t and a >= oldest and style.terminal_f == "solver"
                ):
                    continue
                by_ages = "AVERAGE({f:0:-3}:{f:0:-1:bare})" if a == oldest and circle else "{f:0:-1}"
                by_years = "AVERAGE({f:-3:0}:{f:-1:0:bare})"
                if a >= oldest and (t < last_t or plus_group != "dynamic") and style.terminal_f != "typed":
                    sheet.write("f", t, a, by_ages, "rule")
                elif a < oldest - (style.terminal_f == "rules"):
                    sheet.write("f", t, a, by_years, "rule")
    sheet.book.iterates = style.terminal_f == "iterated"
    if style.terminal_f == "solver" and plus_group == "none":
        index, row, column = sheet.cell("f", last_t + 1, last_a + 2)
        changing, target = sheet.cell("f", last_t, last_a), (index, row, column)
        sheet.book.formulas[target] = sheet.text("{f}/{f:0:-1}", target, last_t, last_a)
        where = {"adj": changing, "opt": target}
        names = {
            key: f"{quoted(sheet.book.sheets[index])}!${column_letters(c[2])}${c[1] + 1}"
            for key, c in where.items()
        }
        sheet.book.names |= {
            (index, f"solver_{key}"): x for key, x in (names | {"typ": "3", "val": "1"}).items()
        }
        sheet.solved.append(changing)


def _forward(sheet: Worksheet) -> None:
    style, lag = sheet.style, int(sheet.style.periods > 1)

    def survivors(age: int) -> str:
        at = f"{-lag}:{age}"
        z = f"{{z:{at}}}" if style.z_block else f"({{f:{at}}}+{{m:{at}}})"
        return (
            f"{{n:{at}}}*EXP(-{z})"
            if style.z_block or style.spelling
            else f"{{n:{at}}}*EXP(-{{f:{at}}}-{{m:{at}}})"
        )

    z = "{z}" if style.z_block else "({f}+{m})"
    catch = f"{{n}}*{{f}}/{z}*(1-EXP(-{z}))" if style.spelling else f"{{f}}/{z}*(1-EXP(-{z}))*{{n}}"
    for t in range(style.periods):
        for a in range(style.ages):
            pooled = style.plus_group != "none" and a == style.ages - 1
            if style.z_block:
                sheet.write("z", t, a, "{f}+{m}")
            if a and t >= lag:
                plus = f"+{survivors(0)}" if lag else f"/(1-EXP(-{z}))"
                sheet.write("n", t, a, survivors(-1) + plus * pooled, "pool" if pooled else "survival")
            sheet.write("catch", t, a, catch, "baranov")
