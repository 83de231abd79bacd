"""How many objects are alive over a run. Each count is a walk, so a long run gets only as many as it has paid for."""

from collections import deque
from collections.abc import Iterator
from math import inf
from typing import NamedTuple, cast

from machines.abilities import Allocator
from machines.showing.display import Display
from machines.showing.objects import Objects
from tui.debugger.history.call_tree import Lookup
from tui.debugger.history.rerun import Rerun
from tui.debugger.history.timeline import Timeline, Work

# What may be spent, in objects that are looked into: on counting at every step, or else on samples.
_FOR_EVERY_STEP, _FOR_SAMPLES, _STEPS_AN_OBJECT, _A_WALK = 300_000, 40_000, 16, 20
_CLOSEST = 12  # steps on each side of the best sample


class Count(NamedTuple):
    alive: int
    garbage: int | None  # None on a machine without a store


class Peak(NamedTuple):
    alive: int
    step: int
    is_sampled: bool


def counted(objects: Objects, most: float = inf) -> Lookup[Count | None]:
    """Gives None if there are more than `most`."""
    if (found := (yield from objects.count(objects.roots(), most))) is None:
        return None
    machine = objects.display.machine
    has_a_store = isinstance(machine, Allocator) and machine.stores()
    return Count(found.objects, cast(Allocator, machine).count_locations() - found.locations if has_a_store else None)


class Space:
    def __init__(self, timeline: Timeline, rerun: Rerun) -> None:
        self._timeline, self._rerun = timeline, rerun
        self.counts: dict[int, Count] = {}  # by step
        self._unfinished: Work = iter(())

    def peak(self, last: int, effort: int = 1) -> Lookup[Peak]:
        """Gives the first step with the most objects, up to this one. It fills `counts` on the way."""
        timeline, alive, spent = self._timeline, dict[int, int](), 0
        allowed = effort * (_FOR_SAMPLES + last // _STEPS_AN_OBJECT)

        def measure(step: int, most: float) -> Work:
            nonlocal spent
            if step not in alive and 0 <= step <= last and most > 0:
                yield from () if step in self.counts else self._in_turn(self._count(step, most))
                count = self.counts[step].alive if step in self.counts else inf
                alive.update({step: int(count)} if count <= most else {})
                spent += int(min(count, most)) + _A_WALK

        def best() -> int:
            return min(alive, key=lambda step: (-alive[step], step))

        checkpoints = [each for each in timeline.checkpoints if each.step <= last]
        deepest, latest = max(checkpoints, key=lambda each: each.clock.depth), timeline.before(last)
        yield from measure(last, inf)
        yield from measure(deepest.step, inf if deepest.clock.depth > 1.1 * latest.clock.depth else allowed - spent)
        for step in _ever_closer([each.step for each in checkpoints]):
            yield from measure(step, allowed * 2 // 3 - spent)
        if spent // len(alive) * last <= _FOR_EVERY_STEP:
            for step in range(last):
                yield from measure(step, inf)
            return Peak(alive[best()], best(), False)
        stride = max(timeline.interval, last // len(alive))
        while (stride := stride // 2) and spent + 2 * alive[middle := best()] < allowed:
            near = range(middle - _CLOSEST, middle + _CLOSEST) if stride == 1 else (middle - stride, middle + stride)
            for step in near:
                spent += 0 if stride == 1 else timeline.interval // _STEPS_AN_OBJECT
                yield from measure(step, allowed - spent)
        return Peak(alive[best()], best(), True)

    def _count(self, step: int, most: float) -> Work:
        machine, moment = self._timeline.machine, self._timeline.before(step)
        if machine.has_copies or moment.step != step:
            machine, moment = self._rerun.machine, (yield from self._rerun.moment(step))
        if count := (yield from counted(Objects(Display(machine, moment)), most)):
            self.counts[step] = count

    def _in_turn(self, work: Work) -> Work:
        """The strip and a command may both be at work on the one run. Each first finishes what the other has begun."""
        while self._unfinished is not work:
            earlier = self._unfinished
            for _ in earlier:
                yield
            self._unfinished = work if self._unfinished is earlier else self._unfinished
        for _ in work:
            yield


def _ever_closer(steps: list[int]) -> Iterator[int]:
    """Gives the middle one, and then the middle of each half, so that any first few cover the run."""
    spans = deque([(0, len(steps))])
    while spans:
        first, end = spans.popleft()
        if first < end:
            yield steps[middle := (first + end) // 2]
            spans += (first, middle), (middle + 1, end)
