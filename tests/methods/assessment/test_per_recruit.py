import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import octocalc
from tests.support import message, shared


@pytest.fixture
def shrimp():
    data = pd.read_csv(shared("peers/thompson_bell_shrimps/in_shrimps.csv"))[:12]
    return {"f": data.F_per_year / 12, "m": 0.25, "weight": data.weight_g}, data.price_per_kg


def test_shrimp_curve_matches_tropfishr(shrimp):
    peer = pd.read_csv(shared("peers/thompson_bell_shrimps/tropfishr_curve.csv"))
    ours = octocalc.per_recruit(**shrimp[0], multipliers=peer.F_multiplier, price=shrimp[1])
    assert_allclose(1000 * ours.yield_per_recruit_g, peer.totY, rtol=1e-8)
    assert_allclose(1e6 * ours.value_per_recruit, peer.totV, rtol=1e-8)  # the peer prices grams as kilograms
    assert_allclose(1000 / 12 * ours.biomass_per_recruit_g[1:], peer.meanB[1:], rtol=1e-8)


def test_shrimp_closures_match_tropfishr_but_keep_the_unfished_biomass(shrimp):
    inputs, biomass = shrimp[0], {}
    for row in pd.read_csv(shared("peers/thompson_bell_shrimps/tropfishr_closures.csv")).itertuples():
        f = inputs["f"].where(~np.isin(np.arange(1, 13), np.array(row.closed_ages.split(), int)), 0)
        ours = octocalc.per_recruit(**{**inputs, "f": f}, multipliers=[1, 0])
        assert 1000 * ours.yield_per_recruit_g[0] == pytest.approx(row.totY, rel=1e-8)
        biomass[row.closed_ages] = list(1000 / 12 * ours.biomass_per_recruit_g)
    assert biomass["1 2"] == pytest.approx([3775.93, 5382.38], abs=0.01)


def test_shrimp_reference_points_are_the_true_ones_not_the_peers_spline(shrimp):
    points = octocalc.reference_points(**shrimp[0])
    assert points.f_max / points.f_current == pytest.approx(3.7449, abs=1e-4)
    assert points.f_01 / points.f_current == pytest.approx(1.7736, abs=1e-4)


@pytest.mark.parametrize("plus", [False, True])
def test_haddock_matches_fishmethods(plus):
    data = pd.read_csv(shared("peers/ypr_spr_haddock/in_haddock.csv"))
    peer = pd.read_csv(shared("peers/ypr_spr_haddock/fishmethods_refpoints.csv"))
    peer = peer[peer.plus == plus].set_index("point").F
    inputs = data.partial, 0.2, data.ssbwgt, data.pmat
    options = {"last_age": "plus" if plus else "none", "f_before": 0.2, "m_before": 0.1667}
    for percent in (20, 30, 40):
        ours = octocalc.reference_points(*inputs, spr=percent, **options)
        expected = peer[["Fmax", "F0.1", f"F{percent}"]]
        assert_allclose(ours[["f_max", "f_01", "f_spr"]].astype(float), expected, atol=2e-3)
    curve = pd.read_csv(shared(f"peers/ypr_spr_haddock/fishmethods_curve_{'plus' if plus else 'noplus'}.csv"))
    ours = octocalc.per_recruit(*inputs, multipliers=curve.F, **options)
    assert_allclose(ours.ssb_per_recruit_g, curve.SSBPR, rtol=1e-6)


def test_constant_weight_has_no_maximum_and_closed_form_points():
    # One plus group: Y/R = F / (F + M), so F0.1 = M (sqrt(10) - 1), and SPR = M / (F + M).
    points = octocalc.reference_points([0.3] * 4, 0.2, 1, 1, spr=0.25, last_age="plus")
    assert points.f_max == "no maximum" and "yield has no maximum" in points.status
    assert points.f_01 == pytest.approx(0.2 * (10**0.5 - 1))
    assert points.f_spr == pytest.approx(0.6)


def test_thiaws_last_age_drops_the_factor_from_yield_alone():
    weight = [["age", "weight"], [1, 0], ["2+", 10]]
    row = octocalc.per_recruit([0.0, 0.5], 0.25, weight, multipliers=1).iloc[0]
    assert row.yield_per_recruit_g == pytest.approx(10 * np.exp(-0.25) * 0.5 / 0.75)
    assert row.biomass_per_recruit_g == pytest.approx(10 * np.exp(-0.25) * (1 - np.exp(-0.75)) / 0.75)


@pytest.mark.parametrize(
    ("times_f_max", "status"),
    [(0.5, "underexploited"), (1.1, "fully exploited"), (4, "overexploited, SPR below 25%")],
)
def test_status_in_words(times_f_max, status):
    weight = 100 * (1 - np.exp(-0.3 * np.arange(1, 16))) ** 3
    f = np.linspace(0.01, 1, 991)[:, None]
    yields = (weight * np.exp(-(f + 0.2) * np.arange(15)) * f / (f + 0.2) * (1 - np.exp(-f - 0.2))).sum(
        axis=1
    )
    level = times_f_max * f[yields.argmax(), 0]
    assert (
        octocalc.reference_points([level] * 15, 0.2, weight, 1 if times_f_max > 2 else None).status == status
    )


def test_a_bad_target_is_refused():
    assert "between 0 and 1" in message("REFERENCE_POINTS", [0.1, 0.2], 0.2, [1, 2], spr=0)
