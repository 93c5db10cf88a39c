"""A matrix given by a generator."""

from __future__ import annotations

from itertools import cycle

import numpy as np
from sage.matrix.constructor import matrix

from .._arithmetic.interface import Indices, PolyMatrix, SageObject, Scalar
from .._lazy import cached_property
from . import crossovers
from .columns import as_columns, transpose_columns, unit_vectors
from .compression import compress_generator
from .operator import Companion, Morphism, Operator
from .reconstruction import ByBlocks, ByDiagonals, ByRatios, ByRemaindering, Reconstruction

#: Columns are computed about this many entries at a time.
BATCH_ENTRIES = 1 << 19


class Structured:
    """The matrix `A` whose displacement, for an invertible operator, is `G H^t`."""

    def __init__(self, operator: Operator, G: PolyMatrix, H: PolyMatrix, is_compressed: bool = False) -> None:
        self.operator, self.G, self.H = operator, G, H
        self.arithmetic = operator.arithmetic
        self.nrows, self.ncols, self.alpha = operator.M.size, operator.N.size, G.ncols
        self._is_compressed = is_compressed
        self._shorter: Structured | None = None

    @classmethod
    def from_dense(cls, operator: Operator, columns: PolyMatrix) -> Structured:
        """Return a dense matrix with a shortest generator."""
        displacement = operator.apply(columns)
        pivots, coordinates = displacement.echelon()
        return cls(operator, displacement[:, pivots], as_columns(coordinates.T), True)

    def compress(self) -> Structured:
        """Return the same matrix with a shortest generator."""
        if not (self._is_compressed or self._shorter):
            G, H = compress_generator(self.G, self.H)
            if G.ncols < self.alpha:
                self._shorter = Structured(self.operator, G, H, True)
            else:
                self._is_compressed = True
        return self._shorter or self

    def __neg__(self) -> Structured:
        return Structured(self.operator, -self.G, self.H, self._is_compressed)

    def transpose(self) -> Structured:
        """Return `A^t`."""
        return self._transpose

    @cached_property
    def _transpose(self) -> Structured:
        H = self.H if self.operator.stein else -self.H
        return Structured(self.operator.transposed(), H, self.G, self._is_compressed)

    def map(self, morphism: Morphism) -> Structured:
        """Return the image over another field, where the operator must stay invertible."""
        return Structured(self.operator.map(morphism), morphism(self.G), morphism(self.H))

    def basic(self) -> Structured:
        """Return `A` between the symmetrizers of Table 4, for the basic operator `(M_P, M_Q^t)`."""
        stein, M, N = self.operator.stein, self.operator.M, self.operator.N
        if N.transposed and not M.transposed:
            return self
        G = M.moduli.symmetrize(self.G) if M.transposed else self.G
        H = self.H if N.transposed else N.moduli.symmetrize(self.H)
        return Structured(Operator(stein, Companion(M.moduli, False), Companion(N.moduli, True)), G, H)

    @cached_property
    def _generator(self) -> tuple[Operator, PolyMatrix, PolyMatrix]:
        # Reconstructions ignore transpositions, and the operator may already know its weights.
        basic = self.basic()
        return self.operator, basic.G, basic.H

    @cached_property
    def _general(self) -> Reconstruction:
        return ByRemaindering(*self._generator)

    @cached_property
    def _fastest(self) -> Reconstruction:
        if ByDiagonals.applies(*self._generator):
            return ByDiagonals(*self._generator)
        if not self.arithmetic.field.is_finite():
            return ByBlocks(*self._generator)
        return ByRatios(*self._generator) if ByRatios.applies(*self._generator) else self._general

    def times(self, B: PolyMatrix, algorithm: str | None = None) -> PolyMatrix:
        """Return `A B`, by ``'direct'``, ``'recursive'`` or the fastest way."""
        if not (self.nrows and self.ncols and self.alpha and B.ncols and B.length):
            return B.truncate(0)
        M, N = self.operator.M, self.operator.N
        reconstruction = self._general if algorithm else self._fastest
        product = reconstruction.times(N.moduli.symmetrize(B) if N.transposed else B, algorithm)
        return M.moduli.symmetrize_inverse(product) if M.transposed else product

    def transpose_times(self, B: PolyMatrix) -> PolyMatrix:
        """Return `A^t B`."""
        return self.transpose().times(B)

    def entries(self, rows: Indices | None, columns: Indices) -> PolyMatrix:
        """Return the entries on some rows, or all, and some columns, by products with unit vectors."""
        if rows is not None and len(rows) < len(columns):
            return transpose_columns(self.transpose().entries(columns, rows), len(columns))
        step = max(1, BATCH_ENTRIES // max(self.nrows, self.ncols, 1))
        parts = [self.arithmetic.zero(1, 0)]
        for start in range(0, len(columns), step):
            part = self.times(unit_vectors(self.arithmetic, columns[start : start + step]))
            parts.append(part if rows is None else part.gather(rows[None, :]))
        return self.arithmetic.hstack(parts)

    def entry(self, i: int, j: int) -> Scalar:
        """Return one entry."""
        P, Q = self.operator.M.moduli, self.operator.N.moduli
        if P.is_diagonal and Q.is_diagonal:
            x, y = -P.tails.coefficient(i), -Q.tails.coefficient(j)
            displacement = (self.G.window(i, i + 1) * self.H.window(j, j + 1).T).coefficient(0)
            return displacement / (1 - x * y if self.operator.stein else x - y)
        if self.operator.stein and P.is_nilpotent and Q.is_nilpotent:
            # The sum of the displacement along a diagonal, up to the border.
            G = self.G.shift(-i) if self.operator.M.transposed else self.G.reverse(i + 1)
            H = self.H.truncate(j + 1) if self.operator.N.transposed else self.H.shift(-j).reverse(self.ncols - j)
            last = j if self.operator.N.transposed else self.ncols - 1 - j
            return G.mul(H.T, last, last + 1).coefficient(0)
        return self.entries(None, np.array([j])).coefficient(i)

    @cached_property
    def _diagonals(self) -> PolyMatrix | None:
        """The distinct entries of a Toeplitz or Hankel matrix."""
        if self.nrows and self.ncols and ByDiagonals.applies(*self._generator):
            return ByDiagonals(*self._generator).diagonals
        return None

    def _diagonal_numbers(self) -> Indices:
        """Return the place of each entry among those."""
        rows, columns, M, N = np.arange(self.nrows), np.arange(self.ncols), self.operator.M, self.operator.N
        return np.add.outer(rows[:: -1 if M.transposed else 1], columns[:: -1 if N.transposed else 1])

    def dense(self) -> PolyMatrix:
        """Return all the entries."""
        if self._diagonals:
            return self._diagonals.gather(self._diagonal_numbers().T).T
        is_long = self.arithmetic.name == "sage" or self.alpha * self.nrows >= crossovers.RECURRENCE
        if is_long and self.operator.stein and self.operator.N.moduli.is_nilpotent:
            return self._dense_by_recurrence()
        if self.nrows < self.ncols:
            return transpose_columns(self.transpose().dense(), self.ncols)
        return self.entries(None, np.arange(self.ncols))

    def _dense_by_recurrence(self) -> PolyMatrix:
        """With a shift on the right, each column is that of the displacement plus `M` times a neighbour."""
        step = 1 if self.operator.N.transposed else -1
        displacement, columns = (self.G * self.H.chunks(1, self.ncols).T)[:, ::step], [self.arithmetic.zero(1, 1)]
        for j in range(self.ncols):
            columns.append(displacement[:, j] + self.operator.M.apply(columns[-1]))
        return self.arithmetic.hstack(columns)[:, 1:][:, ::step]

    def sage_times(self, B: PolyMatrix, algorithm: str | None = None) -> list[Scalar] | None:
        """Return the entries of `A B`, column by column, if as polynomials they would swell to a common denominator."""
        m, P = self.nrows, self.operator.M.moduli
        if algorithm or self.arithmetic.field.is_finite() or not (P.is_diagonal and m and self.ncols and self.alpha):
            return None
        N, denominators = self.operator.N, P.red(self.operator.denominator).coefficients(m)
        numerators = ByBlocks(*self._generator).numerators(N.moduli.symmetrize(B) if N.transposed else B)
        return [c / d for c, d in zip(numerators.coefficients(m), cycle(denominators))]

    def sage_matrix(self) -> SageObject:
        """Return all the entries as a Sage matrix."""
        m, n, M, N = self.nrows, self.ncols, self.operator.M, self.operator.N
        field, is_held_by_sage = self.arithmetic.field, self.arithmetic.name == "sage"
        if is_held_by_sage and m and n and M.moduli.is_diagonal and N.moduli.is_diagonal:
            # As one polynomial, a column would have all its entries over their common denominator.
            x, y = (-M.moduli.tails).coefficients(m), (-N.moduli.tails).coefficients(n)
            gaps = (1 - s * t if self.operator.stein else s - t for s in x for t in y)
            displacement = self.G.to_matrix(m) * self.H.to_matrix(n).transpose()
            return matrix(field, m, n, [c / gap for c, gap in zip(displacement.list(), gaps)])
        if is_held_by_sage and self._diagonals:
            # Equal entries are converted once.
            entries = self._diagonals.coefficients(m + n - 1)
            return matrix(field, m, n, [entries[t] for t in self._diagonal_numbers().ravel().tolist()])
        return self.dense().to_matrix(m)
