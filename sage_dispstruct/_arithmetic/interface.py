r"""
The arithmetic interface

Every algorithm is written over one data type, :class:`PolyMatrix`: an
immutable matrix of polynomials in `x`. A back end implements it, together
with the :class:`Arithmetic` that creates and converts such matrices.

Two conventions recur.

- A *row of columns* stores a dense `n \times k` matrix, such as a generator,
  as a `1 \times k` matrix whose entry `j` has column `j` as coefficients. The
  height `n` is not stored, as trailing zeros carry no meaning.
- A *constant* matrix has length at most 1.

Every dimension and length may be 0. Scalars are elements of the Sage field.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Union

import numpy as np
from numpy.typing import NDArray

Scalar = Any
SageObject = Any
Indices = NDArray[np.int64]
Integers = Union[Sequence[int], Indices]
Selection = Union[int, slice, Integers]


class Approximants(NamedTuple):
    """What :meth:`PolyMatrix.approximant_leaf` returns."""

    basis: PolyMatrix
    degrees: list[int]
    minor: Scalar


class Echelon(NamedTuple):
    """What :meth:`PolyMatrix.echelon` returns."""

    pivots: list[int]
    coordinates: PolyMatrix


class Arithmetic(ABC):
    """
    Polynomial matrices over one Sage field: their creation and conversion.

    Arguments are trusted: elements already lie in ``field``.
    """

    #: The name of the back end.
    name: str
    #: The Sage field.
    field: SageObject
    #: How coefficients are held: ``'word'`` or ``'packed'`` in the kernel, ``'library'`` or ``'generic'`` in Sage.
    storage: str

    @abstractmethod
    def zero(self, nrows: int, ncols: int) -> PolyMatrix:
        """Return the zero matrix."""

    @abstractmethod
    def from_integers(self, coefficients: Indices) -> PolyMatrix:
        """Return the matrix with these integer coefficients, indexed by row, column and power."""

    @abstractmethod
    def from_coefficients(self, elements: Sequence[Scalar], nrows: int, ncols: int) -> PolyMatrix:
        """Return the matrix whose entries, row by row, take equal shares of ``elements``."""

    @abstractmethod
    def from_polynomials(self, entries: Sequence[SageObject], nrows: int, ncols: int) -> PolyMatrix:
        """Return the matrix of these Sage polynomials, in any variable, given row by row."""

    def from_tails(self, polynomials: Sequence[SageObject]) -> PolyMatrix:
        """Return the vector of the coefficients of these nonzero Sage polynomials, all but the leading ones."""
        if len(polynomials) == 1:
            return self.from_polynomials([f.truncate(f.degree()) for f in polynomials], 1, 1)
        return self.polynomial([c for f in polynomials for c in f.list()[:-1]])

    @abstractmethod
    def from_matrix(self, dense: SageObject) -> PolyMatrix:
        """Return a Sage matrix, dense or sparse, as a row of columns."""

    @abstractmethod
    def from_vector(self, vector: SageObject) -> PolyMatrix:
        """Return a Sage vector, dense or sparse, as a row of one column."""

    @abstractmethod
    def random(self, nrows: int, ncols: int, length: int) -> PolyMatrix:
        """Return a matrix that follows ``set_random_seed``, uniform if the field is finite."""

    @abstractmethod
    def block(self, rows: Sequence[Sequence[PolyMatrix]]) -> PolyMatrix:
        """Return the block matrix; there is at least one block, and lengths may differ."""

    @abstractmethod
    def scatter(self, parts: Sequence[tuple[PolyMatrix, Indices]], length: int) -> PolyMatrix:
        """
        Undo :meth:`PolyMatrix.gather` for at least one matrix with its positions: return a row, zero elsewhere.

        All the positions are less than ``length``, and distinct unless negative.
        """

    def hstack(self, blocks: Sequence[PolyMatrix]) -> PolyMatrix:
        """Return ``blocks`` side by side."""
        return self.block([blocks])

    def vstack(self, blocks: Sequence[PolyMatrix]) -> PolyMatrix:
        """Return ``blocks`` one above the other."""
        return self.block([[block] for block in blocks])

    def concatenate(self, pieces: Sequence[PolyMatrix], size: int) -> PolyMatrix:
        """Add up piece ``t`` times ``x**(t * size)``; there is at least one, and none is longer than ``size``."""
        return self.vstack(pieces).join(size, len(pieces))

    def identity(self, size: int) -> PolyMatrix:
        """Return the constant identity matrix."""
        return self.from_integers(np.eye(size, dtype=np.int64)[:, :, None])

    def ones(self, length: int, nrows: int = 1) -> PolyMatrix:
        """Return a column whose entries have ``length`` coefficients 1."""
        return self.from_integers(np.ones((nrows, 1, length), np.int64))

    def monomial(self, exponent: int) -> PolyMatrix:
        """Return ``x**exponent`` as a 1 x 1 matrix: as a column, a unit vector."""
        return self.identity(1).shift(exponent)

    def polynomial(self, elements: Sequence[Scalar]) -> PolyMatrix:
        """Return the 1 x 1 matrix with these coefficients."""
        return self.from_coefficients(elements, 1, 1)


class PolyMatrix(ABC):
    """An immutable matrix of polynomials over the field of ``arithmetic``."""

    __slots__ = ()

    arithmetic: Arithmetic
    nrows: int
    ncols: int
    #: A bound: all degrees are less. Costs follow it; :meth:`trim` makes it tight.
    length: int

    # Conversion to Sage

    @abstractmethod
    def coefficients(self, length: int) -> list[Scalar]:
        """Return the first ``length`` coefficients of each entry, row by row, in one list."""

    @abstractmethod
    def to_polynomials(self, ring: SageObject) -> list[SageObject]:
        """Return the entries, row by row, in a Sage polynomial ring over the field."""

    @abstractmethod
    def to_matrix(self, height: int) -> SageObject:
        """Return this row of columns as a new dense Sage matrix with ``height`` rows."""

    @abstractmethod
    def to_vector(self, height: int) -> SageObject:
        """Return this row of one column as a new Sage vector."""

    def coefficient(self, power: int) -> Scalar:
        """Return one coefficient of this 1 x 1 matrix."""
        return self.window(power, power + 1).coefficients(1)[0]

    def map(self, target: Arithmetic, function: Callable[[Scalar], Scalar]) -> PolyMatrix:
        """Return the matrix over another field, through a function that sends 0 to 0."""
        zero = target.field.zero()
        images = [target.field(function(c)) if c else zero for c in self.coefficients(self.length)]
        return target.from_coefficients(images, self.nrows, self.ncols)

    def first_repeat(self, length: int) -> tuple[int, int] | None:
        """Return the first two powers below ``length`` at which this 1 x 1 matrix has equal coefficients."""
        seen: dict[Any, int] = {}
        for power, value in enumerate(self._hashable_coefficients(length)):
            if (earlier := seen.setdefault(value, power)) != power:
                return earlier, power
        return None

    def _hashable_coefficients(self, length: int) -> list[Any]:
        return self.coefficients(length)

    # Degrees

    @abstractmethod
    def zeros(self, length: int) -> list[int]:
        """Return the powers below ``length`` that this 1 x 1 matrix lacks."""

    @abstractmethod
    def degrees(self) -> Indices:
        """Return the array of the degrees of the entries, with -1 for zero."""

    @abstractmethod
    def valuations(self) -> Indices:
        """Return the array of the valuations of the entries, with -1 for zero."""

    def degree(self) -> int:
        """Return the largest degree of an entry, or -1."""
        return int(self.degrees().max(initial=-1))

    def is_zero(self) -> bool:
        """Return whether all entries are zero."""
        return self.degree() < 0

    def is_one(self) -> bool:
        """Return whether this is the 1 x 1 identity, stored with length 1."""
        return (self.nrows, self.ncols, self.length) == (1, 1, 1) and self.coefficient(0) == 1

    def trim(self) -> PolyMatrix:
        """Return this matrix with the least ``length``."""
        return self.truncate(self.degree() + 1)

    # Moving entries

    @abstractmethod
    def __getitem__(self, key: tuple[Selection, Selection]) -> PolyMatrix:
        """Return the submatrix on some rows and columns; an integer selects one and keeps the axis."""

    @abstractmethod
    def transpose(self) -> PolyMatrix:
        """Return the transpose."""

    @property
    def T(self) -> PolyMatrix:
        """The transpose."""
        return self.transpose()

    @abstractmethod
    def reshape(self, nrows: int, ncols: int) -> PolyMatrix:
        """Return the same entries, read row by row, in another shape."""

    # Moving coefficients

    @abstractmethod
    def window(self, start: int, stop: int) -> PolyMatrix:
        """
        Return the coefficients ``start`` to ``stop - 1``, moved to begin at ``x**0``.

        Those of negative powers are zero. The length is at most ``stop - start``.
        """

    def truncate(self, length: int) -> PolyMatrix:
        """Return the remainder modulo ``x**length``."""
        return self.window(0, length)

    def shift(self, exponent: int) -> PolyMatrix:
        """Return the product by ``x**exponent``, without negative powers."""
        return self.window(-exponent, self.length)

    @abstractmethod
    def shift_entries(self, exponents: Indices, length: int) -> PolyMatrix:
        """
        Shift each entry by its own exponent, then truncate to ``length``.

        ``exponents`` has two axes, and is broadcast to the shape of this matrix.
        """

    @abstractmethod
    def reverse(self, length: int) -> PolyMatrix:
        """Return the first ``length`` coefficients in reverse: the paper's ``rev(., length - 1)``."""

    @abstractmethod
    def chunks(self, size: int, count: int) -> PolyMatrix:
        """
        Stack ``window(t * size, (t + 1) * size)`` for ``t < count``, the first on top.

        So ``chunks(1, n)`` turns a row of columns into a constant matrix.
        """

    @abstractmethod
    def join(self, size: int, count: int) -> PolyMatrix:
        """
        Cut the rows into ``count > 0`` equal bands, and add up band ``t`` times ``x**(t * size)``.

        This undoes :meth:`chunks`. Bands may overlap, and ``size`` may be 0.
        """

    @abstractmethod
    def gather(self, positions: Indices) -> PolyMatrix:
        """
        Spread this row over as many rows as ``positions`` has.

        Coefficient ``t`` of entry ``(i, j)`` of the result is coefficient
        ``positions[i, t]`` of entry ``j``; zero if that is negative.
        """

    # Linear operations

    @abstractmethod
    def __add__(self, other: PolyMatrix) -> PolyMatrix:
        """Return the sum; the shapes agree, the lengths need not."""

    @abstractmethod
    def __sub__(self, other: PolyMatrix) -> PolyMatrix:
        """Return the difference."""

    @abstractmethod
    def __neg__(self) -> PolyMatrix:
        """Return the opposite."""

    @abstractmethod
    def scale(self, scalar: Scalar) -> PolyMatrix:
        """Return the product by an element of the field."""

    # Products

    @abstractmethod
    def mul(self, other: PolyMatrix, start: int = 0, stop: int | None = None) -> PolyMatrix:
        """
        Return ``window(start, stop)`` of the matrix product, for ``start >= 0``.

        A back end makes this cheap in every case: middle products, constant
        factors, and a short factor times a long one.
        """

    def __mul__(self, other: PolyMatrix) -> PolyMatrix:
        """Return the matrix product."""
        return self.mul(other)

    @abstractmethod
    def mul_entries(self, other: PolyMatrix, start: int = 0, stop: int | None = None) -> PolyMatrix:
        """Like :meth:`mul`, but entry by entry; a dimension of 1 in either factor is broadcast."""

    def mul_blocks(self, other: PolyMatrix, count: int, start: int = 0, stop: int | None = None) -> PolyMatrix:
        """Cut the rows of each factor into ``count > 0`` equal bands, and stack :meth:`mul` of each pair."""
        height, terms = self.nrows // count, self.ncols
        bands = ((self[t * height : (t + 1) * height, :], other[t * terms : (t + 1) * terms, :]) for t in range(count))
        return self.arithmetic.vstack([left.mul(right, start, stop) for left, right in bands])

    def keep_transforms(self, many: bool = True) -> PolyMatrix:
        """Return this matrix as a factor of many products, or of two, free to remember its transforms."""
        return self

    # Coefficient by coefficient

    @abstractmethod
    def mul_coefficients(self, other: PolyMatrix) -> PolyMatrix:
        """Multiply coefficients of equal power, entry by entry, broadcast as in :meth:`mul_entries`."""

    @abstractmethod
    def invert_coefficients(self) -> PolyMatrix:
        """Invert each nonzero coefficient."""

    @abstractmethod
    def running_products(self, length: int) -> PolyMatrix:
        """Replace coefficient ``t < length`` of each entry by the product of those up to ``t``."""

    def product_of_coefficients(self, length: int) -> Scalar:
        """Return the product of the first coefficients of this 1 x 1 matrix."""
        return self.running_products(length).coefficient(length - 1) if length else self.arithmetic.field.one()

    # Leaves: the schoolbook ends of the recursions

    @abstractmethod
    def approximant_leaf(self, order: int, shifts: Sequence[int]) -> Approximants:
        """
        Return a basis of the rows `r` with ``r * self = 0 mod x**order``.

        It is the one that this iteration gives. Start from the identity, with
        ``degrees`` zero and ``minor`` one. For each power, and within it each
        column, consider the rows whose residual there is nonzero, if any. The
        pivot is the one with the least ``(shifts[i] + degrees[i], i)``. Then:

        - subtract from the others the multiple of it that cancels their residual;
        - multiply ``minor`` by its residual and by ``(-1)**sum(degrees[pivot + 1:])``;
        - multiply it by `x`, and add 1 to ``degrees[pivot]``.

        The basis has a tight length, and is in shifted ordered weak Popov
        form, with a monic diagonal of the given degrees.
        """

    @abstractmethod
    def inverse_leaf(self, moduli: PolyMatrix) -> tuple[PolyMatrix, PolyMatrix]:
        """
        Invert each entry of this column modulo that of ``moduli``, monic and of larger degree.

        Return the column of inverses, and the constant column of norms: the
        determinants of multiplication by the entries. Where there is no
        inverse, both are zero.
        """

    @abstractmethod
    def echelon(self) -> Echelon:
        """
        Return the reduced row echelon form of this row of columns, without its zero rows.

        ``pivots`` lists the first independent columns, and ``coordinates`` is
        the constant matrix with ``self == self[:, pivots] * coordinates``.
        """

    @abstractmethod
    def determinant(self) -> Scalar:
        """Return the determinant of this row of ``ncols`` columns of height ``ncols``."""

    @abstractmethod
    def generic_rank(self) -> int:
        """Count the leading principal minors of this row of columns before the first zero one."""
