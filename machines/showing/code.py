"""The whole of a compiled program, an instruction a line, and where in it a state is.

A built-in machine's code is a chain of `Instruction`s. Any other machine's is the list that its control register starts
with, and an instruction there may hold further such lists.
"""

from collections.abc import Iterator
from itertools import islice, pairwise
from typing import Any, NamedTuple

from compiler.code import instructions
from compiler.limits import deep_recursion, tick
from compiler.terms import Term
from compiler.text.diagnostics import InputError
from compiler.text.source import NOWHERE, Span
from machines.protocol import CompiledMachine, Machine, State
from machines.registers import Code, Entry, Stack
from machines.running.stepping import begin
from machines.showing.display import Display
from machines.values import Closure

_DEEPEST_INDENT, _FURTHEST_LOOK = 40, 8


class CodeLine(NamedTuple):
    number: int  # from 1
    instruction: Any
    holder: int  # the number of the instruction that has it in a block, or 0
    block: int  # which of that one's blocks
    guides: str  # its indentation, with a line that joins two branches
    note: str = ""

    @property
    def span(self) -> Span:
        term = getattr(self.instruction, "origin", None) or getattr(self.instruction, "term", self.instruction)
        span = getattr(term, "span", None)
        return span if type(span) is Span else NOWHERE


class Listing:
    def __init__(self, machine: Machine, code: Any) -> None:
        self.lines: list[CodeLine] = []
        self.numbers: dict[int, int] = {}  # by the id of each instruction, and of each cell of a list that holds one
        self.goes_on_at: dict[int, int] = {}  # from the last line of a block that runs on into one that is listed
        self.machine = machine
        self._code = code
        self._place = next(place for place, register in enumerate(machine.registers) if register.control)
        self._control = machine.registers[self._place]
        self._is_chained = isinstance(machine, CompiledMachine)
        self._following: dict[int, int] = {}
        self._preceding: dict[int, int] = {}  # in the same block
        self._repeated: set[int] = set()  # the ids of those that stand in several places
        with deep_recursion():
            self._add(code, None, 0, "", "")

    def _add(self, code: Any, holder: CodeLine | None, block: int, first_guides: str, guides: str) -> None:
        previous = 0
        for instruction, place, _, note in self._entries(code, holder and holder.instruction):
            if id(place) in self.numbers:
                self._following[previous] = self.goes_on_at[previous] = self.numbers[id(place)]
                break
            number, indent = len(self.lines) + 1, guides if previous else first_guides
            self.lines.append(
                line := CodeLine(number, instruction, holder.number if holder else 0, block, indent, note)
            )
            self._preceding[number] = previous
            self._following[previous] = self.numbers[id(place)] = previous = number
            if self.numbers.setdefault(id(instruction), number) != number:
                self._repeated.add(id(instruction))
            blocks = self._blocks_of(instruction)
            for position, (at, inner) in enumerate(blocks, 1):
                signs = ("  ", "  ") if len(blocks) == 1 else ("└ ", "  ") if position == len(blocks) else ("├ ", "│ ")
                outer = guides[: 2 * _DEEPEST_INDENT]
                self._add(inner, line, at, outer + signs[0], outer + signs[1])
        tick()

    def _entries(self, code: Any, holder: Any = None) -> Iterator[Entry]:
        if self._is_chained:
            return (Entry(each, each) for each in instructions(code, holder))
        return self._control.entries(self.machine, code)

    def _blocks_of(self, instruction: Any) -> list[tuple[int, Any]]:
        if self._is_chained:
            return list(enumerate(instruction.blocks))
        parts = () if isinstance(instruction, Term) else self.machine.children(instruction)
        return [(at, part) for at, part in enumerate(parts) if self._is_code(part, type(instruction))]

    def _is_code(self, value: Any, kind_of_instruction: type) -> bool:
        return type(value) is type(self._code) and len(value) == 2 and type(value[0]) is kind_of_instruction

    def text(self, line: CodeLine, width: int) -> tuple[str, str]:
        """Gives an instruction without its blocks, and a remark on it."""
        display = Display.of_values(self.machine)
        if self._is_chained:
            return display.heading(line.instruction, width)
        after = f"then on at {self.goes_on_at[line.number]}" if line.number in self.goes_on_at else ""
        remark, blocks = ", ".join(filter(None, [line.note, after])), dict(self._blocks_of(line.instruction))
        if not (blocks and display.presenter):
            return display.text(line.instruction, width), remark
        parts = enumerate(display.parts(line.instruction))
        operands = ", ".join(display.text(part.value, width) for at, part in parts if at not in blocks)
        return display.text(line.instruction, 200).partition("(")[0] + (f"({operands})" if operands else ""), remark

    def number_in(self, state: State) -> int | None:
        """Gives the number of the instruction that a state runs next."""
        content = state[self._place]
        return self.numbers.get(id(self._control.top(content))) if self._is_chained else self._number_of(content)

    def _number_of(self, code: Any) -> int | None:
        """A rule may have copied the list, or have built its first instructions again. Then what follows them tells."""
        if self._is_chained or id(code) in self.numbers or type(code) is not type(self._code):
            return self.numbers.get(id(code))
        passed = []
        for entry in islice(self._entries(code), _FURTHEST_LOOK):
            is_unique = id(entry.value) not in self._repeated
            if number := self.numbers.get(id(entry.place)) or (is_unique and self.numbers.get(id(entry.value))):
                break
            passed.append(entry.value)
        else:
            return self.numbers.get(id(passed[0])) if passed else None
        for instruction in reversed(passed):
            number = self._preceding[number]
            if not (number and _are_alike(self.lines[number - 1].instruction, instruction)):
                return self.numbers.get(id(passed[0]))
        return number

    def waiting(self, display: Display, most: int | None = None) -> set[int]:
        """Gives the instructions that the run will come back to, as far as so many entries of a register tell."""
        found: set[int | None] = set()
        dumps = [each for each in self.machine.registers if isinstance(each, Stack) and not each.control]
        for entry in islice(display.entries(dumps[-1]), most) if dumps else ():
            parts = () if type(entry.value) is Closure else self.machine.children(entry.value)
            numbers = filter(None, map(self._number_of, [entry.value] if type(entry.value) is list else parts))
            found.update(number for number in numbers if self._preceding[number])  # a closure has a block's start
        if type(self._control) is not Code:  # then a body is put in front of the rest of its caller
            ahead = (self.numbers.get(id(entry.value)) for entry in islice(display.entries(self._control), most))
            found.update(after for before, after in pairwise(ahead) if before and after != self._successor(before))
        return set(filter(None, found))

    def _successor(self, number: int) -> int | None:
        instruction = self.lines[number - 1].instruction
        return self.numbers.get(id(instruction.next)) if self._is_chained else self._following.get(number)

    def code_in(self, value: Any) -> Any:
        """Gives the code of a closure, however the machine writes one."""
        value = value.code if type(value) is Closure else value
        parts = [value] if self._is_chained else self.machine.children(value)
        return next((part for part in parts if self._number_of(part)), None)


