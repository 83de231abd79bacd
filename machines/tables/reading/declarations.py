"""The statements that declare a table's own syntax."""

import re
from collections.abc import Collection, Iterator, Sequence

from compiler.text.diagnostics import Report
from compiler.text.source import Span
from machines.tables.grammar.productions import NAME, NUMBER, Fixity, Grammar, ListForm, Literal, Part, Production
from machines.tables.grammar.spelling import in_unicode
from machines.tables.reading.parser import Misread
from machines.tables.reading.tokens import Statement, plain_primes
from machines.tables.syntax import Kind, Node, stem_of

MAX_FORMS, MAX_ELEMENTS = 300, 30
_PIECE = re.compile(
    r'''"(?P<quoted>[^"\s]+)" | (?P<many>…|\.\.\.) | (?P<word>[λΛ]|[^\W\d]\w*(?:-[^\W\d_]{2}\w*)*[?!]?['′″]*|[0-9]+)
    | \[\] | [()\[\]{}⟨⟩,] | [^\w\s()\[\]{}⟨⟩,"…]+ | "''',
    re.VERBOSE,
)
_NO_ARROW = r"(?!.*(?:→|->|=>|⇒|⟶|::=))"
# A rule or a function may have one of these names, so each statement is told by more than its first word.
_STATEMENTS = {
    "syntax": r"syntax\s+[^\s,(]+(?:\s*,\s*[^\s,]+)*\s*(?:::=|⩴)",
    "variables": rf"variables\s{_NO_ARROW}\s*\w",
    "list": rf"list\s{_NO_ARROW}.*\|",
    "states": rf"states\s{_NO_ARROW}\s*[^=]",
    "program": rf"program\s{_NO_ARROW}\s*\w",
}
_WITH_SYNTAX = {"fixity": r"(?:infix[lr]?|prefix)\s+[0-9]+\s+[^,]", "binds": r"binds\s+[^:]+?\sin\s.+?\sof\s"}
_READY_MADE = {"number": NUMBER, "constant": NUMBER, "name": NAME}


def declarations_among(texts: Sequence[str]) -> dict[int, str]:
    """Gives the kind of each statement that declares some syntax, by its place."""
    kinds = _STATEMENTS | (_WITH_SYNTAX if any(re.match(_STATEMENTS["syntax"], text) for text in texts) else {})
    return {at: kind for at, text in enumerate(texts) for kind, start in kinds.items() if re.match(start, text)}


