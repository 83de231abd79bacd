"""The user's own editor."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

from compiler.platform import USUAL_EDITOR, run_program, words_of
from compiler.text.diagnostics import InputError
from compiler.text.files import read_source

# How each is told a line. One that is not known gets the path alone, since it may take anything else for a file.
_AT_A_LINE = {
    name: words
    for names, words in {
        "vi vim nvim gvim nano pico emacs emacsclient micro kak joe jed mg ne gedit mcedit": ["+{line}", "{path}"],
        "code codium cursor": ["-g", "{path}:{line}"],
        "hx helix subl zed": ["{path}:{line}"],
    }.items()
    for name in names.split()
}


def edited(text: str, suffix: str, line: int) -> str:
    with TemporaryDirectory() as folder:
        (path := Path(folder, f"term{suffix}")).write_text(text.rstrip("\n") + "\n", encoding="utf-8")
        run_editor(str(path), line)
        return read_source(str(path)).text


def run_editor(path: str, line: int) -> None:
    editor = os.environ.get("VISUAL") or os.environ.get("EDITOR") or USUAL_EDITOR
    try:
        program, *options = words_of(editor)
        place = _AT_A_LINE.get(Path(program).stem.lower(), ["{path}"])
        run_program(program, [*options, *(word.format(line=line, path=os.path.abspath(path)) for word in place)])
    except (OSError, ValueError) as error:
        raise InputError(f"cannot start the editor `{editor}`: {error}", "set $VISUAL or $EDITOR") from None
