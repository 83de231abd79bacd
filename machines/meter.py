"""Ending a slice of a run early, where its steps prove costly in time or in memory.

A slice is sized by the speed of the last one, but a run can turn from small numbers to huge strings at any step. So the
loops look at the clock, and a primitive that works on a large value pays here. Neither changes a state: a slice only
ends sooner, and the budget then reads the keys and checks the memory.
"""

from collections import deque
from collections.abc import Callable, Iterator
from functools import partial, wraps
from itertools import repeat
from math import inf
from time import perf_counter
from typing import Any, NamedTuple

_BYTES_A_SLICE = 2**21
_STRETCH = 256  # steps between two looks at the clock
_WORTH_REMEMBERING = 0.002  # seconds


class Outer(NamedTuple):
    deadline: float
    on_cut: Callable[[], object] | None


class Meter:
    def __init__(self) -> None:
        self.deadline = inf  # outside a slice, nothing is cut
        self.on_cut: Callable[[], object] | None = None  # how the loop that is running is told
        self.payments = self.further_steps = 0
        self.largest = 0  # bytes, of the latest large value
        self._bytes = 0  # since a slice was last cut for them

    def start(self, seconds: float) -> Outer:
        """Starts a slice, and gives the argument for `stop`. Slices nest, since a condition runs the machine too."""
        outer = Outer(self.deadline, self.on_cut)
        self.deadline, self.on_cut = perf_counter() + seconds, None
        return outer

    def stop(self, outer: Outer) -> None:
        self.deadline, self.on_cut = outer
        if self.deadline < inf and self.is_over():
            self._cut()

    def is_over(self) -> bool:
        return perf_counter() > self.deadline

    def pay(self, size: int = 0, steps: int = 0) -> None:
        """Charges for slow work, which has made so many bytes, and counts toward the limit as so many steps."""
        self.payments += 1
        self.further_steps += steps
        self._bytes += size
        self.largest = size or self.largest
        if self.deadline < inf and (self._bytes > _BYTES_A_SLICE or self.is_over()):
            self._bytes = 0
            self._cut()

    def _cut(self) -> None:
        self.deadline = 0
        if self.on_cut:
            self.on_cut()

    def turn(self, first: int, stop: int) -> Iterator[int]:
        """Gives the numbers of a loop's next few steps. They run out at once when the slice is cut."""
        steps = iter(range(first, stop) if self.deadline else ())
        self.on_cut = partial(deque, steps, 0)
        return steps

    def stretches(self, first: int, stop: int) -> Iterator[tuple[Any, int]]:
        """Gives a table's loop its turns, some at a time until the slice ends, each with the number of its last step.

        They cost less than numbers would, and `__length_hint__` tells how many are left.
        """
        for start in range(first, stop, _STRETCH):
            if self.is_over():
                return
            end = min(stop, start + _STRETCH)
            turns = repeat(None, end - start)
            self.on_cut = partial(deque, turns, 0)
            yield turns, end - 1


METER = Meter()


def costly(operation: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """Charges the meter for an operation. It also keeps the last slow result, since a slice ends by trying the rule
    that the next begins with, and the screen replays the last few steps."""
    last: list[Any] = [None, None, None]

    @wraps(operation)
    def paying(a: Any, b: Any) -> Any:
        if _is_same(last[0], a) and _is_same(last[1], b):
            return last[2]
        started = perf_counter()
        result = operation(a, b)
        last[:] = (a, b, result) if perf_counter() - started > _WORTH_REMEMBERING else (None, None, None)
        METER.pay()
        return result

    return paying


def _is_same(a: object, b: object) -> bool:
    """A replay makes its integers anew, and they are quick to compare."""
    return a is b or (type(a) is type(b) is int and a == b)
