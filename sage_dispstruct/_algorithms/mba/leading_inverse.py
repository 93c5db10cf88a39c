r"""
The inverse of a leading principal submatrix: Section 6.2 of [BJMS2017]_

With `X = A_\ell^{-1}`, the algorithms return `Y = -X G_\ell`,
`Z = X^t H_\ell` and the first row `v` of `X`. Read backwards, these are a
generator and the last row of the Hankel-like matrix `J X J`. Products want
their factor backwards too, so this is how they are stored throughout, and
names that start with ``J`` are such reversed columns.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ..._arithmetic.interface import PolyMatrix
from ..columns import as_columns, transpose_columns
from .hankel_like import HankelLike

#: Orders up to this one, or less than twice the generator's length, are left to Gaussian elimination.
LEAF_SIZE = 64

#: Told the number of rows that each leaf has eliminated.
Progress = Callable[[int], None]


class LeadingInverse:
    r"""The inverse `X` of `A_\ell`, held as `J X J`."""

    __slots__ = ("flipped", "order")

    def __init__(self, JY: PolyMatrix, JZ: PolyMatrix, Jv: PolyMatrix, order: int) -> None:
        self.flipped = HankelLike(JY, JZ, Jv, order, order)
        self.order = order

    def output(self) -> tuple[int, PolyMatrix, PolyMatrix, PolyMatrix]:
        r"""Return the paper's `(\ell, Y, Z, v)`."""
        F, order = self.flipped, self.order
        return order, F.G.reverse(order), F.H.reverse(order), F.u.reverse(order)

    def times(self, B: PolyMatrix) -> PolyMatrix:
        """Return `X B`."""
        return self.flipped.times_reversed(B).reverse(self.order)

    def transpose_times(self, B: PolyMatrix) -> PolyMatrix:
        """Return `X^t B`."""
        return self.flipped.reversed_transpose_times(B.reverse(self.order))


class Elimination(NamedTuple):
    """What remains of a matrix once its leading block is eliminated."""

    #: The Schur complement `A_{22} - A_{21} A_{11}^{-1} A_{12}`.
    S: HankelLike
    #: The first rows of `A_{11}^{-1} A_{12}` and of `A_{11}^{-t} A_{21}^t`.
    right_row: PolyMatrix
    left_row: PolyMatrix


def eliminate(A: HankelLike, inverse: LeadingInverse) -> Elimination:
    r"""
    Eliminate the leading block of ``A`` that has the given inverse.

    `J A_{11}^{-1} A_{12}` has the generator `(-J Y, H_S)`, and likewise
    `J A_{11}^{-t} A_{21}^t` has `(-J Z, G_S)`. Their last rows are obtained
    as one more column of the two products that give `G_S` and `H_S`.
    """
    F, k, alpha = inverse.flipped, inverse.order, A.G.ncols
    first_column = F.column(k - 1, k) if k else F.u
    left = A.below(k).times_reversed(A.arithmetic.hstack([F.G, first_column]))
    right = A.beside_transposed(k).times_reversed(F.terms[1])
    G_S = A.G.shift(-k) + left[:, :alpha]
    H_S = A.H.shift(-k) - right[:, :alpha]
    right_row, n = right[:, alpha], A.ncols - k
    correction = HankelLike(-F.G, H_S, right_row, k, n).reversed_transpose_times(A.u.reverse(k))
    u_S = A.u.shift(-k) - correction.reverse(n)
    return Elimination(HankelLike(G_S, H_S, u_S, A.nrows - k, n), right_row, left[:, alpha])


def largest_rec(A: HankelLike, progress: Progress | None = None) -> LeadingInverse:
    """Invert the largest leading block of the square matrix ``A`` that has generic rank profile."""
    size, alpha = A.nrows, A.G.ncols
    if size <= max(LEAF_SIZE, 2 * alpha - 1):
        leaf = _largest_dense(A)
        if progress:
            progress(leaf.order)
        return leaf

    k = (size + 1) // 2
    first = largest_rec(A.leading(k, k), progress)
    if first.order < k:
        return first
    S, right_row, left_row = eliminate(A, first)
    second = largest_rec(S, progress)
    s = second.order
    if s == 0:
        return first

    F, F_S = first.flipped, second.flipped
    right_row = right_row.truncate(s)
    right = HankelLike(-F.G, S.H.truncate(s), right_row, k, s)
    left = HankelLike(-F.H, S.G.truncate(s), left_row.truncate(s), k, s)
    JY = F_S.G + (F.G - right.times_reversed(F_S.G)).shift(s)
    Jw = -second.transpose_times(right_row).reverse(s)
    # v follows the same formula as the columns of Z.
    lower = A.arithmetic.hstack([F_S.H, Jw])
    JZ_Jv = lower + (F.terms[1] - left.times_reversed(lower)).shift(s)
    return LeadingInverse(JY, JZ_Jv[:, :alpha], JZ_Jv[:, alpha], k + s)


def _largest_dense(A: HankelLike) -> LeadingInverse:
    arithmetic, alpha = A.arithmetic, A.G.ncols
    columns = A.dense()
    order = columns.generic_rank()
    columns = columns[:, :order].truncate(order)
    rows = transpose_columns(columns, order)

    def reversed_solution(matrix: PolyMatrix, *sides: PolyMatrix) -> PolyMatrix:
        system = arithmetic.hstack([matrix, *sides]).truncate(order)
        return as_columns(system.echelon().coordinates[:, order:]).reverse(order)

    JZ_Jv = reversed_solution(rows, A.H, arithmetic.identity(1))
    return LeadingInverse(-reversed_solution(columns, A.G), JZ_Jv[:, :alpha], JZ_Jv[:, alpha], order)


def largest(A: HankelLike, progress: Progress | None = None) -> LeadingInverse:
    """
    Do the same for ``A`` of any shape.

    The recursion takes any order, so the matrix is cut to a square rather
    than padded to a power of two, and its generator does not grow.
    """
    size = min(A.nrows, A.ncols)
    return largest_rec(A.leading(size, size), progress)


def lp_inv(A: HankelLike, progress: Progress | None = None) -> LeadingInverse | None:
    """Invert the leading block whose order is the rank; return ``None`` if the rank profile is not generic."""
    inverse = largest(A, progress)
    if inverse.order == min(A.nrows, A.ncols):
        return inverse
    S = eliminate(A, inverse).S
    is_zero = S.u.is_zero() and (S.H * S.G.echelon().coordinates.T).is_zero()
    return inverse if is_zero else None
