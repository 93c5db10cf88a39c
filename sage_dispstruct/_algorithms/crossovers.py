"""
Where one algorithm overtakes another

``python -m benchmarks crossovers`` measures these numbers.
"""

from __future__ import annotations

from .._arithmetic.interface import Arithmetic, PolyMatrix

#: The product of Section 5 wins once the generator's length and the number of columns both reach this.
RECURSIVE_PRODUCT = {"word": 12, "sage": 64}


def product_algorithm(arithmetic: Arithmetic, alpha: int, beta: int, n: int) -> str:
    """Return the faster of ``'direct'`` and ``'recursive'``."""
    return "recursive" if min(alpha, beta, n) >= RECURSIVE_PRODUCT[arithmetic.name] else "direct"


def leaf_order(F: PolyMatrix) -> int:
    """Return the order up to which the iteration finds the approximants of ``F`` faster than the recursion."""
    return max(1, F.arithmetic.leaf_steps // max(F.ncols, 1))


def prefers_dense(arithmetic: Arithmetic, m: int, n: int, alpha: int) -> bool:
    """Return whether elimination on all the entries is faster than the relation bases."""
    return max(m, n) <= 16