class GrammarReader:
    def __init__(self, report: Report, registers: Collection[str]) -> None:
        self.grammar, self._report, self._registers = Grammar(), report, registers
        self._sorts: set[str] = set()

    def read(self, statements: Sequence[tuple[str, Statement]], classes: Sequence[str]) -> None:
        """`classes` has the texts of the statements such as `n ::= number`."""
        grammar = self.grammar
        for names, _, choices in (text.replace("⩴", "::=").partition("::=") for text in classes):
            sorts = {_READY_MADE[word] for word in map(str.strip, choices.split("|")) if word in _READY_MADE}
            for name in re.findall(r"[^\s,]+", names):
                grammar.variables.add(stem := stem_of(plain_primes(name)))
                grammar.ready_made.update({stem: sorts} if sorts else {})
        for kind, statement in statements:
            words = [found[0] for found in self._pieces(statement)[1:]]
            named = words[: next((at for at, word in enumerate(words) if word.startswith(("::=", "⩴"))), len(words))]
            if kind in ("syntax", "variables"):
                grammar.variables.update(stem_of(plain_primes(word)) for word in named if word != ",")
        for kind, statement in sorted(statements, key=lambda each: each[0] != "syntax"):
            try:
                getattr(self, f"_{kind}")(statement, self._pieces(statement)[1:])
            except Misread as misread:
                self._report.error(*misread.fault)
        if len(grammar.productions) > MAX_FORMS:
            self._report.error(
                grammar.productions[MAX_FORMS].span, f"the grammar is over the limit of {MAX_FORMS} forms"
            )
        elif not self._report.errors:
            for fault in _faults(grammar):
                self._report.error(*fault)

    def _pieces(self, statement: Statement) -> list[re.Match[str]]:
        return [found for piece in statement.pieces for found in _PIECE.finditer(self._report.source.plain, *piece)]

    def _is_variable(self, word: str) -> bool:
        stem = stem_of(plain_primes(word))
        return stem in self.grammar.variables or (len(stem) == 1 and stem.isalpha() and stem not in "λΛ")

    def _elements(
        self, pieces: Sequence[re.Match[str]], span: Span, parts: Collection[str] | None = None
    ) -> Production:
        """If some `parts` are given, all other words are literal."""
        elements: list[Literal | Part] = []
        for at, found in enumerate(pieces):
            is_spaced, last = at > 0 and found.start() > pieces[at - 1].end(), elements[-1] if elements else None
            if found["many"] and isinstance(last, Part):
                elements[-1] = last._replace(is_many=True)
            elif found["word"] and (self._is_variable(found[0]) if parts is None else found[0] in parts):
                elements.append(Part(stem_of(name := plain_primes(found[0])), name, is_spaced))
            else:
                start, end = found.span("quoted" if found["quoted"] else 0)
                is_spaced &= found["quoted"] not in (",", ";")
                text = in_unicode(self._report.source.plain[start:end])
                elements.append(Literal(text, self._report.source.text[start:end], is_spaced))
        if not 0 < len(elements) <= MAX_ELEMENTS:
            raise Misread(span, f"a form has 1 to {MAX_ELEMENTS} parts and literals", 'a bar of its own is written "|"')
        return Production("", tuple(elements), Span(pieces[0].start(), pieces[-1].end()))

    def _choices(self, pieces: Sequence[re.Match[str]]) -> list[list[re.Match[str]]]:
        choices: list[list[re.Match[str]]] = [[]]
        for found in pieces:
            choices.append([]) if found[0] == "|" else choices[-1].append(found)
        return choices[1:] if len(choices) > 1 and not choices[0] else choices

    def _syntax(self, statement: Statement, pieces: list[re.Match[str]]) -> None:
        at = next((at for at, found in enumerate(pieces) if found[0] in ("::=", "⩴")), None)
        if at is None:
            raise Misread(statement.span, "`::=` must stand between spaces", "write `syntax e ::= n | e + e`")
        first, *others = [stem_of(plain_primes(found[0])) for found in pieces[:at] if found[0] != ","]
        for choice in self._choices(pieces[at + 1 :]):
            form = self._elements(choice, statement.span)
            if form.key in _READY_MADE:
                self.grammar.ready_made.setdefault(first, set()).add(_READY_MADE[form.key])
            elif form.key == "[]":
                self.grammar.productions.append(Production(first, (Literal("[", "[", False), Literal("]", "]", False))))
            elif form.key != "( _ )":  # brackets group in any case
                self.grammar.productions.append(Production(first, form.elements, form.span))
        self.grammar.productions += [Production(each, (Part(first, first, False),), statement.span) for each in others]

    def _variables(self, statement: Statement, pieces: list[re.Match[str]]) -> None:
        for found in pieces:
            if found[0] != "," and not found[0].isidentifier():
                raise Misread(Span(*found.span()), f"`{found[0]}` cannot be a variable", "write `variables env, ds`")

    def _fixity(self, statement: Statement, pieces: list[re.Match[str]]) -> None:
        leaning, level = self._pieces(statement)[0][0], pieces[0][0]
        if len(level) > 2:
            raise Misread(Span(*pieces[0].span()), "a level is from 0 to 99", "write `infixl 6 +`")
        for found in pieces[1:]:
            if (sign := in_unicode(found["quoted"] or found[0])) in self.grammar.literals:
                self.grammar.fixities[sign, leaning == "prefix"] = Fixity(int(level), leaning)  # type: ignore[arg-type]
            elif sign != ",":
                raise Misread(Span(*found.span()), f"no form has the sign `{found[0]}`", "declare one with `syntax`")

    def _binds(self, statement: Statement, pieces: list[re.Match[str]]) -> None:
        words, hint = [plain_primes(found[0]) for found in pieces], "write `binds x in e2 of let x = e1 in e2`"
        middle, end = words.index("in"), words.index("of", words.index("in"))
        form = self._elements(pieces[end + 1 :], statement.span)
        if form.key not in self.grammar.forms:
            raise Misread(form.span, "the grammar has no such form", hint)
        names, places = [part.name for part in form.parts], list[list[int]]()
        for group in (words[:middle], words[middle + 1 : end]):
            group = [word for word in group if word not in (",", "and", "…", "...")]
            for word in (word for word in group if names.count(word) != 1):
                raise Misread(form.span, f"{word} must stand just once in this form", hint)
            places.append([names.index(word) for word in group])
        self.grammar.binders.setdefault(form.key, []).extend((a, b) for a in places[0] for b in places[1])

    def _list(self, statement: Statement, pieces: list[re.Match[str]]) -> None:
        choices = sorted(self._choices(pieces), key=len)
        if [len(each) for each in choices] == [1, 3] and choices[1][0]["word"] and choices[1][2]["word"]:
            (empty,), (_, sign, last) = (self._elements(each, statement.span, ()).elements for each in choices)
            assert isinstance(empty, Literal) and isinstance(sign, Literal)
            is_reversed = choices[1][0][0] in self._registers and choices[1][2][0] not in self._registers
            spelled = " " * sign.is_spaced + sign.spelled + " " * last.is_spaced
            rest = choices[1][0 if is_reversed else 2][0]
            return self.grammar.lists.append(ListForm(empty, sign._replace(spelled=spelled), rest, is_reversed))
        raise Misread(
            statement.span, "a list is empty, or an item and a rest", "write `list nil | x·c` or `list ε | k; f`"
        )

    def _states(self, statement: Statement, pieces: list[re.Match[str]]) -> None:
        for choice in self._choices(pieces):
            state = self._elements(choice, statement.span, self._registers)
            names = [part.name for part in state.parts]
            if len(set(names)) != len(names) or not names or "_ _" in state.key:
                hint = f"the registers are {', '.join(self._registers)}"
                raise Misread(state.span, "a state has registers, each once, with signs between them", hint)
            self.grammar.states.append(state)

    def _program(self, statement: Statement, pieces: list[re.Match[str]]) -> None:
        form = self._elements(pieces, statement.span)
        if len(form.elements) != 1 or form.left is None or form.left.sort not in self.grammar.sorts:
            hint = "write `program e` or `program ins…`, and declare that with `syntax`"
            raise Misread(form.span, "a program is of one of the grammar's sorts", hint)
        self.grammar.program = form.left


