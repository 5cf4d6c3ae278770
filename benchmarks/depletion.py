"""Depletion with pulses: its time, and its bias and coverage in simulated seasons.

The seasons share no code with the fit: fishing and natural deaths compete day by day, and catchability varies.
"""

import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from octocalc.registry import cache, call

M, TARGET = 0.05, 0.4


@dataclass(frozen=True)
class World:
    """Pulses are each 30 to 120% of the opening stock, and take `spread` weeks to arrive."""

    name: str
    weeks: int = 20
    noise: float = 0.15
    pulses: int = 1
    spread: int = 1
    correlation: float = 0.0
    hyperstability: float = 1.0
    options: tuple[tuple[str, Any], ...] = (("pulses", "find"),)


WORLDS = (
    World("one pulse, not sought", options=()),
    World("one pulse"),
    World("one pulse, 12 weeks", weeks=12, noise=0.1),
    World("one pulse, noise of 30%", weeks=26, noise=0.3),
    World("no pulse", pulses=0),
    World("two pulses", weeks=26, pulses=2),
    World("a pulse over three weeks", spread=3),
    World("errors correlated by 0.5", correlation=0.5),
    World("hyperstability of 0.7, ignored", hyperstability=0.7),
    World(
        "hyperstability of 0.7, given",
        hyperstability=0.7,
        options=(("pulses", "find"), ("hyperstability", 0.7)),
    ),
)


def season(world: World, random: np.random.Generator) -> tuple[list[list[Any]], float]:
    """The table, and the true escapement."""
    weeks = world.weeks
    arrivals = np.zeros(weeks + world.spread)
    for week in random.choice(np.arange(3, weeks - 3), world.pulses, replace=False):
        arrivals[week : week + world.spread] += random.uniform(0.3, 1.2) * 1e6 / world.spread
    effort = random.uniform(600, 1400, weeks)
    q = random.uniform(1.0, 2.2) / effort.sum()
    alive = unfished = 1e6
    error = random.normal(0, world.noise)
    rows: list[list[Any]] = [["week", "catch", "effort"]]
    for week in range(weeks):
        alive, unfished, caught = alive + arrivals[week], (unfished + arrivals[week]) * np.exp(-M), 0.0
        error = world.correlation * error + random.normal(0, world.noise * (1 - world.correlation**2) ** 0.5)
        for _day in range(7):
            f = q * effort[week] * np.exp(error) * (alive / 1e6) ** (world.hyperstability - 1) / 7
            dead = alive * -np.expm1(-f - M / 7)
            alive, caught = alive - dead, caught + dead * f / (f + M / 7)
        rows.append([week + 1, caught, effort[week]])
    return rows, alive / unfished


def study(world: World, count: int) -> dict[str, float]:
    """A season with no estimate counts as a miss."""
    random, errors, held, widths, brier = np.random.default_rng(1), [], 0, [], []
    for _season in range(count):
        rows, truth = season(world, random)
        fit: dict[Any, Any] = dict(call("DEPLETION", rows, m=M, **dict(world.options)).cells[1:])
        if fit:
            errors.append(fit["escapement"] - truth)
            held += fit["escapement_lower"] <= truth <= fit["escapement_upper"]
            widths.append(fit["escapement_upper"] - fit["escapement_lower"])
            brier.append((fit["chance_below_target"] - (truth < TARGET)) ** 2)
    found = {"bias": np.median(errors), "error": np.median(np.abs(errors)), "width": np.median(widths)}
    return {**found, "held": held / count, "failed": 1 - len(errors) / count, "brier": np.mean(brier)}


def seconds(fit: Callable[[], Any]) -> float:
    cache.clear()
    start = time.process_time()
    assert fit().error is None
    return time.process_time() - start


def main(count: int = 200) -> int:
    missed = False
    for world in WORLDS:
        found = study(world, count)
        print(
            "{name}: bias {bias:+.1%}, typical error {error:.1%}, 95% intervals hold {held:.0%} and span {width:.0%}, "
            "no estimate {failed:.0%}, Brier score {brier:.2f}".format(name=world.name, **found),
            flush=True,
        )
        missed |= world.name == "one pulse" and (abs(found["bias"]) > 0.03 or found["held"] < 0.9)
    for world, more in (
        (World("20 weeks"), {}),
        (World("120 periods, three pulses", 120, pulses=3), {"effort_exponent": "estimate"}),
        (World("26 weeks", 26, 0.05), {"hyperstability": "estimate"}),
    ):
        rows = season(world, np.random.default_rng(2))[0]
        taken = seconds(lambda: call("DEPLETION", rows, pulses="find", m=M, **more))  # noqa: B023
        missed |= taken > 1
        print(f"OCTO_DEPLETION, pulses found, {world.name} {' '.join(more)}: {taken:.2f} s of CPU")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
