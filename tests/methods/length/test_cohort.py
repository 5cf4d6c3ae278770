"""Length cohort analysis, and the tables that it reads."""

import datetime as dt

import numpy as np
import pytest

from octocalc.methods.length.functions.cohort import example
from octocalc.registry import call
from tests.methods.length.cases import columns, fished_for_years, hake, result
from tests.support import cells, message, peer_table

HEADER, *ROWS = example()["catch"]
GROWTH = 30, 0.7, 1.0


@pytest.mark.parametrize(("method", "tolerance"), [("jones", 1e-8), ("vpa", 1e-4)])
def test_the_hake_of_sparre_and_venema(method, tolerance):
    ours, peer = (
        result("LENGTH_COHORT", **hake(), method=method),
        columns(peer_table(f"length_hake/out_{method}")),
    )
    names = {"length": "lower_cm", "n": "N_entering", "f": "F", "z": "Z", "mean_n": "mean_N"}
    for name, theirs in {**names, "biomass_t": "mean_biomass_t", "yield_t": "yield_t"}.items():
        assert ours[name] == pytest.approx(peer[theirs], rel=tolerance), name
    assert call("LENGTH_COHORT", **hake(), method=method).warnings == ()


def test_a_steady_stock_gives_back_its_f_and_recruits():
    found = result("LENGTH_COHORT", fished_for_years(), 50, 0.3, 0.5, 0.6 / 1.1, "vpa")
    assert found["f"] == pytest.approx(0.6, rel=0.02)
    assert found["n"][0] == pytest.approx(52e4 * 0.7 ** (0.5 / 0.3), rel=0.002)
    assert np.isnan(found["yield_t"]).all()


def _text(rows):
    return [[str(cell).replace(".", ",") for cell in row] for row in rows]


def _monthly():
    return [
        ["year", "month", *(r[0] for r in ROWS)],
        *([2024, t, *(r[1] / 12 for r in ROWS)] for t in range(1, 13)),
    ]


@pytest.mark.parametrize(
    "table",
    [
        [["Sardinelle 2024"], [], ["Longueur (cm)", "Effectif"], *_text(ROWS[::-1]), ["Total", 108100]],
        [list(column) for column in zip(HEADER, *ROWS, strict=True)],
        [["midpoint", "catch"], *([length + 1, catch] for length, catch in ROWS)],
        [HEADER, *([f"{length}-{length + 2}", catch] for length, catch in ROWS[:-1]), ["22+", ROWS[-1][1]]],
        [["length", 2023, 2024], *([length, catch / 2, 1.5 * catch] for length, catch in ROWS)],
        [["length", *(r[0] for r in ROWS)], *([year, *(r[1] for r in ROWS)] for year in (2023, 2024))],
        [["year", "length", "catch"], *([year, *row] for year in (2023, 2024) for row in ROWS)],
        [["length", *(dt.date(2024, t, 1) for t in (1, 4, 7, 10))], *([r[0], *[r[1] / 4] * 4] for r in ROWS)],
        _monthly(),
        [["Length (cm)"], *_monthly()],
        [["size", "catch"], *([f"{length} cm", catch] for length, catch in ROWS)],
        [HEADER, *ROWS, [24, 0], [26, 0]],
    ],
)
def test_other_layouts_give_the_same(table):
    outcome, clean = call("LENGTH_COHORT", table, *GROWTH), result("LENGTH_COHORT", [HEADER, *ROWS], *GROWTH)
    assert outcome.error is None and not any("Note" not in text for text in outcome.warnings)
    for name in ("length", "n", "f"):
        assert columns(outcome.cells)[name] == pytest.approx(clean[name])


def test_one_goatfish_at_l_inf_does_not_hide_the_fishing():
    """The peer's catch curve gives Z = 4.2 (3.4 to 5.0) from 13 up, so F is above this M."""
    given = peer_table("catch_curve/in_goatfish"), 23.1, 0.59, 1.5
    outcome, forced = call("LENGTH_COHORT", *given), call("LENGTH_COHORT", *given, pool_from=23)
    assert (
        1.5 < columns(outcome.cells)["f"][7:14].mean() < 3.5
        and "from 20 up are pooled" in outcome.warnings[0]
    )
    assert columns(forced.cells)["f"][7:14].max() < 0.1 and "too low" in forced.warnings[0]


def test_thousands_reach_the_tonnes_and_kilograms_the_weights():
    clean = result("LENGTH_COHORT", **example(), a=0.01)
    rows = (
        [r[0], r[1] / 1000, weight / 1000] for r, weight in zip(ROWS, clean["mean_weight_g"], strict=True)
    )
    found = result("LENGTH_COHORT", [["length", "catch (thousands)", "weight_kg"], *rows], *GROWTH)
    assert found["biomass_t"] == pytest.approx(clean["biomass_t"])
    assert clean["yield_t"][0] == pytest.approx(5200 * 0.01 * 7**3 / 1e6)


def test_animals_beyond_l_inf_are_pooled_and_warned_of():
    table = [HEADER, *ROWS[:-1], [22, 2000], [24, 800], [26, 400], [28, 150], [30, 50]]
    outcome = call("LENGTH_COHORT", table, *GROWTH)
    assert columns(outcome.cells)["catch"].sum() == 108100 and "near l_inf" in outcome.warnings[0]
    assert cells("LENGTH_COHORT", table, *GROWTH, pool_from=23) == cells("LENGTH_COHORT", **example())


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"l_inf": 3}, "same unit"),
        ({"l_inf": 300}, "same unit"),
        ({"k": 0}, "above 0"),
        ({"m": 0}, "above 0"),
        ({"exploitation": 50}, "between 0 and 1"),
        ({"pool_from": 8}, "Fewer than three"),
        ({"catch": [HEADER, *ROWS, [24, None]]}, "Blank is not zero"),
        ({"catch": [HEADER, *ROWS, [24, -1]]}, "negative"),
        ({"catch": [HEADER, *ROWS, [22, 1]]}, "repeated"),
        ({"catch": [["length", "catch (t)"], *ROWS]}, "numbers of animals"),
        ({"catch": [["length", "males"], *ROWS]}, "'males'"),
        ({"catch": [["length", 2024, 2024], *([*row, 1] for row in ROWS)]}, "twice"),
        ({"catch": [HEADER, *([row[0], 0] for row in ROWS)]}, "zero"),
    ],
)
def test_unusable_input_is_named(change, expected):
    assert expected in message("LENGTH_COHORT", **example() | change)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"m": 0.08}, "per year"),
        ({"exploitation": 0.9}, "Try another exploitation"),
        ({"catch": [["length_cm", "catch"], *ROWS], "a": 1e-5}, "must give grams"),
        ({"catch": [HEADER, *ROWS[:3], *ROWS[4:]]}, "left out"),
        ({"catch": [HEADER, *([r[0] + 0.5, r[1]] for r in ROWS)]}, "midpoints"),
        ({"catch": _monthly()[:8]}, "7 months"),
        ({"catch": [HEADER, [6, 9e5], [12, 9e4], [18, 3e3], [24, 30]]}, "Use the method vpa"),
        ({"l_inf": 45, "k": 0.35, "pool_from": 18}, "halfway to l_inf"),
    ],
)
def test_suspect_input_is_warned_of(change, expected):
    assert expected in " ".join(call("LENGTH_COHORT", **example() | change).warnings)
