"""From residues to integers by trees, and from integers to fractions."""

from __future__ import annotations

from typing import NamedTuple

import gmpy2
import numpy as np
from gmpy2 import mpz

from ..._arithmetic.transform_primes import PRIME_BITS
from ..._lazy import cached_property
from .fractions import Fractions, Numbers, bit_length, to_numbers
from .primes import Words

#: A fraction is believed if it is this many bits shorter than the modulus. It is proved elsewhere.
MARGIN_BITS = 20
#: Entries may be this much longer than their random combination, once all have the same denominator.
SLACK_BITS = 80
#: Euclid's algorithm takes single steps to remove fewer bits than this.
EUCLID_LEAF = 256
#: So many digits are held as separate integers at a time.
DIGITS_PER_PASS = 1 << 16

_invert = np.frompyfunc(gmpy2.invert, 2, 1)


def product_tree(moduli: Numbers) -> list[Numbers]:
    """Return the levels of the tree of products along the first axis, the leaves first."""
    levels = [moduli]
    while len(levels[-1]) > 1:
        level = levels[-1]
        even = len(level) & ~1
        levels.append(np.concatenate([level[:even:2] * level[1::2], level[even:]]))
    return levels


def cofactor_inverses(tree: list[Numbers]) -> Numbers:
    """Return the inverse, modulo each leaf, of the product of the others."""
    cofactors = np.full(tree[-1].shape, mpz(1), object)
    for level in reversed(tree[:-1]):
        siblings = np.concatenate([level, np.full(level[:1].shape, mpz(1), object)])[np.arange(len(level)) ^ 1]
        cofactors = np.repeat(cofactors, 2, axis=0)[: len(level)] * siblings % level
    return _invert(cofactors, tree[0])


def _recombine(values: Numbers, tree: list[Numbers]) -> Numbers:
    """Add up, along the first axis, each value times the product of the other leaves."""
    for level in tree[:-1]:
        even = len(level) & ~1
        values = np.concatenate([values[:even:2] * level[1::2] + values[1::2] * level[:even:2], values[even:]])
    return values[0]


def _evaluate(digits: Numbers, base: Numbers) -> Numbers:
    """Return the numbers that have these digits along the first axis, the lowest first."""
    while len(digits) > 1:
        even = len(digits) & ~1
        digits = np.concatenate([digits[:even:2] + digits[1::2] * base, digits[even:]])
        base = base * base if len(digits) > 1 else base
    return digits[0]


def centered(values: Numbers, modulus: mpz) -> Numbers:
    """Return the remainders of least absolute value."""
    half = modulus // 2
    return (values + half) % modulus - half


