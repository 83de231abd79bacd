"""A form as a student has written it, in the spelling that we would give it."""

from contextlib import suppress
from typing import Any

from compiler.text.source import Source, Span
from machines.tables.generating import text_of
from machines.tables.reading.forms import FormParser
from machines.tables.reading.parser import Misread
from machines.tables.reading.tokens import tokens_of
from machines.tables.syntax import Kind, Node, Table
from machines.tables.values import linked, make_word, shape_of

_LONGEST = 5000  # characters


def respelled(text: str, table: Table) -> str | None:
    """Drops the brackets that are not needed. What is no form stays as it is written."""
    grammar = table.grammar
    source = Source("cell", text.replace("↦", "→") if "→" in grammar.literals else text)

    def value(node: Node, is_many: bool = False) -> Any:
        if node.kind is Kind.WORD and (form := grammar.forms.get(node.name)):
            parts = [value(each, part.is_many) for each, part in zip(node.parts, form.parts, strict=True)]
            return make_word(shape_of(*node.signature), tuple(parts), None)
        if is_many:
            return linked([value(each) for each in node.items()[0]])
        if node.kind is Kind.NUMBER:
            return int(node.name)
        is_a_word = node.kind in (Kind.VARIABLE, Kind.WORD, Kind.TRUTH) and not node.parts
        return make_word(shape_of(node.name if is_a_word else source.text[slice(*node.span)], 0), (), None)

    with suppress(Misread, RecursionError):
        tokens = tokens_of(source, [Span(0, min(len(source.text), _LONGEST))], grammar)
        parser = FormParser(tokens, (), Table(source, grammar=grammar))
        node = parser.in_brackets()
        if parser.token.kind == "end" and len(text) <= _LONGEST:
            return text_of(value(node), grammar)
    return None
