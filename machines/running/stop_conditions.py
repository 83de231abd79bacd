"""What a search tells the fast paths: which states they must not pass over."""

from collections.abc import Callable, Collection
from functools import partial
from typing import Any, NamedTuple

from compiler.text.source import Span
from machines.protocol import Rule, State
from machines.values import Env

EnvFilter = Callable[[Env | None], bool]  # it is false only for an environment in which no breakpoint can hold
NextCheck = Callable[[int, State], int]  # it gives the first step, from this one on, at which a breakpoint can hold


class Growth(partial[int]):
    """Wraps the `NextCheck` of a stack that is too short, which gives the present step plus the entries it lacks."""


class ArgumentFilter(NamedTuple):
    """What compiled code can test before it makes an environment. Any part may be left open."""

    function: str | None = None  # the call is of this function,
    variable: str | None = None  # and if this variable is a number,
    compare: Callable[[int, int], bool] | None = None  # then this holds of it
    number: int = 0  # and of this


ANY_ARGUMENTS = (ArgumentFilter(),)


class Marking(NamedTuple):
    """The JIT replaces each new value that may have this look by `mark(value, the steps that it has taken)`."""

    kind: type
    look: object
    mark: Callable[[Any, int], Any]


class StopConditions(NamedTuple):
    """A fast path leaves a state to the plain rules, and so to the watch's test, if any of these says so."""

    rules: Collection[Rule] = ()  # one of these is next
    env_filter: EnvFilter | None = None  # this holds for its environment
    depth_at_most: int = -1  # it has at most so many calls in progress
    next_check: NextCheck | None = None  # this gives its own step
    regions: tuple[Span, ...] = ()  # its focus, or the function that it has just entered, starts in one of these
    argument_filters: tuple[ArgumentFilter, ...] = ANY_ARGUMENTS  # `env_filter` holds only where one of these does
    at_return: Callable[[Any], bool] | None = None  # its next step leaves a frame for which this holds
    deepest: Callable[[int], None] | None = None  # this is told the most calls that were in progress
    marking: Marking | None = None

    def is_in_a_region(self, span: Span) -> bool:
        return any(region.start <= span.start <= region.end for region in self.regions)
