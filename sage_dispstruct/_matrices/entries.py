"""Reading and showing the entries of a structured matrix."""

from __future__ import annotations

import builtins
from collections.abc import Iterator
from typing import Any

import numpy as np
from sage.misc.latex import latex

from .._algorithms import submatrix
from .._arithmetic.interface import Indices, PolyMatrix
from .._lazy import cached_property
from .base import MatrixBase
from .limits import check_dense, integer

#: As for dense matrices, the entries are shown below these numbers of rows and columns.
SHOWN_ROWS, SHOWN_COLUMNS = 20, 50
#: A matrix of up to this many entries keeps them once one is read.
KEPT_ENTRIES = 1 << 14
#: Slices of more entries stay structured if they can.
DENSE_SLICE = 1 << 20
#: A plot samples at most this many rows and columns.
PLOT_SIZE = 256


def _index(value: Any, size: int, name: str) -> int:
    index = integer(value, f"a {name} index", None)
    if not -size <= index < size:
        raise IndexError(f"{name} index {index} is out of range for {size} {name}s")
    return index % size


def _indices(key: Any, size: int, name: str) -> range | Indices:
    if isinstance(key, slice):
        return range(size)[key]
    keys = key if isinstance(key, (builtins.list, tuple, range, np.ndarray)) else [key]
    return np.array([_index(value, size, name) for value in keys], np.int64)


def _is_index(key: Any) -> bool:
    return not isinstance(key, (slice, builtins.list, tuple, range, np.ndarray))


