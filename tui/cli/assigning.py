"""`assign`."""

import secrets
from functools import partial
from pathlib import Path

from compiler.text.diagnostics import count_of
from machines.catalogue.plugins import is_path
from machines.catalogue.registry import Catalogue
from machines.catalogue.tables import is_table
from tui.cli.inventing import Wanted, invented_text, wish_for
from tui.cli.options import Worksheet
from tui.cli.output import note, say, with_a_bar
from tui.cli.tracing import task_for
from tui.debugger.files.loading import Request
from tui.exercises.homework.assignment import KEYS, Assignment
from tui.exercises.homework.roster import read_roster
from tui.exercises.homework.setting import Setter


def set_homework(
    folder: str, roster: str, column: str | None, wanted: Wanted, sheet: Worksheet, is_an_exam: bool, nameless: bool
) -> None:
    students, catalogue = read_roster(roster, column), Catalogue()
    wish = wish_for(wanted, catalogue)
    sheet = sheet._replace(blanks=sheet.blanks or ["all"])
    task = task_for(wish.machine, sheet, catalogue)
    word = wanted.machine or wish.machine.name
    # A program's comment names the table's copy, which is beside it.
    name, table = (Path(word).name, catalogue.as_text(word)) if is_table(word) else (wish.machine.name, None)
    seed = secrets.randbelow(10**6) if wanted.seed is None else wanted.seed
    assignment = Assignment(name, table, seed, sorted(task.blanks), sheet.first, sheet.last, sheet.rule_names, [])
    invent = partial(invented_text, wish, catalogue, Path(word).name if is_path(word) else name)
    setter = Setter(
        Path(folder), assignment, task, invent, Request(machine=word, nameless=nameless), catalogue, is_an_exam
    )
    exercises = setter.assign(students, partial(with_a_bar, "Setting")).exercises
    say(f"{folder}: a program and a worksheet for {count_of(len(students), 'student')}, with seed {seed}")
    say(f"Hand out each student's .html or .tex. Keep {Path(folder) / KEYS} to yourself.")
    if repeated := len(exercises) - len({each.program for each in exercises}):
        note(f"{count_of(repeated, 'student')} got a program that another has too; a wider --steps allows more")
