"""The Solver problem saved with a sheet: whether it was left solved, and where a correction moves it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from octocalc.audit.check.findings import Finding, Severity
from octocalc.audit.read.book import Cell, address, cells_of
from octocalc.audit.read.engine import Content
from octocalc.audit.read.workspace import Workspace
from octocalc.messages import _

_MOST_CELLS = 6  # a larger problem is checked, but not solved again
_MOST_NUDGED = 12  # changing cells moved to see whether the objective is at its optimum
_MOST_WORK = 3_000_000  # formulas calculated in one search


@dataclass(frozen=True)
class Problem:
    """Excel keeps it in the sheet's hidden names."""

    objective: Cell
    changing: tuple[Cell, ...]
    goal: str  # "1" largest, "2" smallest, "3" equal to `target`
    target: float
    limits: tuple[tuple[Cell, str, Cell | float], ...]  # "1" at most, "2" equal to, "3" at least


def _cells(space: Workspace, sheet: int, key: str) -> list[Cell]:
    text = space.book.names.get((sheet, "solver_" + key), "")
    areas = space.parser.parse(f"SUM({text})", (sheet, 0, 0)).areas if text else ()
    return [cell for area in areas for cell in cells_of(area)]


def settings(space: Workspace) -> tuple[set[Cell], set[Cell]]:
    """The objectives, and the changing cells, that are saved with the sheets."""
    sheets = range(len(space.book.sheets))
    objectives, changing = (
        {c for sheet in sheets for c in _cells(space, sheet, key)} for key in ("opt", "adj")
    )
    return objectives, changing


def problems(space: Workspace) -> list[Problem]:
    """Those whose cells still exist, and still depend on each other."""
    found = []
    for sheet in range(len(space.book.sheets)):

        def name(key: str, sheet: int = sheet) -> str:
            return space.book.names.get((sheet, "solver_" + key), "")

        cells = partial(_cells, space, sheet)
        objective, changing = cells("opt"), [cell for cell in cells("adj") if space.is_typed(cell)]
        limits = []
        for i in range(1, int(_number(name("num"), 20)) + 1):
            bounds: list[Cell | float] = [*cells(f"rhs{i}")] or [_number(name(f"rhs{i}"), np.nan)]
            limits += [(c, name(f"rel{i}"), bounds[k % len(bounds)]) for k, c in enumerate(cells(f"lhs{i}"))]
        if (
            objective
            and objective[0] in space.formulas
            and changing
            and space.numbers.keys() >= set(changing)
        ):
            goal, target = name("typ") or "1", _number(name("val"), 0)
            found.append(Problem(objective[0], tuple(changing), goal, target, tuple(limits)))
    return found


def _number(text: str, default: float) -> float:
    try:
        return min(float(text), 1e300)
    except ValueError:
        return default


def _cost(space: Workspace, problem: Problem, x: np.ndarray) -> float:
    """Smaller is better; infinite outside the constraints."""
    with space.engine.trying(dict(zip(problem.changing, x.tolist(), strict=True))):
        value = space.engine.values([problem.objective])[0]
        for cell, relation, bound in problem.limits:
            left = space.engine.values([cell])[0]
            right = bound if isinstance(bound, float) else space.engine.values([bound])[0]
            if isinstance(left, float) and isinstance(right, float):
                over = {"1": left - right, "2": abs(left - right), "3": right - left}.get(relation, 0)
                if over > 1e-6 * max(abs(right), 1e-3):
                    return np.inf
    if not isinstance(value, float):
        return np.inf
    return {"1": -value, "2": value}.get(problem.goal, abs(value - problem.target))


def _is_iterated(space: Workspace, problem: Problem) -> bool:
    """Whether the objective rests on circular formulas, which `_cost` leaves where they stand."""
    return bool(space.looped) and not space.looped.isdisjoint(space.upstream([problem.objective]))


def solve(space: Workspace, problem: Problem) -> dict[Cell, Content]:
    """The changing cells solved from where they stand now; nothing where that is too long, or gains nothing."""
    from scipy.optimize import minimize

    start = np.array([x if isinstance(x, float) else 0.0 for x in space.engine.values(problem.changing)])
    budget = min(150 * len(start), _MOST_WORK // len(space.formulas))
    if len(start) > _MOST_CELLS or budget < 40 or _is_iterated(space, problem):
        return {}
    if not np.isfinite(now := _cost(space, problem, start)):
        return {}
    scale = np.where(start == 0, 1, np.abs(start))
    options = {"maxfev": budget, "xatol": 1e-6, "fatol": np.inf}
    best = minimize(
        lambda x: _cost(space, problem, x * scale), start / scale, method="Nelder-Mead", options=options
    )
    runs_away = np.abs(best.x).max() > 1000 or (problem.goal == "3" and best.fun > max(1e-4, now / 100))
    runs_away |= _cost(space, problem, 2 * best.x * scale) <= best.fun + 1e-9 * abs(best.fun)  # a plateau
    return (
        {}
        if runs_away or best.fun >= now
        else dict(zip(problem.changing, (best.x * scale).tolist(), strict=True))
    )


def check_solver(space: Workspace, problem: Problem) -> Finding | None:
    """A target that is not met, or an optimum that a small step improves."""
    value = space.engine.values([problem.objective])[0]
    if not isinstance(value, float):
        return None
    start = np.array([space.numbers[cell] for cell in problem.changing])
    now, where = _cost(space, problem, start), address(problem.objective)
    trials = min(len(start), _MOST_NUDGED, _MOST_WORK // 20 // len(space.formulas) + 1)
    nudged = np.linspace(0, len(start) - 1, trials).round().astype(int)
    nudges = [start * (1 + way * (np.arange(len(start)) == i)) for i in nudged for way in (-0.01, 0.01)]
    costs = [_cost(space, problem, x) for x in nudges]
    if not np.isfinite(now) or all(cost == now for cost in costs):
        return None
    severity: Severity = "warning"
    if problem.goal == "3":
        if now <= max(1e-3 * max(abs(problem.target), 1), 0.05 * min(abs(cost - now) for cost in costs)):
            return None
        severity = "error"
        message = _(
            "Solver was to bring {cell} to {target:.6g}, but it stands at {value:.6g}. Run Solver again.",
            cell=where,
            target=problem.target,
            value=value,
        )
    elif now - min(costs) > 1e-5 * max(abs(now), 1e-3):
        message = _(
            "Solver's objective {cell} is not at its optimum: a change of 1% in one of its cells improves it. "
            "Run Solver again, unless these values were set on purpose.",
            cell=where,
        )
    else:
        return None
    fixes = solve(space, problem)
    if not fixes and problem.goal != "3" and len(start) == 1 and not _is_iterated(space, problem):
        return None  # there is no optimum to have missed
    if (
        problem.goal == "2"
        and fixes
        and 0 <= _cost(space, problem, np.array(list(fixes.values()))) < now / 1000
    ):
        severity = "error"  # a sum of squares that can reach 0 is a target
    root = problem.changing[nudged[int(np.argmin(costs)) // 2]]
    return Finding(root, severity, "unconverged", message, fixes, (root, problem.objective))
