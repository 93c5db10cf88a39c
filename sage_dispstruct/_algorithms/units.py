"""The factor by which a relation basis is off from a Bezout identity, as a multiplier modulo `P`."""

from __future__ import annotations

from .._arithmetic.interface import PolyMatrix
from .modulus import Modulus
from .series import series_inverse


class Unit:
    """Any polynomial."""

    def __init__(self, modulus: Modulus, polynomial: PolyMatrix) -> None:
        self._modulus, self._polynomial = modulus, polynomial

    def times(self, A: PolyMatrix) -> PolyMatrix:
        """Multiply each entry by the unit, modulo `P`."""
        return self._modulus.multiply(self._modulus.reduce(A), self._polynomial)

    def expand(self, A: PolyMatrix, precision: int) -> PolyMatrix:
        """Return :meth:`Modulus.expand` of that product."""
        return self._modulus.expand(self.times(A), precision)


class InversePower:
    r"""
    The same for `x^{-e}`, where `P(0) \ne 0` and `e \ge \deg P`, as in Montgomery's reduction.

    With `t = A / P \bmod x^e`, the product is `r = (A - P t) / x^e`. So `r / P` starts at infinity with
    the coefficients of `-t`, the last first, and goes on with those of `A / P`.
    """

    def __init__(self, modulus: Modulus, exponent: int) -> None:
        self._modulus, self._exponent = modulus, exponent
        self._series = series_inverse(modulus.polynomial, exponent).keep_transforms()

    def times(self, A: PolyMatrix) -> PolyMatrix:
        """Multiply each entry by the unit, modulo `P`."""
        return self._modulus.symmetrize(self.expand(A, self._modulus.degree))

    def expand(self, A: PolyMatrix, precision: int) -> PolyMatrix:
        """Return :meth:`Modulus.expand` of that product."""
        e, count = self._exponent, min(precision, self._exponent)
        if A.length - self._modulus.degree > e - count:
            # The polynomial part of A / P would reach these terms.
            A = self._modulus.reduce(A)
        first = -A.mul_entries(self._series, e - count, e).reverse(count)
        return first + self._modulus.expand(A, precision - e).shift(e) if precision > e else first
