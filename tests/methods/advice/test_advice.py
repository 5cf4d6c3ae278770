"""Intervals, the rule search, tuning, the retrospective and the forecast, on simulated stocks."""

import itertools

import numpy as np
import pytest

from benchmarks.studies.advice_coverage import (
    AGES,
    MATURITY,
    RULES,
    WEIGHT,
    M,
    covered,
    simulate,
    table,
    tuned_ratios,
)
from octocalc.methods.assessment.data import senegal
from octocalc.registry import call
from tests.support import cells, estimates, message, peer_table

TRUTH = simulate(np.random.default_rng(5), nominal=True)
STOCK = {"n": table(TRUTH.n), "f": table(TRUTH.f), "m": M, "weight": WEIGHT}
DATA = {"catch": table(TRUTH.catch), "m": M, "weight": WEIGHT}
CERTAIN = "m=0; catch=0; landings=0; weight=0; f_oldest=0; f_last=0"


def body(rows, labels=1):
    return np.array([row[labels:] for row in rows[1:]], float)


def projected(f, landed=None, recruits=TRUTH.n[:, 0], first=TRUTH.n[0]):
    """Numbers, and the yield of each year, by a plain loop."""
    n = np.empty_like(f)
    n[0], n[:, 0] = first, recruits
    for t in range(1, len(f)):
        n[t, 1:] = n[t - 1, :-1] * np.exp(-f[t - 1, :-1] - M)
    caught = n * (f if landed is None else landed) / (f + M) * (1 - np.exp(-f - M))
    return n, (caught @ WEIGHT).reshape(-1, 12).sum(axis=1)


@pytest.mark.long
def test_90_percent_intervals_cover_the_truth():
    """benchmarks/studies/advice_coverage.py does the same for each kind of interval, with more stocks."""
    stocks = [covered(seed, tidy=True, draws=60, years=5, points=False) for seed in range(60)]
    for names in (["recruits", "biomass", "SSB", "F"], ["gain"]):
        shares = [share for stock in stocks for name, share in stock.items() if name.split(",")[0] in names]
        assert 0.85 <= np.mean(shares) <= 0.95


def test_with_no_error_the_intervals_close_on_the_point_estimates():
    n, f = (cells(name, DATA["catch"], M) for name in ("VPA_N", "VPA_F"))
    gains = body(cells("GAIN_LOSS", n, f, M, WEIGHT, RULES), 2).ravel()
    risk = body(cells("GAIN_RISK", **DATA, scenarios=RULES, errors=CERTAIN, draws=20), 3)
    assert risk[:, :3] == pytest.approx(np.column_stack([gains] * 3))
    assert risk[:, 3].tolist() == (gains < 0).tolist()


@pytest.mark.parametrize("plus_group", ["none", "terminal", "dynamic"])
@pytest.mark.parametrize("efforts", [[1.0] * 12, np.linspace(0.2, 3, 12).tolist()], ids=["alike", "distinct"])
def test_rules_and_draws_run_together_do_not_touch_each_other(plus_group, efforts):
    rules = [["closed_months", "first_age", "f_multiplier"]]
    rules += [[month, AGES[month % len(AGES)], effort] for month, effort in enumerate(efforts, 1)]
    n, f = (cells(name, DATA["catch"], M, 0.4, 0.4, plus_group=plus_group) for name in ("VPA_N", "VPA_F"))
    gains = body(cells("GAIN_LOSS", n, f, M, WEIGHT, rules, plus_group=plus_group), 3).ravel()
    given = {"errors": CERTAIN, "draws": 20, "f_oldest": 0.4, "f_last": 0.4, "plus_group": plus_group}
    risk = body(cells("GAIN_RISK", **DATA, scenarios=rules, **given), 4)
    assert risk[:, :3] == pytest.approx(np.column_stack([gains] * 3))


def test_a_seed_repeats_its_draws():
    first, again, other = (
        cells("STOCK_INTERVALS", **DATA, draws=40, seed=seed, f_ages=ages)
        for seed, ages in ((1, ""), (1, "9-13"), (2, ""))
    )
    assert first == again != other


def test_the_tornado_bar_of_m_is_the_vpa_rerun_at_each_end():
    ends = M * np.exp(np.array([-1, 0, 1]) * 1.6448536 * np.sqrt(np.log(1 + 0.3**2)))
    low, base, high = (body(cells("VPA_N", DATA["catch"], m), 2)[-12:].dot(WEIGHT).mean() for m in ends)
    bars = cells("TORNADO", **DATA, errors=CERTAIN.replace("m=0", "m=0.3"))
    assert bars[1][0] == "Natural mortality" and not body(bars[1:]).any()
    assert bars[1][2:] == pytest.approx([100 * (low / base - 1), 100 * (high / base - 1)], rel=1e-5)


