"""Approximation work that takes the function to time: ours or Sage's."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sage.matrix.constructor import matrix
from sage.rings.finite_rings.finite_field_constructor import GF

from .inputs import elements
from .measure import Work

#: The length and dimension of the Reed-Solomon code, over ``GF(251)``.
LENGTH, DIMENSION = 250, 70


def approximant_basis(function: Callable[..., Any] | None, order: int) -> Work:
    """A 2 x 1 input; ``None`` stands for Sage's method."""
    R = GF(998244353)["x"]
    F = matrix(R, 2, 1, [R(elements(R.base_ring(), order)) for _ in range(2)])

    def check(basis: Any) -> bool:
        annihilates = not any(f.truncate(order) for f in (basis * F).list())
        return annihilates and basis.is_reduced() and sum(basis.row_degrees()) == order

    return Work(lambda: (function or type(F).minimal_approximant_basis)(F, order), check)


def interpolation(function: Callable[..., Any], tau: int, s: int, ell: int) -> Work:
    """Guruswami-Sudan interpolation of a word with ``tau`` errors; the message must be a root."""
    F = GF(251)
    R = F["x"]
    message = R(elements(F, DIMENSION))
    errors = [e or 1 for e in elements(F, tau)] + [0] * (LENGTH - tau)
    points = [(F(a), message(a) + e) for a, e in enumerate(errors, 1)]

    def check(Q: Any) -> bool:
        rows: dict[int, dict[int, Any]] = {}
        for (i, j), c in Q.dict().items():
            rows.setdefault(j, {})[i] = c
        value = R.zero()
        for j in range(ell, -1, -1):
            value = value * message + R(rows.get(j, {}))
        light = all(max(row) + (DIMENSION - 1) * j < s * (LENGTH - tau) for j, row in rows.items())
        return bool(rows) and max(rows) <= ell and light and not value

    return Work(lambda: function(points, tau, (s, ell), DIMENSION - 1), check)
