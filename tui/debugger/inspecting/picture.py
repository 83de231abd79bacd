"""Boxes and arrows. The environment diagram, the heap and `graph` are each made of these."""

from dataclasses import dataclass, field
from enum import Enum, auto

MADE, OVERWRITTEN = "+", "~"  # by the last step


class BoxKind(Enum):
    REGISTER = auto()
    ENVIRONMENT = auto()
    VALUE = auto()
    PAIR = auto()  # its two rows stand side by side
    PROMISE = auto()
    LOCATION = auto()


@dataclass
class BoxRow:
    text: str
    targets: list[str] = field(default_factory=list)  # the boxes that it points to
    mark: str = ""


@dataclass
class Box:
    name: str  # global, F2, E3 or V1. That of a box without a label starts with a space.
    kind: BoxKind
    title: str = ""
    parent: str | None = None
    rows: list[BoxRow] = field(default_factory=list)
    is_current: bool = False
    mark: str = ""
    is_garbage: bool = False
    environments: list[str] = field(default_factory=list)  # the labels of those that a frame is made of

    @property
    def heading(self) -> str:
        return " ".join(filter(None, ["" if self.name.startswith(" ") else self.name, self.title]))

    def __str__(self) -> str:
        head = f"{self.heading} in {self.parent}" if self.parent else self.heading
        return f"{head}: {', '.join(row.text for row in self.rows)}".rstrip()


@dataclass
class Picture:
    boxes: list[Box]
    left_out: str = ""
    is_nested: bool = False  # each box hangs from its parent, and needs no arrow to it

    def lines(self) -> list[str]:
        return [*map(str, self.boxes), *filter(None, [self.left_out])]
