"""Leaps: stretches of a run on `secd` that go as generated Python. Nobody needs them in order to learn the machine.

The usual names: this is a JIT compiler, and a landing is a deoptimization.

`jit` decides when to leap. `writing` turns SECD code into Python, with `operands` for the values on S and `tally`
for the counts. `landing` turns Python's calls back into a dump.
"""
