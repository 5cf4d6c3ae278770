"""Every cell that is not read as data is a title, a note or a total, or is named in a message."""

import pytest

from octocalc.registry import call
from octocalc.tables.records import read_records
from tests.support import cells
from tests.tables.typed import heard, typed

HEAD, BODY = "year,1,2,3|", "2001,50,120,80|2002,60,144,96|2003,70,168,113"
CLEAN = [["year", 1, 2, 3], [2001, 50, 120, 80], [2002, 60, 144, 96], [2003, 70, 168, 113]]


def beside(*column):
    return "|".join(f"{line},{cell}" for line, cell in zip((HEAD + BODY).split("|"), column, strict=True))


@pytest.mark.parametrize(
    "text",
    [
        HEAD + BODY + "|Cumul,180,432,289",
        HEAD + BODY + "|2001-2003,180,432,289",
        HEAD + BODY + "|Moy.,60,144,96.3333",
        HEAD + BODY + "|Total,181,431,289",  # of figures that were rounded afterwards
        HEAD + "Total,180,432,289|" + BODY,
        HEAD + BODY + "|1) provisional data|* 2003: 10 months|---,---,---,---",
        HEAD + ",(000),(000),(000)|" + BODY,
        beside("N", 250, 300, 351),
        beside("Fbar", 0.2, 0.3, 0.4),
        beside("notes", 1, "see 2", ""),
        "Table,3|,1,2,3|" + BODY,
        "Year,Age,,|,1,2,3|" + BODY,
        "year,3,2,1|2001,80,120,50|2002,96,144,60|2003,113,168,70",
        "year,1,2,3|2001*,50,120,80|2002 (a),60,144,96|2003 (prov.),70,168,113",
        '"","year","X1","X2","X3"|"1",2001,50,120,80|"2",2002,60,144,96|"3",2003,70,168,113',
        '"1" "2" "3"|"2001" 50 120 80|"2002" 60 144 96|"2003" 70 168 113',
        "Catch at age of octopus in Senegal|year  1   2   3|" + BODY.replace(",", "  "),
        "age,year,unit,season,area,iter,data|"
        + "|".join(f"{a},{row[0]},unique,all,unique,1,{row[a]}" for row in CLEAN[1:] for a in (1, 2, 3)),
        "year,age,n|"
        + "|".join(f"{row[0] if a == 1 else ''},{a},{row[a]}" for row in CLEAN[1:] for a in (1, 2, 3))
        + "|,,901|Source: logbooks",
    ],
)
def test_known_lines_are_set_aside_without_a_word(text):
    outcome = call("TABLE", typed(text))
    assert (outcome.error, outcome.cells, outcome.warnings) == (None, CLEAN, ())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (HEAD + BODY + "|Total,190,532,289", "A5): 'Total' is left out as a total, but is not the sum"),
        (beside("all older", 5, 3, 4), "E1): 'all older' is left out as a total"),
        ("2000,1,1,1|" + HEAD + BODY, "A1): numbers outside the table"),
        (beside(",effort", ",100", ",120", ",90"), "F2): numbers outside the table"),
        (
            "year,YOY,1,2,3|2001,0,50,120,80|2002,0,60,144,96|2003,0,70,168,113",
            "B2): numbers outside the table",
        ),
    ],
)
def test_other_numbers_are_named_in_a_warning(text, expected):
    outcome = call("TABLE", typed(text))
    assert outcome.cells == CLEAN and expected in outcome.warnings[0]


def test_a_total_under_the_label_of_a_year():
    assert "A5): this line is the sum" in call("TABLE", typed(HEAD + BODY + "|2004,180,432,289")).warnings[0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *(
            (HEAD + BODY + "|" + line, "line 5")
            for line in (
                "2004 (closed),-,-,-",
                "2004,fermée,fermée,fermée",
                "2004 fermeture,fermée,,",
                "(2004),(1),(2),(3)",
                "2004e,1e,2e,3e",
                "2004¹,1²,2²,3²",
                "ca. 2004,~1,~2,~3",
                "est. 2004,1 est.,2 est.,3 est.",
                "latest,n.d.,n.d.,n.d.",
            )
        ),
        (HEAD + "*2000,1*,2*,3*|" + BODY, "line 2"),
        (beside("plus", "-", "-", "-"), "E1): 'plus' heads"),
        (beside("4-6", 1, "", ""), "E1): '4-6' heads"),
        (beside("old", "1 est.", "2 est.", "3 est."), "E1): 'old' heads"),
        ("year,juv,1,2|2001,-,1,2|2002,-,3,4", "B1): 'juv' heads"),
        ("2001|age,Jan,Feb,Mar|1,1,2,3|2,1,2,4|older,-,-,1", "A5): this row of numbers has no age"),
    ],
)
def test_a_spoilt_line_never_vanishes(text, expected):
    assert expected in call("TABLE", typed(text)).error


