"""Fishing years, seasons, short years and part years."""

import numpy as np
import pytest

from octocalc.methods.assessment.inputs.indices import read_indices
from octocalc.registry import call
from octocalc.tables.age_table import read_age_table
from octocalc.tables.grid import Grid
from octocalc.tables.time.closures import closed_share
from octocalc.tables.time.monthly import read_year_by_month
from tests.support import cells, message
from tests.tables.typed import heard, typed


@pytest.mark.parametrize(
    ("labels", "years"),
    [
        ("2001-2002|2002-2003", [2001, 2002]),
        ("2001-02|2002-03", [2001, 2002]),
        ("98/99|99/00|00/01", [1998, 1999, 2000]),
        ("2010-11-01|2011-12-01|2012/13", [2010, 2011, 2012]),  # as a spreadsheet leaves 2010/11
        ("91|92", [1991, 1992]),
        ("01|02", [2001, 2002]),
        ("1|0|99", [1999, 2000, 2001]),
        ("1|2", [1, 2]),
        ("X2001|X2002", [2001, 2002]),
    ],
)
@pytest.mark.parametrize("header", ["year", "Année"])
def test_yearly_labels(header, labels, years):
    periods = read_age_table(typed(f"{header},1,2|" + labels.replace("|", ",5,6|") + ",7,8")).periods
    assert (periods.steps_per_year, periods.years) == (1, years)


def test_months_are_not_seasons():
    assert read_age_table(typed("year,1,2|2001-02,5,6|2001-03,7,8")).periods.steps_per_year == 12


@pytest.mark.parametrize(
    "text",
    [
        "fishing year,month,1,2|1996,11,1,1|1996,12,2,2|1996,1,3,3|1996,2,4,4",
        "season,month,1,2|1996/97,2,4,4|1996/97,1,3,3|1996/97,12,2,2|1996/97,11,1,1",
        "Campagne,mois,1,2|1996/97,nov,1,1|,déc,2,2|,janv,3,3|,févr,4,4",
        "année de pêche,1996,,,|mois,Nov,Dec,Jan,Feb|1,1,2,3,4|2,1,2,3,4",
        "year,month,1,2|1996/97|,Nov,1,1|,Dec,2,2|,Jan,3,3|,Feb,4,4",
        "Saison 1996-1997|age,Nov,Dec,Jan,Feb|1,1,2,3,4|2,1,2,3,4",
        "season,month,age,n|"
        + "|".join(f"1996/97,{m},{a},{i}" for a in (1, 2) for i, m in enumerate((11, 12, 1, 2), 1)),
    ],
)
def test_a_fishing_year_from_november(text):
    table, said = heard(read_age_table, typed(text))
    assert (table.values[:, 0].tolist(), table.periods.name(0), said) == ([1, 2, 3, 4], "1996-11", "")
    assert table.periods.year_labels() == ["1996/97 (part)"]
    for lang in ("en", "fr"):
        again = call("TABLE", cells("TABLE", typed(text), lang=lang))
        assert (again.cells, again.warnings) == (cells("TABLE", typed(text)), ())


def test_a_fishing_year_that_is_not_headed_so_is_announced():
    table, said = heard(read_age_table, typed("year,month,1,2|1996,11,1,1|1996,12,2,2|1996,1,3,3"))
    assert table.periods.name(-1) == "1997-01" and "1996-11 to 1997-10" in said


@pytest.mark.parametrize(("header", "year"), [("season", "96/97"), ("year", "1996")])
def test_a_title_gives_the_start_of_sorted_months(header, year):
    rows = "|".join(f"{year},{month},{i},{i}" for month, i in ((1, 3), (2, 4), (11, 1), (12, 2)))
    table, said = heard(read_age_table, typed(f"November to October|{header},month,1,2|{rows}"))
    assert table.values[:, 0].tolist() == [1, 2, 3, 4] and "1996-11 to 1997-10" in said


