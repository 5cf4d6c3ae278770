"""Small workbooks on which the engine alone goes wrong, through the command.

Those with saved values have LibreOffice 25.2's, or a converged iteration's. The others have XlsxWriter's zeros.
"""

import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from click.testing import CliRunner
from scipy import stats

from octocalc.cli.main import cli
from tests.support import cells

CASES = Path(__file__).with_name("cases")
SAVED = [
    *("1904-dates", "implicit-intersection", "iteration", "linest-omitted-const", "precision-as-displayed"),
    *("statistics", "subtotal-filtered", "text-number-sumproduct"),
]
CATCH = [
    ["year", 1, 2, 3],
    [2000, 100, 200, 50],
    [2001, 120, 210, 60],
    [2002, 90, 260, 70],
    [2003, 80, 150, 90],
]
X = np.array([100, 120, 90, 80])


@pytest.fixture
def run(tmp_path):
    def run(case, *options):
        out = tmp_path / "out.xlsx"
        result = CliRunner().invoke(cli, ["run", str(CASES / f"{case}.xlsx"), "-o", str(out), *options])
        assert result.exit_code == 0, result.output
        return values(out), result.stderr

    return run


def values(path):
    sheet = openpyxl.load_workbook(path, data_only=True).worksheets[-1]
    return {cell.coordinate: cell.value for row in sheet for cell in row if cell.value is not None}


def column(found, letter, top, count):
    return [found.get(f"{letter}{r}") for r in range(top, top + count)]


@pytest.mark.parametrize("case", SAVED)
def test_saved_values_stay_and_none_is_called_stale(run, case):
    assert run(case) == (values(CASES / f"{case}.xlsx"), "")


@pytest.mark.parametrize("case", SAVED)
def test_calculated_afresh_they_are_the_same(run, case):
    (found, warnings), saved = run(case, "--all"), values(CASES / f"{case}.xlsx")
    # Of two modes, Excel gives the first and LibreOffice the smaller, so MODE cannot be called tested.
    assert [line[:32] for line in warnings.splitlines()] == ["Warning, S!A12: This use of MODE"] * (
        case == "statistics"
    )
    close = {"abs": 1e-3} if case == "iteration" else {"rel": 1e-9}  # that book's iteration stops at 0.001
    assert found == {
        at: pytest.approx(v, **close) if type(v) in (int, float) else v for at, v in saved.items()
    }


def test_a_range_stands_for_its_cell_in_line_and_a_relative_name_moves(run):
    found, warnings = run("names-in-line")
    expected = {
        "F3": 240,
        "G3": np.exp(-1.2),
        "H3": 120,
        "I3": 80,
        "J3": 240,
        "K3": stats.norm.cdf(2),
        "L3": stats.lognorm.cdf(120, 0.3, scale=np.exp(4.5)),
        "M3": np.tanh(1.2),
        "N3": 60,
        "O3": 1,
        "P3": 20,
        "Q3": 240,
        "R3": 100,
        "S3": 120,
        "T3": np.exp(-1.2),
        "U3": 24,
        "V3": 120,
        "W3": stats.poisson.cdf(120, 100),
        "X3": 120,
        "Y3": 120,
    }
    assert {cell: found[cell] for cell in expected} == pytest.approx(expected) and warnings == ""


def test_a_function_of_one_value_takes_any_array(run):
    found, warnings = run("spilled-arguments")
    columns = {
        **dict.fromkeys("GMN", np.log(X)),
        **dict.fromkeys("LT", X),
        "H": np.round(X / 7, 1),
        "J": [1, 1, 0, 0],
        "K": np.sqrt(X),
        "U": np.tanh(X / 100),
        "R": stats.gamma.cdf(X, 2, scale=50),
        "S": stats.lognorm.cdf(X, 0.3, scale=np.exp(4.5)),
    }
    for letter, expected in columns.items():
        assert column(found, letter, 1, 4) == pytest.approx(list(expected)), letter
    table = np.array(CATCH[1:])[:, 1:]
    sums = {
        **dict.fromkeys(("O1", "Q1", "P10", "R10", "S10"), np.log(X).sum()),
        **dict.fromkeys(("I1", "Q10"), np.exp(-X / 100).sum()),
        "P1": np.log(X[:2]).sum(),
        "F10": 5,
        "L10": np.log(table).sum(),
        "M10": table.sum(),
        "N10": 390,
        "O10": 390,
    }
    assert {cell: found[cell] for cell in sums} == pytest.approx(sums)
    assert column(found, "H", 10, 5) == [1, *X]
    assert [line.split(":")[0] for line in warnings.splitlines()] == [
        "Warning, S!P1",
        "Warning, S!L10, S!M10",
    ]


def test_a_spill_keeps_all_its_rows(run):
    found, warnings = run("spill-truncated")
    assert column(found, "H", 2, 6) == ["100", "120", "90", "80", "60", "70"] and warnings == ""
    assert [found["F9"], found["I9"]] == pytest.approx([2.6039809544443453, 2.6586552539314567])


def test_a_range_selected_far_too_large(run):
    assert column(run("big-range")[0], "B", 1, 5) == [row[1] for row in cells("VPA_F", CATCH, 0.2)]


def test_a_read_only_file_is_not_replaced(tmp_path):
    book = Path(shutil.copy(CASES / "read-only-file.xlsx", tmp_path))
    book.chmod(0o444)
    result = CliRunner().invoke(cli, ["run", str(book), "-o", str(book)])
    assert result.exit_code == 2 and "read-only" in result.stderr
    assert book.read_bytes() == (CASES / book.name).read_bytes()
