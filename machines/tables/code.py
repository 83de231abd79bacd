"""Reads code for a table's machine, written as `compile` prints it: `CONST(1) CLOSURE([ACCESS(1), RETURN]) APPLY`."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from compiler.data import FALSE, NIL, TRUE, Symbol
from compiler.limits import deep_recursion
from compiler.notations.machine_code.dialects import OPERATORS
from compiler.notations.printing.style import Style
from compiler.terms import Const, Var
from compiler.text.diagnostics import Report, SourceError, count_of
from compiler.text.source import Source, Span
from machines.tables.syntax import Kind, Table
from machines.tables.values import make_word, shape_of

_TOKEN = re.compile(r"""(?P<comment>(?:--|^;)[ ].*)|"(?:[^"\\\n]|\\.)*"|[(\[⟨]|[)\]⟩]|,|[^\s,()\[\]⟨⟩"]+|\S""", re.M)
_CLOSERS = {"(": ")", "[": "]", "⟨": "⟩"}
_CONSTANTS = {"true": TRUE, "t": TRUE, "false": FALSE, "f": FALSE, "nil": NIL}
KnownOperands = Mapping[tuple[str, str], Any]  # by the name of the instruction, and their own text


class _Group(list["_Group | Span"]):
    """Holds the tokens and the groups between two brackets."""

    def __init__(self, span: Span) -> None:
        self.span = span


def read_code(table: Table, source: Source, style: Style, known: KnownOperands) -> Any:
    """An operand that is among the `known` ones is not parsed, so it may be any constant of the program's language."""
    reader = _Reader(table, source, style, known)
    items = reader.grouped()
    while len(items) == 1 and isinstance(items[0], _Group) and reader.text(items[0].span).startswith("["):
        items = items[0]
    with deep_recursion():
        return reader.code(items)


def _span(item: _Group | Span) -> Span:
    return item.span if isinstance(item, _Group) else item


class _Reader:
    def __init__(self, table: Table, source: Source, style: Style, known: KnownOperands) -> None:
        self._report, self._style, self._known = Report(source), style, known
        self._words = {node.signature for node in table.matched() if node.kind is Kind.WORD}

    def text(self, span: Span) -> str:
        return self._report.source.plain[span.start : span.end]

    def _error(self, span: Span, message: str, hint: str | None = None) -> SourceError:
        return self._report.abort(span, message, hint)

    def grouped(self) -> _Group:
        groups = [_Group(Span(0, 0))]
        for token in _TOKEN.finditer(self._report.source.plain):
            span = Span(*token.span())
            if token[0] in _CLOSERS:
                groups.append(_Group(span))
                self._report.check_nesting(len(groups), span)
            elif token[0] in _CLOSERS.values():
                if len(groups) == 1 or _CLOSERS[self.text(groups[-1].span)] != token[0]:
                    raise self._error(span, f"this {token[0]} closes nothing")
                groups[-1].span = Span(groups[-1].span.start, span.end)
                groups[-2].append(groups.pop())
            elif not token["comment"]:
                groups[-1].append(span)
        if len(groups) > 1:
            raise self._error(groups[-1].span, f"this {self.text(groups[-1].span)} is never closed")
        return groups[0]

    def code(self, items: _Group) -> Any:
        pieces: list[list[_Group | Span]] = []
        for item in items:
            if isinstance(item, _Group) and pieces and _span(pieces[-1][-1]).end == item.span.start:
                pieces[-1].append(item)
            elif isinstance(item, _Group) or self.text(item) not in (",", ":", ";"):
                pieces.append([item])
        code = None
        for instruction in reversed([self._value(piece, None) for piece in pieces]):
            code = [instruction, code]
        return code

    def _operands(self, group: _Group) -> Iterator[list[_Group | Span]]:
        piece: list[_Group | Span] = []
        for item in group:
            if isinstance(item, _Group) or self.text(item) != "," or not piece:
                piece.append(item)
            else:
                yield piece
                piece = []
        yield from [piece] if piece else []

    def _value(self, piece: list[_Group | Span], holder: str | None) -> Any:
        """Without a holder, it is an instruction."""
        first, last = piece[0], piece[-1]
        span = Span(_span(first).start, _span(last).end)
        if holder is not None and span.end - span.start < 10_000 and (holder, self.text(span)) in self._known:
            return self._known[holder, self.text(span)]
        if len(piece) > 2 or (len(piece) == 2 and (isinstance(first, _Group) or not isinstance(last, _Group))):
            raise self._error(span, "this is no single operand", "part two operands with a comma")
        if isinstance(first, _Group) and self._report.source.plain[span.start] == "[":
            return self.code(first)
        name = "" if isinstance(first, _Group) else self.text(first)
        parts = [self._value(each, name) for each in self._operands(last)] if isinstance(last, _Group) else []
        if (name, len(parts)) in self._words:
            return make_word(shape_of(name, len(parts)), tuple(parts), Const(_span(first) if name else span, 0))
        if sizes := [size for word, size in self._words if word == name]:
            raise self._error(span, f"{name or 'a tuple'} takes {count_of(sizes[0], 'operand')}, and has {len(parts)}")
        if isinstance(last, _Group) or (holder is None and name[0].isalpha() and name.lower() not in _CONSTANTS):
            hint = self._report.suggest(name, [word for word, _ in self._words])
            raise self._error(_span(first), f"unknown instruction: {name or self.text(span)[:30]}", hint)
        return self._atom(name, span)

    def _atom(self, text: str, span: Span) -> Any:
        if re.fullmatch(r"-?[0-9]{1,4000}", text):
            return self._style.from_code(int(text))
        if text in OPERATORS or text.lower() in _CONSTANTS:
            return OPERATORS.get(text) or _CONSTANTS[text.lower()]
        return Var(span, text) if text[0].isalpha() else Symbol(text)
