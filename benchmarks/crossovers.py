"""Measure the numbers of ``sage_dispstruct/_algorithms/crossovers.py``."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Callable, Iterable
from typing import Any

from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.number_field.number_field import QuadraticField

from sage_dispstruct._algorithms import crossovers as current
from sage_dispstruct._algorithms.approximant import approximant_basis
from sage_dispstruct._arithmetic.selection import arithmetic_for

from . import ours
from .inputs import named_fields
from .measure import Work, measure
from .report import Table

#: A search gives up once either side takes this many seconds.
PATIENCE = 2.0


def _overtakes(sizes: Iterable[int], seconds: Callable[[int, str], float], leader: str, challenger: str) -> str:
    """Return the first size at which the challenger is faster."""
    size = 0
    for size in sizes:
        first, second = seconds(size, leader), seconds(size, challenger)
        if second < first:
            return str(size)
        if second > PATIENCE:
            break
    return f"above {size}"


def _basis(F: Any, order: int, steps: int) -> Work:
    column = arithmetic_for(F).random(3, 1, order)
    current.LEAF_STEPS[column.arithmetic.storage] = steps
    return Work(lambda: approximant_basis(column, order, [0] * 3), lambda P: P.basis.mul(column, 0, order).is_zero())


def _ratio_product(F: Any, n: int, k: int, way: str) -> Work:
    current.RATIO_PRODUCT[arithmetic_for(F).storage] = k if way == "ratios" else 0
    return ours.cauchy_like_product(F, n, k)


def _with(name: str, value: int, prepare: Callable[..., Work], *arguments: Any) -> Work:
    setattr(current, name, value)
    return prepare(*arguments)


def _switches(F: Any, lengths: list[int]) -> list[list[Any]]:
    """The constants that choose a way inside one algorithm. Each is set past every size, and then to 0."""
    cases: list[tuple[str, str, list[int], Callable[[int], tuple[Any, ...]]]] = [
        (
            "carried right-hand side, from length",
            "CARRIED_SOLVE",
            lengths,
            lambda k: (ours.toeplitz_like_solve, F, 8192, k),
        ),
        (
            "columns by recurrence, from entries",
            "RECURRENCE",
            [256 * k for k in lengths],
            lambda entries: (ours.toeplitz_like_solve, F, 256, entries // 256, "dense"),
        ),
    ]
    rows = []
    for label, name, sizes, work in cases:

        def seconds(size: int, way: str, name: str = name, work: Callable[[int], tuple[Any, ...]] = work) -> float:
            return measure(_with, name, 0 if way == "second" else sys.maxsize, *work(size)).seconds

        rows.append([label, getattr(current, name), _overtakes(sizes, seconds, "first", "second")])
    return rows


def crossovers(options: Namespace) -> Table:
    F, word = named_fields(), GF(998244353)
    sizes = [round(2 ** (e / 2)) for e in range(4, 15 if options.quick else 25)]

    def product(k: int, algorithm: str) -> float:
        return measure(ours.unconverted_product, word, 8192, k, algorithm).seconds

    def by_length(k: int, algorithm: str) -> float:
        return measure(ours.toeplitz_like_solve, word, 512, k, algorithm).seconds

    rows: list[list[Any]] = [
        [
            "recursive product, from length",
            current.RECURSIVE_PRODUCT,
            _overtakes([2, 3, *sizes], product, "direct", "recursive"),
        ],
        [
            "dense at n = 512, from length",
            512 // current.DENSE_RATIO,
            _overtakes(sizes, by_length, "relations", "dense"),
        ],
    ]
    lengths = [2, 3, *sizes[:9]]
    rows += _switches(word, lengths)
    for storage, field, n in [("word", word, 4096), ("packed", GF(2**16, "a"), 1024)]:

        def by_way(k: int, way: str, field: Any = field, n: int = n) -> float:
            return measure(_ratio_product, field, n, k, way).seconds

        found = _overtakes(lengths, by_way, "ratios", "Section 5")
        rows.append([f"Section 5 for geometric nodes, from length: {storage}", current.RATIO_PRODUCT[storage], found])
    for kind, field, backend in [
        ("word", word, None),
        ("binary", F["GF(2^8)"], None),
        ("packed, few words", F["GF(101^3)"], None),
        ("packed", F["GF(2^255 - 19)"], None),
        ("rationals", F["QQ"], None),
        ("gaussian rationals", QuadraticField(-1), None),
        ("sage, binary", F["GF(2^8)"], "sage"),
        ("sage, small prime", F["GF(65537)"], "sage"),
        ("sage, finite", word, "sage"),
        ("sage, rationals", F["QQ"], "sage"),
        ("sage, infinite", F["QQ(2^(1/3))"], "sage"),
    ]:

        def by_size(n: int, algorithm: str, field: Any = field, backend: str | None = backend) -> float:
            return measure(ours.toeplitz_solve, field, n, algorithm, backend=backend).seconds

        rows.append(
            [f"relations, from n: {kind}", current.DENSE_ORDER[kind], _overtakes(sizes, by_size, "dense", "relations")]
        )
    for storage, field, order, backend in [
        ("word", word, 8192, None),
        ("packed", F["GF(2^255 - 19)"], 2048, None),
        ("library", word, 2048, "sage"),
        ("generic", F["QQ(2^(1/3))"], 24, "sage"),
    ]:
        times = {2**e: measure(_basis, field, order, 2**e, backend=backend).seconds for e in range(3, 10)}
        rows.append([f"steps in a leaf: {storage}", current.LEAF_STEPS[storage], min(times, key=times.__getitem__)])
    return Table(["crossover", "in the package", "measured"], rows)
