"""The text that `display`, `write` and `printf` add to the CESK machine's output."""

import re
from typing import Any

from compiler.data import Symbol, list_items, string_content
from compiler.notations.printing.style import Style
from compiler.notations.printing.writer import Writer
from compiler.operators import Operator
from machines.values import Closure


class _Displayed(Writer[Style]):
    def __init__(self, style: Style, room: int, is_plain: bool) -> None:
        super().__init__(style, room)
        self._is_plain = is_plain

    def datum(self, value: Any, depth: int = 0) -> None:
        is_plain = self._is_plain and isinstance(value, Symbol)
        return self.write(self.style.displayed(value)) if is_plain else super().datum(value, depth)

    def other(self, value: Any) -> None:
        self.write(self.style.function(value.term.name) if type(value) is Closure else "#<continuation>")


def printed_text(style: Style, operator: Operator, value: Any, held: tuple[Any, ...], room: int) -> str:
    def text(value: Any) -> str:
        out = _Displayed(style, room, operator is not Operator.WRITE)
        return out.text_from(lambda: out.datum(value))

    def directive(found: re.Match[str]) -> str:
        if found[2] in "%!":
            return "%" * (found[2] == "%")
        item = next(values)
        if found[2] in "dixX" and isinstance(item, int):
            return found[0] % (item % 2**63 if found[2] in "xX" else item)
        return f"%{found[1]}s" % text(item)

    if operator is not Operator.PRINTF:
        return text(value) + "\n" * (operator is Operator.LINE)
    values = list_items(value)
    return re.sub(r"%([-+ 0-9]*)(.)", directive, string_content(held[0]))
