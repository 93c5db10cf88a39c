import pytest

import sage_dispstruct  # noqa: F401  (initialises Sage before any test module imports from it)


@pytest.fixture(autouse=True)
def seeded():
    """Give every test the same random choices, whatever ran before it."""
    from sage.misc.randstate import set_random_seed

    set_random_seed(0)


@pytest.fixture(params=["default", "sage"])
def either_backend(request, monkeypatch):
    """Run once as installed, and once on Sage's own arithmetic."""
    if request.param == "sage":
        monkeypatch.setenv("SAGE_DISPSTRUCT_BACKEND", "sage")
