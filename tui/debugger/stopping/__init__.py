"""Breakpoints, their conditions, and the search for the next stop."""
