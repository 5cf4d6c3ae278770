import numpy as np
import pytest

from octocalc.registry import call
from tests.support import cells, estimates, message, peer_table

YEARS = np.arange(1990, 2020)
_random = np.random.default_rng(3)
EFFORT, V = _random.uniform(0.3, 2.2, len(YEARS)), _random.uniform(2.4, 4.9, len(YEARS))
FREON = {
    "freon_power": ((34.59, 1.43, -0.73), lambda a, b, c: a * V**b * np.exp(c * EFFORT)),
    "freon_linear": ((-80, 80, -0.7), lambda a, b, c: (a + b * V) * np.exp(c * EFFORT)),
    "freon_additive": ((100, 3.4, -0.7), lambda a, b, c: (a + V**b) * np.exp(c * EFFORT)),
    "freon_exponential": ((50, 0.4, -0.7), lambda a, b, c: a * np.exp(b * V + c * EFFORT)),
    "freon_catchability": ((30, 1.2, -0.004), lambda a, b, c: a * V**b * np.exp(c * a * V**b * EFFORT)),
    "freon_catchability_linear": (
        (20, 40, -0.004),
        lambda a, b, c: (a + b * V) * np.exp(c * (a + b * V) * EFFORT),
    ),
}


def series(index, effort=EFFORT, environment=V):
    columns = YEARS, index * effort, effort, environment
    return [["year", "catch", "effort", "environment"], *np.column_stack(columns).tolist()]


def test_java_agrees_with_tropfishr():
    data = [["year", "catch", "effort"], *peer_table("production_java/in_catch_effort")[1:]]
    for model, a, b, msy, effort in peer_table("production_java/tropfishr_fit")[1:]:
        fit = estimates("PRODUCTION_FIT", data, model)
        line = (fit["a"], fit["b"]) if model == "Schaefer" else (np.log(fit["b"]), fit["a"])
        assert (*line, fit["msy"], fit["e_msy"]) == pytest.approx((a, b, msy, effort), rel=1e-4)


def test_thiof_agrees_with_r_on_both_scales():
    for scale, *expected in peer_table("production_thiof/R_fox_fit")[1:]:
        fit = estimates("PRODUCTION_FIT", peer_table("production_thiof/in_catch_index"), "fox", scale)
        assert [fit[name] for name in ("a", "b", "e_msy", "msy")] == pytest.approx(expected, rel=1e-4)


def test_abalone_agrees_with_mqmf():
    data = peer_table("production_dynamic_abalone/in_catch_cpue")
    for model, *_parameters, likelihood, msy, _code in peer_table("production_dynamic_abalone/mqmf_fit")[1:]:
        fit = estimates("PRODUCTION_FIT", data, f"dynamic_{model}")
        assert fit["neg_log_likelihood"] == pytest.approx(likelihood, abs=1e-3)
        assert fit["msy"] == pytest.approx(msy, rel=1e-3)


@pytest.mark.parametrize("scale", ["log", "natural"])
@pytest.mark.parametrize("model", FREON)
def test_freon_parameters_are_recovered_with_no_starting_values(model, scale):
    truth, index = FREON[model]
    exact = estimates("PRODUCTION_FIT", series(index(*truth)), model, scale)
    assert [exact[name] for name in "abc"] == pytest.approx(truth, rel=1e-6)
    noise = np.random.default_rng(1).lognormal(0, 0.05, len(YEARS))
    noisy = estimates("PRODUCTION_FIT", series(index(*truth) * noise), model, scale)
    assert all(
        abs(noisy[name] - true) < 3 * noisy[f"{name}_se"] for name, true in zip("abc", truth, strict=True)
    )


def test_msy_follows_the_environment_in_closed_form():
    (a, b, c), index = FREON["freon_power"]
    fit = estimates("PRODUCTION_FIT", series(index(a, b, c)), "freon_power")
    for name, v in {"low": V.min(), "mean": V.mean(), "high": V.max()}.items():
        assert fit[f"msy_{name}_environment"] == pytest.approx(-a * v**b / c / np.e)
        assert fit[f"e_msy_{name}_environment"] == pytest.approx(-1 / c)


def test_the_northern_fox_msy_is_the_papers():
    days = 5000 * EFFORT
    fit = estimates("PRODUCTION_FIT", series(238 * np.exp(-0.000147 * days), days))
    assert fit["msy"] / 1000 == pytest.approx(597, rel=0.01)


def test_effort_is_averaged_with_foxs_weights():
    averaged = np.append(EFFORT[:2], (3 * EFFORT[2:] + 2 * EFFORT[1:-1] + EFFORT[:-2]) / 6)
    fit = estimates("PRODUCTION_FIT", series(200 * np.exp(-0.8 * averaged)), average_years=3)
    assert (fit["a"], fit["b"], fit["n"]) == pytest.approx((-0.8, 200, len(YEARS) - 2))


def test_the_comparison_prefers_the_true_model_and_its_leave_one_out_is_a_regressions():
    truth, index = FREON["freon_power"]
    observed = index(*truth) * np.random.default_rng(2).lognormal(0, 0.01, len(YEARS))
    header, *rows = cells("PRODUCTION_COMPARE", series(observed), dynamic=False)
    by_model = {row[1]: dict(zip(header, row, strict=True)) for row in rows}
    assert by_model["freon_power"]["delta_aicc"] == 0
    design = np.column_stack([np.ones(len(YEARS)), EFFORT])
    hat = design @ np.linalg.pinv(design)
    left_out = (np.log(observed) - hat @ np.log(observed)) / (1 - np.diag(hat))
    assert by_model["fox"]["loo_rmse"] == pytest.approx(np.sqrt(np.mean(left_out**2)))


def test_only_an_equilibrium_model_warns_of_its_assumption():
    data = peer_table("production_dynamic_abalone/in_catch_cpue")
    warned = [
        any("equilibrium" in text for text in call("PRODUCTION_FIT", data, model).warnings)
        for model in ("fox", "dynamic_fox")
    ]
    assert warned == [True, False]


def test_what_cannot_be_fitted_gets_a_message():
    falling = 200 * np.exp(-0.8 * EFFORT)
    assert message("PRODUCTION_FIT", series(falling)[:4]).startswith("Too few years")
    assert "no MSY" in message("PRODUCTION_FIT", series(200 * np.exp(0.3 * EFFORT)))
    assert "row 4" in message("PRODUCTION_FIT", series(falling * (YEARS != 1992)))
    assert "row 6" in message(
        "PRODUCTION_FIT", series(falling, environment=V * (YEARS != 1994)), "freon_power"
    )
