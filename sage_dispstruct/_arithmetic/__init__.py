"""One interface to matrices of polynomials, and its back ends."""
