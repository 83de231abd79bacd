"""What a command is, and how a module lists its own."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from compiler.text.diagnostics import InputError
from tui.debugger.history.timeline import END
from tui.debugger.interface import Interface
from tui.debugger.session import Session

Job = Iterator[float | None]  # it yields between slices; a number asks for a pause of so many seconds
Action = Callable[[Interface, str], Job | None]
Completer = Callable[[Session, list[str]], Iterable[str]]  # from the words that follow the command so far


@dataclass(frozen=True)
class Command:
    usage: str
    keys: str  # as the help shows them. Each does the command with no argument, unless it is among `presses`.
    summary: str
    action: Action
    _: KW_ONLY
    # The line that a key stands for. One that ends in a space is for the user to finish; None is a dialogue's key.
    presses: Mapping[str, str | None] = field(default_factory=dict)
    short: str = ""  # another name
    completes: Completer | Sequence[str] = ()  # words alone are for its first argument
    checks: Callable[[Session, str], None] | None = None  # its argument as that is typed, by raising `InputError`
    tells_no_rule: bool = False  # so it may be used in a quiz
    is_open_ended: bool = False  # any other command ends it, and so does its own key
    interrupts: bool = False  # it does not wait for a run
    failure: str = "Cannot do that"  # the title of a long error

    @property
    def name(self) -> str:
        return self.usage.partition(" ")[0]

    @property
    def arguments(self) -> str:
        return self.usage.partition(" ")[2]

    def lines_by_key(self) -> dict[str, str]:
        lines = {key: self.presses.get(key, self.name) for key in self.keys.split()}
        return {key: line for key, line in lines.items() if line}

    def choices(self, session: Session, words: list[str]) -> Iterable[str]:
        return self.completes(session, words) if callable(self.completes) else () if words else self.completes


class Group:
    def __init__(self, title: str, place: float) -> None:
        self.title = title
        self.place = place  # in the help
        self.commands: list[Command] = []

    def __call__(self, usage: str, keys: str, summary: str, **more: Any) -> Callable[[Action], Action]:
        def register(action: Action) -> Action:
            self.commands.append(Command(usage, keys, summary, action, **more))
            return action

        return register


def first_word(choices: Callable[[Session], Iterable[str]]) -> Completer:
    return lambda session, words: () if words else choices(session)


def number(word: str, what: str) -> int:
    if not re.fullmatch("[0-9][0-9,_]{0,20}", word):
        raise InputError(f"expected {what}" + (f", found `{word}`" if word else ""), "write a whole number, from 0")
    return min(int(re.sub("[,_]", "", word)), END - 1)
