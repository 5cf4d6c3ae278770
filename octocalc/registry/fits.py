"""What the functions that fit a model share: the confidence level, and an estimate in words."""

from typing import Any

from octocalc.messages import _
from octocalc.registry import BadArgument
from octocalc.tables.numbers import readings
from octocalc.tables.words import means

ESTIMATE = _("estimate")
_ABSURD = (
    3  # an upper limit this many times the estimate: on a log scale, the interval spans a factor of nine
)
LEVEL_HELP = _("Confidence level of the intervals: 0.95 by default.")


def check_level(level: float) -> None:
    if not 0.5 <= level < 1:
        raise BadArgument("level", _("give a confidence level from 0.5 to below 1, such as 0.95."))


def held_or_estimated(argument: str, text: str, low: float, high: float) -> float | None:
    """The number typed, or None for the word 'estimate'."""
    if any(means(text, word) for word in (ESTIMATE, "estimated", "estimer", "estime")):
        return None
    for value in readings(text):
        if low <= value <= high:
            return value
    raise BadArgument(
        argument, _("give a number from {low:g} to {high:g}, or the word estimate.", low=low, high=high)
    )


def figure(value: float) -> str:
    """Three significant digits, with no exponent."""
    size = float(f"{value:.3g}")
    return _("{value:,.0f}", value=size) if size >= 100 else _("{value:g}", value=size)


def is_determined(found: dict[str, Any], name: str) -> bool:
    """Whether an estimate's interval is narrow enough for it to be quoted."""
    high = found[f"{name}_upper"]
    return high is not None and high <= _ABSURD * found[name]


def with_interval(found: dict[str, Any], name: str) -> str:
    """An estimate and its limits; or the limits alone, where they are too far apart for it to mean anything."""
    value, low, high = (found[name + end] for end in ("", "_lower", "_upper"))
    if low is None:
        return figure(value)
    if high is None or high > 1e6 * value > 0:
        return _("The data cannot tell (at least {low}, with no upper limit)", low=figure(low))
    if not is_determined(found, name):
        return _("The data cannot tell (anything from {low} to {high})", low=figure(low), high=figure(high))
    return _("{value} (interval: {low} to {high})", value=figure(value), low=figure(low), high=figure(high))
