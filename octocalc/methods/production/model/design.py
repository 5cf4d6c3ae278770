"""Factors, and the design matrix of a model made of them, coded as R's treatment contrasts are."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from octocalc.messages import InputError, _, joined
from octocalc.numerics.equations import Array

Codes = NDArray[np.signedinteger[Any]]
Mask = NDArray[np.bool_]
Term = tuple[int, ...]  # the positions of one factor, or of several that interact
MAX_COEFFICIENTS = 1_500
_COUNTABLE = 2_000_000  # up to this many possible values, counting them is faster than sorting the rows


def ranks(values: Codes, size: int) -> Codes:
    """Each value's place among those that occur. All are below `size`."""
    if size > _COUNTABLE:
        return np.unique(values, return_inverse=True)[1]
    return (np.cumsum(np.bincount(values) > 0) - 1)[values]


@dataclass(frozen=True)
class Factors:
    """`codes[row, k]` is the position of a row's level in `levels[k]`. Factor 0 is the year."""

    names: tuple[str, ...]
    levels: tuple[tuple[Any, ...], ...]
    codes: Codes

    @property
    def present(self) -> tuple[Codes, ...]:
        """Each factor's levels that have a row."""
        return tuple(np.flatnonzero(np.bincount(column)) for column in self.codes.T)

    def pick(self, rows: Mask) -> Factors:
        return Factors(self.names, self.levels, self.codes[rows])

    def groups(self, among: Sequence[int]) -> tuple[Codes, Codes]:
        """The combinations of some factors that occur, as sorted rows of codes, and the one each row is in."""
        group, size = np.zeros(len(self.codes), dtype=int), 1
        for k in among:
            if size * len(self.levels[k]) > _COUNTABLE:
                group = ranks(group, size)
                size = int(group.max()) + 1
            group, size = group * len(self.levels[k]) + self.codes[:, k], size * len(self.levels[k])
        group = ranks(group, size)
        one_of_each = np.empty(group.max() + 1, dtype=int)
        one_of_each[group] = np.arange(len(group))
        combinations = np.zeros((len(one_of_each), len(self.names)), dtype=int)
        for k in among:
            combinations[:, k] = self.codes[one_of_each, k]
        return combinations, group

    def occur(self, among: Sequence[int], rows: Codes) -> Mask:
        """Whether each of `rows` has a combination of those factors that is found here."""
        group = Factors(self.names, self.levels, np.vstack([self.codes, rows])).groups(among)[1]
        return np.isin(group[len(self.codes) :], group[: len(self.codes)])

    def term_name(self, term: Term) -> str:
        return joined((self.names[k] for k in term), ":")

    def level_name(self, among: Sequence[int], codes: Codes) -> str:
        """Such as '2004 north'."""
        return " ".join(str(self.levels[k][codes[k]]) for k in among)


@dataclass(frozen=True)
class Design:
    """An intercept, then each term's columns. `present[k]` lists factor k's levels; the first is its base."""

    terms: tuple[Term, ...]
    present: tuple[Codes, ...]

    @classmethod
    def of(cls, factors: Factors, terms: Sequence[Term]) -> Design:
        return cls(tuple(terms), factors.present)

    @property
    def width(self) -> int:
        return 1 + sum(math.prod(len(self.present[k]) - 1 for k in term) for term in self.terms)

    def columns(self) -> list[tuple[Term, tuple[int, ...]]]:
        """Each column's term and levels."""
        return [((), ())] + [
            (term, levels[::-1])
            for term in self.terms
            for levels in itertools.product(*(self.present[k][1:].tolist() for k in reversed(term)))
        ]

    def ones(self, codes: Codes) -> Codes:
        """For each row, the column in which the intercept and each term put their 1; `width` for none."""
        found, offset = [np.zeros(len(codes), dtype=int)], 1
        for term in self.terms:
            column, size, base = np.full(len(codes), offset), 1, np.zeros(len(codes), dtype=bool)
            for k in term:
                position = np.searchsorted(self.present[k], codes[:, k])
                column += size * (position - 1)
                base |= position == 0
                size *= len(self.present[k]) - 1
            found.append(np.where(base, self.width, column))
            offset += size
        return np.column_stack(found)

    def matrix(self, codes: Codes) -> Any:
        """The design for those rows, as a sparse array."""
        from scipy import sparse

        if self.width > MAX_COEFFICIENTS:
            raise InputError(
                _(
                    "The model has {count} coefficients, and the limit is 1,500. "
                    "Drop an interaction, or group a factor with many levels into classes.",
                    count=self.width,
                )
            )
        ones = self.ones(codes)
        rows, slots = np.nonzero(ones < self.width)
        return sparse.csc_array((np.ones(len(rows)), (rows, ones[rows, slots])), (len(codes), self.width))

    def independent(self, matrix: Any) -> tuple[Mask, Array]:
        """The columns that earlier ones do not already span, and each other column as a sum of those."""
        gram = (matrix.T @ matrix).toarray()
        root, kept = np.zeros_like(gram), np.zeros(self.width, dtype=bool)
        for j in range(self.width):  # Cholesky's factor, passing over dependent columns in their given order
            rest = gram[j:, j] - root[j:, :j] @ root[j, :j]
            kept[j] = rest[0] > 1e-9 * gram[j, j]
            if kept[j]:
                root[j:, j] = rest / math.sqrt(rest[0])
        return kept, np.linalg.solve(gram[np.ix_(kept, kept)], gram[np.ix_(kept, ~kept)])
