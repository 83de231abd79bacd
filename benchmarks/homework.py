"""How the time to set homework, and to mark it, grows with the class."""

import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.measure import Measure

_SECD_TUI = [sys.executable, "-c", "import sys, tui.cli; sys.exit(tui.cli.main())"]
_FLAGS = ["-m", "cek", "--numbers", "--steps", "12-30", "--seed", "1"]


def _week(size: int) -> tuple[float, float]:
    """The keys are handed in as the answers."""
    with TemporaryDirectory() as folder:
        (Path(folder) / "class.txt").write_text("".join(f"s{number:04}\n" for number in range(size)))
        times = [time.perf_counter()]
        for words in ["assign", "w", "--roster", "class.txt", *_FLAGS], ["check", "w", "--answer", "w/keys", "--csv"]:
            subprocess.run([*_SECD_TUI, *words], cwd=folder, check=True, capture_output=True)
            times.append(time.perf_counter())
    return times[1] - times[0], times[2] - times[1]


def homework() -> Iterator[Measure]:
    turns = [(_week(300), _week(30)) for _ in range(3)]
    for part, work in enumerate(("setting", "marking")):
        ratio = median(large[part] / small[part] for large, small in turns)
        yield Measure(f"{work} a class of 300, against one of 30", ratio, 12, 10)
