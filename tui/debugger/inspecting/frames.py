"""The frames of a textbook's environment model, found in the links of a machine's environments.

A machine has a link for each parameter, for each inner definition, and for names that the translation has invented.
A frame is all the links of one call or one `let`.
"""

from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Generator, Iterator
from functools import lru_cache
from itertools import islice
from typing import Any

from compiler.passes.nameless import UNUSED
from compiler.program import Program
from compiler.terms import Declare, Lambda, LetRec, Term, TopLevel, let_binder
from machines.frames import calls_in
from machines.protocol import Machine, Rule, State
from machines.running.budget import Budget, Limits
from machines.running.stepping import Watch, at, begin
from machines.values import Env
from tui.debugger.history.timeline import Timeline, finish
from tui.debugger.results import take_items

_MOST_COUNTED = 100_000  # steps


def is_invented(name: str) -> bool:
    return name in ("", "_", UNUSED) or "‹" in name or "›" in name


class ScopeAnalysis:
    """What a program's text says of its links."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._is_curried = program.curried
        self.hidden: set[str] = set()  # the library's, and what a structure's definition has made
        self._global_lets: set[object] = set()
        self._global_names: set[str] = set()
        defined = {
            term.span for names, whole in program.reading.everything() if names for term in (whole, *whole.children())
        }
        term: Any = program.term
        groups = program.groups
        while True:
            binder: Any = let_binder(term) or term
            if isinstance(term, TopLevel):
                term = term.rest
                continue
            if binder is term and not isinstance(term, LetRec):
                break
            values: Any = term.values if isinstance(term, LetRec) else term.children()[1:]
            names = {name for name, value in zip(binder.params, values, strict=False) if _is_the_librarys(value)}
            is_first = isinstance(term, Declare) or (
                term is program.term and binder is term and not program.notation.library
            )
            is_defined = any(value.span in defined for value in values) or all(map(is_invented, binder.params))
            if not (groups > 0 or names or is_first or is_defined):
                break
            self.hidden = (self.hidden - {*binder.params}) | names
            self._global_names.update(binder.params if binder is term else ())
            self._global_lets.update([(binder.span, name) for name in binder.params] if binder is not term else ())
            term, groups = binder.body, groups - 1
        self.hidden.update(program.reading.written_out())

    def is_global(self, link: Env) -> bool:
        while link.function is None:
            if link.names and link.names[0] not in self._global_names:
                return False
            if not isinstance(link.outer, Env):
                return True
            link = link.outer
        return link.function.role == "let" and (link.function.span, link.names[0]) in self._global_lets

    def is_early(self, link: Env) -> bool:
        """Says whether the link's call or `let` has further names to bind."""
        function = link.function
        if function is None or function.role not in ("partial", "let"):
            return False
        body = function.body
        return function.role == "partial" or (
            type(body) is Lambda and body.role == "let" and body.span == function.span
        )

    def opens_a_frame(self, link: Env) -> bool:
        function, outer = link.function, link.outer if isinstance(link.outer, Env) else None
        if function is None:  # a recursive definition belongs to the frame around it, if there is one
            return (
                not all(map(is_invented, link.names))
                and not self.is_global(link)
                and (outer is None or self.is_global(outer))
            )
        if function.role != "let":
            return function.role == "function" or (function.role == "partial" and self._is_curried)
        if self.is_early(link) or all(map(is_invented, link.names)) or self.is_global(link):
            return False
        if outer is None or not self._program.notation.library:
            return True
        # Scheme's inner definitions, and the variables of ML's patterns, are `let`s only in the translation.
        text = self._program.sources.excerpt(function.span, 9)
        is_written = (
            text.startswith(("let", "for")) if self._is_curried else not text.startswith(("(define", "[define"))
        )
        return is_written or self.is_global(outer)

    def first_link(self, opener: Env) -> Env:
        """Gives the first link of a frame whose earlier names were bound one by one."""
        link = opener
        while isinstance(outer := link.outer, Env) and self.is_early(outer) and outer.function and link.function:
            if outer.function.span != link.function.span and not (self._is_curried and link.function.role != "let"):
                break
            if (outer.function.role == "let") != (link.function.role == "let"):
                break
            link = outer
        return link


def _is_the_librarys(value: Term) -> bool:
    return value.span.is_in_library


scopes_of = lru_cache(4)(ScopeAnalysis)


def links(env: Env | None) -> Iterator[Env]:
    while isinstance(env, Env):
        yield env
        env = env.outer


class FrameNumbers:
    """Frames are counted by a second run, as far as they are asked for. Far into a run, the numbers have gaps."""

    def __init__(self, machine: Machine) -> None:
        self._machine = type(machine)(machine.program)
        self._machine.keep_past()
        if machine.items_to_print is not None:
            take_items(self._machine, machine.items_to_print)
        self._scopes = scopes_of(machine.program)
        self._moment = begin(self._machine)
        self._labels: list[int] = []  # of the links that open frames
        self._globals: list[Env] = []
        self._inner: dict[int, list[Env]] = {}  # by the label of their frame
        self._newest = self._global_size = 0

    def count_up_to(self, step: int) -> Generator[None, None, None]:
        budget, watch = Budget(Limits(0, 0)), Watch(self._machine.rules, self._look)
        while self._moment.rule and self._moment.step < min(step, _MOST_COUNTED):
            self._moment = budget.advance(self._machine, self._moment, min(step, _MOST_COUNTED), watch)
            yield

    def _look(self, step: int, state: State, rule: Rule) -> bool:
        new = []
        for link in links(self._machine.environment(state)):
            if link.label <= self._newest:
                break
            new.append(link)
        for link in reversed(new):
            self._newest = link.label
            if self._scopes.opens_a_frame(link):
                self._labels.append(link.label)
            if self._scopes.is_global(link) and (size := sum(1 for _ in links(link))) > self._global_size:
                self._globals.append(link)
                self._global_size = size
            elif not (self._scopes.opens_a_frame(link) or self._scopes.is_early(link) or self._scopes.is_global(link)):
                owner = next(filter(self._scopes.opens_a_frame, links(link)), None)
                if owner and not all(map(is_invented, link.names)):
                    self._inner.setdefault(owner.label, []).append(link)
        return False

    def number(self, label: int) -> int:
        return (
            bisect_left(self._labels, label) + 1 if label <= self._newest else len(self._labels) + label - self._newest
        )

    def inner_definitions(self, owner: Env, newest_label: int) -> list[Env]:
        """A frame has them all, though a closure holds only those that came before it."""
        return [link for link in self._inner.get(owner.label, ()) if link.label <= newest_label]

    def global_environment(self, newest_label: int) -> Env | None:
        """The global environment outlives the state's hold on it."""
        count = bisect_right(self._globals, newest_label, key=lambda link: link.label)
        return self._globals[count - 1] if count else None


def globals_at_the_end(timeline: Timeline, numbers: FrameNumbers) -> Env | None:
    """Gives the largest global environment that a run has had. Of a long run, it searches the start and the end."""
    machine, scopes = timeline.machine, scopes_of(timeline.machine.program)
    finish(numbers.count_up_to(timeline.now.step))
    envs = [numbers.global_environment(timeline.now.clock.environments)]
    for moment in timeline.checkpoints[-1:] if timeline.now.step > _MOST_COUNTED else ():
        outermost = deque(calls_in(moment.clock.frame), 1)
        for env in (at(machine, moment).environment(moment.state), *(call.here for call in outermost)):
            envs.insert(0, next(filter(scopes.is_global, islice(links(env), _MOST_COUNTED)), None))
    return max(envs, key=lambda env: sum(1 for _ in links(env)))
