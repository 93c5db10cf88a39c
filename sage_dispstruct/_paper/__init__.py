"""What the doctests of the statements of [BJMS2017]_ share. The package itself uses none of it."""
