import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from octocalc.methods.assessment.model.conventions import plus_group_of
from octocalc.methods.assessment.model.projection import Stock, project
from octocalc.methods.assessment.model.terminal import MeanOfAges, MeanOfYears
from octocalc.methods.assessment.model.vpa import NoTerminalF, vpa
from octocalc.numerics.equations import catch_fraction
from tests.support import shared

seeded = settings(derandomize=True, deadline=None, max_examples=25)
seeds = st.integers(0, 10**6)
SELECTION = np.array([0.02, 0.1, 0.4, 0.8, 1, 1, 1, 1, 1, 1])


def plaice(folder, name):
    return pd.read_csv(shared(f"peers/vpa_ple4_{folder}/{name}.csv"), index_col=0).to_numpy().T


def simulate(seed, closed=(), pool=False, years=6):
    """A stock that obeys the default terminal rules, written out step by step."""
    rng = np.random.default_rng(seed)
    season = rng.uniform(0.15, 0.7, 12)
    season[[month - 1 for month in closed]] = 0
    f = np.tile(season, years)[:, None] * SELECTION
    m = np.broadcast_to(rng.uniform(0.1, 0.3, 10), f.shape)
    n = np.zeros_like(f)
    n[0], n[:, 0] = 1e6 * np.exp(-0.5 * np.arange(10)), rng.lognormal(14, 0.7, len(f))
    for t in range(1, len(f)):
        survivors = n[t - 1] * np.exp(-f[t - 1] - m[t - 1])
        n[t, 1:] = survivors[:-1]
        n[t, -1] += survivors[-1] * pool
    return n, f, m, n * f / (f + m) * (1 - np.exp(-f - m))


@pytest.mark.parametrize(
    ("folder", "peer", "plus_group", "flat"),
    [
        ("noplus", "givenF", "none", None),
        ("plus", "givenF", "terminal", None),
        ("plus", "fratio1", "dynamic", None),
        ("plus", "flat04_givenF", "terminal", 0.4),
        ("plus", "flat04_fratio1", "dynamic", 0.4),
    ],
)
def test_plaice_matches_flassess(folder, peer, plus_group, flat):
    edges = [flat or plaice(folder, name)[0] for name in ("in_F_last_age", "in_F_last_year")]
    result = vpa(plaice(folder, "in_catch"), plaice(folder, "in_M"), *edges, "baranov", plus_group, 1)
    assert_allclose(result.n, plaice(folder, f"flassess_{peer}_N"), rtol=1e-8)
    assert_allclose(result.f, plaice(folder, f"flassess_{peer}_F"), rtol=1e-8)


def test_plaice_matches_tropfishr_pope():
    edges = [plaice("noplus", name)[0] for name in ("in_F_last_age", "in_F_last_year")]
    result = vpa(plaice("noplus", "in_catch"), 0.1, *edges, "pope", "none", 1)
    expected = plaice("noplus", "tropfishr_pope_givenF_N")
    assert np.isnan(expected).sum() == 2
    assert_allclose(result.n[~np.isnan(expected)], expected[~np.isnan(expected)], rtol=1e-8)


def test_plaice_matches_frasyr_with_a_ratio_rule():
    rule, last = MeanOfAges(ages=(7,)), plaice("noplus", "in_F_last_year")[0]
    result = vpa(plaice("noplus", "in_catch"), 0.1, rule, last, "baranov", "none", 1)
    assert_allclose(result.n, plaice("noplus", "frasyr_baranov_noplus_N"), rtol=1e-6)


def test_one_pope_step_by_hand():
    result = vpa([[100, 10], [50, 40]], 0.2, 0.5, 0.5)
    survivors = 40 * 0.7 / (0.5 * (1 - np.exp(-0.7)))
    assert result.n[0, 0] == pytest.approx(survivors * np.exp(0.2) + 100 * np.exp(0.1))
    assert result.f[0, 0] == pytest.approx(np.log(result.n[0, 0] / survivors) - 0.2)
    assert result.terminal_share[0, 0] == pytest.approx(survivors * np.exp(0.2) / result.n[0, 0])


