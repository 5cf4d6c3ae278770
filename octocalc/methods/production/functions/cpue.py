"""CPUE standardisation by GLM."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from octocalc.messages import _, joined, note, warn
from octocalc.methods.production.data import shrimp
from octocalc.methods.production.inputs.logbook import Named, find_factors, has_rows, read_logbook
from octocalc.methods.production.model.cpue import Standardisation, abundance_index, part_name, standardise
from octocalc.methods.production.model.glm import Glm, deviance_table
from octocalc.numerics.equations import Array
from octocalc.registry import BadArgument, argument_group, worksheet_function
from octocalc.registry.cache import cached
from octocalc.registry.fits import LEVEL_HELP, check_level
from octocalc.tables.age_table import out_of_range
from octocalc.tables.grid import Grid, Table
from octocalc.tables.levels import level_of, same_level
from octocalc.tables.words import means, unknown

Family = Literal["lognormal", "gamma", "delta_lognormal", "delta_gamma", "binomial"]
_FIND, _NONE = _("find"), _("none")


@dataclass(frozen=True)
class Analysis:
    """`fit` is None for an empty logbook, and `clustered` where the user has not chosen."""

    fit: Standardisation | None
    clustered: bool | None = None

    @property
    def parts(self) -> tuple[Glm, ...]:
        return self.fit.parts if self.fit else ()


@argument_group(
    data=_("The logbook, with headers: year or date, the other factors, and cpue, or catch and effort."),
    terms=_(
        "Column names joined by +, with * for an interaction. By default year*area + month + power_class, "
        "as far as the table has them."
    ),
    family=_(
        "lognormal, gamma, delta_lognormal, delta_gamma or binomial. By default lognormal, or delta_lognormal "
        "if there are zeros."
    ),
    response=_("The column that holds the CPUE, if it has another name."),
    allow_empty=_("yes: a logbook with no rows gives the header alone, and no error."),
    catch=_("The column that holds the catch, if it has another name."),
    effort=_("The column that holds the effort, if it has another name."),
    species=_("The species to keep: a value of the species column, or the header of its own column."),
    species_column=_("The column that holds the species, if it has another name."),
    cluster=_(
        "The column whose rows resemble each other, for honest intervals: its header; find, for the vessel or else "
        "the trip; or none."
    ),
)
def read_analysis(
    data: Grid,
    terms: str = "",
    family: Family | None = None,
    response: str = "",
    allow_empty: bool = False,
    *,
    catch: str = "",
    effort: str = "",
    species: str = "",
    species_column: str = "",
    cluster: str = "",
) -> Analysis:
    if allow_empty and not has_rows(data):
        return Analysis(None)
    find, none = (means(cluster, word) for word in (_FIND, _NONE))
    named = Named(catch, effort, species, species_column, "" if find or none else cluster)
    fit = _standardise(data, terms, family, response, named)
    if find and not fit.clusters:
        note(_("No full column names the vessel or the trip, so the intervals take the rows as independent."))
    return Analysis(fit, not none if cluster else None)


def example() -> dict[str, Any]:
    return {"data": shrimp.logbook(range(1, 3))[:81]}


@cached
def _standardise(data: Grid, terms: str, family: str | None, response: str, named: Named) -> Standardisation:
    logbook = read_logbook(data, terms, response, named)
    return replace(
        standardise(logbook.factors, logbook.terms, logbook.cpue, family), clusters=logbook.clusters
    )


@worksheet_function(
    "OCTO_CPUE_INDEX",
    _("An index of abundance by year and area, with intervals, from a GLM of logbook catch rates."),
    example=example,
    by=_("The factors that the index is given by. By default year, and those that interact with it."),
    area=_("Keep this area alone."),
    level=LEVEL_HELP,
    keep_rare=_(
        "yes: levels with very few rows count in the average like any other, whatever that does to the CV."
    ),
    in_order="data terms family response by area level allow_empty",
)
def cpue_index(
    analysis: Analysis, by: str = "", area: str = "", level: float = 0.95, *, keep_rare: bool = False
) -> Table:
    check_level(level)
    header = [_("index"), _("lower"), _("upper"), _("cv"), _("nominal"), _("rows"), _("share_positive")]
    if not (fit := analysis.fit):
        return [[_("year"), *header, _("area")]]
    factors = fit.factors
    with_year = {k for term in fit.parts[0].design.terms if 0 in term for k in term}
    chosen = find_factors(by, factors) if by else sorted(with_year)
    found = abundance_index(fit, chosen, level, analysis.clustered, keep_rare)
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
    leaving_out="cluster",
)
def cpue_deviance(analysis: Analysis) -> Table:
    header = [_("term"), _("df"), _("deviance"), _("residual_df"), _("residual_deviance")]
    rows: Table = [[*header, _("percent_deviance"), _("statistic"), "p", _("part")]]
    for part in analysis.parts:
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
)
def cpue_coefficients(analysis: Analysis) -> Table:
    rows: Table = [[_("term"), _("level"), _("estimate"), _("se"), _("statistic"), "p", _("part")]]
    for part in analysis.parts:
        factors, (error, df) = part.factors, _errors(analysis, part)
        statistic = part.estimate / np.where(error > 0, error, np.nan)
        values = np.full((len(part.kept), 4), np.nan)
        values[part.kept] = np.column_stack([part.estimate, error, statistic, part.tail(statistic, df)])
        for (term, codes), numbers in zip(part.design.columns(), values, strict=True):
            level = ":".join(str(factors.levels[k][code]) for k, code in zip(term, codes, strict=True))
            rows.append([factors.term_name(term) or _("(intercept)"), level, *numbers, part_name(part)])
    return rows


def _errors(analysis: Analysis, part: Glm) -> tuple[Array, float | None]:
    """The coefficients' standard errors, and their degrees of freedom if they are clustered."""
    fit = analysis.fit
    if not (fit and fit.clusters and analysis.clustered):
        return np.sqrt(np.diag(part.covariance)), None
    squares = fit.clusters.variance([(part, fit.rows_of(part), np.eye(len(part.estimate)))])
    df = max(fit.clusters.count - 1, 1)
    return np.sqrt(np.maximum(squares * (df + 1) / df, np.diag(part.covariance))), df


@worksheet_function(
    "OCTO_CPUE_SUMMARY",
    _("The GLM in brief: its terms, rows, explained deviance, dispersion and AIC."),
    example=example,
    leaving_out="cluster",
)
def cpue_summary(analysis: Analysis) -> Table:
    header = [_("part"), _("rows"), _("coefficients"), _("percent_deviance"), _("dispersion"), _("aic")]
    rows: Table = [[*header, _("terms")]]
    for part in analysis.parts:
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
    in_order="data terms family response points allow_empty",
    leaving_out="cluster",
)
def cpue_residuals(analysis: Analysis, points: int = 1000) -> Table:
    from scipy.special import ndtri

    if points < 2:
        raise BadArgument("points", out_of_range(points, 2, np.inf))
    rows: Table = [[_("normal_quantile"), _("residual"), _("fitted_link"), _("year")]]
    for part in analysis.parts[:1]:
        residuals, n = part.residuals(), len(part.y)
        ranks = np.linspace(0, n - 1, min(points, n)).round().astype(int)
        chosen = np.argsort(residuals, kind="stable")[ranks]
        years = np.array(part.factors.levels[0])[part.factors.codes[chosen, 0]]
        rows += np.column_stack(
            [ndtri((ranks + 0.5) / n), residuals[chosen], part.link[chosen], years]
        ).tolist()
    return rows
