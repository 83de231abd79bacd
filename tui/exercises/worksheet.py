"""A worksheet as one self-contained HTML page, with a field for each blank, which checks itself."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, TextIO

from machines.showing.explain import explain
from machines.showing.labels import LABEL
from machines.values import LimitReached
from tui.debugger.report import rule_cell
from tui.exercises.matching import SAME_SIGNS, any_of, names_like_labels, register_pattern
from tui.export.page import template
from tui.export.trace import RULE, Trace
from tui.inert import inert

MOST_ROWS = 1000


def write_worksheet(trace: Trace, out: TextIO) -> None:
    rows = list(islice(_rows(trace), MOST_ROWS + 1))
    if len(rows) > MOST_ROWS:
        raise LimitReached(f"a worksheet holds {MOST_ROWS:,} states (--from, --to and --rule choose fewer)")
    given = {label for row in rows for cell in row["cells"] for label in LABEL.findall(cell.get("text", ""))}
    page = template(Path(__file__).with_suffix(".html")).generate(
        title=trace.title,
        source=inert(trace.machine.program.source.text),
        headings=trace.headings[:-1],
        rows=rows,
        given=sorted(given | names_like_labels(trace.machine.program)),
        same_signs=SAME_SIGNS,
    )
    out.writelines(page)


def _rows(trace: Trace) -> Iterator[dict[str, Any]]:
    machine, why, before = trace.machine, "", -2
    for row in trace.rows():
        display, blanks = row.display, trace.blanks_at(row.display)
        step, sentence = display.moment.step, inert(explain(machine, display.moment))
        cells: list[dict[str, Any]] = [{"text": str(step)}]
        for register, lines in zip(machine.registers, row.registers, strict=True):
            if register.name in blanks:
                cells.append({**register_pattern(display, register)._asdict(), "why": why * (before == step - 1)})
            else:
                cells.append({"text": inert(" : ".join(lines) or "[]")})
        name = any_of([rule_cell(display.moment).lower()])._asdict()
        cells.append({**name, "why": sentence, "any_case": True} if RULE in blanks else {"text": inert(row.rule)})
        yield {"cells": cells, "where": inert("; ".join(row.where))}
        why, before = sentence, step
