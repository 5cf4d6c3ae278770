"""Calibrate the northwest African example to Grant et al. (1981), and test it on what the fit never saw.

    python -m benchmarks.calibrate.fleet           fit again, and print the comparison with the paper
    python -m benchmarks.calibrate.fleet --write   also rewrite octocalc/methods/fleet/data/grant1981_calibrated.csv
    python -m benchmarks.calibrate.fleet --flat    the same fit with equal effort in all months, as a control

Fitted: the baseline's harvests by size class (Table 3), its 1.16 t a standard day, its revenue and cost and
the closure's cost (Table 6), and the starting stock's share of the harvest (the last row of Table 4).
As in the paper, M = 2.0 keeps the fleet and prices of M = 1.25 and has its own recruitment.
The form of the fit (effort by quarter, one price) was chosen with the other tables in view, so the test is not blind.
With --flat, the worst misses are 5.2 points in Table 5's totals and 8.2 in Table 4's M row. The fitted effort by quarter
says nothing of the real fleet. A test fails if the saved values differ from a new fit.

What is not met, as paper against ours, for M = 1.25; 2.0:

- Table 4, catchability doubled (octopus, cuttlefish, squid): +14, -18, +2; +4, +10, +10 against -13, -18, +3; -7, -14, +8.
  The scan lost minus signs. Table 5's are restored from its sums. Table 4's cannot be checked so, and are left as
  scanned; with three more, that row would be within about 4 points.
- Table 5 by size class: 5; 7 of 18 are missed by over 4 points.
- Catch per standard day with fewer vessels: 1.56; 1.51 t against 1.82; 1.78. The paper's figures disagree with its own
  harvests: 1.16 t and a 14% loss on 40% less effort give 1.66. The baseline's is 1.27 here, and the closure's is met.
- The closure loses harvest below 0.31; 0.43 times the catchability. In the paper it does not, down to 0.2.
- 25 runs give P <= 0.001 for the closure with 65%; 16% of 100 seeds, and for fewer vessels with 98%; 100%.
- Squid recruit at 8.64 cm against 11.5. That is a squid of 7 months with k = 1.0; the paper prints k = 1.4, and says
  that it raised squid's growth rate.
- The size classes landed in 1975 are missed by up to two thirds, as by the paper's own model.

The scan has no figures, so the monthly harvests (Figure 3) and the catches of 1969-77 (Figure 4) were not compared.
"""

import argparse
import csv
from typing import Any

from octocalc.methods import datasets
from octocalc.methods.fleet.data import northwest_africa as example
from octocalc.methods.fleet.data.northwest_africa import CATCH_PER_DAY, SPECIES, VERSIONS, column
from octocalc.progress import show_progress
from octocalc.registry import call
from octocalc.tables.grid import Table

Values = dict[tuple[str, str], float]
FIRST = next(iter(VERSIONS))
OBSERVED = ["measure", "species", "size_class", "policy", "value", "tolerance"]
UNKNOWNS = ["parameter", "of", "months", "cv"]
LEVEL_CV = {"S": 0.25, "L": 0.6}  # each 0.15 of the peak
QUARTER_CV = 0.2
SEEDS = 100
ROUNDS = 3  # the starting stock and the rest are fitted in turn


def run(function: str, values: Values, version: str, **more: Any) -> Table:
    outcome = call(function, **example.arguments(values), version=version, **more)
    if outcome.error:
        raise SystemExit(outcome.error)
    return outcome.cells[1:]


def fit(values: Values, version: str, observed: Table, unknowns: Table) -> Values:
    rows = run(
        "OCTO_FLEET_CALIBRATE",
        values,
        version,
        observed=[OBSERVED, *observed],
        unknowns=[UNKNOWNS, *unknowns],
    )
    own = ("max_recruits", "recruit_season")
    return {
        (version if name.startswith(own) else "", name): float(f"{value:.4g}") for name, value, *_rest in rows
    }


def fit_stocks(values: Values, version: str, flat: bool) -> Values:
    harvests = example.harvests(version)
    observed: Table = [["harvest", *part, None, tonnes, 0.05 * tonnes] for part, tonnes in harvests.items()]
    unknowns: Table = [["max_recruits", None, None, None]]
    for name, levels in zip(SPECIES, example.RECRUITMENT, strict=True):
        total = sum(tonnes for part, tonnes in harvests.items() if part[0] == name)
        observed.append(["harvest", name, None, None, total, 0.005 * total])
        for level, cv in LEVEL_CV.items():
            months = ";".join(str(month) for month, one in enumerate(levels, 1) if one == level)
            unknowns.append(["recruit_season", name, months, cv])
    if version == FIRST:
        per_day = CATCH_PER_DAY["baseline"][0]
        observed.append(["catch_per_standard_day", None, None, None, per_day, 0.05 * per_day])
        unknowns.append(["days", "all", None, None])
        unknowns += [] if flat else [["day_season", "all", q, QUARTER_CV] for q in ("1-3", "7-9", "10-12")]
    return fit(values, version, observed, unknowns)


