"""The length template's results."""

from dataclasses import dataclass, replace
from typing import Any

from octocalc.messages import _
from octocalc.methods.length.template.inputs import Inputs
from octocalc.sheets import style
from octocalc.sheets.book import Book
from octocalc.sheets.pages import summary_page
from octocalc.sheets.plots import Series
from octocalc.sheets.refs import Call, Ref
from octocalc.sheets.sheet import Sheet
from octocalc.sheets.words import Words
from octocalc.tables.references import Area

Chart = dict[str, Any]
WHOLE, SIGNED = "#,##0", "+0.0;-0.0;0.0"
_SIZE = (440, 300)
_LENGTH = _("Length")
_AMOUNTS: Words = {
    "catch": _("Catch (numbers)"),
    "value": _("Value"),
    "yield_percent": _("Yield (% of today's)"),
    "value_percent": _("Value (% of today's)"),
    "biomass_percent": _("Biomass (% of today's)"),
}
_CURVE: Words = {"l_inf": _("Final length L∞"), "k": _("Growth rate K")}


@dataclass(frozen=True)
class Found:
    growth: Ref
    gains: Ref
    sensitivity: Ref


def result_sheets(book: Book, summary: Sheet, inputs: Inputs) -> Found:
    growth, histograms = _growth(book, inputs)
    case = {**inputs.case, "l_inf": growth, "k": growth}
    _catch_curve(book, {name: case[name] for name in ("catch", "l_inf", "k", "m")} | inputs.stretch)
    by_length = _cohort(book, case)

    def advice(output: str) -> Call:
        return Call.of("OCTO_LENGTH_YIELD", **case, **inputs.stretch, **inputs.advice, output=output)

    by_effort = _yield(book, advice("reference_points"), advice("curve"))
    found = Found(growth, _gains(book, advice("gain_loss")), _sensitivity(book, advice("sensitivity")))
    summary_page(summary, "Headlines", advice("summary"), [histograms, by_length, *by_effort])
    return found


def _value(result: Ref, row: int) -> Area:
    """One cell of a result of names and values."""
    area = result.source or result.area
    return Area(area.sheet, area.top + row, area.left + 1, area.top + row, area.left + 1)


def _growth(book: Book, inputs: Inputs) -> tuple[Ref, Chart]:
    note = _(
        "The curves should pass through the samples' peaks. Many pairs of L∞ and K fit about as well as the best: "
        "Sensitivity tries the slowest and the fastest. In simulations the best K was mostly too low."
    )
    sheet = book.sheet(_("Growth"), _("Growth from the length frequencies (ELEFAN)"), note)
    sheet.xlsx.fit_to_pages(1, 1)
    words = {
        **_CURVE,
        "unit": _("Unit of length"),
        "source": _("Source"),
        "anchor": _("Length is 0 at (share of the year)"),
        "amplitude": _("Seasonal amplitude C"),
        "summer": _("Fastest growth at (share of the year)"),
        "phi_prime": _("Growth index φ′"),
        "score": _("Score (ESP / ASP)"),
        "rn": "Rn",
        "esp": None,
        "asp": None,
        "slow_l_inf": _("Slowest equally good fit: L∞"),
        "slow_k": _("Slowest equally good fit: K"),
        "fast_l_inf": _("Fastest equally good fit: L∞"),
        "fast_k": _("Fastest equally good fit: K"),
    }
    call = Call.of("OCTO_ELEFAN", **inputs.growth)
    growth = sheet.result("Growth", _("Growth curve"), call, "A24", "0.00", fixed=True, words=words)
    drawn, ridge = (
        book.calculate(name, label, Call.of("OCTO_ELEFAN", **inputs.growth, output=output, rows=300))
        for name, label, output in (
            ("Histograms", _("Samples and growth curves"), "chart"),
            ("Ridge", _("Equally good fits"), "ridge"),
        )
    )
    series = [
        Series(_("Samples"), drawn.column(1), kind="thin"),
        Series(_("Growth curves"), drawn.column(3), drawn.column(2), "dots"),
    ]
    histograms: Chart = {"kind": "scatter", "title": _("Samples and growth curves"), "x": drawn.column(0), "series": series,
                  "x_title": _("Year"), "y_title": _LENGTH, "y_axis": {"min": 0},
                  "x_axis": {"num_format": "0.0"}}  # fmt: skip
    sheet.chart(at="A5", size=(960, 365), **histograms)
    best = Series(_("Best fit"), _value(growth, 2), _value(growth, 1), colour=1)
    # LibreOffice draws the first series on top, and Excel the last.
    series = [
        best,
        Series(_("Equally good fits"), ridge.column(1), kind="dots", colour=8),
        replace(best, listed=False),
    ]
    titles = (
        _("The ridge of equally good fits"),
        ridge.column(0),
        series,
        "D24",
        _("Final length L∞"),
        _("Growth rate K"),
    )
    sheet.chart("scatter", *titles, size=(520, 320))
    return growth, histograms


