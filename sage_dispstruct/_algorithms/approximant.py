r"""
Shifted approximant bases, by divide and conquer

An approximant of `F` is a row `r` with `r F = 0 \bmod x^{order}`. The recursion
is that of Beckermann and Labahn, in the form of Giorgi, Jeannerod and Villard.
"""

from __future__ import annotations

from collections.abc import Sequence

from .._arithmetic.interface import Approximants, PolyMatrix
from .crossovers import leaf_order


def approximant_basis(F: PolyMatrix, order: int, shifts: Sequence[int]) -> Approximants:
    """Return what :meth:`PolyMatrix.approximant_leaf` defines, in time quasi-linear in ``order``."""
    if order <= leaf_order(F):
        return F.approximant_leaf(order, shifts)
    F = F.truncate(order)
    if F.is_zero():
        return F.approximant_leaf(0, shifts)
    half = (order + 1) // 2
    first = approximant_basis(F, half, shifts)
    first = Approximants(first.basis.keep_transforms(many=False), first.degrees, first.minor)
    return extend(first, residual(first.basis, F, half, order), order - half, shifts)


def residual(basis: PolyMatrix, F: PolyMatrix, start: int, stop: int) -> PolyMatrix:
    """Return the coefficients of ``basis * F`` from ``start`` to ``stop``."""
    unused = max(0, start - basis.length + 1)
    return basis.mul(F.window(unused, stop), start - unused, stop - unused)


def extend(first: Approximants, residual: PolyMatrix, order: int, shifts: Sequence[int]) -> Approximants:
    """Raise the order of ``first``, a basis for ``shifts`` that leaves ``residual``, by ``order``."""
    second = approximant_basis(residual, order, [s + d for s, d in zip(shifts, first.degrees)])
    # Each later step of row i changes the sign once for each earlier step of the rows after i.
    swaps, after = 0, sum(first.degrees)
    for early, late in zip(first.degrees, second.degrees):
        after -= early
        swaps += late * after
    minor = first.minor * second.minor
    degrees = [early + late for early, late in zip(first.degrees, second.degrees)]
    return Approximants((second.basis * first.basis).trim(), degrees, -minor if swaps % 2 else minor)
