"""The constructors, input as people give it, and small matrices that other libraries get wrong."""

import copy
import math
from fractions import Fraction

import numpy as np
import pytest
from sage.matrix import special
from sage.matrix.constructor import matrix
from sage.misc.latex import latex
from sage.misc.randstate import set_random_seed
from sage.misc.verbose import set_verbose
from sage.modules.free_module_element import vector
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.finite_rings.integer_mod_ring import Zmod
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from support import FIELDS, elements, family, random_matrix

from sage_dispstruct import StructuredMatrix
from sage_dispstruct import structured_matrix as sm
from sage_dispstruct._paper import definitions as dense

ALGORITHMS = pytest.mark.parametrize("algorithm", [None, "relations", "mba", "dense"])


def assert_twins(A, D):
    assert isinstance(A, StructuredMatrix)
    assert A.operator().is_invertible()
    assert (A.dimensions(), matrix(A), A.rank(), A.rank("relations"), A.rank("mba")) == (
        D.dimensions(),
        D,
        *[D.rank()] * 3,
    )
    if D.is_square():
        assert A.det() == A.det("relations") == D.det()
        assert A.trace() == D.trace()
        assert not D.is_invertible() or matrix(A.inverse("mba")) == matrix(A.inverse("relations")) == matrix(~A) == ~D


@pytest.mark.parametrize("name", ["GF(2)", "GF(101)", "GF(4)", "QQ"])
@pytest.mark.parametrize("m, n", [(0, 1), (1, 1), (1, 3), (4, 1), (4, 4), (3, 5)])
def test_constructors(name, m, n, either_backend):
    F = FIELDS[name]()
    c, r = elements(F, m), elements(F, n - 1)
    assert_twins(sm.toeplitz(c, r, F), matrix(F, m, n, lambda i, j: c[i - j] if i >= j else r[j - i - 1]))
    assert_twins(sm.hankel(c, r, F), matrix(F, m, n, lambda i, j: (c + r)[i + j]))
    assert_twins(sm.circulant(c, F), matrix(F, m, m, lambda i, j: c[j - i]))
    nodes = (list(F) if F.is_finite() else [F(t) for t in range(9)])[: m + n]
    x, y = nodes[:m], nodes[m:]
    assert_twins(sm.vandermonde(x, F), matrix(F, len(x), len(x), lambda i, j: x[i] ** j))
    assert_twins(sm.vandermonde(nodes, F, m), matrix(F, len(nodes), m, lambda i, j: nodes[i] ** j))
    assert_twins(sm.cauchy(x, y, F), matrix(F, len(x), len(y), lambda i, j: 1 / (x[i] - y[j])))
    f, g = F["t"]([*c, 1]), F["t"]([*r, 1])
    assert_twins(sm.sylvester(f, g), f.sylvester_matrix(g))
    P = family(F, n)
    assert_twins(sm.reduction(P, m), dense.reduction(P, m))


def test_conventions_are_those_of_sage():
    c, r = [1, 2, 3], [4, 5, 6, 7]
    assert (sm.toeplitz(c, r), sm.hankel(c, r), sm.hankel(c)) == (
        special.toeplitz(c, r),
        special.hankel(c, r),
        special.hankel(c),
    )
    assert (sm.circulant(r), sm.vandermonde(r), sm.hilbert(4)) == (
        special.circulant(r),
        special.vandermonde(r),
        special.hilbert(4),
    )
    assert sm.hilbert(0).dimensions() == (0, 0)


def test_the_four_like_constructors():
    F = GF(101)
    G, H, x, y = random_matrix(F, 3, 2), random_matrix(F, 4, 2), [0, 5, 7], [1, 2, 3, 4]
    Z3, Z4, Dx, Dy = dense.shift(F, 3), dense.shift(F, 4), matrix.diagonal(F, x), matrix.diagonal(F, y)
    for A, stein, M, N in [
        (sm.toeplitz_like(G, H), True, Z3, Z4.T),
        (sm.hankel_like(G, H), False, Z3, dense.shift(F, 4, 1).T),
        (sm.vandermonde_like(x, G, H), True, Dx, Z4.T),
        (sm.cauchy_like(x, y, G, H), False, Dx, Dy),
    ]:
        assert dense.displacement(stein, M, N, matrix(A)) == G * H.T
        assert A.generator() == (G, H)


