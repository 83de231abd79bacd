"""Source text, and places in it."""

import re
from bisect import bisect_right
from collections.abc import Callable
from functools import cached_property, partial
from pathlib import PurePath
from typing import NamedTuple

# What a PDF or a word processor puts in place of plain characters. One for one, so that spans hold.
_PLAIN = str.maketrans(
    dict.fromkeys("\u00a0\u200b\u2060\ufeff\u00ad", " ")
    | dict.fromkeys("‘’‚‛´", "'")
    | dict.fromkeys("“”„‟", '"')
    | dict.fromkeys("−–—‐‑‒", "-")
    | dict.fromkeys("∗×", "*")
)
_QUOTES_IN_A_STRING = re.compile(r'"[^"\n“”„‟]*+[“”„‟][^"\n]*+"|"[^"\n]*+"')
_LIGATURES = str.maketrans({"ﬀ": "ff", "ﬁ": "fi", "ﬂ": "fl", "ﬃ": "ffi", "ﬄ": "ffl"})
_STRING_OR_LIGATURE = re.compile(r"""("(?:[^"\\]|\\.)*+"|#\\.|'\\?"')|[ﬀ-ﬄ]""", re.DOTALL)


class Span(NamedTuple):
    """The characters from `start` up to, but without, `end`."""

    start: int
    end: int

    @property
    def is_in_library(self) -> bool:
        return Sources.LIBRARY_BASE <= self.start < Sources.LIBRARY_BASE + Sources.STRIDE


NOWHERE = Span(0, 0)
# Three times as quick as calling the class, which counts where there is a span for each token.
make_span: Callable[[tuple[int, int]], Span] = partial(tuple.__new__, Span)


class Source:
    """A named text whose lines end in LF."""

    def __init__(self, name: str, text: str, encoding: str = "utf-8") -> None:
        self.name = name
        self.encoding = encoding
        text = text.partition("\x1a")[0].removeprefix("\ufeff")
        self.text = text.replace("\r\n", "\n").replace("\r", "\n")
        if not self.text.isascii():  # a string keeps its own characters
            self.text = _STRING_OR_LIGATURE.sub(lambda found: found[1] or found[0].translate(_LIGATURES), self.text)

    @property
    def title(self) -> str:
        """The name without its folders, on one line."""
        return PurePath(self.name).name.replace("\n", " ")

    @cached_property
    def plain(self) -> str:
        """The text as the readers scan it, with typographic characters made plain."""
        if self.text.isascii():
            return self.text
        # Inside plain quotation marks, typographic ones are the string's own.
        return _QUOTES_IN_A_STRING.sub(lambda found: re.sub("[“”„‟]", "_", found[0]), self.text).translate(_PLAIN)

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer("\n", self.text))]

    @property
    def line_count(self) -> int:
        return len(self._line_starts) - self.text.endswith("\n")

    def line_of(self, offset: int) -> int:
        """Lines and columns count from 1."""
        return bisect_right(self._line_starts, offset)

    def column_of(self, offset: int) -> int:
        return offset - self._line_starts[self.line_of(offset) - 1] + 1

    def line_span(self, line: int) -> Span:
        starts = self._line_starts
        return Span(starts[line - 1], starts[line] - 1 if line < len(starts) else len(self.text))

    def place(self, offset: int) -> str:
        return f"{self.name}:{self.line_of(offset)}:{self.column_of(offset)}"

    def excerpt(self, span: Span, width: int) -> str:
        """Gives the text of a span on one line, cut to `width`."""
        end = min(span.end, span.start + 8 * width)
        text = " ".join(self.text[span.start : end].split())
        return text if len(text) <= width and end == span.end else text[: width - 1] + "…"


class Sources:
    """The texts of one program: its file, its language's library, what `--load` adds, and its arguments.

    A term's span says which of them it is in, since each text has its own range of offsets.
    """

    STRIDE = 2**32
    LIBRARY_BASE = STRIDE

    def __init__(self, main: Source, library: Callable[[], Source] | None = None) -> None:
        self.main = main
        self._library = library
        self._others: list[Source] = []

    def add(self, source: Source) -> int:
        """Adds a text, and gives the offset of its first character."""
        self._others.append(source)
        return (len(self._others) + 1) * self.STRIDE

    def base_of(self, source: Source) -> int:
        """Gives the offset of a text's first character."""
        if source in self._others:
            return (self._others.index(source) + 2) * self.STRIDE
        return 0 if source is self.main else self.LIBRARY_BASE

    def named(self, name: str | None) -> list[Source]:
        """Gives the program's files whose paths end in this. No name means its own file."""
        wanted = PurePath(name or "").parts
        files = (self.main, *self._others)
        return (
            [each for each in files if PurePath(each.name).parts[-len(wanted) :] == wanted] if wanted else [self.main]
        )

    def name_for(self, source: Source) -> str:
        """Gives the shortest end of a file's path that no other file has."""
        parts = PurePath(source.name).parts
        ends = (PurePath(*parts[at:]).as_posix() for at in reversed(range(len(parts))))
        return next((end for end in ends if len({each.name for each in self.named(end)}) == 1), source.name)

    def locate(self, span: Span) -> tuple[Source, Span]:
        """Gives the text that a span is in, and the span within that text."""
        number, start = divmod(span.start, self.STRIDE)
        if number == 0:
            return self.main, span
        source = self._library() if number == 1 and self._library else self._others[number - 2]
        return source, Span(start, span.end % self.STRIDE)

    def excerpt(self, span: Span, width: int) -> str:
        source, span = self.locate(span)
        return source.excerpt(span, width)
