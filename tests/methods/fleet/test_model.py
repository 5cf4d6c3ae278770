from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from octocalc.methods.fleet.inputs.case import read_case
from octocalc.methods.fleet.model import analyses as fleet_analyses
from octocalc.methods.fleet.model.analyses import reversals, stochastic_runs, t_test
from octocalc.methods.fleet.model.fishery import BASELINE, Policy, simulate
from octocalc.tables.grid import Grid
from tests.methods.fleet.cases import by_hand, invented

quick = settings(max_examples=40, deadline=None, derandomize=True)


def fishery_of(case):
    return read_case(**{name: Grid.of(rows) for name, rows in case.items()}).fishery


@st.composite
def fisheries(draw):
    """Up to mortalities that would take several times the stock."""
    fishery = fishery_of(
        invented(draw(st.integers(1, 4)), draw(st.integers(1, 3)), draw(st.integers(0, 999)))
    )
    fishery = fishery.scaled("catchability", draw(st.floats(0, 60))).scaled("m", draw(st.floats(0, 12)))
    start = fishery.initial_stock if draw(st.booleans()) else None
    return replace(fishery, instantaneous=draw(st.booleans()), initial_stock=start)


policies = st.builds(
    Policy,
    days=st.lists(st.sampled_from([0, 0.5, 1.0]), min_size=12, max_size=12).map(
        lambda x: np.array(x)[:, None]
    ),
    vessels=st.floats(0, 3),
    min_weight=st.floats(0, 2000),
)


@quick
@given(fisheries(), policies, st.integers(0, 999))
def test_animals_are_conserved(fishery, policy, seed):
    noise = np.random.default_rng(seed).uniform(0, 2, (fishery.months, 3, len(fishery.species)))
    run = simulate(fishery, policy, noise)
    recruits = fishery.max_recruits * np.resize(fishery.recruit_season, noise[:, 0].shape) * noise[:, 0]
    survivors = run.numbers - run.caught - run.died
    too_old = survivors[:, np.arange(len(fishery.species)), fishery.months_fished - 1]
    gone = run.caught.sum(axis=(0, 2)) + run.died.sum(axis=(0, 2)) + too_old.sum(axis=0)
    assert gone + run.end.sum(axis=1) == pytest.approx(
        fishery.start.sum(axis=1) + recruits.sum(axis=0), rel=1e-12
    )
    assert min(run.numbers.min(), run.caught.min()) >= 0 and min(run.died.min(), survivors.min()) > -1e-6


@quick
@given(fisheries(), st.sampled_from([Policy(days=0.0), Policy(vessels=0.0)]))
def test_no_effort_gives_no_catch(fishery, policy):
    run = simulate(fishery, policy)
    assert not run.caught.any() and not run.revenue().any() and not run.variable_cost().any()
    assert run.rent() == pytest.approx(-12 * policy.vessels * fishery.vessels @ fishery.fixed_cost)


@quick
@given(fisheries(), policies)
def test_with_no_variance_the_stochastic_model_is_the_deterministic_one(fishery, policy):
    run = simulate(fishery, policy)
    for values in stochastic_runs(fishery, [policy], 3, 0.0, 1, paired=False).values[0]:
        assert values == pytest.approx(np.array([run.harvest(), run.revenue(), run.rent()]), rel=1e-12)


@quick
@given(fisheries(), policies)
def test_the_long_run_owes_nothing_to_the_start(fishery, policy):
    crowded = replace(fishery, initial_stock=1e9 * fishery.present)
    assert simulate(crowded, policy).harvest()[1] == simulate(fishery, policy).harvest()[1]


@quick
@given(fisheries())
def test_an_established_stock_repeats_its_year(fishery):
    first, later = simulate(replace(fishery, initial_stock=None)).harvest()
    assert first == pytest.approx(later, rel=1e-12)


