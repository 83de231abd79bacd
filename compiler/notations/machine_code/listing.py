"""Code written out, so that it reads back: as a listing, or as Henderson's numbers."""

import re
from typing import Any

from compiler.code import Instruction, instructions
from compiler.data import NIL, Symbol, is_nil, is_string, make_list
from compiler.limits import deep_recursion, tick
from compiler.notations.machine_code.dialects import NUMBERS, OPERATORS
from compiler.notations.machine_code.nodes import SPECIAL
from compiler.notations.printing.style import Style
from compiler.notations.printing.writer import Writer
from compiler.operators import Operator
from compiler.records import Record, shape_name

ELSE = "; else"  # the row between two branches
_DEEPEST_INDENT = 40
_OF_THE_MACHINES = ("T", "F", "NIL")
_SPECIAL = re.compile(f"[{SPECIAL}]")


class _Constants(Style):
    """The machines' own way with constants, whatever the program's language: `T`, `F`, `NIL` and S-expressions."""

    def __init__(self, escapes: bool) -> None:
        self._escapes = escapes

    def symbol(self, symbol: Symbol) -> str:
        text = symbol.atom if symbol.atom == symbol.text + "#" else symbol.text
        return text if text.isalnum() or is_string(symbol) or not self._escapes else _SPECIAL.sub(r"\\\g<0>", text)

    def record(self, out: Writer[Style], record: Record, depth: int) -> None:
        self.pair(out, make_list([record.kind, *record.values()]), depth)


class _AsInTheSource(_Constants):
    """Keeps `T`, `F` and `NIL`, but writes any other atom as the program does."""

    def __init__(self, style: Style) -> None:
        self._style = style

    def symbol(self, symbol: Symbol) -> str:
        if symbol.atom in _OF_THE_MACHINES:
            return symbol.text
        text = shape_name(symbol) or self._style.symbol(symbol)
        return f"'{text}" if text in _OF_THE_MACHINES else text


_IN_LISTINGS, _IN_NUMBERS = _Constants(escapes=True), _Constants(escapes=False)


def instruction_text(instruction: Instruction, style: Style, width: int | None = None) -> str:
    """Gives an instruction without its blocks. An operation has the program's word for it, where that reads back."""
    op, operand = instruction.op, instruction.operand
    if operand is None:
        return op
    if op == "LD":
        text = f"({operand[0]}.{operand[1]})"
    elif type(operand) is Symbol and width is None:
        text = _IN_LISTINGS.symbol(operand)
    elif width is None and (items := _plain_items(operand)):
        text = f"({' '.join(items)})"
    elif isinstance(operand, Operator):
        text = style.word(operand) if OPERATORS.get(style.word(operand)) is operand else operand.sign
    else:
        text = str(operand) if type(operand) is int and abs(operand) < 10**9 else _IN_LISTINGS.text(operand, width)
    return f"{op} {text}" if op.isupper() else f"{op}({text})"


def shown_text(instruction: Instruction, style: Style, width: int) -> str:
    """Does `instruction_text` for people to read, so with no escapes."""
    op, operand = instruction.op, instruction.operand
    if op == "LD" or not (isinstance(operand, Symbol) or type(operand) is tuple):
        return instruction_text(instruction, style, width)
    text = _AsInTheSource(style).text(operand, width)
    return f"{op} {text}" if op.isupper() else f"{op}({text})"


def _plain_items(value: Any) -> list[str] | None:
    """Gives the words of a list of plain symbols, which is far quicker than writing it as any data."""
    words = []
    while type(value) is tuple and type(item := value[0]) is Symbol and item.text.isalnum() and item.atom == item.text:
        words.append(item.text)
        value = value[1]
    return words if value is NIL else None


def source_spelling(instruction: Instruction, style: Style, written: str) -> str:
    """Gives how the program wrote an instruction's constant or operation, if that is another way."""
    operand = instruction.operand
    if not isinstance(operand, Symbol | Operator) or is_nil(operand):
        return ""
    text = (isinstance(operand, Symbol) and shape_name(operand)) or style.text(operand, 40)
    return "" if written.removesuffix(")").endswith((" " + text, "(" + text)) else text


Row = tuple[str, Instruction | None, str]  # the indentation, an instruction, and a sign after it or in its place


def rows(first: Instruction | None) -> list[Row]:
    """Lists the code, with one instruction in each row.

    Indentation shows the blocks, and brackets do where that cannot.
    """
    listed: list[Row] = []

    def add(code: Instruction | None, after: Instruction | None, depth: int, in_brackets: bool) -> None:
        indent = "  " * min(depth, _DEEPEST_INDENT)
        while code is not None and code is not after:
            blocks, following = code.blocks, code.next
            bracketed = bool(blocks) and (
                in_brackets or depth >= _DEEPEST_INDENT or None in blocks or following in blocks
            )
            listed.append((indent, code, " [" if bracketed else ""))
            for position, block in enumerate(blocks) if blocks else ():
                if position:
                    listed.append((indent, None, "] [" if bracketed else ELSE))
                add(block, following, depth + 1, bracketed)
            if bracketed:
                listed.append((indent, None, "]"))
            code = following
        tick()

    with deep_recursion():
        add(first, None, 0, False)
    return listed


def numeric_text(code: Instruction | None) -> str:
    return _IN_NUMBERS.text(numeric(code))


def numeric(code: Instruction | None) -> Any:
    """Gives SECD code as a list of numbers and operands. An extension has no number, and keeps its name."""
    items: list[Any] = []
    for instruction in instructions(code):
        items.append(NUMBERS.get(instruction.op) or Symbol(instruction.op))
        if instruction.operand is not None:
            items.append(instruction.operand)
        items += [numeric(block) for block in instruction.blocks]
    return make_list(items)
