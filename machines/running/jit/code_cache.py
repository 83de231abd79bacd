"""The generated code of one machine, each piece written when it is first called."""

from collections.abc import Callable
from functools import partial
from typing import Any

from compiler.code import Instruction
from compiler.data import FALSE, NIL, TRUE, Symbol
from compiler.terms import Lambda
from machines.comparing import are_equal_atoms
from machines.protocol import Machine
from machines.running.jit.deoptimization import Unwound
from machines.running.jit.writing import FORGOTTEN, FunctionWriter, Variant
from machines.values import Cell, Closure, Env


class GivenUp(Exception):
    """The compiled code gives up, and the plain rules go over its stretch."""


class _Table(dict[Any, Callable[..., Any]]):
    def __init__(self, write: Callable[[Any], Callable[..., Any]]) -> None:
        self._write = write

    def __missing__(self, code: Any) -> Callable[..., Any]:
        self[code] = self._write(code)
        return self[code]


class CodeCache:
    def __init__(
        self, machine: Machine, variant: Variant, terms: dict[Instruction, Lambda], pay: Callable[[int], None]
    ) -> None:
        """`pay` is told how many instructions have been written, and may give up."""
        self._machine = machine
        self._variant = variant
        self._terms = terms
        self._pay = pay
        self._forgotten: dict[str, object] = {}
        self.unwound: list[Unwound] = []
        self.resumed = _Table(partial(self._compiled, FunctionWriter.resumed))
        self.names: dict[str, Any] = {
            each.__name__: each for each in (Cell, Closure, GivenUp, Env, Symbol, are_equal_atoms)
        }
        self.names.update(NIL=NIL, TRUE=TRUE, FALSE=FALSE, ATOMS=(int, Symbol))
        self.names.update(machine=machine, new_cell=machine.new_cell, takes_else=machine.takes_else)
        self.names.update(
            unwind=self.unwound.append, fill=self._fill, tied=_Table(partial(self._compiled, FunctionWriter.tied))
        )

    def forget(self) -> None:
        """Drops what the last run has left behind, since the next may start at an earlier step."""
        self.names.update(self._forgotten)
        self.unwound.clear()

    def _compiled(self, write: Callable[[FunctionWriter, Instruction], str], code: Instruction) -> Callable[..., Any]:
        self._pay(0)
        writer = FunctionWriter(self._variant, self._keep, self._table)
        exec(compile(write(writer, code), "<jit>", "exec"), self.names)
        self._pay(writer.size)
        function: Callable[..., Any] = self.names["code"]
        return function

    def _called(self, arity: int | None, code: Instruction) -> Callable[..., Any]:
        if code not in self._terms:
            raise GivenUp
        return self._compiled(lambda writer, code: writer.called(code, self._terms[code], arity), code)

    def _keep(self, value: object) -> str:
        self.names[name := f"k{len(self.names)}"] = value
        if value is FORGOTTEN:
            self._forgotten[name] = value
        return name

    def _table(self, arity: int | None) -> str:
        name = "with_a_list" if arity is None else f"with_{arity}"
        self.names.setdefault(name, _Table(partial(self._called, arity)))
        return name

    def _fill(self, f: Any, e: Env, values: Any) -> float:
        """Fills the frame, as RAP does."""
        if f.env.value is not e.value or type(self._machine.content(e.value)) is not Cell:
            raise GivenUp
        self._machine.write(e.value, values)
        return self._machine.clock.writes
