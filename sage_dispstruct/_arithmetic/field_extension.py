"""An extension of a finite field, with the way there and a linear way back."""

from __future__ import annotations

from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.finite_rings.finite_field_constructor import GF

from .._lazy import cached_property
from .interface import Arithmetic, PolyMatrix, SageObject, Scalar
from .sage_backend import SageArithmetic
from .selection import arithmetic_for


class FieldExtension:
    """The extension of this ``degree``, which may be 1, of the field of ``base``."""

    def __init__(self, base: Arithmetic, degree: int) -> None:
        self.base, self.degree, self.arithmetic = base, degree, base
        if degree > 1:
            field = GF(base.field.order() ** degree, "z")
            self.arithmetic = SageArithmetic(field) if base.name == "sage" else arithmetic_for(field)
        # The kernel holds an element of a prime field as the first digit of its image.
        self._by_digits = degree > 1 and base.name == "word" and base.field.is_prime_field()

    def embed(self, M: PolyMatrix) -> PolyMatrix:
        """Return the same matrix over the extension."""
        if self.degree == 1:
            return M
        if self._by_digits:
            return self.arithmetic.wrap(self.arithmetic.from_digits(M.data))  # type: ignore[attr-defined]
        return M.map(self.arithmetic, self._embedding)

    def project(self, M: PolyMatrix) -> PolyMatrix:
        """Apply to each coefficient a map that is linear over the base field, and fixes it."""
        if self.degree == 1:
            return M
        if self._by_digits:
            return self.base.wrap(self.arithmetic.first_digits(M.data))  # type: ignore[attr-defined]
        return M.map(self.base, self._first_coordinate)

    @cached_property
    def _embedding(self) -> SageObject:
        small, large = self.base.field, self.arithmetic.field
        if small.is_prime_field():
            return lambda c: large(int(c))
        return small.hom([small.modulus().change_ring(large).any_root()], large)

    @cached_property
    def _projection(self) -> SageObject:
        """The matrix, over the prime field, of the first coordinate in the basis of the powers of the generator."""
        small, large = self.base.field, self.arithmetic.field
        scalars = [self._embedding(small.gen() ** t) for t in range(small.degree())]
        basis = [_digits(c * large.gen() ** j) for j in range(self.degree) for c in scalars]
        return matrix(basis).inverse()[:, : small.degree()]

    def _first_coordinate(self, c: Scalar) -> Scalar:
        small = self.base.field
        return sum(int(digit) * small.gen() ** t for t, digit in enumerate(_digits(c) * self._projection))


def _digits(c: Scalar) -> SageObject:
    return vector(c.polynomial().padded_list(c.parent().degree()))
