"""The command line."""

import gc
import sys
from collections.abc import Sequence

from tui.collector import importing, tune_collector

__all__ = ["main", "tune_collector"]


def main(words: Sequence[str] | None = None) -> int:
    tune_collector()
    with importing():
        from tui.cli.dispatch import dispatch

    code = dispatch(sys.argv[1:] if words is None else words)
    if words is None:
        gc.freeze()  # the process ends, and need not search what it has made
    return code
