r"""
What every family of moduli offers

A vector of height `m` stands for its blocks, each the coefficients of a residue
modulo one `P_i`. All maps act on each column of a row of columns.
"""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from ..._arithmetic.interface import Indices, PolyMatrix, Scalar
from ..._lazy import cached_property
from ..modulus import Modulus


class Moduli(ABC):
    """
    Monic polynomials of the given ``degrees``, whose other coefficients fill the blocks of the vector ``tails``.

    They are taken to be pairwise coprime; :meth:`not_coprime` checks it.
    """

    def __init__(self, degrees: Indices, tails: PolyMatrix) -> None:
        self.arithmetic = tails.arithmetic
        self.degrees, self.tails = degrees, tails
        #: Where each block starts, and last the size.
        self.offsets = np.concatenate([[0], np.cumsum(degrees)]).astype(np.int64)
        self.size = int(self.offsets[-1])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Moduli):
            return NotImplemented
        return self is other or (np.array_equal(self.degrees, other.degrees) and (self.tails - other.tails).is_zero())

    @property
    def is_diagonal(self) -> bool:
        """Whether all blocks have degree 1."""
        return len(self.degrees) >= self.size

    @property
    def is_nilpotent(self) -> bool:
        """Whether the family is one power of `x`."""
        return len(self.degrees) <= 1 and self.tails.is_zero()

    def polynomial(self, i: int) -> PolyMatrix:
        """Return `P_i`."""
        start, stop = self.offsets[i : i + 2].tolist()
        return self.tails.window(start, stop) + self.arithmetic.monomial(stop - start)

    def indicator(self, positions: Indices) -> PolyMatrix:
        """Return the vector with ones at these positions."""
        ones = np.zeros((1, 1, self.size), np.int64)
        ones[0, 0, positions] = 1
        return self.arithmetic.from_integers(ones).trim()

    @cached_property
    def one(self) -> PolyMatrix:
        """The vector of the residues of 1."""
        return self.indicator(self.offsets[:-1])

    # What a family implements

    @cached_property
    @abstractmethod
    def modulus(self) -> Modulus:
        """The product `P`."""

    @abstractmethod
    def comb(self, V: PolyMatrix) -> PolyMatrix:
        r"""Return the linear recombination `\sum_i V_i P / P_i`."""

    @abstractmethod
    def comb_transposed(self, V: PolyMatrix) -> PolyMatrix:
        """Apply the transpose of :meth:`comb`."""

    @abstractmethod
    def symmetrize(self, V: PolyMatrix) -> PolyMatrix:
        """Multiply by the block-diagonal symmetrizer `Y`."""

    @abstractmethod
    def symmetrize_inverse(self, V: PolyMatrix) -> PolyMatrix:
        """Multiply by its inverse."""

    @abstractmethod
    def multiply(self, V: PolyMatrix, W: PolyMatrix) -> PolyMatrix:
        """Multiply block by block; a single column is broadcast."""

    @abstractmethod
    def invert(self, v: PolyMatrix) -> tuple[PolyMatrix, PolyMatrix]:
        """Invert each block of one vector, or make it zero. Also return the vector of the norms of the blocks."""

    @abstractmethod
    def red_determinant(self) -> Scalar:
        """Return the determinant of :meth:`red` on polynomials of degree below the size."""

    # Chinese remaindering

    def red(self, B: PolyMatrix) -> PolyMatrix:
        """Reduce polynomials of any degree modulo each `P_i`."""
        return self.symmetrize(self.moments(B))

    def moments(self, B: PolyMatrix) -> PolyMatrix:
        """Return the first coefficients at infinity of each `B / P_i`, which :meth:`symmetrize` makes residues."""
        return self.comb_transposed(self.modulus.expand(B, self.size))

    def red_transposed(self, V: PolyMatrix) -> PolyMatrix:
        """Apply the transpose of :meth:`red` on polynomials of degree below the size."""
        return self.modulus.expand(self.comb(self.symmetrize(V)), self.size)

    @cached_property
    def _inverted_cofactors(self) -> tuple[PolyMatrix, PolyMatrix]:
        r"""The inverses and the norms of `P / P_i \bmod P_i`."""
        return self.invert(self.red(self.comb(self.one)))

    @cached_property
    def _cofactor_inverses(self) -> PolyMatrix:
        return self._inverted_cofactors[0]

    def crt(self, V: PolyMatrix) -> PolyMatrix:
        """Undo :meth:`red`."""
        return self.comb(self.multiply(V, self._cofactor_inverses))

    def comb_inverse(self, V: PolyMatrix) -> PolyMatrix:
        """Undo :meth:`comb`."""
        return self.multiply(self.red(V), self._cofactor_inverses)

    def crt_transposed(self, V: PolyMatrix) -> PolyMatrix:
        """Undo :meth:`red_transposed`."""
        return self.symmetrize_inverse(self.comb_inverse(self.modulus.symmetrize(V)))

    def not_coprime(self) -> list[int]:
        """Return the blocks that share a factor with another."""
        return self._inverted_cofactors[1].zeros(len(self.degrees)) if len(self.degrees) > 1 else []

    # Norms and determinants

    def norm(self, v: PolyMatrix) -> Scalar:
        """Return the determinant of multiplication by one vector."""
        return self.invert(v)[1].product_of_coefficients(len(self.degrees))

    def symmetrizer_determinant(self) -> int:
        """Return the determinant of :meth:`symmetrize`."""
        return -1 if (self.degrees // 2).sum() % 2 else 1

    def comb_determinant(self) -> Scalar:
        """Return the determinant of :meth:`comb`."""
        return (-1) ** (self.size // 2) * self.symmetrizer_determinant() * self.red_determinant()

    # Moving within the blocks

    def _moved(self, V: PolyMatrix, positions: Indices) -> PolyMatrix:
        return V.gather(positions[None, :])

    def down(self, V: PolyMatrix) -> PolyMatrix:
        """Shift each block down, losing its last entry."""
        positions = np.arange(-1, self.size - 1)
        positions[self.offsets[:-1]] = -1
        return self._moved(V, positions)

    def up(self, V: PolyMatrix) -> PolyMatrix:
        """Shift each block up, losing its first entry."""
        positions = np.arange(1, self.size + 1)
        positions[self.offsets[1:] - 1] = -1
        return self._moved(V, positions)

    def scaled(self, v: PolyMatrix, V: PolyMatrix, last: bool) -> PolyMatrix:
        """Multiply each block of the vector ``v`` by the first or last entry of that block of ``V``."""
        ends = self.offsets[1:] - 1 if last else self.offsets[:-1]
        return self._moved(V, np.repeat(ends, self.degrees)).mul_coefficients(v)
