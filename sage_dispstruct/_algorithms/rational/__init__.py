"""
Linear algebra over the rationals and the Gaussian rationals

The field algorithms run modulo primes only, where coefficients cannot grow.
Every result is proved, by a bound or by an exact check.
"""

from .fractions import Fractions, works_modulo_primes
from .many_primes import by_many_primes
from .solver import RationalSolver

__all__ = ["Fractions", "RationalSolver", "by_many_primes", "works_modulo_primes"]
