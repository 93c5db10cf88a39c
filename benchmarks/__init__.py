"""The benchmark: ``python -m benchmarks --help``."""

import sage_dispstruct  # noqa: F401  (initialises Sage)
