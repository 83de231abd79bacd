"""An ML file's top level: definitions, modules and terms, where a name means its latest definition above."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import pairwise

from compiler.data import NIL, Symbol, string_content
from compiler.notations.ml.declarations import OPENS_BLOCK, STARTS_ITEM, DeclarationParser
from compiler.notations.ml.expressions import Binding
from compiler.notations.ml.library import is_ambiguous, library_places, library_source, standard_names
from compiler.notations.ml.linking import Group
from compiler.notations.ml.modules import BUILT_IN_CONSTRUCTORS, STDLIB, UNLISTED, Bound, Declared, Module
from compiler.notations.ml.patterns import Case, Match, choice_among
from compiler.notations.ml.tokens import constant_of
from compiler.notations.ml.vocabulary import UNIT, refusal
from compiler.notations.reading.cursor import GaveUp, Token
from compiler.notations.reading.items import Item, placed
from compiler.notations.reading.reach import Entry
from compiler.notations.reading.script import Script
from compiler.passes.final_output import blank_output
from compiler.terms import Const, Lambda, Term, Var, binds
from compiler.text.diagnostics import Diagnostic, Problem, Report, SourceError
from compiler.text.own_files import OwnFiles
from compiler.text.source import Source, Sources, Span

_UNINDENTED = re.compile(r"\n\S")
_ENDS_OPERAND = ("name", "number", "string", "constructor", ")", "]")
_OTHER_WORDS = {"nil": "[]", "null": "[]", "head": "List.hd", "tail": "List.tl", "div": "/", "%": "mod", "++": "@"}
_OTHER_WORDS |= {"fn": "fun x -> e", "andalso": "&&", "orelse": "||", "where": "let … in", "case": "match … with"}


@dataclass
class Declarations:
    """What the items so far have declared."""

    script: Script
    visible: Module = field(default_factory=lambda: Module(constructors=dict(BUILT_IN_CONSTRUCTORS)))
    groups: dict[str, Group] = field(default_factory=dict)  # by their names in the term
    declared: Declared = field(default_factory=Declared)
    signatures: dict[str, set[str] | None] = field(default_factory=dict)
    paths: set[str] = field(default_factory=set)  # of the modules
    blocked: list[Diagnostic] = field(default_factory=list)  # by a module that is opened, and may hide any name
    matches: set[Span] = field(default_factory=set)  # of the `let`s that hold the subject of a `match`


@cache
def library_group(name: str) -> Group | None:
    if (span := library_places().get(name)) is None:
        return None
    whole, top = library_source(), Declarations(Script())
    Items(Report(Source(whole.name, whole.text[span.start : span.end]), Sources.LIBRARY_BASE + span.start), top).read()
    group = top.groups[name]
    group.position = span.start - 2**30
    return group


@cache
def _unhidden(name: str) -> Group:
    """Gives a second name for one of the library's, where the program has a definition of its own by the first."""
    group = library_group(name)
    assert group is not None
    return Group(Var(group.span, name), names=[f"{STDLIB[0]}.{name}"], span=group.span, needs=[group])


