"""The data that programs compute with: integers, symbols and pairs.

A pair is a plain 2-tuple. A string is a symbol whose text has its quotation marks.
"""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from compiler.limits import MAX_INTEGER_BITS

_MAX_DIGITS = MAX_INTEGER_BITS * 30103 // 100000 + 1


class Symbol:
    """Prints as its `text` and compares by its `atom`, so that `nil` is `NIL` yet prints as typed."""

    __slots__ = ("atom", "text")

    def __init__(self, text: str) -> None:
        self.text = text
        self.atom = text.upper() if text in ("nil", "t", "f") else text

    def __repr__(self) -> str:
        return self.text


NIL, TRUE, FALSE = Symbol("NIL"), Symbol("T"), Symbol("F")


def is_nil(value: object) -> bool:
    return type(value) is Symbol and value.atom == "NIL"


def is_false(value: object) -> bool:
    return type(value) is Symbol and value.atom == "F"


def make_list(items: Sequence[Any], tail: Any = NIL) -> Any:
    for item in reversed(items):
        tail = (item, tail)
    return tail


def list_items(value: Any) -> Iterator[Any]:
    while type(value) is tuple:
        item, value = value
        yield item


def parse_integer(digits: str) -> int | None:
    """The integer, or None if it is over the limit. `Decimal` has no 4,300-digit limit, as `int` has."""
    if len(digits) < 100:
        return int(digits)
    if len(digits.lstrip("+-0")) > _MAX_DIGITS:
        return None
    number = int(Decimal(digits))
    return number if number.bit_length() <= MAX_INTEGER_BITS else None


def integer_text(number: int) -> str:
    return str(number) if number.bit_length() < 2000 else str(Decimal(number))
