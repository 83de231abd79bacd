"""The operations that Scheme and ML add, a file for each kind of data. `machines/primitives.py` gathers them."""
