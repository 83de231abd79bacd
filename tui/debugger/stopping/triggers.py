"""What a breakpoint waits for, when it is more than a rule: a call, a return, or a line of the source.

Each depends on the step before, so a trigger is started at the moment that a search starts from.
"""

from collections.abc import Sequence
from typing import Any

from compiler.program import Program
from compiler.terms import Lambda, LetRec, Term, let_binder, subterms
from compiler.text.arms import Arms
from compiler.text.diagnostics import InputError, did_you_mean
from compiler.text.source import NOWHERE, Span
from machines.abilities import Reducer, presenter_of
from machines.frames import CALLER, DEPTH, ENV, FIRST, NUMBER, SITE, Frame, calls_in
from machines.protocol import Machine, State
from machines.running.stepping import Moment
from machines.running.stop_conditions import EnvFilter
from machines.showing.code import require_listing
from machines.values import Env
from tui.debugger.inspecting.expressions import Scope


def function_names(program: Program) -> list[str]:
    return sorted({term.name for term in subterms(program.term) if isinstance(term, Lambda) and term.name})


def _function_named(program: Program, name: str) -> str:
    names = function_names(program)
    matching = [known for known in names if known == name] or [n for n in names if n.lower() == name.lower()]
    if not matching:
        listed = f"it defines {', '.join(names[:20])}" if names else "it names none: try `break line N`"
        if hint := program.elsewhere(
            lambda _, term: any(isinstance(part, Lambda) and part.name == name for part in subterms(term))
        ):
            raise InputError(f"this run has no function {name}", hint)
        raise InputError(f"the program has no function {name}", did_you_mean(name, names) or listed)
    return matching[0]


class Trigger:
    reach: Span | None = None  # where the focus starts whenever it may be due, if that is known

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._frame = machine.frame
        self._calls = 0

    def start(self, moment: Moment) -> None:
        self._frame, self._calls = moment.clock.frame, moment.clock.calls

    def due(self, state: State) -> Sequence[Scope]:
        """Gives the variables for the condition, for each time that it fires at this step."""
        raise NotImplementedError

    def may_be_due(self, state: State) -> bool:
        """The prefilter asks this at each step in place of `due`.

        It is quick, and is false only where that would find nothing.
        """
        return True


class OfFunction(Trigger):
    def __init__(self, machine: Machine, name: str) -> None:
        super().__init__(machine)
        self.name = _function_named(machine.program, name)

    def is_in(self, env: Env | None) -> bool:
        return env is not None and env.function is not None and env.function.name == self.name


class Call(OfFunction):
    """The entry to a named function, with its parameters bound."""

    def due(self, state: State) -> Sequence[Scope]:
        if self._machine.calls == self._calls:
            return ()
        self._calls = self._machine.calls
        env = self._machine.environment(state)
        return [Scope(env)] if self.is_in(env) else ()


class Return(OfFunction):
    """The first step after a named function has returned. All the calls of a chain of tail calls return at once."""

    def __init__(self, machine: Machine, name: str) -> None:
        super().__init__(machine, name)
        self.env_filter: EnvFilter = self.is_in  # the calls whose return may matter
        self._entered: dict[int, list[Env]] = {}  # since the start, for each frame that is open
        self.calls_before = self._jumps = 0
        self.unseen: Frame | None = None  # a frame has just ended, some of whose tail calls came before the start

    def start(self, moment: Moment) -> None:
        super().start(moment)
        self._entered, self.calls_before, self.unseen = {}, moment.clock.calls, None
        self._jumps = moment.clock.jumps

    def due(self, state: State) -> Sequence[Scope]:
        before, frame = self._frame, self._machine.frame
        if frame is before:
            self._jumps = self._machine.jumps
            return ()
        self._frame, jumps, self._jumps = frame, self._jumps, self._machine.jumps
        if jumps != self._jumps:  # a call that a continuation leaves does not return
            return ()
        if frame[FIRST] == before[FIRST] and frame[NUMBER] != before[NUMBER] and self.is_in(before[ENV]):
            self._entered.setdefault(frame[FIRST], []).append(before[ENV])
        if frame[DEPTH] >= before[DEPTH]:
            return ()
        if before[FIRST] < min(before[NUMBER], self.calls_before):
            self.unseen = next(calls_in(before))
        return self.scopes([*self._entered.pop(before[FIRST], ()), before[ENV]], state)

    def may_be_due(self, state: State) -> bool:
        before, self._frame = self._frame, self._machine.frame
        return self._frame[DEPTH] < before[DEPTH] and self.may_end(before)

    def may_end(self, frame: Any) -> bool:
        """Says whether it may fire when this frame is left. An earlier call may have handed it on by a tail call."""
        return bool(frame[FIRST] != frame[NUMBER] or self.env_filter(frame[ENV]))

    def scopes(self, envs: Sequence[Env], state: State) -> list[Scope]:
        return [Scope(env, self._machine.result(state)) for env in reversed(envs) if self.is_in(env)]


