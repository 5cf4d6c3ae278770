"""Growth data, and growth curves as name and value rows."""

import re
from dataclasses import replace
from typing import Literal, cast

import numpy as np

from octocalc.messages import InputError, _
from octocalc.methods.landings.inputs.grades import grams
from octocalc.methods.landings.model.gnomonic import DAYS_A_MONTH
from octocalc.methods.landings.model.growth import PARAMETERS, Curve, Model, Observations
from octocalc.numerics.equations import Array
from octocalc.tables.grid import Grid, show
from octocalc.tables.records import Records, read_records
from octocalc.tables.time.periods import read_dates
from octocalc.tables.words import key, spellings

TimeUnit = Literal["days", "months", "years"]
MODELS = (_("exponential"), _("von_bertalanffy"))
TIME_UNITS = (_("days"), _("months"), _("years"))
DAYS = {"days": 1.0, "months": DAYS_A_MONTH, "years": 12 * DAYS_A_MONTH}
NAMES = {"a": _("a"), "b": _("b"), "w_inf": _("w_inf"), "k": _("k"), "t0": _("t0")}
TAGGING = (_("release_weight"), _("recapture_weight"), _("days"))  # marked, so that French headers are read
_UNITS = {
    "days": ("days", "day", "d", "jours", "jour", "j", "dias"),
    "months": ("months", "month", "mois", "meses"),
    "years": ("years", "year", "ans", "an", "annees", "anos"),
}
_LENGTHS = {word: DAYS[unit] for unit, words in _UNITS.items() for word in words} | {
    "weeks": 7.0,
    "semaines": 7.0,
}
_TITLED = re.compile(r"(?:^|_)(?:ages?|times?|durees?|temps)_(?:in_|en_)?(" + "|".join(_LENGTHS) + ")(?:_|$)")
_ALIASES = {
    "age": [f"age_{word}" for words in _UNITS.values() for word in words],
    "release_weight": ("weight_release", "weight_at_release", "initial_weight", "poids_initial", "w1"),
    "recapture_weight": ("weight_recapture", "weight_at_recapture", "final_weight", "poids_final", "w2"),
    "time": ("days_at_liberty", "time_at_liberty", "duree", *(words[0] for words in _UNITS.values())),
    "release_date": ("date_release", "date_marquage"),
    "recapture_date": ("date_recapture",),
}


def read_growth_data(grid: Grid, unit: TimeUnit) -> Observations:
    """Weights at age, or tagging records. Times are in `unit`, unless their header names another."""
    records = read_records(grid, optional=["weight", *_ALIASES], aliases=_ALIASES)

    def has(*names: str) -> bool:
        return all(map(records.has_values, names))

    if has("release_weight", "recapture_weight", "age", "weight"):
        grid.refuse(_("it holds both tagging data and weights at age. Select one kind at a time."))
    if has("release_weight", "recapture_weight") and (has("time") or has("release_date", "recapture_date")):
        time = _times(records, "time", unit) if has("time") else _at_liberty(records) / DAYS[unit]
        if not time.any():
            grid.refuse(_("every time at liberty is zero, so there is no growth to fit."))
        return Observations(time, _weights(records, "recapture_weight"), _weights(records, "release_weight"))
    if not has("age", "weight"):
        grid.refuse(
            _("give the columns age and weight; or, for tagging, release_weight, recapture_weight and days.")
        )
    return Observations(_times(records, "age", unit), _weights(records, "weight"))


def _times(records: Records, name: str, unit: TimeUnit) -> Array:
    """In `unit`, from the one in the header, in a row of units under it, or in a title such as 'Age in days'."""
    rows, h, c = records.grid.rows, records.header_row, records.columns[name]
    texts = [key(show(rows[r][c])) for r in (h, h + 1) if r not in records.rows]
    titles = (_TITLED.search(key(show(rows[r][at]))) for r, at in records.notes)
    words = "_".join([*texts, *(found[1] for found in titles if found)]).split("_")
    days = next((_LENGTHS[word] for word in words if word in _LENGTHS), DAYS[unit])
    return records.numbers(name, low=0) * (days / DAYS[unit])


def _at_liberty(records: Records) -> Array:
    dates = (
        read_dates(records.grid, records.rows, records.columns[n]) for n in ("release_date", "recapture_date")
    )
    days = np.array([(end - start).days for start, end in zip(*dates, strict=True)], dtype=float)
    for i in np.flatnonzero(days < 0)[:1]:
        records.fail(i, "recapture_date", _("the recapture is before the release. Correct it."))
    return days


def _weights(records: Records, name: str) -> Array:
    weights = grams(records, name)
    for i in np.flatnonzero(weights == 0)[:1]:
        records.fail(
            i, name, _("a weight of 0 has no log, so it cannot be fitted. Correct it, or leave the row out.")
        )
    return weights


def given_curve(model: Model, values: dict[str, float | None], exponent: float) -> Curve:
    """A curve with those of its parameters that have a value."""
    given = {name: value for name, value in values.items() if value is not None}
    for name, value in {**given, "exponent": exponent}.items():
        if name not in (*PARAMETERS[model], "exponent"):
            raise InputError(
                _(
                    "{name} is not a parameter of the {model} model. Clear it, or change the model.",
                    name=name,
                    model=named(model),
                )
            )
        if name not in ("b", "t0") and value <= 0:
            raise InputError(_("The growth parameter {name} must be above 0.", name=name))
    return Curve(model, given, exponent)


def named(word: str) -> str:
    """A model or a time unit, as a text that is translated."""
    return next(text for text in (*MODELS, *TIME_UNITS) if text == word)


def read_curve(grid: Grid) -> tuple[Curve, TimeUnit]:
    """The rows that OCTO_GROWTH gives, or the same typed in."""
    names = ["model", "time_unit", "exponent", *NAMES]
    found = {
        name: (r, c + 1)
        for r, c in reversed(grid.filled())
        for name in names
        if c + 1 < grid.width
        and key(show(grid.rows[r][c])) in spellings(name)
        and grid.rows[r][c + 1] is not None
    }

    def option(name: str, choices: tuple[str, ...], default: str) -> str:
        if name not in found:
            return default
        r, c = found[name]
        return Records(grid, 0, [r], {name: c}).options(name, choices)[0]

    model = cast(
        Model, str(option("model", MODELS, "von_bertalanffy" if "w_inf" in found else "exponential"))
    )
    if absent := [name for name in ("time_unit", *PARAMETERS[model]) if name not in found]:
        if absent == [PARAMETERS[model][-1]]:
            grid.refuse(
                _(
                    "the curve has no {name}, so no age. Tagging gives none: give anchor_age and anchor_weight.",
                    name=absent[0],
                )
            )
        grid.refuse(
            _("the curve lacks {names}. Select the whole result of OCTO_GROWTH.", names=", ".join(absent))
        )
    curve = given_curve(model, {name: grid.number(*found[name]) for name in PARAMETERS[model]}, 3.0)
    if "exponent" in found:
        curve = replace(given_curve(model, {}, grid.number(*found["exponent"])), parameters=curve.parameters)
    return curve, cast(TimeUnit, str(option("time_unit", TIME_UNITS, "")))
