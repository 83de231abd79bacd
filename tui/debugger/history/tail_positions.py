"""What a function does last, by its source: the branches that it may end in, and the calls that make it a loop."""

from collections.abc import Iterator
from functools import lru_cache

from compiler.limits import deep_recursion
from compiler.passes.definitions import groups_needed
from compiler.program import Program
from compiler.terms import Apply, If, Lambda, LetRec, Term, Then, Try, Var, let_binder, subterms
from compiler.text.source import Span


def _in_tail_position(body: Term) -> Iterator[Term]:
    """Gives each term whose value may be the body's, the outer ones first."""
    pending = [body]
    while pending:
        yield (term := pending.pop())
        if isinstance(term, If):
            pending += term.otherwise, term.then
        elif isinstance(term, Try):
            pending.append(term.handler.body)
        elif binder := let_binder(term):
            pending.append(binder.body)
        elif isinstance(term, LetRec | Then):
            pending.append(term.children()[-1])


class TailPositions:
    def __init__(self, program: Program) -> None:
        self._arms = program.arms
        functions = [term for term in subterms(program.term) if isinstance(term, Lambda) and term.role == "function"]
        self._bodies = {function.span: function.body for function in functions}
        self.calls: set[Span] = set()
        called: dict[str, list[str]] = {function.name: [] for function in functions if function.name}
        for function in functions:
            for term in _in_tail_position(function.body):
                if type(term) is Apply and not let_binder(term):
                    self.calls.add(term.span)
                    if function.name and (name := _name_called_by(term)) in called:
                        called[function.name].append(name)
        with deep_recursion():
            groups = groups_needed(called, called.__getitem__)
        self._loops = {name: members[0] for members, is_recursive in groups if is_recursive for name in members}

    def loop_of(self, function: Lambda) -> str | None:
        """Gives one name for all the functions that can lead back to each other by tail calls."""
        return self._loops.get(function.name or "")

    def branches_of(self, function: Lambda) -> set[Span]:
        """Gives the arms and the branches that the source has there."""
        found = set[Span]()
        for term in _in_tail_position(self._bodies.get(function.span, function.body)):
            if arm := self._arms.tested_at(term.span):
                found.update(each.body for each in self._arms if each.whole == arm.whole)
            elif isinstance(term, If):
                found.update(each.span for each in (term.then, term.otherwise) if each.span.start >= term.test.span.end)
        return {span for span in found if not self._arms.tested_at(span)}


def _name_called_by(call: Term) -> str:
    while type(call) is Apply:
        call = call.function
    return call.name if isinstance(call, Var) else ""


tail_positions = lru_cache(4)(TailPositions)
