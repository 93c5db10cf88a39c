"""Minimal approximant bases of Sage's polynomial matrices."""

from __future__ import annotations

from concurrent.futures import Executor
from typing import Any

from sage.matrix.constructor import matrix
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.structure.element import Matrix, parent

from .._algorithms.popov import minimal_basis
from .._matrices.domain import Domain
from .._matrices.inputs import as_list, is_scalar
from .._matrices.limits import check_executor, dimension, integer


def approximant_basis(
    F: Any,
    order: Any,
    shifts: Any = None,
    row_wise: bool = True,
    normal_form: bool = False,
    *,
    executor: Executor | None = None,
) -> Any:
    r"""
    Return a basis of the rows `r` with `r F = 0 \bmod x^{order}`, as ``F.minimal_approximant_basis`` does.

    INPUT:

    - ``F`` -- a matrix of univariate polynomials
    - ``order`` -- an integer, or one for each column
    - ``shifts`` -- (default: zeros) an integer for each row
    - ``row_wise`` -- if ``False``, exchange the roles of rows and columns
    - ``normal_form`` -- if ``True``, return the shifted Popov form
    - ``executor`` -- a ``concurrent.futures.Executor`` for work modulo many primes, over ``QQ``

    The basis is in shifted ordered weak Popov form.

    EXAMPLES::

        sage: from sage_dispstruct import approximant_basis
        sage: R.<x> = GF(7)[]
        sage: F = matrix(R, [[1 + x + 2*x^2 + 3*x^3 + 5*x^4], [-1]])
        sage: P = approximant_basis(F, 5, normal_form=True); P[0]
        (x^2 + x + 6, 6)
        sage: P.is_minimal_approximant_basis(F, 5, normal_form=True)
        True
    """
    if not (isinstance(F, Matrix) and isinstance(F.base_ring().zero(), Polynomial)):
        raise TypeError(f"F must be a matrix of univariate polynomials, not an element of {parent(F)}")
    check_executor(executor)
    F = F if row_wise else F.transpose()
    m, n = F.dimensions()
    orders = [order] * n if is_scalar(order) else as_list(order, "the order")
    orders = [dimension(max(integer(k, "an order", None), 0), "an order") for k in orders]
    shifts = [0] * m if shifts is None else [integer(s, "a shift", None) for s in as_list(shifts, "the shifts")]
    for name, values, count in (("orders", orders, n), ("shifts", shifts, m)):
        if len(values) != count:
            raise ValueError(f"this matrix takes {count} {name}, not {len(values)}")
    domain, variable = Domain(F.base_ring().base_ring()), F.base_ring().variable_name()
    lowered = domain.lower_polynomials([f.truncate(k) for row in F.rows() for f, k in zip(row, orders)], m, n)
    entries = domain.polynomials(minimal_basis(lowered, orders, shifts, normal_form, executor), variable)
    basis = matrix(domain.ring[variable], m, m, entries)
    return basis if row_wise else basis.transpose()
