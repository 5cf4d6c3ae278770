"""Catch curves, against TropFishR and closed forms."""

from dataclasses import replace

import numpy as np
import pytest

from octocalc.methods.length import data
from octocalc.registry import call
from tests.methods.length.cases import columns, fished_for_years, result
from tests.support import estimates, message, peer_table

LINE = {"z": "Z", "z_se": "se", "z_lower": "lo95", "z_upper": "hi95", "r2": "r2"}


def by_age(*catch):
    return [["age", "catch"], *enumerate(catch)]


@pytest.mark.parametrize(("row", "name"), [(0, "synLFQ3"), (1, "goatfish")])
def test_by_length_as_the_peer(row, name):
    peer = {key: values[row] for key, values in columns(peer_table("catch_curve/out_length_fits")).items()}
    table = peer_table(f"catch_curve/in_{name}")
    ends = {end: table[int(peer[f"{end}_row"])][0] for end in ("first", "last")}
    ours = estimates("CATCH_CURVE", table, peer["Linf"], peer["K"], **ends)
    ogive = {f"{kind.lower()}{share}": f"{kind}{share}" for kind in "tL" for share in (50, 75, 95)}
    for mine, theirs in {**LINE, **ogive, "intercept": "intercept"}.items():
        assert ours[mine] == pytest.approx(peer[theirs], rel=1e-8), mine
    points = result("CATCH_CURVE", table, peer["Linf"], peer["K"], **ends, output="points")
    theirs = columns(peer_table(f"catch_curve/out_{name}_points"))
    known = np.isfinite(theirs["ln_C_over_dt"])
    for mine, their in {
        "age": "t_mid",
        "log_catch": "ln_C_over_dt",
        "used": "used",
        "ogive": "S_fitted",
    }.items():
        assert points[mine] == pytest.approx(theirs[their][known], rel=1e-8), mine


@pytest.mark.parametrize(("row", "which"), [(0, {"period": 1974}), (1, {"cohort": 1974})])
def test_by_age_as_the_peer(row, which):
    header, *rows = peer_table("catch_curve/in_whiting")
    table = [["age", *(int(year[1:]) for year in header[1:])], *rows]
    ours, peer = (
        estimates("CATCH_CURVE", table, first=2, last=6, **which),
        peer_table("catch_curve/out_age_fits"),
    )
    for mine, theirs in LINE.items():
        assert ours[mine] == pytest.approx(columns(peer)[theirs][row], rel=1e-8), mine


def test_the_automatic_stretch_finds_z_and_the_gear_where_animals_differ():
    found = estimates("CATCH_CURVE", data.catch(replace(data.Truth(), l_inf_cv=0.03)), 30, 0.7, 1.0)
    assert found["z"] == pytest.approx(2.6, rel=0.08) and found["f"] == pytest.approx(found["z"] - 1)
    assert found["l50"] == pytest.approx(11, abs=0.5) and found["stretch"] == "automatic"
    assert found["z_ends_moved_low"] < found["z"] < found["z_ends_moved_high"]


def test_rising_recruitment_is_read_as_mortality():
    found = estimates("CATCH_CURVE", fished_for_years(recruitment=0.2), 50, 0.3)
    assert found["z"] == pytest.approx(1.1 + np.log(1.2), rel=0.01)


def test_a_plus_group_is_left_out():
    found = estimates("CATCH_CURVE", [*by_age(900, 800, 400, 200, 100), ["5+", 100]])
    assert found["z"] == pytest.approx(np.log(2)) and found["ogive"] == "none"


def test_a_point_above_the_line_still_counts_in_the_ogive():
    found = [estimates("CATCH_CURVE", by_age(320, 800, c, 400, 200, 100), first=3) for c in (799, 801, 1200)]
    assert [fit["ogive"] for fit in found] == ["logit_line", "least_squares", "least_squares"]
    assert found[1]["t50"] == pytest.approx(1.5, abs=0.1) and found[2]["t95"] < found[1]["t95"]


def test_curves_that_give_no_z():
    assert "rises" in message("CATCH_CURVE", by_age(10, 20, 40, 80), first=0)
    assert "fewer than three" in message("CATCH_CURVE", by_age(10, 20, 40, 8))
    assert "Choose among them" in message("CATCH_CURVE", by_age(80, 40, 20, 10), last=9)
    assert "l_inf and k" in message("CATCH_CURVE", data.catch())
    assert "not above M" in call("CATCH_CURVE", by_age(80, 40, 20, 10), m=0.9).warnings[0]
    assert "no catch" in call("CATCH_CURVE", by_age(80, 40, 20, 0, 5), last=4).warnings[0]
