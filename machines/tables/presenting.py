"""A table's registers and values on the screen, written as the table writes them."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from compiler.notations.printing.printers import OPERAND, LambdaPrinter
from compiler.notations.printing.writer import Writer
from compiler.terms import Apply, Const, Lambda, Term, Var
from machines.heap import Heap
from machines.registers import Entry, Environment, Register, Single, Stack
from machines.tables.grammar.productions import ListForm
from machines.tables.grammar.writing import FormWriter
from machines.tables.layout import Layout
from machines.tables.syntax import Kind, Table
from machines.tables.terms import FRESH, Let
from machines.tables.values import Map, Word, cells, env_of, top_of
from machines.values import Closure, Env

_ROOMY, _SHORT = 10_000, 14


def _shown(value: Any) -> Any:
    return env_of(value) or value


def key_text(key: Any) -> str:
    key = key.value if isinstance(key, Const) else key
    if type(key) is Word:
        return key.shape.name + (f"({', '.join(map(key_text, key.parts))})" if key.parts else "")
    return key.name or f"#{key.index}" if isinstance(key, Var) else str(getattr(key, "name", key))


def entries_of(content: Any) -> Iterator[Entry]:
    if type(content) is Map:
        yield from (Entry(_shown(value), value, key_text(key)) for key, value in content.entries())
        return
    while type(content) is list:
        item = content[0]
        is_a_lookup = type(item) is Word and item.parts and type(item.origin) is Var and isinstance(item.parts[0], int)
        yield Entry(_shown(item), content, note=item.origin.name if is_a_lookup else "")
        content = content[1]
    yield from [] if content is None else [Entry(content, content)]


@dataclass(frozen=True)
class _List(Stack):
    has_cells = False  # no tuples: a cell is a list, and so says what it is
    form: ListForm | None = None

    def entries(self, heap: Heap, content: Any) -> Iterator[Entry]:
        return entries_of(content)

    def top(self, content: Any) -> Any:
        return top_of(content)

    def joined(self, lines: Sequence[str]) -> str:
        if (form := self.form) is None:
            return super().joined(lines)
        sign = " . " if form.sign.spelled == "." else form.sign.spelled  # or two numbers would be a float
        items = [f"({line})" if _has_outside_brackets(line, sign.strip()) else line for line in lines]
        items += [] if items[-1:] == ["…"] else [form.empty.spelled]
        return sign.join(items[::-1] if form.is_reversed else items)

    def top_last(self) -> str | None:
        return self.form.sign.spelled.strip() if self.form and self.form.is_reversed else None


def _has_outside_brackets(line: str, sign: str) -> bool:
    while (shorter := re.sub(r"[(\[⟨{][^()\[\]⟨⟩{}]*[)\]⟩}]", "", line)) != line:
        line = shorter
    return sign in line


@dataclass(frozen=True)
class _Value(Single):
    def entries(self, heap: Heap, content: Any) -> Iterator[Entry]:
        return entries_of(content) if type(content) is Map else iter([Entry(_shown(content), content)])


@dataclass(frozen=True)
class _Environment(Environment):
    def env_in(self, content: Any) -> Any:
        return env_of(content) or content

    def entries(self, heap: Heap, content: Any) -> Iterator[Entry]:
        env = self.env_in(content)
        if not isinstance(env, Env):
            yield from entries_of(content)
            return
        link, listed = 0, set[str]()
        while env is not None:
            address, name = self.address(link, 0), env.names[0]
            if address or name not in listed:  # a map has each name once
                yield Entry(_shown(env.value), env, f"{address} {name}".strip(), f"E{env.label}")
            listed.add(name)
            env, link = env.outer, link + 1


def registers_of(table: Table, layout: Layout) -> tuple[Register, ...]:
    registers: list[Register] = []
    for place, (name, title) in enumerate(table.registers):
        is_control = place == table.control
        if place == layout.environment:
            by_index = not layout.holds_a_map(place)
            address: Callable[[int, int], str] = lambda link, _: f"#{link + table.first_index}"  # noqa: E731
            registers.append(_Environment(name, title, address if by_index else lambda *_: ""))
        elif layout.holds_a_list(place):
            forms = [each for each in table.grammar.lists if each.register == name or not each.is_reversed]
            form = min(forms, key=lambda each: each.register != name, default=None)
            registers.append(_List(name, title, form=form, control=is_control))
        else:
            is_the_mode = bool(table.grammar.states[1:]) and name == "mode"
            registers.append(_Value(name, title, control=is_control, narrow=is_the_mode))
    return tuple(registers)


def parts_of(value: Any) -> Iterator[Entry] | None:
    value = value.code if type(value) is Closure and value.code else value
    if type(value) is Word:
        return (Entry(_shown(part)) for part in value.parts)
    if isinstance(value, Const) and type(value.value) in (Word, Map, list):
        return parts_of(value.value)
    return entries_of(value) if type(value) in (list, Map) else None


def write_value(table: Table, out: Writer[Any], value: Any, text: Callable[[Any, int], str]) -> bool:
    value = value.code if type(value) is Closure and type(value.code) is Word else value
    if value is None or type(value) is list:
        if env := env_of(value):
            out.datum(env)
            return True
        out.write("[")
        for position, cell in enumerate(cells(value)):
            out.write(", " if position else "")
            if out.room < _ROOMY:  # what is cut short still gets its closing bracket
                room = int(out.room) - (4 if cell[1] else 1)
                item = text(cell[0], room) if room > 4 or (room > 0 and type(cell[0]) is int) else "…"
                out.write("…" if position and item.endswith("…") else item)
                if item.endswith("…"):
                    break
            else:
                out.datum(cell[0])
            if cell[1] is not None and type(cell[1]) is not list:
                out.write(" : ")
                out.datum(cell[1])
        out.write("]")
    elif type(value) is Map and value.env:
        out.datum(value.env)
    elif type(value) is Map:
        out.write("{")
        for position, (key, held) in enumerate(value.entries()):
            out.write(f"{', ' if position else ''}{key_text(key)} ↦ ")
            out.datum(held)
        out.write("}")
    elif (forms := FormWriter(table.grammar, out.write, out.datum)).form_of(value):
        forms.word(value)
    elif type(value) is Word:
        _write_word(table, out, value, text)
    else:
        return False
    return True


def _write_word(table: Table, out: Writer[Any], word: Word, text: Callable[[Any, int], str]) -> None:
    """Where room is short, a long part gives way, so that an environment's label after it stays in sight."""
    opener, closer = "⟨⟩" if not word.shape.name and len(word.parts) in table.angled else "()"
    out.write(word.shape.name + (opener if word.parts else ""))
    is_tight = len(word.parts) * 3 < out.room < _ROOMY
    short = min(_SHORT, int(out.room) // (len(word.parts) + 1)) if is_tight else 0
    later = [len(text(part, short)) + 2 for part in word.parts[1:]] if is_tight else []
    for position, part in enumerate(word.parts):
        out.write(", " if position else "")
        if is_tight:
            out.write(text(part, max(3, int(out.room) - sum(later[position:]) - 1)))
        else:
            out.datum(part)
    out.write(closer if word.parts else "")


def printer_for(table: Table) -> type[LambdaPrinter]:
    """Terms have names, unless the table knows them only by their indices."""
    nodes = table.matched()
    has_names = any(node.kind is Kind.LAMBDA and len(node.parts) == 2 for node in nodes)
    has_indices = any(node.kind is Kind.INDEX or (node.kind is Kind.LAMBDA and len(node.parts) == 1) for node in nodes)
    has_signs = any(node.kind is Kind.APPLY and node.name for node in nodes)

    class TablePrinter(LambdaPrinter):
        def tightness(self, term: Term) -> float:
            return 0 if type(term) is Let else OPERAND if has_signs and type(term) is Apply else super().tightness(term)

        def application(self, term: Apply) -> None:
            is_let = type(term) is Let
            if not (is_let or has_signs):
                return super().application(term)
            if isinstance(binder := term.function, Lambda) and is_let:
                words, parts = (f"let {binder.params[0]} = ", " in ", ""), (term.arguments[0], binder.body)
            else:
                words, parts = ("@(" if term.normal else "@′(", ", ", ")"), (term.function, term.arguments[0])
            for word, part in zip(words, parts, strict=False):
                self.out.write(word)
                self.term(part)
            return self.out.write(words[2])

        def _bare(self, term: Term) -> None:
            is_nameless = self.nameless or (has_indices and not has_names)
            if isinstance(term, Var) and term.index >= 0 and (is_nameless or not term.name):
                self.out.write(f"#{term.index + table.first_index}")
            elif isinstance(term, Var) and term.index == FRESH:
                self.out.write(term.name)
            elif isinstance(term, Lambda) and (is_nameless or not term.params[0]):
                self.out.write("Λ")
                self.term(term.body)
            else:
                super()._bare(term)

    return TablePrinter
