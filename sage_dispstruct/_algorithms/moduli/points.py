"""Families of linear polynomials `x - x_i`: reduction is evaluation."""

from __future__ import annotations

from ..._arithmetic.interface import Indices, PolyMatrix, Scalar
from ..._lazy import cached_property
from ..modulus import Modulus
from ..series import powers
from .blocks import Blocks


class Points(Blocks):
    """Any nodes."""

    def symmetrize(self, V: PolyMatrix) -> PolyMatrix:
        return V

    symmetrize_inverse = symmetrize

    def multiply(self, V: PolyMatrix, W: PolyMatrix) -> PolyMatrix:
        return V.mul_coefficients(W)

    def invert(self, v: PolyMatrix) -> tuple[PolyMatrix, PolyMatrix]:
        return v.invert_coefficients(), v

    def norm(self, v: PolyMatrix) -> Scalar:
        return v.product_of_coefficients(self.size)

    def down(self, V: PolyMatrix) -> PolyMatrix:
        return V.truncate(0)

    up = down

    def scaled(self, v: PolyMatrix, V: PolyMatrix, last: bool) -> PolyMatrix:
        return V.mul_coefficients(v)


class Geometric(Points):
    r"""
    The distinct nonzero nodes `u q^i`, where no tree is needed.

    As `i j = \binom{i + j}{2} - \binom{i}{2} - \binom{j}{2}`, evaluation is one middle product between two scalings.
    """

    def __init__(self, degrees: Indices, tails: PolyMatrix, u: Scalar, q: Scalar) -> None:
        super().__init__(degrees, tails)
        self._u, self.ratio = u, q

    @cached_property
    def _chirp(self) -> PolyMatrix:
        r"""The numbers `q^{\binom{t}{2}}`."""
        length = 2 * self.size - 1
        ratios = self.arithmetic.identity(1) + powers(self.arithmetic, self.ratio, length - 1).shift(1)
        return ratios.running_products(length).keep_transforms()

    @cached_property
    def _scalings(self) -> tuple[PolyMatrix, PolyMatrix]:
        """The weights of the nodes, and those of the powers."""
        inverses = self._chirp.truncate(self.size).invert_coefficients()
        return inverses, inverses.mul_coefficients(powers(self.arithmetic, self._u, self.size))

    def _transform(self, V: PolyMatrix, before: PolyMatrix, after: PolyMatrix) -> PolyMatrix:
        m = self.size
        return self._chirp.mul(V.mul_coefficients(before).reverse(m), m - 1, 2 * m - 1).mul_coefficients(after)

    @cached_property
    def modulus(self) -> Modulus:
        # By the q-binomial theorem. The last ratio would be 0 / 0 if the nodes are all the m-th roots of u^m.
        m, arithmetic, u, q = self.size, self.arithmetic, self._u, self.ratio
        gaps = (arithmetic.ones(m + 1) - powers(arithmetic, q, m + 1)).shift(-1)
        ratios = self.tails.mul_coefficients(gaps.reverse(m)).mul_coefficients(gaps.invert_coefficients())
        leading = (arithmetic.identity(1) + ratios.shift(1)).running_products(m)
        return Modulus(leading.reverse(m + 1) + arithmetic.polynomial([(-u) ** m * q ** (m * (m - 1) // 2)]), m)

    def red(self, B: PolyMatrix) -> PolyMatrix:
        nodes, exponents = self._scalings
        return self._transform(self.modulus.reduce(B), exponents, nodes)

    moments = red

    def red_transposed(self, V: PolyMatrix) -> PolyMatrix:
        return self._transform(V, *self._scalings)

    def comb(self, V: PolyMatrix) -> PolyMatrix:
        return self.modulus.symmetrize(self.red_transposed(V))

    def comb_transposed(self, V: PolyMatrix) -> PolyMatrix:
        return self.red(self.modulus.symmetrize(V))
