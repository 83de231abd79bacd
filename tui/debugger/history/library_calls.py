"""The call in the user's own text that has led into the library. A fault or a change in there belongs to that call."""

from typing import Any

from compiler.text.source import Span
from machines.frames import CALLER, DEPTH, ENV, Frame, calls_in
from machines.running.stepping import Moment, at
from tui.debugger.history.call_tree import Lookup
from tui.debugger.history.timeline import Timeline


def _runs_the_library(frame: Any) -> bool:
    return bool(frame[ENV] and frame[ENV].function and frame[ENV].function.span.is_in_library)


def outermost_in_library(moment: Moment) -> Frame | None:
    """Gives the first of the library's calls that are in progress since the user's own code last ran."""
    found = None
    for call in calls_in(moment.clock.frame):
        if not _runs_the_library(call):
            break
        found = call
    return found


def place_of_call(timeline: Timeline, call: Frame) -> Lookup[Span | None]:
    """A tail call has left no record of its place, so that is looked up in the run."""
    if call.first == call.number:
        return call.site.span if call.site else None

    def has_entered(calls: int, frame: Any) -> bool:
        while call.first <= calls < call.number and frame[DEPTH] > call.depth:
            frame = frame[CALLER]
        return calls >= call.number or (calls >= call.first and _runs_the_library(frame))

    machine = timeline.machine
    entry = yield from timeline.first_where(
        lambda clock: has_entered(clock.calls, clock.frame), lambda: has_entered(machine.calls, machine.frame)
    )
    before = yield from timeline.replay(timeline.before(entry.step - 1), entry.step - 1)
    place = at(machine, before).focus(before.state)
    return call.site.span if call.site and (place is None or place.is_in_library) else place
