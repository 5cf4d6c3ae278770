"""Total mortality from the slope of a catch curve."""

from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from octocalc.messages import InputError, _, warn
from octocalc.methods.length.functions.cohort import example
from octocalc.methods.length.functions.columns import ROWS_HELP, table_of
from octocalc.methods.length.inputs import growth as growth_inputs
from octocalc.methods.length.inputs.case import check_m
from octocalc.methods.length.inputs.catch_curve import Points, Stretch, by_age, by_length
from octocalc.methods.length.inputs.frequencies import has_lengths, read_frequencies
from octocalc.methods.length.inputs.growth import check_reach, read_growth
from octocalc.methods.length.model.catch_curve import FEWEST_POINTS
from octocalc.registry import BadArgument, worksheet_function
from octocalc.registry.fits import LEVEL_HELP, check_level
from octocalc.tables.grid import Grid, Table

OUTPUTS = (_("estimates"), _("points"), _("used"))


@worksheet_function(
    "OCTO_CATCH_CURVE",
    _("Total mortality Z from the slope of a catch curve, by length or by age, and the selection ogive."),
    example=example,
    catch=_(
        "Numbers caught: columns length (the lower limit) and catch, columns age and catch, or an age table."
    ),
    **growth_inputs.HELP,
    m=_("Natural mortality, to give F and F/Z: per year for lengths, per period for ages."),
    period=_("For an age table: the one period to use, such as 2004. Default: the mean of all."),
    cohort=_("For an age table: follow the cohort that was of age 0 in this period."),
    level=LEVEL_HELP,
    output=_("estimates; points, a row a class; or used, the points on the line alone."),
    rows=ROWS_HELP,
)
def catch_curve(
    catch: Grid,
    l_inf: Grid | None = None,
    k: Grid | None = None,
    m: float | None = None,
    stretch: Stretch = Stretch(None, None),  # noqa: B008
    period: str = "",
    cohort: str = "",
    level: float = 0.95,
    output: Literal["estimates", "points", "used"] = "estimates",
    rows: int | None = None,
) -> Table:
    check_level(level)
    if m is not None and m <= 0:
        raise BadArgument("m", _("give an M above 0."))
    growth = None
    unit: str
    if l_inf and k and not (period or cohort):
        table = read_frequencies(catch)
        growth = read_growth(l_inf, k, table.unit).curve
        check_reach(growth, table, l_inf)
        check_m(m or growth.k, growth)
        points, unit = by_length(table, table.yearly(), growth), _("year")
    elif l_inf or k or has_lengths(catch):
        raise InputError(_("A catch curve by length needs both l_inf and k, and takes no period or cohort."))
    else:
        points, unit = by_age(catch, period, cohort)
    used, line = points.fitted(stretch)
    ogive = points.selection(used[0], line)
    if m and line.z <= m:
        warn(
            _("Z = {z:.3g} is not above M, so it gives no F. Check M, the growth and the stretch.", z=line.z)
        )
    if line.margin(0.95) > line.z / 2:
        warn(_("The catch curve hardly settles Z: its interval is wider than Z itself."))

    if output != "estimates":
        columns: dict[str, Any] = {}
        if growth:
            columns = {_("length"): points.edges[:-1], _("midpoint"): growth.length(points.ages)}
        columns |= {
            _("age"): points.ages,
            _("log_catch"): np.log(points.rates),
            _("fitted"): line.at(points.ages),
            _("used"): np.isin(np.arange(len(points.ages)), used),
            _("selection"): points.shares(line),
            _("ogive"): ogive.at(points.ages) if ogive else np.nan * points.ages,
            _("below_peak"): np.log(points.rates / points.rates.max()),
            _("fitted_below_peak"): line.at(points.ages) - np.log(points.rates.max()),
        }
        kept = used if output == "used" else points.rates > 0
        return table_of({name: values[kept] for name, values in columns.items()}, rows)

    ages = ogive.age([0.5, 0.75, 0.95]) if ogive else np.full(3, np.nan)
    f, others = line.z - m if m and line.z > m else np.nan, _moved(points, used)
    found: dict[str, Any] = {
        _("z"): line.z,
        _("z_lower"): line.z - line.margin(level),
        _("z_upper"): line.z + line.margin(level),
        _("z_se"): line.se,
        _("z_ends_moved_low"): min(others),
        _("z_ends_moved_high"): max(others),
        _("per"): unit,
        _("f"): f,
        _("exploitation"): f / line.z,
        _("first"): points.edges[used[0]],
        _("last"): points.edges[used[-1]],
        _("stretch"): _("automatic") if None in (stretch.first, stretch.last) else _("given"),
        _("intercept"): line.intercept,
        _("r2"): line.r2,
        _("ogive"): _("none") if not ogive else _("logit_line") if ogive.linear else _("least_squares"),
        **dict(zip((_("t50"), _("t75"), _("t95")), ages, strict=True)),
    }
    if growth:
        found |= dict(zip((_("l50"), _("l75"), _("l95")), growth.length(ages), strict=True))
    return [[_("name"), _("value")], *map(list, found.items())]


def _moved(points: Points, used: NDArray[np.int_]) -> list[float]:
    """Z with each end of the line moved by up to one class."""
    caught = np.flatnonzero(points.rates)
    stretches = (
        caught[(caught >= used[0] + early) & (caught <= used[-1] + late)]
        for early in (-1, 0, 1)
        for late in (-1, 0, 1)
    )
    return [points.line(stretch).z for stretch in stretches if len(stretch) >= FEWEST_POINTS]
