"""The compiled kernel at its extremes, with every instruction set of this processor, against Python's integers."""

import itertools
import random

import gmpy2
import numpy as np
import pytest
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

_kernel = pytest.importorskip("sage_dispstruct._arithmetic._kernel")

from sage_dispstruct._arithmetic import extension_backend  # noqa: E402
from sage_dispstruct._arithmetic.sage_backend import SageArithmetic  # noqa: E402
from sage_dispstruct._arithmetic.selection import arithmetic_for  # noqa: E402
from sage_dispstruct._arithmetic.transform_primes import transform_primes  # noqa: E402
from sage_dispstruct._arithmetic.word_backend import WordArithmetic  # noqa: E402

PRIMES = [
    2,
    3,
    257,
    65537,
    998244353,
    2**31 - 1,
    2**31 + 11,
    next(transform_primes()),
    int(gmpy2.next_prime(_kernel.DOUBLE_LIMIT - 100)),
    2**48 - 59,
    2**60 - 93,
    2**63 - 25,
]
SLOT = 20


@pytest.fixture(params=range(len(_kernel.INSTRUCTION_SETS)), ids=_kernel.INSTRUCTION_SETS)
def instructions(request):
    return request.param


@pytest.fixture(params=PRIMES)
def K(request, instructions):
    return WordArithmetic(None, request.param, instructions)


