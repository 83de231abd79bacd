"""An ML file's top level: types, definitions and terms, where a name means its latest definition above."""

import re
from collections.abc import Collection, Sequence
from functools import cache

from compiler.data import NIL, constructor
from compiler.notations.ml.expressions import Binding, ExpressionParser
from compiler.notations.ml.linking import Group, in_sequence, with_store
from compiler.notations.ml.patterns import BUILT_IN_CONSTRUCTORS, Case, Constructor, Match, choice_among
from compiler.notations.ml.vocabulary import UNIT, library_names, library_source, refusal
from compiler.notations.reading.cursor import GaveUp, Token
from compiler.notations.reading.items import Item, Linked, placed, raise_errors
from compiler.notations.reading.reach import Entry
from compiler.notations.reading.script import Choice, Script
from compiler.passes.final_output import blank_output
from compiler.passes.flow import Flow, is_worth_narrowing, rewritten
from compiler.terms import Apply, Const, Lambda, Term, Var
from compiler.text.diagnostics import Diagnostic, Problem, Report, SourceError
from compiler.text.source import Sources, Span

_STARTS_ITEM = {"let", "type", "open", "exception", "module", "include", "external", "class", "#", ";;", "end"}
_UNINDENTED = re.compile(r"\n\S")
_ENDS_OPERAND = ("name", "number", "string", "constructor", ")", "]")
_OPENS_BLOCK = ("struct", "sig", "object", "begin")
_HARMLESS_MODULES = ("List", "Printf", "Format", "Stdlib", "OUnit", "OUnit2")
_OTHER_WORDS = {"nil": "[]", "null": "[]", "head": "List.hd", "tail": "List.tl", "div": "/", "%": "mod", "++": "@"}
_OTHER_WORDS |= {"fn": "fun x -> e", "andalso": "&&", "orelse": "||", "where": "let … in", "case": "match … with"}


class MlReading(Script):
    nothing = UNIT

    def __init__(self, reports: Sequence[Report], is_library: bool = False) -> None:
        super().__init__()
        self.is_library = is_library
        self.groups: dict[str, Group] = {}
        self.constructors = dict(BUILT_IN_CONSTRUCTORS)
        self.has_list_open = False
        self.refused_modules: dict[str, Diagnostic] = {}
        self.blocked: list[Diagnostic] = []  # by a module that is opened, and may hide any name
        self.matches: set[Span] = set()  # of the `let`s that hold the subject of a `match`
        for report in reports:
            first, self.terms = len(self.entries), []
            self.terms = _Items(report, self).read()
            for entry in self.entries[first:]:
                entry.is_loaded = report is not reports[-1]

    def add(self, entry: Entry) -> None:
        super().add(entry)
        entry.position -= 2**30 * self.is_library

    def expression(self, report: Report, local: Collection[str] = ()) -> Item:
        items = _Items(report, self)
        items.scope.enter((name, None) for name in local)
        return items.operands(several=False)[0]

    def argument(self, report: Report) -> Item:
        return self.expression(report)

    def function_named(self, name: str, seen_from: Item | None) -> Span | None:
        group = self.groups.get(name) or (_library()[name] if name in library_names() else None)
        return group.values[group.names.index(name)].span if group else None

    def arguments(self, report: Report) -> list[Item]:
        return _Items(report, self).operands(several=True)

    def link_beside(self, item: Item, running: Item | None, whole: Term, sources: Sources) -> Linked:
        return self.link_alone(item, (), sources)

    def applied(self, term: Term, arguments: Sequence[Item]) -> Term:
        for argument in arguments:
            term = Apply(term.span, term, (argument.term,))
        return term

    def finished(self, linked: Linked) -> Linked:
        return linked._replace(curried=True)

    def for_any_machine(self, choice: Choice, sources: Sources) -> Linked:
        raise_errors([choice.last, *choice.given, *choice.before])
        term = in_sequence(choice, sources)
        changes = Flow(term).on_numbers() if is_worth_narrowing(sources.main) else {}
        return Linked(rewritten(term, changes) if changes else term, groups=len(choice.before))

    def for_a_store(self, choice: Choice, sources: Sources) -> Term:
        return with_store(choice, self.reach, sources, self.matches, _library)


@cache
def _library() -> dict[str, Group]:
    return MlReading([Report(library_source(), Sources.LIBRARY_BASE)], is_library=True).groups


