"""Initialise Sage, whose modules can only be imported one by one afterwards."""

try:
    import sage.all
except ImportError:
    try:
        import sage.all__sagemath_modules  # noqa: F401
    except ImportError as error:
        raise ImportError(
            "sage_dispstruct needs SageMath: install it with 'sage -pip install', or with its 'passagemath' extra"
        ) from error
