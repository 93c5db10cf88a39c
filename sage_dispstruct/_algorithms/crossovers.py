"""
Where one algorithm overtakes another

``python -m benchmarks crossovers`` measures these numbers.
"""

from __future__ import annotations

from sage.rings.rational_field import QQ

from .._arithmetic.array import ArrayArithmetic
from .._arithmetic.interface import Arithmetic, PolyMatrix

#: The product of Section 5 wins once the generator's length and the number of columns both reach this.
#: Below it the two are level at first use, and the direct one keeps its transforms for the next.
RECURSIVE_PRODUCT = 4
#: Up to this length, geometric nodes of one ratio are best served by a Toeplitz product for each column.
#: The keys are those of ``Arithmetic.storage``.
RATIO_PRODUCT = {"word": 28, "packed": 16, "library": 8, "generic": 8}
#: From this length, the first right-hand side is best carried through the second relation basis.
CARRIED_SOLVE = 4
#: From a generator of this many entries, all the columns are best found each from its neighbour.
RECURRENCE = 2048
#: The steps in a leaf of the approximant basis, by ``Arithmetic.storage``.
LEAF_STEPS = {"word": 288, "packed": 64, "library": 64, "generic": 32}
#: The order up to which Gaussian elimination wins, by the kind of field.
DENSE_ORDER = {
    "word": 220,
    "binary": 140,
    "packed, few words": 80,
    "packed": 48,
    "rationals": 220,
    "gaussian rationals": 20,
    "sage, binary": 4096,
    "sage, small prime": 128,
    "sage, finite": 16,
    "sage, rationals": 4096,
    "sage, infinite": 256,
}
#: It also wins once the order is at most this many times the generator's length, up to so many entries.
DENSE_RATIO, DENSE_ENTRIES = 6, 1 << 24


def product_algorithm(alpha: int, beta: int, n: int) -> str:
    """Return the faster of ``'direct'`` and ``'recursive'``."""
    return "recursive" if min(alpha, beta, n) >= RECURSIVE_PRODUCT else "direct"


def leaf_order(F: PolyMatrix) -> int:
    """Return the order up to which the iteration finds the approximants of ``F`` faster than the recursion."""
    # With fewer steps than rows, the recursion would multiply bases that are mostly the identity.
    return max(1, max(LEAF_STEPS[F.arithmetic.storage], 2 * F.nrows) // max(F.ncols, 1))


def field_kind(arithmetic: Arithmetic, modulo_primes: bool) -> str:
    """Return the key of ``DENSE_ORDER``."""
    field = arithmetic.field
    if arithmetic.storage == "word":
        return "word"
    if isinstance(arithmetic, ArrayArithmetic):
        if field.characteristic() == 2:
            return "binary"
        return "packed, few words" if arithmetic.width <= 3 else "packed"
    if modulo_primes:
        return "rationals" if field is QQ else "gaussian rationals"
    if not field.is_finite():
        return "sage, rationals" if field is QQ else "sage, infinite"
    if field.characteristic() == 2 and field.order() <= 2**16:
        return "sage, binary"
    return "sage, small prime" if field.order() == field.characteristic() < 2**23 else "sage, finite"


def prefers_dense(kind: str, m: int, n: int, alpha: int) -> bool:
    """Return whether elimination on all the entries is faster than the relation bases."""
    is_long = kind not in ("rationals", "gaussian rationals") and min(m, n) <= DENSE_RATIO * alpha
    return m * n <= DENSE_ENTRIES and (max(m, n) <= DENSE_ORDER[kind] or is_long)
