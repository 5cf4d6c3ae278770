"""The northwest African cephalopod fishery of 1975, after Grant, Griffin and Warren (1981).

The paper prints growth, m, catchability and the size classes. The rest is assumed here, or calibrated to its
baseline by benchmarks/calibrate/fleet.py, which writes grant1981_calibrated.csv. None of that is an observation.
The scan of Table 5 lost minus signs; they are restored so that its size classes sum to its totals.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from octocalc.messages import _, joined
from octocalc.methods.datasets import records
from octocalc.tables.grid import Table

VERSIONS = {"M = 1.25": 1.25, "M = 2.0": 2.0}
SPECIES = (_("octopus"), _("cuttlefish"), _("squid"))
CLASSES = (_("small trawlers"), _("medium trawlers"), _("large trawlers"))
POLICIES = {"baseline": None, "closure": _("April-May closure"), "effort": _("40% fewer vessels")}
SIZE_CLASSES = ((0, 500, 2000), (0, 200, 700), (0, 100, 400))
# t a standard day in each version, from the text.
CATCH_PER_DAY = {"baseline": (1.16, 1.16), "closure": (1.68, 1.61), "effort": (1.56, 1.51)}
# The multiplier above which a policy and the baseline change places, in each version (Figure 5's text).
REVERSALS = {("closure", "m"): (3.0, 1.8), ("effort", "catchability"): (1.4, 1.8)}
_GROWTH = ((40.0, 0.72, 0.34, 0.976, 2.691), (45.8, 0.75, 0.34, 0.147, 2.91), (40.0, 1.4, 0.34, 0.229, 2.29))
_MONTHS_FISHED = (18, 18, 12)
# January to December: a Peak month of recruitment, named in the text, a Shoulder beside one, or a Low month.
RECRUITMENT = ("LLSPPSLSPSLL", "LLSPPPSLLLLL", "LLLSPPPPPSLL")
_VESSELS, _POWER = (220, 200, 120), (1.0, 1.5, 2.0)
# First guesses, which the calibration scales.
_LEVELS, _RECRUITS, _DAYS, _PRICE = {"S": 0.6, "L": 0.25}, 5e7, 17.0, 3.0
_COST_PER_DAY, _FIXED_COST = (3000.0, 4200.0, 5400.0), (12000.0, 18000.0, 24000.0)
_INITIAL_AGE, _INITIAL_NUMBER = 8, 5e6

Values = Mapping[tuple[str, str], float]  # by version ("" for both) and the name that the calibration gives


@dataclass(frozen=True)
class Input:
    """A cell of the example, and where its value comes from."""

    value: float | str
    source: Literal["printed", "calibrated", "assumed"]
    basis: str


def calibrated() -> dict[tuple[str, str], float]:
    return {(row["version"] or "", row["name"]): row["value"] for row in records("grant1981_calibrated")}


def sourced(values: Values | None = None) -> dict[str, Table]:
    """The input tables, by argument, with each number an Input. What `values` lacks takes its first guess."""
    found = calibrated() if values is None else values
    return {
        "species": _species(found),
        "fleet": _fleet(found),
        "prices": _prices(found),
        "seasons": _seasons(found),
        "initial": _initial(found),
        "policies": _policies(),
    }


def arguments(values: Values | None = None) -> dict[str, Any]:
    """The example as the arguments of a fleet function."""
    return {name: plain(rows) for name, rows in sourced(values).items()}


def plain(rows: Table) -> Table:
    return [[cell.value if isinstance(cell, Input) else cell for cell in row] for row in rows]


def _in(name: str, unit: str) -> str:
    return joined([name, joined(["(", unit, ")"], "")])


def _fitted(values: Values, version: str, name: str, guess: float, basis: str) -> Input:
    return Input(values.get((version, name), guess), "calibrated", basis)


def _species(values: Values) -> Table:
    header = [_("species"), "l_inf (cm)", _in("k", _("per year")), _in("t0", _("years")), "a", "b"]
    header += [
        _in(_("recruit_age"), _("months")),
        _("months_fished"),
        _in("m", _("per year")),
        _("catchability"),
    ]
    header += [_in(_("max_recruits"), _("per month")), _in(_("min_weight"), "g"), _("version")]
    text = _("In the paper's text.")
    age = _(
        "Gives the printed lengths at recruitment of octopus and cuttlefish; for squid 11.5 cm, not 8.64."
    )
    rows: Table = [header]
    for version, m in VERSIONS.items():
        for name, growth, months in zip(SPECIES, _GROWTH, _MONTHS_FISHED, strict=True):
            row = [
                name,
                *(Input(value, "printed", _("Table 2.")) for value in growth),
                Input(7, "assumed", age),
            ]
            row += [Input(value, "printed", text) for value in (months, m, 1.4e-5)]
            basis = _("To the baseline harvests that Table 3 implies.")
            rows.append(
                [*row, _fitted(values, version, f"max_recruits, {name}", _RECRUITS, basis), None, version]
            )
    return rows


def _fleet(values: Values) -> Table:
    header = [_("vessel_class"), _("vessels"), _in(_("days"), _("per month")), _("fishing_power")]
    rows: Table = [[*header, _("cost_per_day"), _in(_("fixed_cost"), _("per month"))]]
    invented = _("The paper gives no fleet. Only the total of standard days bears on the harvest.")
    days = _("To the baseline's size classes, and its 1.16 t a standard day.")
    costs = _(
        "To Table 6's costs for the baseline and the closure, in US$. The ratios of the classes are assumed."
    )
    for k, name in enumerate(CLASSES):
        rows.append(
            [
                name,
                Input(_VESSELS[k], "assumed", invented),
                _fitted(values, "", f"days, {name}", _DAYS, days),
                Input(_POWER[k], "assumed", invented),
                _fitted(values, "", f"cost_per_day, {name}", _COST_PER_DAY[k], costs),
                _fitted(values, "", f"fixed_cost, {name}", _FIXED_COST[k], costs),
            ]
        )
    return rows


def _prices(values: Values) -> Table:
    basis = _(
        "To Table 6's baseline revenue, in US$. One price is assumed: Table 6 shows no premium on size."
    )
    return [[_("species"), _in(_("min_weight"), "g"), _in(_("price"), _("per kg"))]] + [
        [
            name,
            Input(limit, "printed", _("Table 3.")),
            _fitted(values, "", f"price, {name}, {limit} g", _PRICE, basis),
        ]
        for name, limits in zip(SPECIES, SIZE_CLASSES, strict=True)
        for limit in limits
    ]


def _seasons(values: Values) -> Table:
    peak = Input(1.0, "printed", _("The text names the months of highest recruitment."))
    unit = Input(1.0, "assumed", _("April to June is the unit for the other quarters."))
    basis = _("To the baseline's size classes. Which months share a level is assumed.")
    rows: Table = [[_("version"), _("month"), *SPECIES, *CLASSES]]
    for version in VERSIONS:
        for month in range(1, 13):
            row: list[Any] = [version, month]
            for name, levels in zip(SPECIES, RECRUITMENT, strict=True):
                label, level = f"recruit_season, {name}, month {month}", levels[month - 1]
                row.append(peak if level == "P" else _fitted(values, version, label, _LEVELS[level], basis))
            for name in CLASSES:
                label = f"day_season, {name}, month {month}"
                row.append(unit if 4 <= month <= 6 else _fitted(values, "", label, 1.0, basis))
            rows.append(row)
    return rows


def _initial(values: Values) -> Table:
    age = Input(_INITIAL_AGE, "assumed", _("One cohort, recruited the month before."))
    basis = _("To the last row of Table 4: the starting stock gives 1 or 2% of the harvest.")
    return [[_("species"), _in(_("age"), _("months")), _("number"), _("version")]] + [
        [name, age, _fitted(values, version, f"initial_stock, {name}", _INITIAL_NUMBER, basis), version]
        for version in VERSIONS
        for name in SPECIES
    ]


def _policies() -> Table:
    """The paper's two policies, and two more to show the other kinds."""
    header = [_("policy"), _("closed_months"), _("days_multiplier"), _("vessels_multiplier")]
    text, extra = _("In the paper's text."), _("Not in the paper: it shows another kind of policy.")
    return [
        [*header, _in(_("min_weight"), "g"), _("species"), _("vessel_class")],
        [POLICIES["closure"], Input("4-5", "printed", text), None, None, None, None, None],
        [POLICIES["effort"], None, None, Input(0.6, "printed", text), None, None, None],
        [_("Octopus from 500 g"), None, None, None, Input(500, "assumed", extra), SPECIES[0], None],
        [_("20% fewer days"), None, Input(0.8, "assumed", extra), None, None, None, None],
    ]


