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
    """A relation basis that also gives the two maps of its dual row `z`."""

    @cached_property
    def divisor(self) -> Divisor:
        """Division by the basis."""
        return Divisor(self.basis, self.degrees, self.shifts)

    @cached_property
    def _row_at_infinity(self) -> tuple[PolyMatrix, Indices]:
        return self.divisor.at_infinity(self.modulus.times(self.cofactors.row))

    @cached_property
    def _row_series(self) -> PolyMatrix:
        series, lengths = self._row_at_infinity
        return self.divisor.divide_reversed(series, int(lengths.max(initial=0)))

    def divide_beside_row(self, R: PolyMatrix, precision: int) -> PolyMatrix:
        """Do :meth:`Divisor.divide_reversed` for one row, and find `z` in the same passes over the basis."""
        series, lengths = self._row_at_infinity
        both = self.divisor.divide_reversed(R.arithmetic.vstack([R, series]), int(lengths.max(initial=precision)))
        self._row_series = both[1, :]
        return both[0, :].truncate(precision)

    @cached_property
    def _row(self) -> PolyMatrix:
        """`z`, but for the unit of the Bezout identity, which is cheaper to apply to the other factor."""
        return self.modulus.reduce(reverse_entries(self._row_series, self._row_at_infinity[1])).trim().keep_transforms()

    def combine(self, u: PolyMatrix) -> PolyMatrix:
        r"""Return the row `z u \bmod P`."""
        return self.modulus.multiply(self.modulus.reduce(self._row * u.trim()), self.cofactors.unit)

    def moments(self, b: PolyMatrix, count: int) -> PolyMatrix:
        r"""Return the first ``count`` coefficients at infinity of each `z_i b_j / P`, as a matrix of series."""
        z, size = self._row, max(count, LEAST_PIECE)
        pieces = max(1, -(-z.length // size))
        series = self.modulus.expand(self.modulus.multiply(b, self.cofactors.unit), z.length + count)
        cut = series.chunks(size, pieces + 1)
        overlapping = cut[:-1, :] + cut[1:, :].shift(size)
        return z.chunks(size, pieces).reverse(size).T.mul(overlapping, size - 1, size - 1 + count)
