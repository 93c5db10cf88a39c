"""The sections of the benchmark. Each returns one table; a ratio that misses its target is marked."""

from __future__ import annotations

import csv
from argparse import Namespace
from collections.abc import Callable
from statistics import median
from typing import Any

from sage.coding.guruswami_sudan.interpolation import gs_interpolation_lee_osullivan
from sage.rings.finite_rings.finite_field_constructor import GF

import sage_dispstruct as ds

from . import approximation, others, ours
from .crossovers import crossovers
from .inputs import named_fields
from .measure import measure, side_by_side, turns
from .report import Plot, Table, duration, exponent, ratio

PRIMES = {"FFT prime": 998244353, "31 bits": 2**31 - 1, "60 bits": 2**60 - 93}
SHAPES = [(16384, 2), (16384, 8), (8192, 32)]
FFT_FIELD = GF(998244353)


def _seconds(*arguments: Any, **options: Any) -> float:
    return measure(*arguments, **options).seconds


def _size(n: int, options: Namespace) -> int:
    return n // 8 if options.quick else n


def _peer_rows(options: Namespace) -> list[tuple[str, Any, int, int, dict[str, float]]]:
    """The prime's name, its field, `n`, `k`, and the peer's seconds for each kind of work, if given."""
    times = {}
    if options.peer:
        with options.peer.open() as lines:
            for row in csv.DictReader(lines):
                key = tuple(int(row.pop(name)) for name in "pnk")
                times[key] = {work: float(seconds) for work, seconds in row.items()}
    shapes = [(_size(n, options), k) for n, k in SHAPES]
    return [(name, GF(p), n, k, times.get((p, n, k), {})) for name, p in PRIMES.items() for n, k in shapes]


def _against(peer: float | None, seconds: float, target: float) -> str:
    return duration(seconds) + (f", {ratio(peer / seconds, target)}" if peer else "")


def _peer_table(options: Namespace, work: str, target: float, columns: dict[str, tuple[Any, ...]]) -> Table:
    rows = []
    for name, F, n, k, peer in _peer_rows(options):
        costs = [measure(prepare, F, n, k, *more) for prepare, *more in columns.values()]
        cells = [_against(peer.get(work), cost.seconds, target) for cost in costs]
        memory = max(cost.mebibytes for cost in costs)
        rows.append([name, n, k, duration(peer[work]) if peer else "", *cells, f"{memory:.0f}"])
    return Table(["p", "n", "k", "PML", *columns, "MiB"], rows)


def solve(options: Namespace) -> Table:
    columns = {"mosaic": (ours.mosaic_solve,), "Toeplitz-like": (ours.toeplitz_like_solve,)}
    return _peer_table(options, "solve", 4, columns)


def mba(options: Namespace) -> Table:
    return _peer_table(options, "solve", 0, {"Toeplitz-like, 'mba'": (ours.toeplitz_like_solve, "mba")})


def inverse(options: Namespace) -> Table:
    return _peer_table(options, "inverse", 2, {"mosaic": (ours.mosaic_inverse,)})


def hermite_pade(options: Namespace) -> Table:
    columns = {"from lists": (ours.hermite_pade, False), "from polynomials": (ours.hermite_pade, True)}
    return _peer_table(options, "hermite_pade", 1.5, columns)


def products(options: Namespace) -> Table:
    rows = []
    for work, prepare in [("product", ours.cauchy_like_product), ("matvec", ours.toeplitz_like_matvec)]:
        for name, F, n, k, peer in _peer_rows(options):
            seconds = _seconds(prepare, F, n, k)
            conversion = _seconds(others.sage_conversion, F, n, k if work == "product" else 1)
            theirs = peer.get(work, 0)
            target = 1.5 if k == 32 else theirs / (theirs + conversion)
            cells = [duration(theirs) if peer else "", duration(conversion), _against(theirs, seconds, target)]
            rows.append([work, name, n, k, *cells])
    return Table(["work", "p", "n", "k", "PML", "Sage's conversions", "ours"], rows)


def structures(options: Namespace) -> Table:
    """Other fields, ranks and operators, against a regular Toeplitz-like solve over the FFT prime."""
    n, F, rows = _size(16384, options), FFT_FIELD, []
    for k in (2, 8):
        cases = [
            ("Cauchy-like, arbitrary nodes", 4, ours.cauchy_like_solve, F, n, k),
            ("blocks of degrees 1 to 128", 4, ours.block_companion_solve, F, n, k),
        ]
        if k == 2:
            cases += [
                ("Toeplitz-like over GF(2)", 1.5, ours.toeplitz_like_solve, GF(2), n, k),
                ("Toeplitz-like over GF(3)", 1.5, ours.toeplitz_like_solve, GF(3), n, k),
                ("Toeplitz of rank n/2", 1.5, ours.half_rank_solve, F, n),
            ]
        base, *times = side_by_side((ours.toeplitz_like_solve, F, n, k), *(case[2:] for case in cases), effort=4)
        rows.append(["Toeplitz-like", k, duration(base), "", ""])
        for (label, limit, *_), seconds in zip(cases, times):
            rows.append([label, k, duration(seconds), ratio(seconds / base, at_most=limit), f"{limit}x"])
    return Table([f"solve, n = {n}", "k", "time", "against Toeplitz-like", "target, at most"], rows)


