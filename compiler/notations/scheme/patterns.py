"""The patterns of `match`. A pattern becomes tests of the value, and for each of its names a path into the value."""

import re
from dataclasses import dataclass, field

from compiler.data import NIL, TRUE
from compiler.notations.reading.derived import conjunction, equals, field_of, negation, operation, sameness
from compiler.notations.reading.sexpr import Atom, Form, Node, datum_of, elements
from compiler.notations.scheme.expressions import Definition, Malformed
from compiler.notations.scheme.procedures import is_a
from compiler.notations.scheme.structures import Structures
from compiler.operators import Operator
from compiler.records import Record
from compiler.terms import Apply, Const, If, Lambda, Term, Var, let
from compiler.text.source import Span

_REPEAT = re.compile(r"\.\.\.|___|(?:\.\.|__)([0-9]{1,6})")
_PAIRS, _ITEM = "(list*)", "‹item›"  # the first heads a quasiquoted list, in either dialect
_GUILES_OWN = {"$", "=", "@", "set!", "get!", "object", "struct", "***", "..=", "..*"}
_DEEPEST = 300  # a path is written out at each use


@dataclass
class Match:
    tests: list[Term] = field(default_factory=list)
    paths: dict[str, Term] = field(default_factory=dict)

    def around(self, body: Term, span: Span) -> Term:
        return let(span, list(self.paths), list(self.paths.values()), body) if self.paths else body


def _least_count(node: Node) -> int | None:
    """Gives how often `...` or `..2` wants the pattern before it. Anything else gives None."""
    found = _REPEAT.fullmatch(node.name or "")
    return int(found[1] or 0) if found else None


