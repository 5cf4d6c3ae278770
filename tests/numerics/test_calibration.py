import numpy as np
import pytest

from octocalc.messages import InputError, ModelError, OctocalcWarning
from octocalc.numerics.calibration import Unknown, calibrate

X = np.arange(10.0)
FREE = [Unknown("a", 0, -100, 100), Unknown("b", 0, -100, 100)]


def line(v):
    return v["a"] + v["b"] * X


def test_a_line_gets_the_estimates_and_errors_of_linear_regression():
    y = 2 + 0.5 * X + np.random.default_rng(1).normal(0, 0.3, 10)
    fit = calibrate(line, FREE, y, sd=0.01)
    (b, a), covariance = np.polyfit(X, y, 1, cov=True)
    assert [fit.values["a"], fit.values["b"]] == pytest.approx([a, b], rel=1e-5)
    assert [fit.errors["b"], fit.errors["a"]] == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-3)
    assert fit.residuals == pytest.approx(a + b * X - y, abs=1e-5)
    assert fit.converged and set(fit.status.values()) == {"fitted"}


def test_a_prior_gives_the_precision_weighted_mean():
    fit = calibrate(lambda v: [v["a"]], [Unknown("a", 0, -50, 50, prior_sd=2)], [5], sd=1)
    assert fit.values["a"] == pytest.approx(4, rel=1e-4)


def test_an_input_held_by_its_bound_is_reported():
    fit = calibrate(line, [FREE[0], Unknown("b", 0, 0, 0.2)], 2 + 0.5 * X, sd=0.1)
    assert fit.status == {"a": "fitted", "b": "on_bound"}


def test_confounded_and_idle_inputs_are_not_identified():
    unknowns = [Unknown(name, 1, 0, 4) for name in "abcd"]
    fit = calibrate(lambda v: v["a"] + v["c"] + v["b"] * X, unknowns, 3 + 0.5 * X, sd=0.01)
    assert fit.status == {"b": "fitted"} | dict.fromkeys("acd", "not_identified")


def test_an_unfinished_search_warns():
    with pytest.warns(OctocalcWarning, match="not settled"):
        fit = calibrate(lambda v: np.exp(v["a"] * X), [Unknown("a", 2, 0, 3)], np.exp(0.1 * X), max_steps=2)
    assert not fit.converged


def test_a_model_with_no_result_says_where():
    with pytest.raises(ModelError, match="a = 0"):
        calibrate(lambda v: [np.nan], FREE[:1], [1])


@pytest.mark.parametrize(
    "unknowns",
    [[], FREE[:1] * 2, [Unknown("a", 5, 0, 1)], [Unknown("a", 1, 1, 1)], [Unknown("a", 0, 0, 1, 0)]],
)
def test_unusable_unknowns_are_refused(unknowns):
    with pytest.raises(InputError):
        calibrate(line, unknowns, X)
