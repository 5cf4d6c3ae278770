import datetime as dt

import numpy as np
import pytest

from benchmarks.depletion import World, study
from octocalc.methods.depletion.model.pulses import Fishery, predicted_catch
from octocalc.methods.depletion.model.regression import Season
from octocalc.registry import call
from octocalc.sheets.catalogue import new_workbook
from tests.support import cells, estimates, message, named_cells, peer_table

N0, Q, M, OPENING = 1e6, 1e-4, 0.05, dt.date(2025, 7, 7)
EFFORT = np.array([500, 700, 800, 600, 900, 700, 800, 500, 600, 700, 950, 800, 650, 700, 850, 750.0])


def season(pulses=(), effort=EFFORT, n0=N0, beta=1.0, alpha=1.0, others=0.0, noise=0.0, seed=0):
    """Weekly rows, and the escapement after each. `pulses` are (week from 1, animals)."""
    alive, unfished, random = n0, n0, np.random.default_rng(seed)
    rows, shares = [["week", "catch", "effort", "total_catch"]], []
    for week, spent in enumerate(effort, 1):
        alive, unfished = (stock + dict(pulses).get(week, 0) for stock in (alive, unfished))
        caught = Q * 700 * (spent / 700) ** alpha * N0 * (alive / N0) ** beta * random.lognormal(0, noise)
        rows.append([week, caught, spent, caught * (1 + others)])
        alive, unfished = (alive * np.exp(-M / 2) - rows[-1][3]) * np.exp(-M / 2), unfished * np.exp(-M)
        shares.append(alive / unfished)
    return rows, np.array(shares)


def column(table, name):
    return [row[table[0].index(name)] for row in table[1:]]


def as_the_peer(catch, effort, m, n0, pulses, k, alpha, beta):
    """The peer's N0 stands one step before the first, and its k is ours less half a step of M."""
    fishery = Fishery((Season(np.arange(len(catch)), np.array(catch), np.array(effort), m),), None)
    arrivals = np.zeros(len(catch))
    arrivals[[0, *pulses]] = n0 * np.exp(-m), *pulses.values()
    stock = fishery.stock(arrivals, m)
    return stock, predicted_catch(fishery.effort, stock, alpha, beta, k * np.exp(-m / 2))


def test_squid_predictions_agree_with_catdyn():
    data, expected = peer_table("pulses_squid/in_daily"), peer_table("pulses_squid/out_given_prediction")
    for count, m, n0, first, second, k, alpha, beta, *_days in peer_table("pulses_squid/in_given_parameters")[
        1:
    ]:
        # With two pulses, the peer lets each in a day early, and a day's deaths smaller.
        pulses = {39: first} if count == 1 else {38: first * np.exp(-m), 103: second * np.exp(-m)}
        ours = as_the_peer(
            column(data, "catch_billions"), column(data, "effort_boats"), m, n0, pulses, k, alpha, beta
        )
        for values, name in zip(ours, ("N", "catch"), strict=True):
            assert values == pytest.approx(column(expected, f"{name}_{count:.0f}pulse"), rel=1e-8)


def test_octopus_predictions_agree_with_the_authors():
    data, expected = (
        peer_table(f"octopus_portugal/{name}") for name in ("in_as_fitted_2006_2023", "out_author_prediction")
    )
    p = {row[2]: row[3] for row in peer_table("octopus_portugal/out_author_estimates") if row[0] == "normal"}
    timings = peer_table("octopus_portugal/in_pulse_timings")[1:]
    pulses = {int(step) - 2: p[f"P{i:.0f}"] * np.exp(-p["M"]) for i, step, *_date in timings}
    series = column(data, "catch_thousands"), column(data, "effort_days")
    ours = as_the_peer(*series, p["M"], p["N0"], pulses, p["k"], p["alpha"], p["beta"])[1]
    assert ours == pytest.approx(column(expected, "catch_normal"), rel=1e-8)


@pytest.mark.parametrize(("count", "pulses"), [(1, "1990-03-11"), (2, "1990-03-10; 1990-05-14")])
@pytest.mark.parametrize(("likelihood", "scale"), [("normal", "natural"), ("lognormal", "log")])
def test_squid_fits_agree_with_r(count, pulses, likelihood, scale):
    rows = peer_table("pulses_squid/out_fits_M_beta_fixed")
    theirs, m = {row[3]: row[5] for row in rows if row[:2] == [count, likelihood]}, 0.011
    options = {"pulses": pulses, "effort_exponent": "estimate", "fit": scale, "catch": "catch_billions"}
    fit = estimates("DEPLETION", peer_table("pulses_squid/in_daily"), m=m, **options)
    ours = {"N0": fit["n0"] * np.exp(m), "k": fit["q"] * np.exp(m / 2), "alpha": fit["effort_exponent"]}
    ours |= {f"P{i}": fit[f"recruits_{i}"] * np.exp(m * (count - 1)) for i in range(1, count + 1)}
    assert ours | {"psi": fit["sigma"] ** 2, "M": m, "beta": 1} == pytest.approx(theirs, rel=1e-3)


