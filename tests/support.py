"""Fields, operators and matrices that the tests share, each with a dense twin made from the definitions."""

import itertools
import os
import subprocess
import sys
import textwrap
from typing import Any, NamedTuple

import pytest
from sage.matrix.constructor import matrix
from sage.misc.prandom import choice, randint
from sage.modules.free_module_element import vector
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.number_field.number_field import NumberField
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from sage_dispstruct import BlockCompanion, SteinOperator, SylvesterOperator, backend, structured_matrix
from sage_dispstruct._paper import definitions as dense

FIELDS = {
    "GF(2)": lambda: GF(2),
    "GF(3)": lambda: GF(3),
    "GF(101)": lambda: GF(101),
    "GF(998244353)": lambda: GF(998244353),
    "GF(2^63-25)": lambda: GF(2**63 - 25),
    "GF(2^127-1)": lambda: GF(2**127 - 1),
    "GF(4)": lambda: GF(4, "a"),
    "GF(5^3)": lambda: GF(125, "a"),
    "QQ": lambda: QQ,
    "QQ(i)": lambda: NumberField(PolynomialRing(QQ, "t")([1, 0, 1]), "i"),
    "QQ(2^(1/3))": lambda: NumberField(PolynomialRing(QQ, "t")([-2, 0, 0, 1]), "a"),
    "QQ(t)": lambda: PolynomialRing(QQ, "t").fraction_field(),
    "QQbar": lambda: QQbar,
}
#: Whether the operator is Stein's, and whether each side is transposed.
KINDS = list(itertools.product([False, True], repeat=3))


def element(F):
    """Return a random element, of small height in an infinite field."""
    if F.is_finite():
        return F.random_element()
    special = QQbar(2).sqrt() if F is QQbar else QQ((1, 2)) if F is QQ else F.gen()
    return F(randint(-3, 3)) + (special if randint(0, 5) == 0 else 0)


def elements(F, count):
    return [element(F) for _ in range(count)]


def random_matrix(F, m, n):
    return matrix(F, m, n, elements(F, m * n))


def random_vector(F, n):
    return vector(F, n, elements(F, n))


def family(F, size):
    """Return pairwise coprime moduli of total degree ``size``, of any of the kinds that have their own code."""
    R = PolynomialRing(F, "x")
    x = R.gen()
    while True:
        style = choice(["nilpotent", "binomial", "single", "blocks", "blocks", "points", "geometric"])
        if style in ("nilpotent", "binomial"):
            return [x**size - (element(F) if style == "binomial" else 0)]
        if style == "geometric":
            u, q = elements(F, 2)
            moduli = [x - u * q**t for t in range(size)]
        else:
            degrees = []
            while sum(degrees) < size:
                left = size - sum(degrees)
                degrees.append({"single": size, "points": 1, "blocks": randint(1, left)}[style])
            moduli = [R([*elements(F, degree), 1]) for degree in degrees]
        if all(P.gcd(Q).degree() == 0 for P, Q in itertools.combinations(moduli, 2)):
            return moduli


class Setting(NamedTuple):
    """An invertible operator, by its polynomials and by its dense sides."""

    stein: bool
    P: list
    Q: list
    left_transposed: bool
    right_transposed: bool
    M: Any
    N: Any

    def __call__(self, A):
        return dense.displacement(self.stein, self.M, self.N, A)


def setting(F, kind, m, n):
    stein, left, right = kind
    while True:
        P, Q = family(F, m), family(F, n)
        if all(p.gcd(dense.rev(q, q.degree()) if stein else q).degree() == 0 for p in P for q in Q):
            M, N = dense.companion(P), dense.companion(Q)
            return Setting(stein, P, Q, left, right, M.transpose() if left else M, N.transpose() if right else N)


def shrink_leaves(monkeypatch):
    """Make every recursion run on small input."""
    from sage_dispstruct._algorithms import (
        approximant,
        compression,
        crossovers,
        dual_basis,
        lifting,
        modular_inverse,
        relations,
    )
    from sage_dispstruct._algorithms.mba import leading_inverse

    monkeypatch.setattr(approximant, "leaf_order", lambda F: 2)
    monkeypatch.setattr(compression, "SAMPLE_MARGIN", 0)
    monkeypatch.setattr(crossovers, "CARRIED_SOLVE", 2)
    monkeypatch.setattr(crossovers, "RECURRENCE", 12)
    monkeypatch.setattr(dual_basis, "LEAST_PIECE", 1)
    monkeypatch.setattr(lifting, "LEAST_BLOCK", 1)
    monkeypatch.setattr(leading_inverse, "LEAF_SIZE", 1)
    monkeypatch.setattr(modular_inverse, "LEAF_DEGREE", 2)
    monkeypatch.setattr(relations, "MARGIN", 0)


def public_operator(s):
    M, N = BlockCompanion(s.P), BlockCompanion(s.Q)
    kind = SteinOperator if s.stein else SylvesterOperator
    return kind(M.T if s.left_transposed else M, N.T if s.right_transposed else N)


def twins(F, kind, m, n, alpha):
    """Return a structured matrix and its dense twin, which is checked against the definition."""
    s, G, H = setting(F, kind, m, n), random_matrix(F, m, alpha), random_matrix(F, n, alpha)
    A = structured_matrix(public_operator(s), G, H)
    D = matrix(A)
    assert s(D) == G * H.transpose()
    return A, D


def run_python(code, **environment):
    """Run a script in a new interpreter, where a crash cannot take the tests with it; return what it prints."""
    command = [sys.executable, "-c", PREAMBLE + textwrap.dedent(code)]
    result = subprocess.run(command, env={**os.environ, **environment}, capture_output=True, text=True, timeout=240)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout.strip()


PREAMBLE = """
from sage_dispstruct import *
from sage.modules.free_module_element import vector
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.rational_field import QQ
"""
needs_kernel = pytest.mark.skipif(backend(GF(3)) != "word", reason="the compiled kernel is off")
