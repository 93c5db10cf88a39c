"""Sphinx settings. ``make doc`` builds the manual into ``doc/_build/html``."""

from typing import Any

import sage_dispstruct

project = "sage_dispstruct"
author = "The sage_dispstruct authors"
release = version = sage_dispstruct.__version__

extensions = ["sphinx.ext.autodoc", "sphinx.ext.autosectionlabel", "sphinx.ext.mathjax"]
autosectionlabel_prefix_document = True
autosectionlabel_maxdepth = 2
exclude_patterns = ["_build"]
# As in Sage's own documentation, `backquotes` are mathematics.
default_role = "math"
highlight_language = "python"
autodoc_typehints = "none"
autodoc_member_order = "groupwise"

html_theme = "furo"
html_title = project
html_show_copyright = False


def skip_what_sage_adds(app: Any, what: str, name: str, member: Any, skip: bool, options: Any) -> bool:
    """Keep the inherited members of our own base classes only."""
    owner = getattr(getattr(member, "fget", member), "__module__", None) or ""
    is_alias = getattr(getattr(member, "fget", member), "__name__", name) != name
    return skip or is_alias or not owner.startswith("sage_dispstruct")


def setup(app: Any) -> None:
    app.connect("autodoc-skip-member", skip_what_sage_adds)
