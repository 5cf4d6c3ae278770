"""Indices as people lay them out."""

import numpy as np
import pytest

from octocalc.methods.assessment.inputs.indices import read_indices
from octocalc.tables.age_table import read_age_table
from tests.tables.typed import heard, typed


def read(text, catch="year,1,2|2001,1,2|2002,1,2|2003,1,2"):
    found, said = heard(
        read_indices, typed(text), read_age_table(typed(catch)), np.ones((3, 2)), None, None, None
    )
    return dict(zip((x.period for x in found.readings), found.indices.value.tolist(), strict=True)), said


@pytest.mark.parametrize(
    "text",
    [
        "year,2001,2002,2003|cpue,1,2,3",
        ",2001,2002,2003,2004|cpue,1,2,3,NA",
        "Survey biomass (t)|Année,2003,2002,2001|Biomasse,3,2,1",
        "2001,2002,2003|1,2,3",
        "2001,1|2002,2|2003,3",
        '"","cpue"|"2001",1|"2002",2|"2003",3',
        "season,cpue|2001/02,1|2002/03,2|2003/04,3",
        "year,index,lower,upper,cv,nominal,rows,share_positive|2001,1,,,,1,1,1|2002,2,,,,1,1,1|2003,3,,,,1,1,1",
    ],
)
def test_layouts(text):
    assert read(text) == ({2001: 1, 2002: 2, 2003: 3}, "")


def test_a_bare_line_follows_the_rows_of_the_catch():
    values, said = read("cpue,3,2,1", "year,1,2|2003,1,2|2002,1,2|2001,1,2")
    assert values == {2001: 1, 2002: 2, 2003: 3} and "follows the rows" in said


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("index,year,value|IBTS,2001,1|IBTS,2002,2|IBTS.,2003,3", "'IBTS.'"),
        ("year,cpue,status|2001,1,checked|2002,2,checked|2003,3,draft", "'status' is not used"),
    ],
)
def test_doubts(text, expected):
    values, said = read(text)
    assert len(values) == 3 and expected in said
