"""Handling many Sage elements at once."""

from __future__ import annotations

import gc
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

#: One call into C cannot be interrupted, so it gets at most this many items.
STRETCH = 1 << 18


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
