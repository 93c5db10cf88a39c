"""The running examples: two families of mixed degrees, as dense matrices and in the package's own forms."""

from __future__ import annotations

from collections.abc import Callable
from itertools import product
from typing import Any

from sage.matrix.constructor import matrix
from sage.matrix.special import identity_matrix
from sage.misc.misc_c import prod
from sage.misc.prandom import randint
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.rational_field import QQ

from .._algorithms import moduli
from .._algorithms.mba.hankel_like import HankelLike
from .._algorithms.operator import Operator
from .._algorithms.structured import Structured
from .._arithmetic.interface import PolyMatrix
from .._arithmetic.selection import arithmetic_for
from .._matrices.companion import BlockCompanion
from .._matrices.operators import SteinOperator, SylvesterOperator
from . import definitions as dense

#: Whether an operator is Stein's, and whether its left and its right side are transposed.
EIGHT = list(product([False, True], repeat=3))


class Example:
    """
    Families ``P`` and ``Q``, with products ``PP`` and ``QQ`` of degrees ``m`` and ``n``, and a generator of length 2.

    ``MP``, ``YP``, ``WP`` and ``XP`` are dense and come from the definitions; ``p`` is the package's family.
    """

    def __init__(self, field: Any, square: bool = False) -> None:
        self.F, self.R, self.K = field, field["x"], arithmetic_for(field)
        self.x = x = self.R.gen()
        self.P = [x**2 + x + 3, x - 2, x**3 + 5 * x + 7]
        self.Q = [x + 4, x**3 - x**2 + 6, *([x**2 + 3 * x] if square else [x])]
        self.PP, self.QQ = prod(self.P), prod(self.Q)
        self.m, self.n = int(self.PP.degree()), int(self.QQ.degree())
        self.MP, self.MQ = dense.companion(self.P), dense.companion(self.Q)
        self.YP, self.YQ = dense.symmetrizer(self.P), dense.symmetrizer(self.Q)
        self.WP, self.WQ = dense.reduction(self.P), dense.reduction(self.Q)
        self.XP, self.XQ = dense.recombination(self.P), dense.recombination(self.Q)
        self.p, self.q = moduli.from_polynomials(self.K, self.P), moduli.from_polynomials(self.K, self.Q)
        self.G = matrix(field, self.m, 2, lambda i, j: (i + 2) ** (j + 2) % 7 - 2)
        self.H = matrix(field, self.n, 2, lambda i, j: (3 * i + j + 1) ** 3 % 11 - 4)

    def random(self, nrows: int, ncols: int) -> Any:
        """Return a dense matrix of small integers."""
        return matrix(self.F, nrows, ncols, lambda i, j: randint(-9, 9))

    def polynomials(self, count: int, length: int) -> list[Any]:
        """Return random polynomials."""
        return [self.R(row.list()) for row in self.random(count, length).rows()]

    def lower(self, value: Any) -> PolyMatrix:
        """Return the columns of a Sage matrix, or a list of polynomials, as the package's row."""
        return self.K.from_polynomials(value, 1, len(value)) if isinstance(value, list) else self.K.from_matrix(value)

    def matrix_of(self, function: Callable[[PolyMatrix], PolyMatrix], ncols: int, nrows: int | None = None) -> Any:
        """Return the matrix of a linear map of the package."""
        return function(self.lower(identity_matrix(self.F, ncols))).to_matrix(int(ncols if nrows is None else nrows))

    def sides(self, left: bool = False, right: bool = True) -> tuple[Any, Any]:
        """Return the dense sides of an operator, by default of a basic one."""
        return self.MP.transpose() if left else self.MP, self.MQ.transpose() if right else self.MQ

    def operator(self, stein: bool, left: bool = False, right: bool = True) -> Any:
        """Return the same operator as a user makes it."""
        M, N = BlockCompanion(self.P), BlockCompanion(self.Q)
        return (SteinOperator if stein else SylvesterOperator)(M.T if left else M, N.T if right else N)

    def dense(self, stein: bool, left: bool = False, right: bool = True) -> Any:
        """Return the matrix with the displacement `G H^t`, by dense linear algebra."""
        return dense.undisplace(stein, *self.sides(left, right), self.G * self.H.transpose())

    def structured(self, stein: bool, left: bool = False, right: bool = True) -> Structured:
        """Return the same matrix as the algorithms hold it."""
        return Structured(self.operator(stein, left, right)._operator, self.lower(self.G), self.lower(self.H))

    def for_hankel_operator(self, A: Any) -> Structured:
        """Return a dense matrix with a generator for the Hankel operator."""
        return Structured.from_dense(Operator.hankel(self.K, *A.dimensions()), self.lower(A))

    def hankel_like(self, A: Any) -> tuple[HankelLike, Any, Any]:
        """Return a dense matrix in the form of Section 6, and its dense generator."""
        m, n = A.dimensions()
        D = dense.displacement(False, dense.shift(self.F, m), dense.shift(self.F, n).transpose(), A)
        G, H = D.matrix_from_columns(D.pivots()), D.rref()[: D.rank()].transpose()
        return HankelLike(self.lower(G), self.lower(H), self.lower(A[m - 1, :].transpose()), m, n), G, H


def examples(square: bool = False) -> list[Example]:
    """Return the example over a finite field and over the rationals."""
    return [Example(GF(101), square), Example(QQ, square)]
