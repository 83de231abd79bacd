"""All the debugger's commands: one set, for the keys, the `:` line, -x, --script and `batch`."""

from collections.abc import Iterable

from compiler.text.diagnostics import InputError, did_you_mean
from tui.debugger.commands import files
from tui.debugger.commands.group import Command, Group, Job
from tui.debugger.interface import Interface, Listing
from tui.debugger.session import Session
from tui.discovery import gathered
from tui.exercises import quizzing

_last = Group("Help", 99)


@_last("help [all]", "?", "the main keys and signs; every command", short="?", tells_no_rule=True, completes=["all"])
def _help(ui: Interface, which: str) -> None:
    if which not in ("", "all"):
        raise InputError(f"`help {which}` means nothing", "write help, or help all")
    lines = (f"{each.keys:<12}{each.usage:<26} {each.summary}" for each in COMMANDS.values())
    ui.show_listing(Listing.FULL_HELP if which else Listing.HELP, lines)


@_last("quit", "q", "leave", short="q", tells_no_rule=True, interrupts=True)
def _quit(ui: Interface, _: str) -> None:
    ui.is_over = True


GROUPS: list[Group] = sorted(
    [*gathered("tui.debugger.commands", "command"), quizzing.command, _last], key=lambda group: group.place
)
COMMANDS = {command.name: command for group in GROUPS for command in group.commands}
_SHORT = {command.short: command for command in COMMANDS.values() if command.short}


def parse_command(line: str) -> tuple[Command, str]:
    word, *rest = line.strip().removeprefix(":").split(maxsplit=1) or [""]
    command = _SHORT.get(word) or COMMANDS.get(word.lower())
    if command is None:
        raise InputError(f"there is no command `{word}`", did_you_mean(word, COMMANDS) or "`help` lists them")
    if rest and not command.arguments:
        raise InputError(f"`{command.name}` takes nothing after it", f"leave out `{rest[0]}`")
    return command, rest[0] if rest else ""


def require_only_moves(lines: Iterable[str]) -> None:
    """A link comes from someone else, so its commands may only move or show."""
    for line in lines:
        if (command := parse_command(line)[0]) in files.command.commands or command.name == "quit":
            raise InputError(f"a link cannot hold `{command.name}`", "it takes only commands that move or show")


def execute(ui: Interface, line: str) -> Job:
    """Do one command. What it says is in `ui.output`; a mistake raises `InputError`."""
    ui.begin_command()
    command, argument = parse_command(line)
    if ui.hides_rule and not command.tells_no_rule:
        raise InputError(f"`{command.name}` could give an answer away", "`quiz off`, or Esc, ends the quiz")
    yield from command.action(ui, argument) or ()


def completions(session: Session, line: str) -> list[str]:
    """Gives the words that the line's last word may become."""
    *before, partial = line.lstrip().split(" ")
    command = COMMANDS.get(before[0]) if before else None
    choices = command.choices(session, before[1:]) if command else () if before else COMMANDS
    return [word for word in choices if word.lower().startswith(partial.lower())]
