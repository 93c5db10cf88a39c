r"""
Solving by `p`-adic lifting

The base `P` is a product of as many primes as the entries need, so the number
of steps does not grow with their length. The residual stays short, and is held
modulo as many other primes: every step is a few products in the kernel.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

import numpy as np
from gmpy2 import mpz

from ..._arithmetic.transform_primes import PRIME_BITS
from ..._verbose import report
from ..operator import Operator
from ..structured import Structured
from .fractions import Fractions, bit_length
from .heights import Heights
from .many_primes import GROWTH
from .primes import Prime, Words, multiply_mod
from .reconstruction import Congruence, reconstruct

#: Changing between two sets of primes is quadratic, and past this many a solve modulo each prime is cheaper.
MOST_PRIMES = 128

Images = tuple[Prime, list[Structured]]


def has_short_entries(operator: Operator) -> bool:
    """Return whether a row of a square matrix takes each entry of its displacement at most once, up to sign."""
    sides = operator.M.moduli, operator.N.moduli
    return any(P.is_nilpotent for P in sides) and all(
        len(P.degrees) == 1 and P.modulus.binomial in (0, 1, -1) for P in sides
    )


class Lifting:
    """
    Solutions for an invertible matrix with short entries.

    ``images`` yields it modulo distinct primes, and ``invert`` gives ``None`` for a singular image.
    """

    def __init__(
        self,
        heights: Heights,
        images: Callable[[], Iterator[Images]],
        invert: Callable[[Structured], Structured | None],
    ) -> None:
        self._heights, self._images, self._invert = heights, images, invert
        self._prepared: tuple[list[Images], list[Images]] = [], []

    def primes_needed(self, B: Fractions) -> int:
        """Return how many primes hold a residual, with a margin for its sign and for rounding."""
        bits = max(bit_length(B.numerators), (2 * MOST_PRIMES * self._heights.total).bit_length()) + 3
        return -(-bits // (PRIME_BITS - 1))

    def _prepare(self, count: int) -> tuple[list[Images], list[Images]]:
        """Return inverses modulo ``count`` primes, and the matrix modulo as many others."""
        if len(self._prepared[0]) < count:
            stream = self._images()
            inverted = ((prime, [X for A in images if (X := self._invert(A))]) for prime, images in stream)
            inverses = list(islice(((prime, X) for prime, X in inverted if len(X) == prime.degree), count))
            self._prepared = inverses, list(islice(stream, count))
        inverses, matrices = self._prepared
        return inverses[:count], matrices[:count]

    def _digits(self, B: Fractions, inverses: list[Images], matrices: list[Images]) -> Iterator[Words]:
        r"""Yield the `y_j` of each step, which adds `\sum_j y_j P / p_j` to the solution of `d A X = B`."""
        ps, qs = ([prime.p for prime, _ in side] for side in (inverses, matrices))
        P, M, d = math.prod(ps), math.prod(qs), int(self._heights.denominator)
        # The residual is held as the z_i in sum(z_i M / q_i) - k M, whose k floating point finds.
        held = [pow(M // q, -1, q) for q in qs]
        to_base = [[c * pow(P // p * d, -1, p) % p for c in [*(M // q for q in qs), -M]] for p in ps]
        to_held = [[-c * d * pow(p, -1, q) % q for p in ps] for c, q in zip(held, qs)]
        column, shape = np.array(qs, np.int64)[:, None], B.numerators.shape
        shrink = np.array([pow(P, -1, q) for q in qs], np.int64)[:, None]
        z = multiply_mod(B.residues(qs).reshape(len(qs), -1), np.array(held, np.int64)[:, None], column)
        while True:
            k = np.rint((z / column).sum(axis=0)).astype(np.int64)
            y = _apply(inverses, _mix(to_base, np.vstack([z, k]), ps), shape)
            yield y
            z = (multiply_mod(z, shrink, column) + _apply(matrices, _mix(to_held, y, qs), shape)) % column

    def solve(self, B: Fractions) -> Fractions:
        """Return the solution; the vectors in ``B`` are padded to their full height."""
        integers, heights = Fractions(B.numerators, mpz(1)), self._heights
        inverses, matrices = self._prepare(self.primes_needed(B))
        primes = np.array([[prime.p for prime, _ in inverses]], np.int64)
        row_bits, right_bits = heights.total.bit_length(), bit_length(B.numerators) + 1
        stream, digits = (
            self._digits(integers, inverses, matrices),
            np.zeros((0, primes.size, B.numerators.size), np.int64),
        )
        generic_steps = 4 * heights.minor_bits(B.numerators.shape[3]) // (3 * PRIME_BITS * primes.size)
        while True:
            # Tries at reconstruction are few until the answer is as long as a generic one might be.
            more = max(int((GROWTH - 1) * len(digits)) + 1, min(len(digits), generic_steps - len(digits)))
            digits = np.concatenate([digits, list(islice(stream, more))])
            report(f"lifting: {len(digits) * primes.size * PRIME_BITS} bits")
            found = reconstruct(Congruence(primes, digits[None]), B.numerators.shape, max(row_bits, right_bits))
            if found is None:
                continue
            # The two sides of the equation are congruent, so they are equal if both are small.
            N, denominator = found.value.numerators, found.value.denominator
            if max(row_bits + bit_length(N), right_bits + denominator.bit_length()) + 3 < found.modulus.bit_length():
                return Fractions(N * heights.denominator, denominator * B.denominator)


def _mix(weights: Sequence[Sequence[int]], rows: Words, primes: Sequence[int]) -> Words:
    """Return a matrix product whose row ``i`` is taken modulo ``primes[i]``."""
    column, matrix = np.array(primes, np.int64)[:, None], np.array(weights, np.int64)
    return sum(multiply_mod(row, matrix[:, [j]], column) for j, row in enumerate(rows)) % column


def _apply(matrices: Sequence[Images], rows: Words, shape: tuple[int, ...]) -> Words:
    """Multiply each row, which holds vectors of this shape, by the matrix modulo its prime."""
    return np.stack(
        [
            prime.parts([A.times(V) for A, V in zip(images, prime.images(row.reshape(shape)))], shape[3]).ravel()
            for (prime, images), row in zip(matrices, rows)
        ]
    )