def fit_start(values: Values, version: str) -> Values:
    """The harvest is linear in the starting stock, so its share is met by scaling."""
    wanted = datasets.records("grant1981_table4_sensitivity")[-1]
    shares = run("OCTO_FLEET_SENSITIVITY", values, version, horizon="first_year")[-1][1:]
    numbers = [row[2] for row in example.arguments(values)["initial"] if row[3] == version]
    return {
        (version, f"initial_stock, {name}"): float(f"{number * wanted[column(name, version)] / share:.3g}")
        for name, number, share in zip(SPECIES, numbers, shares, strict=True)
    }


def fit_money(values: Values) -> Values:
    table = {row["measure"]: row for row in datasets.records("grant1981_table6_economics")}
    observed = [
        [measure, None, None, example.POLICIES[policy], 1e6 * table[measure][column(policy, FIRST)], 5e5]
        for measure, policy in (("revenue", "baseline"), ("cost", "baseline"), ("cost", "closure"))
    ]
    return fit(
        values,
        FIRST,
        observed,
        [[name, "all", None, None] for name in ("price", "cost_per_day", "fixed_cost")],
    )


def calibrate(flat: bool = False) -> Values:
    values: Values = {}
    for version in VERSIONS:
        start: Values = {}
        for _round in range(ROUNDS):  # each from the first guesses, on which the priors are centred
            fitted = fit_stocks(values | start, version, flat)
            start = fit_start(values | start | fitted, version)
        values |= start | fit_stocks(values | start, version, flat)
    return values | fit_money(values)


def report(values: Values, version: str) -> None:
    fleet = next(row for row in run("OCTO_FLEET_ECONOMICS", values, version) if row[1] == "all")
    print(f"\n{version}: {fleet[4] / 12:.0f} standard days a month")
    print("\nTable 4, %: paper and model for octopus, cuttlefish and squid")
    model = run("OCTO_FLEET_SENSITIVITY", values, version, horizon="first_year")
    for paper, row in zip(datasets.records("grant1981_table4_sensitivity"), model, strict=True):
        pairs = [(paper[column(name, version)], x) for name, x in zip(SPECIES, row[1:], strict=True)]
        cells = "".join(f"{printed:+8.0f}{x:+7.1f}" for printed, x in pairs)
        print(f"  {row[0]:14}{cells}   worst miss {max(abs(printed - x) for printed, x in pairs):.1f}")
    print("\nTables 3 (t), 5 (%) and 6 (million US$): paper, first year, miss, long run")
    for row in run("OCTO_FLEET_COMPARE", values, version, observed=example.paper_figures(version)):
        unit = 1e6 if row[0].startswith(("revenue", "cost", "rent")) else 1
        print(f"  {row[0]:60}" + "".join(f"{row[c] / unit:+11.2f}" for c in (1, 2, 4, 3)) + f"  {row[-1]}")
    print("\nMultiplier above which a policy and the baseline change places, first year")
    rows = {(row[0], row[1]): row[3:5] for row in run("OCTO_FLEET_REVERSALS", values, version)}
    for (policy, name), printed in example.REVERSALS.items():
        found = rows[example.POLICIES[policy], name][1]
        print(f"  {policy}, {name}: paper {printed[version != FIRST]}, model {found:.2f}")
    below = rows[example.POLICIES["closure"], "catchability"][0]
    print(f"  closure, catchability, below: paper never down to 0.2, model {below:.2f}")
    print(f"\nShare of {SEEDS} seeds with P <= 0.001 in 25 runs (the paper has it for both policies)")
    tests = [run("OCTO_FLEET_STOCHASTIC", values, version, seed=seed)[1:3] for seed in range(SEEDS)]
    for same in zip(*tests, strict=True):
        print(f"  {same[0][1]}: {sum(row[6] <= 0.001 for row in same) / SEEDS:.0%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--write", action="store_true")
    choice.add_argument("--flat", action="store_true")
    options = parser.parse_args()
    with show_progress():
        values = calibrate(options.flat)
    if options.write:
        path = datasets.path("grant1981_calibrated")
        with path.open("w", newline="", encoding="utf-8") as file:
            rows = [(*key, f"{value:.10g}") for key, value in values.items()]
            csv.writer(file, lineterminator="\n").writerows([("version", "name", "value"), *rows])
    for version in VERSIONS:
        report(values, version)


if __name__ == "__main__":
    main()
