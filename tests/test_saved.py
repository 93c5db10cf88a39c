"""Saved objects open on every Sage and back end, in every later release."""

import pickle
from pathlib import Path

import pytest
from sage.matrix.constructor import matrix
from sage.misc.persist import load, save
from sage.rings.complex_double import CDF
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.finite_rings.integer_mod_ring import Zmod
from sage.rings.number_field.number_field import CyclotomicField, QuadraticField
from sage.rings.real_double import RDF
from sage.rings.real_mpfr import RealField
from support import FIELDS, KINDS, elements, random_vector, twins

from sage_dispstruct import BlockCompanion, SylvesterOperator, backend, structured_matrix
from sage_dispstruct._matrices import loading

RINGS = {
    **{name: make for name, make in FIELDS.items() if name not in ("GF(2)", "GF(3)")},
    "Zmod(7)": lambda: Zmod(7),
    "GF(3^4)": lambda: GF(81),
    "GF(2^70)": lambda: GF(2**70, "b"),
    "QQ(sqrt(5))": lambda: QuadraticField(5, "s"),
    "QQ(zeta5)": lambda: CyclotomicField(5),
    "RDF": lambda: RDF,
    "RR": lambda: RealField(100),
    "CDF": lambda: CDF,
}


def sample(F):
    """Return the operator and the generator of the matrices in ``saved/``."""
    x, a = F["x"].gen(), F.gen()
    L = SylvesterOperator(BlockCompanion([x**2 + x + 1, x + 1]), BlockCompanion.shift(F, 2).T)
    return L, matrix(F, [[1, a], [0, 1], [a + 1, 0]]), matrix(F, [[a, 1], [1, 0]])


@pytest.mark.parametrize("path", sorted(Path(__file__).with_name("saved").glob("*.sobj")), ids=lambda path: path.stem)
def test_files_saved_by_earlier_releases(path, either_backend):
    saved = load(str(path))
    assert set(saved) == set(RINGS)
    for name, (A, space, side) in saved.items():
        L, G, H = sample(RINGS[name]())
        assert (A.operator(), A.generator(), side) == (L, (G, H), L.sides()[1])
        assert A.parent() is space
        assert A.base_ring() is G.base_ring()
        assert L(matrix(A)) == G * H.T


@pytest.mark.parametrize("name", FIELDS)
def test_round_trip_to_the_other_back_end(name, tmp_path, monkeypatch):
    for kind in KINDS:
        A, D = twins(FIELDS[name](), kind, 3, 2, 3)
        save(A, str(tmp_path / "A"))
        with monkeypatch.context() as patch:
            patch.setenv("SAGE_DISPSTRUCT_BACKEND", "sage")
            B = load(str(tmp_path / "A"))
            assert B._domain.arithmetic.name == backend(B.base_ring()) == "sage"
        assert (matrix(B), B.generator()) == (D, A.generator())
        assert B == A == pickle.loads(pickle.dumps(B))


def test_floats_keep_their_exact_values():
    X = ~structured_matrix.toeplitz([0.1, 0.7], [0.3])
    assert pickle.loads(pickle.dumps(X)) * structured_matrix.toeplitz([0.1, 0.7], [0.3]) == 1


def test_no_caches_are_saved():
    F = GF(65537)
    A = structured_matrix.cauchy_like(range(200), range(200, 400), elements(F, 200), elements(F, 200))
    before = pickle.dumps(A)
    A.T * A.solve_right(A * random_vector(F, 200))
    assert pickle.dumps(A) == before


def test_a_later_format_is_refused():
    with pytest.raises(ValueError, match=r"format 2.*upgrade"):
        loading.load(2, "matrix", ())
