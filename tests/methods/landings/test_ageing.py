import numpy as np
import pandas as pd
import pytest
from scipy import stats

import octocalc
from octocalc.methods.assessment.data import senegal
from octocalc.methods.datasets import load
from octocalc.methods.landings.data.simulated_landings import (
    WHOLE_RATIO,
    misplaced_percent,
    senegal_weights,
    simulate,
)
from octocalc.registry import call, lookup
from tests.support import cells, message, peer_table

AGES = load("senegal_ages")
CATCH = [["year", "month", 50, 100, 150, 200, 250], [2020, 1, 10, 20, 30, 40, 50], [2020, 2, 0, 0, 0, 0, 0]]
LIMITS = np.arange(0, 1500, 25.0)
MEANS = np.array([100, 180, 320, 560.0])
WEIGHTS = [["age", "weight"], *zip(range(5, 9), MEANS, strict=True)]


def expected_catch(numbers, law):
    """What these numbers at age give in each class, with no sampling error."""
    shares = np.diff(law.cdf(np.append(LIMITS, np.inf)[:, None]), axis=0)
    rows = np.array(numbers) @ (shares / shares.sum(axis=0)).T
    return [["year", "month", *LIMITS], *([2020, m, *row] for m, row in enumerate(rows, 1))]


def body(table):
    return np.array([row[2:] for row in table[1:]])


def test_slicing_by_hand():
    sliced = cells("SLICE", CATCH, [["age", "min_weight"], [5, 50], [6, 100], ["7+", 200]])
    assert sliced == [["year", "month", 5, 6, "7+"], [2020, 1, 10, 50, 90], [2020, 2, 0, 0, 0]]


def test_a_limit_inside_a_class_divides_it():
    assert cells("SLICE", CATCH, [["age", "min_weight"], [1, 0], [2, 160]])[1][2:] == pytest.approx([36, 114])


def test_slicing_keeps_the_orientation_and_takes_limits_in_kg():
    turned = [list(column) for column in zip(*CATCH, strict=True)]
    sliced = cells("SLICE", turned, [["age", "min_weight_kg"], [5, 0.05], [6, 0.15]])
    assert sliced[2:] == [[5, 30, 0], [6, 120, 0]]


def test_animals_under_the_first_limit_are_kept_and_reported():
    outcome = call("SLICE", CATCH, [["age", "min_weight"], [5, 150], [6, 200]])
    assert outcome.cells[1][2:] == [60, 90] and outcome.warnings[0].startswith("20% of the catch is lighter")


def test_dataframes_in_python():
    catch = pd.DataFrame(CATCH[1:], columns=CATCH[0])
    sliced = octocalc.slice(catch, pd.DataFrame({"age": [5, 6], "min_weight": [50, 150]}))
    assert sliced[[5, 6]].to_numpy().tolist() == [[30, 120], [0, 0]]


@pytest.mark.parametrize(
    ("distribution", "law"),
    [
        ("normal", stats.norm(MEANS, 0.25 * MEANS)),
        ("gamma", stats.gamma(16, scale=MEANS / 16)),
        ("lognormal", stats.lognorm(np.sqrt(np.log(1.0625)), scale=MEANS / np.sqrt(1.0625))),
    ],
)
def test_exact_mixtures_give_back_their_numbers_and_cv(distribution, law):
    true = np.array([[500, 300, 150, 50], [0, 900, 0, 100], [0, 0, 0, 0]])
    catch = expected_catch(true, law)
    assert body(cells("POLYMODAL", catch, WEIGHTS, 0.25, distribution=distribution)) == pytest.approx(
        true, abs=0.01
    )
    assert cells("POLYMODAL_FIT", catch, WEIGHTS, distribution=distribution)[1][5] == pytest.approx(
        0.25, abs=1e-4
    )


