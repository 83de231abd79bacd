"""The kinds of register. Each can list what it holds, top first, at the cost of only what is asked for."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, ClassVar, NamedTuple

from compiler.code import instructions
from compiler.passes.nameless import UNUSED
from machines.heap import Heap
from machines.values import Env


class Entry(NamedTuple):
    value: Any
    place: object = None  # what holds the value; it is the same object in the next state if nothing changed
    label: str = ""
    note: str = ""


def is_hidden(heap: Heap, name: str) -> bool:
    """Says whether this is the place for the argument of a call that has none."""
    return name == UNUSED and getattr(heap, "shows_own_syntax", False)


def mapping_entries(mapping: Mapping[Any, Any]) -> Iterator[Entry]:
    return (Entry(value, value, str(key)) for key, value in mapping.items())


@dataclass(frozen=True)
class Register:
    name: str
    title: str
    _: KW_ONLY
    control: bool = False  # it says what happens next
    narrow: bool = False  # its entries are only a few characters wide
    has_cells: ClassVar[bool] = False  # it holds linked tuples, which `split` takes apart
    shows_its_cells: ClassVar[bool] = True  # each of those is one of its entries

    def split(self, content: Any) -> tuple[Any, Any]:
        """Gives the value in the first cell, and the other cells."""
        raise NotImplementedError

    def entries(self, heap: Heap, content: Any) -> Iterator[Entry]:
        raise NotImplementedError

    def entries_in(self, heap: Heap, state: tuple[Any, ...], content: Any) -> Iterator[Entry]:
        """Does `entries`, for a register whose entries depend on the other registers too."""
        return self.entries(heap, content)

    def top(self, content: Any) -> Any:
        """Gives the first entry's value, or None."""
        return content

    def joined(self, lines: Sequence[str]) -> str:
        """Puts its entries' lines in one, as a cell of a trace has them."""
        return " : ".join(lines)

    def top_last(self) -> str | None:
        """Gives the sign between its entries, if `joined` has its top at the right."""
        return None


class Single(Register):
    """One value, or a mapping."""

    def entries(self, heap: Heap, content: Any) -> Iterator[Entry]:
        yield from mapping_entries(content) if isinstance(content, Mapping) else [Entry(content, content)]


@dataclass(frozen=True)
class Stack(Register):
    """Holds linked pairs `(top, rest)`, ending in None."""

    view: Callable[[Any], Any] | None = None  # what to show in place of an item
    growth: int | None = field(default=None, kw_only=True)  # the most that one of a built-in machine's steps adds
    has_cells = True

    def split(self, content: Any) -> tuple[Any, Any]:
        return self.view(content[0]) if self.view else content[0], content[1]

    def entries(self, heap: Heap, content: Any) -> Iterator[Entry]:
        if isinstance(content, Mapping):
            yield from mapping_entries(content)
            return
        while content is not None:
            yield Entry(self.view(content[0]) if self.view else content[0], content)
            content = content[1]

    def top(self, content: Any) -> Any:
        return content and (self.view(content[0]) if self.view else content[0])


@dataclass(frozen=True)
class Environment(Register):
    """An `Env`. `address` gives the text that stands before a name, from its link and its slot."""

    address: Callable[[int, int], str] = lambda link, slot: f"#{link}"

    def env_in(self, content: Any) -> Any:
        """Gives the `Env`, where the machine holds it in a form of its own."""
        return content

    def entries(self, heap: Heap, content: Env | None) -> Iterator[Entry]:
        if isinstance(content, Mapping):
            yield from mapping_entries(content)
            return
        link = 0
        while content is not None:
            for slot, (name, value) in enumerate(heap.bindings(content)):
                if is_hidden(heap, name) and not self.address(link, slot):
                    continue
                label = f"{self.address(link, slot)} {name}".strip()
                yield Entry(value, content, label, "" if slot else f"E{content.label}")
            content, link = content.outer, link + 1


class Code(Register):
    """An `Instruction`, and so all the code after it."""

    def entries(self, heap: Heap, content: Any) -> Iterator[Entry]:
        for instruction in instructions(content or None):
            yield Entry(instruction, instruction)


class Printed(NamedTuple):
    """Holds text that only grows."""

    end: str = ""  # kept short, since each step that prints copies it
    before: Any = None  # linked pairs of the earlier pieces, the latest first
    length: int = 0

    def followed_by(self, text: str) -> "Printed":
        if len(self.end) > 1000:
            return Printed(text, (self.end, self.before), self.length + len(text))
        return Printed(self.end + text, self.before, self.length + len(text))

    def text(self) -> str:
        pieces, before = [self.end], self.before
        while before:
            piece, before = before
            pieces.append(piece)
        return "".join(reversed(pieces))


class Output(Register):
    """Holds `Printed`, whose lines read downward."""

    def entries(self, heap: Heap, content: Printed) -> Iterator[Entry]:
        lines = content.text().split("\n")
        return (Entry(line, line) for line in (lines if lines[-1] else lines[:-1]))


def printed_in(registers: Sequence[Register], state: tuple[Any, ...]) -> str | None:
    """Gives all that a state has printed, if it has a register for that."""
    printed = [content for register, content in zip(registers, state, strict=True) if isinstance(register, Output)]
    return printed[0].text() if printed and printed[0] else None
