"""Virtual population analysis, and its diagnostics."""

from collections.abc import Callable

import numpy as np

from octocalc.messages import _, note
from octocalc.methods.assessment.inputs.case import Assessment, example, solve
from octocalc.methods.assessment.model.vpa import Vpa
from octocalc.registry import worksheet_function
from octocalc.tables.grid import Table


def _declare(name: str, summary: str, tabulate: Callable[[Assessment, Vpa], Table]) -> None:
    @worksheet_function(name, summary, example=lambda: example("catch", "m"))
    def from_vpa(assessment: Assessment) -> Table:
        return tabulate(assessment, solve(assessment))


def _numbers(assessment: Assessment, result: Vpa) -> Table:
    if (unit := assessment.catch.units.of("count", "catch")) and unit.size != 1:
        text = _(
            "The catch is in {unit}, and so is N. Set count_unit for the functions that take N without the catch.",
            unit=unit.word,
        )
        note(text)
    return assessment.catch.table(result.n)


def diagnostics(assessment: Assessment, result: Vpa) -> Table:
    catch = assessment.catch
    t, a = np.unravel_index(result.f.argmax(), result.f.shape)
    resting = result.terminal_share > 0.5
    first = len(resting) - int(np.argmin(resting[::-1, 0])) if not resting[:, 0].all() else 0
    return [
        [_("name"), _("value")],
        [_("converged"), _("yes") if result.converged else _("no")],
        [_("iterations"), result.iterations],
        [_("last_relative_change"), float(result.change)],
        [_("closed_periods"), int((~catch.values.any(axis=1)).sum())],
        [_("zero_catches"), int((catch.values == 0).sum())],
        [_("highest_f"), result.f.max()],
        [_("highest_f_at"), catch.about(int(t), int(a))],
        [_("percent_of_cells_mostly_terminal"), 100 * resting.mean()],
        [_("recruits_mostly_terminal_from"), catch.periods.name(first) if first < len(resting) else None],
    ]


_declare(
    "OCTO_VPA_N",
    _("Numbers at the start of each period, by age, from catches at age (VPA)."),
    _numbers,
)
_declare(
    "OCTO_VPA_F",
    _("Fishing mortality per period, by age, from catches at age (VPA)."),
    lambda assessment, result: assessment.catch.table(result.f),
)
_declare(
    "OCTO_VPA_TERMINAL",
    _("The share of each N that rests on the terminal F and not on catches: 1 is assumed, near 0 is firm."),
    lambda assessment, result: assessment.catch.table(result.terminal_share),
)
_declare(
    "OCTO_VPA_DIAGNOSTICS",
    _("Convergence of the VPA, its closed periods, its highest F, and how much rests on the terminal F."),
    diagnostics,
)
