"""Approximant bases for any orders and shifts, in Popov form if asked, and over the rationals."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial

import numpy as np

from .._arithmetic.interface import PolyMatrix
from .approximant import approximant_basis
from .columns import as_columns, constant_inverse
from .rational import Fractions, by_many_primes, works_modulo_primes
from .relations import close_gaps


def _basis(order: int, shifts: Sequence[int], popov: bool, F: PolyMatrix) -> tuple[list[tuple[int, int]], PolyMatrix]:
    """Return the sorted shifted degrees with their pivots, which an unlucky prime can only lower, and the basis."""
    basis, degrees, _ = approximant_basis(F, order, shifts)
    if popov and degrees:
        # For these shifts, a reduced basis is the Popov one times its own leading matrix.
        basis = approximant_basis(F, order, [-d for d in degrees]).basis
        basis = constant_inverse(as_columns(basis.shift_entries(-np.array([degrees], np.int64), 1))) * basis
    return sorted((s + d, i) for i, (s, d) in enumerate(zip(shifts, degrees))), basis.trim()


def minimal_basis(
    F: PolyMatrix, orders: Sequence[int], shifts: Sequence[int], popov: bool, executor: Executor | None
) -> PolyMatrix:
    """Return a basis of the approximants of ``F``, with one order for each column."""
    order = max(orders, default=0)
    F = F.shift_entries(order - np.array([orders], np.int64), order)
    shifts = close_gaps(shifts, order + 1)
    if not works_modulo_primes(F.arithmetic.field):
        return _basis(order, shifts, popov, F)[1]
    # Approximants whose determinant has the degree seen modulo a prime are a basis.
    compute, inputs = partial(_basis, order, shifts, True), [Fractions.of(F)]
    return by_many_primes(compute, inputs, F.arithmetic, lambda _, P: P.mul(F, 0, order).is_zero(), executor)[1]
