"""
The global names for doctests, on either Sage distribution.

Modular passagemath has no ``sage.all``, so it needs
``sage -t --environment=sage_dispstruct.doctest_environment``.
"""
# ruff: noqa: F403, I001

try:
    from sage.all import *
except ImportError:
    from sage.all__sagemath_repl import *  # First, as it defines Integer to be int.
    from sage.all__sagemath_modules import *
    from sage.all__sagemath_pari import *
    from sage.all__sagemath_flint import *
    from sage.all__sagemath_linbox import *
