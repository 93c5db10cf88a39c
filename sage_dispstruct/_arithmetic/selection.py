"""Which back end serves a field."""

from __future__ import annotations

from .interface import Arithmetic, SageObject
from .sage_backend import SageArithmetic


def arithmetic_for(field: SageObject) -> Arithmetic:
    """Return the fastest arithmetic over an exact Sage field."""
    return SageArithmetic(field)