def test_squid_with_everything_free_has_no_optimum_and_says_so():
    free = {
        "effort_exponent": "estimate",
        "hyperstability": "estimate",
        "estimate_m": True,
        "to_numbers": True,
    }
    data = peer_table("pulses_squid/in_daily")
    assert "cannot tell M" in message("DEPLETION", data, m=0.011, pulses="39; 104", **free)


def test_the_octopus_series_runs_as_published():
    given = {"data": peer_table("octopus_portugal/in_monthly"), "to_numbers": True, "pulses": "October"}
    outcome = call("DEPLETION", **given, m=0.07)
    assert dict(outcome.cells)["pulses"] > 25 and all(
        any(w in t for t in outcome.warnings) for w in ("2016-07", "2005-09")
    )
    assert "cannot tell" in cells("DEPLETION_HEADLINES", outcome.cells)[1][1]
    assert "no effect of fishing" in message("DEPLETION", **given, m=0.25)


@pytest.mark.parametrize("pulses", ["find", "5,11", [[11], [5]], [["pulse", "week"], [1, 5], [2, 11]]])
def test_pulses_are_recovered(pulses):
    rows, shares = season([(5, 4e5), (11, 3e5)])
    fit = estimates("DEPLETION", rows, m=M, pulses=pulses)
    names = "n0", "q", "pulse_1", "recruits_1", "pulse_2", "recruits_2", "escapement"
    assert [fit[name] for name in names] == pytest.approx([N0, Q, 5, 4e5, 11, 3e5, shares[-1]])


def test_no_pulse_is_invented_and_one_that_is_ignored_gets_a_warning():
    assert estimates("DEPLETION", season(noise=0.05)[0], m=M, pulses="find")["pulses"] == 0
    assert "no recruits at 6" in call("DEPLETION", season([(6, -1e5)])[0], m=M, pulses=6).warnings[0]
    ignored = call("DEPLETION", season([(6, 3e5)], noise=0.05)[0], m=M)
    assert any("jumps at 6" in text for text in ignored.warnings)


def test_the_exponents_and_m_are_recovered_where_there_is_no_noise():
    rows, shares = season([(8, 5e5)], beta=0.7, alpha=1.3)
    held = estimates("DEPLETION", rows, m=M, pulses=8, hyperstability="0,7", effort_exponent=1.3)
    free = {"hyperstability": "estimate", "effort_exponent": "estimate", "estimate_m": True}
    found = estimates("DEPLETION", rows, m=0.03, pulses=8, **free)
    assert [held["escapement"], found["escapement"]] == pytest.approx([shares[-1]] * 2, rel=1e-5)
    assert [found[name] for name in ("hyperstability", "effort_exponent", "m_per_period")] == pytest.approx(
        [0.7, 1.3, M], rel=1e-5
    )


@pytest.mark.parametrize("pulses", ["none", 8])
def test_one_fleets_catch_rate_with_the_total_catch(pulses):
    arriving = [(8, 5e5)] * (pulses == 8)
    rows, shares = season(arriving, np.append(EFFORT, [700] * 3), others=0.5)
    options = {"m": M, "pulses": pulses, "future_effort": 700, "ahead": 3}
    assert column(cells("DEPLETION_SERIES", rows[:17], **options), "escapement") == pytest.approx(shares)
    by_rate = [
        ["week", "catch", "cpue"],
        *([week, total, own / spent] for week, own, spent, total in rows[1:17]),
    ]
    assert estimates("DEPLETION", by_rate, m=M, pulses=pulses)["n0"] == pytest.approx(N0)


def test_a_running_sum_headed_total_is_not_taken_for_other_fleets():
    header, *rows = season()[0]
    summed = [[*row[:3], total] for row, total in zip(rows, np.cumsum([row[1] for row in rows]), strict=True)]
    assert estimates("DEPLETION", [header, *summed], m=M)["n0"] == pytest.approx(N0)