@pytest.mark.parametrize(("displaced", "landed", "dead"), [(0, 0, 0), (0.6, 0.2, 0.3)])
def test_the_search_agrees_with_brute_force(displaced, landed, dead):
    response = f"displaced={displaced}; undersized_landed={landed}; undersized_dead={dead}"
    given = {**STOCK, "maturity": MATURITY, "efforts": [0.7, 1.2], "max_months": 2, "response": response}
    reference, month, expected = projected(TRUTH.f)[1], np.arange(len(TRUTH.f)) % 12 + 1, {}
    closures = {"none": []} | {str(k): [k] for k in range(1, 13)}
    closures |= {f"{k}-{k % 12 + 1}": [k, k % 12 + 1] for k in range(1, 13)}
    for (name, months), age, effort in itertools.product(closures.items(), AGES, given["efforts"]):
        shut, usual = np.isin(month, months), TRUTH.f.mean(axis=1)
        lost, kept = ((usual * part).reshape(-1, 12).sum(axis=1) for part in (shut, ~shut))
        f = TRUTH.f * (effort * ~shut * (1 + displaced * lost / kept).repeat(12))[:, None]
        yields = projected(f * np.where(age > AGES, landed + dead, 1), f * np.where(age > AGES, landed, 1))[1]
        expected[name, age, effort] = (
            100 * (yields.sum() / reference.sum() - 1),
            100 * (yields / reference - 1).min(),
        )
    rules = cells("RULE_SEARCH", **given, show="all")[1:]
    assert len(rules) == len(expected)
    for row in rules:
        assert row[4:6] == pytest.approx(expected[row[0], row[2], row[3]], abs=1e-8)
    allowed = [row for row in rules if row[6] >= 0.4 and row[5] >= -30]
    best = cells("RULE_SEARCH", **given, min_spr=0.4, max_loss=0.3)[1]
    assert best == max(allowed, key=lambda row: row[4])[:7] != rules[0][:7]


def test_the_searchs_spr_is_that_of_the_reference_points_and_an_impossible_limit_is_refused():
    given = {**STOCK, "maturity": MATURITY}
    header, *_years, mean = cells("COHORT_REFERENCE_POINTS", **given)
    no_rule, *steps = cells("RULE_SEARCH", **given, show="trade_off", max_months=1)[1:]
    assert no_rule[-1] == pytest.approx(mean[header.index("spr_current")])
    assert (np.diff([row[4] for row in steps]) < 0).all() and (np.diff([row[6] for row in steps]) > 0).all()
    assert "No rule reaches" in message("RULE_SEARCH", **given, min_spr=0.99, max_months=0, efforts=1)


def test_an_exact_index_gives_back_the_true_last_f():
    given = {"catch": DATA["catch"], "m": M, "f_oldest": TRUTH.f[:, -1].tolist(), "method": "baranov"}
    survey = table(TRUTH.n * 1e-4)
    tuned = body(cells("TUNED_F", **given, indices=survey, timing=0, shrinkage=100))[:, 0]
    assert tuned[:-1] == pytest.approx(TRUTH.f[-1, :-1], rel=1e-3)
    assert body(cells("TUNED_FIT", **given, indices=survey, timing=0, shrinkage=100), 4)[
        :, 0
    ] == pytest.approx(1e-4, rel=1e-3)


@pytest.mark.long
def test_a_noisy_index_brings_the_last_years_f_closer_to_the_truth():
    tuned, untuned = np.log([tuned_ratios(seed) for seed in range(8)]).T
    assert abs(np.median(tuned)) < 0.1 and np.abs(tuned).mean() < np.abs(untuned).mean()


def test_mohns_rho_agrees_with_icesadvice():
    ((peels, rho),) = peer_table("mohn_rho/icesadvice_rho")[1:]
    assert estimates("MOHN_RHO", peer_table("mohn_rho/in_retro"), peels)["rho"] == pytest.approx(
        rho, rel=1e-6
    )


def test_each_peel_is_the_vpa_of_the_shorter_catch():
    rows = cells("RETROSPECTIVE", DATA["catch"], M, "recruits", 2)
    for peel in range(3):
        n = body(cells("VPA_N", DATA["catch"][: 73 - 12 * peel], M), 2)
        assert [row[1 + peel] for row in rows[1 : 7 - peel]] == pytest.approx(
            n[:, 0].reshape(-1, 12).sum(axis=1) / 1e3
        )


