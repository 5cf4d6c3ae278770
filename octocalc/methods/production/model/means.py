"""A GLM's linear predictor, averaged over the levels of some of its factors, each with the same weight."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

import numpy as np

from octocalc.messages import ModelError, _
from octocalc.methods.production.model.design import Codes, Factors
from octocalc.methods.production.model.glm import Glm
from octocalc.numerics.equations import Array

_LARGEST_GRID = 200_000


def marginal_means(
    model: Glm, by: Sequence[int], levels: Codes, weights: Array | None = None
) -> tuple[Array, Array]:
    """The mean linear predictor at each row of `levels`, and its standard error; NaN if it cannot be estimated."""
    c = mean_weights(model, by, levels, model.factors) if weights is None else weights
    return c @ model.estimate, np.sqrt(((c @ model.covariance) * c).sum(axis=1))


def mean_weights(model: Glm, by: Sequence[int], levels: Codes, among: Factors) -> Array:
    """Each coefficient's weight in those means, which are over the levels that occur `among` some rows."""
    others = [k for k in range(len(model.factors.names)) if k not in by]
    linked = [{k} for k in others]
    for term in model.design.terms:
        if touched := [group for group in linked if group & set(term)]:
            linked = [group for group in linked if group not in touched] + [set().union(*touched)]
    balanced = [(sorted(group), crossed(among, sorted(group))) for group in linked]
    # Nested factors, such as vessels within power classes, can only be averaged over the pairs that exist.
    for reference in (balanced, [(others, among.groups(others)[0])]):
        weights = _mean_rows(model, by, levels, among, reference)
        kept = weights[:, model.kept]
        estimable = (np.abs(kept @ model.aliases - weights[:, ~model.kept]) < 1e-7).all(axis=1)
        estimable &= ~np.isnan(weights[:, 0])
        if estimable.any():
            break
    kept[~estimable] = np.nan
    return kept


def _mean_rows(
    model: Glm, by: Sequence[int], levels: Codes, among: Factors, reference: list[tuple[list[int], Codes]]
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
        occurring = [(term, among.groups(term)[0]) for term in steady]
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


def crossed(factors: Factors, chosen: Sequence[int]) -> Codes:
    """Every combination of the levels that some factors have, as rows of codes. The last factor runs fastest."""
    present = factors.present
    levels = [present[k] for k in chosen]
    if math.prod(map(len, levels)) > _LARGEST_GRID:
        raise ModelError(
            _("There are too many combinations of levels. Group a factor's levels into classes.")
        )
    combinations = list(itertools.product(*levels))
    grid = np.zeros((len(combinations), len(factors.names)), dtype=int)
    grid[:, list(chosen)] = combinations
    return grid
