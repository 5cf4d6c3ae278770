"""The note's figures, as PNG pictures of the page's width."""

import io
import textwrap
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import FuncFormatter, MaxNLocator

from octocalc.messages import _, translate
from octocalc.methods.stock.note.facts import Estimates, Facts
from octocalc.sheets import style

WIDTH = 6.85  # inches
_LOSS, _PALE = "#B03A2E", "#9DB7D5"
_MOST_YEARS = 7  # labels on an axis
_LOOK: dict[Any, Any] = {
    "font.size": 8.5,
    "text.parse_math": False,  # a fleet's name may hold $
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": style.GREY,
    "axes.titlelocation": "left",
    "axes.titlesize": 9,
    "axes.titleweight": "bold",
    "axes.titlecolor": style.NAVY,
    "axes.axisbelow": True,
    "grid.color": "#E6E6E6",
    "legend.frameon": False,
}


def _picture(height: float, draw: Callable[[Figure], None]) -> bytes:
    stream = io.BytesIO()
    with rc_context(_LOOK), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the table beside the figure has the name in any script
        figure = Figure((WIDTH, height), layout=ConstrainedLayoutEngine(wspace=0.06))
        draw(figure)
        figure.savefig(stream, format="png", dpi=200)
    return stream.getvalue()


def _numbers(lang: str) -> FuncFormatter:
    return FuncFormatter(lambda x, _position: _("{x:,.10g}", x=float(x)).say(lang))


def status(facts: Facts) -> bytes:
    """Spawners and fishing pressure, year by year."""

    def draw(figure: Figure) -> None:
        left, right = figure.subplots(1, 2)
        _by_year(left, facts.spawners, _("Spawners in the sea (tonnes)"), facts)
        _by_year(right, facts.pressure, _("Fishing pressure (reference = 1)"), facts)
        right.axhline(1, color=_LOSS, linestyle="--", linewidth=1, label=_("Reference").say(facts.lang))
        right.set_ylim(0, max(right.get_ylim()[1], 1.2))
        figure.legend(*right.get_legend_handles_labels(), loc="outside lower center", ncols=3)

    return _picture(2.5, draw)


def _by_year(axes: Axes, series: Estimates, title: str, facts: Facts) -> None:
    x, lang = np.arange(len(series.labels)), facts.lang
    axes.plot(x, series.best, "o-", color=style.NAVY, markersize=3, label=_("Estimate").say(lang))
    band = _("{level:.0%} interval", level=facts.level).say(lang)
    axes.fill_between(x, series.low, series.high, color=style.PALE, label=band)
    most = _MOST_YEARS if max(map(len, series.labels)) < 5 else _MOST_YEARS - 3
    ticks = x[::-1][:: -(-len(x) // most)]
    axes.set_xticks(ticks, [series.labels[i] for i in ticks])
    axes.set_title(translate(title, lang))
    axes.set_ylim(bottom=0)
    axes.yaxis.set_major_formatter(_numbers(lang))
    axes.grid(axis="y")


def rules(facts: Facts, shown: Estimates) -> bytes:
    """The gain from each of the best rules, the recommended one first."""

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        _bars(axes, shown, [style.NAVY] + [_PALE] * (len(shown.labels) - 1), 52, facts.lang)
        axes.get_yticklabels()[0].set_fontweight("bold")
        title = _("Gain in value (%)") if facts.in_value else _("Gain in weight (%)")
        axes.set_title(title.say(facts.lang))

    return _picture(0.6 + 0.33 * len(shown.labels), draw)


def fleets(facts: Facts, rows: list[int], names: list[str]) -> bytes:
    """Each fleet's gain in weight and, where there are prices, in value."""
    gains = {_("Gain in weight (%)"): facts.fleets.weight, _("Gain in value (%)"): facts.fleets.value}
    gains = {title: gain.pick(rows) for title, gain in gains.items() if not np.isnan(gain.best).all()}

    def draw(figure: Figure) -> None:
        panels = figure.subplots(1, len(gains), sharex=True, sharey=True, squeeze=False)[0]
        for axes, (title, gain) in zip(panels, gains.items(), strict=True):
            colours = [_LOSS if x < 0 else style.BLUE for x in gain.best]
            _bars(axes, Estimates(names, gain.best, gain.low, gain.high), colours, 30, facts.lang)
            axes.set_title(title.say(facts.lang))
        panels[0].set_ylim(len(rows) - 0.5, -0.5)

    return _picture(0.6 + 0.27 * len(rows), draw)


def _bars(axes: Axes, gains: Estimates, colours: list[str], wrap: int, lang: str) -> None:
    y = np.arange(len(gains.labels))
    axes.barh(y, np.nan_to_num(gains.best), 0.62, color=colours)
    axes.hlines(y, gains.low, gains.high, color="#E07B39", linewidth=1.6)
    axes.set_yticks(y, [textwrap.fill(label, wrap, max_lines=2, placeholder=" …") for label in gains.labels])
    axes.set_ylim(len(y) - 0.5, -0.5)
    axes.axvline(0, color=style.GREY, linewidth=0.8)
    axes.spines["left"].set_visible(False)
    axes.tick_params(axis="y", length=0)
    axes.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(_numbers(lang))
    axes.grid(axis="x")
