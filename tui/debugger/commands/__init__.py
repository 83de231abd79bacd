"""The debugger's commands: one set, for the keys, the `:` line, -x, --script and `batch`."""

from compiler.text.diagnostics import InputError, did_you_mean
from tui.debugger.commands import choosing, looking, moving, quizzing, stopping, viewing
from tui.debugger.commands.group import Command, Group
from tui.debugger.session import Session
from tui.debugger.timeline import Work

__all__ = ["COMMANDS", "GROUPS", "Command", "execute", "parse_command", "require_allowed"]

_last = Group("Help")


@_last("help", "?", "the keys and commands")
def _help(session: Session, _: str) -> None:
    for command in COMMANDS.values():
        session.say(f"{command.keys:<12}{command.usage:<27}{command.summary}")


@_last("quit", "q", "leave")
def _quit(session: Session, _: str) -> None:
    session.is_over = True


GROUPS = (moving.command, stopping.command, looking.command, viewing.command, quizzing.command, choosing.command, _last)
COMMANDS = {command.name: command for group in GROUPS for command in group.commands}
_SHORT = {"s": "step", "n": "next", "f": "finish", "c": "continue", "g": "goto", "b": "break", "p": "print"}
_SHORT |= {"bt": "backtrace", "m": "machine", "q": "quit", "?": "help", "y": "yes"}


def parse_command(line: str) -> tuple[Command, str]:
    word, *rest = line.strip().removeprefix(":").split(maxsplit=1) or [""]
    command = COMMANDS.get(_SHORT.get(word, word.lower()))
    if command is None:
        raise InputError(f"there is no command `{word}`", did_you_mean(word, COMMANDS) or "`help` lists them")
    if rest and not command.arguments:
        raise InputError(f"`{command.name}` takes nothing after it", f"leave out `{rest[0]}`")
    return command, rest[0] if rest else ""


def require_allowed(session: Session, command: Command) -> None:
    if session.quiz and command.name not in quizzing.IN_A_QUIZ:
        raise InputError(f"`{command.name}` could give an answer away", "`quiz off`, or Esc, ends the quiz")


def execute(session: Session, line: str) -> Work:
    """Do one command. What it says is in `session.output`; a mistake raises `InputError`."""
    session.begin_command()
    command, argument = parse_command(line)
    require_allowed(session, command)
    yield from command.action(session, argument) or ()
