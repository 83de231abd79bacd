"""The forms that define a kind of structure, each as the procedures that it gives."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence

from compiler.data import FALSE, NIL, Symbol
from compiler.faults import FaultKind
from compiler.notations.reading.derived import failure, list_of, operation, record_of
from compiler.notations.reading.sexpr import Atom, Form, Node, elements
from compiler.notations.scheme.expressions import DEFINED_LAMBDA, Definition, Malformed
from compiler.notations.scheme.forms import CoreForms
from compiler.notations.scheme.procedures import FURTHER, mutator, selector
from compiler.notations.scheme.vocabulary import ERROR, POSN, Inline
from compiler.operators import Operator
from compiler.records import UNSTAMPED, Shape
from compiler.terms import Const, If, Term
from compiler.text.source import Span

_WRITTEN_OUT = "(inline)"  # heads a call of an `Inline`; no source can spell it
_BUILT_IN = {"posn": POSN, "exn:fail": ERROR, "exn": ERROR._replace(names=("exn",))}
_BUILT_IN_TYPES = {"vector", "box", "mcons", "hash", "values", "exn"}
_MATCHING = ("match", "match-define", "match-let", "match-lambda")
_COMPARING = re.compile(r"equal\?|\b(?:member|assoc|remove|delete|hash)\b")
_OPTIONS = ("#:transparent", "#:mutable")


def written_out(span: Span, inline: Inline, operands: Sequence[Node]) -> Form:
    return Form(span, [Atom(span, inline, _WRITTEN_OUT), *operands])


def _procedure(name: str, span: Span, inline: Inline, fields: Sequence[str], before: Sequence[Node] = ()) -> Definition:
    names: list[Node] = [Atom(span, 0, field) for field in fields]
    call = written_out(span, inline, [*before, *names])
    return Definition(name, span, Form(span, [DEFINED_LAMBDA, Form(span, names) if names else Atom(span, NIL), call]))


def _atoms_in(nodes: Sequence[Node]) -> Iterator[Node]:
    pending = [*nodes]
    while pending:
        pending += elements(node := pending.pop())[0]
        yield node


def _stamp_of(shape: Shape) -> str | None:
    """Gives the variable that numbers a type, if each evaluation of its declaration makes a new one."""
    return next((f"‹{name}›" for name in reversed(shape.names) if name.endswith(UNSTAMPED)), None)


def inline_of(definition: Definition) -> Inline | None:
    """Gives the operation for a procedure that only makes, tests or opens a structure."""
    parts = elements(definition.value)[0]
    call = elements(parts[2])[0] if parts[:1] == [DEFINED_LAMBDA] else []
    inline = call[0].value if call and isinstance(call[0], Atom) and call[0].name == _WRITTEN_OUT else None
    return inline if inline and inline.most is not None else None


class Structures(CoreForms):
    def shape_named(self, name: str | None) -> Shape | None:
        return self.known.shapes.get(name or "") or _BUILT_IN.get(name or "")

    def _declared(self, name: str, uses: Collection[str], is_opaque: bool = True) -> str:
        """Gives a new type's name. In a procedure each call makes another, if the `uses` or `equal?` could tell."""
        count = self.known.declared[name] + (name in _BUILT_IN_TYPES)
        self.known.declared[name] += 1
        unique = f"{name}{UNSTAMPED}{count}" if count else name
        if not self.procedures_around:
            return unique
        is_compared = not is_opaque and any(self.known.finds(_COMPARING, text) for text in self.known.texts)
        is_told = is_compared or any(each.name in uses for each in _atoms_in(self.body_in_hand))
        return unique + UNSTAMPED if is_told else unique

    def _stamped(self, span: Span, symbol: Symbol, shape: Shape) -> Term:
        if (stamp := _stamp_of(shape)) is None:
            return Const(span, symbol)
        return operation(span, Operator.STAMPED, Const(span, symbol), self.term(Atom(span, 0, stamp)))

    def _made(self, span: Span, shape: Shape, items: Sequence[Term]) -> Term:
        return operation(span, Operator.RECORD, self._stamped(span, shape.symbol, shape), list_of(span, items))

    def test_for(self, span: Span, value: Term, shape: Shape) -> Term:
        return operation(span, Operator.IS_A, value, self._stamped(span, Symbol(shape.names[0]), shape))

    def _maker(self, shape: Shape) -> Inline:
        return Inline(len(shape.labels), len(shape.labels), lambda span, items: self._made(span, shape, items))

    def _recognizer(self, shape: Shape) -> Inline:
        return Inline(1, 1, lambda span, operands: self.test_for(span, operands[0], shape))

    def _stamping(self, span: Span, shape: Shape) -> list[Definition]:
        """The clock counts calls, so it gives each call another number."""
        is_new = _stamp_of(shape) == f"‹{shape.names[0]}›"
        return [Definition(f"‹{shape.names[0]}›", span, written_out(span, FURTHER["runtime"], []))] if is_new else []

    def definitions(self, node: Node) -> list[Definition] | None:
        if type(node) is not Form or node.items[0].name not in self.defining_words:
            return None
        if define := self.defining.get(self.head(node) or ""):
            return define(self, node, node.items[1:])
        return super().definitions(node)

    def _struct(self, form: Form, operands: list[Node]) -> list[Definition]:
        word, span, dialect = form.items[0].name, form.span, self.known.dialect
        if word == "define-struct" and operands and isinstance(operands[0], Form):
            operands = [*operands[0].items, *operands[1:]]
        has_parent = len(operands) > 2 and bool(operands[1].name)
        usage = f"({word} name (field …))"
        self.shape(form, len(operands) > 1 and operands[0].name and not elements(operands[1 + has_parent])[1], usage)
        name, parent = operands[0].name or "", self.shape_named(operands[1].name) if has_parent else Shape((), ())
        if parent is None:
            raise self.malformed(operands[1], f"{operands[1].name} is no structure", "define it above this one")
        fields = [each.items if isinstance(each, Form) else [each] for each in elements(operands[1 + has_parent])[0]]
        options = operands[2 + has_parent :]
        for option in (*options, *(each for field in fields for each in field[1:])):
            if option.name not in _OPTIONS:
                self.report.lacks(
                    option.span, "this option of a structure is not supported", f"there are {' and '.join(_OPTIONS)}"
                )
                raise Malformed
        given = {option.name for option in options}
        labels = [f"{name}-{field}" for field in self.distinct_names([field[0] for field in fields])]
        is_opaque = parent.is_opaque or not (dialect.is_for_teaching or "#:transparent" in given)
        shape = self.known.shapes[name] = Shape(
            (self._declared(name, [f"{name}?", *_MATCHING], is_opaque), *parent.names),
            (*parent.labels, *labels),
            is_opaque,
        )
        all_mutable = "#:mutable" in given or dialect.has_mutable_structures
        mutable = [label for label, field in zip(labels, fields, strict=True) if all_mutable or field[1:]]
        return [
            *self._stamping(span, shape),
            _procedure(name if word == "struct" else f"make-{name}", span, self._maker(shape), shape.labels),
            _procedure(f"{name}?", span, self._recognizer(shape), ["x"]),
            *(_procedure(label, span, selector(label), [name]) for label in labels),
            *(_procedure(f"set-{label}!", span, mutator(label), [name, "‹value›"]) for label in mutable),
        ]

    def _record_type(self, form: Form, operands: list[Node]) -> list[Definition]:
        usage = "(define-record-type name (make-name field …) name? (field selector [mutator]) …)"
        self.shape(
            form, len(operands) > 2 and operands[0].name and isinstance(operands[1], Form) and operands[2].name, usage
        )
        name, span = operands[0].name or "", form.span
        constructor, *given = [self.distinct_names([each])[0] for each in elements(operands[1])[0]]
        fields = [[self.distinct_names([each])[0] for each in elements(field)[0]] for field in operands[3:]]
        own = [field[0] for field in fields if 1 < len(field) < 4]
        self.shape(form, len(own) == len(fields) and set(given) <= set(own), usage)
        is_tested = (
            sum(
                each.name == operands[2].name for each in _atoms_in(self.body_in_hand if self.procedures_around else ())
            )
            > 1
        )
        unique = self._declared(name, [operands[2].name or ""] if is_tested else [], is_opaque=False)
        shape = self.known.shapes[name] = Shape((unique,), tuple(f"{name}-{field}" for field in own))

        def made(span: Span, operands: Sequence[Term]) -> Term:
            items = dict(zip(given, operands, strict=True))
            return self._made(span, shape, [items.get(field) or Const(span, FALSE) for field in own])

        # Where the fields have another order it stays a call, so that its operands are evaluated as they are written.
        most = len(given) if given == [field for field in own if field in given] else None
        return [
            *self._stamping(span, shape),
            _procedure(constructor, span, Inline(len(given), most, made), given),
            _procedure(operands[2].name or "", span, self._recognizer(shape), ["x"]),
            *(_procedure(field[1], span, selector(f"{name}-{field[0]}"), ["record"]) for field in fields),
            *(
                _procedure(field[2], span, mutator(f"{name}-{field[0]}"), ["record", "value"])
                for field in fields
                if field[2:]
            ),
        ]

    def _datatype(self, form: Form, operands: list[Node]) -> list[Definition]:
        usage = "(define-datatype name name? (variant (field predicate) …) …)"
        self.shape(form, len(operands) > 1 and operands[0].name and operands[1].name, usage)
        union, variants = self._union(operands[0], operands[2:])
        return [_procedure(operands[1].name or "", form.span, self._recognizer(union), ["x"]), *variants]

    def _plais_type(self, form: Form, operands: list[Node]) -> list[Definition]:
        """Each variant also gets all that a mutable structure has."""
        self.shape(form, operands and operands[0].name, "(define-type name (variant (field predicate) …) …)")
        if not self.known.is_plai:
            self.report.lacks(form.items[0].span, "define-type is not supported in this language", "use #lang plai")
            raise Malformed
        span, nodes = form.span, [each for each in operands[1:] if each.name != "#:immutable"]
        union, found = self._union(operands[0], nodes)
        for name, place, constructor in [*found]:
            shape = self.known.shapes[name]
            found += [
                Definition(f"make-{name}", place, constructor),
                _procedure(f"{name}?", place, self._recognizer(shape), ["x"]),
                *(_procedure(label, place, selector(label), [name]) for label in shape.labels),
                *(_procedure(f"set-{label}!", place, mutator(label), [name, "‹value›"]) for label in shape.labels),
            ]
        return [_procedure(f"{operands[0].name}?", span, self._recognizer(union), ["x"]), *found]

    def _union(self, name: Node, nodes: list[Node]) -> tuple[Shape, list[Definition]]:
        union = Shape((self._declared(f"{name.name}-type", ()),), ())
        return union, [self._variant(union, each) for each in self.clauses(nodes, "(variant (field predicate) …)")]

    def _variant(self, union: Shape, variant: Form) -> Definition:
        """Defines a variant, whose constructor tests each field."""
        (name,), fields = (
            self.distinct_names(variant.items[:1]),
            self.clauses(variant.items[1:], "(field predicate)", has_else=False),
        )
        self.shape(variant, all(len(field.items) == 2 for field in fields), "(variant (field predicate) …)")
        names = self.distinct_names([field.items[0] for field in fields])
        labels = tuple(f"{name}-{field}" for field in names)
        shape = self.known.shapes[name] = Shape((self._declared(name, ()), *union.names), labels)
        kind = FaultKind.OTHER if self.known.is_plai else FaultKind.NO_MATCH

        def checked(span: Span, operands: Sequence[Term]) -> Term:
            tests, items = operands[: len(names)], operands[len(names) :]
            term = record_of(span, shape.symbol, items)
            for field, test, item in reversed(list(zip(names, tests, items, strict=True))):
                fault = failure(test.span, f"{name}: a bad value for the field {field}:", [item], kind)
                term = If(span, test, term, fault)
            return term

        # A field may have the name of a procedure that a predicate needs, as in (list list?).
        used = {each.name for each in _atoms_in([field.items[1] for field in fields])}
        own = [f"‹{each}›" if each in used else each for each in names]
        tests = [
            Form(field.span, [field.items[1], Atom(field.items[0].span, 0, each)])
            for field, each in zip(fields, own, strict=True)
        ]
        return _procedure(name, variant.span, Inline(0, None, checked), own, tests)

    def _inline_call(self, form: Form, operands: list[Node]) -> Term:
        assert isinstance(form.items[0], Atom)
        inline: Inline = form.items[0].value
        return inline.expand(form.span, self.terms(operands))

    defining: Mapping[str, Callable[..., list[Definition]]] = {
        "struct": _struct,
        "define-struct": _struct,
        "define-record-type": _record_type,
        "define-datatype": _datatype,
        "define-type": _plais_type,
    }
    forms: Mapping[str, Callable[..., Term]] = {
        **CoreForms.forms,
        _WRITTEN_OUT: _inline_call,
        **dict.fromkeys(defining, CoreForms.forms["define"]),
    }
