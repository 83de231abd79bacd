"""Writing a file without losing one."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from compiler.platform import is_closed_pipe
from compiler.text.diagnostics import InputError


@contextmanager
def new_file(name: str, force: bool) -> Iterator[TextIO]:
    """Opens a file for writing. A file with content is replaced only by `force`, and only once the new one is whole."""
    path = Path(os.path.realpath(os.path.expanduser(name)))
    draft = path.with_name(f".{path.name}.{os.getpid()}.part") if path.name else path
    try:
        if not (path.is_file() and path.stat().st_size > 0):
            with open(os.path.expanduser(name), "w", encoding="utf-8", newline="") as file:
                yield file
            return
        if not force:
            raise InputError(f"{name} already exists", "choose another name, or add --force to replace it")
        try:
            with open(draft, "x", encoding="utf-8", newline="") as file:
                shutil.copymode(path, draft)
                yield file
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        if is_closed_pipe(error):
            raise
        raise InputError(f"cannot write {name}: {error.strerror}", "check the folder and its rights") from None
