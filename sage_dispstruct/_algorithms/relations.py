r"""
Relation bases modulo one polynomial

A relation of a column `f` is a row `r` with `r f = 0 \bmod P`. Unless `P` is a
power of `x`, relations are found as the rows `(r, q)` with `r f + q P = 0`,
which an approximant basis of high enough order contains.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._arithmetic.interface import Approximants, PolyMatrix, Scalar
from .._lazy import cached_property
from .approximant import approximant_basis, extend, residual
from .modulus import Modulus
from .series import series_inverse
from .units import InversePower, Unit

#: Added to the order that generic input needs, since small fields stray a little from it.
MARGIN = 8


class Cofactors(NamedTuple):
    r"""A Bezout identity ``unit * row * f = gcd mod P``, with a short row where possible."""

    unit: Unit | InversePower
    row: PolyMatrix


class RelationBasis:
    """
    The relations of the column ``f`` modulo ``modulus``.

    ``basis`` is in shifted ordered weak Popov form, with a monic diagonal of
    degrees ``degrees``. If ``f`` and `P` are coprime, ``minor`` is the
    determinant of the columns ``x**j * f[i] mod P`` for ``j < degrees[i]``.
    """

    def __init__(self, f: PolyMatrix, modulus: Modulus, shifts: Sequence[int]) -> None:
        self.modulus = modulus
        self.shifts = list(shifts)
        size = f.nrows
        self._f = modulus.reduce(f)
        if modulus.is_monomial:
            self._approximants = approximant_basis(self._f, modulus.degree, shifts)
        else:
            column = f.arithmetic.vstack([self._f, modulus.polynomial])
            self._approximants, self._order, self._last_residual = _until_exact(column, modulus.degree, shifts)
        self._read_basis(size)

    def _read_basis(self, size: int) -> None:
        self.basis = self._approximants.basis[:size, :size].trim()
        self.degrees = self._approximants.degrees[:size]
        self.minor = self._approximants.minor

    def pop(self) -> PolyMatrix:
        r"""
        Remove the last entry of ``f``, whose degree must be 0, and return the row `r` that makes `(r, 1)` a relation.

        That entry never held a pivot, so what is left is the basis that the others would have had alone.
        """
        last, (basis, degrees, minor) = len(self.degrees) - 1, self._approximants
        row, others = self.basis[last, :last], [i for i in range(len(degrees)) if i != last]
        kept = basis[:last, :last] if self.modulus.is_monomial else basis[others, others]
        self._approximants = Approximants(kept, [degrees[i] for i in others], minor)
        self._f, self.shifts = self._f[:last, :], self.shifts[:last]
        self._read_basis(last)
        return row

    @cached_property
    def _lowest(self) -> tuple[int, int]:
        """The last entry of `(f, P)` that has the least valuation, and that valuation."""
        valuations = np.append(self._f.valuations(), self.modulus.polynomial.valuations())
        valuation = int(valuations[valuations >= 0].min())
        return int(np.flatnonzero(valuations == valuation)[-1]), valuation

    @cached_property
    def gcd(self) -> Modulus:
        """The monic gcd of ``f`` and `P`."""
        degree = self.modulus.degree - sum(self.degrees)
        if self.modulus.is_monomial or not degree:
            return Modulus(self.modulus.arithmetic.monomial(degree), degree)
        # The last approximant maps (f, P) to x^order times the part of the gcd that is prime to x.
        return Modulus(self._last_residual.scale(self._scale).shift(self._lowest[1]), degree)

    @property
    def _scale(self) -> Scalar:
        return ~self._last_residual.coefficient(self._last_residual.degree())

    @cached_property
    def cofactors(self) -> Cofactors:
        """A Bezout identity for :attr:`gcd`."""
        modulus, arithmetic, size = self.modulus, self.modulus.arithmetic, len(self.degrees)
        (k, valuation), one = self._lowest, arithmetic.identity(1)
        lowest = (self._f[k, :] if k < size else modulus.polynomial).shift(-valuation)
        unit_row = arithmetic.identity(size + 1)[k, :size]
        if modulus.is_monomial:
            return Cofactors(Unit(modulus, series_inverse(lowest, modulus.degree - valuation)), unit_row)
        row = self._approximants.basis[size, :size].scale(self._scale).trim()
        if (k, valuation) == (size, 0):
            return Cofactors(InversePower(modulus, self._order), row)

        # Entry k has the valuation of the gcd, which removes that power of x: mu * reduced + x^gap * unit = 1.
        prime_to_x = Modulus(self.gcd.polynomial.shift(-valuation), self.gcd.degree - valuation)
        reduced, gap = prime_to_x.quotient(lowest), self._order - valuation
        mu = series_inverse(reduced, gap)
        unit = one.shift(-gap) - mu.mul(reduced, gap)
        return Cofactors(Unit(modulus, one), modulus.reduce(unit * row + mu * unit_row))

    def bezout(self) -> PolyMatrix:
        r"""Return a row `w` with `w f = \gcd(f, P) \bmod P`."""
        return self.cofactors.unit.times(self.cofactors.row)


def _until_exact(column: PolyMatrix, degree: int, shifts: Sequence[int]) -> tuple[Approximants, int, PolyMatrix]:
    """Return an approximant basis whose rows but the last annihilate ``column``, its order, and the last residual."""
    # The quotient q has the least shift, 0, so that it never holds the pivot of a relation.
    shifts = close_gaps(shifts, degree + 1)
    order = degree + _water_level(shifts, degree) + MARGIN
    shifts.append(0)
    approximants, step = approximant_basis(column, order, shifts), 4 * MARGIN + 1
    while True:
        left = residual(approximants.basis, column, order, max(order, approximants.basis.length + degree))
        if left[:-1, :].is_zero():
            return approximants, order, left[-1, :].trim()
        approximants = extend(approximants, left, step, shifts)
        order, step = order + step, min(8 * step, order)


def close_gaps(shifts: Sequence[int], widest: int) -> list[int]:
    """Return shifts from 0 with no gap above ``widest``; a basis of degrees below it cannot tell."""
    levels = sorted(set(shifts))
    closed = dict.fromkeys(levels[:1], 0)
    for below, level in zip(levels, levels[1:]):
        closed[level] = closed[below] + min(level - below, widest)
    return [closed[s] for s in shifts]


def _water_level(shifts: Sequence[int], total: int) -> int:
    """Return the shifted degree of a generic basis: the level that ``total`` steps reach, the lowest row first."""
    level, filled = 0, 0
    for count, shift in enumerate(sorted(shifts), 1):
        if count > 1 and shift >= level:
            break
        filled += shift
        level = -(-(total + filled) // count)
    return level
