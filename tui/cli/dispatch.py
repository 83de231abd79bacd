"""Finding the command, and turning whatever ends it into an exit code."""

import os
import re
import sys
from collections.abc import Sequence
from contextlib import suppress

import typer

from compiler.platform import is_closed_pipe
from compiler.text.diagnostics import InputError, did_you_mean
from machines.values import LimitReached
from tui.cli.commands import COMMAND_NAMES, app
from tui.cli.output import Exit, complain
from tui.cli.plain import plain_call
from tui.cli.streams import check_output, discard_output, prepare_streams

_OWN_FLAGS = ("--help", "-h", "--version", "--install-completion", "--show-completion")


def dispatch(words: Sequence[str]) -> int:
    prepare_streams(is_to_be_read_back=next(iter(words), "") in ("rules", "invent", "compile"))
    try:
        check_output()
        try:
            prepared = _prepared(words)
            call = None if "_SECD_TUI_COMPLETE" in os.environ else plain_call(app, prepared)
            call() if call else app(prepared, prog_name="secd-tui")
        finally:
            sys.stdout.flush()
    except SystemExit as ending:
        return 0 if is_closed_pipe(ending.__context__) else int(ending.code or 0)
    except InputError as error:
        complain(error)
        return Exit.BAD_INPUT
    except (LimitReached, MemoryError) as limit:
        complain(f"limit: {limit or 'out of memory'}")
        return Exit.LIMIT
    except KeyboardInterrupt:
        return Exit.INTERRUPTED
    except OSError as error:  # files of the user's naming report their own errors
        discard_output()
        if is_closed_pipe(error):
            return Exit.HALTED
        with suppress(OSError):
            complain(f"cannot read or write a standard stream: {error.strerror}")
        return Exit.BAD_INPUT
    return Exit.HALTED


def _takes_a_value(word: str) -> bool:
    if not re.fullmatch("-[a-z]|--[a-z-]+", word):
        return False
    commands = getattr(typer.main.get_command(app), "commands", {}).values()
    return any(
        word in each.opts and not getattr(each, "is_flag", True) for command in commands for each in command.params
    )


def _with_each_answer_flagged(words: list[str]) -> list[str]:
    """Reads `--answer a.csv b.csv`, as a shell makes it of `*.csv`, up to the next flag."""
    flagged, is_listing = list[str](), False
    for before, word in zip(["", *words], words, strict=False):
        is_listing = (is_listing or before.startswith("--answer")) and not word.startswith("-")
        flagged += ["--answer", word] if is_listing and before != "--answer" else [word]
    return flagged


def _prepared(words: Sequence[str]) -> list[str]:
    """A file alone means the debugger. A space before `-7` makes it a word, not a flag, and reads as nothing."""
    prepared = [
        " " + word if re.match(r"-\.?\d", word) and not _takes_a_value(before) else word
        for before, word in zip(["", *words], words, strict=False)
    ]
    if not prepared:
        return ["demo"]
    first = prepared[0]
    if first == "check":
        return _with_each_answer_flagged(prepared)
    if first in (*COMMAND_NAMES, *_OWN_FLAGS):
        return prepared
    if first.isalpha() and not os.path.exists(first):
        hint = did_you_mean(first, COMMAND_NAMES) or "`secd-tui --help` lists the commands"
        raise InputError(f"{first}: no such file or command", hint)
    return ["debug", *prepared]
