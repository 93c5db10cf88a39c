"""Random input, and products by the definitions, on Sage's own polynomials."""

from __future__ import annotations

from typing import Any

from sage.matrix.constructor import matrix
from sage.misc.prandom import randrange, sample
from sage.modules.free_module_element import vector
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.number_field.number_field import NumberField
from sage.rings.rational_field import QQ


def elements(F: Any, count: int) -> list[Any]:
    """Random elements; over ``QQ``, integers of 10 bits."""
    if F is QQ:
        return [F(randrange(-512, 512)) for _ in range(count)]
    if F.is_finite() and F.is_prime_field():
        p = int(F.order())
        return [F(randrange(p)) for _ in range(count)]
    return [F.random_element() for _ in range(count)]


def distinct_elements(F: Any, count: int) -> list[Any]:
    return [F(a) for a in sample(range(1, int(F.order())), count)]


def random_vector(F: Any, size: int) -> Any:
    return vector(F, elements(F, size))


def random_matrix(F: Any, nrows: int, ncols: int) -> Any:
    return matrix(F, nrows, ncols, elements(F, nrows * ncols))


def toeplitz_times(column: list[Any], row: list[Any], x: Any) -> Any:
    F = x.base_ring()
    R = F["t"]
    product = (R(row[::-1] + column) * R(x.list())).shift(-len(row)).truncate(len(column))
    return vector(F, product.padded_list(len(column)))


def toeplitz_like_times(G: Any, H: Any, x: Any) -> Any:
    """`A x` for `A - Z A Z^t = G H^t`: a sum of products of two triangular Toeplitz matrices."""
    F, n = G.base_ring(), G.nrows()
    R = F["t"]
    X = R(x.list())
    terms = (R(g.list()) * (R(h.list()[::-1]) * X).shift(1 - n) for g, h in zip(G.columns(), H.columns()))
    return vector(F, sum(terms, R.zero()).truncate(n).padded_list(n))


def cauchy_like_row(s: list[Any], t: list[Any], G: Any, H: Any, i: int) -> Any:
    """Row ``i`` of the matrix with `D(s) A - A D(t) = G H^t`."""
    g = G.row(i)
    return vector(G.base_ring(), [g * h / (s[i] - node) for h, node in zip(H.rows(), t)])


def named_fields() -> dict[str, Any]:
    t = QQ["t"].gen()
    return {
        "GF(2)": GF(2),
        "GF(65537)": GF(65537),
        "GF(2^31 - 1)": GF(2**31 - 1),
        "GF(2^8)": GF(2**8, "a"),
        "GF(101^3)": GF(101**3, "a"),
        "GF(2^255 - 19)": GF(2**255 - 19),
        "QQ": QQ,
        "QQ(2^(1/3))": NumberField(t**3 - 2, "a"),
        "GF(101)(t)": GF(101)["t"].fraction_field(),
    }
