import numpy as np
import pytest

from octocalc.methods.policy.data import mauritania
from octocalc.methods.policy.functions.policy import example
from octocalc.recalc.recalculate import recalculate
from octocalc.tables.grid import Grid, Origin
from tests.support import built, cells, edited, message, named_cells

RULES = [["min_weight", "closed_months", "f"], [500, "9-10", 0.3], [1000, None, 0.4], [500, "8-10", 0.2]]


def body(rows):
    return np.array([row[3:] for row in rows[1:]], float)


def changed(**values):
    return [[row[0], values.get(row[0], row[1])] for row in mauritania.parameters()]


def test_the_nine_tables_held_out_of_the_calibration_are_predicted():
    printed = mauritania.printed(fitted=False)
    ours = cells("POLICY", **example(draws=4200), policies=[row[:3] for row in printed], timing="published")
    paper = np.array([row[3:6] for row in printed[1:]], float)
    assert (np.sqrt(np.nanmean((body(ours)[:, :3] - paper) ** 2, axis=0)) <= [0.05, 0.03, 0.02]).all()
    assert len(paper) + len(mauritania.printed(fitted=True)) - 1 == 281


def test_with_no_variance_every_draw_is_the_same():
    certain = {row[0]: 0 for row in mauritania.parameters() if "_sd" in row[0]}
    parameters = changed(**certain, m_min=0.1, m_max=0.1, m_spawning_min=1, m_spawning_max=1)
    given = example(parameters=parameters, upwelling=None, policies=RULES, interval="outcome")
    found = body(cells("POLICY", **given))
    low, high, error = found[:, 3::4], found[:, 4::4], found[:, 5::4]
    assert (
        low == pytest.approx(found[:, :3])
        and high == pytest.approx(low)
        and error == pytest.approx(0, abs=1e-12)
    )
    assert body(cells("POLICY", **given, seed=9))[:, :3] == pytest.approx(low)


def test_the_reference_is_one_and_the_monte_carlo_error_is_the_spread_between_seeds():
    runs = np.array([body(cells("POLICY", **example(policies=RULES, seed=seed))) for seed in range(40)])
    assert runs[:, 0, :5] == pytest.approx(1)
    assert runs[:, 1:, :3].std(axis=0, ddof=1) == pytest.approx(runs[:, 1:, 5::4].mean(axis=0), rel=0.35)


def test_the_best_f_is_the_top_of_a_fine_grid():
    rule, f = [row[:2] for row in RULES[:3]], np.arange(0.2, 0.9, 0.005)
    grid = body(cells("POLICY", **example(policies=rule, f_values=[f.tolist()], interval="none")))
    best = [row[2] for row in cells("POLICY_BEST_F", **example(policies=rule))[1:]]
    assert best == pytest.approx(f[grid[:, 0].reshape(2, -1).argmax(axis=1)], abs=0.004)


def test_calibration_finds_an_input_from_the_figures_that_it_gave():
    rules = [RULES[0], *([weight, None, f] for weight in (500, 1500) for f in (0.1, 0.5))]
    targets = cells(
        "POLICY",
        **example(parameters=changed(growth_male_cold=0.02), draws=20_000),
        policies=rules,
        interval="none",
    )
    unknowns = [["name", "low", "high"], ["growth_male_cold", 0.01, 0.03]]
    assert cells("POLICY_CALIBRATE", **example(unknowns=unknowns, targets=targets))[1][1] == pytest.approx(
        0.02, rel=0.05
    )


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("growth_male_cold", -0.01),
        ("female_share", 1.5),
        ("m_min", 0.9),
        ("lifespan", 2),
        ("max_weight", "heavy"),
    ],
)
def test_an_impossible_parameter_is_named_by_its_cell(name, value):
    rows = changed(**{name: value})
    at = [row[0] for row in rows].index(name) + 1
    parameters = Grid.of(rows, "parameters", Origin("Stock"))
    assert f"Stock!B{at}" in message("POLICY", **example(parameters=parameters, policies=RULES))


@pytest.mark.parametrize(
    ("row", "cell"), [([20_000, None, 0.3], "A2"), ([500, "13", 0.3], "B2"), ([500, None, -1], "C2")]
)
def test_so_is_an_impossible_policy(row, cell):
    policies = Grid.of([RULES[0], row], "policies", Origin("Rules"))
    assert f"Rules!{cell}" in message("POLICY", **example(policies=policies))


def test_the_table_and_the_headlines_repeat_the_papers_own_reading():
    printed = mauritania.printed(fitted=True)
    rows = cells("POLICY_TABLE", printed, "yield")
    assert rows[0][3] == "F = 0.1" and rows[1][1:7] == [500, "", 0.671, 0.965, 1.066, 1.067]
    findings = dict(cells("POLICY_HEADLINES", printed))
    assert findings["Highest value"].startswith("2000 g, no closure, F = 0.5: value +24%")
    assert findings["Highest yield"].startswith("500 g, no closure, F = 0.4")


def test_the_example_has_the_published_timing_with_the_standard_beside_it():
    data = built("policy").data
    header, *rows = named_cells(data, "PolicyResults")
    assert header[:6] == ["min_weight", "closed_months", "f", "value", "yield", "ssb"] and len(rows) == 281
    for name, timing in (("PolicyResults", "published"), ("PolicyResults_beside", "standard")):
        expected = cells(
            "POLICY", **example(draws=4200), policies=[RULES[0], [500, None, 0.1]], timing=timing
        )
        assert named_cells(data, name)[1][3:6] == pytest.approx(expected[1][3:6])


def test_the_calibrated_example_claims_no_certainty():
    findings = dict(built("policy").results["Headlines"])
    assert "100%" not in findings["How sure"] and findings["How sure"].startswith("If the model")
    assert "calibrated" in findings["Rests on"]


def test_the_blank_template_asks_for_growth_and_works_once_filled_in():
    blank = built("policy", False).data
    assert "Parameters!B6" in named_cells(blank, "Status")[0][0]
    assert named_cells(blank, "Timing") == [["standard"]]
    typed = {
        "Parameters!A5": [row[:2] for row in changed()],
        "Prices!A5": [row[:3] for row in mauritania.prices()],
    }
    typed |= {"Policies!A7": RULES[1:], "Policies!F7": RULES[1:2], "Policies!J7": [RULES[2][:2]]}
    result = recalculate(edited(blank, typed))
    assert not result.failures
    assert result.results["PolicyResults"][2][3:6] == pytest.approx(
        cells("POLICY", **example(draws=4200, upwelling=None), policies=RULES)[2][3:6]
    )
