"""Source text, and places in it."""

import re
from bisect import bisect_right
from functools import cached_property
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
_LIGATURES = str.maketrans({"ﬀ": "ff", "ﬁ": "fi", "ﬂ": "fl", "ﬃ": "ffi", "ﬄ": "ffl"})


class Span(NamedTuple):
    """The characters from `start` up to, but without, `end`."""

    start: int
    end: int


NOWHERE = Span(0, 0)


class Source:
    """A named text whose lines end in LF."""

    def __init__(self, name: str, text: str, encoding: str = "utf-8") -> None:
        self.name = name
        self.encoding = encoding
        text = text.partition("\x1a")[0].removeprefix("\ufeff")
        self.text = text.replace("\r\n", "\n").replace("\r", "\n").translate(_LIGATURES)

    @property
    def title(self) -> str:
        """The name without its folders, on one line."""
        return PurePath(self.name).name.replace("\n", " ")

    @cached_property
    def plain(self) -> str:
        """The text as the readers scan it, with typographic characters made plain."""
        return self.text.translate(_PLAIN)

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
        """The text of a span on one line, cut to `width`."""
        end = min(span.end, span.start + 8 * width)
        text = " ".join(self.text[span.start : end].split())
        return text if len(text) <= width and end == span.end else text[: width - 1] + "…"
