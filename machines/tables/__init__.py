"""Machines that are written as rule tables. docs/tables.md has the notation.

`reading/` turns a table's text into its `syntax`, and finds its faults. `compiling` makes a Python function of
each line, which works on `values` and `terms`. `machine` puts those behind the protocol.
"""
