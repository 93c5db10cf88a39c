r"""
Matrices for the singular Hankel operator

Section 6 of [BJMS2017]_ works with `Z A - A Z^t = G H^t`, where `Z` is the
nilpotent down-shift. This operator passes to leading blocks and to Schur
complements, but it determines `A` only together with the last row `u`:

.. MATH::

    a_{i,j} = \sum_{k \ge 0} U_{i+k} \cdot V_{j-k},

where `U_i` is row `i + 1` of `[G \mid 0]`, the last one being
`(0, \ldots, 0, 1)`, and `V_j` is row `j` of `[H \mid u]`.
"""

from __future__ import annotations

from ..._arithmetic.interface import PolyMatrix
from ..._lazy import cached_property
from ..product import TruncatedProducts


class HankelLike:
    """
    The matrix with generator ``(G, H)`` and last row ``u``, all rows of columns.

    No entry depends on the first row of ``G``: a matrix that is only
    multiplied may get that row wrong.
    """

    def __init__(self, G: PolyMatrix, H: PolyMatrix, u: PolyMatrix, nrows: int, ncols: int) -> None:
        self.arithmetic = G.arithmetic
        self.G, self.H, self.u = G, H, u
        self.nrows, self.ncols = nrows, ncols

    @cached_property
    def terms(self) -> tuple[PolyMatrix, PolyMatrix]:
        """The rows of columns `U` and `V`."""
        hstack = self.arithmetic.hstack
        return hstack([self.G.shift(-1), self.arithmetic.monomial(self.nrows - 1)]), hstack([self.H, self.u])

    def row(self, i: int, count: int) -> PolyMatrix:
        """Return the first ``count`` entries of row ``i``."""
        U, V = self.terms
        return U.shift(-i).mul(V.T, 0, count)

    def column(self, j: int, count: int) -> PolyMatrix:
        """Return the first ``count`` entries of column ``j``."""
        U, V = self.terms
        return U.mul(V.truncate(j + 1).T, j, j + count)

    def dense(self) -> PolyMatrix:
        """Return all the entries, as a row of columns."""
        U, V = self.terms
        n = self.ncols
        sums, span = U * V.chunks(1, n).T, 1
        # Each round doubles the number of values of k that are summed.
        while span < min(self.nrows, n):
            sums += self.arithmetic.hstack([self.arithmetic.zero(1, span), sums[:, : n - span].shift(-span)])
            span *= 2
        return sums

    # Blocks

    def leading(self, nrows: int, ncols: int) -> HankelLike:
        """Return the block on the first rows and columns."""
        u = self.u.truncate(ncols) if nrows == self.nrows else self.row(nrows - 1, ncols)
        return HankelLike(self.G.truncate(nrows), self.H.truncate(ncols), u, nrows, ncols)

    def below(self, k: int) -> HankelLike:
        """Return `A_{21}`, the block below the leading one of order ``k``, for products."""
        return HankelLike(self.G.shift(-k), self.H.truncate(k), self.u.truncate(k), self.nrows - k, k)

    def beside_transposed(self, k: int) -> HankelLike:
        """Return `A_{12}^t`, the transpose of the block beside that leading one, for products."""
        last_column = self.column(self.ncols - 1, k)
        return HankelLike(-self.H.shift(-k), self.G.truncate(k), last_column, self.ncols - k, k)

    # Products; J is the reversal matrix, and B a row of columns

    def times_reversed(self, B: PolyMatrix) -> PolyMatrix:
        """Return `A J B`."""
        U, V = self.terms
        return _hankel_product(U, V, B, self.nrows, self.ncols)

    def reversed_transpose_times(self, B: PolyMatrix) -> PolyMatrix:
        """Return `J A^t B`."""
        U, V = self.terms
        return _hankel_product(V.reverse(self.ncols), U.reverse(self.nrows), B, self.ncols, self.nrows)


def _hankel_product(U: PolyMatrix, V: PolyMatrix, B: PolyMatrix, m: int, n: int) -> PolyMatrix:
    if m == 0 or n == 0:
        return B.truncate(0)
    return TruncatedProducts(U, V, n)(B, n - 1, n - 1 + m)
