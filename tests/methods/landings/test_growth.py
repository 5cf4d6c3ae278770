import numpy as np
import pytest

from octocalc.methods.datasets import records
from octocalc.registry import call
from tests.support import cells, message

TAGS = ["release_weight", "recapture_weight", "days"]
OCTOPUS = [["time_unit", "days"], ["a", 0.0135], ["b", 174]]


def fit(*values, **named):
    return dict(cells("GROWTH", *values, **named)[1:])


def bertalanffy(age):
    return 60 * (1 - np.exp(-0.2 * (age + 0.5))) ** 3


def table(header, *columns):
    return [header, *np.array(columns).T.tolist()]


def test_exact_weights_at_age_give_back_each_curve():
    age = np.arange(1.0, 16)
    found = fit(table(["age", "weight"], age, bertalanffy(age)), "von_bertalanffy", "months")
    assert [found[name] for name in ("w_inf", "k", "t0")] == pytest.approx([60, 0.2, -0.5], rel=1e-5)
    found = fit(table(["age_months", "weight_kg"], age, np.exp(0.0135 * (30.4 * age + 174)) / 1000))
    assert [found["a"], found["b"]] == pytest.approx([0.0135, 174], rel=1e-6)


def test_exact_tags_and_an_anchor_give_back_von_bertalanffy():
    age, liberty = np.linspace(2, 9, 12), np.tile([1.0, 2.5, 4], 4)
    tags = table(TAGS, bertalanffy(age), bertalanffy(age + liberty), liberty * 30.4)
    found = fit(tags, "von_bertalanffy", "months", 4, bertalanffy(4))
    assert [found[name] for name in ("w_inf", "k", "t0")] == pytest.approx([60, 0.2, -0.5], rel=1e-5)


def test_the_exponential_fit_is_statsmodels_gamma_glm():
    import statsmodels.api as sm

    random = np.random.default_rng(1)
    age = random.uniform(120, 400, 80)
    weight = np.exp(0.0135 * (age + 174)) * random.gamma(16, 1 / 16, 80)
    glm = sm.GLM(weight, sm.add_constant(age), sm.families.Gamma(sm.families.links.Log())).fit(tol=1e-12)
    found = fit(table(["age", "weight"], age, weight))
    expected = glm.params[1], glm.params[0] / glm.params[1], glm.bse[1], np.sqrt(glm.scale)
    assert [found[name] for name in ("a", "b", "se_a", "residual_cv")] == pytest.approx(expected, rel=1e-4)


def test_domains_curve_gives_the_limits_of_jouffres_table_2():
    # The printed b counts days since 50 g, at about 90 days old. Jouffre rounds each limit to 50 g.
    curve = cells("GROWTH", a=0.0135, anchor_age=4.5 * 30.4, anchor_weight=65)
    limits = [row[1] for row in cells("AGE_LIMITS", curve, "5-14+")[1:]]
    assert limits == pytest.approx([row["min_weight_g"] for row in records("senegal_ages")], rel=0.12, abs=25)


def test_age_limits_by_hand_with_a_typed_weight():
    ages = [["age", "weight", "maturity"], [5, None, 0], ["6+", 140, 1]]
    header, young, old = cells("AGE_LIMITS", OCTOPUS, ages)
    assert header == ["age", "min_weight", "weight", "maturity"]
    assert young == pytest.approx([5, np.exp(0.0135 * (136.8 + 174)), np.exp(0.0135 * (152 + 174)), 0])
    assert [old[0], *old[2:]] == ["6+", 140, 1]


def test_ages_are_counted_in_the_periods_of_the_catch():
    catch = [["year", "quarter", 50, 100], [2020, 1, 1, 1], [2020, 2, 1, 1]]
    weight = cells("AGE_LIMITS", OCTOPUS, "2-4", catch_at_weight=catch)[1][2]
    assert weight == pytest.approx(np.exp(0.0135 * (6 * 30.4 + 174)))
    assert "not those that the ages are counted in" in message("AGE_LIMITS", OCTOPUS, "2-4", "month", catch)


def test_a_french_curve_is_read_back():
    french = cells("GROWTH", model="exponentielle", a=0.0135, b=174, lang="fr")
    assert cells("AGE_LIMITS", french, "5-14+") == cells("AGE_LIMITS", OCTOPUS, "5-14+")


def test_tags_alone_give_no_age():
    tags = [TAGS, [300, 480, 36], [500, 1210, 65], [410, 620, 30]]
    assert call("GROWTH", tags).error is None
    assert "anchor_age" in message("AGE_LIMITS", cells("GROWTH", tags), "5-14+")


AGE = np.arange(1.0, 9)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"a": 0.01}, "lacks b"),
        ({"a": 0.01, "b": 3, "anchor_age": 5, "anchor_weight": 80}, "Clear one"),
        ({"a": 0.01, "k": 3}, "not a parameter of the exponential"),
        ({"data": [["age", "weight"], [1, 5], [2, 9]]}, "too few"),
        ({"data": table(["age", "weight"], AGE, AGE - 1)}, "has no log"),
        ({"data": table(["age", "weight"], AGE, 100 - AGE)}, "no clear growth"),
        ({"data": table(["age", "weight"], AGE, np.exp(AGE)), "model": "von_bertalanffy"}, "growth slowing"),
        ({"data": table([*TAGS, "age", "weight"], *[AGE] * 5)}, "one kind at a time"),
    ],
)
def test_what_gives_no_curve_is_explained(given, expected):
    assert expected in message("GROWTH", **given)


def test_a_rate_in_the_wrong_unit_is_caught():
    assert "time unit" in message("AGE_LIMITS", [["time_unit", "days"], ["a", 0.41], ["b", 5.7]], "5-14+")
