"""A second run of the program, in which each object exists once.

A replay makes its pairs and closures again, and leaves some of the copies in cells that other moments hold too. No
value differs for that, but sharing does. So this run only goes forward, and each look back is undone afterwards.
"""

from contextlib import ExitStack

from machines.protocol import Machine
from machines.running.budget import Budget, Limits
from machines.running.stepping import Moment, advance, at
from tui.debugger.history.call_tree import Lookup
from tui.debugger.history.timeline import Timeline, Work

_KEPT, NEARBY = 64, 256  # steps


class Rerun:
    """A moment that it gives may be used only until the next one is asked for."""

    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self.timeline = Timeline(machine)
        self._replay = ExitStack()
        self._moments: list[Moment] = []  # of that replay, without gaps

    def is_near(self, step: int) -> bool:
        return step <= NEARBY or bool(self._moments and abs(step - self._moments[-1].step) <= NEARBY)

    def explore(self, step: int, budget: Budget | None = None) -> Work:
        self._replay.close()
        self._moments = []
        return self.timeline.explore(budget or Budget(Limits(0, 0)), step)

    def moment(self, step: int) -> Lookup[Moment]:
        if not self._has(step, step):
            yield from self.explore(step)
            if (moment := self.timeline.before(step)).step == step:
                return moment
            yield from self._start_at(step)
        return self._stepped_to(step)

    def last_step(self, step: int) -> Lookup[tuple[Moment | None, Moment]]:
        """Gives a moment and the one before it. What the step has not changed is the same object in both."""
        if not self._has(max(0, step - 1), step):
            yield from self._start_at(max(0, step - _KEPT // 2))
        now = self._stepped_to(step)
        return self._stepped_to(step - 1) if step else None, now

    def _has(self, first: int, last: int) -> bool:
        return bool(self._moments) and self._moments[0].step <= first and last <= self._moments[-1].step + NEARBY

    def _start_at(self, step: int) -> Work:
        yield from self.explore(step)
        start = self.timeline.before(step)
        self._replay.enter_context(at(self.machine, start).replaying_apart())
        self._moments = [(yield from self.timeline.replay(start, step))]

    def _stepped_to(self, step: int) -> Moment:
        moments = self._moments
        while moments[-1].step < step and moments[-1].rule:
            moments.append(advance(self.machine, moments[-1], moments[-1].step + 1))
            del moments[:-_KEPT]
        return moments[min(step - moments[0].step, len(moments) - 1)]
