"""What a structured matrix is: an operator and a generator."""

from __future__ import annotations

from typing import Any

from sage.matrix.constructor import matrix
from sage.structure.element import ModuleElement

from .._algorithms.operator import Operator
from .._algorithms.structured import Structured
from .._lazy import cached_property
from .domain import Domain
from .limits import check_dense
from .operators import DisplacementOperator
from .storage import pack_columns, saved


class MatrixBase(ModuleElement):
    """The generator, the shape and the field."""

    def __init__(self, parent: Any, L: DisplacementOperator, A: Structured) -> None:
        ModuleElement.__init__(self, parent)
        self._L, self._domain, self._structured = L, L._domain, A

    def _like(self, A: Structured) -> Any:
        """Wrap another matrix over the same field."""
        same = A.operator is self._structured.operator
        L = self._L if same else DisplacementOperator._wrap(self._domain, A.operator, self._L._M._variable)
        return self.parent()._element(L, A)

    def _matrix_(self, ring: Any = None) -> Any:
        dense = self._dense("matrix()")
        return dense if ring is None or ring is self.base_ring() else dense.change_ring(ring)

    def _dense(self, purpose: str) -> Any:
        check_dense(*self.dimensions(), purpose)
        if self._domain.is_exact:
            return self._structured.sage_matrix()
        return self._domain.matrix(self._structured.dense(), self.nrows())

    def _over(self, domain: Domain) -> Any:
        """Return this matrix in another domain: dense, if its operator or its generator has no image there."""
        if domain == self._domain:
            return self
        try:
            L = self._L._over(domain)
            G, H = (domain.convert(M, self._domain) for M in (self._structured.G, self._structured.H))
            return self.parent()._element(L, Structured(L._operator, G, H))
        except (TypeError, ValueError, ZeroDivisionError):
            if self.nrows() and self.ncols():
                domain.ring(self._structured.entry(0, 0))  # Between unrelated fields, this raises the right error.
            dense = self._dense(f"the change to {domain.ring}, where the structure is lost,")
            return matrix(domain.ring, *self.dimensions(), [domain.ring(c) for c in dense.list()])

    def _in(self, domain: Domain) -> Any:
        """Return this matrix, still structured, in a domain into which it coerces."""
        A = self._over(domain)
        if isinstance(A, MatrixBase):
            return A
        operator = Operator.nilpotent(domain.arithmetic, *self.dimensions())
        L = DisplacementOperator._wrap(domain, operator)
        return self.parent()._element(L, Structured.from_dense(operator, domain.lower_matrix(A)))

    def _check_square(self, error: type[Exception]) -> None:
        if not self.is_square():
            raise error(f"self must be a square matrix, not {self.nrows()} x {self.ncols()}")

    def __reduce__(self) -> tuple[Any, ...]:
        return saved("matrix", self._L, pack_columns(self._structured.G), pack_columns(self._structured.H))

    def __copy__(self) -> Any:
        return self

    def __deepcopy__(self, memo: dict[int, Any]) -> Any:
        return self

    def operator(self) -> DisplacementOperator:
        """
        Return the displacement operator.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.cauchy([1, 2], [3]).operator()
            Sylvester operator C(x - 1, x - 2) A - A C(x - 3) over Rational Field
        """
        return self._L

    def generator(self) -> tuple[Any, Any]:
        """
        Return dense matrices `G` and `H` such that the displacement is `G H^t`.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: A = structured_matrix.toeplitz([1, 2, 3], [4])
            sage: G, H = A.generator()
            sage: A.operator()(matrix(A)) == G * H.T
            True
        """
        A = self._structured
        return self._domain.matrix(A.G, A.nrows), self._domain.matrix(A.H, A.ncols)

    def compress(self) -> Any:
        """
        Return the same matrix with a shortest generator.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: G = matrix([[1, 2], [2, 4], [3, 6]])
            sage: A = structured_matrix.toeplitz_like(G, G)
            sage: A.compress() == A, A.compress().generator()[0].ncols()
            (True, 1)
        """
        A = self._structured.compress()
        return self if A is self._structured else self._like(A)

    def displacement_rank(self) -> int:
        """
        Return the rank of the displacement, which is the length of a shortest generator.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: T = structured_matrix.toeplitz(range(1, 100), range(98), GF(101))
            sage: T.displacement_rank(), (T * T).displacement_rank()
            (2, 4)
        """
        return self._structured.compress().alpha

    def nrows(self) -> int:
        """
        Return the number of rows.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.vandermonde([1, 2], ncols=5).nrows()
            2
        """
        return self._structured.nrows

    def ncols(self) -> int:
        """
        Return the number of columns.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.vandermonde([1, 2], ncols=5).ncols()
            5
        """
        return self._structured.ncols

    def dimensions(self) -> tuple[int, int]:
        """
        Return the numbers of rows and of columns.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.vandermonde([1, 2], ncols=5).dimensions()
            (2, 5)
        """
        return self.nrows(), self.ncols()

    def is_square(self) -> bool:
        """
        Return whether there are as many rows as columns.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.hilbert(3).is_square()
            True
        """
        return self.nrows() == self.ncols()

    def is_immutable(self) -> bool:
        """
        Return ``True``: a structured matrix never changes.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: A = structured_matrix.hilbert(3)
            sage: A.is_immutable()
            True
            sage: A[0, 0] = 2
            Traceback (most recent call last):
            ...
            ValueError: a structured matrix is immutable; change the dense copy matrix(A) instead
        """
        return True

    def change_ring(self, ring: Any) -> Any:
        """
        Return this matrix over another field.

        The result is dense if the operator or the generator has no image there,
        as when two nodes become equal.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: V = structured_matrix.vandermonde([1, 2, 6])
            sage: V.change_ring(GF(7)).parent()
            Space of 3 x 3 structured matrices for the Stein operator ... over Finite Field of size 7
            sage: V.change_ring(GF(5)).parent()
            Full MatrixSpace of 3 by 3 dense matrices over Finite Field of size 5
        """
        return self._over(Domain(ring))

    def transpose(self) -> Any:
        """
        Return the transpose, which is also ``A.T``.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.toeplitz([1, 2], [3, 4]).T
            [1 2]
            [3 1]
            [4 3]
        """
        return self._transpose

    T = property(transpose)

    @cached_property
    def _transpose(self) -> Any:
        return self._like(self._structured.transpose())
