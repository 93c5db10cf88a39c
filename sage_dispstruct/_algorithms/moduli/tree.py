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

    Node ``t < half`` is paired with node ``half + t``. The others go up as they are.
    """

    nodes: PolyMatrix
    degrees: Indices
    fresh: int
    half: int

    def split(self, M: PolyMatrix) -> tuple[PolyMatrix, PolyMatrix, PolyMatrix]:
        """Return the rows of the left nodes, of the right ones, and of the others."""
        return M[: self.half, :], M[self.half : 2 * self.half, :], M[2 * self.half :, :]


class SubproductTree:
    """The tree on columns of reversed monic polynomials with their degrees, the columns of low degree first."""

    def __init__(self, leaves: Sequence[tuple[PolyMatrix, Indices]]) -> None:
        self.arithmetic = arithmetic = leaves[0][0].arithmetic
        self.levels: list[Level] = []
        waiting, nodes, degrees = list(leaves), arithmetic.zero(0, 1), np.zeros(0, np.int64)
        while waiting or len(degrees) > 1:
            fresh = 0
            if waiting and (len(degrees) <= 1 or 2 * degrees.max() > waiting[0][1].max()):
                column, more = waiting.pop(0)
                nodes, degrees, fresh = arithmetic.vstack([nodes, column]), np.append(degrees, more), len(more)
            half = len(degrees) // 2
            self.levels.append(level := Level(nodes, degrees, fresh, half))
            left, right, rest = level.split(nodes)
            degrees = np.append(degrees[:half] + degrees[half : 2 * half], degrees[2 * half :])
            nodes = arithmetic.vstack([left.mul_entries(right, 0, int(degrees.max()) + 1), rest])
        #: The reverse of the product of all leaves.
        self.root = nodes

    def up(self, numerators: Sequence[PolyMatrix]) -> PolyMatrix:
        """Add up fractions over the leaves, given like them by reversed numerators; return the reversed numerator."""
        waiting, N = list(numerators), self.arithmetic.zero(0, numerators[0].ncols)
        for level in self.levels:
            if level.fresh:
                N = self.arithmetic.vstack([N, waiting.pop(0)])
            (left, right, rest), (L, R, _) = level.split(N), level.split(level.nodes)
            N = self.arithmetic.vstack([left.mul_entries(R) + right.mul_entries(L), rest])
        return N

    def down(self, forms: PolyMatrix, left_products: bool = False) -> list[PolyMatrix]:
        """
        Apply the transpose of :meth:`up`. Coefficients from the degree of a leaf on mean nothing.

        With ``left_products``, each level adds a column for :meth:`_left_siblings`.
        """
        at_leaves = []
        for level in reversed(self.levels):
            (L, R, _), degree = level.split(level.nodes), int(level.degrees.max())
            paired, rest = forms[: level.half, :], forms[level.half :, :].truncate(degree)
            children = [paired.mul_entries(S.reverse(degree + 1), degree, 2 * degree) for S in (R, L)]
            forms = self.arithmetic.vstack([*children, rest])
            if left_products:
                forms = self.arithmetic.hstack([forms, self._left_siblings(level)])
            if level.fresh:
                at_leaves.append(forms[-level.fresh :, :])
                forms = forms[: -level.fresh, :]
        return at_leaves[::-1]

    def _left_siblings(self, level: Level) -> PolyMatrix:
        """Return the forms that stand for the left sibling modulo each right node, and for 1 modulo the others."""
        L, R, _ = level.split(level.nodes)
        precision = int(level.degrees.max()) + 1
        ratio = L.mul_entries(series_inverse(R, precision), 0, precision)
        left, _, rest = level.split(self.arithmetic.ones(1, len(level.degrees)))
        return self.arithmetic.vstack([left, reverse_entries(ratio, level.degrees[: level.half, None] + 1), rest])

    def leaf_offsets(self) -> list[Indices]:
        """Return, for each leaf, the sum of the degrees of the leaves to its left."""
        offsets, at_leaves = np.zeros(1, np.int64), []
        for _, degrees, fresh, half in reversed(self.levels):
            offsets = np.concatenate([offsets[:half], offsets[:half] + degrees[:half], offsets[half:]])
            if fresh:
                offsets, leaves = offsets[:-fresh], offsets[-fresh:]
                at_leaves.append(leaves)
        return at_leaves[::-1]
