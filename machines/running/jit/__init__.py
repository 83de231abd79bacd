"""The JIT compiler of `secd`, which turns each function into Python. Nobody needs it in order to learn the machine.

`runner` decides when to run compiled code. `writing` turns SECD code into Python, with `operands` for the values on S,
and `code_cache` keeps that. `deoptimization` turns Python's calls back into a dump.
"""