def _faults(grammar: Grammar) -> Iterator[tuple[Span, str, str]]:
    for each in grammar.productions:
        if each.is_alias and each.parts[0].sort in grammar.sorts and each.sort in grammar.within(each.parts[0].sort):
            yield each.span, f"the grammar is cyclic: {each.sort} is defined by itself", "take this choice out"
        elif each.left and each.left.is_many:
            yield each.span, "a form cannot start with any number of parts", "put a word or a bracket before them"
        elif (
            each.left and all(isinstance(rest, Part) and rest.is_many for rest in each.elements[1:]) and each.parts[1:]
        ):
            yield each.span, "this form is ambiguous: its first part alone would be one", "write `e e`, or add brackets"


def choices_of(grammar: Grammar) -> Iterator[tuple[str, Node]]:
    """Gives a pattern for each form of each sort. It looks at a part only if that tells two sorts apart."""

    def outermost(sort: str) -> set[str]:
        sorts = grammar.within(sort)
        return {*(each.key for each in grammar.of(sorts)), *sorts & {NAME, NUMBER}}

    def pattern(form: Production, at: int) -> Node:
        part, others = form.parts[at], [each for each in grammar.productions if each.key == form.key]
        tells = not part.is_many and any(not outermost(each.parts[at].sort) <= outermost(part.sort) for each in others)
        return Node(Kind.VARIABLE, part.sort, span=form.span) if tells else Node(Kind.ANYTHING, span=form.span)

    for form in grammar.productions:
        if form.is_alias:
            yield form.sort, Node(Kind.VARIABLE, form.parts[0].sort, span=form.span)
        else:
            kind = Kind.TRUTH if form.key in ("true", "false") else Kind.WORD
            yield form.sort, Node(kind, form.key, tuple(pattern(form, at) for at in range(len(form.parts))), form.span)