def test_calendar_labels_under_a_title_that_names_the_season():
    text = "Fishing season November to October|year,month,1,2|1996,11,1,1|1996,12,2,2|1997,1,3,3"
    table, said = heard(read_age_table, typed(text))
    assert (table.periods.name(-1), said) == ("1997-01", "")


def test_seasons_whose_start_nothing_shows():
    assert "in which month" in message("TABLE", typed("season,month,1,2|1996/97,1,3,3|1996/97,2,4,4"))


def test_a_row_a_season_and_a_column_a_month():
    text = "season,Jul,Aug,Sep,Oct,Nov,Dec,Jan,Feb,Mar,Apr,May,Jun|2001/02,1,2,3,4,5,6,7,8,9,10,11,12|2002/03,13,NA"
    periods, values = read_year_by_month(typed(text))
    assert (periods.name(0), values.tolist()) == ("2001-07", list(range(1, 14)))


@pytest.mark.parametrize(
    ("text", "months"), [("Q3", [7, 8, 9]), ("T4-T1", [1, 2, 3, 10, 11, 12]), ("2e trimestre", [4, 5, 6])]
)
def test_quarters_in_rules(text, months):
    assert (np.flatnonzero(closed_share(text)) + 1).tolist() == months


# Two fishing years from July, and three months of a third.
CATCH = [
    ["fishing year", "month", 1, 2, 3],
    *([1996 + t // 12, (t + 6) % 12 + 1, 100 + t, 200, 90] for t in range(27)),
]
YEARS = ["1996/97", "1997/98", "1998/99 (part)"]


@pytest.fixture(scope="module")
def vpa():
    return {x.lower(): cells(f"VPA_{x}", CATCH, 0.2, 0.4, 0.4) for x in "NF"} | {"weight": [[100, 200, 300]]}


def test_totals_are_by_fishing_year_and_part_years_are_marked(vpa):
    stock = cells("STOCK", CATCH, **vpa)
    assert [row[0] for row in stock[1:]] == YEARS
    assert stock[1][2] == pytest.approx((sum(range(100, 112)) * 100 + 12 * 67_000) / 1e6)
    gains = cells("GAIN_LOSS", **vpa, m=0.2, scenarios=[["first_age"], [2]])
    assert gains[0][1:4] == YEARS == [row[1] for row in cells("PROJECT", **vpa, m=0.2)[1:]]
    assert [row[0] for row in cells("LANDINGS_CHECK", CATCH, vpa["weight"])[1:]] == YEARS
    assert [row[0] for row in cells("GAIN_TABLE", gains)[3:]] == YEARS
    points = cells("COHORT_REFERENCE_POINTS", **vpa, m=0.2)
    assert "t in 1998/99 (part). From 1 to 1 t a year" in cells("HEADLINES", stock, points, gains)[1][1]
    assert (
        cells("GAIN_LOSS", **vpa, m=0.2, scenarios=[["first_age"], [2]], years="96/97-97/98")[0][1:-1]
        == YEARS[:2]
    )


def test_a_correction_in_fishing_years(vpa):
    rows = cells("REFERENCE_F", vpa["f"], [["fishing year", "month", "same_as_month"], [1996, 2, 8]])
    assert rows[8] == [1996, 2, *vpa["f"][2][2:]]
    said = call("REFERENCE_F", vpa["f"], [["year", "month", "f_multiplier"], [1997, 2, 2]]).warnings
    assert "read as calendar years" in said[0]


def test_a_yearly_index_covers_the_fishing_year():

    catch = read_age_table(Grid.of(CATCH))
    found = read_indices(typed("season,recruits|1996/97,5|1997/98,6"), catch, None, None, None, None).indices
    assert found.period.tolist() == list(range(24))


def test_last_periods_with_no_catch_yet_are_left_out():
    outcome = call("VPA_F", [*CATCH, [1998, 10, "NA", "NA", "NA"]], 0.2, 0.4, 0.4)
    assert (
        outcome.cells == cells("VPA_F", CATCH, 0.2, 0.4, 0.4)
        and "no catch from 1998-10" in outcome.warnings[0]
    )
