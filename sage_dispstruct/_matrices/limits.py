"""Checks of simple arguments, and what is refused before anything is allocated."""

from __future__ import annotations

import operator
from concurrent.futures import Executor
from typing import Any

#: The most rows or columns of a structured matrix.
MAX_DIMENSION = 2**26
#: The most entries of a dense result.
MAX_DENSE_ENTRIES = 2**26


def integer(value: Any, name: str, least: int | None = 0) -> int:
    """Return an argument as a Python integer of at least ``least``."""
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {abridged(value)}") from None
    if least is not None and number < least:
        raise ValueError(f"{name} must be at least {least}, not {number}")
    return number


def dimension(value: Any, name: str) -> int:
    """Return an argument as a number of rows or columns."""
    number = integer(value, name)
    if number > MAX_DIMENSION:
        raise OverflowError(f"{name} is {number}, above the limit of {MAX_DIMENSION} on a dimension")
    return number


def check_dense(nrows: int, ncols: int, purpose: str) -> None:
    """Refuse a dense matrix that is too large."""
    if nrows * ncols > MAX_DENSE_ENTRIES:
        raise MemoryError(
            f"{purpose} needs a dense {nrows} x {ncols} matrix, above the limit of {MAX_DENSE_ENTRIES} entries"
        )


def check_algorithm(algorithm: Any, *known: str) -> None:
    """Refuse an algorithm that is neither ``None`` nor known."""
    if algorithm is not None and not (isinstance(algorithm, str) and algorithm in known):
        raise ValueError(f"unknown algorithm {algorithm!r}; use None, {', '.join(map(repr, known))}")


def check_executor(executor: Any) -> None:
    """Refuse what cannot run tasks."""
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(f"executor must be a concurrent.futures.Executor, not {executor!r}")


def abridged(value: Any) -> str:
    """Return a value as text that fits in a message."""
    text = repr(value)
    return text if len(text) <= 120 else f"{text[:70]} ... {text[-40:]}"
