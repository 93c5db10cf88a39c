"""Which back end serves a field, and with how many threads."""

from __future__ import annotations

import operator
import os
import warnings
from functools import cache, lru_cache

from sage.rings.finite_rings.finite_field_base import FiniteField
from sage.rings.finite_rings.integer_mod_ring import IntegerModRing_generic

from .._parents import discover_coercions, one_at_a_time
from .interface import Arithmetic, SageObject
from .sage_backend import SageArithmetic

try:
    from . import _kernel
except ImportError:
    HAS_KERNEL = False
else:
    HAS_KERNEL = True
    from .extension_backend import BinaryArithmetic, OddExtensionArithmetic
    from .large_prime_backend import LargePrimeArithmetic
    from .word_backend import WordArithmetic

MOST_THREADS = 1024


def kernel_is_enabled() -> bool:
    """Return whether the kernel is built, and not turned off by ``SAGE_DISPSTRUCT_BACKEND``."""
    choice = os.environ.get("SAGE_DISPSTRUCT_BACKEND", "").strip().lower()
    if choice not in ("", "sage", "word"):
        raise ValueError(f"SAGE_DISPSTRUCT_BACKEND must be 'sage', 'word' or empty, not {choice!r}")
    if not HAS_KERNEL and choice != "sage":
        _warn_once()
    return HAS_KERNEL and choice != "sage"


@cache
def _warn_once() -> None:
    warnings.warn(
        "sage_dispstruct was installed without its compiled kernel, and uses Sage's slower arithmetic; "
        "reinstall it with a C++ compiler, or set SAGE_DISPSTRUCT_BACKEND=sage to silence this",
        stacklevel=2,
    )


def arithmetic_for(field: SageObject) -> Arithmetic:
    """Return the fastest arithmetic over an exact Sage field."""
    # Fields can be equal without being the same; the arithmetic keeps its field, and so the id, alive.
    return _arithmetic(id(field), field, kernel_is_enabled())


@lru_cache(maxsize=16)
@one_at_a_time()
def _arithmetic(_: int, field: SageObject, compiled: bool) -> Arithmetic:
    discover_coercions(field(1))
    if compiled and isinstance(field, (IntegerModRing_generic, FiniteField)):
        p = int(field.characteristic())
        if p.bit_length() <= 64 * _kernel.MAX_WORDS:
            if isinstance(field, IntegerModRing_generic):
                return LargePrimeArithmetic(field, p) if p >> 63 else WordArithmetic(field, p)
            if 1 < field.degree() <= 64 * _kernel.MAX_WORDS:
                return extension_arithmetic(field)
    arithmetic = SageArithmetic(field)
    discover_coercions(field(1), arithmetic.ring(1))
    return arithmetic


def extension_arithmetic(field: SageObject) -> Arithmetic:
    """Return the kernel's arithmetic over an extension of a prime field."""
    with one_at_a_time():
        discover_coercions(field(1))
    return BinaryArithmetic(field) if field.characteristic() == 2 else OddExtensionArithmetic(field)


def set_kernel_threads(count: int) -> None:
    """Check the number of threads, and pass it to the kernel if there is one."""
    try:
        count = operator.index(count)
    except TypeError:
        raise TypeError(f"the number of threads must be an integer, not {count!r}") from None
    if not 1 <= count <= MOST_THREADS:
        raise ValueError(f"the number of threads must be from 1 to {MOST_THREADS}, not {count}")
    if HAS_KERNEL:
        _kernel.set_num_threads(count)


def _threads_from_environment() -> None:
    setting = os.environ.get("SAGE_NUM_THREADS", "").strip() or "1"
    try:
        set_kernel_threads(min(max(int(setting), 1), MOST_THREADS))
    except ValueError:
        warnings.warn(f"SAGE_NUM_THREADS={setting!r} is not an integer; using one thread", stacklevel=2)


_threads_from_environment()
