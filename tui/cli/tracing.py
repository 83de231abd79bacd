"""`trace`."""

import sys
from collections.abc import Callable
from contextlib import nullcontext
from typing import NamedTuple, TextIO

from compiler.text.diagnostics import InputError
from machines.running.budget import Budget
from machines.showing.display import Display
from machines.showing.results import Outcome
from machines.values import LimitReached
from tui.cli.output import Exit, note, progress
from tui.cli.streams import export_output, starts_a_file
from tui.debugger.files.loading import Loaded
from tui.debugger.report import ending_lines
from tui.debugger.results import TAKE_GOES_ON, as_printed, is_unprinted
from tui.debugger.stopping.breakpoints import find_rules
from tui.exercises.guide import guide_for
from tui.exercises.worksheet import write_worksheet
from tui.export.formats import Format
from tui.export.latex import write_latex
from tui.export.page import write_html
from tui.export.text_formats import write_csv, write_jsonl, write_markdown, write_table
from tui.export.trace import Trace, blank_columns
from tui.new_file import new_file

_WRITERS: dict[Format, Callable[[Trace, TextIO], None]] = {
    Format.TABLE: write_table,
    Format.JSONL: write_jsonl,
    Format.MARKDOWN: write_markdown,
    Format.LATEX: write_latex,
    Format.CSV: write_csv,
    Format.HTML: write_html,
}


class Wanted(NamedTuple):
    form: Format | None
    first: int
    last: int | None
    rule_names: list[str]
    is_full: bool
    blanks: list[str]
    is_an_exam: bool


def write_trace(loaded: Loaded, wanted: Wanted, path: str | None, force: bool) -> Exit:
    form, first, last, rule_names, is_full, blanks, is_an_exam = wanted
    if is_an_exam and not blanks:
        raise InputError("--exam is for a worksheet", "say what is to be filled in, with --blank")
    if last is not None and last < first:
        raise InputError(f"--to {last} is before --from {first}", "swap them")
    path = None if path == "-" else path
    names = [name for word in rule_names for name in word.replace(",", " ").split()]
    machine = loaded.stepped_machine(rule_names=names)
    rules = {rule for name in names for rule in find_rules(machine, name, loaded.catalogue)}
    columns = blank_columns(machine, blanks)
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
                _WRITERS[form](trace, out)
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
