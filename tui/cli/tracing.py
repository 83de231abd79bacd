"""`trace`."""

import sys
from contextlib import nullcontext
from typing import NamedTuple

from compiler.text.diagnostics import InputError
from machines.catalogue.registry import Catalogue
from machines.protocol import Machine
from machines.running.budget import Budget
from machines.showing.display import Display
from machines.showing.results import Outcome
from machines.values import LimitReached
from tui.cli.options import Worksheet
from tui.cli.output import Exit, note, progress
from tui.cli.streams import export_output, starts_a_file
from tui.debugger.files.loading import Loaded
from tui.debugger.report import ending_lines
from tui.debugger.results import TAKE_GOES_ON, as_printed, is_unprinted
from tui.debugger.stopping.breakpoints import find_rules
from tui.exercises.guide import guide_for
from tui.exercises.marking.marks import Task
from tui.exercises.worksheet import write_worksheet
from tui.export.formats import Format
from tui.export.trace import Trace, blank_columns
from tui.export.writers import WRITERS
from tui.new_file import new_file


def task_for(machine: Machine | type[Machine], sheet: Worksheet, catalogue: Catalogue) -> Task:
    rules = {rule for name in sheet.rule_names for rule in find_rules(machine, name, catalogue)}
    return Task(sheet.first, sheet.last, blank_columns(machine, sheet.blanks), rules)


class Export(NamedTuple):
    form: Format | None
    path: str | None
    force: bool
    is_full: bool
    is_an_exam: bool


def write_trace(loaded: Loaded, sheet: Worksheet, export: Export) -> Exit:
    form, path, force, is_full, is_an_exam = export
    if is_an_exam and not sheet.blanks:
        raise InputError("--exam is for a worksheet", "say what is to be filled in, with --blank")
    if form is Format.BEAMER and sheet.blanks:
        raise InputError("slides have no blanks", "for a worksheet, use --format latex or html")
    path, names = None if path == "-" else path, sheet.rule_names
    machine = loaded.stepped_machine(rule_names=names)
    first, last, columns, rules, _ = task_for(machine, sheet, loaded.catalogue)
    form = form or Format.of(path)
    is_to_read_here = form is Format.TABLE and sys.stdout.isatty()
    limit = None
    with (
        progress(shown=path is not None or not sys.stdout.isatty()) as report,
        nullcontext(sys.stdout if is_to_read_here else export_output())
        if path is None
        else new_file(path, force) as out,
    ):
        trace = Trace(
            machine, Budget(loaded.request.limits, report), first, last, rules, is_full or form is Format.HTML, columns
        )
        start = trace.moment
        try:
            if form is Format.CSV and starts_a_file(out):
                out.write("\ufeff")  # or a spreadsheet takes it for the system's code page
            if columns and form in (Format.HTML, Format.LATEX):
                trace.guide = guide_for(loaded.stepped_machine(rule_names=names), trace, loaded.catalogue)
            if columns and form is Format.HTML:
                write_worksheet(trace, out, is_an_exam)
            else:
                WRITERS[form](trace, out)
        except LimitReached as reached:
            limit = reached  # what was written so far is kept
    moment = trace.moment
    if limit:
        raise limit
    if moment.step < first:
        note(f"nothing to show: the run ends at step {moment.step}, before --from {first}")
    if is_unprinted(machine, moment):
        note(TAKE_GOES_ON)
    moment = as_printed(machine, moment, Budget(loaded.request.limits))
    if moment.fault:
        outcome = Outcome(moment.status, moment.step, None, Display(machine, moment).reason(), moment, start)
        note("\n".join(ending_lines(machine, outcome)))
    return Exit.of(moment.status)
