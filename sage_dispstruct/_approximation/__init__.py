"""Approximation problems, from Sage objects to Sage objects."""
