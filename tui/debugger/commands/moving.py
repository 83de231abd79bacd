"""Moving through the run."""

from compiler.text.diagnostics import InputError, count_of
from machines.running.budget import Budget, Limits
from tui.debugger import moves, striding
from tui.debugger.commands.group import Group, Job, first_word, number
from tui.debugger.history.origin import find_origin, look_at, place_of
from tui.debugger.history.timeline import END, Work
from tui.debugger.interface import Interface
from tui.debugger.stopping.conditions import find_register
from tui.debugger.stopping.strides import Stride

command = Group("Moving (Shift means backward)", 1)


def _strides(ui: Interface) -> bool:
    return ui.session.stride is not Stride.RULE and not ui.session.together


def _steps(ui: Interface, argument: str, direction: int) -> Work:
    count = direction * number(argument or "1", "a number of steps")
    if _strides(ui):
        return striding.stride(ui, count)
    return moves.by_calls(ui, count) if ui.session.together else moves.go_to(ui, ui.session.timeline.now.step + count)


@command("step [N]", "s space →", "fire the next rule", short="s")
def _step(ui: Interface, argument: str) -> Work:
    return _steps(ui, argument, 1)


@command("back [N]", "S ←", "undo the last rule")
def _back(ui: Interface, argument: str) -> Work:
    return _steps(ui, argument, -1)


@command("next", "n", "step, over a whole call", short="n")
def _next(ui: Interface, _: str) -> Work:
    return striding.stride_over(ui, backward=False) if _strides(ui) else moves.step_over(ui)


@command("reverse-next", "N", "step back, over a whole call")
def _reverse_next(ui: Interface, _: str) -> Work:
    if _strides(ui):
        return striding.stride_over(ui, backward=True)
    return moves.search(ui, ui.session.timeline.now.clock.depth, backward=True)


@command(
    "by [rule|expression|line]", "L", "what one step or next passes; alone, the next choice", completes=list(Stride)
)
def _by(ui: Interface, word: str) -> None:
    if word and word not in list(Stride):
        raise InputError(f"nothing steps by `{word}`", "write by rule, by expression or by line")
    wanted = Stride(word) if word else striding.following_stride(ui.session)
    striding.require_stride(ui.session, wanted)
    ui.session.stride = wanted
    ui.say(f"stepping by {wanted}")


@command("finish", "f", "run to this call's return", short="f")
def _finish(ui: Interface, _: str) -> Work:
    return moves.run_over(ui, ui.session.selected_call())


@command("reverse-finish", "F", "go back to where this call was made")
def _reverse_finish(ui: Interface, _: str) -> Work:
    return moves.search(ui, ui.session.timeline.now.clock.depth - 1 - ui.session.stop.level, backward=True)


@command("continue", "c", "run to a breakpoint, or to the end", short="c")
def _continue(ui: Interface, _: str) -> Work:
    return moves.search(ui)


@command("reverse-continue", "C", "run back to a breakpoint, or to the start")
def _reverse_continue(ui: Interface, _: str) -> Work:
    return moves.search(ui, backward=True)


@command(
    "goto N|start|end|call N",
    "g Home End",
    "jump, past any breakpoint",
    short="g",
    presses={"g": "goto ", "Home": "goto start", "End": "goto end"},
    completes=["start", "end"],
)
def _goto(ui: Interface, argument: str) -> Work:
    if argument.startswith("call"):
        return moves.go_to_call(ui, number(argument.removeprefix("call").strip(), "a call's number"))
    named = {"start": 0, "end": END}
    return moves.go_to(ui, named[argument] if argument in named else number(argument, "a step, start or end"))


@command("take N|off", "", "go on through the steps that print N items of each lazy list", completes=["off"])
def _take(ui: Interface, argument: str) -> Work:
    session = ui.session
    count = None if argument == "off" else number(argument, "a number of items, or off")
    steps = [timeline.now.step for timeline in session.timelines]
    session.take(count)
    ui.leave_run()
    for timeline, step in zip(session.timelines, steps, strict=True):
        yield from timeline.seek(step, Budget(Limits(0, 0)))  # the run has been here before, within its limits
    if count is None:
        ui.say("the run ends where the machine halts")
    else:
        ui.say(f"the run prints {count_of(count, 'item')} of each list")


@command("play", "p", "step by itself; + and - set the pace, Esc stops", is_open_ended=True)
def _play(ui: Interface, _: str) -> Job:
    session = ui.session
    if ui.pace is None:
        yield from moves.search(ui)
    while ui.pace and session.timeline.now.rule:
        is_by_rule = not (session.together or _strides(ui))
        yield from moves.search(ui, stop=session.timeline.now.step + 1) if is_by_rule else _steps(ui, "1", 1)
        if session.stop.cause:
            return
        yield ui.pace


@command(
    "origin REGISTER INDEX",
    "o",
    "go back to the step that made a value; index 0 is the top",
    completes=first_word(lambda session: [register.name for register in session.machine.registers]),
)
def _origin(ui: Interface, argument: str) -> Work:
    name, _, index = argument.partition(" ")
    register = find_register(ui.session.machine, name or ui.session.machine.registers[0].name)
    position = number(index.strip() or "0", "an index")

    def work(budget: Budget) -> Work:
        look = look_at(ui.session.timeline, register, position)
        step = yield from find_origin(ui.session.timeline, register, position, budget)
        yield from ui.session.timeline.seek(step, budget)
        if made_in := place_of(ui.session.timeline, look):
            ui.point_at(made_in)
        maker = ui.session.timeline.recent()[-2].rule if step else None
        ui.say(f"made by {maker.name}, at step {step}" if maker else "it came with the program or its arguments")

    return moves.move(ui, work)
