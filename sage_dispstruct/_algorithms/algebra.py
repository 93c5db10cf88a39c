"""Sums and products that stay structured. Each function returns ``None`` where the structure does not survive."""

from __future__ import annotations

from collections.abc import Iterator

from .._arithmetic.interface import Arithmetic, PolyMatrix, Scalar
from .displacement import Displacement, left_route
from .operator import Companion, Operator
from .structured import Structured


def toeplitz(column: PolyMatrix, row: PolyMatrix, m: int, n: int) -> Structured:
    """Return the Toeplitz matrix with this first column, and this first row but for the corner."""
    arithmetic = column.arithmetic
    one = arithmetic.identity(1)
    G, H = arithmetic.hstack([column, one]).truncate(m), arithmetic.hstack([one, row.shift(1)]).truncate(n)
    return Structured(Operator.nilpotent(arithmetic, m, n), G, H)


def hankel(diagonals: PolyMatrix, m: int, n: int) -> Structured:
    """Return the Hankel matrix with these antidiagonals."""
    T = toeplitz(diagonals.window(n - 1, n - 1 + m), diagonals.reverse(max(n - 1, 0)), m, n)
    return Structured(Operator.nilpotent(T.arithmetic, m, n, hankel=True), T.G, T.H.reverse(n))


def scalar_matrix(arithmetic: Arithmetic, scalar: Scalar, m: int, n: int) -> Structured:
    """Return the matrix with this scalar on its diagonal."""
    return toeplitz(arithmetic.polynomial([scalar]), arithmetic.zero(1, 1), m, n).compress()


def scale(A: Structured, scalar: Scalar) -> Structured:
    """Return a multiple."""
    return Structured(A.operator, A.G.scale(scalar), A.H).compress()


def convert(A: Structured, target: Operator) -> Structured | None:
    """Return the same matrix for another invertible operator, not compressed."""
    return A if A.operator == target else Displacement.of(A).under(target)


def total(terms: list[Structured]) -> Structured:
    """Add up matrices of one operator."""
    hstack = terms[0].arithmetic.hstack
    return Structured(terms[0].operator, hstack([A.G for A in terms]), hstack([A.H for A in terms])).compress()


def add(A: Structured, B: Structured) -> Structured | None:
    """Return the sum, for the operator of ``A`` unless that one is zero."""
    if not B.alpha or not A.alpha:
        return B.compress() if B.alpha else A.compress()
    converted = convert(B, A.operator)
    return converted and total([A, converted])


def multiply(A: Structured, B: Structured) -> Structured | None:
    """Return the product; its operator has the outer sides, unless that one is singular."""
    if not (A.nrows and A.ncols and B.ncols and A.alpha and B.alpha):
        return scalar_matrix(A.arithmetic, A.arithmetic.field.zero(), A.nrows, B.ncols)
    route = left_route(B.operator.M, A.operator.N, False) or left_route(B.operator.M, A.operator.N, True)
    if not route:
        return None
    product = product_rule(Displacement.of(A), Displacement.of(B).with_left(route))
    if product.operator.is_invertible():
        return Structured(product.operator, product.G, product.H).compress()
    candidates = map(product.under, [A.operator, B.operator, *with_a_nilpotent_side(product.operator)])
    return next((C.compress() for C in candidates if C), None)


def product_rule(A: Displacement, B: Displacement) -> Displacement:
    """Return a displacement of `A B`, where the right side of ``A`` is the left side of ``B``."""
    M, N, hstack = A.operator.M, B.operator.N, A.G.arithmetic.hstack
    AG, BtH = A.times(B.G), B.transpose_times(A.H)
    if A.operator.stein:
        AG = M.apply(AG)
    if B.operator.stein:
        BtH = -N.T.apply(BtH)
    return Displacement(
        Operator(A.operator.stein != B.operator.stein, M, N),
        hstack([A.G, AG]),
        hstack([BtH, B.H]),
        lambda X: A.times(B.times(X)),
        lambda X: B.transpose_times(A.transpose_times(X)),
    )


def with_a_nilpotent_side(operator: Operator) -> Iterator[Operator]:
    """Yield the Stein operators, all invertible, that have a shift for both sides, then the left, then the right."""
    arithmetic, M, N = operator.arithmetic, operator.M, operator.N
    for is_hankel in (False, True):
        yield Operator.nilpotent(arithmetic, M.size, N.size, is_hankel)
    for transposed in (False, True):
        yield Operator(True, Companion.shift(arithmetic, M.size, transposed), N)
    for transposed in (False, True):
        yield Operator(True, M, Companion.shift(arithmetic, N.size, transposed))
