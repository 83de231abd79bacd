"""`check`."""

import re
from collections.abc import Iterator
from pathlib import Path

from rich.cells import cell_len

from compiler.notations.printing.writer import cut
from compiler.text.diagnostics import InputError
from machines.running.budget import Budget
from machines.values import LimitReached
from tui.cli.output import Exit, complain, say, say_json, say_table
from tui.debugger.files.loading import Loaded
from tui.exercises.marking.answers import read_answer
from tui.exercises.marking.key import Key
from tui.exercises.marking.marks import Marks, Mistake, mark
from tui.export.trace import blank_columns

_WIDTH = 300


def check_answers(loaded: Loaded, paths: list[str], last: int | None, blanks: list[str], as_json: bool) -> Exit:
    key = Key(loaded.stepped_machine(), Budget(loaded.request.limits))
    columns = blank_columns(key.machine, blanks)
    files = [file for path in paths for file in _files(path)]
    results: dict[str, Marks | None] = {}
    for file in files:
        try:
            key.budget = Budget(loaded.request.limits)
            results[file] = marks = mark(key, read_answer(file, key.machine), last, columns)
        except (InputError, LimitReached) as error:
            results[file], message = None, str(error) if str(error).startswith(file) else f"{file}: {error}"
            complain(message)
            if as_json:
                say_json({"file": file, "right": 0, "wrong": 0, "unanswered": 0, "first": None, "error": message})
            continue
        if as_json:
            say_json({"file": file, **vars(marks), "first": marks.first and marks.first._asdict()})
        else:
            _report(file, marks, says_what_was_marked=not columns)
    if len(files) > 1 and not as_json:
        _tabulate(results)
    if None in results.values():
        return Exit.BAD_INPUT
    return Exit.STUCK if any(marks and (marks.wrong or marks.unanswered) for marks in results.values()) else Exit.HALTED


def _files(path: str) -> Iterator[str]:
    """Gives a folder's files, those in its folders too. Hidden ones and an office program's locks are left out."""
    if not (folder := Path(path)).is_dir():
        yield path
        return
    found = (each for each in sorted(folder.rglob("*")) if each.is_file())
    files = [
        str(each)
        for each in found
        if not any(part.startswith((".", "~$", "__MACOSX")) for part in each.relative_to(folder).parts)
    ]
    if not files:
        raise InputError(f"{path} has no answers in it", "put the students' files there")
    yield from files


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _report(file: str, marks: Marks, says_what_was_marked: bool) -> None:
    say(f"{_one_line(file)}: {marks.right:,} right, {marks.wrong:,} wrong, {marks.unanswered:,} unanswered")
    if says_what_was_marked:
        steps = [f"{first}" if first == last else f"{first} to {last}" for first, last in marks.steps[:8]]
        more = ", …" if len(marks.steps) > 8 else ""
        say(f"  marked {', '.join(marks.columns)}, at steps {', '.join(steps)}{more}")
    if marks.first:
        say("\n".join(mistake_lines(marks.first)))
    for note in marks.notes:
        say(f"  {_one_line(note)}")


def mistake_lines(mistake: Mistake) -> list[str]:
    expected, found = _one_line(mistake.expected), re.sub(r"\s", " ", mistake.found)
    first, end = mistake.differs or (0, 0)
    start = first - _WIDTH // 4 if first > _WIDTH // 2 else 0
    lead, shown = "…" if start else "", cut(found[start:], _WIDTH)
    carets = " " * cell_len(lead + found[start:first]) + "^" * cell_len(shown[first - start : end - start])
    return [
        f"  first wrong at step {mistake.step}, in {mistake.column}"
        + (f", which {mistake.rule} made" if mistake.rule else ""),
        f"    expected  {lead + cut(expected[start:], _WIDTH) or 'nothing'}",
        f"    found     {lead + shown or 'nothing'}",
        *([f"              {carets}"] if "^" in carets else []),
        f"    why       {mistake.why}",
    ]


def _tabulate(results: dict[str, Marks | None]) -> None:
    rows = []
    for file, marks in results.items():
        numbers = [f"{number:,}" for number in (marks.right, marks.wrong, marks.unanswered)] if marks else [""] * 3
        first = f"step {marks.first.step}, {marks.first.column}" if marks and marks.first else ""
        rows.append([_one_line(file), *numbers, first if marks else "cannot be read"])
    say("")
    say_table(["answer", "right", "wrong", "unanswered", "first wrong"], rows, ("right", "wrong", "unanswered"))
