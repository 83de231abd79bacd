"""Measurements that need a process of their own: `python -m benchmarks.probes NAME [ARG]`."""

import gc
import resource
import sys
import time
from collections.abc import Callable


def memory(steps: str) -> None:
    """Peak resident kilobytes of `continue`, for so many steps of a FIB that is long enough."""
    import tui.screens.app  # noqa: F401  # the screen's code counts too
    from benchmarks.workloads import FIB_27_STEPS, do, fib_session
    from tui.cli import tune_collector

    tune_collector()
    session = fib_session("secd", 27 if int(steps) == FIB_27_STEPS else 32, int(steps))
    do(session, "continue")
    assert session.timeline.now.step >= int(steps)
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
    jumps(session)


def jumps(session: object) -> None:
    """Seconds for the slowest of some jumps that each land just before a checkpoint, ready to draw."""
    from benchmarks.workloads import do
    from tui.debugger.session import Session

    assert isinstance(session, Session)
    timeline, slowest = session.timeline, 0.0
    for checkpoint in timeline.checkpoints[1 :: len(timeline.checkpoints) // 20]:
        seconds = []
        for _ in range(3):
            do(session, "goto 0")
            gc.collect(0)
            started = time.perf_counter()
            do(session, f"goto {checkpoint.step - 1}")
            timeline.recent()
            seconds.append(time.perf_counter() - started)
        slowest = max(slowest, sorted(seconds)[1])
    print(slowest)


def empty_app() -> None:
    from textual.app import App
    from textual.widgets import Static

    class Empty(App[None]):
        def on_mount(self) -> None:
            self.mount(Static("step 0"))

    Empty().run()


def debugger(depth: str) -> None:
    from benchmarks.workloads import deep_session, do
    from tui.cli import tune_collector
    from tui.screens.app import DebuggerApp

    tune_collector()
    session = deep_session(int(depth))
    if int(depth) < 100:
        do(session, "goto 10")
    DebuggerApp(session).run()


if __name__ == "__main__":
    probe: Callable[..., None] = globals()[sys.argv[1]]
    probe(*sys.argv[2:])
