"""The base ring that a user sees, and the exact field that the algorithms see."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache

from sage.categories.rings import Rings
from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.abc import ComplexDoubleField, ComplexField, RealDoubleField, RealField
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.structure.element import coercion_model

from .._arithmetic.interface import PolyMatrix, SageObject, Scalar
from .._arithmetic.selection import arithmetic_for
from .limits import check_dense

REAL, COMPLEX = (RealField, RealDoubleField), (ComplexField, ComplexDoubleField)


def field_of(ring: SageObject) -> SageObject:
    """Return the field in which entries from ``ring`` are taken."""
    if isinstance(ring, REAL + COMPLEX):
        return ring
    if ring not in Rings():
        raise TypeError(f"the entries must lie in a field, not in {ring}")
    if not ring.is_exact():
        raise TypeError(
            f"the algorithms need exact zero tests, which {ring} does not have; convert the entries to an exact "
            "field, as with ring=QQ, ring=QQbar or lift(), or to RDF, RR, CDF or CC"
        )
    if ring.is_field():
        return ring
    if not (ring.is_commutative() and ring.is_integral_domain()):
        raise TypeError(f"the entries must lie in a field, and {ring} is not one and has no field of fractions")
    return ring.fraction_field()


def common_ring(*rings: SageObject) -> SageObject:
    """Return the ring into which all of these coerce."""
    if all(ring is rings[0] for ring in rings):
        return rings[0]
    try:
        return coercion_model.common_parent(*rings)
    except TypeError:
        raise TypeError(f"no common field for {' and '.join(dict.fromkeys(map(str, rings)))}") from None


@cache
def gaussian_rationals() -> SageObject:
    """Return the field in which complex floating-point numbers are exact."""
    return QQ.extension(PolynomialRing(QQ, "x")([1, 0, 1]), "i")


def _exact_rational(number: Scalar) -> Scalar:
    if isinstance(number.parent(), RealDoubleField):
        if math.isfinite(number):
            return QQ(float(number).as_integer_ratio())
    elif not (number.is_NaN() or number.is_infinity()):
        return number.exact_rational()
    raise ValueError(f"entries must be finite numbers, not {number}")


class Domain:
    """Conversions between Sage objects over the field of ``ring`` and the algorithms' matrices."""

    def __init__(self, ring: SageObject) -> None:
        self.ring = ring = field_of(ring)
        self.field = QQ if isinstance(ring, REAL) else gaussian_rationals() if isinstance(ring, COMPLEX) else ring
        self.is_exact = self.field is ring
        self.arithmetic = arithmetic_for(self.field)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Domain) and self.ring is other.ring and self.arithmetic.name == other.arithmetic.name

    def __hash__(self) -> int:
        return id(self.ring)

    def joined(self, *rings: SageObject) -> Domain:
        """Return the domain into which this one and these rings coerce."""
        ring = common_ring(self.ring, *rings)
        return self if ring is self.ring else Domain(ring)

    # To the algorithms; the arguments lie over ``ring``

    def exact(self, scalar: Scalar) -> Scalar:
        """Return a scalar in the exact field."""
        if self.is_exact:
            return scalar
        if self.field is QQ:
            return _exact_rational(scalar)
        return self.field([_exact_rational(scalar.real()), _exact_rational(scalar.imag())])

    def exact_polynomials(self, polynomials: list[SageObject]) -> list[SageObject]:
        """Return univariate polynomials over the exact field."""
        if self.is_exact:
            return polynomials
        ring = PolynomialRing(self.field, "x")
        return [ring([self.exact(c) for c in f.list()]) for f in polynomials]

    def lower(self, elements: Sequence[Scalar], nrows: int = 1, ncols: int = 1) -> PolyMatrix:
        """Return the matrix whose entries take equal shares of ``elements``: by default, one vector."""
        return self.arithmetic.from_coefficients(
            elements if self.is_exact else [*map(self.exact, elements)], nrows, ncols
        )

    def lower_matrix(self, dense: SageObject) -> PolyMatrix:
        """Return a Sage matrix, over a ring that converts, as a row of columns."""
        dense = dense if dense.base_ring() is self.ring else dense.change_ring(self.ring)
        if self.is_exact:
            return self.arithmetic.from_matrix(dense)
        return self.lower(dense.transpose().list(), 1, dense.ncols())

    def lower_vector(self, v: SageObject) -> PolyMatrix:
        """Return a Sage vector over ``ring`` as a row of one column."""
        return self.arithmetic.from_vector(v) if self.is_exact else self.lower(v.list())

    def lower_polynomials(self, polynomials: Sequence[SageObject], nrows: int, ncols: int) -> PolyMatrix:
        """Return the matrix of univariate polynomials over a ring that converts, given row by row."""
        polynomials = [f if f.base_ring() is self.ring else f.change_ring(self.ring) for f in polynomials]
        return self.arithmetic.from_polynomials(self.exact_polynomials(polynomials), nrows, ncols)

    def convert(self, M: PolyMatrix, source: Domain) -> PolyMatrix:
        """Return a matrix of another domain in this one; what was exact stays so."""
        if source.arithmetic is self.arithmetic:
            return M
        if self.is_exact and not source.is_exact and source.field is not QQ:
            return M.map(self.arithmetic, lambda c: self.field(c[0]) + (self.field(-1).sqrt() * c[1] if c[1] else 0))
        if self.is_exact or source.field is QQ or not source.is_exact:
            return M.map(self.arithmetic, self.field)
        return M.map(self.arithmetic, lambda c: self.exact(self.ring(c)))

    # Back to Sage; this is the one place where floating-point results are rounded

    def rounded(self, scalar: Scalar) -> Scalar:
        """Return a scalar of the exact field in ``ring``."""
        if self.is_exact or self.field is QQ:
            return self.ring(scalar)
        real = self.ring.zero().real().parent()
        return self.ring(real(scalar[0]), real(scalar[1]))

    def elements(self, M: PolyMatrix, length: int) -> list[Scalar]:
        """Return the first coefficients of each entry, in one list."""
        coefficients = M.coefficients(length)
        return coefficients if self.is_exact else [*map(self.rounded, coefficients)]

    def vector(self, column: PolyMatrix, height: int) -> SageObject:
        """Return a row of one column as a Sage vector."""
        return column.to_vector(height) if self.is_exact else vector(self.ring, height, self.elements(column, height))

    def matrix(self, columns: PolyMatrix, height: int) -> SageObject:
        """Return a row of columns as a Sage matrix."""
        check_dense(height, columns.ncols, "the result")
        if self.is_exact:
            return columns.to_matrix(height)
        return matrix(self.ring, columns.ncols, height, self.elements(columns, height)).transpose()

    def polynomials(self, M: PolyMatrix, variable: str) -> list[SageObject]:
        """Return the entries, row by row, as Sage polynomials."""
        exact = M.to_polynomials(PolynomialRing(self.field, variable))
        return exact if self.is_exact else [self.ring[variable]([*map(self.rounded, f.list())]) for f in exact]
