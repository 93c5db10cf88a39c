"""The generator of an inverse, from solves on both sides."""

from __future__ import annotations

from collections.abc import Callable
from typing import Optional

from .._arithmetic.interface import PolyMatrix
from .structured import Structured

Solve = Callable[[PolyMatrix], Optional[PolyMatrix]]


def inverse_from_solves(A: Structured, solve: Solve, solve_transposed: Solve) -> Structured:
    r"""
    Return the compressed `X = A^{-1}`, given the maps `B \mapsto X B` and `B \mapsto X^t B`.

    For Sylvester, `N X - X M = -X G H^t X`. For Stein, `(X - N X M) A N = N X G H^t`;
    a generalized inverse with `N N^+ = I - a b^t` removes the factor `N`, at
    the price of one more column when `N` is singular.
    """
    operator, hstack = A.operator, A.arithmetic.hstack
    M, N = operator.M, operator.N
    if operator.stein:
        a, b = N.defect()
        Y = solve(hstack([A.G, -M.apply(A.times(a))]))
        Z = solve_transposed(hstack([N.T.generalized_inverse(A.H), b]))
        G = Y and N.apply(Y) + hstack([A.arithmetic.zero(1, A.alpha), a])
    else:
        G, Z = solve(-A.G), solve_transposed(A.H)
    assert G is not None and Z is not None
    return Structured(operator.swapped(), G, Z).compress()
