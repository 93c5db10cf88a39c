"""Structured matrices as Sage parents and elements."""
