"""Natural mortality from fecundity and lifespan."""

from octocalc.messages import _, warn
from octocalc.methods.landings.model.gnomonic import DAYS_A_MONTH, DAYS_A_YEAR, Intervals, gnomonic
from octocalc.registry import BadArgument, argument_group, worksheet_function
from octocalc.tables.grid import Table


@argument_group(
    fecundity=_("Eggs that a female lays in her life."),
    lifespan=_("Days from egg to spawning and death."),
    intervals=_("Number of gnomonic intervals, from 2 to 30."),
    first_interval=_("Length of the first interval, in days."),
)
def _intervals(
    fecundity: float, lifespan: float = 365.0, intervals: int = 7, first_interval: float = 2.0
) -> Intervals:
    if fecundity <= 2:
        raise BadArgument(
            "fecundity", _("give more than 2 eggs, since two survive to replace their parents.")
        )
    if not 2 <= intervals <= 30:
        raise BadArgument("intervals", _("give from 2 to 30 intervals."))
    if not 0 < first_interval < lifespan:
        raise BadArgument(
            "first_interval",
            _("the first interval must be above 0 and shorter than the lifespan. Give both in days."),
        )
    if lifespan < 60:
        warn(
            _(
                "A lifespan of {days:g} days is very short. Give it in days, not months or years.",
                days=lifespan,
            )
        )
    return gnomonic(fecundity, lifespan, intervals, first_interval)


@worksheet_function(
    "OCTO_GNOMONIC_M",
    _(
        "Natural mortality in the last stage of life, from fecundity and lifespan, by Caddy's gnomonic method."
    ),
    example=lambda: {"fecundity": 300_000},
)
def gnomonic_m(life: Intervals) -> Table:
    return [
        [_("name"), _("value")],
        [_("m_per_month"), life.m[-1] * DAYS_A_MONTH],
        [_("m_per_year"), life.m[-1] * DAYS_A_YEAR],
        [_("from_day"), life.start[-1]],
    ]


@worksheet_function(
    "OCTO_GNOMONIC_INTERVALS",
    _("Every interval of Caddy's gnomonic method: its days, its natural mortality and its survivors."),
    example=lambda: {"fecundity": 500_000},
)
def gnomonic_intervals(life: Intervals) -> Table:
    columns = range(1, len(life.m) + 1), life.start, life.end, life.m * DAYS_A_MONTH, life.survivors
    header = [_("interval"), _("from_day"), _("to_day"), _("m_per_month"), _("survivors")]
    return [header, *map(list, zip(*columns, strict=True))]
