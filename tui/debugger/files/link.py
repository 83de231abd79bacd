"""A link: a program with its files, its options and some commands, packed into the fragment of an address."""

import base64
import json
import os
import re
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path, PurePosixPath

from compiler.notations import notation_named
from compiler.text.diagnostics import InputError
from compiler.text.files import read_source
from machines.catalogue.plugins import installed, is_path
from machines.catalogue.tables import is_table
from machines.running.budget import Limits
from tui.debugger.files.loading import Loaded, Request
from tui.json_records import record_from

SITE_VARIABLE = "SECD_TUI_SITE"
NO_SITE = f"Put the address of a page that `secd-tui site` has built before the #, or set {SITE_VARIABLE} to it."
TYPED = "program"  # the file's name for a program that has none
_VERSION, _LONGEST_FRAGMENT, _MOST_BYTES, _MOST_FILES = 1, 100_000, 2_000_000, 200
_NAMES_A_MACHINE = re.compile(r"(\s*:?(?:machine|m|versus)\s+)(.*\S)\s*", re.IGNORECASE)


@dataclass(frozen=True)
class Link:
    files: dict[str, str]
    program: str  # this and the next three name files
    machine: str | None = None  # or one of our machines
    loads: list[str] = field(default_factory=list)
    arguments_file: str | None = None
    arguments: list[str] = field(default_factory=list)
    term: int | None = None
    notation: str | None = None
    truth: str | None = None
    normal_order: bool = False
    normalize: bool = False
    nameless: bool = False
    tests: bool = False
    take: int | None = None
    max_steps: int = Limits().steps
    breaks: list[str] = field(default_factory=list)
    commands: list[str] = field(default_factory=list)
    is_a_script: bool = False  # the commands restore a session, as those of `save` do

    def request(self, megabytes: int) -> Request:
        """Its files must have been written to the working folder."""
        return Request(
            self.program,
            arguments=self.arguments,
            arguments_path=self.arguments_file,
            machine=self.machine,
            term=self.term,
            normal_order=self.normal_order,
            notation=notation_named(self.notation),
            limits=Limits(self.max_steps, megabytes),
            loads=self.loads,
            truth=self.truth,
            normalize=self.normalize,
            nameless=self.nameless,
            take=self.take,
            runs_tests=self.tests,
        )

    def address(self, site: str) -> str:
        usual = asdict(Link({}, ""))
        unusual = {name: value for name, value in asdict(self).items() if value != usual[name]}
        content = json.dumps(unusual, ensure_ascii=False, separators=(",", ":")).encode(errors="replace")
        packed = base64.urlsafe_b64encode(zlib.compress(content, 9)).decode().rstrip("=")
        if len(packed) > _LONGEST_FRAGMENT or len(content) > _MOST_BYTES or len(self.files) > _MOST_FILES:
            raise InputError("this program is too large for a link", "put it in the page itself, with `secd-tui site`")
        return f"{site.partition('#')[0]}#v{_VERSION}.{packed}"


def read_link(fragment: str) -> Link:
    version, _, packed = fragment.removeprefix("#").partition(".")
    if re.fullmatch(r"v\d{1,9}", version) and version != f"v{_VERSION}":
        raise InputError(f"this link has version {version[1:]}, and this page reads {_VERSION}", "build the site again")
    unpacker = zlib.decompressobj()
    try:
        content = unpacker.decompress(base64.urlsafe_b64decode(packed[:_LONGEST_FRAGMENT] + "=="), _MOST_BYTES + 1)
        if len(packed) > _LONGEST_FRAGMENT or len(content) > _MOST_BYTES:
            raise InputError("this link is too large", "open the program as a file")
        if not (unpacker.eof and version == f"v{_VERSION}"):
            raise ValueError("cut short")
        value = json.loads(content)
    except (ValueError, RecursionError, zlib.error):
        raise InputError(
            "this link is damaged", "it may have been cut short: copy all of it, or ask for it again"
        ) from None
    return checked_link(value)