def test_earlier_seasons_lend_their_catchability_to_one_just_opened():
    (header, *before), (_header, *now) = season([(8, 5e5)])[0], season(effort=EFFORT[:2], n0=6e5)[0]
    rows = [["season", *header], *([2025, *row] for row in now), *([2024, *row] for row in before)]
    fit = estimates("DEPLETION", rows, m=M, pulses="find")
    assert (fit["n0"], fit["seasons"], fit["pulse_1"]) == (pytest.approx(6e5), 2, "2024 (8)")
    assert column(cells("DEPLETION_SERIES", rows, m=M, pulses="find"), "season")[-3:] == [2024, 2025, 2025]


def test_the_target_and_the_catch_until_it_are_the_simulations():
    rows, shares = season([(8, 5e5)], np.append(EFFORT, [800] * 10), beta=0.8)
    options = {"m": M, "pulses": 8, "hyperstability": 0.8, "future_effort": 800, "target": shares[19]}
    fit = estimates("DEPLETION", rows[:17], **options)
    assert fit["periods_to_target"] == pytest.approx(4)
    assert fit["catch_to_target"] == pytest.approx(sum(row[1] for row in rows[17:21]), rel=2e-3)
    passed = estimates("DEPLETION", rows[:17], **options | {"target": shares[12] + 1e-6})
    assert passed["target_reached"] == 13 and passed["catch_to_target"] == 0


@pytest.mark.parametrize("pulses", ["none", "find"])
def test_the_chance_of_being_under_the_target_agrees_with_the_interval(pulses):
    rows = season([(8, 5e5)] * (pulses == "find"), noise=0.1)[0]
    given = {"data": rows, "m": M, "pulses": pulses, "level": 0.8, "target": 0.2}
    fit = estimates("DEPLETION", **given)
    assert 0 < fit["catch_to_target_lower"] < fit["catch_to_target"] < fit["catch_to_target_upper"]
    at_limit = estimates("DEPLETION", **given | {"target": fit["escapement_lower"]})
    assert at_limit["chance_below_target"] == pytest.approx(0.1, abs=0.015)
    chances = column(cells("DEPLETION_SERIES", **given, ahead=40, risk=True), "chance_below_target")[15:]
    assert chances[0] == fit["chance_below_target"] and chances == sorted(chances) and chances[-1] > 0.99


def test_a_pulse_at_an_unknown_week_in_noisy_seasons():
    found = study(World("one pulse"), 40)
    assert abs(found["bias"]) < 0.03 and found["held"] >= 0.9 and found["width"] < 0.3


def test_pulses_are_named_as_the_table_names_its_periods():
    header, *rows = season([(5, 4e5)])[0]
    dated = [["date", *header[1:]], *([OPENING + dt.timedelta(weeks=row[0] - 1), *row[1:]] for row in rows)]
    for period in ("2025-08-06", "4 août 2025", "August", 5):
        assert estimates("DEPLETION", dated, m=M, pulses=period)["recruits_1"] == pytest.approx(4e5)
    assert "2025-07-07 to 2025-10-20" in message("DEPLETION", dated, pulses="2024-08-04")
    assert "after the first one fitted" in message("DEPLETION", dated, pulses=5, skip=6)
    assert "not a period" in message("DEPLETION", dated, pulses=5.11)
    assert "Use leslie" in message("DEPLETION", dated, "delury", pulses="find")


def test_a_catch_in_tonnes_is_divided_by_a_weight_in_grams():
    rows = [[week, caught * 500 / 1e6, spent, 500] for week, caught, spent, _total in season()[0][1:]]
    data = [["week", "Catch (t)", "effort", "Mean weight (g)"], *rows]
    assert estimates("DEPLETION", data, m=M, to_numbers=True)["n0"] == pytest.approx(N0)


def test_the_blank_template_finds_a_pulse():
    rows, shares = season([(8, 5e5)], others=0.5)
    inputs = {"Season": np.array(rows, object).tolist(), "M": M, "M_per": "period", "Half_step": "no"}
    book = new_workbook("depletion", inputs=inputs).data
    assert dict(named_cells(book, "Estimates"))["escapement"] == pytest.approx(shares[-1])
    assert "recruits at 8" in dict(named_cells(book, "Headlines"))["Rests on"]


def test_a_season_just_begun_has_headlines_that_say_what_is_not_known():
    headlines = dict(
        cells("DEPLETION_HEADLINES", cells("DEPLETION", season(noise=0.1)[0][:5], m=M, pulses="find"))
    )
    assert headlines["Stock left"].startswith("The data cannot tell (at least")
    assert (
        headlines["Escapement"].startswith("At least")
        and headlines["Target of 40%"] == "The data cannot tell when."
    )
