"""The conformance suite: every back end against definitions written with Sage's polynomials and matrices."""

import copy
import itertools
import pickle
import random

import numpy as np
import pytest
from sage.matrix.constructor import matrix
from sage.misc.randstate import set_random_seed
from sage.modules.free_module import FreeModule
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.finite_rings.integer_mod_ring import Zmod
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from sage_dispstruct._arithmetic.sage_backend import SageArithmetic
from sage_dispstruct._arithmetic.selection import arithmetic_for

BACK_ENDS = {
    "sage-QQ": lambda: SageArithmetic(QQ),
    "sage-2": lambda: SageArithmetic(GF(2)),
    "sage-101": lambda: SageArithmetic(GF(101)),
    "sage-3^2": lambda: SageArithmetic(GF(9, "a")),
    "2": lambda: arithmetic_for(GF(2)),
    "3": lambda: arithmetic_for(GF(3)),
    "Zmod-101": lambda: arithmetic_for(Zmod(101)),
    "65537": lambda: arithmetic_for(GF(65537)),
    "998244353": lambda: arithmetic_for(GF(998244353)),
    "2^31-1": lambda: arithmetic_for(GF(2**31 - 1)),
    "2^45-55": lambda: arithmetic_for(GF(2**45 - 55)),
    "2^63-25": lambda: arithmetic_for(GF(2**63 - 25)),
    "2^64-59": lambda: arithmetic_for(GF(2**64 - 59)),
    "2^255-19": lambda: arithmetic_for(GF(2**255 - 19)),
    "2^8": lambda: arithmetic_for(GF(2**8, "a")),
    "2^20": lambda: arithmetic_for(GF(2**20, "a")),
    "2^131": lambda: arithmetic_for(GF(2**131, "a")),
    "3^5": lambda: arithmetic_for(GF(3**5, "a")),
    "101^3": lambda: arithmetic_for(GF(101**3, "a")),
    "(2^64+13)^2": lambda: arithmetic_for(GF((2**64 + 13) ** 2, "a")),
}
SHAPES = [(1, 1, 9), (2, 3, 5), (3, 1, 1), (2, 2, 0), (0, 2, 3), (2, 0, 3)]


class Bench:
    """Random matrices of one back end, each with its twin: a list of rows of Sage polynomials."""

    def __init__(self, arithmetic):
        self.arithmetic = arithmetic
        self.field = arithmetic.field
        self.ring = PolynomialRing(self.field, "x")
        self.random = random.Random(0)
        self.layouts = itertools.cycle(range(4))

    def polynomial(self, length):
        length = self.random.choice([length, length, length, self.random.randint(0, length)])
        return self.ring([self.field.random_element() for _ in range(length)])

    def make(self, rows, ncols):
        """Store the rows plainly, or as a view that is transposed, reversed or cut from a larger matrix."""
        K, nrows, layout = self.arithmetic, len(rows), next(self.layouts)
        length = max([f.degree() + 1 for row in rows for f in row], default=0)
        if layout == 1:
            return K.from_polynomials([row[j] for j in range(ncols) for row in rows], ncols, nrows).T
        if layout == 2:
            entries = [self.ring([f[t] for t in range(length)][::-1]) for row in rows[::-1] for f in row]
            return K.from_polynomials(entries, nrows, ncols).reverse(length)[::-1, :]
        if layout == 3:
            one = self.ring.one()
            entries = [g for row in rows for f in row for g in (shifted(f, 2) + one + shifted(one, length + 4), one)]
            return K.from_polynomials(entries, nrows, 2 * ncols)[:, ::2].window(2, length + 4)
        return K.from_polynomials([f for row in rows for f in row], nrows, ncols)

    def pair(self, nrows, ncols, length):
        rows = [[self.polynomial(length) for _ in range(ncols)] for _ in range(nrows)]
        return self.make(rows, ncols), rows

    def pairs(self):
        return [self.pair(*shape) for shape in SHAPES]

    def columns(self, dense):
        return self.make([[self.ring(column.list()) for column in dense.columns()]], dense.ncols())

    def dense(self, nrows, ncols):
        return matrix(self.field, nrows, ncols, [self.field.random_element() for _ in range(nrows * ncols)])

    def check(self, M, rows, ncols):
        assert (M.nrows, M.ncols) == (len(rows), ncols)
        assert M.to_polynomials(self.ring) == [f for row in rows for f in row]
        assert all(f.degree() < M.length for row in rows for f in row)

    def check_each(self, M, rows, ncols, function):
        self.check(M, [[function(f) for f in row] for row in rows], ncols)


