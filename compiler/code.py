"""Compiled code, for any machine: a chain of instructions that remember their source."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from compiler.text.source import Span


@dataclass(slots=True, eq=False, repr=False)
class Instruction:
    """One instruction and, through `next`, all the code after it."""

    op: str
    span: Span
    next: "Instruction | None"
    operand: Any = None  # printed with the instruction: an address, a constant, an operator
    blocks: tuple["Instruction | None", ...] = ()  # the code that it holds: a body, or two branches
    about: Any = None  # not part of the code: a variable's name, the term that the block is, or a `Primitive.general`


class GivenCode(NamedTuple):
    """A program that was given as code."""

    machine: str  # whose instructions it has
    first: Instruction


def instructions(first: Instruction | None, holder: Instruction | None = None) -> Iterator[Instruction]:
    """Yields a run of code. A branch may run on into what follows its `holder`, which is not part of it."""
    after = holder.next if holder else None
    while first is not None and first is not after:
        yield first
        first = first.next


def contents(holder: Instruction) -> Iterator[Instruction | None]:
    """Gives the instructions of a holder's blocks, with None between two blocks."""
    for position, block in enumerate(holder.blocks):
        if position:
            yield None
        yield from instructions(block, holder)
