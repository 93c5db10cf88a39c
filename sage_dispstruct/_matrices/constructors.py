"""The classical structured matrices."""

from __future__ import annotations

from typing import Any

from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.rational_field import QQ

from .._algorithms import algebra
from .._algorithms.operator import Companion, Operator
from .._algorithms.structured import Structured
from .._arithmetic.interface import PolyMatrix
from .companion import BlockCompanion
from .domain import Domain, common_ring
from .element import StructuredMatrix
from .inputs import Block, Entries, domain_for
from .limits import abridged, dimension
from .mosaic import join_blocks
from .operators import DisplacementOperator
from .space import StructuredMatrixSpace, wrap


def _from_generator(domain: Domain, operator: Operator, G: Block, H: Block) -> StructuredMatrix:
    return StructuredMatrixSpace._from_generator(DisplacementOperator._wrap(domain, operator), G, H)


def _reduction_operator(M: BlockCompanion, ncols: int) -> Operator:
    return Operator(True, M._companion, Companion.shift(M._domain.arithmetic, ncols, True))


def _reduction(M: BlockCompanion, ncols: Any) -> StructuredMatrix:
    n = M.nrows() if ncols is None else dimension(ncols, "ncols")
    first = M._domain.arithmetic.identity(1).truncate(n)
    return wrap(M._domain, Structured(_reduction_operator(M, n), M._companion.moduli.one, first), M._variable)


def _cauchy_operator(x: Entries, y: Entries, domain: Domain) -> Operator:
    M, N = (BlockCompanion._of_nodes(nodes, domain)._companion for nodes in (x, y))
    opposites = M.moduli.tails + N.moduli.tails.shift(x.size)
    if repeat := opposites.first_repeat(x.size + y.size):
        node = domain.rounded(-opposites.coefficient(repeat[0]))
        raise ValueError(f"the node {node} is on both sides: x[{repeat[0]}] = y[{repeat[1] - x.size}]")
    return Operator(False, M, N)


