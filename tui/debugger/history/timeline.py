"""A run that can be entered at any step: checkpoints, and replay from the nearest one."""

import sys
import time
from bisect import bisect_left
from collections.abc import Callable, Generator, Iterator
from typing import Protocol

from machines.heap import Clock
from machines.protocol import Machine, Rule
from machines.running.budget import Budget, Limits
from machines.running.forgetting import forget_all_but
from machines.running.stepping import Moment, Watch, advance, begin, is_mostly_compiled

# Long work is a generator that yields between slices. It may be dropped at any of them.
Work = Iterator[None]
END = sys.maxsize
TRAIL = 8  # steps before the present one that are kept at hand, to show what has just happened
_WINDOW, _LOOKED_AT = 256, 64
_MOST_LANDMARKS = 24
_LOOK_SECONDS = 0.03  # only steps on huge values come near this
# Replaying a short interval takes no time, so close checkpoints serve only to draw the run's depth.
_FINE = 4096, 256  # below this interval, at most so many
_FINE_WHEN_COMPILED = 131_072, 64  # compiled code replays sooner, and loses time at each
_FEWEST_CHECKPOINTS, _OBJECTS_A_CELL = 4, 6
_NO_LIMITS = Limits(0, 0)


class Search(Protocol):
    """Tells the steps at which a run should stop."""

    hit: int | None  # the latest such step
    rules: frozenset[Rule]  # one of these is next at each

    def advance(self, moment: Moment, stop: int, budget: Budget) -> Moment:
        """Runs one slice of the way to step `stop`."""

    def settle(self, moment: Moment) -> Work:
        """Finish the test of the step where a slice has ended."""


