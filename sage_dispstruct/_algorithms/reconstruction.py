r"""
From a generator to products: Section 3 of [BJMS2017]_

Each class multiplies by the matrix `A Y_Q^{-1}`, where `A` has the given
generator for a basic operator `(M_P, M_Q^t)`.
"""

from __future__ import annotations

from functools import reduce
from operator import add
from typing import Protocol

from .._arithmetic.interface import PolyMatrix
from . import crossovers
from .compression import compress_generator
from .moduli.points import Geometric
from .operator import Operator
from .product import ModularProducts


class Reconstruction(Protocol):
    """A product, by ``'direct'``, ``'recursive'`` or the faster of them."""

    def times(self, B: PolyMatrix, algorithm: str | None) -> PolyMatrix: ...


class ByRemaindering:
    """Theorem 13: the blocks are joined once, so that a column goes through each tree only once."""

    def __init__(self, operator: Operator, G: PolyMatrix, H: PolyMatrix) -> None:
        self._stein, self._P, self._Q = operator.stein, operator.M.moduli, operator.N.moduli
        gamma, eta = self._P.crt(self._P.multiply(G, operator.weights[0])), self._Q.crt(H)
        m = self._P.size
        self._sums = ModularProducts(gamma.reverse(m) if self._stein else gamma, eta, m, self._Q.modulus)

    def times(self, B: PolyMatrix, algorithm: str | None) -> PolyMatrix:
        total = self._P.size + self._Q.size - 1
        needed = self._P.size if self._P.is_nilpotent else total
        if self._stein:
            return self._P.red(self._sums(self._Q.comb(B), total - needed, total, algorithm).reverse(needed))
        return self._P.red(self._sums(self._Q.comb(B), 0, needed, algorithm))


class ByBlocks:
    """
    Lemmas 16, 17, 19 and 20: each column of the generator goes through the trees.

    Nothing is interpolated, so over an infinite field the numbers stay as short as the result.
    """

    def __init__(self, operator: Operator, G: PolyMatrix, H: PolyMatrix) -> None:
        self._operator, self._G, self._H = operator, G, H

    def times(self, B: PolyMatrix, algorithm: str | None) -> PolyMatrix:
        return self._operator.M.moduli.multiply(self.numerators(B), self._operator.weights[0])

    def numerators(self, B: PolyMatrix) -> PolyMatrix:
        """Return the product before its division by the operator's denominator."""
        P, Q = self._operator.M.moduli, self._operator.N.moduli

        def term(k: int) -> PolyMatrix:
            numerators = Q.comb(Q.multiply(B, self._H[:, k]))
            return P.multiply(P.red(numerators.reverse(Q.size) if self._operator.stein else numerators), self._G[:, k])

        return reduce(add, map(term, range(self._G.ncols)))


class ByDiagonals:
    """A Toeplitz matrix: one polynomial product."""

    def __init__(self, operator: Operator, G: PolyMatrix, H: PolyMatrix) -> None:
        self._m, self._n = operator.M.size, operator.N.size
        column, row = G * H.truncate(1).T, H * G.truncate(1).T
        self.diagonals = (row.shift(-1).reverse(self._n - 1) + column.shift(self._n - 1)).keep_transforms()

    def times(self, B: PolyMatrix, algorithm: str | None) -> PolyMatrix:
        return self.diagonals.mul(B.reverse(self._n), self._n - 1, self._n - 1 + self._m)

    @staticmethod
    def applies(operator: Operator, G: PolyMatrix, H: PolyMatrix) -> bool:
        """Return whether the displacement is `A - Z A Z^t`, and zero outside its first row and column."""
        is_shifts = operator.stein and operator.M.moduli.is_nilpotent and operator.N.moduli.is_nilpotent
        if not is_shifts or G.ncols > 2:
            return False
        has_inner_terms = ((G.degrees() > 0) & (H.degrees() > 0)).any()
        return not (has_inner_terms and compress_generator(G.shift(-1), H.shift(-1))[0].ncols)


class ByRatios:
    """Nodes in two geometric progressions of one ratio `q`: then `q^j / (x_i - y_j)` is a Toeplitz matrix."""

    def __init__(self, operator: Operator, G: PolyMatrix, H: PolyMatrix) -> None:
        P, Q, arithmetic = operator.M.moduli, operator.N.moduli, operator.arithmetic
        self._m, self._n, x0, y0 = P.size, Q.size, -P.tails.coefficient(0), -Q.tails.coefficient(0)
        inverse_powers = Q.tails.invert_coefficients().scale(-y0)
        nodes = inverse_powers.shift(-1).reverse(Q.size - 1).scale(x0) - P.tails.shift(Q.size - 1)
        gaps = nodes - arithmetic.ones(P.size + Q.size - 1).scale(y0)
        self._diagonals = gaps.invert_coefficients().keep_transforms()
        self._G, self._H = G, H.mul_coefficients(inverse_powers)

    def times(self, B: PolyMatrix, algorithm: str | None) -> PolyMatrix:
        def term(k: int) -> PolyMatrix:
            product = self._diagonals.mul(B.mul_coefficients(self._H[:, k]), self._n - 1, self._n - 1 + self._m)
            return product.mul_coefficients(self._G[:, k])

        return reduce(add, map(term, range(self._G.ncols)))

    @staticmethod
    def applies(operator: Operator, G: PolyMatrix, H: PolyMatrix) -> bool:
        """Return whether the nodes are such, and the generator too short for Section 5 to gain more."""
        P, Q = operator.M.moduli, operator.N.moduli
        is_geometric = isinstance(P, Geometric) and isinstance(Q, Geometric) and P.ratio == Q.ratio
        return is_geometric and not operator.stein and G.ncols <= crossovers.RATIO_PRODUCT[G.arithmetic.storage]