class StructuredMatrixFactory:
    r"""
    The constructors of structured matrices; ``structured_matrix`` is the one instance.

    Called as ``structured_matrix(L, G, H)``, it returns the matrix with `L(A) = G H^t`, and as
    ``structured_matrix(L, dense)``, that dense matrix with a shortest generator.

    Entries come as any sequence of numbers. They are taken in ``ring`` if that
    is given, else in their common parent; in both cases, in its fraction field.

    EXAMPLES::

        sage: from sage_dispstruct import BlockCompanion, SteinOperator, structured_matrix
        sage: R.<x> = QQ[]
        sage: L = SteinOperator(BlockCompanion([x^2 - 2]), BlockCompanion.shift(QQ, 5).T)
        sage: structured_matrix(L, [1, 0], [1, 0, 0, 0, 0])
        [1 0 2 0 4]
        [0 1 0 2 0]
    """

    def __call__(self, L: DisplacementOperator, G: Any, H: Any = None) -> StructuredMatrix:
        space = StructuredMatrixSpace(L)
        return space(G) if H is None else space(G, H)

    def __repr__(self) -> str:
        return "structured_matrix"

    @staticmethod
    def toeplitz(c: Any, r: Any, ring: Any = None) -> StructuredMatrix:
        """
        Return the Toeplitz matrix with first column ``c``, and first row ``r`` after the corner.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.toeplitz([1, 2, 3], [4, 5, 6])
            [1 4 5 6]
            [2 1 4 5]
            [3 2 1 4]
        """
        column, row = Entries(c, "c"), Entries(r, "r")
        domain, n = domain_for(ring, column, row), dimension(row.size + 1, "the number of columns")
        return wrap(domain, algebra.toeplitz(column.lower(domain), row.lower(domain), column.size, n))

    @staticmethod
    def hankel(c: Any, r: Any = None, ring: Any = None) -> StructuredMatrix:
        """
        Return the Hankel matrix with first column ``c``, and last row ``r`` after the corner.

        By default the matrix is square, and ``r`` is zero.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.hankel([1, 2], [3, 4])
            [1 2 3]
            [2 3 4]
            sage: structured_matrix.hankel([1, 2])
            [1 2]
            [2 0]
        """
        column, row = Entries(c, "c"), Entries([] if r is None else r, "r")
        domain, m = domain_for(ring, column, row), column.size
        n = max(m, 1) if r is None else dimension(row.size + 1, "the number of columns")
        return wrap(domain, algebra.hankel(column.lower(domain) + row.lower(domain).shift(m), m, n))

    @staticmethod
    def circulant(v: Any, ring: Any = None) -> StructuredMatrix:
        """
        Return the circulant matrix with first row ``v``.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.circulant([1, 2, 3])
            [1 2 3]
            [3 1 2]
            [2 3 1]
        """
        entries = Entries(v, "v")
        domain, n = domain_for(ring, entries), entries.size
        row = entries.lower(domain)
        column = row.truncate(1) + row.shift(-1).reverse(max(n - 1, 0)).shift(1)
        return wrap(domain, algebra.toeplitz(column, row.shift(-1), n, n))

    @staticmethod
    def hilbert(dim: int, ring: Any = QQ) -> StructuredMatrix:
        """
        Return the Hankel matrix with the entries `1 / (i + j + 1)`.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.hilbert(2)
            [  1 1/2]
            [1/2 1/3]
            sage: structured_matrix.hilbert(3, GF(5))
            Traceback (most recent call last):
            ...
            ZeroDivisionError: the Hilbert matrix of size 3 has the entry 1/5, which is not in Finite Field of size 5
        """
        n, domain = dimension(dim, "dim"), Domain(ring)
        if 0 < (p := domain.ring.characteristic()) < 2 * n:
            raise ZeroDivisionError(
                f"the Hilbert matrix of size {n} has the entry 1/{p}, which is not in {domain.ring}"
            )
        return wrap(domain, algebra.hankel(domain.lower([~domain.ring(t) for t in range(1, 2 * n)]), n, n))

    @staticmethod
    def vandermonde(v: Any, ring: Any = None, ncols: int | None = None) -> StructuredMatrix:
        """
        Return the matrix with the entries ``v[i]**j``, for distinct nodes; it is square by default.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.vandermonde([0, 1, 2], GF(3))
            [1 0 0]
            [1 1 1]
            [1 2 1]
        """
        nodes = Entries(v, "the nodes")
        return _reduction(BlockCompanion._of_nodes(nodes, domain_for(ring, nodes)), ncols)

    @staticmethod
    def cauchy(x: Any, y: Any, ring: Any = None) -> StructuredMatrix:
        """
        Return the matrix with the entries ``1 / (x[i] - y[j])``; all nodes are distinct.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.cauchy([1, 2], [0, -1, -2])
            [  1 1/2 1/3]
            [1/2 1/3 1/4]
            sage: structured_matrix.cauchy([1, 2], [3, 1])
            Traceback (most recent call last):
            ...
            ValueError: the node 1 is on both sides: x[0] = y[1]
        """
        left, right = Entries(x, "the nodes x"), Entries(y, "the nodes y")
        domain = domain_for(ring, left, right)
        ones = domain.arithmetic.ones
        return wrap(domain, Structured(_cauchy_operator(left, right, domain), ones(left.size), ones(right.size)))

    @staticmethod
    def sylvester(f: Any, g: Any) -> StructuredMatrix:
        """
        Return the Sylvester matrix of two nonzero univariate polynomials, as ``f.sylvester_matrix(g)``.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: R.<x> = QQ[]
            sage: S = structured_matrix.sylvester(x^2 + 2*x + 3, 4*x + 5); S
            [1 2 3]
            [4 5 0]
            [0 4 5]
            sage: S.det() == (x^2 + 2*x + 3).resultant(4*x + 5)
            True
        """
        if not (isinstance(f, Polynomial) or isinstance(g, Polynomial)):
            raise TypeError(f"f and g must be univariate polynomials, not {abridged(f)} and {abridged(g)}")
        ring = common_ring(*Entries([f, g], "f and g").rings)
        f, g = ring(f), ring(g)
        if not (isinstance(f, Polynomial) and f and g):
            raise ValueError("the Sylvester matrix is defined for nonzero polynomials in one variable")
        domain, size = Domain(f.base_ring()), dimension(f.degree() + g.degree(), "the sum of the degrees")

        def shifts(h: Polynomial) -> StructuredMatrix:
            row: PolyMatrix = domain.lower_polynomials([h], 1, 1).reverse(int(h.degree()) + 1)
            return wrap(domain, algebra.toeplitz(row.truncate(1), row.shift(-1), size - int(h.degree()), size))

        return join_blocks([[shifts(f)], [shifts(g)]])

    @staticmethod
    def reduction(P: Any, ncols: int | None = None) -> StructuredMatrix:
        """
        Return the matrix of reduction modulo each of the polynomials ``P``; it is square by default.

        They are monic and pairwise coprime. Column `j` holds the remainders of `x^j`.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: R.<x> = QQ[]
            sage: structured_matrix.reduction([x^2 + 1, x - 2], 5)
            [ 1  0 -1  0  1]
            [ 0  1  0 -1  0]
            [ 1  2  4  8 16]
        """
        return _reduction(BlockCompanion(P), ncols)

    @staticmethod
    def block(rows: Any, ring: Any = None) -> StructuredMatrix:
        """
        Return the mosaic of a list of lists of Toeplitz-like blocks, or of Hankel-like ones.

        A block may also be a dense matrix, or a scalar if its neighbours give its size.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: T = structured_matrix.toeplitz([1, 2], [3])
            sage: structured_matrix.block([[T, 1], [0, T.T]])
            [1 3 1 0]
            [2 1 0 1]
            [0 0 1 2]
            [0 0 3 1]
        """
        return join_blocks(rows, ring)

    @staticmethod
    def toeplitz_like(G: Any, H: Any) -> StructuredMatrix:
        """
        Return the matrix with `A - Z A Z^t = G H^t`, where `Z` is the nilpotent down-shift.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.toeplitz_like([[1], [2], [3]], [[1], [1], [0]])
            [1 1 0]
            [2 3 1]
            [3 5 3]
        """
        left, right = Block(G, "G"), Block(H, "H")
        domain = domain_for(None, left, right)
        return _from_generator(domain, Operator.nilpotent(domain.arithmetic, left.nrows, right.nrows), left, right)

    @staticmethod
    def hankel_like(G: Any, H: Any) -> StructuredMatrix:
        """
        Return the matrix with `Z_{m,0} A - A Z_{n,1}^t = G H^t`.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.hankel_like([[-1], [0]], [[1], [2], [3]])
            [2 3 1]
            [3 1 2]
        """
        left, right = Block(G, "G"), Block(H, "H")
        domain = domain_for(None, left, right)
        return _from_generator(domain, Operator.hankel(domain.arithmetic, left.nrows, right.nrows), left, right)

    @staticmethod
    def vandermonde_like(v: Any, G: Any, H: Any) -> StructuredMatrix:
        """
        Return the matrix with `A - D(v) A Z^t = G H^t`, for distinct nodes ``v``.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.vandermonde_like([2, 3], [[1], [10]], [[1], [0], [0]])
            [ 1  2  4]
            [10 30 90]
        """
        nodes, left, right = Entries(v, "the nodes"), Block(G, "G"), Block(H, "H")
        domain = domain_for(None, nodes, left, right)
        operator = _reduction_operator(BlockCompanion._of_nodes(nodes, domain), right.nrows)
        return _from_generator(domain, operator, left, right)

    @staticmethod
    def cauchy_like(x: Any, y: Any, G: Any, H: Any) -> StructuredMatrix:
        """
        Return the matrix with `D(x) A - A D(y) = G H^t`; all nodes are distinct.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.cauchy_like([1, 2], [0, -1], [[6], [12]], [[1], [1]])
            [6 3]
            [6 4]
        """
        nodes, blocks = (Entries(x, "the nodes x"), Entries(y, "the nodes y")), (Block(G, "G"), Block(H, "H"))
        domain = domain_for(None, *nodes, *blocks)
        return _from_generator(domain, _cauchy_operator(*nodes, domain), *blocks)


structured_matrix = StructuredMatrixFactory()
