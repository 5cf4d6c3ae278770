"""CPUE standardisation by GLM."""

from typing import Any, Literal

import numpy as np

from octocalc.messages import _, joined, warn
from octocalc.methods.production.data import shrimp
from octocalc.methods.production.inputs.logbook import find_factors, has_rows, read_logbook
from octocalc.methods.production.model.cpue import Standardisation, abundance_index, part_name, standardise
from octocalc.methods.production.model.glm import Glm, deviance_table
from octocalc.registry import BadArgument, worksheet_function
from octocalc.registry.cache import cached
from octocalc.registry.fits import LEVEL_HELP, check_level
from octocalc.tables.age_table import out_of_range
from octocalc.tables.grid import Grid, Table
from octocalc.tables.levels import level_of, same_level
from octocalc.tables.words import unknown

Family = Literal["lognormal", "gamma", "delta_lognormal", "delta_gamma", "binomial"]
HELP = {
    "data": _("The logbook, with headers: year or date, the other factors, and cpue, or catch and effort."),
    "terms": _(
        "Column names joined by +, with * for an interaction. By default year*area + month + power_class, "
        "as far as the table has them."
    ),
    "family": _(
        "lognormal, gamma, delta_lognormal, delta_gamma or binomial. By default lognormal, or delta_lognormal "
        "if there are zeros."
    ),
    "response": _("The column that holds the CPUE, if it has another name."),
    "allow_empty": _("yes: a logbook with no rows gives the header alone, and no error."),
}


def example() -> dict[str, Any]:
    return {"data": shrimp.logbook(range(1, 3))[:81]}


@cached
def _standardise(data: Grid, terms: str, family: str | None, response: str) -> Standardisation:
    logbook = read_logbook(data, terms, response)
    return standardise(logbook.factors, logbook.terms, logbook.cpue, family)


def _parts(data: Grid, terms: str, family: str | None, response: str, allow_empty: bool) -> tuple[Glm, ...]:
    return () if allow_empty and not has_rows(data) else _standardise(data, terms, family, response).parts


@worksheet_function(
    "OCTO_CPUE_INDEX",
    _("An index of abundance by year and area, with intervals, from a GLM of logbook catch rates."),
    example=example,
    by=_("The factors that the index is given by. By default year, and those that interact with it."),
    area=_("Keep this area alone."),
    level=LEVEL_HELP,
    **HELP,
)
def cpue_index(
    data: Grid,
    terms: str = "",
    family: Family | None = None,
    response: str = "",
    by: str = "",
    area: str = "",
    level: float = 0.95,
    allow_empty: bool = False,
) -> Table:
    check_level(level)
    header = [_("index"), _("lower"), _("upper"), _("cv"), _("nominal"), _("rows"), _("share_positive")]
    if allow_empty and not has_rows(data):
        return [[_("year"), *header, _("area")]]
    fit = _standardise(data, terms, family, response)
    factors = fit.factors
    with_year = {k for term in fit.parts[0].design.terms if 0 in term for k in term}
    chosen = find_factors(by, factors) if by else sorted(with_year)
    found = abundance_index(fit, chosen, level)
    values = [found.index, found.lower, found.upper, found.cv, found.nominal, found.rows, found.positive]
    labels = [[factors.levels[k][code] for code in found.levels[:, k]] for k in chosen]
    # The other labels come last, so that a chart finds the index in the same column under any model.
    rows = list(map(list, zip(labels[0], *values, *labels[1:], strict=True)))
    names = [factors.names[k] for k in chosen]
    if area and "area" in factors.names and "area" not in names:
        warn(_("The index is the same for every area. For one by area, put year*area in the terms."))
    if area and "area" in names:
        areas, wanted = labels[names.index("area")], same_level(level_of(area))
        rows = [row for row, own in zip(rows, areas, strict=True) if same_level(own) == wanted]
        if not rows:
            known = list(dict.fromkeys(map(str, areas)))
            raise BadArgument("area", unknown(area, known))
    return [[names[0], *header, *names[1:]], *rows]


