"""Inputs for the Mauritanian octopus example, after Järvenpää et al.

The paper gives growth, maturity, prices and upwelling only in figures. `benchmarks/calibrate/policy.py` fits them
to FITTED_TABLES, and writes `mauritania_calibrated` and `mauritania_upwelling_simulated`.
"""

from csv import DictReader
from functools import cache

from octocalc.messages import _
from octocalc.methods.datasets import load, path, records
from octocalc.methods.policy.inputs.parameters import ASSUMED, CALIBRATED, GROUPS, PARAMETERS, PRINTED
from octocalc.tables.grid import Table, show

DRAWS = 4200  # the paper's three chains of 1,400
F_VALUES = [0.1, 0.2, 0.3, 0.4, 0.5]
FITTED_TABLES = (2, 3, 7, 8, 12, 13)
# The paper's Table 1, with a first guess at each relative price. T7 is the unit, and the paper lands nothing lighter.
_GRADES = {
    "T1": (4500, 6.5), "T2": (3000, 6.0), "T3": (2000, 5.0), "T4": (1500, 4.0), "T5": (1200, 3.0),
    "T6": (800, 2.0), "T7": (500, 1.0), "T8": (300, 0.8), "T9": (200, 0.6), "T10": (0, 0.4),
}  # fmt: skip
_START_WEIGHT_SD = 0.1
# By the number of the table of value; those of yield and spawners are 5 and 10 further on.
_FAMILIES = {
    2: _("Minimum weights (Tables 2, 7, 12)"),
    3: _("Two months, 500 g (Tables 3, 8, 13)"),
    4: _("One month, 500 g (Tables 4, 9, 14)"),
    5: _("Two months, 1000 g (Tables 5, 10, 15)"),
    6: _("Three months, 500 g (Tables 6, 11, 16)"),
}


def unknowns(hatching: bool = True) -> Table:
    """What is calibrated, with its bounds and prior.

    The fit has several minima. These starts led to one of the lowest, judged on FITTED_TABLES alone. Natural mortality
    is fitted too, since within its printed priors no start brought the yields closer than 0.03.
    """
    rows: Table = [[_("name"), _("low"), _("high"), _("start"), _("prior_sd")]]
    for name, low, high, starts, sd in (
        ("growth", 0.006, 0.03, (0.008, 0.016, 0.007, 0.01), 0.003),
        ("growth_sd", 0, 0.003, (0.001,) * 4, 0.0007),
        ("maturity_weight", 300, 5000, (1500, 3000, 1500, 800), 600),
        ("maturity_range", 100, 3000, (800, 500, 800, 500), 400),
    ):
        for group, start in zip(GROUPS, starts, strict=True):
            rows.append([PARAMETERS[f"{name}_{group}"].name, low, high, start, sd])
    rows += [
        [PARAMETERS["m_max"].name, 0.02, 0.4, 0.2, 0.1],
        [PARAMETERS["m_spawning_min"].name, 0, 0.9, 0.4, 0.4],
        [PARAMETERS["m_spawning_max"].name, 0.9, 2, 1, 0.4],
    ]
    rows += [
        [_("price_{grade}", grade=grade), 1, 15, _GRADES[grade][1], _GRADES[grade][1] / 20]
        for grade in list(_GRADES)[:6]
    ]
    return rows + [[PARAMETERS[f"hatching_{k}"].name, 0.1, 4, 1, 0.4] for k in range(1, 13) if hatching]


def calibrated() -> dict[str, dict]:
    """Each calibrated input's value, std_error and status."""
    return {row["name"]: row for row in records("mauritania_calibrated")}


def parameters(fitted: dict[str, float] | None = None) -> Table:
    """Every parameter, with its source. The calibrated season of hatching is in the upwelling series, not here."""
    fitted = _fitted() if fitted is None else fitted
    rows: Table = [[_("name"), _("value"), _("source"), _("meaning")]]
    for name, p in PARAMETERS.items():
        if name in fitted and not name.startswith("hatching"):
            rows.append([p.name, fitted[name], CALIBRATED, p.meaning])
        elif p.default is None:
            rows.append([p.name, None, None, p.meaning])
        elif name.startswith("start_weight_sd"):
            rows.append([p.name, _START_WEIGHT_SD, ASSUMED, p.meaning])
        else:
            rows.append([p.name, "auto" if p.default != p.default else p.default, p.source, p.meaning])
    return rows


def prices(fitted: dict[str, float] | None = None) -> Table:
    """Prices relative to grade T7, on the printed grades."""
    fitted = _fitted() if fitted is None else fitted
    rows: Table = [[_("grade"), _("min_weight"), _("price"), _("weight_source"), _("price_source")]]
    for grade, (limit, guess) in _GRADES.items():
        name = f"price_{grade}"
        rows.append(
            [grade, limit, fitted.get(name, guess), PRINTED, CALIBRATED if name in fitted else ASSUMED]
        )
    return rows


def upwelling() -> Table:
    """A simulated series, not IMROP's: a calibrated season, with an assumed scatter between years."""
    header, *rows = load("mauritania_upwelling_simulated")
    return [[_("year"), *header[1:]], *rows]


def reference() -> Table:
    """The rule in force, at its most valuable F."""
    return [[_("min_weight"), _("closed_months"), _("f")], [500, "9-10", 0.3]]


def policies() -> Table:
    """The paper's 54 policies. Those that it takes beyond F_VALUES list their own F, to make 281 scenarios."""
    rates: dict[tuple, list[float]] = {}
    for family, limit, closed, f in _published():
        rates.setdefault((family, limit, closed), []).append(f)
    rows: Table = [[_("min_weight"), _("closed_months"), _("f"), _("group")]]
    for (family, limit, closed), f_values in rates.items():
        own = None if f_values == F_VALUES else "; ".join(map(show, f_values))
        rows.append([limit, closed, own, _FAMILIES[family]])
    return rows


def figure_7() -> Table:
    """Its policies A to D."""
    return [[_("min_weight"), _("closed_months")], [500, "9-10"], [500, "8-10"], [1000, None], [1000, "9-10"]]


def printed(fitted: bool) -> Table:
    """FITTED_TABLES, or else the nine held out. Table 9's column for F = 0.3 is a misprint, and is left blank."""
    rows: Table = [
        [_("min_weight"), _("closed_months"), _("f"), _("value"), _("yield"), _("ssb"), _("group")]
    ]
    for (family, *rule), figures in _published().items():
        if (family in FITTED_TABLES) == fitted:
            rows.append([*rule, *figures, _FAMILIES[family]])
    return rows


def _fitted() -> dict[str, float]:
    return {name: row["value"] for name, row in calibrated().items()}


@cache
def _published() -> dict[tuple, list]:
    """Value, yield and spawners by (family of tables, minimum weight, closed months, F)."""
    figures: dict[tuple, list] = {}
    text = path("jarvenpaa_tables2-16").read_text(encoding="utf-8")
    for row in DictReader(text.splitlines()):
        quantity, family = divmod(int(row["table"]) - 2, 5)
        rule = family + 2, float(row["min_weight_g"]), _closure(row["closed_months"].split()), float(row["f"])
        figures.setdefault(rule, [None] * 3)[quantity] = None if row["doubt"] else float(row["relative"])
    return figures


def _closure(months: list[str]) -> str | None:
    if len(months) == 3:
        return ";".join(months).replace("9;10", "9-10")
    return "-".join(months) or None
