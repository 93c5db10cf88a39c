"""The primes that the kernel transforms directly."""

from __future__ import annotations

from collections.abc import Iterator

import gmpy2

#: They are the largest that doubles can serve.
PRIME_BITS = 48
#: The first thirty thousand have roots of unity of order ``2**TWO_POWER``.
TWO_POWER = 28


def transform_primes() -> Iterator[int]:
    """Yield distinct primes of ``PRIME_BITS`` bits that are 1 modulo 4, always in the same order."""
    top = (1 << PRIME_BITS) - (1 << 32)
    for power in range(TWO_POWER, 1, -1):
        stride = 1 << (power if power == TWO_POWER else power + 1)
        for p in range(top - (1 << power) + 1, 1 << (PRIME_BITS - 1), -stride):
            # This test has no exception below 2^64.
            if gmpy2.is_strong_bpsw_prp(p):
                yield p
