r"""
Division by a reduced polynomial matrix

A row-reduced matrix is invertible at infinity, so once reversed it is
invertible as a power series, and one divides by it by lifting.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._arithmetic.interface import Indices, PolyMatrix
from .series import matrix_series_inverse

#: The inverse is computed to the average degree divided by this, and to at least ``LEAST_BLOCK`` terms.
BLOCKS_PER_DEGREE = 2
LEAST_BLOCK = 32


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
        self._reverse = reverse_entries(D, bounds).trim().keep_transforms()
        # Blocks of the average degree, not the largest, keep the inverse as small as D itself.
        average = -(-sum(degrees) // max(D.nrows, 1))
        self._block = max(LEAST_BLOCK, -(-average // BLOCKS_PER_DEGREE))
        self._inverse = matrix_series_inverse(self._reverse, self._block).keep_transforms()

    def divide_reversed(self, R: PolyMatrix, precision: int) -> PolyMatrix:
        r"""Return `R \tilde D^{-1}` modulo ``x**precision``."""
        R = R.truncate(precision)
        if precision <= self._block:
            return R.mul(self._inverse, 0, precision)
        half = self._block * (-(-precision // self._block) // 2)
        low = self.divide_reversed(R, half)
        reach = min(self._reverse.length - 1, half)
        carry = low.window(half - reach, half).mul(
            self._reverse, reach, reach + min(self._reverse.length - 1, precision - half)
        )
        return low + self.divide_reversed(R.shift(-half) - carry, precision - half).shift(half)

    def quotient(self, R: PolyMatrix) -> PolyMatrix:
        """Return the polynomial part of `R D^{-1}`."""
        degrees = R.degrees()
        if not (degrees >= 0).any():
            return R
        top = int((degrees + self._shifts)[degrees >= 0].max()) + 1
        bounds = top - self._row_degrees[None, :]
        series = self.divide_reversed(reverse_entries(R, top - self._shifts[None, :]), max(0, int(bounds.max())))
        return reverse_entries(series, bounds)


def reverse_entries(A: PolyMatrix, lengths: Indices) -> PolyMatrix:
    """Truncate and reverse each entry at its own length, given as in :meth:`PolyMatrix.shift_entries`."""
    longest = int(lengths.max(initial=0))
    return A.reverse(longest).shift_entries(lengths - longest, longest)