def checked_link(value: object) -> Link:
    """Whoever has made it, a link names only its own files, and no Python."""
    try:
        link = record_from(Link, value)
        named = [link.program, link.arguments_file, *link.loads, link.machine if is_table(link.machine or "") else None]
        if is_path(link.machine or ""):
            raise ValueError("it names a machine in Python")
        if missing := [name for name in named if name is not None and name not in link.files]:
            raise ValueError(f"it lacks the file {missing[0]}")
        if len(link.files) > _MOST_FILES or not all(map(_stays_inside, link.files)):
            raise ValueError("its files have names that no link gives them")
        if min(link.term or 0, link.take or 0, link.max_steps) < 0 or link.truth not in (None, "t", "any"):
            raise ValueError("one of its options is out of range")
    except ValueError as error:
        raise InputError(f"this link is damaged: {error}", "ask for it again") from None
    return link


def _stays_inside(name: str) -> bool:
    is_plain = all(part not in ("", ".", "..", "-") and len(part) < 200 for part in name.split("/"))
    return is_plain and name.isprintable()


def names_in_a_link(loaded: Loaded, tables: Iterable[str]) -> dict[str, str]:
    """Gives a name for each file's path. The program's keep their places, and each table stands beside it."""
    request = loaded.request
    paths = [*filter(None, [request.file, request.arguments_path]), *request.loads, *loaded.programs.own_files]
    names = names_from_their_root(paths)
    beside = PurePosixPath(names.get(request.file or "", TYPED)).parent
    for table in tables:
        name = str(beside / Path(table).name)
        if any(each == name and not os.path.samefile(path, table) for path, each in names.items()):
            raise InputError(f"a link cannot hold two tables called {Path(table).name}", "rename one of them")
        names[table] = name
    return names


def names_from_their_root(paths: Sequence[str]) -> dict[str, str]:
    try:
        root = os.path.commonpath([os.path.dirname(os.path.abspath(path)) for path in paths] or ["."])
    except ValueError:
        raise InputError("the program's files are on different drives", "put them in one folder") from None
    return {path: Path(os.path.abspath(path)).relative_to(root).as_posix() for path in paths}


def link_for(loaded: Loaded, commands: Sequence[str] = ()) -> tuple[Link, dict[str, str]]:
    """It also gives each file's path by its name in the link."""
    request, kind = loaded.request, loaded.named_machine()
    changes = [found[2] for line in commands if (found := _NAMES_A_MACHINE.fullmatch(line)) and found[2] != "off"]
    tables = {word: _table_of(loaded, word) for word in [*changes, *([kind.name] if kind else [])]}
    names = names_in_a_link(loaded, dict.fromkeys(filter(None, tables.values())))
    program = names.get(request.file or "", TYPED)
    table = tables[kind.name] if kind else None

    def respelled(line: str) -> str:
        found = _NAMES_A_MACHINE.fullmatch(line)
        path = tables.get(found[2]) if found else None
        return found[1] + Path(path).name if found and path else line

    link = Link(
        {program: loaded.source.text}
        | {name: read_source(path).text for path, name in names.items() if name != program},
        program,
        names[table] if table else request.machine,
        [names[path] for path in request.loads],
        names.get(request.arguments_path or ""),
        list(request.arguments),
        request.term,
        request.notation.name if request.notation else None,
        request.truth,
        request.normal_order,
        request.normalize,
        request.nameless,
        request.runs_tests,
        request.take,
        request.limits.steps,
        commands=[respelled(line) for line in commands],
    )
    return link, {name: path for path, name in names.items()}


def _table_of(loaded: Loaded, word: str) -> str | None:
    """Gives the path of the machine's table, or None for a machine that every page has."""
    kind = loaded.catalogue.find(word)
    path = next((path for path, each in loaded.catalogue.files.items() if each is kind), None)
    if (path and not is_table(path)) or (not path and kind.name in installed()):
        raise InputError(f"{kind.name} is written in Python, and a link carries none", "write it as a rule table")
    return path
