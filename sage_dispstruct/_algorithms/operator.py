"""Block-companion matrices and the eight displacement operators, as maps on rows of columns."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from .._arithmetic.interface import Arithmetic, PolyMatrix
from .._lazy import cached_property
from .columns import transpose_columns
from .moduli import Moduli, binomial, from_tails
from .modulus import Modulus
from .relations import RelationBasis

#: A map of coefficients into another field.
Morphism = Callable[[PolyMatrix], PolyMatrix]


class Companion(NamedTuple):
    """The paper's `M_P`, which multiplies each block by `x`, or its transpose."""

    moduli: Moduli
    transposed: bool

    @classmethod
    def shift(cls, arithmetic: Arithmetic, size: int, transposed: bool = False, phi: int = 0) -> Companion:
        r"""Return `Z_{size,\varphi}` or its transpose."""
        return cls(binomial(arithmetic, size, phi), transposed)

    @property
    def size(self) -> int:
        """The order of the matrix."""
        return self.moduli.size

    @property
    def T(self) -> Companion:
        """The transpose."""
        return Companion(self.moduli, not self.transposed)

    def map(self, morphism: Morphism) -> Companion:
        """Return the image over another field."""
        return Companion(from_tails(self.moduli.degrees, morphism(self.moduli.tails)), self.transposed)

    def apply(self, V: PolyMatrix) -> PolyMatrix:
        """Return the product by ``V``."""
        P = self.moduli
        if not self.transposed:
            return P.down(V) - P.scaled(P.tails, V, last=True)
        return P.symmetrize_inverse(self.T.apply(P.symmetrize(V)))

    def generalized_inverse(self, V: PolyMatrix) -> PolyMatrix:
        """Return `N^+ V`, where `N N^+ = I - a b^t` for the :meth:`defect`; that of `N^t` is the transpose."""
        P = self.moduli
        inverse_constants = P.tails.mul_coefficients(P.one).invert_coefficients()
        if self.transposed:
            return P.down(V) - P.symmetrize(V).mul_coefficients(inverse_constants)
        return P.up(V) - P.scaled(P.symmetrize(P.one), V.mul_coefficients(inverse_constants), last=False)

    def defect(self) -> tuple[PolyMatrix, PolyMatrix]:
        """Return the vectors `a` and `b`, which have no column if the matrix is invertible."""
        P = self.moduli
        # At most one block vanishes at 0.
        first = P.one - P.tails.mul_coefficients(P.one).mul_coefficients(P.tails.invert_coefficients())
        if first.is_zero():
            return first[:, :0], first[:, :0]
        return (P.symmetrize_inverse(first), P.symmetrize(first)) if self.transposed else (first, first)


class Operator:
    """The map `A - M A N` if ``stein`` is set, else `M A - A N`."""

    def __init__(self, stein: bool, M: Companion, N: Companion) -> None:
        self.stein, self.M, self.N = stein, M, N
        self.arithmetic = M.moduli.arithmetic

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Operator):
            return NotImplemented
        return (self.stein, self.M, self.N) == (other.stein, other.M, other.N)

    @classmethod
    def nilpotent(cls, arithmetic: Arithmetic, m: int, n: int, hankel: bool = False) -> Operator:
        """Return `A - Z A Z^t`, or `A - Z A Z` for Hankel matrices: both are invertible over every field."""
        return cls(True, Companion.shift(arithmetic, m), Companion.shift(arithmetic, n, not hankel))

    @classmethod
    def hankel(cls, arithmetic: Arithmetic, m: int, n: int) -> Operator:
        """Return the paper's Hankel operator, `Z_{m,0} A - A Z_{n,1}^t`."""
        return cls(False, Companion.shift(arithmetic, m), Companion.shift(arithmetic, n, True, 1))

    def transposed(self) -> Operator:
        """Return the operator of the transposed matrices."""
        return Operator(self.stein, self.N.T, self.M.T)

    def swapped(self) -> Operator:
        """Return the operator of the inverses."""
        return Operator(self.stein, self.N, self.M)

    def map(self, morphism: Morphism) -> Operator:
        """Return the image over another field."""
        return Operator(self.stein, self.M.map(morphism), self.N.map(morphism))

    @property
    def denominator(self) -> PolyMatrix:
        """What Theorem 13 divides by: `Q`, or its reverse for a Stein operator."""
        Q = self.N.moduli.modulus
        return Q.reverse if self.stein else Q.polynomial

    @cached_property
    def weights(self) -> tuple[PolyMatrix, PolyMatrix]:
        """The inverses of the denominator modulo the `P_i` (Lemma 12), and its norms."""
        P = self.M.moduli
        if self.stein and self.N.moduli.is_nilpotent:
            return P.one, self.arithmetic.ones(len(P.degrees))
        return P.invert(P.red(self.denominator))

    def is_invertible(self) -> bool:
        """Return whether a matrix is determined by its displacement."""
        if self.stein and (self.M.moduli.is_nilpotent or self.N.moduli.is_nilpotent):
            return True
        return not self.weights[1].zeros(len(self.M.moduli.degrees))

    def symmetrizer_determinant(self) -> int:
        """Return the determinant of the symmetrizers that lead to a basic operator."""
        left, right = self.M.moduli.symmetrizer_determinant(), self.N.moduli.symmetrizer_determinant()
        return (left if self.M.transposed else 1) * (1 if self.N.transposed else right)

    def common_factor(self) -> Modulus:
        """Return the gcd of `P` and the denominator."""
        return RelationBasis(self.denominator, self.M.moduli.modulus, [0]).gcd

    def apply(self, columns: PolyMatrix) -> PolyMatrix:
        """Return the displacement of a dense matrix."""
        m, n = self.M.size, self.N.size
        AN = transpose_columns(self.N.T.apply(transpose_columns(columns, m)), n)
        return columns - self.M.apply(AN) if self.stein else self.M.apply(columns) - AN
