r"""
The reduction to the Hankel operator: Section 4.2 of [BJMS2017]_

A matrix `A` for any of the eight operators becomes `L A R`, or `L A R J` for
a Stein operator, which is structured for `Z_{m,0} X - X Z_{n,1}^t`. Both `L`
and `R^t` are a :class:`ShiftMap`.
"""

from __future__ import annotations

from .._arithmetic.interface import PolyMatrix
from .operator import Companion, Operator
from .structured import Structured


class ShiftMap:
    r"""
    The invertible `L` with `Z_{m,\varphi} L - L M = t u^t`, for `\varphi` 0 or 1 (Lemma 24).

    It is `J W_P^t Y_P^{-1}`. If `M` is a transposed companion matrix, the
    symmetrizer of Table 4 cancels the last factor. Where `u` is zero, ``t``
    and ``u`` have no column.
    """

    def __init__(self, M: Companion, phi: int) -> None:
        self._moduli, self._transposed, self._size = M.moduli, M.transposed, M.size
        arithmetic = M.moduli.arithmetic
        t = arithmetic.identity(1).truncate(M.size)
        tail = M.moduli.modulus.polynomial.truncate(M.size)
        u = self._unsymmetrize(M.moduli.red(tail + t if phi else tail))
        columns = slice(0 if u.is_zero() else 1)
        self.t, self.u = t[:, columns], u[:, columns]

    def _unsymmetrize(self, B: PolyMatrix) -> PolyMatrix:
        return B if self._transposed else self._moduli.symmetrize_inverse(B)

    def times(self, B: PolyMatrix) -> PolyMatrix:
        """Return `L B`."""
        return self._moduli.red_transposed(self._unsymmetrize(B)).reverse(self._size)

    def transpose_times(self, B: PolyMatrix) -> PolyMatrix:
        """Return `L^t B`."""
        return self._unsymmetrize(self._moduli.red(B.reverse(self._size)))


class HankelReduction:
    """
    The matrix ``hankel`` that is equivalent to ``A``, and the way there and back.

    Its generator is that of Lemma 25, without the columns that are zero.
    """

    def __init__(self, A: Structured) -> None:
        self.A = A
        m, n, hstack = A.nrows, A.ncols, A.arithmetic.hstack
        stein, M, N = A.operator.stein, A.operator.M, A.operator.N
        self.L = L = ShiftMap(M, 0)
        self.Rt = Rt = ShiftMap(N.T, 1)
        self.r, self.s = -Rt.u, Rt.t

        LAr = L.times(A.times(self.r))
        Atu = A.transpose().times(L.u)
        if stein:
            G = hstack([-L.t, L.times(A.G), LAr.shift(1).truncate(m)])
            H = hstack([Rt.times(hstack([N.T.apply(Atu), A.H])), self.s])
            # The Sylvester displacement of L A R J is the Stein displacement of L A R times -Z_{n,1} J.
            H = -_rotate_up(H, n).reverse(n)
        else:
            G = hstack([L.t, L.times(A.G), LAr])
            H = hstack([Rt.times(hstack([Atu, A.H])), self.s])
        self.hankel = Structured(Operator.hankel(A.arithmetic, m, n), G, H)

    def right_hand_side(self, B: PolyMatrix) -> PolyMatrix:
        """Return the right-hand side of the Hankel-like system that stands for `A X = B`."""
        return self.L.times(B)

    def solution(self, X: PolyMatrix) -> PolyMatrix:
        """Return the solution of `A X = B` that a solution of that system stands for."""
        return self.Rt.transpose_times(X.reverse(self.A.ncols) if self.A.operator.stein else X)

    def inverse(self, Y: PolyMatrix, Z: PolyMatrix) -> Structured:
        """Return the inverse of ``A``, not compressed, from a generator of that of ``hankel`` (Lemma 26)."""
        operator, m, hstack = self.A.operator, self.A.nrows, self.A.arithmetic.hstack
        X, L, s = Structured(self.hankel.operator.swapped(), Y, Z), self.L, self.s
        RXt = self.solution(X.times(L.t))
        if operator.stein:
            # The inverse of L A R is J X, and its Stein generator is (Z_{m,1}^t J Y, Z).
            G = hstack([-self.r, self.Rt.transpose_times(_rotate_up(Y.reverse(m), m)), operator.N.apply(RXt)])
            Xts = X.transpose().times(s.reverse(m)).shift(-1)
        else:
            G = hstack([self.r, self.Rt.transpose_times(Y), RXt])
            Xts = X.transpose().times(s)
        return Structured(operator.swapped(), G, hstack([L.transpose_times(hstack([Xts, Z])), L.u]))


def _rotate_up(B: PolyMatrix, size: int) -> PolyMatrix:
    """Return `Z_{size,1}^t B`."""
    return B.shift(-1) + B.truncate(1).shift(size - 1)
