"""A growth curve in length: two numbers, or the result of OCTO_ELEFAN."""

from dataclasses import dataclass

from octocalc.messages import _, warn
from octocalc.methods.length.inputs.frequencies import Frequencies
from octocalc.methods.length.model.growth import Growth
from octocalc.tables.estimates import read_estimates
from octocalc.tables.grid import Grid
from octocalc.tables.units import CENTIMETRES

HELP = {
    "l_inf": _("Von Bertalanffy final length, in the unit of the classes; or the result of OCTO_ELEFAN."),
    "k": _("Von Bertalanffy growth rate, per year; or the result of OCTO_ELEFAN."),
}
MOST_ABOVE = 0.1  # the share of the animals that may be longer than l_inf

_ENDS = (("slow_l_inf", "slow_k"), ("fast_l_inf", "fast_k"))


@dataclass(frozen=True)
class KnownGrowth:
    """A curve and, if ELEFAN found it, the slowest and the fastest that fit as well."""

    curve: Growth
    ridge: tuple[Growth, ...] = ()


def read_growth(l_inf: Grid, k: Grid, unit: str = "") -> KnownGrowth:
    """`unit` is that of the length classes, if they name one."""
    sizes, rates = _values(l_inf, "l_inf"), _values(k, "k")
    scale = CENTIMETRES[sizes["unit"]] / CENTIMETRES[unit] if unit and sizes["unit"] in CENTIMETRES else 1
    ends = [(sizes[size], rates[rate]) for size, rate in _ENDS]
    ridge = tuple(Growth(scale * size, rate) for size, rate in ends if size and rate)
    return KnownGrowth(Growth(scale * sizes["l_inf"], rates["k"]), ridge)


def _values(grid: Grid, name: str) -> dict:
    others = ["unit", *(end for pair in _ENDS for end in pair)]
    if at := grid.single():
        found: dict = {**dict.fromkeys(others), name: grid.number(*at)}
    else:
        found = read_estimates(grid, [name], others)
    if found[name] <= 0:
        grid.refuse(_("The growth parameter {name} must be above 0.", name=name))
    return found


def check_reach(growth: Growth, table: Frequencies, l_inf: Grid) -> None:
    """Refuse a final length that the animals belie, as when it is in cm and they are in mm."""
    longest = table.reached_by(0.999)
    if not table.reached_by(1 - MOST_ABOVE) <= growth.l_inf <= 5 * longest:
        problem = _(
            "an l_inf of {l_inf:.4g} does not suit lengths that run to {longest:.4g}. "
            "Check it, and give both in the same unit.",
            l_inf=growth.l_inf,
            longest=longest,
        )
        l_inf.refuse(problem)
    if growth.l_inf > 2 * longest:
        warn(
            _(
                "l_inf is over twice the longest animals ({longest:.4g}). If it is too high, so is the mortality.",
                longest=longest,
            )
        )
