"""A structured matrix does what its dense twin does."""

import operator

import pytest
from sage.matrix.constructor import matrix
from sage.misc.prandom import choice, randint
from sage.misc.sage_unittest import TestSuite as SageTestSuite
from sage.modules.free_module_element import vector
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from support import FIELDS, KINDS, element, elements, random_matrix, random_vector, twins

from sage_dispstruct import (
    BlockCompanion,
    SteinOperator,
    StructuredMatrix,
    StructuredMatrixSpace,
    SylvesterOperator,
    structured_matrix,
)
from sage_dispstruct._algorithms import crossovers, displacement, submatrix
from sage_dispstruct._algorithms.structured import Structured
from sage_dispstruct._matrices import entries

F = GF(65537)


def toeplitz(m, n=None, field=F):
    return structured_matrix.toeplitz(elements(field, m), elements(field, (n or m) - 1))


def hankel(m, n=None):
    return structured_matrix.hankel(elements(F, m), elements(F, (n or m) - 1))


def step(A, D, field):
    """Apply one random operation to both."""
    m, n, c = A.nrows(), A.ncols(), element(field)
    name = choice(["add", "sub", "mul", "rmul", "scale", "transpose", "scalar", "power", "compress", "negate"])
    if name in ("add", "sub", "mul", "rmul"):
        shape = {"mul": (n, choice([n, n, randint(1, 6)])), "rmul": (m, m)}.get(name, (m, n))
        B, E = twins(field, choice(KINDS), *shape, randint(0, 2))
        function = (lambda X, Y: Y * X) if name == "rmul" else getattr(operator, name)
        return function(A, B), function(D, E)
    if name == "scalar" and m == n:
        return c - A, c - D
    if name == "power" and m == n:
        k = randint(-2 if D.is_invertible() else 0, 3)
        return A**k, D**k
    return {"scale": (c * A, c * D), "transpose": (A.T, D.T), "compress": (A.compress(), D)}.get(name, (-A, -D))


@pytest.mark.parametrize("name", ["GF(2)", "GF(101)", "GF(5^3)", "QQ"])
@pytest.mark.parametrize("few", [1, 16])
def test_random_chains(name, few, either_backend, monkeypatch):
    monkeypatch.setattr(displacement, "FEW_COLUMNS", few)
    field, structured_steps = FIELDS[name](), 0
    for _ in range(25):
        m = randint(1, 6)
        A, D = twins(field, choice(KINDS), m, choice([m, m, randint(1, 6)]), 2)
        for _ in range(4):
            A, D = step(A, D, field)
            assert matrix(A) == D
            assert A == D
            assert D == A
            if not isinstance(A, StructuredMatrix):
                break
            structured_steps += 1
            G, H = A.generator()
            assert A.operator()(D) == G * H.T
            assert (A.rank(), bool(A)) == (D.rank(), bool(D))
            assert not A.is_square() or (A.trace(), A.det()) == (D.trace(), D.det())
    assert structured_steps > 40


@pytest.fixture
def never_dense(monkeypatch):
    """Allow only the test itself to read all entries."""
    entries_of = Structured.dense
    monkeypatch.setattr(crossovers, "prefers_dense", lambda *arguments: False)
    monkeypatch.setattr(Structured, "dense", None)
    return lambda A: entries_of(A._structured).to_matrix(A.nrows())


def test_matching_operators_stay_structured(never_dense):
    n = 70
    T, U, H, K = toeplitz(n), toeplitz(n), hankel(n), hankel(n)
    V = structured_matrix.vandermonde(range(n), F)
    C, E = (
        structured_matrix.cauchy(range(n), range(n, 2 * n), F),
        structured_matrix.cauchy(range(n, 2 * n), range(-n, 0), F),
    )
    L = structured_matrix.hankel_like(random_matrix(F, n, 2), random_matrix(F, n, 2))
    expressions = [
        (lambda T, U: ~T * U + 1, (T, U), 6),
        (lambda T, U: T.T - 3 * ~U, (T, U), 6),
        (lambda T, U: T.solve_right(U) + T.solve_left(U), (T, U), 8),
        (lambda T: T**-3, (T,), 8),
        (lambda T, H: T * H - H, (T, H), 6),
        (lambda H, K, T: H * K + T, (H, K, T), 6),
        (lambda H, L: H + L.T, (H, L), 6),
        (lambda V, T: V * T + V, (V, T), 4),
        (lambda V, H: V.T * V + H, (V, H), 2),
        (lambda V, C: ~V * C, (V, C), 3),
        (lambda C, E: C * E, (C, E), 2),
        (lambda C: C + C / 2, (C,), 1),
    ]
    for expression, operands, most in expressions:
        result = expression(*operands)
        assert never_dense(result) == expression(*map(never_dense, operands))
        assert result.generator()[0].ncols() == result.displacement_rank() <= most


def test_dense_operands_meet_a_structured_product(never_dense):
    T = toeplitz(40, 30)
    D, B, v = never_dense(T), random_matrix(F, 3, 40), random_vector(F, 40)
    assert (B * T, v * T, B.lift() * T, B.sparse_matrix() * T) == (B * D, v * D, B * D, B * D)
    for c in (3, ZZ(3), F(3)):
        assert never_dense(c * T) == never_dense(T * c) == 3 * D


def test_comparison_with_a_scalar_on_either_side(never_dense):
    T = toeplitz(40)
    for c in (1, ZZ(1), F(1), GF(65537**2, "a")(1)):
        assert c == T * ~T == c
        assert c + 1 != T * ~T != c + 1
    assert ZZ(0) == toeplitz(4, 3) * 0 != ZZ(1)


