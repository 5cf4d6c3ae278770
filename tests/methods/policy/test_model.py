from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from octocalc.methods.policy.data import mauritania
from octocalc.methods.policy.inputs.policies import read_inputs
from octocalc.methods.policy.model.cohorts import Policies, Simulator, random_draws
from octocalc.methods.policy.model.means import Means, SmoothMeans
from octocalc.methods.policy.model.upwelling import Prior, update
from octocalc.tables.grid import Grid

TABLES = mauritania.parameters(), mauritania.prices(), mauritania.upwelling()
MODEL = read_inputs(*(Grid.of(rows, "input") for rows in TABLES), "standard", "numbers").model()
_random = np.random.default_rng(1)
POLICIES = Policies(
    np.array([0, 500, 500, 1000, 2500.0]),
    _random.choice([0, 0.5, 1], (5, 12), p=[0.7, 0.1, 0.2]),
    np.array([0.2, 0, 0.3, 0.7, 0.3]),
)


def by_the_equations(model, policy, draws, d):
    """Value, yield and spawners in one draw."""
    biology, totals = model.biology, np.zeros(3)
    for k in range(12):
        for sex in (0, 1):
            at, n = (int(model.warm[k]), sex), draws.recruits[k, d] / 2
            for age in range(biology.lifespan):
                f = m2 = weight = 0
                if age >= 3:
                    weight = min(
                        draws.start_weight[at][d] * np.exp(30 * draws.growth[at][d] * (age - 3)), 10_000
                    )
                    odds = 9 ** ((weight - biology.maturity_weight[at]) / biology.maturity_range[at])
                    m2 = draws.m_spawning[d] * odds / (1 + odds) * (weight >= 300)
                    f = (
                        policy.f[0]
                        * (1 - policy.closed[0, (k + age) % 12])
                        * (weight >= policy.min_weight[0])
                    )
                z = draws.m[d] + m2 + f
                if model.timing == "published" and age:
                    n *= np.exp(-z)
                dead = n * (1 - np.exp(-z))
                price = model.prices[np.flatnonzero(model.grade_limits <= weight)[-1]]
                each = weight / 1e3 if model.spawners == "biomass" else 1
                totals += dead / z * np.array([f * weight / 1e3 * price, f * weight / 1e3, m2 * each])
                if model.timing == "standard":
                    n -= dead
    return totals


@pytest.mark.parametrize("spawners", ["numbers", "biomass"])
@pytest.mark.parametrize("timing", ["standard", "published"])
def test_the_matrix_form_equals_the_papers_equations_in_a_loop(timing, spawners):
    model = replace(MODEL, timing=timing, spawners=spawners)
    draws = next(random_draws(model, 3, 1))
    results = Simulator(model, POLICIES).run(model, draws)
    for i in range(len(POLICIES)):
        for d in range(3):
            assert results[i, :, d] == pytest.approx(
                by_the_equations(model, POLICIES[i : i + 1], draws, d), rel=1e-10
            )


def test_animals_are_conserved():
    """Every animal weighs 1 kg and dies by fishing or spawning alone, so the kg caught and the spawners add up."""
    none, sure = replace(MODEL.biology.m, low=0, high=0), replace(MODEL.biology.m, low=3, high=3)
    ones = np.ones((2, 2))
    biology = replace(
        MODEL.biology,
        m=none,
        m_spawning=sure,
        max_weight=1000,
        start_weight=5000 * ones,
        maturity_weight=ones,
        maturity_range=ones,
    )
    model = replace(MODEL, biology=biology)
    draws = next(random_draws(model, 20, 1))
    results = Simulator(model, POLICIES).run(model, draws)
    assert results[:, 1:].sum(axis=1) == pytest.approx(np.tile(draws.recruits.sum(axis=0), (5, 1)), rel=1e-12)
    assert results[0, 1].all()


def test_no_effort_gives_no_catch_and_the_most_spawners():
    results = Simulator(MODEL, POLICIES).run(MODEL, next(random_draws(MODEL, 50, 1)))
    assert not results[1, :2].any() and (results[1, 2] >= results[:, 2] * (1 - 1e-12)).all()


MONTH = np.tile(np.arange(1, 13), 4)
INDEX = np.exp(np.cos(MONTH / 2) + np.random.default_rng(2).normal(0, 0.4, len(MONTH)))


def test_the_upwelling_posterior_is_the_closed_form_when_the_yearly_spread_is_known():
    posterior = update(Prior(0.2, 0.5, 0.4, 1e9), MONTH, INDEX)
    precision = 1 / 0.5**2 + 4 / 0.4**2
    mean = (0.2 / 0.5**2 + np.log(INDEX).reshape(4, 12).sum(axis=0) / 0.4**2) / precision
    spread = np.sqrt(0.4**2 + 1 / precision)
    assert posterior.quantile(0.9) == pytest.approx(
        stats.lognorm(spread, scale=np.exp(mean)).ppf(0.9), rel=2e-3
    )


def test_the_upwelling_posterior_agrees_with_a_gibbs_sampler():
    random, logs = np.random.default_rng(3), np.log(INDEX).reshape(4, 12)
    variance, chain = 1.0, []
    for _step in range(20_000):
        precision = 1 / 0.5**2 + 4 / variance
        mu = random.normal((0.2 / 0.5**2 + logs.sum(axis=0) / variance) / precision, precision**-0.5)
        variance = (2 * 0.3**2 + ((logs - mu) ** 2).sum()) / random.chisquare(2 + logs.size)
        chain.append([variance**0.5, *np.exp(mu + variance / 2)])
    sigma, *expected = np.mean(chain[100:], axis=0)
    posterior = update(Prior(0.2, 0.5, 0.3, 2), MONTH, INDEX)
    assert posterior.sigma.mean() == pytest.approx(sigma, rel=0.005)
    assert posterior.mean() == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("timing", ["standard", "published"])
def test_summing_the_draws_first_gives_the_simulators_means(timing):
    model = replace(MODEL, timing=timing)
    draws = list(random_draws(model, 300, 1))
    expected = Simulator(model, POLICIES).mean(model, draws)
    rates = np.unique(POLICIES.f[:, None] * (1 - POLICIES.closed))
    assert Means(model, draws, POLICIES.min_weight, rates).of(POLICIES) == pytest.approx(expected, rel=1e-12)
    smooth = SmoothMeans(model, draws, POLICIES.min_weight, 3.0, 0)
    assert smooth.of(POLICIES)[:, 0] == pytest.approx(expected[:, 0], rel=1e-7)
