"""Solve a Toeplitz system of size 100000 and check the residual."""

import time

from sage_dispstruct import backend, structured_matrix

# isort: split
from sage.modules.free_module_element import vector
from sage.rings.finite_rings.finite_field_constructor import GF


def main() -> None:
    n, F = 100_000, GF(2**61 - 1)
    column, row, b = ([F.random_element() for _ in range(size)] for size in (n, n - 1, n))
    print(f"Solving a {n} x {n} Toeplitz system over GF(2^61 - 1), on the '{backend(F)}' back end.")
    start = time.perf_counter()
    T = structured_matrix.toeplitz(column, row)
    x = T.solve_right(vector(F, b))
    print(f"Solved in {time.perf_counter() - start:.2f} s.")

    # Sage's own polynomial product gives T * x, with no help from the package.
    R = F["t"]
    product = (R(row[::-1] + column) * R(x.list())).shift(1 - n).truncate(n)
    if product != R(b):
        raise SystemExit("The residual is not zero.")
    print("The residual is zero.")


if __name__ == "__main__":
    main()
