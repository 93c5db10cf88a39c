r"""
What the back ends on the compiled kernel share

A back end says how the elements of its field become words, and how long
polynomials are multiplied. The kernel does the rest alike for all of them.
"""

from __future__ import annotations

import sys
from abc import abstractmethod
from collections.abc import Callable, Sequence
from math import prod

import numpy as np
from sage.matrix.matrix_generic_dense import Matrix_generic_dense
from sage.matrix.matrix_space import MatrixSpace
from sage.misc.prandom import getrandbits
from sage.modules.free_module import FreeModule

from . import _kernel
from .array import Array, ArrayArithmetic, ArrayPolyMatrix
from .bulk import entries_of, paused_collector
from .interface import Approximants, Echelon, Indices, PolyMatrix, SageObject, Scalar
from .permutation import permutation_sign

contiguous = np.ascontiguousarray
ENTRYWISE = 0


class CompiledArithmetic(ArrayArithmetic):
    """A finite field of the kernel."""

    name = "word"
    storage = "packed"
    kernel: _kernel.Field

    @abstractmethod
    def encode(self, elements: list[Scalar]) -> Array:
        """Return the words of these elements, one element in each row."""

    @abstractmethod
    def decode(self, words: Array) -> list[Scalar]:
        """Undo :meth:`encode`."""

    @abstractmethod
    def encode_integers(self, integers: Indices) -> Array:
        """Return the words of these integers, along a new last axis."""

    @abstractmethod
    def random_words(self, generator: np.random.Generator, count: int) -> Array:
        """Return the words of so many uniform elements."""

    @abstractmethod
    def product(
        self, left: CompiledPolyMatrix, right: CompiledPolyMatrix, shape: tuple[int, ...], start: int, blocks: int
    ) -> Array:
        """
        Return the coefficients of a product from ``start`` on, as an array of this shape; nothing is empty.

        It is that of :meth:`PolyMatrix.mul_blocks`, or entrywise if ``blocks`` is ``ENTRYWISE``.
        """

    def schoolbook(
        self, left: CompiledPolyMatrix, right: CompiledPolyMatrix, shape: tuple[int, ...], start: int, blocks: int
    ) -> Array:
        """Do :meth:`product` without transforms."""
        out = self.zeros(*shape)
        self.kernel.multiply(out, contiguous(left.data), contiguous(right.data), start, blocks)
        return out

    def encode_polynomial(self, f: SageObject) -> Array:
        """Return the words of the coefficients of a nonzero Sage polynomial."""
        # Sage hands over coefficients slowly, and powers of x are common.
        words, valuation = self.zeros(int(f.degree()) + 1), f.valuation() if not f[0] else 0
        words[valuation:] = self.encode(entries_of(f >> valuation, f.degree() + 1 - valuation))
        return words

    def empty(self, *shape: int) -> Array:
        return _kernel.empty((*shape, self.width))

    def zeros(self, *shape: int) -> Array:
        if prod(shape) * self.width not in _kernel.REUSED_SIZES:
            return np.zeros((*shape, self.width), np.uint64)
        data = self.empty(*shape)
        data.fill(0)
        return data

    def copy(self, pairs: list[tuple[Array, Array]]) -> None:
        _kernel.copy(pairs)

    def wrap(self, data: Array) -> CompiledPolyMatrix:
        return CompiledPolyMatrix(self, data)

    def from_integers(self, coefficients: Indices) -> PolyMatrix:
        return self.wrap(self.encode_integers(coefficients))

    def from_coefficients(self, elements: Sequence[Scalar], nrows: int, ncols: int) -> PolyMatrix:
        words = self.encode(elements if type(elements) is list else list(elements))
        return self.wrap(words.reshape(nrows, ncols, len(elements) // max(nrows * ncols, 1), self.width))

    @paused_collector()
    def from_polynomials(self, entries: Sequence[SageObject], nrows: int, ncols: int) -> PolyMatrix:
        length = int(max([f.degree() for f in entries], default=-1)) + 1
        data = self.zeros(len(entries), length)
        for row, f in zip(data, entries):
            if f:
                row[: f.degree() + 1] = self.encode_polynomial(f)
        return self.wrap(data.reshape(nrows, ncols, length, self.width))

    @paused_collector()
    def from_matrix(self, dense: SageObject) -> PolyMatrix:
        # A generic matrix can show its own list; a copy would visit every element twice more.
        entries = dense._list() if type(dense) is Matrix_generic_dense else dense.list()
        return self.columns_of(self.encode(entries), dense.nrows(), dense.ncols())

    def columns_of(self, words: Array, nrows: int, ncols: int) -> PolyMatrix:
        """Return the row of columns of a matrix whose entries are given row by row."""
        columns = self.empty(1, ncols, nrows)
        self.copy([(columns, words.reshape(1, nrows, ncols, self.width).swapaxes(1, 2))])
        return self.wrap(columns)

    @paused_collector()
    def from_vector(self, vector: SageObject) -> PolyMatrix:
        return self.polynomial(entries_of(vector, len(vector)))

    def sage_matrix(self, rows: Array) -> SageObject:
        """Return the Sage matrix whose entries, indexed by row and column, have these words."""
        space = MatrixSpace(self.field, *rows.shape[:2])
        return space.Element(space, self.decode(contiguous(rows).reshape(-1, self.width)), coerce=False)

    def sage_vector(self, words: Array) -> SageObject:
        """Return the Sage vector whose entries have these words."""
        return FreeModule(self.field, len(words))(self.decode(words), coerce=False, copy=False, check=False)

    def sage_polynomial(self, ring: SageObject, words: Array) -> SageObject:
        """Return the polynomial whose coefficients have these words."""
        return ring(self.decode(words), check=False)

    def random(self, nrows: int, ncols: int, length: int) -> PolyMatrix:
        words = self.random_words(np.random.default_rng(getrandbits(128)), nrows * ncols * length)
        return self.wrap(words.reshape(nrows, ncols, length, self.width))


def words_of(integers: Sequence[int], width: int) -> Array:
    """Return nonnegative integers as rows of words, the least significant first."""
    data = b"".join([integer.to_bytes(8 * width, "little") for integer in integers])
    return np.frombuffer(data, "<u8").astype(np.uint64).reshape(-1, width)


def integers_of(words: Array) -> list[int]:
    """Undo :func:`words_of`."""
    if words.shape[1] == 1:
        return words[:, 0].tolist()
    data, size = (words if sys.byteorder == "little" else words.byteswap()).tobytes(), 8 * words.shape[1]
    return [int.from_bytes(data[at : at + size], "little") for at in range(0, len(data), size)]


def _own(M: PolyMatrix) -> CompiledPolyMatrix:
    return M  # type: ignore[return-value]


class CompiledPolyMatrix(ArrayPolyMatrix):
    """An array of words, on which the kernel computes."""

    __slots__ = ()

    arithmetic: CompiledArithmetic
    #: The transforms that this matrix remembers, if it does.
    kept: _kernel.Kept | None = None

    def _like(self, data: Array) -> CompiledPolyMatrix:
        return CompiledPolyMatrix(self.arithmetic, data)

    def coefficients(self, length: int) -> list[Scalar]:
        return self.arithmetic.decode(contiguous(self.padded(length)).reshape(-1, self.arithmetic.width))

    def coefficient(self, power: int) -> Scalar:
        if not 0 <= power < self.length:
            return self.arithmetic.field.zero()
        return self.arithmetic.decode(self.data[0, 0, power : power + 1].copy())[0]

    @paused_collector()
    def to_polynomials(self, ring: SageObject) -> list[SageObject]:
        return [
            self.arithmetic.sage_polynomial(ring, contiguous(entry[: degree + 1]))
            for row, degrees in zip(self.data, self.degrees().tolist())
            for entry, degree in zip(row, degrees)
        ]

    @paused_collector()
    def to_matrix(self, height: int) -> SageObject:
        return self.arithmetic.sage_matrix(self.padded(height)[0].swapaxes(0, 1))

    @paused_collector()
    def to_vector(self, height: int) -> SageObject:
        return self.arithmetic.sage_vector(contiguous(self.padded(height)[0, 0]))

    def first_repeat(self, length: int) -> tuple[int, int] | None:
        # Usually there is none, and sorting one word of each coefficient shows it.
        words = np.sort(self.padded(length)[0, 0, :, 0])
        return super().first_repeat(length) if (words[1:] == words[:-1]).any() else None

    def degrees(self) -> Indices:
        degrees = np.empty((self.nrows, self.ncols), np.int64)
        self.arithmetic.kernel.degrees(degrees, self.data)
        return degrees

    def valuations(self) -> Indices:
        from_top = self.reverse(self.length).degrees()
        return np.where(from_top < 0, -1, self.length - 1 - from_top)

    def degree(self) -> int:
        return self.arithmetic.kernel.degrees(None, self.data)

    def _by_coefficients(self, operation: Callable[..., None], other: PolyMatrix, length: int) -> PolyMatrix:
        out = self.arithmetic.empty(*self._broadcast_shape(other), length)
        if out.size:
            operation(out, self.data, _own(other).data)
        return self._like(out)

    def __add__(self, other: PolyMatrix) -> PolyMatrix:
        if not self.length or not other.length:
            return self if self.length else other
        return self._by_coefficients(self.arithmetic.kernel.add, other, max(self.length, other.length))

    def __sub__(self, other: PolyMatrix) -> PolyMatrix:
        if not other.length:
            return self
        return self._by_coefficients(self.arithmetic.kernel.subtract, other, max(self.length, other.length))

    def __neg__(self) -> PolyMatrix:
        return self.truncate(0) - self

    def scale(self, scalar: Scalar) -> PolyMatrix:
        x = np.zeros(self.data.shape, np.uint64)
        self.arithmetic.kernel.addmul(x, contiguous(self.data), self.arithmetic.encode([scalar]))
        return self._like(x)

    def mul(self, other: PolyMatrix, start: int = 0, stop: int | None = None) -> PolyMatrix:
        assert self.ncols == other.nrows
        return self._product(_own(other), self.nrows, other.ncols, start, stop if self.ncols else 0, 1)

    def mul_blocks(self, other: PolyMatrix, count: int, start: int = 0, stop: int | None = None) -> PolyMatrix:
        assert count * self.ncols == other.nrows
        return self._product(_own(other), self.nrows, other.ncols, start, stop if self.ncols else 0, count)

    def mul_entries(self, other: PolyMatrix, start: int = 0, stop: int | None = None) -> PolyMatrix:
        return self._product(_own(other), *self._broadcast_shape(other), start, stop, ENTRYWISE)

    def _broadcast_shape(self, other: PolyMatrix) -> tuple[int, int]:
        nrows, ncols = other.nrows if self.nrows == 1 else self.nrows, other.ncols if self.ncols == 1 else self.ncols
        assert other.nrows in (1, nrows) and other.ncols in (1, ncols)
        return nrows, ncols

    def _product(
        self, other: CompiledPolyMatrix, nrows: int, ncols: int, start: int, stop: int | None, blocks: int
    ) -> PolyMatrix:
        end = self.length + other.length - 1
        if stop is not None and stop < end:
            end = stop
        if end <= start or not (nrows and ncols and self.length and other.length):
            return self.arithmetic.zero(nrows, ncols)
        left = self if self.length <= end or self.kept else self.window(0, end)
        right = other if other.length <= end or other.kept else other.window(0, end)
        return self._like(self.arithmetic.product(left, right, (nrows, ncols, end - start), start, blocks))

    def keep_transforms(self, many: bool = True) -> PolyMatrix:
        return KeptPolyMatrix(self.arithmetic, self.data, many)

    def mul_coefficients(self, other: PolyMatrix) -> PolyMatrix:
        return self._by_coefficients(self.arithmetic.kernel.mul, other, min(self.length, other.length))

    def invert_coefficients(self) -> PolyMatrix:
        x = self.data.copy()
        self.arithmetic.kernel.invert(x)
        return self._like(x)

    def running_products(self, length: int) -> PolyMatrix:
        x = self.padded(length) if length > self.length else self.data[:, :, :length].copy()
        self.arithmetic.kernel.running_products(x)
        return self._like(x)

    def approximant_leaf(self, order: int, shifts: Sequence[int]) -> Approximants:
        arithmetic, minor = self.arithmetic, self.arithmetic.empty(1)
        basis, degrees = arithmetic.kernel.approximants(minor, self.data, shifts, order)
        return Approximants(self._like(basis), degrees, arithmetic.decode(minor)[0])

    def inverse_leaf(self, moduli: PolyMatrix) -> tuple[PolyMatrix, PolyMatrix]:
        arithmetic, length = self.arithmetic, moduli.length
        inverses, norms = arithmetic.zeros(self.nrows, 1, length), arithmetic.zeros(self.nrows, 1, 1)
        entries, P = contiguous(self.padded(length)[:, 0]), contiguous(_own(moduli).data[:, 0])
        arithmetic.kernel.invert_modulo(inverses, norms, entries, P)
        return self._like(inverses).truncate(length - 1), self._like(norms)

    def _eliminate(self, height: int, reduced: bool) -> tuple[Array, Indices, Array]:
        """Return the rows after elimination, the column of the pivot of each or -1, and the product of the pivots."""
        rows = self.padded(height)[0].swapaxes(0, 1).copy()
        pivots, product = np.full(height, -1, np.int64), self.arithmetic.zeros(1)
        self.arithmetic.kernel.eliminate(rows, pivots, product, reduced)
        return rows, pivots, product

    def echelon(self) -> Echelon:
        rows, pivots, _ = self._eliminate(self.length, True)
        independent = np.flatnonzero(pivots >= 0)
        independent = independent[np.argsort(pivots[independent])]
        return Echelon(pivots[independent].tolist(), self._like(rows[independent, :, None]))

    def determinant(self) -> Scalar:
        _, pivots, product = self._eliminate(self.ncols, False)
        if (pivots < 0).any():
            return self.arithmetic.field.zero()
        return permutation_sign(pivots) * self.arithmetic.decode(product)[0]

    def generic_rank(self) -> int:
        pivots = self._eliminate(self.ncols, False)[1]
        return int(np.append(pivots != np.arange(self.ncols), True).argmax())


class KeptPolyMatrix(CompiledPolyMatrix):
    """A factor of several products."""

    __slots__ = ("kept",)

    def __init__(self, arithmetic: CompiledArithmetic, data: Array, many: bool) -> None:
        super().__init__(arithmetic, _kernel.in_order(data))
        self.kept = _kernel.Kept(many)

    def keep_transforms(self, many: bool = True) -> PolyMatrix:
        return self
