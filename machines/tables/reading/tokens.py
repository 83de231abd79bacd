"""A table's text cut into statements, and those into tokens, each in its Unicode spelling."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Literal, NamedTuple

from compiler.text.source import Source, Span
from machines.tables.grammar.productions import Grammar
from machines.tables.grammar.spelling import HOLE, UNICODE, in_unicode
from machines.tables.syntax import stem_of

_TOKEN = re.compile(
    r"""(?P<number>[0-9]+)
    | '(?P<quoted>[^\W\d_]\w*)
    | (?P<variable>(?![λΛ]|δ\()[^\W\d_][\u0300-\u036f]*[0-9₀-₉'′″]*(?!\w))
    | (?P<word>(?![λΛ]|δ\()[^\W\d_]\w+(?:[-/][^\W\d_]\w*)*(?:[?!](?!=))?['′″]*)
    | (?P<sign>\.\.\.|::=|::|:=|\|->|->|=>|\[\||\|\]|\+\+|!=|<=|>=|@['′]|\|>|<\||\S)""",
    re.VERBOSE,
)
_PRIMES = str.maketrans({"'": "′", "″": "′′"} | dict(zip("₀₁₂₃₄₅₆₇₈₉ₙₖₘᵢⱼ", "0123456789nkmij", strict=True)))


def plain_primes(name: str) -> str:
    return name.translate(_PRIMES)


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


@cache
def _pattern_with(literals: frozenset[str]) -> re.Pattern[str]:
    """A grammar's longer signs go first, unless one of ours is longer still."""
    signs = {each for each in literals if len(each) > 1 and not each.isidentifier()} - {"[]"}
    signs |= {each for each in (*UNICODE, "::=") if any(each.startswith(sign) for sign in signs)}
    first = [re.escape(each) for each in sorted(signs, key=len, reverse=True)]
    first += [rf"{each}(?=-[^\W\d_][0-9]*(?!\w))" for each in sorted(literals) if each.isidentifier()]  # as in PUSH-n
    return re.compile(f"(?P<own>{'|'.join(first)})|{_TOKEN.pattern}", re.VERBOSE) if first else _TOKEN


def tokens_of(source: Source, pieces: list[Span], grammar: Grammar) -> Iterator[Token]:
    literals = grammar.literals | grammar.outer_literals
    pattern = _pattern_with(frozenset(each.strip() for each in literals.values()))
    for piece in pieces:
        last = -1
        for found in pattern.finditer(source.plain, *piece):
            kind, text = found.lastgroup or "sign", found[found.lastgroup or 0]
            text = in_unicode(text) if kind != "quoted" else text
            kind = "sign" if kind == "own" or text == HOLE else kind
            text = plain_primes(text) if kind != "sign" else text
            if kind == "variable" and text in literals:
                kind = "word"
            elif kind == "word" and text not in literals and stem_of(text) in grammar.variables:
                kind = "variable"
            yield Token(kind, text, Span(*found.span()), found.start() == last)  # type: ignore[arg-type]
            last = found.end()
    end = pieces[-1].end if pieces else 0
    yield Token("end", "", Span(end, end), False)
