"""The stock template, edited as a user would and recalculated."""

import io

import numpy as np
import openpyxl
import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose

from octocalc.cli.carry import carry
from octocalc.methods.assessment.data import senegal
from octocalc.methods.stock.template.carry import carry as carry_inputs
from octocalc.recalc.recalculate import recalculate
from tests.support import ROOT, built, cells, edited, named_cells

RELEASED = ROOT / "tests/released/format1"


def column(table, header):
    return [row[table[0].index(header)] for row in table[1:]]


def said(book):
    return dict(book.results["Headlines"][1:])


def typed(book, changes):
    """The book after these defined names, or cells, are typed in from their first cell."""
    names = openpyxl.load_workbook(io.BytesIO(book.data), read_only=True).defined_names
    at = {name: names[name].value.partition(":")[0] if name in names else name for name in changes}
    return recalculate(edited(book.data, {at[name]: value for name, value in changes.items()}))


def shown(book):
    sheets = openpyxl.load_workbook(io.BytesIO(book.data), read_only=True)
    return [sheet for sheet in sheets if sheet.sheet_state == "visible"]


def test_few_sheets_show_and_the_summary_is_named():
    book = built("stock")
    sheets = shown(book)
    assert len(sheets) <= 14 and sheets[1].title == "Summary"
    assert named_cells(book.data, "Status_level") == [[0]]
    values = openpyxl.load_workbook(io.BytesIO(book.data), read_only=True, data_only=True)
    assert values["Summary"]["A4"].value.startswith("Senegal octopus")


def test_the_advice_is_that_of_the_advice_template_and_every_table_agrees():
    ours, theirs = built("stock").results, built("advice").results
    assert column(ours["Recommended"], "rule") == column(theirs["Recommended"], "rule")
    assert column(ours["Kobe"], "f_ratio") == pytest.approx(column(theirs["Kobe"], "f_ratio"))
    best = [column(ours["Recommended"], name)[0] for name in ("gain_percent", "low", "high", "p_loss")]
    names = ("yield_gain_percent", "yield_low", "yield_high", "p_loss")
    assert [column(ours["Recommended_by_fleet"], name)[-1] for name in names] == pytest.approx(best)


def test_the_simulated_example_says_so_and_its_fleets_sum_to_the_total():
    book = built("simulated-fleets")
    assert book.failures == []
    assert all(sheet["A2"].value.startswith("Simulated") for sheet in shown(book))
    table = book.results["Gain_by_fleet"]
    assert column(table, "fleet") == ["artisanal", "industrial", "all"] * 4
    for name in ("yield_change_t", "value_change"):
        changes = np.reshape(column(table, name), (4, 3))
        assert_allclose(changes[:, :2].sum(axis=1), changes[:, 2])
    for words in ("artisanal: ", "industrial: ", "in value"):
        assert words in said(book)["Who gains and loses"]
    assert "gutted" in said(book)["Data"]
    assert (
        "gutted"
        in openpyxl.load_workbook(io.BytesIO(book.data), True, data_only=True)["Your rules"]["A4"].value
    )


def test_a_new_rule_needs_no_refresh_and_a_lower_size_changes_the_gain():
    before = built("stock")
    after = typed(before, {"Scenarios!B8": 400, "Scenarios!A13": [["12-1", None, None, 0.9]]})
    old, new = (book.results["Gain_by_fleet"] for book in (before, after))
    assert column(new, "rule")[1] == "Land nothing under 400 g (fished from age 9)"
    assert column(new, "yield_gain_percent")[1] != column(old, "yield_gain_percent")[1]
    assert column(new, "rule")[-1] == "Close December and January; cut effort by 10%"
    assert len(named_cells(before.data, "Gain_by_fleet_room")) > len(named_cells(before.data, "Scenarios"))


