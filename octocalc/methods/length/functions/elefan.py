"""Growth from length frequencies."""

import datetime as dt
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from octocalc.messages import InputError, ModelError, _, warn
from octocalc.methods.length import data as simulated
from octocalc.methods.length.functions.columns import ROWS_HELP, resampled, table_of
from octocalc.methods.length.inputs.frequencies import Frequencies, read_frequencies
from octocalc.methods.length.inputs.growth import MOST_ABOVE
from octocalc.methods.length.model import elefan as model
from octocalc.methods.length.model.elefan import Curve, Samples
from octocalc.methods.length.model.growth import Growth, Season
from octocalc.numerics.equations import Array
from octocalc.registry import BadArgument, argument_group, worksheet_function
from octocalc.registry.cache import cached
from octocalc.tables.grid import Grid, Table
from octocalc.tables.vectors import read_numbers

OUTPUTS = (_("estimates"), _("ridge"), _("scores"), _("chart"))
K_RANGE = (0.1, 4.0)
L_INF_RANGE = (0.7, 1.5)  # times the length that 99% of the animals are under
POOR_SCORE = 0.55  # samples with no cohort in them reach about this much
_MOST_WORK = 600_000  # classes x classes x samples


@dataclass(frozen=True)
class _Fit:
    """`ridge` has the (l_inf, k, score) of the fits as good as `curve`. There may be no samples."""

    curve: Curve
    searched: bool = False
    table: Frequencies | None = None
    samples: Samples | None = None
    ridge: Array | None = None


@argument_group(
    samples=_(
        "Animals measured: a column length (the lower limit), then a column for each sample, headed by its date."
    ),
    l_inf=_(
        "The final length to hold, or two values to search between. Default: around the longest animals."
    ),
    k=_("The growth rate per year to hold, or two values to search between. Default: 0.1 to 4."),
    seasonal=_("yes: also search for a season of slow growth."),
    window=_("Classes in the moving average, an odd number: about as many as the youngest mode spans."),
    width=_("Regroup the classes to this width, a multiple of theirs."),
    within=_("A fit is as good as the best if its score is within this share of it: 0.15 by default."),
    anchor=_("Hold the share of the year at which length is 0, to score a curve whose l_inf and k are held."),
    amplitude=_("Hold the seasons' amplitude C, from 0 to 1."),
    summer=_("With amplitude: the share of the year at which growth is fastest."),
    flagging=_(
        "yes: a peak that is hit twice gives its highest score, once. no: each class hit counts once."
    ),
)
@cached
def _fit(
    samples: Grid | None = None,
    l_inf: Grid | None = None,
    k: Grid | None = None,
    seasonal: bool = False,
    window: int = 5,
    width: float | None = None,
    within: float = 0.15,
    anchor: float | None = None,
    amplitude: float | None = None,
    summer: float | None = None,
    flagging: bool = True,
) -> _Fit:
    sizes, rates = _span(l_inf), _span(k)
    held = (
        Growth(sizes[0], rates[0]) if sizes and rates and np.ptp([sizes, rates], axis=1).max() == 0 else None
    )
    for name, share in (("within", within), ("anchor", anchor), ("amplitude", amplitude), ("summer", summer)):
        if share is not None and not 0 <= share <= 1:
            raise BadArgument(name, _("give a share between 0 and 1, such as 0.5."))
    if (summer is None) == bool(amplitude) and amplitude != 0:
        raise InputError(_("Give both amplitude and summer, or neither."))
    if anchor is not None and (not held or seasonal and amplitude is None):
        raise BadArgument(
            "anchor", _("it can be held only with all the other parameters. Give them, or clear it.")
        )
    season = Season(amplitude or 0.0, summer or 0.0)
    if samples is None or len(samples.rows) == 1:
        if not held:
            raise InputError(_("Give length samples to fit, or else one value each of L∞ and K."))
        return _Fit(Curve(held, np.nan if anchor is None else anchor, season))

    table = _read_samples(samples, width)
    if window % 2 == 0 or not 3 <= window <= 99:
        raise BadArgument("window", _("give an odd number of classes, 3 or more."))
    scores = np.array([model.restructure(counts, window) for counts in table.counts])
    scored = Samples(scores, table.times, table.edges, flagging)
    if scored.asp < 1e-9:
        raise ModelError(_("The samples have no peak to follow. Use narrower classes."))
    if held and anchor is not None:
        return _Fit(Curve(held, anchor, season), False, table, scored)
    longest = table.reached_by(0.99)
    sizes, rates = sizes or (L_INF_RANGE[0] * longest, L_INF_RANGE[1] * longest), rates or K_RANGE
    if l_inf and not (sizes[1] > longest / 2 and sizes[0] < 5 * longest):
        l_inf.refuse(_("the animals run to {longest:.4g}. Give it in their unit.", longest=longest))
    seasons = [season, *model.SEASONS] if seasonal and amplitude is None else [season]
    found = model.search(scored, sizes, rates, seasons)
    best = found.tried[:, 2].max()
    ridge = np.unique(found.tried[found.tried[:, 2] >= best - within * abs(best) - 1e-9], axis=0)
    _warn_of_fit(found.best.growth, best, ridge, (sizes, rates), table)
    return _Fit(found.best, not held, table, scored, ridge)


