"""Series as people hold them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from sage.rings.laurent_series_ring_element import LaurentSeries
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.power_series_ring_element import PowerSeries

from .._arithmetic.interface import PolyMatrix, SageObject
from .._matrices.domain import Domain
from .._matrices.inputs import Entries, is_scalar


class Series:
    """
    A power series, a polynomial, a constant or a sequence of coefficients.

    ``precision`` counts the known terms: all those of a polynomial, and the given ones of a sequence.
    """

    def __init__(self, value: Any, name: str) -> None:
        self.name, self.variable = name, None
        self.precision: float = math.inf
        self.is_sequence = False
        self._lazy = self._polynomial = self._entries = None
        if isinstance(value, LaurentSeries):
            if value.valuation() < 0:
                raise ValueError(f"{name} has a pole of order {-value.valuation()}")
            value = value.power_series()
        if isinstance(value, PowerSeries) and value.parent().ngens() == 1:
            self.precision = float(value.prec())
            value = value.polynomial()
        if hasattr(value, "approximate_series") or type(value).__name__.startswith("LazyPowerSeries"):
            self._lazy = value
        elif isinstance(value, Polynomial):
            self._polynomial = value
        else:
            self.is_sequence = not is_scalar(value)
            self._entries = Entries(value if self.is_sequence else [value], name)
            self.precision = self._entries.size if self.is_sequence else math.inf
            self.rings, self.length = self._entries.rings, self._entries.size
            return
        self.rings, self.variable = [value.base_ring()], value.parent().variable_name()
        #: The number of terms that may be nonzero, where that is known.
        self.length = 0 if self._polynomial is None else int(value.degree()) + 1

    def require(self, order: int) -> None:
        """Refuse a series that is known to less than this order."""
        if self.precision < order:
            raise ValueError(f"{self.name} is known to order {int(self.precision)} only, and order {order} is needed")

    def lower(self, domain: Domain, order: int) -> PolyMatrix:
        """Return the terms below this order."""
        if self._entries is not None:
            return self._entries.lower(domain).truncate(order)
        if self._lazy is not None:
            return Entries([self._lazy[t] for t in range(order)], self.name).lower(domain)
        return domain.lower_polynomials([self._polynomial.truncate(order)], 1, 1)  # type: ignore[union-attr]

    def exact_polynomial(self, domain: Domain, order: int) -> SageObject:
        """Return the same as a Sage polynomial over the exact field."""
        ring = PolynomialRing(domain.field, "x")
        if self._polynomial is not None and self._polynomial.parent() is ring:
            return self._polynomial.truncate(order)
        return self.lower(domain, order).to_polynomials(ring)[0]

    def whole(self, domain: Domain) -> SageObject:
        """Return all the terms of what must be a polynomial."""
        if self._lazy is not None or (self.precision < math.inf and not self.is_sequence):
            raise ValueError(
                f"{self.name} is a power series, which has a remainder only modulo a power of its variable"
            )
        return self.exact_polynomial(domain, self.length)


def variable_of(series: Iterable[Series]) -> str:
    """Return the first variable that the input has."""
    return next((f.variable for f in series if f.variable), "x")
