"""The back end for `GF(p)` with `p > 2^{63}`: long products go through word-size primes."""

from __future__ import annotations

import math
import random
from itertools import islice

import numpy as np

from .._lazy import cached_property
from . import _kernel
from .array import Array
from .compiled import CompiledArithmetic, CompiledPolyMatrix, contiguous, integers_of, words_of
from .interface import Indices, SageObject, Scalar
from .transform_primes import PRIME_BITS, transform_primes
from .word_backend import WordArithmetic

#: No sum in a product has more terms than two to this power.
SUM_BITS = 36
#: Transforms pay once a product does this many multiplications for each coefficient that it reads or writes.
LEAST_REUSE = 3


class LargePrimeArithmetic(CompiledArithmetic):
    """``field``, or bare residues modulo ``p``."""

    kernel: _kernel.LargePrime

    def __init__(self, field: SageObject, p: int) -> None:
        self.field, self.p = field, p
        self.width = -(-p.bit_length() // 64)
        self.kernel = _kernel.LargePrime(words_of([p], self.width))

    def encode(self, elements: list[Scalar]) -> Array:
        return words_of([int(c) for c in elements], self.width)

    def decode(self, words: Array) -> list[Scalar]:
        return [self.field(c) for c in integers_of(words)]

    def encode_integers(self, integers: Indices) -> Array:
        words = self.zeros(*integers.shape)
        words[..., 0] = np.abs(integers).astype(np.uint64)
        negative = words[integers < 0]
        self.kernel.negate(negative)
        words[integers < 0] = negative
        return words

    def random_words(self, generator: np.random.Generator, count: int) -> Array:
        source = random.Random(generator.bytes(32))
        return words_of([source.randrange(self.p) for _ in range(count)], self.width)

    @cached_property
    def _images(self) -> tuple[list[WordArithmetic], _kernel.Residues]:
        """The word-size fields, and the way there and back."""
        primes = list(islice(transform_primes(), (2 * self.p.bit_length() + SUM_BITS) // (PRIME_BITS - 1) + 1))
        M = math.prod(primes)
        inverses = [pow(M // q, -1, q) for q in primes]
        rows = [(c << 64) % self.p for c in [*(M // q for q in primes), -M]]
        residues = _kernel.Residues(self.kernel, words_of(primes, 1), words_of(inverses, 1), words_of(rows, self.width))
        return [WordArithmetic(None, q) for q in primes], residues

    def product(
        self, left: CompiledPolyMatrix, right: CompiledPolyMatrix, shape: tuple[int, ...], start: int, blocks: int
    ) -> Array:
        if reuse(left, right, shape, blocks) < LEAST_REUSE:
            return self.schoolbook(left, right, shape, start, blocks)
        fields, residues = self._images
        factors = [np.empty((len(fields), *M.data.shape[:3], 1), np.uint64) for M in (left, right)]
        for images, M in zip(factors, (left, right)):
            residues.split(images, contiguous(M.data))
        products, out = np.empty((len(fields), *shape, 1), np.uint64), self.zeros(*shape)
        for field, image, a, b in zip(fields, products, *factors):
            field.kernel.convolve(image, a, b, start, blocks, None, None)
        residues.join(out, products)
        return out


def reuse(left: CompiledPolyMatrix, right: CompiledPolyMatrix, shape: tuple[int, ...], blocks: int) -> float:
    """Return the multiplications of the schoolbook product, for each coefficient of the factors and the result."""
    nrows, ncols, width = shape
    short, long = sorted([left.length, right.length])
    multiplications = nrows * ncols * (left.ncols if blocks else 1) * short * min(long, width)
    return multiplications / (sum(M.nrows * M.ncols * M.length for M in (left, right)) + nrows * ncols * width + 30)
