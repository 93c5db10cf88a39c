"""The solver that forgets the structure: Gaussian elimination on all the entries."""

from __future__ import annotations

import numpy as np

from .._arithmetic.interface import Echelon, Indices, PolyMatrix, Scalar
from .._lazy import cached_property
from .columns import as_columns, constant_inverse, transpose_columns, unit_vectors
from .inversion import inverse_from_solves
from .solver import CompleteSolver
from .structured import Structured


class DenseSolver(CompleteSolver):
    """
    Elimination on ``A.dense()``.

    The first solve is one echelon form. The second inverts a nonsingular
    submatrix of the largest order, so that later ones are products.
    """

    def __init__(self, A: Structured) -> None:
        super().__init__(A)
        self._columns = A.dense()
        self._has_solved = False

    @cached_property
    def _echelon(self) -> Echelon:
        return self._columns.echelon()

    @cached_property
    def _pivot_rows(self) -> Indices:
        """Independent rows, as many as the rank, as positions for ``gather``."""
        pivots, m = self._echelon.pivots, self.A.nrows
        if len(pivots) == m:
            return np.arange(m)[None, :]
        rows = transpose_columns(self._columns[:, pivots], m)
        return np.array([rows.echelon().pivots], np.int64)

    @cached_property
    def _pivot_inverse(self) -> PolyMatrix:
        """The constant inverse of the submatrix on the pivot rows and columns."""
        return constant_inverse(self._columns[:, self._echelon.pivots].gather(self._pivot_rows))

    def _on_pivots(self, values: PolyMatrix) -> PolyMatrix:
        """Return the vectors that hold the constant ``values`` at the pivots, and zero elsewhere."""
        pivots, n = self._echelon.pivots, self.A.ncols
        columns = as_columns(values)
        return columns if len(pivots) == n else columns.arithmetic.scatter([(columns, np.array([pivots], np.int64))], n)

    def rank(self) -> int:
        return len(self._echelon.pivots)

    def solve(self, B: PolyMatrix) -> PolyMatrix | None:
        if not self._has_solved:
            return self._first_solve(B)
        rank = self.rank()
        values = self._pivot_inverse * B.gather(self._pivot_rows).chunks(1, rank)
        if rank < self.A.nrows and not (self._columns[:, self._echelon.pivots] * values - B).is_zero():
            return None
        return self._on_pivots(values)

    def _first_solve(self, B: PolyMatrix) -> PolyMatrix | None:
        n = self.A.ncols
        pivots, coordinates = self.A.arithmetic.hstack([self._columns, B]).echelon()
        own = [j for j in pivots if j < n]
        self._echelon = Echelon(own, coordinates[: len(own), :n])
        self._has_solved = True
        return self._on_pivots(coordinates[:, n:]) if len(own) == len(pivots) else None

    def _kernel_basis(self, count: int) -> PolyMatrix:
        """Return the kernel vectors of the first ``count`` columns without a pivot."""
        n = self.A.ncols
        free = np.setdiff1d(np.arange(n), self._echelon.pivots)[:count]
        return unit_vectors(self.A.arithmetic, free) - self._on_pivots(self._echelon.coordinates[:, free])

    def kernel(self) -> PolyMatrix:
        return self._kernel_basis(self.A.ncols)

    def kernel_vector(self) -> PolyMatrix:
        return self._kernel_basis(1) if self.rank() < self.A.ncols else self.A.arithmetic.zero(1, 1)

    def random_kernel_vector(self) -> PolyMatrix:
        # A linear projection onto the kernel keeps the distribution uniform.
        n = self.A.ncols
        y = self.A.arithmetic.random(1, 1, n)
        return y - self._on_pivots(self._echelon.coordinates * y.chunks(1, n))

    @cached_property
    def _determinant(self) -> Scalar:
        return self._columns.determinant()

    def determinant(self) -> Scalar:
        return self._determinant

    def inverse(self) -> Structured | None:
        n = self.A.ncols
        if self.rank() < n:
            return None
        X = self._pivot_inverse
        return inverse_from_solves(
            self.A, lambda B: as_columns(X * B.chunks(1, n)), lambda B: as_columns(X.T * B.chunks(1, n))
        )
