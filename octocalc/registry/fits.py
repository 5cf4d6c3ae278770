"""What the functions that fit a model share: the confidence level, and an estimate in words."""

from typing import Any

from octocalc.messages import _
from octocalc.registry import BadArgument

LEVEL_HELP = _("Confidence level of the intervals: 0.95 by default.")


def check_level(level: float) -> None:
    if not 0.5 <= level < 1:
        raise BadArgument("level", _("give a confidence level from 0.5 to below 1, such as 0.95."))


def figure(value: float) -> str:
    """Three significant digits, with no exponent."""
    size = float(f"{value:.3g}")
    return _("{value:,.0f}", value=size) if size >= 100 else _("{value:g}", value=size)


def with_interval(found: dict[str, Any], name: str) -> str:
    value, low, high = (found[name + end] for end in ("", "_lower", "_upper"))
    if high is None:
        return _("{value} (at least {low}, with no upper limit)", value=figure(value), low=figure(low))
    return _("{value} (interval: {low} to {high})", value=figure(value), low=figure(low), high=figure(high))
