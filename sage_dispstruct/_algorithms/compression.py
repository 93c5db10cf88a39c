"""Shortest generators."""

from __future__ import annotations

from .._arithmetic.interface import PolyMatrix

#: Columns that are independent nearly always show it within their number of rows plus this.
SAMPLE_MARGIN = 20


def compress_generator(G: PolyMatrix, H: PolyMatrix) -> tuple[PolyMatrix, PolyMatrix]:
    """Return a generator of the same `G H^t` whose length is its rank."""
    G, H = _drop_dependent(G, H)
    H, G = _drop_dependent(H, G)
    return G, H


def sample_rank(G: PolyMatrix) -> int:
    """Return the rank of the first rows."""
    return len(G.truncate(G.ncols + SAMPLE_MARGIN).echelon().pivots)


def _drop_dependent(G: PolyMatrix, H: PolyMatrix) -> tuple[PolyMatrix, PolyMatrix]:
    alpha = G.ncols
    pivots, coordinates = G.truncate(alpha + SAMPLE_MARGIN).echelon()
    if len(pivots) < alpha and G.length > alpha + SAMPLE_MARGIN:
        # What the sample's relations leave of the other columns is often zero, and cheap to eliminate if not.
        others = sorted(set(range(alpha)) - set(pivots))
        left = G[:, others] - G[:, pivots] * coordinates[:, others]
        more, mixing = left.trim().echelon()
        if len(more) < len(others):
            hstack = G.arithmetic.hstack
            return hstack([G[:, pivots], left[:, more]]), hstack([H * coordinates.T, H[:, others] * mixing.T])
        return G, H
    return (G, H) if len(pivots) == alpha else (G[:, pivots], H * coordinates.T)
