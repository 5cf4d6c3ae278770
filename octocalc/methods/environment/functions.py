"""Yearly indices of the environment, and how recruitment follows them."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from octocalc.messages import InputError, ModelError, _, warn
from octocalc.methods.datasets import load
from octocalc.methods.environment.inputs import (
    Variables,
    index_of,
    read_indices,
    read_recruits,
    read_variables,
    read_year_list,
)
from octocalc.methods.environment.model import Regression, holm, regress, season_mean
from octocalc.numerics.equations import Array
from octocalc.registry import BadArgument, worksheet_function
from octocalc.tables.grid import Grid, Table
from octocalc.tables.vectors import read_numbers
from octocalc.tables.words import unknown

Scale = Literal["natural", "log"]
NoFit = Literal["fail", "warn"]
MAX_LAG = 20
_HELP = {
    "series": _(
        "Monthly values: the headers year and month, then a column for each variable. Blanks are missing."
    ),
    "months": _("A season such as Feb-Apr. One that crosses the new year belongs to the year it ends in."),
    "above": _("Average only the values above this threshold."),
    "indices": _("Several indices at once: a row each, under the headers variable, months, above and name."),
    "recruits": _("A table of year and recruits, such as OCTO_STOCK gives."),
    "environment": _("A column year, then a column for each index, such as OCTO_ENVIRONMENT_MEANS gives."),
    "lags": _("Years by which the index comes before the recruits: one or several. Default: 0."),
    "lag": _("Years by which the index comes before the recruits."),
    "index": _("Header of the index to use. Default: the most closely correlated."),
    "without": _("Years of recruitment to leave out of a second fit, such as 1999, or 1996-1998; 2002."),
    "scale": _("natural, or log to regress the log of the recruits."),
    "no_fit": _("Where nothing can be fitted: fail, or warn and leave the result blank."),
}


def _example() -> dict[str, Any]:
    recruits = [row[:2] for row in load("thiaw2011_table3_stock")]
    return {"recruits": recruits, "environment": load("thiaw2011_table2_environment"), "without": 1999}


def _monthly_example() -> dict[str, Any]:
    rows = ([2020 + t // 12, t % 12 + 1, (t * 7) % 10] for t in range(24))
    return {"series": [["year", "month", "index"], *rows], "months": "Feb-Apr"}


@worksheet_function(
    "OCTO_ENVIRONMENT_MEANS",
    _("Yearly, seasonal or above-threshold means of monthly series, a row a year."),
    example=_monthly_example,
    **_HELP,
)
def environment_means(
    series: Grid, months: str = "", above: float | None = None, indices: Grid | None = None
) -> Table:
    variables = read_variables(series)
    if indices and (months or above is not None):
        raise InputError(_("Give months and above either in the table of indices or as arguments, not both."))
    threshold = -np.inf if above is None else above
    wanted = (
        read_indices(indices, variables)
        if indices
        else [index_of(v, months or None, threshold) for v in variables.values]
    )
    columns, steps = [], variables.periods.steps_per_year
    for index in wanted:
        years, table = variables.by_year(index.variable)
        if steps < 12 and (
            len(index.months) < 12 or index.months[0] > 1 or steps == 1 and index.above > -np.inf
        ):
            series.refuse(_("'{name}' needs monthly values. Give a month on each row.", name=index.name))
        season = index.months if steps == 12 else range(1, steps + 1)
        columns.append(season_mean(table, season, index.above))
        if steps > 1 and (blank := years[np.isnan(columns[-1])]).size:
            warn(
                _(
                    "'{name}' is blank in {years}: a month is missing, or none is above the threshold.",
                    name=index.name,
                    years=", ".join(map(str, blank)),
                )
            )
    return [[_("year"), *(index.name for index in wanted)], *np.array([years, *columns]).T.tolist()]


@dataclass(frozen=True)
class _Pairs:
    """One index at one lag against the recruits. A fit that could not be made is None."""

    name: str
    lag: int
    years: Array
    index: Array
    recruits: Array
    fit: Regression | None
    fit_without: Regression | None


def _fits(
    recruits: Grid,
    variables: Variables,
    tried: list[tuple[str, float]],
    without: str,
    scale: Scale,
    no_fit: NoFit,
) -> list[_Pairs]:
    by_year, left_out = read_recruits(recruits)[1], read_year_list(without)
    if left_out is None:
        problem = _("'{text}' is not a list of years. Write 1999, or 1996-1998; 2002.", text=without)
        raise BadArgument("without", problem)
    if any(lag != int(lag) or not 0 <= lag <= MAX_LAG for _name, lag in tried):
        raise BadArgument("lag", _("a lag is a whole number of years, from 0 to 20."))
    if absent := sorted(left_out - set(by_year)):
        warn(_("There are no recruits in {years} to leave out.", years=", ".join(map(str, absent))))
    years, values = np.array(list(by_year)), np.array(list(by_year.values()))
    kept, problems = ~np.isin(years, list(left_out)), []

    def fit(name: str, index: Array) -> Regression | None:
        try:
            return regress(index, values, scale == "log")
        except ModelError as error:
            problems.append(_("{cell}: {problem}", cell=name, problem=error.text))
            return None

    found = []
    for name, lag in tried:
        known = dict(zip(variables.periods.index, variables.values[name], strict=True))
        index = np.array([known.get(int(year - lag), np.nan) for year in years])
        whole, part = fit(name, index), fit(name, np.where(kept, index, np.nan)) if left_out else None
        found.append(_Pairs(name, int(lag), years, index, values, whole, part))
    if no_fit == "fail" and not any(pairs.fit or pairs.fit_without for pairs in found):
        raise ModelError(problems[0])
    for problem in problems[:1]:
        warn(problem)
    return found


@worksheet_function(
    "OCTO_RECRUIT_CORRELATION",
    _("Recruitment against each environmental index and lag: r, r², p and n, with and without chosen years."),
    example=_example,
    **_HELP,
)
def recruit_correlation(
    recruits: Grid,
    environment: Grid,
    lags: Grid | None = None,
    without: str = "",
    scale: Scale = "natural",
    no_fit: NoFit = "fail",
) -> Table:
    variables = read_variables(environment).yearly()
    tried = [
        (name, lag) for name in variables.values for lag in dict.fromkeys(read_numbers(lags) if lags else [0])
    ]
    found = _fits(recruits, variables, tried, without, scale, no_fit)
    adjusted = holm(np.array([pairs.fit.p if pairs.fit else np.nan for pairs in found]))

    def figures(fit: Regression | None) -> list[Any]:
        return [fit.r, fit.r**2, fit.p, fit.n] if fit else [None] * 4

    header = [_("index"), _("lag"), _("r"), _("r2"), _("p"), _("n"), _("p_holm"), _("intercept"), _("slope")]
    rows: Table = [[*header, _("r_without"), _("r2_without"), _("p_without"), _("n_without")]]
    for pairs, p in zip(found, adjusted, strict=True):
        line = [pairs.fit.intercept, pairs.fit.slope] if pairs.fit else [None] * 2
        rows.append([pairs.name, pairs.lag, *figures(pairs.fit), p, *line, *figures(pairs.fit_without)])
    return rows


@worksheet_function(
    "OCTO_RECRUIT_REGRESSION",
    _(
        "Recruits against one index: the fitted line, its 95% prediction limits, and the line without chosen years."
    ),
    example=_example,
    **_HELP,
)
def recruit_regression(
    recruits: Grid,
    environment: Grid,
    index: str = "",
    lag: int = 0,
    without: str = "",
    scale: Scale = "natural",
    no_fit: NoFit = "fail",
) -> Table:
    variables = read_variables(environment).yearly()
    name = variables.find(index)
    if index and name is None:
        raise BadArgument("index", unknown(index, list(variables.values)))
    found = _fits(
        recruits,
        variables,
        [(n, lag) for n in ([name] if name else variables.values)],
        without,
        scale,
        no_fit,
    )
    pairs = max(found, key=lambda pairs: (-pairs.fit.p if pairs.fit else -2, pairs.fit_without is not None))
    x, blank = pairs.index, np.full(len(pairs.years), np.nan)
    line, (low, high) = (
        (pairs.fit.predict(x), pairs.fit.interval(x)) if pairs.fit else (blank, (blank, blank))
    )
    other = pairs.fit_without.predict(x) if pairs.fit_without else blank
    body = np.array([pairs.years, x, pairs.recruits, line, low, high, other]).T
    header = [
        _("year"),
        pairs.name,
        _("recruits"),
        _("fitted"),
        _("low_95"),
        _("high_95"),
        _("fitted_without"),
    ]
    return [header, *(body[np.argsort(x, kind="stable")[: (~np.isnan(x)).sum()]].tolist() or [[None]])]
