"""Matrices over the rationals or the Gaussian rationals, as integers over one denominator."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce
from typing import Any

import gmpy2
import numpy as np
from gmpy2 import mpz
from numpy.typing import NDArray
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from ..._arithmetic.interface import Arithmetic, PolyMatrix, SageObject
from ..._arithmetic.selection import kernel_is_enabled
from ..._lazy import cached_property
from .primes import Words, multiply_mod

#: An array of gmpy2 integers.
Numbers = NDArray[Any]

#: So many products of a 16-bit limb and half a residue add up exactly in a double.
LIMBS_PER_SUM = 4096
_HALF = 25

to_numbers = np.frompyfunc(mpz, 1, 1)


def works_modulo_primes(field: SageObject) -> bool:
    """Return whether ``field`` is ``QQ``, or generated over it by `i`, and the kernel can serve it."""
    is_gaussian = (
        isinstance(field, NumberField) and field.is_absolute() and field.degree() == 2 and field.gen() ** 2 == -1
    )
    return (field is QQ or is_gaussian) and kernel_is_enabled()


def lcm(numbers: Iterable[mpz]) -> mpz:
    """Return the least common multiple, by a tree."""
    level = list(set(numbers))
    while len(level) > 8:
        level = [reduce(gmpy2.lcm, level[t : t + 8]) for t in range(0, len(level), 8)]
    return reduce(gmpy2.lcm, level, mpz(1))


def bit_length(numbers: Numbers) -> int:
    """Return the most bits that one of these integers has."""
    return max((number.bit_length() for number in numbers.flat), default=0)


class Fractions:
    """
    A polynomial matrix as ``numerators / denominator``, which pickles without Sage.

    ``numerators`` is indexed by real or imaginary part, row, column and power.
    """

    def __init__(self, numerators: Numbers, denominator: mpz) -> None:
        self.numerators = numerators
        self.denominator = denominator

    @classmethod
    def of(cls, M: PolyMatrix, length: int = 0) -> Fractions:
        """Clear the denominators of ``M``, and pad it to at least ``length`` coefficients."""
        length = max(length, M.length)
        field, ring = M.arithmetic.field, PolynomialRing(QQ, "x")
        if field is QQ:
            entries = M.to_polynomials(ring)
        else:
            pairs = [c.list() for c in M.coefficients(M.length)]
            starts = [t * M.length for t in range(M.nrows * M.ncols)]
            entries = [ring([c[part] for c in pairs[t : t + M.length]]) for part in (0, 1) for t in starts]
        denominator = lcm(mpz(f.denominator()) for f in entries)
        numerators = np.full((len(entries), length), mpz(0), object)
        for row, f in zip(numerators, entries):
            factor = denominator // mpz(f.denominator())
            row[: f.degree() + 1] = [factor * mpz(c) for c in f.numerator().list()]
        return cls(numerators.reshape(1 if field is QQ else 2, M.nrows, M.ncols, length), denominator)

    @property
    def degree(self) -> int:
        """The degree of the field over the rationals."""
        return len(self.numerators)

    def over(self, arithmetic: Arithmetic) -> PolyMatrix:
        """Undo :meth:`of`."""
        field, (_, nrows, ncols, length) = arithmetic.field, self.numerators.shape
        if self.degree == 1:
            integral, ring, scale = PolynomialRing(ZZ, "x"), PolynomialRing(QQ, "x"), ~Integer(self.denominator)
            rows = self.numerators.reshape(nrows * ncols, length)
            entries = [ring(integral([Integer(c) for c in row])) * scale for row in rows]
            return arithmetic.from_polynomials(entries, nrows, ncols)
        i, scale = field.gen(), ~field(Integer(self.denominator))
        pairs = zip(self.numerators[0].flat, self.numerators[1].flat)
        return arithmetic.from_coefficients([(Integer(a) + Integer(b) * i) * scale for a, b in pairs], nrows, ncols)

    def is_defined_modulo(self, p: int) -> bool:
        """Return whether the denominator is a unit modulo ``p``."""
        return bool(self.denominator % p)

    def residues(self, primes: Sequence[int]) -> Words:
        """Return the parts modulo each prime, which must not divide the denominator, along a new first axis."""
        moduli = np.array(primes, np.int64)[:, None]
        residues = self._small % moduli if self._small is not None else self._reduce_limbs(moduli)
        if self.denominator != 1:
            inverses = np.array([int(gmpy2.invert(self.denominator, p)) for p in primes], np.int64)
            residues = multiply_mod(residues, inverses[:, None], moduli)
        return residues.reshape(len(primes), *self.numerators.shape)

    @cached_property
    def _small(self) -> Words | None:
        """The numerators as one row of words, if they fit."""
        return self.numerators.astype(np.int64).reshape(1, -1) if bit_length(self.numerators) < 64 else None

    @cached_property
    def _limbs(self) -> tuple[Words, NDArray[np.uint16], Words]:
        """The positions of the nonzero numerators, their 16-bit limbs as columns, and their signs."""
        flat, size = self.numerators.ravel(), -(-bit_length(self.numerators) // 16)
        support = np.flatnonzero(flat)
        data = b"".join(int(abs(number)).to_bytes(2 * size, "little") for number in flat[support])
        return support, np.frombuffer(data, "<u2").reshape(-1, size).T, np.where(flat[support] < 0, -1, 1)

    def _reduce_limbs(self, moduli: Words) -> Words:
        """Reduce all numerators modulo all primes by floating-point matrix products, which are exact."""
        support, limbs, signs = self._limbs
        powers = np.ones_like(moduli)
        while powers.shape[1] < len(limbs):
            powers = np.hstack([powers, multiply_mod(powers, multiply_mod(powers[:, -1:], 1 << 16, moduli), moduli)])
        halves = np.vstack([powers >> _HALF, powers & ((1 << _HALF) - 1)])[:, : len(limbs)].astype(np.float64)
        total = np.zeros((len(moduli), len(support)), np.int64)
        for start in range(0, len(limbs), LIMBS_PER_SUM):
            band = slice(start, start + LIMBS_PER_SUM)
            high, low = np.split((halves[:, band] @ limbs[band].astype(np.float64)).astype(np.int64), 2)
            total = (total + low + multiply_mod(high % moduli, 1 << _HALF, moduli)) % moduli
        residues = np.zeros((len(moduli), self.numerators.size), np.int64)
        residues[:, support] = total * signs % moduli
        return residues

    def __reduce__(self) -> tuple[type, tuple[Numbers, mpz]]:
        return Fractions, (self.numerators, self.denominator)
