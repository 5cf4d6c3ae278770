"""An index of abundance from catch rates (Thiaw et al. 2008):

    ln CPUE[y, m, z, f] = ln IA[y, z] + ln d[m] + ln P[f] + e

The index is the linear predictor averaged over the other factors' levels, each with the same weight, and
brought back to the unit of the CPUE. A delta model multiplies it by the chance of a catch, averaged likewise.
Levels with very few rows are left out of the average if they would double its variance.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from octocalc.messages import ModelError, _, listed, warn
from octocalc.methods.production.model.clusters import Clusters
from octocalc.methods.production.model.design import Codes, Factors, Mask, Term
from octocalc.methods.production.model.glm import Family, Glm, fit_glm
from octocalc.methods.production.model.means import crossed, marginal_means, mean_weights
from octocalc.numerics.equations import Array

_PARTS: dict[str, tuple[Family, ...]] = {
    "lognormal": ("lognormal",),
    "gamma": ("gamma",),
    "binomial": ("binomial",),
    "delta_lognormal": ("lognormal", "binomial"),
    "delta_gamma": ("gamma", "binomial"),
}
_RARE = 0.1  # of the rows of a term's average level


@dataclass(frozen=True)
class Standardisation:
    """Every row's levels and CPUE, and the model's parts: that of the positive rows comes first."""

    factors: Factors
    cpue: Array
    parts: tuple[Glm, ...]
    clusters: Clusters | None = None

    def rows_of(self, part: Glm) -> Mask:
        return (self.cpue > 0) | (part.family == "binomial")


@dataclass(frozen=True)
class Index:
    """A value for each row of `levels`. `cv` is the standard error of ln index; `nominal` is the raw mean."""

    levels: Codes
    index: Array
    lower: Array
    upper: Array
    cv: Array
    nominal: Array
    rows: Array
    positive: Array


def standardise(factors: Factors, terms: Sequence[Term], cpue: Array, family: str | None) -> Standardisation:
    """With no `family`: lognormal, or its delta form if there are zeros."""
    caught = cpue > 0
    wanted = _PARTS[family or ("lognormal" if caught.all() else "delta_lognormal")]
    if not caught.any():
        raise ModelError(_("Every CPUE is zero, so there is nothing to model."))
    if caught.all() and wanted == ("binomial",):
        raise ModelError(
            _("No CPUE is zero, so a binomial model has nothing to explain. Use lognormal or gamma.")
        )
    if caught.all() and "binomial" in wanted:
        warn(_("No CPUE is zero, so the delta model is its positive part alone."))
        wanted = wanted[:1]
    if not caught.all() and "binomial" not in wanted:
        warn(
            _(
                "{count} rows with a CPUE of zero were left out, which biases the index if their share changes. "
                "Use delta_{family} to keep them.",
                count=int((~caught).sum()),
                family=family,
            )
        )
    positive = cpue[caught]
    parts = tuple(
        _fit_presence(factors, terms, caught.astype(float))
        if name == "binomial"
        else fit_glm(name, factors.pick(caught), terms, np.log(positive) if name == "lognormal" else positive)
        for name in wanted
    )
    for part in parts:
        _report_gaps(part)
    return Standardisation(factors, cpue, parts)


def _fit_presence(factors: Factors, terms: Sequence[Term], present: Array) -> Glm:
    """A level whose n rows all agree has an infinite logit. Its share is taken as (x + 1/2) / (n + 1)."""
    y, names = present.copy(), []
    for term in sorted(terms, key=len, reverse=True):
        levels, group = factors.groups(term)
        count, total = np.bincount(group), np.bincount(group, y)
        alike = (total == 0) | (total == count)
        y = np.where(alike[group], ((total + 0.5) / (count + 1))[group], y)
        names += [f"{factors.term_name(term)} {factors.level_name(term, row)}" for row in levels[alike]]
    if names:
        warn(
            _(
                "These levels have no zeros, or only zeros: {levels}. "
                "Half a catch and half a zero were added to each, to keep its chance of a catch between 0 and 1.",
                levels=listed(names),
            )
        )
    try:
        return fit_glm("binomial", factors, terms, y)
    except ModelError:
        share = min(0.5, 2 * len(terms) / len(y))
        fit = fit_glm("binomial", factors, terms, y + share * (0.5 - y))
    warn(
        _(
            "The factors tell zeros from catches perfectly in part of the data, so the chances of a catch "
            "were drawn slightly toward one half. Drop a term, or merge levels that have few rows."
        )
    )
    return fit


def _report_gaps(model: Glm) -> None:
    factors, explained = model.factors, False
    for term in (term for term in model.design.terms if len(term) > 1):
        grid = crossed(factors, term)
        empty = grid[~factors.occur(term, grid)]
        if len(empty):
            explained = True
            warn(
                _(
                    "The {part} model has no rows for {term} = {levels}. Those effects are not estimated.",
                    part=part_name(model),
                    term=factors.term_name(term),
                    levels=listed([factors.level_name(term, row) for row in empty]),
                )
            )
    lost = [
        term for (term, _levels), kept in zip(model.design.columns(), model.kept, strict=True) if not kept
    ]
    for term in dict.fromkeys(term for term in lost if len(term) == 1 or not explained):
        warn(
            _(
                "Some effects of {term} cannot be told from those of the terms before it, and are not estimated.",
                term=factors.term_name(term),
            )
        )


def part_name(model: Glm) -> str:
    return {"lognormal": _("lognormal"), "gamma": _("gamma"), "binomial": _("binomial")}[model.family]


@dataclass(frozen=True)
class _Means:
    """ln index and its variance, and each part's weights on its coefficients in ln index."""

    log_index: Array
    variance: Array
    weights: list[Array]


