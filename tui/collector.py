"""Python's garbage collector, told what it need not search."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


def tune_collector() -> None:
    """States hold no cycles but those of recursive definitions, and searching a deep dump for them is slow."""
    gc.set_threshold(5_000, 1, 4000)


@contextmanager
def importing() -> Iterator[None]:
    """Modules make no garbage, so the collector need not search them."""
    gc.disable()
    try:
        yield
    finally:
        if gc.get_count()[0] > gc.get_threshold()[0]:
            gc.freeze()
        gc.enable()
