import io
import re
import zipfile

import numpy as np
import pytest

from octocalc.methods.assessment.data import senegal
from octocalc.methods.datasets import records
from octocalc.recalc.recalculate import recalculate
from octocalc.sheets.catalogue import new_workbook
from tests.support import built, cells, edited, named_cells

CATCH, AGES = senegal.catch(), senegal.ages()
THIAW = {"f_oldest": "ages 9-12", "plus_group": "terminal"}


def chart_ranges(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        charts = [archive.read(name).decode() for name in archive.namelist() if "/charts/chart" in name]
    return {found for chart in charts for found in re.findall(r"<c:f>(.*?)</c:f>", chart)}


def test_the_example_holds_the_functions_results_under_the_fixed_names():
    data = built("assessment").data
    n, f = (cells(name, CATCH, 0.25, **THIAW) for name in ("VPA_N", "VPA_F"))
    gains = cells("GAIN_LOSS", n, f, 0.25, AGES, senegal.scenarios(), senegal.corrections())
    assert [named_cells(data, name) for name in ("Catch", "N", "F_matrix")] == [CATCH, n, f]
    found = named_cells(data, "GainLoss")
    assert found[0] == gains[0] and [row[4:] for row in found] == [row[4:] for row in gains]
    assert len(gains) == 46
    stock = named_cells(data, "Stock_by_year")
    assert stock[0] == ["year", "recruits_thousands", "catch_t", "biomass_t", "ssb_t", "mean_f_per_month"]


def test_the_example_meets_thiaws_tables_3_and_5():
    results = built("assessment").results
    for name, table, key, columns in (
        (
            "Stock_by_year",
            "table3_stock",
            "year",
            {1: ("recruits_thousands", 0.01), 3: ("biomass_t", 0.02), 4: ("ssb_t", 0.12)},
        ),
        (
            "Paper_points",
            "table5_reference_points",
            "cohort",
            {1: ("f_current", 0.03), 5: ("ypr_current_g", 0.01), 7: ("spr_current", 0.05)},
        ),
    ):
        for ours, paper in zip(results[name][1:], records(f"thiaw2011_{table}"), strict=False):
            for c, (column, tolerance) in columns.items() if paper[key] != 2001 else ():
                assert ours[c] == pytest.approx(paper[column], rel=tolerance)


def test_the_advice_template_gives_the_same_stock_the_same_verdict():
    assessed, advised = (built(name).results for name in ("assessment", "advice"))
    assert advised["Reference_points"] == assessed["Reference_points"]
    for results in (assessed, advised):
        assert {"Baseline", "Rests on"} <= {topic for topic, _finding in results["Headlines"]}


def test_rules_are_edited_as_people_do():
    """A lower weight, a new rule in a yellow row, and M, which the other values of M follow."""
    typed = {"Scenarios!B44": 400, "Scenarios!A52": [["1-2", 400]], "Settings!C6": 0.3}
    result = recalculate(edited(built("assessment").data, typed))
    gains = result.results["GainLoss"]
    by_rule = {tuple(row[:2]): row[-1] for row in gains[1:]}
    assert by_rule["7-8", 400] == by_rule["7-8", 350] and len(gains) == 47  # both spare ages 5 to 8
    assert named_cells(result.data, "GainLoss_shown")[46][:2] == ["1-2", 400]
    assert named_cells(result.data, "M_values") == [[0.12, 0.3, 0.36]]
    assert named_cells(result.data, "Status") == [["All checks pass."]]


def test_with_no_rule_and_no_optional_column_the_status_still_shows():
    typed = {"Scenarios!A7": [[None] * 9] * 45, "Biology!D5": [[None, None]]}
    before, result = built("assessment"), recalculate(edited(built("assessment").data, typed))
    assert not result.failures
    assert result.results["Headlines"][:5] == before.results["Headlines"][:5]


def test_a_year_typed_under_the_catch_reaches_every_result_and_chart():
    year = [[2006, *row[1:]] for row in CATCH[-12:]]
    result = recalculate(edited(built("assessment").data, {"Catch!A126": year}))
    assert not result.failures
    assert result.results["N"] == cells("VPA_N", CATCH + year, 0.25, **THIAW)
    assert result.results["GainLoss"][0][-2:] == [2006, "all"]
    assert {"'Stock by year'!$C$6:$C$16", "'Stock by period'!$C$6:$C$137"} <= chart_ranges(result.data)
    assert named_cells(result.data, "Status_level")[0][0] < 2


@pytest.mark.parametrize(
    ("steps", "years", "ages", "lang"), [(12, 3, 6, "fr"), (4, 15, 13, "en"), (1, 30, 8, "fr")]
)
def test_the_blank_template_takes_other_shapes_with_no_formula_edited(steps, years, ages, lang):
    rng = np.random.default_rng(ages)
    head = {12: ["year", "month"], 4: ["year", "quarter"], 1: ["year"]}[steps]
    numbers = (1e5 * np.exp(-0.5 * np.arange(ages)) * rng.lognormal(0, 0.2, (steps * years, ages))).tolist()
    catch = [[*head, *range(1, ages + 1)]]
    catch += [[2001 + t // steps, t % steps + 1][: len(head)] + row for t, row in enumerate(numbers)]
    biology = [[age, 20 * age**2, int(age > 3)] for age in range(1, ages + 1)]
    sheets = {"en": ("Catch", "Biology"), "fr": ("Captures", "Biologie")}[lang]
    typed = {f"{sheets[0]}!A5": catch, f"{sheets[1]}!A6": biology}
    result = recalculate(edited(built("assessment", False, lang).data, typed))
    assert not result.failures
    assert result.results["F_matrix"][1:] == cells("VPA_F", catch, 0.25)[1:]
    assert not [text for _cell, text in result.warnings if "clos" in text or "ferm" in text]
    assert any(found.endswith(f"$I$22:$I${21 + ages}") for found in chart_ranges(result.data))
    assert named_cells(result.data, "Status_level")[0][0] < 2


def test_the_blank_template_says_what_is_missing():
    data = built("assessment", False).data
    assert "Fill it in" in named_cells(data, "Status")[0][0]
    assert not any(any(row) for row in named_cells(data, "Catch")[1:])


def test_a_bad_cell_is_named_in_the_status_line():
    result = recalculate(edited(built("assessment").data, {"Catch!E9": "n/a"}))
    assert named_cells(result.data, "Status")[0][0].startswith("Catch!E9: (1996-04, age 7)")


def test_m_by_age_along_its_row():
    m = np.linspace(0.3, 0.2, 10).tolist()
    result = recalculate(edited(built("assessment").data, {"Settings!C6": [m]}))
    assert result.results["N"] == cells("VPA_N", CATCH, m, **THIAW)


def test_inputs_can_be_replaced_by_name():
    result = new_workbook(
        "assessment", inputs={"Catch": CATCH[:61], "Ages": AGES, "M": 0.2, "Method": "baranov"}
    )
    assert not result.failures and result.results["N"] == cells(
        "VPA_N", CATCH[:61], 0.2, method="baranov", plus_group="terminal"
    )


def test_names_catch_up_with_a_result_that_excel_has_spilled_already():
    data = built("assessment").data
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(stream, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"'N at age'!$A$5:$L$125", b"'N at age'!$A$5:$L$113"))
    assert len(named_cells(stream.getvalue(), "N")) == 109
    assert named_cells(recalculate(stream.getvalue()).data, "N") == named_cells(data, "N")
