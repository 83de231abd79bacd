"""Reading a trace that a student, a spreadsheet or a student's own machine has written."""

import csv
import html
import io
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple

from compiler.limits import MAX_SOURCE_BYTES
from compiler.notations.printing.writer import cut
from compiler.text.diagnostics import InputError, count_of
from compiler.text.files import read_source
from compiler.text.source import Source
from machines.protocol import Machine
from tui.exercises.marking.spreadsheets import NOT_TEXT, unguarded
from tui.export.trace import RULE, STEP, WHERE

UNANSWERED = "?"
_FORMULA_ERROR = re.compile(r"#(?:NAME\?|VALUE!|REF!|ERROR!)|Err:\d+")
_ENDINGS = ("halted", "halt", "stuck")
_MOST_TITLE_LINES = 30


class Stamp(NamedTuple):
    """What a worksheet's page adds to the answer that it saves, in columns of their own."""

    student: str = ""  # to whom it was assigned
    name: str = ""  # as typed
    program: str = ""  # a fingerprint


STAMP_HEADINGS = Stamp("student id", "student name", "program id")


def fingerprint(machine: Machine) -> str:
    """It starts with a letter, so that no spreadsheet takes it for a number."""
    words = " ".join([machine.name, *machine.program.source.text.split()])
    return "p" + sha256(words.encode(errors="replace")).hexdigest()[:10]


class AnswerRow(NamedTuple):
    line: int
    cells: dict[str, str]  # by the column's own name


@dataclass
class Answer:
    rows: list[AnswerRow]
    is_legacy: bool = False  # it has only the signs of Windows-1252
    notes: list[str] = field(default_factory=list)
    encoding: str = "utf-8"
    unanswered_elsewhere: int = 0  # in columns whose headings name nothing
    stamp: Stamp = field(default_factory=Stamp)


def read_answer(path: str, machine: Machine | type[Machine]) -> Answer:
    if Path(path).suffix.lower() in NOT_TEXT:
        raise InputError(f"{path} is no text file", "save it as CSV")
    return answer_in(read_source(path), machine)


def answer_in(source: Source, machine: Machine | type[Machine]) -> Answer:
    path = source.name
    # A Markdown fence or a comment is no row. Its line stays, for the numbers in messages.
    text = re.sub(r"(?m)^(?:```\w*|(?:#|//) [^|,;\t\n]*)$", "", source.text)
    reader = _Reader(path, machine)
    rows = list(reader.json_rows(text) if re.match(r"\s*(?:\[\s*)?\{", text) else reader.rows(text))
    stamp = Stamp(*(_taken_out(heading, rows) for heading in STAMP_HEADINGS))
    if not any(row.cells.keys() - {STEP} for row in rows):
        raise InputError(
            f"{path} has no cells to mark", f"its header must name some of {reader.columns}, above its rows"
        )
    is_legacy = "?" in text and text == text.encode("cp1252", "replace").decode("cp1252")
    return Answer(rows, is_legacy, reader.notes, source.encoding, reader.unanswered_elsewhere, stamp)


def _taken_out(column: str, rows: list[AnswerRow]) -> str:
    """Removes a column from the rows, and gives its first cell that is filled."""
    cells = [row.cells.pop(column, "") for row in rows]
    return unguarded(next(filter(None, cells), ""))


