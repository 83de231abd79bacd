"""A trace as one self-contained HTML page, to step through with the arrow keys."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, TextIO

from jinja2 import Environment, FileSystemLoader, Template

from compiler.program import Program
from compiler.terms import subterms
from compiler.text.diagnostics import InputError
from compiler.text.scanning import Highlighter
from compiler.text.source import NOWHERE, Source, Span
from machines.registers import Register, Stack
from machines.running.budget import Budget, Limits
from machines.running.stepping import Status
from machines.showing.display import UNCUT, Display
from machines.showing.explain import explain
from machines.showing.labels import Definitions, label_of
from machines.showing.signs import signs_shown_by
from machines.showing.uses import schema_at
from machines.values import Env, LimitReached
from tui.debugger.history.call_tree import looked_up
from tui.debugger.history.changes import change_signs
from tui.debugger.inspecting.boxes import drawn
from tui.debugger.inspecting.diagram import diagram_of
from tui.debugger.inspecting.frames import FrameNumbers
from tui.debugger.report import MOST_ENTRIES, rule_summary
from tui.debugger.results import result_at
from tui.export.trace import Trace
from tui.inert import inert

MOST_STATES = 20_000
_MOST_KEPT = 200_000  # lines
_MOST_PICTURES, _VALUES_A_PICTURE = 1000, 600
_SIGNS = {
    "+": "the last step has pushed this",
    "~": "the last step has put this in another's place",
    "E3": "an environment, by its label; a click opens it",
    "F2 let (E5)": "in the diagram, the frame of one call or `let`, and the environments that hold its bindings",
}


@cache
def template(path: Path) -> Template:
    """A template may include those of this folder."""
    loader = FileSystemLoader([path.parent, Path(__file__).parent])
    return Environment(loader=loader, autoescape=True).get_template(path.name)


def write_html(trace: Trace, out: TextIO) -> None:
    limits: list[LimitReached] = []
    program = trace.machine.program
    sources = _sources(program)
    page = template(Path(__file__).with_suffix(".html")).generate(
        title=trace.title,
        registers=trace.machine.registers,
        signs={inert(sign): inert(text) for sign, text in (_SIGNS | signs_shown_by(trace.machine)).items()},
        sources=[_coloured(program, source) for source in sources],
        states=_states(trace, sources, limits),
    )
    out.writelines(page)
    if limits:  # raised only now, so that the page is whole
        raise limits[0]


def _sources(program: Program) -> list[Source]:
    """Gives the program's own text, and each other that it has parts of."""
    return list(
        dict.fromkeys([program.source, *(program.sources.locate(term.span)[0] for term in subterms(program.term))])
    )


def _coloured(program: Program, source: Source) -> dict[str, Any]:
    colours = Highlighter(source, program.notation.lexicon).colours(Span(0, len(source.text)))
    title = "Source" if source is program.source else f"Source · {source.title}"
    return {"title": inert(title), "text": inert(source.text), "tokens": [(*span, kind) for span, kind in colours]}


class _Lines:
    """The registers' lines, in full. Each is kept once, with the number of the one under it, so states share them."""

    def __init__(self) -> None:
        self.new: list[tuple[str, int]] = []  # since the last state
        self._numbers: dict[tuple[str, int], int] = {}
        self._texts: dict[tuple[str, int, str], tuple[object, str]] = {}  # by place, which is held so that its id stays
        self._stacks: dict[int, tuple[object, int]] = {}
        self._writes: float = 0

    def top_of(self, display: Display, register: Register) -> int:
        """Lines count from 1, and 0 ends a register."""
        if display.moment.clock.writes != self._writes or len(self._texts) > _MOST_KEPT:
            self._writes, self._texts, self._stacks = display.moment.clock.writes, {}, {}
        above, under = [], 0
        for entry in display.entries(register):
            if isinstance(register, Stack) and type(entry.place) is tuple and id(entry.place) in self._stacks:
                under = self._stacks[id(entry.place)][1]
                break
            above.append(entry)
        for entry in reversed(above):
            if (key := (register.name, id(entry.place), entry.label)) not in self._texts:
                self._texts[key] = entry.place, inert(display.line(entry, UNCUT))
            if (line := (self._texts[key][1], under)) not in self._numbers:
                self._numbers[line] = len(self._numbers) + 1
                self.new.append(line)
            under = self._numbers[line]
            self._stacks[id(entry.place)] = entry.place, under
        return under

    def texts(self) -> list[str]:
        return [text for _, text in self._texts.values()]


def _states(trace: Trace, sources: list[Source], limits: list[LimitReached]) -> Iterator[dict[str, Any]]:
    previous: Display | None = None
    lines, definitions, numbers, picture = _Lines(), Definitions(), FrameNumbers(trace.machine), ""
    try:
        for count, display in enumerate(trace):
            if count == MOST_STATES:
                raise LimitReached(f"a page holds {MOST_STATES:,} states (--from, --to and --rule choose fewer)")
            follows = previous is not None and previous.moment.step + 1 == display.moment.step
            has_written = previous is not None and previous.moment.clock.writes != display.moment.clock.writes
            lines.new = []
            tops = [lines.top_of(display, register) for register in trace.machine.registers]
            held = _held_environments(display)
            texts = lines.texts() if has_written else [text for text, _ in lines.new]
            where = [inert(line) for line in definitions.needed_by(display, [*texts, *held])]
            before, picture = picture, _picture(display, numbers) if count < _MOST_PICTURES else ""
            yield _state(display, previous if follows else None, sources) | {
                "diagram": None if picture == before else picture,
                "tops": tops,
                "lines": lines.new,
                "held": held,
                "where": where,
            }
            previous = display
    except LimitReached as limit:
        limits.append(limit)


def _picture(display: Display, numbers: FrameNumbers) -> str:
    here = display.machine.environment(display.moment.state)
    try:
        picture, _ = looked_up(diagram_of(display, here, numbers, Budget(Limits()), _VALUES_A_PICTURE))
        for box in picture.boxes:
            box.title += f" ({', '.join(box.environments)})" if box.environments else ""
        return "\n".join(drawn(picture, 90))
    except InputError:
        return ""


def _held_environments(display: Display) -> list[str]:
    """Gives for each register the label of the environment that it is."""
    return [label_of(content) if isinstance(content, Env) else "" for content in display.moment.state]


def _state(display: Display, previous: Display | None, sources: list[Source]) -> dict[str, Any]:
    machine, moment = display.machine, display.moment
    rule = moment.rule_at_hand
    source, focus = machine.program.sources.locate((machine.focus(moment.state) if rule else None) or NOWHERE)
    status = f"next {moment.rule.name}" if moment.rule else "stuck"
    if moment.status is Status.HALTED:
        status = f"halted · {result_at(machine, moment, Limits(), machine.items_to_print).text}"
    return {
        "step": moment.step,
        "name": moment.rule.name if moment.rule else moment.status,
        "status": inert(f"step {moment.step} · {status}"),
        "rule": f"{rule.name} · {rule_summary(rule)}" if rule else moment.status,
        "schema": schema_at(machine, moment),
        "says": inert(explain(machine, moment)),
        "source": sources.index(source) if source in sources else 0,
        "focus": focus,
        "signs": [change_signs(display, previous, register, MOST_ENTRIES) for register in machine.registers],
    }
