"""Families of moduli, companion matrices and sums of modular products, against the dense definitions."""

import itertools

import pytest
from sage.matrix.special import identity_matrix
from sage.misc.misc_c import prod
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from support import element, elements, family, random_matrix, shrink_leaves

from sage_dispstruct._algorithms import modular_inverse, moduli, product
from sage_dispstruct._algorithms.modular_inverse import invert_mod
from sage_dispstruct._algorithms.moduli.points import Geometric
from sage_dispstruct._algorithms.modulus import Modulus
from sage_dispstruct._algorithms.operator import Companion
from sage_dispstruct._arithmetic.sage_backend import SageArithmetic
from sage_dispstruct._arithmetic.selection import arithmetic_for
from sage_dispstruct._paper import definitions as dense

ARITHMETICS = {
    "GF(3)": lambda: arithmetic_for(GF(3)),
    "GF(101)": lambda: arithmetic_for(GF(101)),
    "GF(8)": lambda: arithmetic_for(GF(8, "a")),
    "GF(101)-sage": lambda: SageArithmetic(GF(101)),
    "QQ": lambda: SageArithmetic(QQ),
}


@pytest.fixture(params=ARITHMETICS)
def K(request, monkeypatch):
    shrink_leaves(monkeypatch)
    return ARITHMETICS[request.param]()


def families(K):
    x = PolynomialRing(K.field, "x").gen()
    return [family(K.field, size) for size in [1, 2, 3, 5, 8, 13] * 4] + [
        [x, x - 1],
        [x**3, x**2 + x + 1 + (2 * x if K.field.characteristic() == 3 else 0), x - 1],
    ]


def matrix_of(K, function, ncols, nrows=None):
    return function(K.from_matrix(identity_matrix(K.field, ncols))).to_matrix(ncols if nrows is None else nrows)


def test_chinese_remaindering(K):
    for P in families(K):
        family_, W, X, Y = (
            moduli.from_polynomials(K, P),
            dense.reduction(P),
            dense.recombination(P),
            dense.symmetrizer(P),
        )
        maps = {
            "red": W,
            "crt": ~W,
            "red_transposed": W.T,
            "crt_transposed": ~W.T,
            "comb": X,
            "comb_inverse": ~X,
            "comb_transposed": X.T,
            "moments": ~Y * W,
            "symmetrize": Y,
            "symmetrize_inverse": ~Y,
        }
        for name, expected in maps.items():
            assert matrix_of(K, getattr(family_, name), family_.size) == expected, (name, P)
        assert matrix_of(K, family_.red, 30, family_.size) == dense.reduction(P, 30)
        assert family_.modulus.polynomial.to_polynomials(P[0].parent()) == [prod(P)]
        determinants = family_.red_determinant(), family_.comb_determinant(), family_.symmetrizer_determinant()
        assert determinants == (W.det(), X.det(), Y.det())
        assert family_.not_coprime() == []


@pytest.mark.parametrize("leaf_degree", [2, 128])
def test_shared_factors_and_repeated_roots(K, leaf_degree, monkeypatch):
    monkeypatch.setattr(modular_inverse, "LEAF_DEGREE", leaf_degree)
    x = PolynomialRing(K.field, "x").gen()
    pool = [x, x**2, x - 1, (x - 1) ** 2, x**2 + x + 1, x**3 - 1, x**3 + x + 1, x**4 - x - 1]
    for P in itertools.combinations(pool, 3):
        family_ = moduli.from_polynomials(K, list(P))
        shared = [i for i, f in enumerate(P) if f.gcd(prod(P) // f).degree() > 0]
        assert family_.not_coprime() == shared, P
        if not shared:
            assert matrix_of(K, family_.crt, family_.size) == ~dense.reduction(P), P


def test_products_inverses_and_norms(K):
    for P in families(K):
        family_ = moduli.from_polynomials(K, P)
        m = family_.size
        v, B = random_matrix(K.field, m, 1), random_matrix(K.field, m, 2)
        blocks = [dense.multiplication(f, p) for f, p in zip(dense.blocks_of(v.list(), P), P)]
        assert family_.multiply(K.from_matrix(B), K.from_matrix(v)).to_matrix(m) == dense.diagonal(blocks) * B
        inverses, norms = family_.invert(K.from_matrix(v))
        assert norms.coefficients(len(P)) == [block.det() for block in blocks]
        expected = [c for block in blocks for c in (~block if block.det() else 0 * block).column(0)]
        assert inverses.coefficients(m) == expected


def test_companion_matrices(K):
    for P, transposed in itertools.product(families(K), [False, True]):
        side, N = Companion(moduli.from_polynomials(K, P), transposed), dense.companion(P)
        N, m = N.T if transposed else N, N.nrows()
        assert matrix_of(K, side.apply, m) == N
        plus, (a, b) = matrix_of(K, side.generalized_inverse, m), (v.to_matrix(m) for v in side.defect())
        assert N * plus == 1 - a * b.T
        assert a.ncols() == m - N.rank()
        assert matrix_of(K, side.T.generalized_inverse, m) == plus.T


@pytest.mark.parametrize("ratio, count, geometric", [(2, 30, True), (10, 4, True), (10, 5, False), (1, 3, False)])
def test_geometric_nodes_are_detected(ratio, count, geometric):
    F = GF(101)
    K, x = arithmetic_for(F), PolynomialRing(F, "x").gen()
    P = [x - 7 * F(ratio) ** t for t in range(count)]
    family_ = moduli.from_polynomials(K, P)
    assert isinstance(family_, Geometric) == geometric
    assert family_.modulus.polynomial.to_polynomials(x.parent()) == [prod(P)]
    assert bool(family_.not_coprime()) != geometric


def test_inverses_between_binomials(K):
    x = PolynomialRing(K.field, "x").gen()
    for m, r in itertools.combinations(range(9, 0, -1), 2):
        P, f = x**m - element(K.field), (element(K.field) or 1) * x**r - element(K.field)
        inverse, norm = invert_mod(K.from_polynomials([f], 1, 1), Modulus(K.from_polynomials([P], 1, 1), m))
        assert norm == dense.multiplication(f, P).det()
        assert inverse.to_polynomials(x.parent())[0] * f % P == (1 if norm else 0)


@pytest.mark.parametrize("alpha, beta", [(0, 2), (1, 1), (2, 2), (3, 9), (9, 3), (11, 11)])
@pytest.mark.parametrize("m, n", [(1, 1), (4, 2), (7, 13), (20, 9)])
def test_sums_of_modular_products(K, alpha, beta, m, n, monkeypatch):
    monkeypatch.setattr(product, "BATCH_COEFFICIENTS", 40)
    R = PolynomialRing(K.field, "x")
    rows = [[R(elements(K.field, size)) for _ in range(count)] for size, count in [(m, alpha), (n, alpha), (n, beta)]]
    U, V, W = (K.from_polynomials(row, 1, len(row)) for row in rows)
    for Q in (R.gen() ** n, R([*elements(K.field, n), 1])):
        expected = [sum((u * (v * w % Q) for u, v in zip(*rows[:2])), R(0)) for w in rows[2]]
        modulus = Modulus(K.from_polynomials([Q], 1, 1), n)
        assert product.mulQ(U, V, W, m, modulus).to_polynomials(R) == expected
        for algorithm, (start, stop) in itertools.product(["direct", "recursive"], [(0, m), (n - 1, m + n), (2, 3)]):
            found = product.ModularProducts(U, V, m, modulus)(W, start, stop, algorithm)
            assert found.to_polynomials(R) == [R(f.list()[start:stop]) for f in expected]