class Patterns(Structures):
    def pattern(self, node: Node, value: Term, match: Match) -> None:
        self._limit_the_depth(node)
        self._pattern(node, value, match)

    def _limit_the_depth(self, whole: Node) -> None:
        pending = [(whole, 0)]
        while pending:
            node, depth = pending.pop()
            if depth > _DEEPEST:
                message = f"a pattern that is over {_DEEPEST} levels deep is not supported"
                self.report.lacks(whole.span, message, "match its inner parts in a match of their own")
                raise Malformed
            is_data = isinstance(node, Form) and node.items[0].name == "quote"
            pending += [(item, depth + at) for at, item in enumerate([] if is_data else elements(node)[0], 1)]

    def _pattern(self, node: Node, value: Term, match: Match) -> None:
        span, is_guiles = node.span, self.known.has_guiles_match
        if isinstance(node, Atom):
            is_reserved = _least_count(node) is not None or (is_guiles and node.name in _GUILES_OWN)
            if is_reserved or type(node.value) is Record or (node.name or "").startswith("#:"):
                raise self._lacking(node)
            if node.name is None or node.name in match.paths:
                other = match.paths[node.name] if node.name else Const(span, node.value)
                match.tests.append(sameness(span, Operator.EQUAL, value, other))
            elif node.name != "_":
                match.paths[node.name] = value
            return
        (head, *parts), end = elements(node)
        if head.name == "quote" and len(parts) == 1:
            match.tests.append(sameness(span, Operator.EQUAL, value, Const(span, datum_of(parts[0]))))
        elif head.name == "quasiquote" and len(parts) == 1:
            self._pattern(self._unquoted(parts[0]), value, match)
        elif (head.name == "and" or (head.name == "?" and parts)) and not end:
            if head.name == "?":
                match.tests.append(self._tested(parts.pop(0), value))
            for part in parts:
                self._pattern(part, value, match)
        elif head.name in ("or", "not") and parts and not end:
            self._alternatives(node, parts, value, match)
        elif head.name == _PAIRS:
            self._list(node, parts[:-1], parts[-1], value, match)
        elif is_guiles and head.name not in ("or", "not", "?", "and"):
            self._list(node, [head, *parts], end, value, match)
        elif end:
            raise self._lacking(node)
        elif head.name == "list":
            self._list(node, parts, None, value, match)
        elif (head.name in ("list*", "list-rest") and parts) or (head.name == "cons" and len(parts) == 2):
            self._list(node, parts[:-1], parts[-1], value, match)
        elif head.name == "vector":
            match.tests.append(is_a(span, value, "vector"))
            self._list(node, parts, None, operation(span, Operator.ITEMS, value), match)
        elif head.name == "==" and len(parts) == 1:
            match.tests.append(operation(span, Operator.EQUAL, value, self.term(parts[0])))
        elif head.name == "struct" and len(parts) == 2:
            self.structure(parts[0], elements(parts[1])[0], value, match)
        elif self.shape_named(head.name):
            self.structure(head, parts, value, match)
        else:
            raise self._lacking(node)

    def _lacking(self, node: Node) -> Malformed:
        word = node.items[0] if isinstance(node, Form) and node.items[0].name not in (None, _PAIRS) else node
        hint = "there are constants, names, list, cons, vector, structures, ?, ==, and, or, not, quasiquote and one ..."
        self.report.lacks(
            node.span, f"{self.report.source.excerpt(word.span, 30)}: this pattern is not supported", hint
        )
        return Malformed()

    def _tested(self, predicate: Node, value: Term) -> Term:
        """Tests the value through a name of its own, so that a call of an operation is written out."""
        span, name = predicate.span, "‹tested›"
        self.enter([Definition(name, span, Atom(span, NIL))])
        test = self.term(Form(span, [predicate, Atom(span, 0, name)]))
        self.scope.leave()
        return let(span, [name], [value], test)

    def _unquoted(self, node: Node) -> Node:
        """Rewrites a quasiquoted pattern as an ordinary one."""
        span, (items, end) = node.span, elements(node)
        if isinstance(node, Atom):
            return node if _least_count(node) is not None else Atom(span, node.value)
        tail: Node | None = end and Atom(end.span, end.value)
        if len(items) > 1 and items[-2].name == "unquote":
            *items, _, tail = items
        spliced = [item for item in items if isinstance(item, Form) and item.items[0].name == "unquote-splicing"]
        if spliced and (spliced != items[-1:] or tail or len(spliced[0].items) != 2):
            raise self._lacking(spliced[0])
        if spliced and self.known.has_guiles_match:  # where ,@x is ,x ...
            items = [*items[:-1], Form(span, [Atom(span, 0, "unquote"), spliced[0].items[1]]), Atom(span, 0, "...")]
        elif spliced:
            items, tail = items[:-1], spliced[0].items[1]
        parts = [self._unquoted(item) for item in items]
        return tail if tail and not parts else Form(span, [Atom(span, 0, _PAIRS), *parts, tail or Atom(span, NIL)])

    def _list(self, node: Node, parts: list[Node], tail: Node | None, value: Term, match: Match) -> None:
        span, repeats = node.span, [at for at, part in enumerate(parts) if _least_count(part) is not None]
        is_proper = tail is None or (getattr(tail, "value", None) is NIL and tail.name is None)
        is_rackets_own = repeats and self.known.has_guiles_match and parts[repeats[0]].name not in ("...", "___", "..1")
        if repeats and (len(repeats) > 1 or repeats[0] == 0 or not is_proper or is_rackets_own):
            raise self._lacking(parts[repeats[-1]])
        for part in parts[: repeats[0] - 1] if repeats else parts:
            match.tests.append(operation(span, Operator.IS_PAIR, value))
            self._pattern(part, operation(part.span, Operator.CAR, value), match)
            value = operation(span, Operator.CDR, value)
        if repeats:
            repeated, dots, *after = parts[repeats[0] - 1 :]
            self._repeated(node, repeated, _least_count(dots) or 0, after, value, match)
        elif tail:
            self._pattern(tail, value, match)
        else:
            match.tests.append(equals(span, value, NIL))

    def _repeated(self, node: Node, part: Node, least: int, after: list[Node], value: Term, match: Match) -> None:
        """Each name inside the repeated pattern is bound to a list, with a value for each item."""
        span = node.span

        def called(name: str, *operands: Term) -> Term:
            return Apply(span, self.from_the_library(name, span), operands)

        match.tests.append(called("%list?", value))
        if least or after:
            match.tests.append(called("%has-items?", value, Const(span, least + len(after))))
        items = called("%all-but-the-last", value, Const(span, len(after))) if after else value
        if part.name and part.name not in match.paths:
            self._pattern(part, items, match)
        else:
            self._pattern(part, Var(span, _ITEM), inner := Match())
            if twice := next((name for name in inner.paths if name in match.paths), None):
                self.report.lacks(part.span, f"{twice} both outside and inside a repeated pattern is not supported")
                raise Malformed
            if inner.tests:
                match.tests.append(called("%every", Lambda(span, (_ITEM,), conjunction(span, inner.tests)), items))
            match.paths |= {
                name: called("%each", Lambda(span, (_ITEM,), path), items) for name, path in inner.paths.items()
            }
        if after:
            self._list(node, after, None, called("%the-last", value, Const(span, len(after))), match)

    def structure(self, name: Node, parts: list[Node], value: Term, match: Match) -> None:
        if (shape := self.shape_named(name.name)) is None:
            raise self.malformed(name, f"{self.report.source.excerpt(name.span, 30)} is no structure and no variant")
        if len(parts) != len(shape.labels):
            raise self.malformed(name, f"{name.name} has {len(shape.labels)} fields, and this names {len(parts)}")
        match.tests.append(self.test_for(name.span, value, shape))
        for label, part in zip(shape.labels, parts, strict=True):
            self._pattern(part, field_of(part.span, value, label), match)

    def _alternatives(self, node: Form, parts: list[Node], value: Term, match: Match) -> None:
        span, ways = node.span, [Match() for _ in parts]
        for part, way in zip(parts, ways, strict=True):
            self._pattern(part, value, way)
        if any(way.paths.keys() != ways[0].paths.keys() for way in ways):
            raise self.malformed(node, "each of these patterns must bind the same names")
        test, paths = conjunction(span, ways[-1].tests), ways[-1].paths
        for way in ways[-2::-1]:
            holds = conjunction(span, way.tests)
            test = If(span, holds, Const(span, TRUE), test)
            paths = {name: If(span, holds, way.paths[name], path) for name, path in paths.items()}
        is_negated = node.items[0].name == "not"
        match.tests.append(negation(span, test) if is_negated else test)
        for name, path in () if is_negated else paths.items():
            self._pattern(Atom(span, 0, name), path, match)  # which compares it, if the name has been met before
