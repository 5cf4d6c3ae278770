"""Landings and growth data as people type them."""

import pytest

from octocalc.methods.landings.inputs.grades import read_grades
from octocalc.methods.landings.inputs.growth import read_growth_data
from octocalc.methods.landings.inputs.landings import read_landings, read_samples
from tests.tables.typed import heard, typed

MONTHS = "Jul,Aug,Sep,Oct,Nov,Dec,Jan,Feb,Mar,Apr,May,Jun"


@pytest.mark.parametrize(
    "text",
    [
        "Débarquements en kg|year,month,landings|2001,7,1000|2001,8,2000",
        "year,month,landings|,,kg|2001,7,1000|2001,8,2000",
        "year,month,catch (000 t)|,-,-|2001,7,0.001|2001,8,0.002",
        "year,month,landings|2001,7,1 t|2001,8,2000 kg",
        f"Poids (kg)|saison,{MONTHS}|2001/02,1000,2000",
    ],
)
def test_landings_in_any_unit(text):
    landings, said = heard(read_landings, typed(text))
    assert (landings.periods.name(0), landings.tonnes.tolist(), said) == ("2001-07", [[1], [2]], "")


def test_a_total_is_no_fleet_whatever_its_name():
    landings, said = heard(
        read_landings, typed("year,month,a,b,Global|2001,1,1,2,3|2001,2,2,2,4|2001,3,5,1,6")
    )
    assert landings.fleets == ["a", "b"] and "'Global' is the sum" in said


def test_a_fleet_of_dashes_does_not_vanish():
    with pytest.raises(ValueError, match="D2"):
        read_landings(typed("year,month,a,b|2001,1,1,-|2001,2,2,-"))


def test_samples_share_the_fishing_year_of_the_landings():
    landings = read_landings(typed(f"season,{MONTHS}|2001/02" + ",9" * 12))
    grades = read_grades(typed("Calibres en kg|grade,min,max|G,1,2|P,0.5,1"))
    samples = read_samples(typed("season,month,G,P|2001/02,2,1,3"), landings, grades)
    assert (grades.low.tolist(), samples[7, 0].tolist(), samples.sum()) == ([1000, 500], [1, 3], 4)


@pytest.mark.parametrize(
    "text", ["Weights in kg, age in days|age,weight|14,0.1", "age,weight|weeks,kg|2,0.1"]
)
def test_growth_data_in_the_units_that_it_states(text):
    found = read_growth_data(typed(text), "days")
    assert (found.time.tolist(), found.weight.tolist()) == ([14], [100])
