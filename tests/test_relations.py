"""Series, remainders, approximant bases and relation bases, against their definitions in Sage."""

import random

import pytest
from sage.matrix.constructor import matrix
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from support import shrink_leaves

from sage_dispstruct._algorithms import approximant, lifting, relations
from sage_dispstruct._algorithms.modular_inverse import invert_mod
from sage_dispstruct._algorithms.modulus import Modulus
from sage_dispstruct._algorithms.series import matrix_series_inverse, series_inverse
from sage_dispstruct._algorithms.units import InversePower
from sage_dispstruct._arithmetic.sage_backend import SageArithmetic
from sage_dispstruct._arithmetic.selection import arithmetic_for

ARITHMETICS = {
    "GF(2)": lambda: arithmetic_for(GF(2)),
    "GF(3)": lambda: arithmetic_for(GF(3)),
    "GF(4)": lambda: arithmetic_for(GF(4, "a")),
    "GF(2^61-1)": lambda: arithmetic_for(GF(2**61 - 1)),
    "GF(7)-sage": lambda: SageArithmetic(GF(7)),
    "QQ": lambda: SageArithmetic(QQ),
}


@pytest.fixture(params=ARITHMETICS)
def arithmetic(request, monkeypatch):
    shrink_leaves(monkeypatch)
    return ARITHMETICS[request.param]()


@pytest.fixture
def R(arithmetic):
    return PolynomialRing(arithmetic.field, "x")


def lower(arithmetic, M):
    return arithmetic.from_polynomials(M.list(), M.nrows(), M.ncols())


def lift(R, M):
    return matrix(R, M.nrows, M.ncols, M.to_polynomials(R))


def polynomial(R, length):
    return R([R.base_ring().random_element() for _ in range(length)])


