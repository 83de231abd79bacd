"""Doing commands while the screen stays alive."""

import asyncio
import time
from collections.abc import Callable, Generator
from typing import NamedTuple

from textual.dom import DOMNode

from compiler.text.diagnostics import InputError

_AT_ONCE = 0.03  # seconds of work that are done before the next key is read
_BETWEEN_FRAMES, _BETWEEN_SLOW_FRAMES, _SHARE_OF_DRAWING = 0.15, 0.8, 0.25
_BETWEEN_KEYS = 0.01

Job = Generator[float | None, None, None]  # it yields between slices; a number asks for a pause of that long


class Listeners(NamedTuple):
    progressed: Callable[[], None]
    finished: Callable[[InputError | None], None]
    stopped: Callable[[], None]


class Runner:
    """Short work is done on the spot. Long work goes on in a worker, in slices, until it ends or is stopped."""

    def __init__(self, owner: DOMNode, listeners: Listeners) -> None:
        self._owner = owner
        self._listeners = listeners
        self._job: Job | None = None

    @property
    def is_busy(self) -> bool:
        return self._job is not None

    def start(self, job: Job) -> None:
        self._job = job
        pause = self._work(job, _AT_ONCE)
        if self._job is job:
            self._listeners.progressed()
            self._owner.run_worker(self._go_on(job, pause))

    def stop(self) -> bool:
        """Says whether there was anything to stop."""
        job, self._job = self._job, None
        if job is not None:
            job.close()
            self._listeners.stopped()
        return job is not None

    async def _go_on(self, job: Job, pause: float | None) -> None:
        """Where frames are slow there are fewer of them, so that drawing gets only its share of the time."""
        drawn, worked = time.perf_counter(), 0.0
        while self._job is job:
            await asyncio.sleep(pause or 0.001)
            started = time.perf_counter()
            pause = self._work(job, _BETWEEN_KEYS) if self._job is job else None
            worked, waited = worked + time.perf_counter() - started, time.perf_counter() - drawn
            is_due = waited > (_BETWEEN_FRAMES if worked > (1 - _SHARE_OF_DRAWING) * waited else _BETWEEN_SLOW_FRAMES)
            if self._job is job and (pause or is_due):
                drawn, worked = time.perf_counter(), 0.0
                self._listeners.progressed()

    def _work(self, job: Job, seconds: float) -> float | None:
        deadline, failure = time.perf_counter() + seconds, None
        try:
            for pause in job:
                if pause or time.perf_counter() > deadline:
                    return pause
        except InputError as error:
            failure = error
        self._job = None
        self._listeners.finished(failure)
        return None
