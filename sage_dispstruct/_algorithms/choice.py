"""Which solver answers."""

from __future__ import annotations

from concurrent.futures import Executor

from .._verbose import report
from . import crossovers
from .dense import DenseSolver
from .mba import MBASolver
from .rational import RationalSolver, works_modulo_primes
from .relation_solver import RelationSolver
from .sage_dense import SageDenseSolver
from .solver import Solver
from .structured import Structured

SOLVERS: dict[str, type[Solver]] = {"relations": RelationSolver, "mba": MBASolver, "dense": DenseSolver}


def default_algorithm(A: Structured, executor: Executor | None) -> str:
    """Return the name of the fastest solver; it also gives kernels and determinants."""
    modulo_primes = works_modulo_primes(A.arithmetic.field)
    kind = crossovers.field_kind(A.arithmetic, modulo_primes)
    is_dense = crossovers.prefers_dense(kind, A.nrows, A.ncols, A.alpha)
    return "dense" if is_dense and not (modulo_primes and executor is not None) else "relations"


def solver_for(A: Structured, algorithm: str, executor: Executor | None = None) -> Solver:
    """Return a new solver that runs the named algorithm."""
    report(f"algorithm '{algorithm}' on the {A.arithmetic.name} back end: {A.nrows} x {A.ncols}, length {A.alpha}")
    if algorithm == "dense" and A.arithmetic.name == "sage":
        return SageDenseSolver(A)
    if algorithm != "dense" and works_modulo_primes(A.arithmetic.field):
        solver = RationalSolver(A, SOLVERS[algorithm], executor)
        # Random choices would give each prime another solution, unless there is only one.
        if algorithm != "mba" or solver.is_plainly_injective():
            return solver
    return SOLVERS[algorithm](A)
