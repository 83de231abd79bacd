"""Looking at the run in the source's terms: values, calls and the hunt for a fault."""

import re
from collections.abc import Iterator
from itertools import islice

from compiler.text.diagnostics import InputError
from compiler.text.source import Span
from tui.debugger import moves
from tui.debugger.aside import call_text
from tui.debugger.commands.group import Group, number
from tui.debugger.history.backtrace import backtrace
from tui.debugger.history.timeline import END, Work
from tui.debugger.inspecting.expressions import printed
from tui.debugger.inspecting.hunt import Hunt
from tui.debugger.inspecting.layout import laid_out
from tui.debugger.interface import Interface, Listing
from tui.debugger.session import Session, Stop
from tui.debugger.views.calls import VIEW, call_lines
from tui.debugger.views.diagram import VIEW as DIAGRAM
from tui.debugger.views.variables import NO_VARIABLES, local_lines

command = Group("Finding a fault", 3)
_MOST_FRAMES, _MOST_MATCHES = 200, 1000
_HUNT_WIDTH = 120  # a question has words of its own around the call


@command(
    "print EXPRESSION",
    "P",
    "its value here; the run is left as it was",
    short="p",
    presses={"P": "print "},
    completes=lambda session, _: session.scope.names(),
)
def _print(ui: Interface, text: str) -> None:
    if not text:
        raise InputError("print what?", "give a variable, or any expression in the program's notation")
    session = ui.session
    value, notes = printed(session.display, session.loaded.catalogue, text.strip(), session.scope, session.budget())
    ui.show_value(text, laid_out(value))
    ui.notes += notes


@command("locals", "", "the selected call's variables, and the outer ones that it uses")
def _locals(ui: Interface, _: str) -> None:
    ui.output += local_lines(ui.session) or [NO_VARIABLES]


@command("diagram", "D", "the environment diagram: frames, and what their variables hold")
def _diagram(ui: Interface, _: str) -> Work:
    if not ui.has_pane_for(DIAGRAM):
        ui.output += yield from DIAGRAM.lines(ui.session)


@command("backtrace", "t", "the calls in progress, each with the line where it is now", short="bt")
def _backtrace(ui: Interface, _: str) -> None:
    ui.show_listing(Listing.BACKTRACE, backtrace_lines(ui.session) or ["no call is in progress"])


def backtrace_lines(session: Session) -> list[str]:
    lines = [
        _frame_line(session, level) for level, _ in zip(range(_MOST_FRAMES), backtrace(session.display), strict=False)
    ]
    if (depth := session.timeline.now.clock.depth) > _MOST_FRAMES:
        lines.append(f"… and more, {depth:,} deep in all")
    return lines


def _frame_line(session: Session, level: int) -> str:
    display = session.display
    call = next(islice(backtrace(display), level, None))
    program = display.machine.program
    source, span = program.sources.locate(program.arms.place_of(call.place) or call.place)
    place = f"{source.line_of(span.start)}" + (f" of {source.title}" if source is not program.source else "")
    return f"#{level}  {call_text(display, call.env, session.budget(), 40)}  line {place}"


@command("up [N]", "u", "select the caller: the source marks its place, and print uses its variables")
def _up(ui: Interface, argument: str) -> None:
    _select(ui, ui.session.stop.level + number(argument or "1", "a number of calls"))


@command("down [N]", "d", "select the call that it made")
def _down(ui: Interface, argument: str) -> None:
    _select(ui, ui.session.stop.level - number(argument or "1", "a number of calls"))


@command("frame [N]", "", "select call #N of the backtrace")
def _frame(ui: Interface, argument: str) -> None:
    _select(ui, number(argument.removeprefix("#"), "a call's number") if argument else ui.session.stop.level)


def _select(ui: Interface, level: int) -> None:
    count = sum(1 for _ in islice(backtrace(ui.session.display), max(0, level) + 1))
    if count == 0:
        raise InputError("no call is in progress", "step into one first")
    if not 0 <= level < count:
        problem = "#0 is the innermost call" if level < 0 else f"#{count - 1} is the outermost call"
        raise InputError(problem, "`backtrace` lists them")
    session = ui.session
    session.stop = Stop(session.stop.cause, level)
    ui.marked = next(islice(backtrace(session.display), level, None)).place if level else None
    ui.say(_frame_line(session, level))


