"""Moving through the run."""

from machines.running.budget import Budget
from tui.debugger.commands.group import Group, number
from tui.debugger.conditions import find_register
from tui.debugger.origin import find_origin, look_at, place_of
from tui.debugger.session import Session
from tui.debugger.timeline import END, Work

command = Group("Moving (Shift means backward)")


def _steps(session: Session, argument: str, direction: int) -> Work:
    count = direction * number(argument or "1", "a number of steps")
    return session.by_calls(count) if session.together else session.go_to(session.timeline.now.step + count)


@command("step [N]", "s space →", "fire the next rule")
def _step(session: Session, argument: str) -> Work:
    return _steps(session, argument, 1)


@command("back [N]", "S ←", "undo the last rule")
def _back(session: Session, argument: str) -> Work:
    return _steps(session, argument, -1)


@command("next", "n", "step, over a whole call")
def _next(session: Session, _: str) -> Work:
    return session.step_over()


@command("reverse-next", "N", "step back, over a whole call")
def _reverse_next(session: Session, _: str) -> Work:
    return session.search(session.timeline.now.clock.depth, backward=True)


@command("finish", "f", "run to this call's return")
def _finish(session: Session, _: str) -> Work:
    return session.run_over(session.selected_call())


@command("reverse-finish", "F", "go back to where this call was made")
def _reverse_finish(session: Session, _: str) -> Work:
    return session.search(session.timeline.now.clock.depth - 1 - session.level, backward=True)


@command("continue", "c", "run to a breakpoint, or to the end")
def _continue(session: Session, _: str) -> Work:
    return session.search()


@command("reverse-continue", "C", "run back to a breakpoint, or to the start")
def _reverse_continue(session: Session, _: str) -> Work:
    return session.search(backward=True)


@command("goto N|start|end|call N", "g Home End", "jump, past any breakpoint")
def _goto(session: Session, argument: str) -> Work:
    if argument.startswith("call"):
        return session.go_to_call(number(argument.removeprefix("call").strip(), "a call's number"))
    named = {"start": 0, "end": END}
    return session.go_to(named[argument] if argument in named else number(argument, "a step, start or end"))


@command("play", "p", "step by itself; + and - set the pace, Esc stops")
def _play(session: Session, _: str) -> Work:
    return session.search()  # without a screen there is no pace to keep


@command("origin REGISTER INDEX", "o", "go back to the step that made a value; index 0 is the top")
def _origin(session: Session, argument: str) -> Work:
    name, _, index = argument.partition(" ")
    register = find_register(session.machine, name or session.machine.registers[0].name)
    position = number(index.strip() or "0", "an index")

    def work(budget: Budget) -> Work:
        look = look_at(session.timeline, register, position)
        step = yield from find_origin(session.timeline, register, position)
        yield from session.timeline.seek(step, budget)
        session.made_in = place_of(session.timeline, look)
        maker = session.timeline.recent()[-2].rule if step else None
        session.say(f"made by {maker.name}, at step {step}" if maker else "it came with the program or its arguments")

    return session.move(work)
