import numpy as np
import pytest

from octocalc.registry import call, lookup
from tests.support import cells, message

GRADES = [["grade", "min_weight", "max_weight"], ["small", 100, 200], ["large", 200, 400]]
LANDINGS = [["year", "month", "fleet", "landings_t"]]
LANDINGS += [[2020, m, fleet, t] for m in (1, 2, 3) for fleet, t in (("canoes", 30 * m), ("trawlers", 12))]
SAMPLES = [
    ["year", "month", "fleet", "small", "large"],
    [2020, 1, "canoes", 2, 1],
    [2020, 1, "trawlers", 1, 3],
    [2020, 2, "canoes", 1, 1],
    [2020, 2, "trawlers", 1, 2],
    [2020, 3, "canoes", 1, 2],
    [2020, 3, "trawlers", 0, 5],
]
BY_GRADE = np.array([[20, 10], [3, 9], [30, 30], [4, 8], [30, 60], [0, 12]])
WEIGHED = ["year", "month", "grade", "weight", "count"]


def raised(landings=LANDINGS, samples=SAMPLES, grades=GRADES, **options):
    return np.array([row[5:] for row in cells("RAISE", landings, samples, grades, **options)[1:]])


def at_weight(**options):
    return np.array([row[2:] for row in cells("CATCH_AT_WEIGHT", LANDINGS, SAMPLES, GRADES, **options)[1:]])


def test_each_fleet_is_raised_by_its_own_sample():
    assert raised() == pytest.approx(BY_GRADE)


def test_numbers_at_weight_by_hand():
    small, large = 23e6 / 150, 19e6 / 300  # January's grams, over each grade's middle weight
    assert at_weight()[0] == pytest.approx([small / 2] * 2 + [large / 4] * 4)


def test_the_log_uniform_shape_by_hand():
    numbers = at_weight(shape="log_uniform")[0]
    assert numbers[0] / numbers[1] == pytest.approx(np.log(150 / 100) / np.log(200 / 150))


def test_the_default_grades_are_thiaws_table_1():
    rows = cells("GRADES")[1:]
    assert [row[0] for row in rows] == [f"T{i}" for i in range(1, 11)]
    assert [row[2] for row in rows] == ["", 4500, 3000, 2000, 1500, 1200, 800, 500, 300, 200]
    assert rows[0][4] == pytest.approx(4500 + 2250 / 3, rel=1e-5)  # the mean of a falling triangle


@pytest.mark.parametrize("width", [7, 50, 130])
@pytest.mark.parametrize("shape", ["uniform", "log_uniform"])
@pytest.mark.parametrize(
    ("landed", "classes", "factor"), [("whole", "gutted", 1 / 1.2), ("gutted", "whole", 1.2)]
)
def test_tonnage_is_conserved(width, shape, landed, classes, factor):
    kinds = {"whole_ratio": 1.2, "landed_as": landed, "classes_as": classes}
    weighings = [WEIGHED, [None, None, "large", 215, 30], [None, None, "large", 410, 4]]
    table = cells("CATCH_AT_WEIGHT", LANDINGS, SAMPLES, GRADES, weighings, "nearest", shape, width, **kinds)
    grams = np.array([row[2:] for row in table[1:]]) @ (np.array(table[0][2:]) + width / 2)
    assert grams / 1e6 == pytest.approx(np.array([42, 72, 102]) * factor)
    check = call("TONNAGE", table, LANDINGS, **kinds)
    assert [row[-1] for row in check.cells[1:]] == [0, 0, 0] and not check.warnings


def test_the_tonnage_check_can_fail():
    table = cells("CATCH_AT_WEIGHT", LANDINGS, SAMPLES, GRADES)
    table[2][2] += 8000  # one tonne, at 125 g
    check = call("TONNAGE", table, LANDINGS)
    assert check.cells[2][-1] == pytest.approx(1) and "2020-02" in check.warnings[0]


def test_weighing_the_same_animals_whole_leaves_their_number():
    whole = at_weight(whole_ratio=1.25, classes_as="whole", width=12.5)
    assert whole.sum(axis=1) == pytest.approx(at_weight().sum(axis=1))


def test_a_month_uses_its_own_weighings_only_if_there_are_30():
    weighings = [WEIGHED, [2020, 1, "small", 110, 30], [2020, 2, "small", 160, 10]]
    numbers = at_weight(weighings=weighings)
    assert numbers[0, :2] == pytest.approx([23e6 / 125, 0])
    assert numbers[1:, 0] / numbers[1:, 1] == pytest.approx([3, 3])


def test_weighings_with_a_year_alone_are_pooled():
    numbers = at_weight(
        weighings=[["year", "grade", "weight_kg"], [2020, "small", 0.11], [2019, "small", 0.16]]
    )
    assert numbers[:, 0] == pytest.approx(numbers[:, 1])


@pytest.mark.parametrize(
    ("rule", "small", "source"),
    [("nearest", 30, "2020-01 canoes, 2020-03 canoes"), ("other_fleet", 20, "2020-02 trawlers")],
)
def test_a_missing_sample_is_borrowed_and_flagged(rule, small, source):
    outcome = call("RAISE", LANDINGS, SAMPLES[:3] + SAMPLES[4:], GRADES, rule)
    assert [row[2] for row in outcome.cells[1:]] == ["", "", source, "", "", ""]
    assert outcome.cells[3][5:] == pytest.approx([small, 60 - small])
    assert "27.8% of the tonnage (2020-02 canoes)" in outcome.warnings[0]


