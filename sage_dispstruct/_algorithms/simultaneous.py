r"""
Relations modulo several polynomials

The residuals are a row of columns `F`, cut into blocks by a family of moduli
that need not be coprime. A relation is a row `f` with `\sum_j f_j F_{i,j} = 0`
modulo each `P_i`.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from functools import partial

import numpy as np

from .._arithmetic.interface import Indices, PolyMatrix
from .._lazy import cached_property
from .._verbose import report
from .columns import unit_vectors
from .moduli import Moduli, from_tails
from .modulus import Modulus
from .operator import Companion, Operator
from .rational import Fractions, by_many_primes, works_modulo_primes
from .relations import RelationBasis
from .structured import Structured


class _Group:
    """Consecutive moduli, as a node of the tree of their products."""

    def __init__(self, moduli: Sequence[Modulus]) -> None:
        self.count, self.degree, half = len(moduli), sum(P.degree for P in moduli), len(moduli) // 2
        self._first = moduli[0]
        self.halves = (_Group(moduli[:half]), _Group(moduli[half:])) if half else None

    @cached_property
    def product(self) -> Modulus:
        if self.halves is None:
            return self._first
        return Modulus(self.halves[0].product.polynomial * self.halves[1].product.polynomial, self.degree)

    def residuals(self, basis: PolyMatrix, columns: Sequence[PolyMatrix]) -> list[PolyMatrix]:
        """Return the products of ``basis`` and each column, modulo its modulus."""
        if basis.length > 2 * self.degree:
            basis = self.product.reduce(basis).keep_transforms()
        if self.halves is None:
            return [self._first.reduce(basis * columns[0])]
        left, right = self.halves
        return left.residuals(basis, columns[: left.count]) + right.residuals(basis, columns[left.count :])

    def basis(self, columns: Sequence[PolyMatrix], shifts: Sequence[int]) -> tuple[PolyMatrix, list[int]]:
        """Return a basis of the relations in ordered weak Popov form, and its diagonal degrees."""
        if self.halves is None:
            report(f"relation basis: {len(shifts)} polynomials, degree {self.degree}")
            relations = RelationBasis(columns[0], self._first, shifts)
            return relations.basis, relations.degrees
        left, right = self.halves
        first, early = left.basis(columns[: left.count], shifts)
        residuals = right.residuals(first.keep_transforms(), columns[left.count :])
        second, late = right.basis(residuals, [s + d for s, d in zip(shifts, early)])
        return (second * first).trim(), [d + e for d, e in zip(early, late)]


def _part(family: Moduli, F: PolyMatrix, blocks: Indices) -> tuple[Moduli, PolyMatrix]:
    if len(blocks) == len(family.degrees):
        return family, F
    positions = np.concatenate([np.arange(family.offsets[i], family.offsets[i + 1]) for i in blocks])[None, :]
    return from_tails(family.degrees[blocks], family.tails.gather(positions)), F.gather(positions)


def _coprime_parts(family: Moduli, F: PolyMatrix) -> Iterator[tuple[Moduli, PolyMatrix]]:
    """Split the problem into parts whose moduli are pairwise coprime."""
    shared = np.array(family.not_coprime(), np.int64)
    if not len(shared):
        yield family, F
        return
    if len(shared) < len(family.degrees):
        yield _part(family, F, np.setdiff1d(np.arange(len(family.degrees)), shared))
    # Repeated moduli are the usual cause, and then taking turns needs the fewest parts.
    seen: Counter[tuple[object, ...]] = Counter()
    turns = np.zeros(len(shared), np.int64)
    for t, i in enumerate(shared.tolist()):
        key = tuple(family.polynomial(i).coefficients(min(int(family.degrees[i]) + 1, 4)))
        turns[t] = seen[key]
        seen[key] += 1
    turns = turns if turns.any() else np.arange(len(shared)) % 2
    for turn in range(int(turns.max()) + 1):
        yield from _coprime_parts(*_part(family, F, shared[turns == turn]))


def _least_relation(
    degrees: Indices, shifts: Sequence[int], separate: bool, tails: PolyMatrix, F: PolyMatrix
) -> tuple[tuple[int, int], PolyMatrix]:
    """Return the least shifted degree of a relation with its pivot, and if that degree is negative, the relation."""
    family = from_tails(degrees, tails)
    if separate and len(degrees):
        parts = [_part(family, F, np.array([i])) for i in range(len(degrees))]
    else:
        parts = list(_coprime_parts(family, F))
    # Recombination multiplies each block by a unit, which changes no relation.
    basis, pivots = _Group([P.modulus for P, _ in parts]).basis([P.comb(G).T for P, G in parts], shifts)
    least = min((s + d, i) for i, (s, d) in enumerate(zip(shifts, pivots)))
    return least, basis[least[1], :].trim() if least[0] < 0 else F.truncate(0)


def least_relation(
    family: Moduli, F: PolyMatrix, bounds: Sequence[int], executor: Executor | None = None, separate: bool = False
) -> PolyMatrix | None:
    """
    Return the relation that is furthest within its strict degree bounds, or ``None``.

    With ``separate``, the moduli are known to share factors, and are taken one by one.
    """
    compute = partial(_least_relation, family.degrees, [-bound for bound in bounds], separate)
    if works_modulo_primes(F.arithmetic.field):

        def accept(least: tuple[int, int], f: PolyMatrix) -> bool:
            # No prime can raise the least degree.
            return least[0] >= 0 or (family.multiply(family.red(f), F) * F.arithmetic.ones(1, F.ncols)).is_zero()

        inputs = [Fractions.of(family.tails), Fractions.of(F)]
        least, f = by_many_primes(compute, inputs, F.arithmetic, accept, executor)
    else:
        least, f = compute(family.tails, F)
    return f if least[0] < 0 else None


def system_matrix(family: Moduli, F: PolyMatrix, bounds: Sequence[int]) -> Structured:
    """Return the matrix of the problem for coprime moduli: its columns are the `x^t F_j` for `t` below bound `j`."""
    arithmetic, starts = F.arithmetic, np.cumsum([0, *bounds])
    # Each column is x times the one before it, except where a new residual starts.
    beyond = family.multiply(F[:, :-1], family.red(unit_vectors(arithmetic, np.array(bounds[:-1], np.int64))))
    operator = Operator(True, Companion(family, False), Companion.shift(arithmetic, int(starts[-1]), True))
    G = F - arithmetic.hstack([arithmetic.zero(1, 1), beyond])
    return Structured(operator, G, unit_vectors(arithmetic, starts[:-1]))
