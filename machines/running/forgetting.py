"""Letting go of what a lazy run has consumed.

A kept moment holds a promise that is forced only later, and through its value all the rest of a stream. A forced
promise holds its code's environment, and through that all that came before. Neither is needed unless some kept
moment sees the promise in that condition, and a replay puts both back as it passes.
"""

from bisect import bisect_left
from collections.abc import Generator, Iterable
from typing import Any, NamedTuple

from machines.protocol import Machine
from machines.running.stepping import Moment
from machines.values import Cell, Promise

_BETWEEN_YIELDS = 10_000


class ObjectCounts(NamedTuple):
    held_by_the_latest: int  # of the moments that are kept
    held_only_by_others: int


def forget_all_but(machine: Machine, kept: Iterable[Moment]) -> Generator[None, None, ObjectCounts]:
    """Afterwards no other moment of the run may be used. It yields now and then, and changes nothing until its end."""
    moments = sorted(kept, key=lambda moment: moment.step)
    times = [moment.clock.writes for moment in moments]
    pending: list[list[Any]] = [[moment.state, moment.clock.frame, moment.clock.demanded_part] for moment in moments]
    seen: dict[int, Any] = {}  # it holds each object, so that no id is used again meanwhile
    with_value: set[Cell] = set()
    with_source: set[Cell] = set()
    by_the_latest = 0
    # The latest moment first: whatever it shares with earlier ones, it sees the most of.
    while pending:
        reached, now = pending[-1], times[len(pending) - 1]
        while reached:
            value = reached.pop()
            is_a_cell = isinstance(value, Cell)
            if id(value) in seen or not (is_a_cell or (parts := machine.children(value))):
                continue
            seen[id(value)] = value
            if not is_a_cell:
                reached += parts
            else:
                if value.written <= now:
                    with_value.add(value)
                    reached.append(value.value)
                last_unforced = min(bisect_left(times, value.written), len(pending)) - 1
                if last_unforced >= 0 and moments[last_unforced].clock.cells >= value.label:
                    with_source.add(value)
                    pending[last_unforced].append(value.source)
            if len(seen) % _BETWEEN_YIELDS == 0:
                yield
        pending.pop()
        by_the_latest = by_the_latest or len(seen)
    for cell in machine.known_cells():
        if type(cell) is Promise:
            cell.value = cell.value if cell in with_value else None
            cell.source = cell.source if cell in with_source else None
    return ObjectCounts(by_the_latest, len(seen) - by_the_latest)
