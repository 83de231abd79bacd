"""Making records and vectors, and taking them apart. A change gives a copy, which a store may put in its place."""

import re
from collections import deque
from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any
from zlib import crc32

from rpds import HashTrieMap

from compiler.data import FALSE, TRUE, Symbol, is_nil, make_list
from compiler.limits import MAX_VECTOR_LENGTH, deep_recursion
from compiler.operators import Operator
from compiler.reals import Real
from compiler.records import UNSTAMPED, VECTOR, Record
from machines.meter import METER
from machines.values import LimitReached, Stuck, bad_index

_FEW = 32  # items, which are quick to copy
_BYTES_AN_ITEM, _BYTES_A_PAIR = 8, 56
CYCLE, _SLOT = Symbol("#<cycle>"), Symbol("#<slot>")


def _pay(count: int, size: int) -> None:
    if count > _FEW:
        METER.pay(count * size)


def _record(kind: Symbol, items: Any) -> Record:
    found, end = [], items
    while type(end) is tuple:
        item, end = end
        found.append(item)
    if not is_nil(end):
        raise Stuck("a list with an end is needed here, but {0} is not one", items)
    record = Record(kind, tuple(found))
    _pay(len(record.items), _BYTES_AN_ITEM)
    return record


def _filled(count: Any, item: Any) -> Record:
    if not isinstance(count, int) or count < 0:
        raise Stuck("{0} cannot be the length of a vector", count)
    if count > MAX_VECTOR_LENGTH:
        raise LimitReached(f"a vector or an array would be over the limit of {MAX_VECTOR_LENGTH:,} items")
    _pay(count, _BYTES_AN_ITEM)
    return Record(VECTOR, (item,) * count)


def _vector(value: Any) -> Record:
    if type(value) is not Record or not value.is_vector:
        raise Stuck("a vector or an array is needed here, but {0} is not one", value)
    return value


def _place(whole: Any, label: Any) -> int:
    if type(label) is Symbol and not (type(whole) is Record and whole.is_vector):
        if type(whole) is not Record or label.text not in (labels := whole.shape.labels):
            raise Stuck("{0} has no field {1}", whole, label)
        return labels.index(label.text)
    count = len(_vector(whole).items)
    if not (isinstance(label, int) and 0 <= label < count):
        raise bad_index(f"{{0}} is no index of {{1}}, which has {count:,} items", label, whole)
    return int(label)


def changed_copy(whole: Any, change: tuple[Any, Any]) -> Any:
    label, value = change
    if type(label) is Symbol and label.text in ("car", "cdr") and type(whole) is not Record:
        if type(whole) is not tuple:
            raise Stuck(f"set-{label.text}! needs a pair, but {{0}} is not one", whole)
        return (value, whole[1]) if label.text == "car" else (whole[0], value)
    place = _place(whole, label)
    if len(whole.items) <= _FEW:
        return Record(whole.kind, (*whole.items[:place], value, *whole.items[place + 1 :]))
    return Record(whole.kind, whole.items, (whole.differing or HashTrieMap()).insert(place, value))


def item_at(whole: Any, label: Any) -> Any:
    if type(whole) is tuple and getattr(label, "text", None) in ("car", "cdr"):
        return whole[label.text == "cdr"]
    place = _place(whole, label)
    return whole.at(place)


def _items(whole: Any) -> Any:
    _pay(len((whole if type(whole) is Record else _vector(whole)).items), _BYTES_A_PAIR)
    return make_list(list(whole.values()))


def _slots(vector: Any) -> Any:
    _pay(len(_vector(vector).items), _BYTES_A_PAIR)
    return make_list([(_SLOT, (vector, at)) for at in range(len(vector.items))])


def in_slot(row: Any, place: Any, now: Callable[[Any], Any] = lambda vector: vector) -> Any:
    if type(item := item_at(row, place)) is tuple and item[0] is _SLOT:
        vector, at = item[1]
        return now(vector).at(at)
    return item


def _hash_code(value: Any) -> int:
    """Equal values have one code. It looks at their first few parts."""
    code, pending = 0, deque([value])
    for _ in range(_FEW):
        part = pending.popleft() if pending else None
        part = 0 if type(part) is Real and not part.number else part  # 0. and -0. are equal
        if isinstance(part, int | Symbol):
            code = crc32(str(part % 2**64 if isinstance(part, int) else part.atom[:200]).encode(errors="replace"), code)
        elif type(part) is tuple:
            pending += part
        elif type(part) is Record and not part.shape.is_opaque:
            pending += islice(part.values(), _FEW)
    return code


def snapshots(values: Sequence[Any], now: Callable[[Any], Any]) -> list[Any]:
    """Copies the operands of an operation that looks at all their parts, with what `now` gives for each part."""
    done: dict[int, Any] = {}

    def copied(value: Any) -> Any:
        if isinstance(value, int | Symbol) or (type(value) is Record and value.shape.is_opaque):
            return value
        if id(value) not in done:
            done[id(value)], present = CYCLE, now(value)
            if type(value) is tuple:
                present = copied(present[0]), copied(present[1])
            elif type(value) is Record:
                present = Record(value.kind, [copied(item) for item in present.values()])
            elif present is not value:
                present = copied(present)
            done[id(value)] = present
        return done[id(value)]

    with deep_recursion():
        copies = [copied(value) for value in values]
    if len(done) > _FEW:
        METER.pay()
    return copies


OPERATIONS: dict[Operator, Callable[..., Any]] = {
    Operator.RECORD: _record,
    Operator.FILLED: _filled,
    Operator.IS_A: lambda value, name: TRUE if type(value) is Record and name.text in value.shape.names else FALSE,
    Operator.IS_LIKE: lambda a, b: TRUE if type(a) is Record is type(b) and a.shape == b.shape else FALSE,
    Operator.GET: item_at,
    Operator.WITH: changed_copy,
    Operator.SIZE: lambda vector: len(_vector(vector).items),
    Operator.ITEMS: _items,
    Operator.SLOTS: _slots,
    Operator.IN_SLOT: in_slot,
    Operator.IS_END: lambda items, _: TRUE if is_nil(items) else FALSE,
    Operator.IS_BEFORE_AN_END: lambda items: TRUE if type(items) is tuple else FALSE,
    Operator.HASH: _hash_code,
    Operator.STAMPED: lambda name, number: Symbol(re.sub(rf"{UNSTAMPED}(?![0-9])", f"{UNSTAMPED}{number}", name.text)),
}