@pytest.mark.parametrize("instantaneous", [False, True])
def test_the_long_run_without_seasons_is_a_geometric_series(instantaneous):
    fishery = replace(
        fishery_of(invented(1, 1) | {"seasons": [["month"], *([m] for m in range(1, 13))]}),
        instantaneous=instantaneous,
    )
    f = (fishery.catchability * fishery.vessels * fishery.days * fishery.fishing_power).item()
    z = f + fishery.m.item() / 12
    left, share = (np.exp(-z), f / z * (1 - np.exp(-z))) if instantaneous else (1 - z, f)
    expected = fishery.max_recruits.item() * share * (1 - left ** fishery.months_fished.item()) / (1 - left)
    assert simulate(fishery).caught[-1].sum() == pytest.approx(expected, rel=1e-12)


def test_mortality_above_one_takes_each_cohort_once_and_is_flagged():
    fishery = fishery_of(invented(1, 1))
    run = simulate(fishery.scaled("catchability", 500))
    assert run.capped.all() and not simulate(fishery).capped.any()
    assert run.caught + run.died == pytest.approx(run.numbers) and not run.end.any()


def test_each_draw_multiplies_its_own_rate_as_in_a_plain_loop():
    case = invented()
    fishery = fishery_of(case)
    noise = np.random.default_rng(3).uniform(0.5, 1.5, (fishery.months, 3, 2))
    expected = [by_hand(case, n, noise=lambda *at: noise[at])[:, 4].sum() for n in (1, fishery.months // 12)]
    assert simulate(fishery, BASELINE, noise).harvest() == pytest.approx(expected, rel=1e-12)


def test_stochastic_mean_and_variance_match_a_closed_form():
    """With one month in the fishery, a month's catch is a constant times two independent uniform draws."""
    fishery = replace(fishery_of(invented(1, 1)), months_fished=np.array([1]), initial_stock=None)
    monthly = simulate(fishery).tonnes[0].ravel()
    sd = np.sqrt((monthly**2).sum() * ((1 + 1 / 12) ** 2 - 1))
    harvests = stochastic_runs(fishery, [BASELINE], 20_000, 0.5, 1, paired=False).values[0, :, 0, 0]
    assert harvests.mean() == pytest.approx(monthly.sum(), abs=3 * sd / 20_000**0.5)
    assert harvests.std() == pytest.approx(sd, rel=3 / 40_000**0.5)


def test_runs_do_not_depend_on_how_many_are_simulated_at_once(monkeypatch):
    arguments = fishery_of(invented()), [BASELINE, Policy(vessels=0.5)], 10, 0.5, 7, False
    whole = stochastic_runs(*arguments).values
    monkeypatch.setattr(fleet_analyses, "_CELLS", 1)
    assert stochastic_runs(*arguments).values == pytest.approx(whole, rel=1e-12)


@pytest.mark.parametrize(("paired", "reference"), [(False, stats.ttest_ind), (True, stats.ttest_rel)])
def test_t_tests_match_scipy(paired, reference):
    a, b = np.random.default_rng(5).normal([[[10.6]], [[10]]], 1, (2, 25, 2))
    assert np.array(t_test(a, b, paired)) == pytest.approx(np.array(reference(a, b)[:2]), rel=1e-10)


def test_a_reversal_matches_a_closed_form():
    """Two ages with no deaths: sparing the young pays once w1 + (1 - F) w2 < w2, that is F > w1 / w2."""
    fishery = fishery_of(invented(1, 1))
    flat = np.ones((12, 1))
    fishery = replace(
        fishery, months_fished=np.array([2]), m=np.zeros(1), day_season=flat, initial_stock=None
    )
    young, old = fishery.weight[0]
    f = (fishery.catchability * fishery.vessels * fishery.days * fishery.fishing_power).item()
    found = reversals(fishery, [Policy(min_weight=old)], "catchability", "harvest", 0.2, 1 / f)
    assert np.isnan(found[0, 1, 0]) and found[0, 1, 1] == pytest.approx(young / old / f, rel=1e-8)
