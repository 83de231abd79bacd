"""Running someone's own command on one program, within limits on its time and its output."""

import os
import selectors
import signal
import subprocess
import tempfile
import time
from contextlib import suppress
from typing import NamedTuple

from compiler.text.diagnostics import InputError

MOST_SECONDS, MOST_BYTES = 5.0, 2**20  # for one program


class Ended(NamedTuple):
    output: bytes
    trouble: str | None = None
    has_failed: bool = False  # by itself, with an exit code


def run_command(command: str, text: str) -> Ended:
    """Whatever it has started is ended with it."""
    streams, deadline = [bytearray(), bytearray()], time.monotonic() + MOST_SECONDS
    with tempfile.TemporaryFile() as program, selectors.DefaultSelector() as selector:
        program.write(text.encode() + b"\n")
        program.seek(0)
        pipe = subprocess.PIPE
        with subprocess.Popen(
            command, shell=True, stdin=program, stdout=pipe, stderr=pipe, start_new_session=True
        ) as process:
            try:
                for file, stream in zip((process.stdout, process.stderr), streams, strict=True):
                    selector.register(file, selectors.EVENT_READ, stream)  # type: ignore[arg-type]
                while (
                    (ready := selector.select(0.02 if selector.get_map() else 0.001))
                    or process.poll() is None
                    or selector.select(0)
                ):
                    for key, _ in ready:
                        key.data.extend(piece := os.read(key.fd, 65536))
                        if not piece:
                            selector.unregister(key.fileobj)
                    if sum(map(len, streams)) > MOST_BYTES:
                        return Ended(
                            bytes(streams[0]),
                            f"prints without end: it has passed the limit of {MOST_BYTES // 2**20} MB of output",
                        )
                    if time.monotonic() > deadline:
                        return Ended(bytes(streams[0]), f"does not end within the limit of {MOST_SECONDS:g} seconds")
            finally:
                with suppress(OSError):
                    os.killpg(process.pid, signal.SIGKILL)
    last = " · ".join(streams[1].decode(errors="replace").strip().splitlines()[-2:])[-300:]
    if process.returncode in (126, 127):
        raise InputError(f"the command cannot be started: {last}", "try it by itself, in this folder")
    trouble = f"crashes, with exit code {process.returncode}" + (f": {last}" if last else "")
    return Ended(bytes(streams[0]), trouble if process.returncode else None, bool(process.returncode))
