"""The formats that are one row a state: a plain table, JSON lines, Markdown and CSV."""

import csv
import json
import re
import shutil
import unicodedata
from itertools import zip_longest
from textwrap import wrap
from typing import TextIO

from rich.cells import cell_len, chop_cells, set_cell_size

from machines.showing.display import WIDTH
from tui.debugger.report import MOST_ENTRIES, snapshot
from tui.export.trace import BLANK, RULE, WHERE, Trace
from tui.inert import inert

# The worksheet's script has this pattern too, so it must be one of JavaScript's.
CHANGED_BY_A_SPREADSHEET = (
    r"\(-?[\d.]+(?:e[-+]?\d+)?\)|\d+(?: ?[-:/] ?\d+){1,2}|-?\d{12,}|0\d+|-?(?:\d+\.\d*(?:e[-+]?\d+)?|\d+e[-+]?\d+)"
)
_STEP_WIDTH = 5
_NARROW = 8
_ROOM_TO_WRITE = 2  # lines


def write_table(trace: Trace, out: TextIO) -> None:
    """The widths are fixed beforehand, so that rows can be written as they come."""
    registers = trace.machine.registers
    rule_width = max(len("halted"), *(len(rule.name) for rule in trace.machine.rules))
    columns = shutil.get_terminal_size((120, 24)).columns if out.isatty() else 120
    room = columns - _STEP_WIDTH - rule_width - sum(2 + _NARROW * register.narrow for register in registers) - 2
    share = max(12, room // max(1, sum(not register.narrow for register in registers)))
    widths = [_STEP_WIDTH, *(_NARROW if register.narrow else share for register in registers), rule_width]

    def write(cells: list[list[str]]) -> None:
        if trace.is_full:
            cells[1:] = [_folded(cell, width) for cell, width in zip(cells[1:], widths[1:], strict=True)]
        for line in zip_longest(*cells, fillvalue=""):
            step, *rest = line
            fitted = [_fitted(text, width) for text, width in zip(rest, widths[1:], strict=True)]
            out.write("  ".join([step.rjust(_STEP_WIDTH), *fitted]).rstrip() + "\n")

    write([[heading, "─" * width] for heading, width in zip(trace.headings, widths, strict=False)])
    for row in trace.cells(width=share):
        write([cell or ["[]"] for cell in row[: len(widths)]])
        if [BLANK] in row[1 : len(widths) - 1]:
            out.write("\n" * _ROOM_TO_WRITE)
        out.writelines(f"{WHERE:>{_STEP_WIDTH + 7}} {line}\n" for cell in row[len(widths) :] for line in cell)


def _folded(lines: list[str], width: int) -> list[str]:
    """An entry that is too long goes on in further lines, which are indented."""
    pieces = (wrap(line, width, subsequent_indent="  ", break_on_hyphens=False) for line in lines)
    return [part for piece in pieces for line in piece for part in chop_cells(line, width)]


def _fitted(text: str, width: int) -> str:
    return set_cell_size(text, width) if cell_len(text) <= width else set_cell_size(text, width - 1) + "…"


def write_jsonl(trace: Trace, out: TextIO) -> None:
    for row in trace.rows(MOST_ENTRIES, WIDTH):
        record = {**snapshot(row.display, row.registers), **({WHERE: row.where} if trace.is_full else {})}
        out.write(json.dumps(record | ({RULE: BLANK} if row.rule == BLANK else {})) + "\n")


def write_markdown(trace: Trace, out: TextIO) -> None:
    out.write("| " + " | ".join(map(markdown_text, trace.headings)) + " |\n")
    out.write("| ---: |" + " --- |" * (len(trace.headings) - 1) + "\n")
    for row in trace.cells():
        out.write("| " + " | ".join(map(markdown_text, _joined(trace, row, "[]"))) + " |\n")


def _joined(trace: Trace, row: list[list[str]], nothing: str) -> list[str]:
    (step,), *cells = row
    registers = [
        BLANK if cell == [BLANK] else inert(register.joined(cell)) or nothing
        for register, cell in zip(trace.machine.registers, cells, strict=False)
    ]
    return [step, *registers, *("; ".join(cell) for cell in cells[len(registers) :])]


def markdown_text(text: str) -> str:
    """Writes entities for what HTML would read, and a backslash for what Markdown would, or would make a link of."""
    text = re.sub(r"[\\`*_\[\]|~$!]|@(?=\w)|:(?=/)|(?<=www)\.", r"\\\g<0>", text)
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def write_csv(trace: Trace, out: TextIO) -> None:
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(trace.headings)
    for row in trace.cells(MOST_ENTRIES, WIDTH):
        writer.writerow(map(_guarded, _joined(trace, row, "")))


def _guarded(text: str) -> str:
    """Without an apostrophe, a spreadsheet reads (2) as -2, 2.0 as 2 and 2 : 2 as a time."""
    return "'" + text if re.fullmatch(CHANGED_BY_A_SPREADSHEET, text) else no_formula(text)


def no_formula(text: str) -> str:
    first = unicodedata.normalize("NFKC", text.lstrip()[:1])  # some take the full-width forms too
    return "'" + text if first in ("=", "+", "-", "@") and not re.fullmatch("-[0-9]+", text) else text
