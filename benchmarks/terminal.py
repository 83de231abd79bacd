"""A program on a pseudo-terminal, timed by what it draws there."""

import fcntl
import os
import pty
import re
import select
import struct
import subprocess
import termios
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

_PATIENCE = 120


class Terminal:
    def __init__(self, descriptor: int, process: subprocess.Popen[bytes]) -> None:
        self._descriptor = descriptor
        self.process = process
        self.drawn = b""  # since the last keys

    def send(self, keys: str) -> None:
        self.drawn = b""
        os.write(self._descriptor, keys.encode())

    def wait_for(self, pattern: str) -> re.Match[bytes]:
        while not (found := re.search(pattern.encode(), self.drawn)):
            if not self.read(_PATIENCE):
                raise TimeoutError(f"{pattern!r} never came; the last output was {self.drawn[-600:]!r}")
        return found

    def read(self, seconds: float) -> bool:
        """Says whether anything was drawn within that time."""
        try:
            ready = select.select([self._descriptor], [], [], seconds)[0]
            output = os.read(self._descriptor, 1 << 16) if ready else b""
        except OSError:  # the program has left
            return False
        self.drawn += output
        return bool(output)

    @property
    def echoes(self) -> bool:
        return bool(termios.tcgetattr(self._descriptor)[3] & termios.ECHO)

    def hang_up(self) -> None:
        """Close our end, as closing the window does. The number stays open, for `terminal` to close."""
        with open(os.devnull) as nothing:
            os.dup2(nothing.fileno(), self._descriptor)

    def seconds_until(self, keys: str, pattern: str) -> float:
        while self.read(0.05):
            pass
        started = time.perf_counter()
        self.send(keys)
        self.wait_for(pattern)
        return time.perf_counter() - started


@contextmanager
def terminal(command: Sequence[str], columns: int = 120, rows: int = 36, **variables: str) -> Iterator[Terminal]:
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("HHHH", rows, columns, 0, 0))
    inherited = {name: value for name, value in os.environ.items() if name not in ("COLUMNS", "LINES")}
    environment = inherited | {"TERM": "xterm-256color", "LC_ALL": "C.UTF-8"} | variables
    process = subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs, env=environment)
    os.close(theirs)
    try:
        yield Terminal(ours, process)
    finally:
        process.kill()
        process.wait()
        os.close(ours)
