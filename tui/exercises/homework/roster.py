"""Who is in a class: a name a line, or a column of a CSV as a spreadsheet saves it."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import PurePath

from compiler.notations.printing.writer import cut
from compiler.text.diagnostics import InputError
from compiler.text.files import read_source
from tui.exercises.marking.spreadsheets import NOT_TEXT, unguarded

_MOST_TITLE_LINES, _LONGEST_FILE_NAME = 30, 120  # the second is in bytes
# Without --id, the first of these that the header has is taken.
_USUAL_HEADINGS = ("id", "student id", "username", "student", "name", "full name", "students", "names")
_OTHER_HEADINGS = ("email", "e-mail", "email address", "surname", "last name", "first name", "group")
_UNSAFE = re.compile(r'[<>:"/\\|?*$`%]|^[-.~=+@]|\.$')
_DEVICE = re.compile(r"(con|prn|aux|nul|(com|lpt)\d)\s*(\.|$)", re.IGNORECASE)  # no file of Windows can be called so
_NO_ROW = re.compile(r"#\s|sep=|```")
_Record = tuple[int, list[str]]  # with its line


def folded(name: str) -> str:
    """Two names are one student's if they are the same but for letter case, spaces and the coding of accents."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def read_roster(path: str, column: str | None) -> list[str]:
    if PurePath(path).suffix.lower() in NOT_TEXT:
        raise InputError(f"{path} is no text file", "save it as CSV")
    lines: dict[str, int] = {}
    students = []
    for line, cell in _cells(path, read_source(path).text, column):
        student = " ".join(unicodedata.normalize("NFC", cell).split())
        if not student:
            raise InputError(f"{path}:{line}: this row has nothing in the students' column", "fill it, or delete it")
        if re.fullmatch(r"\d[.,]\d+E\+\d+", student):
            hint = "format the column as text, and save it again"
            raise InputError(f"{path}:{line}: a spreadsheet has rounded this number to {student}", hint)
        if (first := lines.setdefault(folded(student), line)) != line:
            hint = "tell them apart, or name a column that does with --id"
            raise InputError(f"{path}:{line}: {cut(student, 40)} is on line {first} too", hint)
        students.append(student)
    if not students:
        raise InputError(f"{path} has no students in it", "write a name a line, or save the class's list as CSV")
    return students


def _cells(path: str, text: str, column: str | None) -> Iterator[tuple[int, str]]:
    tables = [list(_records(path, text, sign)) for sign in ",;\t"]
    for wanted in [column] if column else _USUAL_HEADINGS:
        found = [(records, at) for records in tables if (at := _header_with(wanted, records)) is not None]
        if found:
            records, at = max(found, key=lambda each: (len(each[0][each[1]][1]), -len(max(each[0], key=_width)[1])))
            return _column(path, wanted, records[at:], text)
    widest = max((record for records in tables for record in records[:_MOST_TITLE_LINES]), key=_width, default=(1, []))
    has_a_header = any(_header_with(each, records) is not None for each in _OTHER_HEADINGS for records in tables)
    if (
        (column and widest[1])
        or has_a_header
        or _width(widest) > 2
        or (_width(widest) > 1 and re.search(r"[;\t@]|\d,|,\s*\d", text))
    ):
        problem = f"has no column {column}" if column else "has several columns, so it is unclear which names a student"
        hint = f"--id takes a column's heading, and line {widest[0]} has: {cut(', '.join(widest[1]), 200)}"
        raise InputError(f"{path} {problem}", hint)
    return _lines(text)


def _width(record: _Record) -> int:
    return sum(bool(cell) for cell in record[1])


def _records(path: str, text: str, sign: str) -> Iterator[_Record]:
    reader = csv.reader(io.StringIO(text), delimiter=sign, skipinitialspace=True)
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells) and not _NO_ROW.match(cells[0]):
                yield reader.line_num, [cell.strip() for cell in cells]
    except csv.Error as error:
        raise InputError(f"{path}:{reader.line_num}: this is no CSV: {error}", "check its quotation marks") from None


def _heading(cell: str) -> str:
    return folded(cell.replace("_", " "))


def _header_with(heading: str, records: list[_Record]) -> int | None:
    near_the_top = enumerate(records[:_MOST_TITLE_LINES])
    return next((at for at, (_, cells) in near_the_top if _heading(heading) in map(_heading, cells)), None)


def _column(path: str, heading: str, records: list[_Record], text: str) -> Iterator[tuple[int, str]]:
    (start, header), *rows = records
    headings = [_heading(cell) for cell in header]
    if headings.count(_heading(heading)) > 1:
        raise InputError(f"{path}:{start}: there are two columns {heading}", "keep one")
    if len(header) == 1:  # then a comma divides nothing
        yield from ((line, name) for line, name in _lines(text) if line > start)
        return
    place = headings.index(_heading(heading))
    for line, cells in rows:
        if any(cells[len(header) :]) or any("\n" in cell for cell in cells[place : place + 1]):
            hint = "put quotation marks around a cell that has the dividing sign in it"
            raise InputError(f"{path}:{line}: this row's cells do not fit the header's {len(header)}", hint)
        if cells != header:
            yield line, _bare(cells[place]) if place < len(cells) else ""


def _lines(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text.split("\n"), 1):
        name = line.strip().rstrip(",;").strip()
        if name and not _NO_ROW.match(name):
            is_quoted = len(name) > 1 and name[0] == name[-1] == '"'
            yield number, _bare(name[1:-1].replace('""', '"') if is_quoted else name)


def _bare(cell: str) -> str:
    """A spreadsheet keeps the zeros of 007 by writing '007 or ="007"."""
    return re.sub(r'^="(\d+)"$', r"\1", unguarded(cell))


def file_names(students: Iterable[str]) -> dict[str, str]:
    """Gives each student a name that is a plain file's on any system, and nobody else's."""
    names: dict[str, str] = {}
    taken = set[str]()
    # Those that need no change come first, so that nobody takes their names.
    for student in sorted(students, key=lambda student: _safe(student) != student):
        name, count = _safe(student), 1
        while folded(name) in taken:
            count += 1
            name = f"{_safe(student)}-{count}"
        names[student] = name
        taken.add(folded(name))
    return names


def _safe(student: str) -> str:
    short = student.encode(errors="replace")[:_LONGEST_FILE_NAME].decode(errors="ignore").strip()
    name = _UNSAFE.sub("_", "".join(each if each.isprintable() else "_" for each in short))
    return f"_{name}" if _DEVICE.match(name) else name
