"""The approximation functions, against dense linear algebra, Sage's verifiers and closed forms."""

import math

import pytest
from sage.matrix.constructor import matrix
from sage.misc.prandom import choice, randint
from sage.modules.free_module_element import vector
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.laurent_series_ring import LaurentSeriesRing
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.power_series_ring import PowerSeriesRing
from sage.rings.rational_field import QQ
from support import FIELDS, elements, family, shrink_leaves

from sage_dispstruct import (
    algebraic_equation,
    approximant_basis,
    gs_interpolation,
    hermite_pade,
    pade,
    simultaneous_approximant,
)
from sage_dispstruct._paper import definitions as dense

x, t = QQ["x"].gen(), PowerSeriesRing(QQ, "x", default_prec=30).gen()
X, Y = PolynomialRing(QQ, ["x", "y"]).gens()
CATALAN = [math.comb(2 * n, n) // (n + 1) for n in range(60)]


@pytest.fixture(params=["GF(2)", "GF(101)", "GF(4)", "QQ"])
def R(request, either_backend, monkeypatch):
    shrink_leaves(monkeypatch)
    return PolynomialRing(FIELDS[request.param](), "z")


def polynomial(R, length):
    return choice([R(0), R(elements(R.base_ring(), length)) * R.gen() ** 2, *[R(elements(R.base_ring(), length))] * 4])


@pytest.mark.parametrize("algorithm", [None, "mba"])
def test_simultaneous_approximants_exist_when_the_dense_system_says_so(R, algorithm):
    F = R.base_ring()
    for _ in range(20):
        moduli = [R(P.list()) for P in family(F, randint(1, 7))]
        if algorithm is None:
            moduli += [-choice(moduli) * choice([1, R.gen(), choice(moduli)]) for _ in range(randint(0, 3))]
        bounds = [randint(0, 5) for _ in range(randint(1, 4))]
        residuals = [[polynomial(R, 9) for _ in bounds] for _ in moduli]
        system = [
            [dense.multiplication(f, P.monic(), b) for f, b in zip(row, bounds)] for row, P in zip(residuals, moduli)
        ]
        if matrix.block(F, system).rank() == sum(bounds):
            with pytest.raises(ValueError, match="no nonzero approximant"):
                simultaneous_approximant(residuals, moduli, bounds, algorithm)
            continue
        f = simultaneous_approximant(residuals, moduli, bounds, algorithm)
        assert any(f)
        assert all(g.parent() is R and g.degree() < bound for g, bound in zip(f, bounds))
        assert not any(sum(map(R.prod, zip(f, row))) % P for row, P in zip(residuals, moduli))


def test_constant_zero_and_absent_moduli():
    f, g = simultaneous_approximant([[x + 1, x**2 - 1], [1, x]], [0, 5], [2, 1])
    assert f * (x + 1) + g * (x**2 - 1) == 0 != g
    assert any(simultaneous_approximant([], [], [0, 1]))
    with pytest.raises(ValueError, match="coprime"):
        simultaneous_approximant([[1], [1]], [x, x], [3], "mba")
    with pytest.raises(ValueError, match="power series"):
        simultaneous_approximant([[t.exp()]], [x + 1], [3])


@pytest.mark.parametrize("row_wise", [True, False])
@pytest.mark.parametrize("normal_form", [False, True])
def test_approximant_basis(R, row_wise, normal_form):
    for _ in range(10):
        m, n = randint(1, 4), randint(1, 3)
        F = matrix(R, m, n, [polynomial(R, 8) for _ in range(m * n)])
        order = choice([randint(1, 9), [randint(1, 9) for _ in range(n)]])
        shifts = choice([None, [randint(-5, 5) for _ in range(m)], [100 * randint(0, 3) for _ in range(m)]])
        F = F if row_wise else F.transpose()
        P = approximant_basis(F, order, shifts, row_wise, normal_form)
        assert P.is_minimal_approximant_basis(F, order, shifts, row_wise, normal_form)


def test_approximant_basis_at_the_edges():
    F = matrix([[x + 1], [x**2]])
    assert approximant_basis(F, 0) == approximant_basis(0 * F, 5) == approximant_basis(F[:, :0], 5) == 1
    assert approximant_basis(F, 4, [10**30, 0]) == approximant_basis(F, 4, [100, 0])
    with pytest.raises(ValueError, match="2 shifts, not 1"):
        approximant_basis(F, 4, [0])
    with pytest.raises(TypeError, match="univariate polynomials"):
        approximant_basis(matrix(QQ, 2, 1), 4)


@pytest.mark.parametrize("algorithm", [None, "mba"])
def test_sine_and_cosine(algorithm, either_backend):
    f, g = hermite_pade([t.sin(), t.cos()], (3, 4), 7, algorithm)
    assert (15 * f / f[0], 15 * g / f[0]) == (15 - 6 * x**2, x**3 - 15 * x)


def test_series_in_any_form():
    u = LaurentSeriesRing(QQ, "u").gen()
    geometric = [[1] * 5, (1,) * 5, vector([1] * 5), iter([1] * 5), 1 / (1 - t), 1 / (1 - u), QQ["z"]([1] * 4)]
    for series in geometric:
        q, p = hermite_pade([series, -1], [2, 1], 4)
        assert ((q / q[0]).list(), (p / q[0]).list()) == ([1, -1], [1])
    assert str(hermite_pade([[0, 0, 0], u], [1, 1], 3)) == "(1, 0)"
    assert hermite_pade([[1, 2], [3, 4]], [0, 3]) == (0, x**2)


def test_a_short_series_is_never_padded():
    for short in ([1, 1, 1], (1 + t).add_bigoh(3)):
        with pytest.raises(ValueError, match="order 3 only, and order 5"):
            hermite_pade([short, 1], [3, 3])
        with pytest.raises(ValueError, match="order 3 only, and order 5"):
            pade(short, 2, 2)
        with pytest.raises(ValueError, match="order 3 only, and order 5"):
            simultaneous_approximant([[short, 1]], [x**5], [3, 3])


def test_pade(either_backend):
    assert pade(t.exp(), 3, 3) == (120 + 60 * x + 12 * x**2 + x**3) / (120 - 60 * x + 12 * x**2 - x**3)
    assert (pade([0] * 5, 2, 2), pade(1 / (1 - t), 4, 4), pade(x**2, 3, 1)) == (0, 1 / (1 - x), x**2)
    with pytest.raises(ValueError, match=r"\[1/1\]"):
        pade((1 + t**2).add_bigoh(3), 1, 1)


def test_pade_over_two_elements_against_every_fraction():
    R = GF(2)["x"]
    polynomials = [R(list(v)) for v in GF(2) ** 3]
    for v in GF(2) ** 5:
        matches = {p / q for p in polynomials for q in polynomials if q[0] and not (R(list(v)) * q - p).truncate(5)}
        if matches:
            assert {pade(v, 2, 2)} == matches
        else:
            with pytest.raises(ValueError, match="no fraction"):
                pade(v, 2, 2)


def test_algebraic_equations(either_backend):
    for degrees in [(1, 2), (4, 2), (1, 5), (4, 5)]:
        assert algebraic_equation(CATALAN, *degrees) == X * Y**2 - Y + 1
    assert algebraic_equation(t.add_bigoh(20), 1, 1) == Y - X
    assert algebraic_equation([0] * 9, 1, 2) == Y
    assert algebraic_equation(x**3 + 1, 3, 2) == Y - X**3 - 1
    thue_morse = [GF(2)(bin(n).count("1")) for n in range(60)]
    U, V = GF(2)["x", "y"].gens()
    assert algebraic_equation(thue_morse, 4, 3) == (1 + U) ** 3 * V**2 + (1 + U) ** 2 * V + U
    roots = {a * a: (a * (1 + t / a**2).sqrt()).add_bigoh(3) for a in range(1, 6)}
    assert algebraic_equation(roots, 2, 3) == Y**2 - X


def test_equations_that_the_terms_do_not_support():
    with pytest.raises(ValueError, match="no equation"):
        algebraic_equation(t.exp(), 2, 2)
    with pytest.raises(ValueError, match="no equation"):
        algebraic_equation([*CATALAN[:40], 0], 1, 2)
    with pytest.raises(ValueError, match=r"19 terms are needed .* there are 10"):
        algebraic_equation(CATALAN[:10], 3, 3)
    with pytest.raises(ValueError, match="distinct"):
        algebraic_equation({1: [GF(5)(1)] * 9, 6: [1] * 9}, 1, 1)


@pytest.mark.parametrize("F", [GF(13), GF(16, "a"), QQ], ids=str)
def test_interpolation_vanishes_to_the_order(F, either_backend):
    points = list(zip(list(F)[:10] if F.is_finite() else range(10), elements(F, 10)))
    Q = gs_interpolation(points, 5, (3, 6), 2)
    U, V = Q.parent().gens()
    assert Q
    assert all(i + 2 * j < 15 and j <= 6 for i, j in Q.exponents())
    assert all(i + j >= 3 for a, b in points for i, j in Q(U + a, V + b).exponents())
    with pytest.raises(ValueError, match="no interpolation polynomial"):
        gs_interpolation(points, 9, (1, 1), 2)


@pytest.mark.parametrize("F, n, k, tau", [(GF(251), 250, 70, 111), (GF(32, "a"), 31, 6, 17)], ids=["GF(251)", "GF(32)"])
def test_inside_the_decoder_of_sage(F, n, k, tau):
    from sage.coding.grs_code import GeneralizedReedSolomonCode
    from sage.coding.guruswami_sudan.gs_decoder import GRSGuruswamiSudanDecoder

    code = GeneralizedReedSolomonCode(list(F)[:n], k)
    word = code.encode(vector(F, elements(F, k)))
    received = word + vector(F, [e or 1 for e in elements(F, tau)] + [0] * (n - tau))
    assert word in GRSGuruswamiSudanDecoder(code, tau=tau, interpolation_alg=gs_interpolation).decode_to_code(received)
