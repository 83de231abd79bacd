"""Doing commands while the screen stays alive."""

import asyncio
import time
from collections.abc import Callable, Generator
from typing import NamedTuple

from textual.dom import DOMNode

from compiler.text.diagnostics import InputError

_AT_ONCE = 0.03  # seconds of work that are done before the next key is read
_BETWEEN_FRAMES = 0.15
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
        drawn = time.perf_counter()
        while self._job is job:
            await asyncio.sleep(pause or 0.001)
            pause = self._work(job, _BETWEEN_KEYS) if self._job is job else None
            if self._job is job and (pause or time.perf_counter() - drawn > _BETWEEN_FRAMES):
                self._listeners.progressed()
                drawn = time.perf_counter()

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