def test_shifted_means_are_found_within_their_bound_and_shrunk():
    catch = expected_catch([[300, 300, 200, 200]], stats.norm(1.1 * MEANS, 0.15 * 1.1 * MEANS))

    def moved(shift, shrinkage):
        return np.array(cells("POLYMODAL_FIT", catch, WEIGHTS, 0.15, shift, shrinkage)[1][6:]) / MEANS

    assert moved(0.2, 0) == pytest.approx(1.1, abs=1e-3)
    assert moved(0.04, 0) == pytest.approx(1.04)
    assert (moved(0.2, 50) > 1).all() and (moved(0.2, 50) < 1.04).all()


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        (("norm", "CCV"), ("normal", "constant_cv")),
        (("norm", "SEQ"), ("normal", "constant_sd")),
        (("lnorm", "CCV"), ("lognormal", "constant_cv")),
        (("gamma", "CCV"), ("gamma", "constant_cv")),
    ],
)
def test_heming_lake_pike_against_mixdist(theirs, ours):
    def read(name):
        return peer_table(f"mixture_pike/{name}")[1:]

    bounds, counts = np.array(read("in_frequencies"), dtype=float).T
    given = [["year", 0, *bounds[:-1]], [1965, *counts]], [float(row[1]) for row in read("in_start")]
    options = {"shift": 0.3, "shrinkage": 0, "distribution": ours[0], "spread": ours[1]}
    shares, means = np.array(
        [r[3:5] for r in read("mixdist_parameters") if tuple(r[:2]) == theirs], dtype=float
    ).T
    (test,) = (list(map(float, row[2:])) for row in read("mixdist_gof") if tuple(row[:2]) == theirs)
    assert np.array(cells("POLYMODAL", *given, **options)[1][1:]) / 523 == pytest.approx(shares, abs=1e-3)
    fit = cells("POLYMODAL_FIT", *given, **options, sample_size=523)[1]
    assert fit[2:5] == pytest.approx(test, abs=1e-3) and fit[6:] == pytest.approx(means, rel=1e-3)


def test_decomposition_beats_slicing_where_ages_overlap():
    catch = senegal_weights(cv=0.3)
    decomposed, sliced = cells("POLYMODAL", catch, AGES), cells("SLICE", catch, AGES)
    assert decomposed[0] == sliced[0] == senegal.catch()[0]
    assert body(decomposed).sum(axis=1) == pytest.approx(body(catch).sum(axis=1))
    assert misplaced_percent(decomposed, senegal.catch()) < 0.6 * misplaced_percent(sliced, senegal.catch())


def test_the_shift_helps_where_growth_varies():
    catch, true = senegal_weights(cv=0.15, drift=0.12)[:25], senegal.catch()[:25]
    fixed, shifted = (misplaced_percent(cells("POLYMODAL", catch, AGES, shift=s), true) for s in (0, 0.15))
    assert shifted < 0.6 * fixed


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_simulated_landings_give_back_the_true_catch_at_age(seed):
    fishery = simulate(seed)
    tables = fishery.landings, fishery.samples, fishery.grades, fishery.weighings
    catch = cells("CATCH_AT_WEIGHT", *tables, whole_ratio=WHOLE_RATIO, landed_as="whole")
    ages = cells("AGE_LIMITS", cells("GROWTH", fishery.tagging, anchor_age=152, anchor_weight=80), "5-14+")
    decomposed, sliced = (cells("CATCH_AT_AGE", catch, ages, method) for method in ("polymodal", "slicing"))
    assert misplaced_percent(decomposed, fishery.true_catch) < min(
        6, misplaced_percent(sliced, fishery.true_catch)
    )
    assert body(decomposed).sum() == pytest.approx(body(catch).sum(), rel=1e-9)


def test_the_numbers_landed_are_estimated_within_one_percent():
    """As a root mean square: one simulated fishery in twenty has samples that miss by slightly more."""
    errors = []
    for fishery in map(simulate, range(1, 11)):
        tables = fishery.landings, fishery.samples, fishery.grades, fishery.weighings
        catch = cells("CATCH_AT_WEIGHT", *tables, whole_ratio=WHOLE_RATIO, landed_as="whole")
        errors.append(body(catch).sum() / body(fishery.true_catch).sum() - 1)
    assert np.sqrt(np.mean(np.square(errors))) < 0.01


