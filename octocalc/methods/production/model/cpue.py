"""An index of abundance from catch rates (Thiaw et al. 2008):

    ln CPUE[y, m, z, f] = ln IA[y, z] + ln d[m] + ln P[f] + e

The index is the linear predictor averaged over the other factors' levels, each with the same weight, and
brought back to the unit of the CPUE. A delta model multiplies it by the chance of a catch, averaged likewise.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from octocalc.messages import ModelError, _, warn
from octocalc.methods.production.model.design import Codes, Factors, Mask, Term
from octocalc.methods.production.model.glm import Family, Glm, fit_glm
from octocalc.numerics.equations import Array

_PARTS: dict[str, tuple[Family, ...]] = {
    "lognormal": ("lognormal",),
    "gamma": ("gamma",),
    "binomial": ("binomial",),
    "delta_lognormal": ("lognormal", "binomial"),
    "delta_gamma": ("gamma", "binomial"),
}
_LARGEST_GRID = 200_000


@dataclass(frozen=True)
class Standardisation:
    """Every row's levels and CPUE, and the model's parts: that of the positive rows comes first."""

    factors: Factors
    cpue: Array
    parts: tuple[Glm, ...]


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
                levels=_listed(names),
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
        grid = _crossed(model, term)
        empty = grid[~factors.occur(term, grid)]
        if len(empty):
            explained = True
            warn(
                _(
                    "The {part} model has no rows for {term} = {levels}. Those effects are not estimated.",
                    part=part_name(model),
                    term=factors.term_name(term),
                    levels=_listed([factors.level_name(term, row) for row in empty]),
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


def abundance_index(fit: Standardisation, by: Sequence[int], level: float = 0.95) -> Index:
    """The index at each combination of the factors `by`, sorted by the last of them. Others are left out."""
    from scipy import special

    factors = fit.factors
    levels = _grid(len(factors.names), {k: np.unique(factors.codes[:, k]) for k in reversed(by)})
    sizes = [len(factors.levels[k]) for k in by]
    own, place = (np.ravel_multi_index(tuple(c[:, k] for k in by), sizes) for c in (factors.codes, levels))
    rows, total, caught = (
        np.bincount(own, w, math.prod(sizes))[place] for w in (None, fit.cpue, fit.cpue > 0)
    )

    log_index, variance = np.zeros(len(levels)), np.zeros(len(levels))
    for part in fit.parts:
        link, error = marginal_means(part, by, levels)
        if part.family == "binomial":
            log_index += special.log_expit(link)
            variance += (special.expit(-link) * error) ** 2
        else:
            log_index += link + (part.dispersion / 2 if part.family == "lognormal" else 0)
            variance += error**2
    index, cv = np.exp(log_index), np.sqrt(variance)
    t = special.stdtrit(fit.parts[0].residual_df, (1 + level) / 2)
    lower, upper = index * np.exp(-t * cv), index * np.exp(t * cv)
    if fit.parts[0].family == "binomial":
        lower, upper = (
            special.expit(link + side * special.ndtri((1 + level) / 2) * error) for side in (-1, 1)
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
        return _listed([factors.level_name(by, row) for row in levels[chosen]])

    if names := named(~known):
        warn(_("There is no index for {levels}: the rows that it needs are missing.", levels=names))
    if names := named(known & (rows == 0)):
        warn(_("{levels}: no rows, so the index is the model's prediction alone.", levels=names))
    if names := named(index == 0):
        warn(_("{levels}: nothing was caught, so the index is 0, with no interval.", levels=names))
    count = np.where(rows > 0, rows, np.nan)
    columns = (index, lower, upper, cv, total / count, rows.astype(float), caught / count)
    return Index(levels[known], *(column[known] for column in columns))


def marginal_means(model: Glm, by: Sequence[int], levels: Codes) -> tuple[Array, Array]:
    """The mean linear predictor at each row of `levels`, and its standard error; NaN if it cannot be estimated."""
    others = [k for k in range(len(model.factors.names)) if k not in by]
    linked = [{k} for k in others]
    for term in model.design.terms:
        if touched := [group for group in linked if group & set(term)]:
            linked = [group for group in linked if group not in touched] + [set().union(*touched)]
    balanced = [(sorted(group), _crossed(model, sorted(group))) for group in linked]
    # Nested factors, such as vessels within power classes, can only be averaged over the pairs that exist.
    for reference in (balanced, [(others, model.factors.groups(others)[0])]):
        weights = _mean_rows(model, by, levels, reference)
        kept = weights[:, model.kept]
        estimable = (np.abs(kept @ model.aliases - weights[:, ~model.kept]) < 1e-7).all(axis=1)
        estimable &= ~np.isnan(weights[:, 0])
        if estimable.any():
            break
    kept[~estimable] = np.nan
    return kept @ model.estimate, np.sqrt(((kept @ model.covariance) * kept).sum(axis=1))


def _mean_rows(
    model: Glm, by: Sequence[int], levels: Codes, reference: list[tuple[list[int], Codes]]
) -> Array:
    """The design's row at each of `levels`, averaged over each group of other factors and its grid of levels."""
    design = model.design
    weights = np.zeros((len(levels), design.width + 1))
    slots = [(), *design.terms]
    alone = [i for i, term in enumerate(slots) if set(term) <= set(by)]
    seen = np.all([np.isin(levels[:, k], design.present[k]) for k in by], axis=0)
    weights[~seen] = np.nan
    weights[np.flatnonzero(seen)[:, None], design.ones(levels[seen])[:, alone]] = 1
    for group, grid in reference:
        own = [i for i, term in enumerate(slots) if set(term) & set(group)]
        beside = sorted({k for i in own for k in slots[i]} & set(by))
        # A pair that never occurs, such as an area in a closed month, is left out of every year's mean alike.
        steady = [slots[i] for i in own if len(slots[i]) > 1 and 0 not in slots[i]]
        occurring = [(term, model.factors.groups(term)[0]) for term in steady]
        for shared in np.unique(levels[seen][:, beside], axis=0):
            rows = grid.copy()
            rows[:, beside] = shared
            for term, found in occurring:
                rows = rows[Factors(model.factors.names, model.factors.levels, found).occur(term, rows)]
            counts = np.bincount(design.ones(rows)[:, own].ravel(), minlength=design.width + 1)
            weights[seen & (levels[:, beside] == shared).all(axis=1)] += (
                counts / len(rows) if len(rows) else np.nan
            )
    return weights[:, :-1]


def _crossed(model: Glm, among: Sequence[int]) -> Codes:
    return _grid(len(model.factors.names), {k: model.design.present[k] for k in among})


def _grid(width: int, levels: dict[int, Codes]) -> Codes:
    """Every combination of some factors' levels, as rows of codes."""
    if math.prod(map(len, levels.values())) > _LARGEST_GRID:
        raise ModelError(
            _("There are too many combinations of levels. Group a factor's levels into classes.")
        )
    combinations = list(itertools.product(*levels.values()))
    grid = np.zeros((len(combinations), width), dtype=int)
    grid[:, list(levels)] = combinations
    return grid


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names[:8]) + (f", … ({len(names)})" if len(names) > 8 else "")
