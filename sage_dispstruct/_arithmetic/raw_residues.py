"""
Residues read where Sage keeps them

Sage hands over an entry of a vector or a polynomial by making an element, which
takes longer than all our work on it. So we copy their arrays. Nothing is
compiled against Sage and nothing is written: a pointer is followed only in a
class that we know, and only if the fields around it hold what they should.
Otherwise the answer is ``None``, and the caller asks Sage.
"""

from __future__ import annotations

import struct
import sys
from collections.abc import Sequence
from typing import NamedTuple

from ._kernel import words_at
from .array import Array
from .interface import SageObject

#: Whether ``id`` is an address, and every field below is one word.
IS_READABLE = sys.implementation.name == "cpython" and struct.calcsize("l") == 8 and sys.byteorder == "little"


class Layout(NamedTuple):
    """A class whose elements end with their least residue; if ``is_long``, as an integer of GMP."""

    kind: type | None
    is_long: bool


def _last_fields(items: Sequence[SageObject], count: int, *classes: str) -> list[list[int]]:
    """Return the last words of each item, or nothing unless all are of one known class."""
    kinds = set(map(type, items))
    if not IS_READABLE or len(kinds) != 1:
        return []
    kind = kinds.pop()
    if kind.__name__ not in classes or not kind.__module__.startswith("sage."):
        return []
    offset = kind.__basicsize__ - 8 * count
    return words_at([id(item) + offset for item in items], [count] * len(items)).reshape(-1, count).tolist()


def element_layout(field: SageObject, p: int) -> Layout:
    """Return how the elements of `GF(p)` are read; with no class, Sage must be asked."""
    if field is None:
        return Layout(None, False)
    residues = [0, p // 2, p - 1]
    samples = [field(c) for c in residues]
    if _last_fields(samples, 1, "IntegerMod_int", "IntegerMod_int64") == [[c] for c in residues]:
        return Layout(type(samples[0]), False)
    # GMP has two halves of a word, the limbs allocated and used, and then their address.
    fields = _last_fields(samples, 2, "IntegerMod_gmp")
    is_long = [sizes >> 32 for sizes, _ in fields] == [0, 1, 1] and all(sizes % 2**32 for sizes, _ in fields[1:])
    if is_long and words_at([address for _, address in fields[1:]], [1, 1]).tolist() == residues[1:]:
        return Layout(type(samples[0]), True)
    return Layout(None, False)


def of_vector(v: SageObject, p: int) -> Array | None:
    """Return the entries of a vector, which ends with their address, ``p`` and its field."""
    for address, modulus, ring in _last_fields([v], 3, "Vector_modn_dense"):
        if len(v) and modulus == p and ring in (id(v.base_ring()), id(None)):
            return words_at([address], [len(v)])
    return None


def of_polynomials(polynomials: Sequence[SageObject], p: int, dropped: int = 0) -> Array | None:
    """
    Return the coefficients of nonzero polynomials, end to end, without so many leading ones of each.

    A polynomial ends with FLINT's ``nmod_poly_struct`` and ``p``.
    """
    fields, leading_zeros = _last_fields(polynomials, 7, "Polynomial_zmod_flint"), 64 - p.bit_length()
    if len(fields) < len(polynomials):
        return None
    for f, (_, allocated, length, modulus, _, zeros, parent) in zip(polynomials, fields):
        if not (0 < length == int(f.degree()) + 1 <= allocated and modulus == parent == p and zeros == leading_zeros):
            return None
    return words_at([each[0] for each in fields], [each[2] - dropped for each in fields])