def _span(grid: Grid | None) -> tuple[float, float] | None:
    if grid is None:
        return None
    values = read_numbers(grid)
    if len(values) > 2 or values.min() < 0.01:
        grid.refuse(_("give one value above 0 to hold, or two to search between, such as 25; 35."))
    return float(values.min()), float(values.max())


def _read_samples(grid: Grid, width: float | None) -> Frequencies:
    """Dated samples that are not empty, in even classes."""
    table = read_frequencies(grid)
    if not table.even:
        grid.refuse(_("its classes must all be as wide. Add the rows of any that are missing."))
    filled = table.counts.any(axis=1)
    if not table.dates or filled.sum() < 2:
        grid.refuse(_("give at least two samples, each headed by its date, such as 2025-01-15."))
    own = table.lengths[1] - table.lengths[0]
    group = round((width or own) / own)
    if width is not None and not (1 <= group <= len(table.lengths) / 5 and np.isclose(group * own, width)):
        raise BadArgument(
            "width", _("give a multiple of {own:g} that leaves at least five classes.", own=own)
        )
    starts = np.arange(0, len(table.lengths), group)
    if len(starts) ** 2 * filled.sum() > _MOST_WORK:
        grid.refuse(_("there are too many samples and classes for one search. Give a greater width."))
    dates = tuple(date for date, counts in zip(table.dates, table.counts, strict=True) if counts.any())
    counts = np.add.reduceat(table.counts[filled], starts, axis=1)
    return replace(table, lengths=table.lengths[starts], counts=counts, dates=dates)


def _warn_of_fit(best: Growth, score: float, ridge: Array, spans: tuple, table: Frequencies) -> None:
    if score < POOR_SCORE:
        warn(
            _(
                "The curve collects only {score:.0%} of the peaks' scores, as chance alone can. "
                "Look at the chart: the samples may show no growth.",
                score=score,
            )
        )
    for name, value, (low, high) in zip(("l_inf", "k"), (best.l_inf, best.k), spans, strict=True):
        if low < high and min(value / low, high / value) < (high / low) ** 0.02:
            warn(
                _(
                    "The best {name}, {value:.3g}, is at the edge of the search. Widen it.",
                    name=name,
                    value=value,
                )
            )
    if ridge[:, 1].max() > 2 * ridge[:, 1].min():
        warn(
            _(
                "K from {low:.2g} to {high:.2g} fits as well, so the samples do not settle growth. "
                "Hold L∞ at a value known from elsewhere.",
                low=ridge[:, 1].min(),
                high=ridge[:, 1].max(),
            )
        )
    if best.l_inf < table.reached_by(1 - MOST_ABOVE):
        warn(_("Over a tenth of the animals are longer than this l_inf. Search among higher values."))


