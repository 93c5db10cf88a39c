"""Products and solvers for the eight operators, over every kind of field, against dense matrices."""

import collections

import pytest
from sage.matrix.constructor import matrix
from sage.misc.randstate import set_random_seed
from sage.rings.finite_rings.finite_field_constructor import GF
from support import (
    FIELDS,
    KINDS,
    Setting,
    elements,
    public_operator,
    random_matrix,
    random_vector,
    setting,
    shrink_leaves,
    twins,
)

from sage_dispstruct import StructuredMatrixSpace, structured_matrix
from sage_dispstruct._algorithms import approximant, crossovers, modular_inverse
from sage_dispstruct._algorithms.mba import leading_inverse
from sage_dispstruct._paper import definitions as dense

ALGORITHMS = [None, "relations", "mba", "dense"]
SLOW = {"QQ(2^(1/3))", "QQ(t)", "QQbar", "QQ(i)"}
ON_BOTH_BACK_ENDS = {"GF(2)", "GF(101)", "GF(4)", "QQ"}
CASES = [(name, "") for name in FIELDS] + [(name, "sage") for name in sorted(ON_BOTH_BACK_ENDS)]


@pytest.fixture(params=CASES, ids=lambda case: "-".join(filter(None, case)))
def case(request, monkeypatch):
    """A field, and shapes with generator lengths that suit its speed."""
    name, back_end = request.param
    if back_end:
        monkeypatch.setenv("SAGE_DISPSTRUCT_BACKEND", back_end)
    shrink_leaves(monkeypatch)
    shapes = [(1, 1, 1), (3, 3, 2), (2, 3, 1)]
    if name not in SLOW:
        shapes += [(3, 3, 0), (4, 4, 6), (7, 4, 2), (3, 6, 2), (6, 6, 1), (7, 7, 2)]
    return FIELDS[name](), shapes


@pytest.mark.parametrize("kind", KINDS, ids=str)
def test_products_and_generators(case, kind):
    F, shapes = case
    for m, n, alpha in shapes:
        A, D = twins(F, kind, m, n, alpha)
        B, C, v, w = random_matrix(F, n, 3), random_matrix(F, 2, m), random_vector(F, n), random_vector(F, m)
        assert (A * B, C * A, A * v, w * A) == (D * B, C * D, D * v, w * D)
        assert A.multiply(B, "direct") == A.multiply(B, "recursive") == D * B
        assert matrix(A.T) == D.transpose()
        L, (G, H) = A.operator(), A.generator()
        assert L(D) == G * H.transpose()
        for short in (A.compress(), A.parent()(D)):
            assert matrix(short) == D
            assert short.generator()[0].ncols() == A.displacement_rank() == L(D).rank()


def check_solver(A, D, algorithm):
    F, (m, n), rank = D.base_ring(), D.dimensions(), D.rank()
    assert A.rank(algorithm) == rank
    B, w, b = D * random_matrix(F, n, 2), random_vector(F, m) * D, random_vector(F, m)
    assert D * A.solve_right(B, algorithm) == B
    assert A.solve_left(w, algorithm) * D == w
    assert D * A.random_solution(B.column(0), algorithm) == B.column(0)
    if D.augment(b.column()).rank() > rank:
        with pytest.raises(ValueError, match="no solutions"):
            A.solve_right(b, algorithm)
    x = A.solve_right(0 * b, algorithm, nontrivial=True)
    assert not D * x
    assert bool(x) == (rank < n)
    if algorithm != "mba":
        assert A.right_kernel_matrix(algorithm) == D.right_kernel().basis_matrix()
        assert m != n or A.det(algorithm) == D.det()
    if m == n == rank:
        X = A.inverse(algorithm)
        assert matrix(X) * D == 1
        assert X.operator().sides() == A.operator().sides()[::-1]
        assert X.generator()[0].ncols() == A.displacement_rank()
    elif m == n:
        with pytest.raises(ZeroDivisionError, match="singular"):
            A.inverse(algorithm)


@pytest.mark.parametrize("kind", KINDS, ids=str)
def test_solvers(case, kind):
    F, shapes = case
    for m, n, alpha in shapes:
        A, D = twins(F, kind, m, n, alpha)
        for algorithm in ALGORITHMS[1:]:
            check_solver(A, D, algorithm)


