import numpy as np
import pytest

from octocalc.methods.production.model.surplus import Stock
from octocalc.registry import call
from tests.support import cells, estimates, message, peer_table

R, K, Q = 0.5, 1000, 0.02
F = np.concatenate([np.linspace(0.05, 0.5, 14), np.linspace(0.45, 0.1, 11)])
V = 3 + np.sin(np.arange(25) * 2.0)


def fishery(first=1.0, p=1.0, on_r=0.0, on_k=0.0, f=F, noise=0.0):
    """The table, and the biomass of each year and of the next."""
    biomass, rows, random = [first * K], [["year", "catch", "index", "environment"]], np.random.default_rng(0)
    for year, rate, v in zip(range(2000, 2100), f, np.resize(V, len(f)), strict=False):
        b, r, k = biomass[-1], R * np.exp(on_r * (v - V.mean())), K * np.exp(on_k * (v - V.mean()))
        rows.append([year, rate * b, Q * b * random.lognormal(0, noise), v])
        biomass.append(b + r / p * b * (1 - (b / k) ** p) - rate * b)
    return rows, np.array(biomass)


def records(table):
    return [dict(zip(table[0], row, strict=True)) for row in table[1:]]


def peer(name):
    return [[None if c == "" else c for c in row] for row in peer_table(f"production_two_indices/{name}")]


def test_two_indices_with_gaps_agree_with_mqmf():
    names = {"r": "r", "k": "K", "sigma": "sigma1", "sigma_2": "sigma2", "q": "q1", "q_2": "q2", "msy": "MSY"}
    for theirs in records(peer("out_twoindex_fits")):
        given = {"data": peer("in_twoindex"), "model": f"dynamic_{theirs['model']}", "start_biomass": 1}
        ours = estimates("PRODUCTION_FIT", **given)
        assert {name: ours[own] for own, name in names.items()} == pytest.approx(
            {n: theirs[n] for n in names.values()}, rel=1e-4
        )
        assert ours["neg_log_likelihood"] == pytest.approx(theirs["neg_log_lik"], abs=1e-6)
        biomass = {row["year"]: row[f"B_{theirs['model']}"] for row in records(peer("out_twoindex_biomass"))}
        years = records(cells("PRODUCTION_SERIES", **given))
        assert [row["predicted_2"] for row in years] == pytest.approx(
            [biomass[row["year"]] * theirs["q2"] for row in years], rel=1e-4
        )


def test_albacore_agrees_with_r_at_any_shape_and_timing():
    names = {"r": "r", "k": "K", "q": "q", "sigma": "sigma", "msy": "MSY", "b_msy": "Bmsy", "shape": "p"}
    for theirs in records(peer("out_albacore_fits")):
        timing = {"mid": "middle", "start": "start"}[theirs["index_timing"]]
        ours = estimates(
            "PRODUCTION_FIT",
            peer("in_albacore"),
            f"dynamic_{theirs['model']}",
            start_biomass=1,
            timing=timing,
        )
        assert [ours.get(own, 1) for own in names] == pytest.approx(
            [theirs[n] for n in names.values()], rel=1e-4
        )


@pytest.mark.parametrize(
    ("b_01", "f_msy", "f_01", "f_sy"), [(1.10, 0.53, 0.59, 0.67), (1.42, 0.16, 0.18, 0.37)]
)
def test_the_ratios_are_those_that_cecaf_published_for_sardine(b_01, f_msy, f_01, f_sy):
    biomass = np.array([b_01 * 0.55 * K])
    ratios = Stock(R, K, 1.0, 0.0, biomass).ratios(biomass, f_msy * R / 2 * biomass)
    found = np.hstack([ratios[name] for name in ("biomass_over_b_01", "f_over_f_01", "f_over_f_sy")])
    assert found == pytest.approx([b_01, f_01, f_sy], abs=0.006)