def test_the_kobe_plot_divides_each_years_f_by_the_reference():
    given = {**DATA, "maturity": MATURITY, "draws": 20}
    f = body(cells("STOCK_INTERVALS", **given))[:, 9]
    reference = {row[0]: row[1] for row in cells("REFERENCE_INTERVALS", **given)}["f_spr"]
    rows = cells("KOBE", **given)[1:]
    assert [row[2] for row in rows] == pytest.approx(f / reference)
    assert all((row[-1] == "red") == (row[1] < 1 < row[2]) for row in rows)


def test_the_forecast_carries_the_survivors_on_under_the_recent_f():
    f = np.tile(TRUTH.f[-36:].reshape(3, 12, -1).mean(axis=0), (2, 1))
    past = TRUTH.n[:, 0].reshape(-1, 12)
    recruits = np.tile(5e7 * (past / past.sum(axis=1, keepdims=True)).mean(axis=0), 2)
    survivors = np.append(0, (TRUTH.n[-1] * np.exp(-TRUTH.f[-1] - M))[:-1])
    rows = cells("FORECAST", **STOCK, recruitment=50_000)[1:]
    assert [row[4] for row in rows] == pytest.approx(projected(f, None, recruits, survivors)[1] / 1e6)


def test_the_forecast_from_the_environment_follows_the_regression():
    index = np.log(TRUTH.n[:, 0].reshape(-1, 12).sum(axis=1) / 1e3) / 2 - 1
    environment = [["year", "upwelling"], *zip(range(2001, 2008), [*index, 4.4], strict=True)]
    outcome = call("FORECAST", **STOCK, recruitment="environment", horizon=1, environment=environment)
    assert outcome.cells[1][3] == pytest.approx(np.exp(2 * 5.4))
    assert "2007" in message("FORECAST", **STOCK, recruitment="environment", environment=environment[:-1])


def steady_catch(f, recruits):
    """A stock whose last age is a plus group, fished at one F by age since long before the data."""
    n, rows = np.zeros(10), []
    for r in [recruits[0]] * 60 + list(recruits):
        left = n * np.exp(-f - M)
        n = np.array([r, *left[:-2], left[-2:].sum()])
        rows.append(n * f / (f + M) * (1 - np.exp(-f - M)))
    return table(np.array(rows[60:]))


@pytest.mark.parametrize("plus_group", ["terminal", "dynamic"])
def test_kobes_biomass_measures_fishing_and_not_recruitment(plus_group):
    """At one constant F, with a knife-edge ogive, each year's SSB is in closed form."""
    recruits = 1e6 * np.array([1, 1, 8, 0.3, 0.3, 3]).repeat(12)
    f = 0.3 * (AGES >= 8) + 1e-4

    def per_recruit(f):
        z = f + M
        alive = np.exp(z - np.cumsum(z))
        return alive[8] * (1 - np.exp(-z[8])) / z[8] * WEIGHT[8] + alive[9] / z[9] * WEIGHT[9]

    spr = per_recruit(f) / per_recruit(0 * f)
    given = {**DATA, "catch": steady_catch(f, recruits), "maturity": MATURITY, "plus_group": plus_group}
    given |= {"errors": CERTAIN, "draws": 20, "method": "baranov", "f_oldest": "ages 9-12"}
    at_reference = np.array([row[1:3] for row in cells("KOBE", **given, spr=spr)[1:]])
    assert at_reference == pytest.approx(1, rel=1e-4)
    first_year = cells("KOBE", **given, spr=2 * spr)[1]
    assert first_year[1] == pytest.approx(0.5, rel=1e-4) and first_year[-1] == "red"
    by_mean_recruits = [row[1] for row in cells("KOBE", **given, spr=spr, recruits="mean")[1:]]
    assert by_mean_recruits[0] == pytest.approx(1e6 / recruits[:60].mean(), rel=1e-4)


def test_the_forecasts_intervals_hold_senegals_next_catches():
    header, *rows = senegal.catch()
    ages = senegal.ages()
    landed = (body([header, *rows], 2) @ body(ages)[:, 0]).reshape(10, 12).sum(axis=1) / 1e6
    held = []
    for year in range(5, 10):
        given = {"catch": [header, *rows[: 12 * year]], "m": senegal.M, "weight": ages, "maturity": ages}
        forecast = cells("FORECAST_INTERVALS", **given, hypotheses="standard", horizon=1, draws=100)[1]
        assert forecast[1] == 1996 + year
        held.append(forecast[3] < landed[year] < forecast[4])
    assert sum(held) >= 4  # 90% intervals miss two of five in under a tenth of all series


