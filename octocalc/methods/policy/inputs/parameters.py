"""The cohort model's parameters: their names, meanings, limits and defaults, and the table that holds them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from octocalc.messages import LANGUAGES, _, joined, translate, warn
from octocalc.methods.policy.model.cohorts import Biology, Mortality
from octocalc.methods.policy.model.upwelling import Prior
from octocalc.tables.age_table import out_of_range
from octocalc.tables.grid import Grid, show
from octocalc.tables.records import Records, read_records
from octocalc.tables.words import key, unknown

Values = Mapping[str, float]
REQUIRED, POOLED = None, np.nan
PRINTED, CALIBRATED, ASSUMED = _("printed"), _("calibrated"), _("assumed")


@dataclass(frozen=True)
class Parameter:
    """`source` is that of the default. `free` ones can be calibrated."""

    name: str
    meaning: str
    default: float | None
    low: float
    high: float
    source: str = ASSUMED
    whole: bool = False
    free: bool = True


GROUPS = {
    _("female_cold"): _("Females hatched in the cold season"),
    _("male_cold"): _("Males hatched in the cold season"),
    _("female_warm"): _("Females hatched in the warm season"),
    _("male_warm"): _("Males hatched in the warm season"),
}
_HEAVIEST = 1e6
_BY_GROUP = (
    Parameter(_("growth"), _("growth rate a, per day"), REQUIRED, 0, 0.2),
    Parameter(_("growth_sd"), _("standard deviation of a"), 0, 0, 0.1),
    Parameter(_("start_weight"), _("weight at the start age, g"), 50, 1e-3, _HEAVIEST, PRINTED),
    Parameter(_("start_weight_sd"), _("standard deviation of ln(start weight)"), 0, 0, 2),
    Parameter(_("maturity_weight"), _("weight at which half are mature, g"), REQUIRED, 0, _HEAVIEST),
    Parameter(_("maturity_range"), _("weight gained from 25% to 75% mature, g"), REQUIRED, 1e-3, _HEAVIEST),
)
_MORTALITIES = {"m": _("Constant natural mortality"), _("m_spawning"): _("Post-spawning mortality")}
_BY_MORTALITY = (
    Parameter("low", _("lowest value, per month"), 0, 0, 20, PRINTED),
    Parameter("high", _("highest value, per month"), 0.2, 0, 20, PRINTED),
    Parameter("alpha", _("first shape of its beta prior (1 and 1 is flat)"), 1.1, 0.01, 1e4),
    Parameter("beta", _("second shape of its beta prior"), 1.1, 0.01, 1e4),
)
_SUFFIXES = {"low": "min", "high": "max"}


def _member(of: Parameter, names: list[str], whose: str) -> Parameter:
    meaning = _("{cell}: {problem}", cell=whose, problem=of.meaning)
    return Parameter(joined(names, "_"), meaning, of.default, of.low, of.high, of.source)


def _count(name: str, meaning: str, default: int, high: int) -> Parameter:
    return Parameter(name, meaning, default, 1, high, PRINTED, whole=True, free=False)


def _prior(name: str, meaning: str, default: float, low: float, high: float) -> Parameter:
    return Parameter(name, meaning, default, low, high, PRINTED if np.isnan(default) else ASSUMED, free=False)


_ALL = (
    *(_member(p, [p.name, group], whose) for p in _BY_GROUP for group, whose in GROUPS.items()),
    Parameter(_("maturity_min"), _("No lighter animal is mature, g"), 300, 0, _HEAVIEST, PRINTED),
    Parameter(_("max_weight"), _("Growth stops at this weight, g"), 10_000, 1e-3, _HEAVIEST, PRINTED),
    _count(_("start_age"), _("Age of the start weight, months. No younger animal is fished"), 3, 59),
    _count(_("lifespan"), _("Months that a cohort lives"), 18, 60),
    _count(_("warm_first_month"), _("First month of the warm season"), 6, 12),
    _count(_("warm_last_month"), _("Last month of the warm season"), 10, 12),
    Parameter(_("female_share"), _("Share of females at hatching"), 0.5, 0, 1, PRINTED),
    *(
        _member(p, [name, _SUFFIXES.get(p.name, p.name)], whose)
        for name, whose in _MORTALITIES.items()
        for p in _BY_MORTALITY
    ),
    _prior(
        _("upwelling_log_mean"), _("Prior mean of ln(index). auto: that of the whole series"), POOLED, -30, 30
    ),
    _prior(_("upwelling_month_sd"), _("Prior standard deviation of ln(index) between months"), POOLED, 0, 5),
    _prior(_("upwelling_year_sd"), _("Prior standard deviation of ln(index) between years"), POOLED, 0, 5),
    _prior(_("upwelling_year_weight"), _("Observations that the prior between years is worth"), 1, 0.01, 1e4),
    Parameter(_("hatchlings"), _("Hatchlings a month for each unit of the index"), 1000, 1e-6, 1e15, PRINTED),
    *(
        Parameter(
            _("hatching_{month}", month=k),
            _("Multiplier of hatchlings in month {month}", month=k),
            1,
            0,
            1e3,
            PRINTED,
        )
        for k in range(1, 13)
    ),
)
PARAMETERS = {str.__str__(parameter.name): parameter for parameter in _ALL}
# Pairs that must be in rising order
ORDERED = (
    ("m_min", "m_max"),
    ("m_spawning_min", "m_spawning_max"),
    *((f"start_weight_{group}", "max_weight") for group in GROUPS),
)


def read_names(records: Records, known: Mapping[str, Parameter]) -> list[str]:
    """The `name` column as keys of `known`. Names may be in either language, and none may repeat."""
    spelt = {key(translate(p.name, lang)): name for name, p in known.items() for lang in LANGUAGES}
    names: list[str] = []
    for i, text in enumerate(records.texts("name")):
        if key(text) not in spelt:
            records.fail(i, "name", unknown(text, list(spelt)))
        if spelt[key(text)] in names:
            records.fail(i, "name", _("'{text}' is there twice. Keep one row.", text=text))
        names.append(spelt[key(text)])
    return names


def read_parameters(grid: Grid) -> dict[str, float]:
    """Rows of name and value. A row left out, or 'auto', takes its default; a blank value is refused."""
    records = read_records(grid, ["name", "value"], aliases={"name": ["parameter", "parametre"]})
    row = {name: i for i, name in enumerate(read_names(records, PARAMETERS))}
    cells = records.cells("value")
    values = {}
    for name, parameter in PARAMETERS.items():
        automatic = name not in row or key(show(cells[row[name]])) == "auto"
        if automatic and parameter.default is not None:
            values[name] = parameter.default
            continue
        if name not in row:
            grid.refuse(
                _("add a row for {name} ({meaning}).", name=parameter.name, meaning=parameter.meaning)
            )
        value = values[name] = records.grid.number(
            records.rows[row[name]], records.columns["value"], parameter.name
        )
        if not parameter.low <= value <= parameter.high:
            records.fail(row[name], "value", out_of_range(value, parameter.low, parameter.high))
        if parameter.whole and value != int(value):
            records.fail(row[name], "value", _("{value:g} is not a whole number.", value=value))

    def fail(names: tuple[str, ...], problem: str) -> None:
        records.fail(next(row[name] for name in names if name in row), "value", problem)

    for pair in ORDERED:
        if values[pair[0]] > values[pair[1]]:
            fail(pair, disorder(pair))
    if values["start_age"] >= values["lifespan"]:
        fail(("lifespan", "start_age"), _("the lifespan must be longer than the start age."))
    if not any(values[f"hatching_{k}"] for k in range(1, 13)):
        fail(
            ("hatching_1",), _("nothing hatches in any month. Give at least one month a multiplier above 0.")
        )
    _doubt(values)
    return values


def disorder(pair: tuple[str, str]) -> str:
    """The message for one of the ORDERED pairs that is not."""
    first, second = (PARAMETERS[name].name for name in pair)
    return _("{first} cannot be above {second}. Correct one of them.", first=first, second=second)


def _doubt(values: Values) -> None:
    if values["m_max"] > 1:
        warn(_("m_max is {value:g} a month, which looks like a yearly rate.", value=values["m_max"]))
    for group in GROUPS:
        growth, maturity = (PARAMETERS[f"{name}_{group}"].name for name in ("growth", "maturity_weight"))
        if values[growth] > 0.05:
            warn(
                _(
                    "{name} is per day: at {value:g}, weight more than quadruples each month.",
                    name=growth,
                    value=values[growth],
                )
            )
        if values[f"growth_sd_{group}"] > values[growth] / 2:
            warn(
                _(
                    "{name} is under twice its standard deviation, so some draws do not grow at all.",
                    name=growth,
                )
            )
        if values[maturity] < values[f"start_weight_{group}"]:
            warn(_("{name} is under the start weight. Weights are in grams.", name=maturity))


def biology_of(values: Values) -> Biology:
    by_group: dict[str, Any] = {
        p.name: np.reshape([values[f"{p.name}_{group}"] for group in GROUPS], (2, 2)).astype(float)
        for p in _BY_GROUP
    }
    m, m_spawning = (
        Mortality(*(values[f"{name}_{part}"] for part in ("min", "max", "alpha", "beta")))
        for name in _MORTALITIES
    )
    return Biology(
        **by_group,
        maturity_min=values["maturity_min"],
        max_weight=values["max_weight"],
        start_age=int(values["start_age"]),
        lifespan=int(values["lifespan"]),
        female_share=values["female_share"],
        m=m,
        m_spawning=m_spawning,
    )


def prior_of(values: Values) -> Prior:
    given = (values[f"upwelling_{name}"] for name in ("log_mean", "month_sd", "year_sd"))
    log_mean, month_sd, year_sd = (None if np.isnan(value) else value for value in given)
    return Prior(log_mean, month_sd, year_sd, values["upwelling_year_weight"])
