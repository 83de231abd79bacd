"""What a table's registers hold, besides the program's data and terms.

A list is None or a cell `[top, rest]`: a Python list, since a tuple is the program's pair. A cell of an environment has
two more items, the debugger's `Env` for it and its level from the bottom.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from rpds import HashTrieMap

from compiler.data import Symbol
from compiler.records import Record
from compiler.terms import Term
from machines.values import Env

DATA = (int, Symbol, tuple, Record)
FAIL: Any = object()  # what a function or a lookup gives that has no result


@dataclass(frozen=True, eq=False)
class Shape:
    """There is one for each name and size, so that they compare by identity."""

    name: str  # a tuple has none
    size: int


shape_of = cache(Shape)


class Word:
    """A word with its parts, or a tuple. Its `origin` is the term of the source that it was made for."""

    __slots__ = ("free", "meaning", "names", "origin", "parts", "shape")
    shape: Shape
    parts: tuple[Any, ...]
    origin: Term | None
    free: frozenset[str]  # these three are unset until they are asked for
    names: frozenset[str]  # that are free in a form of the table's own
    meaning: Any


def make_word(shape: Shape, parts: tuple[Any, ...], origin: Term | None) -> Word:
    word = Word()
    word.shape, word.parts, word.origin = shape, parts, origin
    return word


@dataclass(slots=True, eq=False)
class Map:
    pairs: "HashTrieMap[Any, Any]"
    keys: Any = None  # linked `Key`s, the newest first
    env: Env | None = None  # the debugger's, while all the keys are variables of the program
    has_hidden: bool = False  # a key has been given a second value, and `env` has both
    has_names: bool = False  # some key is no fresh variable

    def entries(self) -> Iterator[tuple[Any, Any]]:
        link = self.keys
        while link:
            yield link.written, self.pairs[link.key]
            link = link.earlier


class Key(NamedTuple):
    key: Any
    written: Any
    earlier: Any


EMPTY_MAP = Map(HashTrieMap())


def cells(items: Any) -> Iterator[list[Any]]:
    while type(items) is list:
        yield items
        items = items[1]


def items_of(items: Any) -> list[Any]:
    return [cell[0] for cell in cells(items)]


def linked(items: Sequence[Any], rest: Any = None) -> Any:
    for item in reversed(items):
        rest = [item, rest]
    return rest


def top_of(content: Any) -> Any:
    return content[0] if type(content) is list else content


def env_of(value: Any) -> Env | None:
    """Gives the value as an `Env`, if it is an environment with a label."""
    env: Env | None = (
        (value[2] if len(value) > 2 else None) if type(value) is list else value.env if type(value) is Map else None
    )
    return env