def _catch_curve(book: Book, given: dict[str, Ref]) -> None:
    note = _(
        "A second look at mortality. The interval covers only the scatter about the line: Z is proportional to K, "
        "and so shares its error."
    )
    sheet = book.sheet(_("Catch curve"), _("Catch curve and selection"), note)
    sheet.xlsx.fit_to_pages(1, 1)
    words = {
        "z": _("Total mortality Z (per year)"),
        "z_lower": _("Z: lower limit (95%)"),
        "z_upper": _("Z: upper limit (95%)"),
        "z_ends_moved_low": _("Lowest Z if the line's ends move a class"),
        "z_ends_moved_high": _("Highest Z if the line's ends move a class"),
        "exploitation": "F/Z",
        "first": _("First length of the line"),
        "last": _("Last length of the line"),
        "stretch": _("Choice of these lengths"),
        "r2": "r²",
        "l50": _("Length half retained"),
        "l75": _("Length 75% retained"),
        "l95": _("Length 95% retained"),
        **dict.fromkeys(("z_se", "per", "intercept", "ogive", "t50", "t75", "t95")),
    }
    call = Call.of("OCTO_CATCH_CURVE", **given)
    sheet.result("Catch_curve", _("Catch curve"), call, "A21", "0.00", fixed=True, words=words)
    points, used = (
        book.calculate(name, label, Call.of("OCTO_CATCH_CURVE", **given, output=output, rows=120))
        for name, label, output in (
            ("Curve_points", _("Points of the catch curve"), "points"),
            ("Curve_line", _("Points used"), "used"),
        )
    )
    series = [
        Series(_("All points"), points.column("below_peak"), kind="dots", colour=0),
        Series(_("Points used"), used.column("below_peak"), used.column("age"), colour=8),
        Series(_("Fitted"), used.column("fitted_below_peak"), used.column("age"), "line", 1),
    ]
    titles = _("Relative age (years)"), _("ln(C / dt), less its highest")
    sheet.chart("scatter", _("Catch curve"), points.column("age"), series, "A5", *titles, size=_SIZE)
    series = [
        Series(_("Observed"), points.column("selection")),
        Series(_("Fitted"), points.column("ogive"), kind="line"),
    ]
    titles = _("Middle of the class"), _("Share retained")
    axis = {"min": 0, "max": 1.4, "num_format": "0%"}
    title = _("Selection ogive")
    sheet.chart(
        "scatter",
        title,
        points.column("midpoint"),
        series,
        "A5",
        *titles,
        size=_SIZE,
        y_axis=axis,
        offset=445,
    )


def _cohort(book: Book, case: dict[str, Ref]) -> Chart:
    note = _(
        "A year in the steady state, in the unit of the catch. The last class holds all the longer animals."
    )
    sheet = book.sheet(_("Cohort"), _("Numbers and mortality by length"), note)
    words = {
        "length": _("Length from"),
        "n": _("Reaching the class each year"),
        "f": _("F (per year)"),
        "z": _("Z (per year)"),
        "exploitation": "F/Z",
        "age": _("Relative age (years)"),
        "catch": _("Catch (numbers)"),
        "mean_n": _("Mean number in the sea"),
        "mean_weight_g": _("Mean weight (g)"),
    }
    formats = {0: "General", **dict.fromkeys((2, 3, 4, 5), "0.00"), **dict.fromkeys((8, 9, 10), "#,##0.0")}
    call = Call.of("OCTO_LENGTH_COHORT", **case)
    cohort = sheet.result("Cohort", _("Cohort analysis"), call, "A5", WHOLE, formats, words=words)
    sheet.keep_header()
    series = [
        Series(_("Catch (numbers)"), cohort.column("catch"), colour=8),
        Series(_("F (per year)"), cohort.column(2), kind="line", colour=1, second_axis=True),
    ]
    return {"kind": "column", "title": _("Catch and fishing mortality by length"), "x": cohort.column(0),
            "series": series, "x_title": _LENGTH, "y2_title": "F", "y_axis": {"num_format": WHOLE}}  # fmt: skip


