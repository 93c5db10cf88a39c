"""The maps between integers and prime fields."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import count
from typing import Any

import gmpy2
import numpy as np
from numpy.typing import NDArray
from sage.rings.finite_rings.finite_field_prime_modn import FiniteField_prime_modn
from sage.rings.integer import Integer

from ..._arithmetic.array import ArrayPolyMatrix
from ..._arithmetic.interface import PolyMatrix, SageObject
from ..._arithmetic.selection import arithmetic_for
from ..._parents import one_at_a_time

Words = NDArray[np.int64]


class UnluckyPrime(ArithmeticError):
    """The problem has no image modulo this prime."""


def multiply_mod(a: Words, b: Any, p: Any) -> Words:
    """Return ``a * b % p`` for entries below `2^{48}`, with broadcasting."""
    # The quotient is off by 1 at most, so the difference is small although its terms overflow.
    return (a * b - (a * (b / p)).astype(np.int64) * p) % p


@lru_cache(maxsize=256)
@one_at_a_time()
def _field(p: int) -> SageObject:
    # GF(p) would call PARI, which crashes outside the main thread.
    return FiniteField_prime_modn(Integer(p), check=False)


class Prime:
    r"""
    The maps from `\ZZ` (of ``degree`` 1) or `\ZZ[i]` (of ``degree`` 2) to `GF(p)`.

    *Parts* are arrays of residues indexed by real or imaginary part, row, column and power.
    """

    def __init__(self, p: int, degree: int) -> None:
        self.p = p
        self.degree = degree
        self.arithmetic = arithmetic_for(_field(p))
        if degree == 2:
            self._i = pow(next(a for a in count(2) if gmpy2.jacobi(a, p) < 0), (p - 1) // 4, p)

    def images(self, parts: Words) -> list[PolyMatrix]:
        """Return the matrix under each map."""
        if self.degree == 1:
            return [self.arithmetic.from_integers(parts[0])]
        imaginary = multiply_mod(parts[1], self._i, self.p)
        return [self.arithmetic.from_integers(parts[0] + sign * imaginary) for sign in (1, -1)]

    def parts(self, images: Sequence[PolyMatrix], length: int) -> Words:
        """Undo :meth:`images`, keeping ``length`` coefficients."""
        if self.degree == 1:
            return _words(images[0], length)[None]
        p, half, (u, v) = self.p, (self.p + 1) // 2, (_words(image, length) for image in images)
        return np.stack([multiply_mod((u + v) % p, half, p), multiply_mod(v - u, half * self._i % p, p)])


def _words(M: PolyMatrix, length: int) -> Words:
    if isinstance(M, ArrayPolyMatrix):
        return M.padded(length)[..., 0].astype(np.int64)
    return np.array([int(c) for c in M.coefficients(length)], np.int64).reshape(M.nrows, M.ncols, length)
