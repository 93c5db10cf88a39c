"""What a Sage user has without the package. Making the dense matrix is not timed."""

from __future__ import annotations

from copy import copy
from typing import Any

from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.rational_field import QQ

from .inputs import elements, random_matrix, random_vector, toeplitz_times
from .measure import Work


def _dense_toeplitz(F: Any, n: int) -> tuple[list[Any], list[Any], list[list[Any]]]:
    column, row = elements(F, n), elements(F, n - 1)
    diagonals = column[::-1] + row
    return column, row, [diagonals[n - 1 - i : 2 * n - 1 - i] for i in range(n)]


def sage_solve(F: Any, n: int) -> Work:
    column, row, rows = _dense_toeplitz(F, n)
    T, fresh = matrix(F, rows), []
    b = toeplitz_times(column, row, random_vector(F, n)) if F.is_finite() else random_vector(F, n)
    return Work(
        lambda: fresh.pop().solve_right(b), lambda x: toeplitz_times(column, row, x) == b, lambda: fresh.append(copy(T))
    )


def sage_determinant(n: int) -> Work:
    T, fresh = matrix(QQ, _dense_toeplitz(QQ, n)[2]), []
    return Work(
        lambda: fresh.pop().determinant(),
        lambda determinant: int(determinant) % 65521 == int(T.change_ring(GF(65521)).determinant()),
        lambda: fresh.append(copy(T)),
    )


def flint_solve(F: Any, n: int) -> Work:
    from flint import nmod_mat

    column, row, rows = _dense_toeplitz(F, n)
    b, p = random_vector(F, n), int(F.order())
    T, B = nmod_mat([[int(a) for a in r] for r in rows], p), nmod_mat([[int(a)] for a in b], p)
    return Work(lambda: T.solve(B), lambda x: toeplitz_times(column, row, vector(F, map(int, x.entries()))) == b)


def sage_conversion(F: Any, n: int, k: int) -> Work:
    """Sage's own way from an `n` x `k` matrix, or a vector, to Python integers and back."""
    X = random_vector(F, n) if k == 1 else random_matrix(F, n, k)
    parent = X.parent()
    return Work(lambda: parent([int(a) for a in X.list()]), lambda Y: Y == X)


def sage_product(n: int) -> Work:
    """Two polynomials over ``GF(998244353)``: a yardstick for the machine."""
    R = GF(998244353)["x"]
    f, g = (R(elements(R.base_ring(), n)) for _ in range(2))
    return Work(lambda: f * g, lambda h: h(5) == f(5) * g(5))
