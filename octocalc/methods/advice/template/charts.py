"""The advice template's charts that are more than lines or columns: Kobe plot, tornado, trade-off, intervals."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from octocalc.messages import _
from octocalc.sheets import style
from octocalc.sheets.book import Book
from octocalc.sheets.plots import make_chart
from octocalc.sheets.refs import Ref
from octocalc.sheets.sheet import Sheet
from octocalc.tables.grid import Table
from octocalc.tables.references import Area

ZONE_COLOURS = ("#C6E5C3", "#FFF2B3", "#FCD5A8", "#F6BDBD")  # in the order of intervals.ZONES
_STROKES = 48  # a scatter chart cannot fill an area, so each quadrant is a thick line that zigzags over it
_LABELLED = 20  # years named on the Kobe plot
_ORANGE = style.SERIES[1]


@dataclass(frozen=True)
class Place:
    """Where a chart goes: `offset` pixels to the right of the cell `at`."""

    sheet: Sheet
    at: str
    size: tuple[int, int]
    offset: int = 0

    def start(self, kind: str, titles: list[str], x_axis: dict[str, Any], y_axis: dict[str, Any]) -> Any:
        """A chart in the common style, in its place, with no series yet."""
        book, area = self.sheet.book, Area.parse(self.at, self.sheet.name)
        assert area is not None, self.at
        said = [*map(book.say, titles), ""]
        chart = make_chart(book, kind, area, [], said, x_axis, y_axis)
        chart.set_size({"width": self.size[0], "height": self.size[1]})
        options = {"object_position": 2, "x_offset": self.offset, "description": said[0]}
        self.sheet.xlsx.insert_chart(area.top, area.left, chart, options)
        return chart

    def add(self, chart: Any, name: str, x: Area, y: Area, **look: Any) -> None:
        chart.add_series(
            {"name": self.sheet.book.say(name), "categories": f"={x}", "values": f"={y}", **look}
        )


@dataclass(frozen=True)
class Points:
    """Cells of ordinary formulas that charts read: each is the x and y of some points."""

    zones: list[tuple[Area, Area]]
    last_year: tuple[Area, Area]
    ssb_interval: tuple[Area, Area]
    f_interval: tuple[Area, Area]
    reference: tuple[Area, Area]
    best: tuple[Area, Area]
    years: Sequence[tuple[Area, Area, Area]] = ()  # the label, x and y of each of the last years


def chart_sheet(book: Book) -> Sheet:
    note = _("The points that the charts single out, and the lines that shade the Kobe plot.")
    return book.sheet(_("Chart data"), _("Data for the charts"), note, portrait=True, hidden=True)


def chart_points(sheet: Sheet, kobe: Ref, trade_off: Ref | None, best: Ref | None) -> Points:
    """Fill a sheet with the points that the charts single out, and the Kobe plot's quadrants."""

    def cell(ref: Ref | None, row: str, column: int) -> str:
        return f"=IFERROR(N(INDEX({ref.name},{row},{column + 1})),0)" if ref else "=0"

    def last(column: int) -> str:
        return cell(kobe, f"ROWS({kobe.name})", column)

    def edge(column: int) -> str:
        return f"=IFERROR(MAX(1.5,INDEX({kobe.name},0,{column + 1}))*1.2,2)"

    def cut(column: int, at: str) -> str:
        """A limit of the interval, kept inside the plot. A blank one has no bound."""
        limit = f"INDEX({kobe.name},ROWS({kobe.name}),{column + 1})"
        return f"=IF(ISNUMBER({limit}),MIN({limit},{at}),{at})"

    right, top = "$B$6", "$C$6"
    rows: Table = [
        [_("name"), "x", "y"],
        [_("Edge of the plot"), edge(1), edge(2)],
        [_("Last year"), last(1), last(2)],
        *([_("Interval"), cut(x, right), last(2)] for x in (3, 4)),
        *([_("Interval"), last(1), cut(y, top)] for y in (5, 6)),
        [_("No rule"), cell(trade_off, "2", 6), cell(trade_off, "2", 4)],
        [_("Best rule"), cell(best, "2", 6), cell(best, "2", 4)],
    ]
    for back in range(_LABELLED):  # with fewer years, the first stands again, unnamed
        row = f"ROWS({kobe.name})-{back}"
        label = f'=IFERROR(IF({row}<2," ",INDEX({kobe.name},{row},1)&"")," ")'
        rows.append([label, *(cell(kobe, f"MAX(2,{row})", column) for column in (1, 2))])
    table = sheet.constants(rows, "A5", ["General", "0.00", "0.00"])
    zigzag: Table = [["x", "y"] * 4]
    for i in range(_STROKES):
        across, up = (0, 1, 1, 0)[i % 4], round((i // 2) / (_STROKES // 2 - 1), 4)
        zigzag.append(
            [
                value
                for high_f in (False, True)
                for low_ssb in (False, True)
                for value in (
                    across if low_ssb else f"={right}" if across else 1,
                    f"=1+({top}-1)*{up}" if high_f else up,
                )
            ]
        )
    shading = sheet.constants(zigzag, "E5", ["0.00"] * 8)

    def pair(area: Area, row: int, column: int, height: int = 1) -> tuple[Area, Area]:
        x, y = (
            replace(area, top=area.top + row, left=area.left + c).sized(height, 1)
            for c in (column, column + 1)
        )
        return x, y

    zones = [pair(shading, 1, 2 * zone, _STROKES) for zone in range(4)]
    return Points(
        zones,
        pair(table, 2, 1),
        pair(table, 3, 1, 2),
        pair(table, 5, 1, 2),
        pair(table, 7, 1),
        pair(table, 8, 1),
        [(pair(table, row, 0)[0], *pair(table, row, 1)) for row in range(9, len(rows))],
    )


def _dots(colour: str, size: int, shape: str = "circle") -> dict[str, Any]:
    marker = {"type": shape, "size": size, "fill": {"color": colour}, "border": {"color": colour}}
    return {"marker": marker, "line": {"none": True}}


def _line(colour: str, width: float) -> dict[str, Any]:
    return {"marker": {"type": "none"}, "line": {"color": colour, "width": width}}


def _legend(chart: Any, hidden: list[int]) -> None:
    chart.set_legend({"position": "bottom", "font": {"size": 9}, "delete_series": hidden})


def kobe_plot(place: Place, kobe: Ref, points: Points) -> None:
    titles = [_("Kobe plot"), _("spawning biomass / reference"), _("F / reference")]
    chart = place.start("scatter", [*titles], {"min": 0}, {"min": 0, "major_gridlines": {"visible": False}})
    joined: dict[str, Any] = _dots(style.NAVY, 5) | {"line": {"color": style.NAVY, "width": 0.75}}

    def path() -> None:
        place.add(chart, _("Years"), kobe.column(1), kobe.column(2), **joined)
        place.add(chart, _("Last year"), *points.last_year, **_dots("#000000", 10, "diamond"))
        for span in (points.ssb_interval, points.f_interval):
            place.add(chart, _("Its interval, cut at the edge"), *span, **_line("#000000", 1.75))

    path()  # LibreOffice draws the first series on top, and Excel the last
    for zone, colour in zip(points.zones, ZONE_COLOURS, strict=True):
        place.add(chart, _("zone"), *zone, **_line(colour, place.size[1] / 50))
    path()
    named = {"series_name": True, "value": False, "position": "above", "font": {"size": 8}}
    for label, x, y in points.years:  # a series a year, since LibreOffice reads no label from a cell
        place.add(chart, f"={label}", x, y, marker={"type": "none"}, line={"none": True}, data_labels=named)
    _legend(chart, list(range(3, 12 + len(points.years))))


def tornado_chart(place: Place, title: str, unit: str, tornado: Ref) -> None:
    grid = {"visible": True, "line": {"color": "#E7E7E7"}}
    categories = {"reverse": True, "major_gridlines": {"visible": False}}
    chart = place.start(
        "bar", [title, unit, ""], {"major_gridlines": grid, "label_position": "high"}, categories
    )
    for name, column, colour in ((_("Low end"), 2, style.NAVY), (_("High end"), 3, _ORANGE)):
        look = {"fill": {"color": colour}, "overlap": 100, "gap": 40}
        place.add(chart, name, tornado.column(0), tornado.column(column), **look)
    _legend(chart, [])


def trade_off_chart(place: Place, trade_off: Ref, points: Points) -> None:
    titles = [_("Gain against spawners, under one hypothesis"), _("Spawning potential ratio"), _("gain (%)")]
    chart = place.start("scatter", [*titles], {"min": 0, "max": 1, "num_format": "0%"}, {})
    x, y = (replace(area, top=area.top + 1) for area in (trade_off.column(6), trade_off.column(4)))
    place.add(chart, _("Most gain at each SPR"), x, y, **_line(style.NAVY, 1.75))
    place.add(chart, _("No rule"), *points.reference, **_dots(style.GREY, 8, "square"))
    place.add(chart, _("Best rule"), *points.best, **_dots(_ORANGE, 10, "diamond"))
    _legend(chart, [])


def risk_chart(place: Place, risk: Ref) -> None:
    titles = [
        _("Gain from each rule, with its interval"),
        _("closed months, in the order of the table"),
        _("gain (%)"),
    ]
    chart = place.start(
        "line",
        [*titles],
        {"interval_unit": 1, "num_font": {"size": 8, "rotation": -90, "color": style.GREY}},
        {},
    )
    place.add(chart, _("Estimate"), risk.column(0), risk.column("gain_percent"), **_dots(style.NAVY, 6))
    for column in ("low", "high"):
        place.add(chart, _("Interval"), risk.column(0), risk.column(column), **_dots(_ORANGE, 7, "long_dash"))
    chart.set_high_low_lines({"line": {"color": _ORANGE}})
    _legend(chart, [2])
