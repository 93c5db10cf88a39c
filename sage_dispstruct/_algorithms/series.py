"""Inverses of power series, by Newton's iteration."""

from __future__ import annotations

from typing import NamedTuple

from .._arithmetic.interface import Arithmetic, PolyMatrix, Scalar
from .columns import as_columns, constant_inverse


class Start(NamedTuple):
    """An inverse to some precision, at least 1."""

    inverse: PolyMatrix
    precision: int


def series_inverse(F: PolyMatrix, precision: int, start: Start | None = None) -> PolyMatrix:
    """Return the inverse of each entry modulo ``x**precision``; constant terms are nonzero."""
    return _newton(F, start or Start(F.truncate(1).invert_coefficients(), 1), precision, "mul_entries")


def matrix_series_inverse(F: PolyMatrix, precision: int) -> PolyMatrix:
    """Return the inverse modulo ``x**precision`` of a square matrix that is invertible at 0."""
    return _newton(F, Start(constant_inverse(as_columns(F.truncate(1))), 1), precision, "mul") if F.nrows else F


def _newton(F: PolyMatrix, start: Start, precision: int, product: str) -> PolyMatrix:
    F = F.truncate(precision).trim()
    if F.length <= 1 or precision <= start.precision:
        return start.inverse.truncate(precision)
    half = max((precision + 1) // 2, start.precision)
    X = _newton(F, start, half, product).keep_transforms(many=False)
    error = getattr(F, product)(X, half, precision)
    return F.arithmetic.concatenate([X, -getattr(X, product)(error, 0, precision - half)], half)


def powers(arithmetic: Arithmetic, ratio: Scalar, count: int) -> PolyMatrix:
    """Return the series `1 / (1 - ratio x)` to ``count`` terms."""
    return (arithmetic.identity(1) + arithmetic.ones(count).scale(ratio).shift(1)).running_products(count)
