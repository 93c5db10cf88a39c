r"""
The reference back end, on Sage's polynomial rings and matrices

It serves every exact field and needs no compiler.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate, chain

import numpy as np
from sage.matrix.constructor import matrix
from sage.misc.misc_c import prod
from sage.modules.free_module import FreeModule
from sage.rings.polynomial.polynomial_element import Polynomial_generic_dense
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from .bulk import rational_coefficients
from .interface import (
    Approximants,
    Arithmetic,
    Echelon,
    Indices,
    PolyMatrix,
    SageObject,
    Scalar,
    Selection,
)

#: Products up to this length are packed side by side.
PACKED_LENGTH = 16


class SageArithmetic(Arithmetic):
    """Matrices of Sage polynomials over ``field``."""

    name = "sage"

    def __init__(self, field: SageObject) -> None:
        self.field = field
        self.ring = PolynomialRing(field, "x")
        self.storage = "generic" if isinstance(self.ring.zero(), Polynomial_generic_dense) else "library"

    def wrap(self, entries: Iterable[SageObject], nrows: int, ncols: int) -> SagePolyMatrix:
        """Return the matrix of these elements of ``ring``, given row by row."""
        return SagePolyMatrix(self, list(entries), nrows, ncols)

    def zero(self, nrows: int, ncols: int) -> PolyMatrix:
        return self.wrap([self.ring.zero()] * (nrows * ncols), nrows, ncols)

    def from_integers(self, coefficients: Indices) -> PolyMatrix:
        nrows, ncols, length = coefficients.shape
        return self.wrap(map(self.ring, coefficients.reshape(nrows * ncols, length).tolist()), nrows, ncols)

    def from_coefficients(self, elements: Sequence[Scalar], nrows: int, ncols: int) -> PolyMatrix:
        length = len(elements) // max(nrows * ncols, 1)
        shares = (list(elements[t * length : (t + 1) * length]) for t in range(nrows * ncols))
        return self.wrap(map(self.ring, shares), nrows, ncols)

    def from_polynomials(self, entries: Sequence[SageObject], nrows: int, ncols: int) -> PolyMatrix:
        ring = self.ring
        return self.wrap((f if f.parent() is ring else ring(f.list()) for f in entries), nrows, ncols)

    def from_matrix(self, dense: SageObject) -> PolyMatrix:
        return self.from_coefficients(dense.transpose().list(), 1, dense.ncols())

    def from_vector(self, vector: SageObject) -> PolyMatrix:
        return self.polynomial(vector.list())

    def random(self, nrows: int, ncols: int, length: int) -> PolyMatrix:
        elements = [self.field.random_element() for _ in range(nrows * ncols * length)]
        return self.from_coefficients(elements, nrows, ncols)

    def block(self, rows: Sequence[Sequence[PolyMatrix]]) -> PolyMatrix:
        entries = (f for band in rows for i in range(band[0].nrows) for b in band for f in _own(b).row(i))
        return self.wrap(entries, sum(band[0].nrows for band in rows), sum(b.ncols for b in rows[0]))

    def scatter(self, parts: Sequence[tuple[PolyMatrix, Indices]], length: int) -> PolyMatrix:
        columns = [[self.field.zero()] * length for _ in range(parts[0][0].ncols)]
        for M, positions in parts:
            for i, row in enumerate(positions.tolist()):
                for column, f in zip(columns, _own(M).row(i)):
                    for t, c in zip(row, f.list()):
                        if t >= 0:
                            column[t] = c
        return self.wrap(map(self.ring, columns), 1, len(columns))


def _own(M: PolyMatrix) -> SagePolyMatrix:
    assert isinstance(M, SagePolyMatrix)
    return M


def _selected(selection: Selection, size: int) -> list[int]:
    return np.atleast_1d(np.arange(size)[selection]).tolist()


def _window(f: SageObject, start: int, stop: int) -> SageObject:
    if stop <= max(start, 0):
        return f.parent().zero()
    if f.degree() >= stop:
        f = f.truncate(stop)
    return f.shift(-start) if start and f else f


def _pack(entries: Sequence[SageObject], size: int) -> SageObject:
    """Return the sum of ``entries[t] * x**(t * size)``."""
    if len(entries) == 1:
        return entries[0]
    half = len(entries) // 2
    high = _pack(entries[half:], size)
    return _pack(entries[:half], size) + (high.shift(half * size) if high else high)


def _unpack(f: SageObject, size: int, count: int) -> list[SageObject]:
    """Return the first ``count`` pieces of ``size`` coefficients."""
    if count <= 1 or not f:
        return [_window(f, 0, size)] * count
    half = count // 2
    return _unpack(f.truncate(half * size), size, half) + _unpack(f.shift(-half * size), size, count - half)


class SagePolyMatrix(PolyMatrix):
    """A list of Sage polynomials, row by row."""

    __slots__ = ("arithmetic", "entries", "length", "ncols", "nrows")

    arithmetic: SageArithmetic

    def __init__(self, arithmetic: SageArithmetic, entries: list[SageObject], nrows: int, ncols: int) -> None:
        assert len(entries) == nrows * ncols
        self.arithmetic = arithmetic
        self.entries = entries
        self.nrows = nrows
        self.ncols = ncols
        self.length = int(max([f.degree() for f in entries], default=-1)) + 1

    def row(self, i: int) -> list[SageObject]:
        """Return the polynomials of one row."""
        return self.entries[i * self.ncols : (i + 1) * self.ncols]

    def _like(self, entries: Iterable[SageObject]) -> SagePolyMatrix:
        return self.arithmetic.wrap(entries, self.nrows, self.ncols)

    def _lists(self, length: int) -> list[list[Scalar]]:
        zero = self.arithmetic.field.zero()
        if self.arithmetic.field is QQ:
            return [rational_coefficients(f, length) for f in self.entries]
        lists = [_window(f, 0, length).list() for f in self.entries]
        return [c + [zero] * (length - len(c)) for c in lists]

    def _broadcast(self, other: PolyMatrix, combine: Callable[[SageObject, SageObject], SageObject]) -> PolyMatrix:
        left, right = np.broadcast_arrays(
            *(np.arange(M.nrows * M.ncols).reshape(M.nrows, M.ncols) for M in (self, other))
        )
        f, g = self.entries, _own(other).entries
        pairs = zip(left.ravel().tolist(), right.ravel().tolist())
        return self.arithmetic.wrap((combine(f[i], g[j]) for i, j in pairs), *left.shape)

    def coefficients(self, length: int) -> list[Scalar]:
        return list(chain.from_iterable(self._lists(length)))

    def to_polynomials(self, ring: SageObject) -> list[SageObject]:
        if ring is self.arithmetic.ring:
            return list(self.entries)
        return [ring(f.list()) for f in self.entries]

    def to_matrix(self, height: int) -> SageObject:
        return matrix(self.arithmetic.field, self.ncols, height, self.coefficients(height)).transpose()

    def to_vector(self, height: int) -> SageObject:
        return FreeModule(self.arithmetic.field, height)(self.coefficients(height))

    def zeros(self, length: int) -> list[int]:
        return [t for t, c in enumerate(self.coefficients(length)) if not c]

    def degrees(self) -> Indices:
        return np.array([int(f.degree()) for f in self.entries], np.int64).reshape(self.nrows, self.ncols)

    def valuations(self) -> Indices:
        valuations = [int(f.valuation()) if f else -1 for f in self.entries]
        return np.array(valuations, np.int64).reshape(self.nrows, self.ncols)

    def degree(self) -> int:
        return self.length - 1

    def __getitem__(self, key: tuple[Selection, Selection]) -> PolyMatrix:
        rows, cols = _selected(key[0], self.nrows), _selected(key[1], self.ncols)
        entries = (self.entries[i * self.ncols + j] for i in rows for j in cols)
        return self.arithmetic.wrap(entries, len(rows), len(cols))

    def transpose(self) -> PolyMatrix:
        entries = (f for j in range(self.ncols) for f in self.entries[j :: self.ncols])
        return self.arithmetic.wrap(entries, self.ncols, self.nrows)

    def reshape(self, nrows: int, ncols: int) -> PolyMatrix:
        return self.arithmetic.wrap(self.entries, nrows, ncols)

    def window(self, start: int, stop: int) -> PolyMatrix:
        if start == 0 and stop >= self.length:
            return self
        return self._like(_window(f, start, stop) for f in self.entries)

    def shift_entries(self, exponents: Indices, length: int) -> PolyMatrix:
        each = np.broadcast_to(exponents, (self.nrows, self.ncols)).ravel().tolist()
        return self._like(_window(f, -e, length - e) for f, e in zip(self.entries, each))

    def reverse(self, length: int) -> PolyMatrix:
        return self._like(f.reverse(length - 1) if f else f for f in _own(self.truncate(length)).entries)

    def chunks(self, size: int, count: int) -> PolyMatrix:
        pieces = [_unpack(f, size, count) for f in self.entries]
        return self.arithmetic.wrap(chain.from_iterable(zip(*pieces)), count * self.nrows, self.ncols)

    def join(self, size: int, count: int) -> PolyMatrix:
        band = len(self.entries) // count
        return self.arithmetic.wrap(
            (_pack(self.entries[t::band], size) for t in range(band)), self.nrows // count, self.ncols
        )

    def gather(self, positions: Indices) -> PolyMatrix:
        ring, lists = self.arithmetic.ring, self._lists(self.length + 1)
        rows = np.clip(positions, -1, self.length).tolist()
        return self.arithmetic.wrap((ring([c[t] for t in row]) for row in rows for c in lists), len(rows), self.ncols)

    def __add__(self, other: PolyMatrix) -> PolyMatrix:
        assert (self.nrows, self.ncols) == (other.nrows, other.ncols)
        return self._like(map(operator.add, self.entries, _own(other).entries))

    def __sub__(self, other: PolyMatrix) -> PolyMatrix:
        assert (self.nrows, self.ncols) == (other.nrows, other.ncols)
        return self._like(map(operator.sub, self.entries, _own(other).entries))

    def __neg__(self) -> PolyMatrix:
        return self._like(-f for f in self.entries)

    def scale(self, scalar: Scalar) -> PolyMatrix:
        constant = self.arithmetic.ring([scalar])
        return self._like(f * constant for f in self.entries)

    def mul(self, other: PolyMatrix, start: int = 0, stop: int | None = None) -> PolyMatrix:
        assert self.ncols == other.nrows
        stop = self.length + other.length if stop is None else stop
        left, right = _own(self.truncate(stop)), _own(other.truncate(stop))
        zero, slot = self.arithmetic.ring.zero(), left.length + right.length - 1
        if (
            self.arithmetic.storage == "library"
            and left.length
            and right.length
            and slot <= PACKED_LENGTH
            and min(self.ncols, other.ncols) > 3
        ):
            # One product for each row of ``other``, as Python's share of a short product is most of it.
            rows = [_pack(right.row(t), slot) for t in range(right.nrows)]
            totals = (sum(map(operator.mul, left.row(i), rows), zero) for i in range(left.nrows))
            sums = (f for total in totals for f in _unpack(total, slot, right.ncols))
        else:
            columns = [right.entries[j :: right.ncols] for j in range(right.ncols)]
            sums = (sum(map(operator.mul, left.row(i), column), zero) for i in range(left.nrows) for column in columns)
        return self.arithmetic.wrap((_window(f, start, stop) for f in sums), self.nrows, other.ncols)

    def mul_entries(self, other: PolyMatrix, start: int = 0, stop: int | None = None) -> PolyMatrix:
        stop = self.length + other.length if stop is None else stop
        return _own(self.truncate(stop))._broadcast(other.truncate(stop), operator.mul).window(start, stop)

    def mul_coefficients(self, other: PolyMatrix) -> PolyMatrix:
        ring = self.arithmetic.ring
        return self._broadcast(other, lambda f, g: ring(list(map(operator.mul, f.list(), g.list()))))

    def invert_coefficients(self) -> PolyMatrix:
        return self._like(self.arithmetic.ring([~c if c else c for c in f.list()]) for f in self.entries)

    def running_products(self, length: int) -> PolyMatrix:
        return self._like(self.arithmetic.ring(list(accumulate(c, operator.mul))) for c in self._lists(length))

    def product_of_coefficients(self, length: int) -> Scalar:
        return prod(self.coefficients(length), self.arithmetic.field.one())

    def approximant_leaf(self, order: int, shifts: Sequence[int]) -> Approximants:
        # A row is one polynomial, with a slot for each entry of its basis and then two for each residual.
        size, slot, ring = self.nrows, order + 1, self.arithmetic.ring
        F, offset = _own(self.truncate(order)), size * slot
        rows = [
            _pack([ring.one().shift(i * slot), _pack(F.row(i) or [ring.zero()], 2 * slot)], offset) for i in range(size)
        ]
        degrees, minor = [0] * size, self.arithmetic.field.one()
        for power in range(order):
            for j in range(self.ncols):
                residuals = {i: c for i, row in enumerate(rows) if (c := row[offset + 2 * slot * j + power])}
                if not residuals:
                    continue
                pivot = min(residuals, key=lambda i: (shifts[i] + degrees[i], i))
                residual = residuals.pop(pivot)
                minor *= -residual if sum(degrees[pivot + 1 :]) % 2 else residual
                inverse = ~residual
                for i, c in residuals.items():
                    rows[i] -= rows[pivot] * (c * inverse)
                rows[pivot] = rows[pivot].shift(1).truncate(offset + 2 * slot * self.ncols - slot)
                degrees[pivot] += 1
        basis = self.arithmetic.wrap((f for row in rows for f in _unpack(row, slot, size)), size, size)
        return Approximants(basis, degrees, minor)

    def inverse_leaf(self, moduli: PolyMatrix) -> tuple[PolyMatrix, PolyMatrix]:
        pairs = [_inverse_and_norm(f, P) for f, P in zip(self.entries, _own(moduli).entries)]
        return self._like(w for w, _ in pairs), self._like(self.arithmetic.ring([c]) for _, c in pairs)

    def echelon(self) -> Echelon:
        reduced = self.to_matrix(self.length).echelon_form()
        pivots = [int(j) for j in reduced.pivots()]
        entries = reduced[: len(pivots)].list()
        return Echelon(pivots, self.arithmetic.from_coefficients(entries, len(pivots), self.ncols))

    def determinant(self) -> Scalar:
        return self.to_matrix(self.ncols).determinant()

    def generic_rank(self) -> int:
        columns = list(self.entries)
        for t, pivot in enumerate(columns):
            if not pivot[t]:
                return t
            columns[t + 1 :] = [f - self.arithmetic.ring([f[t] / pivot[t]]) * pivot for f in columns[t + 1 :]]
        return self.ncols


def _inverse_and_norm(f: SageObject, P: SageObject) -> tuple[SageObject, Scalar]:
    """Run Euclid's algorithm, which gives both at once over every field."""
    ring = P.parent()
    a, b, u, v, norm = P, f, ring.zero(), ring.one(), ring.base_ring().one()
    while b.degree() > 0:
        q, r = a.quo_rem(b)
        norm *= (-1) ** (a.degree() * b.degree()) * b.leading_coefficient() ** (a.degree() - r.degree())
        a, b, u, v = b, r, v, u - q * v
    if not b:
        return b, ring.base_ring().zero()
    return v * ring([~b[0]]), norm * b[0] ** a.degree()
