"""`trace`."""

import sys
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import PurePath
from typing import TextIO

from compiler.text.diagnostics import InputError
from machines.budget import Budget
from machines.display import Display
from machines.results import Outcome
from machines.values import LimitReached
from tui.cli.output import Exit, note, progress
from tui.cli.running import report_ending
from tui.debugger.breakpoints import find_rules
from tui.debugger.loading import Loaded
from tui.export.latex import write_latex
from tui.export.page import write_html
from tui.export.text_formats import write_csv, write_jsonl, write_markdown, write_table
from tui.export.trace import Trace
from tui.new_file import new_file

_WRITERS: dict[str, Callable[[Trace, TextIO], None]] = {
    "table": write_table,
    "jsonl": write_jsonl,
    "markdown": write_markdown,
    "latex": write_latex,
    "csv": write_csv,
    "html": write_html,
}
_BY_SUFFIX = {".jsonl": "jsonl", ".md": "markdown", ".tex": "latex", ".csv": "csv", ".html": "html"}


def write_trace(
    loaded: Loaded,
    form: str | None,
    first: int,
    last: int | None,
    rule_names: list[str],
    path: str | None,
    force: bool,
) -> Exit:
    if last is not None and last < first:
        raise InputError(f"--to {last} is before --from {first}", "swap them")
    path = None if path == "-" else path
    names = [name for word in rule_names for name in word.replace(",", " ").split()]
    machine = loaded.machine(rule_names=names)
    rules = {rule for name in names for rule in find_rules(type(machine), name, loaded.catalogue)}
    write = _WRITERS[form or _BY_SUFFIX.get(PurePath(path or "").suffix.lower(), "table")]
    limit = None
    with (
        progress(shown=path is not None or not sys.stdout.isatty()) as report,
        nullcontext(sys.stdout) if path is None else new_file(path, force) as out,
    ):
        trace = Trace(machine, Budget(loaded.request.limits, report), first, last, rules)
        try:
            write(trace, out)
        except LimitReached as reached:
            limit = reached  # what was written so far is kept
    moment = trace.moment
    if limit:
        raise limit
    if moment.step < first:
        note(f"nothing to show: the run ends at step {moment.step}, before --from {first}")
    if moment.fault:
        report_ending(machine, Outcome(moment.status, moment.step, None, Display(machine, moment).reason(), moment))
    return Exit.of(moment.status)
