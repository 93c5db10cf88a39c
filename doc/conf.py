"""Sphinx settings. ``make doc`` builds the manual into ``doc/_build/html``."""

import sage_dispstruct

project = "sage_dispstruct"
author = "The sage_dispstruct authors"
release = version = sage_dispstruct.__version__

extensions = ["sphinx.ext.autodoc", "sphinx.ext.mathjax"]
exclude_patterns = ["_build"]
# As in Sage's own documentation, `backquotes` are mathematics.
default_role = "math"
highlight_language = "python"
autodoc_typehints = "none"

html_theme = "furo"
html_title = project
html_show_copyright = False