def test_landings_with_no_sampling_error_give_back_the_catch_exactly():
    true = np.array([[5e5, 3e5, 15e4, 5e4], [1e5, 2e5, 4e5, 3e5]])
    numbers, weight = body(expected_catch(true, stats.gamma(16, scale=MEANS / 16))), LIMITS + 12.5
    grades, grade = (
        [["grade", "min_weight"], ["C", 0], ["B", 200], ["A", 500]],
        np.digitize(weight, [200, 500]),
    )
    landings, samples = [["year", "month", "landings_t"]], [["year", "month", "C", "B", "A"]]
    weighings = [["year", "month", "grade", "weight", "count"]]
    for month, row in enumerate(numbers, 1):
        landings.append([2020, month, 1.1 * row @ weight / 1e6])
        samples.append([2020, month, *np.bincount(grade, row * weight) / 3e6])
        weighings += [[2020, month, "CBA"[g], w, n] for g, w, n in zip(grade, weight, row, strict=True)]
    catch = cells(
        "CATCH_AT_WEIGHT", landings, samples, grades, weighings, width=25, whole_ratio=1.1, landed_as="whole"
    )
    assert body(cells("POLYMODAL", catch, WEIGHTS, 0.25, distribution="gamma")) == pytest.approx(
        true, rel=1e-3
    )


def test_the_charted_components_add_up_to_the_months_catch_at_age():
    catch = expected_catch([[500, 300, 150, 50], [10, 20, 30, 40]], stats.norm(MEANS, 0.2 * MEANS))
    header, *rows = cells("POLYMODAL_CURVES", catch, WEIGHTS, 0.2, period="2020-02")
    assert header == ["weight", "observed 2020-02", "fitted", "age 5", "age 6", "age 7", "age 8"]
    assert np.sum(rows, axis=0)[1:] == pytest.approx([100, 100, 10, 20, 30, 40], abs=0.05)
    assert "not one of the periods" in message("POLYMODAL_CURVES", catch, WEIGHTS, period="2021-02")


@pytest.mark.parametrize(
    ("law", "cv", "expected"),
    [
        (stats.norm(1.3 * MEANS, 0.1 * MEANS), 0.1, "fit the weights poorly"),
        (stats.norm(MEANS, 0.65 * MEANS), None, "hardly tell"),
    ],
)
def test_a_doubtful_decomposition_is_warned_of(law, cv, expected):
    assert expected in " ".join(call("POLYMODAL", expected_catch([[4, 3, 2, 1]], law), WEIGHTS, cv).warnings)


def test_bad_input_is_explained():
    catch = expected_catch([[4, 3, 2, 1]], stats.norm(MEANS, 0.2 * MEANS))
    assert "same unit" in message("POLYMODAL", catch, (MEANS / 1000).tolist())
    assert "same unit" in message("SLICE", catch, [["age", "min_weight"], [5, 0.05], [6, 3]])
    assert "rise with age" in message("POLYMODAL", catch, [100, 300, 200])
    assert "rise with age" in message("SLICE", catch, [["age", "min_weight"], [5, 100], [6, 100]])
    assert "such as 0.3" in message("POLYMODAL", catch, WEIGHTS, 30)
    assert "too few weight classes" in message("POLYMODAL", CATCH, [60, 90, 120, 150, 180, 210, 240])


@pytest.mark.parametrize(("function", "ages"), [("SLICE", "ages"), ("POLYMODAL", "weight")])
def test_classes_in_kg_meet_ages_in_g(function, ages):
    given = lookup(function).example()
    (header, *rows), (heads, *by_age) = given["catch_at_weight"], given[ages]
    in_kg = [["Weight classes in kg"], [*header[:2], *(limit / 1000 for limit in header[2:])], *rows]
    stated = {"catch_at_weight": in_kg, ages: [[heads[0], *(f"{head} (g)" for head in heads[1:])], *by_age]}
    assert np.array(cells(function, **given | stated)[1:]) == pytest.approx(
        np.array(cells(function, **given)[1:])
    )
