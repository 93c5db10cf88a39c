r"""
Preconditioning, inversion and solving: Sections 6.1 and 6.3 of [BJMS2017]_

Here `A` is structured for the Hankel operator `Z_{m,0} A - A Z_{n,1}^t`, and
`U(v)` is the upper triangular Toeplitz matrix with first row `v`. The paper's
``inv`` and ``solve`` start with the same lines, which are the only ones that
can fail: :func:`regularize` runs them once for any number of questions.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from sage.misc.prandom import choice

from ..._arithmetic.interface import Arithmetic, PolyMatrix, Scalar
from ..compression import compress_generator
from ..structured import Structured
from .hankel_like import HankelLike
from .leading_inverse import LeadingInverse, Progress, lp_inv


def _upper(v: PolyMatrix, B: PolyMatrix, size: int) -> PolyMatrix:
    """Return `U(v) B`."""
    return _lower(v, B.reverse(size), size).reverse(size)


def _lower(v: PolyMatrix, B: PolyMatrix, size: int) -> PolyMatrix:
    """Return `U(v)^t B`."""
    return v.mul(B, 0, size)


def precond(A: Structured, v1: PolyMatrix, v2: PolyMatrix) -> HankelLike:
    """Return `U(v_1) A U(v_2)^t`; its generator is `(U(v_1) G, U(v_2) H)` and four more columns."""
    m, n, hstack, unit = A.nrows, A.ncols, A.arithmetic.hstack, A.arithmetic.monomial
    G1 = hstack([v1.reverse(m).shift(1).truncate(m), -unit(0).truncate(m)])
    H1 = hstack([unit(m - 1), v1.shift(-1)])
    G2 = hstack([v2.shift(-1) + v2.truncate(1).shift(n - 1), -unit(n - 1)])
    H2 = hstack([unit(0).truncate(n), v2.reverse(n).shift(1).truncate(n)])
    AG2 = _upper(v1, A.times(G2), m)
    AH1 = _upper(v2, A.transpose().times(H1), n)
    G = hstack([_upper(v1, A.G, m), G1, AG2])
    H = hstack([_upper(v2, A.H, n), AH1, H2])
    # The last row of U(v1) is a multiple of the first column of H1.
    return HankelLike(G, H, v1.truncate(1) * AH1[:, 0], m, n)


class Regularized(NamedTuple):
    """A matrix `A`, and what makes `U(v_1) A U(v_2)^t` easy to solve."""

    A: Structured
    v1: PolyMatrix
    v2: PolyMatrix
    preconditioned: HankelLike
    inverse: LeadingInverse

    @property
    def rank(self) -> int:
        """The rank of `A`."""
        return self.inverse.order


def regularize(A: Structured, S: Sequence[Scalar] | None, progress: Progress | None = None) -> Regularized | None:
    """
    Precondition ``A`` with entries drawn from ``S``, and run ``lp_inv``; return ``None`` for failure.

    ``S = None`` stands for the whole of a finite field, and ``S = [0]`` leaves ``A`` as it is.
    """
    v1, v2 = (_first_row(A.arithmetic, size, S) for size in (A.nrows, A.ncols))
    long = precond(A, v1, v2)
    # The recursion's cost is up to quadratic in the length, so every dependent column is worth removing.
    preconditioned = HankelLike(*compress_generator(long.G, long.H), long.u, A.nrows, A.ncols)
    inverse = lp_inv(preconditioned, progress)
    return None if inverse is None else Regularized(A, v1, v2, preconditioned, inverse)


def _first_row(arithmetic: Arithmetic, size: int, S: Sequence[Scalar] | None) -> PolyMatrix:
    count, one = max(size - 1, 0), arithmetic.identity(1)
    if S is None:
        return one + arithmetic.random(1, 1, count).shift(1)
    if not any(S):
        return one
    return one + arithmetic.polynomial([arithmetic.field(choice(S)) for _ in range(count)]).shift(1)


def inv(regular: Regularized) -> tuple[PolyMatrix, PolyMatrix] | None:
    """Return `(-A^{-1} G, A^{-t} H)` for a square matrix, or ``None`` if it is singular."""
    A, v1, v2, _, inverse = regular
    m = A.nrows
    if regular.rank < m:
        return None
    # Compression has mixed the columns of the generator, so these cannot be read off that of the inverse.
    Y = -inverse.times(_upper(v1, A.G, m))
    Z = inverse.transpose_times(_upper(v2, A.H, m))
    return _lower(v2, Y, m), _lower(v1, Z, m)


def solve(regular: Regularized, B: PolyMatrix, free: PolyMatrix | None = None) -> PolyMatrix | None:
    """
    Return some `X` with `A X = B`, or ``None`` if there is none.

    For each column of ``B``, the solutions correspond one to one, by an affine
    map, to the columns ``free`` of height `n - r`. By default ``B`` has one
    column and ``free`` is the first unit vector, which makes the solution
    nonzero if `r < n`.
    """
    A, v1, v2, preconditioned, inverse = regular
    m, n, r = A.nrows, A.ncols, regular.rank
    if free is None:
        free = A.arithmetic.identity(1).truncate(n - r)
    target = _upper(v1, B, m)
    if not free.is_zero():
        target += preconditioned.times_reversed(free.reverse(n - r))
    X1 = inverse.times(target.truncate(r))
    if r < m and not (preconditioned.below(r).times_reversed(X1.reverse(r)) - target.shift(-r)).is_zero():
        return None
    return _lower(v2, X1 - free.shift(r), n)
