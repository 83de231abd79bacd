"""What `step` counts when that is not a rule: a line of the source, or an expression that has its value."""

from collections.abc import Callable, Sequence
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

from compiler.program import Program
from compiler.terms import If, Primitive, Term, Var, subterms
from compiler.text.source import NOWHERE, Span
from machines.frames import DEPTH, SITE, calls_in
from machines.protocol import Machine, State
from machines.running.stepping import Moment, at
from tui.debugger.inspecting.expressions import Scope
from tui.debugger.stopping.triggers import Definitions, Trigger, frame_left


class Stride(StrEnum):
    RULE = "rule"
    EXPRESSION = "expression"
    LINE = "line"


def is_the_users(span: Span | None) -> bool:
    return span is not None and span != NOWHERE and not span.is_in_library


def _is_in(inner: Span | None, outer: Span) -> bool:
    return inner is not None and outer.start <= inner.start < inner.end <= outer.end


class _Places(NamedTuple):
    """Gives the lines whose terms a focus is in, and the primitives and tests that it is in, the smallest first."""

    lines: Callable[[Span | None], frozenset[Span]]
    expressions: Callable[[Span | None], list[Span]]


@lru_cache(4)
def _places_in(program: Program) -> _Places:
    regions: dict[tuple[object, int], Span] = {}
    valued, arms = set[Span](), program.arms
    for term in subterms(program.term):
        if (span := arms.place_of(term.span)) and is_the_users(span):
            source, own = program.sources.locate(span)
            region = regions.get(key := (source, source.line_of(own.start)), span)
            regions[key] = Span(min(region.start, span.start), max(region.end, span.end))
        for part in [term] if type(term) is Primitive else [term.test] if type(term) is If else []:
            if is_the_users(part.span) and not (_is_a_pattern(part) or arms.is_in_a_pattern(part.span)):
                valued.add(part.span)
    by_size = sorted(valued, key=lambda span: span.end - span.start)

    def lines(focus: Span | None) -> frozenset[Span]:
        place = arms.place_of(focus)
        return frozenset(each for each in regions.values() if _is_in(place, each))

    def expressions(focus: Span | None) -> list[Span]:
        return [each for each in by_size if _is_in(focus, each)]

    return _Places(lru_cache(20_000)(lines), lru_cache(20_000)(expressions))


def _is_a_pattern(term: Term) -> bool:
    """The tests and selections that a pattern becomes all have its place, down to the variable that they look at."""
    first = term
    while first.children():
        first = first.children()[0]
    return first is not term and type(first) is Var and first.span == term.span


class _Following(Trigger):
    def __init__(self, machine: Machine) -> None:
        super().__init__(machine)
        self._places = _places_in(machine.program)
        self._definitions = Definitions(machine)
        self._focus: Span | None = None
        self._jumps = 0

    def start(self, moment: Moment) -> None:
        super().start(moment)
        self._focus, self._jumps = at(self._machine, moment).focus(moment.state), moment.clock.jumps


class AnyLine(_Following):
    """Fires as a `Line` on each line would."""

    def due(self, state: State) -> Sequence[Scope]:
        machine, focus, lines = self._machine, self._machine.focus(state), self._places.lines
        was, before, calls = self._focus, self._frame, self._calls
        self._focus, self._frame, self._calls = focus, machine.frame, machine.calls
        if machine.program.code:
            fires = focus != was
        elif machine.calls != calls and (env := machine.environment(state)) and env.function:
            is_in_a_head = machine.program.arms.tested_at(env.function.span) and machine.program.arms.tested_at(focus)
            fires = any(map(is_the_users, (focus, env.function.span))) and not is_in_a_head
        else:
            left = frame_left(machine, before) if machine.calls_return or machine.by_value else None
            was = left[SITE].span if left else was
            fires = not (lines(focus) <= lines(was) or self._definitions.are_closing(was, focus))
        return [Scope(None)] if fires else []


class AnyValue(_Following):
    """The step has left a primitive or a test, or has returned from a call."""

    def due(self, state: State) -> Sequence[Scope]:
        return [Scope(None)] if self.finished(state) else []

    def finished(self, state: State) -> list[Span]:
        """Gives the expressions that have just got their values, the innermost first."""
        machine, focus = self._machine, self._machine.focus(state)
        was, before, calls, jumps = self._focus, self._frame, self._calls, self._jumps
        self._focus, self._frame, self._calls, self._jumps = focus, machine.frame, machine.calls, machine.jumps
        if machine.calls != calls or machine.jumps != jumps:
            return []
        around = self._places.expressions(was)
        if machine.frame[DEPTH] < before[DEPTH]:
            site = next(calls_in(before)).site
            last = around[:1] if around[:1] == [was] else []
            is_written = site and is_the_users(site.span) and not machine.program.arms.is_in_a_pattern(site.span)
            return [*last, site.span] if is_written else last
        return [span for span in around if not _is_in(focus, span)] if machine.frame is before else []


def trigger_for(stride: Stride, machine: Machine) -> Trigger:
    return AnyLine(machine) if stride is Stride.LINE else AnyValue(machine)


def just_finished(machine: Machine, before: Moment, now: Moment) -> list[Span]:
    trigger = AnyValue(machine)
    trigger.start(before)
    at(machine, now)
    return trigger.finished(now.state)
