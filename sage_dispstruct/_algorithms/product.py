r"""
Sums of truncated and of modular products: Section 5 of [BJMS2017]_

Given rows `U`, `V` of `\alpha` polynomials and `W` of `\beta`, the task is the
row of the `R_i = \sum_k U_k (V_k W_i \bmod Q)`. Each function computes only the
coefficients from ``start`` to ``stop``, if these are given.
"""

from __future__ import annotations

from .._arithmetic.interface import PolyMatrix
from .._lazy import cached_property
from . import crossovers
from .modulus import Modulus

#: The direct product holds about this many coefficients at a time.
BATCH_COEFFICIENTS = 1 << 17


def mul_rec(
    U: PolyMatrix, V: PolyMatrix, W: PolyMatrix, nu: int, levels: int, start: int = 0, stop: int | None = None
) -> PolyMatrix:
    r"""
    Return `U (V W \bmod x^\nu)`, for `V` of size `\alpha \times \gamma` and `W` of size `\gamma \times \beta`.

    Lemma 29 is applied ``levels`` times, and `2^{levels}` divides `\nu`.
    """
    stop = U.length + nu if stop is None else stop
    if levels == 0:
        return U.mul(V.mul(W, 0, nu), start, stop)
    half, arithmetic = nu // 2, U.arithmetic
    V0, V1, W0, W1 = V.truncate(half), V.shift(-half), W.truncate(half), W.shift(-half)
    unused = max(0, start - half + 1)
    low = U.mul(V0, unused, stop).mul(W0, start - unused, stop - unused)
    if stop <= half:
        return low
    V, W = arithmetic.hstack([V0, V1]), arithmetic.vstack([W1, W0])
    return low + mul_rec(U, V, W, half, levels - 1, max(start - half, 0), stop - half).shift(max(half - start, 0))


def mul(U: PolyMatrix, V: PolyMatrix, W: PolyMatrix, n: int, start: int = 0, stop: int | None = None) -> PolyMatrix:
    r"""
    Return the `R_i` for `Q = x^n`, by the recursion.

    It stops once the inner dimension is about `\min(\alpha, \beta) / 2`, so neither is padded or split.
    """
    least = min(U.ncols, W.ncols, n)
    levels = max((least - 1).bit_length() - 1, 1) if least > 1 else 0
    delta = -n % (1 << levels)
    stop = U.length + n if stop is None else stop
    return mul_rec(U, V.truncate(n).T, W.truncate(n).shift(delta), n + delta, levels, start + delta, stop + delta)


def mul_direct(U: PolyMatrix, V: PolyMatrix, W: PolyMatrix, n: int, start: int, stop: int | None) -> PolyMatrix:
    r"""Return the same with `2 \alpha` products for each column; ``V`` is a column here."""
    step = max(1, BATCH_COEFFICIENTS // max(n * U.ncols, 1))
    if W.ncols <= step:
        return U.mul(V.mul(W, 0, n), start, stop)
    U, V = U.keep_transforms(), V.keep_transforms()
    return U.arithmetic.hstack([U.mul(V.mul(W[:, j : j + step], 0, n), start, stop) for j in range(0, W.ncols, step)])


class TruncatedProducts:
    """The map from `W` to the `R_i`, for `Q = x^n`."""

    def __init__(self, U: PolyMatrix, V: PolyMatrix, n: int) -> None:
        self.U, self.V, self.n = U, V, n

    @cached_property
    def _kept(self) -> tuple[PolyMatrix, PolyMatrix]:
        return self.U.keep_transforms(), self.V.T.keep_transforms()

    def __call__(
        self, W: PolyMatrix, start: int = 0, stop: int | None = None, algorithm: str | None = None
    ) -> PolyMatrix:
        if (algorithm or crossovers.product_algorithm(self.U.ncols, W.ncols, self.n)) == "recursive":
            return mul(self.U, self.V, W, self.n, start, stop)
        return mul_direct(*self._kept, W, self.n, start, stop)


class ModularProducts:
    """The map from `W` to the `R_i`, for any `Q`; the degrees of `U` are below ``m``."""

    def __init__(self, U: PolyMatrix, V: PolyMatrix, m: int, Q: Modulus) -> None:
        self._m, self._Q, n = m, Q, Q.degree
        if Q.is_monomial:
            self._truncated = TruncatedProducts(U, V, n)
        else:
            self._truncated = TruncatedProducts(U.reverse(m), Q.expand(V, n - 1), n - 1)
            self._T = (U * V.T).keep_transforms()

    def __call__(
        self, W: PolyMatrix, start: int = 0, stop: int | None = None, algorithm: str | None = None
    ) -> PolyMatrix:
        if self._Q.is_monomial:
            return self._truncated(W, start, stop, algorithm)
        m, n = self._m, self._Q.degree
        stop = m + n - 1 if stop is None else stop
        S = self._truncated(W.reverse(n), algorithm=algorithm).reverse(max(m + n - 2, 0))  # Lemma 33
        return self._T.mul(W, start, stop) - self._Q.times(S).window(start, stop)  # Lemma 32


def mulQ(U: PolyMatrix, V: PolyMatrix, W: PolyMatrix, m: int, Q: Modulus) -> PolyMatrix:
    """Return the `R_i` for any `Q`, by the recursion."""
    return ModularProducts(U, V, m, Q)(W, algorithm="recursive")
