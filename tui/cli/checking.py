"""`check`."""

from collections.abc import Iterator
from pathlib import Path

from compiler.notations.printing.writer import cut
from compiler.text.diagnostics import InputError
from machines.running.budget import Budget
from machines.values import LimitReached
from tui.cli.output import Exit, complain, say, say_json, say_table
from tui.debugger.files.loading import Loaded
from tui.exercises.answers import read_answer
from tui.exercises.marking import Marks, Mistake, mark

_WIDTH = 300


def check_answers(loaded: Loaded, paths: list[str], last: int | None, as_json: bool) -> Exit:
    loaded.stepped_machine()  # so that a fault of the program is reported once, and not as each answer's
    files = [file for path in paths for file in _files(path)]
    results: dict[str, Marks | None] = {}
    for file in files:
        try:
            machine = loaded.stepped_machine()
            results[file] = marks = mark(machine, read_answer(file, machine), Budget(loaded.request.limits), last)
        except (InputError, LimitReached) as error:
            results[file], message = None, str(error) if str(error).startswith(file) else f"{file}: {error}"
            complain(message)
            if as_json:
                say_json({"file": file, "right": 0, "wrong": 0, "unanswered": 0, "first": None, "error": message})
            continue
        if as_json:
            say_json({"file": file, **vars(marks), "first": marks.first and marks.first._asdict()})
        else:
            _report(file, marks)
    if len(files) > 1 and not as_json:
        _tabulate(results)
    if None in results.values():
        return Exit.BAD_INPUT
    return Exit.STUCK if any(marks and (marks.wrong or marks.unanswered) for marks in results.values()) else Exit.HALTED


def _files(path: str) -> Iterator[str]:
    """A folder's files, those in its folders too. Hidden ones and an office program's locks are left out."""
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


def _report(file: str, marks: Marks) -> None:
    say(f"{_one_line(file)}: {marks.right:,} right, {marks.wrong:,} wrong, {marks.unanswered:,} unanswered")
    if first := marks.first:
        expected, found = _around_the_difference(first)
        say(f"  first wrong at step {first.step}, in {first.column}")
        say(f"    expected  {expected or 'nothing'}\n    found     {found or 'nothing'}\n    why       {first.why}")
    for note in marks.notes:
        say(f"  {_one_line(note)}")


def _around_the_difference(mistake: Mistake) -> list[str]:
    texts = [_one_line(mistake.expected), _one_line(mistake.found)]
    same = next((at for at, (a, b) in enumerate(zip(*texts, strict=False)) if a != b), min(map(len, texts)))
    start = same - _WIDTH // 4 if same > _WIDTH // 2 else 0
    return ["…" * bool(start) + cut(text[start:], _WIDTH) for text in texts]


def _tabulate(results: dict[str, Marks | None]) -> None:
    rows = []
    for file, marks in results.items():
        numbers = [f"{number:,}" for number in (marks.right, marks.wrong, marks.unanswered)] if marks else [""] * 3
        first = f"step {marks.first.step}, {marks.first.column}" if marks and marks.first else ""
        rows.append([_one_line(file), *numbers, first if marks else "cannot be read"])
    say("")
    say_table(["answer", "right", "wrong", "unanswered", "first wrong"], rows, ("right", "wrong", "unanswered"))
