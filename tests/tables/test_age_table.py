"""Each form of an age table gives the clean table's result, or a message."""

import datetime as dt

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from octocalc.messages import InputError
from octocalc.tables.age_table import read_age_table
from octocalc.tables.grid import CellError, Grid, Origin
from octocalc.tables.vectors import read_by_age
from tests.support import cells

HEAD = ["year", "month", 5, 6, "7+"]
BODY = [[2001 + t // 12, t % 12 + 1, 1990.0 + t, 2000.5 + 700 * t, 3.0 * t] for t in range(24)]
CLEAN = [HEAD, *BODY]
NAMES = {
    "en": "January Feb MAR april May Jun Jul Aug Sept Oct Nov Dec",
    "fr": "janv. février Mars avr. mai juin juil. AOÛT sept. oct. nov. déc.",
    "es": "enero feb marzo abr mayo junio julio ago septiembre oct nov dic",
}


def read(rows, **options):
    return read_age_table(Grid.of(rows, "catch", Origin("Data", 2, 1)), **options)


def flip(rows):
    return [list(column) for column in zip(*rows, strict=True)]


def changed(r, c, value):
    rows = [list(row) for row in CLEAN]
    rows[r][c] = value
    return rows


def as_text(spell):
    return [HEAD, *([*map(str, row[:2]), *map(spell, row[2:])] for row in BODY)]


def total(rows):
    return np.sum([row[2:] for row in rows], axis=0).tolist()


def block(year, months):
    rows = [row for row in BODY if row[0] == year]
    return ["age", *months], [[age, *(row[2 + a] for row in rows)] for a, age in enumerate(HEAD[2:])]


def titled_blocks(months):
    return [
        row for y in (2001, 2002) for row in ([f"Year {y}"], block(y, months)[0], *block(y, months)[1], [])
    ]


SAME = {
    "titles": [["Catch at age, 2001-2002"], ["exported", dt.date(2024, 1, 5), 3], [], *CLEAN],
    "rows within": [*CLEAN[:13], [], ["Second year"], HEAD, *CLEAN[13:], [], ["Source: CRODT"]],
    "totals": [[*HEAD, "Total"], *([*row, sum(row[2:])] for row in BODY), ["TOTAL", None, *total(BODY), 1]],
    "subtotals": [*CLEAN[:13], [2001, "Sous-total", *total(BODY[:12])], *CLEAN[13:]],
    "unlabelled totals": [[*HEAD, None], *([*row, sum(row[2:])] for row in BODY), [None, None, *total(BODY)]],
    "too large": [[None] * 9, *([None, *row, None, None, ""] for row in CLEAN), [""] * 9, []],
    "notes beside": [[*HEAD, "remark"], *([*row, "ok"] for row in BODY)],
    "empty column within": [[*row[:3], None, *row[3:]] for row in CLEAN],
    "year once": [HEAD, *([row[0] if row[1] == 1 else None, *row[1:]] for row in BODY)],
    "year on its own row": [
        HEAD,
        *(r for row in BODY for r in ([[row[0]]] * (row[1] == 1) + [[None, *row[1:]]])),
    ],
    **{
        f"months in {lang}": [HEAD, *([row[0], names.split()[row[1] - 1], *row[2:]] for row in BODY)]
        for lang, names in NAMES.items()
    },
    "age words": [["ANNÉE", "Mois", "age 5", "A6", "âge 7 +"], *BODY],
    "spanish": [["Año", "mes", "edad 5", "edad 6", "7-plus"], *BODY],
    "no label headers": [[None, None, *HEAD[2:]], *BODY],
    "month first": [[row[1], row[0], *row[2:]] for row in CLEAN],
    "newest first": [HEAD, *BODY[::-1]],
    "text": as_text(str),
    "decimal commas": as_text(lambda x: f" {x:,.1f}".replace(",", "\u202f").replace(".", ",")),
    "thousands commas": as_text(lambda x: f"{x:,g}"),
    "thousands points": as_text(lambda x: f"{x:,g}".translate(str.maketrans(".,", ",."))),
    "long": [
        ["Year", "Month", "Age", "Catch"],
        *([*row[:2], age, row[2 + a]] for a, age in enumerate(HEAD[2:]) for row in BODY),
    ],
    "paper": [
        ["Fishing year", "Age group", *NAMES["en"].split()],
        *([y if not i else None, *row] for y in (2001, 2002) for i, row in enumerate(block(y, [])[1])),
    ],
    "titled blocks": titled_blocks(NAMES["fr"].split()),
    "numbered blocks": titled_blocks(range(1, 13)),
}


@pytest.mark.parametrize("form", SAME)
def test_same_as_clean(form):
    assert read(SAME[form]).table() == CLEAN


@pytest.mark.parametrize(
    "form", ["totals", "year once", "months in fr", "no label headers", "age words", "text"]
)
def test_transposed_is_read_and_returned_transposed(form):
    assert read([["A title"], [], *flip(SAME[form])]).table() == flip(CLEAN)


@pytest.mark.parametrize(
    "spell",
    [
        lambda y, m: dt.datetime(y, m, 15),
        lambda y, m: float((dt.date(y, m, 1) - dt.date(1899, 12, 30)).days),
        lambda y, m: f"{y}-{m:02d}",
        lambda y, m: f"01/{m:02d}/{y}",
        lambda y, m: f"{m}/1/{y}",
        lambda y, m: f"{m}/28/{y}",
        lambda y, m: f"{NAMES['fr'].split()[m - 1]}-{y % 100:02d}",
    ],
)
@pytest.mark.parametrize("header", ["date", "Mois", None])
@pytest.mark.parametrize("turn", [list, flip])
def test_dates(spell, header, turn):
    table = read(turn([[header, *HEAD[2:]], *([spell(*row[:2]), *row[2:]] for row in BODY)]))
    assert table.periods.index == read(CLEAN).periods.index
    assert table.values.tolist() == [row[2:] for row in BODY]


@pytest.mark.parametrize("corner", ["year", "age", "Year\\Age", None])
@pytest.mark.parametrize("turn", [list, flip])
def test_yearly_tables(corner, turn):
    rows = [[corner, *range(1, 13)], *([2001 + t, *range(t + 1, t + 13)] for t in range(12))]
    table = read(turn(rows))
    assert (table.periods.years[0], table.periods.steps_per_year, table.transposed) == (2001, 1, turn is flip)
    assert table.values.tolist() == [row[1:] for row in rows[1:]]


def test_quarters():
    labelled = read([["year", "trimestre", 1, 2], [2001, "T4", 1, 2], [2002, "T1", 3, 4]])
    dated = read([["date", 1, 2], ["2001-10-01", 1, 2], ["2002 Q1", 3, 4]])
    assert labelled.periods.index == dated.periods.index == (2001 * 4 + 3, 2002 * 4)


@pytest.mark.parametrize("turn", [list, flip])
def test_weight_classes_that_look_like_years(turn):
    rows = [["year", "month", 1900, 1950, 2000], [2001, 1, 1, 2, 3], [2001, 2, 4, 5, 6]]
    assert read(turn(rows), weights=True).table() == turn(rows)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (changed(3, 3, None), r"Data!E6: \(2001-03, age 6\).*Blank is not zero"),
        (flip(changed(2, 3, None)), r"Data!D6: \(2001-02, age 6\)"),
        (changed(24, 4, None), "Data!F27.*Blank"),
        ([*CLEAN[:5], [2001, 5], *CLEAN[6:]], "Data!D8.*Blank"),
        (changed(3, 3, CellError("#DIV/0!")), "Data!E6.*#DIV/0!"),
        (changed(3, 3, "#N/A"), "Data!E6.*#N/A"),
        (changed(3, 3, -4), "Data!E6.*negative"),
        (changed(3, 3, "n/a"), "Data!E6.*not a number"),
        (changed(3, 3, "-"), "Data!E6.*not a number"),
        (changed(3, 3, "12²"), "Data!E6.*not a number"),
        (changed(3, 3, True), "Data!E6.*not a number"),
        (changed(3, 3, "1,234"), "Data!E6.*two ways, 1.234 or 1234"),
        (changed(3, 3, "1.234"), "Data!E6.*two ways"),
        (changed(3, 1, 2), "Data!C6.*2001-02 is repeated.*Data!C5"),
        (changed(3, 1, "Marsh"), "Data!C6.*not a month"),
        (changed(3, 1, None), "Data!C6.*no period"),
        ([*CLEAN[:3], *CLEAN[4:]], "Data!C6.*2001-03 is missing"),
        ([*CLEAN, [None, None, 1, 2, 3]], "Data!C28.*no period"),
        (changed(0, 4, 8), "Data!F3.*age 7 is missing"),
        (changed(0, 4, "seven"), "Data!F3.*not an age"),
        (changed(0, 2, "S"), "Data!D3.*not an age"),
        (changed(0, 4, None), "Data!F3.*not an age"),
        ([[*row, None, *row] for row in CLEAN], "Select one table"),
        ([row[2:] for row in BODY], "no table of periods and ages"),
        ([row[1:] for row in CLEAN[:13]], "no year column"),
        ([HEAD], "no rows under its header"),
        (SAME["long"][:-1], "2002-12 has no value for age 7"),
        ([*SAME["long"], SAME["long"][1]], "2001-01, age 5 is repeated"),
        ([["date", 1, 2], ["01/02/2001", 1, 2], ["01/02/2002", 1, 2]], "two ways"),
        ([["year", *range(201)], [2001, *range(201)]], "200 ages"),
        ([HEAD, *([1700 + t // 12, t % 12 + 1, 1, 1, 1] for t in range(5001))], "5,000 periods"),
    ],
)
def test_bad_tables_name_the_cell_and_the_cause(rows, expected):
    with pytest.raises(InputError, match=expected):
        read(rows)


@pytest.mark.parametrize(
    "rows",
    [
        [[0.1, 0.2, 0.3]],
        [[None], ["M"], [0.1], ["0,2"], [0.3], [None]],
        [["age", "m"], [5, 0.1], [6, 0.2], ["7+", 0.3]],
        [["Natural mortality"], [], ["Âge", 5, 6, 7], ["value", 0.1, 0.2, 0.3]],
        [[5, 0.1], [6, 0.2], [7, 0.3]],
        [[5, 6, "7+"], [0.1, 0.2, 0.3]],
        [["age", "weight", "M"], [7, 9, 0.3], [6, 9, 0.2], [5, 9, 0.1], ["total", 27, 0.6]],
        [HEAD, *([*row[:2], 0.1, 0.2, 0.3] for row in BODY)],
        flip([HEAD, *([*row[:2], 0.1, 0.2, 0.3] for row in BODY)]),
    ],
)
def test_by_age_forms(rows):
    assert read_by_age(Grid.of(rows, "m"), read(CLEAN)).tolist() == [[0.1, 0.2, 0.3]] * 24


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([[0.1, 0.2]], "2 values, but there are 3 ages"),
        ([[0.1, None, 0.3]], "Blank is not zero"),
        ([["age", "m"], [6, 0.1], [7, 0.2], [8, 0.3]], "ages, 6-8, disagree"),
        (CLEAN[:13], "periods, 2001-01 … 2001-12, disagree"),
        ([["age", "a", "b"], [5, 1, 1], [6, 1, 1], [7, 1, 1]], "head one column 'm'"),
    ],
)
def test_by_age_disagreements(rows, expected):
    with pytest.raises(InputError, match=expected):
        read_by_age(Grid.of(rows, "m"), read(CLEAN))


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    st.integers(0, 10**6),
    st.sampled_from([1, 4, 12]),
    st.integers(0, 5),
    st.integers(2, 14),
    st.sampled_from([12, 2200, 60000]),
)
def test_transposing_the_catch_transposes_the_result(seed, steps, first_age, ages, largest):
    rng = np.random.default_rng(seed)
    head = {1: ["year"], 4: ["year", "quarter"], 12: ["year", "month"]}[steps]
    labels = [[2001 + t // steps, t % steps + 1][: len(head)] for t in range(rng.integers(2, 30))]
    rows = [
        [*head, *range(first_age, first_age + ages)],
        *(row + rng.integers(1, largest, ages).tolist() for row in labels),
    ]
    plain, turned = cells("VPA_N", rows, 0.2, 0.4, 0.4), cells("VPA_N", flip(rows), 0.2, 0.4, 0.4)
    assert flip(turned)[1:] == plain[1:]
