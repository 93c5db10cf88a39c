"""The Sylvester and Stein displacement operators."""

from __future__ import annotations

from typing import Any

from sage.structure.sage_object import SageObject

from .._algorithms.moduli import from_tails
from .._algorithms.operator import Companion, Operator
from .._algorithms.rational.images import holds_modulo_a_prime
from .._arithmetic.interface import PolyMatrix
from .._lazy import cached_property
from .companion import BlockCompanion
from .domain import Domain
from .inputs import Block
from .limits import abridged
from .storage import saved


class DisplacementOperator(SageObject):
    """
    What :class:`SylvesterOperator` and :class:`SteinOperator` share.

    Calling an operator on a matrix gives its displacement, as a dense matrix.

    EXAMPLES::

        sage: from sage_dispstruct import BlockCompanion, DisplacementOperator, SteinOperator
        sage: Z = BlockCompanion.shift(QQ, 2)
        sage: isinstance(SteinOperator(Z, Z.T), DisplacementOperator)
        True
    """

    _stein: bool

    def __init__(self, M: BlockCompanion, N: BlockCompanion) -> None:
        for name, side in (("M", M), ("N", N)):
            if not isinstance(side, BlockCompanion):
                raise TypeError(f"{name} must be a BlockCompanion, not {abridged(side)}")
        self._domain = M._domain.joined(N.base_ring())
        self._M, self._N = M._over(self._domain), N._over(self._domain)
        self._operator = Operator(self._stein, self._M._companion, self._N._companion)

    @staticmethod
    def _wrap(domain: Domain, operator: Operator, variable: str = "x") -> DisplacementOperator:
        """Return an operator that is known to be invertible."""
        sides = (BlockCompanion._wrap(domain, side, variable) for side in (operator.M, operator.N))
        wrapped = (SteinOperator if operator.stein else SylvesterOperator)(*sides)
        wrapped.__dict__["_is_invertible"] = True
        return wrapped

    def sides(self) -> tuple[BlockCompanion, BlockCompanion]:
        """
        Return `M` and `N`.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.vandermonde([1, 2], ncols=3).operator().sides()
            (Block companion matrix of x - 1, x - 2 over Rational Field,
             Transposed block companion matrix of x^3 over Rational Field)
        """
        return self._M, self._N

    def base_ring(self) -> Any:
        """
        Return the base field.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.circulant([1, 2], GF(5)).operator().base_ring()
            Finite Field of size 5
        """
        return self._domain.ring

    def dimensions(self) -> tuple[int, int]:
        """
        Return the numbers of rows and columns of the matrices that this operator acts on.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.cauchy([1, 2, 3], [4, 5]).operator().dimensions()
            (3, 2)
        """
        return self._M.nrows(), self._N.nrows()

    def is_invertible(self) -> bool:
        """
        Return whether a matrix is determined by its displacement.

        That is so if the characteristic polynomial of `M` is coprime to that
        of `N`, or for a Stein operator, to its reverse.

        EXAMPLES::

            sage: from sage_dispstruct import BlockCompanion, SteinOperator, SylvesterOperator
            sage: Z = BlockCompanion.shift(QQ, 3)
            sage: SteinOperator(Z, Z.T).is_invertible(), SylvesterOperator(Z, Z.T).is_invertible()
            (True, False)
        """
        return self._is_invertible

    @cached_property
    def _is_invertible(self) -> bool:
        stein, P, Q = self._stein, self._operator.M.moduli, self._operator.N.moduli

        def test(left: PolyMatrix, right: PolyMatrix) -> bool:
            M, N = Companion(from_tails(P.degrees, left), False), Companion(from_tails(Q.degrees, right), True)
            return Operator(stein, M, N).is_invertible()

        is_easy = len(P.degrees) <= 1 >= len(Q.degrees) and (P.is_nilpotent or Q.is_nilpotent)
        return (not is_easy and holds_modulo_a_prime(test, P.tails, Q.tails)) or self._operator.is_invertible()

    def _check_invertible(self) -> None:
        if not self.is_invertible():
            [factor] = self._domain.polynomials(self._operator.common_factor().polynomial, self._M._variable)
            other = "the reverse of that of N" if self._stein else "that of N"
            raise ValueError(
                f"the operator is singular: the characteristic polynomial of M and {other} "
                f"share the factor {abridged(factor)}"
            )

    def _over(self, domain: Domain) -> DisplacementOperator:
        return self if domain == self._domain else type(self)(self._M._over(domain), self._N._over(domain))

    def _fresh_copy(self) -> DisplacementOperator:
        """Return an invertible operator without what it has precomputed."""
        return self._wrap(self._domain, self._operator.map(lambda tails: tails), self._M._variable)

    def _check_shape(self, nrows: int, ncols: int) -> None:
        m, n = self.dimensions()
        if (nrows, ncols) != (m, n):
            raise ValueError(f"the operator acts on {m} x {n} matrices, not on {nrows} x {ncols} ones")

    def _lower(self, block: Block) -> PolyMatrix:
        """Return a dense matrix of the right shape as a row of columns."""
        self._check_shape(block.nrows, block.ncols)
        block.check_field(self._domain)
        return block.lower(self._domain)

    def __call__(self, dense: Any) -> Any:
        block = Block(dense, "the matrix")
        L = self._over(block.common_domain(self._domain))
        return L._domain.matrix(L._operator.apply(L._lower(block)), block.nrows)

    def _repr_(self) -> str:
        M, N = (f"C({side._blocks_text()}){'^t' * side._companion.transposed}" for side in self.sides())
        formula = f"Stein operator A - {M} A {N}" if self._stein else f"Sylvester operator {M} A - A {N}"
        return f"{formula} over {self.base_ring()}"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, DisplacementOperator) and (self._stein, self.sides()) == (other._stein, other.sides())

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash((self._stein, self._M, self._N))

    def __reduce__(self) -> tuple[Any, ...]:
        return saved("operator", self._stein, self._M, self._N)


class SylvesterOperator(DisplacementOperator):
    r"""
    The map `A \mapsto M A - A N`.

    INPUT:

    - ``M``, ``N`` -- each a :class:`BlockCompanion`, or the transpose of one

    EXAMPLES:

    It sends a Cauchy matrix to a matrix of rank 1::

        sage: from sage_dispstruct import BlockCompanion, SylvesterOperator
        sage: L = SylvesterOperator(BlockCompanion.diagonal([3, 4]), BlockCompanion.diagonal([1, 2])); L
        Sylvester operator C(x - 3, x - 4) A - A C(x - 1, x - 2) over Rational Field
        sage: L(matrix([[1/2, 1], [1/3, 1/2]]))
        [1 1]
        [1 1]
    """

    _stein = False


class SteinOperator(DisplacementOperator):
    r"""
    The map `A \mapsto A - M A N`.

    INPUT:

    - ``M``, ``N`` -- each a :class:`BlockCompanion`, or the transpose of one

    EXAMPLES:

    It leaves only the border of a Toeplitz matrix::

        sage: from sage_dispstruct import BlockCompanion, SteinOperator
        sage: Z = BlockCompanion.shift(QQ, 3)
        sage: L = SteinOperator(Z, Z.T); L
        Stein operator A - C(x^3) A C(x^3)^t over Rational Field
        sage: L(matrix.toeplitz([1, 2, 3], [4, 5]))
        [1 4 5]
        [2 0 0]
        [3 0 0]
    """

    _stein = True
