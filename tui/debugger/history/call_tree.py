"""The tree of a run's calls. Nothing of it is recorded: a call is looked up in the timeline when it is asked for.

Calls are numbered as they are entered, so all those under one have the numbers that follow its own.
"""

from collections.abc import Generator
from typing import Any, NamedTuple, TypeVar

from compiler.program import Feature
from compiler.terms import Lambda
from machines.frames import CALLER, DEPTH, ENV, FIRST, NUMBER, Frame, calls_in, is_open_in
from machines.protocol import Machine
from machines.running.budget import Budget
from machines.running.stepping import Moment, Status, at
from machines.showing.display import Display
from machines.values import Env
from tui.debugger.aside import WIDTH, argument_text, call_text
from tui.debugger.history.tail_positions import tail_positions
from tui.debugger.history.timeline import Timeline

Found = TypeVar("Found")
Lookup = Generator[None, None, Found]  # long work, which gives something at its end


def looked_up(lookup: Lookup[Found]) -> Found:
    """Does a lookup all at once."""
    while True:
        try:
            next(lookup)
        except StopIteration as end:
            found: Found = end.value
            return found


def way_out(machine: Machine) -> str:
    """Gives what may leave a call of this program without a result."""
    ways = {Feature.CONTINUATIONS: "a continuation", Feature.HANDLERS: "an exception"}
    return " or ".join(way for feature, way in ways.items() if feature in machine.program.features) or "a continuation"


class Call(NamedTuple):
    number: int
    depth: int  # of its frame
    first: int  # the call that opened that frame
    env: Env
    entry: Moment
    end: Moment  # the first after its return, or else the last that was recorded
    has_ended: bool
    value: Any = None  # None too if a continuation or an exception has left it

    @property
    def function(self) -> Lambda:
        assert self.env.function is not None
        return self.env.function


