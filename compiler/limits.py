"""How large an input may be, and the means to walk one that large."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

MAX_SOURCE_BYTES = 10 * 1024 * 1024
MAX_NESTING = 10_000
MAX_INTEGER_BITS = 1_000_000


@contextmanager
def deep_recursion() -> Iterator[None]:
    """Lift Python's recursion limit, so that a walk over a term can read like its definition.

    Since Python 3.11 a call between Python functions takes no C stack. Code under this must
    therefore recurse by plain calls and list comprehensions, never through a generator, `map`
    or a call with `*arguments`.
    """
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(2**30)
    try:
        yield
    finally:
        sys.setrecursionlimit(before)
