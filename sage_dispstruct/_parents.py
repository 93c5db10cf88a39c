"""Making Sage parents from several threads."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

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
