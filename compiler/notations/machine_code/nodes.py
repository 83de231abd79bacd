"""Code as machines and listings write it: with `[ ]`, commas and colons, or with indentation for brackets."""

import re

from compiler.data import Symbol
from compiler.notations.machine_code.dialects import HOLDERS, WORDS
from compiler.notations.reading.sexpr import Atom, Form, NodeReader, Open
from compiler.text.diagnostics import Report
from compiler.text.scanning import Lexicon
from compiler.text.source import Span

SPECIAL = r"""\s()\[\].;",:|\\▶▾▸│"""  # in a symbol, a backslash stands before each of these
_TOKEN = rf"""(?m)(?P<otherwise>^[ │]*+;\ else\b)
      | (?P<semicolon>(?<=[\w)\]])\ ?;(?=[ ]*+(?:$|(?i:{"|".join(sorted(WORDS))})\b[ ]*+(?:$|[;(\[\])]))))
      | (?P<glue>(?<=[\w)\]]);(?=\w++(?:[;(\[\])]|[ ]*+$)|[ ][A-Z]\w*+(?:[;(\[\])]|[ ]*+$)|[ ]\w++[;(\[]))
      | (?:[^\S\n]|[:▶▾▸│])*+(?: (?P<open>[(\[]) | (?P<close>[)\]])
      | (?P<number>[+-]?[0-9]++(?![^{SPECIAL}]|\\))
      | (?P<symbol>(?:[^{SPECIAL}]|\\.)++|[,|])
      | (?P<comment>;.*+|\n) | (?P<dot>\.)
      | (?P<string>"(?:[^"\\\n]|\\.)*+")
      | (?P<unclosed_string>".*+) | (?P<end>\\?\Z|\\$))"""
LEXICON = Lexicon(_TOKEN, WORDS, {"NIL"}, fold=str.upper)
_BY_INDENTATION = ""


class CodeNodes(NodeReader):
    lexicon = LEXICON
    marks = {}

    def __init__(self, report: Report) -> None:
        super().__init__(report)
        self._margins: list[int] = []  # for each block that indentation has opened, the column of its holder
        self._line_end = -1
        self._column = 0  # of the line in hand

    def symbol(self, word: str) -> tuple[Symbol, str | None]:
        text = re.sub(r"\\(.)", r"\1", word)
        return Symbol(text), word if word in ",|" or text not in ",|" else None

    def semicolon(self, span: Span) -> None:
        """A semicolon between two instructions on a line only parts them."""

    glue = semicolon  # what follows is shaped like an instruction, so it is one, known or not

    def word(self, atom: Atom) -> None:
        start = atom.span.start
        if start > self._line_end and len(self.open) == len(self._margins):
            self._line_end = self.source.plain.find("\n", start) % (len(self.source.plain) + 1)
            holder_column, self._column = self._column, self.source.column_of(start)
            items = self.open[-1].items if self.open else self.nodes
            if self._column > holder_column and items and (items[-1].name or "").upper() in HOLDERS:
                self._open_block(start, holder_column)
            self._close_blocks(self._column)
        self.add(atom)

    def otherwise(self, span: Span) -> None:
        if self._margins and len(self.open) == len(self._margins):
            column = span.end - span.start - len("; else") + 1
            self._close_blocks(column)
            self._open_block(span.end, column)

    def _open_block(self, start: int, margin: int) -> None:
        self.open.append(Open(start, _BY_INDENTATION, []))
        self._margins.append(margin)
        self.report.check_nesting(len(self.open), Span(start, start + 1))

    def _close_blocks(self, column: int) -> None:
        while self._margins and self._margins[-1] >= column:
            self._margins.pop()
            opened = self.open.pop()
            span = Span(opened.start, opened.items[-1].span.end if opened.items else opened.start)
            self.add(Form(span, opened.items) if opened.items else self.empty_list(span))

    def close_form(self, closer: str, end: int) -> None:
        if len(self.open) == len(self._margins):
            return self.close(Span(end - 1, end))
        return super().close_form(closer, end)

    def unclosed(self) -> None:
        if len(self.open) > len(self._margins):
            super().unclosed()