@pytest.mark.parametrize(
    ("header", "ages"),
    [
        ("1,2,+gp", [1, 2, "3+"]),
        ("X1,X2,X3.", [1, 2, "3+"]),
        ("<1,1,>1", [0, 1, "2+"]),
        ("5 mois,6 mois,7 mois et +", [5, 6, "7+"]),
        ("age 1 (000),age 2 (000),3 or older", [1, 2, "3+"]),
    ],
)
def test_age_labels(header, ages):
    assert cells("TABLE", typed(f"year,{header}|{BODY}"))[0][1:] == ages


def test_a_table_as_ices_prints_it_and_what_was_left_out():
    text = "Catch numbers at age Numbers*10**-3|YEAR,2001,2002|AGE|1,5,6|2,7,8|+gp,1,1|TOTALNUM,13,15|SOPCOF %,100,99"
    assert cells("TABLE", typed(text)) == [["age", 2001, 2002], [1, 5, 6], [2, 7, 8], ["3+", 1, 1]]
    listed = {row[3]: row[2] for row in cells("TABLE", typed(text), show="left_out")[1:]}
    assert listed["TOTALNUM | 13 | 15"] == "total" and listed["SOPCOF % | 100 | 99"] == "summary"
    assert listed["thousands"] == "unit"


RECORDS = "2001,10,1|2002,20,2|2003,35,4"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *(
            (f"year,catch,effort|{RECORDS}|{line}", "")
            for line in (",65,7", "Cumul,65,7", "Total,65,7", "Moyenne,21.7,2.3", "1) provisional figure")
        ),
        ("week,catch,effort|W1,10,1|W2,20,2|Sous-total janvier,30,3|W3,35,4|Total février,35,4", ""),
        ("week,catch,effort|W1,10,1|W2,20,2|W3,35,4|Mean,21.67,2.33", ""),
        (f"year,catch,effort|,kg,days|{RECORDS}", ""),
        (f'"","catch","effort"|{RECORDS}', ""),
        (",2001,2002,2003,Total|catch,10,20,35,65|effort,1,2,4,7", ""),
        ("catch,effort|10,1|20,2|35,4|65,7", "A5): this row is the sum of those above"),
        (f"year,catch,effort|{RECORDS}|Total,75,9", "is not the sum"),
        (f"2000,5,1|year,catch,effort|{RECORDS}", "A1): numbers outside the table"),
        (f"year,catch,effort|{RECORDS}|,,,2004,5,1", "D5): numbers outside the table"),
    ],
)
def test_records(text, expected):
    records, said = heard(read_records, typed(text), ["catch", "effort"], ["year"])
    assert records.numbers("catch").tolist() == [10, 20, 35]
    assert expected in said and bool(said) == bool(expected)


def test_a_rule_may_be_named_total():
    records = read_records(
        typed("name,closed_months|,-|Total closure,1-12|All summer,Jul-Aug|Total,"), ["closed_months"]
    )
    assert records.texts("closed_months") == ["1-12", "Jul-Aug"]


@pytest.mark.parametrize("mark", ["NA", "n.d.", "N/A", "-", "—", "…", "?", "NaN", "s.o."])
def test_missing_marks_are_blanks_where_a_blank_is_allowed(mark):
    records = read_records(typed(f"year,index,cv|2001,{mark},{mark}|2002,3,{mark}"), ["index"], ["cv"])
    assert records.numbers("index", -1.0).tolist() == [-1, 3] and not records.has_values("cv")
    with pytest.raises(ValueError, match="B2.*counts as a blank"):
        records.numbers("index")


def test_columns_that_the_user_names():
    grid = typed("year,catch,Poulpe (kg),jours|2001,9,1500,2")
    records = read_records(grid, ["catch", "effort"], named={"catch": "poulpe", "effort": "Jours"})
    assert records.measures("catch", "mass", "t").tolist() == [1.5]
    with pytest.raises(ValueError, match="Did you mean 'jours'"):
        read_records(grid, ["catch", "effort"], named={"effort": "jour"})


def test_a_month_that_happens_to_equal_the_sum_of_those_before_is_kept():
    records = read_records(typed("year,month,catch|2001,1,1|,2,1|,3,1|,4,3"), ["year", "month", "catch"])
    assert len(records) == 4


def test_a_rule_in_words_is_no_note():
    records = read_records(
        typed("first_age,f_multiplier|8,1|9,1|10,1|age 11,|Source: the ministry,"), ["first_age"]
    )
    assert records.texts("first_age") == ["8", "9", "10", "age 11"]
