"""Calibrate the Mauritanian example on Tables 2, 3, 7, 8, 12 and 13 of Järvenpää et al., and no others.

    python -m benchmarks.calibrate.policy [--write] [--timing standard]

`--write` replaces the example's calibrated values and its simulated upwelling series in octocalc/methods/policy/data.
The nine held-out tables are never used here: benchmarks/policy.py scores them.
"""

import argparse
import csv
import time

import numpy as np

from octocalc.methods import datasets
from octocalc.methods.policy.data import mauritania
from octocalc.progress import show_progress
from octocalc.registry import call
from octocalc.tables.grid import Table

YEARS = range(1990, 2006)
YEAR_SD = 0.3  # assumed scatter of ln(index) between years: it widens intervals, and moves no ratio of means


def simulated_upwelling(season: np.ndarray) -> Table:
    """A series whose months have exactly the calibrated pattern, around an index of 1."""
    noise = np.random.default_rng(1).normal(0, YEAR_SD, (len(YEARS), 12))
    index = season / season.mean() * np.exp(noise - noise.mean(axis=0))
    return [
        ["year", *range(1, 13)],
        *([year, *row] for year, row in zip(YEARS, index.round(3).tolist(), strict=True)),
    ]


def write(name: str, rows: Table) -> None:
    with datasets.path(name).open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--write", action="store_true")
    parser.add_argument("--timing", choices=["published", "standard"], default="published")
    options = parser.parse_args()
    if options.write and options.timing != "published":
        parser.error("the example is calibrated with the published timing")
    unknowns = mauritania.unknowns()
    starts = {row[0]: row[3] for row in unknowns[1:]}
    with show_progress():
        outcome = call(
            "OCTO_POLICY_CALIBRATE",
            mauritania.parameters(starts),
            mauritania.prices(starts),
            mauritania.reference(),
            unknowns,
            mauritania.printed(fitted=True),
            timing=options.timing,
        )
    if outcome.error:
        raise SystemExit(outcome.error)
    rows = [[f"{cell:.4g}" if isinstance(cell, float) else cell for cell in row] for row in outcome.cells]
    for row in rows:
        print("{:30}{:>10}{:>12}  {}".format(*row))
    print(*outcome.warnings, f"{time.process_time():.0f} s of CPU", sep="\n")
    if options.write:
        write("mauritania_calibrated", rows[: len(unknowns)])
        season = np.array([float(row[1]) for row in rows if row[0].startswith("hatching")])
        write("mauritania_upwelling_simulated", simulated_upwelling(season))


if __name__ == "__main__":
    main()