class CallTree:
    """Finds the calls over the steps that the timeline has recorded."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        self.machine = timeline.machine

    @property
    def count(self) -> int:
        return self.timeline.frontier.clock.calls

    @property
    def notes(self) -> list[str]:
        end = self.timeline.frontier
        return (
            [f"note: a limit cuts the run at step {end.step:,}, so the calls in progress have no result"]
            if end.rule
            else []
        )

    def last_in(self, call: Call | None) -> int:
        """Gives the number of the last call under this one, or its own. None stands for the whole run."""
        return call.end.clock.calls if call and call.has_ended else self.count

    def entry(self, number: int) -> Lookup[Moment]:
        machine = self.machine
        return self.timeline.first_where(lambda clock: clock.calls >= number, lambda: machine.calls >= number)

    def call(self, number: int) -> Lookup[Call]:
        entry = yield from self.entry(number)
        return (yield from self._ended(entry, entry))

    def _ended(self, entry: Moment, end: Moment, has_jumped: bool = False) -> Lookup[Call]:
        """Gives the call of an entry. It has not ended before the second moment, which a jump may have led to."""
        (depth, first, _, env, *_), number = entry.clock.frame, entry.clock.calls
        # A continuation can bring a frame back, so the search goes from one jump to the next.
        while (is_open := is_open_in(end.clock.frame, depth, first)) and end.step < self.timeline.frontier.step:
            jumps = end.clock.jumps
            end = yield from self._end_or_jump(number, depth, first, end)
            has_jumped = end.clock.jumps != jumps
        value = None if is_open or has_jumped else at(self.machine, end).result(end.state)
        return Call(number, depth, first, env, entry, end, not is_open, value)

    def _end_or_jump(self, number: int, depth: int, first: int, after: Moment) -> Lookup[Moment]:
        machine, jumps = self.machine, after.clock.jumps
        return self.timeline.first_where(
            lambda clock: (
                clock.jumps > jumps
                or (clock.jumps == jumps and clock.calls >= number and not is_open_in(clock.frame, depth, first))
            ),
            lambda: machine.jumps > jumps or (machine.frame[DEPTH] <= depth and machine.frame[FIRST] != first),
            after,
        )

    def outermost(self, levels: int, most: int) -> Lookup[list[tuple[int, Call]]]:
        """Gives the first calls of the first levels, each with its level.

        It walks along the run, and jumps over the rest. The turns of a loop stand on one level.
        """
        found: list[tuple[int, Call]] = []
        entries: list[tuple[int, Moment]] = []  # of the calls in progress, with their levels
        now, has_jumped = self.timeline.checkpoints[0], False
        while True:
            goes_on = levels and now.step < self.timeline.frontier.step and len(found) + len(entries) < most
            level, entry = entries[-1] if entries else (-1, None)
            has_more = entry and (level + 1 < levels or (level < levels and self.may_loop(entry)))
            if entry and not (goes_on and has_more and is_open_in(now.clock.frame, *entry.clock.frame[:2])):
                call = yield from self._ended(entries.pop()[1], now, has_jumped)
                found += [(level, call)] if level < levels else []
                now, has_jumped = call.end, call.value is None
            elif goes_on:
                before, now = now.clock, (yield from self._next_event(now))
                has_jumped = now.clock.jumps != before.jumps
                if now.clock.calls > before.calls:
                    entries.append((level if entry and self.goes_round(entry, now) else level + 1, now))
            else:
                return sorted(found, key=lambda each: each[1].number)

    def may_loop(self, entry: Moment) -> str | None:
        """Gives a name for the loop of tail calls that the function of this entry is part of, if it is."""
        env = entry.clock.frame[ENV]
        return tail_positions(self.machine.program).loop_of(env.function) if env and env.function else None

    def goes_round(self, callers_entry: Moment, entry: Moment) -> bool:
        """Says whether a call is the next turn of its caller's loop, also on a machine that has no tail calls."""
        if (loop := self.may_loop(entry)) is None or loop != self.may_loop(callers_entry):
            return False
        call = next(calls_in(entry.clock.frame))
        return call.first != call.number or (call.site and call.site.span) in tail_positions(self.machine.program).calls

    def caller_of(self, call: Call) -> Lookup[int]:
        """Gives the number of the call that has made this one, or 0."""
        if call.first == call.number:
            return int(call.entry.clock.frame[CALLER][NUMBER])
        step = call.entry.step - 1
        return int((yield from self.timeline.replay(self.timeline.before(step), step)).clock.frame[NUMBER])

    def _next_event(self, moment: Moment) -> Lookup[Moment]:
        """Finds a call, a return or a jump."""
        machine, clock = self.machine, moment.clock
        calls, jumps, depth = clock.calls, clock.jumps, clock.depth
        return self.timeline.first_where(
            lambda then: (
                then.calls > calls
                or then.jumps > jumps
                or (then.calls == calls and then.jumps == jumps and then.depth < depth)
            ),
            lambda: machine.calls > calls or machine.jumps > jumps or machine.frame[DEPTH] < depth,
            moment,
        )

    def children(self, call: Call | None) -> Lookup[list[Call]]:
        """A call has few children, since a body has no loops."""
        children: list[Call] = []
        following = call.number + 1 if call else 1
        while following <= self.last_in(call):
            children.append((yield from self.call(following)))
            following = self.last_in(children[-1]) + 1
        return children

    def common_caller(self, earlier: int, later: Moment) -> Lookup[int]:
        """Gives the innermost call that is, or is above, both call `earlier` and the one that is entered `later`; or
        0."""
        others = calls_in(later.clock.frame)
        other = next(others, None)
        for frame in calls_in((yield from self.entry(earlier)).clock.frame):
            while other and other.depth > frame.depth:
                other = next(others, None)
            if other and other.first == frame.first:
                return frame.number
        return 0

    def tail_calls(self, frame: Frame, up_to: int) -> Lookup[list[Env]]:
        """Gives the parameters of the calls that have had a frame in turn, as far as call `up_to`."""
        envs, following = [], frame.first
        while following <= min(up_to, frame.number):
            entered = Frame._make((yield from self.entry(following)).clock.frame)
            if entered.first == frame.first and entered.env:
                envs.append(entered.env)
                following += 1
            else:
                following = self.last_in((yield from self.call(following))) + 1
        return envs

    def text(self, call: Call, budget: Budget, width: int = WIDTH) -> str:
        """Gives `INSERT(X = 1, L = (3 9)) → (1 9)`, without the arrow if it has no result."""
        text = call_text(Display(self.machine, call.entry), call.env, budget, width)
        if call.value is None:
            return f"{text} is left by {way_out(self.machine)}" if call.has_ended else text
        return f"{text} → {argument_text(Display(self.machine, call.end), call.value, budget, width)}"

    def fitted_text(self, call: Call, budget: Budget, room: int) -> str:
        """The longest values give way, so that the result stays in sight."""
        width = room
        while len(text := self.text(call, budget, width)) > room and width > 6:
            width = width * 2 // 3
        return text

    def instead_of_a_result(self, call: Call) -> str:
        if call.has_ended:
            return "a jump to a continuation" if way_out(self.machine) == "a continuation" else way_out(self.machine)
        return "stuck" if self.timeline.frontier.status is Status.STUCK else "no result"
