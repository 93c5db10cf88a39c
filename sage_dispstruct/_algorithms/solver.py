r"""
What every solver offers

A solver holds one structured matrix `A` and keeps the work done on it.
Vectors come and go as rows of columns.
"""

from __future__ import annotations

from abc import ABC, abstractmethod

from .._arithmetic.interface import PolyMatrix, Scalar
from .structured import Structured


class Solver(ABC):
    """Rank, solutions and inverse of ``A``, of any shape and rank."""

    def __init__(self, A: Structured) -> None:
        self.A = A

    @abstractmethod
    def rank(self) -> int:
        """Return the rank."""

    @abstractmethod
    def solve(self, B: PolyMatrix) -> PolyMatrix | None:
        """Return some `X` with `A X = B`, or ``None`` if there is none."""

    @abstractmethod
    def kernel_vector(self) -> PolyMatrix:
        """Return a vector of the right kernel, nonzero unless the kernel is."""

    @abstractmethod
    def random_kernel_vector(self) -> PolyMatrix:
        """Return a random vector of the right kernel, uniform if the field is finite."""

    @abstractmethod
    def inverse(self) -> Structured | None:
        """Return the compressed inverse of a square matrix, for the swapped operator, or ``None``."""


class CompleteSolver(Solver):
    """A solver that also gives the whole kernel and the determinant."""

    @abstractmethod
    def kernel(self) -> PolyMatrix:
        """Return a basis of the right kernel."""

    @abstractmethod
    def determinant(self) -> Scalar:
        """Return the determinant of a square matrix."""
