"""The formats that are one row a state: a plain table, JSON lines, Markdown and CSV."""

import csv
import json
import re
import shutil
import unicodedata
from itertools import zip_longest
from typing import TextIO

from rich.cells import cell_len, set_cell_size

from tui.debugger.report import snapshot
from tui.export.trace import Trace

_STEP_WIDTH = 5
_NARROW = 8


def write_table(trace: Trace, out: TextIO) -> None:
    """The widths are fixed beforehand, so that rows can be written as they come."""
    registers = trace.machine.registers
    rule_width = max(len("halted"), *(len(rule.name) for rule in trace.machine.rules))
    columns = shutil.get_terminal_size((120, 24)).columns if out.isatty() else 120
    room = columns - _STEP_WIDTH - rule_width - sum(2 + _NARROW * register.narrow for register in registers) - 2
    share = max(12, room // max(1, sum(not register.narrow for register in registers)))
    widths = [_STEP_WIDTH, *(_NARROW if register.narrow else share for register in registers), rule_width]

    def write(cells: list[list[str]]) -> None:
        for line in zip_longest(*cells, fillvalue=""):
            step, *rest = line
            fitted = [_fitted(text, width) for text, width in zip(rest, widths[1:], strict=True)]
            out.write("  ".join([step.rjust(_STEP_WIDTH), *fitted]).rstrip() + "\n")

    write([[heading, "─" * width] for heading, width in zip(trace.headings, widths, strict=True)])
    for row in trace.rows(width=share):
        write([cell or ["[]"] for cell in row])


def _fitted(text: str, width: int) -> str:
    return set_cell_size(text, width) if cell_len(text) <= width else set_cell_size(text, width - 1) + "…"


def write_jsonl(trace: Trace, out: TextIO) -> None:
    for display in trace:
        out.write(json.dumps(snapshot(display)) + "\n")


def write_markdown(trace: Trace, out: TextIO) -> None:
    out.write("| " + " | ".join(map(markdown_text, trace.headings)) + " |\n")
    out.write("| ---: |" + " --- |" * (len(trace.headings) - 1) + "\n")
    for row in trace.rows():
        out.write("| " + " | ".join(markdown_text(" : ".join(cell)) or "[]" for cell in row) + " |\n")


def markdown_text(text: str) -> str:
    """Entities for what HTML would read, and a backslash for what Markdown would, or would make a link of."""
    text = re.sub(r"[\\`*_\[\]|~$!]|@(?=\w)|:(?=/)|(?<=www)\.", r"\\\g<0>", text)
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def write_csv(trace: Trace, out: TextIO) -> None:
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(trace.headings)
    for row in trace.rows(most=12, width=60):
        writer.writerow(_no_formula(" : ".join(cell)) for cell in row)


def _no_formula(text: str) -> str:
    """A spreadsheet runs a cell that starts with one of these signs, unless an apostrophe stands before it."""
    first = unicodedata.normalize("NFKC", text.lstrip()[:1])  # some take the full-width forms too
    return "'" + text if first in ("=", "+", "-", "@") and not re.fullmatch("-[0-9]+", text) else text
