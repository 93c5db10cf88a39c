r"""
The dual of a relation basis

If `E` is a basis of the relations of `f` modulo `P`, then `P E^{-1}` is a
polynomial matrix. With `w` a row such that `w f = \gcd(f, P)` modulo `P`, the
one row `z = w P E^{-1} \bmod P` is all of it that a solver needs. It acts
through two maps, adjoint for the residue pairing modulo `P`. Both cut `z`
into pieces, so that many columns cost one balanced matrix product.
"""

from __future__ import annotations

from .._arithmetic.interface import Indices, PolyMatrix
from .._lazy import cached_property
from .lifting import Divisor, reverse_entries
from .relations import RelationBasis

#: The least length of a piece of `z`.
LEAST_PIECE = 32


class DualBasis(RelationBasis):
    """A relation basis `E` that also multiplies by `P E^{-1}`, and gives the two maps of its dual row `z`."""

    @cached_property
    def _divisor(self) -> Divisor:
        return Divisor(self.basis, self.degrees, self.shifts)

    def times_reversed_dual(self, R: PolyMatrix, precision: int, with_row: bool = False) -> PolyMatrix:
        r"""
        Return `R \tilde P \tilde E^{-1}` modulo ``x**precision``, for the reverses of :class:`Divisor`.

        If ``with_row`` is set, ``R`` is one row, and `z` is found in the same passes over the basis.
        """
        if self.basis.nrows <= 2:
            # The determinant of E is P / gcd.
            return _times(R.mul(_adjugate(self._divisor.reverse), 0, precision), self.gcd.reverse, precision)
        if not with_row:
            return self._divisor.divide_reversed(_times(R, self.modulus.reverse, precision), precision)
        series, lengths = self._at_infinity(self.cofactors.row)
        both = self.times_reversed_dual(R.arithmetic.vstack([R, series]), int(lengths.max(initial=precision)))
        self._row_quotient = reverse_entries(both[1, :], lengths)
        return both[0, :].truncate(precision)

    def times_dual(self, R: PolyMatrix, with_row: bool = False) -> PolyMatrix:
        """Return `R P E^{-1}`."""
        series, lengths = self._at_infinity(R)
        return reverse_entries(self.times_reversed_dual(series, int(lengths.max(initial=0)), with_row), lengths)

    def _at_infinity(self, R: PolyMatrix) -> tuple[PolyMatrix, Indices]:
        series, lengths = self._divisor.at_infinity(R)
        return series, lengths + self.modulus.degree

    @cached_property
    def _row_quotient(self) -> PolyMatrix:
        return self.times_dual(self.cofactors.row)

    @cached_property
    def _row(self) -> PolyMatrix:
        """`z`, but for the unit of the Bezout identity, which is cheaper to apply to the other factor."""
        return self.modulus.reduce(self._row_quotient.trim()).trim().keep_transforms()

    def combine(self, u: PolyMatrix) -> PolyMatrix:
        r"""Return the row `z u \bmod P`."""
        stop = self.modulus.degree if self.modulus.is_monomial else None
        return self.cofactors.unit.times(self._row.mul(u.trim(), 0, stop))

    def moments(self, b: PolyMatrix, count: int) -> PolyMatrix:
        r"""Return the first ``count`` coefficients at infinity of each `z_i b_j / P`, as a matrix of series."""
        z, size = self._row, max(count, LEAST_PIECE)
        pieces = max(1, -(-z.length // size))
        series = self.cofactors.unit.expand(b, z.length + count)
        cut = series.chunks(size, pieces + 1)
        overlapping = cut[:-1, :] + cut[1:, :].shift(size)
        return z.chunks(size, pieces).reverse(size).T.mul(overlapping, size - 1, size - 1 + count)


def _times(R: PolyMatrix, factor: PolyMatrix, precision: int) -> PolyMatrix:
    return R if factor.is_one() else R.mul_entries(factor, 0, precision)


def _adjugate(M: PolyMatrix) -> PolyMatrix:
    """Return the adjugate of a matrix of at most two rows."""
    if M.nrows < 2:
        return M.arithmetic.identity(M.nrows)
    return M.arithmetic.block([[M[1, 1], -M[0, 1]], [-M[1, 0], M[0, 0]]])
