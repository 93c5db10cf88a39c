"""Arithmetic modulo one monic polynomial."""

from __future__ import annotations

from .._arithmetic.interface import PolyMatrix, Scalar
from .._lazy import cached_property
from .series import Start, series_inverse


class Modulus:
    """
    A monic polynomial `P` of the given degree, 0 included.

    The methods act on each entry of a matrix, whatever its length. A column of
    polynomials of one degree also serves, with one modulus for each row.
    """

    def __init__(self, polynomial: PolyMatrix, degree: int) -> None:
        self.arithmetic = polynomial.arithmetic
        self.polynomial = polynomial.truncate(degree + 1)
        self.degree = degree
        self._tail = polynomial.truncate(degree).trim().keep_transforms()
        self._series = Start(self.arithmetic.ones(1, polynomial.nrows), 1)

    @property
    def is_monomial(self) -> bool:
        """Whether `P` is a power of `x`."""
        return self._tail.length == 0

    @property
    def binomial(self) -> Scalar | None:
        """``phi`` if `P` is ``x**degree - phi``, else ``None``."""
        return -self._tail.coefficient(0) if self._tail.length <= 1 else None

    @cached_property
    def reverse(self) -> PolyMatrix:
        """The paper's ``rev(P, degree)``."""
        if self.is_monomial:
            return self.arithmetic.identity(1)
        return self.polynomial.reverse(self.degree + 1).trim()

    def series(self, precision: int) -> PolyMatrix:
        """Return ``1 / rev(P)`` modulo ``x**precision``."""
        known = self._series
        if known.precision < precision:
            self._series = known = Start(series_inverse(self.reverse, precision, known), precision)
        return known.inverse.truncate(precision)

    def times(self, A: PolyMatrix) -> PolyMatrix:
        """Return the product by `P`."""
        return A.shift(self.degree) + A.mul_entries(self._tail)

    def quotient(self, A: PolyMatrix) -> PolyMatrix:
        """Return the quotient by `P`."""
        high = A.shift(-self.degree)
        size = high.length
        if size == 0 or self.is_monomial or (self._tail.length == 1 and size <= self.degree):
            return high
        return high.mul_entries(self.series(size).reverse(size), size - 1, 2 * size - 1)

    def quo_rem(self, A: PolyMatrix) -> tuple[PolyMatrix, PolyMatrix]:
        """Return the quotient and the remainder."""
        quotient, low = self.quotient(A), A.truncate(self.degree)
        if quotient.length == 0 or self.is_monomial:
            return quotient, low
        return quotient, low - quotient.mul_entries(self._tail, 0, self.degree)

    def reduce(self, A: PolyMatrix) -> PolyMatrix:
        """Return the remainder modulo `P`."""
        return A.truncate(self.degree) if self.is_monomial else self.quo_rem(A)[1]

    def multiply(self, A: PolyMatrix, B: PolyMatrix) -> PolyMatrix:
        """Return the entrywise product modulo `P`."""
        if B.is_one():
            return self.reduce(A)
        return self.reduce(A.mul_entries(B, 0, self.degree if self.is_monomial else None))

    def expand(self, A: PolyMatrix, precision: int) -> PolyMatrix:
        """Return the coefficients of `x^{-1}, x^{-2}, \\ldots` in `A / P`, as a series."""
        reverse = self.reduce(A).reverse(self.degree)
        if self.is_monomial or (self._tail.length == 1 and precision <= self.degree):
            return reverse.truncate(precision)
        return reverse.mul_entries(self.series(precision), 0, precision)

    def symmetrize(self, moments: PolyMatrix) -> PolyMatrix:
        """Multiply by the symmetrizer `Y_P`, which undoes :meth:`expand` to ``degree`` terms."""
        product = moments if self._tail.length <= 1 else moments.mul_entries(self.reverse, 0, self.degree)
        return product.reverse(self.degree)
