r"""
The deterministic solver, from two relation bases

In the coordinates of :func:`_to_residue`, Theorem 13 says that `A` sends a
polynomial `B` modulo `Q` to `\gamma (\eta B \bmod Q) / Q` modulo `P`. With `D` a
reduced basis of the relations of `\eta` modulo `Q`, of row degrees `d`, this
map goes through the columns `u` with `\deg u_i < d_i`:

.. MATH::

    B \mapsto u = D (\eta B \bmod Q) / Q \mapsto c u / Q \bmod P,
    \qquad c = \gamma Q D^{-1}.

The first step is onto. The second is undone by `E`, a basis of the relations
of `c` modulo `P` for the shifts `-d`. A Stein operator has `D`, `Q` and `u`
reversed in the second step. The manual's page on the method has the details.
"""

from __future__ import annotations

import numpy as np

from .._arithmetic.interface import Indices, PolyMatrix, Scalar
from .._lazy import cached_property
from .._verbose import report
from . import crossovers
from .compression import sample_rank
from .dual_basis import DualBasis
from .inversion import inverse_from_solves
from .lifting import reverse_entries
from .operator import Companion
from .solver import CompleteSolver
from .structured import Structured


def _to_residue(side: Companion, V: PolyMatrix) -> PolyMatrix:
    """Map vectors to residues modulo the characteristic polynomial, so that ``side`` acts as `x`."""
    return side.moduli.comb(side.moduli.symmetrize(V) if side.transposed else V)


def _from_residue(side: Companion, B: PolyMatrix) -> PolyMatrix:
    """Map residues to vectors, so that `x` acts as ``side``: the adjoint of ``_to_residue(side.T, .)``."""
    return side.moduli.moments(B) if side.transposed else side.moduli.red(B)


