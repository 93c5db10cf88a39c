"""
The global names for doctests, on either Sage distribution.

Modular passagemath has no ``sage.all``, so it needs
``sage -t --environment=sage_dispstruct.doctest_environment``.
"""
# ruff: noqa: F403, I001

try:
    from sage.all import *
except ImportError:
    # The order matters: the smaller distributions define stand-ins for names such as Integer and RR.
    from sage.all__sagemath_repl import *
    from sage.all__sagemath_pari import *
    from sage.all__sagemath_flint import *
    from sage.all__sagemath_linbox import *
    from sage.all__sagemath_modules import *
