"""Exact linear algebra with structured matrices."""

from . import _bootstrap  # noqa: F401
