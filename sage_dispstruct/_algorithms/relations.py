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

from .._arithmetic.interface import Approximants, PolyMatrix
from .._lazy import cached_property
from .approximant import approximant_basis, extend, residual
from .modulus import Modulus
from .series import series_inverse

#: Added to the order that generic input needs, since small fields stray a little from it.
MARGIN = 8


class Cofactors(NamedTuple):
    r"""A Bezout identity ``unit * row * f = gcd mod P``, with a short row where possible."""

    unit: PolyMatrix
    row: PolyMatrix
    gcd: Modulus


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
        self._column = f.arithmetic.vstack([modulus.reduce(f), modulus.polynomial])
        if modulus.is_monomial:
            self._approximants = approximant_basis(self._column[:size, :], modulus.degree, shifts)
        else:
            self._approximants, self._order, self._last_residual = _until_exact(self._column, modulus.degree, shifts)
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
        self._approximants = Approximants(basis[others, others], [degrees[i] for i in others], minor)
        self._column, self.shifts = self._column[[*range(last), last + 1], :], self.shifts[:last]
        self._read_basis(last)
        return row

    @cached_property
    def cofactors(self) -> Cofactors:
        """A Bezout identity for the monic gcd of ``f`` and `P`."""
        modulus, arithmetic, size = self.modulus, self.modulus.arithmetic, len(self.degrees)
        valuations = self._column.valuations()[:, 0]
        valuation = int(valuations[valuations >= 0].min())
        k = int(np.flatnonzero(valuations == valuation)[-1])
        lowest = self._column[k, :].shift(-valuation)
        unit_row = arithmetic.identity(size + 1)[k, :size]
        if modulus.is_monomial:
            unit = series_inverse(lowest, modulus.degree - valuation)
            return Cofactors(unit, unit_row, Modulus(arithmetic.monomial(valuation), valuation))

        # The last approximant maps (f, P) to x^order times the part of the gcd that is prime to x.
        degree = self._last_residual.degree()
        scale = ~self._last_residual.coefficient(degree)
        prime_to_x = Modulus(self._last_residual.scale(scale), degree)
        row = self._approximants.basis[size, :size].scale(scale).trim()
        gcd = Modulus(prime_to_x.polynomial.shift(valuation), degree + valuation)

        # Entry k has the valuation of the gcd, which removes that power of x: mu * reduced + x^gap * unit = 1.
        reduced, gap = prime_to_x.quotient(lowest), self._order - valuation
        mu = series_inverse(reduced, gap)
        unit = arithmetic.identity(1).shift(-gap) - mu.mul(reduced, gap)
        if k == size:
            return Cofactors(unit, row, gcd)
        return Cofactors(arithmetic.identity(1), modulus.reduce(unit * row + mu * unit_row), gcd)

    def bezout(self) -> tuple[PolyMatrix, Modulus]:
        r"""Return a row `w` and the monic gcd `g` of ``f`` and `P`, with `w f = g \bmod P`."""
        unit, row, gcd = self.cofactors
        return self.modulus.multiply(row, unit), gcd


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
