"""Small invented fisheries for the fleet model's tests, and the paper's equations written as a plain loop."""

import math

import numpy as np

SPECIES = [
    "species",
    "l_inf",
    "k",
    "t0",
    "a",
    "b",
    "recruit_age",
    "months_fished",
    "m",
    "catchability",
    "max_recruits",
]
FLEET = ["vessel_class", "vessels", "days", "fishing_power", "cost_per_day", "fixed_cost"]
POLICIES = [
    "policy",
    "closed_months",
    "days_multiplier",
    "vessels_multiplier",
    "min_weight",
    "species",
    "vessel_class",
]


def invented(species=2, classes=2, seed=0):
    """The arguments of a fleet function. A month's mortality stays below one half."""
    rng = np.random.default_rng(seed)
    names, boats = [f"stock {s + 1}" for s in range(species)], [f"boats {k + 1}" for k in range(classes)]

    def draw(*ranges):
        return [float(rng.uniform(*bounds)) for bounds in ranges]

    stocks = [
        [name, *draw((25, 40), (0.8, 1.4), (0, 0.2), (0.2, 0.8), (2.4, 2.8)), 5, int(rng.integers(6, 27))]
        + draw((0.8, 2), (2e-5 / classes, 6e-5 / classes), (1e6, 5e6))
        for name in names
    ]
    fleet = [[name, *draw((50, 100), (10, 20), (0.5, 1.5), (100, 300), (500, 900))] for name in boats]
    prices = [[name, limit, *draw((2, 9))] for name in names for limit in (0, 400, 1500)]
    seasons = [[month, *draw(*[(0.1, 1)] * species, *[(0.5, 1.4)] * classes)] for month in range(1, 13)]
    return {
        "species": [SPECIES, *stocks],
        "fleet": [FLEET, *fleet],
        "policies": [POLICIES, ["closure", "7-8", *[None] * 5], ["cut", None, None, 0.7, None, None, None]],
        "prices": [["species", "min_weight", "price"], *prices],
        "seasons": [["month", *names, *boats], *seasons],
        "initial": [["species", "age", "number"], *([name, 7, 1e6] for name in names)],
    }


def changed(case, argument, row, column, value):
    """The case with one cell replaced. Row 0 is the header; a column that is not there is added."""
    rows = [list(one) for one in case[argument]]
    if column not in rows[0]:
        rows = [[*one, column if r == 0 else None] for r, one in enumerate(rows)]
    rows[row][rows[0].index(column)] = value
    return case | {argument: rows}


def by_name(table, labels=1):
    """A result's rows by their first cells, each as {header: value}."""
    return {
        row[0] if labels == 1 else tuple(row[:labels]): dict(zip(table[0], row, strict=True))
        for row in table[1:]
    }


def by_hand(case, years=1, days=lambda month, k: 1, vessels=1, min_weight=0, noise=lambda t, rate, s: 1):
    """Grant's equations 1 to 12, a cohort at a time. The last year's (species, month, class, g, tonnes, money)."""
    landed, count = [], len(case["species"]) - 1
    for s, (name, l_inf, k, t0, a, b, first, months, m, q, most) in enumerate(case["species"][1:]):
        cohorts = {age: number for owner, age, number in case["initial"][1:] if owner == name}
        for t in range(12 * years):
            month, season = t % 12 + 1, case["seasons"][t % 12 + 1]
            cohorts[first] = cohorts.get(first, 0) + most * season[1 + s] * noise(t, 0, s)
            older = {}
            for age, number in cohorts.items():
                grams = a * (l_inf * (1 - math.exp(-k * (age / 12 - t0)))) ** b
                price = [row[2] for row in case["prices"][1:] if row[0] == name and grams >= row[1]][-1]
                left = number - number * m / 12 * noise(t, 1, s)
                for c, (_name, boats, at_sea, power, *_costs) in enumerate(case["fleet"][1:]):
                    effort = at_sea * season[1 + count + c] * days(month, c) * boats * vessels * power
                    caught = effort * q * noise(t, 2, s) * number * (grams >= min_weight)
                    left -= caught
                    if t >= 12 * (years - 1):
                        landed.append(
                            (s, month, c, grams, caught * grams / 1e6, caught * grams / 1e3 * price)
                        )
                if age + 1 < first + months:
                    older[age + 1] = left
            cohorts = older
    return np.array(landed)
