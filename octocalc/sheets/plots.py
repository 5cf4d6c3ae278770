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
    """A chart's series: `kind` is line, dash, points or column, and by default the chart's own."""

    name: str
    y: Area
    x: Area | None = None
    kind: str | None = None
    colour: int | None = None
    second_axis: bool = False


def make_chart(
    book: Canvas,
    kind: str,
    x: Area,
    series: Sequence[Series],
    titles: Sequence[str],
    x_axis: Mapping[str, Any],
    y_axis: Mapping[str, Any],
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
    (overlay or chart).set_y2_axis(axis(titles[3], num_format="General"))
    chart.set_legend({"position": "bottom", "font": {"size": 9}} if len(series) > 1 else {"none": True})
    chart.set_chartarea({"border": {"color": "#D9D9D9"}})
    return chart


def _look(kind: str, colour: str) -> dict[str, Any]:
    if kind == "column":
        return {"fill": {"color": colour}, "gap": 50}
    if kind == "points":
        marker = {"type": "circle", "size": 6, "fill": {"color": colour}, "border": {"color": colour}}
        return {"line": {"none": True}, "marker": marker}
    dashed = {"dash_type": "dash", "width": 1.25} if kind == "dash" else {}
    return {"line": {"color": colour, "width": 1.75, **dashed}, "marker": {"type": "none"}}
