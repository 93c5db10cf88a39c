"""The parent of structured matrices."""

from __future__ import annotations

import operator
import weakref
from collections.abc import Callable
from typing import Any

from sage.categories.action import Action
from sage.categories.homset import Hom
from sage.categories.modules import Modules
from sage.categories.morphism import SetMorphism
from sage.categories.rings import Rings
from sage.categories.sets_cat import Sets
from sage.matrix.matrix_space import MatrixSpace
from sage.misc.classcall_metaclass import ClasscallMetaclass, typecall
from sage.rings.rational_field import QQ
from sage.structure.parent import Parent

from .._algorithms import algebra
from .._algorithms.structured import Structured
from .._parents import one_at_a_time
from .domain import Domain, common_ring
from .element import StructuredMatrix
from .inputs import Block, as_scalar, is_scalar
from .limits import abridged, check_dense, integer
from .operators import DisplacementOperator
from .storage import saved

_spaces: weakref.WeakValueDictionary[DisplacementOperator, StructuredMatrixSpace] = weakref.WeakValueDictionary()


class StructuredMatrixSpace(Parent, metaclass=ClasscallMetaclass):
    r"""
    The matrices of one shape, each stored by a generator for one invertible operator.

    The generator of `A` is a pair with `L(A) = G H^t`. Every matrix has one, and
    it pays when its *length*, the number of columns of `G` and `H`, is small.

    INPUT:

    - ``L`` -- an invertible :class:`SylvesterOperator` or :class:`SteinOperator`

    Call the space on ``G, H``, on a dense or a structured matrix, or on a scalar.

    EXAMPLES::

        sage: from sage_dispstruct import *
        sage: R.<x> = GF(7)[]
        sage: M, N = BlockCompanion([x^2 + 1, x - 3]), BlockCompanion.shift(GF(7), 3, 1)
        sage: L = SylvesterOperator(M, N.T)
        sage: S = StructuredMatrixSpace(L); S
        Space of 3 x 3 structured matrices for the Sylvester operator C(x^2 + 1, x + 4) A - A C(x^3 + 6)^t
        over Finite Field of size 7
        sage: G, H = matrix([[1], [2], [3]]), matrix([[1], [0], [1]])
        sage: A = S(G, H)
        sage: L(matrix(A)) == G * H.T
        True
        sage: S(matrix(A)).generator()[0].ncols()
        1

    The operator must be invertible::

        sage: StructuredMatrixSpace(SylvesterOperator(BlockCompanion([x - 2, x]), N))
        Traceback (most recent call last):
        ...
        ValueError: the operator is singular: the characteristic polynomial of M and that of N share the factor x + 5

    TESTS::

        sage: TestSuite(S).run(); TestSuite(A).run()
    """

    Element = StructuredMatrix

    @staticmethod
    def __classcall__(cls: type, L: DisplacementOperator) -> StructuredMatrixSpace:
        # UniqueRepresentation would keep the last spaces alive.
        if not isinstance(L, DisplacementOperator):
            raise TypeError(f"the operator must be a SylvesterOperator or a SteinOperator, not {abridged(L)}")
        space = _spaces.get(L)
        if space is None:
            L._check_invertible()
            with one_at_a_time():
                space = typecall(cls, L)
                space = _spaces.setdefault(space._bare, space)
        if space._working() is None:
            space._working = weakref.ref(L)
        return space

    def __init__(self, L: DisplacementOperator) -> None:
        # Only the garbage collector frees a parent, and late. So the operator that
        # gathers trees and transforms belongs to the elements, and this copy is never computed with.
        self._bare = L._fresh_copy()
        self._working = weakref.ref(L)
        Parent.__init__(self, base=L.base_ring(), category=Modules(L.base_ring()))
        self.register_embedding(SetMorphism(Hom(self, self.matrix_space(), Sets()), StructuredMatrix._matrix_))

    @staticmethod
    def _element(L: DisplacementOperator, A: Structured) -> StructuredMatrix:
        space = StructuredMatrixSpace(L)
        return space.element_class(space, L, A)

    def operator(self) -> DisplacementOperator:
        """
        Return the displacement operator.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.hankel([1, 2], [3]).parent().operator()
            Stein operator A - C(x^2) A C(x^2) over Rational Field
        """
        L = self._working() or self._bare._fresh_copy()
        self._working = weakref.ref(L)
        return L

    def nrows(self) -> int:
        """
        Return the number of rows of the matrices.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.toeplitz([1, 2], [3, 4]).parent().nrows()
            2
        """
        return self._bare.dimensions()[0]

    def ncols(self) -> int:
        """
        Return the number of columns of the matrices.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.toeplitz([1, 2], [3, 4]).parent().ncols()
            3
        """
        return self._bare.dimensions()[1]

    def matrix_space(self) -> Any:
        """
        Return the space of the dense matrices, into which this one coerces.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.hilbert(3).parent().matrix_space()
            Full MatrixSpace of 3 by 3 dense matrices over Rational Field
        """
        return MatrixSpace(self._bare.base_ring(), *self._bare.dimensions())

    def random_element(self, alpha: int = 2) -> StructuredMatrix:
        """
        Return the matrix of a random generator of length ``alpha``.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: S = structured_matrix.circulant(range(100), GF(2^61 - 1)).parent()
            sage: S.random_element(5).displacement_rank()
            5
        """
        L, alpha = self.operator(), integer(alpha, "alpha")
        check_dense(max(L.dimensions()), alpha, "the generator")
        domain = L._domain
        G, H = (
            domain.arithmetic.random(1, alpha, size)
            if domain.is_exact
            else domain.lower([domain.ring.random_element() for _ in range(alpha * size)], 1, alpha)
            for size in L.dimensions()
        )
        return self._element(L, Structured(L._operator, G, H))

    def _an_element_(self) -> StructuredMatrix:
        L = self.operator()
        G, H = (L._domain.arithmetic.ones(size) for size in L.dimensions())
        return self._element(L, Structured(L._operator, G, H))

    def __call__(self, *arguments: Any) -> StructuredMatrix:
        # Parent.__call__ would look for a coercion first, and remember a conversion from every parent it meets.
        return self._element_constructor_(*arguments)

    def _element_constructor_(self, value: Any = 0, H: Any = None) -> StructuredMatrix:
        L = self.operator()
        if H is not None:
            return self._from_generator(L, Block(value, "G"), Block(H, "H"))
        if is_scalar(value):
            value = self._scalar(L, as_scalar(value, "the scalar"))
        if isinstance(value, StructuredMatrix):
            if value.parent() is self:
                return value
            L._check_shape(*value.dimensions())
            value = (
                value._over(L._domain) if value.base_ring() is QQ else value._in(L._domain.joined(value.base_ring()))
            )
            is_here = isinstance(value, StructuredMatrix) and value._domain == L._domain
            if is_here and (A := algebra.convert(value._structured, L._operator)):
                return self._element(L, A.compress())
        return self._element(L, Structured.from_dense(L._operator, L._lower(Block(value, "the matrix"))))

    def _scalar(self, L: DisplacementOperator, scalar: Any) -> StructuredMatrix:
        domain, (m, n) = L._domain, L.dimensions()
        if not domain.ring(scalar):
            return self._element(L, Structured(L._operator, domain.arithmetic.zero(1, 0), domain.arithmetic.zero(1, 0)))
        if m != n:
            raise TypeError(f"a nonzero scalar matrix must be square, not {m} x {n}")
        return wrap(domain, algebra.scalar_matrix(domain.arithmetic, domain.exact(domain.ring(scalar)), m, n))

    @staticmethod
    def _from_generator(L: DisplacementOperator, G: Block, H: Block) -> StructuredMatrix:
        for name, block, size in zip("GH", (G, H), L.dimensions()):
            block.check_field(L._domain)
            if block.nrows != size:
                raise ValueError(f"{name} must have {size} rows for this operator, not {block.nrows}")
        if G.ncols != H.ncols:
            raise ValueError(f"G and H must have as many columns, not {G.ncols} and {H.ncols}")
        return StructuredMatrixSpace._element(L, Structured(L._operator, G.lower(L._domain), H.lower(L._domain)))

    def _coerce_map_from_(self, other: Any) -> bool:
        if self.nrows() == self.ncols() and self.base_ring().has_coerce_map_from(other):
            return True
        if not (isinstance(other, StructuredMatrixSpace) and self.base_ring().has_coerce_map_from(other.base_ring())):
            return False
        try:
            return other.operator()._over(self._bare._domain) == self._bare
        except (ValueError, ZeroDivisionError):
            return False

    def _pushout_(self, other: Any) -> Any:
        if self.nrows() == self.ncols() and other in Rings().Commutative() and not isinstance(other, MatrixSpace):
            return StructuredMatrixSpace(self.operator()._over(self._bare._domain.joined(other)))
        if (
            isinstance(other, (MatrixSpace, StructuredMatrixSpace))
            and (other.nrows(), other.ncols()) == self._bare.dimensions()
        ):
            return MatrixSpace(common_ring(self.base_ring(), other.base_ring()), *self._bare.dimensions())
        return None

    def _get_action_(self, other: Any, op: Callable[..., Any], self_on_left: bool) -> Action | None:
        # Sage's own elements never try the reflected methods. Without this they would take the dense route.
        if (
            self_on_left
            or op not in _REFLECTED
            or not isinstance(other, Parent)
            or isinstance(other, StructuredMatrixSpace)
        ):
            return None
        return _Reflection(other, self, True, op)

    def _repr_(self) -> str:
        return f"Space of {self.nrows()} x {self.ncols()} structured matrices for the {self._bare}"

    def __hash__(self) -> int:
        return id(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return saved("space", self._bare)


def wrap(domain: Domain, A: Structured, variable: str = "x") -> StructuredMatrix:
    """Return a matrix of the algorithms as an element of its space."""
    return StructuredMatrixSpace._element(DisplacementOperator._wrap(domain, A.operator, variable), A)


_REFLECTED = {
    operator.mul: "__rmul__",
    operator.matmul: "__rmul__",
    operator.add: "__radd__",
    operator.sub: "__rsub__",
    operator.truediv: "__rtruediv__",
}


class _Reflection(Action):
    """Hands an operation with a Sage element on the left to the structured matrix."""

    def _act_(self, left: Any, A: StructuredMatrix) -> Any:
        result = getattr(A, _REFLECTED[self.operation()])(left)
        if result is NotImplemented:
            raise TypeError(f"unsupported operand parents: '{left.parent()}' and '{A.parent()}'")
        return result
