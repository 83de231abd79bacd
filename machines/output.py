"""The text that `display`, `write`, `format` and `printf` make."""

import re
from collections.abc import Callable, Iterator, Sequence
from math import isfinite
from typing import Any

from compiler.data import list_items, string_content
from compiler.notations.printing.style import Style
from compiler.notations.printing.writer import Changes, Writer
from compiler.notations.scheme.style import SCHEME_STYLE
from compiler.operators import Operator
from compiler.passes.final_output import FinalOutput
from compiler.reals import Real
from machines.values import Cell, Closure, Delayed, Stuck, unsupported

_TILDES = {"%": "\n", "n": "\n", "~": "~", "!": ""}


class _Displayed(Writer[Style]):
    def __init__(
        self, style: Style, room: int, is_plain: bool, evaluated: Callable[[Any], Any] | None, changes: Changes
    ) -> None:
        super().__init__(style, room)
        self.is_plain = is_plain
        self._evaluated = evaluated
        self._changes = changes

    def changes(self) -> Changes:
        return self._changes

    def evaluated(self, value: Any) -> Any:
        return self._evaluated(value) if self._evaluated else value

    def other(self, value: Any) -> None:
        kind = "#<promise>" if isinstance(value, Cell | Delayed) else "#<continuation>"
        self.write(self.style.function(value.term.name) if type(value) is Closure else kind)


def _text(
    style: Style,
    value: Any,
    room: int,
    is_plain: bool = True,
    evaluated: Callable[[Any], Any] | None = None,
    changes: Changes | None = None,
) -> str:
    out = _Displayed(style, room, is_plain, evaluated, changes or {})
    return out.text_from(lambda: out.datum(value))


def printed_text(
    style: Style, operator: Operator, value: Any, held: tuple[Any, ...], room: int, changes: Changes
) -> str:
    """Gives the text for an operation's last operand, and any before it."""
    if operator is Operator.PRINTF:
        return by_percent_signs(style, string_content(held[0]), list_items(value), room)
    text = _text(style, value, room, operator is not Operator.WRITE, None, changes)
    return text + "\n" if operator is Operator.LINE else text


def final_text(
    style: Style, way: FinalOutput, value: Any, room: int, evaluated: Callable[[Any], Any], changes: Changes
) -> str:
    """Gives what a term prints that was run without its output, and has given this value."""
    if way.operator is None:
        return way.before + way.after
    if way.is_optional and evaluated(value) is style.nothing:
        return ""
    if way.operator is Operator.PRINTF:
        return way.before + by_percent_signs(style, way.format, iter([evaluated(value)]), room) + way.after
    text = _text(style, value, room, way.operator is not Operator.WRITE, evaluated, changes)
    return way.before + text + ("\n" if way.operator is Operator.LINE else "") + way.after


def by_percent_signs(style: Style, form: str, values: Iterator[Any], room: int) -> str:
    """Formats as OCaml's `Printf` does."""

    def directive(found: re.Match[str]) -> str:
        flags, precision, letter = found[1], found[2] or "", found[3]
        if letter in "%!":
            return "%" if letter == "%" else ""
        item = next(values)
        if letter in "di" and isinstance(item, int):
            return found[0] % item
        if letter in "uoxX" and isinstance(item, int):
            return re.sub("[+ ]", "", found[0]) % (int(item) % 2**63)
        if letter in "feEgG" and type(item) is Real:
            return f"%{flags}{precision}{letter}" % item.number
        flags = "" if letter in "cC" else flags
        is_as_in_source = letter in "SC" or (letter == "F" and type(item) is Real and not isfinite(item.number))
        text = _text(style, item, room, is_plain=not is_as_in_source)
        text = re.sub(r"[^ -~]+", _escaped, text) if letter in "SC" else text
        return (f"%{flags}s".encode() % text.encode(errors="surrogateescape")).decode(errors="surrogateescape")

    return re.sub(r"%([-+ 0-9]*)(\.[0-9]*)?(.)", directive, form)


def _escaped(found: re.Match[str]) -> str:
    return "".join(f"\\{byte:03}" for byte in found[0].encode(errors="surrogateescape"))


def by_tildes(style: Style, form: str, values: Sequence[Any], room: int) -> str:
    """Formats as Scheme's `format` does."""
    pending = list(reversed(values))

    def directive(found: re.Match[str]) -> str:
        if (letter := found[1].lower()) in _TILDES:
            return _TILDES[letter]
        if letter not in ("a", "s", "d", "c") and (letter != "v" or style is SCHEME_STYLE):
            raise unsupported(f"the directive ~{found[1]} is not supported: there are ~a, ~s, ~% and Racket's ~v")
        if not pending:
            raise Stuck("the format has more directives than there are values")
        return _text(style.for_results if letter == "v" else style, pending.pop(), room, letter in "adc")

    text = re.sub(r"~(.?)", directive, form, flags=re.DOTALL)
    if pending:
        raise Stuck("the format has no directive for {0}", pending[-1])
    return text
