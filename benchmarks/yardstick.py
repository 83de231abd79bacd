"""Timing against the baseline. The two take turns, so a computer that changes its pace changes both."""

import signal
import time
from collections.abc import Callable, Iterator

from benchmarks import baseline
from benchmarks.workloads import fib_session
from compiler.notations.machine_code.listing import numeric
from machines.builtin import Secd

_CODE = baseline.bare(numeric(Secd(fib_session("secd").machine.program).object_code()))
_N, _FIB_OF_N, _STEPS = 18, 2584, 117_057
_TURN_SECONDS = 0.02
_INTERRUPT_SECONDS = 0.1


class Yardstick:
    def __init__(self) -> None:
        self._steps = 0
        self._seconds = 0.0

    @property
    def speed(self) -> float:
        """The baseline's steps a second, over all its turns."""
        return self._steps / self._seconds

    def beside(self, work: Iterator[object]) -> float:
        """Gives the seconds that the work takes."""
        took, started = 0.0, time.perf_counter()
        for _ in work:
            if (turn := time.perf_counter() - started) > _TURN_SECONDS:
                self._take_turn()
                took, started = took + turn, time.perf_counter()
        return took + time.perf_counter() - started

    def steps_for(self, action: Callable[[], object]) -> float:
        """Gives how many steps the baseline makes in the time of the action, which a timer interrupts for its turns."""
        self._take_turn()
        signal.signal(signal.SIGALRM, lambda *_: self._interrupt())
        started, before = time.perf_counter(), self._seconds
        signal.setitimer(signal.ITIMER_REAL, _INTERRUPT_SECONDS)
        made = action()
        signal.setitimer(signal.ITIMER_REAL, 0)
        took = time.perf_counter() - started - (self._seconds - before)
        del made  # freeing it is no part of the action
        self._take_turn()
        return took * self.speed

    def _interrupt(self) -> None:
        self._take_turn()
        signal.setitimer(signal.ITIMER_REAL, _INTERRUPT_SECONDS)

    def _take_turn(self) -> None:
        started = time.perf_counter()
        result = baseline.run(_CODE, (_N, None))
        self._seconds += time.perf_counter() - started
        self._steps += _STEPS
        assert result == _FIB_OF_N
