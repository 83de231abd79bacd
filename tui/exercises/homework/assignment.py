"""The record that a folder keeps of what was set in it."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from compiler.text.diagnostics import InputError
from compiler.text.files import read_source
from tui.json_records import record_from

RECORD, KEYS = "assignment.json", "keys"
_VERSION = 1


@dataclass(frozen=True)
class Exercise:
    student: str
    file: str  # the program's, in the folder
    program: str


@dataclass(frozen=True)
class Assignment:
    machine: str  # its name, or that of its file
    table: str | None  # the text of a table of the teacher's own
    seed: int
    blanks: list[str]
    first: int
    last: int | None
    rules: list[str]
    exercises: list[Exercise]

    def text(self) -> str:
        return json.dumps({"version": _VERSION, **asdict(self)}, indent=1, ensure_ascii=False) + "\n"


def record_path(folder: Path) -> Path:
    """It stands with the keys, since it lists the whole class."""
    return folder / KEYS / RECORD


def read_assignment(folder: Path) -> Assignment:
    path = record_path(folder)
    if not path.exists():
        hint = "name a program, or a folder that `secd-tui assign` wrote, with its keys in it"
        raise InputError(f"{folder} is a folder, and has no {KEYS}/{RECORD}", hint)
    try:
        record = json.loads(read_source(str(path)).text)
        if (version := record["version"]) != _VERSION:
            raise InputError(f"{path} has version {version}, and this release reads {_VERSION}", "upgrade secd-tui")
        return record_from(Assignment, record)
    except (ValueError, TypeError, KeyError, RecursionError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(f"{path} is damaged: {cause}", "restore it from a copy") from None
