"""Computing modulo a family of polynomials: Section 2 of [BJMS2017]_."""

from .base import Moduli
from .families import binomial, from_points, from_polynomials, from_tails

__all__ = ["Moduli", "binomial", "from_points", "from_polynomials", "from_tails"]
