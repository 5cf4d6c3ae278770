"""Errors that allow for rows which resemble each other, such as one vessel's trips.

    Var(c b) = G / (G - 1) x the sum over clusters of (c B s)^2

B is a part's unscaled covariance and s a cluster's sum of scores; the parts of a delta model are added inside the
square. G is the effective number of clusters behind the value, 1 / sum(share of its rows)^2, and gives Student's t
its G - 1 degrees of freedom. Where each cluster has a coefficient, that takes up one of its Y years: Y / (Y - 1) more.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from octocalc.methods.production.model.design import Codes, Factors, Mask, ranks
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

    def _pairs(self, group: Codes) -> tuple[Codes, Codes]:
        """For each group and cluster that meet, the group and the number of rows."""
        pair = ranks(group.astype(int) * self.count + self.codes, (int(group.max()) + 1) * self.count)
        rows = np.bincount(pair)
        return (np.bincount(pair, group) / rows).astype(int), rows

    def effective(self, group: Codes) -> Array:
        """G, for each group of rows."""
        own, rows = self._pairs(group)
        return np.bincount(own, rows) ** 2 / np.bincount(own, rows**2)

    def absorbed(self, factors: Factors) -> float:
        for column, present in zip(factors.codes.T, factors.present, strict=True):
            if len(present) >= self.count and len(self._pairs(column)[0]) == len(present):
                years = len(self._pairs(factors.codes[:, 0])[0]) / self.count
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