def moduli(R, degree):
    """A modulus of each kind that has its own path."""
    x = R.gen()
    yield x**degree
    yield x**degree + polynomial(R, degree)
    yield x**degree + x ** (degree // 2) * polynomial(R, degree - degree // 2)
    if degree:
        yield x**degree - 1


def assert_ordered_weak_popov(basis, degrees, shifts):
    for i, row in enumerate(basis.rows()):
        assert row[i].is_monic() and row[i].degree() == degrees[i]
        assert max((f.degree() + s, j) for j, (f, s) in enumerate(zip(row, shifts)) if f)[1] == i


def krylov(column, P, degrees):
    x = P.parent().gen()
    columns = [(x**j * f % P).padded_list(P.degree()) for f, d in zip(column, degrees) for j in range(d)]
    return matrix(P.base_ring(), sum(degrees), P.degree(), columns)


@pytest.mark.parametrize("precision", [0, 1, 2, 7, 16, 17])
def test_series_inverses(arithmetic, R, precision):
    x = R.gen()
    F = matrix(R, 2, 2, [x * polynomial(R, 5) + c for c in (1, 1, -1, 1)])
    X = lift(R, series_inverse(lower(arithmetic, F), precision))
    assert all((f * g - 1) % x**precision == 0 and g.degree() < precision for f, g in zip(F.list(), X.list()))
    F[0, 0] -= 1
    X = lift(R, matrix_series_inverse(lower(arithmetic, F), precision))
    assert all(f % x**precision == 0 for f in (F * X - 1).list())


@pytest.mark.parametrize("degree", [0, 1, 6])
def test_modulus(arithmetic, R, degree):
    for P in moduli(R, degree):
        modulus = Modulus(arithmetic.from_polynomials([P], 1, 1), degree)
        for length in (0, degree, degree + 1, 2 * degree, 2 * degree + 1, 31):
            f = polynomial(R, length)
            A = arithmetic.from_polynomials([f], 1, 1)
            assert tuple(part.to_polynomials(R)[0] for part in modulus.quo_rem(A)) == f.quo_rem(P)
            assert modulus.expand(A, 9).coefficients(9) == ((f % P).shift(9) // P).padded_list(9)[::-1]


def test_series_grows_from_what_is_known(arithmetic, R):
    P = R.gen() ** 6 + polynomial(R, 6)
    modulus = Modulus(arithmetic.from_polynomials([P], 1, 1), 6)
    for precision in (3, 4, 2, 13, 20):
        assert modulus.series(precision).to_polynomials(R) == [P.reverse().inverse_series_trunc(precision)]


@pytest.mark.parametrize("exponent", [5, 6, 11])
def test_inverse_power(arithmetic, R, exponent):
    x = R.gen()
    P = x**5 + x * polynomial(R, 4) + 1
    unit = InversePower(Modulus(arithmetic.from_polynomials([P], 1, 1), 5), exponent)
    for length in range(0, 20):
        product = polynomial(R, 5)
        f = product.shift(exponent) % P + P * polynomial(R, length)
        A = arithmetic.from_polynomials([f], 1, 1)
        assert unit.times(A).to_polynomials(R) == [product]
        for precision in (1, 6, 14):
            expected = (product.shift(precision) // P).padded_list(precision)[::-1]
            assert unit.expand(A, precision).coefficients(precision) == expected


def test_approximant_basis_is_that_of_the_iteration(arithmetic, R):
    choose = random.Random(1)
    for _ in range(12):
        rows, columns, order = choose.randint(1, 4), choose.randint(1, 3), choose.randint(0, 11)
        F = matrix(R, rows, columns, lambda i, j: polynomial(R, choose.choice([0, 2, 12])).shift(choose.randint(0, 2)))
        shifts = [choose.randint(-9, 9) for _ in range(rows)]
        basis, degrees, minor = approximant.approximant_basis(lower(arithmetic, F), order, shifts)
        leaf = lower(arithmetic, F).approximant_leaf(order, shifts)
        assert (lift(R, basis), degrees, minor) == (lift(R, leaf.basis), leaf.degrees, leaf.minor)
        assert_ordered_weak_popov(lift(R, basis), degrees, shifts)
        assert order == 0 or lift(R, basis).is_minimal_approximant_basis(F, order, shifts)


@pytest.mark.parametrize("degree", [0, 1, 4, 9])
def test_relation_basis(arithmetic, R, degree):
    choose = random.Random(degree)
    for P in list(moduli(R, degree)) * 4:
        size, common = choose.randint(0, 4), choose.choice([1, 1, R.gen(), R.gen() - 1])
        column = [common * polynomial(R, choose.choice([0, 1, degree + 2, degree + 2])) for _ in range(size)]
        shifts = [choose.choice([0, 0, 1, -3, 8, 10**6]) for _ in range(size)]
        modulus = Modulus(arithmetic.from_polynomials([P], 1, 1), degree)
        found = relations.RelationBasis(arithmetic.from_polynomials(column, size, 1), modulus, shifts)
        gcd = P
        for f in column:
            gcd = gcd.gcd(f).monic()
        basis = lift(R, found.basis)
        assert_ordered_weak_popov(basis, found.degrees, shifts)
        assert all(sum(r * f for r, f in zip(row, column)) % P == 0 for row in basis.rows())
        assert sum(found.degrees) == degree - gcd.degree()
        w, g = found.bezout(), found.gcd
        assert g.polynomial.to_polynomials(R) == [gcd]
        assert (sum(r * f for r, f in zip(w.to_polynomials(R), column)) - gcd) % P == 0
        if gcd == 1:
            assert found.minor == krylov(column, P, found.degrees).determinant()


@pytest.mark.parametrize("degree", [0, 1, 5, 12])
def test_invert_mod(arithmetic, R, degree):
    for P in list(moduli(R, degree)) * 3:
        f = polynomial(R, degree + 1)
        modulus = Modulus(arithmetic.from_polynomials([P], 1, 1), degree)
        inverse, norm = invert_mod(arithmetic.from_polynomials([f % P], 1, 1), modulus)
        assert norm == krylov([f], P, [degree]).determinant()
        assert inverse.is_zero() if norm == 0 else (inverse.to_polynomials(R)[0] * f - 1) % P == 0


@pytest.mark.parametrize("shifts", [[0, 0, 0], [0, 9, 20], [-7, 0, -1]])
def test_quotient_by_an_unbalanced_basis(arithmetic, R, shifts):
    basis, degrees, _ = approximant.approximant_basis(arithmetic.random(3, 1, 12), 12, shifts)
    quotient = matrix(R, 2, 3, lambda i, j: polynomial(R, 5 * (i + j)))
    dividend = lower(arithmetic, quotient * lift(R, basis))
    divisor = lifting.Divisor(basis, degrees, shifts)
    series, lengths = divisor.at_infinity(dividend)
    assert lift(R, lifting.reverse_entries(divisor.divide_reversed(series, int(lengths.max())), lengths)) == quotient
