"""A trace as one self-contained HTML page, to step through with the arrow keys."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, TextIO

from jinja2 import Environment, FileSystemLoader

from compiler.program import Program
from compiler.terms import subterms
from compiler.text.scanning import Highlighter
from compiler.text.source import NOWHERE, Source, Span
from machines.running.budget import Budget, Limits
from machines.running.stepping import Status
from machines.showing.display import Display
from machines.showing.explain import explain
from machines.values import LimitReached
from tui.debugger.aside import result_text
from tui.debugger.changes import change_signs
from tui.debugger.report import MOST_ENTRIES, rule_summary
from tui.export.trace import Trace
from tui.inert import inert

MOST_STATES = 20_000


def write_html(trace: Trace, out: TextIO) -> None:
    limits: list[LimitReached] = []
    templates = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True)
    program = trace.machine.program
    sources = _sources(program)
    page = templates.get_template("page.html").generate(
        title=trace.title,
        registers=trace.machine.registers,
        sources=[_coloured(program, source) for source in sources],
        states=_states(trace, sources, limits),
    )
    out.writelines(page)
    if limits:  # raised only now, so that the page is whole
        raise limits[0]


def _sources(program: Program) -> list[Source]:
    """The program's own text, and each other that it has parts of."""
    return list(
        dict.fromkeys([program.source, *(program.sources.locate(term.span)[0] for term in subterms(program.term))])
    )


def _coloured(program: Program, source: Source) -> dict[str, Any]:
    colours = Highlighter(source, program.notation.lexicon).colours(Span(0, len(source.text)))
    title = "Source" if source is program.source else f"Source · {source.title}"
    return {"title": inert(title), "text": inert(source.text), "tokens": [(*span, kind) for span, kind in colours]}


def _states(trace: Trace, sources: list[Source], limits: list[LimitReached]) -> Iterator[dict[str, Any]]:
    previous: Display | None = None
    try:
        for count, display in enumerate(trace):
            if count == MOST_STATES:
                raise LimitReached(f"a page holds {MOST_STATES:,} states (--from, --to and --rule choose fewer)")
            follows = previous is not None and previous.moment.step + 1 == display.moment.step
            yield _state(display, previous if follows else None, sources)
            previous = display
    except LimitReached as limit:
        limits.append(limit)


def _state(display: Display, previous: Display | None, sources: list[Source]) -> dict[str, Any]:
    machine, moment = display.machine, display.moment
    panes = []
    for register in machine.registers:
        lines = display.shortened(register, MOST_ENTRIES, 80)
        signs = change_signs(display, previous, register, len(lines))
        panes.append([(signs.get(row, " "), inert(line)) for row, line in enumerate(lines)])
    rule = moment.rule_at_hand
    source, focus = machine.program.sources.locate((machine.focus(moment.state) if rule else None) or NOWHERE)
    status = f"next {moment.rule.name}" if moment.rule else "stuck"
    if moment.status is Status.HALTED:
        status = f"halted · {result_text(machine, moment, Budget(Limits()))[0]}"
    return {
        "status": inert(f"step {moment.step} · {status}"),
        "rule": f"{rule.name} · {rule_summary(rule)}" if rule else moment.status,
        "schema": rule.schema if rule else "",
        "says": inert(explain(machine, moment)),
        "source": sources.index(source) if source in sources else 0,
        "focus": focus,
        "panes": panes,
    }
