"""Reading a dataclass back from JSON that may have been damaged or forged."""

from dataclasses import fields, is_dataclass
from types import UnionType
from typing import Any, TypeVar, get_args, get_origin

_Record = TypeVar("_Record")


def record_from(kind: type[_Record], value: object) -> _Record:
    """It raises `ValueError` with the field that is wrong. A field that has a default may be missing."""
    record: _Record = _read(kind, value, "it")
    return record


def _read(kind: Any, value: Any, place: str) -> Any:
    origin, parts = get_origin(kind), get_args(kind)
    if origin is UnionType:  # with None
        return None if value is None else _read(parts[0], value, place)
    if type(value) is not (dict if is_dataclass(kind) else origin or kind):
        raise ValueError(f"{place} has the wrong type")
    if origin is list:
        return [_read(parts[0], each, place) for each in value]
    if origin is dict:
        return {key: _read(parts[1], each, place) for key, each in value.items()}
    if not (isinstance(kind, type) and is_dataclass(kind)):
        return value
    given = {
        each.name: _read(each.type, value[each.name], f"`{each.name}`") for each in fields(kind) if each.name in value
    }
    try:
        return kind(**given)
    except TypeError:
        raise ValueError(f"it lacks `{next(each.name for each in fields(kind) if each.name not in given)}`") from None
