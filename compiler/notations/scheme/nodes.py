"""Scheme's S-expressions: Lispkit's, with square brackets, more comments, `#` forms and a stricter dot."""

import re
from dataclasses import replace

from compiler.data import FALSE, NIL, TRUE, Symbol, make_string, scheme_character, scheme_symbol
from compiler.notations.reading.sexpr import Atom, Form, Node, NodeReader, Open, datum_of, elements
from compiler.notations.scheme.dialects import Dialect
from compiler.notations.scheme.vocabulary import FURTHER_KEYWORDS, KEYWORDS
from compiler.reals import OTHER_NUMBERS, as_float, number_of, parse_number, parse_with_radix, value_of
from compiler.records import VECTOR, Record
from compiler.text.diagnostics import Report
from compiler.text.scanning import Lexicon
from compiler.text.source import Span

_END = r"""(?![^\s()\[\]";])"""
_TOKEN = rf"""\s*+(?: (?P<open>[(\[]) | (?P<close>[)\]])
      | (?P<number>[+-]?[0-9]++{_END})
      | (?P<inexact>[+-]?(?:[0-9]++/[0-9]++|(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?|(?:inf|nan)\.0){_END})
      | (?P<dot>\.{_END})
      | (?P<symbol>[^\s()\[\]";'`,\#][^\s()\[\]";]*+)
      | (?P<quote>['`]|,@?|\#;)
      | (?P<comment>;.*+|\A\#!(?s:.{{0,500}}?)!\#|\#(?:lang|![/ ]|!r[67]rs|reader).*+)
      | (?P<string>"(?:[^"\\]|\\(?s:.))*+")
      | (?P<unclosed_string>".*+)
      | (?P<opener>\#\|)
      | (?P<character>\#\\(?s:.)[^\s()\[\]";]*+)
      | (?P<hash>\#[^\s()\[\]";]*+) | (?P<end>\Z))"""
_BOOLEANS = {"#t": TRUE, "#true": TRUE, "#f": FALSE, "#false": FALSE}
_ESCAPES = {"'": "'", "n": "\n", "t": "\t", "r": "\r", "\\": "\\", '"': '"', "\n": ""}
_CHARACTERS = {"space": " ", "newline": "\n", "linefeed": "\n", "tab": "\t", "return": "\r", "nul": "\0", "null": "\0"}

LEXICON = Lexicon(_TOKEN, KEYWORDS | FURTHER_KEYWORDS, _BOOLEANS, {"#|": r"(?P<opener>\#\|)|(?P<closer>\|\#)"})
# Racket has braces too, ends a symbol at a quote mark, and takes any text between bars for one.
_RACKETS_TOKEN = _TOKEN.replace(r"()\[\]", r"()\[\]{}'`,").replace(r"[(\[]", r"[(\[{]").replace(r"[)\]]", r"[)\]}]")
_RACKETS_LEXICON = replace(
    LEXICON, pattern=_RACKETS_TOKEN.replace("(?P<symbol>", r"(?P<symbol>\|[^|\n]*+\|(?![^\s()\[\]{}]) |")
)


class SchemeNodes(NodeReader):
    lexicon = LEXICON
    marks = {"'": "quote", "`": "quasiquote", ",": "unquote", ",@": "unquote-splicing", "#;": None, "#": "vector"}
    unindented_levels = 0

    def __init__(self, report: Report, dialect: Dialect) -> None:
        super().__init__(report)
        self._dialect = dialect
        if dialect.is_rackets:
            self.lexicon = _RACKETS_LEXICON

    def symbol(self, word: str) -> tuple[Symbol, str | None]:
        is_quoted = word.startswith("|") and word.endswith("|") and word.count("|") == 2
        if OTHER_NUMBERS.fullmatch(word):
            self._refuse(word, "complex numbers, and numbers that are written so, are")
        elif self._dialect.is_rackets and not is_quoted and ("|" in word or "\\" in word):
            self._refuse(word, "a backslash or a bar inside a symbol is")
        word = word.lower() if self._dialect.folds_case and "|" not in word else word
        word = word.replace("|", "") if self._dialect.is_rackets else word
        return scheme_symbol(word), word

    def _refuse(self, word: str, kind: str) -> None:
        """`symbol` is asked once for each spelling, so this finds all the places."""
        for _, each, span in self.lexicon.tokens(self.source.plain):
            if each == word:
                self.report.lacks(span, f"{word[:30]}: {kind} not supported")

    def word(self, atom: Atom) -> None:
        self.add(atom)

    def empty_list(self, span: Span) -> Atom:
        return Atom(span, NIL)

    def unbalanced(self, span: Span, message: str, hint: str) -> None:
        """The forms before it stand, as they do in any Scheme."""
        self.report.error(span, message, hint)

    def unclosed_comment(self, span: Span) -> None:
        self.report.error(span, "this comment is never closed", "end it with |#")

    def string(self, span: Span) -> None:
        def unescaped(escape: re.Match[str]) -> str:
            if escape[1] not in _ESCAPES:
                self.report.lacks(span, f"the escape {escape[0]} is not supported", "write the character itself")
            return _ESCAPES.get(escape[1], "")

        inside = self.source.text[span.start + 1 : span.end - 1]
        self.add(Atom(span, make_string(re.sub(r"\\(.)", unescaped, inside, flags=re.DOTALL))))

    def character(self, span: Span) -> None:
        name = self.source.text[span.start + 2 : span.end]
        if len(name) > 1 and name not in _CHARACTERS:
            self.report.lacks(span, f"the character name {name} is not supported", "write the character itself")
        self.add(Atom(span, scheme_character(_CHARACTERS.get(name, name))))

    def inexact(self, span: Span) -> None:
        if (number := parse_number(self.source.plain[span.start : span.end], self._dialect.is_for_teaching)) is None:
            self.report.error(span, f"{self.source.excerpt(span, 30)} is no number, or is over the limits")
        self.add(Atom(span, number or 0))

    def hash(self, span: Span) -> None:
        word = self.source.plain[span.start : span.end]
        if word.lower() in _BOOLEANS:
            return self.add(Atom(span, _BOOLEANS[word.lower()]))
        if (whole := parse_with_radix(word)) is not None:
            return self.add(Atom(span, whole))
        if word.startswith(("#:", "#%")):
            return self.add(Atom(span, Symbol(word), word))
        if word.startswith(("#e", "#i")) and (number := number_of(parse_number(word[2:], True))) is not None:
            return self.add(Atom(span, value_of(as_float(number) if word[1] == "i" else number)))
        if self.source.plain.startswith(("(", "[", "{"), span.end):
            if word == "#":
                return self.open.append(Open(span.start, "#", []))
            # The error's span reaches into the form that follows, so that it is counted as that form's.
            return self.report.lacks(Span(span.start, span.end + 1), f"{word}( ) is not supported", "use a list")
        self.report.lacks(span, f"{self.source.excerpt(span, 30)} is not supported")
        return self.add(Atom(span, 0))

    def add(self, node: Node) -> None:
        if self.open and self.open[-1].sign == "#":
            span, items = Span(self.open.pop().start, node.span.end), elements(node)[0]
            if any(isinstance(item, Form) and (item.items[0].name or "").startswith("unquote") for item in items):
                self.report.lacks(span, "unquote inside a vector is not supported", "call vector")
            node = Atom(span, Record(VECTOR, [datum_of(item) for item in items]))
        super().add(node)
