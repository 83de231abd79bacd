"""Records, structures, vectors and arrays: some items in a row, with a shape that names them.

A shape is a symbol, so that it can stand in compiled code like any other constant.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from compiler.data import Symbol

UNSTAMPED = "·"  # in a type's name, it starts what tells this type from another of that name


class Shape(NamedTuple):
    names: tuple[str, ...]  # of its type, and of each that it extends
    labels: tuple[str, ...]
    is_opaque: bool = False  # it does not show its items, and is equal only to itself

    @property
    def name(self) -> str:
        return self.names[0].partition(UNSTAMPED)[0]

    @property
    def symbol(self) -> Symbol:
        return Symbol(f"({' '.join(self.names)};{' '.join(self.labels)}{';' if self.is_opaque else ''})")


@lru_cache(4096)
def _parsed(text: str) -> Shape:
    names, labels, *opaque = text[1:-1].split(";") if ";" in text else ("", "")
    return Shape(tuple(names.split()), tuple(labels.split()), bool(opaque))


def shape_name(symbol: Symbol) -> str | None:
    """Gives a shape as people know it: by its type's name, or else by its labels. Any other symbol gives None."""
    if not (symbol.text.startswith("(") and ";" in symbol.text):
        return None
    shape = shape_of(symbol)
    return f"‹{shape.name}›" if shape.names else f"‹{' '.join(shape.labels) or 'array'}›"


def shape_of(symbol: Symbol) -> Shape:
    return _parsed(symbol.text)


VECTOR = Shape(("vector",), ()).symbol


class Record:
    """A record never changes. A copy of a large one shares its items, and has a persistent map of those that differ."""

    __slots__ = ("differing", "items", "kind", "label")

    def __init__(self, kind: Symbol, items: Sequence[Any], differing: Any = None) -> None:
        self.kind = kind
        self.items = items
        self.differing = differing
        self.label = 0  # a machine with a store numbers those that it makes, so that a replay's are the same

    @property
    def shape(self) -> Shape:
        return _parsed(self.kind.text)

    @property
    def is_vector(self) -> bool:
        return self.kind.text == VECTOR.text

    def at(self, place: int) -> Any:
        return self.items[place] if self.differing is None else self.differing.get(place, self.items[place])

    def values(self) -> Iterator[Any]:
        return iter(self.items) if self.differing is None else map(self.at, range(len(self.items)))


def identity(data: Any) -> int:
    """Gives what a store knows a pair or a record by."""
    return -data.label if type(data) is Record and data.label else id(data)
