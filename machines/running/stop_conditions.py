"""What a search tells the fast paths: which steps they may pass over unasked."""

from collections.abc import Callable, Collection, Container
from typing import Any, NamedTuple

from compiler.data import Symbol
from compiler.text.source import Span
from machines.protocol import Rule, State
from machines.values import Closure, Env

EnvFilter = Callable[[Env | None], bool]
NextCheck = Callable[
    [int, State], int
]  # from a step and its state: the first step that may matter, which may be that one


class ArgumentFilter(NamedTuple):
    """What a leap can tell from a call's arguments, with no environment made. Any part may be left open."""

    function: str | None = None  # the call is of this one,
    variable: str | None = None  # and if this is a number,
    compare: Callable[[int, int], bool] | None = None  # then it stands so
    number: int = 0  # to this


ANY_ARGUMENTS = (ArgumentFilter(),)


class Marking(NamedTuple):
    """Each new value that may have this look is replaced by `mark(value, the steps since the leap began)`."""

    kind: type
    look: object
    mark: Callable[[Any, int], Any]

    @property
    def quick_test(self) -> str:
        """In Python, for a value `{0}` of that kind."""
        tests = {tuple: "len({0}) == len(look)", Symbol: "{0}.atom == look", Closure: "{0}.term is look[0]"}
        return "{0} == look" if issubclass(self.kind, int) else tests.get(self.kind, "True")


class StopConditions(NamedTuple):
    """The states that a fast path must not pass over, and what a leap must tell of the others."""

    rules: Collection[Rule] = ()  # those with one of these next
    env_filter: EnvFilter | None = None  # those whose environment this holds for
    depth_at_most: int = -1  # those with at most so many calls in progress
    next_check: NextCheck | None = None  # those where this rings; no leap asks it
    regions: tuple[Span, ...] = ()  # those whose focus, or whose newly entered function, starts in one of these
    argument_filters: tuple[ArgumentFilter, ...] = ANY_ARGUMENTS  # the env_filter holds only where one of these does
    passed: Container[Env | None] = ()  # the env_filter need not be asked about these
    is_for_leaps: bool = False  # alone: any step that a rule takes gets the watch's test
    deepest: Callable[[int], None] | None = None  # is told the most calls that were in progress
    marking: Marking | None = None
