"""Counting the work that reaches the arithmetic interface, and random input of any size to count it on."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import accumulate
from math import log2
from typing import Any

import numpy as np
from sage.rings.finite_rings.finite_field_constructor import GF

from .._algorithms import moduli
from .._algorithms.mba.hankel_like import HankelLike
from .._algorithms.operator import Companion, Operator
from .._algorithms.series import powers
from .._algorithms.structured import Structured
from .._arithmetic.interface import PolyMatrix
from .._arithmetic.selection import arithmetic_for

#: A cost stays within a bound if their ratio grows by less than this from any size to a later one.
TOLERANCE = 1.3
_PRODUCTS = ("mul", "mul_blocks", "mul_entries")
_LINEAR = ("__add__", "__sub__", "__neg__", "scale", "mul_coefficients", "invert_coefficients", "running_products")
_LEAVES = ("approximant_leaf", "inverse_leaf", "echelon", "generic_rank")
_FIELD = GF(2**61 - 1)


def lg(size: int) -> float:
    """Return the logarithm in base 2."""
    return log2(size)


def _size(M: PolyMatrix) -> int:
    return M.nrows * M.ncols * M.length


@contextmanager
def counting() -> Iterator[dict[str, int]]:
    """Count the ``'volume'`` and the ``'multiplications'``, as the manual defines them."""
    totals, kind = {"volume": 0, "multiplications": 0}, type(arithmetic_for(_FIELD).zero(0, 0))

    def counted(name: str, method: Callable[..., Any]) -> Callable[..., Any]:
        def wrapper(M: PolyMatrix, *arguments: Any) -> Any:
            result = method(M, *arguments)
            totals["volume"] += _size(M)
            if name in _PRODUCTS:
                terms, length = 1 if name == "mul_entries" else M.ncols, M.length + arguments[0].length
                totals["volume"] += _size(arguments[0]) + _size(result)
                totals["multiplications"] += result.nrows * result.ncols * terms * length
            return result

        return wrapper

    originals = {name: getattr(kind, name) for name in _PRODUCTS + _LINEAR + _LEAVES}
    try:
        for name, method in originals.items():
            setattr(kind, name, counted(name, method))
        yield totals
    finally:
        for name, method in originals.items():
            setattr(kind, name, method)


def cost(work: Callable[[], Any], measure: str = "volume") -> int:
    """Return one count for one piece of work."""
    with counting() as totals:
        work()
    return totals[measure]


def stays_within(
    bound: Callable[[int], float], sizes: Sequence[int], work: Callable[[int], Any], measure: str = "volume"
) -> bool:
    """Return whether the count for ``work(size)`` grows no faster than ``bound(size)``."""
    ratios = [cost(lambda size=size: work(int(size)), measure) / bound(size) for size in sizes]  # type: ignore[misc]
    return all(ratio < TOLERANCE * least for ratio, least in zip(ratios, accumulate(ratios, min)))


def columns(height: int, count: int = 1) -> PolyMatrix:
    """Return random columns."""
    return arithmetic_for(_FIELD).random(1, int(count), int(height))


def family(kind: str, size: int) -> moduli.Moduli:
    """Return a random family: ``'binomial'``, ``'geometric'``, ``'points'``, ``'blocks'`` or ``'single'``."""
    arithmetic, size = arithmetic_for(_FIELD), int(size)
    if kind == "binomial":
        return moduli.binomial(arithmetic, size, _FIELD.random_element())
    if kind == "geometric":
        return moduli.from_points(powers(arithmetic, _FIELD(37), size).scale(_FIELD.random_element()), size)
    degrees = {"points": [1] * size, "blocks": [1, 2, 5] * (size // 8), "single": [size]}[kind]
    return moduli.from_tails(np.array(degrees, np.int64), columns(size))


def structured(
    kind: str, size: int, alpha: int, stein: bool = False, left: bool = False, right: bool = True
) -> Structured:
    """Return a random square matrix, for two such families or for the ``'hankel'`` operator."""
    if kind == "hankel":
        operator = Operator.hankel(arithmetic_for(_FIELD), int(size), int(size))
    else:
        operator = Operator(stein, Companion(family(kind, size), left), Companion(family(kind, size), right))
    return Structured(operator, columns(size, alpha), columns(size, alpha))


def hankel_like(m: int, n: int, alpha: int) -> HankelLike:
    """Return a random matrix in the form of Section 6."""
    A = Structured(Operator.hankel(arithmetic_for(_FIELD), int(m), int(n)), columns(m, alpha), columns(n, alpha))
    last_column, last_row = (
        A.times(A.arithmetic.monomial(int(n) - 1)),
        A.transpose_times(A.arithmetic.monomial(int(m) - 1)),
    )
    hstack = A.arithmetic.hstack
    return HankelLike(hstack([A.G, last_column]), hstack([A.H, A.arithmetic.identity(1)]), last_row, int(m), int(n))