class Congruence:
    r"""
    A vector of integers, known modulo a product of powers of primes.

    Each row of ``primes`` has a product `P`. Modulo a power of it, the vector is
    the sum over `k` and `j` of ``digits[k, j]`` times `P^k P / p_j`.
    So the axes of ``digits`` are row of primes, `k`, `j` and entry.
    """

    def __init__(self, primes: Words, digits: Words) -> None:
        self.primes = primes
        self.digits = digits
        self._row_trees = product_tree(to_numbers(primes).T[:, None, :, None])
        self._bases = self._row_trees[-1][0, 0]
        self._tree = product_tree(self._bases ** digits.shape[1])
        self.modulus: mpz = self._tree[-1][0, 0]

    def prefix(self, bits: int) -> Congruence:
        """Return the same vector for a smaller modulus, with at least so many bits if there are that many."""
        rows, steps, width, _ = self.digits.shape
        needed = -(-bits // ((PRIME_BITS - 1) * width))
        if needed >= rows * steps:
            return self
        rows = -(-needed // steps)
        return Congruence(self.primes[:rows], self.digits[:rows, :needed])

    @cached_property
    def _multipliers(self) -> Numbers:
        return cofactor_inverses(self._tree)

    def _values(self, digits: Numbers, factor: mpz) -> Numbers:
        rows = _evaluate(_recombine(digits.transpose(2, 1, 0, 3), self._row_trees), self._bases)
        multipliers = self._multipliers * factor % self._tree[0]
        return centered(_recombine(rows * multipliers, self._tree), self.modulus)

    def values(self, factor: mpz) -> Numbers:
        """Return the least integers congruent to the vector times ``factor``."""
        size, step = self.digits.shape[3], max(1, DIGITS_PER_PASS // int(np.prod(self.digits.shape[:3])))
        passes = (self.digits[..., start : start + step] for start in range(0, max(size, 1), step))
        return np.concatenate([self._values(digits.astype(object), factor) for digits in passes])

    def combination(self, weights: Words) -> mpz:
        """Return the least integer congruent to a combination of the entries, with weights below ``2**10``."""
        # NumPy's sums wrap around modulo 2^64; the floating-point ones tell how many times.
        flat = self.digits.reshape(int(np.prod(self.digits.shape[:3])), len(weights))
        low = flat @ weights
        turns = np.rint((np.einsum("ij,j->i", flat, weights.astype(np.float64)) - low) / 2.0**64).astype(np.int64)
        sums = (to_numbers(turns) << 64) + to_numbers(low)
        return self._values(sums.reshape(*self.digits.shape[:3], 1), mpz(1))[0]


def _euclid(a: mpz, b: mpz, stop: int) -> tuple[mpz, mpz, mpz, mpz, mpz, mpz]:
    """
    Run Euclid's algorithm on ``a >= b >= 0`` until ``b`` has ``stop`` bits at most, about half of all.

    Return the two remainders and, row by row, the matrix that gives them.
    """
    s, t, u, v = mpz(1), mpz(0), mpz(0), mpz(1)
    quarter = a.bit_length() // 4
    while b.bit_length() > stop:
        gain = min(a.bit_length() - stop, quarter)
        dropped = a.bit_length() - 2 * gain - 32
        if gain > EUCLID_LEAF and dropped > 0:
            # The leading bits decide the quotients, except the last: that one may leave b below zero or above a.
            _, _, e, f, g, h = _euclid(a >> dropped, b >> dropped, gain + 32)
            a, b, s, t, u, v = e * a + f * b, g * a + h * b, e * s + f * u, e * t + f * v, g * s + h * u, g * t + h * v
            if b < 0:
                b, u, v = -b, -u, -v
            if b.bit_length() <= stop:
                break
        q, r = divmod(a, b)
        a, b, s, t, u, v = b, r, u, v, s - q * u, t - q * v
    return a, b, s, t, u, v


def short_fraction(residue: mpz, modulus: mpz) -> tuple[mpz, mpz] | None:
    """Return a numerator, up to sign, and a denominator of ``residue`` that are too short for chance, or ``None``."""
    room = modulus.bit_length() - MARGIN_BITS
    if residue.bit_length() < room:
        return residue, mpz(1)
    _, numerator, _, _, _, denominator = _euclid(modulus, residue % modulus, modulus.bit_length() // 2)
    return (numerator, abs(denominator)) if numerator.bit_length() + denominator.bit_length() < room else None


class Candidate(NamedTuple):
    """Fractions whose numerators are congruent, modulo ``modulus``, to their denominator times the unknown."""

    value: Fractions
    modulus: mpz


def reconstruct(congruence: Congruence, shape: tuple[int, ...], headroom: int = 0) -> Candidate | None:
    """
    Guess the fractions behind a congruence; ``None`` means that the modulus is too small.

    One random combination of the entries tells their denominator, nearly, and
    their size. The entries then need only half of the modulus, to which the
    caller may add ``headroom`` bits for a proof.
    """
    size, modulus = congruence.digits.shape[3], congruence.modulus
    weights = np.random.default_rng(modulus.bit_length()).integers(1, 1 << 8, (size,))
    fraction = short_fraction(congruence.combination(weights), modulus)
    if fraction is None:
        return None
    denominator = fraction[1]
    half = congruence.prefix(bit_length(np.array(fraction, object)) + SLACK_BITS + headroom)
    numerators = half.values(denominator)
    room = half.modulus.bit_length() - MARGIN_BITS
    while (long := next((t for t in range(size) if numerators[t].bit_length() >= room), None)) is not None:
        entry = congruence.combination((np.arange(size) == long).astype(np.int64))
        fraction = short_fraction(centered(entry * denominator, modulus), modulus)
        if fraction is None or fraction[1] == 1 or (denominator * fraction[1]).bit_length() >= room:
            return None
        denominator *= fraction[1]
        numerators = centered(numerators * fraction[1], half.modulus)
    return Candidate(Fractions(numerators.reshape(shape), denominator), half.modulus)
