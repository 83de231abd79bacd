"""The one walk over values. A machine with further kinds of value extends it, by overriding `Heap.children`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from operator import attrgetter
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
    _CHILDREN[type(value)] = known = children_of_kind(type(value))
    return known(value)


def field_names(kind: type) -> list[str]:
    """Gives the fields of a machine's own kind of value, without the one that is the debugger's."""
    names = [field.name for field in fields(kind)] if is_dataclass(kind) else getattr(kind, "_fields", ())
    return [name for name in names if name != "frame"]


def children_of_kind(kind: type) -> Callable[[Any], Sequence[Any]]:
    if kind in _CHILDREN:
        return _CHILDREN[kind]
    if issubclass(kind, Term):
        return (lambda constant: (constant.value,)) if issubclass(kind, Const) else kind.children
    if issubclass(kind, Mapping):
        return lambda mapping: list(mapping.values())
    names = field_names(kind)
    if issubclass(kind, tuple) and len(names) > 1:
        return attrgetter(*names)
    return lambda value: [getattr(value, name, None) for name in names]
