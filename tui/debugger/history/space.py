"""How many objects are alive over a run. Each count is a walk, so a long run gets only as many as it has paid for."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from machines.abilities import Allocator
from machines.showing.display import Display
from machines.showing.objects import Location, Objects, Walk
from tui.debugger.history.call_tree import Lookup
from tui.debugger.history.rerun import Rerun
from tui.debugger.history.timeline import Work

A_SLICE = 3000  # objects
# What may be spent, in objects that are looked into: on counting at every step, or else on samples.
_FOR_EVERY_STEP, _FOR_SAMPLES, _STEPS_AN_OBJECT, _A_WALK = 300_000, 60_000, 8, 20
_CLOSEST = 12  # steps on each side of the best sample


class Count(NamedTuple):
    alive: int
    garbage: int | None  # None on a machine without a store


class Peak(NamedTuple):
    alive: int
    step: int
    is_sampled: bool


def counted(walk: Walk) -> Lookup[Count]:
    """Takes a walk to its end."""
    while not walk.go(A_SLICE).is_whole:
        yield
    machine = walk.objects.display.machine
    if not (isinstance(machine, Allocator) and machine.stores()):
        return Count(len(walk.found), None)
    return Count(
        len(walk.found), machine.count_locations() - sum(type(each) is Location for each in walk.found.values())
    )


class Space:
    def __init__(self, rerun: Rerun) -> None:
        self.rerun = rerun
        self.counts: dict[int, Count] = {}  # by step
        self._unfinished: Work = iter(())

    def peak(self, last: int) -> Lookup[Peak]:
        """Gives the first step with the most objects, up to this one. It fills `counts` on the way."""
        yield from self._in_turn(self._explore(last))
        timeline, alive, spent = self.rerun.timeline, dict[int, int](), 0
        allowed = _FOR_SAMPLES + last // _STEPS_AN_OBJECT

        def measure(step: int) -> Work:
            nonlocal spent
            if step not in self.counts:
                yield from self._in_turn(self._count(step))
            if step not in alive:
                alive[step] = self.counts[step].alive
                spent += alive[step] + _A_WALK

        def best() -> int:
            return min(alive, key=lambda step: (-alive[step], step))

        checkpoints = [each for each in timeline.checkpoints if each.step <= last]
        yield from measure(last)
        yield from measure(max([*checkpoints, timeline.before(last)], key=lambda each: each.clock.depth).step)
        for step in _ever_closer([each.step for each in checkpoints]):
            if spent + spent // len(alive) < allowed * 2 // 3 or len(alive) < 3:
                yield from measure(step)
        if spent // len(alive) * last <= _FOR_EVERY_STEP:
            for step in range(last):
                yield from measure(step)
            return Peak(alive[best()], best(), False)
        stride = max(timeline.interval, last // len(alive))
        while (stride := stride // 2) and spent + 2 * alive[middle := best()] < allowed:
            near = range(middle - _CLOSEST, middle + _CLOSEST) if stride == 1 else (middle - stride, middle + stride)
            for step in near:
                if 0 <= step <= last and spent < allowed:
                    spent += min(stride, timeline.interval) // _STEPS_AN_OBJECT
                    yield from measure(step)
        return Peak(alive[best()], best(), True)

    def _explore(self, step: int) -> Work:
        yield from self.rerun.explore(step)

    def _count(self, step: int) -> Work:
        moment = yield from self.rerun.moment(step)
        self.counts[step] = yield from counted(Walk(Objects(Display(self.rerun.machine, moment))))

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
