"""Making Sage parents from several threads."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import permutations
from typing import Any

_lock = threading.RLock()


def _forget_other_threads() -> None:
    global _lock
    _lock = threading.RLock()


os.register_at_fork(after_in_child=_forget_other_threads)


@contextmanager
def one_at_a_time() -> Iterator[None]:
    """Exclude other threads: two that make the same category at once get two, which Sage then rejects."""
    with _lock:
        yield


def discover_coercions(*elements: Any) -> None:
    """Have Sage find how these mix, which it cannot do in two threads at once, and afterwards remembers."""
    for a, b in permutations((1, *elements), 2):
        _ = a * b, a + b, a - b, a == b