def size(options: Namespace) -> Table:
    top = 14 if options.quick else 20
    sizes = [2**e for e in range(4, top + 1, 2)]
    costs = {n: measure(ours.toeplitz_solve, FFT_FIELD, n) for n in sizes}
    curves = {
        "sage_dispstruct": {n: cost.seconds for n, cost in costs.items()},
        "algorithm='mba'": {n: _seconds(ours.toeplitz_solve, FFT_FIELD, n, "mba") for n in sizes[:-2]},
        "python-flint, dense": {n: _seconds(others.flint_solve, FFT_FIELD, n) for n in sizes[: top // 4]},
        "Sage, dense": {n: _seconds(others.sage_solve, FFT_FIELD, n) for n in sizes[: top // 6]},
    }
    rows = []
    for n, cost in costs.items():
        cells = [duration(curve[n]) if n in curve else "" for curve in curves.values()]
        small = costs[n // 16] if n >= 2**16 else None
        growth = small and f"{ratio(cost.seconds / small.seconds, at_most=32)}, "
        growth = small and f"{growth}{ratio(cost.mebibytes / small.mebibytes, at_most=20)}"
        rows.append([n, *cells, f"{cost.mebibytes:.1f}", growth or ""])
    plot = Plot("Toeplitz solve over GF(998244353)", "n", curves)
    return Table(["n", *curves, "MiB", "time, memory against n/16"], rows, plot)


def length(options: Namespace) -> Table:
    """Products of length and width alpha without conversions, and solves, up to alpha = n/4."""
    tables = {}
    small, large = _size(2048, options), _size(8192, options)
    for n, top in [(large, large // 32), (small, small // 4)]:
        lengths = [2**e for e in range(1, top.bit_length())]
        for algorithm in ("direct", "recursive"):
            curve = {k: _seconds(ours.unconverted_product, FFT_FIELD, n, k, algorithm) for k in lengths}
            tables[f"{algorithm}, n = {n}"] = curve
    for algorithm in ("relations", "mba"):
        curve = {k: _seconds(ours.toeplitz_like_solve, FFT_FIELD, small, k, algorithm) for k in lengths}
        tables[f"solve, {algorithm}, n = {small}"] = curve
    direct, recursive = list(tables.values())[:2]
    rows: list[list[Any]] = []
    for k in lengths:
        cells = [duration(curve[k]) if k in curve else "" for curve in tables.values()]
        gain = ratio(direct[k] / recursive[k], 2 if k == 256 else 0) if k in direct else ""
        rows.append([k, *cells[:2], gain, *cells[2:]])
    slopes = [exponent(curve) for curve in tables.values()]
    rows.append(["exponent", *slopes[:2], "", *slopes[2:]])
    plot = Plot("Toeplitz-like matrices over GF(998244353)", "displacement rank alpha", tables)
    return Table(["alpha", *list(tables)[:2], "gain", *list(tables)[2:]], rows, plot)


def parallel(options: Namespace) -> Table:
    cases = [case[:4] for case in _peer_rows(options) if case[3] >= 8]
    # A virtual machine's cores are busy or far apart for minutes on end, so all the rows take turns, and many.
    tasks = [(ours.toeplitz_like_solve, F, n, k, None, threads) for _, F, n, k in cases for threads in (1, 2)]
    times = turns(*tasks, effort=4)
    rows = [
        _gain_row(f"threads: solve, {name}, n = {n}, k = {k}", one, two, 1.4)
        for (name, _, n, k), one, two in zip(cases, times[::2], times[1::2])
    ]
    n = _size(2000, options)
    one, two = turns(*((ours.toeplitz_determinant, n, workers) for workers in (0, 2)))
    rows.append(_gain_row(f"process pool: determinant over QQ, n = {n}", one, two, 0))
    return Table(["work", "one core", "two cores", "median gain of a turn", "range"], rows)


def _gain_row(label: str, one: list[float], two: list[float], target: float) -> list[str]:
    gains = [alone / together for alone, together in zip(one, two)]
    best = [duration(min(one)), _against(min(one), min(two), target)]
    return [label, *best, ratio(median(gains), target), f"{min(gains):.1f} to {max(gains):.1f}"]


def fields(options: Namespace) -> Table:
    """Toeplitz systems against Sage's dense solver. A target of ``None`` leaves the dense solver out."""
    F, rows = named_fields(), []
    cases = [("GF(2)", 8192, 0), ("GF(65537)", 4096, 0), ("GF(2^31 - 1)", 256, 0), ("GF(2^8)", 4096, 10)]
    cases += [("GF(101^3)", 256, 100), ("GF(2^255 - 19)", 256, 100), ("QQ", 1000, 4), ("QQ", 2000, 10)]
    large = [("GF(2^8)", 16384, None), ("GF(101^3)", 16384, None), ("GF(2^255 - 19)", 16384, None), ("QQ", 4000, None)]
    work = [(name, n, target, None) for name, n, target in [*cases, *large]] + [("GF(65537)", 8192, 1, "sage")]
    for name, n, target, backend in work:
        n = _size(n, options)
        cost = measure(ours.toeplitz_solve, F[name], n, backend=backend)
        dense = None if target is None else _seconds(others.sage_solve, F[name], n)
        cells = [duration(dense) if dense else "", _against(dense, cost.seconds, target or 0), f"{cost.mebibytes:.0f}"]
        rows.append([name + (", Sage back end" if backend else ""), n, *cells, f"{target}x" if target else ""])
    n = _size(1000, options)
    dense, cost = _seconds(others.sage_determinant, n), measure(ours.toeplitz_determinant, n)
    rows.append(
        ["QQ, determinant", n, duration(dense), _against(dense, cost.seconds, 2), f"{cost.mebibytes:.0f}", "2x"]
    )
    return Table(["Toeplitz solve over", "n", "Sage, dense", "ours", "MiB", "target"], rows)


def default(options: Namespace) -> Table:
    """For each field, the size at which ``algorithm=None`` is furthest behind the best choice."""
    largest = {"QQ(2^(1/3))": 16, "GF(101)(t)": 8, "GF(101^3)": 64, "GF(2^255 - 19)": 64, "GF(2^31 - 1)": 128}
    rows = []
    for name, F in named_fields().items():
        results = []
        for n in (2**e for e in range(0, _size(largest.get(name, 256), options).bit_length())):
            tasks = {name: (ours.toeplitz_solve, F, n, name) for name in (None, "relations", "mba", "dense")}
            # The bound is tighter than a machine's drift, and the worst of all the sizes is reported.
            times = side_by_side(*tasks.values(), (others.sage_solve, F, n), effort=3)
            rivals = dict(zip([*tasks, "Sage's dense"], times))
            chosen, best = rivals.pop(None), min(rivals, key=rivals.__getitem__)
            share = chosen / (1.3 * rivals[best] + 0.001)
            results.append((share, n, duration(chosen), f"{duration(rivals[best])}, {best}"))
        share, *cells = max(results)
        rows.append([name, f"1 to {results[-1][1]}", *cells, ratio(share, at_most=1)])
    return Table(["field", "sizes", "worst n", "default", "best", "against 1.3 best + 1 ms"], rows)


def approximants(options: Namespace) -> Table:
    order, rows = _size(16384, options), []
    for label, target, prepare, theirs, mine, arguments in [
        (f"2 x 1 basis, order {order}", 20, approximation.approximant_basis, None, ds.approximant_basis, [order]),
        (
            "interpolation, (s, l) = (4, 7)",
            10,
            approximation.interpolation,
            gs_interpolation_lee_osullivan,
            ds.gs_interpolation,
            [111, 4, 7],
        ),
    ]:
        sage, seconds = (_seconds(prepare, function, *arguments) for function in (theirs, mine))
        rows.append([label, duration(sage), _against(sage, seconds, target), f"{target}x"])
    return Table(["work", "Sage", "ours", "target"], rows)


def decoding(options: Namespace) -> Table:
    """Interpolation for the [250, 70] code at growing radii, until one takes ten minutes."""
    ladder = [(111, 4, 7), (114, 7, 13), (115, 9, 16), (116, 12, 22), (117, 19, 35), (118, 47, 89)]
    rows = []
    for tau, s, ell in ladder[:2] if options.quick else ladder:
        try:
            cost = measure(approximation.interpolation, ds.gs_interpolation, tau, s, ell, limit=600)
        except TimeoutError:
            rows.append([tau, f"({s}, {ell})", "over ten minutes", ""])
            break
        rows.append([tau, f"({s}, {ell})", duration(cost.seconds), f"{cost.mebibytes:.0f}"])
    return Table(["errors", "(s, l)", "time", "MiB"], rows)


SECTIONS: dict[str, Callable[[Namespace], Table]] = {
    section.__name__: section
    for section in (
        *(solve, inverse, hermite_pade, products, mba),
        *(structures, size, length, parallel, fields, default, approximants, decoding, crossovers),
    )
}
