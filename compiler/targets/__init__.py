"""One translation for each compiled machine.

Each is a function of a term and the code that follows it, so code is built back to front, in linear time.
"""