def column(name: str, version: str) -> str:
    """The header of a version's column in the paper's tables."""
    return f"{name}_m{VERSIONS[version]:g}"


def harvests(version: str | None = None) -> dict[tuple[str, float], float]:
    """Tonnes by species and size class: those landed in 1975, or a version's baseline.

    Table 3 prints only simulated minus actual, in tonnes and in whole percent. Each version so confines the
    actual harvest to an interval, and this takes the middle of their overlap.
    """
    found = {}
    for row in records("grant1981_table3_harvests"):
        pairs = [(abs(row[column("difference", v)]), abs(row[column("percent", v)])) for v in VERSIONS]
        low = max(100 * tonnes / (percent + 0.5) for tonnes, percent in pairs)
        high = min(100 * tonnes / (percent - 0.5) for tonnes, percent in pairs)
        actual = round((low + high) / 2, -1)
        found[row["species"], row["size_class"]] = actual + (
            row[column("difference", version)] if version else 0
        )
    return found


def observed() -> Table:
    """The harvests of 1975. The paper's model misses their size classes, so those have a wide tolerance."""
    header = [
        _("measure"),
        _("species"),
        _in(_("size_class"), "g"),
        _("vessel_class"),
        _("months"),
        _("policy"),
    ]
    rows: Table = [[*header, _("effort_multiplier"), _("value"), _("tolerance"), _("note")]]
    actual, note = harvests(), _("1975, worked out from Table 3; tolerance assumed")
    for name, limits in zip(SPECIES, SIZE_CLASSES, strict=True):
        tonnes = [actual[name, limit] for limit in limits]
        for limit, value, share in [(None, sum(tonnes), 0.02), *zip(limits, tonnes, [0.5] * 3, strict=True)]:
            rows.append(
                [_("harvest"), name, limit, None, None, None, None, value, round(share * value, -1), note]
            )
    return rows


