r"""
The matrices of [BJMS2017]_, dense and by their definitions

Doctests and tests compare the package with these. Nothing else uses them, and
they use nothing of the package.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.matrix.constructor import matrix
from sage.matrix.special import block_diagonal_matrix, identity_matrix
from sage.misc.misc_c import prod

Polynomial = Any
Matrix = Any


def _columns(polynomials: Sequence[Polynomial], height: int, field: Any = None) -> Matrix:
    """Return the matrix whose columns hold the coefficients of these polynomials."""
    entries = [f[t] for t in range(height) for f in polynomials]
    return matrix(field or polynomials[0].base_ring(), height, len(polynomials), entries)


def rev(f: Polynomial, degree: int) -> Polynomial:
    """Return `x^{degree} f(1 / x)`."""
    return f.parent()([f[degree - t] for t in range(degree + 1)])


def reversal(field: Any, size: int) -> Matrix:
    """Return `J`."""
    return matrix(field, size, size, lambda i, j: int(i + j == size - 1))


def shift(field: Any, size: int, phi: Any = 0) -> Matrix:
    r"""Return `Z_{size,\varphi}`."""
    return matrix(field, size, size, lambda i, j: int(i == j + 1) + phi * int((i, j) == (0, size - 1)))


def multiplication(f: Polynomial, P: Polynomial, ncols: int | None = None) -> Matrix:
    """Return `M_{f,P,ncols}`: multiplication by ``f`` modulo ``P``."""
    x = P.parent().gen()
    return _columns([f * x**j % P for j in range(P.degree() if ncols is None else ncols)], P.degree(), P.base_ring())


def diagonal(blocks: Sequence[Matrix]) -> Matrix:
    """Return the dense block-diagonal matrix."""
    return block_diagonal_matrix(list(blocks), subdivide=False, sparse=False)


def companion(family: Sequence[Polynomial]) -> Matrix:
    """Return the block-companion matrix `M_P`."""
    return diagonal([multiplication(P.parent().gen(), P) for P in family])


def symmetrizer(family: Sequence[Polynomial]) -> Matrix:
    """Return `Y_P`."""
    return diagonal([_hankel_of_coefficients(P) for P in family])


def _hankel_of_coefficients(P: Polynomial) -> Matrix:
    return matrix(P.base_ring(), P.degree(), P.degree(), lambda i, j: P[i + j + 1])


def reduction(family: Sequence[Polynomial], ncols: int | None = None) -> Matrix:
    """Return `W_{P,ncols}`: reduction modulo each polynomial."""
    ncols = sum(P.degree() for P in family) if ncols is None else ncols
    rows = [row for P in family for row in multiplication(P.parent().one(), P, ncols).rows()]
    return matrix(family[0].base_ring(), len(rows), ncols, rows)


def recombination(family: Sequence[Polynomial]) -> Matrix:
    """Return `X_P`: linear recombination."""
    product, x = prod(family), family[0].parent().gen()
    return _columns([product // P * x**j for P in family for j in range(P.degree())], product.degree())


def krylov(M: Matrix, v: Any, count: int) -> Matrix:
    """Return the matrix of the columns `v, M v, M^2 v, \\ldots`."""
    return matrix([M**t * v for t in range(count)]).transpose()


def blocks_of(v: Any, family: Sequence[Polynomial]) -> list[Polynomial]:
    """Cut a vector into one polynomial for each modulus."""
    entries = iter(v)
    return [P.parent()([next(entries) for _ in range(P.degree())]) for P in family]


def displacement(stein: bool, M: Matrix, N: Matrix, A: Matrix) -> Matrix:
    """Return `A - M A N` or `M A - A N`."""
    return A - M * A * N if stein else M * A - A * N


def undisplace(stein: bool, M: Matrix, N: Matrix, D: Matrix) -> Matrix:
    """Return the matrix whose displacement is ``D``, by solving one linear system for all its entries."""
    field, m, n = D.base_ring(), D.nrows(), D.ncols()
    left, right = M.tensor_product(identity_matrix(field, n)), identity_matrix(field, m).tensor_product(N.transpose())
    system = 1 - left * right if stein else left - right
    return matrix(field, m, n, (system.inverse() * matrix(field, m * n, 1, D.list())).list())