def _means(fit: Standardisation, by: Sequence[int], levels: Codes, among: Mask) -> _Means:
    from scipy import special

    log_index, variance, weights = np.zeros(len(levels)), np.zeros(len(levels)), []
    for part in fit.parts:
        c = mean_weights(part, by, levels, fit.factors.pick(among & fit.rows_of(part)))
        link, error = marginal_means(part, by, levels, c)
        slope = special.expit(-link) if part.family == "binomial" else np.ones(len(link))
        log_index += special.log_expit(link) if part.family == "binomial" else link
        log_index += part.dispersion / 2 * (part.family == "lognormal")
        variance += (slope * error) ** 2
        weights.append(c * slope[:, None])
    return _Means(log_index, variance, weights)


def _without_rare_levels(fit: Standardisation, by: Sequence[int], levels: Codes, whole: _Means) -> _Means:
    """Only for factors that move every value of the index alike, so that its trend is kept."""
    factors, terms = fit.factors, fit.parts[0].design.terms
    tied = {k for term in terms if set(term) & set(by) for k in term}
    rare, names = np.zeros(len(fit.cpue), dtype=bool), []
    for term in (term for term in terms if tied.isdisjoint(term)):
        cells, group = factors.groups(term)
        counts = [np.bincount(group, fit.rows_of(part)) for part in fit.parts]
        few = np.any([(n > 0) & (n < _RARE * n[n > 0].mean()) for n in counts], axis=0)
        names += [f"{factors.term_name(term)} {factors.level_name(term, row)}" for row in cells[few]]
        rare |= few[group]
    if not rare.any() or not (fit.cpue[~rare] > 0).any():
        return whole
    common = _means(fit, by, levels, ~rare)
    both = np.isfinite(whole.variance / common.variance)
    if not both.any() or (ratio := np.median((whole.variance / common.variance)[both])) < 2:
        return whole
    warn(
        _(
            "Levels with very few rows were left out of the average that makes the index: {levels}. With them it would "
            "change by {change:+.0%} and its CV would be {times:.1f} times as large. To keep them, set keep_rare to yes.",
            levels=listed(names),
            change=np.expm1(np.median((whole.log_index - common.log_index)[both])),
            times=math.sqrt(ratio),
        )
    )
    return common


