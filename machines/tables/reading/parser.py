"""Patterns and values, by recursive descent.

list    = test ((":" | "++") list)?
test    = sum (comparison sum)?         only in ( )
sum     = product (("+" | "−") product)*
product = applied ("×" applied)*
applied = postfix+                      more than one only in ( )
postfix = atom ("(" list, … ")" | "[" list ("↦" | ":=") list, … "]")*
"""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

from compiler.text.source import Span
from machines.tables.reading.tokens import Token
from machines.tables.syntax import SIGNS, Clause, Kind, Node

MAX_HEIGHT = 100
COMPARISONS = ("=", "≠", "<", "≤", ">", "≥")
_CLOSERS = {"(": ")", "[": "]", "{": "}", "⟨": "⟩", "<": ">", "⟦": "⟧"}
_NO_OPERAND = {*_CLOSERS.values(), *COMPARISONS, ",", ":", "++", "→", "↦", ":=", "::=", "|", ".", "+", "−", "×", "'"}
_KEYWORDS = ("if", "where", "and", "then", "else", "in")


class Misread(Exception):
    """A statement cannot be read on from here."""

    def __init__(self, span: Span, message: str, hint: str) -> None:
        self.fault = span, message, hint


class Parser:
    def __init__(self, tokens: Iterable[Token], functions: Collection[str], angled: set[int]) -> None:
        self._tokens = list(tokens)
        self._at = 0
        self._functions = functions  # the names that have equations
        self._angled = angled
        self._depth = 0
        self._may_apply = False
        self._stops: Collection[str] = ()  # the signs that what is around the value in hand waits for

    @property
    def token(self) -> Token:
        return self._tokens[self._at]

    def take(self) -> Token:
        token = self.token
        self._at += token.kind != "end"
        return token

    def sees(self, *texts: str) -> bool:
        return self.token.text in texts and self.token.kind != "quoted"

    def skips(self, text: str) -> bool:
        return self.sees(text) and bool(self.take())

    def expect(self, text: str, hint: str) -> None:
        if not self.skips(text):
            raise self.unexpected(f"`{text}`", hint)

    def unexpected(self, wanted: str, hint: str) -> Misread:
        token, before = self.token, self._tokens[self._at - 1]
        if self._at and self._starts_operand() and before.text not in _NO_OPERAND - {*_CLOSERS.values()}:
            hint = "put a comma between two values; a word's parts are written `LD(n)`, and an application `(f a)`"
            hint = f"no space may stand between `{before.text}` and its bracket" if self.sees("(", "[", "⟦") else hint
        found = "the statement ends" if token.kind == "end" else f"`{token.text}` comes"
        return Misread(token.span, f"{wanted} is needed here, but {found}", hint)

    def values(self) -> list[Node]:
        found = [self.value()]
        while self.skips(","):
            found.append(self.value())
        return found

    def before(self, stops: Collection[str]) -> Node:
        """Reads a value, which ends at any of these signs."""
        outer, self._stops = self._stops, stops
        node = self.value()
        self._stops = outer
        return node

    def in_brackets(self) -> Node:
        """Reads a value as if brackets stood around it."""
        self._may_apply = True
        return self.value()

    def state(self, stops: Collection[str], is_matched: bool) -> list[Node]:
        outer, self._stops = self._stops, stops
        found = self.values()
        self._stops = outer
        return found

    def clauses(self) -> list[Clause]:
        found: list[Clause] = []
        keyword = ""
        if self.sees(",") and self._tokens[self._at + 1].text in ("if", "where"):
            self.take()
        while self.sees("if", "where") or (keyword and (self.skips("and") or self.skips(","))):
            keyword = self.take().text if self.sees("if", "where") else keyword
            start = self.token.span.start
            if self.skips("new"):
                found.append(Clause("new", self._variable("`where new l` makes one"), None, self._from(start)))
                while (
                    self.sees(",")
                    and self._tokens[self._at + 2 :][:1]
                    and self._tokens[self._at + 2].text in (",", "and", "")
                ):
                    self.take()
                    found.append(Clause("new", self._variable("`where new l` makes one"), None, self._from(start)))
                continue
            left = self.before(COMPARISONS)
            if not self.sees(*COMPARISONS):
                raise self.unexpected("a comparison", "write `if i > 0`, `where ⟨c, E⟩ = f(v)` or `where new l`")
            sign = self.take().text
            right = self.value()
            if (keyword, sign, left.kind) == ("where", "=", Kind.CALL) and right.kind is not Kind.CALL:
                left, right = right, left  # as in `where code(pc) = PUSH n`
            found.append(Clause("where" if (keyword, sign) == ("where", "=") else sign, left, right, self._from(start)))
        return found

    def value(self) -> Node:
        self._depth += 1
        if self._depth > MAX_HEIGHT:
            raise _too_deep(self.token.span)
        node = self._operand()
        if self._skips_cons():
            node = self._node(Kind.CONS, "", [node, self.value()], node.span.start)
        elif self.skips("++"):
            (items, end), rest = node.items(), self.value()
            is_spelt = end.kind is Kind.NIL
            start = node.span.start
            node = self._list(items, rest, start) if is_spelt else self._node(Kind.CONCAT, "", [node, rest], start)
        self._depth -= 1
        return node

    def _skips_cons(self) -> bool:
        return self.skips(":")

    def _operand(self) -> Node:
        def sum_() -> Node:
            return self._infix(("+", "−"), lambda: self._infix(("×",), self._applied))

        return self._infix(tuple(SIGNS.keys() & COMPARISONS), sum_) if self._may_apply else sum_()

    def _infix(self, signs: tuple[str, ...], operand: Callable[[], Node]) -> Node:
        node = operand()
        while self.sees(*signs):
            sign = self.take().text
            node = self._node(Kind.ARITHMETIC, sign, [node, operand()], node.span.start)
        return node

    def _applied(self) -> Node:
        node = self._postfix()
        while self._may_apply and self._starts_operand() and not self._is_less_than():
            node = self._node(Kind.APPLY, "", [node, self._postfix()], node.span.start)
        return node

    def _is_less_than(self) -> bool:
        """In ASCII, `<` may as well open a tuple."""
        depth = 0
        for token in self._tokens[self._at :] if self.sees("<") else ():
            depth += (token.text in ("(", "[", "⟦")) - (token.text in (")", "]", "⟧"))
            if depth < 0 or (depth == 0 and token.text in (">", "≥")):
                return depth < 0
        return False

    def _starts_operand(self, ahead: int = 0) -> bool:
        token, following = [*self._tokens[self._at + ahead : self._at + ahead + 2], self._tokens[-1], self._tokens[-1]][
            :2
        ]
        if token.kind == "word" and token.text in _KEYWORDS:
            return following.text == "(" and following.is_tight
        return token.kind != "end" and (token.text == "<" or token.text not in _NO_OPERAND)

    def _postfix(self) -> Node:
        node = self._atom()
        while self.token.is_tight and self.sees("(", "["):
            start = node.span.start
            if self.sees("("):
                node = self._node(Kind.APPLIED, "", [node, *self._bracketed()], start)
            else:
                node = self._changes(node, start)
        return node

    def _changes(self, node: Node, start: int) -> Node:
        """Reads `[x ↦ v, y ↦ w]` or `[x := v]`, after what it changes."""
        opener, outer, self._may_apply = self.take(), self._may_apply, False
        while True:
            key = self.before(("↦", ":=", "/"))
            if self.skips("/"):
                node = self._node(Kind.SUBSTITUTE, "", [node, self.before(()), key], start)
            elif self.sees("↦", ":="):
                kind = Kind.UPDATE if self.take().text == "↦" else Kind.SUBSTITUTE
                node = self._node(kind, "", [node, key, self.before(())], start)
            else:
                raise self.unexpected("`↦` or `:=`", "a map is extended by `E[x ↦ v]`, and `b[x := v]` substitutes")
            if not self.skips(","):
                break
        self._close(opener)
        self._may_apply = outer
        return replace(node, span=self._from(start))

    def _bracketed(self) -> list[Node]:
        opener, outer = self.take(), self._may_apply
        self._may_apply = opener.text in ("(", "⟦")
        parts = [] if self.sees(closer := _CLOSERS[opener.text]) else Parser.state(self, (closer, ","), False)
        self._close(opener)
        self._may_apply = outer
        return parts

    def _close(self, opener: Token) -> None:
        closer = _CLOSERS[opener.text]
        if closer == ">" and self.sees("≥"):  # <a, b>= …
            self._tokens[self._at] = self.token._replace(text="=")
        elif not self.skips(closer):
            if self.token.kind == "end" or self.sees("→"):
                raise Misread(opener.span, f"this `{opener.text}` is never closed", f"add its `{closer}`")
            raise self.unexpected(f"`{closer}`", f"it closes the `{opener.text}` before it")

    def _atom(self) -> Node:
        token, start = self.token, self.token.span.start
        if token.kind in ("word", "variable", "quoted"):
            return self._named()
        if token.kind == "number" or (token.text == "−" and self._tokens[self._at + 1].kind == "number"):
            digits = ("-" if self.skips("−") else "") + self.take().text
            if len(digits) > 100:
                raise Misread(token.span, "this number has over 100 digits", "give it in the program")
            return self._node(Kind.NUMBER, str(int(digits)), [], start)
        match token.text:
            case "(" | "⟨" | "<":
                parts = self._bracketed()
                if not parts:
                    raise Misread(self._from(start), "these brackets are empty", "the empty list is written []")
                if token.text != "(":
                    self._angled.add(len(parts))
                if len(parts) == 1:
                    return replace(parts[0], span=self._from(start))
                return self._node(Kind.WORD, "", parts, start)
            case "[" if self._starts_a_substitution():
                changes = self._changes(Node(Kind.NIL), start)
                return replace(_applied_to(changes, self._postfix()), span=self._from(start))
            case "[":
                items = self._bracketed()
                return self._list(items, self._node(Kind.NIL, "", [], start), start)
            case "{":
                if self._tokens[self._at + 1].text != "}":
                    return self._changes(Node(Kind.EMPTY_MAP, span=token.span), start)
                return self._node(Kind.EMPTY_MAP, "", self._bracketed(), start)
            case "⟦":
                return self._node(Kind.CALL, "⟦⟧", self._bracketed(), start)
            case "λ" | "Λ":
                return self._function()
            case "#":
                self.take()
                self._depth += 1
                if self._depth > MAX_HEIGHT:
                    raise _too_deep(token.span)
                index = self._atom() if self.token.kind != "variable" else self._variable("")
                self._depth -= 1
                return self._node(Kind.INDEX, "", [index], start)
            case "_" | "+" | "−" | "×":
                return self._node(Kind.ANYTHING if self.take().text == "_" else Kind.OPERATOR, token.text, [], start)
        if not self._starts_operand():
            raise self.unexpected("a value", "a state has a value for each register, and [] is the empty list")
        return self._named()

    def _starts_a_substitution(self) -> bool:
        """Says whether `[v/x]e` comes."""
        depth = 0
        for at in range(self._at, len(self._tokens) - 1):
            depth += {"[": 1, "]": -1}.get(self._tokens[at].text, 0)
            if depth == 0:
                return (
                    at > self._at + 3 and self._tokens[at - 2].text == "/" and self._starts_operand(at + 1 - self._at)
                )
        return False

    def _named(self) -> Node:
        token, start = self.token, self.token.span.start
        has_parts = self._tokens[self._at + 1].is_tight and self._tokens[self._at + 1].text
        if token.kind == "word" and token.text in ("if", "let") and has_parts != "(" and self._starts_operand(1):
            return self._conditional() if token.text == "if" else self._let()
        name = self.take().text
        if has_parts == "⟦":
            return self._node(Kind.CALL, name + "⟦⟧", self._bracketed(), start)
        is_function = name in self._functions and token.kind != "quoted"
        if token.kind == "variable" and not (is_function and has_parts == "("):
            return self._node(Kind.VARIABLE, name, [], start)
        parts = self._bracketed() if has_parts == "(" else []
        if token.kind == "word" and name in ("true", "false") and not parts:
            return self._node(Kind.TRUTH, name, [], start)
        if name in ("@", "@′") and len(parts) == 2:
            return self._node(Kind.APPLY, name, parts, start)
        is_delta = name in ("δ", "delta") and parts and not is_function
        return self._node(Kind.DELTA if is_delta else Kind.CALL if is_function else Kind.WORD, name, parts, start)

    def _function(self) -> Node:
        sign, names = self.take(), list[Node]()
        if sign.text == "λ":
            while self.token.kind == "variable" or self.sees("_"):
                names.append(self._variable(""))
            self.expect(".", "write `λx.b`, or without a name `Λb` or `λ.b`")
        else:
            self.skips(".")
        node = self.value()
        for name in names[::-1] or [None]:  # type: ignore[list-item]
            node = self._node(Kind.LAMBDA, "", [name, node] if name else [node], sign.span.start)
        return node

    def _conditional(self) -> Node:
        start, hint = self.take().span.start, "write `(if p then a else b)`"
        parts = [self.value()]
        for word in ("then", "else"):
            self.expect(word, hint)
            parts.append(self.value())
        return self._node(Kind.IF, "", parts, start)

    def _let(self) -> Node:
        start, hint = self.take().span.start, "write `(let x = a in b)` or `(let rec f = a in b)`"
        kind = Kind.LETREC if self.skips("rec") else Kind.LET
        parts = [self._variable(hint)]
        for word in ("=", "in"):
            self.expect(word, hint)
            parts.append(self.value())
        return self._node(kind, "", parts, start)

    def _variable(self, hint: str) -> Node:
        if self.token.kind != "variable" and not self.sees("_"):
            raise Misread(self.token.span, "a variable is needed here, which is one letter", hint)
        token = self.take()
        return Node(Kind.ANYTHING if token.text == "_" else Kind.VARIABLE, token.text, span=token.span)

    def _list(self, items: list[Node], rest: Node, start: int) -> Node:
        for item in reversed(items):
            rest = self._node(Kind.CONS, "", [item, rest], item.span.start)
        return replace(rest, span=self._from(start))

    def _node(self, kind: Kind, name: str, parts: list[Node], start: int) -> Node:
        node = Node(kind, name, tuple(parts), self._from(start), 1 + max((part.height for part in parts), default=0))
        if node.height > MAX_HEIGHT:
            raise _too_deep(node.span)
        return node

    def _from(self, start: int) -> Span:
        return Span(start, self._tokens[self._at - 1].span.end)


def _applied_to(changes: Node, target: Node) -> Node:
    if changes.kind is Kind.NIL:
        return target
    return replace(changes, parts=(_applied_to(changes.parts[0], target), *changes.parts[1:]))


def _too_deep(span: Span) -> Misread:
    return Misread(span, f"this is nested or listed past the limit of {MAX_HEIGHT}", "give a part of it a function")