@pytest.mark.parametrize("p", [-0.4, 2.0])
def test_shape_first_biomass_and_status_are_recovered(p):
    rows, biomass = fishery(0.6, p)
    fit = estimates("PRODUCTION_FIT", rows, "dynamic_pella_tomlinson")
    assert [fit[name] for name in ("r", "k", "shape", "b_init")] == pytest.approx([R, K, p, 600], rel=1e-5)
    b = np.linspace(0.999999, 0.01, 200_000)
    f = R / p * (1 - b**p)
    tenth = np.argmax(np.gradient(f * b, f) < 0.1)
    sustained = (biomass[-1] - biomass[-2]) / biomass[-2] + F[-1]
    expected = biomass[-2] / K / b[tenth], F[-1] / f[tenth], F[-1] / sustained, K * (f * b).max()
    names = "biomass_over_b_01", "f_over_f_01", "f_over_f_sy", "msy"
    assert [fit[name] for name in names] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(("on", "on_r", "on_k"), [("r", 0.3, 0), ("k", 0, 0.3), ("r_and_k", 0.3, 0.3)])
def test_the_environment_is_recovered(on, on_r, on_k):
    rows = fishery(1, 1, on_r, on_k)[0]
    fit = estimates("PRODUCTION_FIT", rows, "dynamic_schaefer", start_biomass=1, environment_on=on)
    best = R * K / 4 * np.exp((on_r + on_k) * (V.max() - V.mean()))
    assert [fit[name] for name in ("r", "environment_effect", "msy_high_environment")] == pytest.approx(
        [R, 0.3, best]
    )


def test_a_prior_gives_the_posterior_mode():
    from scipy.optimize import minimize

    rows = fishery(noise=0.2)[0][:15]
    catch, index = np.array(rows[1:])[:, 1:3].T

    def cost(x):
        r, k, b = *np.exp(x), [np.exp(x[1])]
        for caught in catch[:-1]:
            b.append(b[-1] + r * b[-1] * (1 - b[-1] / k) - caught)
        return len(b) * np.log(np.log(index / b).std()) + (x[0] - np.log(0.25)) ** 2 / np.log1p(0.3**2) / 2

    with np.errstate(invalid="ignore"):
        mode = np.exp(minimize(cost, np.log([0.3, 1800]), method="Nelder-Mead", tol=1e-8).x)
    fit = estimates("PRODUCTION_FIT", rows, "dynamic_schaefer", start_biomass=1, r_prior=0.25, r_prior_cv=0.3)
    assert [fit["r"], fit["k"]] == pytest.approx(mode, rel=1e-4)


def test_projections_follow_the_simulation():
    rows, biomass = fishery(f=np.append(F, [0.1, 0.2, 0.2]))
    header = ["name", "year", "catch", "effort", "f_multiplier"]
    plans = [
        ["a", 2026, None, None, 2],
        ["b", 2026, None, 0.2 / Q, None],
        *(["c", *row[:2], None, None] for row in rows[-3:]),
    ]
    found = records(cells("PRODUCTION_PROJECT", rows[:-3], scenarios=[header, *plans], years=3))
    assert [row["biomass"] for row in found] == pytest.approx(np.tile(biomass[-4:-1], 3))
    assert [row["catch"] for row in found] == pytest.approx([row[1] for row in rows[-3:]] * 3)
    at_f01 = records(cells("PRODUCTION_PROJECT", rows, years=50))[-1]
    assert [at_f01[name] for name in ("biomass_over_b_01", "f_over_f_01", "f_over_f_sy")] == pytest.approx(
        [1, 1, 1]
    )
    assert "collapses" in call("PRODUCTION_PROJECT", rows, scenarios=[["catch"], [400]]).warnings[0]
    assert "only a dynamic model" in message("PRODUCTION_PROJECT", rows, "fox")


def test_an_absurd_interval_is_withheld_from_the_headline():
    def headlines(rows):
        return dict(
            cells("PRODUCTION_HEADLINES", cells("PRODUCTION_FIT", rows, "dynamic_schaefer", start_biomass=1))
        )

    assert headlines(fishery(noise=0.1)[0])["MSY"].startswith("12")
    vague = dict(
        cells("PRODUCTION_HEADLINES", cells("PRODUCTION_FIT", peer("in_twoindex"), "dynamic_pella_tomlinson"))
    )
    assert vague["MSY"].startswith("The data cannot tell") and "of MSY" not in vague["In 2019"]
