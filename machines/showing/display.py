"""One line for any value, and the parts that it opens into. Both cost only what is shown."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from copy import copy
from dataclasses import fields, is_dataclass
from itertools import chain, islice, repeat
from string import Formatter
from typing import Any, NamedTuple

from compiler.code import Instruction, contents, instructions
from compiler.data import Symbol, components, is_nil, is_string
from compiler.faults import FaultKind
from compiler.notations.machine_code.listing import ELSE, instruction_text, shown_text, source_spelling
from compiler.notations.printing.printers import MARKS, LambdaPrinter
from compiler.notations.printing.style import Style
from compiler.notations.printing.writer import Changes, Writer, cut
from compiler.operators import Operator
from compiler.records import Record, shape_name
from compiler.terms import Delay, Lambda, Marked, Term, Var
from machines.abilities import as_it_is_now, presenter_of, spelling_of
from machines.protocol import CompiledMachine, Machine
from machines.registers import Code, Entry, Environment, Register, mapping_entries
from machines.running.stepping import Moment, at, failure_text
from machines.values import Cell, Closure, Delayed, Env, LimitReached, Promise, Redex, Reference, Stuck, is_suspension

WIDTH = 60
# A width that cuts nothing, though nested parts halve it a thousand times. A text has a limit all the same.
UNCUT, _LONGEST_TEXT = 2**1000, 2_000_000
_MOST_KEPT_LINES = 500
_LONGEST_MESSAGE = 300
_CLOSURE = "closure({code}, {env})"


class Saved(NamedTuple):
    """A register's content, kept inside a frame."""

    register: Register
    content: Any


