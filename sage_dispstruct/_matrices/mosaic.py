"""Checking the blocks of a mosaic."""

from __future__ import annotations

from typing import Any

from .._algorithms import algebra, submatrix
from .._algorithms.operator import Operator
from .._algorithms.structured import Structured
from .domain import Domain, common_ring
from .element import StructuredMatrix
from .inputs import Block, as_list, as_scalar, domain_for, is_scalar
from .limits import dimension
from .space import wrap


def join_blocks(rows: Any, ring: Any = None) -> StructuredMatrix:
    """Return the mosaic of structured matrices, dense matrices and scalars."""
    grid = [_band(band, i) for i, band in enumerate(as_list(rows, "the rows of blocks"))]
    for i, band in enumerate(grid):
        if len(band) != len(grid[0]):
            raise ValueError(f"row {i} has {len(band)} blocks, but row 0 has {len(grid[0])}")
    rings = [R for band in grid for block in band for R in _rings(block)]
    domain = Domain(common_ring(*rings)) if rings and ring is None else domain_for(ring)
    heights = [_size(band, 0, f"row {i}") for i, band in enumerate(grid)]
    widths = [_size(stack, 1, f"column {j}") for j, stack in enumerate(zip(*grid))]
    dimension(max(sum(heights), sum(widths)), "the size of the mosaic")
    for is_hankel in (False, True):
        blocks = [[_lower(B, domain, m, n, is_hankel) for B, n in zip(band, widths)] for band, m in zip(grid, heights)]
        if whole := submatrix.mosaic(domain.arithmetic, blocks, is_hankel):
            return wrap(domain, whole)
    raise ValueError("the blocks must be all Toeplitz-like or all Hankel-like; a nonzero scalar is Toeplitz-like")


def _band(blocks: Any, i: int) -> list[Any]:
    if isinstance(blocks, StructuredMatrix):
        raise TypeError(f"row {i} must be a list of blocks, not a matrix")
    return [
        B
        if isinstance(B, StructuredMatrix)
        else as_scalar(B, "a block")
        if is_scalar(B)
        else Block(B, f"block ({i}, {j})")
        for j, B in enumerate(as_list(blocks, f"row {i}"))
    ]


def _rings(block: Any) -> list[Any]:
    if isinstance(block, Block):
        return block.rings
    return [block.base_ring() if isinstance(block, StructuredMatrix) else block.parent()]


def _size(blocks: Any, axis: int, name: str) -> int:
    """Return the common number of rows or columns."""
    shapes = [(B.nrows, B.ncols) if isinstance(B, Block) else B.dimensions() for B in blocks if not is_scalar(B)]
    sizes = sorted({shape[axis] for shape in shapes})
    if len(sizes) > 1:
        raise ValueError(f"the blocks of {name} have different {('heights', 'widths')[axis]}: {sizes}")
    if blocks and not sizes:
        raise ValueError(f"{name} has only scalars, so its size is unknown")
    return sizes[0] if sizes else 0


def _lower(block: Any, domain: Domain, m: int, n: int, is_hankel: bool) -> Structured:
    if isinstance(block, StructuredMatrix):
        return block._in(domain)._structured
    if isinstance(block, Block):
        return Structured.from_dense(Operator.nilpotent(domain.arithmetic, m, n, is_hankel), block.lower(domain))
    scalar = domain.exact(domain.ring(block))
    if scalar and m != n:
        raise ValueError(f"the scalar {block} stands for a square block, not for a {m} x {n} one")
    return algebra.scalar_matrix(domain.arithmetic, scalar, m, n)
