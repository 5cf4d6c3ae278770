"""Native charts for templates."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from octocalc.sheets import style
from octocalc.sheets.canvas import Canvas
from octocalc.tables.references import Area


@dataclass(frozen=True)
class Series:
    """A chart's series: `kind` is line, thin, dash, points, dots or column, and by default the chart's own.

    Its `name` may be a formula, such as `Ref.head` gives. One that is not `listed` stays out of the legend.
    """

    name: str
    y: Area
    x: Area | None = None
    kind: str | None = None
    colour: int | None = None
    second_axis: bool = False
    listed: bool = True


def make_chart(
    book: Canvas,
    kind: str,
    x: Area,
    series: Sequence[Series],
    titles: Sequence[str],
    x_axis: Mapping[str, Any],
    y_axis: Mapping[str, Any],
    signed: bool = False,
) -> Any:
    """`titles` are those of the chart and of its x, y and second y axes."""
    chart = book.xlsx.add_chart({"type": kind})
    overlay = None  # lines over columns
    for i, one in enumerate(series):
        drawn = one.kind or {"scatter": "points"}.get(kind, kind)
        target = chart
        if kind == "column" and drawn != "column":
            target = overlay = overlay or book.xlsx.add_chart({"type": "line"})
        colour = style.SERIES[(i if one.colour is None else one.colour) % len(style.SERIES)]
        options = {"name": book.say(one.name), "categories": f"={one.x or x}", "values": f"={one.y}"}
        target.add_series({**options, **_look(drawn, colour), "y2_axis": one.second_axis})
    unlisted = [i for i, one in enumerate(series) if not one.listed]
    if kind == "column":
        values = (v for one in series if not one.second_axis for v in book.example_of(one.y))
        if signed or any(isinstance(value, int | float) and value < 0 for value in values):
            overlay = overlay or book.xlsx.add_chart({"type": "line"})  # an unseen 0 holds the axis to it
            overlay.add_series({"categories": f"={x}", "values": f"={book.zero()}", "line": {"none": True}})
            unlisted.append(len(series))
        else:
            y_axis = {"min": 0, **y_axis}
    if overlay:
        chart.combine(overlay)

    def axis(title: str, **more: Any) -> dict[str, Any]:
        font = {"size": 9, "color": style.GREY, "bold": False}
        return {
            "name": title or None,
            "name_font": font,
            "num_font": font,
            "line": {"color": "#BFBFBF"},
            **more,
        }

    grid = {"visible": True, "line": {"color": "#E7E7E7"}}
    chart.set_title({"name": titles[0], "name_font": {"size": 11, "color": style.NAVY}, "overlay": False})
    chart.set_x_axis(axis(titles[1], label_position="low", num_format="General") | dict(x_axis))
    chart.set_y_axis(
        axis(titles[2], major_gridlines=grid, label_position="low", num_format="General") | dict(y_axis)
    )
    beside = {"min": 0} if y_axis.get("min") == 0 else {}
    (overlay or chart).set_y2_axis(axis(titles[3], num_format="General", **beside))
    legend = {"position": "bottom", "font": {"size": 9}, "delete_series": unlisted}
    chart.set_legend(legend if sum(one.listed for one in series) > 1 else {"none": True})
    chart.set_chartarea({"border": {"color": "#D9D9D9"}})
    return chart


def _look(kind: str, colour: str) -> dict[str, Any]:
    if kind == "column":
        return {"fill": {"color": colour}, "gap": 50}
    if kind in ("points", "dots"):
        size = 6 if kind == "points" else 2
        marker = {"type": "circle", "size": size, "fill": {"color": colour}, "border": {"color": colour}}
        return {"line": {"none": True}, "marker": marker}
    strokes: dict[str, dict[str, Any]] = {
        "dash": {"dash_type": "dash", "width": 1.25},
        "thin": {"width": 0.75},
    }
    return {"line": {"color": colour, "width": 1.75, **strokes.get(kind, {})}, "marker": {"type": "none"}}