class _Reader:
    def __init__(self, path: str, machine: Machine | type[Machine]) -> None:
        self._path = path
        self._machine = machine
        self._known = {name: name for name in (STEP, RULE, WHERE, *STAMP_HEADINGS)}
        for each in machine.registers:
            headings = each.title, f"{each.name} {each.title}", f"{each.title} {each.name}"
            self._known |= dict.fromkeys(map(str.lower, headings), each.name)
        self._known |= {each.name.lower(): each.name for each in machine.registers}
        self.columns = ", ".join([STEP, *(each.name for each in machine.registers), RULE])
        self.notes: list[str] = []
        self.unanswered_elsewhere = 0

    def _error(self, line: int, message: str, hint: str) -> InputError:
        return InputError(f"{self._path}:{line}: {message}", hint)

    def rows(self, text: str) -> Iterator[AnswerRow]:
        """Reads the rows under the first line that is a header, however its cells are divided."""
        lines = text.split("\n")
        for start, line in enumerate(lines[:_MOST_TITLE_LINES]):
            divisions = {sign: self._named(next(self._records([line], sign, 0), (0, []))[1]) for sign in "|,;\t"}
            sign = max(divisions, key=lambda sign: sum(map(bool, divisions[sign])))
            count = sum(map(bool, divisions[sign]))
            if self._ends_in_a_rule(line) and self._ends_in_a_rule(" ".join(lines[:start] or lines[1:3])):
                continue  # a rule may have a register's title, as `output` has
            if count > 1 or (count == 1 and line.strip(' |,;\t"*').lower() in self._known):
                return self._table(self._records(lines[start:], sign, start))
        return self._rule_names(lines)

    def _ends_in_a_rule(self, text: str) -> bool:
        words, names = re.findall(r"[^\s,;]+", text.lower()), {rule.name.lower() for rule in self._machine.rules}
        return bool(words) and words[-1] in names

    def _named(self, headings: list[str]) -> list[str | None]:
        return [self._known.get(" ".join(re.sub(r"[*`():]", " ", heading).lower().split())) for heading in headings]

    def _records(self, lines: list[str], sign: str, before: int) -> Iterator[tuple[int, list[str]]]:
        if sign == "|":
            for number, line in enumerate(lines, before + 1):
                if "|" in line and not re.fullmatch(r"[\s|:]*-[-\s|:]*", line):
                    cells = re.findall(r"((?:\\.|[^|\\]|\\$)*)(?:\||$)", line.strip().removeprefix("|"))
                    yield number, [_from_markdown(cell.strip()) for cell in cells]
            return
        csv.field_size_limit(MAX_SOURCE_BYTES)
        records = csv.reader(io.StringIO("\n".join(lines)), delimiter=sign, skipinitialspace=True)
        try:
            for cells in records:
                yield before + records.line_num, cells
        except csv.Error as error:
            raise self._error(
                before + records.line_num, f"this is no CSV: {error}", "check its quotation marks"
            ) from None

    def _columns(self, line: int, headings: list[str]) -> list[str | None]:
        columns = self._named(headings)
        for heading, column in zip(headings, columns, strict=True):
            if column and columns.count(column) > 1:
                raise self._error(line, f"there are two columns for {column}", "keep one")
            if column is None and re.fullmatch("[A-Za-z]", heading.strip()):
                message = f"{self._machine.name} has no register {heading.strip()}"
                raise self._error(line, message, f"its columns are {self.columns}; -m names another machine")
            note = f"the column `{cut(heading, 30)}` is not marked"
            if column is None and heading.strip() and note not in self.notes[:20]:
                self.notes.append(note)
        del self.notes[20:]
        return columns

    def _table(self, records: Iterator[tuple[int, list[str]]]) -> Iterator[AnswerRow]:
        line, headings = next(records)
        while not headings[-1].strip():
            headings.pop()
        columns = self._columns(line, headings)
        for line, cells in records:
            if any(cell.strip() for cell in cells[len(columns) :]):
                message = f"this row has more cells than the header's {len(columns)}"
                raise self._error(line, message, "put quotation marks around a cell that has the dividing sign in it")
            if error := next(filter(_FORMULA_ERROR.fullmatch, cells), None):
                message = f"the spreadsheet has taken a cell for a formula, and saved {error}"
                raise self._error(line, message, "type an apostrophe before a cell that starts with @, =, + or -")
            if any(cell.strip() for cell in cells):
                elsewhere = (cell for column, cell in zip(columns, cells, strict=False) if not column)
                self.unanswered_elsewhere += sum(cell.strip() == UNANSWERED for cell in elsewhere)
                padded = zip(columns, [*cells, *[""] * len(columns)], strict=False)
                yield AnswerRow(line, {column: cell.strip() for column, cell in padded if column})

    def _rule_names(self, lines: list[str]) -> Iterator[AnswerRow]:
        known = {*(rule.name.lower() for rule in self._machine.rules), *_ENDINGS, "?"}
        rows: list[AnswerRow] = []
        for number, line in enumerate(lines, 1):
            words = re.sub(r"->|[,;→\"]", " ", re.sub(r"^\s*(?:#.*|\d+[.):]\s)", "", line)).split()
            is_title = not rows and 2 * sum(word.lower() in known for word in words) < len(words) > 1
            rows += [] if is_title else [AnswerRow(number, {RULE: word}) for word in words]
        unknown = [row for row in rows if row.cells[RULE].lower() not in known]
        if not rows or 2 * len(unknown) > len(rows):
            found = (
                f"has {count_of(len(unknown), 'word')} such as `{cut(unknown[0].cells[RULE], 30)}`"
                if rows
                else "has no rows"
            )
            hint = f"write a header with some of {self.columns}, or just the names of {self._machine.name}'s rules"
            raise InputError(f"{self._path} is no trace: it {found}", hint)
        return iter(rows)

    def json_rows(self, text: str) -> Iterator[AnswerRow]:
        is_array = text.lstrip().startswith("[")
        for line, piece in enumerate([text] if is_array else text.split("\n"), 1):
            try:
                value = json.loads(piece) if piece.strip() else []
            except (ValueError, RecursionError) as error:
                line += getattr(error, "lineno", 1) - 1
                raise self._error(
                    line, f"this is no JSON: {getattr(error, 'msg', 'it is too large')}", "write one object a line"
                ) from None
            for record in value if isinstance(value, list) else [value]:
                yield AnswerRow(line, self._json_cells(line, record))

    def _json_cells(self, line: int, record: Any) -> dict[str, str]:
        if not (isinstance(record, dict) and isinstance(record.get("registers", {}), dict)):
            raise self._error(line, "this is no state", 'write {"step": 0, "rule": "2a", "registers": {"S": []}}')
        fields = {
            key: value for key, value in record.items() if key not in ("registers", "status", "machine", "output")
        }
        fields |= record.get("registers", {})
        cells = {}
        for column, value in zip(self._columns(line, list(fields)), fields.values(), strict=True):
            value = (record.get("status") or "halted" if column == RULE else "") if value is None else value
            if column:
                between = "; " if column == WHERE else " : "
                cells[column] = between.join(map(str, value)) if isinstance(value, list) else str(value)
        return cells


def _from_markdown(cell: str) -> str:
    if len(cell) > 1 and cell[0] == cell[-1] == "`":
        return cell.strip("`").replace("\\|", "|")
    return html.unescape(re.sub(r"\\([\\`*_\[\]|~$!@:.#()])", r"\1", cell))
