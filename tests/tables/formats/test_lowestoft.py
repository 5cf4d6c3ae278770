import pandas as pd
import pytest
from numpy.testing import assert_allclose

import octocalc
from octocalc.messages import InputError
from octocalc.tables.age_table import read_age_table
from octocalc.tables.formats.sources import read_source
from tests.support import cells, message, shared

HEAD = "Title\r\n1 2\r\n2001 2002\r\n1 3\r\n"
FILES = [
    *(f"nscod/{name}.dat" for name in ("cn", "cw", "nm")),
    *(f"her-irlw/{name}.txt" for name in ("canum", "weca", "natmor", "mprop")),
]


def written(tmp_path, text):
    (tmp_path / "file.txt").write_text(text)
    return read_source(tmp_path / "file.txt")


@pytest.mark.filterwarnings("ignore:natmor")
@pytest.mark.parametrize("name", FILES)
def test_equals_the_r_readers_and_survives_a_round_trip(name, tmp_path):
    path = shared(f"peers/lowestoft/{name}")
    parsed = pd.read_csv(path.with_name(f"parsed_{path.stem}.csv"), index_col=0)
    table = read_age_table(read_source(path))
    assert (table.periods.years, list(table.ages.values)) == (
        list(parsed.index),
        list(map(int, parsed.columns)),
    )
    assert_allclose(table.values, parsed, rtol=1e-14)
    text = "\n".join(line for (line,) in cells("LOWESTOFT", read_source(path)))
    assert read_age_table(written(tmp_path, text)).table() == table.table()


@pytest.mark.parametrize("fleet", [0, 1])
def test_surveys_equal_sams(fleet):
    header, *rows = read_source(shared("peers/lowestoft/nscod/survey.dat")).rows
    ours = list(pd.DataFrame(rows, columns=header).groupby("index", sort=False))[fleet][1]
    parsed = pd.read_csv(shared(f"peers/lowestoft/nscod/parsed_survey{fleet + 1}.csv"), index_col=0)
    assert_allclose(ours.pivot(index="year", columns="age", values="value").astype(float), parsed)


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("1\n1 2 3\n4\t5\t6\n", [[1, 2, 3], [4, 5, 6]]),
        ("1\n1,2,3\n4, 5, 6\n", [[1, 2, 3], [4, 5, 6]]),
        ("2\n1 2 3\n", [[1, 2, 3]] * 2),
        ("3\n0.2\n", [[0.2] * 3] * 2),
    ],
)
def test_layout_codes(tmp_path, body, expected):
    assert read_age_table(written(tmp_path, HEAD + body)).values.tolist() == expected


def test_code_5_is_a_yearly_series(tmp_path):
    landings = written(tmp_path, HEAD + "5\n6\n15\n")
    check = octocalc.landings_check([["year", 1, 2, 3], [2001, 1, 2, 3], [2002, 4, 5, 6]], 1, landings, "t")
    assert list(check.difference_percent) == [0, 0]


def test_minus_one_is_missing_not_a_catch(tmp_path):
    grid = written(tmp_path, HEAD + "1\n1 2 3\n4 -1 6\n")
    assert "(2002, age 2) the cell is blank or marked missing" in message("VPA_N", grid, 0.2)
    assert cells("LOWESTOFT", grid)[-1] == ["4 -1 6"]


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("1\n1 2 3\n", "promises 2 rows"),
        ("1\n1 2 3\n4 5\n", "line 7"),
        ("4\n1\n", "layout code"),
    ],
)
def test_damaged_files(tmp_path, body, expected):
    with pytest.raises(InputError, match=expected):
        written(tmp_path, HEAD + body)


def test_rows_beyond_the_headers_years_are_reported(tmp_path):
    with pytest.warns(octocalc.OctocalcWarning, match="line 8.*more rows"):
        assert len(written(tmp_path, HEAD + "1\n1 2 3\n1 2 3\n1 2 3\n").rows) == 3


def test_pasted_into_cells():
    pasted = [["Title"], [1, 2], [2001, 2002], [1, 3], [1], [1, 2, 3], [4, 5, 6]]
    lines = cells("LOWESTOFT", pasted)
    assert (
        cells("TABLE", pasted)
        == cells("TABLE", lines)
        == [["year", 1, 2, 3], [2001, 1, 2, 3], [2002, 4, 5, 6]]
    )


def test_surplus_ages_are_reported(tmp_path):
    with pytest.warns(octocalc.OctocalcWarning, match="line 7.*more numbers"):
        written(tmp_path, HEAD + "1\n1 2 3 0\n1 2 3 4\n")


def test_a_kind_chosen_for_a_biomass_survey_spares_the_others(tmp_path):
    fleets = "eggs\n2001 2002\n1 1 0 0\n-1 -1\n1 5\n1 -9\nIBTS\n2001 2001\n1 1 0 0.5\n1 2\n2 6 8\n"
    assert [row[2:] for row in written(tmp_path, "Surveys\n102\n" + fleets).rows[1:]] == [
        [None, 5, 0, None],
        [None, None, 0, None],
        [1, 3, 0.25, "numbers"],
        [2, 4, 0.25, "numbers"],
    ]


def test_herring_in_thousands_and_kilograms_adds_up_to_its_published_landings():
    files = (
        read_source(shared(f"peers/lowestoft/her-irlw/{name}.txt")) for name in ("canum", "weca", "caton")
    )
    gaps = pd.Series([row[3] for row in cells("LANDINGS_CHECK", *files)[1:]])
    assert gaps.abs().median() < 1


def test_sams_cod_folder_unedited():
    catch, m, survey = (
        read_source(shared(f"peers/lowestoft/nscod/{name}.dat")) for name in ("cn", "nm", "survey")
    )
    shorter = cells("TABLE", m)[:-1]
    assert cells("VPA_F", catch, m, 0.5, 0.5) == cells("VPA_F", catch, shorter, 0.5, 0.5)
    assert {row[0] for row in cells("TUNED_FIT", catch, m, survey)[1:]} == {"IBTS_Q1_gam", "IBTS_Q3_gam"}
