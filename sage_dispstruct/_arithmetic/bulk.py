"""Handling many Sage elements at once."""

from __future__ import annotations

import gc
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from sage.rings.rational import make_rational

#: One call into C cannot be interrupted, so it gets at most this many items.
STRETCH = 1 << 18
#: From denominators of this many bits, a gcd costs several products.
LONG_DENOMINATOR = 4000


@contextmanager
def paused_collector() -> Iterator[None]:
    """Keep the garbage collector from walking the new elements again and again, which costs thrice their making."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def listed(items: Iterable[Any]) -> list[Any]:
    """Return ``list(items)``, in a way that a signal can stop."""
    result: list[Any] = []
    iterator = iter(items)
    while part := list(islice(iterator, STRETCH)):
        result += part
    return result


def entries_of(sequence: Any, length: int) -> list[Any]:
    """Return the same for a Sage vector or polynomial of this length."""
    return sequence.list() if length <= STRETCH else listed(map(sequence.__getitem__, range(length)))


def rational_coefficients(f: Any, length: int) -> list[Any]:
    """Return the first coefficients of a polynomial over ``QQ``, which Sage holds over one denominator."""
    denominator = f.denominator()
    if denominator.nbits() < LONG_DENOMINATOR or length < 8:
        return [f[t] for t in range(length)]
    # Whatever a numerator shares with the denominator, their product does too: one long gcd serves them all.
    numerators, product = f.numerator().padded_list(max(length, f.degree() + 1))[:length], 1
    for numerator in filter(None, numerators):
        product = numerator * product % denominator
    shared = denominator.gcd(product)
    # Sage reads its pickles with this function, which takes a fraction to be in lowest terms.
    return [
        make_rational(f"{(N // (g := shared.gcd(N))).str(32)}/{(denominator // g).str(32)}" if N else "0")
        for N in numerators
    ]
