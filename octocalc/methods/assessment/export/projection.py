"""The export's projections, a sheet for each rule, and their gains against the reference."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from octocalc.messages import _, joined
from octocalc.methods.assessment.export.vpa import COUNT, HEAD, RATE, TOP, Block, PlainVpa, period_sheet
from octocalc.methods.assessment.inputs.scenarios import Scenarios
from octocalc.numerics.equations import Array
from octocalc.sheets import style
from octocalc.tables.grid import show
from octocalc.tables.references import Area

_TOP = TOP + 2  # under the blocks' titles, and a row for the ages that are fished


class Projections:
    """Each sheet has F, N and the catch side by side, then the yield of each period."""

    def __init__(self, vpa: PlainVpa, worth: Block) -> None:
        self.vpa, self.worth, self.count = vpa, worth, len(vpa.ages)
        self.plus_group = vpa.assessment.plus_group
        self.vpa_pool = Block(vpa.n.sheet, TOP, vpa.share.left + 2 * vpa.typed_shares, by_age=False)
        if self.plus_group == "terminal":
            self._pool(self.vpa_pool, vpa.n, vpa.f)

    def write(
        self, corrections: tuple[NDArray[np.int_], Array], scenarios: Scenarios, kept: list[int]
    ) -> None:
        """`corrections` undo past closures, and `kept` are the years to report, by position."""
        vpa, (source, multiplier) = self.vpa, corrections
        note = _(
            "The VPA's F with past closures undone: each period takes the F of a period, times a multiplier."
        )
        first = period_sheet(vpa.book, vpa.table, _("Reference"), _("Reference projection"), note, _TOP)
        home = first.sheet
        taken, times = (Block(home, _TOP, first.left + i, by_age=False) for i in (0, 1))
        taken.fill([_("F of period no.")], vpa.periods, lambda t, _a: source[t] + 1, "0")
        times.fill([_("F multiplier")], vpa.periods, lambda t, _a: multiplier[t], "0.00")
        reference = Block(home, _TOP, first.left + 3)

        def corrected(t: int, a: int) -> str:
            return f"INDEX({vpa.f.column(a, vpa.periods)},{taken.at(t, 0, home)})*{times.at(t, 0, home)}"

        yields = [self._project(reference, corrected)]
        yields += [self._rule(i, scenarios, reference) for i in range(len(scenarios.rows))]
        self._gains(yields, scenarios, [vpa.table.periods.years[i] for i in kept])

    def _rule(self, i: int, scenarios: Scenarios, reference: Block) -> Block:
        vpa, name = self.vpa, _("Rule {number}", number=i + 1)
        parts = zip(scenarios.header, scenarios.rows[i], strict=True)
        note = joined([joined([head, show(cell)], " = ") for head, cell in parts if cell is not None], "; ")
        first = period_sheet(vpa.book, vpa.table, name, name, note, _TOP)
        home = first.sheet
        kept, f = Block(home, _TOP, first.left, by_age=False), Block(home, _TOP, reference.left)
        kept.fill([_("Share of F kept")], vpa.periods, lambda t, _a: scenarios.rules.by_period[i, t], "0.00")
        fished = Block(home, _TOP - 4, f.left, by_period=False)
        home.put(fished.top, f.left - 1, _("Age fished (1) or not (0)"), {"align": "right"})
        for a, value in enumerate(scenarios.rules.by_age[i].tolist()):
            home.put(fished.top, f.left + a, value, style.INPUT)
        return self._project(f, lambda t, a: "*".join(x.at(t, a, home) for x in (reference, kept, fished)))

    def _project(self, f: Block, rate: Callable[[int, int], str]) -> Block:
        """Write one projection, and return its column of yields."""
        vpa, home, last = self.vpa, f.sheet, self.count - 1
        n, catch, total = (Block(home, _TOP, f.left + i * (self.count + 1)) for i in (1, 2, 3))
        pool = Block(home, _TOP, total.left + 2, by_age=False)

        def number(t: int, a: int) -> str:
            if not (t and a):
                return vpa.n.at(t, a, home)
            if a == last and self.plus_group == "terminal":
                own, usual = pool.at(t, 0, home), self.vpa_pool.at(t, 0, home)
                return f"IF({usual}>0,{vpa.n.at(t, a, home)}*{own}/{usual},{own})"
            sources = (a - 1, a) if a == last and self.plus_group == "dynamic" else (a - 1,)
            return "+".join(vpa.survivors(n, f, t - 1, age, home) for age in sources)

        def caught(t: int, a: int) -> str:
            alive, fishing, natural = (block.at(t, a, home) for block in (n, f, vpa.m))
            text = f"{alive}*{fishing}/({fishing}+{natural})*(1-EXP(-{fishing}-{natural}))"
            return text if vpa.assessment.m.all() else f"IF({fishing}>0,{text},0)"

        def landed(t: int, _a: int) -> str:
            return f"SUMPRODUCT({catch.at(t, 0, home, self.count)},{self.worth.at(t, 0, home, self.count)})"

        blocks = ((f, _("Fishing mortality"), rate, RATE), (n, _("Numbers at age"), number, COUNT))
        for block, title, content, code in (*blocks, (catch, _("Catch at age"), caught, COUNT)):
            home.put(_TOP - 2, block.left, title, style.HEADING)
            block.fill(vpa.ages, vpa.periods, content, code)
            home.widths[block.left - 1] = 3
        total.fill([_("Yield")], vpa.periods, landed, COUNT)
        home.widen(total.left, 20)
        if self.plus_group == "terminal":
            self._pool(pool, n, f)
        home.xlsx.fit_to_pages(2, 0)
        home.xlsx.repeat_columns(0, len(vpa.table.periods.header) - 1)
        return total

    def _pool(self, pool: Block, n: Block, f: Block) -> None:
        """A plus group started from terminal F moves in proportion to the pool that its cohorts would make."""
        vpa, home, last = self.vpa, pool.sheet, self.count - 1

        def pooled(t: int, _a: int) -> str:
            if not t:
                return n.at(0, last, home)
            return f"{vpa.survivors(n, f, t - 1, last - 1, home)}+{vpa.survivors(pool, f, t - 1, last, home)}"

        pool.fill([_("Pooled survivors")], vpa.periods, pooled, COUNT)
        home.widen(pool.left, 18)

    def _gains(self, yields: list[Block], scenarios: Scenarios, years: list[int]) -> None:
        vpa = self.vpa
        note = _("Yield is in the unit of the catches times that of the weights.")
        sheet = vpa.book.sheet(_("Gain list"), _("Gain or loss from each rule (%)"), note)
        left, heads = len(scenarios.header), [*years, _("all")]
        gains = Block(sheet, TOP, left)
        sums = Block(sheet, TOP + len(yields) + 2, left)
        year = Block(vpa.catch.sheet, TOP, 0)
        if vpa.table.periods.dates:
            year = Block(vpa.catch.sheet, TOP, vpa.catch.left + self.count + 1)
            year.fill([_("year")], vpa.periods, lambda t, _a: vpa.table.periods.year[t], "0")

        def total(i: int, y: int) -> str:
            if y == len(years):
                return f"SUM({sums.at(i, 0, sheet, len(years))})"
            head = Block(sheet, sums.top - 1, left, by_period=False).at(0, y, sheet)
            return f"SUMIF({year.column(0, vpa.periods)},{head},{yields[i].column(0, vpa.periods)})"

        def gain(i: int, y: int) -> str:
            reference = Block(sheet, sums.top, left, by_period=False).at(0, y, sheet)
            return f'IF({reference}>0,100*({sums.at(i + 1, y, sheet)}-{reference})/{reference},"")'

        gains.fill(heads, len(scenarios.rows), gain, "+0.0;-0.0;0.0")
        sheet.put(sums.top - 2, 0, _("Yield"), style.HEADING)
        sums.fill(heads, len(yields), total, COUNT)
        for r, row in enumerate([scenarios.header, *scenarios.rows], TOP - 1):
            for c, cell in enumerate(row):
                sheet.put(r, c, cell, HEAD if r < TOP else {"align": "right"})
                sheet.widen(c, 17)
        for r, block in enumerate(yields, sums.top):
            sheet.put(r, 0, block.sheet.name)
        for c in range(left, left + len(heads)):
            sheet.widen(c, 17)
        area = Area(sheet.name, TOP - 1, 0, TOP + len(scenarios.rows) - 1, left + len(years))
        sheet.xlsx.conditional_format(TOP, left, area.bottom, area.right, dict(style.GAIN))
        vpa.book.define("GainLoss", area)