@command("calls [DEPTH]", "a", "the tree of the run's calls, with their results")
def _calls(ui: Interface, argument: str) -> Work:
    deepest = number(argument, "a depth") if argument else END
    tree = yield from ui.session.whole_tree()
    ui.notes += tree.notes
    if argument or not ui.has_pane_for(VIEW):
        ui.output += yield from call_lines(ui.session, tree, deepest)


@command(
    "hunt [back|off]", "h", "find a wrong call, by questions; take back an answer; leave", completes=["back", "off"]
)
def _hunt(ui: Interface, which: str) -> Work:
    if which not in ("", "back", "off"):
        raise InputError(f"`hunt {which}` means nothing", "write hunt, hunt back or hunt off")
    if which == "off":
        ui.dialogue = ui.marked = None
        ui.show_question(["left the hunt"])
        return
    if which == "back":
        _going_on(ui).take_back()
    else:
        ui.dialogue = None
        hunt = Hunt((yield from ui.session.whole_tree()))
        yield from hunt.begin()
        ui.dialogue = hunt
        ui.show_question([], hunt.tree.notes)
    ui.point_at(None)
    yield from _report(ui)


@command("yes", "y", "in a hunt: that call is right", short="y", presses={"y": None})
def _yes(ui: Interface, _: str) -> Work:
    yield from _going_on(ui).answer(True)
    yield from _report(ui)


@command("no", "n", "in a hunt: that call is wrong", presses={"n": None})
def _no(ui: Interface, _: str) -> Work:
    yield from _going_on(ui).answer(False)
    yield from _report(ui)


def _going_on(ui: Interface) -> Hunt:
    if (hunt := ui.going_on(Hunt)) is None:
        raise InputError("no hunt is going on", "`hunt` starts one")
    return hunt


def _report(ui: Interface) -> Work:
    hunt = _going_on(ui)
    advice, text = [hunt.advice] if hunt.advice else [], laid_out(hunt.text(ui.session.budget()), _HUNT_WIDTH)
    if hunt.tree.machine.program.has_state:  # a doubt about the whole hunt is part of its answer
        ui.show_question([*advice, text])
    else:
        ui.show_question([text], advice)
    if hunt.question:
        ui.marked = hunt.question.function.span
    elif hunt.branch and hunt.tree.timeline is ui.session.timeline:
        yield from moves.go_to(ui, hunt.branch.step)
    elif hunt.wrong:
        yield from moves.go_to_call(ui, hunt.wrong.number)


@command("find [TEXT]", "/", "search the source; without TEXT, the next match", presses={"/": "find "})
def _find(ui: Interface, text: str) -> None:
    text = ui.sought = text or ui.sought
    if not text:
        raise InputError("find what?", "give some text after the command")
    source = ui.session.machine.program.source
    matches = list(islice(_matches(text, source.text), _MOST_MATCHES))
    if not matches:
        raise InputError(f"`{text}` is not in {source.title}", "letter case does not count, but spaces do")
    after = ui.marked.start if ui.marked in matches else -1
    found = ui.marked = next((span for span in matches if span.start > after), matches[0])
    line, lines = source.line_of(found.start), [*dict.fromkeys(source.line_of(span.start) for span in matches)]
    others = ", ".join(map(str, lines[:12])) + (", …" if len(lines) > 12 else "")
    place = f" · {matches.index(found) + 1} of {len(matches)}, on lines {others}" if len(lines) > 1 else ""
    ui.say(f"line {line}: {source.excerpt(source.line_span(line), 60)}{place}")


def _matches(text: str, source: str) -> Iterator[Span]:
    """Matches in any letter case, unless that is needed to tell names apart."""
    flags = 0 if text != text.lower() and text in source else re.IGNORECASE
    return (Span(*found.span()) for found in re.finditer(re.escape(text), source, flags))
