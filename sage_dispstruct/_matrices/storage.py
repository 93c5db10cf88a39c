"""
The saved form of sides, operators, spaces and matrices

It is built of Python's own types wherever the field allows, because Sage's
pickles of fields and elements change between its versions. Saved files name
``sage_dispstruct._matrices.loading.load``, which reads this form.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from importlib import import_module
from typing import Any

from sage.rings.abc import ComplexDoubleField, ComplexField, RealDoubleField, RealField
from sage.rings.complex_double import CDF
from sage.rings.complex_mpfr import ComplexField as complex_field
from sage.rings.finite_rings.finite_field_base import FiniteField
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.finite_rings.integer_mod_ring import IntegerModRing_generic, Zmod
from sage.rings.fraction_field import FractionField_1poly_field
from sage.rings.number_field.number_field import CyclotomicField, QuadraticField
from sage.rings.number_field.number_field import NumberField as number_field
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.rings.real_double import RDF
from sage.rings.real_mpfr import RealField as real_field

from .._algorithms.operator import Companion
from .._arithmetic.interface import PolyMatrix, SageObject, Scalar
from .domain import Domain

FORMAT_VERSION = 1

_BUILDERS: dict[str, Callable[..., SageObject]] = {
    "QQ": lambda: QQ,
    "RDF": lambda: RDF,
    "CDF": lambda: CDF,
    "RR": real_field,
    "CC": complex_field,
    "Zmod": Zmod,
    "GF(p)": GF,
    "GF(q)": lambda p, modulus, name: GF(p ** (len(modulus) - 1), name, modulus=GF(p)["x"](modulus)),
    "GF(q) of a lattice": GF,
    "number field": lambda modulus, variable, name: number_field(QQ[variable]([QQ(c) for c in modulus]), name),
    "quadratic field": lambda square, name: QuadraticField(QQ(square), name),
    "cyclotomic field": CyclotomicField,
    "rational functions": lambda base, name: PolynomialRing(build_ring(base), name).fraction_field(),
    "pickled": lambda ring: ring,
}


def build_ring(description: tuple[Any, ...]) -> SageObject:
    """Undo :func:`describe_ring`."""
    return _BUILDERS[description[0]](*description[1:])


def describe_ring(ring: SageObject) -> tuple[Any, ...]:
    """Return a description that builds this very ring, and last of all, one that leaves it to Sage."""
    return next((guess for guess in _descriptions(ring) if build_ring(guess) is ring), ("pickled", ring))


def _descriptions(ring: SageObject) -> Iterator[tuple[Any, ...]]:
    if ring is QQ:
        yield ("QQ",)
    elif isinstance(ring, (RealDoubleField, ComplexDoubleField)):
        yield ("RDF" if ring is RDF else "CDF",)
    elif isinstance(ring, (RealField, ComplexField)):
        yield "RR" if isinstance(ring, RealField) else "CC", int(ring.precision())
    elif isinstance(ring, IntegerModRing_generic):
        yield "GF(p)" if isinstance(ring, FiniteField) else "Zmod", int(ring.order())
    elif isinstance(ring, FiniteField) and ring.degree() > 1:
        if hasattr(ring, "_prefix"):
            yield "GF(q) of a lattice", int(ring.order())
        yield "GF(q)", int(ring.characteristic()), [int(c) for c in ring.modulus()], ring.variable_name()
    elif isinstance(ring, NumberField) and ring.is_absolute():
        modulus, name = ring.polynomial(), ring.variable_name()
        yield "number field", [_pack(QQ, c) for c in modulus], modulus.variable_name(), name
        if ring.degree() == 2 and not modulus[1]:
            yield "quadratic field", _pack(QQ, -modulus[0]), name
        if hasattr(ring, "_n"):
            yield "cyclotomic field", int(ring._n()), name
    elif isinstance(ring, FractionField_1poly_field):
        yield "rational functions", describe_ring(ring.base_ring()), ring.variable_name()


def _pack(field: SageObject, c: Scalar) -> Any:
    if field is QQ:
        return int(c.numerator()), int(c.denominator())
    if isinstance(field, IntegerModRing_generic):
        return int(c)
    if isinstance(field, FiniteField) and field.degree() > 1:
        return [int(digit) for digit in c.polynomial()]
    if isinstance(field, NumberField) and field.is_absolute():
        return [_pack(QQ, digit) for digit in c.list()]
    if isinstance(field, FractionField_1poly_field):
        return [[_pack(field.base_ring(), digit) for digit in f] for f in (c.numerator(), c.denominator())]
    return c


def _unpack(field: SageObject, data: Any) -> Scalar:
    if not isinstance(data, list):
        return field(data)
    if isinstance(field, FractionField_1poly_field):
        numerator, denominator = (field.ring()([_unpack(field.base_ring(), c) for c in f]) for f in data)
        return field(numerator, denominator)
    return field([field.base_ring()(digit) for digit in data] or 0)


def pack_columns(M: PolyMatrix) -> tuple[int, list[Any]]:
    """Return the number of columns of a row of them, and their exact entries."""
    return M.ncols, [_pack(M.arithmetic.field, c) for c in M.coefficients(M.degree() + 1)]


def unpack_columns(domain: Domain, packed: tuple[int, list[Any]]) -> PolyMatrix:
    """Undo :func:`pack_columns`."""
    return domain.arithmetic.from_coefficients([_unpack(domain.field, c) for c in packed[1]], 1, packed[0])


def saved(kind: str, *contents: Any) -> tuple[Any, ...]:
    """Return the value of ``__reduce__``."""
    # The loader builds the classes that call this, so it is named here and imported only now.
    return import_module(".loading", __package__).load, (FORMAT_VERSION, kind, contents)


def saved_companion(domain: Domain, side: Companion, variable: str) -> tuple[Any, ...]:
    """Return the saved form of a side."""
    degrees, tails = side.moduli.degrees.tolist(), pack_columns(side.moduli.tails)
    return saved("side", describe_ring(domain.ring), degrees, tails, side.transposed, variable)
