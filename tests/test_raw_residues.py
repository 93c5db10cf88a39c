"""Residues read in place are those that Sage hands over, and anything unknown is left to Sage."""

import random

import pytest
from sage.modules.free_module_element import vector
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.finite_rings.integer_mod_ring import Zmod
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

_kernel = pytest.importorskip("sage_dispstruct._arithmetic._kernel")

from sage_dispstruct._arithmetic import raw_residues  # noqa: E402
from sage_dispstruct._arithmetic.word_backend import WordArithmetic  # noqa: E402


def residues(p):
    source = random.Random(p)
    return [0, p - 1, *(source.randrange(p) for _ in range(50)), 1]


@pytest.mark.parametrize("p", [3, 251, 65537, 998244353])
def test_known_classes_are_read(p):
    values = residues(p)
    assert raw_residues.of_vector(vector(GF(p), values), p).tolist() == values
    assert raw_residues.of_polynomials([GF(p)["x"](values)], p).tolist() == values
    assert raw_residues.of_polynomials([GF(p)["x"](values), GF(p)["x"](1)] * 2, p, 1).tolist() == values[:-1] * 2


@pytest.mark.parametrize("p, is_long", [(2, False), (65537, False), (2**31 + 11, True), (2**60 - 93, True)])
@pytest.mark.parametrize("threads", [1, 2, 3])
def test_elements_are_read_in_place_unless_another_class_is_among_them(p, is_long, threads):
    F, values = GF(p), residues(p) * 3000
    assert raw_residues.element_layout(F, p) == (type(F(0)), is_long)
    # A zero from a subtraction keeps the limb that it had.
    elements = [F(c) if c else F(-1) - F(-1) for c in residues(p)] * 3000
    K = WordArithmetic(F, p)
    try:
        _kernel.set_num_threads(threads)
        assert K.encode(elements).ravel().tolist() == values
        for at in (0, 2**16 - 1, len(values) - 1):
            elements[at] = ZZ(values[at])
            assert K.encode(elements).ravel().tolist() == values
    finally:
        _kernel.set_num_threads(1)


def test_other_classes_and_moduli_are_not():
    F, values = GF(65537), residues(65537)
    for v in (vector(F, values, sparse=True), vector(F, []), vector(ZZ, values), vector(GF(251), values)):
        assert raw_residues.of_vector(v, 65537) is None
    for R in (PolynomialRing(F, "x", sparse=True), PolynomialRing(F, "x", implementation="NTL"), GF(251)["x"]):
        assert raw_residues.of_polynomials([F["x"](values), R(values)], 65537) is None
    for p in (65537, 2**60 - 93):
        assert raw_residues.element_layout(GF(p), p + 2).kind is None


@pytest.mark.parametrize("is_readable", [True, False])
@pytest.mark.parametrize("ring", [GF, Zmod])
@pytest.mark.parametrize("p", [2, 251, 46337, 46349, 998244353, 2**31 - 1, 2**31 + 11, 2**60 - 93, 2**63 - 25])
def test_round_trips(p, ring, is_readable, monkeypatch):
    monkeypatch.setattr(raw_residues, "IS_READABLE", is_readable)
    F, values = ring(p), residues(p)
    K, v = WordArithmetic(F, p), vector(F, values)
    for M in (K.from_vector(v), K.from_polynomials([F["x"](values)], 1, 1), K.polynomial(v.list())):
        assert [int(c) for c in M.coefficients(len(values))] == values
        assert M.to_vector(len(values)) == v
