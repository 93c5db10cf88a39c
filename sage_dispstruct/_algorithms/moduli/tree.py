r"""
The subproduct tree

It holds reversed polynomials, so that no step depends on the exact degree of a
node, and a whole level is one call. Leaves join at the level of their size,
which balances the tree by degree.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._arithmetic.interface import Indices, PolyMatrix
from ..lifting import reverse_entries
from ..series import series_inverse


class Level(NamedTuple):
    """
    A column of nodes, with their degrees; the last ``fresh`` are leaves.

    The first ``2 * pairs`` are siblings, two by two. Another one goes up as it is.
    """

    nodes: PolyMatrix
    degrees: Indices
    fresh: int
    pairs: int

    def split(self, M: PolyMatrix) -> tuple[PolyMatrix, PolyMatrix, PolyMatrix]:
        """Return the rows of the left nodes, of the right ones, and of the other."""
        end = 2 * self.pairs
        return M[:end:2, :], M[1:end:2, :], M[end:, :]

    @property
    def siblings(self) -> PolyMatrix:
        """A row for each pair: its right node, and its left one."""
        return self.nodes[: 2 * self.pairs, :].reshape(self.pairs, 2)[:, ::-1]


def _stacked(top: PolyMatrix, bottom: PolyMatrix) -> PolyMatrix:
    return top.arithmetic.vstack([top, bottom]) if top.nrows and bottom.nrows else top if top.nrows else bottom


class SubproductTree:
    """The tree on columns of reversed monic polynomials with their degrees, the columns of low degree first."""

    def __init__(self, leaves: Sequence[tuple[PolyMatrix, Indices]]) -> None:
        self.arithmetic = leaves[0][0].arithmetic
        self.levels: list[Level] = []
        waiting, nodes, degrees = list(leaves), self.arithmetic.zero(0, 1), np.zeros(0, np.int64)
        while waiting or len(degrees) > 1:
            fresh = 0
            if waiting and (len(degrees) <= 1 or 2 * degrees.max() > waiting[0][1].max()):
                column, more = waiting.pop(0)
                nodes, degrees, fresh = _stacked(nodes, column), np.append(degrees, more), len(more)
            end = len(degrees) // 2 * 2
            self.levels.append(level := Level(nodes, degrees, fresh, end // 2))
            left, right, rest = level.split(nodes)
            degrees = np.append(degrees[:end:2] + degrees[1:end:2], degrees[end:])
            nodes = _stacked(left.mul_entries(right, 0, int(degrees.max()) + 1), rest)
        #: The reverse of the product of all leaves.
        self.root = nodes

    def up(self, numerators: Sequence[PolyMatrix]) -> PolyMatrix:
        """Add up fractions over the leaves, given like them by reversed numerators; return the reversed numerator."""
        waiting, N = list(numerators), self.arithmetic.zero(0, numerators[0].ncols)
        for level in self.levels:
            if level.fresh:
                N = _stacked(N, waiting.pop(0))
            if end := 2 * level.pairs:
                length = int((level.degrees[:end:2] + level.degrees[1:end:2]).max())
                N = _stacked(level.siblings.mul_blocks(N[:end, :], level.pairs, 0, length), N[end:, :])
        return N

    def down(self, forms: PolyMatrix, left_products: bool = False) -> list[PolyMatrix]:
        """
        Apply the transpose of :meth:`up`. Coefficients from the degree of a leaf on mean nothing.

        With ``left_products``, each level adds a column for :meth:`_left_siblings`.
        """
        at_leaves = []
        for level in reversed(self.levels):
            pairs, degree = level.pairs, int(level.degrees.max())
            paired, forms = forms[:pairs, :], forms[pairs:, :].truncate(degree)
            if pairs:
                siblings = level.siblings.reverse(degree + 1).reshape(2 * pairs, 1)
                forms = _stacked(siblings.mul_blocks(paired, pairs, degree, 2 * degree), forms)
            if left_products:
                forms = self.arithmetic.hstack([forms, self._left_siblings(level)])
            if level.fresh:
                at_leaves.append(forms[-level.fresh :, :])
                forms = forms[: -level.fresh, :]
        return at_leaves[::-1]

    def _left_siblings(self, level: Level) -> PolyMatrix:
        """Return the forms that stand for the left sibling modulo each right node, and for 1 modulo the others."""
        L, R, _ = level.split(level.nodes)
        precision, end = int(level.degrees.max()) + 1, 2 * level.pairs
        ratio = L.mul_entries(series_inverse(R, precision), 0, precision)
        left, _, rest = level.split(self.arithmetic.ones(1, len(level.degrees)))
        right = reverse_entries(ratio, level.degrees[:end:2, None] + 1)
        return _stacked(self.arithmetic.hstack([left, right]).reshape(end, 1), rest)

    def leaf_offsets(self) -> list[Indices]:
        """Return, for each leaf, the sum of the degrees of the leaves to its left."""
        offsets, at_leaves = np.zeros(1, np.int64), []
        for _, degrees, fresh, pairs in reversed(self.levels):
            offsets = np.append(np.repeat(offsets[:pairs], 2), offsets[pairs:])
            offsets[1 : 2 * pairs : 2] += degrees[: 2 * pairs : 2]
            if fresh:
                offsets, leaves = offsets[:-fresh], offsets[-fresh:]
                at_leaves.append(leaves)
        return at_leaves[::-1]
