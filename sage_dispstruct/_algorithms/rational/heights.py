r"""
Bounds on the entries and the minors of a structured matrix

Scale the moduli to integer polynomials, and let `d G H^t` be integral. For a
basic operator, block `i` of a column of `A` is the `u` that solves
`u Q + v P_i = f_i`, where `f_i` sums products of the `g_{i,k}` with columns of
the Bezout matrices of `Q` and the `h_k`. By Cramer's rule a minor of order `r`
is one determinant over `d^r \prod_i \operatorname{Res}(P_i, Q)`, and Hadamard's
inequality bounds both. For Gaussian integers, `|a| + |b|` stands for the modulus.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import gmpy2
import numpy as np
from gmpy2 import mpz

from ..._arithmetic.interface import Indices
from .fractions import Fractions, Numbers, lcm
from .images import Outline


def _content(denominator: mpz, numbers: Numbers) -> mpz:
    common = denominator
    for number in numbers.flat:
        if common == 1:
            break
        common = gmpy2.gcd(common, number)
    return common


def _family(tails: Fractions, degrees: Indices) -> tuple[mpz, float]:
    """Return the leading coefficient of the integer multiple of the product, and the bits of a bound on its 1-norm."""
    leading, bits, start = mpz(1), 0.0, 0
    for degree in degrees.tolist():
        block = tails.numerators[..., start : start + degree]
        content = _content(tails.denominator, block)
        leading *= tails.denominator // content
        bits += math.log2(int((tails.denominator + abs(block).sum()) // content))
        start += degree
    return leading, bits


class Heights:
    """The bounds for the parts that ``taken_apart`` gives."""

    def __init__(self, outline: Outline, parts: Sequence[Fractions]) -> None:
        P, Q, G, H = parts
        self._m, self._n = (int(degrees.sum()) for degrees in outline.degrees)
        (self._lead_P, self._bits_P), (self._lead_Q, self._bits_Q) = map(_family, (P, Q), outline.degrees)
        pairs = [(G.numerators[:, 0, k], H.numerators[:, 0, k]) for k in range(G.numerators.shape[2])]
        both = G.denominator * H.denominator
        #: The `d` that makes `d G H^t` integral.
        self.denominator = lcm(both // (_content(G.denominator, g) * _content(H.denominator, h)) for g, h in pairs)
        norms = [(_norms(g), _norms(h)) for g, h in pairs]
        #: A bound on the sum of the absolute values in `d G H^t`.
        self.total = sum(g1 * h1 for (g1, _), (h1, _) in norms) * self.denominator // both + 1
        self._column = 2 * sum(min(g1 * h2, g2 * h1) for (g1, g2), (h1, h2) in norms) * self.denominator // both + 1

    @property
    def resultant_factor(self) -> mpz:
        """What turns the norm of the operator's denominator into the product of the resultants."""
        return self._lead_P**self._n * self._lead_Q**self._m

    def minor_bits(self, order: int) -> int:
        """For a basic operator, bound the bits of that product, alone and times `d^{order}` times a minor."""
        resultants = self._n * self._bits_P + self._m * self._bits_Q
        return math.ceil(1.000001 * (resultants + order * (self._bits_Q + math.log2(int(self._column))))) + 1


def _norms(vector: Numbers) -> tuple[mpz, mpz]:
    """Return the 1-norm, and a bound on the 2-norm."""
    flat = np.ravel(vector)
    return mpz(abs(flat).sum()), gmpy2.isqrt(mpz((flat * flat).sum())) + 1
