"""A second family of simulated worksheets, in habits that simulated.py does not have.

It shares no code with that generator or with the audit. Books are written by openpyxl with no saved values, and
faults are made by editing the formulas' text.
"""

from __future__ import annotations

import math
import random
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.utils import get_column_letter

Place = tuple[str, int, int]  # sheet, row, column, from 1
Locate = Callable[[int, int], Place]
_WORDS = {
    "fr": {"catch": "Captures (nombres)", "n": "Effectifs N", "f": "Mortalité par pêche F", "m": "Mortalité naturelle",
           "w": "Poids moyen", "ft": "F terminal", "year": "Année", "sum": "Total", "b": "Biomasse (t)", "s": "Profil"},
    "es": {"catch": "Capturas", "n": "Abundancia", "f": "Mortalidad por pesca", "m": "M", "w": "Peso", "ft": "Ft",
           "year": "Año", "sum": "Suma", "b": "Biomasa", "s": "Selectividad"},
}  # fmt: skip
_STEPS = (
    "{s}*EXP({m})+{c}*EXP({m}/2)",
    "{c}*EXP({m}/2)+{s}*EXP({m})",
    "{s}/EXP(-{m})+{c}/EXP(-{m}/2)",
    "({c}+{s}*EXP({m}*0.5))*EXP({m}*0.5)",
    "EXP({m})*{s}+SQRT(EXP({m}))*{c}",
    "IF({c}>0,{s}*EXP({m})+{c}*EXP({m}/2),{s}*EXP({m}))",
)
_STARTS = (
    "{c}*({f}+{m})/({f}*(1-EXP(-({f}+{m}))))",
    "{c}/({f}/({f}+{m}))/(1-EXP(-{f}-{m}))",
    "{c}*(1+{m}/{f})/(1-EXP(-{m}-{f}))",
    "{c}*EXP({m}/2)/(1-EXP(-{f}))",
)
_RATES = (
    "LN({n}/{s})-{m}",
    "LN({n})-LN({s})-{m}",
    "IF({s}>0,LN({n}/{s})-{m},0)",
    "IFERROR(-LN({s}/{n})-{m},0)",
)


