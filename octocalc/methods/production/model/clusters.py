"""Errors that allow for rows which resemble each other, such as one vessel's trips.

    Var(c b) = G / (G - 1) x the sum over clusters of (c B s)^2

B is a part's unscaled covariance and s a cluster's sum of scores; the parts of a delta model are added inside the
square. G is the effective number of clusters behind the value, 1 / sum(share of its rows)^2, and gives Student's t
its G - 1 degrees of freedom. Where each cluster has a coefficient, that takes up one of its Y years: Y / (Y - 1) more.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from octocalc.methods.production.model.design import Codes, Factors, Mask
from octocalc.methods.production.model.glm import Glm
from octocalc.numerics.equations import Array


@dataclass(frozen=True)
class Clusters:
    """Each row's cluster, counted from 0."""

    name: str
    codes: Codes

    @property
    def count(self) -> int:
        return int(self.codes.max()) + 1

    def _table(self, group: Codes) -> Any:
        """The number of rows in each group and cluster."""
        from scipy import sparse

        return sparse.csr_array((np.ones(len(group)), (group, self.codes)))

    def effective(self, group: Codes) -> Array:
        """G, for each group of rows."""
        table = self._table(group)
        return table.sum(axis=1) ** 2 / table.power(2).sum(axis=1)

    def absorbed(self, factors: Factors) -> float:
        for column, levels in zip(factors.codes.T, factors.levels, strict=True):
            if len(levels) >= self.count and self._table(column).nnz == np.count_nonzero(np.bincount(column)):
                years = self._table(factors.codes[:, 0]).nnz / self.count
                return years / (years - 1) if years > 1 else 1.0
        return 1.0

    def variance(self, parts: Sequence[tuple[Glm, Mask, Array]]) -> Array:
        """The sum of squares, from each part, the rows that it fitted, and a row of c for each value."""
        from scipy import sparse

        sums = []
        for part, rows, _c in parts:
            cells, cell = part.factors.groups(range(len(part.factors.names)))
            by_cell = sparse.csr_array((part.scores, (self.codes[rows], cell)), (self.count, len(cells)))
            sums.append(by_cell @ part.design.matrix(cells)[:, part.kept])
        scores = sparse.hstack(sums)
        reach = np.hstack([c @ part.unscaled_covariance for part, _rows, c in parts])
        return ((reach @ (scores.T @ scores).toarray()) * reach).sum(axis=1)
