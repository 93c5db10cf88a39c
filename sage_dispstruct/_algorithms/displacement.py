r"""
The displacement of one matrix under another operator

Sides that differ by low rank give displacements that differ by low rank. And
a nilpotent shift is nearly the inverse of its transpose, so multiplying by it
turns a Sylvester operator into a Stein operator, and back.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._arithmetic.interface import Indices, PolyMatrix
from .columns import unit_vectors
from .operator import Companion, Operator
from .structured import Structured

#: Two sides match if they differ in at most this many columns.
FEW_COLUMNS = 16


class Displacement(NamedTuple):
    """A matrix known by its products, and by a generator for an operator that may be singular."""

    operator: Operator
    G: PolyMatrix
    H: PolyMatrix
    times: Callable[[PolyMatrix], PolyMatrix]
    transpose_times: Callable[[PolyMatrix], PolyMatrix]

    @classmethod
    def of(cls, A: Structured) -> Displacement:
        """Return that of a structured matrix."""
        return cls(A.operator, A.G, A.H, A.times, A.transpose_times)

    @property
    def T(self) -> Displacement:
        """That of the transpose."""
        G = self.H if self.operator.stein else -self.H
        return Displacement(self.operator.transposed(), G, self.G, self.transpose_times, self.times)

    def with_left(self, route: list[Companion]) -> Displacement:
        """Follow a route of :func:`left_route`."""
        moved = self._replace_left(route[0])
        return moved._flip_left()._replace_left(route[1]) if len(route) > 1 else moved

    def _extended(self, operator: Operator, G: PolyMatrix, U: PolyMatrix, V: PolyMatrix) -> Displacement:
        r"""Add `U V^t A`, or `-U V^t A N` where the operator was Stein's."""
        rows, hstack = self.transpose_times(V), G.arithmetic.hstack
        if self.operator.stein:
            rows = -self.operator.N.T.apply(rows)
        return self._replace(operator=operator, G=hstack([G, U]), H=hstack([self.H, rows]))

    def _replace_left(self, side: Companion) -> Displacement:
        old, operator = self.operator.M, Operator(self.operator.stein, side, self.operator.N)
        positions = _differing_columns(old, side)
        assert positions is not None
        if not len(positions):
            return self._replace(operator=operator)
        units = unit_vectors(operator.arithmetic, positions)
        change = Companion(side.moduli, False).apply(units) - Companion(old.moduli, False).apply(units)
        transposed = old.transposed if side.moduli.is_diagonal else side.transposed
        return self._extended(operator, self.G, *((units, change) if transposed else (change, units)))

    def _flip_left(self) -> Displacement:
        side = self.operator.M.T
        return self._extended(
            Operator(not self.operator.stein, side, self.operator.N), side.apply(self.G), *side.defect()
        )

    def under(self, target: Operator) -> Structured | None:
        """Return the matrix for an invertible operator, not compressed, or ``None`` if the sides do not match."""
        source = self.operator
        if (source.M.size, source.N.size) != (target.M.size, target.N.size):
            return None
        if not (source.M.size and source.N.size):
            return Structured(target, self.G[:, :0], self.H[:, :0])
        for flip in (False, True):
            left = left_route(source.M, target.M, flip)
            right = left_route(source.N.T, target.N.T, flip != (source.stein != target.stein))
            if left and right:
                moved = self.with_left(left).T.with_left(right).T
                return Structured(target, moved.G, moved.H)
        return None


def left_route(old: Companion, new: Companion, flip: bool) -> list[Companion]:
    """Return the sides to pass through, with a change of kind between two of them; nothing if there is no way."""
    if not flip:
        return [] if _differing_columns(old, new) is None else [new]
    transposed = not new.transposed if old.moduli.is_diagonal else old.transposed
    shift = Companion.shift(old.moduli.arithmetic, old.size, transposed)
    return [shift, new] if left_route(old, shift, False) and left_route(shift.T, new, False) else []


def _differing_columns(old: Companion, new: Companion) -> Indices | None:
    """Return a few columns, or rows for transposes, outside which the matrices agree; else ``None``."""
    P, Q = old.moduli, new.moduli
    if old.transposed != new.transposed and not (P.is_diagonal or Q.is_diagonal):
        return None
    if P == Q:
        return P.offsets[:0]
    if np.array_equal(P.degrees, Q.degrees):
        changed = np.setdiff1d(np.arange(P.size), (P.tails - Q.tails).zeros(P.size))
        ends = P.offsets[np.unique(np.searchsorted(P.offsets, changed, "right"))]
    else:
        ends = np.union1d(P.offsets[1:], Q.offsets[1:])
    return ends - 1 if len(ends) <= FEW_COLUMNS else None
