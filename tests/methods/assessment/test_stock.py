import pytest

from octocalc.registry import call
from tests.support import cells, message


def table(*rows):
    return [["year", "quarter", 1, 2], *([2001, q, *row] for q, row in enumerate(rows, 1))]


CATCH, N, F = table(*[[10, 20]] * 4), table(*[[1000, 500]] * 4), table([0.1, 9], [0.2, 9], [0.3, 9], [0.4, 9])


def test_yearly_summary_by_hand():
    header, row = cells("STOCK", CATCH, N, F, [2, 4], [0, 0.5], weight_unit="kg", count_unit="thousands")
    assert header == ["year", "recruits_thousands", "catch_t", "biomass_t", "ssb_t", "mean_f_per_quarter"]
    assert row == pytest.approx([2001, 4000, 400, 4000, 1000, 0.25])


def test_the_unit_in_a_header_is_used_and_may_not_be_contradicted():
    weight = [["age", "Poids (kg)"], [1, 2], [2, 4]]
    assert cells("STOCK", CATCH, N, F, weight)[1][2] == pytest.approx(0.4)
    assert "header says kg" in message("STOCK", CATCH, N, F, weight, weight_unit="g")


def test_a_part_year_is_flagged():
    assert "2001 is incomplete" in call("STOCK", CATCH[:3], N[:3], F[:3], 1).warnings[0]


def test_exploitation_pattern_by_quarter():
    assert cells("EXPLOITATION", F)[1] == pytest.approx([1, 0.25, 0.1, 0.2, 0.3, 0.4])


def test_landings_gap():
    outcome = call("LANDINGS_CHECK", CATCH, [2, 4], [["year", "landings_t"], [2001, 500]], "t")
    assert outcome.cells[1] == pytest.approx([2001, 400, 500, -20])
    assert "more than 5%" in outcome.warnings[0]
    by_quarter = [["year", "quarter", "landings_t"], [2001, 2, 100]]
    outcome = call("LANDINGS_CHECK", CATCH, [2, 4], by_quarter, "t")
    assert (outcome.cells[2], outcome.warnings) == (["2001-Q2", 100, 100, 0], ())