@pytest.mark.parametrize("m, n", [(3, 3), (9, 4), (4, 9)])
def test_geometric_nodes_of_one_ratio(m, n, either_backend):
    F = GF(101)
    x, y = [3 * F(4) ** i for i in range(m)], [5 * F(4) ** j for j in range(n)]
    G, H = random_matrix(F, m, 2), random_matrix(F, n, 2)
    assert_twins(sm.cauchy_like(x, y, G, H), matrix(F, m, n, lambda i, j: G[i] * H[j] / (x[i] - y[j])))


@pytest.mark.parametrize("make", [sm.toeplitz, sm.hankel])
def test_mosaics(make, either_backend):
    F = GF(101)
    blocks = [[make(elements(F, m), elements(F, n - 1), F) for n in (20, 1, 23)] for m in (21, 0, 22)]
    blocks[0][0] = blocks[0][0] * sm.circulant(elements(F, 20))
    blocks[2][1] = random_matrix(F, 22, 1)
    expected = special.block_matrix([[matrix(B) for B in band] for band in blocks], subdivide=False)
    A = sm.block(blocks)
    assert matrix(A) == expected
    assert A.displacement_rank() <= 8


@pytest.mark.parametrize(
    "c",
    [
        (1, 2, 3),
        range(1, 4),
        iter([1, 2, 3]),
        vector(ZZ, [1, 2, 3]),
        vector(QQ, [1, 2, 3], sparse=True),
        np.array([1, 2, 3], np.uint8),
        [np.int64(1), np.int32(2), 3],
        [Fraction(1), Fraction(4, 2), Fraction(3)],
        [True, ZZ(2), QQ(3)],
    ],
    ids=lambda c: type(c).__name__,
)
@pytest.mark.parametrize("ring", [None, ZZ, Zmod(7), GF(2**64 - 59)], ids=["None", "ZZ", "Zmod", "large"])
def test_sequences_in_any_form(c, ring):
    field = QQ if ring in (None, ZZ) else ring
    T = sm.toeplitz(copy.copy(c), [-(2**70), 5], ring)
    assert T.base_ring() is field
    assert matrix(T) == matrix(ZZ, [[1, -(2**70), 5], [2, 1, -(2**70)], [3, 2, 1]]).change_ring(field)
    if field is QQ or not hasattr(c, "parent"):
        assert T.multiply(copy.copy(c)) == matrix(T) * vector(field, [1, 2, 3])


@pytest.mark.parametrize(
    "form",
    [
        list,
        lambda rows: tuple(map(tuple, rows)),
        np.array,
        matrix,
        lambda rows: matrix(rows, sparse=True),
        lambda rows: [*map(vector, rows)],
    ],
)
def test_matrices_in_any_form(form):
    rows, T = [[1, 2], [0, 4], [5, 0]], sm.toeplitz([1, 2, 3], [4, 5], GF(11))
    B, D = matrix(GF(11), rows), matrix(T)
    assert (T * form(rows), T.solve_right(form(rows))) == (D * B, D.solve_right(B))
    wide = [list(column) for column in zip(*rows)]
    assert (form(wide) * T, T.solve_left(form(wide))) == (B.T * D, D.solve_left(B.T))
    assert sm.toeplitz_like(form(rows), form(rows)).generator() == (matrix(rows), matrix(rows))


def test_rationals_go_into_a_finite_field_when_it_is_named():
    T = sm.toeplitz([1, 2], [Fraction(1, 2)], GF(7))
    assert T[0, 1] == 4
    assert T.solve_right([Fraction(1, 2), QQ(1)]) == matrix(T).solve_right(vector(GF(7), [4, 1]))
    assert np.int64(3) * T == T * Fraction(6, 2) == 3 * matrix(T)
    assert T + Fraction(1, 2) == Fraction(1, 2) + T == T - Fraction(-1, 2) == matrix(T) + 4
    assert Fraction(1, 2) - T == 4 - matrix(T)
    assert T - np.uint8(4) == T / Fraction(1, 2) - T - 4 == matrix(T) - 4


def test_polynomial_entries_lie_in_the_fraction_field():
    t = ZZ["t"].gen()
    assert sm.toeplitz([t, 1], [2]).det() == t**2 - 2
    assert sm.toeplitz([t, 1], [2]).base_ring() is t.parent().fraction_field()


