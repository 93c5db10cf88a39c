"""Bad input gets the exception that dense matrices raise, with its cause."""

import math

import pytest
from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.finite_rings.integer_mod_ring import Zmod
from sage.rings.padics.factory import Qp
from sage.rings.power_series_ring import PowerSeriesRing
from sage.rings.rational_field import QQ
from sage.rings.real_mpfi import RealIntervalField
from support import run_python

import sage_dispstruct as ds
from sage_dispstruct import BlockCompanion, SteinOperator, StructuredMatrixSpace, SylvesterOperator
from sage_dispstruct import structured_matrix as sm

x = QQ["x"].gen()
T, R = sm.toeplitz([1, 2], [3]), sm.toeplitz([1, 2], [3, 4])
Z = BlockCompanion.shift(QQ, 2)
S = StructuredMatrixSpace(SteinOperator(Z, Z.T))


def huge():
    return sm.vandermonde(range(10**4), GF(10007), 2**24)


@pytest.mark.parametrize(
    "call, error, message",
    [
        (lambda: BlockCompanion([x, 3 * x**2 + 1]), ValueError, r"block 1 .* 3\*x\^2 \+ 1"),
        (lambda: BlockCompanion([x.parent()(1)]), ValueError, "nonconstant, not 1"),
        (lambda: BlockCompanion([x + 7, x**2 - 1, x - 1]), ValueError, "blocks 1 and 2 .* x - 1"),
        (lambda: BlockCompanion([x, 5]), TypeError, "block 1 .* polynomial, not 5"),
        (lambda: BlockCompanion([x, GF(5)["x"].gen()]), TypeError, "Rational Field and Finite Field of size 5"),
        (lambda: BlockCompanion.shift(QQ, -1), ValueError, "at least 0, not -1"),
        (lambda: BlockCompanion.shift(QQ, 2.5), TypeError, "integer, not 2.5"),
        (lambda: SteinOperator(Z, matrix(Z)), TypeError, "N must be a BlockCompanion"),
        (lambda: SteinOperator(Z, BlockCompanion.shift(GF(3), 2)), TypeError, "Rational Field and Finite Field"),
        (lambda: StructuredMatrixSpace(SylvesterOperator(Z, Z.T)), ValueError, r"factor x\^2"),
        (
            lambda: StructuredMatrixSpace(SteinOperator(BlockCompanion([x - 2]), BlockCompanion([x - QQ((1, 2)), x]))),
            ValueError,
            "factor x - 2",
        ),
        (lambda: StructuredMatrixSpace(Z), TypeError, "SylvesterOperator or a SteinOperator"),
        (lambda: S(matrix(3, 1), matrix(2, 1)), ValueError, "G must have 2 rows .* not 3"),
        (lambda: S(matrix(2, 1), matrix(2, 2)), ValueError, "not 1 and 2"),
        (lambda: S(matrix(GF(3), 2, 1), matrix(2, 1)), TypeError, "Finite Field of size 3"),
        (lambda: S(matrix(2, 3)), ValueError, "2 x 2 matrices, not on 2 x 3"),
        (lambda: S([[1, 2], [3]]), ValueError, "row 1 .* 1 entries"),
        (lambda: S.random_element(-1), ValueError, "alpha"),
        (lambda: sm.vandermonde([4, 5, 6, 5]), ValueError, "positions 1 and 3 both hold 5"),
        (lambda: sm.vandermonde(range(4), GF(3)), ValueError, "positions 0 and 3"),
        (lambda: sm.cauchy([1, 2], [3, 3]), ValueError, "nodes y .* positions 0 and 1"),
        (lambda: sm.cauchy([1, 2], [3, 2]), ValueError, r"node 2 .* x\[1\] = y\[1\]"),
        (lambda: sm.cauchy_like([1, 2], [3], [1], [1]), ValueError, "G must have 2 rows"),
        (lambda: sm.toeplitz([1], [], Zmod(6)), TypeError, "modulo 6"),
        (lambda: sm.toeplitz([1], [], Qp(5)), TypeError, "exact zero tests.*convert"),
        (lambda: sm.toeplitz([PowerSeriesRing(QQ, "t").gen()], []), TypeError, "exact zero tests"),
        (lambda: sm.toeplitz([RealIntervalField()(1)], []), TypeError, "exact zero tests"),
        (lambda: sm.toeplitz([1.0, math.nan], []), ValueError, "finite numbers"),
        (lambda: sm.toeplitz([1j * math.inf], []), ValueError, "finite numbers"),
        (lambda: sm.toeplitz(["1"], []), TypeError, "numbers, and '1'"),
        (lambda: sm.toeplitz([[1]], []), TypeError, "numbers"),
        (lambda: sm.toeplitz(5, []), TypeError, "c must be a sequence, not 5"),
        (lambda: sm.toeplitz({1, 2}, []), TypeError, "sequence"),
        (lambda: sm.toeplitz([1, QQ((1, 7))], [], GF(7)), ZeroDivisionError, "entry 1 of c, 1/7"),
        (lambda: sm.sylvester(x, 0), ValueError, "nonzero"),
        (lambda: sm.block([[T, T], [T]]), ValueError, "row 1 has 1 blocks"),
        (lambda: sm.block([[T], [R]]), ValueError, r"column 0 have different widths: \[2, 3\]"),
        (lambda: sm.block([[sm.hilbert(20), sm.circulant(range(20))]]), ValueError, "all Toeplitz-like or all Hankel"),
        (lambda: T.solve_right([1, 2], "levinson"), ValueError, "unknown algorithm 'levinson'"),
        (lambda: T.multiply([1, 2], "mba"), ValueError, "unknown algorithm 'mba'"),
        (lambda: T.det(executor=2), TypeError, "Executor, not 2"),
        (lambda: T.solve_left([1, 2, 3]), ValueError, "2 columns, .* has 3"),
        (lambda: T.right_kernel_matrix(basis="LLL"), ValueError, "unknown basis 'LLL'"),
        (lambda: T ** QQ((1, 2)), TypeError, "integer, not 1/2"),
        (lambda: T.charpoly(), AttributeError, r"matrix\(A\).charpoly"),
        (lambda: T < T, TypeError, "not ordered"),
        (lambda: ds.set_num_threads(1.5), TypeError, "not 1.5"),
        (lambda: sm.circulant(range(10**12)), OverflowError, "1000000000000, above the limit"),
        (lambda: sm.hilbert(2**40), OverflowError, "above the limit"),
        (lambda: matrix(huge()), MemoryError, "10000 x 16777216"),
        (lambda: huge().rank("dense"), MemoryError, "algorithm='dense'"),
        (lambda: huge()[::2, :], MemoryError, "slice"),
    ],
)
def test_the_cause_is_named(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.mark.parametrize(
    "call",
    [
        lambda T, R: T + R,
        lambda T, R: R * T,
        lambda T, R: T * vector([1, 2, 3]),
        lambda T, R: vector([1, 2, 3]) * T,
        lambda T, R: matrix(3, 3) * T,
        lambda T, R: T * vector(GF(5), [1, 2]),
        lambda T, R: R + 1,
        lambda T, R: T + vector([1, 2]),
        lambda T, R: T * "2",
        lambda T, R: T / 0,
        lambda T, R: R**2,
        lambda T, R: ~R,
        lambda T, R: ~(0 * T),
        lambda T, R: (0 * T) ** -1,
        lambda T, R: R.det(),
        lambda T, R: R.trace(),
        lambda T, R: T.solve_right(vector([1, 2, 3])),
        lambda T, R: R.T.solve_right(vector([1, 0, 0])),
        lambda T, R: T[2, 0],
        lambda T, R: T[0, -3],
        lambda T, R: T[0, 0, 0],
        lambda T, R: T.row(2),
        lambda T, R: T.column(2),
    ],
)
def test_the_exception_is_that_of_a_dense_matrix(call):
    with pytest.raises(Exception) as expected:
        call(matrix(T), matrix(R))
    with pytest.raises(expected.type):
        call(T, R)


def test_a_misspelt_back_end(monkeypatch):
    monkeypatch.setenv("SAGE_DISPSTRUCT_BACKEND", "sgae")
    with pytest.raises(ValueError, match="'sgae'"):
        ds.backend(GF(3))


def test_without_the_kernel_it_works_and_says_so_once():
    code = """
    import subprocess, sys
    script = '''
    import sys
    sys.modules["sage_dispstruct._arithmetic._kernel"] = None
    from sage_dispstruct import *
    from sage.rings.finite_rings.finite_field_constructor import GF
    C, H = structured_matrix.circulant([1, 2], GF(7)), structured_matrix.hilbert(2)
    print(backend(GF(7)), C.det("relations"), H.det())
    '''
    result = subprocess.run([sys.executable, "-W", "always", "-c", script], capture_output=True, text=True)
    print(result.stdout.strip(), result.stderr.count("without its compiled kernel"))
    """
    assert run_python(code, SAGE_DISPSTRUCT_BACKEND="") == "sage 4 1/12 1"
