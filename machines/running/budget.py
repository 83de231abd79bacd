"""Long runs in slices, within limits on steps and memory."""

import gc
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from math import inf
from typing import NamedTuple

from compiler.platform import IS_BROWSER, memory_in_use, return_free_memory
from machines.meter import METER
from machines.protocol import Machine
from machines.running.stepping import UNWATCHED, Moment, Watch, advance
from machines.values import LimitReached

SIDE_STEPS = 200_000
_SLICE_SECONDS, _COSTLY_SIDE_SECONDS, _SECONDS_A_CHEAP_STEP = 0.01, 0.3, 3e-6


class Limits(NamedTuple):
    """0 means no limit."""

    steps: int = 10_000_000
    megabytes: int = 2048


class Budget:
    """What one command may spend. It sizes slices by time, and the meter cuts those that prove too long."""

    def __init__(self, limits: Limits, report: Callable[[int], None] | None = None) -> None:
        self.limits = limits
        self.spent = 0
        self._report = report
        self.was_cut = False  # the last slice, by the meter
        self.was_costly = False  # it worked on large values, and was slow for that
        self._slice = 16
        self._costly_seconds = inf  # that may still go into slices with costly primitives
        self._next_check = time.perf_counter() + _SLICE_SECONDS

    def advance(self, machine: Machine, moment: Moment, stop: int, watch: Watch = UNWATCHED) -> Moment:
        """Runs one slice of the way to step `stop`."""
        steps = min(self._slice, self._allowance())
        started, payments, outer = time.perf_counter(), METER.payments, METER.start(2 * _SLICE_SECONDS)
        further_steps = METER.further_steps
        try:
            reached = advance(machine, moment, min(stop, moment.step + steps), watch)
            self.was_cut = METER.is_over()
        finally:
            METER.stop(outer)
        took, has_paid = time.perf_counter() - started, METER.payments != payments
        self._costly_seconds -= took if has_paid else 0
        is_slow = took > _SLICE_SECONDS / 4 + (reached.step - moment.step) * _SECONDS_A_CHEAP_STEP
        self.was_costly = has_paid and (self.was_cut or is_slow)
        if self.was_cut:
            self._slice, self._next_check = max(1, (reached.step - moment.step) // 2), 0
        elif took < _SLICE_SECONDS / 2 and reached.step - moment.step == self._slice:
            self._slice *= 2
        self.spent += reached.step - moment.step + METER.further_steps - further_steps
        return reached

    def charge(self, steps: int) -> None:
        """Pay for work that is not a machine's, such as printing an endless list."""
        self._allowance()
        self.spent += steps

    @contextmanager
    def share(self, most: int = SIDE_STEPS) -> Iterator["Budget"]:
        """Gives a budget for work on the side, which must end soon, and is paid for from this."""
        left = self.limits.steps - self.spent if self.limits.steps else most
        share = Budget(self.limits._replace(steps=max(1, min(most, left))))
        share._costly_seconds = _COSTLY_SIDE_SECONDS
        try:
            yield share
        finally:
            self.spent += share.spent

    def _allowance(self) -> int:
        limit = self.limits.steps
        if limit and self.spent >= limit:
            raise LimitReached(f"the limit of {limit:,} steps is reached (--max-steps N changes it, 0 for none)")
        if self._costly_seconds < 0:
            raise LimitReached("its operations on large values take too long")
        if time.perf_counter() >= self._next_check:
            self._next_check = time.perf_counter() + _SLICE_SECONDS
            self.check_memory(METER.largest if self.was_cut else 0)  # the next step may make another
            if self._report:
                self._report(self.spent)
        return limit - self.spent if limit else self._slice

    def check_memory(self, more_bytes: int = 0) -> None:
        if not (limit := self.limits.megabytes):
            return
        if memory_in_use() - min(_memory_gauge().not_returned, limit * 2**19) + more_bytes > limit * 2**20:
            hint = "a terminal allows more" if IS_BROWSER else "--max-memory MB changes it"
            raise LimitReached(f"the memory limit of {limit:,} MB is reached ({hint})")


def release_memory() -> None:
    """Hand back what a finished run has used, so that the next one is not charged for it."""
    gc.collect()
    return_free_memory()
    gauge = _memory_gauge()
    gauge.not_returned = max(0, memory_in_use() - gauge.at_first)


class _Gauge:
    def __init__(self) -> None:
        self.at_first = memory_in_use()
        self.not_returned = 0  # free, but held by Python because a few objects in it live on


_memory_gauge = cache(_Gauge)
