"""Reading what ``storage`` wrote. Saved files name this module and :func:`load`, so neither may move."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._algorithms.moduli import from_tails
from .._algorithms.operator import Companion
from .._algorithms.structured import Structured
from .companion import BlockCompanion
from .domain import Domain
from .operators import DisplacementOperator, SteinOperator, SylvesterOperator
from .space import StructuredMatrixSpace
from .storage import FORMAT_VERSION, build_ring, unpack_columns


def _side(ring: tuple[Any, ...], degrees: list[int], tails: Any, transposed: bool, variable: str) -> BlockCompanion:
    domain = Domain(build_ring(ring))
    family = from_tails(np.array(degrees, np.int64), unpack_columns(domain, tails))
    return BlockCompanion._wrap(domain, Companion(family, transposed), variable)


def _operator(stein: bool, M: BlockCompanion, N: BlockCompanion) -> DisplacementOperator:
    return (SteinOperator if stein else SylvesterOperator)(M, N)


def _matrix(L: DisplacementOperator, G: Any, H: Any) -> Any:
    A = Structured(L._operator, unpack_columns(L._domain, G), unpack_columns(L._domain, H))
    return StructuredMatrixSpace._element(L, A)


def load(version: int, kind: str, contents: tuple[Any, ...]) -> Any:
    """Return a saved object."""
    if version != FORMAT_VERSION:
        raise ValueError(
            f"this object was saved in format {version}, but this release reads format {FORMAT_VERSION}; upgrade it"
        )
    readers: dict[str, Any] = {"side": _side, "operator": _operator, "space": StructuredMatrixSpace, "matrix": _matrix}
    return readers[kind](*contents)