class _Items(ExpressionParser):
    def __init__(self, report: Report, reading: MlReading) -> None:
        super().__init__(report, reading.constructors, () if reading.is_library else reading.groups)
        self.reading = reading
        self.matches = reading.matches
        self.terms: list[Item] = []
        self._errors_before = 0

    def read(self) -> list[Item]:
        while self.token.kind != "end":
            start, self._errors_before, self.outer, self.nesting = self.position, len(self.report.errors), [], 0
            try:
                self._item()
            except GaveUp:
                self._skip_item(start)
        return self.terms

    def operands(self, several: bool) -> list[Item]:
        try:
            while (several and self.token.kind != "end") or not (several or self.terms):
                self.outer = []
                term = self.atom() if several and self.token.text != "-" else self.expression()
                self.terms.append(self._term(term, term.span))
            if self.token.kind != "end" or not (several or self.terms):
                raise self.expected("the end of the expression")
        except GaveUp:
            raise SourceError(self.report.errors) from None
        return self.terms

    def _item(self) -> None:
        token = self.token
        is_prompt = token.kind == "#" and self.tokens[self.position + 1].span.start > token.span.end
        if token.kind == ";;" or is_prompt:
            self.take()
        elif self.accept("type"):
            self._types()
            self.reading.has_definitions = True
        elif self.accept("open"):
            self._open(self.expect("constructor", "a module's name"))
        elif self.accept("let"):
            recursive, bindings = self.bindings()
            term = self.let_in(token, recursive, bindings) if self.token.kind == "in" else None
            self._end_item()
            if term or (len(bindings) == 1 and bindings[0].pattern.kind == "_"):
                self._add_term(term or bindings[0].value, token).is_quiet = (
                    not term and bindings[0].pattern.value == "()"
                )
            else:
                self._define(recursive, bindings, token)
        else:
            term = self.sequence()
            self._end_item()
            self._add_term(term, token)

    def _end_item(self) -> None:
        if self.token.kind not in _STARTS_ITEM:
            raise self.refused() or self.expected(
                "the end of the expression", "is a bracket, a `match` or a ;; missing?"
            )

    def _term(self, term: Term, span: Span) -> Entry:
        uses, errors = self._finish(())
        return Entry(
            placed(term, self.report), errors, position=len(self.reading.entries), span=self._placed(span), needs=uses
        )

    def _placed(self, span: Span) -> Span:
        return Span(span.start % Sources.STRIDE + self.report.base, span.end % Sources.STRIDE + self.report.base)

    def _add_term(self, term: Term, first: Token) -> Entry:
        self.reading.add(entry := self._term(term, self.span_from(first.span.start)))
        self.terms += [entry] * (blank_output(term) is None)  # a new line alone has no number
        return entry

    def _define(self, recursive: bool, bindings: list[Binding], word: Token) -> None:
        patterns = [binding.pattern for binding in bindings]
        names, matches = self.names_for(patterns)
        self._check_for_a_swallowed_term(word)
        uses, errors = self._finish(names)
        whole = self._add_group(self.span_from(word.span.start), names, [each.value for each in bindings], errors, uses)
        whole.recursive = recursive
        for pattern, name, match in zip(patterns, names, matches, strict=True):
            if pattern.kind != "name" and (match.variables or match.tests):
                subject, paths = Var(pattern.span, name), match.variables or {name: Const(pattern.span, UNIT)}
                cases = [Case(pattern, Match(match.tests), None, path) for path in paths.values()]
                values = [choice_among(pattern.span, subject, [case]) for case in cases]
                self._add_group(pattern.span, list(paths), values, (), [whole])

    def _add_group(
        self, span: Span, names: list[str], values: list[Term], errors: Sequence[Diagnostic], uses: list[Group]
    ) -> Group:
        values = [placed(value, self.report) for value in values]
        group = Group(values[0], errors, names=names, span=self._placed(span), values=values, needs=uses)
        self.reading.add(group)
        self.reading.groups.update(dict.fromkeys(names, group))
        self.reading.has_definitions = True
        return group

    def _check_for_a_swallowed_term(self, word: Token) -> None:
        """Without ;; an expression on the next line is one more argument, which only a type checker would notice."""
        at, end = self.position - 1, self.tokens[self.position - 1].span.end
        if not _UNINDENTED.search(self.report.source.plain, word.span.start, end):
            return
        while (token := self.tokens[at]) is not word:
            if token.kind in ("name", "(") and self.tokens[at - 1].kind in _ENDS_OPERAND and self.starts_line(token):
                hint = "put ;; before it, if it is a term of its own"
                self.report.warn(token.span, "this line goes on with the definition above it", hint)
            at -= 1

    def _finish(self, defining: Sequence[str]) -> tuple[list[Group], list[Diagnostic]]:
        """The definitions that the item in hand uses, and its errors."""
        found = [self._resolve(variable, defining) for variable in self.outer]
        errors = self.report.errors[self._errors_before :] + self.reading.blocked
        return [group for group in dict.fromkeys(found) if group], errors

    def _resolve(self, variable: Var, defining: Sequence[str]) -> Group | None:
        reading, name = self.reading, variable.name
        if name in reading.groups:
            return reading.groups[name]
        module = name.rpartition(".")[0]
        if module in reading.refused_modules:
            return Group(Const(variable.span, UNIT), [reading.refused_modules[module]], names=[name])
        name = name.removeprefix("Stdlib.")
        for known in [f"List.{name}"] * reading.has_list_open + [name]:
            if known in library_names() and not (module == "Stdlib" and (name in reading.groups or name in self.scope)):
                variable.name = known
                return _library()[known]
        if refused := refusal(name):
            self.report.lacks(variable.span, *refused)
        elif module:
            close = self.report.suggest(name, sorted(known for known in library_names() if known.startswith(module)))
            self.report.lacks(
                variable.span, f"{name} is not in the library, and other modules are not supported", close
            )
        else:
            self.report.free.setdefault(name, variable.span)
            self.report.error(variable.span, f"unbound value {name}", self._hint(variable, defining), Problem.UNBOUND)
        return None

    def _hint(self, variable: Var, defining: Sequence[str]) -> str:
        name = variable.name
        if name in defining or variable in self.lacking_rec:
            return f"a definition that uses its own name needs `let rec {name}`"
        if name in _OTHER_WORDS or f"List.{name}" in library_names():
            return f"ML writes {_OTHER_WORDS.get(name, 'List.' + name)}"
        nearby = [
            token.text for token in self.tokens[max(0, self.position - 300) : self.position] if token.text != name
        ]
        known = [*(word for word in nearby if word.isidentifier()), *list(self.reading.groups)[-500:]]
        return self.report.suggest(name, known) or "define it above its first use"

    def _types(self) -> None:
        """Only the constructors matter. One without arguments and one with them are ordered apart, by their places."""
        rank = depth = 0
        while self.token.kind not in _STARTS_ITEM:
            before, token = self.tokens[self.position - 1], self.token
            if token.kind == "constructor" and before.text in ("=", "|") and not depth:
                known = self.constructors.get(token.text)
                has_argument = self.tokens[self.position + 1].kind == "of"
                is_sure = self.tokens[self.position + 1].kind != ":" and (
                    not known or known.has_argument == has_argument
                )
                self.constructors[token.text] = Constructor(
                    constructor(token.text, rank), has_argument if is_sure else None
                )
                rank += 1
            elif not (
                self.is_part_of_a_type() or depth or token.text in ("=", "|", "of", "and", ":", "{", "[", "+", "-")
            ):
                raise self.expected(
                    "the end of the type", "put ;; before an expression; a constructor starts with a capital"
                )
            depth += {"{": 1, "[": 1, "}": -1, "]": -1}.get(token.kind, 0)
            rank *= token.kind != "and"
            self.take()

    def _open(self, module: Token) -> None:
        reading = self.reading
        if module.text not in _HARMLESS_MODULES or module.text in reading.refused_modules:
            self.report.lacks(module.span, f"modules are not supported: open {module.text}", "only List can be opened")
            reading.blocked.append(self.report.errors[-1])
        elif module.text == "List":
            reading.has_list_open = True
            for name in library_names():
                reading.groups.pop(name.removeprefix("List.") if name.startswith("List.") else "", None)

    def _skip_item(self, start: int) -> None:
        """Go on at the next item. A definition keeps its names, so that no use of them means an earlier one."""
        self.report.definitions.clear()
        self.scope.leave_to(0)
        errors, tokens = self.report.errors[self._errors_before :], self.tokens
        stop, self.position, self.token = self.position, start, tokens[start]
        blocks = lets = 0
        names: list[str] = []
        while (token := self.token).kind != "end":
            is_next = token.kind == ";;" or (token.kind in _STARTS_ITEM and self.starts_line(token))
            if self.position > start and self.position >= stop and blocks <= 0 and is_next:
                break
            blocks += (token.kind in _OPENS_BLOCK) - (token.kind == "closing")
            lets += (token.kind == "let") - (token.kind == "in")
            if token.kind in ("let", "and") and lets == 1 and not blocks:
                names += _defined_at(tokens, self.position + 1)
            self.take()
        span, first = Span(tokens[start].span.start, tokens[self.position - 1].span.end), tokens[start].kind
        self.report.skipped.append(span)
        if first == "let" and lets > 0 and names:
            head = start + 1 + (tokens[start + 1].kind == "rec")
            is_function = tokens[head].kind == "name" and tokens[head + 1].text not in ("=", ":", ",")
            stubs: list[Term] = [
                Lambda(span, ("_",), Const(span, NIL)) if is_function else Const(span, NIL) for _ in names
            ]
            self._add_group(span, names, stubs, errors, self._mentioned(start))
        elif first == "module":
            self.reading.refused_modules[tokens[start + 1].text] = errors[-1]
        elif first == "exception":  # so that its uses get no errors of their own
            self.constructors[tokens[start + 1].text] = Constructor(constructor(tokens[start + 1].text, 0), None)
        elif first == "include":
            self.reading.blocked += errors
        elif first not in _STARTS_ITEM or first == "let":
            entry = Entry(Const(span, UNIT), errors, span=self._placed(span), needs=self._mentioned(start))
            self.reading.add(entry)
            self.terms.append(entry)

    def _mentioned(self, start: int) -> list[Group]:
        """By an item that was skipped, which may change them."""
        return [*filter(None, (self.reading.groups.get(token.text) for token in self.tokens[start : self.position]))]


def _defined_at(tokens: list[Token], at: int) -> list[str]:
    at += tokens[at].kind == "rec"
    if tokens[at].kind == "name" and tokens[at + 1].kind != ",":
        return [tokens[at].text]
    names = []
    while tokens[at].text != "=" and tokens[at].kind not in _STARTS_ITEM:
        names += [tokens[at].text] if tokens[at].kind in ("name", "operator") else []
        at += 1
    return names
