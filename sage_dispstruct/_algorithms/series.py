"""Inverses of power series, by Newton's iteration."""

from __future__ import annotations

from .._arithmetic.interface import Arithmetic, PolyMatrix, Scalar
from .columns import as_columns, constant_inverse


def series_inverse(F: PolyMatrix, precision: int) -> PolyMatrix:
    """Return the inverse of each entry modulo ``x**precision``; constant terms are nonzero."""
    return _newton(F, F.truncate(1).invert_coefficients(), precision, "mul_entries")


def matrix_series_inverse(F: PolyMatrix, precision: int) -> PolyMatrix:
    """Return the inverse modulo ``x**precision`` of a square matrix that is invertible at 0."""
    return _newton(F, constant_inverse(as_columns(F.truncate(1))), precision, "mul") if F.nrows else F


def _newton(F: PolyMatrix, first_term: PolyMatrix, precision: int, product: str) -> PolyMatrix:
    F = F.truncate(precision).trim()
    if F.length <= 1:
        return first_term.truncate(precision)
    half = (precision + 1) // 2
    X = _newton(F, first_term, half, product)
    error = getattr(F, product)(X, half, precision)
    return X - getattr(X, product)(error, 0, precision - half).shift(half)


def powers(arithmetic: Arithmetic, ratio: Scalar, count: int) -> PolyMatrix:
    """Return the series `1 / (1 - ratio x)` to ``count`` terms."""
    return (arithmetic.identity(1) + arithmetic.ones(count).scale(ratio).shift(1)).running_products(count)
