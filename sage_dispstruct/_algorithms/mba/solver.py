"""The Las Vegas solver of Section 6 of [BJMS2017]_, for every operator and every field."""

from __future__ import annotations

from itertools import count

from ..._arithmetic.field_extension import FieldExtension
from ..._arithmetic.interface import PolyMatrix
from ..._lazy import cached_property
from ..._verbose import report
from ..hankel_reduction import HankelReduction
from ..solver import Solver
from ..structured import Structured
from .leading_inverse import Progress
from .regularization import Regularized, inv, regularize, solve
from .sampling import extension_degree, sample_set, sample_size

#: From this order on, each tenth of the elimination is reported.
PROGRESS_SIZE = 4096


class MBASolver(Solver):
    """
    Reduction to the Hankel operator, then the Morf / Bitmead-Anderson recursion.

    Preconditioners are tried until one works, starting with none at all. The
    one that works is kept, and with it every later question costs products.
    """

    @cached_property
    def _reduction(self) -> HankelReduction:
        return HankelReduction(self.A.compress())

    @cached_property
    def _work(self) -> tuple[Regularized, FieldExtension]:
        """The regularized Hankel-like matrix, and the field in which it lies."""
        hankel, field = self._reduction.hankel, self.A.arithmetic.field
        order = min(hankel.nrows, hankel.ncols)
        extension = FieldExtension(hankel.arithmetic, 1)
        regular = regularize(hankel, [0], _progress_reporter(order))
        failures = count()
        while regular is None:
            size = sample_size(order, next(failures))
            if field.is_finite():
                degree = extension_degree(int(field.order()), size)
                if degree != extension.degree:
                    extension = FieldExtension(self.A.arithmetic, degree)
                    hankel = self._reduction.hankel.map(extension.embed)
                S, source = None, f"a field of {field.order() ** degree} elements"
            else:
                S = sample_set(field, size)
                source = f"a set of {len(S)} elements"
            report(f"MBA: a leading minor vanishes; retrying with a random preconditioner over {source}")
            regular = regularize(hankel, S, _progress_reporter(order))
        return regular, extension

    def rank(self) -> int:
        return self._work[0].rank

    def solve(self, B: PolyMatrix) -> PolyMatrix | None:
        regular, extension = self._work
        target = extension.embed(self._reduction.right_hand_side(B))
        X = solve(regular, target, extension.arithmetic.zero(1, B.ncols))
        return None if X is None else self._from_extension(X)

    def _from_extension(self, X: PolyMatrix) -> PolyMatrix:
        # The projection is linear over the base field and fixes it, so it maps solutions to solutions.
        return self._reduction.solution(self._work[1].project(X))

    def _kernel_element(self, free: PolyMatrix | None) -> PolyMatrix:
        regular, extension = self._work
        x = solve(regular, extension.arithmetic.zero(1, 1), free)
        assert x is not None
        return x

    def kernel_vector(self) -> PolyMatrix:
        x = self._kernel_element(None)
        degree = x.degree()
        # A coordinate equal to 1 survives the projection.
        return self._from_extension(x.scale(~x.coefficient(degree)) if degree >= 0 else x)

    def random_kernel_vector(self) -> PolyMatrix:
        # Uniform in the kernel over the extension, which the projection maps linearly onto the kernel.
        free = self._work[1].arithmetic.random(1, 1, self.A.ncols - self.rank())
        return self._from_extension(self._kernel_element(free))

    def inverse(self) -> Structured | None:
        regular, extension = self._work
        generator = inv(regular)
        if generator is None:
            return None
        Y, Z = generator
        return self._reduction.inverse(extension.project(Y), extension.project(Z)).compress()


def _progress_reporter(order: int) -> Progress | None:
    if order < PROGRESS_SIZE:
        return None
    done = 0

    def advance(rows: int) -> None:
        nonlocal done
        before, done = done, done + rows
        if 10 * done // order > 10 * before // order:
            report(f"MBA: {done} of {order} rows eliminated")

    return advance
