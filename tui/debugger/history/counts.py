"""How often each instruction has run. The fast paths count only rules, so this replays the run by the plain ones."""

from collections import Counter
from collections.abc import Iterator

from machines.protocol import Rule, State
from machines.running.budget import Budget, Limits
from machines.running.stepping import Watch
from machines.showing.code import Listing
from tui.debugger.history.timeline import Timeline, Work


class InstructionCounts:
    def __init__(self, timeline: Timeline, listing: Listing) -> None:
        self._timeline, self._listing = timeline, listing
        self._pace = Budget(Limits(0, 0))
        self.step = 0  # up to which they are counted
        self.by_number: Counter[int | None] = Counter()

    def up_to(self, step: int) -> Work:
        """It may be dropped, and goes on from there the next time."""
        if step < self.step - step:
            self.step, self.by_number = 0, Counter()
        while self.step > step:
            first = max(step, self._timeline.before(self.step - 1).step)
            counts: Counter[int | None] = Counter()
            for _ in self._count(first, self.step, counts):
                yield
            self.by_number.subtract(counts)
            self.step = first
        for reached in self._count(self.step, step, self.by_number):
            self.step = reached
            yield

    def _count(self, first: int, last: int, counts: Counter[int | None]) -> Iterator[int]:
        """Yields each step that it has counted up to."""
        timeline, number_in, numbers = self._timeline, self._listing.number_in, list[int | None]()

        def note(_step: int, state: State, _rule: Rule) -> bool:
            numbers.append(number_in(state))
            return False

        moment = timeline.before(first)
        while moment.rule and moment.step < last:
            is_counted = moment.step >= first
            numbers[:], before = [number_in(moment.state)], moment.step
            watch = Watch(timeline.machine.rules if is_counted else (), note)
            moment = self._pace.advance(timeline.machine, moment, last if is_counted else first, watch)
            counts.update(numbers[: moment.step - before] if is_counted else ())
            yield max(first, moment.step)
