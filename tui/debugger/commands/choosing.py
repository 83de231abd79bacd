"""Choosing the machine."""

from compiler.text.diagnostics import InputError
from tui.debugger import moves
from tui.debugger.commands.group import Group, first_word
from tui.debugger.history.timeline import Work
from tui.debugger.interface import Interface, Listing
from tui.debugger.report import rule_summary
from tui.debugger.session import SIDES

command = Group("Machines", 6)


@command(
    "machine NAME",
    "m",
    "the same program on another machine",
    short="m",
    completes=first_word(lambda session: session.loaded.catalogue.names()),
)
def _machine(ui: Interface, name: str) -> None:
    if name:
        ui.session.use([name])
        ui.leave_run()
    elif not ui.has_picker_for("machine"):
        ui.say(f"on {ui.session.machine.name}; there are {', '.join(ui.session.loaded.catalogue.names())}")


@command(
    "versus NAME|off",
    "v",
    "two machines side by side; a step then goes to the next call",
    completes=first_word(lambda session: [*session.loaded.catalogue.names(), "off"]),
)
def _versus(ui: Interface, name: str) -> Work:
    session = ui.session
    if name:
        session.use([session.machine.name] if name == "off" else [session.machine.name, name])
        ui.leave_run()
        yield from moves.go_to(ui, session.timeline.now.step)
        if session.together:
            ui.show_keys("→ and ← take both from call to call · w moves one alone · v ends this")
    elif not ui.has_picker_for("versus"):
        raise InputError("versus which machine?", f"there are {', '.join(session.loaded.catalogue.names())}")


@command("side [both|left|right]", "w", "in versus: move both machines, or one alone", completes=list(SIDES))
def _side(ui: Interface, which: str) -> None:
    if len(ui.session.timelines) < 2:
        raise InputError("there is only one machine", "`versus NAME` adds another")
    if which and which not in SIDES:
        raise InputError(f"there is no side `{which}`", "write both, left or right")
    following = {None: "left", 0: "right", 1: "both"}
    if (side := SIDES[which or following[ui.session.alone]]) != ui.session.alone:
        ui.session.take_side(side)
        ui.leave_run()
    ui.say("both move, from call to call" if ui.session.together else f"{ui.session.machine.name} moves alone")


@command("rules", "r", "the rule table, with the counts so far", tells_no_rule=True)
def _rules(ui: Interface, _: str) -> None:
    now = ui.session.timeline.now
    lines = [
        f"{'▶' if rule is now.rule and not ui.hides_rule else ' '} {rule.name:<12}{count:>9}  {rule_summary(rule)}"
        for rule, count in zip(ui.session.machine.rules, now.counts, strict=True)
    ]
    ui.show_listing(Listing.RULES, lines)
