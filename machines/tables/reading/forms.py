"""Patterns and values in a table that has a grammar. Its forms stand where arithmetic does in any other."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from compiler.text.source import Span
from machines.tables.grammar.climbing import NO_STOPS, Ambiguous, Climber, Parsed, Stops
from machines.tables.grammar.productions import ANY, TIGHTEST, Fixity, Grammar, Literal, Part, Production, Sorts
from machines.tables.grammar.spelling import ELLIPSIS
from machines.tables.reading.parser import COMPARISONS, Misread, Parser
from machines.tables.reading.tokens import Token
from machines.tables.syntax import Kind, Node, Table

_OUR_LEVELS = {"+": 6, "−": 6, "×": 7, **dict.fromkeys(COMPARISONS, 4)}
_ANY_PART = Part(ANY, "", True)
_APPLICATION = Production(ANY, (_ANY_PART, _ANY_PART))
_NO_OPERAND = ("if", "where", "and", "then", "else", "in", ELLIPSIS)


@lru_cache(8)
def _with_our_own(grammar: Grammar) -> Grammar:
    """Adds arithmetic, comparisons and application, where the table has no form that is written so."""
    signs = {each.key[2:-2] for each in grammar.productions if each.left and each.right}
    for form in (each for each in grammar.productions if each.key in grammar.with_a_sign_part):
        signs.update(each.key for each in grammar.of(grammar.within(form.parts[1].sort)))
    ours = [sign for sign in _OUR_LEVELS if sign not in signs]
    forms = [Production(ANY, (_ANY_PART, Literal(sign, sign, True), _ANY_PART)) for sign in ours]
    forms += [] if _APPLICATION.key in grammar.forms else [_APPLICATION]
    fixities = {(sign, False): Fixity(_OUR_LEVELS[sign], "infixl") for sign in ours}
    return Grammar([*grammar.productions, *forms], grammar.ready_made, fixities=grammar.fixities | fixities)


class FormParser(Parser):
    def __init__(self, tokens: Iterable[Token], functions: Collection[str], table: Table) -> None:
        super().__init__(tokens, functions, table.angled)
        self._table, self.grammar = table, table.grammar
        self._climbers = {
            inside: _Forms(self, _with_our_own(table.grammar), self._tokens, inside) for inside in (False, True)
        }
        self._misread: tuple[int, Misread] | None = None  # the one that has come furthest

    def state(self, stops: Collection[str], is_matched: bool) -> list[Node]:
        start, states = self._at, self.grammar.states
        for shape in states:
            self._at = start
            try:
                found = self._in_the_shape(shape, stops)
            except Misread as misread:
                self._keep(misread)
                continue
            lacking = Node(Kind.ANYTHING if is_matched else Kind.NIL, span=self._from(self._tokens[start].span.start))
            found |= {"mode": replace(lacking, kind=Kind.WORD, name=mode_of(shape))} if states[1:] else {}
            return [found.get(register.name, lacking) for register in self._table.registers]
        self._at = start
        if states[1:] and self._misread:
            raise self._misread[1]
        return super().state(stops, is_matched)

    def _in_the_shape(self, shape: Production, stops: Collection[str]) -> dict[str, Node]:
        found, hint = {}, "`states` says how a state is written"
        signs = {each.text for state in self.grammar.states for each in state.elements if isinstance(each, Literal)}
        for element in shape.elements:
            if isinstance(element, Literal):
                if not self.skips({"⟨": "<", "⟩": ">"}.get(element.text, element.text)):
                    self.expect(element.text, hint)
            else:
                found[element.name] = self.before({*stops, *signs - {"(", "<"}, *(">" * ("⟩" in signs))})
        return found

    def value(self) -> Node:
        node = super().value()
        for form in (each for each in self.grammar.lists if each.is_reversed):
            while self.sees(form.sign.text) and form.sign.text not in self._stops:
                self.take()
                node = self._node(Kind.CONS, "", [self._operand(), node], node.span.start)
        return node

    def _skips_cons(self) -> bool:
        signs = [":", *(each.sign.text for each in self.grammar.lists if not each.is_reversed)]
        return any(self.skips(sign) for sign in signs if sign not in self._stops)

    def _operand(self) -> Node:
        if self.sees(ELLIPSIS):
            return self._node(Kind.WORD, ELLIPSIS, [], self.take().span.start)
        start, climber = self._at, self._climbers[self._may_apply]
        lists = () if self._may_apply else (":", *(each.sign.text for each in self.grammar.lists))
        try:
            found = climber.phrase(start, climber.grammar.within(ANY), 0, frozenset([*self._stops, *lists]))
        except Ambiguous as error:
            span = Span(self._tokens[error.start].span.start, self._tokens[error.end - 1].span.end)
            texts = [self._table.source.text[slice(*token.span)] for token in self._tokens]
            raise _Final(span, error.shown(texts), "add brackets, or give the signs levels: `infixl 6 +`") from None
        self._at = found.end if found else start
        if found is None:
            raise self.unexpected("a value", "a state has a value for each register, and [] is the empty list")
        node: Node = found.value
        return node

    def unexpected(self, wanted: str, hint: str) -> Misread:
        """A form that was begun and not ended says more than what came of reading less."""
        climber = max(self._climbers.values(), key=lambda each: each.furthest)
        if self._misread and self._misread[0] > max(self._at, climber.furthest - 1):
            return self._misread[1]
        if climber.furthest > self._at + 1 and climber.expected:
            self._at, wanted = climber.furthest, " or ".join(sorted(climber.expected)[:6])
        token, before = self.token, self._tokens[self._at - 1]
        if before.kind == "word" and before.text not in self.grammar.literals and before.text.isidentifier():
            hint = f"if {before.text} is a variable, say so with `variables`; if it starts a form, with `syntax`"
        found = "the statement ends" if token.kind == "end" else f"`{token.text}` comes"
        return Misread(token.span, f"{wanted} is needed here, but {found}", hint)

    def _keep(self, misread: Misread) -> None:
        if isinstance(misread, _Final) or "limit" in misread.fault[1]:
            raise misread
        if self._misread is None or self._at > self._misread[0]:
            self._misread = self._at, misread

    def atom_at(self, at: int, is_operand: bool) -> Parsed | None:
        token, grammar, following = self._tokens[at], self.grammar, self._tokens[min(at + 1, len(self._tokens) - 1)]
        if token.kind != "quoted":
            if any(token.text == each.empty.text for each in grammar.lists):
                return Parsed(Node(Kind.NIL, span=token.span), at, at + 1, ANY)
            is_negative = token.text == "−" and following.kind == "number" and not is_operand
            is_a_call = token.text in self._functions and following.is_tight and following.text in ("(", "⟦")
            is_ours = (
                is_negative
                or is_a_call
                or token.kind == "number"
                or token.text in ("(", "[", "{", "⟨", "<", "true", "false")
            )
            if not is_ours and (token.text in grammar.literals or token.text in grammar.outer_literals):
                return None
            if is_operand and token.text in (*_NO_OPERAND, "+", "−", "×") and not is_a_call:
                return None
        kept = self._at, self._depth, self._may_apply, self._stops
        self._at = at
        try:
            if self._starts_operand() or token.text in ("+", "−", "×", "if"):
                return Parsed(self._postfix(), at, self._at, ANY)
        except Misread as misread:
            if token.text != "<":
                self._keep(misread)
        finally:
            self._at, self._depth, self._may_apply, self._stops = kept
        return None

    def value_at(self, at: int, stops: Stops) -> Parsed | None:
        kept = self._at, self._depth, self._may_apply, self._stops
        self._at = at
        try:
            return Parsed(self.before(stops), at, self._at, ANY)
        except Misread as misread:
            self._keep(misread)
        finally:
            self._at, self._depth, self._may_apply, self._stops = kept
        return None

    def node_over(self, kind: Kind, name: str, parts: list[Node], start: int, end: int) -> Node:
        kept, self._at = self._at, max(end, start + 1)
        node = self._node(kind, name, parts, self._tokens[start].span.start)
        self._at = kept
        return node


class _Final(Misread):
    """No other way to read the statement is tried."""


def mode_of(shape: Production) -> str:
    words = [each.spelled for each in shape.elements if isinstance(each, Literal) and each.text not in "(),⟨⟩"]
    return " ".join(words) or " ".join(part.name for part in shape.parts)


class _Forms(Climber):
    """In a rule anything may stand in a part. Our own application and comparisons need brackets around them."""

    def __init__(self, parser: FormParser, grammar: Grammar, tokens: Sequence[Token], is_in_brackets: bool) -> None:
        super().__init__(
            grammar, [token.text if token.kind in ("word", "sign", "number") else None for token in tokens]
        )
        self._parser, self._tokens = parser, tokens
        needs_brackets = {_APPLICATION.key, *(f"_ {sign} _" for sign in COMPARISONS)}
        self._with_signs = [each for each in grammar.productions if each.key in grammar.with_a_sign_part]
        forms = [*(each for each in grammar.forms.values() if each not in self._with_signs), *self._with_signs]
        self._forms = [each for each in forms if is_in_brackets or each.sort != ANY or each.key not in needs_brackets]
        self._enclosed: dict[tuple[int, Stops], Parsed | None] = {}
        self._atoms: dict[tuple[int, bool], Parsed | None] = {}

    def starting(self, wanted: Sorts) -> Sequence[Production]:
        return self._forms

    def stops_before(self, literal: Literal) -> Stops:
        return frozenset([literal.text])

    def enclosed(self, at: int, stops: Stops) -> Parsed | None:
        if (at, stops) not in self._enclosed:
            self._enclosed[at, stops] = self._parser.value_at(at, stops)
        return self._enclosed[at, stops]

    def fits(self, found: Parsed, wanted: Sorts) -> bool:
        if not found.is_infix or found.form is None or found.form.sort == ANY or ANY in wanted:
            return True
        return any(each.key == found.form.key for each in self.grammar.of(wanted))

    def phrase(self, at: int, wanted: Sorts, least: int = 0, stops: Stops = NO_STOPS) -> Parsed | None:
        found = super().phrase(at, wanted, least, stops)
        is_a_keyword = least > TIGHTEST and found and found.end == at + 1 and self.texts[at] in _NO_OPERAND
        return None if is_a_keyword else found

    def _rest(self, form: Production, parts: list[Parsed], at: int, least: int, stops: Stops) -> Parsed | None:
        grammar, token = self.grammar, self._tokens[at]
        if parts and form.key in grammar.with_a_sign_part:
            sort = form.parts[1].sort
            is_its_variable = token.kind == "variable" and Node(Kind.VARIABLE, token.text).letter in grammar.within(
                sort
            )
            if not (is_its_variable or grammar.has(sort, token.text) or token.text == "_"):
                return None
        elif parts and form.key == "_ _" and self._is_a_sign(at):
            return None
        return super()._rest(form, parts, at, least, stops)

    def _is_a_sign(self, at: int) -> bool:
        """Says whether the token stands between two parts, and so is no operand."""
        grammar, token = self.grammar, self._tokens[at]
        sorts = [form.parts[1].sort for form in self._with_signs]
        if token.kind == "variable":
            return any(Node(Kind.VARIABLE, token.text).letter in grammar.within(sort) for sort in sorts)
        return token.kind == "sign" and token.text in grammar.forms and token.text != "<"

    def atoms(self, at: int, wanted: Sorts, is_operand: bool) -> Iterator[Parsed]:
        if (at, is_operand) not in self._atoms:
            self._atoms[at, is_operand] = self._parser.atom_at(at, is_operand)
        found = self._atoms[at, is_operand]
        if found is None:
            self.miss(at, "a value")
        return iter([found] if found else [])

    def many(self, part: Part, at: int, stops: Stops) -> Parsed:
        """A variable with only … after it stands for the whole list."""
        start, items, over = at, list[Node](), self._parser.node_over
        while self.texts[at] not in stops:
            if self.texts[at] == ELLIPSIS and items:
                items.append(over(Kind.WORD, ELLIPSIS, [], at, at := at + 1))
            elif item := self.phrase(at, self.grammar.within(ANY), TIGHTEST + 1):
                items.append(item.value)
                at = item.end
            else:
                break
        is_whole = len(items) > 1 and items[-1].name == ELLIPSIS
        node = items[-2] if is_whole else over(Kind.NIL, "", [], start, at)
        for each in reversed(items[:-2] if is_whole else items):
            node = over(Kind.CONS, "", [each, node], start, at)
        return Parsed(node, start, at, ANY)

    def made(self, form: Production, parts: Sequence[Parsed], start: int, end: int) -> Node:
        kind, name = (Kind.TRUTH if form.key in ("true", "false") else Kind.WORD), form.key
        if form.sort == ANY:
            kind, name = (Kind.APPLY, "") if form is _APPLICATION else (Kind.ARITHMETIC, form.key[2:-2])
        return self._parser.node_over(kind, name, [each.value for each in parts], start, end)
