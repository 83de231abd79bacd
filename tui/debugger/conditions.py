"""Breakpoint conditions, parsed into closures. Nothing here is handed to Python's `eval`.

condition  = both ("or" both)*
both       = negation ("and" negation)*
negation   = "not" negation | "(" condition ")" | operand (comparison operand)?
operand    = variable | constant | "step" | "len" "(" register ")"
"""

import operator
import re
from collections.abc import Callable
from typing import Any

from compiler.data import is_false
from compiler.notations.lambda_.names import CONSTANTS
from compiler.notations.sexpr import read_datum
from compiler.text.diagnostics import InputError, did_you_mean
from compiler.text.source import Source
from machines.protocol import Machine, State
from machines.registers import Register, Stack
from tui.debugger.aside import Aside

Condition = Callable[[int, State], bool]
_Operand = Callable[[int, State], Any]

_TOKEN = re.compile(r"""'\(|"(?:[^"\\]|\\.)*"|[<>=!]=|[<>=()]|[^\s<>=!()]+|\S""")
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_COMPARISONS = {"==", "=", "!=", *_ORDERS}
_MOST_TOKENS = 200
_EXAMPLE = "write, say, N == 3, or len(D) > 100 and not X == 'A"


def parse_condition(text: str, machine: Machine, aside: Aside) -> Condition:
    return _Parser(text, machine, aside).whole()


def find_register(machine: Machine, name: str) -> Register:
    for register in machine.registers:
        if register.name.lower() == name.lower():
            return register
    names = ", ".join(register.name for register in machine.registers)
    raise InputError(f"{machine.name} has no register {name}", f"it has {names}")


class _Parser:
    def __init__(self, text: str, machine: Machine, aside: Aside) -> None:
        self.machine = machine
        self.aside = aside
        self.tokens = _tokens(text)[::-1]
        if len(self.tokens) > _MOST_TOKENS:
            raise InputError("the condition is too long", "split it over several breakpoints")

    def whole(self) -> Condition:
        condition = self._either()
        if self.tokens:
            raise InputError(f"the condition does not end at `{self.tokens[-1]}`", _EXAMPLE)
        return condition

    def _either(self) -> Condition:
        return self._joined("or", self._both, any)

    def _both(self) -> Condition:
        return self._joined("and", self._negation, all)

    def _joined(self, word: str, part: Callable[[], Condition], join: Callable[[Any], bool]) -> Condition:
        parts = [part()]
        while self._accept(word):
            parts.append(part())
        return parts[0] if len(parts) == 1 else lambda step, state: join(test(step, state) for test in parts)

    def _negation(self) -> Condition:
        if self._accept("not"):
            negated = self._negation()
            return lambda step, state: not negated(step, state)
        if self._accept("("):
            inner = self._either()
            self._expect(")")
            return inner
        left = self._operand()
        if not (self.tokens and self.tokens[-1] in _COMPARISONS):
            return lambda step, state: (value := left(step, state)) is not None and not is_false(value)
        sign, right = self.tokens.pop(), self._operand()
        return lambda step, state: self._compare(sign, left(step, state), right(step, state))

    def _operand(self) -> _Operand:
        if not self.tokens or self.tokens[-1] in (*_COMPARISONS, "(", ")"):
            found = f"`{self.tokens[-1]}`" if self.tokens else "its end"
            raise InputError(f"the condition lacks a value at {found}", _EXAMPLE)
        word, machine = self.tokens.pop(), self.machine
        if word == "len" and self._accept("(") and self.tokens:
            length = _Length(machine, find_register(machine, self.tokens.pop()))
            self._expect(")")
            return length.of
        if word == "step":
            return lambda step, state: step
        if word in machine.program.bound_names:
            return lambda step, state: self.aside.evaluated(machine.find(machine.environment(state), word))
        constant = self._constant(word)
        return lambda step, state: constant

    def _constant(self, word: str) -> Any:
        program = self.machine.program
        if program.notation.library:  # a language with constants of its own
            return program.constant(word)
        if word in CONSTANTS:
            return CONSTANTS[word]
        is_literal = re.fullmatch(r"""['"].+|[+-]?[0-9]+|NIL|T|F""", word)
        in_source = re.search(rf"(?<![^\s(.']){re.escape(word)}(?![^\s).])", program.source.plain)
        if is_literal or (word.isalnum() and in_source):
            return read_datum(Source("the condition", word.removeprefix("'")))
        hint = did_you_mean(word, sorted(program.bound_names)) or f"write '{word} for the symbol"
        raise InputError(f"the program has no variable {word}", hint)

    def _compare(self, sign: str, a: Any, b: Any) -> bool:
        """False if a variable is out of scope, an order is asked of what is no number, or it takes too long."""
        if a is None or b is None:
            return False
        if sign in _ORDERS:
            return isinstance(a, int) and isinstance(b, int) and _ORDERS[sign](a, b)
        return self.aside.are_equal(a, b) is (sign != "!=")

    def _accept(self, word: str) -> bool:
        return bool(self.tokens) and self.tokens[-1].lower() == word and bool(self.tokens.pop())

    def _expect(self, word: str) -> None:
        if not self._accept(word):
            raise InputError(f"the condition lacks a {word}", _EXAMPLE)


def _tokens(text: str) -> list[str]:
    """A quoted list is one token, however deep."""
    tokens: list[str] = []
    start, depth = 0, 0
    for token in _TOKEN.finditer(text):
        if depth == 0 and token[0] != "'(":
            tokens.append(token[0])
            continue
        start = start if depth else token.start()
        depth += {"'(": 1, "(": 1, ")": -1}.get(token[0], 0)
        if depth == 0:
            tokens.append(text[start : token.end()])
    if depth:
        raise InputError("the condition lacks a ) at the end of its quoted list", _EXAMPLE)
    return tokens


class _Length:
    """A register's length at every step. A stack is counted only down to a cell that was counted before."""

    def __init__(self, machine: Machine, register: Register) -> None:
        self._machine = machine
        self._register = register
        self._position = machine.registers.index(register)
        self._cells: list[Any] = []  # of the stack last measured, bottom first
        self._heights: dict[int, int] = {}

    def of(self, step: int, state: State) -> int:
        content = state[self._position]
        if not isinstance(self._register, Stack):
            return sum(1 for _ in self._register.entries(self._machine, content))
        new = []
        while content is not None and id(content) not in self._heights:
            new.append(content)
            content = content[1]
        shared = self._heights.get(id(content), 0)
        while len(self._cells) > shared:
            del self._heights[id(self._cells.pop())]
        for cell in reversed(new):
            self._cells.append(cell)
            self._heights[id(cell)] = len(self._cells)
        return len(self._cells)
