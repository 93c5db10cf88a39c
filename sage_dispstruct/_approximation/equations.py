"""Polynomials in two variables: algebraic equations, and interpolation for list decoding."""

from __future__ import annotations

import math
from collections.abc import Mapping
from concurrent.futures import Executor
from typing import Any

import numpy as np
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from .._algorithms.moduli import from_tails
from .._algorithms.modulus import Modulus
from .._algorithms.simultaneous import least_relation
from .._arithmetic.interface import PolyMatrix
from .._matrices.companion import BlockCompanion
from .._matrices.domain import Domain
from .._matrices.inputs import Entries, as_list, domain_for
from .._matrices.limits import check_executor, dimension, integer
from .series import Series
from .simultaneous import stacked


def _bivariate(domain: Domain, row: PolyMatrix) -> Any:
    """Return the polynomial with these coefficients in `y`, scaled so that the last of them is monic."""
    degrees = row.degrees()[0].tolist()
    top = max(j for j, degree in enumerate(degrees) if degree >= 0)
    row = row.scale(~row[0, top].coefficient(degrees[top]))
    terms = {(i, j): c for j, d in enumerate(degrees) for i, c in enumerate(domain.elements(row[0, j], d + 1)) if c}
    return PolynomialRing(domain.ring, ["x", "y"])(terms)


def algebraic_equation(expansions: Any, xdegree: int, ydegree: int, *, executor: Executor | None = None) -> Any:
    r"""
    Return the least polynomial `S(x, y)` within these degrees that a function `y(x)` satisfies.

    INPUT:

    - ``expansions`` -- one series, or a dictionary from points `a` to series in `x - a`
    - ``xdegree``, ``ydegree`` -- inclusive bounds on the degrees of `S`
    - ``executor`` -- a ``concurrent.futures.Executor`` for work modulo many primes, over ``QQ``

    `S` holds for every term given. If the function satisfies any equation within the
    degrees, then `S` is its minimal polynomial: it is only returned if there are more terms
    than unknowns, and more than the degree of the resultant of the two in `y`.

    EXAMPLES::

        sage: from sage_dispstruct import algebraic_equation
        sage: catalan = [binomial(2*n, n) / (n + 1) for n in range(20)]
        sage: algebraic_equation(catalan, 1, 2)
        x*y^2 - y + 1
        sage: algebraic_equation(catalan, 3, 3)
        x*y^2 - y + 1
        sage: algebraic_equation(catalan[:5], 1, 2)
        Traceback (most recent call last):
        ...
        ValueError: 6 terms are needed to be sure of an equation of degrees (1, 2), and there are 5

    Three terms of the square root at 1, and three at 4::

        sage: algebraic_equation({1: [1, 1/2, -1/8], 4: [2, 1/4, -1/64]}, 1, 2)
        y^2 - x
    """
    dx, dy = dimension(xdegree, "xdegree"), integer(ydegree, "ydegree", 1)
    check_executor(executor)
    given = expansions if isinstance(expansions, Mapping) else {0: expansions}
    points = Entries(list(given), "the points")
    series = [Series(f, f"the expansion at {a}") for a, f in given.items()]
    domain = domain_for(None, points, *series)
    BlockCompanion._of_nodes(points, domain)
    unknowns = (dx + 1) * (dy + 1)
    enough = dimension(max(unknowns, 2 * dx * dy + 1), "the number of terms needed")
    orders = [int(f.precision) if f.precision < math.inf else enough + dy * f.length + dx for f in series]
    too_few = ValueError(
        f"{enough} terms are needed to be sure of an equation of degrees ({dx}, {dy}), and there are {sum(orders)}"
    )
    if sum(orders) < unknowns:
        raise too_few

    x = PolynomialRing(domain.field, "x").gen()
    offsets = [x - domain.exact(a) for a in points.elements(domain)]
    expanded = [f.exact_polynomial(domain, order) for f, order in zip(series, orders)]
    family, y = stacked(domain, [(t**k, [f if t == x else f(t)]) for t, k, f in zip(offsets, orders, expanded)], 1)
    powers = [family.one]
    for _ in range(dy):
        powers.append(family.multiply(y, powers[-1]))
    S = least_relation(family, domain.arithmetic.hstack(powers), [dx + 1] * (dy + 1), executor)
    if S is None:
        raise ValueError(f"no equation of degrees ({dx}, {dy}) holds for the {sum(orders)} terms")
    if sum(orders) <= S.degree() * dy + int(np.flatnonzero(S.degrees()[0] >= 0)[-1]) * dx:
        raise too_few
    return _bivariate(domain, S)


