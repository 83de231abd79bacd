"""Choosing what to run: a term, the whole file, or an expression of one's own."""

from compiler.program import ALL
from compiler.text.diagnostics import InputError
from tui.debugger import moves
from tui.debugger.commands.group import Group, number
from tui.debugger.history.timeline import Work
from tui.debugger.interface import Interface
from tui.debugger.session import Session

command = Group("Terms", 7)


@command(
    "term [N|all|next|previous]",
    "] [",
    "another term, or the whole file; in that, the next item or the last",
    presses={"]": "term next", "[": "term previous"},
    completes=["all", "next", "previous"],
)
def _term(ui: Interface, which: str) -> Work | None:
    session = ui.session
    count, present = len(session.loaded.programs), session.loaded.term
    if which in ("next", "previous") and session.machine.program.item is None:
        return moves.to_item(ui, backward=which == "previous")
    if which in ("next", "previous"):
        _first_that_runs(ui, range(present + 1, count + 1) if which == "next" else range(present - 1, 0, -1), which)
    elif which:
        wanted = ALL if which == "all" else number(which, "a term's number, all, next or previous")
        if wanted == ALL and which != "all":
            raise InputError("there is no term 0", "terms count from 1, and `term all` is the whole file")
        session.use_term(wanted)
    if which:
        ui.leave_run()
    program = session.machine.program
    if program.item is None or session.loaded.request.trial is not None:
        ui.say(session.place_in_file())
    else:
        text = "its code" if program.code else program.sources.excerpt(program.item.term.span, 50)
        ui.say(f"term {session.loaded.term} of {count}: {text}")
    return None


def _first_that_runs(ui: Interface, numbers: range, which: str) -> None:
    for each in numbers:
        try:
            return ui.session.use_term(each)
        except InputError:
            ui.notes[:] = [f"note: term {each} cannot run, and is passed over: `term {each}` says why"]
    hint = f"`term {numbers[0]}` says why it cannot" if numbers else f"this is term {ui.session.loaded.term}"
    raise InputError(f"there is no {which} term" + (" that runs" if numbers else ""), hint)


def _check(session: Session, expression: str) -> None:
    if expression not in ("", "off"):
        session.loaded.programs.tried(expression, is_kept=False)


@command(
    "try EXPRESSION|off",
    "x",
    "debug it as a new run, among the file's definitions; go back",
    presses={"x": "try "},
    completes=lambda session, _: [name for names, _ in session.loaded.programs.reading.everything() for name in names],
    checks=_check,
)
def _try(ui: Interface, expression: str) -> None:
    if not expression:
        raise InputError("try what?", "give an expression in the program's notation, such as a call")
    if expression == "off":
        ui.session.end_trial()
    else:
        ui.session.try_out(expression.replace("\n", " "))
    ui.leave_run()
