"""A table's text cut into statements, and those into tokens, each in its Unicode spelling."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from compiler.text.source import Source, Span
from machines.tables.syntax import HOLE

_TOKEN = re.compile(
    r"""(?P<number>[0-9]+)
    | '(?P<quoted>[^\W\d_]\w*)
    | (?P<variable>(?![λΛ]|δ\()[^\W\d_][\u0300-\u036f]*[0-9₀-₉'′″]*(?!\w))
    | (?P<word>(?![λΛ]|δ\()[^\W\d_]\w+(?:[-/][^\W\d_]\w*)*(?:[?!](?!=))?['′″]*)
    | (?P<sign>::=|::|:=|\|->|->|=>|\[\||\|\]|\+\+|!=|<=|>=|@['′]|\|>|<\||\S)""",
    re.VERBOSE,
)
_UNICODE = {"->": "→", "=>": "→", "⇒": "→", "⟶": "→", "⟹": "→", "|->": "↦", "⟼": "↦", "::": ":", "∷": ":", "\\": "λ"}
_UNICODE |= {"[|": "⟦", "|]": "⟧", "〚": "⟦", "〛": "⟧"}
_UNICODE |= {"!=": "≠", "<=": "≤", ">=": "≥", "@'": "@′", "≔": ":=", "⩴": "::="}
_UNICODE |= {"〈": "⟨", "〉": "⟩", "\u2329": "⟨", "\u232a": "⟩", "hole": HOLE, "◻": HOLE, "☐": HOLE, "-": "−", "*": "×"}
_PRIMES = str.maketrans({"'": "′", "″": "′′"} | dict(zip("₀₁₂₃₄₅₆₇₈₉", "0123456789", strict=True)))


class Token(NamedTuple):
    kind: Literal["number", "quoted", "variable", "word", "sign", "end"]
    text: str
    span: Span
    is_tight: bool  # no space stands before it


class Statement(NamedTuple):
    pieces: list[Span]  # a part of each of its lines
    comments: list[str]

    @property
    def span(self) -> Span:
        return Span(self.pieces[0].start, self.pieces[-1].end)


def statements(source: Source) -> tuple[str, list[Statement]]:
    """Gives the comment that a table starts with, and its statements. The whole table may be indented."""
    about, found, margin = "", list[Statement](), 0
    for line in re.finditer(r"(?m)^([^\S\n]*)(.*?)(?:--(.*))?$", source.plain):
        code, indent = line[2].rstrip(), len(line[1])
        comment = source.text[slice(*line.span(3))].strip("- \t") if line[3] else ""
        if code and not (found and indent > margin):
            margin = margin if found else indent
            found.append(Statement([], []))
        if code:
            found[-1].pieces.append(Span(line.start(2), line.start(2) + len(code)))
        if comment and found and (code or indent > margin):
            found[-1].comments.append(comment)
        elif comment and not about and not code and len(found) < 2:
            about = comment
    return about, found


def tokens_of(source: Source, pieces: list[Span]) -> Iterator[Token]:
    for piece in pieces:
        last = -1
        for found in _TOKEN.finditer(source.plain, *piece):
            kind, text = found.lastgroup or "sign", found[found.lastgroup or 0]
            text = _UNICODE.get(text, text) if kind != "quoted" else text
            text = text.translate(_PRIMES) if kind != "sign" else text
            yield Token("sign" if text == HOLE else kind, text, Span(*found.span()), found.start() == last)  # type: ignore[arg-type]
            last = found.end()
    end = pieces[-1].end if pieces else 0
    yield Token("end", "", Span(end, end), False)
