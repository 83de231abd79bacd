"""The names in scope during a walk over a term, each found in constant time."""

from collections.abc import Iterable, Iterator
from typing import Generic, TypeVar

Meaning = TypeVar("Meaning")


class Scope(Generic[Meaning]):
    def __init__(self) -> None:
        self._meanings: dict[str, list[Meaning]] = {}
        self._frames: list[list[str]] = []

    def enter(self, bindings: Iterable[tuple[str, Meaning]]) -> None:
        self._frames.append([])
        for name, meaning in bindings:
            self._frames[-1].append(name)
            self._meanings.setdefault(name, []).append(meaning)

    def leave(self) -> None:
        for name in self._frames.pop():
            self._meanings[name].pop()
            if not self._meanings[name]:
                del self._meanings[name]

    @property
    def depth(self) -> int:
        """How many frames have been entered and not left."""
        return len(self._frames)

    def __getitem__(self, name: str) -> Meaning:
        return self._meanings[name][-1]

    def __contains__(self, name: str) -> bool:
        return name in self._meanings

    def __iter__(self) -> Iterator[str]:
        return iter(self._meanings)
