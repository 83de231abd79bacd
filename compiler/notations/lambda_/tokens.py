"""The words of λ notation. Each token knows its column, since the layout has meaning."""

import re
from typing import NamedTuple

from compiler.text.diagnostics import Report
from compiler.text.source import Span

TOKEN = re.compile(
    r"""(?P<comment>--.*)
      | (?P<number>[0-9]+)
      | (?P<index>\#[0-9]{1,9})
      | (?P<string>"(?:[^"\\\n]|\\.)*+")
      | (?P<name>[^\W\dλΛ](?:[^\WλΛ]|['′?])*+)
      | (?P<sign>->|==|<=|>=|[-+*/%<>=≤≥÷→\\λΛ.,;()\[\]{}])
      | (?P<stray>\S)""",
    re.VERBOSE,
)
RESERVED = {"let", "rec", "in", "where", "and"}
_SPELLINGS = {"\\": "λ", "->": ".", "→": ".", "≤": "<=", "≥": ">=", "÷": "/"}
_LEADING_COMMENTS = re.compile(r"(?:\s|;.*+|--.*+)*+")
_END_MARK = "&"


class Token(NamedTuple):
    kind: str  # name, number, index, string, stray, end; or the text of a sign or a reserved word
    text: str
    span: Span
    column: int  # from 0
    starts_line: bool


def read_tokens(report: Report) -> list[Token]:
    """The tokens of the report's source, and one of kind `end`."""
    text = report.source.plain
    tokens: list[Token] = []
    header = _LEADING_COMMENTS.match(text)
    line_start = last_end = 0
    for match in TOKEN.finditer(text, header.end() if header else 0):
        kind, word = match.lastgroup or "", match[0]
        if kind == "comment":
            continue
        if word == _END_MARK and tokens and not text[match.end() :].partition("\n")[0].strip():
            break
        newline = text.rfind("\n", last_end, match.start())
        line_start = newline + 1 if newline >= 0 else line_start
        starts_line = newline >= 0 or not tokens
        column = match.start() - line_start
        if starts_line:
            column = len(text[line_start : match.start()].expandtabs())
            line_start = match.start() - column
        if kind == "sign" or word in RESERVED:
            kind = _SPELLINGS.get(word, word)
        tokens.append(Token(kind, word, Span(*match.span()), column, starts_line))
        last_end = match.end()
    return [*tokens, Token("end", "", Span(last_end, last_end), 0, True)]
