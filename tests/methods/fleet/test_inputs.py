import numpy as np
import pytest

from octocalc.registry import call
from tests.methods.fleet.cases import POLICIES, changed, invented
from tests.support import cells, message

CASE = invented()


def numbers(case):
    return np.array([row[1:7] for row in cells("FLEET_POLICIES", **case)[1:]])


@pytest.mark.parametrize(
    ("argument", "row", "column", "value", "cause"),
    [
        ("species", 1, "l_inf", 0, "above zero"),
        ("species", 1, "k", None, "Blank is not zero"),
        ("species", 2, "m", -1, "-1"),
        ("species", 2, "m", 13, "13"),
        ("species", 1, "b", "#DIV/0!", "error"),
        ("species", 1, "recruit_age", 0, "no length"),
        ("species", 1, "months_fished", 7.5, "whole number"),
        ("species", 2, "catchability", 0.01, "would remove"),
        ("species", 2, "species", "STOCK 1", "twice"),
        ("fleet", 1, "days", 200, "31"),
        ("fleet", 2, "vessels", -3, "-3"),
        ("fleet", 2, "fixed_cost", None, "Blank is not zero"),
        ("fleet", 1, "vessel_class", "stock 2", "also a species"),
        ("prices", 1, "min_weight", 50, "start at 0"),
        ("prices", 3, "min_weight", 400, "twice"),
        ("prices", 2, "species", "stok 1", "Did you mean 'stock 1'"),
        ("prices", 2, "price", None, "Blank is not zero"),
        ("seasons", 3, "stock 1", 1.2, "1.2"),
        ("seasons", 3, "stock 1", None, "Blank is not zero"),
        ("seasons", 3, "boats 1", 5, "days at sea"),
        ("seasons", 4, "month", 3, "twice"),
        ("seasons", 0, "stock 2", "sardine", "not known"),
        ("initial", 1, "age", 2, "Enter such an age"),
        ("initial", 2, "number", -1, "-1"),
        ("policies", 1, "closed_months", "13", "not a closed season"),
        ("policies", 2, "vessels_multiplier", 60, "60"),
        ("policies", 2, "days_multiplier", 3, "days at sea"),
        ("policies", 1, "species", "stock 1", "only a minimum size"),
        ("policies", 1, "policy", "Baseline", "another name"),
        ("policies", 0, "vessels_multiplier", "quota", "not known"),
    ],
)
def test_an_impossible_input_names_its_cell(argument, row, column, value, cause):
    said = message("FLEET_POLICIES", **changed(CASE, argument, row, column, value))
    assert said.startswith(f"{argument}, row {row + 1}, column {CASE[argument][0].index(column) + 1}: ")
    assert cause in said


@pytest.mark.parametrize(
    ("argument", "column", "value", "doubt"),
    [
        ("species", "m", 0.1, "yearly rate"),
        ("species", "k", 0.06, "yearly rate"),
        ("species", "a", 1e-5, "into grams"),
        ("species", "min_length", 120, "reaches this size"),
        ("species", "discards", 0.2, "not used"),
        ("policies", "closed_months", None, "changes nothing"),
        ("policies", "policy", "Total", "row of totals"),
        ("policies", "min_weight", 0.5, "Weights are in grams"),
        ("policies", "min_weight", 50_000, "reaches this size"),
    ],
)
def test_a_likely_slip_warns(argument, column, value, doubt):
    assert not call("FLEET_POLICIES", **CASE).warnings
    outcome = call("FLEET_POLICIES", **changed(CASE, argument, 1, column, value))
    assert any(doubt in text and text.startswith(f"{argument}, row ") for text in outcome.warnings)


def test_an_age_at_recruitment_in_years_warns():
    case = changed(changed(CASE, "species", 1, "t0", -0.1), "species", 1, "recruit_age", 0.5) | {
        "initial": None
    }
    assert any("in months" in text for text in call("FLEET_POLICIES", **case).warnings)


@pytest.mark.parametrize(
    ("argument", "column", "header", "factor"),
    [
        ("species", "m", "M (per month)", 1 / 12),
        ("species", "t0", "t0 (mois)", 12),
        ("species", "max_recruits", "max_recruits (millions)", 1e-6),
        ("fleet", "days", "Jours (par an)", 12),
        ("fleet", "fixed_cost", "fixed_cost (thousands per year)", 12e-3),
        ("prices", "price", "Price (US$/t)", 1000),
        ("prices", "min_weight", "min_weight_kg", 1e-3),
    ],
)
def test_a_unit_in_a_header_is_converted(argument, column, header, factor):
    c = CASE[argument][0].index(column)
    rows = [
        [*row[:c], row[c] * factor if r else header, *row[c + 1 :]] for r, row in enumerate(CASE[argument])
    ]
    assert numbers(CASE | {argument: rows}) == pytest.approx(numbers(CASE))


def test_a_unit_that_cannot_be_converted_is_refused():
    assert "in that unit" in message("FLEET_POLICIES", **changed(CASE, "species", 0, "l_inf", "l_inf (mm)"))


@pytest.mark.parametrize("argument", ["species", "fleet", "prices", "seasons", "initial"])
def test_titles_order_and_orientation_change_nothing(argument):
    header, *rows = CASE[argument]
    for table in ([["Mauritanie 2024"], [], header, *rows[::-1]], list(zip(*CASE[argument], strict=True))):
        assert numbers(CASE | {argument: table}) == pytest.approx(numbers(CASE))


def test_names_that_differ_by_a_sign_or_are_in_arabic_are_kept_apart():
    names = {"stock 1": "أخطبوط", "stock 2": "حبار", "boats 1": "<250 t", "boats 2": ">250 t"}
    case = {key: [[names.get(cell, cell) for cell in row] for row in rows] for key, rows in CASE.items()}
    assert numbers(case) == pytest.approx(numbers(CASE))


def test_a_species_left_out_of_the_seasons_warns():
    seasons = [[row[0], *row[2:]] for row in CASE["seasons"]]
    (warning,) = call("FLEET_POLICIES", **CASE | {"seasons": seasons}).warnings
    assert "stock 1 has no factors" in warning


@pytest.mark.parametrize("argument", CASE)
def test_a_column_of_remarks_is_passed_over(argument):
    case = changed(CASE, argument, 1, "Remarques", "enquête de 2019")
    assert numbers(case) == pytest.approx(numbers(CASE))


def test_missing_rows_are_not_guessed():
    assert "month 12 is missing" in message("FLEET_POLICIES", **CASE | {"seasons": CASE["seasons"][:-1]})
    assert "no row for stock 2" in message("FLEET_POLICIES", **CASE | {"prices": CASE["prices"][:4]})


def test_two_rows_that_each_close_part_of_a_month_are_refused():
    halves = [POLICIES, ["p", "1-15 Jul"], ["p", "16-31 Jul"]]
    assert "row 3, column 2: this policy already closes" in message(
        "FLEET_POLICIES", **CASE | {"policies": halves}
    )
    joined, whole = (
        numbers(CASE | {"policies": [POLICIES, ["p", text]]}) for text in ("1-15 Jul; 16-31 Jul", 7)
    )
    assert joined == pytest.approx(whole)


def test_a_case_too_large_for_memory_is_refused_at_once():
    case = changed(invented(60, 1), "species", 1, "months_fished", 200)
    policies = [POLICIES, *([f"p{month}", month] for month in range(1, 13))]
    assert "policies at a time" in message("FLEET_POLICIES", **case | {"policies": policies})
