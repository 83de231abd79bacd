"""The programs and tables that a site offers, with a line of its picker for each."""

import json
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from compiler.notations import NOTATIONS
from compiler.text.diagnostics import InputError
from compiler.text.files import read_source
from compiler.text.settings import header_lines
from machines.catalogue.registry import Catalogue
from machines.catalogue.tables import is_table
from tui.debugger.files.link import names_from_their_root
from tui.debugger.files.loading import Request
from tui.debugger.opening import opened_for_the_screen
from tui.debugger.report import in_brief
from tui.demo_list import Demo, demos

_SUFFIXES = {suffix for notation in NOTATIONS for suffix in notation.suffixes}


def site_files(paths: Sequence[str], warn: Callable[[str], None]) -> dict[str, bytes]:
    """Gives the page's files by their paths there. Without any paths, they are the demos."""
    entries, needed = _entries(paths, warn) if paths else ([(demo, None) for demo in demos()], [])
    names = names_from_their_root([*(str(demo.path) for demo, _ in entries), *needed])
    picker = [[demo.name, names[str(demo.path)], *demo[2:], table and names[table]] for demo, table in entries]
    files = {f"/site/files/{name}": read_source(path).text.encode(errors="replace") for path, name in names.items()}
    return files | {"/site/picker.json": json.dumps(picker).encode()}


def _entries(paths: Sequence[str], warn: Callable[[str], None]) -> tuple[list[tuple[Demo, str | None]], list[str]]:
    """Gives each entry with the table that it does not name itself, and then the other files that they need."""
    files = list(dict.fromkeys(file for path in paths for file in _files_in(path)))
    tables = [file for file in files if is_table(file)]
    entries: list[tuple[Demo, str | None]] = []
    needed: list[str] = []
    for file in sorted(files, key=is_table):
        if is_table(file):
            kind = Catalogue().named_on_command_line(file)
            entries.append((Demo(Path(file).name, Path(file), "table", kind.about(), "", True), None))
            continue
        errors = []
        for table in (None, *tables):
            try:
                session = opened_for_the_screen(Request(file, machine=table))
            except InputError as error:
                errors.append(error)
                continue
            loaded = session.loaded
            shows = next(
                (line for line, _ in header_lines(loaded.source.text) if not line.startswith(("machine:", "args:"))), ""
            )
            is_unique = sum(Path(each).name == Path(file).name for each in files) == 1
            name = Path(file).name if is_unique else "/".join(Path(file).parts[-2:])
            entries.append((Demo(name, Path(file), session.machine.name, shows, "", True), table))
            needed += [*loaded.programs.own_files, *loaded.catalogue.files]
            break
        else:
            warn(f"{file} is left out of the picker: {in_brief(errors[0])}")
    if not entries:
        raise InputError(f"{paths[0]} has no program and no table that can be opened", "name files, or folders of them")
    return entries, needed


def _files_in(path: str) -> Iterator[str]:
    """Of a folder it takes only tables and programs, so that nothing else is published unawares."""
    if path.endswith(".py"):
        raise InputError(f"{path} is Python, and a site runs none of yours", "write the machine as a rule table")
    if not (folder := Path(path)).is_dir():
        read_source(path)
        yield str(folder)
        return
    for file in sorted(folder.rglob("*")):
        is_hidden = any(part.startswith(".") for part in file.relative_to(folder).parts)
        if (
            file.is_file()
            and not is_hidden
            and (is_table(file.name) or file.suffix.lower() in _SUFFIXES or _names_a_machine(file))
        ):
            yield str(file)


def _names_a_machine(file: Path) -> bool:
    try:
        lines = header_lines(read_source(str(file)).text)
    except InputError:
        return False
    return file.suffix != ".py" and any(line.lower().startswith("machine:") for line, _ in lines)