def _are_alike(a: Any, b: Any) -> bool:
    return bool(getattr(a, "shape", a) == getattr(b, "shape", b))


def listing_of(machine: Machine) -> Listing | None:
    """Gives None for a machine that runs terms."""
    state = machine.first_state or begin(machine).state
    made_for, listing = vars(machine).get("_listing", (None, None))
    if made_for is not state:
        code = _code_in(machine, state)
        listing = None if code is None else Listing(machine, code)
        vars(machine)["_listing"] = state, listing
    return listing  # type: ignore[no-any-return]


def compiles(machine: Machine) -> bool:
    return isinstance(machine, CompiledMachine) or listing_of(machine) is not None


def require_listing(machine: Machine) -> Listing:
    if (listing := listing_of(machine)) is None:
        raise InputError(f"{machine.name} runs terms, so it has no code", "secd, modern, cam and tail-secd compile")
    return listing


def _code_in(machine: Machine, state: State) -> Any:
    if isinstance(machine, CompiledMachine):
        return machine.code
    for register, content in zip(machine.registers, state, strict=True):
        if register.control and isinstance(register, Stack) and isinstance(content, list | tuple):
            first, *others = [entry.value for entry in islice(register.entries(machine, content), 2)]
            return content if others or not isinstance(first, Term | Closure) else None
    return None
