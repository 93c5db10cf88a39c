"""Interrupts, memory caps, forks and threads. Each runs in a new interpreter."""

import sys
import textwrap

import pytest
from support import needs_kernel, run_python

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")

MATRICES = """
import os, resource, time
from sage.misc.randstate import set_random_seed

set_random_seed(0)

def random_toeplitz_like(F, n, alpha):
    Z = BlockCompanion.shift(F, n)
    return StructuredMatrixSpace(SteinOperator(Z, Z.T)).random_element(alpha)

def works(F, algorithm=None, n=300):
    A = random_toeplitz_like(F, n, 3)
    b = A * vector(F, range(n))
    return A * A.solve_right(b, algorithm) == b

def mebibytes(field):
    return int(next(line for line in open("/proc/self/status") if field in line).split()[1]) / 1024
"""


def run(code, **environment):
    return run_python(MATRICES + textwrap.dedent(code), **environment)


@needs_kernel
@pytest.mark.parametrize("threads", ["1", "2"])
def test_an_interrupt_stops_the_kernel_and_loses_nothing(threads):
    # The dense elimination is a single call that would take minutes.
    code = """
    from cysignals.alarm import AlarmInterrupt, alarm

    F = GF(2**61 - 1)
    A = random_toeplitz_like(F, 30000, 8)
    b = A * vector(F, range(30000))
    K = A._domain.arithmetic
    M = K.random(1, 6000, 6000)
    for work in [M.echelon, lambda: A.solve_right(b), lambda: A.solve_right(b, "mba"), lambda: (A * A * A).det()]:
        for delay in (0.01, 0.05):
            try:
                alarm(delay)
                while True:
                    work()
            except AlarmInterrupt:
                pass
    print(A * A.solve_right(b) == A * A.solve_right(b, "mba") == b)
    """
    assert run(code, SAGE_NUM_THREADS=threads) == "True"


@needs_kernel
@linux_only
@pytest.mark.parametrize("threads", ["1", "2"])
def test_a_memory_cap_gives_memory_error(threads):
    code = """
    F = GF(2**61 - 1)
    assert works(F, n=3000)
    A, failures = random_toeplitz_like(F, 200000, 4), 0
    for room in (1, 5, 20, 45):
        resource.setrlimit(resource.RLIMIT_AS, (int(mebibytes("VmSize") + room) << 20, -1))
        for work in (A.inverse, lambda: A.rank("mba"), lambda: A * A):
            try:
                work()
            except MemoryError:
                failures += 1
        resource.setrlimit(resource.RLIMIT_AS, (-1, -1))
    print(failures >= 6, works(F), A.rank())
    """
    assert run(code, SAGE_NUM_THREADS=threads) == "True True 200000"


def test_forked_workers_after_the_threads_have_run():
    code = """
    from sage.parallel.decorate import parallel

    set_num_threads(2)
    assert works(GF(2**61 - 1), n=3000)
    solved = parallel(ncpus=2)(lambda p: works(GF(p), n=3000))([2, 65537, 2**61 - 1])
    print([result for _, result in solved], works(GF(3)))
    """
    assert run(code) == "[True, True, True] True"


def test_python_threads_share_matrices():
    code = """
    from concurrent.futures import ThreadPoolExecutor
    import sys

    sys.setswitchinterval(1e-4)
    set_num_threads(2)
    fields = [GF(2), GF(3), GF(65537), GF(2**61 - 1), GF(2**127 - 1), GF(2**10, "a"), QQ]
    shared = [structured_matrix.hankel([0, 0] + [t**3 % 11 for t in range(98)], range(99), F) for F in fields]

    algorithms = list(enumerate(["relations", "mba"] * 2))
    tasks = [(A, vector(A.base_ring(), range(t, t + 100)), name) for A in shared for t, name in algorithms]

    def solve(task):
        A, v, algorithm = task
        return (A + A).T * v, A.solve_right(A * v, algorithm)

    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(solve, tasks))
    print(all(w == 2 * (v * A) and A * x == A * v for (A, v, _), (w, x) in zip(tasks, results)))
    """
    assert run(code) == "True"


@linux_only
def test_dropped_matrices_leave_nothing_behind():
    code = """
    import gc
    from sage.matrix.constructor import matrix

    F, n = GF(2**31 - 1), 200 if backend(GF(3)) == "word" else 8
    v, B = vector(F, range(n)), matrix(F, 1, n)

    def churn(first, count):
        for t in range(first, first + count):
            A = structured_matrix.cauchy(range(n), range(n + t, 2 * n + t), F)
            A * v, B * A, F(2) * A, B == A, t % 10 or A.rank()
        gc.collect()
        return mebibytes("VmRSS")

    before = churn(0, 200)
    growth = churn(200, 1000) - before
    # Sage itself remembers the last 128 parents that it has tried to act with.
    print(sum(isinstance(item, StructuredMatrixSpace) for item in gc.get_objects()) <= 130, growth < 8 or growth)
    """
    assert run(code) == "True True"
