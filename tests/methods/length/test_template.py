"""The length workbook, as a user fills and edits it."""

import io

import openpyxl
import pytest

from octocalc.methods.length.functions.cohort import example
from octocalc.recalc.recalculate import recalculate
from tests.support import built, cells, edited, named_cells


def typed(data, **inputs):
    """The workbook with values typed from the first cell of each name."""
    names = openpyxl.load_workbook(io.BytesIO(data), read_only=True).defined_names
    return recalculate(
        edited(data, {names[n].value.split(":")[0].replace("$", ""): v for n, v in inputs.items()})
    )


def test_the_example_is_labelled_and_its_ranges_hold_the_truth():
    book = built("length")
    said = dict(book.results["Headlines"])
    assert all(word in said["Rests on"] for word in ("ELEFAN", "M = 1", "steady state"))
    sheets = openpyxl.load_workbook(io.BytesIO(book.data), data_only=True)
    assert all(sheets[name]["A2"].value.startswith("Simulated") for name in ("Summary", "Catch", "Gains"))
    rows = [row[1:5] for row in sheets["Truth"].iter_rows(6, values_only=True)]
    assert len(rows) == 11 and all(low < true < high for true, _estimate, low, high in rows)


def test_known_growth_and_a_new_rule_reach_the_gains():
    book = typed(
        built("length").data, L_inf=30, Growth_k=0.7, Rules=[["min_length", "mesh", "effort"], [16, None, 1]]
    )
    assert "as given (L∞ = 30, K = 0.7" in dict(book.results["Headlines"])["Rests on"]
    assert book.results["Gains"][1][0] == 16 and named_cells(book.data, "Status_level") == [[0]]


def test_the_french_blank_needs_only_a_catch_growth_and_m():
    blank, given = built("length", False, "fr"), example()
    assert blank.failures and named_cells(blank.data, "M") == [["auto"]]
    book = typed(
        blank.data, Catch=[["Longueur (cm)", "Captures"], *given["catch"][1:]], L_inf=30, Growth_k=0.7, M=1
    )
    assert book.failures == [] and len(book.results["Gains"]) == 17
    expected = cells("LENGTH_COHORT", **given, method="vpa")
    assert [row[2] for row in book.results["Cohort"][1:]] == pytest.approx([row[2] for row in expected[1:]])
