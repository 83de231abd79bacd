"""One level of a value as the machine writes it, with a hole for each part. So any machine's notation can be read."""

from collections.abc import Callable, Iterator
from operator import attrgetter
from string import Formatter
from typing import Any

from compiler.code import Instruction
from compiler.notations.printing.printers import LambdaPrinter, Printer
from compiler.notations.printing.style import Style
from compiler.notations.printing.writer import Writer
from compiler.records import Record
from compiler.terms import Const, Free, Term, Var
from machines.showing.display import UNCUT, Display
from tui.exercises.marking.cells import HOLE_END, HOLE_START, Items, Reader, Unreadable


class Outliner(Display):
    """A display whose text for a part is only a hole."""

    def __init__(self, display: Display, reader: Reader) -> None:
        super().__init__(display.machine, display.moment)
        self._reader = reader
        self._holes: list[Any] = []

    def text(self, value: Any, width: int = 0) -> str:
        self._holes.append(value)
        return f"{HOLE_START}{len(self._holes) - 1}{HOLE_END}"

    def _read(self, text: str) -> Items:
        try:
            return self._reader.read(text, self._holes)
        except Unreadable:
            return ()

    def _written(self, write: Callable[[Writer[Style]], object]) -> Items:
        out = _Holes(self.machine.program.style, self)
        write(out)
        return self._read("".join(out.pieces))

    def of_value(self, value: Any) -> Iterator[Items]:
        """Yields a value as it is shown, and in any other way that the machine's rules write it."""
        if type(value) in (tuple, Record):
            yield self._written(
                lambda out: (out.style.pair if type(value) is tuple else out.style.record)(out, value, 0)
            )
            return
        presenter = self.presenter
        own = self._written(lambda out: presenter.write_value(out, value, self.text)) if presenter else ()
        yield own or self._read(self.other_text(value, UNCUT))
        if template := self.spelling.also_written.get(type(value)):
            pieces = Formatter().parse(template)
            yield self._read(
                "".join(text + (self.text(attrgetter(name)(value)) if name else "") for text, name, _, _ in pieces)
            )

    def of_text(self, text: str) -> Items:
        return self._read(text)

    def of_heading(self, instruction: Instruction) -> Items:
        return self._read(self.heading(instruction, UNCUT)[0])

    def of_term(self, term: Term, kind: type[Printer]) -> Items:
        """Gives a term with a hole for each variable and each constant."""
        outliner = self

        class WithHoles(kind):  # type: ignore[misc, valid-type]
            def term(self, term: Term, *context: Any) -> None:
                if isinstance(term, Var | Free | Const):
                    self.out.write(outliner.text(term))
                else:
                    super().term(term, *context)

        return self._written(lambda out: WithHoles(out).term(term))

    def printers(self) -> list[type[Printer]]:
        return list(dict.fromkeys([self.spelling.printer, LambdaPrinter, *self.machine.program.style.other_printers]))


class _Holes(Writer[Style]):
    def __init__(self, style: Style, outliner: Outliner) -> None:
        super().__init__(style)
        self._outliner = outliner

    def datum(self, value: Any, depth: int = 0) -> None:
        self.write(self._outliner.text(value))