def test_same_month_borrows_from_other_years():
    landings = [["year", *range(1, 13)], [2020, *[10] * 12], [2021, *[10] * 12]]
    samples = [["year", "month", "small", "large"], *([2020, m, m / 2, 10 - m / 2] for m in range(1, 13))]
    assert raised(landings, samples, borrow="same_month")[12:, 0] == pytest.approx(np.arange(1, 13) / 2)


def test_a_closed_month_needs_no_sample():
    landings = [row[:3] + [0] if row[1] == 2 else row for row in LANDINGS]
    assert not raised(landings, SAMPLES[:3] + SAMPLES[5:], borrow="none")[2:4].any()


def test_other_layouts_give_the_same_tonnes():
    by_column = [["année", "mois", "canoes", "trawlers", "Total"]]
    by_column += [[2020, name, 30 * m, 12, 30 * m + 12] for m, name in enumerate(("janv", "févr", "mars"), 1)]
    in_kg = [[*LANDINGS[0][:3], "Landings (kg)"], *([*row[:3], 1000 * row[3]] for row in LANDINGS[1:])]
    long = [["year", "month", "fleet", "grade", "tonnes"]]
    long += [
        [*row[:3], name, row[3 + g] / 2]
        for row in SAMPLES[1:] * 2
        for g, name in enumerate(("SMALL", "large"))
    ]
    for landings, samples in ((by_column, SAMPLES), (in_kg, SAMPLES), (LANDINGS, long)):
        assert raised(landings, samples) == pytest.approx(BY_GRADE)


@pytest.mark.parametrize("names", [("P", "G"), ("100-200 g", "0.2-0.4 kg"), ("moyenne", "grosse")])
def test_a_grade_may_be_named_like_a_unit_or_a_total(names):
    grades = [GRADES[0], *([name, *row[1:]] for name, row in zip(names, GRADES[1:], strict=True))]
    long = [["year", "month", "fleet", "grade", "tonnes"]]
    long += [[*row[:3], name, row[3 + g]] for row in SAMPLES[1:] for g, name in enumerate(names)]
    for samples in ([[*SAMPLES[0][:3], *names], *SAMPLES[1:]], long):
        assert raised(LANDINGS, samples, grades) == pytest.approx(BY_GRADE)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"samples": SAMPLES[:-1], "borrow": "none"}, "2020-03 trawlers has landings but no sample"),
        ({"samples": [*SAMPLES, [2020, 3, "canoe", 1, 1]]}, "Did you mean 'canoes'?"),
        ({"samples": [*SAMPLES, [2020, 3, "canoes", None, 1]]}, "Blank is not zero"),
        ({"samples": [SAMPLES[0], [2010, 3, "canoes", 1, 1]]}, "no sample falls in the periods"),
        ({"landings": LANDINGS[:-1]}, "fleet 'trawlers' has no row for 2020-03"),
        ({"landings": LANDINGS[:3] + LANDINGS[5:]}, "2020-02"),
        ({"landings": [*LANDINGS[:-1], [2020, 3, "trawlers", -1]]}, "negative"),
        ({"grades": [*GRADES[:2], ["large", 150, 400]]}, "overlap"),
        ({"weighings": [["grade", "weight"], ["large", 0.3]]}, "weight_kg"),
        ({"landed_as": "whole"}, "Give whole_ratio"),
        ({"landed_as": "whole", "whole_ratio": 0.9}, "from 1 to 3"),
        ({"width": 0.01}, "2,000 classes"),
    ],
)
def test_bad_input_is_explained(change, expected):
    given = {"landings": LANDINGS, "samples": SAMPLES, "grades": GRADES}
    assert expected in message("CATCH_AT_WEIGHT", **given | change)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, "No animal was weighed in small, large"),
        ({"samples": [row[:2] + row[3:] for row in SAMPLES]}, "serve for all of: canoes, trawlers"),
        ({"samples": [*SAMPLES, [2020, 3, "trawlers", 50, 50]]}, "weigh more than their landings"),
        ({"weighings": [["grade", "weight"], ["large", 450]]}, "outside the grade"),
        ({"whole_ratio": 1.1}, "whole_ratio is not used"),
    ],
)
def test_suspect_input_is_warned_of(change, expected):
    given = {"landings": LANDINGS, "samples": SAMPLES, "grades": GRADES}
    assert expected in " ".join(call("CATCH_AT_WEIGHT", **given | change).warnings)


def test_tonnes_that_are_not_as_landed_say_so():
    given = lookup("TONNAGE").example() | {"landed_as": "whole", "whole_ratio": 1.1}
    ((said,),) = cells("TONNAGE", **given, output="note")
    assert "gutted weight" in said and "by 1.1 " in said
    raising = lookup("CATCH_AT_WEIGHT").example() | {"landed_as": "whole", "whole_ratio": 1.1}
    assert any(said in text for text in call("CATCH_AT_WEIGHT", **raising).warnings)
    assert cells("TONNAGE", **given, classes_as="whole", output="note") == [
        ["Tonnes of catch and biomass are in whole weight."]
    ]
