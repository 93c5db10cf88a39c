"""Block-companion matrices: the sides of displacement operators."""

from __future__ import annotations

from typing import Any

import numpy as np
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.structure.sage_object import SageObject

from .._algorithms import moduli
from .._algorithms.columns import unit_vectors
from .._algorithms.operator import Companion
from .._algorithms.rational.images import holds_modulo_a_prime
from .._arithmetic.bulk import paused_collector
from .._arithmetic.interface import Indices, PolyMatrix
from .._lazy import cached_property
from .domain import Domain, common_ring
from .inputs import Entries, as_list, as_scalar, domain_for
from .limits import abridged, check_dense, dimension
from .storage import saved_companion


class BlockCompanion(SageObject):
    r"""
    The block-diagonal matrix of the companion matrices of some polynomials.

    Block `i` is the matrix of multiplication by `x` modulo `P_i`, on the monomial basis.

    INPUT:

    - ``polynomials`` -- monic, nonconstant, pairwise coprime univariate polynomials, or just one
    - ``ring`` -- (default: that of the coefficients) the base field

    EXAMPLES::

        sage: from sage_dispstruct import BlockCompanion
        sage: R.<x> = QQ[]
        sage: M = BlockCompanion([x^2 + 1, x - 5]); M
        Block companion matrix of x^2 + 1, x - 5 over Rational Field
        sage: matrix(M)
        [ 0 -1  0]
        [ 1  0  0]
        [ 0  0  5]

    Each condition on the polynomials is checked::

        sage: BlockCompanion([x, 2*x + 1])
        Traceback (most recent call last):
        ...
        ValueError: block 1 must be monic and nonconstant, not 2*x + 1
        sage: BlockCompanion([x^2 - 1, x, x^3 - 1])
        Traceback (most recent call last):
        ...
        ValueError: blocks 0 and 2 are not coprime: x^2 - 1 and x^3 - 1 share the factor x - 1
    """

    _domain: Domain
    _companion: Companion
    _variable: str

    @paused_collector()
    def __init__(self, polynomials: Any, ring: Any = None) -> None:
        blocks = [polynomials] if isinstance(polynomials, Polynomial) else as_list(polynomials, "the blocks")
        for i, P in enumerate(blocks):
            if not isinstance(P, Polynomial):
                raise TypeError(f"block {i} must be a univariate polynomial, not {abridged(P)}")
        rings = [P.base_ring() for P in blocks]
        domain = Domain(common_ring(*rings)) if blocks and ring is None else domain_for(ring)
        blocks = [P if R is domain.ring else P.change_ring(domain.ring) for P, R in zip(blocks, rings)]
        degrees = [int(P.degree()) for P in blocks]
        for i, (P, degree) in enumerate(zip(blocks, degrees)):
            if degree < 1 or not P.is_monic():
                raise ValueError(f"block {i} must be monic and nonconstant, not {abridged(P)}")
        dimension(sum(degrees), "the sum of the degrees")
        tails = domain.arithmetic.from_tails(domain.exact_polynomials(blocks))
        family = moduli.from_tails(np.array(degrees, np.int64), tails)
        self._set(domain, Companion(family, False), blocks[0].variable_name() if blocks else "x")
        self._check_coprime()

    def _set(self, domain: Domain, companion: Companion, variable: str) -> None:
        self._domain, self._variable = domain, variable
        self._companion = Companion(companion.moduli, False) if companion.moduli.is_diagonal else companion

    @classmethod
    def _wrap(cls, domain: Domain, companion: Companion, variable: str = "x") -> BlockCompanion:
        """Return a side that is known to be valid."""
        side = cls.__new__(cls)
        side._set(domain, companion, variable)
        return side

    def _check_coprime(self) -> None:
        family = self._companion.moduli
        if len(family.degrees) <= 1 or holds_modulo_a_prime(lambda t: _coprime(family.degrees, t), family.tails):
            return
        if shared := family.not_coprime():
            blocks = [family.polynomial(i).to_polynomials(self._domain.field[self._variable])[0] for i in shared]
            j, factor = next((j, g) for j, P in zip(shared[1:], blocks[1:]) if (g := blocks[0].gcd(P)).degree() > 0)
            first, second = abridged(blocks[0]), abridged(blocks[shared.index(j)])
            raise ValueError(
                f"blocks {shared[0]} and {j} are not coprime: {first} and {second} share the factor {abridged(factor)}"
            )

    @classmethod
    def shift(cls, ring: Any, n: int, phi: Any = 0) -> BlockCompanion:
        r"""
        Return `Z_{n,\varphi}`, the companion matrix of `x^n - \varphi`.

        EXAMPLES::

            sage: from sage_dispstruct import BlockCompanion
            sage: matrix(BlockCompanion.shift(GF(7), 3, 2))
            [0 0 2]
            [1 0 0]
            [0 1 0]
        """
        domain = Domain(ring)
        corner = domain.exact(domain.ring(as_scalar(phi, "phi")))
        return cls._wrap(domain, Companion(moduli.binomial(domain.arithmetic, dimension(n, "n"), corner), False))

    @classmethod
    def diagonal(cls, points: Any, ring: Any = None) -> BlockCompanion:
        """
        Return the diagonal matrix of distinct points. A geometric progression is detected, and is faster.

        EXAMPLES::

            sage: from sage_dispstruct import BlockCompanion
            sage: BlockCompanion.diagonal([2, 1/3]).polynomials()
            (x - 2, x - 1/3)
            sage: BlockCompanion.diagonal([1, 2, 8], GF(7))
            Traceback (most recent call last):
            ...
            ValueError: the points must be distinct, but positions 0 and 2 both hold 1
        """
        entries = Entries(points, "the points")
        return cls._of_nodes(entries, domain_for(ring, entries))

    @classmethod
    def _of_nodes(cls, entries: Entries, domain: Domain) -> BlockCompanion:
        nodes = entries.lower(domain)
        if repeat := nodes.first_repeat(entries.size):
            value = domain.rounded(nodes.coefficient(repeat[0]))
            raise ValueError(
                f"{entries.name} must be distinct, but positions {repeat[0]} and {repeat[1]} both hold {value}"
            )
        return cls._wrap(domain, Companion(moduli.from_points(nodes, entries.size), False))

    def _over(self, domain: Domain) -> BlockCompanion:
        """Return the image in a domain into which this one coerces or converts."""
        if domain == self._domain:
            return self
        side = self._wrap(domain, self._companion.map(lambda M: domain.convert(M, self._domain)), self._variable)
        side._check_coprime()
        return side

    def polynomials(self) -> tuple[Any, ...]:
        """
        Return the polynomials of the blocks.

        EXAMPLES::

            sage: from sage_dispstruct import BlockCompanion
            sage: BlockCompanion.shift(QQ, 4, 1).T.polynomials()
            (x^4 - 1,)
        """
        return tuple(self._polynomial(i) for i in range(len(self._companion.moduli.degrees)))

    def _polynomial(self, i: int) -> Any:
        return self._domain.polynomials(self._companion.moduli.polynomial(i), self._variable)[0]

    def base_ring(self) -> Any:
        """
        Return the base field.

        EXAMPLES::

            sage: from sage_dispstruct import BlockCompanion
            sage: BlockCompanion.diagonal([1, 2]).base_ring()
            Rational Field
        """
        return self._domain.ring

    def nrows(self) -> int:
        """
        Return the order of the matrix.

        EXAMPLES::

            sage: from sage_dispstruct import BlockCompanion
            sage: M = BlockCompanion.shift(QQ, 10^6)
            sage: M.nrows(), M.ncols()
            (1000000, 1000000)
        """
        return self._companion.size

    ncols = nrows

    def transpose(self) -> BlockCompanion:
        """
        Return the transpose, which is also ``M.T``.

        EXAMPLES::

            sage: from sage_dispstruct import BlockCompanion
            sage: Z = BlockCompanion.shift(QQ, 2)
            sage: Z.T
            Transposed block companion matrix of x^2 over Rational Field
            sage: matrix(Z.transpose())
            [0 1]
            [0 0]
        """
        return self._wrap(self._domain, self._companion.T, self._variable)

    T = property(transpose)

    def _matrix_(self, ring: Any = None) -> Any:
        size = self.nrows()
        check_dense(size, size, "matrix()")
        dense = self._domain.matrix(self._companion.apply(unit_vectors(self._domain.arithmetic, np.arange(size))), size)
        return dense if ring is None else dense.change_ring(ring)

    def _blocks_text(self) -> str:
        degrees = self._companion.moduli.degrees
        if 0 < len(degrees) <= 4 and self._companion.moduli.tails.length <= 20 and self.nrows() <= 10**5:
            return ", ".join(abridged(P) for P in self.polynomials())
        return f"{len(degrees)} polynomial{'s' * (len(degrees) != 1)} of total degree {self.nrows()}"

    def _repr_(self) -> str:
        kind = "Transposed block" if self._companion.transposed else "Block"
        return f"{kind} companion matrix of {self._blocks_text()} over {self.base_ring()}"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, BlockCompanion) and (self._domain, self._companion) == (
            other._domain,
            other._companion,
        )

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        # Kept, because the garbage collector asks for it when a space dies, where Sage may not be called.
        family = self._companion.moduli
        return hash((self._domain, self._companion.transposed, family.size, *family.tails.coefficients(3)))

    def __reduce__(self) -> tuple[Any, ...]:
        return saved_companion(self._domain, self._companion, self._variable)


def _coprime(degrees: Indices, tails: PolyMatrix) -> bool:
    return not moduli.from_tails(degrees, tails).not_coprime()
