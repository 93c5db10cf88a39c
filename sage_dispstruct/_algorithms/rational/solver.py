"""The solver over the rationals, which runs another one modulo primes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from contextlib import closing
from functools import partial

import numpy as np
from gmpy2 import mpz
from sage.misc.prandom import getrandbits

from ..._arithmetic.interface import PolyMatrix, Scalar
from ..._lazy import cached_property
from ..._verbose import report
from ..columns import echelon_basis
from ..inversion import inverse_from_solves
from ..solver import CompleteSolver, Solver
from ..structured import Structured
from .fractions import Fractions
from .heights import Heights
from .images import Outline, matrix_images, taken_apart
from .lifting import MOST_PRIMES, Lifting, has_short_entries
from .many_primes import Image, Signature, by_many_primes, congruence_of, modular_images

Question = Callable[..., tuple[Signature, PolyMatrix]]


def _ask(question: Question, kind: type[Solver], outline: Outline, *images: PolyMatrix) -> tuple[Signature, PolyMatrix]:
    return question(kind(outline.matrix(*images[:4])), *images[4:])


# The questions modulo a prime. An unlucky prime can only lower a rank, or hide that a system has no solution.


def _rank(solver: Solver) -> tuple[int, PolyMatrix]:
    return solver.rank(), solver.A.arithmetic.zero(0, 0)


def _solution(solver: Solver, B: PolyMatrix) -> tuple[tuple[int, bool], PolyMatrix]:
    X = solver.solve(B)
    return (solver.rank(), X is None), B.truncate(0) if X is None else X


def _kernel_vector(solver: Solver) -> tuple[int, PolyMatrix]:
    x = solver.kernel_vector()
    return solver.rank(), x if x.is_zero() else x.scale(~x.coefficient(x.degree()))


def _kernel(solver: CompleteSolver) -> tuple[tuple[int, list[int]], PolyMatrix]:
    basis = echelon_basis(solver.kernel(), solver.A.ncols)
    return (solver.rank(), (-basis.valuations()[0]).tolist()), basis


def _determinant(solver: CompleteSolver) -> tuple[int, PolyMatrix]:
    operator = solver.A.operator
    norm = operator.weights[1].product_of_coefficients(len(operator.M.moduli.degrees))
    return 0, solver.A.arithmetic.polynomial([norm, norm * solver.determinant()])


def _product_formula(A: Structured) -> Scalar:
    """Return the determinant for a generator of length 1, where each factor of Theorem 13 is square."""
    basic, P, Q = A.basic(), A.operator.M.moduli, A.operator.N.moduli
    signs = (
        Q.symmetrizer_determinant() * A.operator.symmetrizer_determinant() * (-1) ** (A.operator.stein * (A.ncols // 2))
    )
    norms = P.norm(basic.G) * Q.norm(basic.H) / P.norm(P.red(A.operator.denominator))
    return signs * norms * P.red_determinant() * Q.comb_determinant()


class RationalSolver(CompleteSolver):
    """Run a solver of this ``kind`` modulo primes, on ``executor`` if there is one."""

    def __init__(self, A: Structured, kind: type[Solver], executor: Executor | None = None) -> None:
        super().__init__(A.compress())
        self._kind, self._executor = kind, executor
        self._outline, self._parts = taken_apart(self.A)

    @cached_property
    def _first_rank(self) -> int:
        """The rank modulo one prime."""
        return self._kind(next(matrix_images(self._outline, self._parts))[1][0]).rank()

    def is_plainly_injective(self) -> bool:
        """Return whether one prime shows that solutions are unique."""
        return self._first_rank == self.A.ncols

    @cached_property
    def _basic(self) -> tuple[Outline, list[Fractions], Heights]:
        """The matrix for a basic operator, which has the same rank and, up to sign, the same determinant."""
        outline, parts = taken_apart(self.A.basic())
        return outline, parts, Heights(outline, parts)

    def _until(self, question: Question, bits: Callable[[Sequence[Image]], int]) -> list[Image]:
        """Ask about that matrix until the product of the primes has as many bits as the answers so far call for."""
        outline, parts, _ = self._basic
        answers: list[Image] = []
        known, wanted = 0.0, bits(answers)
        with closing(
            modular_images(partial(_ask, question, self._kind, outline), parts, self._executor, wanted)
        ) as stream:
            while known <= wanted:
                answers.append(next(stream))
                known += float(np.log2(answers[-1].p)) - 1e-9
                if known > wanted:
                    wanted = bits(answers)
                if not len(answers) & (len(answers) - 1):
                    report(f"many primes: {int(known)} of {wanted} bits")
        return answers

    def _by_many_primes(
        self, question: Question, accept: Callable[[Signature, PolyMatrix], bool], *more: PolyMatrix
    ) -> tuple[Signature, PolyMatrix]:
        compute, inputs = partial(_ask, question, self._kind, self._outline), [*self._parts, *map(Fractions.of, more)]
        return by_many_primes(compute, inputs, self.A.arithmetic, accept, self._executor)

    @cached_property
    def _proved_rank(self) -> int:
        full = min(self.A.nrows, self.A.ncols)
        if self._first_rank == full:
            return full

        def best(answers: Sequence[Image]) -> int:
            return max([self._first_rank, *(answer.signature for answer in answers)])

        # A larger minor would be a multiple of all the primes.
        return best(
            self._until(_rank, lambda answers: self._basic[2].minor_bits(best(answers) + 1) * (best(answers) < full))
        )

    def rank(self) -> int:
        return self._proved_rank

    @cached_property
    def _lifting(self) -> Lifting | None:
        A, kind = self.A, self._kind
        if not (A.nrows == A.ncols > 0 and has_short_entries(A.operator) and self.is_plainly_injective()):
            return None
        images = partial(matrix_images, self._outline, self._parts)
        return Lifting(Heights(self._outline, self._parts), images, lambda image: kind(image).inverse())

    def solve(self, B: PolyMatrix) -> PolyMatrix | None:
        if B.is_zero():
            return B.truncate(0)
        if self._lifting:
            right = Fractions.of(B, self.A.nrows)
            if self._lifting.primes_needed(right) <= MOST_PRIMES:
                return self._lifting.solve(right).over(self.A.arithmetic)

        def accept(signature: tuple[int, bool], X: PolyMatrix) -> bool:
            rank, is_inconsistent = signature
            return rank == self.rank() if is_inconsistent else (self.A.times(X) - B).is_zero()

        (_, is_inconsistent), X = self._by_many_primes(_solution, accept, B)
        return None if is_inconsistent else X

    def inverse(self) -> Structured | None:
        if self.rank() < self.A.ncols:
            return None
        return inverse_from_solves(
            self.A, self.solve, RationalSolver(self.A.transpose(), self._kind, self._executor).solve
        )

    def _in_kernel(self, question: Question) -> PolyMatrix:
        # The vectors are normalised, so they are independent; and no prime can make the kernel smaller.
        return self._by_many_primes(question, lambda _, X: self.A.times(X).is_zero())[1]

    def kernel_vector(self) -> PolyMatrix:
        return self.A.arithmetic.zero(1, 1) if self.is_plainly_injective() else self._in_kernel(_kernel_vector)

    def kernel(self) -> PolyMatrix:
        return self.A.arithmetic.zero(1, 0) if self.is_plainly_injective() else self._in_kernel(_kernel)

    def random_kernel_vector(self) -> PolyMatrix:
        if self.is_plainly_injective():
            return self.A.arithmetic.zero(1, 1)
        y = self.A.arithmetic.from_integers(
            np.random.default_rng(getrandbits(64)).integers(-99, 100, (1, 1, self.A.ncols))
        )
        x = self.solve(self.A.times(y))
        assert x is not None
        return y - x

    @cached_property
    def _proved_determinant(self) -> Scalar:
        A, n = self.A, self.A.ncols
        if A.alpha == 1 and all(
            side.moduli.is_diagonal or side.moduli.is_nilpotent for side in (A.operator.M, A.operator.N)
        ):
            return _product_formula(A)
        heights = self._basic[2]
        if self.rank() < n:
            return A.arithmetic.field.zero()
        congruence, shape = congruence_of(self._until(_determinant, lambda _: heights.minor_bits(n) + 1))
        scale = heights.denominator**n
        norm, product = (
            Fractions(congruence.values(heights.resultant_factor * factor).reshape(shape), mpz(factor))
            .over(A.arithmetic)
            .coefficient(t)
            for t, factor in enumerate([1, scale])
        )
        return product / norm * A.operator.symmetrizer_determinant()

    def determinant(self) -> Scalar:
        return self._proved_determinant
