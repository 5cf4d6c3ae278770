"""Faults planted in simulated worksheets are traced to their cell, once, and sized."""

import math

import pytest

from benchmarks.studies.audit_accuracy import habits, layouts, measured
from tests.audit.planted import exercise
from tests.audit.sheets import audited, blocks, converted, found, per_recruit, pope, saved, values, vpa

BLOCKS = {("catch", "C5:H16"), ("n", "C20:H31"), ("f", "C35:H46"), ("m", "B1")}


@pytest.fixture
def audit(tmp_path):
    return lambda cells, **ranges: audited(saved(tmp_path / "book.xlsx", cells), **ranges)


@pytest.mark.parametrize("generator", [layouts, habits])
@pytest.mark.long
def test_generated_books_meet_the_targets(generator):
    total = measured(generator, range(150))
    assert total["planted"] >= 100 and total["clean"] >= 30
    assert total["traced"] >= 0.95 * max(total["planted"], total["errors"])
    assert total["clean_with_error"] == 0


def test_a_clean_sheet_passes_and_its_method_is_named(audit):
    result = audit(vpa())
    assert (result["verdict"], result["findings"], blocks(result)) == ("passed", [], BLOCKS)
    assert result["models"][0]["method"].startswith("Pope VPA")
    assert audit(per_recruit())["verdict"] == "passed"


@pytest.mark.parametrize(
    ("cell", "content", "kind"),
    [
        ("E24", 12345, "typed_value"),
        ("E24", "=F26*EXP($B$1)+E9*EXP($B$1/2)", "drifted_reference"),
        ("E24", "=F25+E9", "m_missing"),
        ("E24", "=F25*EXP(0.4)+E9*EXP(0.4/2)", "m_inconsistent"),
        ("E24", "=F25*EXP($B$1*12)+E9*EXP($B$1*12/2)", "m_time_unit"),
        ("E24", "=F25*EXP($B$1)+1.1*E9*EXP($B$1/2)", "leftover_multiplier"),
        ("E24", "=#REF!*EXP($B$1)+E9*EXP($B$1/2)", "error_cell"),
        ("I24", "=SUM(C24:G24)", "short_sum"),
        ("E39", "=E9/E24", "harvest_rate_as_f"),
        ("E9", "1 234", "number_as_text"),
    ],
)
def test_one_fault_is_one_finding(audit, cell, content, kind):
    result = audit(vpa() | {cell: content})
    assert found(result) == [(cell, kind)]
    assert result["findings"][0]["correction"] == (vpa()[cell] if cell != "E9" else "1234")


def test_the_papers_misprint_of_pope_is_found_though_it_is_in_every_cell(audit):
    result = audit(vpa(step="={s}*EXP(-$B$1)+{c}*EXP(-$B$1/2)"))
    assert [kind for _cell, kind in found(result)] == ["wrong_sign"]
    model, n = result["models"][0], pope()
    true = sum(n[t, 0] for t in range(12)) / 12
    assert model["after"]["recruits"] == pytest.approx(true) and model["before"]["recruits"] < 0.7 * true


def test_a_typed_number_is_sized_by_what_it_does_to_the_recruits(audit):
    effect = audit(vpa() | {"E24": pope()[4, 2] + 6000})["findings"][0]["effect"]["recruits"]
    assert effect["before"] - effect["after"] == pytest.approx(6000 * math.exp(2 * 0.25) / 12)


def test_a_sheet_of_values_is_audited_and_says_so(audit):
    cells = values()
    result = audit(cells | {"E24": cells["E24"] * 1.2})
    assert "E24" in [cell for cell, _kind in found(result, "error", "warning")]
    assert "values_only" in [kind for _cell, kind in found(result, "note")]


def test_no_model_is_not_a_pass(audit):
    assert audit({"A1": "notes", "A2": 3, "A3": "=A2*2"})["verdict"] == "no_model"


def test_the_user_can_name_the_ranges(audit):
    result = audit(vpa() | {"E24": 12345}, n="VPA!C20:H31", catch="C5:H16", f="C35:H46", m="B1")
    assert found(result) == [("E24", "typed_value")] and blocks(result) == BLOCKS


@pytest.mark.parametrize("suffix", ["xls", "ods", "xlsm"])
def test_every_format_gives_the_same_finding(tmp_path, suffix):
    (path,) = converted([saved(tmp_path / "book.xlsx", vpa() | {"E24": "=F25+E9"})], suffix, tmp_path)
    assert found(audited(path)) == [("E24", "m_missing")]


def test_a_plus_group_may_have_its_own_typed_m(tmp_path):
    style = {"method": "pope", "m_as": "typed", "spelling": 2, "plus_group": "terminal", "ages": 5}
    for seed in range(6):
        exercise(seed, **style).save(tmp_path / "book.xlsx")
        assert found(audited(tmp_path / "book.xlsx")) == []


def test_a_formula_put_back_over_a_typed_number_is_calculated_in_a_long_book(tmp_path):
    style = {"method": "pope", "ages": 10, "periods": 120, "monthly": True, "terminal_f": "typed"}
    exercise(1, ["typed_value"], **style).save(tmp_path / "faulty.xlsx")
    exercise(1, **style).save(tmp_path / "clean.xlsx")
    (faulty,), (clean,) = (audited(tmp_path / f"{name}.xlsx")["models"] for name in ("faulty", "clean"))
    assert faulty["after"] == pytest.approx(clean["before"], rel=1e-9) and faulty["before"] != faulty["after"]
