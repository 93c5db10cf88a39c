"""The generator of an inverse, from solves on both sides."""

from __future__ import annotations

from collections.abc import Callable

from .._arithmetic.interface import PolyMatrix
from .structured import Structured

Solve = Callable[[PolyMatrix], PolyMatrix]


def inverse_from_solves(A: Structured, solve: Solve, solve_transposed: Solve) -> Structured:
    r"""
    Return the compressed `X = A^{-1}`, given the maps `B \mapsto X B` and `B \mapsto X^t B`.

    For Sylvester, `N X - X M = -X G H^t X`. For Stein, `(X - N X M) A N = N X G H^t`;
    a generalized inverse with `N N^+ = I - a b^t` removes the factor `N`, at
    the price of one more column when `N` is singular.
    """
    operator, arithmetic = A.operator, A.arithmetic
    if not operator.stein:
        return Structured(operator.swapped(), -solve(A.G), solve_transposed(A.H)).compress()
    M, N = operator.M, operator.N
    a, b = N.defect()
    G = N.apply(solve(arithmetic.hstack([A.G, -M.apply(A.times(a))])))
    G = G + arithmetic.hstack([arithmetic.zero(1, A.alpha), a])
    H = solve_transposed(arithmetic.hstack([N.T.generalized_inverse(A.H), b]))
    return Structured(operator.swapped(), G, H).compress()
