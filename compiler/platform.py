"""All that differs between Unix, Windows and the browser: the terminal, signals, child processes and memory.

It is here because every other package stands on this one. Its imports wait until they are needed, for a quick start.
"""

import errno
import os
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from time import perf_counter
from typing import IO, TYPE_CHECKING

if TYPE_CHECKING:
    from subprocess import Popen

IS_WINDOWS, IS_BROWSER = sys.platform == "win32", sys.platform == "emscripten"
USUAL_EDITOR = "notepad" if IS_WINDOWS else "vi"
PIPES_NEED_UTF8 = IS_WINDOWS  # where they would get a code page that nobody chose
NO_SUCH_COMMAND = (9009,) if IS_WINDOWS else (126, 127)  # the shell's exit codes

# The terminal


def terminal_lacks_utf8() -> bool:
    import codecs
    import locale

    encodings = (locale.getencoding(), getattr(sys.__stdout__, "encoding", "utf-8"))
    return not (IS_WINDOWS or IS_BROWSER) and any(codecs.lookup(name).name != "utf-8" for name in encodings)


def read_keys_from_the_terminal() -> None:
    """Makes standard input the keyboard again, after a program has come through it."""
    os.dup2(os.open("CONIN$", os.O_RDWR) if IS_WINDOWS else os.open("/dev/tty", os.O_RDONLY), 0)


def has_lost_its_terminal() -> bool:
    return not IS_BROWSER and not os.isatty(0)


def signals_to_leave_on() -> Sequence[int]:
    import signal

    return () if IS_WINDOWS or IS_BROWSER else (signal.SIGTERM, signal.SIGHUP)


def is_closed_pipe(error: BaseException | None) -> bool:
    is_invalid = isinstance(error, OSError) and error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or (IS_WINDOWS and is_invalid)


# Commands and paths


def quoted(word: str) -> str:
    """Gives a word as it is typed in this system's shell."""
    import shlex

    if not IS_WINDOWS:
        return shlex.quote(word)
    escaped = re.sub(r'(\\*)("|\Z)', lambda found: 2 * found[1] + ('\\"' if found[2] else ""), word)
    return word if re.fullmatch(r"[\w.:/\\-]+", word) else f'"{escaped}"'


def words_of(command: str) -> list[str]:
    """Divides a command such as $EDITOR holds. On Windows a backslash is part of a path."""
    import shlex

    if os.path.isfile(command):
        return [command]
    return [word.strip('"') for word in shlex.split(command, posix=False)] if IS_WINDOWS else shlex.split(command)


def run_program(program: str, arguments: Sequence[str]) -> None:
    """Runs a program on our terminal, and waits for it."""
    import shutil
    import signal
    import subprocess

    words = [shutil.which(program) or program, *arguments]  # Windows by itself finds no `code.cmd`
    # Ctrl-C goes to both of us, and is meant for the program. A handler, unlike SIG_IGN, is not inherited.
    handler = signal.signal(signal.SIGINT, lambda *_: None)
    try:
        subprocess.run(" ".join(map(quoted, words)) if IS_WINDOWS else words, check=False)
    finally:
        signal.signal(signal.SIGINT, handler)


@contextmanager
def shell_command(command: str, stdin: IO[bytes]) -> Iterator["Popen[bytes]"]:
    """Starts a command with pipes for its output. On leaving, it is ended with all that it has started."""
    import signal
    from subprocess import PIPE, Popen

    # We write and read UTF-8, and Python on Windows would take a pipe for its code page.
    variables = os.environ | {"PYTHONIOENCODING": "utf-8"}
    flags = 4 if IS_WINDOWS else 0  # CREATE_SUSPENDED, so that it starts nothing before it is in its job
    process = Popen(
        command, 0, None, stdin, PIPE, PIPE, shell=True, env=variables, start_new_session=True, creationflags=flags
    )
    end_all = _put_in_a_job(process.pid) if IS_WINDOWS else lambda: os.killpg(process.pid, signal.SIGKILL)
    try:
        yield process
    finally:
        with suppress(OSError):
            end_all()
        process.kill()
        process.wait()


def _put_in_a_job(pid: int) -> Callable[[], None]:
    """A job is what Windows has for a process group. It gives the function that ends the job."""
    import ctypes

    import psutil

    kernel, handle = getattr(ctypes, "WinDLL")("kernel32"), ctypes.c_void_p  # noqa: B009
    kernel.CreateJobObjectW.restype = kernel.OpenProcess.restype = handle
    may_set_quota_and_terminate = 0x0101
    job = handle(kernel.CreateJobObjectW(None, None))
    process = handle(kernel.OpenProcess(may_set_quota_and_terminate, False, pid))
    kernel.AssignProcessToJobObject(job, process)
    kernel.CloseHandle(process)
    psutil.Process(pid).resume()

    def end() -> None:
        kernel.TerminateJobObject(job, 1)
        kernel.CloseHandle(job)

    return end


def path_from(folder: os.PathLike[str], path: str) -> str:
    """Gives the way from a folder to a file, with slashes, which every system reads."""
    try:
        return os.path.relpath(path, folder).replace(os.sep, "/")
    except ValueError:  # it is on another drive
        return os.path.abspath(path).replace(os.sep, "/")


# Memory


def memory_in_use() -> int:
    """Gives the bytes that this process holds."""
    return _memory_gauge()()


@cache
def _memory_gauge() -> Callable[[], int]:
    if IS_BROWSER:
        return _WebAssemblyGauge()
    import psutil

    process = psutil.Process()
    return lambda: process.memory_info().rss


class _WebAssemblyGauge:
    """Its memory never shrinks, so this asks the allocator. That walks the heap, and so gets a tenth of the time."""

    def __init__(self) -> None:
        import ctypes

        class Usage(ctypes.Structure):
            _fields_ = [("before", ctypes.c_size_t * 7), ("in_use", ctypes.c_size_t), ("after", ctypes.c_size_t * 2)]

        self._usage = ctypes.CDLL(None).mallinfo
        self._usage.restype = Usage
        self._bytes, self._next_look = 0, 0.0

    def __call__(self) -> int:
        if (started := perf_counter()) >= self._next_look:
            self._bytes = self._usage().in_use
            self._next_look = started + 10 * (perf_counter() - started)
        return self._bytes


def return_free_memory() -> None:
    import ctypes

    with suppress(OSError, AttributeError, TypeError):  # only the GNU C library keeps it, and has this
        ctypes.CDLL(None).malloc_trim(0)
