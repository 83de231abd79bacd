"""Racket's `for` loops.

A loop first lists its rows, which makes short code. Where its range looks too long for that, it takes each row only
when it is due. The result is the same.
"""

import re
from collections.abc import Callable, Mapping

from compiler.data import FALSE, NIL, TRUE
from compiler.notations.reading.derived import list_of, operation
from compiler.notations.reading.sexpr import Atom, Form, Node, elements
from compiler.notations.scheme.changes import ROW
from compiler.notations.scheme.checks import Checks
from compiler.notations.scheme.expressions import Definition, Malformed
from compiler.notations.scheme.vocabulary import UNSPECIFIED
from compiler.operators import Operator
from compiler.terms import Apply, Const, If, Lambda, Term, Var, let

# For each kind of loop, what a `#:when` that fails gives.
_SKIPPED: dict[str, object] = {"": UNSPECIFIED, "/list": NIL, "/and": TRUE, "/or": FALSE, "/sum": 0, "/product": 1}
_HUGE = re.compile(r"(?<![.0-9])[0-9]{7}|[0-9]e(?:[6-9]|[0-9]{2})|inf\.0|\(expt (?:10 [6-9]|(?:10 1|2 [2-9])[0-9])")
_CONSTANT_RANGE = re.compile(r"(?:\(in-range)?[-\s0-9)]+|\".*")


class Loops(Checks):
    def _for(self, form: Form, operands: list[Node]) -> Term:
        word = form.items[0].name or ""
        self.shape(form, len(operands) > 1 and not elements(operands[0])[1], f"({word} ((name sequence) …) body)")
        kind = word.removeprefix("for").removeprefix("*")

        def body() -> Term:
            term = self.body(form, operands[1:])
            return list_of(term.span, [term]) if kind == "/list" else term

        return self._loop_over(form, elements(operands[0])[0], kind, body)

    def _loop_over(self, form: Form, clauses: list[Node], kind: str, body: Callable[[], Term]) -> Term:
        """Clauses that stand together go in step, but in a `for*`."""
        span, skipped = form.span, Const(form.span, _SKIPPED[kind])
        if not clauses:
            return body()
        if clauses[0].name in ("#:when", "#:unless") and clauses[1:]:
            test, rest = self.term(clauses[1]), self._loop_over(form, clauses[2:], kind, body)
            return If(span, test, rest, skipped) if clauses[0].name == "#:when" else If(span, test, skipped, rest)
        together = next((at for at, each in enumerate(clauses) if each.name), len(clauses))
        count = 1 if "*" in (form.items[0].name or "") else together
        parts = [elements(clause)[0] for clause in clauses[: max(count, 1)]]
        if any(len(part) != 2 or not (part[0].name or len(elements(part[0])[0]) == 2) for part in parts):
            hint = "write (name sequence), ((key value) table), or #:when"
            self.report.lacks(clauses[0].span, "this clause of a loop is not supported", hint)
            raise Malformed
        is_lazy = any(self._must_wait(kind, *part) for part in parts)
        sequences = list_of(span, [self._sequence(*part) if is_lazy else self.term(part[1]) for part in parts])
        names = self.distinct_names([name for part in parts for name in elements(part[0])[0] or part[:1]])
        self.enter([Definition(name, span, Atom(span, NIL)) for name in names])
        rest = self.deferred(lambda: self._loop_over(form, clauses[count:], kind, body))
        self.scope.leave()
        row = Var(span, ROW)
        items = [operation(span, Operator.GET, row, Const(span, at)) for at in range(len(names))]
        turn = Lambda(span, (row.name,), let(span, names, items, rest))
        if is_lazy:
            return Apply(span, self.outer(f"%lazy-for{kind}", span), (turn, sequences))
        return Apply(
            span, self.outer(f"%for{kind}", span), (turn, Apply(span, self.outer("%rows", span), (sequences,)))
        )

    def _must_wait(self, kind: str, names: Node, sequence: Node) -> bool:
        if isinstance(names, Form):  # a table's entries
            return True
        if not (isinstance(sequence, Atom) or self.head(sequence) == "in-range"):
            return False
        limits = self.report.source.excerpt(sequence.span, 200)
        may_end_early = kind in ("/or", "/and") and not _CONSTANT_RANGE.fullmatch(limits)
        return any(self.known.finds(_HUGE, text) for text in (self.known.texts if may_end_early else [limits]))

    def _sequence(self, names: Node, sequence: Node) -> Term:
        span = sequence.span
        if isinstance(names, Form):
            self.note_the_order_of_a_table(span)
            return Apply(span, self.outer("%entry-cursor", span), (self.term(sequence),))
        if self.head(sequence) == "in-range" and 1 < len(parts := elements(sequence)[0]) <= 4:
            return Apply(span, self.outer("%range-cursor", span), (list_of(span, self.terms(parts[1:])),))
        return Apply(span, self.outer("%cursor", span), (self.term(sequence),))

    forms: Mapping[str, Callable[..., Term]] = {
        **Checks.forms,
        **dict.fromkeys([start + kind for kind in _SKIPPED for start in ("for", "for*")], _for),
    }
