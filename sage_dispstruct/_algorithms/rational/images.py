"""A structured matrix modulo primes."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ..._arithmetic.interface import Indices, PolyMatrix
from ..._arithmetic.transform_primes import transform_primes
from ..moduli import from_tails
from ..operator import Companion, Operator
from ..structured import Structured
from .fractions import Fractions, works_modulo_primes
from .many_primes import images_modulo
from .primes import Prime, UnluckyPrime


class Outline(NamedTuple):
    """What an operator is, apart from its coefficients. It pickles without Sage."""

    stein: bool
    transposed: tuple[bool, bool]
    degrees: tuple[Indices, Indices]

    def matrix(self, P: PolyMatrix, Q: PolyMatrix, G: PolyMatrix, H: PolyMatrix) -> Structured:
        """Return the matrix with these tails and this generator; raise ``UnluckyPrime`` if there is none."""
        M, N = (Companion(from_tails(d, t), flag) for d, t, flag in zip(self.degrees, (P, Q), self.transposed))
        operator = Operator(self.stein, M, N)
        if M.moduli.not_coprime() or N.moduli.not_coprime() or not operator.is_invertible():
            raise UnluckyPrime
        return Structured(operator, G, H)


def taken_apart(A: Structured) -> tuple[Outline, list[Fractions]]:
    """Undo :meth:`Outline.matrix`."""
    M, N = A.operator.M, A.operator.N
    outline = Outline(A.operator.stein, (M.transposed, N.transposed), (M.moduli.degrees, N.moduli.degrees))
    return outline, [Fractions.of(part) for part in (M.moduli.tails, N.moduli.tails, A.G, A.H)]


def matrix_images(outline: Outline, parts: Sequence[Fractions]) -> Iterator[tuple[Prime, list[Structured]]]:
    """Yield each prime modulo which the matrix exists, with its image under each map."""
    for p in transform_primes():
        for prime, arguments in images_modulo(parts, [p]):
            try:
                images = [outline.matrix(*image) for image in arguments]
            except UnluckyPrime:
                continue
            yield prime, images


def holds_modulo_a_prime(test: Callable[..., bool], *inputs: PolyMatrix) -> bool:
    """Try, modulo one prime, a test that then holds over the field too. ``False`` proves nothing."""
    if not works_modulo_primes(inputs[0].arithmetic.field):
        return False
    images = images_modulo([Fractions.of(M) for M in inputs], [next(transform_primes())])
    return any(test(*arguments[0]) for _, arguments in images)
