"""Exact linear algebra with structured matrices. The names in ``__all__`` are the whole public interface."""

from . import _bootstrap  # noqa: F401

# isort: split
from ._approximation.bases import approximant_basis
from ._approximation.equations import algebraic_equation, gs_interpolation
from ._approximation.simultaneous import hermite_pade, pade, simultaneous_approximant
from ._matrices.companion import BlockCompanion
from ._matrices.constructors import structured_matrix
from ._matrices.element import StructuredMatrix
from ._matrices.operators import DisplacementOperator, SteinOperator, SylvesterOperator
from ._matrices.space import StructuredMatrixSpace
from ._settings import backend, set_num_threads

__version__ = "0.1.0"

__all__ = [
    "BlockCompanion",
    "DisplacementOperator",
    "SteinOperator",
    "StructuredMatrix",
    "StructuredMatrixSpace",
    "SylvesterOperator",
    "algebraic_equation",
    "approximant_basis",
    "backend",
    "gs_interpolation",
    "hermite_pade",
    "pade",
    "set_num_threads",
    "simultaneous_approximant",
    "structured_matrix",
]
