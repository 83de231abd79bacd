"""Looking at the run in the source's terms: values, calls and the hunt for a fault."""

import re
from collections.abc import Iterator
from itertools import islice

from compiler.text.diagnostics import InputError, count_of
from compiler.text.source import Span
from tui.debugger.aside import call_text
from tui.debugger.backtrace import backtrace
from tui.debugger.call_tree import Call
from tui.debugger.commands.group import Group, number
from tui.debugger.expressions import printed
from tui.debugger.hunt import Hunt
from tui.debugger.session import Session
from tui.debugger.timeline import END, Work

command = Group("Finding a fault")
_MOST_FRAMES, _MOST_CALLS, _DEEPEST_INDENT, _MOST_MATCHES = 200, 10_000, 200, 1000


@command("print EXPRESSION", "P", "its value here, worked out on the side")
def _print(session: Session, text: str) -> None:
    if not text:
        raise InputError("print what?", "give a variable, or any expression in the program's notation")
    session.say(printed(session.display, session.loaded.catalogue, text.strip(), session.scope, session.budget()))


@command("backtrace", "t", "the calls in progress, each with the line where it is now")
def _backtrace(session: Session, _: str) -> None:
    session.say("\n".join(backtrace_lines(session)) or "no call is in progress")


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
    source, span = display.machine.program.sources.locate(call.place)
    place = f"{source.line_of(span.start)}" + f" of {source.title}" * (source is not display.machine.program.source)
    return f"#{level}  {call_text(display, call.env, session.budget(), 40)}  line {place}"


@command("up [N]", "u", "select the caller: the source marks its place, and print uses its variables")
def _up(session: Session, argument: str) -> None:
    _select(session, session.level + number(argument or "1", "a number of calls"))


@command("down [N]", "d", "select the call that it made")
def _down(session: Session, argument: str) -> None:
    _select(session, session.level - number(argument or "1", "a number of calls"))


@command("frame [N]", "", "select call #N of the backtrace")
def _frame(session: Session, argument: str) -> None:
    _select(session, number(argument.removeprefix("#"), "a call's number") if argument else session.level)


def _select(session: Session, level: int) -> None:
    count = sum(1 for _ in islice(backtrace(session.display), max(0, level) + 1))
    if count == 0:
        raise InputError("no call is in progress", "step into one first")
    if not 0 <= level < count:
        problem = "#0 is the innermost call" if level < 0 else f"#{count - 1} is the outermost call"
        raise InputError(problem, "`backtrace` lists them")
    session.select(level)
    session.say(_frame_line(session, level))


@command("calls [DEPTH]", "a", "the tree of the run's calls, with their results")
def list_calls(session: Session, argument: str) -> Work:
    deepest = number(argument, "a depth") if argument else END
    tree = yield from session.whole_tree()
    above: list[Call] = []
    following = 1
    while following <= tree.count and len(session.output) < _MOST_CALLS and deepest:
        call = yield from tree.call(following)
        while above and tree.last_in(above[-1]) < call.number:
            above.pop()
        indent = "  " * min(len(above), _DEEPEST_INDENT) + f"[{len(above) + 1}] " * (len(above) > _DEEPEST_INDENT)
        session.say(indent + tree.text(call, session.budget()))
        above.append(call)
        following = 1 + (call.number if len(above) < deepest else tree.last_in(call))
    if following <= tree.count or not tree.count:
        more = f"… and more, of {count_of(tree.count, 'call')} in all: `calls DEPTH` lists the outer ones"
        session.say(more if tree.count else "the run makes no calls")


@command("hunt [back|off]", "h", "find a wrong call, by questions; take back an answer; leave")
def _hunt(session: Session, which: str) -> Work:
    if which not in ("", "back", "off"):
        raise InputError(f"`hunt {which}` means nothing", "write hunt, hunt back or hunt off")
    if which == "off":
        session.hunt = session.marked = None
        session.say("left the hunt")
        return
    if which == "back":
        _going_on(session).take_back()
    else:
        session.hunt = None
        hunt = Hunt((yield from session.whole_tree()))
        yield from hunt.begin()
        session.hunt = hunt
    yield from _report(session)


@command("yes", "y", "in a hunt: that call is right")
def _yes(session: Session, _: str) -> Work:
    yield from _going_on(session).answer(True)
    yield from _report(session)


@command("no", "n", "in a hunt: that call is wrong")
def _no(session: Session, _: str) -> Work:
    yield from _going_on(session).answer(False)
    yield from _report(session)


def _going_on(session: Session) -> Hunt:
    if session.hunt is None:
        raise InputError("no hunt is going on", "`hunt` starts one")
    return session.hunt


def _report(session: Session) -> Work:
    hunt = _going_on(session)
    if hunt.advice:  # a doubt about the whole hunt is part of its answer
        (session.output if hunt.tree.machine.program.has_state else session.notes).append(hunt.advice)
    session.say(hunt.text(session.budget()))
    if hunt.question:
        session.marked = hunt.question.function.span
    elif hunt.wrong:
        yield from session.go_to_call(hunt.wrong.number)


@command("find [TEXT]", "/", "search the source; without TEXT, the next match")
def _find(session: Session, text: str) -> None:
    text = session.sought = text or session.sought
    if not text:
        raise InputError("find what?", "give some text after the command")
    source = session.machine.program.source
    matches = list(islice(_matches(text, source.text), _MOST_MATCHES))
    if not matches:
        raise InputError(f"`{text}` is not in {source.title}", "letter case does not count, but spaces do")
    after = session.marked.start if session.marked in matches else -1
    found = session.marked = next((span for span in matches if span.start > after), matches[0])
    line, lines = source.line_of(found.start), [*dict.fromkeys(source.line_of(span.start) for span in matches)]
    others = ", ".join(map(str, lines[:12])) + ", …" * (len(lines) > 12)
    place = f" · {matches.index(found) + 1} of {len(matches)}, on lines {others}" * (len(lines) > 1)
    session.say(f"line {line}: {source.excerpt(source.line_span(line), 60)}{place}")


def _matches(text: str, source: str) -> Iterator[Span]:
    """In any letter case, unless that is needed to tell names apart."""
    flags = 0 if text != text.lower() and text in source else re.IGNORECASE
    return (Span(*found.span()) for found in re.finditer(re.escape(text), source, flags))