def _yield(book: Book, points: Call, curve: Call) -> list[Chart]:
    note = _(
        "The long run, with today's recruitment and gear. A blank reference point is one that the curve never reaches."
    )
    sheet = book.sheet(_("Yield"), _("Yield against effort (Thompson and Bell)"), note)
    sheet.xlsx.fit_to_pages(1, 1)
    words = {
        **_AMOUNTS,
        "point": _("Reference point"),
        "mean_f": _("Mean F (per year)"),
        "today": _("Today"),
        "f_01": _("F0.1"),
        "f_max": _("Greatest yield (Fmax)"),
        "f_max_value": _("Greatest value"),
        "f_spr": _("Spawning target (SPR)"),
    }
    formats = {"f_multiplier": "0.00", "spr": "0%"}
    sheet.result(
        "Points", _("Reference points"), points, "A5", WHOLE, {**formats, 1: "0.00"}, fixed=True, words=words
    )
    by_effort = sheet.result(
        "By_effort", _("Yield against effort"), curve, "C13", WHOLE, formats, fixed=True, words=_AMOUNTS
    )
    frame = {
        "kind": "scatter",
        "x": by_effort.column(0),
        "x_title": _("Effort (1 = unchanged)"),
        "x_axis": {"max": 2},
    }
    gains = [
        Series(_("Yield"), by_effort.column("yield_percent"), kind="line"),
        Series(_("Value"), by_effort.column("value_percent"), kind="line"),
    ]
    spawners = [Series(_("SPR"), by_effort.column("spr"), kind="line", colour=2)]
    return [
        {**frame, "title": _("Long-run yield and value (% of today's)"), "series": gains},
        {
            **frame,
            "title": _("Spawning potential (SPR)"),
            "series": spawners,
            "y_axis": {"max": 1, "num_format": "0%"},
        },
    ]


def _gains(book: Book, call: Call) -> Ref:
    note = _(
        "Changes from today, with recruitment held. The lowest and highest are over the assumptions tried on "
        "Sensitivity. The loss at once fades as the animals spared grow."
    )
    sheet = book.sheet(_("Gains"), _("Gain or loss from each rule"), note)
    words = {
        "min_length": _("Minimum length"),
        "gain_percent": _("Long-run yield (%)"),
        "low": _("Lowest (%)"),
        "high": _("Highest (%)"),
        "at_once_percent": _("Yield at once (%)"),
        "value_gain_percent": _("Long-run value (%)"),
        "biomass_gain_percent": _("Long-run biomass (%)"),
    }
    formats = {0: "General", 1: "General", 2: "0.00", "spr": "0%"}
    gains = sheet.result(
        "Gains", _("Gain or loss from each rule"), call, "A5", SIGNED, formats, words=words, spare=(12, 0)
    )
    top = gains.area.top + 1
    sheet.xlsx.conditional_format(top, 3, top + 2000, 7, dict(style.GAIN))
    return gains


def _sensitivity(book: Book, call: Call) -> Ref:
    note = _(
        "The whole assessment again, with one assumption changed in each row. Several may be wrong together, "
        "so the truth can lie outside these rows."
    )
    sheet = book.sheet(_("Sensitivity"), _("What the result rests on"), note)
    words = {
        "l_inf": "L∞",
        "k": "K",
        "mean_f": _("Mean F (per year)"),
        "f_over_f_01": "F / F0.1",
        "f_over_f_max": "F / Fmax",
        "best_rule_gain_percent": _("Yield from the best rule (%)"),
    }
    formats = {2: "0.0", "spr": "0%", 9: SIGNED}
    return sheet.result(
        "Sensitivity", _("What the result rests on"), call, "A5", "0.00", formats, words=words, spare=(2, 0)
    )