def shifted(f, exponent):
    return f.shift(exponent) if f else f


def window(f, start, stop):
    stop = f.degree() + 1 if stop is None else stop
    return f.parent()([f[t] if t >= 0 else 0 for t in range(start, stop)])


@pytest.fixture(params=BACK_ENDS)
def bench(request):
    return Bench(BACK_ENDS[request.param]())


def test_creation(bench):
    K, R = bench.arithmetic, bench.ring
    bench.check(K.zero(2, 3), [[R(0)] * 3] * 2, 3)
    bench.check(K.identity(2), [[R(1), R(0)], [R(0), R(1)]], 2)
    bench.check(K.identity(0), [], 0)
    bench.check(K.monomial(5), [[R.gen() ** 5]], 1)
    bench.check(K.polynomial([]), [[R(0)]], 1)
    integers = np.array([[[0, -1, 2**63 - 1], [-(2**63), 5, 0]]], np.int64)
    M = K.from_integers(integers)
    expected = [[R(entry) for entry in integers[0].tolist()]]
    integers[:] = 1
    bench.check(M, expected, 2)
    bench.check(K.from_integers(np.zeros((0, 2, 3), np.int64)), [], 2)


def test_random_follows_the_seed(bench):
    def draw(seed):
        set_random_seed(seed)
        return bench.arithmetic.random(2, 3, 20).coefficients(20)

    assert draw(1) == draw(1) != draw(2)
    assert bench.arithmetic.random(2, 0, 3).is_zero()
    if bench.field.is_finite() and bench.field.order() < 10:
        assert set(draw(1)) == set(bench.field)


def test_lists_of_coefficients(bench):
    for M, rows in bench.pairs():
        for length in (0, 2, 11):
            expected = [f[t] for row in rows for f in row for t in range(length)]
            found = M.coefficients(length)
            assert found == expected
            assert all(c.parent() is bench.field and type(c) is type(bench.field.one()) for c in found)
            for sequence in (expected, tuple(expected)):
                again = bench.arithmetic.from_coefficients(sequence, M.nrows, M.ncols)
                bench.check_each(again, rows, M.ncols, lambda f, length=length: window(f, 0, length))
    M, [[f]] = bench.pair(1, 1, 5)
    assert [M.coefficient(t) for t in range(7)] == [f[t] for t in range(7)]


@pytest.mark.parametrize("length", [3, 150])
def test_polynomials_of_other_rings(bench, length):
    for ring in (PolynomialRing(bench.field, "y"), PolynomialRing(bench.field, "z", sparse=True)):
        entries = [ring(bench.polynomial(length).list()), ring(0), ring.gen() ** length]
        M = bench.arithmetic.from_polynomials(entries, 3, 1)
        bench.check(M, [[bench.ring(f.list())] for f in entries], 1)
        found = M.to_polynomials(ring)
        assert found == entries
        assert [(f.parent(), f.degree()) for f in found] == [(ring, f.degree()) for f in entries]


