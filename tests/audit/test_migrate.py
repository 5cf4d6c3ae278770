"""`--migrate` gives the book's results, or says why each one differs, or refuses in a sentence."""

import io
import math

import openpyxl
import pytest

from octocalc.audit.report.migrate import migrated
from octocalc.audit.run import audit_file
from octocalc.messages import InputError, collect_warnings
from tests.audit.sheets import catch_at, vpa
from tests.audit.styles import FLEETS, SOUND, TABLE, ZERO_CATCHES, written
from tests.audit.test_cases import CASES
from tests.audit.test_commands import run
from tests.support import named_cells


def migration(path):
    """The workbook, what was said of it, and its rows of (result, old, new, difference, why)."""
    with collect_warnings() as said:
        data = migrated(audit_file(path))
    rows = list(openpyxl.load_workbook(io.BytesIO(data), data_only=True)["Old and new"].values)
    top, left = next((r, row.index("Old") - 1) for r, row in enumerate(rows) if "Old" in row)
    return data, " ".join(said), [row[left : left + 5] for row in rows[top + 1 :]]


def test_fecundity_is_not_maturity(tmp_path):
    result = run(
        "audit", CASES / "fecundity.xlsx", "-o", tmp_path / "a.xlsx", "--migrate", tmp_path / "new.xlsx"
    )
    assert result.exit_code == 0 and "Results compared: 2. All agree" in result.output
    book = openpyxl.load_workbook(tmp_path / "new.xlsx")
    assert "Maturity" not in book.defined_names and "fecundity is not maturity" in result.output


def test_fleets_are_added_up(tmp_path):
    data, said, rows = migration(written(tmp_path / "old.xlsx", {"S": FLEETS}))
    assert named_cells(data, "F_vector")[0][3] == pytest.approx(0.2 * 0.85 + 0.4 * 0.5)
    assert [row[3] for row in rows] == [0] and "sum of the fleets" in said


def test_a_large_difference_is_explained_and_is_no_pass(tmp_path):
    harvested = {"D5": "harvest rate", "F7:F15": "=F6*EXP(-$B$1)*(1-D6)", "G6:G15": "=F6*D6", "E5:E15": None}
    data, _said, (caught, alive) = migration(written(tmp_path / "old.xlsx", {"S": TABLE | harvested}))
    assert caught[3] > 0.05 and caught[4] == "timing of the catch" and (alive[3], alive[4]) == (0, None)
    assert named_cells(data, "Status_level") == [[1]]


def test_each_cell_has_the_causes_of_its_own_cohort(tmp_path):
    old = vpa(start="={c}*EXP($B$1/2)/(1-EXP(-{f}))") | {"E24": 50_000}
    data, said, rows = migration(written(tmp_path / "old.xlsx", {"S": old}))
    n = {divmod(i, 6): row for i, row in enumerate(rows[::2])}
    pope, baranov = math.exp(0.125) / (1 - math.exp(-0.5)), 0.75 / 0.5 / (1 - math.exp(-0.75))
    assert n[11, 5][1:] == pytest.approx(
        (catch_at(11, 5) * pope, catch_at(11, 5) * baranov, pope / baranov - 1, "terminal step")
    )
    assert [at for at, row in n.items() if "corrected" in row[4]] == [(2, 0), (3, 1), (4, 2)]
    assert named_cells(data, "Largest_difference")[0][0] == pytest.approx(max(abs(row[3]) for row in rows))
    assert "Baranov" in said and "All checks pass" not in named_cells(data, "Status")[0][0]


def test_error_values_are_counted_and_not_passed_over(tmp_path):
    data, said, _rows = migration(written(tmp_path / "old.xlsx", {"S": ZERO_CATCHES}))
    assert named_cells(data, "Not_compared")[0][0] >= 5 and "shows an error" in said


def test_typed_survivors_are_carried_over_as_the_f_that_gives_them(tmp_path):
    typed = {"C31:H31": [5 * catch_at(11, a) for a in range(6)]}
    _data, _said, rows = migration(written(tmp_path / "old.xlsx", {"S": vpa() | typed}))
    assert {row[3] for row in rows[::2]} == {0} and {row[4] for row in rows[-11::2]} == {"terminal step"}


@pytest.mark.parametrize(
    ("sheets", "reason"),
    [
        ({"S": vpa() | {"E9": -5}}, "negative|below"),
        ({"S": TABLE | {"G6:G15": "=F6*D6/E6*(1-EXP(-E6))/1000"}}, "cannot tell why"),
        (SOUND["depletion with a second pulse"][0], "depletion template"),
        (SOUND["Thompson and Bell by length"][0], "tentatively"),
        (SOUND["Schaefer"][0], "no model"),
    ],
)
def test_what_cannot_be_moved_is_refused(sheets, reason, tmp_path):
    with pytest.raises(InputError, match=reason):
        migration(written(tmp_path / "old.xlsx", sheets))
