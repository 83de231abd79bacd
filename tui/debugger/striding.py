"""Moving by lines and by expressions."""

from compiler.text.diagnostics import InputError
from machines.abilities import Ledger, require
from machines.catalogue.registry import require_calls_in_order
from machines.frames import DEPTH, FIRST, NUMBER, is_open_in
from machines.running.budget import Budget
from machines.running.stepping import at
from tui.debugger import moves
from tui.debugger.aside import value_text
from tui.debugger.history.timeline import Work, finish
from tui.debugger.interface import Interface
from tui.debugger.session import Session
from tui.debugger.stopping.breakpoints import Breakpoints
from tui.debugger.stopping.stops import Goal, Stops
from tui.debugger.stopping.strides import Stride, is_the_users, just_finished, trigger_for

_FOLLOWING = {Stride.RULE: Stride.LINE, Stride.LINE: Stride.EXPRESSION, Stride.EXPRESSION: Stride.RULE}
_FURTHEST_FIRST_LINE = 5000  # steps


def require_stride(session: Session, stride: Stride) -> None:
    machine = session.machine
    if stride is Stride.EXPRESSION:
        require(type(machine), Ledger.RETURNS)
        require_calls_in_order(machine, session.loaded.catalogue)
        if not machine.calls_return or machine.program.code:
            raise InputError(f"on {machine.name} this program has no expressions that return a value", "try `by line`")


def following_stride(session: Session) -> Stride:
    """Gives the next one in the round of `by`, or else the rule."""
    try:
        require_stride(session, _FOLLOWING[session.stride])
    except InputError:
        return Stride.RULE
    return _FOLLOWING[session.stride]


def open_by_line(session: Session) -> None:
    """A longer file of Scheme or ML starts by line, and past the library's definitions."""
    if not session.loaded.is_long_script:
        return
    session.stride, timeline, budget = Stride.LINE, session.timeline, session.budget()
    while timeline.now.rule and timeline.now.step < _FURTHEST_FIRST_LINE:
        if is_the_users(at(timeline.machine, timeline.now).focus(timeline.now.state)):
            return
        finish(timeline.seek(timeline.now.step + 1, budget))
    finish(timeline.seek(0, budget))


def stride(ui: Interface, count: int) -> Work:
    """Like `step`, it passes breakpoints."""
    session, timeline = ui.session, ui.session.timeline
    require_stride(session, session.stride)
    goal, none = (
        Goal(trigger_for(session.stride, session.machine), lambda is_due, _: is_due),
        Breakpoints(session.loaded.catalogue),
    )

    def work(budget: Budget) -> Work:
        for _ in range(abs(count)):
            if not (timeline.now.step if count < 0 else timeline.now.rule):
                return
            stops = Stops(timeline, none, budget, None, count < 0, goal)
            yield from timeline.search_backward(stops, budget) if count < 0 else timeline.search_forward(stops, budget)

    yield from moves.move(ui, work)
    show_place(ui)


def stride_over(ui: Interface, backward: bool) -> Work:
    """Stops only outside the calls that it passes."""
    session, timeline = ui.session, ui.session.timeline
    require(type(session.machine), Ledger.RETURNS)
    require_stride(session, session.stride)
    trigger, start = trigger_for(session.stride, session.machine), timeline.now.clock
    if backward:
        goal = Goal(trigger, lambda is_due, frame: is_due and is_open_in(start.frame, frame[DEPTH], frame[FIRST]))
        yield from moves.search(ui, backward=True, goal=goal)
    while not backward:
        # A new call is run to its return by the quick search, and only that last step is looked at again.
        calls = timeline.now.clock.calls
        goal = Goal(trigger, lambda is_due, frame: frame[NUMBER] > calls or (is_due and frame[NUMBER] <= start.calls))  # noqa: B023
        yield from moves.search(ui, goal=goal)
        if session.stop.cause or not timeline.now.rule or timeline.now.clock.frame[NUMBER] <= start.calls:
            break
        yield from moves.search(ui, timeline.now.clock.depth - 1)
        if session.stop.cause or not timeline.now.rule:
            break
        yield from moves.go_to(ui, timeline.now.step - 1)
    show_place(ui)


def show_place(ui: Interface) -> None:
    session, now = ui.session, ui.session.timeline.now
    machine, sources = session.machine, session.machine.program.sources
    if session.stride is Stride.EXPRESSION and now.step:
        before, now = session.timeline.recent(1)[-2:] if len(session.timeline.recent(1)) > 1 else (now, now)
        for span in just_finished(machine, before, now):
            text = value_text(machine, now, at(machine, now).result(now.state), session.budget(), 200)
            session.stop.value, ui.marked = (span, text), span
            ui.say(f"{sources.excerpt(span, 60)} → {text}")
    elif now.rule_at_hand and (focus := at(machine, now).focus(now.state)) and not ui.has_screen:
        source, span = sources.locate(machine.program.arms.place_of(focus) or focus)
        place = f"line {source.line_of(span.start)}" + (f" of {source.title}" if source is not sources.main else "")
        ui.say(f"{place}: {source.excerpt(source.line_span(source.line_of(span.start)), 70)}")