@pytest.mark.parametrize("kind", KINDS, ids=str)
@pytest.mark.parametrize("name", ["GF(2)", "GF(101)", "QQ"])
def test_solvers_on_low_rank_and_sparse_matrices(name, kind, monkeypatch):
    F = FIELDS[name]()
    shrink_leaves(monkeypatch)
    for m, n, rank in [(6, 6, 2), (5, 7, 1), (7, 5, 4)]:
        S = StructuredMatrixSpace(public_operator(setting(F, kind, m, n)))
        for D in (
            random_matrix(F, m, rank) * random_matrix(F, rank, n),
            matrix(F, m, n, {(m - 1, 1): 1}, sparse=False),
        ):
            for algorithm in ("relations", "mba"):
                check_solver(S(D), D, algorithm)


def test_the_definition_determines_the_matrix():
    F = GF(101)
    for kind in KINDS:
        s, G, H = setting(F, kind, 4, 5), random_matrix(F, 4, 2), random_matrix(F, 5, 2)
        assert matrix(structured_matrix(public_operator(s), G, H)) == dense.undisplace(s.stein, s.M, s.N, G * H.T)


def sizes_around_the_cutoffs(F):
    K = structured_matrix.circulant([1], F)._domain.arithmetic
    dense_limit = next(
        n for n in range(1, 5000) if not crossovers.prefers_dense(crossovers.field_kind(K, False), n, n, 2)
    )
    cutoffs = [
        dense_limit,
        leading_inverse.LEAF_SIZE,
        modular_inverse.LEAF_DEGREE,
        approximant.leaf_order(K.zero(3, 1)),
    ]
    return sorted({n + step for n in cutoffs for step in (-1, 0, 1) if 0 < n + step < 700})


@pytest.mark.parametrize("p", [2, 65537])
def test_sizes_on_both_sides_of_the_cutoffs(p):
    F = GF(p)
    for t, n in enumerate(sizes_around_the_cutoffs(F)):
        stein, left, right = KINDS[t % 8]
        x = F["x"].gen()
        P = x * F["x"]([*elements(F, n - 1), 1]) + 1
        Q = P + 1
        if stein:
            Q = dense.rev(P + x, n) if n > 1 else x
        M, N = dense.companion([P]), dense.companion([Q])
        s = Setting(stein, [P], [Q], left, right, M.T if left else M, N.T if right else N)
        G, H = random_matrix(F, n, 2), random_matrix(F, n, 2)
        A = structured_matrix(public_operator(s), G, H)
        D = matrix(A)
        assert s(D) == G * H.T
        b = D * random_vector(F, n)
        for algorithm in ALGORITHMS[:3]:
            assert A.rank(algorithm) == D.rank()
            assert D * A.solve_right(b, algorithm) == b
        assert A.det() == D.det()


@pytest.mark.parametrize("p", [2, 998244353, 2**63 - 25])
def test_the_two_solvers_agree_beyond_dense_sizes(p):
    F, n = GF(p), 1500
    A = structured_matrix.toeplitz_like(random_matrix(F, n, 3), random_matrix(F, n + 7, 3))
    b = A * random_vector(F, n + 7)
    assert A.rank("mba") == A.rank("relations")
    assert A * A.solve_right(b, "mba") == A * A.solve_right(b, "relations") == b


@pytest.mark.parametrize("algorithm", ALGORITHMS[1:])
def test_random_solutions_are_uniform(algorithm):
    A = structured_matrix.toeplitz([0, 0], [1, 0, 1], GF(2))
    counts = collections.Counter(tuple(A.random_solution([1, 0], algorithm)) for _ in range(400))
    assert set(counts) == {tuple(x) for x in GF(2) ** 4 if list(matrix(A) * x) == [1, 0]}
    assert all(70 <= count <= 130 for count in counts.values())


def test_random_choices_follow_the_seed():
    def draw(seed):
        set_random_seed(seed)
        A = structured_matrix.hankel([0, 0, 1], [0, 0, 1, 1, 0, 0, 0, 0, 0, 0, 0, 1], GF(3))
        return A.random_solution([1, 1, 1], "mba"), A.parent().random_element(2).generator()

    assert draw(1) == draw(1) != draw(2)


def test_a_second_solve_computes_no_basis(monkeypatch):
    F = GF(65537)
    A = structured_matrix.toeplitz(elements(F, 300), elements(F, 299))
    A.solve_right(random_vector(F, 300), "relations")
    monkeypatch.setattr(approximant, "leaf_order", None)
    b = random_vector(F, 300)
    assert matrix(A) * A.solve_right(b, "relations") == b
