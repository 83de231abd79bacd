"""Tools for maintainers: the generated parts of the manual, and the check of an installed copy."""
