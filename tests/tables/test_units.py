"""Units, wherever they are stated, and by-age values that cannot be right."""

import pytest

from octocalc.messages import InputError
from octocalc.registry import call
from octocalc.tables.age_table import read_age_table
from octocalc.tables.units import units_in
from octocalc.tables.vectors import has_values, mass_unit, read_by_age
from tests.support import cells, message
from tests.tables.typed import heard, typed

CATCH = "year,month,1,2,3,4|2001,1,10,20,30,41|2001,2,20,30,50,40|2001,3,10,20,70,40"
LIKE = read_age_table(typed(CATCH))
KG = "1,.1|2,.2|3,.3|4,.4"


@pytest.mark.parametrize(
    ("kind", "size", "texts"),
    [
        (
            "count",
            1e3,
            "Catch in Numbers (thousands)|Captures en milliers|Nombres (x1000)|catch ('000)|N (000s)|N x 1 000"
            "|Numbers*10**-3|numbers (10³)|(1e3)|catch_thousands|unit: 1000|Catch (1000 individuals)",
        ),
        ("count", 1e6, "x 10^6|Catch (in million)|effectifs en millions"),
        ("mass", 1, "weight g|Poids moyen en grammes|mean weight (g, gutted)|poids éviscéré, g|weight_g"),
        (
            "mass",
            1e3,
            "Weight..kg.|Mean Weight in Catch (kilograms)|Weights 1996-2003 kg|Poids (Kg.)|cpue (kg/day)",
        ),
        ("mass", 1e6, "Débarquements (t)|catch_t|Landings (tonnes)"),
        ("mass", 1e9, "Landings (000 t)|milliers de tonnes|catch_kt"),
        ("per_mass", 1e6, "prix FCFA/t|price per tonne"),
        ("per_time", 1, "M_per_year|M (yr-1)|Annual natural mortality|M par an"),
        ("length", 0.1, "Longueur (mm)|length_mm"),
    ],
)
def test_statements(kind, size, texts):
    for text in texts.split("|"):
        assert [unit.size for unit in units_in(text) if unit.kind == kind] == [size], text


def test_what_only_looks_like_a_unit():
    texts = (
        "Catch 1996-2000|Catch in 2000|Table 1000|Table 3 (10)|Ages in 100 samples|T1|W(t)|Source: Diop, T."
        "|Total landings 500 t|animals over 350 g|M par année et par âge|Value in millions FCFA|12 miles zone"
        "|* less than a thousand|rounded to thousands|arrondi au millier|Annual report|annual M divided by 12"
    )
    assert [text for text in texts.split("|") if any(u.name != "animals" for u in units_in(text))] == []


@pytest.mark.parametrize(
    "text",
    [
        "Poids (kg),.1,.2,.3,.4",
        "Poids moyens en kg|.1,.2,.3,.4",
        ".1,.2,.3,.4,kg",
        "weight|kg|.1|.2|.3|.4",
        "age,weight,price|mois,kg,€/t|1,.1,1|2,.2,1|3,.3,1|4,.4,1",
        "age,,1,2,3,4|weight,kg,.1,.2,.3,.4",
        "Âge,4,3,2,1|kg,.4,.3,.2,.1",
        f"age,weight|{KG}|Weights are in kg",
        f"Catch (t) and weights (kg)|age,weight|{KG}",
        f"Stock, kg|age,weight|{KG}",
        "age,weight,unit|" + KG.replace("|", ",kg|") + ",kg",
        "year,month,age,weight_kg|" + "|".join(f"2001,{m},{a},.{a}" for m in (1, 2, 3) for a in (1, 2, 3, 4)),
    ],
)
def test_weights_in_kg(text):
    values, said = heard(read_by_age, typed(text, "weight"), LIKE)
    assert (values[0].tolist(), mass_unit(typed(text, "weight")).name, said) == (
        [0.1, 0.2, 0.3, 0.4],
        "kg",
        "",
    )


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("m", "age,M_per_year|1,2.4|2,2.4|3,1.2|4,1.2", [0.2, 0.2, 0.1, 0.1]),
        ("m", "M (par mois),0.2", [0.2] * 4),
        ("price", "age,prix (FCFA/t)|1,1000|2,2000|3,3000|4,4000", [1, 2, 3, 4]),
        ("maturity", "age,maturity (%)|1,0|2,20|3,80|4,100", [0, 0.2, 0.8, 1]),
        ("maturity", "age,maturity (%)|1,0%|2,20%|3,80%|4,100%", [0, 0.2, 0.8, 1]),
    ],
)
def test_rates_prices_and_percentages_are_converted(name, text, expected):
    assert heard(read_by_age, typed(text, name), LIKE)[0][0] == pytest.approx(expected)


