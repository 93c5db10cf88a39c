r"""
Division by a reduced polynomial matrix

A row-reduced matrix is invertible at infinity, so once reversed it is
invertible as a power series, and one divides by it by lifting.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._arithmetic.interface import Indices, PolyMatrix
from .._lazy import cached_property
from .series import matrix_series_inverse

#: The inverse is computed to the average degree divided by this.
BLOCKS_PER_DEGREE = 2
#: It has at least this many terms; fewer from ``LARGE_BASIS`` rows on, where they cost more than the calls they save.
LEAST_BLOCK, LARGE_BASIS = 32, 16


class Divisor:
    r"""
    A basis `D` in shifted ordered weak Popov form, with diagonal degrees ``degrees``.

    Its reverse `\tilde D` has the entries `x^{e_i - s_j} D_{ij}(1/x)`, for
    the shifts `s` and the shifted row degrees `e`.
    """

    def __init__(self, D: PolyMatrix, degrees: Sequence[int], shifts: Sequence[int]) -> None:
        self._shifts = np.array(shifts, np.int64)
        self._row_degrees = self._shifts + np.array(degrees, np.int64)
        bounds = self._row_degrees[:, None] - self._shifts[None, :] + 1
        self.reverse = reverse_entries(D, bounds).trim().keep_transforms()
        # Blocks of the average degree, not the largest, keep the inverse as small as D itself.
        average = -(-sum(degrees) // max(D.nrows, 1))
        least = LEAST_BLOCK if D.nrows < LARGE_BASIS else -(-LEAST_BLOCK // 4)
        self._block = max(least, -(-average // BLOCKS_PER_DEGREE))

    @cached_property
    def _inverse(self) -> PolyMatrix:
        return matrix_series_inverse(self.reverse, self._block).keep_transforms()

    def divide_reversed(self, R: PolyMatrix, precision: int) -> PolyMatrix:
        r"""Return `R \tilde D^{-1}` modulo ``x**precision``."""
        return self._joined(self._lift(R, R.truncate(0), precision))

    def _lift(self, R: PolyMatrix, carry: PolyMatrix, precision: int) -> list[PolyMatrix]:
        """Divide ``R - carry``, block by block. The carry is short, so ``R`` is not copied at each level."""
        if precision <= self._block:
            return [(R.truncate(precision) - carry.truncate(precision)).mul(self._inverse, 0, precision)]
        half, degree = self._block * (-(-precision // self._block) // 2), self.reverse.length - 1
        low = self._lift(R.truncate(half), carry, half)
        count = max(1, min(len(low), -(-degree // self._block)))
        reach = min(degree, half)
        last = self._joined(low[-count:]).shift(reach - count * self._block)
        carry = carry.shift(-half) + last.mul(self.reverse, reach, reach + min(degree, precision - half))
        return low + self._lift(R.shift(-half), carry, precision - half)

    def _joined(self, blocks: list[PolyMatrix]) -> PolyMatrix:
        return blocks[0].arithmetic.concatenate(blocks, self._block)

    def at_infinity(self, R: PolyMatrix) -> tuple[PolyMatrix, Indices]:
        r"""Return the series that `\tilde D` divides in place of ``R``, and the lengths of the quotient's entries."""
        degrees = R.degrees()
        if not (degrees >= 0).any():
            return R, np.zeros((1, R.ncols), np.int64)
        top = int((degrees + self._shifts)[degrees >= 0].max()) + 1
        return reverse_entries(R, top - self._shifts[None, :]), top - self._row_degrees[None, :]


def reverse_entries(A: PolyMatrix, lengths: Indices) -> PolyMatrix:
    """Truncate and reverse each entry at its own length, given as in :meth:`PolyMatrix.shift_entries`."""
    longest = int(lengths.max(initial=0))
    return A.reverse(longest).shift_entries(lengths - longest, longest)
