"""Exercise 5: a VPA in plain formulas, on simulated catches, with three planted faults."""

import math

from octocalc.messages import _
from octocalc.numerics.equations import catch_fraction
from octocalc.sheets import style
from octocalc.tables.grid import Table
from octocalc.workshop.exercise import Bench, Exercise, Question

_M, _TERMINAL_F = 0.25, 0.5
_CATCH = [
    [5200, 14100, 21800, 15300, 8100, 3900],
    [8900, 12700, 19400, 16900, 9400, 3700],
    [15400, 22300, 18100, 14200, 10300, 4500],
    [12100, 37600, 30900, 13600, 8500, 4800],
    [7300, 30400, 53200, 23800, 8300, 4100],
    [4600, 17900, 41700, 39600, 14100, 3800],
    [3900, 11800, 25600, 32400, 24500, 6700],
    [5600, 9500, 16300, 19000, 19200, 11200],
]
_COLUMNS = "CDEFGH"
_C, _N, _F = 9, 20, 31  # the first row of each block, as a formula numbers it
_TYPED, _DRIFTED, _SHORT = f"E{_N + 3}", f"D{_N + 5}", f"C{_F + 9}"


def _formulas() -> dict[str, str]:
    """The sheet as it should be."""
    cells, end = {}, len(_CATCH) - 1
    for t in range(len(_CATCH)):
        for a, x in enumerate(_COLUMNS):
            caught, n, f = (f"{x}{top + t}" for top in (_C, _N, _F))
            if t == end or x == _COLUMNS[-1]:
                cells[n] = f"={caught}*({f}+$C$5)/({f}*(1-EXP(-{f}-$C$5)))"
            else:
                later = f"{_COLUMNS[a + 1]}{_N + t + 1}"
                cells[n] = f"={later}*EXP($C$5)+{caught}*EXP($C$5/2)"
                cells[f] = f"=LN({n}/{later})-$C$5"
    return cells | {_SHORT: f"=SUM(C{_N}:C{_N + end})"}


def _numbers(t: int, a: int) -> float:
    if t == len(_CATCH) - 1 or a == len(_COLUMNS) - 1:
        return _CATCH[t][a] / float(catch_fraction(_TERMINAL_F, _M))
    return _numbers(t + 1, a + 1) * math.exp(_M) + _CATCH[t][a] * math.exp(_M / 2)


def _lay_out(bench: Bench) -> list[Question]:
    note = _("The catches are simulated, and three faults were planted.")
    title = _("A colleague's VPA, mended") if bench.solved else _("A colleague's VPA")
    sheet = bench.book.sheet(_("Old VPA"), title, note, portrait=True)
    sheet.put(4, 0, _("M per month"))
    sheet.put(4, 2, _M)
    cells: dict[str, str | float] = {**_formulas()}
    if not bench.solved:
        cells[_TYPED] = 60_000
        cells[_DRIFTED] = f"=E{_N + 6}*EXP($C$5)+D{_C + 6}*EXP($C$5/2)"
        cells[_SHORT] = f"=SUM(C{_N}:C{_N + 5})"
    for top, label, code in (
        (_C, _("Catch at age"), "#,##0"),
        (_N, _("Numbers at age"), "#,##0"),
        (_F, _("F at age"), "0.000"),
    ):
        rows: Table = [[_("year"), _("month"), *range(5, 11)]]
        for t, caught in enumerate(_CATCH):
            computed = [cells.get(f"{x}{top + t}", _TERMINAL_F) for x in _COLUMNS]
            rows.append([2020, t + 1, *(caught if top == _C else computed)])
        sheet.heading(label, f"A{top - 2}")
        sheet.constants(rows, f"A{top - 1}", ["0", "0", *[code] * 6])
    sheet.put(_F + 8, 0, _("Total recruits"), style.HEADING)
    sheet.formula(_F + 8, 2, str(cells[_SHORT]), {"num_format": "#,##0", "bold": True})
    for column in range(8):
        sheet.widen(column, 12)
    return [
        Question(
            _("In which cell was a number typed over a formula?"),
            _("Give an address, such as B7. Try by eye first, with the formulas shown."),
            _TYPED,
            _TYPED,
            working=_("It holds 60,000, where its neighbours hold Pope's step."),
        ),
        Question(
            _("Which formula takes the catch of the wrong month?"),
            _("Save, then choose Audit in the octocalc menu, or use `octocalc audit` on this file."),
            _DRIFTED,
            _DRIFTED,
            working=_("It reads the catch one row too low."),
        ),
        Question(
            _("Which sum stops short?"),
            _("The audit's report ranks the faults by their effect."),
            _SHORT,
            _SHORT,
            working=_("It adds up six of the eight months."),
        ),
        Question(
            _("Mend all three. How many recruits are there in all?"),
            _("The report gives each corrected formula."),
            sum(_numbers(t, 0) for t in range(len(_CATCH))),
            f"='{sheet.name}'!{_SHORT}",
            working=_("Copy a sound neighbour over each of the first two, and stretch the sum."),
        ),
    ]


EXERCISE = Exercise(
    _("5-audit"),
    _("Exercise 5. Auditing a faulty sheet"),
    _("You have inherited a VPA that looks sound. Find its three faults before its advice goes out."),
    _(
        "One wrong cell spoils its whole cohort, back to the recruits, and no cell shows an error. "
        "Mend the cell where the fault starts, and the others follow."
    ),
    45,
    _lay_out,
    (
        _(
            "A spreadsheet shows numbers, and hides how they were made. Three faults are common: a number "
            "typed over a formula, a reference that slipped when it was copied, and a range that did not grow "
            "with its table. None gives an error value."
        ),
        _(
            "Look in two ways. Show the formulas, and find the one that differs from its neighbours. Then "
            "test the numbers: along each cohort, `N(t) = N(t+1) exp(M) + C exp(M / 2)` must hold in every "
            "cell."
        ),
        _(
            "The audit does both, and ranks what it finds by the effect on the results. It marks a copy, and "
            "changes nothing in the original."
        ),
    ),
    (
        _("Who checks the sheet behind your own advice, and how?"),
        _("Which of the three faults would you have noticed from the results alone?"),
    ),
)
