"""Text that is built piece by piece and stops at a width, so that writing costs only what is shown."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Generic, Protocol, TypeVar

from compiler.data import Symbol, integer_text
from compiler.limits import deep_recursion
from compiler.operators import Operator
from compiler.records import Record, identity

Changes = Mapping[int, tuple[Any, Any]]  # by `identity`: what has been changed in place, and a copy as it is now


def cut(text: str, width: int) -> str:
    return text if len(text) <= width else text[: max(0, width - 1)].rstrip("…") + "…"


class _Full(Exception):
    pass


class DataStyle(Protocol):
    """What a writer asks of a notation."""

    def symbol(self, symbol: Symbol) -> str: ...

    def displayed(self, symbol: Symbol) -> str: ...

    def word(self, operator: Operator) -> str: ...

    def pair(self, out: "Writer[Any]", pair: Any, depth: int) -> None: ...

    def record(self, out: "Writer[Any]", record: Record, depth: int) -> None: ...

    def cycle(self, levels: int) -> str: ...


AnyStyle = TypeVar("AnyStyle", bound=DataStyle, covariant=True)


class Writer(Generic[AnyStyle]):
    """Writes data in a notation's style. Subclasses say how to write the values that are not data."""

    def __init__(self, style: AnyStyle, width: int | None = None) -> None:
        self.style = style
        self.pieces: list[str] = []
        self.room = math.inf if width is None else width
        self.take: int | None = None  # the most items of one list, and the deepest nesting
        self.is_plain = False  # as `display` writes: strings and characters bare
        self._width = width
        self._open: dict[int, int] = {}  # the ids of the data that is being written, once some has been changed

    def text_from(self, write: Callable[[], None]) -> str:
        try:
            with deep_recursion():
                write()
        except _Full:
            return cut("".join(self.pieces), self._width or 0)
        return "".join(self.pieces)

    def write(self, piece: str) -> None:
        self.pieces.append(piece)
        self.room -= len(piece)
        if self.room < 0:
            raise _Full

    def datum(self, value: Any, depth: int = 0) -> None:
        value = self.evaluated(value)
        if (type(value) is tuple and len(value) == 2) or type(value) is Record:
            if self.take is not None and depth > max(self.take, 100):
                self.write("...")
            elif self.changes():
                self._as_it_is_now(value, depth)
            elif type(value) is Record:
                self.style.record(self, value, depth)
            else:
                self.style.pair(self, value, depth)
        elif isinstance(value, Symbol):
            self.write(self.style.displayed(value) if self.is_plain else self.style.symbol(value))
        elif isinstance(value, int):
            self._integer(value)
        elif isinstance(value, Operator):
            self.write(self.style.word(value))
        else:
            self.other(value)

    def changes(self) -> Changes:
        return {}

    def now(self, value: Any) -> Any:
        change = self.changes().get(identity(value))
        return change[1] if change else value

    def _as_it_is_now(self, value: Any, depth: int) -> None:
        if id(value) in self._open:
            return self.write(self.style.cycle(len(self._open) - 1 - self._open[id(value)]))
        level = self._open[id(value)] = len(self._open)
        (self.style.pair if type(value) is tuple else self.style.record)(self, self.now(value), depth)
        while len(self._open) > level:
            self._open.popitem()
        return None

    def evaluated(self, value: Any) -> Any:
        """Gives the value to write in place of this one."""
        return value

    def other(self, value: Any) -> None:
        raise TypeError(f"a {type(value).__name__} is not data")

    def items(self, pair: Any, depth: int, between: str) -> Any:
        """Write the items of a list. It gives what the list ends in, or None if it was cut short."""
        count, has_changes = 0, bool(self.changes())
        while type(pair) is tuple and len(pair) == 2:
            if count:
                self.write(between)
            if count == self.take:
                return self.write("...")
            self.datum(pair[0], depth + 1)
            pair = self.evaluated(pair[1])
            count += 1
            if has_changes and type(pair) is tuple:
                if id(pair) in self._open:
                    break
                self._open[id(pair)] = len(self._open)
                pair = self.now(pair)
        return pair

    def each(self, values: Iterable[Any], depth: int, between: str, labels: Iterable[str] = ()) -> None:
        """Write a record's items."""
        names = iter(labels)
        for count, value in enumerate(values):
            self.write((between if count else "") + next(names, ""))
            if count == self.take:
                return self.write("...")
            self.datum(value, depth + 1)
        return None

    def _integer(self, number: int) -> None:
        if number.bit_length() < 200 or number.bit_length() * 0.3 < self.room:
            return self.write(integer_text(number))
        # All the digits of a huge number take seconds to work out; the leading ones come from its logarithm.
        fraction, exponent = math.modf(math.log10(abs(number)))
        return self.write(f"≈{'-' if number < 0 else ''}{10**fraction:.5f}e{exponent:.0f}")
