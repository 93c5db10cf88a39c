"""A family of several polynomials, of any degrees."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ..._arithmetic.interface import Indices, PolyMatrix, Scalar
from ..._arithmetic.permutation import permutation_sign
from ..._lazy import cached_property
from .. import modular_inverse
from ..modulus import Modulus
from .base import Moduli
from .tree import SubproductTree


class Bucket:
    """
    Blocks of about the same degree, as the rows of one matrix.

    The arrays are the positions of their coefficients, for ``gather`` and ``scatter``.
    """

    def __init__(self, family: Moduli, blocks: Indices) -> None:
        self.blocks, self.degrees = blocks, family.degrees[blocks]
        self.degree = int(self.degrees.max())
        starts, sizes, powers = family.offsets[blocks, None], self.degrees[:, None], np.arange(self.degree)
        self.forward = np.where(powers < sizes, starts + powers, -1)
        self.backward = np.where(powers < sizes, starts + sizes - 1 - powers, -1)
        #: Each block times the power of `x` that gives all moduli the same degree.
        self.raised = self.backward[:, ::-1]
        ones = family.arithmetic.ones(1, len(blocks))
        self.reversed = ones + family.tails.gather(self.backward).shift(1)
        self.modulus = Modulus(self.reversed.reverse(self.degree + 1), self.degree)

    def invert(self, v: PolyMatrix) -> tuple[PolyMatrix, PolyMatrix]:
        """Return the columns of the inverses and of the norms of these blocks of a vector."""
        arithmetic, f = v.arithmetic, v.gather(self.forward)
        P = self.modulus.polynomial.shift_entries(self.degrees[:, None] - self.degree, self.degree + 1)
        if self.degree <= modular_inverse.LEAF_DEGREE:
            return f.inverse_leaf(P)
        pairs = [modular_inverse.invert_mod(f[t, :], Modulus(P[t, :], d)) for t, d in enumerate(self.degrees.tolist())]
        norms = arithmetic.from_coefficients([norm for _, norm in pairs], len(pairs), 1)
        return arithmetic.vstack([inverse for inverse, _ in pairs]), norms


class Blocks(Moduli):
    """The general family."""

    @cached_property
    def _buckets(self) -> list[Bucket]:
        classes = np.frexp(self.degrees - 1)[1]
        return [Bucket(self, np.flatnonzero(classes == size)) for size in np.unique(classes)]

    @cached_property
    def _tree(self) -> SubproductTree:
        return SubproductTree([(bucket.reversed, bucket.degrees) for bucket in self._buckets])

    def _vector(self, parts: Iterable[tuple[PolyMatrix, Indices]]) -> PolyMatrix:
        return self.arithmetic.scatter(list(parts), self.size)

    @cached_property
    def modulus(self) -> Modulus:
        return Modulus(self._tree.root.reverse(self.size + 1), self.size)

    def comb(self, V: PolyMatrix) -> PolyMatrix:
        return self._tree.up([V.gather(bucket.backward) for bucket in self._buckets]).reverse(self.size)

    def comb_transposed(self, V: PolyMatrix) -> PolyMatrix:
        forms = self._tree.down(V.reverse(self.size))
        return self._vector((part, bucket.backward) for part, bucket in zip(forms, self._buckets))

    def symmetrize(self, V: PolyMatrix) -> PolyMatrix:
        return self._vector((b.modulus.symmetrize(V.gather(b.forward)), b.raised) for b in self._buckets)

    def symmetrize_inverse(self, V: PolyMatrix) -> PolyMatrix:
        return self._vector((b.modulus.expand(V.gather(b.raised), b.degree), b.forward) for b in self._buckets)

    def multiply(self, V: PolyMatrix, W: PolyMatrix) -> PolyMatrix:
        products = ((b.modulus.multiply(V.gather(b.raised), W.gather(b.forward)), b.raised) for b in self._buckets)
        return self._vector(products)

    def invert(self, v: PolyMatrix) -> tuple[PolyMatrix, PolyMatrix]:
        results = [(*bucket.invert(v), bucket) for bucket in self._buckets]
        inverses = self._vector((inverse, bucket.forward) for inverse, _, bucket in results)
        return inverses, self._vector((norms, bucket.blocks[:, None]) for _, norms, bucket in results)

    @cached_property
    def _derivative_inverses(self) -> PolyMatrix | None:
        r"""
        The inverses of `P' \equiv P_i' P / P_i` modulo each `P_i`; ``None`` if `P` is not found to be squarefree.

        They spare the cofactors a pass up the tree. That matters for short blocks only, and is tried if the longest
        is squarefree, since a family of powers would pay twice.
        """
        longest = int(self.degrees.argmax())
        if self.degrees[longest] > modular_inverse.LEAF_DEGREE:
            return None
        sample = self.polynomial(longest)
        if _derivative(sample).inverse_leaf(sample)[1].is_zero():
            return None
        inverses, norms = self.invert(self.red(_derivative(self.modulus.polynomial)))
        return None if norms.zeros(len(self.degrees)) else inverses

    @cached_property
    def _cofactor_inverses(self) -> PolyMatrix:
        if self._derivative_inverses is None:
            return self._inverted_cofactors[0]
        if self.is_diagonal:
            return self._derivative_inverses
        exponents = np.arange(1, self.size + 1) - np.repeat(self.offsets[:-1], self.degrees)
        without_constants = self.up(self.tails) + self.indicator(self.offsets[1:] - 1)
        derivatives = without_constants.mul_coefficients(self.arithmetic.from_integers(exponents[None, None]))
        return self.multiply(self._derivative_inverses, derivatives)

    def not_coprime(self) -> list[int]:
        return super().not_coprime() if self._derivative_inverses is None else []

    def red_determinant(self) -> Scalar:
        # In Newton's basis the map is block triangular, with each block multiplying by the moduli before it.
        forms = self._tree.down(self.arithmetic.zero(1, 0), left_products=True)
        before, order = self.one, np.zeros(self.size, np.int64)
        for t in range(forms[0].ncols):
            parts = [(part[:, t], b.backward) for part, b in zip(forms, self._buckets) if t < part.ncols]
            missing = [self.offsets[b.blocks + 1] - 1 for part, b in zip(forms, self._buckets) if t >= part.ncols]
            moments = self._vector(parts) + self.indicator(np.concatenate([order[:0], *missing]))
            before = self.multiply(before, self.symmetrize(moments))
        for offsets, bucket in zip(self._tree.leaf_offsets(), self._buckets):
            used = bucket.forward >= 0
            order[bucket.forward[used]] = (offsets[:, None] + np.arange(bucket.degree))[used]
        return permutation_sign(order) * self.norm(before)


def _derivative(f: PolyMatrix) -> PolyMatrix:
    return f.shift(-1).mul_coefficients(f.arithmetic.from_integers(np.arange(1, f.length)[None, None]))
