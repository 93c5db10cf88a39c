"""Cutting structured matrices, and putting them together."""

from __future__ import annotations

import numpy as np

from .._arithmetic.interface import Arithmetic, Indices, PolyMatrix, Scalar
from . import algebra
from .moduli import from_tails
from .operator import Companion, Operator
from .structured import Structured

#: The trace of a block up to this size is read off its entries.
TRACE_LEAF = 64
#: Cutting a matrix costs about this many products.
FEW_PRODUCTS = 4


def covering_rows(A: Structured, start: int, stop: int) -> tuple[Structured, int]:
    """Return rows of ``A`` that include these, and the first of them. One block is cut exactly, several are kept."""
    M = A.operator.M
    offsets = M.moduli.offsets
    first, last = int(np.searchsorted(offsets, start, "right")) - 1, int(np.searchsorted(offsets, stop))
    top, bottom = int(offsets[first]), int(offsets[last])
    if (top, bottom) != (0, A.nrows):
        side = Companion(from_tails(M.moduli.degrees[first:last], M.moduli.tails.window(top, bottom)), M.transposed)
        A = Structured(Operator(A.operator.stein, side, A.operator.N), A.G.window(top, bottom), A.H)
    if last - first > 1 or (top, bottom) == (start, stop):
        return A, top
    cut = _cut_rows(A, start - top, stop - top)
    assert cut is not None
    return cut, start


def _cut_rows(A: Structured, start: int, stop: int) -> Structured | None:
    """Cut after a change to a nilpotent left side."""
    operator = A.operator
    shift = Companion.shift(A.arithmetic, A.nrows, operator.M.transposed == operator.stein)
    converted = algebra.convert(A, Operator(True, shift, operator.N))
    return converted and _window(converted, start, stop).compress()


def _window(A: Structured, start: int, stop: int) -> Structured:
    """Return rows of a matrix with a nilpotent left side and a Stein operator; those beyond its ends are zero."""
    arithmetic, m, N, upward = A.arithmetic, A.nrows, A.operator.N, A.operator.M.transposed
    if (start, stop) == (0, m):
        return A
    G, H = [A.G.window(start, stop)], [A.H]

    def correct(row: int, at: int, sign: int) -> None:
        G.append(arithmetic.monomial(at - start).scale(arithmetic.field(sign)))
        H.append(N.T.apply(A.transpose_times(arithmetic.monomial(row))))

    # The shift no longer brings in the row next to the window, and now moves an end of A into the zeros.
    if stop < m if upward else start > 0:
        correct(*((stop, stop - 1) if upward else (start - 1, start)), 1)
    if start < 0 if upward else stop > m:
        correct(*((0, -1) if upward else (m - 1, m)), -1)
    operator = Operator(True, Companion.shift(arithmetic, stop - start, upward), N)
    return Structured(operator, arithmetic.hstack(G), arithmetic.hstack(H))


def rows(A: Structured, start: int, stop: int) -> Structured | None:
    """Return at least one row, as a structured matrix, or ``None`` if the structure does not survive."""
    A, top = covering_rows(A, start, stop)
    return A if A.nrows == stop - start else _cut_rows(A, start - top, stop - top)


def submatrix(A: Structured, row_range: range, column_range: range) -> Structured | None:
    """Do the same on both sides."""
    band = rows(A, row_range.start, row_range.stop)
    block = band and rows(band.transpose(), column_range.start, column_range.stop)
    return block and block.transpose().compress()


def entries(A: Structured, rows: Indices, columns: Indices) -> PolyMatrix:
    """Return the entries on some rows and columns; if they lie close together, from a smaller matrix."""
    if min(len(rows), len(columns)) > FEW_PRODUCTS:
        A, top = covering_rows(A, int(rows.min()), int(rows.max()) + 1)
        At, left = covering_rows(A.transpose(), int(columns.min()), int(columns.max()) + 1)
        return At.transpose().entries(rows - top, columns - left)
    return A.entries(rows, columns)


def mosaic(arithmetic: Arithmetic, blocks: list[list[Structured]], is_hankel: bool) -> Structured | None:
    """Join blocks that are all Toeplitz-like, or all Hankel-like; return ``None`` if they are not."""
    m, n = sum(band[0].nrows for band in blocks if band), sum(A.ncols for band in blocks[:1] for A in band)
    whole = Structured(Operator.nilpotent(arithmetic, m, n, is_hankel), arithmetic.zero(1, 0), arithmetic.zero(1, 0))
    top = 0
    for band in filter(None, blocks):
        terms, left = [whole], 0
        for block in band:
            if block.nrows and block.ncols and block.alpha:
                A = algebra.convert(block, Operator.nilpotent(arithmetic, block.nrows, block.ncols, is_hankel))
                if A is None:
                    return None
                terms.append(_window(_window(A.transpose(), -left, n - left).transpose(), -top, m - top))
            left += block.ncols
        whole, top = algebra.total(terms), top + band[0].nrows
    return whole


def trace(A: Structured) -> Scalar:
    """Return the trace, by halving until a closed form applies."""
    return _trace(A, 0, 0, A.nrows) if A.nrows and A.alpha else A.arithmetic.field.zero()


def _trace(A: Structured, top: int, left: int, size: int) -> Scalar:
    """Add up ``size`` entries along the diagonal from ``(top, left)``."""
    A, first_row = covering_rows(A, top, top + size)
    At, first_column = covering_rows(A.transpose(), left, left + size)
    A, top, left = At.transpose(), top - first_row, left - first_column
    P, Q, arithmetic = A.operator.M.moduli, A.operator.N.moduli, A.arithmetic
    if P.is_diagonal and Q.is_diagonal:
        gaps = arithmetic.ones(size) - P.tails.mul_coefficients(Q.tails) if A.operator.stein else Q.tails - P.tails
        return _dot(A.G.mul_coefficients(A.H), gaps.invert_coefficients(), size)
    if len(P.degrees) == len(Q.degrees) == 1:
        if T := algebra.convert(A, Operator.nilpotent(arithmetic, size, size)):
            return _dot(T.G.mul_coefficients(T.H), arithmetic.from_integers(np.arange(size, 0, -1)[None, None]), size)
        T = algebra.convert(A, Operator.nilpotent(arithmetic, size, size, hankel=True))
        assert T is not None
        parities = arithmetic.from_integers(np.arange(size, 0, -1)[None, None] % 2)
        return _dot(T.G.mul(T.H.reverse(size).T, 0, size), parities, size)
    if size <= TRACE_LEAF:
        indices = np.arange(size)
        return _dot(A.entries(top + indices, left + indices).shift_entries(-indices[None], 1), arithmetic.ones(1), 1)
    borders = np.concatenate([P.offsets - top, Q.offsets - left])
    borders = borders[(borders > 0) & (borders < size)]
    half = int(borders[np.abs(borders - size // 2).argmin()])
    return _trace(A, top, left, half) + _trace(A, top + half, left + half, size - half)


def _dot(columns: PolyMatrix, weights: PolyMatrix, height: int) -> Scalar:
    """Return the sum of the scalar products of the columns with one vector."""
    summed = columns * columns.arithmetic.ones(1, columns.ncols)
    return summed.mul(weights.reverse(height), height - 1, height).coefficient(0)