@pytest.mark.parametrize(
    "text", ["maturity,,,,1", "maturity|NA|NA|NA|1", "mat,non,non,non,1", "maturity,1,-,-,-"]
)
def test_a_lone_value_among_gaps_is_not_for_every_age(text):
    with pytest.raises(InputError, match="f.csv, line"):
        read_by_age(typed(text, "maturity"), LIKE)


def test_a_deleted_column_is_not_replaced_by_another():
    assert not has_values(typed(f"age,weight|{KG}", "price"))


def stock(catch=CATCH, weight="100,200,300,400", **named):
    n, f = (cells(f"VPA_{x}", typed(catch), 0.2, 0.3, 0.3) for x in "NF")
    return call("STOCK", typed(catch), n, f, typed(weight), by="period", **named)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"weight": f"Weights (g)|age,weight (kg)|{KG}"}, "the unit here is kg, but f.csv, line 1"),
        ({"weight": f"Weights in kg|age,weight|{KG}", "weight_unit": "g"}, "says kg, but weight_unit is g"),
        ({"weight": f"age,weight (lb)|{KG}"}, "Convert them"),
        (
            {"catch": "Captures (milliers)|" + CATCH, "count_unit": "millions"},
            "says thousands, but count_unit",
        ),
    ],
)
def test_conflicts_are_refused(change, expected):
    assert expected in stock(**change).error


@pytest.mark.parametrize(
    ("weight", "expected"),
    [
        ("400,300,200,100", "falls with age"),
        ("100,200,900,1.2", "from 900 to 1.2 at age 4"),
        (".1,.2,.3,.4", "If the weights are in kg"),
        (
            "year,month,1,2,3,4|2001,1,.1,.2,.3,.4|2001,2,100,200,300,400|2001,3,100,200,300,400",
            "in 2001-01, age 1",
        ),
    ],
)
def test_implausible_weights(weight, expected):
    assert expected in " ".join(stock(weight=weight).warnings)


def test_a_catch_in_tonnes_or_thousands():
    assert "needs numbers" in call("VPA_F", typed("Catch (t)|" + CATCH), 0.2, 0.3, 0.3).warnings[0]
    assert "and so is N" in call("VPA_N", typed("Catch ('000)|" + CATCH), 0.2, 0.3, 0.3).warnings[0]


def test_landings_in_kg_with_more_periods_than_the_catch():
    landings = typed("Débarquements en kg|year,month,landings|2000,12,5|2001,1,30.4|2001,2,39")
    rows = cells("LANDINGS_CHECK", typed(CATCH), [[100, 200, 300, 400]], landings)
    assert [row[3] for row in rows[1:3]] == pytest.approx([0, 0], abs=1e-9)


def gains(scenarios, weight="100,200,300,400"):
    n, f = (cells(f"VPA_{x}", typed(CATCH), 0.2, 0.3, 0.3) for x in "NF")
    return call("GAIN_LOSS", n, f, 0.2, typed(weight), typed(scenarios))


@pytest.mark.parametrize(
    ("scenarios", "weight"),
    [
        ("min_weight (kg)|0.25", "100,200,300,400"),
        ("min_weight|0.25 kg", "100,200,300,400"),
        ("Poids minimum en kg|name,min_weight|A,0.25", "100,200,300,400"),
        ("min_weight_g|250", "weight (kg),.1,.2,.3,.4"),
        ("min_weight|0.25", "weight (kg),.1,.2,.3,.4"),
        ("min_weight_kg|0.25", ".1,.2,.3,.4"),
    ],
)
def test_a_minimum_weight_in_any_unit(scenarios, weight):
    assert gains(scenarios, weight).cells[1][-1] == pytest.approx(gains("first_age|3").cells[1][-1])


def test_a_minimum_weight_that_touches_no_age():
    assert "protects no age" in " ".join(gains("min_weight|0.25").warnings)


def test_rates_for_different_periods_per_recruit():
    ages = "age_month,weight_g,F_per_year,M_per_year|1,5,1.2,2.4|2,9,2.4,2.4|3,12,3.6,2.4"
    monthly = cells("PER_RECRUIT", [[0.1, 0.2, 0.3]], 0.2, [[5, 9, 12]])
    assert cells("PER_RECRUIT", *[typed(ages)] * 3)[5][:3] == pytest.approx(monthly[5][:3])
    assert "the unit here is month" in message(
        "PER_RECRUIT", typed("F per month,.1,.2"), typed("M per year,2"), 1
    )


def test_a_lowestoft_file_keeps_the_unit():
    assert cells("LOWESTOFT", typed("Catch ('000)|year,1,2|2001,1,2"))[0] == ["octocalc (thousands)"]
