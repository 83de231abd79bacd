"""The heap, and the space that a run takes."""

from compiler.text.diagnostics import InputError, count_of
from tui.debugger.commands.group import Group
from tui.debugger.history.timeline import Work
from tui.debugger.interface import Interface
from tui.debugger.views.heap import VIEW, heap_here

command = Group("The heap", 3.7)


@command("heap", "H", "what the state can reach, each object once")
def _heap(ui: Interface, _: str) -> Work:
    if not ui.has_pane_for(VIEW):
        ui.output += yield from VIEW.lines(ui.session)


@command("why LABEL", "", "a shortest chain from a register to that object")
def _why(ui: Interface, label: str) -> Work:
    heap, _ = yield from heap_here(ui.session)
    ui.output += yield from heap.why(label)


@command("space", "", "how many objects are alive, and the peak so far")
def _space(ui: Interface, _: str) -> Work:
    space, step = ui.session.space(ui.session.timeline), ui.session.timeline.now.step
    peak = yield from space.peak(step)
    alive, garbage = space.counts[step]
    parts = [f"{count_of(alive, 'object')} alive", f"peak {peak.alive:,} at step {peak.step}"]
    parts[-1] += " (sampled)" if peak.is_sampled else ""
    ui.say(" · ".join(parts if garbage is None else [*parts, f"garbage: {count_of(garbage, 'location')}"]))


@command(
    "strip [depth|space]", "%", "what the strip draws: calls in progress, or live objects", completes=["depth", "space"]
)
def _strip(ui: Interface, which: str) -> None:
    if which not in ("", "depth", "space"):
        raise InputError(f"the strip cannot draw `{which}`", "write strip depth, or strip space")
    ui.strip_draws_space = which == "space" if which else not ui.strip_draws_space
    ui.say("the strip draws " + ("the number of live objects" if ui.strip_draws_space else "the depth of calls"))