def gs_interpolation(points: Any, tau: int, parameters: Any, wy: int, *, executor: Executor | None = None) -> Any:
    r"""
    Return the interpolation polynomial `Q(x, y)` of the Guruswami-Sudan decoder.

    It vanishes to order `s` at each of the `n` points. Its degree in `y` is at most `\ell`, and
    its `(1, w_y)`-weighted degree is the least possible, and below `s (n - \tau)`. Pass this
    function as ``interpolation_alg`` to Sage's ``GRSGuruswamiSudanDecoder``.

    INPUT:

    - ``points`` -- pairs `(x_i, y_i)`, with distinct `x_i`
    - ``tau`` -- the number of errors
    - ``parameters`` -- the pair `(s, \ell)`
    - ``wy`` -- the weight of `y`: the code's dimension less 1

    EXAMPLES::

        sage: from sage_dispstruct import gs_interpolation
        sage: F = GF(11)
        sage: points = [(F(a), F(2*a + 1)) for a in range(6)] + [(F(6), F(0))]
        sage: Q = gs_interpolation(points, 2, (1, 1), 1)
        sage: x, y = Q.parent().gens()
        sage: Q == (x - 6) * (y - 2*x - 1)
        True
    """
    pairs = [as_list(point, "each point") for point in as_list(points, "the points")]
    if (t := next((t for t, pair in enumerate(pairs) if len(pair) != 2), None)) is not None:
        raise ValueError(f"point {t} must have 2 coordinates, not {len(pairs[t])}")
    if len(parameters := as_list(parameters, "the parameters")) != 2:
        raise ValueError(f"the parameters must be a pair (s, l), not {parameters}")
    s, ell = integer(parameters[0], "the multiplicity s", 1), dimension(parameters[1], "the list size l")
    n, tau, wy = len(pairs), integer(tau, "tau"), integer(wy, "wy")
    dimension(n * s * (s + 1) // 2, "the number of conditions")
    check_executor(executor)
    xs, ys = (Entries([pair[t] for pair in pairs], f"the {name}-coordinates") for t, name in enumerate("xy"))
    domain = domain_for(None, xs, ys)
    arithmetic, nodes = domain.arithmetic, BlockCompanion._of_nodes(xs, domain)._companion.moduli
    bounds = [bound for j in range(ell + 1) if (bound := s * (n - tau) - wy * j) > 0]

    # With G vanishing at the nodes and R interpolating, G^(s - i) must divide the coefficient of y^i in Q(x, y + R).
    G, moduli = nodes.modulus.polynomial, [nodes.modulus]
    for power in range(2, s + 1):
        moduli.insert(0, Modulus(moduli[0].polynomial * G, n * power))
    R, powers = nodes.crt(ys.lower(domain)).keep_transforms(), [arithmetic.identity(1)]
    for _ in bounds[1:]:
        powers.append(moduli[0].multiply(powers[-1], R))
    residuals, tails = arithmetic.zero(1, len(bounds)), arithmetic.zero(1, 1)
    for i, P in reversed(list(enumerate(moduli))):
        terms = [powers[max(j - i, 0)].scale(domain.field(math.comb(j, i))) for j in range(len(bounds))]
        residuals = residuals.shift(P.degree) + P.reduce(arithmetic.hstack([arithmetic.zero(1, 0), *terms]))
        tails = tails.shift(P.degree) + P.polynomial.truncate(P.degree)
    family = from_tails(np.array([P.degree for P in moduli], np.int64), tails)
    Q = least_relation(family, residuals, bounds, executor, separate=True) if bounds else None
    if Q is None:
        raise ValueError(f"there is no interpolation polynomial for tau = {tau} and (s, l) = ({s}, {ell})")
    return _bivariate(domain, Q)