class Draft:
    """One book: a VPA, a projection or a per-recruit table. `parts` lists each equation's cells."""

    def __init__(self, seed: int, **fixed: Any) -> None:
        self.rng = rng = random.Random(f"habits {seed}")
        self.habits = habits = {
            "model": rng.choice(("vpa", "vpa", "vpa", "projection", "per_recruit")),
            "language": rng.choice(("fr", "es", None)),
            "years_down": rng.random() < 0.5,
            "latest_first": rng.random() < 0.15,
            "spread": rng.choice(("down", "across", "sheets")),
            "gap": rng.choice((0, 1, 3)),
            "headers": rng.random() < 0.8,
            "m": rng.choice(("cell", "cell", "typed", "typed", "table", "factors")),
            "terminal": rng.choice(("one", "one", "in_f", "lines", "no_f")),
            "closed": rng.random() < 0.25,
        } | fixed
        self.periods = 1 if habits["model"] == "per_recruit" else fixed.get("periods", rng.randint(5, 26))
        self.ages = fixed.get("ages", rng.randint(4, 10) + 4 * (self.periods == 1))
        self.words = _WORDS.get(habits["language"] or "", {})
        self.cells: dict[Place, Any] = {}
        self.parts: dict[str, list[Place]] = {}
        self.blocks: dict[str, Locate] = {}
        self.home = "Feuil1" if habits["spread"] != "sheets" else "Paramètres d'entrée"
        self.row, self.column, self.settings = 8, rng.randint(1, 3), 0
        self.m = rng.choice((0.1, 0.2, 0.25, 0.35, 0.8))
        self.m_cell = self._setting("m", self.m) if habits["m"] in ("cell", "factors") else None
        if habits["m"] == "table":
            self._fill("m", lambda t, a: round(self.m * (1 + 0.3 / (a + 1) + 0.01 * t), 3))
        {"vpa": self._vpa, "projection": self._forward, "per_recruit": self._forward}[habits["model"]]()

    def _setting(self, word: str, value: Any) -> Place:
        self.settings += 1
        self.cells[self.home, self.settings, 1] = self.words.get(word)
        self.cells[self.home, self.settings, 2] = value
        return (self.home, self.settings, 2)

    def _block(self, role: str, by_period: bool = True, by_age: bool = True) -> Locate:
        habits, line = self.habits, self.periods == 1
        periods, ages = self.periods if by_period else 1, self.ages if by_age else 1
        sheet, top, left = self.home, self.row, self.column
        if habits["spread"] == "sheets" and not line:
            sheet, top, left = f"{self.words.get(role, 'Hoja')[:12]} {len(self.blocks)}", 1, 1

        def locate(t: int, a: int) -> Place:
            t = periods - 1 - t if habits["latest_first"] and by_period and t >= 0 else t
            t, a = t * (by_period or t < 0), a * (by_age or a < 0)
            return (
                (sheet, top + 2 + t, left + 1 + a)
                if habits["years_down"]
                else (sheet, top + 2 + a, left + 1 + t)
            )

        self.blocks[role] = locate
        self.cells[locate(0, -1) if line else (sheet, top, left)] = self.words.get(role)
        for a in range(ages * by_age * (habits["headers"] and (not line or len(self.blocks) == 1))):
            self.cells[locate(-1, a)] = a
        for t in range(periods * (periods > 1) * habits["headers"]):
            self.cells[locate(t, -1)] = 1985 + t
        height, width = (periods, ages) if habits["years_down"] else (ages, periods)
        if line:
            self.row, self.column = top + habits["years_down"], left + (not habits["years_down"])
        elif habits["spread"] == "down":
            self.row += height + 3 + habits["gap"]
        else:
            self.column += width + 2 + habits["gap"]
        return locate

    def _fill(
        self, role: str, value: Callable[[int, int], float], by_period: bool = True, by_age: bool = True
    ) -> None:
        locate = self._block(role, by_period, by_age)
        for t in range(self.periods if by_period else 1):
            for a in range(self.ages if by_age else 1):
                self.cells[locate(t, a)] = value(t, a)

    def _write(self, part: str, at: Place, pattern: str, t: int, a: int, **places: Place) -> None:
        texts = {
            name: _reference(place, at, place[:1] == (self.home,) and place[1] < 8)
            for name, place in places.items()
        }
        m = self.blocks["m"](t, a) if "m" in self.blocks else self.m_cell
        texts["m"] = _reference(m, at, m == self.m_cell) if m else str(self.m)
        self.cells[at] = "=" + pattern.format(**texts)
        self.parts.setdefault(part, []).append(at)

    def _vpa(self) -> None:
        rng, habits, last_t, last_a = self.rng, self.habits, self.periods - 1, self.ages - 1
        size, strength = (
            10 ** rng.uniform(3, 6),
            [rng.lognormvariate(0, 0.4) for _ in range(self.periods + self.ages)],
        )
        closed = {last_t // 2} if habits["closed"] else set()

        def caught(t: int, a: int) -> float:
            fished = rng.uniform(0.8, 1.2) * min(1, (a + 1) / 3) * math.exp(-(0.3 + self.m) * a)
            return 0 if t in closed and a < last_a else round(size * strength[t - a] * fished) + 1

        self._fill("catch", caught)
        c, n = self.blocks["catch"], self._block("n")
        f = self._block("f") if habits["terminal"] != "no_f" else None
        one = self._setting("ft", 0.5) if habits["terminal"] in ("one", "no_f") else None
        if habits["terminal"] == "lines":
            self._fill("ft", lambda t, a: round(0.2 + 0.05 * a, 2), by_period=False)
            self._fill("fo", lambda t, a: round(rng.uniform(0.4, 0.7), 2), by_age=False)
        step, start, rate, factors = rng.choice(_STEPS), rng.choice(_STARTS), rng.choice(_RATES), {}
        if habits["m"] == "factors":
            step = "{s}*{whole}+{c}*{half}"
            for name, pattern in (("whole", "EXP({m})"), ("half", "EXP({m}/2)")):
                factors[name] = self._setting(name, None)
                self._write("factor", factors[name], pattern, 0, 0)
        direct = rng.random() < 0.5
        for t in range(self.periods):
            for a in range(self.ages):
                if t < last_t and a < last_a:
                    self._write("step", n(t, a), step, t, a, s=n(t + 1, a + 1), c=c(t, a), **factors)
                    if f:
                        self._write("rate", f(t, a), rate, t, a, n=n(t, a), s=n(t + 1, a + 1))
                    continue
                given = one or (
                    self.blocks["fo" if a == last_a else "ft"](t, a) if "ft" in self.blocks else None
                )
                if f and given:
                    self._write("copy", f(t, a), "{f}", t, a, f=given)
                elif f:
                    self.cells[f(t, a)] = 0.5 if direct else round(rng.uniform(0.3, 0.7), 2)
                terminal = given if given and (direct or not f) else f(t, a)  # type: ignore[misc]
                self._write("start", n(t, a), start, t, a, c=c(t, a), f=terminal)
        self._totals(rng.choice(("n", "n", "catch")))

    def _totals(self, role: str) -> None:
        weighed = self.rng.random() < 0.5
        if weighed:
            self._fill("w", lambda t, a: round(0.2 * (a + 1) ** 1.4, 2), by_period=False)
        block = self.blocks[role]
        for t in range(self.periods):
            at = block(t, self.ages)
            ends = [(x(t, 0), x(t, self.ages - 1)) for x in (block, *([self.blocks["w"]] if weighed else []))]
            ranges = [
                f"{_reference(a, at, i > 0)}:{_reference(b, b, i > 0)}" for i, (a, b) in enumerate(ends)
            ]
            self.cells[at] = f"=SUMPRODUCT({','.join(ranges)})/1000" if weighed else f"=SUM({ranges[0]})"
            self.parts.setdefault("sum", []).append(at)

    def _forward(self) -> None:
        rng, lag = self.rng, int(self.periods > 1)
        self._fill("s", lambda t, a: round(1 / (1 + math.exp(3 - 1.5 * a)), 3), by_period=False)
        if lag:
            self._fill("effort", lambda t, a: round(rng.uniform(0.3, 0.8), 2), by_age=False)
        level = self.blocks["effort"] if lag else lambda t, a, cell=None: one
        one = self._setting("effort", 0.6) if not lag else None
        f, n, c = self._block("f"), self._block("n"), self._block("catch")
        alive = rng.choice(("{n}*EXP(-({f}+{m}))", "{n}*EXP(-{m})*EXP(-{f})", "{n}/EXP({m}+{f})"))
        caught = rng.choice(
            ("{n}*(1-EXP(-({f}+{m})))*{f}/({f}+{m})", "({f}/({m}+{f}))*{n}*(1-EXP(-{m}-{f}))")
        )
        for t in range(self.periods):
            for a in range(self.ages):
                self._write("product", f(t, a), "{e}*{s}", t, a, e=level(t, a), s=self.blocks["s"](t, a))  # type: ignore[arg-type]
                if a and t >= lag:
                    self._write(
                        "alive", n(t, a), alive, t - lag, a - 1, n=n(t - lag, a - 1), f=f(t - lag, a - 1)
                    )
                else:
                    self.cells[n(t, a)] = round(
                        1000 * math.exp(-0.5 * a) * (rng.uniform(0.7, 1.3) if lag else 1)
                    )
                self._write("caught", c(t, a), caught, t, a, n=n(t, a), f=f(t, a))
        self._totals("catch")

    def plant(self, kind: str, everywhere: bool = False) -> list[Place]:
        """The cells given a fault of this kind; none if the book has no place for one."""
        rng = self.rng
        if kind == "number_as_text":
            at = self.blocks["catch" if self.habits["model"] == "vpa" else "s"](
                rng.randrange(self.periods), rng.randrange(self.ages)
            )
            self.cells[at] = str(self.cells[at])
            return [at] if self.cells[at] != "0" else self.plant(kind) + [at]
        parts = {"short_sum": ["sum"], "harvest_rate_as_f": ["rate"]}.get(
            kind, ["step", "step", "rate", "start", "alive", "caught"]
        )
        parts = [part for part in parts if part in self.parts]
        for _attempt in range(20 if parts else 0):
            cells, choice = self.parts[rng.choice(parts)], rng.random()
            spreads = everywhere and kind not in ("typed_value", "drifted_reference", "error_cell")
            chosen = cells if spreads else [rng.choice(cells)]
            edited = {at: self._edit(kind, at, choice) for at in chosen}
            if all(new != self.cells[at] for at, new in edited.items()):
                self.cells |= edited
                return chosen
        return []

    def _edit(self, kind: str, at: Place, choice: float) -> Any:
        text, habit = self.cells[at], self.habits["m"]
        m = re.escape(_reference(self.m_cell, at, True) if self.m_cell else str(self.m)) + r"(?!\d)"
        moving = list(re.finditer(r"(?<![$A-Z])([A-Z]+)(\d+)", text))
        one = moving[int(choice * len(moving))] if moving else None
        if kind == "typed_value":
            return 0.37 if "LN(" in text else 12_345
        if kind == "wrong_sign":
            return text.replace("EXP(-", "EXP(") if "EXP(-" in text else text.replace("EXP(", "EXP(-")
        if kind == "leftover_multiplier":
            return f"=1.15*({text[1:]})" if choice < 0.5 else text + "*0.9"
        if kind == "short_sum":
            down = not self.habits["years_down"]
            return re.sub(r":(\$?)([A-Z]+)(\$?)(\d+)", lambda x: ":" + _moved(x, -down, down - 1), text)
        if kind == "harvest_rate_as_f" and self.words:
            t, a = next(
                (t, a) for t in range(self.periods) for a in range(self.ages) if self.blocks["f"](t, a) == at
            )
            return "=" + "/".join(_reference(self.blocks[x](t, a), at, False) for x in ("catch", "n"))
        if kind in ("drifted_reference", "error_cell") and one:
            new = "#REF!" if kind == "error_cell" else f"{one[1]}{int(one[2]) + 1}"
            return text[: one.start()] + new + text[one.end() :]
        if kind == "m_missing" and habit != "table":
            return re.sub(rf"[*/]EXP\(-?{m}(/2|\*0.5)?\)|(?<!\()[-+]{m}(?![/*])", "", text)
        if kind == "m_inconsistent" and habit != "table":
            return re.sub(m, f"{self.m + 0.15:.2f}", text)
        if kind == "m_time_unit" and habit != "table":
            return re.sub(m, lambda x: f"({x[0]}/12)", text)
        return text

    def save(self, path: Path) -> Path:
        """As .xlsx, with no saved values."""
        book = openpyxl.Workbook()
        book.remove(book.active)
        for (sheet, row, column), value in self.cells.items():
            page = book[sheet] if sheet in book else book.create_sheet(sheet)
            page.cell(row, column, value)
        book.save(path)
        return path

    def span(self, role: str) -> tuple[str, str]:
        """A block's sheet and range."""
        corners = [self.blocks[role](t, a) for t in (0, self.periods - 1) for a in (0, self.ages - 1)]
        return corners[0][0], f"{address(min(corners))}:{address(max(corners))}"


def address(place: Place) -> str:
    """A1."""
    return f"{get_column_letter(place[2])}{place[1]}"


def _reference(place: Place, home: Place, fixed: bool) -> str:
    sheet = "" if place[0] == home[0] else "'" + place[0].replace("'", "''") + "'!"
    return sheet + (f"${get_column_letter(place[2])}${place[1]}" if fixed else address(place))


def _moved(end: re.Match[str], rows: int, columns: int) -> str:
    column = openpyxl.utils.column_index_from_string(end[2]) + columns
    return f"{end[1]}{get_column_letter(column)}{end[3]}{int(end[4]) + rows}"
