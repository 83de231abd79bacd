"""How large an input may be, and the means to walk one that large."""

import gc
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

MAX_SOURCE_BYTES = 10 * 1024 * 1024
MAX_NESTING = 10_000
MAX_INTEGER_BITS = 1_000_000
MAX_FRACTION_BITS = 200_000  # above and below the line; reducing one takes quadratic time
MAX_VECTOR_LENGTH = 10_000_000
MAX_STRING_LENGTH = 10_000_000
_TICKS_A_CHECK = 8192
_MANY_OBJECTS = 100_000

_check: Callable[[], None] | None = None
_ticks = 0


@contextmanager
def guarded(check: Callable[[], None]) -> Iterator[None]:
    """While a program is read or compiled, call `check` now and then. It may raise, to end the work.

    The collector rests meanwhile: terms have no cycles, and searching them takes as long as making them.
    """
    global _check, _ticks
    outer, collects = _check, gc.isenabled()
    _check, _ticks = check, 0
    gc.disable()
    try:
        yield
    finally:
        _check = outer
        if collects:
            if gc.get_count()[0] > _MANY_OBJECTS:  # these two move them to the oldest generation, unsearched
                gc.freeze()
                gc.unfreeze()
            gc.enable()


def tick(count: int = 1) -> None:
    """Every loop or walk that builds something as large as the source calls this as it goes."""
    global _ticks
    _ticks += count
    if _ticks > _TICKS_A_CHECK:
        _ticks = 0
        if _check:
            _check()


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
