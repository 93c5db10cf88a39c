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
import sys

import numpy as np

from .array import Array
from .interface import SageObject

#: Whether ``id`` is an address, and every field below is one word.
IS_READABLE = sys.implementation.name == "cpython" and ctypes.sizeof(ctypes.c_long) == 8


def _words_at(address: int, count: int) -> Array:
    words = np.empty(count, np.uint64)
    ctypes.memmove(words.ctypes.data, address, words.nbytes)
    return words


def _last_fields(item: SageObject, count: int, *classes: str) -> list[int] | None:
    kind = type(item)
    if not (IS_READABLE and kind.__name__ in classes and kind.__module__.startswith("sage.")):
        return None
    return _words_at(id(item) + kind.__basicsize__ - 8 * count, count).tolist()


def holds_its_residue_last(field: SageObject, p: int) -> bool:
    """Return whether the last word of an element of `GF(p)` is its least residue."""
    return all(_last_fields(field(c), 1, "IntegerMod_int", "IntegerMod_int64") == [c] for c in (0, p // 2, p - 1))


def of_vector(v: SageObject, p: int) -> Array | None:
    """Return the entries of a vector, which ends with their address, ``p`` and its field."""
    fields = _last_fields(v, 3, "Vector_modn_dense")
    if fields and len(v) and fields[1] == p and fields[2] in (id(v.base_ring()), id(None)):
        return _words_at(fields[0], len(v))
    return None


def of_polynomial(f: SageObject, p: int) -> Array | None:
    """Return the coefficients of a polynomial, which ends with FLINT's ``nmod_poly_struct`` and ``p``."""
    if fields := _last_fields(f, 7, "Polynomial_zmod_flint"):
        address, allocated, length, modulus, _, zeros, parent = fields
        if 0 < length == f.degree() + 1 <= allocated and modulus == parent == p and zeros == 64 - p.bit_length():
            return _words_at(address, length)
    return None
