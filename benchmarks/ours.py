"""
The package's work

Unless a docstring says otherwise, the time runs from Sage objects to Sage
objects and includes making the matrix, so nothing is cached.
"""

from __future__ import annotations

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from typing import Any

from sage.matrix.special import toeplitz
from sage.modules.free_module_element import vector
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.rational_field import QQ

import sage_dispstruct as ds
from sage_dispstruct import structured_matrix
from sage_dispstruct._algorithms.structured import Structured

from .inputs import (
    cauchy_like_row,
    distinct_elements,
    elements,
    random_matrix,
    random_vector,
    toeplitz_like_times,
    toeplitz_times,
)
from .measure import Work


def toeplitz_solve(F: Any, n: int, algorithm: str | None = None) -> Work:
    column, row = elements(F, n), elements(F, n - 1)
    # Over a small field the matrix may be singular; over QQ a planted solution would be unfairly small.
    small = F.is_finite() and F.order() < 2**16
    b = toeplitz_times(column, row, random_vector(F, n)) if small else random_vector(F, n)
    return Work(
        lambda: structured_matrix.toeplitz(column, row, F).solve_right(b, algorithm=algorithm),
        lambda x: toeplitz_times(column, row, x) == b,
    )


def toeplitz_determinant(n: int, workers: int = 0) -> Work:
    """Over ``QQ``; with ``workers``, on a process pool that is already running."""
    column, row = elements(QQ, n), elements(QQ, n - 1)
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("fork")) if workers else None

    def check(determinant: Any) -> bool:
        F = GF(65521)
        return F(determinant) == toeplitz(column, row, F).determinant()

    return Work(lambda: structured_matrix.toeplitz(column, row).determinant(executor=pool), check)


def _mosaic(F: Any, n: int, k: int) -> tuple[Any, Any]:
    """Return functions that build `k` Toeplitz blocks side by side, and multiply by them."""
    width = n // k
    blocks = [(elements(F, n), elements(F, width - 1)) for _ in range(k)]
    return (
        lambda: structured_matrix.block([[structured_matrix.toeplitz(c, r) for c, r in blocks]]),
        lambda x: sum(toeplitz_times(c, r, x[j * width : (j + 1) * width]) for j, (c, r) in enumerate(blocks)),
    )


def mosaic_solve(F: Any, n: int, k: int) -> Work:
    (build, times), b = _mosaic(F, n, k), random_vector(F, n)
    return Work(lambda: build().solve_right(b), lambda x: times(x) == b)


def mosaic_inverse(F: Any, n: int, k: int) -> Work:
    """The result is the structured inverse, whose generator stays in the package's own form."""
    (build, times), b = _mosaic(F, n, k), random_vector(F, n)
    return Work(lambda: build().inverse(), lambda X: times(X * b) == b)


def toeplitz_like_solve(F: Any, n: int, k: int, algorithm: str | None = None, threads: int = 1) -> Work:
    ds.set_num_threads(threads)
    G, H = random_matrix(F, n, k), random_matrix(F, n, k)
    b = toeplitz_like_times(G, H, random_vector(F, n))
    return Work(
        lambda: structured_matrix.toeplitz_like(G, H).solve_right(b, algorithm=algorithm),
        lambda x: toeplitz_like_times(G, H, x) == b,
    )


