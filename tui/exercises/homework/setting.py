"""Setting homework: a program, a worksheet and a key for each student."""

import io
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from compiler.program import read_programs
from compiler.text.diagnostics import InputError
from compiler.text.files import read_source
from compiler.text.source import Source
from machines.abilities import own_notation
from machines.catalogue.registry import Catalogue
from machines.protocol import Machine
from machines.running.budget import Budget, Limits
from tui.debugger.files.loading import Loaded, Request
from tui.exercises.guide import guide_for
from tui.exercises.homework.assignment import KEYS, Assignment, Exercise, record_path
from tui.exercises.homework.roster import file_names, folded
from tui.exercises.marking.marks import Task
from tui.exercises.worksheet import write_worksheet
from tui.export.latex import write_latex
from tui.export.text_formats import write_csv
from tui.export.trace import Trace

_ATTEMPTS = 8  # at a program that nobody else has, and that has blanks in the steps that are wanted


class Setter(NamedTuple):
    folder: Path
    assignment: Assignment  # as yet without exercises
    task: Task
    invent: Callable[[int], str]  # from a seed
    request: Request  # with the machine
    catalogue: Catalogue
    is_an_exam: bool

    def assign(self, students: list[str], watched: Callable[[list[str]], Iterable[str]]) -> Assignment:
        """Writes all the files, or none."""
        names, exercises, files = file_names(students), list[Exercise](), dict[Path, str]()
        self._refuse_to_overwrite([record_path(self.folder)])  # before the long part
        taken = set[str]()
        for student in watched(students):
            program = self._program_for(student, taken)
            exercises.append(Exercise(student, names[student] + self._suffix(program), program))
            taken.add(program)
            files |= self._files_of(exercises[-1])
        assignment = replace(self.assignment, exercises=exercises)
        if assignment.table is not None and not _holds(copy := self.folder / assignment.machine, assignment.table):
            files[copy] = assignment.table
        files[record_path(self.folder)] = assignment.text()
        self._refuse_to_overwrite(files)
        _write_all(files)
        return assignment

    def _refuse_to_overwrite(self, paths: Iterable[Path]) -> None:
        for path in paths:
            with suppress(OSError):  # which writing reports
                if path.exists() or path.is_symlink():
                    raise InputError(f"{path} already exists, so nothing was written", "name a new folder")

    def _program_for(self, student: str, taken: set[str]) -> str:
        """A student's seeds do not depend on the rest of the roster."""
        usable = []
        for attempt in range(_ATTEMPTS):
            digest = sha256(f"{self.assignment.seed} {attempt} {folded(student)}".encode(errors="replace")).digest()
            program = self.invent(int.from_bytes(digest[:6])) + "\n"
            trace = self._trace(self._machine(Source("invented", program)), self.task)
            if any(trace.blanks_at(display) for display in trace):
                usable.append(program)
                if program not in taken:
                    break
        if not usable:
            raise InputError(
                "the invented programs leave nothing to fill in",
                "make --steps go past --from, and --fires name each --rule",
            )
        return usable[-1]

    def _suffix(self, program: str) -> str:
        if own_notation(self.catalogue.named_on_command_line(self.request.machine or "")):
            return ".lam"
        return next(iter(read_programs(Source("invented", program)).notation.suffixes))

    def _machine(self, source: Source) -> Machine:
        return Loaded(replace(self.request, text=source.text), self.catalogue, source).stepped_machine()

    def _trace(self, machine: Machine, task: Task) -> Trace:
        return Trace(machine, Budget(Limits()), task.first, task.last, task.rules, True, task.blanks)

    def _files_of(self, exercise: Exercise) -> Iterator[tuple[Path, str]]:
        source, stem = Source(exercise.file, exercise.program), Path(exercise.file).stem
        page, paper = (self._trace(self._machine(source), self.task) for _ in range(2))
        page.guide = paper.guide = guide_for(self._machine(source), page, self.catalogue)
        paper.student = page.student = exercise.student
        key_csv, key_paper = (self._trace(self._machine(source), self.task._replace(blanks=())) for _ in range(2))
        occasion = f"{self.folder.resolve().name} {self.assignment.seed}"
        yield self.folder / exercise.file, exercise.program
        yield self.folder / f"{stem}.html", _written(lambda out: write_worksheet(page, out, self.is_an_exam, occasion))
        yield self.folder / f"{stem}.tex", _written(lambda out: write_latex(paper, out))
        yield self.folder / KEYS / f"{stem}.csv", "\ufeff" + _written(lambda out: write_csv(key_csv, out))
        yield self.folder / KEYS / f"{stem}.tex", _written(lambda out: write_latex(key_paper, out))


def _written(write: Callable[[io.StringIO], None]) -> str:
    write(out := io.StringIO())
    return out.getvalue()


def _holds(path: Path, text: str) -> bool:
    with suppress(InputError):
        return read_source(str(path)).text == text
    return False


def _write_all(files: dict[Path, str]) -> None:
    written: list[Path] = []
    try:
        for path, text in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with open(path, "x", encoding="utf-8", errors="replace", newline="") as file:
                written.append(path)
                file.write(text)
    except BaseException as error:
        for each in written:
            each.unlink(missing_ok=True)
        if isinstance(error, OSError):
            raise InputError(f"cannot write {path}: {error.strerror}", "check the folder and its rights") from None
        raise
