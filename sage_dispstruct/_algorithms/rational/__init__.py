"""
Linear algebra over the rationals and the Gaussian rationals

The field algorithms run modulo primes only, where coefficients cannot grow.
Every result is proved, by a bound or by an exact check.
"""
