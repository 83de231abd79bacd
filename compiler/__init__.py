"""From text to code: the notations, one term type with source spans, and each machine's code.

`program.read_programs` is the way in. Nothing here runs a program or draws anything.
"""
