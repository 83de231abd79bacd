"""Values as Racket writes them. Its toplevel, and HtDP's, print an expression that would make the value again."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal, localcontext
from functools import cached_property
from itertools import islice
from typing import Any

from compiler.data import FALSE, NIL, Symbol, is_nil, is_string, list_items, make_string, string_content, symbol_name
from compiler.faults import FaultKind
from compiler.notations.printing.style import Style
from compiler.notations.printing.writer import Writer
from compiler.notations.scheme.style import SchemeStyle
from compiler.notations.scheme.vocabulary import BOX, ERROR, MUTABLE_PAIR, TABLE, UNSPECIFIED, VALUES
from compiler.operators import Operator
from compiler.reals import Real, float_text, is_float
from compiler.records import Record

_MARKS = {"quote": "'", "quasiquote": "`", "unquote": ",", "unquote-splicing": ",@"}
_MOST_FORCED, _LONGEST_MESSAGE = 1000, 10_000
_OF_A_CONTRACT = ERROR._replace(names=("exn:fail:contract", *ERROR.names))
_BY_ZERO = ERROR._replace(names=("exn:fail:contract:divide-by-zero", *_OF_A_CONTRACT.names))


class PlainRacketStyle(SchemeStyle):
    """Writes values for `write` and `display`."""

    characters = SchemeStyle.characters | {"\a": "u0007", "\x1b": "u001B", "\x7f": "rubout"}

    def symbol(self, symbol: Symbol) -> str:
        return "#<void>" if symbol.atom == UNSPECIFIED.atom else super().symbol(symbol)

    def real(self, real: Real) -> str:
        return (
            float_text(float(real.number), range(-4, 14), "e{:+}", has_a_point=False) if is_float(real) else real.text
        )

    def odd_symbol(self, name: str) -> str:
        return f"|{name}|"

    def displayed(self, symbol: Symbol) -> str:
        return symbol_name(symbol) if symbol.text[0] == "|" else super().displayed(symbol)

    def function(self, name: str | None) -> str:
        return f"#<procedure:{name}>" if name else "#<procedure>"

    def cycle(self, levels: int) -> str:
        return "#0#"

    def record(self, out: Writer[Style], record: Record, depth: int) -> None:
        shape = record.shape
        if record.is_vector or shape == VALUES:
            super().record(out, record, depth)
        elif shape == TABLE:
            out.write(f"#{_table_word(record)}(")
            for position, (key, value) in enumerate(_entries(out, record)):
                out.write(" (" if position else "(")
                out.each([key, value], depth, " . ")
                out.write(")")
            out.write(")")
        elif shape.is_opaque:
            out.write(f"#<{shape.name}>")
        elif shape == BOX:
            out.write("#&")
            out.datum(record.at(0), depth + 1)
        elif shape == MUTABLE_PAIR:
            self._mutable_list(out, record, depth)
        else:
            _call(out, f"#(struct:{shape.name}", record, depth)

    def _mutable_list(self, out: Writer[Style], pair: Any, depth: int) -> None:
        passed, before = {id(pair)}, "{"
        while before:
            out.write(before)
            out.datum(pair.at(0), depth + 1)
            pair = out.now(rest := out.evaluated(pair.at(1)))
            before = " " if type(pair) is Record and pair.shape == MUTABLE_PAIR and id(pair) not in passed else ""
            passed.add(id(pair))
        if not is_nil(rest):
            out.write(" . ")
            out.datum(rest, depth + 1)
        out.write("}")

    def exception(self, kind: FaultKind, operator: Operator | None, values: Sequence[Any]) -> Any:
        if kind is FaultKind.ERROR:
            message = self.message(*values)
            return Record(ERROR.symbol, (FALSE if message is None else make_string(message), NIL))
        if kind in (FaultKind.NO_MATCH, FaultKind.FAILED_CHECK):
            return Record(ERROR.symbol, (FALSE, NIL))
        if operator and kind is FaultKind.DIVISION_BY_ZERO:
            return Record(_BY_ZERO.symbol, (make_string(f"{self.word(operator)}: division by zero"), NIL))
        return Record(_OF_A_CONTRACT.symbol, (FALSE, NIL))

    def message(self, first: Any, *rest: Any) -> str | None:
        """Gives the message of `error`. None where a value is more than plain data."""
        if is_string(first):
            parts = [string_content(first), *(_text(_Expression(), each) for each in rest)]
            return None if None in parts else " ".join(map(str, parts))
        if not rest or not is_string(rest[0]):
            return f"error: {_text(self, first)}"
        values, parts = iter(rest[1:]), [_text(self, first, is_plain=True), ": "]
        for piece in re.split("(~.)", string_content(rest[0])):
            if piece.lower() in ("~a", "~s", "~v", "~e"):
                style = self if piece.lower() in ("~a", "~s") else _Expression()
                parts.append(_text(style, next(values, None), is_plain=piece.lower() == "~a"))
            else:
                parts.append({"~%": "\n", "~n": "\n", "~~": "~"}.get(piece, piece))
        return None if None in parts else "".join(map(str, parts))


def _text(style: Style, value: Any, is_plain: bool = False) -> str | None:
    out = Writer(style, _LONGEST_MESSAGE)
    out.is_plain = is_plain
    try:
        return out.text_from(lambda: out.datum(value))
    except TypeError:
        return None


def _call(out: Writer[Style], head: str, record: Record, depth: int) -> None:
    out.write(head + (" " if record.items else ""))
    out.each(record.values(), depth, " ")
    out.write(")")


def _table_word(table: Record) -> str:
    return {"equal": "hash"}.get(table.at(0).text) or f"hash{table.at(0).text}"


def _entries(out: Writer[Style], table: Record) -> list[Any]:
    """Lists those of the library's trie, in the order of their keys' text."""
    entries, pending = list[Any](), [table.at(2)]
    while pending and len(entries) <= out.room:
        if type(trie := out.evaluated(pending.pop())) is Record:
            pending += trie.values()
        elif type(trie) is tuple:
            entries += list_items(trie[1])
    return sorted(
        entries, key=lambda entry: (0, entry[0]) if isinstance(entry[0], int) else (1, getattr(entry[0], "text", ""))
    )


def _needs_a_quote(symbol: Symbol) -> bool:
    is_a_keyword = symbol.text.startswith("#:")
    return type(symbol) is Symbol and symbol.atom not in ("T", "F") and (is_a_keyword or symbol.text[0] not in '"#Ω')


def _mark_of(out: Writer[Style], pair: Any) -> str | None:
    """Gives the sign for a list such as `(quote x)`."""
    mark = _MARKS.get(getattr(out.evaluated(pair[0]), "text", "")) if type(pair) is tuple else None
    return mark if mark and type(rest := out.evaluated(pair[1])) is tuple and is_nil(out.evaluated(rest[1])) else None


class _Quoted(PlainRacketStyle):
    def pair(self, out: Writer[Style], pair: Any, depth: int) -> None:
        if mark := _mark_of(out, pair):
            out.write(mark)
            return out.datum(out.evaluated(pair[1])[0], depth + 1)
        items, rest = list[Any](), pair
        while (
            type(rest) is tuple
            and len(items) <= min(out.room, math.inf if out.take is None else out.take)
            and not _mark_of(out, rest)
        ):
            item, rest = rest[0], out.evaluated(rest[1])
            items.append(item)
        if not _mark_of(out, rest):
            return super().pair(out, pair, depth)
        out.write("(")
        out.each(items, depth, " ")
        out.write(" . ")
        out.datum(rest, depth + 1)
        return out.write(")")


class _Expression(PlainRacketStyle):
    """Writes values for `print`: as a quotation, but with a call around each structure that shows its fields."""

    def symbol(self, symbol: Symbol) -> str:
        return ("'" if _needs_a_quote(symbol) else "") + super().symbol(symbol)

    def pair(self, out: Writer[Style], pair: Any, depth: int) -> None:
        if self._is_quoted(out, pair):
            return self._quotation(out, pair, depth)
        length, end = 0, pair
        while type(end) is tuple and length <= min(out.room, math.inf if out.take is None else out.take):
            length, end = length + 1, out.evaluated(end[1])
        is_a_list = is_nil(end) or type(end) is tuple
        out.write("(list " if is_a_list else "(cons " if length == 1 else "(list* ")
        out.items(pair, depth, " ")
        if not is_a_list:
            out.write(" ")
            out.datum(end, depth + 1)
        return out.write(")")

    def record(self, out: Writer[Style], record: Record, depth: int) -> None:
        if record.shape.is_opaque or record.shape == VALUES:
            return super().record(out, record, depth)
        if self._is_quoted(out, record):
            return self._quotation(out, record, depth)
        if record.shape == TABLE:
            items = [item for entry in _entries(out, record) for item in entry]
            return _call(out, f"({_table_word(record)}", Record(record.kind, items), depth)
        return _call(out, f"({record.shape.name}", record, depth)

    def _quotation(self, out: Writer[Style], value: Any, depth: int) -> None:
        out.write("'")
        out.style = quoted = _Quoted()
        try:
            (quoted.pair if type(value) is tuple else quoted.record)(out, value, depth)
        finally:
            out.style = self

    def _is_quoted(self, out: Writer[Style], whole: Any) -> bool:
        """Looks no further than there is room to write."""
        pending, seen, most = [whole], set[int](), min(out.room, math.inf if out.take is None else _MOST_FORCED)
        while pending and len(seen) <= most:
            value = out.now(out.evaluated(pending.pop()))
            if type(value) in (tuple, Record) and id(value) not in seen:
                seen.add(id(value))
                if type(value) is tuple:
                    pending += value[::-1]
                elif value.is_vector or value.shape in (BOX, TABLE):
                    pending += islice(value.values(), None if most == math.inf else max(0, int(most)))
                elif not value.shape.is_opaque:
                    return False
        return True


class RacketStyle(PlainRacketStyle):
    @cached_property
    def for_results(self) -> Style:
        return _Expression()


class HtdpStyle(PlainRacketStyle):
    has_list = True

    @cached_property
    def for_results(self) -> Style:
        return _Constructors(self.has_list)

    def symbol(self, symbol: Symbol) -> str:
        return {"T": "#true", "F": "#false"}.get(symbol.atom) or super().symbol(symbol)

    def message(self, first: Any, *rest: Any) -> str | None:
        is_named = isinstance(first, Symbol) and _needs_a_quote(first) and not is_nil(first)
        parts = ([first.text + ": "] if is_named else []) + [
            string_content(each) if is_string(each) else _text(self.for_results, each)
            for each in (rest if is_named else (first, *rest))
        ]
        return None if None in parts else "".join(map(str, parts))


class BeginnerStyle(HtdpStyle):
    has_list = False


class _Constructors(HtdpStyle):
    def __init__(self, has_list: bool) -> None:
        self.has_list = has_list

    def symbol(self, symbol: Symbol) -> str:
        return ("'" if _needs_a_quote(symbol) else "") + super().symbol(symbol)

    def real(self, real: Real) -> str:
        """A fraction is a decimal, where that ends."""
        if isinstance(number := real.number, float):
            return "#i" + super().real(real)
        if 10 ** (places := number.denominator.bit_length()) % number.denominator:
            return real.text
        with localcontext(prec=places + number.numerator.bit_length()):
            return f"{Decimal(number.numerator) / number.denominator:f}"

    def function(self, name: str | None) -> str:
        return name or "(lambda (a1) ...)"

    def pair(self, out: Writer[Style], pair: Any, depth: int) -> None:
        if self.has_list:
            out.write("(list ")
            end = out.items(pair, depth, " ")
        else:
            out.write("(cons ")
            out.datum(pair[0], depth + 1)
            end = pair[1]
        if not (self.has_list and (end is None or is_nil(end))):
            out.write(" . " if self.has_list else " ")
            out.datum(end, depth + 1)
        out.write(")")

    def record(self, out: Writer[Style], record: Record, depth: int) -> None:
        if record.shape in (VALUES, TABLE):
            return super().record(out, record, depth)
        is_plain = record.is_vector or record.shape == BOX
        return _call(out, f"({'' if is_plain else 'make-'}{record.shape.name}", record, depth)
