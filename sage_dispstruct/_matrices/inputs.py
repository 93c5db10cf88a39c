"""Input as people give it: sequences of anything that is a number, and matrices in any form."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Mapping, Set, Sized
from copy import copy
from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.structure.coerce import py_scalar_to_element
from sage.structure.element import Element, Matrix, Vector, parent

from .._algorithms.columns import transpose_columns
from .._arithmetic.bulk import listed
from .._arithmetic.interface import PolyMatrix, SageObject, Scalar
from .domain import Domain, common_ring
from .limits import MAX_DIMENSION, abridged, check_dense, dimension


def as_scalar(value: Any, name: str) -> Scalar:
    """Return a number as a Sage element."""
    if isinstance(value, np.generic):
        value = value.item()
    element = QQ((value.numerator, value.denominator)) if isinstance(value, Fraction) else py_scalar_to_element(value)
    if not isinstance(element, Element) or isinstance(element, (Matrix, Vector)):
        raise TypeError(f"{name} must consist of numbers, and {abridged(value)} is not one")
    return element


def as_list(values: Any, name: str) -> list[Any]:
    """Return the items of a sequence, an array or an iterator."""
    is_scalar_array = isinstance(values, np.ndarray) and values.ndim == 0
    if is_scalar_array or isinstance(values, (str, bytes, Mapping, Set)) or not isinstance(values, (Iterable, Vector)):
        raise TypeError(f"{name} must be a sequence, not {abridged(values)}")
    if isinstance(values, Sized):
        dimension(len(values), f"the length of {name}")
    if isinstance(values, (np.ndarray, Vector)):
        return values.tolist() if isinstance(values, np.ndarray) else values.list()
    items = values if type(values) is list else listed(islice(values, MAX_DIMENSION + 1))
    dimension(len(items), f"the length of {name}")
    return items


class Entries:
    """A sequence of scalars, with the rings that they lie in."""

    def __init__(self, values: Any, name: str) -> None:
        self.name = name
        if isinstance(values, Vector):
            self._items, self.rings = values, [values.base_ring()]
            self.size = dimension(len(values), f"the length of {name}")
            return
        self._items = as_list(values, name)
        self.size = len(self._items)
        parents = listed(map(parent, self._items))
        if parents and parents.count(parents[0]) == self.size:
            first = as_scalar(self._items[0], name)
            if parents[0] is int or parents[0] is first.parent():
                self.rings = [first.parent()]
                return
        self._items = [as_scalar(item, name) for item in self._items]
        self.rings = list({id(ring): ring for ring in map(parent, self._items)}.values())

    def elements(self, domain: Domain) -> list[Scalar]:
        """Return the entries in the ring of ``domain``."""
        ring, items = domain.ring, as_list(self._items, self.name)
        if not items or (len(self.rings) == 1 and parent(items[0]) is ring):
            return items
        elements = []
        for position, item in enumerate(items):
            try:
                elements.append(ring(item))
            except (TypeError, ValueError, ZeroDivisionError) as error:
                message = f"entry {position} of {self.name}, {item}, does not convert to {ring}: {error}"
                raise type(error)(message) from None
        return elements

    def lower(self, domain: Domain) -> PolyMatrix:
        """Return the entries as a row of one column."""
        if isinstance(self._items, Vector) and self.rings[0] is domain.ring:
            return domain.lower_vector(self._items)
        if self.rings == [ZZ] and domain.arithmetic.name == "word":
            p = int(domain.field.characteristic())
            if p < 2**63:
                return domain.arithmetic.from_integers(
                    np.array([int(c) % p for c in self._items], np.int64)[None, None]
                )
        return domain.lower(self.elements(domain))


class Block:
    """A dense matrix or a vector: a Sage object, an array, a sequence of rows or a sequence of scalars."""

    def __init__(self, value: Any, name: str) -> None:
        self._matrix = value if isinstance(value, Matrix) else None
        self.name, self._has_parent = name, isinstance(value, Element)
        self.is_vector = self._is_transposed = False
        if isinstance(value, Element) and hasattr(value, "_matrix_") and not isinstance(value, (Matrix, Vector)):
            self._matrix = value._matrix_()
        if self._matrix is not None:
            self.nrows, self.ncols = self._matrix.dimensions()
            self.rings = [self._matrix.base_ring()]
            dimension(max(self.nrows, self.ncols), f"a dimension of {name}")
            if self._matrix.is_sparse():
                check_dense(self.nrows, self.ncols, f"reading {name}")
            return
        items = value if isinstance(value, Vector) else as_list(value, name)
        if isinstance(value, np.ndarray) and value.ndim == 2:
            self.nrows, self.ncols = value.shape
            items = value.T.ravel().tolist()
        elif not isinstance(value, Vector) and items and isinstance(items[0], (list, tuple, range, Vector, np.ndarray)):
            rows = [as_list(row, f"each row of {name}") for row in items]
            self.nrows, self.ncols = len(rows), len(rows[0])
            if ragged := next((i for i, row in enumerate(rows) if len(row) != self.ncols), 0):
                raise ValueError(f"row {ragged} of {name} has {len(rows[ragged])} entries, but row 0 has {self.ncols}")
            items = [entry for column in zip(*rows) for entry in column]
        else:
            self.nrows, self.ncols, self.is_vector = len(items), 1, True
        self._entries = Entries(items, name)
        self.rings = self._entries.rings

    def common_domain(self, domain: Domain) -> Domain:
        """Return the domain of an operation with a matrix. Bare rationals, having no parent, take its field."""
        return domain.joined(*[R for R in self.rings if R is not QQ or self._has_parent])

    def check_field(self, domain: Domain) -> None:
        """Refuse entries that are neither rational nor from a ring that coerces."""
        for ring in self.rings:
            if ring is not QQ and not domain.ring.has_coerce_map_from(ring):
                raise TypeError(f"{self.name} has entries in {ring}, which does not coerce into {domain.ring}")

    def transposed(self) -> Block:
        """Return the transpose; a vector stays as it is."""
        if self.is_vector:
            return self
        other = copy(self)
        other.nrows, other.ncols, other._is_transposed = self.ncols, self.nrows, True
        return other

    def lower(self, domain: Domain) -> PolyMatrix:
        """Return a row of columns."""
        if self._matrix is not None:
            return domain.lower_matrix(self._matrix.transpose() if self._is_transposed else self._matrix)
        entries = self._entries.lower(domain)
        if self._is_transposed:
            return transpose_columns(entries.chunks(self.ncols, self.nrows).T, self.ncols)
        return entries if self.is_vector else entries.chunks(self.nrows, self.ncols).T


def domain_for(ring: SageObject, *inputs: Any) -> Domain:
    """Return the domain of ``ring``, or if that is ``None``, the smallest that holds the ``rings`` of the inputs."""
    return Domain(common_ring(*[R for item in inputs for R in item.rings] or [QQ]) if ring is None else ring)


def is_scalar(value: Any) -> bool:
    """Return whether an operand is a number, rather than a vector or a matrix."""
    if isinstance(value, Element):
        return not isinstance(value, (Matrix, Vector)) and hasattr(value.parent(), "is_field")
    return isinstance(value, numbers.Number)


def is_block(value: Any) -> bool:
    """Return whether an operand is a dense vector or matrix."""
    return isinstance(value, (Matrix, Vector, list, tuple, range, np.ndarray))