@worksheet_function(
    "OCTO_CPUE_DEVIANCE",
    _("The GLM's sequential deviance table: what each term explains after those above it."),
    example=example,
    **HELP,
)
def cpue_deviance(
    data: Grid, terms: str = "", family: Family | None = None, response: str = "", allow_empty: bool = False
) -> Table:
    header = [_("term"), _("df"), _("deviance"), _("residual_df"), _("residual_deviance")]
    rows: Table = [[*header, _("percent_deviance"), _("statistic"), "p", _("part")]]
    for part in _parts(data, terms, family, response, allow_empty):
        null, name = part.null_deviance, part_name(part)
        rows.append([_("(null)"), None, None, len(part.y) - 1, null, None, None, None, name])
        for s in deviance_table(part):
            share = 100 * s.deviance / null if null else None
            cells = [s.df, s.deviance, s.residual_df, s.residual_deviance, share, s.statistic, s.p]
            rows.append([part.factors.term_name(s.term), *cells, name])
    return rows


@worksheet_function(
    "OCTO_CPUE_COEFFICIENTS",
    _("The GLM's coefficients, on the log or logit scale, against each factor's first level."),
    example=example,
    **HELP,
)
def cpue_coefficients(
    data: Grid, terms: str = "", family: Family | None = None, response: str = "", allow_empty: bool = False
) -> Table:
    rows: Table = [[_("term"), _("level"), _("estimate"), _("se"), _("statistic"), "p", _("part")]]
    for part in _parts(data, terms, family, response, allow_empty):
        factors, error = part.factors, np.sqrt(np.diag(part.covariance))
        statistic = part.estimate / np.where(error > 0, error, np.nan)
        values = np.full((len(part.kept), 4), np.nan)
        values[part.kept] = np.column_stack([part.estimate, error, statistic, part.tail(statistic)])
        for (term, codes), numbers in zip(part.design.columns(), values, strict=True):
            level = ":".join(str(factors.levels[k][code]) for k, code in zip(term, codes, strict=True))
            rows.append([factors.term_name(term) or _("(intercept)"), level, *numbers, part_name(part)])
    return rows


@worksheet_function(
    "OCTO_CPUE_SUMMARY",
    _("The GLM in brief: its terms, rows, explained deviance, dispersion and AIC."),
    example=example,
    **HELP,
)
def cpue_summary(
    data: Grid, terms: str = "", family: Family | None = None, response: str = "", allow_empty: bool = False
) -> Table:
    header = [_("part"), _("rows"), _("coefficients"), _("percent_deviance"), _("dispersion"), _("aic")]
    rows: Table = [[*header, _("terms")]]
    for part in _parts(data, terms, family, response, allow_empty):
        null, aic = part.null_deviance, part.aic if part.deviance > 0 else None
        share = 100 * (1 - part.deviance / null) if null else None
        written = joined(map(part.factors.term_name, part.design.terms), " + ")
        rows.append([part_name(part), len(part.y), len(part.estimate), share, part.dispersion, aic, written])
    return rows


@worksheet_function(
    "OCTO_CPUE_RESIDUALS",
    _("The GLM's residuals, to plot against normal quantiles, fitted values and years."),
    example=lambda: {**example(), "points": 20},
    points=_(
        "The most rows to give, spread evenly from the least residual to the greatest: 1000 by default."
    ),
    **HELP,
)
def cpue_residuals(
    data: Grid,
    terms: str = "",
    family: Family | None = None,
    response: str = "",
    points: int = 1000,
    allow_empty: bool = False,
) -> Table:
    from scipy.special import ndtri

    if points < 2:
        raise BadArgument("points", out_of_range(points, 2, np.inf))
    rows: Table = [[_("normal_quantile"), _("residual"), _("fitted_link"), _("year")]]
    for part in _parts(data, terms, family, response, allow_empty)[:1]:
        residuals, n = part.residuals(), len(part.y)
        ranks = np.linspace(0, n - 1, min(points, n)).round().astype(int)
        chosen = np.argsort(residuals, kind="stable")[ranks]
        years = np.array(part.factors.levels[0])[part.factors.codes[chosen, 0]]
        rows += np.column_stack(
            [ndtri((ranks + 0.5) / n), residuals[chosen], part.link[chosen], years]
        ).tolist()
    return rows
