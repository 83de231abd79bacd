"""The moves through time, each within the limits and with what it has to say."""

from collections.abc import Callable

from compiler.text.source import NOWHERE
from machines.abilities import Assigner, Ledger, require
from machines.frames import Frame
from machines.running.budget import Budget
from machines.running.stepping import Status, advance, at
from machines.values import Env, LimitReached
from tui.debugger.aside import WIDTH, argument_text, call_text, value_text
from tui.debugger.history.call_tree import way_out
from tui.debugger.history.library_calls import outermost_in_library, place_of_call
from tui.debugger.history.timeline import END, Work
from tui.debugger.inspecting.expressions import Scope
from tui.debugger.interface import Interface
from tui.debugger.report import place_text
from tui.debugger.session import Session
from tui.debugger.stopping.breakpoints import Spec
from tui.debugger.stopping.stops import Goal, Stops


def move(ui: Interface, work: Callable[[Budget], Work]) -> Work:
    """Side by side, the other machine then goes to the same call."""
    session = ui.session
    ui.leave_step()
    yield from _within_limits(ui, work(session.budget()))
    if session.together:
        yield from _within_limits(ui, _follow(session))
    if session.timeline.now.fault:
        yield from _point_at_the_users_call(ui)
    ui.notes += session.new_advice(Status.LIMIT if ui.reached_limit else session.timeline.now.status)


def go_to(ui: Interface, step: int) -> Work:
    return move(ui, lambda budget: ui.session.timeline.seek(max(0, step), budget))


def go_to_call(ui: Interface, number: int) -> Work:
    require(type(ui.session.machine), Ledger.CALLS)
    return move(ui, lambda budget: ui.session.timeline.seek_call(number, budget))


def by_calls(ui: Interface, count: int) -> Work:
    """Move both machines on, or back, by some calls of the source's functions."""
    timelines = ui.session.timelines
    if count >= 0:
        target = max(timeline.now.clock.calls for timeline in timelines) + count
    else:
        target = max(timeline.recent()[-2:][0].clock.calls for timeline in timelines) + count + 1
    ui.leave_step()
    for timeline in timelines:
        if count >= 0 or timeline.now.clock.calls >= target:  # a limit may have left one further back
            yield from _within_limits(ui, timeline.seek_call(target, ui.session.budget()))


def search(
    ui: Interface, depth: int | None = None, backward: bool = False, stop: int = END, goal: Goal | None = None
) -> Work:
    """Run to a breakpoint, or until at most `depth` calls are in progress."""
    session, timeline = ui.session, ui.session.timeline
    if depth is not None:
        require(type(session.machine), Ledger.RETURNS)

    def work(budget: Budget) -> Work:
        stops = Stops(timeline, session.breakpoints, budget, depth, backward, goal)
        yield from timeline.search_backward(stops, budget) if backward else timeline.search_forward(stops, budget, stop)
        if stops.breakpoint is not None:
            session.stop.cause = f"breakpoint {stops.breakpoint}"
        if stops.scope and stops.scope.result is not None:
            session.stop.returned = stops.scope
            yield from _tell_event(ui, session.breakpoints.get(str(stops.breakpoint)).spec, stops.scope)

    return move(ui, work)


def to_item(ui: Interface, backward: bool) -> Work:
    """Goes to the next start of an item, or to the last, in a run of the whole file.

    Past them all lie the run's ends.
    """
    timeline, starts = ui.session.timeline, ui.session.item_starts()
    program, step = timeline.machine.program, timeline.now.step

    def work(budget: Budget) -> Work:
        yield from starts.find_up_to(step - backward, budget)
        found = [each for each in starts.found if (each[0] < step if backward else each[0] > step)]
        target, place = found[-1 if backward else 0] if found else (0 if backward else END, None)
        yield from timeline.seek(target, budget)
        if place is not None:
            ui.say(f"item {place + 1} of {len(program.items)}: {program.sources.excerpt(program.items[place], 50)}")

    return move(ui, work)


def step_over(ui: Interface) -> Work:
    require(type(ui.session.machine), Ledger.RETURNS)
    now = ui.session.timeline.now
    after = advance(ui.session.machine, now, now.step + 1).clock
    if after.calls == now.clock.calls:
        return search(ui, stop=now.step + 1)
    # A tail call takes the caller's place, so it is over when the caller would be.
    return run_over(ui, Frame._make(after.frame))


def run_over(ui: Interface, call: Frame | None) -> Work:
    """Run until a call has returned, and print it. With none, run to the end."""
    session = ui.session
    require(type(session.machine), Ledger.RETURNS)
    start = session.timeline.now.step
    yield from search(ui, call.depth - 1 if call else None)
    now = session.timeline.now
    if call and call.env and now.clock.depth < call.depth and now.step > start and session.machine.calls_return:
        if session.timeline.recent()[-2].clock.jumps != now.clock.jumps:
            ui.say(f"{call_text(session.display, call.env, session.budget())} is left by {way_out(session.machine)}")
            return
        machine = at(session.machine, now)
        value = machine.result(now.state)
        is_told = (
            session.stop.returned and session.stop.returned.env and session.stop.returned.env.label == call.env.label
        )
        session.stop.returned = session.stop.returned or Scope(machine.environment(now.state), value)
        if not is_told:
            _tell_return(ui, call.env, value)


def _tell_return(ui: Interface, env: Env, value: object) -> None:
    display, budget = ui.session.display, ui.session.budget()
    ui.show_call(call_text(display, env, budget), argument_text(display, value, budget, WIDTH))


def _tell_event(ui: Interface, spec: Spec, scope: Scope) -> Work:
    """Tells of the call that has just returned, or of the assignment that is about to be made."""
    session, now = ui.session, ui.session.timeline.now
    machine = session.display.machine
    if spec.watched and isinstance(machine, Assigner) and (assignment := machine.assignment(now.state)):
        values = assignment.old_value(machine), assignment.value
        old, new = (value_text(machine, now, value, session.budget(), 200) for value in values)
        yield from _point_at_the_users_call(ui)
        place = session.stop.place or at(machine, now).focus(now.state) or NOWHERE
        ui.say(f"{spec.watched}: {old} → {new}, by {place_text(machine, place)}")
    elif scope.env is not None:
        _tell_return(ui, scope.env, scope.result)


def _point_at_the_users_call(ui: Interface) -> Work:
    timeline = ui.session.timeline
    focus = at(timeline.machine, timeline.now).focus(timeline.now.state) if timeline.now.rule_at_hand else None
    if focus and focus.is_in_library and (call := outermost_in_library(timeline.now)):
        ui.session.stop.place = yield from place_of_call(timeline, call)


def _follow(session: Session) -> Work:
    leader, follower = session.timelines
    if leader.now.rule is None:
        return follower.seek(END, session.budget())
    return follower.seek_call(leader.now.clock.calls, session.budget())


def _within_limits(ui: Interface, work: Work) -> Work:
    try:
        yield from work
    except LimitReached as limit:
        if not ui.reached_limit:
            ui.say(f"Paused: {limit}. All steps so far are kept.")
        ui.session.stop.cause, ui.reached_limit = "paused at the limit", True
