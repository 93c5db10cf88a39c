"""The algorithms, written once over the arithmetic interface."""
