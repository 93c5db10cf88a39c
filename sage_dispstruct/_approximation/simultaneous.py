"""Simultaneous, Hermite-Padé and Padé approximation."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any

import numpy as np

from .._algorithms import moduli as families
from .._algorithms.choice import solver_for
from .._algorithms.moduli import Moduli
from .._algorithms.simultaneous import least_relation, system_matrix
from .._arithmetic.interface import PolyMatrix
from .._matrices.domain import Domain
from .._matrices.inputs import as_list, domain_for
from .._matrices.limits import check_algorithm, check_executor, dimension
from .series import Series, variable_of


def _bounds(bounds: Any, count: int | None) -> list[int]:
    checked = [dimension(bound, f"bound {j}") for j, bound in enumerate(as_list(bounds, "the bounds"))]
    if count is not None and len(checked) != count:
        raise ValueError(f"there are {count} series and {len(checked)} bounds")
    return checked


def _relation(
    family: Moduli, F: PolyMatrix, bounds: Sequence[int], algorithm: str | None, executor: Executor | None
) -> PolyMatrix:
    """Return a nonzero row within the bounds."""
    check_algorithm(algorithm, "relations", "mba")
    check_executor(executor)
    used = [j for j, bound in enumerate(bounds) if bound]
    sizes, f = [bounds[j] for j in used], None
    if used and algorithm == "mba":
        if shared := family.not_coprime():
            raise ValueError(
                f"algorithm='mba' needs coprime moduli, and modulus {shared[0]} shares a factor with another"
            )
        dimension(sum(sizes), "the sum of the bounds")
        x = solver_for(system_matrix(family, F[:, used], sizes), "mba", executor).kernel_vector()
        starts = np.cumsum([0, *sizes]).tolist()
        f = None if x.is_zero() else F.arithmetic.hstack([x.window(*ends) for ends in zip(starts, starts[1:])])
    elif used:
        f = least_relation(family, F[:, used], sizes, executor)
    if f is None:
        raise ValueError(f"there is no nonzero approximant with degrees below {tuple(bounds)}")
    places = dict(zip(used, range(len(used))))
    padded = F.arithmetic.hstack([f, F.arithmetic.zero(1, 1)])
    return padded[:, [places.get(j, len(used)) for j in range(len(bounds))]]


def _modulo_a_power(
    series: Sequence[Series], bounds: Sequence[int], order: int, algorithm: str | None, executor: Executor | None
) -> tuple[Domain, PolyMatrix]:
    domain = domain_for(None, *series)
    for f in series:
        f.require(order)
    F = domain.arithmetic.hstack([domain.arithmetic.zero(1, 0), *(f.lower(domain, order) for f in series)])
    return domain, _relation(families.binomial(domain.arithmetic, order), F, bounds, algorithm, executor)


def simultaneous_approximant(
    residuals: Any, moduli: Any, bounds: Any, algorithm: str | None = None, *, executor: Executor | None = None
) -> tuple[Any, ...]:
    r"""
    Return polynomials `f_j`, not all zero, with `\sum_j f_j R_{i,j} = 0` modulo each `P_i`.

    INPUT:

    - ``residuals`` -- the `R_{i,j}`, one row for each modulus; they need not be reduced
    - ``moduli`` -- the `P_i`, any polynomials
    - ``bounds`` -- strict bounds on the degrees of the `f_j`
    - ``algorithm`` -- ``None`` or ``'relations'`` gives the solution furthest within the bounds;
      ``'mba'`` solves the structured system of [BJMS2017]_, and needs coprime moduli
    - ``executor`` -- a ``concurrent.futures.Executor`` for work modulo many primes, over ``QQ``

    EXAMPLES:

    A fraction with the value 1 and the derivative 1 at 0, and the value 3 at 1::

        sage: from sage_dispstruct import simultaneous_approximant
        sage: R.<x> = QQ[]
        sage: q, p = simultaneous_approximant([[1 + x, -1], [3, -1]], [x^2, x - 1], [2, 2])
        sage: p / q
        (-x - 2)/(x - 2)
        sage: simultaneous_approximant([[1 + x, -1], [3, -1]], [x^2, x - 1], [1, 2])
        Traceback (most recent call last):
        ...
        ValueError: there is no nonzero approximant with degrees below (1, 2)
    """
    bounds = _bounds(bounds, None)
    P = [Series(modulus, f"modulus {i}") for i, modulus in enumerate(as_list(moduli, "the moduli"))]
    rows = [
        [Series(R, f"residual ({i}, {j})") for j, R in enumerate(as_list(row, f"row {i} of the residuals"))]
        for i, row in enumerate(as_list(residuals.rows() if hasattr(residuals, "rows") else residuals, "the residuals"))
    ]
    if len(rows) != len(P):
        raise ValueError(f"there are {len(P)} moduli and {len(rows)} rows of residuals")
    for i, row in enumerate(rows):
        if len(row) != len(bounds):
            raise ValueError(f"row {i} has {len(row)} residuals, and there are {len(bounds)} bounds")
    everything = [*P, *(R for row in rows for R in row)]
    domain = domain_for(None, *everything)
    blocks = [_reduced(domain, modulus, row, bounds) for modulus, row in zip(P, rows)]
    f = _relation(*stacked(domain, blocks, len(bounds)), bounds, algorithm, executor)
    return tuple(domain.polynomials(f, variable_of(everything)))


def _reduced(domain: Domain, modulus: Series, row: Sequence[Series], bounds: Sequence[int]) -> tuple[Any, list[Any]]:
    """Return a monic modulus and the residuals modulo it."""
    P = modulus.whole(domain)
    if not P:
        # Modulo zero the sum must vanish, as it does if it vanishes to an order above its degree.
        order = max([bound + R.length for bound, R in zip(bounds, row)], default=0)
        return P.parent().one().shift(order), [R.whole(domain) for R in row]
    P, degree = P.monic(), int(P.degree())
    if P.truncate(degree):
        return P, [R.whole(domain) % P for R in row]
    for R in row:
        R.require(degree)
    return P, [R.exact_polynomial(domain, degree) for R in row]


def stacked(domain: Domain, blocks: Sequence[tuple[Any, Sequence[Any]]], count: int) -> tuple[Moduli, PolyMatrix]:
    """Return the family of some monic moduli, and their ``count`` reduced residuals as a row of columns."""
    blocks = [(P, row) for P, row in blocks if P.degree() > 0]
    entries = [c for j in range(count) for P, row in blocks for c in row[j].padded_list(P.degree())]
    family = families.from_polynomials(domain.arithmetic, [P for P, _ in blocks])
    return family, domain.arithmetic.from_coefficients(entries, 1, count)


def hermite_pade(
    series: Any,
    bounds: Any,
    order: int | None = None,
    algorithm: str | None = None,
    *,
    executor: Executor | None = None,
) -> tuple[Any, ...]:
    r"""
    Return polynomials `f_j`, not all zero, with `\sum_j f_j s_j = O(x^{order})`.

    INPUT:

    - ``series`` -- the `s_j`: power series, polynomials or lists of coefficients
    - ``bounds`` -- strict bounds on the degrees of the `f_j`
    - ``order`` -- (default: ``sum(bounds) - 1``, for which there is always a solution)
    - ``algorithm``, ``executor`` -- as for :func:`simultaneous_approximant`

    EXAMPLES::

        sage: from sage_dispstruct import hermite_pade
        sage: x = PowerSeriesRing(QQ, 'x').gen()
        sage: hermite_pade([x.sin(), x.cos()], [3, 4])
        (-6*x^2 + 15, x^3 - 15*x)

    A series is never padded with zeros::

        sage: hermite_pade([[1, 1, 2], x.exp()], [3, 4])
        Traceback (most recent call last):
        ...
        ValueError: series 0 is known to order 3 only, and order 6 is needed
    """
    series = [Series(f, f"series {j}") for j, f in enumerate(as_list(series, "the series"))]
    bounds = _bounds(bounds, len(series))
    order = dimension(max(sum(bounds) - 1, 0) if order is None else order, "the order")
    domain, f = _modulo_a_power(series, bounds, order, algorithm, executor)
    return tuple(domain.polynomials(f, variable_of(series)))


def pade(f: Any, m: int, n: int, *, executor: Executor | None = None) -> Any:
    """
    Return the fraction, with degrees at most ``m`` over at most ``n``, that matches ``f`` to order ``m + n + 1``.

    EXAMPLES::

        sage: from sage_dispstruct import pade
        sage: x = PowerSeriesRing(QQ, 'x').gen()
        sage: pade(x.exp(), 3, 3)
        (-x^3 - 12*x^2 - 60*x - 120)/(x^3 - 12*x^2 + 60*x - 120)
        sage: pade([1, 0, 1], 1, 1)
        Traceback (most recent call last):
        ...
        ValueError: no fraction of type [1/1] matches the series to order 3
    """
    m, n, series = dimension(m, "m"), dimension(n, "n"), Series(f, "the series")
    domain, row = _modulo_a_power([series, Series(-1, "-1")], [n + 1, m + 1], m + n + 1, None, executor)
    # Every solution is a multiple of this one, whose two polynomials share at most a power of x.
    denominator = row[0, 0]
    if not denominator.coefficient(0):
        raise ValueError(f"no fraction of type [{m}/{n}] matches the series to order {m + n + 1}")
    q, p = domain.polynomials(row.scale(~denominator.coefficient(denominator.degree())), variable_of([series]))
    fractions = q.parent().fraction_field()
    return type(fractions.one())(fractions, p, q, coerce=False, reduce=False)
