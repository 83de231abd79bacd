"""The one walk over values. A machine with further kinds of value extends it, by overriding `Heap.children`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from typing import Any

from compiler.code import Instruction
from compiler.data import Int63, Symbol
from compiler.records import Record
from compiler.terms import Const, Term
from machines.values import Closure, Delayed, Env, Reference

_CHILDREN: dict[type, Callable[[Any], Sequence[Any]]] = {
    **dict.fromkeys((int, Int63, Symbol, type(None), Instruction), lambda atom: ()),
    **dict.fromkeys((tuple, list), lambda items: items),
    **dict.fromkeys((Reference, Delayed), lambda pointer: (pointer.location,)),
    Env: lambda env: (env.value, env.outer),
    Closure: lambda closure: (closure.env,),
    Record: lambda record: list(record.values()),
}


def children(value: Any) -> Sequence[Any]:
    """Lists the values that this one holds directly. What a cell holds depends on the time, so the heap adds that."""
    if known := _CHILDREN.get(type(value)):
        return known(value)
    if isinstance(value, Term):
        return (value.value,) if isinstance(value, Const) else value.children()
    if isinstance(value, Mapping):
        return list(value.values())
    names = [field.name for field in fields(value)] if is_dataclass(value) else getattr(value, "_fields", ())
    return [getattr(value, name, None) for name in names if name != "frame"]  # which is the debugger's
