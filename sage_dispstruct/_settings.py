"""The settings."""

from __future__ import annotations

from typing import Any

from ._arithmetic.selection import set_kernel_threads
from ._matrices.domain import Domain


def backend(field: Any) -> str:
    """
    Return ``'word'`` if the compiled kernel holds the matrices over this field, else ``'sage'``.

    The kernel holds those over finite fields. Those over ``QQ`` are held by Sage, and
    solved modulo primes in the kernel. ``SAGE_DISPSTRUCT_BACKEND=sage`` in the
    environment turns the kernel off.

    EXAMPLES::

        sage: from sage_dispstruct import backend
        sage: backend(GF(2^61 - 1))  # random: it depends on the installation
        'word'
        sage: backend(QQbar)
        'sage'
    """
    return Domain(field).arithmetic.name


def set_num_threads(count: int) -> None:
    """
    Set the number of threads of the kernel. Results do not depend on it.

    The default is ``SAGE_NUM_THREADS`` from the environment, else 1.

    EXAMPLES::

        sage: from sage_dispstruct import set_num_threads, structured_matrix
        sage: set_num_threads(2)
        sage: structured_matrix.circulant(range(1, 1001), GF(1009)).rank()
        1000
        sage: set_num_threads(0)
        Traceback (most recent call last):
        ...
        ValueError: the number of threads must be from 1 to 1024, not 0
        sage: set_num_threads(1)
    """
    set_kernel_threads(count)
