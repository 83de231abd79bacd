"""Standard input and output, which may be closed, full, or in another encoding."""

import codecs
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from compiler.platform import PIPES_NEED_UTF8, read_keys_from_the_terminal
from compiler.text.diagnostics import InputError
from tui.ascii import to_ascii


def prepare_streams(is_to_be_read_back: bool) -> None:
    """Makes a stream write stand-ins for the signs that it lacks. A table or a program must not have any."""

    def replace(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        return to_ascii(error.object[error.start : error.end]), error.end

    codecs.register_error("stand-ins", replace)
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            needs_utf8 = (is_to_be_read_back or PIPES_NEED_UTF8) and not stream.isatty()
            reconfigure(encoding="utf-8" if needs_utf8 else None, errors="stand-ins")


def check_output() -> None:
    if sys.stderr is None:
        sys.stderr = open(os.devnull, "w", encoding="utf-8")  # noqa: SIM115
    if sys.stdout is None:
        raise InputError("standard output is closed", "redirect it to a file, or leave it open")


def discard_output() -> None:
    """Drops what is left to write, after a write has failed. Or Python tries again on its way out, and reports that."""
    with suppress(OSError, ValueError, AttributeError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def input_lines() -> Iterator[str]:
    if sys.stdin is None:
        raise InputError("standard input is closed, so there are no commands to do", "give them with -x or --script")
    for number, line in enumerate(sys.stdin.buffer, 1):
        try:
            yield line.decode("utf-8-sig")
        except UnicodeDecodeError:
            raise InputError(f"<stdin>:{number}: this line is not UTF-8", "--script reads other encodings") from None


def export_output() -> TextIO:
    """Gives standard output as UTF-8. Stand-ins would be put in after escaping, and could be live markup."""
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(encoding="utf-8", errors="replace")
    return sys.stdout


def starts_a_file(out: TextIO) -> bool:
    """Says whether output starts a file, and is no pipe, terminal, or end of a file that has something in it."""
    with suppress(OSError, ValueError):
        status = os.fstat(out.fileno())
        return stat.S_ISREG(status.st_mode) and status.st_size == 0
    return False


@contextmanager
def the_terminal(piped_program: bool) -> Iterator[None]:
    """Textual reads standard input, and draws on standard error."""
    has_output, has_keys = sys.stdout.isatty(), sys.stdin is not None and sys.stdin.isatty()
    if piped_program and has_output and not has_keys:
        with suppress(OSError):  # the program came through standard input, so the keys must come from the terminal
            read_keys_from_the_terminal()
            has_keys = True
    if not (has_keys and has_output):
        raise InputError("the debugger needs a terminal", "without one, use `secd-tui run`, `trace` or `batch`")
    errors = os.dup(sys.stderr.fileno())
    os.dup2(sys.stdout.fileno(), 2)
    if sys.__stderr__ is None:
        sys.__stderr__ = sys.stdout  # type: ignore[misc, assignment]
    try:
        yield
    finally:
        os.dup2(errors, 2)
        os.close(errors)
