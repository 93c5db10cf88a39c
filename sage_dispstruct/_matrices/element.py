"""The structured matrix, and its arithmetic."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np
from sage.matrix.constructor import matrix
from sage.matrix.matrix_dense import Matrix_dense
from sage.modules.free_module_element import vector
from sage.structure.element import Matrix

from .._algorithms import algebra
from .._algorithms.structured import BATCH_ENTRIES, Structured
from .._verbose import report
from .entries import MatrixEntries
from .inputs import Block, as_scalar, is_block, is_scalar
from .limits import check_algorithm, check_dense, integer
from .solving import MatrixSolving


class StructuredMatrix(MatrixEntries, MatrixSolving):
    r"""
    An immutable matrix, stored as a generator for a displacement operator.

    Make one with :data:`structured_matrix` or a :class:`StructuredMatrixSpace`.

    Sums, products and powers of structured matrices are structured, with a
    shortest generator, wherever the operators match up to low rank. Elsewhere,
    and with a dense operand, they are dense.

    EXAMPLES::

        sage: from sage_dispstruct import structured_matrix
        sage: F = GF(65537)
        sage: T = structured_matrix.toeplitz([F(k)^3 + 1 for k in range(5000)], range(4999))
        sage: U = structured_matrix.circulant(range(5000), F)
        sage: X = ~T * U + 1; X
        5000 x 5000 structured matrix over Finite Field of size 65537, with a generator of length ...
        sage: T * X == U + T
        True
        sage: v = random_vector(F, 5000)
        sage: v * X == X.T * v
        True

    A Toeplitz matrix plus a Hankel matrix has no structure of this kind::

        sage: (structured_matrix.circulant([1, 2, 3]) + structured_matrix.hilbert(3)).parent()
        Full MatrixSpace of 3 by 3 dense matrices over Rational Field
    """

    # NumPy's arrays and scalars then leave their products with a structured matrix to it.
    __array_ufunc__ = None

    def __getattr__(self, name: str) -> Any:
        try:
            return super().__getattr__(name)
        except AttributeError:
            if name.startswith("_") or not hasattr(Matrix_dense, name):
                raise
        raise AttributeError(f"{name}() needs all the entries of a structured matrix; call matrix(A).{name}() instead")

    def _with(self, other: StructuredMatrix) -> tuple[Any, Any]:
        """Return both matrices over their common field."""
        domain = self._domain.joined(other.base_ring())
        return self._in(domain), other._in(domain)

    def _with_scalar(self, value: Any) -> tuple[Any, Any]:
        """Return this matrix and an exact scalar over their common field."""
        scalar = as_scalar(value, "the scalar")
        A = self if isinstance(value, Fraction) else self._in(self._domain.joined(scalar.parent()))
        return A, A._domain.exact(A.base_ring()(scalar))

    def _exact_dense(self, other: StructuredMatrix, operation: str) -> Any:
        """Return the entries of ``other``, for an operation with this matrix that loses the structure."""
        purpose = f"the {operation} of matrices whose operators do not match"
        check_dense(other.nrows(), other.ncols(), purpose)
        report(f"{purpose} is dense")
        return other._structured.dense()

    def _mismatch(self, symbol: str, left: tuple[int, int], right: tuple[int, int]) -> TypeError:
        return TypeError("unsupported operand shapes for {}: {} x {} and {} x {}".format(symbol, *left, *right))

    # Sums

    def _diagonal(self, scalar: Any) -> StructuredMatrix:
        """Return the matrix of this shape with an exact scalar on its diagonal."""
        return self._like(algebra.scalar_matrix(self._domain.arithmetic, scalar, *self.dimensions()))

    def _plus_scalar(self, value: Any, sign: int) -> Any:
        A, scalar = self._with_scalar(value)
        if not scalar:
            return A
        A._check_square(TypeError)
        return A + A._diagonal(sign * scalar)

    def __add__(self, other: Any) -> Any:
        if is_scalar(other):
            return self._plus_scalar(other, 1)
        if not isinstance(other, (StructuredMatrix, Matrix)):
            return NotImplemented
        if other.dimensions() != self.dimensions():
            raise self._mismatch("+ or -", self.dimensions(), other.dimensions())
        if isinstance(other, Matrix):
            A = self._in(self._domain.joined(other.base_ring()))
            check_dense(A.nrows(), A.ncols(), "the sum")
            return A._domain.matrix(A._structured.dense() + A._domain.lower_matrix(other), A.nrows())
        A, B = self._with(other)
        if total := algebra.add(A._structured, B._structured):
            return A._like(total)
        return A._domain.matrix(A._exact_dense(B, "sum") + A._structured.dense(), A.nrows())

    __radd__ = _add_ = __add__

    def __neg__(self) -> StructuredMatrix:
        return self._like(-self._structured)

    def __pos__(self) -> StructuredMatrix:
        return self

    def __sub__(self, other: Any) -> Any:
        if is_scalar(other):
            return self._plus_scalar(other, -1)
        return self + -other if isinstance(other, (StructuredMatrix, Matrix)) else NotImplemented

    def __rsub__(self, other: Any) -> Any:
        return (-self).__add__(other)

    # Products

    def multiply(self, B: Any, algorithm: str | None = None) -> Any:
        r"""
        Return the product by a dense vector or matrix, which is dense.

        INPUT:

        - ``B`` -- a vector or a matrix
        - ``algorithm`` -- one of

          - ``None`` -- the fastest, as in ``A * B``
          - ``'direct'`` -- column by column, by Corollary 14 of [BJMS2017]_
          - ``'recursive'`` -- all columns together, by its Section 5

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: T = structured_matrix.toeplitz([1, 2, 3, 4], [5, 6])
            sage: T * vector([1, 1, 1])
            (12, 8, 6, 9)
            sage: T.multiply(matrix([[1, 0], [1, 0], [1, 1]]), algorithm='recursive')
            [12  6]
            [ 8  5]
            [ 6  1]
            [ 9  2]
        """
        check_algorithm(algorithm, "direct", "recursive")
        block = Block(B, "the factor")
        if block.nrows != self.ncols():
            raise self._mismatch("*", self.dimensions(), (block.nrows, block.ncols))
        return self._times(block, algorithm)

    def _times(self, B: Block, algorithm: str | None = None) -> Any:
        check_dense(self.nrows(), B.ncols, "the product")
        A = self._in(B.common_domain(self._domain))
        factor, domain = B.lower(A._domain), A._domain
        if entries := A._structured.sage_times(factor, algorithm):
            columns = matrix(domain.ring, B.ncols, A.nrows(), [*map(domain.rounded, entries)])
            return vector(domain.ring, columns.list()) if B.is_vector else columns.transpose()
        product = A._structured.times(factor, algorithm)
        return (domain.vector if B.is_vector else domain.matrix)(product, A.nrows())

    def _scaled(self, scalar: Any) -> StructuredMatrix:
        A, exact = self._with_scalar(scalar)
        return A._like(algebra.scale(A._structured, exact))

    _lmul_ = _rmul_ = _scaled

    def __mul__(self, other: Any) -> Any:
        if not isinstance(other, StructuredMatrix):
            return (
                self._scaled(other) if is_scalar(other) else self.multiply(other) if is_block(other) else NotImplemented
            )
        if other.nrows() != self.ncols():
            raise self._mismatch("*", self.dimensions(), other.dimensions())
        A, B = self._with(other)
        if product := algebra.multiply(A._structured, B._structured):
            return A._like(product)
        check_dense(A.nrows(), B.ncols(), "the product of matrices whose operators do not match")
        return A._domain.matrix(A._structured.times(A._exact_dense(B, "product")), A.nrows())

    def __rmul__(self, other: Any) -> Any:
        if not is_block(other):
            return self._scaled(other) if is_scalar(other) else NotImplemented
        block = Block(other, "the factor").transposed()
        if block.nrows != self.nrows():
            raise self._mismatch("*", (block.ncols, block.nrows), self.dimensions())
        product = self.transpose()._times(block)
        return product if block.is_vector else product.transpose()

    __matmul__, __rmatmul__ = __mul__, __rmul__

    def __truediv__(self, other: Any) -> Any:
        if not is_scalar(other):
            return self * ~other if isinstance(other, (StructuredMatrix, Matrix)) else NotImplemented
        A, scalar = self._with_scalar(other)
        if not scalar:
            raise ZeroDivisionError(f"division of a matrix by {other}, which is zero in {A.base_ring()}")
        return A._like(algebra.scale(A._structured, ~scalar))

    def __rtruediv__(self, other: Any) -> Any:
        return (~self).__rmul__(other) if is_scalar(other) or is_block(other) else NotImplemented

    def __pow__(self, exponent: Any, modulus: None = None) -> Any:
        self._check_square(ArithmeticError)
        k = integer(exponent, "the exponent", None)
        if k == 0:
            return self._diagonal(self._domain.field.one())
        power = base = self if k > 0 else ~self
        for bit in bin(abs(k))[3:]:
            power = power * power * base if bit == "1" else power * power
        return power

    # Comparison

    def __bool__(self) -> bool:
        return self.displacement_rank() > 0

    def __eq__(self, other: object) -> bool:
        try:
            if is_scalar(other):
                A, scalar = self._with_scalar(other)
                if scalar and not A.is_square():
                    return False
                other = A._diagonal(scalar)
            if not isinstance(other, (StructuredMatrix, Matrix)) or other.dimensions() != self.dimensions():
                return False
            domain = self._domain.joined(other.base_ring())
        except TypeError:
            return False
        if isinstance(other, Matrix):
            return bool(self._matrix_() == other)
        A, B = self._in(domain)._structured, other._in(domain)._structured
        difference = algebra.add(A, -B)
        return not difference.alpha if difference else _same_entries(A, B)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __lt__(self, other: object) -> bool:
        raise TypeError("structured matrices are not ordered")

    __le__ = __gt__ = __ge__ = __lt__

    def __hash__(self) -> int:
        # Generators are not unique, and equal matrices may have different operators.
        return hash((self.dimensions(), self[0, 0] if self.nrows() and self.ncols() else 0))

    def is_zero(self) -> bool:
        """
        Return whether all entries are zero.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: A = structured_matrix.hilbert(30)
            sage: A.is_zero(), (A - A.T).is_zero()
            (False, True)
        """
        return not self

    def is_one(self) -> bool:
        """
        Return whether this is the identity matrix.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: A = structured_matrix.hilbert(30)
            sage: A.is_one(), (A * ~A).is_one()
            (False, True)
        """
        return self == 1

    def is_symmetric(self) -> bool:
        """
        Return whether this matrix equals its transpose.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.hilbert(30).is_symmetric(), structured_matrix.circulant([1, 2, 3]).is_symmetric()
            (True, False)
        """
        return self == self.transpose()


def _same_entries(A: Structured, B: Structured) -> bool:
    """Compare column by column, in quadratic time and little memory; one product first finds most differences."""
    probe = A.arithmetic.from_integers(np.random.default_rng(0).integers(0, 1 << 16, (1, 1, A.ncols)))
    step = max(1, BATCH_ENTRIES // max(A.nrows, A.ncols))
    batches = (np.arange(start, min(start + step, A.ncols)) for start in range(0, A.ncols, step))
    return (A.times(probe) - B.times(probe)).is_zero() and all(
        (A.entries(None, batch) - B.entries(None, batch)).is_zero() for batch in batches
    )
