"""Running someone's own command on one program, within limits on its time and its output."""

import tempfile
import time
from threading import Thread
from typing import IO, NamedTuple

from compiler.platform import NO_SUCH_COMMAND, shell_command
from compiler.text.diagnostics import InputError

MOST_SECONDS, MOST_BYTES = 5.0, 2**20  # for one program


class Ended(NamedTuple):
    output: bytes
    trouble: str | None = None
    has_failed: bool = False  # by itself, with an exit code


class _Reader(Thread):
    """Drains a pipe, up to the limit. Windows cannot wait on two pipes at once, so each has a thread."""

    def __init__(self, pipe: IO[bytes] | None) -> None:
        super().__init__(daemon=True)
        self._pipe, self.content = pipe, bytearray()
        self.start()

    def run(self) -> None:
        assert self._pipe is not None
        with self._pipe:
            while len(self.content) <= MOST_BYTES and (piece := self._pipe.read(65536)):
                self.content += piece


def run_command(command: str, text: str) -> Ended:
    """Whatever it has started is ended with it."""
    deadline = time.monotonic() + MOST_SECONDS
    with tempfile.TemporaryFile() as program:
        program.write(text.encode() + b"\n")
        program.seek(0)
        with shell_command(command, program) as process:
            readers = _Reader(process.stdout), _Reader(process.stderr)
            while (code := process.poll()) is None and time.monotonic() < deadline and not _is_too_much(readers):
                time.sleep(0.002)
    for reader in readers:
        reader.join(1)  # a process that has left its group may hold the pipe open
    output, errors = (bytes(reader.content).replace(b"\r\n", b"\n") for reader in readers)
    if _is_too_much(readers):
        return Ended(output, f"prints without end: it has passed the limit of {MOST_BYTES // 2**20} MB of output")
    if code is None:
        return Ended(output, f"does not end within the limit of {MOST_SECONDS:g} seconds")
    last = " · ".join(errors.decode(errors="replace").strip().splitlines()[-2:])[-300:]
    if code in NO_SUCH_COMMAND:
        raise InputError(f"the command cannot be started: {last}", "try it by itself, in this folder")
    trouble = f"crashes, with exit code {code}" + (f": {last}" if last else "")
    return Ended(output, trouble if code else None, bool(code))


def _is_too_much(readers: tuple[_Reader, _Reader]) -> bool:
    return sum(len(reader.content) for reader in readers) > MOST_BYTES
