r"""
The back ends for `GF(p^k)`

An element is a polynomial over `GF(p)`, whose coefficients are called digits.
Long products are Kronecker substitutions into a prime field.
"""

from __future__ import annotations

import random
from abc import abstractmethod
from functools import lru_cache
from itertools import chain
from operator import methodcaller

import numpy as np
from sage.rings.finite_rings.finite_field_base import FiniteField

from .._lazy import cached_property
from . import _kernel
from .array import Array
from .compiled import CompiledArithmetic, CompiledPolyMatrix, contiguous, integers_of, words_of
from .interface import Indices, SageObject, Scalar
from .large_prime_backend import LargePrimeArithmetic, reuse
from .transform_primes import PRIME_BITS, transform_primes
from .word_backend import WordArithmetic

#: In odd characteristic, transforms pay from this many multiplications for each coefficient.
LEAST_REUSE = 3
#: In characteristic 2, from factors of this many words, with and without the carry-less instruction.
KARATSUBA_WORDS = 8192 if _kernel.CARRYLESS_INSTRUCTION else 32


class ExtensionArithmetic(CompiledArithmetic):
    """A Sage finite field, or a quotient of the polynomials over a prime field, of degree above 1."""

    kernel: _kernel.Extension

    def __init__(self, field: SageObject) -> None:
        self.field, self.p, self.degree = field, int(field.characteristic()), int(field.degree())
        self.base = (LargePrimeArithmetic if self.p >> 63 else WordArithmetic)(field.modulus().base_ring(), self.p)
        self._polynomial_of = methodcaller("polynomial" if isinstance(field, FiniteField) else "lift")

    @abstractmethod
    def _prefers_transforms(
        self, left: CompiledPolyMatrix, right: CompiledPolyMatrix, shape: tuple[int, ...], blocks: int
    ) -> bool:
        """Return whether the Kronecker substitution is the faster product."""

    @abstractmethod
    def first_digits(self, words: Array) -> Array:
        """Return the constant terms of these elements, as words of ``base``."""

    def from_digits(self, words: Array) -> Array:
        """Embed words of ``base``."""
        embedded = self.zeros(*words.shape[:-1])
        embedded[..., : self.base.width] = words
        return embedded

    def encode_integers(self, integers: Indices) -> Array:
        return self.from_digits(self.base.encode_integers(integers))

    @cached_property
    def _integers(self) -> WordArithmetic:
        """A field that stands for the integers, as long as they have fewer than ``PRIME_BITS`` bits."""
        return WordArithmetic(None, next(transform_primes()))

    def product(
        self, left: CompiledPolyMatrix, right: CompiledPolyMatrix, shape: tuple[int, ...], start: int, blocks: int
    ) -> Array:
        if not self._prefers_transforms(left, right, shape, blocks):
            return self.schoolbook(left, right, shape, start, blocks)
        # Where the sums are short enough, one integer slot holds several digits.
        summands = (left.ncols if blocks else 1) * min(left.length, right.length) * self.degree
        bits = (summands * (self.p - 1) ** 2).bit_length()
        digits = max(1, min(((PRIME_BITS - 1) // bits + 1) // 2, self.degree))
        slots, carrier = 2 * -(-self.degree // digits) - 1, self.base if digits == 1 else self._integers
        layout = (slots, digits, bits if digits > 1 else 0)

        def spread(M: CompiledPolyMatrix) -> CompiledPolyMatrix:
            data = carrier.zeros(M.nrows, M.ncols, M.length * slots)
            self.kernel.spread(data, contiguous(M.data), layout)
            return carrier.wrap(data)

        nrows, ncols, width = shape
        sums = carrier.product(spread(left), spread(right), (nrows, ncols, width * slots), start * slots, blocks)
        out = self.zeros(*shape)
        self.kernel.fold(out, sums, layout)
        return out


class OddExtensionArithmetic(ExtensionArithmetic):
    """Odd characteristic: the words of an element are those of its digits."""

    def __init__(self, field: SageObject) -> None:
        super().__init__(field)
        self.width = self.degree * self.base.width
        modulus = words_of([int(c) for c in field.modulus().monic().list()], self.base.width)
        self.kernel = _kernel.OddExtension(words_of([self.p], self.base.width), modulus)
        is_pari = type(field.one()).__name__ == "FiniteFieldElement_pari_ffelt"
        self._digits = self._digits_by_pari if is_pari else lru_cache(1 << 16)(self._digits_by_polynomial)

    def encode(self, elements: list[Scalar]) -> Array:
        digits = [*chain.from_iterable(map(self._digits, elements))]
        return words_of(digits, self.base.width).reshape(-1, self.width)

    def _digits_by_polynomial(self, c: Scalar) -> list[int]:
        return [*map(int, self._polynomial_of(c).padded_list(self.degree))]

    def _digits_by_pari(self, c: Scalar) -> list[int]:
        return [*map(int, c.__pari__().getattr("pol").Vecrev(self.degree))]

    def decode(self, words: Array) -> list[Scalar]:
        digits, k = integers_of(words.reshape(-1, self.base.width)), self.degree
        keys = [tuple(digits[at : at + k]) for at in range(0, len(digits), k)]
        known = {key: self.field(list(key)) for key in set(keys)}
        return [known[key] for key in keys]

    def first_digits(self, words: Array) -> Array:
        return words[..., : self.base.width]

    def random_words(self, generator: np.random.Generator, count: int) -> Array:
        return self.base.random_words(generator, count * self.degree)

    def _prefers_transforms(
        self, left: CompiledPolyMatrix, right: CompiledPolyMatrix, shape: tuple[int, ...], blocks: int
    ) -> bool:
        return reuse(left, right, shape, blocks) >= LEAST_REUSE


class BinaryArithmetic(ExtensionArithmetic):
    """Characteristic 2: the digits are bits."""

    def __init__(self, field: SageObject, instruction: bool = _kernel.CARRYLESS_INSTRUCTION) -> None:
        super().__init__(field)
        k, modulus = self.degree, field.modulus()
        self.width = -(-k // 64)
        quotient = modulus.parent().one().shift(k + 64 * self.width) // modulus
        tails = [words_of([_bits(f.truncate(f.degree()))], self.width) for f in (modulus, quotient)]
        self.kernel = _kernel.Binary(tails[0], tails[1], k, instruction)
        # Both were renamed in Sage 9.8, and not every implementation has them.
        self._from_bits = getattr(field, "from_integer", None) or getattr(field, "fetch_int", None)
        kind = type(field.one())
        self._to_bits = getattr(kind, "to_integer", None) or getattr(kind, "integer_representation", None)

    def encode(self, elements: list[Scalar]) -> Array:
        to_bits = self._to_bits or (lambda c: _bits(self._polynomial_of(c)))
        return words_of([int(to_bits(c)) for c in elements], self.width)

    def decode(self, words: Array) -> list[Scalar]:
        integers = integers_of(words)
        from_bits = self._from_bits or (lambda bits: self.field([bits >> t & 1 for t in range(self.degree)]))
        known = {bits: from_bits(bits) for bits in set(integers)}
        return [known[bits] for bits in integers]

    def first_digits(self, words: Array) -> Array:
        return words[..., :1] & np.uint64(1)

    def random_words(self, generator: np.random.Generator, count: int) -> Array:
        source = random.Random(generator.bytes(32))
        return words_of([source.getrandbits(self.degree) for _ in range(count)], self.width)

    def _prefers_transforms(
        self, left: CompiledPolyMatrix, right: CompiledPolyMatrix, shape: tuple[int, ...], blocks: int
    ) -> bool:
        # Karatsuba's cost grows like the length to the power 0.6 for each coefficient, and transforms are shared.
        shortest = min(left.length, right.length)
        sharing = 3 * reuse(left, right, shape, blocks) / shortest
        return shortest > 8 and shortest * self.degree / 32 * sharing**1.7 > KARATSUBA_WORDS


def _bits(f: SageObject) -> int:
    return sum(1 << int(power) for power in f.exponents())
