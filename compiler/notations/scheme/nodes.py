"""Scheme's S-expressions: Lispkit's, with square brackets, more comments, `#` forms and a stricter dot."""

import re
from contextlib import suppress

from compiler.data import FALSE, NIL, TRUE, Symbol, make_string
from compiler.notations.reading.sexpr import Atom, NodeReader
from compiler.notations.scheme.vocabulary import KEYWORDS
from compiler.text.scanning import Lexicon
from compiler.text.source import Span

_END = r"""(?![^\s()\[\]";])"""
_TOKEN = re.compile(
    rf"""\s*+(?: (?P<open>[(\[]) | (?P<close>[)\]])
      | (?P<number>[+-]?[0-9]++{_END})
      | (?P<inexact>[+-]?(?:[0-9]++/[0-9]++|(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?|(?:inf|nan)\.0){_END})
      | (?P<dot>\.{_END})
      | (?P<symbol>[^\s()\[\]";'`,\#][^\s()\[\]";]*+)
      | (?P<quote>['`]|,@?|\#;)
      | (?P<comment>;.*+|\#(?:lang|!|reader).*+)
      | (?P<string>"(?:[^"\\]|\\(?s:.))*+")
      | (?P<unclosed_string>".*+)
      | (?P<opener>\#\|)
      | (?P<character>\#\\(?s:.)[^\s()\[\]";]*+)
      | (?P<hash>\#[^\s()\[\]";]*+) | (?P<end>\Z))""",
    re.VERBOSE,
)
_BOOLEANS = {"#t": TRUE, "#true": TRUE, "#f": FALSE, "#false": FALSE}
_RADIX = {"#x": 16, "#b": 2, "#o": 8, "#d": 10}
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "\\": "\\", '"': '"', "\n": ""}
_CHARACTER_NAMES = {" ": "space", "\n": "newline", "\t": "tab"}

LEXICON = Lexicon(_TOKEN, KEYWORDS, _BOOLEANS, {"#|": r"(?P<opener>\#\|)|(?P<closer>\|\#)"})


def scheme_symbol(text: str) -> Symbol:
    """The machines' truth values and empty list are symbols too, so a symbol with one of their names is marked."""
    return Symbol(text, text + "#" if text in ("t", "f", "nil", "T", "F", "NIL") else None)


class SchemeNodes(NodeReader):
    lexicon = LEXICON
    marks = {"'": "quote", "`": "quasiquote", ",": "unquote", ",@": "unquote-splicing", "#;": None}
    unindented_levels = 0

    def symbol(self, word: str) -> tuple[Symbol, str | None]:
        return scheme_symbol(word), word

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
        if len(name) > 1 and name not in _CHARACTER_NAMES.values():
            self.report.lacks(span, f"the character name {name} is not supported", "write the character itself")
        self.add(Atom(span, Symbol("#\\" + _CHARACTER_NAMES.get(name, name))))

    def inexact(self, span: Span) -> None:
        text = self.source.excerpt(span, 30)
        kind = "fractions" if "/" in text else "floats"
        self.report.lacks(span, f"{kind} are not supported: {text}", "numbers are integers, of any size")
        self.add(Atom(span, 0))

    def hash(self, span: Span) -> None:
        word = self.source.plain[span.start : span.end].lower()
        if word in _BOOLEANS:
            return self.add(Atom(span, _BOOLEANS[word]))
        with suppress(KeyError, ValueError):
            return self.add(Atom(span, int(word[2:], _RADIX[word[:2]])))
        if self.source.plain.startswith(("(", "["), span.end):
            # The error's span reaches into the form that follows, so that it is counted as that form's.
            what = "vectors are" if word in ("#", "#u8", "#vu8") else f"{word}( ) is"
            return self.report.lacks(Span(span.start, span.end + 1), f"{what} not supported", "use a list")
        self.report.lacks(span, f"{self.source.excerpt(span, 30)} is not supported")
        return self.add(Atom(span, 0))
