import datetime as dt

import numpy as np
import pytest

from octocalc.registry import call
from tests.support import cells, estimates, message, peer_table

N0, Q, OPENING = 1e6, 1e-4, dt.date(2025, 7, 7)
EFFORT = np.array([500, 700, 800, 600, 900, 700, 800, 500, 600, 700.0])


def season(m=0.0, effort=EFFORT):
    """Weekly rows under Leslie's model, and the stock after each: the catch is taken in the middle of the week."""
    alive, rows, left = N0, [["date", "catch", "effort"]], []
    for week, spent in enumerate(effort):
        caught = Q * spent * alive
        rows.append([OPENING + dt.timedelta(weeks=week), caught, spent])
        alive = (alive * np.exp(-m / 2) - caught) * np.exp(-m / 2)
        left.append(alive)
    return rows, np.array(left)


@pytest.mark.parametrize(("name", "catch"), [("smallmouth", 1), ("squid", 4)])
def test_fits_agree_with_fsa(name, catch):
    rows = peer_table(f"depletion_{name}/in_catch_effort")[1:]
    data = [
        ["catch", "effort"],
        *([row[catch], row[2]] for row in rows if row[catch] != "NA" and row[catch] and row[2]),
    ]
    for _peer, method, half_step, *expected in peer_table(f"depletion_{name}/peers_fit")[1:5]:
        fit = estimates("DEPLETION", data, method, half_step=half_step)
        assert [fit[name] for name in ("n0", "n0_se", "q", "q_se")] == pytest.approx(expected, rel=1e-6)


def test_natural_mortality_is_allowed_for():
    rows, left = season(0.05)
    fit = estimates("DEPLETION", rows, m=0.05)
    expected = N0, Q, left[-1], left[-1] / (N0 * np.exp(-0.5))
    assert [fit[name] for name in ("n0", "q", "stock_left", "escapement")] == pytest.approx(expected)
    assert estimates("DEPLETION", rows, m=0.05 / 7, m_per="day") == pytest.approx(fit)
    assert estimates("DEPLETION", rows)["n0"] < 0.8 * N0


def test_delury_recovers_a_stock_fished_continuously():
    f, m = Q * EFFORT, 0.05
    rate = Q * N0 * np.exp(-np.cumsum(f + m) + f + m)
    fit = estimates("DEPLETION", [["catch", "effort"], *zip(rate * EFFORT, EFFORT, strict=True)], "delury", m)
    assert (fit["n0"], fit["q"]) == pytest.approx((N0, Q))


def test_the_target_is_reached_in_the_week_that_the_simulation_reaches_it():
    _rows, left = season(0.05, np.append(EFFORT, [800] * 20))
    escapement = left / (N0 * np.exp(-0.05 * np.arange(1, 31)))
    week = OPENING + dt.timedelta(weeks=int(np.argmax(escapement < 0.3)))
    given = {"data": season(0.05)[0], "m": 0.05, "target": 0.3, "future_effort": 800}
    reached = dt.date.fromisoformat(estimates("DEPLETION", **given)["target_reached"])
    assert week <= reached <= week + dt.timedelta(7)
    assert [row[9] for row in cells("DEPLETION_SERIES", **given, ahead=20)[1:]] == pytest.approx(escapement)


def test_intervals_hold_the_truth_as_often_as_they_claim():
    random, held = np.random.default_rng(1), []
    for _season in range(400):
        alive, rows = N0, [["catch", "effort"]]
        for spent in EFFORT:
            rows.append([spent * (Q * alive + random.normal(0, 4)), spent])
            alive -= rows[-1][0]
        fit = estimates("DEPLETION", rows, level=0.9)
        held.append(fit["n0_lower"] <= N0 <= fit["n0_upper"])
    assert 0.85 <= np.mean(held) <= 0.95


def test_a_season_that_says_nothing_gets_a_message_or_no_upper_limit():
    header = ["catch", "effort"]
    assert "does not fall" in message("DEPLETION", [header, [10, 1], [11, 1], [13, 1]])
    assert "Too few" in message("DEPLETION", [header, [10, 1], [9, 1]])
    assert "row 3" in message("DEPLETION", [header, [10, 1], [0, 1], [6, 1], [5, 1]], "delury")
    vague = call("DEPLETION", [header, [10, 1], [6, 1], [11, 1], [7, 1]])
    assert dict(vague.cells)["n0_upper"] == "" and "no upper limit" in vague.warnings[0]