@worksheet_function(
    "OCTO_ELEFAN",
    _(
        "Growth in length from dated length frequencies, by ELEFAN, with the ridge of curves that fit as well."
    ),
    example=lambda: {"samples": [row[::3] for row in simulated.samples()[:24]], "l_inf": 30},
    output=_("estimates; ridge, the equally good fits; scores, the restructured samples; or chart, to draw."),
    rows=ROWS_HELP,
)
def elefan(
    fit: _Fit, output: Literal["estimates", "ridge", "scores", "chart"] = "estimates", rows: int | None = None
) -> Table:
    growth, season = fit.curve.growth, fit.curve.season
    score = model.esp(fit.samples, fit.curve) / fit.samples.asp if fit.samples else np.nan
    if output == "ridge":
        ridge = np.array([[growth.l_inf, growth.k, score]]) if fit.ridge is None else fit.ridge
        return table_of(dict(zip((_("l_inf"), _("k"), _("score")), ridge.T, strict=True)), rows)
    if output == "chart":
        header = [_("sample_year"), _("sample_length"), _("curve_year"), _("curve_length")]
        return [header, *(_chart(fit.table, fit.curve).tolist() if fit.table else [[None] * 4])]
    if output == "scores":
        if not fit.table or not fit.samples:
            raise InputError(_("There are no samples to score."))
        body = np.column_stack([fit.table.lengths, fit.samples.scores.T]).tolist()
        return [[_("length"), *map(dt.date.isoformat, fit.table.dates)], *body]

    ridge = fit.ridge if fit.searched and fit.ridge is not None else np.full((1, 3), np.nan)
    slow, fast = (ridge[pick(ridge[:, 1] * ridge[:, 0] ** 1e-6)] for pick in (np.argmin, np.argmax))
    asp = fit.samples.asp if fit.samples else np.nan
    found: dict[str, Any] = {
        _("l_inf"): growth.l_inf,
        _("k"): growth.k,
        _("unit"): fit.table.unit if fit.table else "",
        _("source"): "ELEFAN" if fit.searched else _("given"),
        _("anchor"): fit.curve.anchor,
        _("amplitude"): season.amplitude,
        _("summer"): season.summer if season.amplitude else None,
        _("phi_prime"): growth.phi_prime,
        _("score"): score,
        _("rn"): 10 ** (score - 1),
        _("esp"): score * asp,
        _("asp"): asp,
        _("slow_l_inf"): slow[0],
        _("slow_k"): slow[1],
        _("fast_l_inf"): fast[0],
        _("fast_k"): fast[1],
    }
    return [[_("name"), _("value")], *map(list, found.items())]


def _chart(table: Frequencies, curve: Curve) -> Array:
    """Two series for a scatter chart: one line that outlines every histogram in turn, and dots along the cohorts.

    A spreadsheet would plot an empty cell as 0, so the dots are made as many as the outline's points.
    """
    times, edges = table.times, table.edges
    reach = 0.85 * np.median(np.diff(times))
    outline = []
    for time, counts in zip(times, table.counts, strict=True):
        bars = np.pad(np.repeat(counts / counts.max(), 2), 1)
        outline += [
            [time, 0],
            *np.column_stack([time + reach * bars, np.repeat(edges, 2)]).tolist(),
            [time, 0],
        ]
    oldest = min(float(model.lifespan(curve.growth.k)), float(curve.growth.age(table.reached_by(0.999))), 10)
    moments = np.linspace(times[0] - reach / 4, times[-1] + reach, 6 * len(times) + 20)
    births = np.arange(np.floor(times[0] - oldest) - 1, times[-1] + 1) + curve.anchor
    ages = curve.season.clock(moments) - curve.season.clock(births)[:, None]
    alive = (ages > 0) & (ages <= max(oldest, 1))
    dots = np.column_stack([np.broadcast_to(moments, ages.shape)[alive], curve.growth.length(ages[alive])])
    return np.hstack([outline, resampled(dots, len(outline))])
