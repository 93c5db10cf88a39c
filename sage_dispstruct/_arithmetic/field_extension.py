"""An extension of a finite field, with the way there and a linear way back."""

from __future__ import annotations

import random
import threading
from itertools import count

from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from .._lazy import cached_property
from .._parents import one_at_a_time
from .interface import Arithmetic, PolyMatrix, SageObject, Scalar
from .sage_backend import SageArithmetic
from .selection import arithmetic_for, extension_arithmetic


class FieldExtension:
    """The extension of this ``degree``, which may be 1, of the field of ``base``."""

    def __init__(self, base: Arithmetic, degree: int) -> None:
        self.base, self.degree, self.arithmetic = base, degree, base
        # The kernel holds an element of a prime field as the first digit of its image.
        self._by_digits = base.name == "word" and base.field.order() == base.field.characteristic()
        if degree == 1:
            return
        if self._by_digits:
            self.arithmetic = extension_arithmetic(_quotient_field(base.field, degree))
        elif threading.current_thread() is threading.main_thread():
            field = GF(base.field.order() ** degree, "z")
            self.arithmetic = SageArithmetic(field) if base.name == "sage" else arithmetic_for(field)
        else:
            raise RuntimeError(
                f"Sage can extend {base.field} only in the main thread; call from there, or use algorithm='relations'"
            )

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
        if small.order() == small.characteristic():
            return lambda c: large(int(c))
        return small.hom([small.modulus().change_ring(large).any_root()], large)

    @cached_property
    def _base_powers(self) -> list[Scalar]:
        return self.base.field.gen().powers(self.arithmetic.field.degree() // self.degree)

    @cached_property
    def _projection(self) -> SageObject:
        """The matrix, over the prime field, of the first coordinate in the basis of the powers of the generator."""
        large, scalars = self.arithmetic.field, [*map(self._embedding, self._base_powers)]
        basis = [_digits(c * large.gen() ** j) for j in range(self.degree) for c in scalars]
        return matrix(basis).inverse()[:, : len(scalars)]

    def _first_coordinate(self, c: Scalar) -> Scalar:
        return sum(int(digit) * power for digit, power in zip(_digits(c) * self._projection, self._base_powers))


def _digits(c: Scalar) -> SageObject:
    return vector(c.polynomial().padded_list(c.parent().degree()))


@one_at_a_time()
def _quotient_field(field: SageObject, degree: int) -> SageObject:
    """Extend a prime field without PARI, which ``GF`` calls, and which crashes outside the main thread."""
    ring, p = PolynomialRing(field, "z"), int(field.order())
    source = random.Random(0)
    candidates = (ring([*(source.randrange(p) for _ in range(degree)), 1]) for _ in count())
    return ring.quotient(next(f for f in candidates if f.is_irreducible()), "z")
