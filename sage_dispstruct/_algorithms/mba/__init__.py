"""Inversion and system solving by the Morf / Bitmead-Anderson recursion: Section 6 of [BJMS2017]_."""

from .leading_inverse import largest, largest_rec, lp_inv
from .regularization import inv, precond, regularize, solve
from .solver import MBASolver

__all__ = ["MBASolver", "inv", "largest", "largest_rec", "lp_inv", "precond", "regularize", "solve"]
