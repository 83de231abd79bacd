"""A worksheet as one self-contained HTML page, with a field for each blank.

The page judges only what it is sure of, so that it never disagrees with `check`. All else is "to be marked".
"""

import json
import re
import sys
from collections.abc import Iterator
from hashlib import sha256
from itertools import islice
from pathlib import Path
from typing import Any, TextIO

from machines.registers import Register
from machines.showing.display import UNCUT, Display
from machines.showing.explain import explain
from machines.showing.labels import LABEL
from machines.values import LimitReached
from tui.exercises.marking.answers import STAMP_HEADINGS, Stamp, fingerprint
from tui.exercises.marking.key import rule_spellings
from tui.exercises.marking.vocabulary import EMPTY
from tui.export.page import template
from tui.export.text_formats import CHANGED_BY_A_SPREADSHEET
from tui.export.trace import RULE, Trace
from tui.inert import inert

MOST_ROWS = 1000
_MOST_KEYS, _ONLY_IN_RULES = 10, "→…δ′−×≤≥≠⟦⟧₀₁₂ₙ"  # or a plain sign does as well


def write_worksheet(trace: Trace, out: TextIO, is_an_exam: bool, occasion: str = "") -> None:
    """`occasion` keeps apart the drafts of two worksheets that are alike in all else."""
    rows = list(islice(_rows(trace), MOST_ROWS + 1))
    if len(rows) > MOST_ROWS:
        raise LimitReached(f"a worksheet holds {MOST_ROWS:,} states (--from, --to and --rule choose fewer)")
    stamp = Stamp(trace.student, "", fingerprint(trace.machine))
    schemas = [rule.schema for rule in trace.machine.rules]
    identity = occasion, stamp.student, stamp.program, trace.title, is_an_exam, schemas, _givens(rows)
    page = template(Path(__file__).with_suffix(".html")).generate(
        title=trace.title,
        student=inert(trace.student),
        source=inert(trace.machine.program.source.text),
        headings=trace.headings[:-1],
        registers=trace.machine.registers,
        rows=rows,
        guide=trace.guide,
        keys=_hard_to_type(trace, rows),
        data={
            "headings": trace.headings[:-1],
            "blanks": None if is_an_exam else [cell for row in rows for cell in row["cells"] if "text" not in cell],
            "draft": sha256(json.dumps(identity).encode()).hexdigest(),
            "guarded": CHANGED_BY_A_SPREADSHEET,
            "stamp": stamp._asdict(),
            "stampHeadings": STAMP_HEADINGS._asdict(),
            "fileName": f"{Path(trace.machine.program.source.title).stem if trace.student else 'answer'}.csv",
        },
    )
    out.writelines(page)


def _hard_to_type(trace: Trace, rows: list[dict[str, Any]]) -> list[str]:
    """Gives the signs of the rules and of the given cells that a keyboard lacks."""
    schemas = (rule.schema for rule in trace.machine.rules if not rule.extension)
    text = "".join([*(cell or "" for row in _givens(rows) for cell in row), *schemas])
    return [sign for sign in dict.fromkeys(inert(text)) if not sign.isascii() and sign not in _ONLY_IN_RULES][
        :_MOST_KEYS
    ]


def _givens(rows: list[dict[str, Any]]) -> list[list[str | None]]:
    """These tell one worksheet from another, and give no answer away."""
    return [[cell.get("text") for cell in row["cells"]] for row in rows]


def _rows(trace: Trace) -> Iterator[dict[str, Any]]:
    machine, why, before = trace.machine, "", -2
    for row in trace.rows():
        display, blanks = row.display, trace.blanks_at(row.display)
        step, sentence = display.moment.step, inert(explain(machine, display.moment))
        cells: list[dict[str, Any]] = [{"text": str(step)}]
        for register, lines in zip(machine.registers, row.registers, strict=True):
            if register.name in blanks:
                cells.append({**_known_of(display, register), "why": why if before == step - 1 else ""})
            else:
                cells.append({"text": inert(register.joined(lines) or "[]")})
        rule = {"rule": rule_spellings(display.moment), "why": sentence}
        cells.append(rule if RULE in blanks else {"text": inert(row.rule)})
        yield {"cells": cells, "where": inert("; ".join(row.where))}
        why, before = sentence, step


def _known_of(display: Display, register: Register) -> dict[str, Any]:
    lines = display.shortened(register, sys.maxsize - 1, UNCUT)
    text = register.joined(lines)
    plainer = (
        [register.joined([re.sub(r"^(?:#\d+|\(\d+\.\d+\)) (?=[^\W\d])", "", line) for line in lines])]
        if '"' not in text
        else []
    )
    return {
        "right": [text, *plainer] if lines else [*filter(None, [text]), "[]", "{}", "∅"],
        "has_labels": any(label != EMPTY for label in LABEL.findall(text)),
        "is_plain": all(line.isdecimal() for line in lines)
        and text == " : ".join(lines),  # so other numbers are surely wrong
        "is_filled": bool(re.search(r"[λΛ(⟨=]\s*\w", text)),  # so [] is
    }
