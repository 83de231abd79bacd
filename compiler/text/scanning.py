"""Cutting a text into tokens, for the readers and for colouring."""

import re
from bisect import bisect_right
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from itertools import chain, islice
from operator import attrgetter
from typing import Any, NamedTuple

from compiler.limits import tick
from compiler.text.source import Source, Span, make_span

_COLOURED = dict.fromkeys(("comment", "comment_header"), "comment")
_COLOURED |= dict.fromkeys(("number", "inexact", "float", "string", "quoted", "index", "character"), "constant")
_MARK_EVERY = 1000
_SMALLEST_BATCH, _LARGEST_BATCH = 16, 2048
_kind_of = attrgetter("lastgroup")


class Batch(NamedTuple):
    kinds: list[str]
    words: list[Any]
    spans: list[Span]


@dataclass(frozen=True)
class Lexicon:
    """A notation's tokens. The pattern has a named group for each kind; `opener` starts a comment that nests."""

    pattern: str  # verbose, and compiled only if a text is read with it
    keywords: Collection[str]
    constants: Collection[str]
    # For each opener, what to look for inside: itself as the group `opener`, its `closer`, and what hides those.
    inside_comments: Mapping[str, str] = field(default_factory=dict)
    fold: Callable[[str], str] = str  # applied to a word before it is looked up

    def batches(self, text: str, position: int = 0, has_spans: bool = True) -> Iterator[Batch]:
        """Yields the tokens, some at a time. No Python code runs for each one, which halves the time that they take.

        Without `has_spans` a token's place is a plain pair, which is quicker for a reader that keeps only some of them.
        """
        pattern = _compiled(self.pattern, re.VERBOSE)
        size, matches = _SMALLEST_BATCH, pattern.finditer(text, position)
        while found := list(islice(matches, size)):
            kinds: list[Any] = list(map(_kind_of, found))
            opener = found[kinds.index("opener")] if "opener" in kinds else None
            if opener:
                del kinds[kinds.index("opener") :]
            words = list(map(re.Match.group, found, kinds))
            places: Iterator[Any] = map(re.Match.span, found, kinds)
            batch = Batch(kinds, words, list(map(make_span, places) if has_spans else places))
            tick(len(kinds))
            size = min(2 * size, _LARGEST_BATCH)
            if opener:
                end = _comment_end(_compiled(self.inside_comments[opener["opener"]]), text, opener.end())
                batch.kinds.append("comment" if end else "unclosed_comment")
                batch.words.append(opener["opener"])
                batch.spans.append(Span(opener.start("opener"), end or opener.end()))
                size, matches = _SMALLEST_BATCH, pattern.finditer(text, end or len(text))
            yield batch

    def tokens(self, text: str, position: int = 0, has_spans: bool = True) -> Iterator[tuple[str, str, Span]]:
        """Gives each token's kind, text and span."""
        return chain.from_iterable(zip(*batch, strict=True) for batch in self.batches(text, position, has_spans))

    def colour(self, kind: str, word: str) -> str | None:
        if self.fold(word) in self.keywords:
            return "keyword"
        if self.fold(word) in self.constants:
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
        """Gives the comments, constants, keywords and punctuation that reach into the part."""
        start = self._marks[bisect_right(self._marks, part.start) - 1]
        for kind, word, span in self._lexicon.tokens(self._text, start):
            if span.start >= part.end:
                return
            if span.start > self._marks[-1] + _MARK_EVERY:
                self._marks.append(span.start)
            if span.end > part.start and (colour := self._lexicon.colour(kind, word)):
                yield span, colour
