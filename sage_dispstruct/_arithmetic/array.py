r"""
Polynomial matrices stored in NumPy arrays

The array is indexed by row, column, power and word. The words of a coefficient
are all zero exactly for the coefficient 0. This module moves coefficients and
never computes with them, so it serves every such representation. Arrays are
never written to once they are wrapped: results are views, with any strides,
wherever that is possible.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .interface import Arithmetic, Indices, PolyMatrix, Selection

Array = NDArray[Any]
Self = TypeVar("Self", bound="ArrayPolyMatrix")

#: From this length on, a loop over the entries beats fancy indexing.
LONG_ENTRY = 128


class ArrayArithmetic(Arithmetic):
    """An arithmetic whose matrices are instances of :class:`ArrayPolyMatrix`."""

    #: The number of words in a coefficient.
    width: int

    @abstractmethod
    def wrap(self, data: Array) -> ArrayPolyMatrix:
        """Return the matrix stored in ``data``, which must not change afterwards."""

    @abstractmethod
    def empty(self, *shape: int) -> Array:
        """Return a new array of coefficients that are still to be written."""

    @abstractmethod
    def zeros(self, *shape: int) -> Array:
        """Return a new array of zero coefficients."""

    @abstractmethod
    def copy(self, pairs: list[tuple[Array, Array]]) -> None:
        """Fill each target, a slice of a new array, from its source; where that is too short, with zeros."""

    def zero(self, nrows: int, ncols: int) -> PolyMatrix:
        return self.wrap(self.zeros(nrows, ncols, 0))

    def block(self, rows: Sequence[Sequence[PolyMatrix]]) -> PolyMatrix:
        if len(rows) == 1 == len(rows[0]):
            return rows[0][0]
        length = max([block.length for band in rows for block in band])
        data = self.empty(sum([band[0].nrows for band in rows]), sum([block.ncols for block in rows[0]]), length)
        top, pairs = 0, []
        for band in rows:
            left, bottom = 0, top + band[0].nrows
            for block in band:
                pairs.append((data[top:bottom, left : left + block.ncols], _own(block).data))
                left += block.ncols
            top = bottom
        self.copy(pairs)
        return self.wrap(data)

    def concatenate(self, pieces: Sequence[PolyMatrix], size: int) -> PolyMatrix:
        last = pieces[-1]
        data = self.empty(last.nrows, last.ncols, (len(pieces) - 1) * size + last.length)
        self.copy([(data[:, :, t * size : (t + 1) * size], _own(M).data) for t, M in enumerate(pieces)])
        return self.wrap(data)

    def scatter(self, parts: Sequence[tuple[PolyMatrix, Indices]], length: int) -> PolyMatrix:
        data = self.zeros(parts[0][0].ncols, length + 1)
        for M, positions in parts:
            # What is dropped goes to the last place.
            places, source = np.maximum(positions[:, : M.length], -1), _own(M).data[:, :, : positions.shape[1]]
            if self.width == 1:
                for j, column in enumerate(data):
                    column[:, 0][places] = source[:, j, :, 0]
            else:
                data[:, places] = source.swapaxes(0, 1)
        return self.wrap(data[None, :, :length])


def _own(matrix: PolyMatrix) -> ArrayPolyMatrix:
    return matrix  # type: ignore[return-value]


def _keeping_axis(selection: Selection, size: int) -> Any:
    if isinstance(selection, slice):
        return selection
    if hasattr(selection, "__len__"):
        return np.asarray(selection, np.intp)
    index = range(size)[selection]
    return slice(index, index + 1)


class ArrayPolyMatrix(PolyMatrix):
    """The data movement of the interface. Subclasses add conversions and arithmetic."""

    __slots__ = ("arithmetic", "data", "length", "ncols", "nrows")

    arithmetic: ArrayArithmetic

    def __init__(self, arithmetic: ArrayArithmetic, data: Array) -> None:
        self.arithmetic = arithmetic
        self.data = data
        self.nrows, self.ncols, self.length, _ = data.shape

    def _like(self: Self, data: Array) -> Self:
        return self.arithmetic.wrap(data)  # type: ignore[return-value]

    def padded(self, length: int) -> Array:
        """Return the array of exactly the first ``length`` coefficients."""
        if length <= self.length:
            return self.data[:, :, :length]
        data = self.arithmetic.empty(self.nrows, self.ncols, length)
        self.arithmetic.copy([(data, self.data)])
        return data

    def _hashable_coefficients(self, length: int) -> list[Any]:
        words = self.padded(length)[0, 0]
        return words[:, 0].tolist() if self.arithmetic.width == 1 else [*map(tuple, words.tolist())]

    def zeros(self, length: int) -> list[int]:
        return np.flatnonzero(~self.padded(length)[0, 0].any(axis=1)).tolist()

    def __getitem__(self: Self, key: tuple[Selection, Selection]) -> Self:
        rows, cols = key
        if type(rows) is slice and type(cols) is slice:
            return self._like(self.data[rows, cols])
        return self._like(self.data[_keeping_axis(rows, self.nrows)][:, _keeping_axis(cols, self.ncols)])

    def transpose(self: Self) -> Self:
        return self._like(self.data.swapaxes(0, 1))

    def reshape(self: Self, nrows: int, ncols: int) -> Self:
        return self._like(self.data.reshape((nrows, ncols, *self.data.shape[2:])))

    def window(self: Self, start: int, stop: int) -> Self:
        if start == 0 and stop >= self.length:
            return self
        kept = self.data[:, :, max(start, 0) : max(stop, 0)]
        if start >= 0 or not kept.shape[2]:
            return self._like(kept)
        data = self.arithmetic.empty(self.nrows, self.ncols, kept.shape[2] - start)
        self.arithmetic.copy([(data[:, :, :-start], kept[:, :, :0]), (data[:, :, -start:], kept)])
        return self._like(data)

    def shift_entries(self: Self, exponents: Indices, length: int) -> Self:
        each = np.broadcast_to(exponents, (self.nrows, self.ncols))
        if not each.size or not self.length:
            return self.window(0, 0)
        least, most = int(each.min()), int(each.max())
        if least == most:
            return self.window(-least, length - least)
        length = max(min(length, self.length + most), 0)
        if length < LONG_ENTRY:
            sources = np.clip(np.arange(length) - each[:, :, None], -1, self.length)
            rows, cols = np.ogrid[: self.nrows, : self.ncols]
            return self._like(self.padded(self.length + 1)[rows[:, :, None], cols[:, :, None], sources])
        data = self.arithmetic.zeros(self.nrows, self.ncols, length)
        for i, row in enumerate(each.tolist()):
            for j, exponent in enumerate(row):
                start, stop = max(exponent, 0), min(length, self.length + exponent)
                if start < stop:
                    data[i, j, start:stop] = self.data[i, j, start - exponent : stop - exponent]
        return self._like(data)

    def reverse(self: Self, length: int) -> Self:
        return self._like(self.padded(length)[:, :, ::-1]) if self.length else self

    def chunks(self: Self, size: int, count: int) -> Self:
        trailing = self.data.shape[3:]
        cut = self.padded(size * count).reshape((self.nrows, self.ncols, count, size, *trailing))
        bands = cut.swapaxes(1, 2).swapaxes(0, 1)
        return self._like(bands.reshape((count * self.nrows, self.ncols, size, *trailing)))

    def join(self, size: int, count: int) -> PolyMatrix:
        if count == 1:
            return self
        height, trailing = self.nrows // count, self.data.shape[3:]
        if self.length <= size:
            bands = self.padded(size).reshape((count, height, self.ncols, size, *trailing))
            data = bands.swapaxes(0, 1).swapaxes(1, 2).reshape((height, self.ncols, count * size, *trailing))
            return self._like(data[:, :, : (count - 1) * size + self.length] if self.length else data[:, :, :0])
        if self.length <= 2 * size:
            return self.truncate(size).join(size, count) + self.shift(-size).join(size, count).shift(size)
        # Adding neighbouring bands doubles the step, so that soon only neighbours overlap.
        pairs = (count + 1) // 2
        whole = self.arithmetic.vstack([self, self.arithmetic.zero((2 * pairs - count) * height, self.ncols)])
        paired = whole.reshape(pairs, 2 * height * self.ncols)
        sums = paired[:, : height * self.ncols] + paired[:, height * self.ncols :].shift(size)
        joined = sums.reshape(pairs * height, self.ncols).join(2 * size, pairs)
        return joined.truncate((count - 1) * size + self.length)

    def gather(self: Self, positions: Indices) -> Self:
        if not self.length:
            return self._like(self.arithmetic.zeros(len(positions), self.ncols, 0))
        data = self.data[0].take(positions, axis=1, mode="clip")
        # As an unsigned number, a negative position is large too.
        outside = positions.astype(np.uint64) >= self.length
        if outside.any():
            data[:, outside] = 0
        return self._like(data.swapaxes(0, 1))