@pytest.mark.parametrize("steps", [4, 1])
def test_a_blank_takes_a_quarterly_or_yearly_catch_by_fleet_with_no_rule(steps):
    blank = built("stock", False)
    assert all("no catch yet" in text for _cell, text in blank.failures[:1])
    m, f, n, rows = 0.3, np.array([0.1, 0.3, 0.5, 0.5, 0.5, 0.5]), np.zeros(6), []
    for t, recruits in enumerate(1e6 * np.random.default_rng(1).lognormal(0, 0.3, 36), -12):
        n = np.array([recruits, *(n * np.exp(-f - m))[:-1]])
        catch, period = (
            n * f / (f + m) * (1 - np.exp(-f - m)),
            [2000 + t // steps, t % steps + 1][: 1 + (steps > 1)],
        )
        rows += [[name, *period, *(share * catch).tolist()] for name, share in (("A", 0.25), ("B", 0.75))] * (
            t >= 0
        )
    book = typed(
        blank,
        {
            "Catch": [["fleet", *["year", "quarter"][: 1 + (steps > 1)], *range(1, 7)], *rows],
            "Biology!A6": [[age, 10 * age**2, int(age > 2)] for age in range(1, 7)],
            "Scenarios!D7": [[None], [None]],
            "M": m,
            "F_oldest": 0.5,
            "Method": "baranov",
            "Draws": 20,
        },
    )
    assert book.failures == []
    assert_allclose(book.results["F_matrix"][5][-6:], f, rtol=1e-3)
    assert_allclose(
        column(book.results["Partial_F"], "B"), 3 * np.array(column(book.results["Partial_F"], "A"))
    )
    assert len(book.results["Gain_by_fleet"]) == 1 and said(book)["Status"].startswith("Fishing")


@pytest.mark.parametrize(
    "chances, fishing, spawners",
    [
        ((0.9, 0.1), "is probably too heavy", "probably not too few"),
        ((0.2, 0.5), "probably not", "may be too few"),
    ],
)
def test_the_verdict_follows_the_chances(chances, fishing, spawners):
    results = built("stock").results
    kobe = [list(row) for row in results["Kobe"]]
    kobe[-1][kobe[0].index("p_f_above")], kobe[-1][kobe[0].index("p_ssb_below")] = chances
    status = dict(cells("SUMMARY", results["Recommendation"], kobe, results["Recommended_by_fleet"]))[
        "Status"
    ]
    first, second, _figures = status.split(". ", 2)
    assert fishing in first and spawners in second


def carried(tmp_path, data, *more):
    (tmp_path / "old.xlsx").write_bytes(data)
    return CliRunner().invoke(carry, [str(tmp_path / "old.xlsx"), *more])


def test_carry_gives_a_released_advice_workbooks_stock_with_a_rule_typed_past_its_table(tmp_path):
    old = edited((RELEASED / "senegal-advice.xlsx").read_bytes(), {"Options!C13": 20, "Scenarios!A70": "1-2"})
    done = carried(tmp_path, old)
    assert done.exit_code == 0, done.output
    assert "Chosen_rules, Environment" in done.stderr and "Catch," not in done.stderr
    new = (tmp_path / "old-stock.xlsx").read_bytes()
    assert_allclose(*([row[2:] for row in named_cells(data, "N")[1:]] for data in (new, old)), rtol=1e-6)
    rules = column(named_cells(new, "Gain_by_fleet"), "rule")
    assert len(rules) == len(senegal.scenarios()) and rules[-1] == "Close January and February"


def test_carry_gives_a_released_landings_workbooks_catch_by_fleet():
    old = (RELEASED / "simulated-landings.xlsx").read_bytes()
    new = carry_inputs(old, "old.xlsx", "en").book
    assert new.failures == []
    assert column(new.results["Ages_used"], "weight") == pytest.approx(
        column(named_cells(old, "Ages"), "weight")
    )
    apart = np.array([row[3:] for row in new.results["Catch_used"][1:]]).reshape(2, -1, 10).sum(axis=0)
    together = np.array([row[2:] for row in named_cells(old, "Catch")[1:]])
    assert_allclose(apart.sum(axis=1), together.sum(axis=1))
    assert np.abs(apart - together).sum() < 0.01 * together.sum()  # each fleet now has its own decomposition


def test_carry_refuses_what_it_cannot_carry_and_replaces_nothing(tmp_path):
    old = (RELEASED / "senegal-octopus.xlsx").read_bytes()
    for data, more, text in (
        ((RELEASED / "senegal-shrimp.xlsx").read_bytes(), [], "was not made from"),
        (old, ["-o", str(tmp_path / "old.xlsx"), "--force"], "would lose"),
        (b"year,catch", [], "old.xlsx"),
    ):
        assert text in str(carried(tmp_path, data, *more).exception)
    assert [path.name for path in tmp_path.iterdir()] == ["old.xlsx"]