def test_sums_with_dense_matrices():
    T = toeplitz(3)
    D, B = matrix(T), matrix(ZZ, 3, 3, range(9))
    assert (T + B, B + T, T - B, B - T, B / T, T / D) == (D + B, D + B, D - B, B - D, B * ~D, 1)


def test_coercion():
    T, K = structured_matrix.toeplitz([1, 2], [3], GF(5)), GF(25, "a")
    D, a = matrix(T), K.gen()
    assert isinstance(a * T + a, StructuredMatrix)
    assert matrix(a * T + a) == a * D + a
    assert T * vector([a, 1]) == D * vector([a, 1])
    assert T.solve_right(vector(ZZ, [1, 2])) == D.solve_right(vector(ZZ, [1, 2]))
    assert T.change_ring(K).parent().has_coerce_map_from(T.parent())
    assert T.change_ring(K) == T == D.change_ring(K)
    assert D.change_ring(K) == T
    assert structured_matrix.toeplitz([1, 2], [3]) != T
    with pytest.raises(TypeError, match="no common field for Finite Field of size 5 and Finite Field of size 7"):
        T + structured_matrix.toeplitz([1, 2], [3], GF(7))


def test_change_ring_where_the_generator_has_no_image():
    A = structured_matrix.toeplitz_like([[QQ((1, 5))], [1]], [[5], [10]])
    assert A.change_ring(GF(5)) == matrix(GF(5), [[1, 2], [0, 1]])
    with pytest.raises(ZeroDivisionError):
        structured_matrix.hilbert(3).change_ring(GF(5))


def test_equality_and_hash_ignore_the_representation():
    n = 30
    H, C = structured_matrix.hilbert(n), structured_matrix.cauchy(range(1, n + 1), range(0, -n, -1))
    assert H == C
    assert hash(H) == hash(C)
    assert len({H, C, H.T, 2 * H}) == 2
    assert (
        C + structured_matrix.cauchy_like(range(1, n + 1), range(0, -n, -1), [0] * (n - 1) + [1], [0] * (n - 1) + [1])
        != H
    )
    assert H not in (None, "H", 1, H[1:, 1:])


@pytest.mark.parametrize("kept", [0, 1 << 14])
@pytest.mark.parametrize("kind", KINDS, ids=str)
def test_entries_and_slices(kind, kept, monkeypatch):
    monkeypatch.setattr(entries, "KEPT_ENTRIES", kept)
    monkeypatch.setattr(entries, "DENSE_SLICE", 0)
    monkeypatch.setattr(submatrix, "FEW_PRODUCTS", 0)
    for _ in range(12):
        A, D = twins(GF(101), kind, 7, 9, 2)
        keys = [
            (2, 3),
            (-1, 0),
            (6, 8),
            4,
            slice(1, 3),
            (slice(None), 2),
            ([5, 0, 0], [1, -1]),
            (3, slice(None, None, -2)),
        ]
        keys += [(slice(randint(0, 3), randint(4, 7)), slice(randint(0, 4), randint(5, 9))), (slice(2, 2), slice(None))]
        for key in keys:
            assert A[key] == D[key], key
        assert (A.row(-2), A.column(8), list(A), A.list()) == (D.row(-2), D.column(8), list(D), D.list())


@pytest.mark.parametrize("kind", KINDS, ids=str)
def test_trace_by_halving(kind, monkeypatch):
    monkeypatch.setattr(submatrix, "TRACE_LEAF", 1)
    for _ in range(15):
        A, D = twins(GF(101), kind, 11, 11, 2)
        assert A.trace() == D.trace()


def test_a_large_matrix_is_read_without_its_entries(never_dense):
    n = 20000
    c, r = elements(F, n), elements(F, n - 1)
    T, V = structured_matrix.toeplitz(c, r), structured_matrix.vandermonde(range(3000), F)
    assert (T[n - 1, 5], T[5, n - 1], T.trace()) == (c[n - 6], r[n - 7], n * c[0])
    assert T[3:, :-5].column(0) == vector(c[3:])
    assert T[7:9, 6:8] == matrix(F, [[c[1], c[0]], [c[2], c[1]]])
    assert V.trace() == sum(F(t) ** t for t in range(3000))


def test_kernels():
    A = structured_matrix.vandermonde([1, 2, 3], GF(7), 6)
    D = matrix(A)
    assert (A.right_kernel(), A.T.left_kernel(), A.kernel()) == (D.right_kernel(), D.right_kernel(), D.kernel())
    assert A.right_kernel_matrix(basis="pivot") == D.right_kernel_matrix(basis="pivot")
    assert A.T.left_kernel_matrix(basis="computed").row_space() == D.right_kernel()
    assert (A.right_nullity(), A.nullity()) == (3, 0)


@pytest.mark.parametrize("field", [GF(7), QQ])
@pytest.mark.parametrize("shape", [(3, 3), (2, 4), (0, 2)])
def test_sage_test_suite(field, shape):
    L = SylvesterOperator(
        BlockCompanion.diagonal(range(1, shape[0] + 1), field), BlockCompanion.shift(field, shape[1]).T
    )
    S = StructuredMatrixSpace(L)
    for instance in (S, S.random_element(2), L, L.sides()[1]):
        SageTestSuite(instance).run(raise_on_failure=True)


def test_a_space_is_unique_and_converts():
    Z = BlockCompanion.shift(F, 30)
    S, T = StructuredMatrixSpace(SteinOperator(Z, Z.T)), toeplitz(30)
    assert T.parent() is S
    assert (S(3), S(0), S.zero(), S(~T), S(hankel(30) * 0)) == (3, 0, 0, ~T, 0)
    H = hankel(30)
    assert matrix(S(H)) == matrix(H)