def draw(K, source, *shape):
    """Return uniform residues, or those that make the sums largest, as least or as centred residues."""
    value = source.choice([None, None, K.p - 1, K.p // 2, (K.p + 1) // 2])
    if value is None:
        return K.wrap(np.random.default_rng(source.getrandbits(32)).integers(0, K.p, (*shape, 1), np.uint64))
    return K.wrap(np.full((*shape, 1), value, np.uint64))


def packed(M):
    """Return each entry's value at ``2**(8 * SLOT)``."""
    data = np.zeros((M.nrows, M.ncols, M.length, SLOT), np.uint8)
    data[..., :8] = np.ascontiguousarray(M.data, "<u8").view(np.uint8)
    return np.array([[gmpy2.mpz(int.from_bytes(f.tobytes(), "little")) for f in row] for row in data], object)


def assert_product(K, found, exact, start, stop):
    expected = [
        [[int(c % K.p) for c in gmpy2.unpack(f + (1 << 8 * SLOT * (stop + 1)), 8 * SLOT)[start:stop]] for f in row]
        for row in exact
    ]
    assert found.padded(stop - start)[..., 0].tolist() == expected


def random_window(source, la, lb):
    total = la + lb - 1
    start = source.randrange(total)
    windows = [(0, total), (0, max(la, lb)), (min(la, lb) - 1, max(la, lb)), (start, source.randint(start + 1, total))]
    return source.choice(windows)


def random_length(source, most):
    return max(
        1, source.choice([source.randint(1, most), (1 << source.randrange(most.bit_length())) + source.randint(-1, 3)])
    )


def test_matrix_products(K):
    source = random.Random(K.p)
    for most_size, most_length in [(2, 3000), (4, 200), (12, 20), (40, 3)] * 4:
        r, t, c = (source.randint(1, most_size) for _ in range(3))
        la, lb = random_length(source, most_length), random_length(source, most_length)
        A, B = draw(K, source, r, t, la), draw(K, source, t, c, lb)
        A, B = (M.keep_transforms() if source.random() < 0.4 else M for M in (A, B))
        exact = packed(A).dot(packed(B))
        for start, stop in [random_window(source, la, lb) for _ in range(2)] * 2:
            assert_product(K, A.mul(B, start, stop), exact, start, stop)


def test_entrywise_products(K):
    source = random.Random(K.p)
    for keep in itertools.product([False, True], repeat=4):
        sizes = [source.randint(2, 14), source.randint(2, 14)] * 2
        shape = [size if kept else 1 for size, kept in zip(sizes, keep)]
        most = source.choice([5, 70])
        la, lb = random_length(source, most), random_length(source, most)
        A, B = draw(K, source, *shape[:2], la), draw(K, source, *shape[2:], lb)
        start, stop = random_window(source, la, lb)
        assert_product(K, A.mul_entries(B, start, stop), packed(A) * packed(B), start, stop)


def test_batches_of_short_products(K):
    source = random.Random(K.p)
    for _ in range(10):
        count, (r, t, c) = source.randint(8, 70), (source.randint(1, 3) for _ in range(3))
        la, lb = source.randint(1, 17), source.randint(1, 17)
        A, B = draw(K, source, count * r, t, la), draw(K, source, count * t, c, lb)
        exact = np.vstack([a.dot(b) for a, b in zip(np.split(packed(A), count), np.split(packed(B), count))])
        start, stop = random_window(source, la, lb)
        assert_product(K, A.mul_blocks(B, count, start, stop), exact, start, stop)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("shape", [(3, 3), (2, 5)])
def test_transforms_kept_on_one_side_serve_the_other(K, shape, threads):
    source, (r, c) = random.Random(K.p), shape
    A = K.wrap(np.random.default_rng(0).integers(0, K.p, (r, c, 257, 1), np.uint64)).keep_transforms(many=False)
    left, right = draw(K, source, 4, r, 257), draw(K, source, c, 4, 257)
    try:
        _kernel.set_num_threads(threads)
        for X, Y in [(A, right), (left, A), (A, right)]:
            assert_product(K, X * Y, packed(X).dot(packed(Y)), 0, 513)
    finally:
        _kernel.set_num_threads(1)


@pytest.mark.parametrize("p", [998244353, 2**60 - 93])
def test_wide_matrices_of_short_entries(p):
    # Their columns are packed into one polynomial, and so again for the overlaps, which plans do before there is data.
    K, generator = WordArithmetic(None, p), np.random.default_rng(0)
    for (r, t, c), la, lb in itertools.product([(256, 256, 256), (300, 9, 512), (512, 9, 8)], (1, 2, 4), (1, 2, 5)):
        a, b = generator.integers(0, 1000, (r, t, la)), generator.integers(0, 1000, (t, c, lb))
        exact = np.zeros((r, c, la + lb - 1))
        for i, j in itertools.product(range(la), range(lb)):
            exact[:, :, i + j] += a[:, :, i].astype(float) @ b[:, :, j].astype(float)
        for start, stop in {(0, la + lb - 1), (la // 2, la)}:
            found = K.from_integers(a).mul(K.from_integers(b), start, stop)
            assert np.array_equal(found.data[..., 0], exact[:, :, start:stop] % p)


def test_sparse_constant_factor(K):
    source = random.Random(K.p)
    A, B = draw(K, source, 9, 70, 1).data.copy(), draw(K, source, 70, 2, 301)
    A[1:][np.random.default_rng(0).random(A[1:].shape) < 0.97] = 0
    assert_product(K, K.wrap(A) * B, packed(K.wrap(A)).dot(packed(B)), 0, 301)


def test_reused_memory_is_cleared_and_held_by_its_views():
    K, size = WordArithmetic(None, 101), _kernel.REUSED_SIZES.start
    used = K.empty(size)
    used.fill(7)
    view = used[5:]
    del used
    K.empty(size).fill(9)
    assert not K.zeros(size).any()
    assert (view == 7).all()


@pytest.mark.parametrize("threads", [1, 2, 3])
@pytest.mark.parametrize("width", [1, 3])
def test_copies_from_any_strides(threads, width):
    source, numbers, pairs = random.Random(width), np.random.default_rng(width), []
    for _ in range(40):
        shape = [source.choice(sizes) for sizes in ([0, 1, 2, 3], [1, 5], [0, 1, 127, 129, 4097], [width])]
        axes = source.sample(range(4), 4)
        stored = numbers.integers(1, 2**63, [shape[axis] for axis in axes], np.uint64)
        array = stored.transpose(np.argsort(axes))[tuple(slice(None, None, source.choice([1, -1])) for _ in axes)]
        pairs.append((np.full([*shape[:2], shape[2] + source.choice([2, 3, 200]), width], 7, np.uint64), array))
    try:
        _kernel.set_num_threads(threads)
        for group in [*([pair] for pair in pairs), pairs * 20]:
            for whole, _ in group:
                whole.fill(7)
            _kernel.copy([(whole[:, :, 1:-1], array) for whole, array in group])
            for whole, array in group[:40]:
                assert np.array_equal(whole[:, :, 1 : 1 + array.shape[2]], array)
                assert not whole[:, :, 1 + array.shape[2] : -1].any()
                assert (whole[:, :, [0, -1]] == 7).all()
    finally:
        _kernel.set_num_threads(1)


def test_sums_of_long_entries(K):
    source = random.Random(K.p)
    for la, lb in [(1023, 2100), (2049, 1024), (1031, 1031)]:
        A, B = draw(K, source, 2, 1, la), draw(K, source, 2, 1, lb).reverse(lb)
        a, b = (M.padded(max(la, lb)).astype(object) for M in (A, B))
        for found, exact in [(A + B, a + b), (A - B, a - b), (A.mul_coefficients(B), a * b)]:
            assert found.padded(max(la, lb)).tolist() == (exact % K.p).tolist()


def test_products_of_all_pairs_of_extreme_residues(K):
    edges = [0, K.p // 2, K.p, 2**31, 2**32, 2**52, K.p >> 32 << 32, int(gmpy2.isqrt(K.p))]
    residues = sorted({(edge + step) % K.p for edge in edges for step in (-1, 0, 1)})
    residues += [pow(c, -1, K.p) for c in residues[1:]] + [-pow(c, -1, K.p) % K.p for c in residues[1:]]
    pairs = list(itertools.product(residues, repeat=2))
    A, B = (K.wrap(np.array(side, np.uint64).reshape(1, 1, -1, 1)) for side in zip(*pairs))
    assert A.mul_coefficients(B).data.ravel().tolist() == [a * b % K.p for a, b in pairs]


def test_inverses_in_batches(K):
    source = random.Random(K.p)
    for length in [*range(1, 20), 33, 1025, 2047, 2049, 5000]:
        residues = [source.choice([0, K.p - 1, *[source.randrange(K.p)] * 5]) for _ in range(length)]
        found = K.wrap(np.array(residues, np.uint64).reshape(1, 1, -1, 1)).invert_coefficients()
        assert found.data.ravel().tolist() == [c and pow(c, -1, K.p) for c in residues]


@pytest.mark.parametrize("terms, length", [(2000, 17), (1, 70000)], ids=["long sums", "beyond the roots of 65537"])
def test_largest_sums(K, terms, length):
    for a, b in [(K.p - 1, K.p - 1), (K.p // 2, (K.p + 1) // 2)]:
        A = K.wrap(np.full((1, terms, length, 1), a, np.uint64))
        B = K.wrap(np.full((terms, 1, length, 1), b, np.uint64))
        powers = [*range(0, 2 * length - 1, 1 + length // 50), length - 1]
        expected = [a * b * terms * min(t + 1, 2 * length - 1 - t) % K.p for t in powers]
        assert (A * B).data[0, 0, powers, 0].tolist() == expected


@pytest.mark.parametrize("p", [next(transform_primes()), 2**63 - 25])
def test_a_transform_of_more_levels_than_go_unreduced(p):
    K, length = WordArithmetic(None, p), 2**20
    f = K.wrap(np.random.default_rng(0).integers(0, p, (1, 1, length, 1), np.uint64))
    ones = K.wrap(np.ones((1, 1, length, 1), np.uint64))
    sums = [c % p for c in itertools.accumulate(f.data.ravel().tolist())]
    assert f.mul(ones, 0, length).data.ravel().tolist() == sums


def test_row_updates(K):
    source = random.Random(K.p)
    for length in [*range(1, 20), 100]:
        x, y = draw(K, source, 1, 1, length).data, draw(K, source, 1, 1, length).data
        c = source.choice([1, K.p - 1, K.p // 2, source.randrange(K.p)])
        expected = [(a + c * b) % K.p for a, b in zip(x.ravel().tolist(), y.ravel().tolist())]
        K.kernel.addmul(x, y, np.array([c], np.uint64))
        assert x.ravel().tolist() == expected


@pytest.mark.parametrize("size, order", [(3, 2), (3, 40), (9, 45), (40, 90)])
def test_delayed_row_updates(K, size, order):
    # The iteration of the interface, on Python's integers. Row 0 waits for as many pivots as are kept.
    source, p, shifts = random.Random(K.p), K.p, [order] + [0] * (size - 1)
    F = np.array([draw(K, source, 1, 1, order).data.ravel().tolist() for _ in range(size)], object)
    basis, degrees = np.zeros((size, size, order + 1), object), [0] * size
    basis[:, :, 0] = np.eye(size, dtype=int)
    K.decode = lambda words: [None]
    found = K.wrap(F.astype(np.uint64)[:, None, :, None]).approximant_leaf(order, shifts)
    for step in range(order):
        if rows := np.flatnonzero(F[:, step]).tolist():
            k = min(rows, key=lambda i: shifts[i] + degrees[i])
            multipliers = F[:, step] * pow(F[k, step], -1, p) % p
            multipliers[k], top = 0, max(degrees) + 2
            F = (F - np.multiply.outer(multipliers, F[k])) % p
            basis[..., :top] = (basis[..., :top] - np.multiply.outer(multipliers, basis[k, :, :top])) % p
            F[k], basis[k], degrees[k] = [0, *F[k, :-1]], np.roll(basis[k], 1, axis=1), degrees[k] + 1
    assert found.degrees == degrees
    assert found.basis.padded(order + 1)[..., 0].tolist() == basis.tolist()


@pytest.mark.parametrize("shape", [(1, 1, 1, 40000), (9, 9, 9, 300), (150, 150, 150, 1), (3, 2, 200, 50)])
@pytest.mark.parametrize("p", [2**31 - 1, 2**60 - 93])
def test_threads_give_the_same_product(shape, p):
    K, source, (r, t, c, length) = WordArithmetic(None, p), random.Random(0), shape
    A, B = draw(K, source, r, t, length), draw(K, source, t, c, length)
    alone = (A * B).data, B.mul_entries(B).data
    try:
        for count in (2, 5):
            _kernel.set_num_threads(count)
            assert np.array_equal((A * B).data, alone[0])
            assert np.array_equal(B.mul_entries(B).data, alone[1])
    finally:
        _kernel.set_num_threads(1)


@pytest.mark.parametrize("p", [998244353, 2**31 - 1, 2**60 - 93])
@pytest.mark.parametrize("columns", [range(1, 5), range(5, 14)])
def test_threads_share_the_columns_primes_and_halves_of_one_product(p, columns, instructions):
    # Lengths beside a power of two make the cyclic products overlap; a kept factor passes between the thread counts.
    K, source = WordArithmetic(None, p, instructions), random.Random(p)
    try:
        for _ in range(12):
            r, t, c = source.randint(1, 4), source.randint(1, 4), source.choice(columns)
            size = 2 ** source.randint(7, 10 if c < 5 else 8)
            la, lb = size + source.randint(-3, 9), source.choice([1, 2]) * size + source.randint(-3, 9)
            A, B = draw(K, source, r, t, la).keep_transforms(), draw(K, source, t, c, lb)
            start, stop = source.choice([(0, la + lb - 1), (0, lb), (la - 1, lb + 12), (5, size + 11)])
            exact = packed(A).dot(packed(B))
            for count in source.sample([1, 2, 2, 3, 4], 5):
                _kernel.set_num_threads(count)
                assert_product(K, A.mul(B, start, stop), exact, start, stop)
    finally:
        _kernel.set_num_threads(1)


@pytest.mark.parametrize("p", [2, 65537, 2**60 - 93])
@pytest.mark.parametrize("threads", [1, 2])
def test_elimination_in_groups_and_bands(p, threads):
    K, source = arithmetic_for(GF(p)), random.Random(p)
    try:
        _kernel.set_num_threads(threads)
        for m, n, rank, density in [(70, 90, 70, 1), (90, 45, 45, 0.1), (80, 80, 41, 0.05), (75, 75, 75, 0.1)]:
            # The rows of an echelon form with scattered pivots, mixed by unit triangular matrices and shuffled.
            pivots = sorted(source.sample(range(n), rank))
            E, L, U = np.zeros((m, n), object), np.eye(m, dtype=object), np.eye(m, dtype=object)
            for i, pivot in enumerate(pivots):
                E[i, pivot:] = [int(j == pivot) if j in pivots else source.randrange(p) for j in range(pivot, n)]
            for i, j in itertools.combinations(range(m), 2):
                L[j, i], U[i, j] = (source.randrange(p) * (source.random() < density) for _ in range(2))
            rows = (L.dot(U.dot(E) % p) % p)[source.sample(range(m), m)]
            found = K.from_integers(rows.T.astype(np.int64)[None]).echelon()
            assert found.pivots == pivots
            assert found.coordinates.coefficients(1) == E[:rank].ravel().tolist()
    finally:
        _kernel.set_num_threads(1)


ORDERS = [
    4,
    2**8,
    2**17,
    2**64,
    2**70,
    2**200,
    9,
    3**7,
    101**3,
    (2**61 - 1) ** 2,
    (2**64 + 13) ** 2,
    2**64 - 59,
    2**521 - 1,
]


@pytest.mark.parametrize("order", ORDERS, ids=lambda order: f"{order.bit_length()} bits {order % 97}")
@pytest.mark.parametrize("karatsuba_words", [0, 10**9])
def test_long_products_in_packed_fields(order, karatsuba_words, monkeypatch):
    monkeypatch.setattr(extension_backend, "KARATSUBA_WORDS", karatsuba_words)
    field = GF(order, "a")
    R, K = PolynomialRing(field, "x"), arithmetic_for(field)
    largest = -sum(field.gen() ** t for t in range(field.degree()))
    f = [R([field.random_element() for _ in range(70)]), R([largest] * 90)]
    g = [R([field.random_element() for _ in range(130)]), R([largest] * 100)]
    A, B = K.from_polynomials(f, 1, 2), K.from_polynomials(g, 2, 1)
    assert A.mul(B, 20, 150).to_polynomials(R) == [R((f[0] * g[0] + f[1] * g[1]).list()[20:150])]
    assert A.mul_entries(B.T).to_polynomials(R) == [f[0] * g[0], f[1] * g[1]]


@pytest.mark.parametrize("degree", [8, 40, 131])
def test_binary_fields_without_the_carryless_instruction(degree):
    field = GF(2**degree, "a")
    R, K = PolynomialRing(field, "x"), extension_backend.BinaryArithmetic(field, instruction=False)
    f, g = R.random_element(7), R.random_element(60)
    assert (K.from_polynomials([f], 1, 1) * K.from_polynomials([g], 1, 1)).to_polynomials(R) == [f * g]


@pytest.mark.parametrize("size", [2, 65537, 2**60 - 93, 2**8, 2**127 - 1])
@pytest.mark.parametrize("ncols, order", [(1, 100), (2, 31), (3, 20), (25, 3), (40, 2), (70, 1)])
def test_threads_give_the_approximants_of_the_sage_back_end(size, ncols, order):
    # Threads hand over after half the order: the input may start after that point, or end before it.
    field, source = GF(size, "a"), random.Random(order)
    R, K, reference = PolynomialRing(field, "x"), arithmetic_for(field), SageArithmetic(field)
    try:
        for start, stop in [(0, order), (2 * order // 3, order), (0, order // 4 + 1)]:
            shifts = [source.choice([0, 0, 1, 3, 40]) for _ in range(7)]
            F = K.random(7, ncols, stop - start).shift(start)
            expected = reference.from_polynomials(F.to_polynomials(R), 7, ncols).approximant_leaf(order, shifts)
            polynomials = expected.basis.to_polynomials(R)
            for count in [1, 2, 2, 2, 3, 3, 4]:
                _kernel.set_num_threads(count)
                basis, degrees, minor = F.approximant_leaf(order, shifts)
                assert basis.to_polynomials(R) == polynomials
                assert (degrees, minor) == expected[1:]
    finally:
        _kernel.set_num_threads(1)
