"""Production models: bias and coverage where effort is catch over a noisy index, and the time of each kind of fit."""

import sys
import time
from typing import Any

import numpy as np

from octocalc.registry import cache, call

YEARS, INDEX_CV, STOCK_CV = 20, 0.3, 0.1


def series(pattern: str, fishing: float, random: np.random.Generator) -> tuple[list[list[Any]], float]:
    """A Fox stock whose effort at MSY is 1, fished at about `fishing`. Returns the table and the last effort."""
    effort = fishing * (
        np.linspace(0.4, 1.6, YEARS) * random.lognormal(0, 0.1, YEARS)
        if pattern == "rising"
        else random.uniform(0.4, 1.6, YEARS)
    )
    stock = 200 * np.exp(-effort) * random.lognormal(0, STOCK_CV, YEARS)
    columns = 2000 + np.arange(YEARS), stock * effort, stock * random.lognormal(0, INDEX_CV, YEARS)
    return [["year", "catch", "index"], *np.column_stack(columns).tolist()], effort[-1]


def study(pattern: str, fishing: float, index_cv: float | str, count: int) -> dict[str, float]:
    """Medians over the truth. A fit with no MSY counts as an infinite one, and as a miss."""
    random, found = np.random.default_rng(1), []
    for _stock in range(count):
        table, last = series(pattern, fishing, random)
        fit: dict[Any, Any] = dict(call("PRODUCTION_FIT", table, index_cv=index_cv).cells[1:])
        held = fit.get("e_msy_lower", np.inf) <= 1 <= fit.get("e_msy_upper", np.inf)
        found.append([fit.get("e_msy", np.inf), fit.get("effort_over_e_msy", 0) / last, held])
    e_msy, status, held = np.array(found).T
    return {"e_msy": np.median(e_msy), "status": np.median(status), "held": held.mean()}


def dynamic_series(random: np.random.Generator) -> tuple[list[list[Any]], float]:
    """A Schaefer stock fished down and let up again, with two indices. Returns the table and the last B/B0.1."""
    b = 1000.0
    rows: list[list[Any]] = [["year", "catch", "cpue_1", "survey", "environment"]]
    for year, f in enumerate([*np.linspace(0.05, 0.5, 18), *np.linspace(0.45, 0.15, 12)], 1990):
        cpue, survey = b * random.lognormal(0, [0.2, 0.3])
        rows.append([year, f * b, 0.02 * cpue, survey if year % 2 else None, random.normal()])
        last, b = b, b + 0.5 * b * (1 - b / 1000) - f * b
    return rows, last / 550


def main(count: int = 100) -> int:
    for pattern in ("rising", "erratic"):
        for fishing in (0.5, 1.0, 1.8):
            for index_cv in (0, "estimate"):
                found = study(pattern, fishing, index_cv, count)
                print(
                    f"{pattern} effort about {fishing}, index_cv {index_cv}: effort at MSY {found['e_msy']:.2f} and "
                    f"status {found['status']:.2f} of the truth; 95% intervals hold {found['held']:.0%}",
                    flush=True,
                )
    random, ratios, held = np.random.default_rng(1), [], 0
    for _stock in range(count // 2):
        table, truth = dynamic_series(random)
        fit: dict[Any, Any] = dict(
            call("PRODUCTION_FIT", table, "dynamic_schaefer", start_biomass=1).cells[1:]
        )
        ratios.append(fit["biomass_over_b_01"] / truth)
        held += fit["biomass_over_b_01_lower"] <= truth <= fit["biomass_over_b_01_upper"]
    print(
        f"two indices: B/B0.1 {np.median(ratios):.2f} of the truth; 95% intervals hold {held / len(ratios):.0%}"
    )
    slowest = 0.0
    for name, data, options in (
        ("fox, noisy index", series("rising", 1, random)[0], {"index_cv": "estimate"}),
        ("Schaefer, two indices", table, {"model": "dynamic_schaefer"}),
        (
            "Pella-Tomlinson, every option",
            table,
            {"model": "dynamic_pella_tomlinson", "r_prior": 0.5, "environment_on": "r"},
        ),
    ):
        cache.clear()
        start = time.process_time()
        assert call("PRODUCTION_FIT", data, **options).error is None
        seconds = time.process_time() - start
        slowest = max(slowest, seconds)
        print(f"OCTO_PRODUCTION_FIT, {name}: {seconds:.2f} s of CPU")
    return int(slowest > 1)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