class Display:
    """Shows values as they are at one moment."""

    def __init__(self, machine: Machine, moment: Moment) -> None:
        self._machine = machine
        self.moment = moment
        self.spelling = spelling_of(type(machine))
        self.presenter = presenter_of(machine)
        self._nesting = 0
        self._lines: dict[tuple[object, ...], tuple[object, str]] = {}
        self._by_field = {register.name.lower(): register for register in machine.registers}
        addressed = (register for register in machine.registers if isinstance(register, Environment))
        self._environment = next(addressed, Environment("E", "environment"))

    @classmethod
    def of_values(cls, machine: Machine) -> "Display":
        """Gives a display with no registers, for values as the machine has them now."""
        return cls(machine, Moment(0, (), machine.clock, (), None))

    @property
    def machine(self) -> Machine:
        """The machine at this moment, whatever has run since it was last asked for."""
        return at(self._machine, self.moment)

    def at(self, moment: Moment) -> "Display":
        """Gives the display of a nearby moment. It reuses the lines of all that both hold, which is nearly all."""
        nearby = copy(self)
        nearby.moment = moment
        if moment.clock.writes != self.moment.clock.writes or len(self._lines) > _MOST_KEPT_LINES:
            nearby._lines = {}
        return nearby

    def entries(self, register: Register) -> Iterator[Entry]:
        content = self.moment.state[self.machine.registers.index(register)]
        return self._timed(register.entries_in(self.machine, self.moment.state, content))

    def line(self, entry: Entry, width: int = WIDTH) -> str:
        """Gives an entry with its label, and with the code that it holds."""
        label = f"{entry.label} = " if entry.label else ""
        return label + self.text(entry.value, max(8, width - len(label)))

    def shortened(self, register: Register, most: int, width: int = WIDTH) -> list[str]:
        entries = list(islice(self.entries(register), most + 1))
        lines = []
        for entry in entries[:most]:
            key = register.name, id(entry.place), entry.label, width
            if key not in self._lines:  # the place is kept too, so that its id is not used again
                self._lines[key] = entry.place, self.line(entry, width)
            lines.append(self._lines[key][1])
        return lines + (["…"] if len(entries) > most else [])

    def text(self, value: Any, width: int = WIDTH) -> str:
        if isinstance(value, Var) and not self.presenter and self._environment in self.machine.registers:
            address = self._environment.address(value.index, 0)
            if self.machine.shows_nameless:
                return f"#{value.index + self.spelling.nameless.first}"
            return f"{address} {value.name}".strip()
        if isinstance(value, Redex):
            return self._redex_text(value, width)
        writer = self.writer(width)
        return writer.text_from(lambda: writer.datum(value))

    def writer(self, width: int) -> "LineWriter":
        return LineWriter(self, width)

    def _redex_text(self, redex: Redex, width: int) -> str:
        """Gives as much of what is around it as leaves it in sight."""
        levels = width
        while True:
            term, is_whole = redex.within(levels)
            text = self.text(term, width) if is_whole else "… " + self.text(term, width - 2)
            is_in_sight = MARKS[1] in text or 0 <= text.find(MARKS[0]) <= width // 2 or not text.endswith("…")
            if is_in_sight or levels == 0:
                return text
            levels = min(levels - 1, levels * 2 // 3)

    def brief(self, value: Any, width: int = 40) -> str:
        """Gives a value as a sentence would name it: a function by its name or its λ."""
        if isinstance(value, Closure) and self.machine.program.code is None:
            text = self.code_text(value, width)
            return f"the function {text}" if isinstance(value.term, Lambda) and text == value.term.name else text
        if isinstance(value, Redex):
            term = value.within(0)[0]
            return self.text(term.body if isinstance(term, Marked) else term, width)
        return value.name if isinstance(value, Var) and value.name else self.text(value, width)

    def reason(self) -> str | None:
        """Gives why the moment has no next rule, unless the machine has halted."""
        fault = self.moment.fault
        return None if fault is None else self.fault_text(fault)

    def fault_text(self, fault: Exception) -> str:
        if isinstance(fault, Stuck) and fault.values:
            with suppress(LookupError, ValueError):  # a loaded machine's template may not fit its values
                width = _LONGEST_MESSAGE if fault.kind is FaultKind.FAILED_CHECK else 40
                return fault.reason.format(*(self._in_a_reason(value, width) for value in fault.values))
        return str(fault)

    def _in_a_reason(self, value: Any, width: int) -> str:
        if isinstance(value, Operator):
            return self.machine.program.style.name(value)
        return self.brief(value, _LONGEST_MESSAGE if is_string(value) else width)

    def heading(self, instruction: Instruction, width: int = WIDTH) -> tuple[str, str]:
        """Gives an instruction without its blocks, and what the source calls the thing that it is about."""
        style, about = self.machine.program.style, instruction.about
        if isinstance(about, Lambda) and self.machine.program.code is None:
            about = f"{about.name or ('let' if about.role == 'let' else 'λ')} {' '.join(about.params)}".strip()
        write = shown_text if self.machine.shows_own_constants and not self.machine.program.code else instruction_text
        remark = about if isinstance(about, str) else source_spelling(instruction, style, write(instruction, style, 40))
        return write(instruction, style, width), remark

    def parts(self, value: Any) -> Iterator[Entry]:
        return self._timed(self._parts(value))

    def _timed(self, entries: Iterator[Entry]) -> Iterator[Entry]:
        """Gives the entries, each read with the clock at this moment, whatever has run in between."""
        while True:
            at(self._machine, self.moment)
            try:
                yield next(entries)
            except StopIteration:
                return
            except Exception as error:  # a loaded machine's register may not hold what it declares
                yield Entry(f"this cannot be shown: it {failure_text(error)}")
                return

    def _parts(self, value: Any) -> Iterator[Entry]:
        if self.presenter and (own := self.presenter.parts_of(value)) is not None:
            yield from own
            return
        value = as_it_is_now(self.machine, value)
        match value:
            case Redex():
                return
            case Record():
                labels = chain(value.shape.labels, repeat(""))
                yield from (Entry(item, label=label) for item, label in zip(value.values(), labels, strict=False))
            case Reference() | Delayed():
                _, held = next(self.machine.bindings(value.location))
                is_unforced = type(value) is Delayed and is_suspension(held)
                yield from self._suspended(held) if is_unforced else [Entry(held, label="contents")]
            case Saved():
                yield from value.register.entries(self.machine, value.content)
            case Env():
                yield from self._environment.entries(self.machine, value)
            case Instruction():
                yield from (Entry(part or ELSE, part) for part in contents(value))
            case Closure():
                code = Saved(Code("C", "code"), value.code) if type(value.code) is Instruction else value.term
                yield from (Entry(code, label="code"), Entry(value.env, label="env"))
            case Cell() if self.machine.is_written(value):
                yield Entry(value.value, label="value")
            case Cell():
                yield from self._suspended(value.source) if value.source else ()
            case Term():
                yield from (Entry(child) for child in value.children())
            case Mapping():
                yield from mapping_entries(value)
            case list():
                yield from (Entry(item) for item in value)
            case (_, _) if type(value) is tuple and (items := components(value)) is not None:
                yield from (Entry(item) for item in items)
            case (_, _) if type(value) is tuple:
                passed = set()  # of the changed pairs, which may lead round in a circle
                while type(value) is tuple:
                    yield Entry(value[0])
                    value = value[1]
                    if (now := as_it_is_now(self.machine, value)) is not value:
                        if id(value) in passed:
                            break
                        passed.add(id(value))
                        value = now
                yield from [] if is_nil(value) else [Entry(value, label="tail")]
            case _:
                for name, part in self._fields(value).items():
                    yield Entry(part, label=name.upper() if name in self._by_field else name)

    def _suspended(self, promised: Closure) -> Iterator[Entry]:
        if self.machine.program.code:
            return self._parts(promised)
        term = promised.term.body if type(promised.term) is Delay else promised.term
        return iter([Entry(term, label="expression"), Entry(promised.env, label="env")])

    def _fields(self, value: Any) -> dict[str, Any]:
        """Gives the fields of a machine's own kind of value that its notation shows."""
        names: Iterable[str] = getattr(value, "_fields", ())
        if template := self.machine.notation.get(type(value)):
            names = [name for _, name, _, _ in Formatter().parse(template) if name]
        elif is_dataclass(value):
            names = [field.name for field in fields(value)]
        parts = {name: getattr(value, name, "?") for name in names}
        for name, register in self._by_field.items():
            if name in parts and not isinstance(register, Environment):
                parts[name] = Saved(register, parts[name])
        return parts

    def other_text(self, value: Any, width: int) -> str:
        """Gives a line for what is neither data nor a term."""
        if width < 3:
            return "…"
        own = self.spelling.describe(self.machine, value, lambda part: self.text(part, width // 2))
        if own is not None:
            return own
        match value:
            case str():
                return value
            case None:
                return self.spelling.empty_environment
            case Env():
                return f"E{value.label}"
            case Closure():
                template = self.machine.notation.get(Closure, _CLOSURE)
                label = self.env_label(value.env)
                room = width - len(template.format(env=label, code=""))
                return template.format(env=label, code=self.code_text(value, max(room, 6)))
            case Promise():
                return self._promise_text(value, width)
            case Cell():
                return "Ω"
            case Instruction():
                return self._code_line([value], width)
            case Saved(register=Code()):
                entries = value.register.entries(self.machine, value.content)
                return self._code_line((entry.value for entry in entries), width) or "[]"
        return self._compound_text(value, width)

    def _compound_text(self, value: Any, width: int) -> str:
        """Gives a saved stack, or one of the machine's own frames. Inner ones get less room, which bounds the cost."""
        room = width if self._nesting < 2 else width // 2
        self._nesting += 1
        try:
            if isinstance(value, Saved | list | Mapping):
                line = ""
                for entry in self._parts(value):
                    line += (", " if line else "") + self.line(entry, room - len(line))
                    if len(line) >= room:
                        break
                return cut(f"{{{line}}}" if isinstance(value, Mapping) else f"[{line}]", width)
            texts = {name: self.text(part, room) for name, part in self._fields(value).items()}
        finally:
            self._nesting -= 1
        fields_in_order = "(" + ", ".join(f"{{{name}}}" for name in texts) + ")" if texts else ""
        template = self.machine.notation.get(type(value)) or type(value).__name__.lower() + fields_in_order
        # The longest field gives way, so that short ones such as an environment's label stay whole.
        longest = room
        while longest > 4 and len(template.format(**texts)) > width:
            longest -= 1
            texts = {name: cut(text, longest) for name, text in texts.items()}
        return template.format(**texts)

    def env_label(self, env: Any) -> str:
        return f"E{env.label}" if isinstance(env, Env) else self.text(env, 12)

    def code_text(self, closure: Closure, width: int) -> str:
        machine = self.machine
        has_addresses = isinstance(machine, CompiledMachine) and machine.has_object_code
        if machine.program.code is not None or (machine.shows_nameless and has_addresses):
            return self._code_line(instructions(closure.code), width)
        if machine.shows_nameless:
            return self.text(closure.term, width)
        if isinstance(closure.term, Lambda) and (name := closure.term.name):
            outer = closure.env.function if isinstance(closure.env, Env) else None
            if not (outer and outer.body is closure.term and outer.role == "partial"):  # not yet applied at all
                return name
        return closure.term.name if isinstance(closure.term, Var) else self.text(closure.term, width)

    def _promise_text(self, promise: Promise, width: int) -> str:
        if self.machine.is_written(promise):
            return f"P{promise.label}={self.text(promise.value, width - 8)}"
        stage = "being forced" if self.machine.is_open(promise) else "unforced"
        return f"P{promise.label}({stage})"

    def _code_line(self, code: Iterable[Instruction], width: int) -> str:
        assert isinstance(self.machine, CompiledMachine)
        before, between, after = self.machine.brackets
        line = ""
        for instruction in code:
            if len(line) > width:
                break
            line += (self.machine.separator if line else "") + self.heading(instruction, width)[0]
            if instruction.blocks:
                room = (width - len(line) - 2) // len(instruction.blocks)
                blocks = [self._code_line(instructions(block, instruction), room) for block in instruction.blocks]
                line += before + between.join(block or "…" for block in blocks) + after
        return cut(line, width)


class LineWriter(Writer[Style]):
    def __init__(self, display: Display, width: int) -> None:
        super().__init__(display.machine.program.style, width)
        self.display = display
        self._inside = False
        self._entered: set[Promise] = set()
        self._length = 0

    def write(self, piece: str) -> None:
        self._length += len(piece)
        if self._length > _LONGEST_TEXT and self.room > _LONGEST_TEXT:
            raise LimitReached(f"a value's text has grown past the limit of {_LONGEST_TEXT:,} characters")
        super().write(piece)

    def changes(self) -> Changes:
        return getattr(self.display.moment.clock.store, "changed", {})

    def datum(self, value: Any, depth: int = 0) -> None:
        self._inside = self._inside or type(value) is tuple
        if type(value) is Symbol and (name := shape_name(value)) and self.display.machine.shows_own_constants:
            return self.write(name)
        return super().datum(value, depth)

    def evaluated(self, value: Any) -> Any:
        """In a list a forced promise reads best as its value, or as its label where the list comes round to it."""
        if not (self._inside and type(value) is Promise and self.display.machine.is_written(value)):
            return value
        if value in self._entered:
            return f"P{value.label}"
        if type(value.value) is tuple:
            self._entered.add(value)
        return value.value

    def other(self, value: Any) -> None:
        if isinstance(value, Term):
            printer, nameless, *_ = self.display.spelling
            machine, own = self.display.machine, self.style.own_printer
            if own and machine.shows_own_syntax and printer is LambdaPrinter and not machine.shows_nameless:
                return own(self).term(value)
            return printer(self, nameless=nameless if self.display.machine.shows_nameless else None).term(value)
        if (presenter := self.display.presenter) and presenter.write_value(self, value, self.display.text):
            return None
        try:
            text = self.display.other_text(value, int(self.room))
        except LimitReached:
            raise
        except Exception as error:  # in a loaded machine's `describe` or `notation`
            text = f"describe {failure_text(error)}"
        return self.write(text)
