import pytest

from octocalc.tables.levels import slips


@pytest.mark.parametrize(
    "rare", ["Saint-Louis", "Saint Louis.", "Saint Lous", "Siant Louis", "Saint Louiss", "Saint Loois"]
)
def test_a_slip(rare):
    assert slips({"Saint Louis": 30, "Dakar": 30, rare: 1}) == [(rare, "Saint Louis")]


@pytest.mark.parametrize(
    "pair",
    [
        ("Zone A", "Zone B"),
        ("VIIa", "VIIb"),
        ("V1", "V2"),
        ("<300", ">300"),
        ("East", "West"),
        ("1-2", "12"),
        (1, -1),
    ],
)
def test_real_levels(pair):
    assert slips(dict(zip(pair, (30, 1), strict=True))) == []


def test_two_common_names_may_differ_by_a_letter():
    assert slips({"Maria": 30, "Marie": 25}) == []