def _clustered(fit: Standardisation, by: Sequence[int], levels: Codes, means: _Means) -> tuple[Array, Array]:
    """The variance of ln index, no less than with independent rows, and its degrees of freedom; NaN from one cluster."""
    factors, clusters = fit.factors, fit.clusters
    assert clusters
    both = Factors(factors.names, factors.levels, np.vstack([levels, factors.codes])).groups(by)[1]
    effective = np.full(len(levels), float(clusters.count))
    found = clusters.effective(both[len(levels) :])
    effective[: len(found)] = np.where(np.isnan(found), clusters.count, found)
    effective = effective[both[: len(levels)]]
    df = np.where(effective > 1, np.maximum(effective - 1, 1), np.nan)
    squares = clusters.variance(
        [(p, fit.rows_of(p), c) for p, c in zip(fit.parts, means.weights, strict=True)]
    )
    return np.maximum(squares * (df + 1) / df * clusters.absorbed(factors), means.variance), df


def abundance_index(
    fit: Standardisation,
    by: Sequence[int],
    level: float = 0.95,
    clustered: bool | None = None,
    keep_rare: bool = False,
) -> Index:
    """The index at each combination of the factors `by`, sorted by the last of them. Others are left out.

    Where `clustered` is left open, the rows are taken as independent, with a warning if they are plainly not.
    """
    from scipy import special

    factors = fit.factors
    levels = crossed(factors, by[::-1])
    sizes = [len(factors.levels[k]) for k in by]
    own, place = (np.ravel_multi_index(tuple(c[:, k] for k in by), sizes) for c in (factors.codes, levels))
    rows, total, caught = (
        np.bincount(own, w, math.prod(sizes))[place] for w in (None, fit.cpue, fit.cpue > 0)
    )

    means = _means(fit, by, levels, np.ones(len(fit.cpue), dtype=bool))
    means = means if keep_rare else _without_rare_levels(fit, by, levels, means)
    binomial = fit.parts[0].family == "binomial"
    variance, df = means.variance, np.full(len(levels), 1e12 if binomial else fit.parts[0].residual_df)
    if fit.clusters and clustered:
        variance, df = _clustered(fit, by, levels, means)
    elif fit.clusters and clustered is None:
        _warn_of_clusters(fit.clusters, _clustered(fit, by, levels, means)[0] / variance)
    index, cv = np.exp(means.log_index), np.sqrt(variance)
    reach = special.stdtrit(df, (1 + level) / 2) * cv
    lower, upper = (
        special.expit(special.logit(index) + side / (1 - index)) if binomial else index * np.exp(side)
        for side in (-reach, reach)
    )
    if len(fit.parts) > 1:
        index[np.isnan(index) & (rows > 0) & (caught == 0)] = 0.0

    known = ~np.isnan(index)
    if not (index > 0).any():
        raise ModelError(
            _(
                "The year's effect cannot be told from the other terms, so there is no index. "
                "Drop an interaction that has empty cells, or a factor whose levels change with the year."
            )
        )

    def named(chosen: Mask) -> str:
        return listed([factors.level_name(by, row) for row in levels[chosen]])

    if names := named(~known):
        warn(_("There is no index for {levels}: the rows that it needs are missing.", levels=names))
    if names := named(known & (rows == 0)):
        warn(_("{levels}: no rows, so the index is the model's prediction alone.", levels=names))
    if names := named(index == 0):
        warn(_("{levels}: nothing was caught, so the index is 0, with no interval.", levels=names))
    if fit.clusters and (names := named((index > 0) & np.isnan(cv))):
        warn(
            _(
                "{levels}: every row has the same {name}, so there is no interval.",
                levels=names,
                name=fit.clusters.name,
            )
        )
    count = np.where(rows > 0, rows, np.nan)
    columns = (index, lower, upper, cv, total / count, rows.astype(float), caught / count)
    return Index(levels[known], *(column[known] for column in columns))


def _warn_of_clusters(clusters: Clusters, ratios: Array) -> None:
    known = ratios[np.isfinite(ratios)]
    if len(known) and (times := math.sqrt(np.median(known))) > 1.3:
        warn(
            _(
                "Rows with the same {name} resemble each other, so these intervals should be {times:.1f} times as "
                "wide. Set cluster to {name}.",
                name=clusters.name,
                times=times,
            )
        )
