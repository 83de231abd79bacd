"""The words of λ notation. Each token knows its column, since the layout has meaning."""

import re
from collections.abc import Collection

from compiler.notations.reading.cursor import Token
from compiler.text.diagnostics import Report
from compiler.text.scanning import Lexicon
from compiler.text.source import Span

_LAMBDAS = "λ𝜆𝛌𝝀𝝺𝞴"
_TOKEN = re.compile(
    rf"""\A(?P<comment_header>(?:\s*+;.*+|\s*+--.*+)++)
      | \s*+(?: (?P<name>[^\W\dΛ{_LAMBDAS}](?:[^\WΛ{_LAMBDAS}]|['′?])*+)
      | (?P<number>[0-9]++)
      | (?P<opener>\(\*|/\*)
      | (?P<comment>--.*+|\#(?![0-9]).*+)
      | (?P<sign>->|=>|==|<=|>=|:=|@['′]?|[-+*/%<>=≤≥÷→⇒≔\\Λ{_LAMBDAS}.,;()\[\]{{}}])
      | (?P<index>\#[0-9]{{1,9}})
      | (?P<string>"(?:[^"\\\n]|\\.)*+")
      | (?P<stray>\S) | (?P<end>\Z))""",
    re.VERBOSE,
)
_RESERVED = {"let", "rec", "in", "where", "and"}
_KINDS = {word: word for word in _RESERVED} | dict.fromkeys("\\" + _LAMBDAS, "λ") | {"@'": "@′"}
_KINDS |= {"->": ".", "→": ".", "=>": ".", "⇒": ".", "≤": "<=", "≥": ">=", "÷": "/", "≔": ":="}
_END_MARKS = "&$"

LEXICON = Lexicon(
    _TOKEN,
    keywords={*_RESERVED, "if", "then", "else", "letrec", "end", "lambda", "fun", "fn", "Λ", "\\", *_LAMBDAS}
    | {"cons", "head", "tail", "atom"},
    constants={"true", "false", "nil"},
    inside_comments={"(*": r"(?P<opener>\(\*)|(?P<closer>\*\))", "/*": r"(?P<closer>\*/)"},
)


def read_tokens(report: Report, spelled_out: Collection[int] = ()) -> list[Token]:
    """The tokens of the report's source, and one of kind `end`. A name that starts at a given offset is its letters."""
    text = report.source.plain
    tokens: list[Token] = []
    line_end = -1
    for kind, word, span in LEXICON.tokens(text):
        if kind == "sign":
            kind = _KINDS.get(word, word)
        elif kind == "name":
            kind = _KINDS.get(word, kind)
        elif kind in ("comment", "comment_header", "end"):
            continue
        elif kind == "unclosed_comment":
            raise report.abort(span, "this comment is never closed", f"end it with {word[::-1].replace('(', ')')}")
        elif word in _END_MARKS and tokens and not text[span.end : span.end + 200].partition("\n")[0].strip():
            break
        tokens.append(Token(kind, word, span))
        if span[0] > line_end:
            tokens[-1].column = column_of(text, span.start)
            line_end = text.find("\n", span.start) % (len(text) + 1)
        if spelled_out and span.start in spelled_out:
            tokens[-1] = Token(kind, word[0], Span(span.start, span.start + 1), tokens[-1].column)
            tokens += [Token(kind, letter, Span(at, at + 1)) for at, letter in enumerate(word[1:], span.start + 1)]
    end = tokens[-1].span.end if tokens else 0
    return [*tokens, Token("end", "", Span(end, end), 0)]


def column_of(text: str, offset: int) -> int:
    """From 0. A comment that a line starts with takes no room, and on a very long line all is far to the right."""
    window = max(0, offset - 1000)
    before = text[max(window, text.rfind("\n", window, offset) + 1) : offset]
    return 0 if before.rstrip().endswith(("*)", "*/")) and before[0] in "(/" else len(before.expandtabs())
