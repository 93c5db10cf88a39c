"""Make the family that suits the polynomials."""

from __future__ import annotations

import numpy as np

from ..._arithmetic.interface import Arithmetic, Indices, PolyMatrix, SageObject, Scalar
from .base import Moduli
from .blocks import Blocks
from .points import Geometric, Points
from .single import Single


def from_tails(degrees: Indices, tails: PolyMatrix) -> Moduli:
    """Return the family with these degrees and lower coefficients."""
    if len(degrees) <= 1:
        return Single(degrees, tails.trim())
    if degrees.max() > 1:
        return Blocks(degrees, tails)
    m, (a, b) = len(degrees), tails.coefficients(2)
    if m > 2 and a and b and (tails.truncate(m - 1).scale(b / a) - tails.shift(-1)).is_zero():
        # Repeated nodes are left to the general family, which can name them.
        later = tails.shift(-1) - tails.arithmetic.ones(m - 1).scale(a)
        if not later.zeros(m - 1):
            return Geometric(degrees, tails, -a, b / a)
    return Points(degrees, tails)


def from_polynomials(arithmetic: Arithmetic, polynomials: list[SageObject]) -> Moduli:
    """Return the family of these monic Sage polynomials."""
    degrees = np.array([int(P.degree()) for P in polynomials], np.int64)
    return from_tails(degrees, arithmetic.from_tails(polynomials))


def from_points(nodes: PolyMatrix, count: int) -> Moduli:
    """Return the family `x - x_i` of a vector of nodes."""
    return from_tails(np.ones(count, np.int64), -nodes)


def binomial(arithmetic: Arithmetic, size: int, phi: Scalar = 0) -> Moduli:
    """Return the family of ``x**size - phi``, which is empty if ``size`` is 0."""
    tails = arithmetic.polynomial([-arithmetic.field(phi)]).truncate(size)
    return from_tails(np.array([size] if size else [], np.int64), tails)