def test_arguments_and_results_are_not_shared(either_backend):
    c, array, G = [1, 2], np.array([3]), matrix(GF(7), [[1], [2]])
    T, A = sm.toeplitz(c, array, GF(7)), sm.toeplitz_like(G, G)
    c[0] = array[0] = G[0, 0] = 5
    matrix(T)[0, 0] = A.generator()[0][0, 0] = T.row(0)[0] = 6
    assert (T.list(), A.list()) == ([1, 3, 2, 1], [1, 2, 2, 5])


def test_display():
    T = sm.toeplitz([1, QQ((1, 2))], [30])
    assert (repr(T), latex(T)) == (repr(matrix(T)), latex(matrix(T)))
    large = sm.circulant(range(10**5), GF(7))
    assert repr(large) == "100000 x 100000 structured matrix over Finite Field of size 7, with a generator of length 2"
    assert latex(large).startswith(r"100000 \times 100000")


def test_verbose_names_the_algorithm_and_the_retries(capsys):
    set_verbose(1)
    try:
        sm.hankel([0, 0, 1], [0, 0], GF(2)).rank("mba")
    finally:
        set_verbose(0)
    output = capsys.readouterr().out
    assert "algorithm 'mba'" in output
    assert "retrying" in output


@ALGORITHMS
@pytest.mark.parametrize(
    "c, r, b, x",
    [
        ([1, 0, 0, 0], [2, 3, 4], [1, 2, 3, 4], [0, 0, -5, 4]),
        ([2, 2, 1], [2, 1], [1, 2, 3], [-1, 1, 1]),
        ([0, 1, 0, 0], [1, 0, 0], [1, 2, 3, 4], [-2, 1, 4, 2]),
    ],
    ids=["triangular", "singular leading minor", "zero diagonal"],
)
def test_systems_that_break_levinson(c, r, b, x, algorithm, either_backend):
    assert sm.toeplitz(c, r).solve_right(vector(b), algorithm) == vector(x)


@ALGORITHMS
def test_known_inverses_and_ranks(algorithm, either_backend):
    T, H = sm.toeplitz([1, 2, 3], [2, 3]), sm.hankel([0, 1, 0], [0, 1], GF(7))
    assert (T.det(), 8 * T.inverse(algorithm)) == (8, matrix([[-3, 4, 1], [4, -8, 4], [1, 4, -3]]))
    assert H.inverse(algorithm) == H
    R = sm.toeplitz([1, 2, 3, 4], [5, 6])
    assert (list(R * vector([1] * 3)), list(vector([1] * 4) * R), R.rank(algorithm)) == ([12, 8, 6, 9], [10, 11, 14], 3)
    fibonacci = [0, 1]
    while len(fibonacci) < 79:
        fibonacci.append(fibonacci[-1] + fibonacci[-2])
    assert [sm.hankel(fibonacci[:n], fibonacci[n : 2 * n - 1]).rank(algorithm) for n in (2, 3, 40)] == [2] * 3


@pytest.mark.parametrize("seed", range(5))
@ALGORITHMS
def test_the_identity_over_two_elements(algorithm, seed):
    set_random_seed(seed)
    assert sm.toeplitz([1] + [0] * 999, [0] * 999, GF(2)).rank(algorithm) == 1000
    assert sm.hankel([0] * 299 + [1], [0] * 299, GF(2)).rank(algorithm) == 300


@pytest.mark.parametrize("algorithm", [None, "relations"])
def test_known_determinants(algorithm, either_backend):
    for n, inverse in enumerate([1, 12, 2160, 6048000], 1):
        H, C = sm.hilbert(n), sm.cauchy(range(1, n + 1), range(0, -n, -1))
        assert H == C
        assert 1 / H.det(algorithm) == 1 / C.det(algorithm) == inverse
    catalan = [math.comb(2 * n, n) // (n + 1) for n in range(59)]
    assert [sm.hankel(catalan[:n], catalan[n : 2 * n - 1]).det(algorithm) for n in (1, 2, 7, 30)] == [1] * 4
    assert sm.vandermonde([0, 1, 2], GF(3)).det(algorithm) == 2
