"""`check`."""

from enum import Enum, auto
from functools import partial
from glob import glob
from pathlib import Path

from compiler.text.diagnostics import InputError
from compiler.text.files import read_source
from compiler.text.source import Source
from machines.catalogue.registry import Catalogue
from machines.running.budget import Budget
from tui.cli.marks_report import report, report_in_json, tabulate
from tui.cli.options import Worksheet, load
from tui.cli.output import Exit, complain, note, with_a_bar
from tui.cli.streams import export_output, starts_a_file
from tui.cli.tracing import task_for
from tui.debugger.files.loading import Request
from tui.exercises.homework.assignment import Assignment, read_assignment
from tui.exercises.homework.gradebook import ClassMarker, Result, files_in, mark_files, write_gradebook
from tui.exercises.marking.key import Key


class Form(Enum):
    TEXT = auto()
    JSON = auto()
    CSV = auto()


def check_answers(request: Request, paths: list[str], sheet: Worksheet, form: Form) -> Exit:
    paths = [each for path in paths for each in _expanded(path)]
    is_a_class = request.path is not None and Path(request.path).is_dir()
    results = (_of_a_class if is_a_class else _of_one_program)(request, paths, sheet)
    for result in results:
        if result.error:
            complain(result.error)
        if form is Form.JSON:
            report_in_json(result)
        elif form is Form.TEXT and result.marks:
            title = f"{result.student} ({', '.join(result.files)})" if result.files else result.student
            report(title if is_a_class else result.files[0], result.marks, not (is_a_class or sheet.blanks))
    students = [each for each in results if each.student]
    if form is Form.CSV:
        out = export_output()
        out.write("\ufeff" if starts_a_file(out) and not all(each.student.isascii() for each in students) else "")
        write_gradebook(students, out)
    elif form is Form.TEXT and len(students) > 1:
        tabulate(students, is_a_class)
    if any(each.error for each in results):
        return Exit.BAD_INPUT
    is_perfect = all(each.marks and not (each.marks.wrong or each.marks.unanswered) for each in results)
    return Exit.HALTED if is_perfect else Exit.STUCK


def _expanded(path: str) -> list[str]:
    """The shells of Windows leave `in/*.csv` to the program."""
    return [path] if Path(path).exists() else sorted(glob(path)) or [path]


def _of_one_program(request: Request, paths: list[str], sheet: Worksheet) -> list[Result]:
    loaded = load(request)
    key = Key(loaded.stepped_machine(rule_names=sheet.rule_names), Budget(request.limits))
    if not (files := files_in(paths)):
        raise InputError(f"{paths[0]} has no answers in it", "put the students' files there")
    task = task_for(key.machine, sheet, loaded.catalogue)
    return list(mark_files(key, with_a_bar("Marking", files), task))


def _of_a_class(request: Request, paths: list[str], sheet: Worksheet) -> list[Result]:
    folder, catalogue = Path(request.path or ""), Catalogue()
    assignment = read_assignment(folder)
    if request.arguments:
        raise InputError(f"{folder} takes no argument {request.arguments[0]}", "put the answers after --answer")
    if missing := [path for path in paths if not Path(path).exists()]:
        raise InputError(f"{missing[0]}: no such file or folder", "check the name")
    named = catalogue.named_on_command_line(request.machine) if request.machine else None
    if assignment.table is not None:
        catalogue.add_table(Source(assignment.machine, assignment.table))
    kind = catalogue.find(assignment.machine)
    recorded = Worksheet(assignment.blanks, assignment.first, assignment.last, assignment.rules)
    task = task_for(kind, recorded, catalogue)
    if (named and named.name != kind.name) or (
        sheet != Worksheet([], 0, None, []) and task_for(kind, sheet, catalogue) != task
    ):
        raise InputError(f"these flags differ from what was set in {folder}", "leave them out: the folder records them")
    _warn_of_edits(folder, assignment)
    request = Request(machine=assignment.machine, limits=request.limits)
    marker = ClassMarker(assignment.exercises, task._replace(is_assigned=True), request, catalogue)
    return list(marker.results(files_in(paths), partial(with_a_bar, "Marking")))


def _warn_of_edits(folder: Path, assignment: Assignment) -> None:
    texts = {each.file: each.program for each in assignment.exercises} | {assignment.machine: assignment.table}
    for name, text in texts.items():
        if text is not None and (path := folder / name).is_file() and read_source(str(path)).text != text:
            note(f"{path} has changed since it was set. The marks are for what was set, as the worksheets are.")
