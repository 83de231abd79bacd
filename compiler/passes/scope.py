"""The names in scope during a walk over a term, each found in constant time."""

from collections.abc import Iterable
from typing import TypeVar

Meaning = TypeVar("Meaning")


class Scope(dict[str, Meaning]):
    """Each name's innermost meaning. It is a dict, since readers ask it about every name that they meet."""

    def __init__(self) -> None:
        self.depth = 0  # how many frames have been entered and not left
        self._hidden: list[list[tuple[str, bool, Meaning]]] = []

    def enter(self, bindings: Iterable[tuple[str, Meaning]]) -> None:
        hidden = []
        for name, meaning in bindings:
            hidden.append((name, name in self, self.get(name, meaning)))
            self[name] = meaning
        self._hidden.append(hidden)
        self.depth += 1

    def leave(self) -> None:
        self.depth -= 1
        for name, was_bound, meaning in reversed(self._hidden.pop()):
            if was_bound:
                self[name] = meaning
            else:
                del self[name]

    def leave_to(self, depth: int) -> None:
        while self.depth > depth:
            self.leave()
