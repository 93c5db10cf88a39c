"""The inverse and the norm of one polynomial modulo another."""

from __future__ import annotations

from math import gcd

import numpy as np

from .._arithmetic.interface import PolyMatrix, Scalar
from .modulus import Modulus
from .relations import RelationBasis
from .series import powers, series_inverse

#: Up to this degree, Euclid's algorithm does it.
LEAF_DEGREE = 128


def invert_mod(f: PolyMatrix, modulus: Modulus) -> tuple[PolyMatrix, Scalar]:
    """Return the inverse of a reduced polynomial and the determinant of multiplication by it, or two zeros."""
    field, m, degree = f.arithmetic.field, modulus.degree, f.degree()
    if m == 0:
        return f.truncate(0), field.one()
    if degree <= 0 or modulus.is_monomial:
        constant = f.coefficient(0)
        return series_inverse(f, m) if constant else f.truncate(0), constant**m
    if modulus.binomial is not None and f.window(1, degree).is_zero():
        return _invert_binomial(f, degree, m, modulus.binomial)
    if m <= LEAF_DEGREE:
        inverse, norm = f.inverse_leaf(modulus.polynomial)
        return inverse, norm.coefficient(0)
    relations = RelationBasis(f, modulus, [0])
    if relations.degrees[0] < m:
        return f.truncate(0), field.zero()
    return relations.bezout(), relations.minor


def _invert_binomial(f: PolyMatrix, r: int, m: int, phi: Scalar) -> tuple[PolyMatrix, Scalar]:
    """Invert `a x^r - b` modulo `x^m - phi` by a geometric sum in `y = a x^r`, one power of which is a scalar."""
    arithmetic, a, b, g = f.arithmetic, f.coefficient(r), -f.coefficient(0), gcd(r, m)
    count = m // g
    gap = a**count * phi ** (r // g) - b**count
    if not gap:
        return f.truncate(0), gap
    exponents = np.arange(count) * r
    wraps = arithmetic.from_integers(np.diff(exponents // m, prepend=0)[None, None, :]).scale(phi - 1)
    steps = (arithmetic.ones(count) + wraps).running_products(count)
    terms = steps.mul_coefficients(powers(arithmetic, a, count))
    terms = terms.mul_coefficients(powers(arithmetic, b, count).reverse(count))
    return arithmetic.scatter([(terms, exponents[None, :] % m)], m).scale(~gap), (gap if count % 2 else -gap) ** g
