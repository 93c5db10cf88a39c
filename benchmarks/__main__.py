"""Run the benchmark: progress goes to standard error, tables to standard output."""

from __future__ import annotations

import argparse
import platform
import sys
from pathlib import Path

from sage.version import version

import sage_dispstruct

from . import measure, others
from .report import draw, duration
from .sections import FFT_FIELD, SECTIONS


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; all by default")
    parser.add_argument("--quick", action="store_true", help="sizes divided by 8; the targets are for the full sizes")
    parser.add_argument(
        "--peer",
        type=Path,
        help="PML's seconds on this machine, as CSV with the columns p,n,k,solve,inverse,hermite_pade,product,matvec",
    )
    parser.add_argument("--output", type=Path, default=Path("build/benchmarks"), help="the folder for tables and plots")
    options = parser.parse_args()
    if unknown := [name for name in options.sections if name not in SECTIONS]:
        parser.error(f"unknown section {unknown[0]!r}")
    if options.peer and not options.peer.is_file():
        parser.error(f"no such file: {options.peer}")
    if options.quick:
        measure.BUDGET, measure.ROUNDS = 0.05, 1

    sage_dispstruct.set_num_threads(1)
    yardstick = duration(measure.measure(others.sage_product, 16384).seconds)
    print(f"Sage {version} on {platform.machine()}, back end {sage_dispstruct.backend(FFT_FIELD)!r}.")
    print(f"Sage multiplies two polynomials of length 16384 over GF(998244353) in {yardstick}.\n", flush=True)
    options.output.mkdir(parents=True, exist_ok=True)
    names = options.sections or list(SECTIONS)
    for count, name in enumerate(names, 1):
        print(f"[{count}/{len(names)}] {name}", file=sys.stderr)
        table = SECTIONS[name](options)
        print(f"{name}\n\n{table}", flush=True)
        (options.output / f"{name}.txt").write_text(str(table))
        if table.plot:
            draw(table.plot, options.output / f"{name}.png")
    print(f"Tables and plots are in {options.output}.")


main()
