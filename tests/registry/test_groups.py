"""Shared arguments are spelled out in a fixed order, and read once."""

from dataclasses import dataclass

import pytest

from octocalc.registry import argument_group, call, declarations, functions, worksheet_function


@dataclass
class Box:
    area: float


@argument_group(width="Width.", depth="Depth.", scale="Scale.")
def read_box(width: float, depth: float = 2.0, *, scale: float = 1.0) -> Box:
    return Box(width * depth * scale)


@pytest.fixture
def declare(monkeypatch):
    functions()
    monkeypatch.setattr(declarations, "_functions", dict(declarations._functions))

    def volume(box: Box, height: float, unit: str = "m", *, offset: float = 0.0):
        return [[box.area * height + offset, unit]]

    def declared(**options):
        helps = {"height": "Height.", "unit": "Unit.", "offset": "Offset."}
        plain = worksheet_function("OCTO_BOX", "A box.", example=dict, **options, **helps)(volume)
        functions.cache_clear()
        return plain, " ".join(argument.name for argument in functions()["OCTO_BOX"].arguments)

    yield declared
    functions.cache_clear()


def test_required_arguments_lead_and_keyword_only_ones_follow_lang(declare):
    plain, names = declare()
    assert names == "width height depth unit lang scale offset"
    assert call("BOX", 3, 5, None, None, "en", 10, 1).cells == [[301, "m"]]
    assert plain(3, 5, 4) == [[60, "m"]]


def test_a_released_order_stays_and_an_unused_argument_is_left_out(declare):
    _plain, names = declare(in_order="height width unit", leaving_out="scale")
    assert names == "height width unit lang depth offset"
    assert call("BOX", 7, 3).cells == [[42, "m"]]
