"""Signs of permutations."""

from __future__ import annotations

import numpy as np

from .interface import Indices


def permutation_sign(images: Indices) -> int:
    """Return the sign of a permutation of ``range(len(images))``."""
    # Each round doubles the stretch of its cycle over which an element knows the least one.
    least = identity = np.arange(len(images))
    for _ in range(len(images).bit_length()):
        least, images = np.minimum(least, least[images]), images[images]
    return -1 if (least != identity).sum() % 2 else 1
