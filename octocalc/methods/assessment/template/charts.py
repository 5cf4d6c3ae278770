"""The assessment's charts, as arguments for `Sheet.chart` that any sheet can place."""

from typing import Any

from octocalc.messages import _
from octocalc.methods.assessment.template.words import TONNES
from octocalc.sheets.plots import Series
from octocalc.sheets.refs import Ref

Chart = dict[str, Any]


def history_charts(stock: Ref, kind: str = "column") -> list[Chart]:
    """Catch, recruits, biomass and F, from a result of OCTO_STOCK."""
    biomass = [Series(_("Biomass"), stock.column(3)), Series(_("Spawning biomass"), stock.column(4))]
    charts = (
        (_("Catch"), [Series(_("Catch"), stock.column(2))], _("tonnes"), TONNES),
        (_("Recruits"), [Series(_("Recruits"), stock.column(1))], _("thousands"), TONNES),
        (_("Biomass"), biomass, _("tonnes"), TONNES),
        (_("Fishing mortality"), [Series(_("Fishing mortality"), stock.column(5))], stock.head(5), "0.0"),
    )
    return [
        {"kind": kind, "title": title, "x": stock.column(0), "series": series, "y_title": unit}
        | {"y_axis": {"num_format": code, "min": 0}}
        for title, series, unit, code in charts
    ]


def curve_charts(curve: Ref) -> list[Chart]:
    """Yield per recruit and SPR against effort."""
    charts = (
        (_("Yield per recruit"), 2, curve.head(2), {"num_format": "General"}),
        (_("Spawning potential ratio"), 5, _("share of unfished"), {"num_format": "0%", "max": 1}),
    )
    return [
        {
            "kind": "scatter",
            "title": title,
            "x": curve.column(1),
            "series": [Series(title, curve.column(c), kind="line")],
            "x_title": _("F multiplier (1 = observed)"),
            "y_title": unit,
            "x_axis": {"min": 0, "max": 2},
            "y_axis": {"min": 0, **axis},
        }
        for title, c, unit, axis in charts
    ]


def cohort_chart(points: Ref) -> Chart:
    """Each yearly cohort's SPR and F, as in Figure 7 of Thiaw et al. (2011)."""
    series = [
        Series(_("SPR"), points.column("spr_current")),
        Series(_("Mean F"), points.column("f_current"), kind="points", second_axis=True),
    ]
    return {
        "kind": "column",
        "title": _("Spawning potential and fishing mortality, by cohort"),
        "x": points.column(0),
        "series": series,
        "y_title": _("SPR"),
        "y2_title": _("mean F per period"),
        "y_axis": {"num_format": "0%"},
    }
