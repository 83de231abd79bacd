"""The text that `display`, `write` and `printf` print."""

import re
from collections.abc import Callable, Iterator
from typing import Any

from compiler.data import Symbol, list_items, string_content
from compiler.notations.printing.style import Style
from compiler.notations.printing.writer import Writer
from compiler.operators import Operator
from compiler.passes.final_output import FinalOutput
from machines.values import Cell, Closure, Delayed


class _Displayed(Writer[Style]):
    def __init__(self, style: Style, room: int, is_plain: bool, evaluated: Callable[[Any], Any]) -> None:
        super().__init__(style, room)
        self._is_plain = is_plain
        self._evaluated = evaluated

    def evaluated(self, value: Any) -> Any:
        return self._evaluated(value)

    def datum(self, value: Any, depth: int = 0) -> None:
        value = self.evaluated(value)
        is_plain = self._is_plain and isinstance(value, Symbol)
        return self.write(self.style.displayed(value)) if is_plain else super().datum(value, depth)

    def other(self, value: Any) -> None:
        kind = "#<promise>" if isinstance(value, Cell | Delayed) else "#<continuation>"
        self.write(self.style.function(value.term.name) if type(value) is Closure else kind)


def printed_text(style: Style, operator: Operator, value: Any, held: tuple[Any, ...], room: int) -> str:
    """For an operation's last operand, and any before it."""
    form, values = (string_content(held[0]), list_items(value)) if held else ("", iter([value]))
    return _text(style, operator, form, values, room, lambda value: value)


def final_text(style: Style, way: FinalOutput, value: Any, room: int, evaluated: Callable[[Any], Any]) -> str:
    """What a term prints that was run without its output, and has given this value."""
    if way.operator and way.is_optional and evaluated(value) is style.nothing:
        return ""
    text = _text(style, way.operator, way.format, iter([evaluated(value)]), room, evaluated) if way.operator else ""
    return way.before + text + way.after


def _text(
    style: Style, operator: Operator, form: str, values: Iterator[Any], room: int, evaluated: Callable[[Any], Any]
) -> str:
    def text(value: Any) -> str:
        out = _Displayed(style, room, operator is not Operator.WRITE, evaluated)
        return out.text_from(lambda: out.datum(value))

    def directive(found: re.Match[str]) -> str:
        if found[2] in "%!":
            return "%" * (found[2] == "%")
        item = next(values)
        if found[2] in "dixX" and isinstance(item, int):
            return found[0] % (item % 2**63 if found[2] in "xX" else item)
        return f"%{found[1]}s" % text(item)

    if operator is Operator.PRINTF:
        return re.sub(r"%([-+ 0-9]*)(.)", directive, form)
    return text(next(values)) + "\n" * (operator is Operator.LINE)
