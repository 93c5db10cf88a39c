"""Work over the rationals: unlucky primes, executors, and floating-point entries."""

import math
import multiprocessing
import os
import signal
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from itertools import islice

import numpy as np
import pytest
from sage.matrix.constructor import matrix
from sage.misc.prandom import randint
from sage.modules.free_module_element import vector
from sage.rings.complex_double import CDF
from sage.rings.complex_mpfr import ComplexField
from sage.rings.rational_field import QQ
from sage.rings.real_double import RDF
from sage.rings.real_mpfr import RealField
from support import FIELDS, KINDS, needs_kernel, random_vector, twins

from sage_dispstruct import algebraic_equation, approximant_basis, hermite_pade, pade
from sage_dispstruct import structured_matrix as sm
from sage_dispstruct._algorithms.rational import heights, images, lifting
from sage_dispstruct._arithmetic.transform_primes import transform_primes
from sage_dispstruct._paper import definitions as dense

PRIMES = list(islice(transform_primes(), 5))
#: A multiple of the first primes.
N = math.prod(PRIMES)
x = QQ["x"].gen()


def integers(count, bits=10):
    return [randint(-(2 ** (bits - 1)), 2 ** (bits - 1)) for _ in range(count)]


UNLUCKY = {
    "singular modulo the primes": lambda: sm.toeplitz([1, 1], [1 - N]),
    "zero modulo the primes": lambda: sm.toeplitz([N, 2 * N, 0], [3 * N, N]),
    "denominators": lambda: sm.hankel([QQ((1, N)), 2, 3], [QQ((4, PRIMES[0])), 5]),
    "colliding nodes": lambda: sm.vandermonde([1, 1 + N, 2]),
    "a node on both sides": lambda: sm.cauchy([0, 1, 2], [N, 5, 2 + PRIMES[1]]),
    "blocks that share a factor": lambda: sm.reduction([x**2 - 1, x - 1 + N]),
    "a smaller rank": lambda: sm.toeplitz([1, 1, 1 + N], [1, 1, 1]),
    "other pivots": lambda: sm.toeplitz([N], [1, 2]),
    "a vanishing leading minor": lambda: sm.hankel([N, 1, 2], [3, 5, 8, 13]),
    "singular": lambda: sm.hankel([1, N + 1, (N + 1) ** 2], [(N + 1) ** 3, (N + 1) ** 4]),
}


@pytest.mark.parametrize("algorithm", ["relations", "mba"])
@pytest.mark.parametrize("name", UNLUCKY)
def test_unlucky_primes_cost_only_time(name, algorithm):
    A = UNLUCKY[name]()
    D = matrix(A)
    for b in (D * random_vector(QQ, A.ncols()), D * random_vector(QQ, A.ncols()) / N, N * D.column(0)):
        assert D * A.solve_right(b, algorithm) == b
    assert A.rank(algorithm) == D.rank()
    assert A.right_kernel("relations") == D.right_kernel()
    assert not A.is_square() or A.det("relations") == D.det()
    assert not D.is_invertible() or matrix(A.inverse(algorithm)) == ~D


def test_small_integer_systems():
    b = vector(QQ, [1, QQ(1) / 2, -3])
    for column, row in [([0, 1, 2], [3, 4]), ([-2, 1, 0], [1, 0]), ([QQ(1) / 3, 1, 2], [3, 4])]:
        assert sm.toeplitz(column, row, QQ).solve_right(b) == matrix.toeplitz(column, row, QQ).inverse() * b
    singular = sm.toeplitz([1, 2, 3], [0, -1], QQ)
    assert matrix(singular) * singular.solve_right([1, 1, 1]) == vector([1, 1, 1])
    with pytest.raises(ValueError, match="no solutions"):
        singular.solve_right(b)


def test_a_system_that_has_solutions_only_modulo_the_primes():
    with pytest.raises(ValueError, match="no solutions"):
        sm.toeplitz([1, 1], []).solve_right([1, 1 + N], "relations")


def test_an_answer_that_looks_small_modulo_the_primes():
    assert sm.toeplitz([1, 0], [0]).solve_right([1 + N, 2], "relations") == vector([1 + N, 2])
    assert sm.vandermonde([0, 1]).solve_right([1, 2 + N], "relations") == vector([1, 1 + N])
    assert sm.toeplitz([1 + N], []).det("relations") == 1 + N


def test_unlucky_approximation():
    with pytest.raises(ValueError, match="no nonzero approximant"):
        hermite_pade([[1, 1, 1 + N], -1], [2, 1], 3)
    assert algebraic_equation([1, N] + [0] * 20, 2, 2).monomials()[0].degree() == 1
    F = matrix([[N + x], [N * x + x**3], [QQ((1, N)) * x**2]])
    assert approximant_basis(F, 6).is_minimal_approximant_basis(F, 6)


@needs_kernel
@pytest.mark.parametrize("bits", [10, 300])
@pytest.mark.parametrize("name", ["QQ", "QQ(i)"])
def test_lifting(name, bits, monkeypatch):
    F, n, calls = FIELDS[name](), 14, []
    solve = lifting.Lifting.solve
    monkeypatch.setattr(lifting.Lifting, "solve", lambda *arguments: calls.append(1) or solve(*arguments))
    G, H, B = (matrix(F, n, 2, [c + F.gen() / 6 for c in integers(2 * n, bits)]) for _ in range(3))
    for A in (sm.toeplitz_like(G, H), sm.hankel_like(G, H), sm.hankel_like(G, H).T):
        assert matrix(A) * A.solve_right(B, "relations") == B
    assert len(calls) == 3


