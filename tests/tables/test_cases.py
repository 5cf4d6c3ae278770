"""Small files that each stand for a kind of misreading, through `octocalc call`."""

import csv
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose

from octocalc.cli.main import cli
from octocalc.tables.formats.sources import read_source

CASES = Path(__file__).with_name("cases")
WEIGHT = "weight=100;300;600;1000;1500"
STOCK = "OCTO_STOCK", "n=@n.csv", "f=@f.csv"


@pytest.fixture
def case(monkeypatch):
    return lambda name: monkeypatch.chdir(CASES / name)


def run(*arguments, status=0):
    result = CliRunner().invoke(cli, ["call", *arguments])
    assert result.exit_code == status, result.stderr
    return list(csv.reader(result.stdout.splitlines())), result.stderr


def numbers(rows, labels=1):
    return np.array([row[labels:] for row in rows[1:]], dtype=float)


def column(rows, name):
    return [row[rows[0].index(name)] for row in rows[1:]]


def test_a_fishing_year_keeps_its_order_and_its_labels(case):
    case("fishing-year-july")
    rows, said = run("OCTO_VPA_N", "catch=@fishing_year.csv", "m=0.2")
    assert_allclose(numbers(rows, 2), numbers(run("OCTO_VPA_N", "catch=@calendar.csv", "m=0.2")[0], 2))
    assert [row[:2] for row in rows[6:8]] == [["1996", "12"], ["1996", "1"]] and not said


def test_blocks_of_seasons(case):
    case("fishing-year-july")
    rows, _said = run("OCTO_TABLE", "table=@blocks.csv")
    assert [rows[i][:3] for i in (1, 7, 13)] == [
        ["1996/97", "7", "500"],
        ["1996/97", "1", "600"],
        ["1997/98", "7", "650"],
    ]


def test_a_lowestoft_survey_of_biomass_gives_the_true_f(case):
    case("ices-biomass-survey")
    biology = "m=0.3", "weight=10;40;90;160;250;330", "maturity=0;0;0.3;0.8;1;1"
    vpa = "OCTO_TUNED_F", "catch=@catch.csv", "indices=@survey.dat", "plus_group=dynamic", "method=baranov"
    rows, _said = run(*vpa, *biology, "timing=0", "kind=ssb")
    assert_allclose(numbers(rows)[:, 0], [0.12, 0.40, 0.72, 0.80, 0.80, 0.80], atol=0.002)
    assert "'spawner survey' is taken as total biomass" in run(*vpa, *biology)[1]


def test_biology_with_a_year_more_than_the_catch(case):
    case("ices-extra-year")
    vpa = "OCTO_VPA_F", "catch=@cn.dat", "plus_group=terminal"
    rows, said = run(*vpa, "m=@nm.dat")
    assert rows == run(*vpa, "m=0.3")[0] and "2001 … 2013" in said


def test_leading_dashes_are_no_headings(case):
    case("leading-dashes-by-age")
    said = run(*STOCK, "catch=@catch.csv", WEIGHT, "maturity=@mat2.csv", status=2)[1]
    assert "(cell B1): '-' is not a number" in said


def test_unlabelled_values_follow_a_catch_typed_newest_first(case):
    case("newest-first-unlabelled")
    vpa = "OCTO_VPA_F", "catch=@newest.csv"
    rows, said = run(*vpa, "m=0.2", "f_oldest=@fo.csv")
    assert numbers(rows)[:, -1].tolist() == [0.3, 0.35, 0.4, 0.45, 0.5, 0.6, 0.7, 0.8]
    assert "starts with 2003" in said
    assert_allclose(numbers(run(*vpa, "m=@mmbare.csv")[0]), numbers(run(*vpa, "m=@mm.csv")[0]))


def test_na_is_a_blank(case):
    case("r-na")
    assert run("OCTO_PRODUCTION_FIT", "data=@na.csv") == run("OCTO_PRODUCTION_FIT", "data=@blank.csv")


