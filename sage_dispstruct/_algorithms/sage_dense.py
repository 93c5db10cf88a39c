"""The solver that hands all the entries to Sage, which has a method of its own for many fields."""

from __future__ import annotations

from sage.modules.free_module_element import vector
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from .._arithmetic.interface import PolyMatrix, SageObject, Scalar
from .._lazy import cached_property
from .inversion import inverse_from_solves
from .solver import CompleteSolver
from .structured import Structured


class SageDenseSolver(CompleteSolver):
    """Sage's linear algebra on ``A.sage_matrix()``."""

    def __init__(self, A: Structured) -> None:
        super().__init__(A)
        self._dense, self._lower = A.sage_matrix(), A.arithmetic.from_matrix

    def rank(self) -> int:
        return int(self._dense.rank())

    def solve(self, B: PolyMatrix) -> PolyMatrix | None:
        if not (self.A.nrows and self.A.ncols and B.ncols):
            return B if B.is_zero() else None
        right = B.to_matrix(self.A.nrows)
        try:
            return self._solve_over_integers(right) or self._lower(self._dense.solve_right(right))
        except ValueError as error:
            if "no solutions" not in str(error):
                raise
            return None

    def _solve_over_integers(self, right: SageObject) -> PolyMatrix | None:
        """Solve a regular integer system by FLINT, in half the time of the echelon form that Sage would take."""
        if self._dense.base_ring() is not QQ or not self._dense.is_square() or self._dense.denominator() != 1:
            return None
        solve, scale = getattr(self._dense.change_ring(ZZ), "_solve_flint", None), right.denominator()
        try:
            X, denominator = solve((right * scale).change_ring(ZZ)) if solve else (None, 0)
        except ValueError:  # singular
            return None
        return self._lower(X).scale(~(denominator * scale)) if denominator else None

    @cached_property
    def _kernel_rows(self) -> SageObject:
        return self._dense.right_kernel_matrix(basis="computed")

    def kernel(self) -> PolyMatrix:
        return self._lower(self._kernel_rows.transpose())

    def kernel_vector(self) -> PolyMatrix:
        return self.kernel()[:, 0] if self._kernel_rows.nrows() else self.A.arithmetic.zero(1, 1)

    def random_kernel_vector(self) -> PolyMatrix:
        field, rows = self.A.arithmetic.field, self._kernel_rows
        return self.A.arithmetic.from_vector(vector(field, [field.random_element() for _ in rows.rows()]) * rows)

    def determinant(self) -> Scalar:
        return self._dense.determinant()

    def inverse(self) -> Structured | None:
        if self.rank() < self.A.ncols:
            return None
        return inverse_from_solves(self.A, self.solve, SageDenseSolver(self.A.transpose()).solve)