def test_a_steady_stock_with_no_errors_is_forecast_to_stay_so():
    catch = steady_catch(0.3 * (AGES >= 8) + 1e-4, [1e6] * 48)
    given = {**DATA, "catch": catch, "plus_group": "dynamic", "method": "baranov", "errors": CERTAIN}
    rows = cells("FORECAST_INTERVALS", **given, scenarios=[["closed_months"], ["1-12"]], draws=20, horizon=1)
    assert rows[1][2:5] == pytest.approx([12 * np.dot(catch[1][2:], WEIGHT) / 1e6] * 3, rel=1e-5)
    assert rows[2][2:5] == [0, 0, 0]


@pytest.mark.parametrize("plus_group", ["terminal", "dynamic"])
def test_the_search_follows_a_plus_group_as_the_projection_does(plus_group):
    n, f = (cells(name, DATA["catch"], M, plus_group=plus_group) for name in ("VPA_N", "VPA_F"))
    given = {"n": n, "f": f, "m": M, "weight": WEIGHT, "plus_group": plus_group}
    rules = cells("RULE_SEARCH", **given, efforts=[0.7], max_months=1, show="all")
    projected_gains = cells("GAIN_LOSS", **given, scenarios=[[row[0], *row[2:4]] for row in rules])
    assert [row[4] for row in rules[1:]] == pytest.approx([row[-1] for row in projected_gains[1:]], abs=1e-8)


@pytest.mark.parametrize("plus_group", ["none", "dynamic"])
def test_part_years_at_both_ends_gain_as_in_the_projection(plus_group):
    catch = [DATA["catch"][0], *DATA["catch"][8:-4]]
    rules = [["closed_months", "first_age", "f_multiplier"], [8, AGES[2], 1], [1, AGES[0], 0.6]]
    given = {"f_oldest": 0.4, "f_last": 0.4, "plus_group": plus_group}
    n, f = (cells(name, catch, M, **given) for name in ("VPA_N", "VPA_F"))
    gains = body(cells("GAIN_LOSS", n, f, M, WEIGHT, rules, plus_group=plus_group), 3).ravel()
    risk = body(cells("GAIN_RISK", catch, M, WEIGHT, rules, CERTAIN, 20, **given), 4)
    assert risk[:, :3] == pytest.approx(np.column_stack([gains] * 3))


def test_catch_weights_and_spawning_time_agree_with_the_assessments_functions():
    landed, rules = WEIGHT * np.linspace(1.8, 1, 10), [["closed_months", "min_weight"], ["none", 560]]
    vpa = {name: cells(f"VPA_{name}", DATA["catch"], M) for name in "nf"}
    stock = {**vpa, "m": M, "weight": WEIGHT, "maturity": MATURITY}
    data = {**DATA, "maturity": MATURITY, "draws": 20, "catch_weight": landed}
    gain = cells("GAIN_LOSS", *vpa.values(), M, WEIGHT, rules, catch_weight=landed)[1][-1]
    assert gain != pytest.approx(cells("GAIN_LOSS", *vpa.values(), M, WEIGHT, rules)[1][-1], abs=0.1)
    assert cells("GAIN_RISK", **data, scenarios=rules, by="all")[1][3] == pytest.approx(gain)
    only = {"max_months": 0, "efforts": 1, "sizes": [["min_weight", "first_age"], [560, 9]]}
    for rows in (
        cells("RULE_SEARCH", **stock, **only, catch_weight=landed),
        cells("RECOMMEND", **data, **only, hypotheses="none"),
    ):
        assert [row[4] for row in rows if row[1] == 560] == pytest.approx([gain])
    plain, doubled = (cells("FORECAST", **stock, catch_weight=w)[1] for w in (None, 2 * WEIGHT))
    assert doubled[4:6] == pytest.approx([2 * plain[4], plain[5]])
    plain, doubled = (cells("REFERENCE_INTERVALS", **data | {"catch_weight": w}) for w in (None, 2 * WEIGHT))
    assert [doubled[5][1], doubled[6][1]] == pytest.approx([2 * plain[5][1], plain[6][1]])
    plain, later = (
        body(cells("STOCK_INTERVALS", **DATA, maturity=MATURITY, draws=20, m_before=x))[:, 6]
        for x in (0, 0.5)
    )
    assert later == pytest.approx(plain * np.exp(-M / 2))