class Definitions:
    """A file's definitions are `let`s around its last term. At the end of a run they close, the last one first."""

    def __init__(self, machine: Machine) -> None:
        self._order: dict[Span | None, int] = {}
        self._is_a_table = presenter_of(machine) is not None
        term = machine.program.term
        while binder := let_binder(term) or (term if isinstance(term, LetRec) else None):
            self._order.setdefault(term.span, len(self._order))
            term = binder.body
        self._last = term.span

    def are_closing(self, was: Span | None, focus: Span | None) -> bool:
        """Says whether a step goes back to one of them, which is no visit to its line."""
        if focus not in self._order or focus == self._last:
            return False
        if was is None:  # a built-in machine has no place in the source only as it leaves a `let rec`
            return not self._is_a_table
        is_in_the_last = self._last.start <= was.start and was.end <= self._last.end
        return is_in_the_last or self._order.get(was, -1) > self._order[focus]


class Line(Trigger):
    """Work moves into a term that starts on a line, or into a function that does. Returning to it does not count.

    The line of an arm has only its body: the tests of its pattern belong to the line of the `match`.
    """

    def __init__(self, machine: Machine, line: int, file: str | None = None) -> None:
        super().__init__(machine)
        program, found = machine.program, machine.program.sources.named(file)
        if len({each.name for each in found}) != 1:
            problem = f"several files are named {file}" if found else f"{file} is none of this program's files"
            raise InputError(problem, "`backtrace` and the source pane name the files; a path tells two apart")
        source, base = found[0], program.sources.base_of(found[0])
        if not 1 <= line <= source.line_count:
            raise InputError(f"there is no line {line}", f"{source.name} has lines 1 to {source.line_count}")
        self._line, self._arms = Span(*(base + end for end in source.line_span(line))), program.arms
        region = _code_on(machine, self._line) if program.code else _terms_on(program.term, self._line, program.arms)
        if region is None and program.code:
            raise InputError(f"no instruction starts on line {line}", "`break code N` takes a number from `view code`")
        if region is None:
            hint = program.elsewhere(lambda _, term: _terms_on(term, self._line, program.arms) is not None)
            raise InputError(
                f"no term of this {'run' if hint else 'program'} starts on line {line}",
                hint or "choose a line with code on it",
            )
        self.reach = self._region = region  # all that `may_be_due` looks for
        is_an_arms_line = any(arm.head.start <= self._line.end and self._inside(arm.body) for arm in program.arms)
        self._reducer = machine if isinstance(machine, Reducer) and is_an_arms_line else None
        self._definitions = Definitions(machine)
        self._focus: Span | None = None

    def start(self, moment: Moment) -> None:
        super().start(moment)
        self._focus = self._machine.focus(moment.state)

    def due(self, state: State) -> Sequence[Scope]:
        machine, focus = self._machine, self._machine.focus(state)
        was, was_inside, before, calls = self._focus, self._inside(self._focus), self._frame, self._calls
        self._focus, self._frame, self._calls = focus, machine.frame, machine.calls
        env = machine.environment(state) if machine.calls != calls else None
        if not was_inside and self._has_taken_an_arm(state):
            fires = True
        elif env and env.function and not self._arms.tested_at(env.function.span):
            spans = (focus,) if machine.program.code else (focus, env.function.span, env.function.body.span)
            fires = any(map(self._starts_here, spans))
        elif not self._inside(focus) or self._definitions.are_closing(was, focus):
            fires = False
        elif (machine.calls_return or machine.by_value) and (left := frame_left(machine, before)):
            fires = not (self._inside(left[SITE].span) or self._definitions.are_closing(left[SITE].span, focus))
        else:
            fires = not was_inside
        return [Scope(machine.environment(state))] if fires else ()

    def may_be_due(self, state: State) -> bool:
        machine, focus = self._machine, self._machine.focus(state)
        if (focus and self._region.start <= focus.start <= self._region.end) or self._has_taken_an_arm(state):
            return True
        calls, self._calls = self._calls, machine.calls
        if machine.calls == calls or not (env := machine.environment(state)) or not env.function:
            return False
        return self._starts_here(env.function.span) or self._starts_here(env.function.body.span)

    def _has_taken_an_arm(self, state: State) -> bool:
        """By substitution, an arm that is a value already never becomes the redex."""
        return self._reducer is not None and self._inside(self._reducer.reduct_at(state))

    def _starts_here(self, span: Span | None) -> bool:
        span = self._arms.place_of(span)
        return span is not None and (self._line.start <= span.start <= self._line.end or span == self._region)

    def _inside(self, focus: Span | None) -> bool:
        focus = self._arms.place_of(focus)
        return focus is not None and self._region.start <= focus.start < focus.end <= self._region.end


