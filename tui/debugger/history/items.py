"""Where each item of a whole file starts, in its run."""

from bisect import bisect_right

from machines.frames import DEPTH
from machines.protocol import Rule, State
from machines.running.budget import Budget
from machines.running.stepping import Moment, Watch, at
from machines.running.stop_conditions import StopConditions
from tui.debugger.history.timeline import Timeline, Work


class ItemStarts:
    """An item starts at the first step that works on it outside every call. They are found as they are asked for."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self._machine = timeline.machine
        self._spans = self._machine.program.items
        self.found: list[tuple[int, int]] = []  # each a step, and a place among the items
        self.hit: int | None = None
        self.rules = frozenset(self._machine.rules)
        self._is_complete = False

    def find_up_to(self, step: int, budget: Budget) -> Work:
        """Finds the items up to a step, and one more, if there is one. It moves the timeline."""
        timeline, start = self._timeline, self._timeline.checkpoints[0]
        if not self.found and start.rule:
            at(self._machine, start)
            self._test(0, start.state, start.rule)
        while not (self._is_complete or (self.found and self.found[-1][0] > step)):
            self.hit = None
            yield from timeline.seek(self.found[-1][0] if self.found else 0, budget)
            yield from timeline.search_forward(self, budget)
            self._is_complete = self.hit is None

    def advance(self, moment: Moment, stop: int, budget: Budget) -> Moment:
        return budget.advance(
            self._machine, moment, stop, Watch(self.rules, self._test, StopConditions(depth_at_most=0))
        )

    def settle(self, moment: Moment) -> Work:
        return iter(())

    def _test(self, step: int, state: State, rule: Rule) -> bool:
        focus = None if self._machine.frame[DEPTH] else self._machine.focus(state)
        place = bisect_right(self._spans, focus.start, key=lambda span: span.start) - 1 if focus and focus.end else -1
        if not focus or place <= (self.found[-1][1] if self.found else -1) or focus.end > self._spans[place].end:
            return False
        self.found.append((step, place))
        self.hit = step
        return True
