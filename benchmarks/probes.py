"""Measurements that need a process of their own: `python -m benchmarks.probes NAME [ARG]`."""

import sys
from collections.abc import Callable
from pathlib import Path
from statistics import median

# Each probe imports for itself, so that the empty app pays for nothing of ours.


def memory(steps: str) -> None:
    """Gives peak resident size after so many steps of FIB, and then the slowest of twenty jumps, in baseline steps."""
    import tui.screens.app  # noqa: F401  # the screen's code counts too
    from benchmarks.workloads import FIB_27_STEPS, do, session_of
    from benchmarks.yardstick import Yardstick
    from tui.cli import tune_collector

    tune_collector()
    session = session_of("fib", "secd", 27 if int(steps) == FIB_27_STEPS else 33)
    timeline = session.timeline
    do(session, f"goto {steps}")
    assert timeline.now.step == int(steps)
    # Not `ru_maxrss`, which starts at the parent's.
    print(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0])

    def go_to(step: int) -> None:
        do(session, f"goto {step}")
        timeline.recent()

    def jump(step: int) -> float:
        go_to(0)
        return Yardstick().steps_for(lambda: go_to(step))

    # The worst place to jump to is just before a checkpoint.
    targets = [moment.step - 1 for moment in timeline.checkpoints[1 :: len(timeline.checkpoints) // 20]]
    print(max(median(jump(step) for _ in range(5)) for step in targets))


def empty_app() -> None:
    from textual.app import App
    from textual.widgets import Static

    class Empty(App[None]):
        def on_mount(self) -> None:
            self.mount(Static("step 0"))

    Empty().run()


def debugger(depth: str, view: str) -> None:
    from benchmarks.workloads import deep_session, do
    from tui.cli import tune_collector
    from tui.screens.app import DebuggerApp

    tune_collector()
    session = deep_session(int(depth))
    if int(depth) < 100:
        do(session, "goto 10")
    DebuggerApp(session, [f"view {view}"]).run()


def long_code(instructions: str, view: str) -> None:
    """Opens a program with about so many instructions, at a step in the last of its functions."""
    from benchmarks.workloads import do, lispkit_source
    from tui.cli import tune_collector
    from tui.debugger.files.loading import Loaded, Request
    from tui.debugger.session import Session
    from tui.screens.app import DebuggerApp

    tune_collector()
    session = Session(Loaded(Request(text=lispkit_source(2 + int(instructions) // 20), arguments=["1", "2"])))
    do(session, "goto call 1")
    do(session, "step 2")
    DebuggerApp(session, [f"view {view}"]).run()


if __name__ == "__main__":
    probe: Callable[..., None] = globals()[sys.argv[1]]
    probe(*sys.argv[2:])
