"""Marking the answers that were handed in, with a result for each."""

import csv
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePath
from typing import NamedTuple, TextIO

from compiler.text.diagnostics import InputError
from compiler.text.source import Source
from machines.catalogue.registry import Catalogue
from machines.protocol import Machine
from machines.running.budget import Budget
from machines.values import LimitReached
from tui.debugger.files.loading import Loaded, Request
from tui.exercises.homework.assignment import RECORD, Exercise
from tui.exercises.homework.owners import Owners
from tui.exercises.marking.answers import Answer, AnswerRow, Stamp, fingerprint, read_answer
from tui.exercises.marking.key import Key
from tui.exercises.marking.marks import Marks, Task, mark
from tui.export.text_formats import no_formula
from tui.export.trace import STEP
from tui.inert import inert

HEADINGS = ("student", "right", "wrong", "unanswered", "score", "first_wrong", "file")
_NO_ANSWERS = (".tex", ".pdf", ".html", ".lam", ".lsp", ".scm", ".ml", ".rules")  # which may come along with one


class HandedIn(NamedTuple):
    path: str
    place: PurePath  # inside the folder of answers, where only the names of its own say whose it is


@dataclass
class Result:
    """Where a person must look, it has no marks, and so it never has a zero that was not earned."""

    student: str
    files: list[str] = field(default_factory=list)
    marks: Marks | None = None
    trouble: str = ""  # in two or three words
    error: str = ""

    def row(self) -> list[str]:
        marks = self.marks
        numbers = [marks.right, marks.wrong, marks.unanswered, marks.score] if marks else [""] * 4
        first = f"step {marks.first.step}, {marks.first.column}" if marks and marks.first else self.trouble
        return [self.student, *map(str, numbers), first, "; ".join(self.files)]


def files_in(paths: Iterable[str]) -> list[HandedIn]:
    """Takes a folder's files, those in its folders too. Hidden ones and an office program's locks are left out."""
    found: dict[Path, HandedIn] = {}
    for path in paths:
        if not (folder := Path(path)).is_dir():
            found.setdefault(folder.absolute(), HandedIn(path, PurePath(*folder.parts[-2:])))
            continue
        for each in sorted(folder.rglob("*")):
            place = each.relative_to(folder)
            is_hidden = any(part.startswith((".", "~$", "__MACOSX")) for part in place.parts)
            if each.is_file() and not is_hidden and each.name.lower() not in (RECORD, "thumbs.db", "desktop.ini"):
                found.setdefault(each.absolute(), HandedIn(str(each), place))
    return list(found.values())


def _marked(key: Key, student: str, path: str, answer: Answer | InputError, task: Task) -> Result:
    try:
        if isinstance(answer, InputError):
            raise answer
        key.budget = Budget(key.budget.limits)
        return Result(student, [path], mark(key, answer, task))
    except (InputError, LimitReached) as error:
        message = str(error) if str(error).startswith(path) else f"{path}: {error}"
        return Result(student, [path], None, "cannot be read", message)


def _read(path: str, kind: type[Machine]) -> Answer | InputError:
    try:
        return read_answer(path, kind)
    except InputError as error:
        return error


def _stamp_of(answer: Answer | InputError) -> Stamp:
    return answer.stamp if isinstance(answer, Answer) else Stamp()


def mark_files(key: Key, files: Iterable[HandedIn], task: Task) -> Iterator[Result]:
    """Marks answers that are all for one program."""
    for path, place in files:
        stamp = _stamp_of(answer := _read(path, type(key.machine)))
        result = _marked(key, stamp.student or stamp.name or place.stem, path, answer, task)
        if result.marks and stamp.program not in ("", fingerprint(key.machine)):
            result.marks.notes.append("its worksheet had another text for the program, or another machine")
        yield result


class ClassMarker(NamedTuple):
    """Marks answers, each against its student's own program."""

    exercises: list[Exercise]
    task: Task
    request: Request  # with the machine
    catalogue: Catalogue

    def results(
        self, files: list[HandedIn], watched: Callable[[list[Exercise]], Iterable[Exercise]]
    ) -> Iterator[Result]:
        """Yields one for each student, in the roster's order, and then one for each answer from nobody."""
        kind, owners = self.catalogue.named_on_command_line(self.request.machine or ""), Owners(self.exercises)
        answers: dict[Exercise | None, dict[str, Answer | InputError]] = {}
        for path, place in files:
            stamp = _stamp_of(answer := _read(path, kind))
            owner = owners.of(stamp, place)
            answers.setdefault(owner, {})[path] = answer
            if isinstance(answer, Answer) and (named := owners.named_by(place)) not in (None, owner):
                answer.notes.append(f"{path} is named for {named and named.student}, but is this student's worksheet")
        for exercise in watched(self.exercises):
            yield self._result(exercise, answers.get(exercise, {}))
        for path, answer in answers.get(None, {}).items():
            claim = _stamp_of(answer).student
            cause = f"it is from {claim}, who is not in the class" if claim else "it does not say whose it is"
            hint = "check that it is for this homework" if claim else "give the file the student's name"
            yield Result("", [path], None, "from nobody", str(InputError(f"{path}: {cause}", hint)))

    def _result(self, exercise: Exercise, answers: dict[str, Answer | InputError]) -> Result:
        student, source = exercise.student, Source(exercise.file, exercise.program)
        machine = Loaded(replace(self.request, text=source.text), self.catalogue, source).stepped_machine()
        key = Key(machine, Budget(self.request.limits))
        if not answers:
            nothing = mark(key, Answer([AnswerRow(0, {STEP: str(self.task.first)})]), self.task)
            return Result(student, [], Marks(unanswered=nothing.unanswered, notes=["nothing was handed in"]))
        results = []
        for path, answer in answers.items():
            if _stamp_of(answer).program in ("", fingerprint(machine)):
                results.append(_marked(key, student, path, answer, self.task))
            else:
                error = InputError(f"{path} is for another program than {exercise.file}", "it may be another week's")
                results.append(Result(student, [path], None, "another worksheet", str(error)))
        return _one_of(results)


def _one_of(results: list[Result]) -> Result:
    """Of two answers that differ, only the teacher can say which counts."""
    marked = [each for each in results if each.marks]
    first, files = (marked or results)[0], [each.files[0] for each in marked]
    if len(marked) > 1:
        scores = ", ".join(f"{each.files[0]} scores {each.marks.score}" for each in marked if each.marks)
        error = str(InputError(f"there are {len(marked)} answers from {first.student}: {scores}", "keep one"))
        is_alike = len({(*each.row()[:-1],) for each in marked}) == 1
        return Result(first.student, files, first.marks if is_alike else None, "" if is_alike else "two answers", error)
    unread = [each for each in results if each.error and not (marked and each.files[0].lower().endswith(_NO_ANSWERS))]
    return replace(first, error="\n".join(each.error for each in unread))


def write_gradebook(results: Iterable[Result], out: TextIO) -> None:
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(HEADINGS)
    writer.writerows([no_formula(inert(cell).replace("\n", " ")) for cell in each.row()] for each in results)