def half_rank_solve(F: Any, n: int) -> Work:
    """A Toeplitz matrix whose diagonals satisfy a random recurrence of order `n / 2`."""
    R = F["t"]
    series = R(elements(F, n // 2))._mul_trunc_(R([1, *elements(F, n // 2)]).inverse_series_trunc(2 * n), 2 * n)
    diagonals = series.padded_list(2 * n)[: 2 * n - 1]
    column, row = diagonals[n - 1 :], diagonals[n - 2 :: -1]
    b = toeplitz_times(column, row, random_vector(F, n))
    return Work(
        lambda: structured_matrix.toeplitz(column, row).solve_right(b),
        lambda x: toeplitz_times(column, row, x) == b and structured_matrix.toeplitz(column, row).rank() == n // 2,
    )


def cauchy_like_solve(F: Any, n: int, k: int) -> Work:
    nodes = distinct_elements(F, 2 * n)
    s, t, G, H, b = nodes[:n], nodes[n:], random_matrix(F, n, k), random_matrix(F, n, k), random_vector(F, n)
    return Work(
        lambda: structured_matrix.cauchy_like(s, t, G, H).solve_right(b),
        lambda x: all(cauchy_like_row(s, t, G, H, i) * x == b[i] for i in (0, n // 3, n - 1)),
    )


def block_companion_solve(F: Any, n: int, k: int) -> Work:
    """Random blocks of degrees 1, 2, 4, ..., 128 in turn, on both sides."""

    def family() -> list[Any]:
        blocks, left = [], n
        while left:
            degree = min(left, 2 ** (len(blocks) % 8))
            blocks.append(F["x"]([*elements(F, degree), 1]))
            left -= degree
        return blocks

    P, Q, G, H, b = family(), family(), random_matrix(F, n, k), random_matrix(F, n, k), random_vector(F, n)

    def build() -> Any:
        return structured_matrix(ds.SylvesterOperator(ds.BlockCompanion(P), ds.BlockCompanion(Q).T), G, H)

    return Work(lambda: build().solve_right(b), lambda x: build() * x == b)


def hermite_pade(F: Any, n: int, k: int, as_polynomials: bool) -> Work:
    R = F["x"]
    lists = [elements(F, n) for _ in range(k)]
    polynomials = [R(c) for c in lists]
    bounds = [n // k + 1] + [n // k] * (k - 1)

    def check(f: Any) -> bool:
        small = all(g.degree() < bound for g, bound in zip(f, bounds))
        return any(f) and small and not sum(R(g) * s for g, s in zip(f, polynomials)).truncate(n)

    return Work(lambda: ds.hermite_pade(polynomials if as_polynomials else lists, bounds, n), check)


def cauchy_like_product(F: Any, n: int, k: int) -> Work:
    """Geometric nodes, times `k` columns. The matrix is made beforehand, but has not been used."""
    ratio = F.multiplicative_generator()
    nodes = ratio.powers(2 * n)
    s, t, (G, H, B) = nodes[:n], nodes[n:], (random_matrix(F, n, k) for _ in range(3))
    fresh: list[Any] = []
    return Work(
        lambda: fresh.pop() * B,
        lambda C: all(cauchy_like_row(s, t, G, H, i) * B == C.row(i) for i in (0, n - 1)),
        lambda: fresh.append(structured_matrix.cauchy_like(s, t, G, H)),
    )


def toeplitz_like_matvec(F: Any, n: int, k: int) -> Work:
    """The matrix has been used before, so its transforms are cached."""
    G, H, v = random_matrix(F, n, k), random_matrix(F, n, k), random_vector(F, n)
    A = structured_matrix.toeplitz_like(G, H)
    A * vector(F, n, {0: 1}, sparse=False)
    return Work(lambda: A * v, lambda w: w == toeplitz_like_times(G, H, v))


def unconverted_product(F: Any, n: int, k: int, algorithm: str) -> Work:
    """A Toeplitz-like matrix of length `k` times `k` columns, with no conversion from or to Sage."""
    one = random_matrix(F, n, 1)
    operator = structured_matrix.toeplitz_like(one, one)._structured.operator
    G, H, B = (operator.M.moduli.arithmetic.random(1, k, n) for _ in range(3))

    def check(C: Any) -> bool:
        return C[:, k - 1].to_vector(n) == toeplitz_like_times(G.to_matrix(n), H.to_matrix(n), B[:, k - 1].to_vector(n))

    return Work(lambda: Structured(operator, G, H).times(B, algorithm), check)
