"""Systems, inverses, ranks, kernels and determinants of a structured matrix."""

from __future__ import annotations

from concurrent.futures import Executor
from typing import Any

from sage.modules.free_module import FreeModule

from .._algorithms.choice import SOLVERS, default_algorithm, solver_for
from .._algorithms.columns import echelon_basis
from .._algorithms.solver import CompleteSolver, Solver
from .._arithmetic.interface import PolyMatrix
from .._lazy import cached_property
from .base import MatrixBase
from .inputs import Block
from .limits import check_algorithm, check_dense, check_executor


class MatrixSolving(MatrixBase):
    """Everything that takes a solver. Its work is kept for the next question."""

    @cached_property
    def _solvers(self) -> dict[str, Solver]:
        return {}

    def _solver(self, algorithm: str | None, executor: Executor | None) -> Solver:
        check_algorithm(algorithm, *SOLVERS)
        check_executor(executor)
        algorithm = algorithm or default_algorithm(self._structured, executor)
        if algorithm == "dense":
            check_dense(*self.dimensions(), "algorithm='dense'")
        if executor is not None:
            return solver_for(self._structured, algorithm, executor)
        if algorithm not in self._solvers:
            self._solvers[algorithm] = solver_for(self._structured, algorithm)
        return self._solvers[algorithm]

    def _complete_solver(self, algorithm: str | None, executor: Executor | None) -> CompleteSolver:
        check_algorithm(algorithm, "relations", "dense")
        solver = self._solver(algorithm, executor)
        assert isinstance(solver, CompleteSolver)
        return solver

    def _solve(self, B: Block, algorithm: str | None, executor: Executor | None, kind: str, side: str = "rows") -> Any:
        """Return a solution of the ``kind`` 'any', 'nontrivial' or 'random'."""
        if B.nrows != self.nrows():
            raise ValueError(f"the matrix has {self.nrows()} {side}, but the right-hand side has {B.nrows}")
        check_dense(self.ncols(), B.ncols, "the solution")
        A = self._in(B.common_domain(self._domain))
        solver, domain = A._solver(algorithm, executor), A._domain
        target = B.lower(domain)
        X: PolyMatrix | None
        if kind == "nontrivial" and target.is_zero():
            X = solver.kernel_vector() * domain.arithmetic.ones(1, B.ncols).T
        elif (X := solver.solve(target)) is None:
            raise ValueError("matrix equation has no solutions")
        elif kind == "random" and B.ncols:
            X += domain.arithmetic.hstack([solver.random_kernel_vector() for _ in range(B.ncols)])
        return domain.vector(X, self.ncols()) if B.is_vector else domain.matrix(X, self.ncols())

    def _divides(self, B: Any, axis: int, algorithm: str | None, executor: Executor | None) -> bool:
        """Return whether the solution is a product of structured matrices."""
        is_fitting = isinstance(B, MatrixBase) and B.dimensions()[axis] == self.nrows() == self.ncols()
        return is_fitting and self.rank(algorithm, executor=executor) == self.nrows()

    def solve_right(
        self,
        B: Any,
        algorithm: str | None = None,
        nontrivial: bool = False,
        *,
        executor: Executor | None = None,
        check: bool = True,
    ) -> Any:
        r"""
        Return some `X` with `A X = B`, for a matrix of any shape and rank.

        INPUT:

        - ``B`` -- a vector or a matrix; if it is structured and `A` is invertible, `X` is ``~A * B``
        - ``algorithm`` -- one of

          - ``None`` -- the fastest
          - ``'relations'`` -- two relation bases; deterministic
          - ``'mba'`` -- Section 6 of [BJMS2017]_; randomized, and never wrong
          - ``'dense'`` -- Gaussian elimination

        - ``nontrivial`` -- if ``B`` is zero, return a nonzero solution whenever there is one
        - ``executor`` -- a ``concurrent.futures.Executor`` for work modulo many primes, over ``QQ``
        - ``check`` -- ignored: a system without a solution is always reported

        Where there are several solutions, the one returned may differ from that of a dense matrix.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: T = structured_matrix.toeplitz([2, 2, 1], [2, 1])
            sage: T.solve_right(vector([1, 2, 3]))
            (-1, 1, 1)
            sage: T.solve_right([1, 2, 3], algorithm='mba')
            (-1, 1, 1)

        A singular system::

            sage: H = structured_matrix.hankel([1, 1, 2], [3, 5], GF(7))
            sage: x = H.solve_right([0, 0, 0], nontrivial=True); x / x[0]
            (1, 1, 6)
            sage: H.solve_right([1, 0, 0])
            Traceback (most recent call last):
            ...
            ValueError: matrix equation has no solutions
        """
        if self._divides(B, 0, algorithm, executor):
            return self.inverse(algorithm, executor=executor) * B
        return self._solve(Block(B, "the right-hand side"), algorithm, executor, "nontrivial" if nontrivial else "any")

    _backslash_ = solve_right

    def solve_left(
        self,
        B: Any,
        algorithm: str | None = None,
        nontrivial: bool = False,
        *,
        executor: Executor | None = None,
        check: bool = True,
    ) -> Any:
        """
        Return some `X` with `X A = B`. The arguments are those of :meth:`solve_right`.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: V = structured_matrix.vandermonde([1, 2, 3])
            sage: V.solve_left(vector([0, 0, 2]))
            (1, -2, 1)
        """
        if self._divides(B, 1, algorithm, executor):
            return B * self.inverse(algorithm, executor=executor)
        block = Block(B, "the right-hand side").transposed()
        X = self.transpose()._solve(block, algorithm, executor, "nontrivial" if nontrivial else "any", "columns")
        return X if block.is_vector else X.transpose()

    def random_solution(self, B: Any, algorithm: str | None = None, *, executor: Executor | None = None) -> Any:
        """
        Return a random `X` with `A X = B`, uniform if the field is finite.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: A = structured_matrix.toeplitz([1], [1], GF(3))
            sage: sorted({tuple(A.random_solution([1])) for _ in range(100)})
            [(0, 1), (1, 0), (2, 2)]
        """
        return self._solve(Block(B, "the right-hand side"), algorithm, executor, "random")

    def inverse(self, algorithm: str | None = None, *, executor: Executor | None = None) -> Any:
        """
        Return the inverse, which is also ``~A``.

        It is structured for the operator with its sides swapped, and has the same displacement rank.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: T = structured_matrix.toeplitz([1, 2, 3], [2, 3])
            sage: 8 * T.inverse()
            [-3  4  1]
            [ 4 -8  4]
            [ 1  4 -3]
            sage: (~T).operator()
            Stein operator A - C(x^3)^t A C(x^3) over Rational Field
            sage: ~structured_matrix.circulant([1, 1])
            Traceback (most recent call last):
            ...
            ZeroDivisionError: the matrix is singular: its rank is 1, not 2
        """
        self._check_square(ArithmeticError)
        solver = self._solver(algorithm, executor)
        X = solver.inverse()
        if X is None:
            raise ZeroDivisionError(f"the matrix is singular: its rank is {solver.rank()}, not {self.nrows()}")
        return self._like(X)

    def __invert__(self) -> Any:
        return self.inverse()

    def rank(self, algorithm: str | None = None, *, executor: Executor | None = None) -> int:
        """
        Return the rank. The arguments are those of :meth:`solve_right`.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: f = [fibonacci(n) for n in range(199)]
            sage: structured_matrix.hankel(f[:100], f[100:]).rank()
            2
        """
        return self._solver(algorithm, executor).rank()

    def is_invertible(self) -> bool:
        """
        Return whether the matrix is square and of full rank.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: [structured_matrix.circulant([1, 2], F).is_invertible() for F in (QQ, GF(3))]
            [True, False]
        """
        return self.is_square() and self.rank() == self.nrows()

    def is_singular(self) -> bool:
        """
        Return whether this square matrix has no inverse.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.circulant([1, 1]).is_singular()
            True
        """
        self._check_square(ValueError)
        return not self.is_invertible()

    def determinant(self, algorithm: str | None = None, *, executor: Executor | None = None) -> Any:
        """
        Return the determinant, which is also ``A.det()``.

        ``algorithm`` is ``None``, ``'relations'`` or ``'dense'``.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: [1 / structured_matrix.hilbert(n).det() for n in (1, 2, 3, 4)]
            [1, 12, 2160, 6048000]
        """
        self._check_square(ValueError)
        return self._domain.rounded(self._complete_solver(algorithm, executor).determinant())

    det = determinant

    def right_nullity(self) -> int:
        """
        Return the dimension of the right kernel.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.vandermonde([1, 2], ncols=5).right_nullity()
            3
        """
        return self.ncols() - self.rank()

    def left_nullity(self) -> int:
        """
        Return the dimension of the left kernel, which is also ``A.nullity()``.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.vandermonde([1, 2, 3], ncols=1).left_nullity()
            2
        """
        return self.nrows() - self.rank()

    nullity = left_nullity

    def right_kernel_matrix(
        self, algorithm: str | None = None, basis: str = "echelon", *, executor: Executor | None = None
    ) -> Any:
        """
        Return a dense matrix whose rows are a basis of the right kernel.

        INPUT:

        - ``algorithm`` -- ``None``, ``'relations'`` or ``'dense'``
        - ``basis`` -- ``'echelon'``, ``'pivot'`` or ``'computed'``, as for dense matrices; the last is the fastest

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.vandermonde([1, -1], ncols=4).right_kernel_matrix()
            [ 1  0 -1  0]
            [ 0  1  0 -1]
        """
        if basis not in ("default", "echelon", "pivot", "computed"):
            raise ValueError(f"unknown basis {basis!r}; use 'echelon', 'pivot' or 'computed'")
        solver, n = self._complete_solver(algorithm, executor), self.ncols()
        check_dense(n - solver.rank(), n, "the kernel")
        vectors = solver.kernel()
        if basis == "pivot":
            vectors = echelon_basis(vectors.reverse(n), n).reverse(n)[:, ::-1]
        elif basis != "computed":
            vectors = echelon_basis(vectors, n)
        return self._domain.matrix(vectors, n).transpose()

    def left_kernel_matrix(
        self, algorithm: str | None = None, basis: str = "echelon", *, executor: Executor | None = None
    ) -> Any:
        """
        Return a dense matrix whose rows are a basis of the left kernel; see :meth:`right_kernel_matrix`.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.vandermonde([0, 1, 2], ncols=2).left_kernel_matrix()
            [ 1 -2  1]
        """
        return self.transpose().right_kernel_matrix(algorithm, basis, executor=executor)

    def right_kernel(self, algorithm: str | None = None, *, executor: Executor | None = None) -> Any:
        """
        Return the right kernel as a vector space.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.circulant([1, 1, 0], GF(2)).right_kernel()
            Vector space of degree 3 and dimension 1 over Finite Field of size 2
            Basis matrix:
            [1 1 1]
        """
        rows = self.right_kernel_matrix(algorithm, executor=executor).rows()
        return FreeModule(self.base_ring(), self.ncols()).submodule(rows, check=False, already_echelonized=True)

    def left_kernel(self, algorithm: str | None = None, *, executor: Executor | None = None) -> Any:
        """
        Return the left kernel as a vector space, which is also ``A.kernel()``.

        EXAMPLES::

            sage: from sage_dispstruct import structured_matrix
            sage: structured_matrix.vandermonde([0, 1, 2], ncols=2).left_kernel().basis()[0]
            (1, -2, 1)
        """
        return self.transpose().right_kernel(algorithm, executor=executor)

    kernel = left_kernel