@seeded
@given(seeds, st.sampled_from([(), (9, 10), (7,)]))
def test_default_rules_recover_a_simulated_stock(seed, closed):
    n, f, m, catch = simulate(seed, closed)
    result = vpa(catch, m, method="baranov")
    assert result.converged
    assert_allclose(result.n, n, rtol=1e-7)
    assert_allclose(result.f, f, atol=1e-7)


@seeded
@given(seeds, st.booleans())
def test_data_that_end_in_a_closed_month(seed, numbers):
    n, f, m, catch = simulate(seed, closed=(12,))
    result = vpa(catch, m, *((f[:, -1], f[-1]) if numbers else ()), method="baranov")
    assert result.never_fished.sum() == 1 and result.never_fished[-1, 0]
    assert_allclose(result.n[~result.never_fished], n[~result.never_fished], rtol=1e-7)


@seeded
@given(seeds, st.sampled_from([(), (9, 10)]))
def test_dynamic_plus_group_recovers_a_simulated_pool(seed, closed):
    n, f, m, catch = simulate(seed, closed, pool=True)
    result = vpa(catch, m, method="baranov", plus_group="dynamic")
    assert_allclose(result.n, n, rtol=1e-7)


@seeded
@given(seeds, st.sampled_from(["none", "terminal", "dynamic"]), st.sampled_from([(), (9, 10)]))
def test_projecting_with_the_vpas_own_f_gives_back_the_catch(seed, plus_group, closed):
    _n, _f, m, catch = simulate(seed, closed, years=4)
    catch *= np.random.default_rng(seed).lognormal(0, 0.1, catch.shape)
    result = vpa(catch, m, method="baranov", plus_group=plus_group)
    assert plus_group_of(result.n, result.f, m) == plus_group
    n = project(Stock(result.n, result.f, m, plus_group), result.f)
    assert_allclose(n * catch_fraction(result.f, m), catch, rtol=1e-8)


@seeded
@given(seeds, st.floats(1e-6, 1e6), st.sampled_from(["pope", "baranov"]))
def test_rescaling_the_catch_rescales_n_alone(seed, scale, method):
    _n, _f, m, catch = simulate(seed, (9,))
    plain, scaled = vpa(catch, m, method=method), vpa(catch * scale, m, method=method)
    assert_allclose(scaled.n, plain.n * scale, rtol=1e-9)
    assert_allclose(scaled.f, plain.f, rtol=1e-9)


@pytest.mark.parametrize("plus_group", ["none", "terminal", "dynamic"])
def test_a_batch_equals_its_members(plus_group):
    catch = simulate(1, (9,))[3]
    ms, ratios = np.array([0.1, 0.2, 0.3]), np.array([0.9, 1.0, 1.1])
    rules = MeanOfAges(ratio=ratios), MeanOfYears(ratio=ratios)
    batch = vpa(catch, ms[:, None, None], *rules, plus_group=plus_group)
    for i in range(3):
        one = vpa(
            catch, ms[i], MeanOfAges(ratio=ratios[i]), MeanOfYears(ratio=ratios[i]), plus_group=plus_group
        )
        assert_allclose(batch.n[i], one.n, rtol=1e-8)


def test_rules_hold_at_convergence():
    catch = simulate(2)[3] * np.random.default_rng(2).lognormal(0, 0.2, (72, 10))
    f = vpa(catch, 0.2, MeanOfAges((6, 7, 8), 0.8), MeanOfYears(2, 1.1)).f
    assert_allclose(f[:-1, -1], 0.8 * f[:-1, 6:9].mean(axis=1), rtol=1e-8)
    assert_allclose(f[-1], 1.1 * (f[-13] + f[-25]) / 2, rtol=1e-8)


def test_a_single_year_has_no_default_for_the_last_period():
    with pytest.raises(NoTerminalF):
        vpa(simulate(3)[3][:12], 0.2)


def test_an_m_that_the_catches_cannot_bear_does_not_converge():
    assert not vpa(simulate(4)[3], 3.0).converged