@pytest.mark.parametrize(
    ("file", "expected"), [("laststar", "(cell B9): (2003, age 1) '700*'"), ("older", "(cell F1): 'older'")]
)
def test_marked_rows_and_oddly_named_columns_are_named(case, file, expected):
    case("row-dropped-footnote")
    assert expected in run("OCTO_VPA_F", f"catch=@{file}.csv", "m=0.2", status=2)[1]


@pytest.mark.parametrize(
    ("file", "ends"), [("s4season", ["2001/02", "2008/09"]), ("yyyear", ["1996", "2003"])]
)
def test_seasons_and_short_years(case, file, ends):
    case("season-labels")
    rows, said = run("OCTO_VPA_F", f"catch=@{file}.csv", "m=0.2")
    clean = run("OCTO_VPA_F", "catch=@../row-dropped-footnote/catch.csv", "m=0.2")[0]
    assert [rows[1][0], rows[-1][0]] == ends and not said
    assert_allclose(numbers(rows), numbers(clean))


def test_seasons_in_a_production_model(case, tmp_path):
    case("season-labels")
    header, *lines = Path("ps2.csv").read_text().splitlines()
    (tmp_path / "years.csv").write_text("\n".join([header, *(line[:4] + line[7:] for line in lines)]))
    fits = (
        dict(run("OCTO_PRODUCTION_FIT", f"data=@{file}")[0]) for file in ("ps2.csv", tmp_path / "years.csv")
    )
    assert len({(fit["msy"], fit["n"]) for fit in fits}) == 1


@pytest.mark.parametrize(
    ("catch", "weight", "tonnes"),
    [
        *(
            ("catch.csv", file, 1.42)
            for file in ("weight_at_age_kg.csv", "titled.csv", "weca.txt", "clean.csv")
        ),
        ("thousands.csv", "clean.csv", 1420),
    ],
)
def test_stated_units_are_used(case, catch, weight, tonnes):
    case("weight-unit-ignored")
    rows, _said = run(*STOCK, f"catch=@{catch}", f"weight=@{weight}")
    assert float(column(rows, "catch_t")[0]) == pytest.approx(tonnes)


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_an_error_cell_is_refused_in_every_format(case, kind):
    case("xls-ods-error-and-1904")
    said = run("OCTO_GAIN_LOSS", *STOCK[1:], "m=0.2", WEIGHT, f"scenarios=@scerr.{kind}", status=2)[1]
    assert "Sheet!B2: the cell holds the error #DIV/0!" in said


def test_1904_dates_in_xls(case):
    case("xls-ods-error-and-1904")
    assert column(run("OCTO_TABLE", "table=@d1904s.xls")[0], "date")[:2] == ["1996-01-01", "1996-02-01"]


def test_a_lowestoft_message_names_the_line_of_the_file(tmp_path):
    (tmp_path / "cn.dat").write_text("Title\n1 2\n2001 2003\n1 3\n1\n1 2 3\n4 -1 6\n1 2 3\n")
    assert (
        "cn.dat, line 7: (2002, age 2)"
        in run("OCTO_VPA_N", f"catch=@{tmp_path}/cn.dat", "m=0.2", status=2)[1]
    )
    assert read_source(tmp_path / "cn.dat").title == "Title"


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_names_1904_serials_and_a_last_error_cell_in_every_format(case, kind):
    """The .xls and the .ods are LibreOffice's conversions of the .xlsx."""
    case("xls-ods-error-and-1904")
    assert run("OCTO_TABLE", f"table=@named.{kind}!Catch")[0][1:] == [
        ["1996-01-01", "3", "4"],
        ["1996-02-01", "5", "6"],
    ]
    with pytest.raises(ValueError, match="My data!F7: the cell holds the error #DIV/0!"):
        read_source(f"named.{kind}!My data!E6:G9").number(1, 1)


def test_a_level_that_differs_by_a_full_stop(case):
    case("logbook-near-duplicate-area")
    said = run("OCTO_CPUE_INDEX", "data=@typo.csv", "terms=year+area")[1]
    assert "'North.'" in said and "'North'" in said


def test_our_own_index_of_zero_goes_on_to_a_production_model(case):
    case("zero-index-stops-production")
    rows, said = run("OCTO_PRODUCTION_FIT", "data=@data.csv")
    assert dict(rows)["n"] == "9" and "2006" in said