class AtInstruction(Trigger):
    """An instruction of the compiled program is the next one."""

    def __init__(self, machine: Machine, number: int) -> None:
        super().__init__(machine)
        self._listing, self._number = require_listing(machine), number
        if not 1 <= number <= len(lines := self._listing.lines):
            raise InputError(f"there is no instruction {number}", f"`view code` lists them, from 1 to {len(lines)}")
        start = lines[number - 1].span.start
        self.reach = Span(start, start)

    def due(self, state: State) -> Sequence[Scope]:
        return [Scope(self._machine.environment(state))] if self.may_be_due(state) else ()

    def may_be_due(self, state: State) -> bool:
        return self._listing.number_in(state) == self._number


def _code_on(machine: Machine, line: Span) -> Span | None:
    spans = [each.span for each in require_listing(machine).lines if line.start <= each.span.start <= line.end]
    return Span(line.start, max(span.end for span in spans)) if any(span != NOWHERE for span in spans) else None


def _terms_on(whole: Term, line: Span, arms: Arms) -> Span | None:
    """Gives the span from the start of the first term that starts on the line, to the furthest end of one."""
    terms = [term.span for term in subterms(whole) if term.span != NOWHERE]
    spans = [span for span in terms if line.start <= span.start <= line.end and not arms.tested_at(span)]
    for arm in arms:
        is_opened_here = line.start <= arm.whole.start <= line.end
        has_its_head_here = arm.head.start <= line.end and line.start <= arm.head.end
        is_in_this_run = (arm.whole.start <= each.start < arm.whole.end for each in terms)
        if (is_opened_here or has_its_head_here) and any(is_in_this_run):
            spans.append(arm.whole if is_opened_here else arm.body)
    return Span(min(span.start for span in spans), max(span.end for span in spans)) if spans else None


def frame_left(machine: Machine, before: Any) -> Any:
    """Gives the frame that this step has returned from, if it has."""
    frame = machine.frame
    while before is not frame and before[CALLER] and before[DEPTH] >= frame[DEPTH]:
        if before[CALLER] is frame:
            return before
        if before[DEPTH] == frame[DEPTH] and frame[CALLER] is before:
            break
        before = before[CALLER]
    return None
