"""
Residues read where Sage keeps them

Sage hands over an entry of a vector or a polynomial by making an element, which
takes longer than all our work on it. So we copy their arrays. Nothing is
compiled against Sage and nothing is written: a pointer is followed only in a
class that we know, and only if the fields around it hold what they should.
Otherwise the answer is ``None``, and the caller asks Sage.
"""

from __future__ import annotations

import ctypes
import struct
import sys
from collections.abc import Sequence

import numpy as np

from .array import Array
from .interface import SageObject

#: Whether ``id`` is an address, and every field below is one word.
IS_READABLE = sys.implementation.name == "cpython" and ctypes.sizeof(ctypes.c_long) == 8
#: ``ctypes`` counts bytes in a C ``int``.
MOST_WORDS = 2**28 - 1


def _last_fields(item: SageObject, count: int, *classes: str) -> tuple[int, ...] | None:
    kind = type(item)
    if not (IS_READABLE and kind.__name__ in classes and kind.__module__.startswith("sage.")):
        return None
    return struct.unpack("Q" * count, _bytes_at(id(item) + kind.__basicsize__ - 8 * count, count))


def _bytes_at(address: int, count: int) -> bytes:
    return ctypes.string_at(address, 8 * count)


def holds_its_residue_last(field: SageObject, p: int) -> bool:
    """Return whether the last word of an element of `GF(p)` is its least residue."""
    return all(_last_fields(field(c), 1, "IntegerMod_int", "IntegerMod_int64") == (c,) for c in (0, p // 2, p - 1))


def of_vector(v: SageObject, p: int) -> Array | None:
    """Return the entries of a vector, which ends with their address, ``p`` and its field."""
    fields = _last_fields(v, 3, "Vector_modn_dense")
    if fields and 0 < len(v) <= MOST_WORDS and fields[1] == p and fields[2] in (id(v.base_ring()), id(None)):
        return np.frombuffer(_bytes_at(fields[0], len(v)), np.uint64)
    return None


def of_polynomials(polynomials: Sequence[SageObject], p: int, dropped: int = 0) -> Array | None:
    """
    Return the coefficients of nonzero polynomials, end to end, without so many leading ones of each.

    A polynomial ends with FLINT's ``nmod_poly_struct`` and ``p``.
    """
    parts, leading_zeros = [], 64 - p.bit_length()
    for f in polynomials:
        if not (fields := _last_fields(f, 7, "Polynomial_zmod_flint")):
            return None
        address, allocated, length, modulus, _, zeros, parent = fields
        is_consistent = length == int(f.degree()) + 1 and modulus == parent == p and zeros == leading_zeros
        if not (is_consistent and 0 < length <= allocated <= MOST_WORDS):
            return None
        parts.append(_bytes_at(address, length - dropped))
    return np.frombuffer(b"".join(parts), np.uint64)