def unknowns() -> Table:
    header = [_("parameter"), _("of"), _("months"), _("low"), _("high"), "cv"]
    return [header, *([_("max_recruits"), name, None, None, None, None] for name in SPECIES)]


def paper_figures(version: str) -> Table:
    """The baseline's harvests and Tables 5 and 6, as observed figures. The note says which of them the calibration saw."""
    rows: Table = [[_("measure"), _("species"), _("size_class"), _("policy"), _("value"), _("note")]]
    names: dict[str, str] = {name: name for name in (*SPECIES, _("all"))}
    for (name, limit), tonnes in harvests(version).items():
        rows.append([_("harvest"), names[name], limit, None, tonnes, _("fitted")])
    for policy, label in POLICIES.items():
        value = CATCH_PER_DAY[policy][list(VERSIONS).index(version)]
        rows.append([_("catch_per_standard_day"), None, None, label, value, _role(policy == "baseline")])
    for row in records("grant1981_table5_policies"):
        for policy in ("closure", "effort"):
            part = names[row["species"]], row["size_class"]
            rows.append(
                [_("harvest_change"), *part, POLICIES[policy], row[column(policy, version)], _("predicted")]
            )
    measures = {name: name for name in (_("revenue"), _("cost"), _("rent"))}
    for row in records("grant1981_table6_economics"):
        for policy, label in POLICIES.items():
            # Fewer vessels cut every cost in proportion, so the fitted baseline settles that cost too.
            fitted = row["measure"] == "cost" or policy == "baseline"
            value = 1e6 * row[column(policy, version)]
            rows.append([measures[row["measure"]], None, None, label, value, _role(fitted)])
    return rows


def _role(fitted: bool) -> str:
    return _("fitted") if fitted else _("predicted")