class Items(DeclarationParser):
    def __init__(self, report: Report, top: Declarations, files: OwnFiles | None = None) -> None:
        super().__init__(report, top.visible, top.declared)
        self._top, self._script, self._files = top, top.script, files
        self.matches = top.matches
        self.terms: list[Item] = []
        self._errors_before = 0
        self._own, self._path = Module(), ""  # of the structure in hand

    def read(self) -> list[Item]:
        """Reads up to the end of the text, or of the structure."""
        while self.token.kind != "end" and not (self._path and self.token.kind == "closing"):
            start, self._errors_before, self.outer, nesting = self.position, len(self.report.errors), [], self.nesting
            try:
                self._item()
            except GaveUp:
                self.nesting = nesting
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
        elif self._files and not self._path and [each.text for each in self._ahead(2)] == ["#", "use"]:
            self._use(self._files)
        elif token.kind in ("type", "exception"):
            self.take()
            self._declare(self.types(self._printed_path()) if token.kind == "type" else self.exception(self._path))
        elif self.accept("module"):
            self._module()
        elif self.accept("include"):
            self._declare(self._module_expression(self._path))
        elif self.accept("open"):
            is_unknown = self.token.text in UNLISTED or self.visible.module(self.token.text) is None
            self.declared.unknown_modules += (
                [self.token.text] if is_unknown and self.token.kind == "constructor" else []
            )
            module = self._module_expression(self._path)
            self.visible.include(Module() if module is self.visible.module(STDLIB[0]) else module.opened())
        elif self.tokens[self.position + 1].kind != "open" and self.accept("let"):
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

    def _ahead(self, count: int) -> list[Token]:
        return self.tokens[self.position : self.position + count]

    def _use(self, files: OwnFiles) -> None:
        start, _ = self.take().span.start, self.take()
        name = constant_of(self.report, self.expect("string", "a file's name", 'write #use "file.ml";;'))
        assert isinstance(name, Symbol)
        first = len(self._script.entries)
        with files.opened(self.report, self.span_from(start), string_content(name)) as report:
            Items(report, self._top, files).read()
        for entry in self._script.entries[first:]:
            entry.is_quiet = True

    def _end_item(self) -> None:
        if self.token.kind not in STARTS_ITEM or (self.token.kind == "closing" and not self._path):
            raise self.refused() or self.expected(
                "the end of the expression", "is a bracket, a `match` or a ;; missing?"
            )

    def _term(self, term: Term, span: Span) -> Entry:
        uses, errors = self._finish(())
        return Entry(
            placed(term, self.report), errors, position=len(self._script.entries), span=self._placed(span), needs=uses
        )

    def _placed(self, span: Span) -> Span:
        base = self.report.base if span.start < self.report.base else 0
        return Span(span.start + base, span.end + base)

    def _add_term(self, term: Term, first: Token) -> Entry:
        self._script.add(entry := self._term(term, self.span_from(first.span.start)))
        if blank_output(term) is None:
            self.terms.append(entry)  # a new line alone has no number
        return entry

    def _define(self, recursive: bool, bindings: list[Binding], word: Token) -> None:
        patterns = [binding.pattern for binding in bindings]
        names, matches = self.names_for(patterns)
        self._check_for_a_swallowed_term(word)
        uses, errors = self._finish(names)
        whole = self._add_group(self.span_from(word.span.start), names, [each.value for each in bindings], errors, uses)
        whole.recursive = recursive
        if recursive and self._path:
            for value in whole.values:
                _rename(value, dict(zip(names, whole.names, strict=True)))
        for pattern, name, match in zip(patterns, names, matches, strict=True):
            if pattern.kind != "name" and (match.variables or match.tests):
                subject, paths = Var(pattern.span, name), match.variables or {name: Const(pattern.span, UNIT)}
                cases = [Case(pattern, Match(match.tests), None, path) for path in paths.values()]
                values = [choice_among(pattern.span, subject, [case]) for case in cases]
                self._add_group(pattern.span, list(paths), values, (), [whole])

    def _add_group(
        self, span: Span, names: list[str], values: list[Term], errors: Sequence[Diagnostic], uses: Sequence[Entry]
    ) -> Group:
        values = [placed(value, self.report) for value in values]
        whole_names = [name if name[0] == "‹" else self._path + name for name in names]
        group = Group(values[0], errors, names=whole_names, span=self._placed(span), values=values, needs=uses)
        self._script.add(group)
        self._top.groups.update(dict.fromkeys(whole_names, group))
        self._declare(Module({name: Bound(whole, group) for name, whole in zip(names, whole_names, strict=True)}))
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

    def _finish(self, defining: Sequence[str]) -> tuple[list[Entry], list[Diagnostic]]:
        """Collects the definitions that the item in hand uses, and its errors."""
        found = [self._resolve(variable, defining) for variable in self.outer]
        errors = self.report.errors[self._errors_before :] + self._top.blocked
        return [group for group in dict.fromkeys(found) if group], errors

    def _resolve(self, variable: Var, defining: Sequence[str]) -> Entry | None:
        name = variable.name
        bound = self.of_modules.get(variable) or self.visible.values.get(name) or Bound(name)
        path = name.rpartition(".")[0] if name[0].isupper() else ""
        module = self.visible.module(path)
        if bound.definition:
            variable.name = bound.name
            return bound.definition
        if module and module.refusal:
            return Group(Const(variable.span, UNIT), [module.refusal], names=[name])
        if (not path or variable in self.of_modules) and (group := library_group(bound.name)):
            is_being_defined = bool(path) and any(bound.name == self._path + each for each in defining)
            is_hidden = bound.name in self._top.groups or variable in self.hidden or is_being_defined
            group = _unhidden(bound.name) if is_hidden else group
            if not self.is_library:
                self._note_the_use_of(bound.name, variable.span)
            variable.name = group.names[0]
            if is_ambiguous(name):
                self.report.ambiguous.add(name)
            return group
        if refused := refusal(bound.name):
            self.report.lacks(variable.span, *refused)
        elif not path and bound.name not in standard_names() and (unknown := self.maybe_from_an_unknown_module(name)):
            self.report.lacks(variable.span, unknown)
        elif module is None:
            self.report.lacks(variable.span, f"{name}: the module {path} is not supported, or is not defined above")
        elif bound.name in standard_names() and (not path or variable in self.of_modules):
            self.report.free.setdefault(name, variable.span)
            self.report.error(
                variable.span,
                f"{bound.name} is not supported",
                None,
                Problem.LACKING if path else Problem.UNBOUND,
            )
        else:
            self.report.free.setdefault(name, variable.span)
            hint = (
                self.report.suggest(name, [f"{path}.{each}" for each in module.values])
                if path
                else self._hint(variable, defining)
            )
            self.report.error(
                variable.span, f"unbound value {name}", hint, Problem.LACKING if path else Problem.UNBOUND
            )
        return None

    def _note_the_use_of(self, name: str, span: Span) -> None:
        self.note_any_printing(span, name)
        if name in ("Hashtbl.iter", "Hashtbl.fold"):
            self.report.note(span, "this goes through a hash table, whose order in OCaml may be another")

    def _hint(self, variable: Var, defining: Sequence[str]) -> str:
        name = variable.name
        if name in defining or variable in self.lacking_rec:
            return f"a definition that uses its own name needs `let rec {name}`"
        if name in _OTHER_WORDS or f"List.{name}" in library_places():
            return f"ML writes {_OTHER_WORDS.get(name, 'List.' + name)}"
        nearby = [
            token.text for token in self.tokens[max(0, self.position - 300) : self.position] if token.text != name
        ]
        known = [*(word for word in nearby if word.isidentifier()), *list(self.visible.values)[-500:]]
        return self.report.suggest(name, known) or "define it above its first use"

    def _declare(self, declared: Module) -> None:
        self.visible.include(declared)
        self._own.include(declared)
        self._script.has_definitions = True

    def _printed_path(self) -> str:
        """The toplevel names a constructor's module, unless that is open."""
        name = self._path.rstrip(".")
        pairs = pairwise(self.tokens) if name else ()
        return "" if any(a.kind in ("open", "include") and b.text == name for a, b in pairs) else self._path

    def _module(self) -> None:
        is_a_type = self.accept("type")
        name = self.expect("constructor", "a module's name").text
        if self.token.kind == "(":
            raise self._functor()
        shown = self.signature(self._top.signatures) if self.accept(":") else None
        if not self.accept_equals():
            raise self.expected("= after the module's name")
        if is_a_type:
            self._top.signatures[name] = self.signature(self._top.signatures)
            return self._declare(Module())
        path = f"{self._path}{name}."
        while path in self._top.paths:
            path = path[:-1] + "'."
        self._top.paths.add(path)
        return self._declare(Module(modules={name: _showing(self._module_expression(path), shown)}))

    def _module_expression(self, path: str) -> Module:
        opener = self.token
        self.deeper()
        if self.accept("("):
            module = self._module_expression(path)
            module = _showing(module, self.signature(self._top.signatures) if self.accept(":") else None)
            self.close(opener, ")")
        elif self.accept("struct"):
            outer = self.visible, self._own, self._path
            self.visible, self._own, self._path = self.visible.copy(), Module(), path or "_."
            self.read()
            module, (self.visible, self._own, self._path) = self._own, outer
            if not self.accept("closing"):
                self.report.error(opener.span, "this struct is never closed", "add an `end`")
        elif opener.text == "functor" or (opener.kind == "constructor" and self.tokens[self.position + 1].kind == "("):
            raise self._functor()
        else:
            module = self.module_named(opener, self.expect("constructor", "a module's name, or struct").text)
        self.nesting -= 1
        return module

    def _functor(self) -> GaveUp:
        self.report.lacks(self.token.span, "functors are not supported", "write a plain struct")
        return GaveUp()

    def _skip_item(self, start: int) -> None:
        """Go on at the next item. A definition keeps its names, so that no use of them means an earlier one."""
        self.report.definitions.clear()
        self.scope.leave_to(0)
        errors, tokens = self.report.errors[self._errors_before :], self.tokens
        stop, self.position, self.token = self.position, start, tokens[start]
        blocks = lets = 0
        names: list[str] = []
        while (token := self.token).kind != "end":
            is_next = token.kind == ";;" or (token.kind in STARTS_ITEM and self._starts_an_item(token, tokens[start]))
            if self.position > start and self.position >= stop and blocks <= 0 and is_next:
                break
            blocks += (token.kind in OPENS_BLOCK) - (token.kind == "closing")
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
            self._declare(Module(modules={tokens[start + 1].text: Module(refusal=errors[-1])}))
        elif first in ("include", "open"):
            self._top.blocked += errors
        elif first not in STARTS_ITEM or first == "let":
            entry = Entry(Const(span, UNIT), errors, span=self._placed(span), needs=self._mentioned(start))
            self._script.add(entry)
            self.terms.append(entry)

    def _starts_an_item(self, token: Token, first: Token) -> bool:
        """Says whether the token is a structure's `end`, or stands no further right than the item before."""
        if token.kind == "closing":
            return bool(self._path)
        column_of = self.report.source.column_of
        return self.starts_line(token) or (
            bool(self._path) and column_of(token.span.start) <= column_of(first.span.start)
        )

    def _mentioned(self, start: int) -> list[Entry]:
        """Gives the names that a skipped item mentions, since it may change them."""
        words = [token.text for token in self.tokens[start : self.position]]
        return [
            *filter(
                None,
                (self.visible.values.get(word, Bound(word)).definition or self._top.groups.get(word) for word in words),
            )
        ]


def _showing(module: Module, values: set[str] | None) -> Module:
    """Gives the module as a signature shows it."""
    return (
        module
        if values is None
        else replace(module, values={name: module.values[name] for name in values & module.values.keys()})
    )


def _rename(term: Term, names: Mapping[str, str]) -> None:
    """Renames the free variables, in place."""
    if isinstance(term, Var):
        term.name = names.get(term.name, term.name)
    names = {old: new for old, new in names.items() if old not in binds(term)} if binds(term) else names
    for child in term.children() if names else ():
        _rename(child, names)


def _defined_at(tokens: list[Token], at: int) -> list[str]:
    at += tokens[at].kind == "rec"
    if tokens[at].kind == "name" and tokens[at + 1].kind != ",":
        return [tokens[at].text]
    names = []
    while tokens[at].text != "=" and tokens[at].kind not in STARTS_ITEM:
        names += [tokens[at].text] if tokens[at].kind in ("name", "operator") else []
        at += 1
    return names
