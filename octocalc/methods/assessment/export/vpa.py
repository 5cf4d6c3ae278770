"""The export's VPA: its inputs, N and F."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from octocalc.messages import _
from octocalc.methods.assessment.inputs.case import Assessment
from octocalc.methods.assessment.model.plus_group import linked_periods
from octocalc.methods.assessment.model.vpa import Vpa
from octocalc.numerics.equations import Array, survival
from octocalc.sheets import style
from octocalc.sheets.book import Book
from octocalc.sheets.sheet import Sheet
from octocalc.tables.age_table import AgeTable
from octocalc.tables.references import Area

HEAD = style.HEADER | style.HEADER_FILL | {"align": "right"}
COUNT, RATE = "#,##0", "0.0000"
TOP = 5  # the first row of numbers
Content = str | float  # a formula without its "=", or a typed number


@dataclass(frozen=True)
class Block:
    """Numbers by period and age. Along an axis that it does not have, its references stay fixed."""

    sheet: Sheet
    top: int
    left: int
    by_period: bool = True
    by_age: bool = True

    def at(self, t: int, a: int, home: Sheet, ages: int = 1) -> str:
        """A reference, as written on `home`, to one cell or to `ages` of them."""
        row, column = self.top + t * self.by_period, self.left + a * self.by_age
        ends = []
        for c in dict.fromkeys((column, column + ages - 1)):
            _before, letters, number = Area("", row, c, row, c).a1("$").split("$")
            ends.append(f"{'$' * (not self.by_age)}{letters}{'$' * (not self.by_period)}{number}")
        return (f"'{self.sheet.name}'!" if home is not self.sheet else "") + ":".join(ends)

    def column(self, a: int, periods: int) -> Area:
        """Every period of one age."""
        return Area(self.sheet.name, self.top, self.left + a, self.top + periods - 1, self.left + a)

    def fill(self, heads: list[Any], periods: int, content: Callable[[int, int], Content], code: str) -> None:
        """Write a header row, and the cells under it."""
        for a, head in enumerate(heads):
            self.sheet.put(self.top - 1, self.left + a, head, HEAD)
            self.sheet.widen(self.left + a, 14 if code == COUNT or len(heads) == 1 else 9)
            for t in range(periods):
                cell = content(t, a)
                if isinstance(cell, str):
                    self.sheet.formula(self.top + t, self.left + a, "=" + cell, {"num_format": code})
                else:
                    self.sheet.put(
                        self.top + t, self.left + a, float(cell), style.INPUT | {"num_format": code}
                    )


def period_sheet(book: Book, table: AgeTable, name: str, title: str, note: str, top: int = TOP) -> Block:
    """A sheet with the periods down its side, and the place for a block beside them."""
    sheet = book.sheet(name, title, note)
    for r, labels in enumerate([table.periods.header, *table.periods.labels()], top - 1):
        for c, label in enumerate(labels):
            sheet.put(r, c, label, HEAD if r < top else {"align": "right"})
    left = len(table.periods.header)
    sheet.widen(0, 11)
    sheet.xlsx.freeze_panes(top, left)
    sheet.xlsx.repeat_rows(top - 1)
    return Block(sheet, top, left)


class PlainVpa:
    """Writes the sheets, and keeps their blocks for the projections."""

    def __init__(self, book: Book, assessment: Assessment, result: Vpa) -> None:
        self.book, self.assessment, self.result, self.table = book, assessment, result, assessment.catch
        catch, self.ages = self.table.values, self.table.ages.labels()
        self.periods = len(catch)
        self.biology = book.sheet(_("Biology"), _("Biology"), _("Rates are per period."), inputs=True)
        self.biology.widen(0, 26)
        for c, head in enumerate([_("age"), *self.ages]):
            self.biology.put(TOP - 1, c, head, HEAD)
        self.biology.next_row = TOP
        self.m = self.by_age(_("Natural mortality M"), assessment.m)
        self.catch = period_sheet(book, self.table, _("Catch"), _("Catch at age"), _("Numbers caught."))
        note = _("At the start of each period. Each cohort is run back from its last catch.")
        self.n = period_sheet(book, self.table, _("N at age"), _("Numbers at age"), note)
        self.f = period_sheet(
            book, self.table, _("F at age"), _("Fishing mortality at age"), _("Terminal F is typed.")
        )

        self.true_ages = len(self.ages) - (assessment.plus_group != "none")
        linked = linked_periods(catch > 0) & (assessment.plus_group == "dynamic")
        self.pool_end = int(np.flatnonzero(linked).max(initial=0))
        self.share = Block(self.n.sheet, TOP, self.n.left + len(self.ages) + 1, by_age=False)
        self.typed_shares = self._write_shares()
        cells = {at: self._cell(*at) for at in np.ndindex(catch.shape)}
        self.catch.fill(self.ages, self.periods, lambda t, a: catch[t, a], COUNT)
        self.n.fill(self.ages, self.periods, lambda t, a: cells[t, a][0], COUNT)
        self.f.fill(self.ages, self.periods, lambda t, a: cells[t, a][1], RATE)
        for name, block in (("Catch", self.catch), ("N", self.n), ("F_matrix", self.f)):
            last = block.column(len(self.ages) - 1, self.periods)
            book.define(name, Area(last.sheet, TOP - 1, 0, last.bottom, last.right))

    def by_age(self, label: str, values: Array, row: bool = False) -> Block:
        """An input in as few cells as it needs: one (unless `row`), a row on Biology, or a sheet."""
        if np.ptp(values, axis=0).any():
            block = period_sheet(self.book, self.table, label, label, "")
            block.fill(self.ages, self.periods, lambda t, a: values[t, a], "General")
            return block
        sheet, varies = self.biology, bool(row or np.ptp(values))
        block = Block(sheet, sheet.next_row, 1, by_period=False, by_age=varies)
        sheet.put(block.top, 0, label)
        for c, value in enumerate(values[0, : None if varies else 1].tolist(), 1):
            sheet.put(block.top, c, value, style.INPUT)
        sheet.skip()
        return block

    def survivors(self, n: Block, f: Block, t: int, a: int, home: Sheet) -> str:
        """What is left of (t, a) a period later."""
        return f"{n.at(t, a, home)}*EXP(-{f.at(t, a, home)}-{self.m.at(t, a, home)})"

    def _write_shares(self) -> bool:
        """A pool's survivors divide as its catches do, unless F or M differ within it, or a catch is 0."""
        end, result, catch = self.pool_end, self.result, self.table.values
        shares = (result.n * survival(result.f + self.assessment.m))[:end, -2] / result.n[1 : end + 1, -1]
        if (
            np.allclose(shares * catch[:end, -2:].sum(axis=1), catch[:end, -2], 1e-11, 0)
            and catch[:end, -2:].all()
        ):
            return False
        self.share.fill(
            [_("Share of the pool from age {age}", age=self.ages[-2])], end, lambda t, _a: shares[t], RATE
        )
        self.n.sheet.xlsx.set_row(TOP - 1, 48)
        return True

    def _cell(self, t: int, a: int) -> tuple[Content, Content]:
        """N and F."""
        home, catch = self.n.sheet, self.table.values
        c, m, f = (block.at(t, a, home) for block in (self.catch, self.m, self.f))
        there = [block.at(t, a, self.f.sheet) for block in (self.catch, self.m, self.n)]
        rate = "-LN(1-{}*EXP({}/2)/{})".format(*there)
        if t < self.pool_end and a >= self.true_ages - 1:
            other = self.catch.at(t, 2 * self.true_ages - 1 - a, home)
            share = self.share.at(t, 0, home) if a < self.true_ages else f"(1-{self.share.at(t, 0, home)})"
            share = share if self.typed_shares else f"{c}/({c}+{other})"
            return f"{share}*{self.n.at(t + 1, self.true_ages, home)}*EXP({m})+{c}*EXP({m}/2)", rate
        ahead = np.diagonal(catch[t + 1 :, a + 1 : self.true_ages])
        if ahead.any() or (a < self.true_ages and t + self.true_ages - 1 - a < self.pool_end):
            return f"{self.n.at(t + 1, a + 1, home)}*EXP({m})+{c}*EXP({m}/2)", rate
        if catch[t, a] > 0:
            return f"{c}*({f}+{m})/({f}*(1-EXP(-{f}-{m})))", self.result.f[t, a]
        if not (t and a):
            return 0.0, 0.0
        sources = (a - 1, a) if a == self.true_ages else (a - 1,)
        return "+".join(self.survivors(self.n, self.f, t - 1, age, home) for age in sources), 0.0