class RelationSolver(CompleteSolver):
    """Solve over any field with no random choice; after the first solve, one costs a few products."""

    def __init__(self, A: Structured) -> None:
        super().__init__(A.compress())
        self._stein, self._M, self._N = A.operator.stein, A.operator.M, A.operator.N
        self._P, self._Q = self._M.moduli.modulus, self._N.moduli.modulus
        self._denominator = A.operator.denominator

    @cached_property
    def _D(self) -> DualBasis:
        report(f"relation basis 1 of 2: {self.A.alpha} polynomials, degree {self.A.ncols}")
        return DualBasis(_to_residue(self._N.T, self.A.H).T, self._Q, [0] * self.A.alpha)

    @cached_property
    def _d(self) -> Indices:
        """The row degrees of `D`, as a column."""
        return np.array(self._D.degrees, np.int64).reshape(-1, 1)

    def _second_column(self, with_row: bool = False) -> PolyMatrix:
        """Return `c` as a column; ``with_row`` is for a solve, which needs the dual row of `D` too."""
        m, gamma = self.A.nrows, _to_residue(self._M, self.A.G)
        report(f"relation basis 2 of 2: {self.A.alpha} polynomials, degree {m}")
        if not self._stein:
            return self._D.times_dual(gamma, with_row).T
        # The quotient is a polynomial, so enough terms of its series give all of it.
        return self._D.times_reversed_dual(gamma, m if self._P.is_monomial else m + self.A.ncols, with_row).T

    @cached_property
    def _E(self) -> DualBasis:
        return DualBasis(self._second_column(), self._P, [-d for d in self._D.degrees])

    def _prepare_to_solve(self, b: PolyMatrix | None = None) -> PolyMatrix | None:
        """Build `E`, if that is still to do, in the way that suits a solve; return `u` if this has found it."""
        if "_E" in self.__dict__:
            return None
        c, shifts = self._second_column(with_row=True), [-d for d in self._D.degrees]
        if b is not None and b.ncols == 1 and self.A.alpha >= crossovers.CARRIED_SOLVE:
            # With the largest shift, b is reduced by the pivots of E, and its dual row is not needed.
            E = DualBasis(c.arithmetic.vstack([self._P.reduce(c), -b]), self._P, [*shifts, self.A.nrows + 1])
            if E.degrees[-1] == 0:
                u, self._E = E.pop().T, E
                # Among many solutions, the one returned must not depend on what was asked before.
                return None if self._slack.any() or (u.degrees() >= self._d).any() else u
        self._E = DualBasis(c, self._P, shifts)
        return None

    @cached_property
    def _slack(self) -> Indices:
        """For each row of `E`, how many of its multiples by powers of `x` fit the degrees `d`."""
        return np.maximum(0, self._d - np.array(self._E.degrees, np.int64).reshape(-1, 1))

    def _orient(self, u: PolyMatrix) -> PolyMatrix:
        """Pass between the forms of `u` that the two steps use."""
        return reverse_entries(u, self._d) if self._stein else u

    def _preimage(self, u: PolyMatrix) -> PolyMatrix:
        """Undo the first step."""
        return self._D.gcd.quotient(self._D.combine(self._orient(u)))

    @cached_property
    def _mirror(self) -> RelationSolver | None:
        """
        The solver of the transpose, if that is faster and the matrix is invertible.

        Where `H` is mostly unit vectors, as in a row of Toeplitz blocks, the bases on the way to `D` are unbalanced.
        """
        A = self.A
        if A.nrows == A.ncols and A.alpha > 2 and sample_rank(A.H) + 1 < sample_rank(A.G):
            mirror = RelationSolver(A.transpose())
            mirror._prepare_to_solve()
            return mirror if mirror.rank() == A.ncols else None
        return None

    def rank(self) -> int:
        if self._mirror:
            return self.A.ncols
        return int(self._d.sum() - self._slack.sum())

    def solve(self, B: PolyMatrix) -> PolyMatrix | None:
        if self._mirror:
            return self._mirror._solve_transposed(B)
        b = self._P.multiply(_to_residue(self._M, B), self._denominator)
        u = self._prepare_to_solve(b) or self._reduced_solution(b)
        return u and _from_residue(self._N, self._preimage(u))

    def _reduced_solution(self, b: PolyMatrix) -> PolyMatrix | None:
        """Undo the second step."""
        E = self._E
        quotient, remainder = E.gcd.quo_rem(b)
        if not remainder.is_zero():
            return None
        u = _polynomial_part(E.basis.T, E.moments(quotient, E.basis.length - 1))
        return None if (u.degrees() >= self._d).any() else u

    def _solve_transposed(self, B: PolyMatrix) -> PolyMatrix:
        """Return `A^{-t} B` for an invertible `A`, by the adjoints of the steps of :meth:`solve`."""
        if self._mirror and (X := self._mirror.solve(B)):
            return X
        moments = self._D.moments(_to_residue(self._N.T, B), int(self._d.max(initial=0)))
        # Column j of E has degree d[j], so moments beyond d[j] do not reach the polynomial part.
        b = self._E.combine(_polynomial_part(self._E.basis, self._orient(moments)))
        return _from_residue(self._M.T, self._P.multiply(b, self._denominator))

    def inverse(self) -> Structured | None:
        if not self._mirror:
            self._prepare_to_solve()
        if self.rank() < self.A.ncols:
            return None
        return inverse_from_solves(self.A, self.solve, self._solve_transposed)

    def _kernel_vectors(self, C: PolyMatrix) -> PolyMatrix:
        """Map the columns of ``C``, as high as the nullity, one to one into the kernel."""
        if not self._nullity():
            return C.truncate(0)
        slack, gcd = self._slack, self._D.gcd
        powers = np.arange(slack.max(initial=0))
        multipliers = C.gather(np.where(powers < slack, np.cumsum(slack)[:, None] - slack + powers, -1))
        lost_in_first_step = C.shift(-int(slack.sum())).mul_entries(gcd.quotient(self._Q.polynomial))
        return _from_residue(self._N, self._preimage(self._E.basis.T * multipliers) + lost_in_first_step)

    def _nullity(self) -> int:
        return self.A.ncols - self.rank()

    def kernel(self) -> PolyMatrix:
        nullity = self._nullity()
        return self._kernel_vectors(self.A.arithmetic.from_integers(np.eye(nullity, dtype=np.int64)[None]))

    def kernel_vector(self) -> PolyMatrix:
        return self._kernel_vectors(self.A.arithmetic.identity(1).truncate(self._nullity()))

    def random_kernel_vector(self) -> PolyMatrix:
        return self._kernel_vectors(self.A.arithmetic.random(1, 1, self._nullity()))

    def determinant(self) -> Scalar:
        if self._mirror:
            return self._mirror.determinant()
        n, rows, columns = self.A.ncols, self._M.moduli, self._N.moduli
        if self.rank() < n:
            return self.A.arithmetic.field.zero()
        # Up to reversals, the first step is the transpose of the Krylov matrix of eta; the second is that of c.
        swaps = n * (n - 1) // 2 + (0 if self._stein else sum(d * (d - 1) // 2 for d in self._D.degrees))
        determinant = (-1) ** (swaps % 2) * self._D.minor * self._E.minor / rows.norm(rows.red(self._denominator))
        determinant *= self.A.operator.symmetrizer_determinant() * columns.symmetrizer_determinant()
        return determinant / (rows.comb_determinant() * columns.red_determinant())


def _polynomial_part(E: PolyMatrix, moments: PolyMatrix) -> PolyMatrix:
    """Return the polynomial part of `E S`, where ``moments`` lists the coefficients of `x^{-1}, x^{-2}, ...` in `S`."""
    degree = max(E.length - 1, 0)
    return E.mul(moments.reverse(degree), degree, 2 * degree)