@needs_kernel
def test_lifting_stops_when_the_answer_is_small(monkeypatch):
    n, steps = 400, []
    apply = lifting._apply
    monkeypatch.setattr(lifting, "_apply", lambda *arguments: steps.append(1) or apply(*arguments))
    T, planted = sm.toeplitz(integers(n), integers(n - 1)), vector(integers(n))
    assert T.solve_right(T * planted) == planted
    assert 0 < len(steps) < 10


@pytest.mark.parametrize("kind", KINDS, ids=str)
def test_the_bound_on_minors(kind):
    for _ in range(10):
        A = twins(QQ, kind, 4, 4, 2)[0]
        basic = A._structured.basic()
        bound, D = heights.Heights(*images.taken_apart(basic)), basic.dense().to_matrix(4)
        P, Q = (math.prod(side.polynomials()) for side in A.operator().sides())
        resultant = int(bound.resultant_factor) * dense.multiplication(dense.rev(Q, 4) if kind[0] else Q, P).det()
        for order in range(5):
            for minor in D.minors(order):
                numerator = resultant * int(bound.denominator) ** order * minor
                assert numerator.denominator() == 1
                assert abs(numerator) < 2 ** bound.minor_bits(order)


def test_long_fractions_come_out_in_lowest_terms():
    D = 6**2000 * 35
    entries = [QQ((c, D)) for c in [1, 0, -2, 3**2500, D, -7 * 2**40, 5**3000 + 1, 11, 0, 0]]
    found = sm.toeplitz(entries, []).column(0)
    assert [(c.numerator(), c.denominator()) for c in found] == [(c.numerator(), c.denominator()) for c in entries]


class Watched(Executor):
    """Counts the tasks, and calls ``hook`` before each."""

    def __init__(self, executor, hook=lambda count: None):
        self.executor, self.hook, self.count = executor, hook, 0

    def submit(self, *arguments):
        self.count += 1
        self.hook(self.count)
        return self.executor.submit(*arguments)


def check_executor(executor, hook=lambda count: None):
    T, V = sm.toeplitz(integers(30, 100), integers(29, 100)), sm.vandermonde(range(-9, 9), ncols=21)
    b, catalan = random_vector(QQ, 18), [math.comb(2 * n, n) // (n + 1) for n in range(20)]
    for work, is_right in [
        (lambda e: T.det(executor=e), lambda det: det == matrix(T).det()),
        (lambda e: V.solve_right(b, executor=e), lambda v: matrix(V) * v == b),
        (lambda e: V.right_kernel(executor=e), lambda kernel: kernel == matrix(V).right_kernel()),
        (lambda e: algebraic_equation(catalan, 1, 2, executor=e), lambda S: str(S) == "x*y^2 - y + 1"),
    ]:
        watched = Watched(executor, hook)
        assert is_right(work(watched))
        assert watched.count


@needs_kernel
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_process_pool(method):
    with ProcessPoolExecutor(2, multiprocessing.get_context(method)) as pool:
        check_executor(pool)


@needs_kernel
def test_a_thread_pool():
    with ThreadPoolExecutor(2) as pool:
        check_executor(pool)


@needs_kernel
def test_a_dask_cluster_that_loses_a_worker():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        check_executor(client.get_executor())
        victims = list(client.run(os.getpid).values())[:1]
        check_executor(
            client.get_executor(), lambda count: count == 6 and victims and os.kill(victims.pop(), signal.SIGKILL)
        )
        assert not victims


def exact(c):
    if c.parent().gen() != 1:
        return exact(c.real()) + exact(c.imag()) * FIELDS["QQ(i)"]().gen()
    return RealField(c.parent().precision())(c).exact_rational()


def rounded(R, c):
    real = R.zero().real().parent()
    return R(c) if c.parent() is QQ else R(real(c[0]), real(c[1]))


@pytest.mark.parametrize("algorithm", [None, "relations", "mba"])
@pytest.mark.parametrize("R", [RDF, RealField(53), RealField(20), CDF, ComplexField(53)], ids=str)
def test_an_ill_conditioned_system_is_rounded_once(R, algorithm):
    n = 14
    entries = [R(1) / (t + R.gen()) for t in range(2 * n - 1)]
    H, b = sm.hankel(entries[:n], entries[n:]), vector(R, range(n))
    E = matrix(n, n, lambda i, j: exact(entries[i + j]))
    assert H.base_ring() is R
    assert H.column(3) == vector(entries[3 : n + 3])
    assert list(H.solve_right(b, algorithm)) == [rounded(R, c) for c in E.solve_right(vector(range(n)))]
    assert H.inverse(algorithm).list() == [rounded(R, c) for c in (~E).list()]
    assert list(H * b) == [rounded(R, c) for c in E * vector(range(n))]
    assert H.det() == rounded(R, E.det())
    assert H * ~H == 1


def test_floats_of_python_and_numpy():
    T = sm.toeplitz(np.array([0.1, 1e300]), [1e-300])
    assert (T.base_ring(), T.list()) == (RDF, [0.1, 1e-300, 1e300, 0.1])
    assert T.change_ring(QQ)[0, 0] == QQ((0.1).as_integer_ratio())
    assert sm.toeplitz([1, 2], [3]) * vector([0.5, 0.25]) == vector([1.25, 1.25])
    assert sm.vandermonde([1j, 2]).det() == CDF(2, -1)
    assert sm.hilbert(3).change_ring(CDF)[1, 1] == CDF(1) / 3
    assert pade([1.0, 0.5, 0.25], 0, 1).denominator().list() == [-2.0, 1.0]
