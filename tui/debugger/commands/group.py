"""What a command is, and how a module lists its own."""

import re
from collections.abc import Callable
from typing import NamedTuple

from compiler.text.diagnostics import InputError
from tui.debugger.session import Session
from tui.debugger.timeline import END, Work

Action = Callable[[Session, str], Work | None]


class Command(NamedTuple):
    name: str
    arguments: str
    keys: str
    summary: str
    action: Action

    @property
    def usage(self) -> str:
        return f"{self.name} {self.arguments}".strip()


class Group:
    def __init__(self, title: str) -> None:
        self.title = title
        self.commands: list[Command] = []

    def __call__(self, usage: str, keys: str, summary: str) -> Callable[[Action], Action]:
        def register(action: Action) -> Action:
            name, _, arguments = usage.partition(" ")
            self.commands.append(Command(name, arguments, keys, summary, action))
            return action

        return register


def number(word: str, what: str) -> int:
    if not re.fullmatch("[0-9][0-9,_]{0,20}", word):
        raise InputError(f"expected {what}" + (f", found `{word}`" if word else ""), "write a whole number, from 0")
    return min(int(re.sub("[,_]", "", word)), END - 1)
