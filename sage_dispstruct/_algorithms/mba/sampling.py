r"""
Where the preconditioner's entries come from

With entries from a set of `s` elements, a matrix of rank `r` fails with
probability at most `r (r + 1) / s`. For most matrices it is about `r / s`, as
each of `r` minors vanishes with probability about `1 / s`. Large sets cost an
extension of the field, or long numbers, so the set starts at the size that
usually suffices, and grows with each failure until the bound itself is 1/2.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sage.rings.algebraic_closure_finite_field import AlgebraicClosureFiniteField_generic

from ..._arithmetic.interface import SageObject, Scalar


def sample_size(rank_bound: int, failures: int) -> int:
    """Return the number of elements to draw from after so many random preconditioners have failed."""
    return min(4 * rank_bound << failures // 2, 2 * rank_bound * (rank_bound + 1))


def extension_degree(order: int, size: int) -> int:
    """Return the least degree of an extension of a field of this ``order`` with at least ``size`` elements."""
    degree = 1
    while order**degree < size:
        degree += 1
    return degree


def sample_set(field: SageObject, size: int) -> Sequence[Scalar]:
    """Return at least ``size`` distinct small elements of an infinite field, some as Python integers."""
    p = int(field.characteristic())
    if p == 0 or p >= size:
        return range(-(size // 2), size - size // 2)
    # A vector space over the prime field, enlarged by the powers of one generator until they depend on it.
    space = [field(c) for c in range(p)]
    for generator in _generators(field, extension_degree(p, size)):
        power = generator
        while power not in space:
            space = [element + c * power for c in range(p) for element in space]
            if len(space) >= size:
                return space
            power *= generator
    raise NotImplementedError(f"cannot find {size} distinct elements of {field}; use algorithm='relations'")


def _generators(field: SageObject, degree: int) -> Iterator[Scalar]:
    """Yield elements of ``field``, one of which has at least this degree over the prime field."""
    if isinstance(field, AlgebraicClosureFiniteField_generic):
        yield field.gen(degree)
        return
    ring = field
    while True:
        yield from map(field, ring.gens())
        if ring.base_ring() is ring:
            return
        ring = ring.base_ring()
        if isinstance(ring, AlgebraicClosureFiniteField_generic):
            yield field(ring.gen(degree))
            return
