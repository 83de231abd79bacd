"""Cutting a text into tokens, for the readers and for colouring."""

import re
from bisect import bisect_right
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache

from compiler.text.source import Source, Span

_COMMENT = re.compile("(?P<comment>.*)", re.DOTALL)
_UNCLOSED = re.compile("(?P<unclosed_comment>..)", re.DOTALL)
_COLOURED = dict.fromkeys(("comment", "comment_header"), "comment")
_COLOURED |= dict.fromkeys(("number", "string", "index", "character"), "constant")
_MARK_EVERY = 1000


@dataclass(frozen=True)
class Lexicon:
    """A notation's tokens. The pattern has a named group for each kind; `opener` starts a comment that nests."""

    pattern: re.Pattern[str]
    keywords: Collection[str]
    constants: Collection[str]
    # For each opener, what to look for inside: itself as the group `opener`, its `closer`, and what hides those.
    inside_comments: Mapping[str, str] = field(default_factory=dict)
    fold: Callable[[str], str] = str  # applied to a word before it is looked up

    def tokens(self, text: str, position: int = 0) -> Iterator[re.Match[str]]:
        return self._with_comments(text, position) if self.inside_comments else self.pattern.finditer(text, position)

    def _with_comments(self, text: str, position: int) -> Iterator[re.Match[str]]:
        while True:
            for token in self.pattern.finditer(text, position):
                if token.lastgroup == "opener":
                    break
                yield token
            else:
                return
            end = _comment_end(_compiled(self.inside_comments[token["opener"]]), text, token.end())
            start, position = token.start("opener"), end or len(text)
            comment = (_COMMENT if end else _UNCLOSED).match(text, start, position)
            assert comment is not None
            yield comment

    def colour(self, token: re.Match[str]) -> str | None:
        kind = token.lastgroup or ""
        word = self.fold(token[kind])
        if word in self.keywords:
            return "keyword"
        if word in self.constants:
            return "constant"
        return _COLOURED.get(kind) or ("punctuation" if word in "()[]{}.,;;" else None)


_compiled = cache(re.compile)


def _comment_end(inside: re.Pattern[str], text: str, position: int) -> int | None:
    depth = 1
    for found in inside.finditer(text, position):
        depth += (found.lastgroup == "opener") - (found.lastgroup == "closer")
        if depth == 0:
            return found.end()
    return None


class Highlighter:
    """Colours any part of a source. A comment may have begun lines before, so it scans from a known token."""

    def __init__(self, source: Source, lexicon: Lexicon) -> None:
        self._text = source.plain
        self._lexicon = lexicon
        self._marks = [0]

    def colours(self, part: Span) -> Iterator[tuple[Span, str]]:
        """The comments, constants, keywords and punctuation that reach into the part."""
        start = self._marks[bisect_right(self._marks, part.start) - 1]
        for token in self._lexicon.tokens(self._text, start):
            span = Span(*token.span(token.lastgroup or 0))
            if span.start >= part.end:
                return
            if span.start > self._marks[-1] + _MARK_EVERY:
                self._marks.append(span.start)
            if span.end > part.start and (colour := self._lexicon.colour(token)):
                yield span, colour
