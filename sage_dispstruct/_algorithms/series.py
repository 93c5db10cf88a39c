"""Inverses of power series, by Newton's iteration."""

from __future__ import annotations

from collections.abc import Callable

from .._arithmetic.interface import PolyMatrix


def series_inverse(F: PolyMatrix, precision: int) -> PolyMatrix:
    """Return the inverse of each entry modulo ``x**precision``; constant terms are nonzero."""
    return _newton(F, F.truncate(1).invert_coefficients(), precision, type(F).mul_entries)


def matrix_series_inverse(F: PolyMatrix, precision: int) -> PolyMatrix:
    """Return the inverse modulo ``x**precision`` of a square matrix that is invertible at 0."""
    size, arithmetic = F.nrows, F.arithmetic
    if size == 0:
        return F
    augmented = arithmetic.hstack([F.truncate(1), arithmetic.identity(size)])
    return _newton(F, augmented.join(1, size).echelon().coordinates[:, size:], precision, type(F).mul)


def _newton(
    F: PolyMatrix,
    constant_inverse: PolyMatrix,
    precision: int,
    product: Callable[[PolyMatrix, PolyMatrix, int, int], PolyMatrix],
) -> PolyMatrix:
    F = F.truncate(precision)
    if F.degree() <= 0:
        return constant_inverse.truncate(precision)
    half = (precision + 1) // 2
    X = _newton(F, constant_inverse, half, product).keep_transforms()
    error = product(F, X, half, precision)
    return X - product(X, error, 0, precision - half).shift(half)
