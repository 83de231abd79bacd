"""Where the arms of a `match` and its kin stand in the source, which the terms that they become no longer show."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from compiler.text.source import Span


class Arm(NamedTuple):
    whole: Span  # the `match`, `function`, `case`, `cases` or handler that it belongs to
    pattern: Span
    body: Span

    @property
    def head(self) -> Span:
        """The pattern and any guard. Whatever tests the value, or binds the variables, starts in here."""
        return Span(self.pattern.start, self.body.start)

    def moved(self, offset: int) -> "Arm":
        return Arm(*(Span(start + offset, end + offset) for start, end in self))


class Arms:
    def __init__(self, arms: Iterable[Arm] = ()) -> None:
        self._all = sorted(set(arms), key=lambda arm: arm.pattern)
        self._outermost: list[Arm] = []  # a guard may hold a `match` of its own
        for arm in self._all:
            if not self._outermost or arm.pattern.start >= self._outermost[-1].body.start:
                self._outermost.append(arm)
        self._starts = [arm.pattern.start for arm in self._outermost]

    def __iter__(self) -> Iterator[Arm]:
        return iter(self._all)

    def tested_at(self, span: Span | None) -> Arm | None:
        """Gives the arm whose head a term starts in."""
        if span is None or (position := bisect_right(self._starts, span.start)) == 0:
            return None
        arm = self._outermost[position - 1]
        return arm if span.start < arm.body.start else None

    def place_of(self, span: Span | None) -> Span | None:
        """Gives the place that counts for lines. Until an arm is taken, that is the whole `match`."""
        arm = self.tested_at(span)
        return arm.whole if arm else span

    def is_in_a_pattern(self, span: Span) -> bool:
        arm = self.tested_at(span)
        return arm is not None and span.start < arm.pattern.end
