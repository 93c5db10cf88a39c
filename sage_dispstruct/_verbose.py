"""Messages under Sage's ``set_verbose(1)``."""

from __future__ import annotations

from sage.misc.verbose import get_verbose


def report(message: str) -> None:
    """Print ``message`` if Sage's verbosity is at least 1."""
    # Sage's verbose() would name this line as the source, and costs a clock reading even when silent.
    if get_verbose() >= 1:
        print(f"sage_dispstruct: {message}", flush=True)
