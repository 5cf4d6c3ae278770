import subprocess
import sys

import pytest
from click.testing import CliRunner

from octocalc import cli as commands
from octocalc.cli.main import cli
from octocalc.methods.assessment.data import senegal
from octocalc.sheets import catalogue
from octocalc.tables.formats.delimited import to_csv
from tests.support import ROOT, built, cells, edited, named_cells


@pytest.fixture
def octocalc(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "catch.csv").write_text(to_csv(senegal.catch()[:49]))
    (tmp_path / "book.xlsx").write_bytes(built("assessment").data)
    return lambda *arguments: CliRunner().invoke(cli, arguments, catch_exceptions=False)


@pytest.mark.parametrize(
    "m", ["0.25", "0,25", ";".join(["0,25"] * 10), ",".join(["0.25"] * 10), "@book.xlsx!M"]
)
def test_call_prints_csv(octocalc, m):
    result = octocalc("call", "vpa_n", "catch=@catch.csv", f"m={m}")
    assert (result.exit_code, result.stdout) == (0, to_csv(cells("VPA_N", senegal.catch()[:49], 0.25)))


def test_call_reads_a_long_file_afresh_each_time(octocalc, tmp_path):
    def index(rate):
        rows = [f"{2000 + i % 2},{(rate if i % 2 else 1) * (1 + i // 2 % 2)}" for i in range(2000)]
        (tmp_path / "log.csv").write_text("\n".join(["year,cpue", *rows]))
        header, *years = (
            line.split(",") for line in octocalc("call", "cpue_index", "data=@log.csv").stdout.split()
        )
        first, second = (float(year[header.index("index")]) for year in years)
        return second / first

    assert [index(2), index(3)] == pytest.approx([2, 3])


def test_the_parts_of_numpy_and_scipy_that_are_put_off_still_work():
    code = """
import sys
from octocalc.cli.startup import prepare_to_calculate
prepare_to_calculate()
import scipy.optimize
assert not {"numpy.f2py.crackfortran", "scipy.spatial", "scipy.fft"} & sys.modules.keys()
from numpy.testing import assert_allclose
assert_allclose(scipy.optimize.brentq(lambda x: x * x - 4, 0, 3), 2)
for _again in range(2):
    assert_allclose(scipy.optimize.linprog([1], bounds=[(2, 3)]).x, 2)
from scipy.optimize._shgo import SHGO
assert isinstance(SHGO, type)
import scipy.stats
"""
    subprocess.run([sys.executable, "-c", code], check=True, cwd=ROOT)


def test_call_reads_names_and_ranges_and_warns_on_stderr(octocalc):
    by_name, by_range = (
        octocalc("call", "OCTO_VPA_F", f"catch=@book.xlsx!{at}", "m=0.25")
        for at in ("Catch", "Catch!A1:M200")
    )
    assert by_name.stdout == by_range.stdout and by_name.stdout.startswith("year,month,5,")
    assert any(line.startswith("Warning: F reaches") for line in by_name.stderr.splitlines())


@pytest.mark.parametrize(
    ("arguments", "status", "expected"),
    [
        (["VPA_N", "catch=@none.csv", "m=0.25"], 2, "was not found"),
        (["VPA_NN", "m=1"], 2, "Did you mean 'OCTO_VPA_N'"),
        (["VPA_N", "catch=@catch.csv"], 2, "m is empty"),
        (["VPA_N", "catch=@catch.csv", "0.25"], 2, "name=value"),
        (["VPA_N", "catch=@catch.csv", "m=3"], 1, "did not converge"),
        (["VPA_N", "catch=@none.csv", "--lang", "fr"], 2, "introuvable"),
    ],
)
def test_call_failures(octocalc, arguments, status, expected):
    result = octocalc("call", *arguments)
    assert (result.exit_code, result.stdout) == (status, "") and expected in result.stderr


def test_run_leaves_the_book_alone_and_reports_a_failed_formula(octocalc, tmp_path):
    broken = edited(built("assessment").data, {"Catch!C6": -1})
    (tmp_path / "book.xlsx").write_bytes(broken)
    result = octocalc("run", "book.xlsx")
    assert result.exit_code == 1 and "Catch!C6" in result.stderr
    assert "negative" in named_cells((tmp_path / "book-recalculated.xlsx").read_bytes(), "Status")[0][0]
    assert octocalc("run", "book.xlsx", "--values", "-o", "book.xlsx").exit_code == 2
    assert (tmp_path / "book.xlsx").read_bytes() == broken


@pytest.mark.parametrize("lock", ["~$book.xlsx", ".~lock.book.xlsx#"])
def test_a_file_open_elsewhere_is_not_replaced(octocalc, tmp_path, lock):
    (tmp_path / lock).touch()
    before = sorted(tmp_path.iterdir())
    result = octocalc("run", "book.xlsx", "-o", "book.xlsx")
    assert result.exit_code == 2 and "open in another program" in result.stderr
    assert sorted(tmp_path.iterdir()) == before


def test_new_never_replaces_a_file_unasked(octocalc):
    assert "exists already" in octocalc("new", "assessment", "book.xlsx").stderr
    assert "Did you mean 'assessment'" in octocalc("new", "assesment", "other.xlsx").stderr
    assert octocalc("new", "assessment", "other.xlsx").exit_code == 0


def test_demo_writes_each_example_live_and_as_values(octocalc, tmp_path, monkeypatch):
    monkeypatch.setattr(catalogue, "new_workbook", lambda name, example, lang: built(name, example, lang))
    result = octocalc("demo", str(tmp_path))
    assert result.exit_code == 0, result.stderr
    assert "Best rule tried: close months 7-8" in result.stdout
    live, values = ((tmp_path / f"senegal-octopus{end}.xlsx").read_bytes() for end in ("", "-values"))
    assert named_cells(values, "GainLoss") == named_cells(live, "GainLoss")
    assert named_cells(values, "Status")[0][0].startswith("Values copy")


def test_a_new_module_is_a_command(octocalc, tmp_path, monkeypatch):
    (tmp_path / "say_hello.py").write_text(
        "import click\nsay_hello = click.Command('say-hello', callback=lambda: print('hello'))"
    )
    monkeypatch.setattr(commands, "__path__", [*commands.__path__, str(tmp_path)])
    assert (
        octocalc("say-hello", "--lang", "fr").stdout == "hello\n" and "say-hello" in octocalc("--help").stdout
    )
