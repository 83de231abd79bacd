"""The debugger's record of the calls in progress. No rule depends on it.

A rule that enters a function adds a frame, and the rule that returns puts the saved one back. A tail call takes its
caller's frame over. Whatever else is returned from, such as a promise, gets a frame that repeats the call it is in.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from machines.values import Env


class Frame(NamedTuple):
    """A frame is kept as a plain tuple, which is quicker to make. Calls are numbered from 1, as they are entered."""

    depth: int  # calls in progress
    first: int  # the number of the call that opened the frame
    number: int  # that of the call which has it now: a later one, after tail calls
    env: Env | None  # that call's parameters
    caller: Any  # the frame to return to
    site: Any  # the term or instruction that waits for the result
    here: Env | None  # the variables there


DEPTH, FIRST, NUMBER, ENV, CALLER, SITE, HERE = range(7)
NO_CALL: Any = (0, 0, 0, None, None, None, None)


def with_call(frame: Any, number: int, env: Env | None, site: Any, here: Env | None) -> Any:
    return frame[DEPTH] + 1, number, number, env, frame, site, here


def with_tail_call(frame: Any, number: int, env: Env | None) -> Any:
    """The call takes the frame over, and so returns to where that would have."""
    depth, first, _, _, caller, site, here = frame
    is_a_call = depth > caller[DEPTH]
    return caller[DEPTH] + 1, first if is_a_call else number, number, env, caller, site, here


def with_waiting(frame: Any, site: Any, here: Env | None) -> Any:
    """Adds a frame for work that is no call, but returns to `site`."""
    return frame[DEPTH], frame[FIRST], frame[NUMBER], frame[ENV], frame, site, here


def calls_in(frame: Any) -> Iterator[Frame]:
    """Gives the frames that are calls, innermost first."""
    while frame[DEPTH]:
        caller = frame[CALLER]
        if caller[DEPTH] < frame[DEPTH]:
            call = Frame._make(frame)
            is_unpacked = call.here and call.here.function and call.here.function.role == "unpacking"
            yield call._replace(site=caller[SITE], here=caller[HERE]) if is_unpacked and caller[SITE] else call
        frame = caller


def is_open_in(frame: Any, depth: int, first: int) -> bool:
    """Says whether the frame that call `first` opened is still among these."""
    while frame[DEPTH] > depth:
        frame = frame[CALLER]
    return bool(frame[DEPTH] == depth and frame[FIRST] == first)


def parameters(env: Env) -> list[Env]:
    """Gives the links that hold a call's arguments. A curried call binds one in each."""
    links = [env]
    while (outer := links[0].outer) and outer.function and outer.function.role == "partial":
        links.insert(0, outer)
    return links
