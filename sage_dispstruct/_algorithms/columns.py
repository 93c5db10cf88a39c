"""Dense matrices, as rows of columns and as constant matrices."""

from __future__ import annotations

from .._arithmetic.interface import Arithmetic, Indices, PolyMatrix


def as_columns(constant: PolyMatrix) -> PolyMatrix:
    """Return a constant matrix as a row of columns."""
    return constant.join(1, constant.nrows) if constant.nrows else constant.arithmetic.zero(1, constant.ncols)


def transpose_columns(columns: PolyMatrix, height: int) -> PolyMatrix:
    """Return the transpose of a row of columns, in the same form."""
    return as_columns(columns.chunks(1, height).T)


def unit_vectors(arithmetic: Arithmetic, positions: Indices) -> PolyMatrix:
    """Return these columns of the identity."""
    return arithmetic.ones(1, len(positions)).T.shift_entries(positions[None, :], int(positions.max(initial=0)) + 1)


def constant_inverse(columns: PolyMatrix) -> PolyMatrix:
    """Return the inverse, as a constant matrix, of an invertible row of columns."""
    size, arithmetic = columns.ncols, columns.arithmetic
    return arithmetic.hstack([columns, as_columns(arithmetic.identity(size))]).echelon().coordinates[:, size:]


def echelon_basis(vectors: PolyMatrix, height: int) -> PolyMatrix:
    """Return the basis of the span of some columns that is in reduced echelon form."""
    return as_columns(transpose_columns(vectors, height).echelon().coordinates.T)