class MatrixEntries(MatrixBase):
    """Entries, rows, columns and slices."""

    @cached_property
    def _all_columns(self) -> PolyMatrix:
        return self._structured.dense()

    def _entries(self, rows: Indices | None, columns: Indices) -> PolyMatrix:
        if self.nrows() * self.ncols() > KEPT_ENTRIES:
            A = self._structured
            return A.entries(None, columns) if rows is None else submatrix.entries(A, rows, columns)
        chosen = self._all_columns[:, columns]
        return chosen if rows is None else chosen.gather(rows[None, :])

    def __getitem__(self, key: Any) -> Any:
        if not isinstance(key, tuple):
            return self.row(key) if _is_index(key) else self[key, :]
        if len(key) != 2:
            raise IndexError(f"a matrix has 2 indices, not {len(key)}")
        rows, columns = _indices(key[0], self.nrows(), "row"), _indices(key[1], self.ncols(), "column")
        if _is_index(key[0]) and _is_index(key[1]):
            if self.nrows() * self.ncols() <= KEPT_ENTRIES:
                return self._domain.rounded(self._all_columns[0, int(columns[0])].coefficient(int(rows[0])))
            return self._domain.rounded(self._structured.entry(int(rows[0]), int(columns[0])))
        is_window = isinstance(rows, range) and isinstance(columns, range) and rows.step == columns.step == 1
        if is_window and len(rows) * len(columns) > DENSE_SLICE:
            assert isinstance(rows, range) and isinstance(columns, range)
            if block := submatrix.submatrix(self._structured, rows, columns):
                return self._like(block)
        check_dense(len(rows), len(columns), "this slice")
        return self._domain.matrix(self._entries(np.array(rows, np.int64), np.array(columns, np.int64)), len(rows))

    def __setitem__(self, key: Any, value: Any) -> None:
        raise ValueError("a structured matrix is immutable; change the dense copy matrix(A) instead")

    def __iter__(self) -> Iterator[Any]:
        return map(self.row, range(self.nrows()))

    def row(self, i: int) -> Any:
        """
        Return a row, at the cost of one product.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.hilbert(3).row(-1)
            (1/3, 1/4, 1/5)
        """
        return self.transpose().column(_index(i, self.nrows(), "row"))

    def column(self, j: int) -> Any:
        """
        Return a column, at the cost of one product.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.vandermonde([1, 2, 3], ncols=10^6, ring=GF(7)).column(999998)
            (1, 4, 2)
        """
        return self._domain.vector(self._entries(None, np.array([_index(j, self.ncols(), "column")])), self.nrows())

    def rows(self) -> builtins.list[Any]:
        """
        Return the list of the rows.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.circulant([1, 2]).rows()
            [(1, 2), (2, 1)]
        """
        return self._dense("rows()").rows()

    def columns(self) -> builtins.list[Any]:
        """
        Return the list of the columns.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.toeplitz([1, 2], [3]).columns()
            [(1, 2), (3, 1)]
        """
        return self._dense("columns()").columns()

    def list(self) -> builtins.list[Any]:
        """
        Return the entries, row by row.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.toeplitz([1, 2], [3]).list()
            [1, 3, 2, 1]
        """
        return self._dense("list()").list()

    def dense_matrix(self) -> Any:
        """
        Return ``matrix(A)``, a new dense matrix.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.hilbert(2).dense_matrix().parent()
            Full MatrixSpace of 2 by 2 dense matrices over Rational Field
            sage: structured_matrix.circulant(range(10^4), GF(2)).dense_matrix()
            Traceback (most recent call last):
            ...
            MemoryError: matrix() needs a dense 10000 x 10000 matrix, above the limit of 67108864 entries
        """
        return self._matrix_()

    def submatrix(self, row: int = 0, col: int = 0, nrows: int = -1, ncols: int = -1) -> Any:
        """
        Return the slice of ``nrows`` rows from ``row`` and ``ncols`` columns from ``col``; -1 means all the rest.

        A slice is a dense matrix, unless it has over `2^{20}` entries and the structure survives.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: T = structured_matrix.toeplitz(range(10^5), range(10^5), GF(101))
            sage: T.submatrix(50000, 49990, 2, 3)
            [10  9  8]
            [11 10  9]
            sage: T[10:, :-10]
            99990 x 99991 structured matrix over Finite Field of size 101, with a generator of length 2
        """
        windows = []
        for name, start, count, size in (("row", row, nrows, self.nrows()), ("column", col, ncols, self.ncols())):
            start, count = integer(start, f"the first {name}"), integer(count, f"the number of {name}s", -1)
            stop = size if count < 0 else start + count
            if max(start, stop) > size:
                raise IndexError(f"{name}s {start} to {stop} are out of range for {size} {name}s")
            windows.append(slice(start, stop))
        return self[tuple(windows)]

    def trace(self) -> Any:
        """
        Return the sum of the diagonal entries, in quasi-linear time.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.hilbert(3).trace()
            23/15
        """
        self._check_square(ValueError)
        return self._domain.rounded(submatrix.trace(self._structured))

    def _is_small(self) -> bool:
        return self.nrows() < SHOWN_ROWS and self.ncols() < SHOWN_COLUMNS

    def _repr_(self) -> builtins.str:
        if self._is_small():
            return self.str()
        return (
            f"{self.nrows()} x {self.ncols()} structured matrix over {self.base_ring()}, "
            f"with a generator of length {self._structured.alpha}"
        )

    def _latex_(self) -> builtins.str:
        if self._is_small():
            return latex(self._matrix_())
        return rf"{self.nrows()} \times {self.ncols()} \text{{ structured matrix over }} {latex(self.base_ring())}"

    def str(self, *arguments: Any, **options: Any) -> builtins.str:
        """
        Return all the entries as text, with the options of a dense matrix.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: print(structured_matrix.toeplitz([1, 0], [0, 2]).str(zero='.'))
            [1 . 2]
            [. 1 .]
        """
        return self._dense("str()").str(*arguments, **options)

    def plot(self, *arguments: Any, **options: Any) -> Any:
        """
        Draw the matrix with the options of ``matrix_plot``; of a large one, 256 evenly spaced rows and columns.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.circulant(range(1000), GF(1009)).plot()
            Graphics object consisting of 1 graphics primitive
        """
        rows, columns = (np.linspace(0, size - 1, min(size, PLOT_SIZE)).astype(np.int64) for size in self.dimensions())
        if max(self.dimensions()) > PLOT_SIZE:
            options = {"xrange": (0, self.ncols() - 1), "yrange": (0, self.nrows() - 1), **options}
        return self[rows, columns].plot(*arguments, **options)