@pytest.mark.parametrize("shape", [(0, 0), (0, 2), (3, 0), (1, 1), (5, 3), (70, 9)])
def test_sage_matrices(bench, shape):
    dense = bench.dense(*shape)
    for given in (dense, dense.sparse_matrix()):
        M = bench.arithmetic.from_matrix(given)
        bench.check(M, [[bench.ring(column.list()) for column in dense.columns()]], shape[1])
    found = bench.columns(dense).to_matrix(shape[0])
    assert found == dense == pickle.loads(pickle.dumps(found))
    assert (found.parent(), type(found), found.is_mutable()) == (dense.parent(), type(dense), True)
    assert M.to_matrix(shape[0] + 2) == dense.stack(matrix(bench.field, 2, shape[1]))
    assert M.to_matrix(shape[0] // 2) == dense[: shape[0] // 2, :]
    if all(shape):
        expected = copy.copy(dense)
        found[0, 0] += 1
        dense[0, 0] += 1
        assert M.to_matrix(shape[0]) == expected


@pytest.mark.parametrize("size", [0, 1, 7, 300])
def test_sage_vectors(bench, size):
    space = FreeModule(bench.field, size)
    vector = space([bench.field.random_element() for _ in range(size)])
    for given in (vector, vector.sparse_vector()):
        M = bench.arithmetic.from_vector(given)
        bench.check(M, [[bench.ring(vector.list())]], 1)
    found = M.to_vector(size)
    assert found == vector == pickle.loads(pickle.dumps(found))
    assert (found.parent(), type(found), found.is_mutable()) == (space, type(vector), True)
    assert M.to_vector(size + 2).list() == [*vector, 0, 0]
    assert M.to_vector(size // 2).list() == vector.list()[: size // 2]


def test_degrees(bench):
    for M, rows in bench.pairs():
        degrees = [[f.degree() for f in row] for row in rows]
        assert M.degrees().shape == M.valuations().shape == (M.nrows, M.ncols)
        assert M.degrees().tolist() == degrees
        assert M.shift(2).valuations().tolist() == [[f.valuation() + 2 if f else -1 for f in row] for row in rows]
        assert M.degree() == max(itertools.chain([-1], *degrees)) == M.trim().length - 1
        assert M.is_zero() == (M.degree() == -1)
        bench.check(M.trim(), rows, M.ncols)


def test_moving_entries(bench):
    M, rows = bench.pair(3, 4, 4)
    keys = [(1, [1]), (-1, [-1]), (np.int64(0), [0]), (slice(1, 3), [1, 2]), (slice(2, 2), []), ([], [])]
    keys += [([2, 0, 2], [2, 0, 2]), (np.array([1, 0]), [1, 0]), (range(2), [0, 1]), (slice(2, None, -2), [2, 0])]
    for (row_key, I), (column_key, J) in itertools.product(keys, keys):  # noqa: E741
        bench.check(M[row_key, column_key], [[rows[i][j] for j in J] for i in I], len(J))
    bench.check(M.T.reshape(2, 6), [[row[j] for j in J for row in rows] for J in ([0, 1], [2, 3])], 6)
    for M, rows in bench.pairs():
        bench.check(M.T, [[row[j] for row in rows] for j in range(M.ncols)], M.nrows)
        bench.check(M.reshape(1, M.nrows * M.ncols), [[f for row in rows for f in row]], M.nrows * M.ncols)


def test_blocks(bench):
    (A, a), (B, b), (C, c), (D, d) = (bench.pair(*shape) for shape in [(2, 1, 3), (2, 2, 0), (1, 2, 7), (1, 1, 1)])
    K = bench.arithmetic
    bench.check(K.block([[A, B], [C, D]]), [a[0] + b[0], a[1] + b[1], c[0] + d[0]], 3)
    bench.check(K.hstack([K.zero(2, 0), A]), a, 1)
    bench.check(K.vstack([A, K.zero(0, 1), D]), a + d, 1)
    bench.check(K.vstack([C]), c, 2)


def test_windows(bench):
    for M, rows in bench.pairs():
        for start, stop in itertools.product([-3, 0, 2, 12], [-1, 0, 4, 20]):
            W = M.window(start, stop)
            bench.check_each(W, rows, M.ncols, lambda f, start=start, stop=stop: window(f, start, stop))
            assert W.length <= max(stop - start, 0)
        for t in (-2, 0, 3):
            bench.check_each(M.shift(t), rows, M.ncols, lambda f, t=t: shifted(f, t))
        for n in (0, 1, 4, 12):
            bench.check_each(M.reverse(n), rows, M.ncols, lambda f, n=n: bench.ring([f[t] for t in range(n)][::-1]))


@pytest.mark.parametrize("spread", [0, 7, 140])
def test_shift_entries(bench, spread):
    for M, rows in bench.pairs():
        for shape, length in [((M.nrows, M.ncols), 2 * spread), ((M.nrows, 1), spread), ((1, M.ncols), 6), ((1, 1), 0)]:
            exponents = np.random.default_rng(length).integers(-7, spread + 1, shape)
            each = np.broadcast_to(exponents, (M.nrows, M.ncols)).tolist()
            expected = [[window(f, -e, length - e) for f, e in zip(*pair)] for pair in zip(rows, each)]
            bench.check(M.shift_entries(exponents, length), expected, M.ncols)


def test_chunks_and_join(bench):
    for M, rows in bench.pairs():
        for size, count in [(1, 9), (2, 2), (4, 3), (0, 2), (3, 0)]:
            expected = [[window(f, t * size, (t + 1) * size) for f in row] for t in range(count) for row in rows]
            bench.check(M.chunks(size, count), expected, M.ncols)
    for height, count, size, length in itertools.product([0, 2], [1, 2, 5], [0, 1, 3], [0, 2, 3, 7]):
        M, rows = bench.pair(height * count, 2, length)
        expected = [
            [sum(shifted(rows[t * height + i][j], t * size) for t in range(count)) for j in range(2)]
            for i in range(height)
        ]
        bench.check(M.join(size, count), expected, 2)


def test_gather_and_scatter(bench):
    positions = np.array([[3, -1, 0], [7, 1, -5], [-1, -1, 12]])
    for ncols, length in [(2, 9), (1, 2), (0, 3), (2, 0)]:
        M, [row] = bench.pair(1, ncols, length)
        expected = [[bench.ring([f[t] if t >= 0 else 0 for t in line]) for f in row] for line in positions.tolist()]
        bench.check(M.gather(positions), expected, ncols)
        bench.check(M.gather(positions[:0]), [], ncols)
        bench.check(M.gather(positions[:, :0]), [[bench.ring(0)] * ncols] * 3, ncols)
        N, rows = bench.pair(3, ncols, length)
        pointed = [(i, t, int(positions[i, t])) for i, t in np.argwhere(positions >= 0).tolist()]
        expected = [sum(shifted(bench.ring([rows[i][j][t]]), e) for i, t, e in pointed) for j in range(ncols)]
        bench.check(bench.arithmetic.scatter([(N, positions)], 13), [expected], ncols)
        halves = [(N[:1, :], positions[:1]), (N[1:, :], positions[1:])]
        bench.check(bench.arithmetic.scatter(halves, 13), [expected], ncols)


def test_linear_operations(bench):
    for A, a in bench.pairs():
        for length in (0, 3, 21):
            B, b = bench.pair(A.nrows, A.ncols, length)
            bench.check(A + B, [[f + g for f, g in zip(*pair)] for pair in zip(a, b)], A.ncols)
            bench.check(A - B, [[f - g for f, g in zip(*pair)] for pair in zip(a, b)], A.ncols)
        bench.check_each(-B, b, B.ncols, lambda f: -f)
        for c in (bench.field(0), bench.field(-1), bench.field.random_element()):
            bench.check_each(B.scale(c), b, B.ncols, lambda f, c=c: f * bench.ring([c]))


WINDOWS = [(0, None), (0, 3), (2, None), (8, 17), (5, 5), (6, 2), (35, 70), (400, 410)]
LENGTHS = [(0, 4), (1, 1), (1, 19), (19, 1), (3, 4), (33, 33), (9, 130), (70, 36)]


@pytest.mark.parametrize("shape", [(1, 1, 1), (2, 3, 2), (1, 5, 3), (2, 0, 2), (0, 2, 1), (1, 2, 0)])
def test_mul(bench, shape):
    nrows, inner, ncols = shape
    for left, right in LENGTHS:
        (A, a), (B, b) = bench.pair(nrows, inner, left), bench.pair(inner, ncols, right)
        product = [[sum((row[t] * b[t][j] for t in range(inner)), bench.ring(0)) for j in range(ncols)] for row in a]
        bench.check(A * B, product, ncols)
        factors = itertools.cycle(itertools.product([A, A.keep_transforms()], [B, B.keep_transforms()]))
        for (start, stop), (A, B) in zip(WINDOWS, factors):
            expected = [[shifted(f if stop is None else f.truncate(stop), -start) for f in row] for row in product]
            bench.check(A.mul(B, start, stop), expected, ncols)


@pytest.mark.parametrize("shapes", [((2, 2), (2, 2)), ((5, 1), (1, 2)), ((1, 1), (3, 2)), ((0, 2), (1, 2))])
def test_entrywise_products(bench, shapes):
    nrows, ncols = np.broadcast_shapes(*shapes)
    for left, right in LENGTHS:
        (A, a), (B, b) = bench.pair(*shapes[0], left), bench.pair(*shapes[1], right)
        pairs = [
            [(a[i % A.nrows][j % A.ncols], b[i % B.nrows][j % B.ncols]) for j in range(ncols)] for i in range(nrows)
        ]
        expected = [[bench.ring([c * d for c, d in zip(f.list(), g.list())]) for f, g in row] for row in pairs]
        bench.check(A.mul_coefficients(B), expected, ncols)
        product = [[f * g for f, g in row] for row in pairs]
        factors = itertools.cycle([(A, B), (B, A.keep_transforms()), (B.keep_transforms(), A)])
        for (start, stop), (A, B) in zip(WINDOWS, factors):
            expected = [[shifted(f if stop is None else f.truncate(stop), -start) for f in row] for row in product]
            bench.check(A.mul_entries(B, start, stop), expected, ncols)


@pytest.mark.parametrize(
    "count, shape", [(1, (2, 2, 2)), (3, (2, 1, 3)), (9, (1, 2, 1)), (2, (2, 0, 1)), (2, (0, 2, 1))]
)
def test_block_products(bench, count, shape):
    height, terms, ncols = shape
    for (left, right), (start, stop) in zip([(3, 2), (0, 4), (5, 8), (40, 33)], itertools.cycle(WINDOWS)):
        (A, a), (B, b) = bench.pair(count * height, terms, left), bench.pair(count * terms, ncols, right)
        sums = [
            [sum((f * b[i // height * terms + t][j] for t, f in enumerate(row)), bench.ring(0)) for j in range(ncols)]
            for i, row in enumerate(a)
        ]
        bench.check_each(A.mul_blocks(B, count, start, stop), sums, ncols, lambda f, s=start, t=stop: window(f, s, t))


def test_concatenation(bench):
    for lengths in [(4,), (4, 0, 2), (0, 0), (1, 4, 0)]:
        pieces, twins = zip(*(bench.pair(2, 3, length) for length in lengths))
        sums = [[sum(shifted(rows[i][j], 4 * t) for t, rows in enumerate(twins)) for j in range(3)] for i in range(2)]
        bench.check(bench.arithmetic.concatenate([M.truncate(4) for M in pieces], 4), sums, 3)


def test_tails(bench):
    for degrees in [(), (5,), (0,), (1, 1), (3, 0, 7, 1)]:
        tails = [bench.polynomial(d) for d in degrees]
        found = bench.arithmetic.from_tails([f + bench.ring.gen() ** d for f, d in zip(tails, degrees)])
        bench.check(found, [[bench.ring([f[t] for f, d in zip(tails, degrees) for t in range(d)])]], 1)


def test_coefficient_by_coefficient(bench):
    for M, rows in [*bench.pairs(), bench.pair(1, 2, 70)]:
        bench.check_each(M.invert_coefficients(), rows, M.ncols, lambda f: bench.ring([c and ~c for c in f.list()]))
        for n in (0, 3, 72):

            def products(f, n=n):
                return bench.ring(list(itertools.accumulate([f[t] for t in range(n)], lambda c, d: c * d)))

            bench.check_each(M.running_products(n), rows, M.ncols, products)


def iterate_approximants(ring, F, ncols, order, shifts):
    """Follow the words of the interface."""
    size = len(F)
    basis = [[ring(int(i == j)) for j in range(size)] for i in range(size)]
    degrees, minor = [0] * size, ring.base_ring().one()
    for power, j in itertools.product(range(order), range(ncols)):
        residuals = [sum(r * f[j] for r, f in zip(row, F))[power] for row in basis]
        if any(residuals):
            _, pivot = min((shifts[i] + degrees[i], i) for i in range(size) if residuals[i])
            for i in set(range(size)) - {pivot}:
                factor = ring([residuals[i] / residuals[pivot]])
                basis[i] = [f - factor * g for f, g in zip(basis[i], basis[pivot])]
            minor *= residuals[pivot] * (-1) ** sum(degrees[pivot + 1 :])
            basis[pivot] = [shifted(f, 1) for f in basis[pivot]]
            degrees[pivot] += 1
    return basis, degrees, minor


@pytest.mark.parametrize(
    ("nrows", "ncols", "length", "order"),
    [(2, 1, 21, 19), (5, 1, 14, 14), (4, 3, 5, 4), (2, 3, 4, 5), (3, 1, 2, 9), (1, 1, 4, 4), (2, 1, 0, 3)]
    + [(2, 1, 3, 0), (0, 1, 3, 3), (2, 0, 3, 3), (7, 3, 1, 1)],
)
def test_approximant_leaf(bench, nrows, ncols, length, order):
    for spread in (0, 2, 10**12):
        _, rows = bench.pair(nrows, ncols, length)
        if spread == 2 and nrows > 1:
            rows[0] = [shifted(f, 2) for f in rows[1]]
        shifts = [bench.random.randint(-spread, spread) for _ in range(nrows)]
        basis, degrees, minor = iterate_approximants(bench.ring, rows, ncols, order, shifts)
        found = bench.make(rows, ncols).approximant_leaf(order, shifts)
        bench.check(found.basis, basis, nrows)
        assert (found.degrees, found.minor) == (degrees, minor)
        assert found.basis.length == found.basis.degree() + 1


def test_inverse_leaf(bench):
    x = bench.ring.gen()
    moduli = [x**d + bench.polynomial(d) for d in (1, 1, 2, 3, 3, 6, 6, 9, 9)]
    entries = [bench.polynomial(P.degree()) for P in moduli]
    moduli += [x**2 * (x + 1), x**4 + 1, x**5, x**7 + x + 1]
    entries += [x + 1, bench.ring(0), bench.ring(-1), x**2 - 1]
    F, M = (bench.make([[f] for f in column], 1) for column in (entries, moduli))
    inverses, norms = (N.to_polynomials(bench.ring) for N in F.inverse_leaf(M))
    assert len(inverses) == len(norms) == len(moduli)
    for f, P, inverse, norm in zip(entries, moduli, inverses, norms):
        d = P.degree()
        images = [(f * x**i) % P for i in range(d)]
        assert norm == matrix(bench.field, d, d, [g[t] for g in images for t in range(d)]).determinant()
        assert inverse.degree() < d
        assert (inverse * f) % P == 1 if norm else inverse == 0
    assert [(N.nrows, N.ncols) for N in F[:0, :].inverse_leaf(M[:0, :])] == [(0, 1), (0, 1)]


@pytest.mark.parametrize("shape", [(0, 0, 0), (0, 3, 0), (3, 0, 0), (3, 4, 0), (5, 5, 5), (40, 6, 4), (7, 19, 6)])
def test_echelon(bench, shape):
    nrows, ncols, rank = shape
    dense = bench.dense(nrows, rank) * bench.dense(rank, ncols)
    if min(nrows, ncols) > 5:
        dense[:, 1], dense[:, 3], dense[:2, :] = 0, dense[:, 2], 0
    pivots, coordinates = bench.columns(dense).echelon()
    assert pivots == list(dense.pivots())
    bench.check(coordinates, [[bench.ring([c]) for c in row] for row in dense.rref()[: len(pivots)]], ncols)


@pytest.mark.parametrize("size", [0, 1, 2, 5, 11])
def test_determinant(bench, size):
    dense = bench.dense(size, size)
    triangular = matrix(bench.field, size, size, lambda i, j: dense[i, j] if i < j else int(i == j))
    order = bench.random.sample(range(size), size)
    for M in (dense, triangular.matrix_from_rows(order), triangular - 1):
        assert bench.columns(M).determinant() == M.determinant()


@pytest.mark.parametrize("shape", [(0, 2), (2, 0), (4, 4), (6, 11), (12, 10)])
def test_generic_rank(bench, shape):
    nrows, ncols = shape
    size = min(shape)
    for rank in {0, size // 2, max(size - 1, 0), size}:
        lower = matrix(bench.field, nrows, size, lambda i, j: bench.field.random_element() if i > j else int(i == j))
        upper = matrix(bench.field, size, ncols, lambda i, j: bench.field.random_element() if i < j else int(i == j))
        if rank < size:
            upper[rank, rank] = 0
            if rank + 1 < size:
                upper[rank + 1, rank] = 1
        assert bench.columns(lower * upper).generic_rank() == rank
