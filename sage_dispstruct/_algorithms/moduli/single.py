"""A family of one polynomial, where Chinese remaindering does nothing."""

from __future__ import annotations

from ..._arithmetic.interface import PolyMatrix, Scalar
from ..._lazy import cached_property
from ..modular_inverse import invert_mod
from ..modulus import Modulus
from .base import Moduli


class Single(Moduli):
    """One modulus, or none."""

    @cached_property
    def modulus(self) -> Modulus:
        return Modulus(self.tails + self.arithmetic.monomial(self.size), self.size)

    @cached_property
    def one(self) -> PolyMatrix:
        return self.arithmetic.identity(1).truncate(self.size)

    def red(self, B: PolyMatrix) -> PolyMatrix:
        return self.modulus.reduce(B)

    def comb(self, V: PolyMatrix) -> PolyMatrix:
        return V

    comb_transposed = comb_inverse = red_transposed = crt = crt_transposed = comb

    def symmetrize(self, V: PolyMatrix) -> PolyMatrix:
        return self.modulus.symmetrize(V)

    def symmetrize_inverse(self, V: PolyMatrix) -> PolyMatrix:
        return self.modulus.expand(V, self.size)

    def multiply(self, V: PolyMatrix, W: PolyMatrix) -> PolyMatrix:
        return self.modulus.multiply(V, W)

    def invert(self, v: PolyMatrix) -> tuple[PolyMatrix, PolyMatrix]:
        inverse, norm = invert_mod(v, self.modulus)
        return inverse, self.arithmetic.polynomial([norm])

    def norm(self, v: PolyMatrix) -> Scalar:
        return v.coefficient(0) ** self.size if self.is_nilpotent else super().norm(v)

    def red_determinant(self) -> Scalar:
        return self.arithmetic.field.one()

    def down(self, V: PolyMatrix) -> PolyMatrix:
        return V.window(-1, self.size - 1)

    def up(self, V: PolyMatrix) -> PolyMatrix:
        return V.shift(-1)

    def scaled(self, v: PolyMatrix, V: PolyMatrix, last: bool) -> PolyMatrix:
        return v.trim() * (V.window(self.size - 1, self.size) if last else V.truncate(1))
