"""Comparing whole values: Scheme's `eq?` and `equal?`, and ML's `compare`."""

from collections.abc import Iterator
from math import nan
from typing import Any

from compiler.data import CONSTRUCTED, Symbol, is_nil, is_string, ranks_of, string_content
from compiler.faults import FaultKind
from compiler.reals import Real
from compiler.records import Record
from machines.meter import costly
from machines.values import Closure, Stuck, unsupported

_SAMPLE = 31


def are_equal_atoms(a: Any, b: Any) -> bool:
    if isinstance(a, int):
        return bool(a == b)
    return type(a) is type(b) and isinstance(a, Symbol) and a.atom == b.atom


def are_same(a: Any, b: Any) -> bool:
    """A replay makes a closure again, so that is told by its function and its environment's label."""
    if type(a) is Closure and type(b) is Closure:
        return a.term is b.term and (a.env and a.env.label) == (b.env and b.env.label)
    return a is b or (are_equal_atoms(a, b) and not is_string(a))


def are_equal(a: Any, b: Any) -> bool:
    if type(a) is not type(b) or type(a) not in (tuple, Record):
        return are_equal_atoms(a, b) or are_same(a, b)
    return bool(_have_equal_parts(a, b))


@costly
def _have_equal_parts(a: Any, b: Any) -> bool:
    return all(are_same(x, y) for x, y in _differences(a, b))


def order(a: Any, b: Any) -> int:
    """Gives -1, 0 or 1, as OCaml's `compare` does."""
    if isinstance(a, int) and isinstance(b, int):
        return (a > b) - (a < b)
    return int(_known(_total_order(a, b), a, b))


def partial_order(a: Any, b: Any) -> float:
    """Serves `<` and its kin. It is no number, where a float that is none decides."""
    return order(a, b) if isinstance(a, int) and isinstance(b, int) else _known(_partial_order(a, b), a, b)


def are_alike(a: Any, b: Any) -> bool:
    """Gives what OCaml's `=` gives."""
    return bool(a == b if isinstance(a, int) and isinstance(b, int) else _partial_order(a, b) == 0)


def _known(found: float | None, a: Any, b: Any) -> float:
    if found is None:
        reason = "the order of {0} and {1} is not supported: two types have such constructors, in different orders"
        raise unsupported(reason, a, b)
    return found


@costly
def _total_order(a: Any, b: Any) -> Any:
    return _first_difference(_differences(a, b), is_total=True)


@costly
def _partial_order(a: Any, b: Any) -> Any:
    return _first_difference(_differences(a, b, is_nan_apart=True), is_total=False)


def _is_nan(value: Any) -> bool:
    return type(value) is Real and value.number != value.number


def _first_difference(differences: Iterator[tuple[Any, Any]], is_total: bool) -> float | None:
    """Gives None if only the values' types could say which comes first."""
    for x, y in differences:
        if not is_total and (_is_nan(x) or _is_nan(y)):
            return nan
        (kind, left), (other_kind, right) = _rank(x), _rank(y)
        if kind != other_kind:
            raise Stuck("{0} and {1} cannot be compared: they are of different types", x, y)
        if kind == "constructor":
            orders = {1 if first > second else -1 for first in left for second in right if first != second}
            return None if len(orders) > 1 else max(orders, default=-1)
        if left != right or kind != "float":  # 0. and -0. are equal
            return 1 if left > right else -1
    return 0


def _differences(a: Any, b: Any, is_nan_apart: bool = False) -> Iterator[tuple[Any, Any]]:
    """Gives the places where not both are pairs, nor both the same atom, from left to right.

    Shared parts are looked at once. Along a list of atoms, remembering a sample of its pairs does as well.
    """
    pending, seen = [(a, b)], set[int]()
    while pending:
        a, b = pending.pop()
        while type(a) is tuple is type(b):
            if not id(a) % _SAMPLE or type(a[0]) is tuple:
                if (key := id(a) << 64 | id(b)) in seen:
                    break
                seen.add(key)
            if isinstance(a[0], int) and a[0] == b[0]:
                a, b = a[1], b[1]
            else:
                pending.append((a[1], b[1]))
                a, b = a[0], b[0]
        else:
            if type(a) is Record is type(b) and _have_one_shape(a, b):
                if (key := id(a) << 64 | id(b)) not in seen:
                    seen.add(key)
                    pending += reversed(list(zip(a.values(), b.values(), strict=True)))
            elif not are_equal_atoms(a, b) or (is_nan_apart and _is_nan(a)):
                yield a, b


def _have_one_shape(a: Record, b: Record) -> bool:
    return a.kind.text == b.kind.text and len(a.items) == len(b.items) and not a.shape.is_opaque


def _rank(value: Any) -> tuple[str, Any]:
    """Gives a value's sort of type, and its place in it. A constructor with arguments follows those that have none."""
    if isinstance(value, int):
        return "integer", value
    if type(value) is Real:
        return "float", (True, value.number) if value.number == value.number else (False, 0)
    if type(value) is Record:
        return value.kind.text, len(value.items)
    if type(value) is tuple:
        return ("constructor", [float("inf")]) if value[0] is CONSTRUCTED else ("list", 1)
    if type(value) is not Symbol:
        raise Stuck("a function cannot be compared: {0}", value, kind=FaultKind.COMPARED_FUNCTION)
    if is_nil(value):
        return "list", 0
    if value.text[0] in "\"'":
        return value.text[0], string_content(value).encode(errors="surrogateescape")
    return ("constructor", ranks) if (ranks := ranks_of(value)) else ("symbol", value.atom)