class Timeline:
    def __init__(
        self, machine: Machine, most_checkpoints: int = 3072, spare_cells: int = 25_000, start: Moment | None = None
    ) -> None:
        self.machine = machine
        machine.keep_past()
        self.now = self.frontier = start or begin(machine)
        # One at each multiple of the interval. When they are too many, every other one goes.
        self.checkpoints = [self.now]
        self.interval = 1
        self._most_checkpoints = most_checkpoints
        self._most_cells = self._spare_cells = spare_cells
        self._window = [self.now]  # recent moments, without gaps
        self._landmarks: list[Moment] = []  # around slices of costly steps, which would be slow to replay
        self._looked_up = self.now  # where `first_where` last ended
        self._pace = Budget(_NO_LIMITS)  # for replays
        self.working_at = 0  # the step that long work has got to

    def seek(self, step: int, budget: Budget) -> Work:
        """Go to a step, or to the end if that comes first. The limit never keeps it from a recorded step."""
        visited = min(step, self.frontier.step)
        if 0 < visited - self.now.step <= budget.limits.steps:
            budget.spent += visited - self.now.step  # so that where it pauses does not depend on what was recorded
        if self.now.step != visited:
            yield from self._revisit(visited)
        while self.now.rule and self.now.step < step:
            yield from self._go_on(step, budget)

    def seek_call(self, number: int, budget: Budget) -> Work:
        """Go to the entry of the run's n-th call, or to the end. Call 0 is the start."""
        while self.frontier.rule and (lacking := number - self.frontier.clock.calls) > 0:
            self.now = self.frontier
            yield from self._go_on(self.now.step + lacking, budget)  # a step enters at most one call
        machine = self.machine
        found = yield from self.first_where(lambda clock: clock.calls >= number, lambda: machine.calls >= number)
        self.now = found if number > 0 else self.checkpoints[0]

    def search_forward(self, search: Search, budget: Budget, stop: int = END) -> Work:
        if not search.rules:
            yield from self.seek(stop, budget)
        while self.now.rule and self.now.step < stop and search.hit is None:
            yield from self._go_on(stop, budget, search)
            yield from search.settle(self.now)

    def search_backward(self, search: Search, budget: Budget) -> Work:
        """Replay one interval after another, the latest first, and go to the last hit before now, or to the start."""
        pace, rules = Budget(_NO_LIMITS), self.machine.rules
        stop = self.now.step - 1
        while stop > 0 and search.hit is None and search.rules:
            start = moment = self.checkpoints[(stop - 1) // self.interval]
            # The counts show if an interval has none of the watched rules, and then it needs no replay.
            counts = zip(rules, start.counts, self.now.counts, strict=True)
            if self.now.rule in search.rules or any(a != b and rule in search.rules for rule, a, b in counts):
                while moment.rule and moment.step < stop:
                    moment = search.advance(moment, stop, pace)
                    budget.charge(0)  # the replay is free, but its conditions are not
                    self.working_at = moment.step
                    yield from search.settle(moment)
                    yield
            self.now, stop = start, start.step
            yield from self._forget()
        yield from self._revisit(search.hit or 0)

    def first_where(
        self, holds: Callable[[Clock], bool], has_come: Callable[[], bool], after: Moment | None = None
    ) -> Generator[None, None, Moment]:
        """Gives the first recorded moment from which something `holds` for good, or the last one. It does not move.

        `has_come` is the same question in a quicker form, asked of the machine as it runs up to there. It is often
        only a few steps `after` a moment that the caller has.
        """
        end, watch = self.frontier, Watch(self.machine.rules, lambda *_: has_come())
        if after and after.step < end.step:
            near = advance(self.machine, after, min(end.step, after.step + _LOOKED_AT), watch)
            if has_come():
                return near
        if not holds(end.clock):
            return end
        moment = self.checkpoints[bisect_left(self.checkpoints, True, 1, key=lambda each: holds(each.clock)) - 1]
        if moment.step < self._looked_up.step and not holds(self._looked_up.clock):
            moment = self._looked_up
        # Strides grow until one goes too far, and then shrink. Only the last few steps are looked at one by one.
        stride, has_passed = _LOOKED_AT, False
        while stride >= _LOOKED_AT:
            further = yield from self.replay(moment, min(moment.step + stride, end.step))
            if holds(further.clock):
                has_passed = True
            else:
                moment, self.working_at = further, further.step
            stride = stride // 2 if has_passed else stride * 2
        self._looked_up = advance(self.machine, moment, end.step, watch)
        return self._looked_up

    def before(self, step: int) -> Moment:
        """Gives the latest moment at hand that is not after a visited step."""
        if self._window[0].step <= step <= self._window[-1].step:
            return self._window[step - self._window[0].step]
        at_hand = [self.checkpoints[step // self.interval], self._window[-1], self.now, self.frontier]
        at_hand += self._landmarks
        return max((moment for moment in at_hand if moment.step <= step), key=lambda moment: moment.step)

    def recent(self, steps: int = TRAIL) -> list[Moment]:
        """Gives the last few moments up to now.

        They come from one replay, so what did not change is the same object.
        """
        step = self.now.step
        first = max(0, step - steps)
        if not self._window[0].step <= first <= step <= self._window[-1].step + 1:
            first = max(first, self._last_costly_step())
        finish(self._open_window(first))
        while self._window[-1].step < step and self._window[-1].rule:
            self._window.append(advance(self.machine, self._window[-1], self._window[-1].step + 1))
        offset = self._window[0].step
        moments = self._window[first - offset : step - offset + 1]
        del self._window[: max(0, min(len(self._window) - _WINDOW, first - offset))]
        return moments or [self.now]

    def ahead(self, steps: int, stride: int) -> list[Moment]:
        """Gives some of the moments from now on, for a look at what is to come. They are not recorded."""
        moments, deadline = [self.now], time.perf_counter() + _LOOK_SECONDS
        steps *= self._last_costly_step() < max(0, self.now.step - steps)
        while moments[-1].rule and moments[-1].step < self.now.step + steps and time.perf_counter() < deadline:
            moments.append(advance(self.machine, moments[-1], moments[-1].step + stride))
        return moments

    def explore(self, budget: Budget, stop: int) -> Work:
        """Record more of the run, without moving."""
        while self.frontier.rule and self.frontier.step < stop:
            self._slice(self.frontier, stop, budget)
            yield
            yield from self._forget()

    def _go_on(self, stop: int, budget: Budget, search: Search | None = None) -> Work:
        self.now = self._slice(self.now, stop, budget, search)
        yield
        yield from self._forget()

    def _forget(self) -> Work:
        """Each time that the promises have grown by half, let go of those that no kept moment needs.

        A checkpoint may still hold a long stream that the run is done with. Then there must be fewer of them.
        """
        while self.machine.count_cells() > self._most_cells:
            counts = yield from forget_all_but(self.machine, [*self.checkpoints, self.now, self.frontier])
            self._window, self._landmarks, self._looked_up = [self.now], [], self.now
            is_heavy = counts.held_only_by_others > _OBJECTS_A_CELL * self._spare_cells + counts.held_by_the_latest
            if is_heavy and len(self.checkpoints) > _FEWEST_CHECKPOINTS:
                self._thin()
            else:
                self._most_cells = self._spare_cells + self.machine.count_cells() * 3 // 2

    def _last_costly_step(self) -> int:
        """Gives the last costly step before now, or -1. Drawing looks no further back than that, and just after it
        not ahead."""
        return max((each.step for each in self._landmarks if each.step < self.now.step), default=-1)

    def _mark(self, moment: Moment) -> None:
        self._landmarks.append(moment)
        if len(self._landmarks) > _MOST_LANDMARKS:  # the latest stay dense
            del self._landmarks[1 : _MOST_LANDMARKS // 2 : 2]

    def _thin(self) -> None:
        del self.checkpoints[1::2]
        self.interval *= 2

    def _revisit(self, step: int) -> Work:
        yield from self._open_window(max(0, step - TRAIL))
        self.now = yield from self.replay(self.before(step), step)

    def _open_window(self, first: int) -> Work:
        if not self._window[0].step <= first <= self._window[-1].step:
            self._window = [(yield from self.replay(self.before(first), first))]

    def replay(self, moment: Moment, step: int) -> Generator[None, None, Moment]:
        while moment.rule and moment.step < step:
            moment = self._pace.advance(self.machine, moment, step)
            yield
        return moment

    def _slice(self, moment: Moment, stop: int, budget: Budget, search: Search | None = None) -> Moment:
        next_checkpoint = len(self.checkpoints) * self.interval
        stop = min(stop, next_checkpoint)
        start = moment
        moment = search.advance(moment, stop, budget) if search else budget.advance(self.machine, moment, stop)
        if budget.was_costly:
            self._mark(start)
        self.working_at = moment.step
        if moment.step == next_checkpoint:
            self.checkpoints.append(moment)
            fine, most_fine = _FINE_WHEN_COMPILED if is_mostly_compiled(self.machine) else _FINE
            is_fine = self.interval < fine and len(self.checkpoints) > most_fine
            if is_fine or len(self.checkpoints) > self._most_checkpoints:
                self._thin()
        if moment.step > self.frontier.step:
            self.frontier = moment
        return moment


def finish(work: Iterator[object]) -> None:
    """Do long work all at once."""
    for _ in work:
        pass
