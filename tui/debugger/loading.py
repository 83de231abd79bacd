"""From what the user asked for to a program on a machine."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from compiler.notations.arguments import read_argument, read_arguments
from compiler.notations.notation import Notation
from compiler.program import Feature, Program, Programs, header_defaults, read_programs
from compiler.text.diagnostics import InputError
from compiler.text.files import STANDARD_INPUT, read_source
from compiler.text.source import Source
from machines.budget import Limits
from machines.protocol import Machine
from machines.registry import Catalogue


@dataclass(frozen=True)
class Request:
    """The program and options of a command line."""

    path: str | None = None
    text: str | None = None
    arguments: Sequence[str] = ()
    arguments_path: str | None = None
    machine: str | None = None
    term: int | None = None
    normal_order: bool = False
    notation: Notation | None = None
    limits: Limits = field(default_factory=Limits)

    @property
    def file(self) -> str | None:
        """The path, if it can be read again."""
        return None if self.path == STANDARD_INPUT else self.path


class Loaded:
    """A request's source, read and checked. What the command line leaves open, the leading comments settle."""

    def __init__(self, request: Request, catalogue: Catalogue | None = None) -> None:
        self.request = request
        self.catalogue = catalogue or Catalogue()
        source = read_source(request.path) if request.path is not None else Source("-e", request.text or "")
        self.source = source
        self._defaults = header_defaults(source)
        self.programs: Programs = read_programs(source, self._arguments(source), request.notation)

    def _arguments(self, source: Source) -> list[Any]:
        given = [read_argument(position, word) for position, word in enumerate(self.request.arguments, 1)]
        if self.request.arguments_path is not None:
            return given + read_arguments(read_source(self.request.arguments_path))
        return given or read_arguments(Source(f"{source.name} (its args comment)", self._defaults.get("args", "")))

    def program(self, term: int | None = None) -> Program:
        normal_order = self.request.normal_order or self._defaults.get("order") == "normal"
        return self.programs.program(term or self.request.term or 1, normal_order)

    def machine(self, term: int | None = None, rule_names: Sequence[str] = ()) -> Machine:
        """The machine that was named, or else the one that suits the program and has these rules."""
        program = self.program(term)
        if self.request.machine is not None:
            kind = self.catalogue.named_on_command_line(self.request.machine)
            if self.request.normal_order and Feature.NORMAL_APPLY not in kind.accepts:
                raise InputError(f"{kind.name} has no normal order", "leave out --normal-order, or use -m semcd")
        else:
            named = None if self.request.normal_order else self._defaults.get("machine")
            kind = self.catalogue.choose(program, self.catalogue.find(named) if named else None, rule_names)
        return self.start(kind, program)

    def start(self, kind: type[Machine], program: Program) -> Machine:
        if program.normal_order and Feature.NORMAL_APPLY not in kind.accepts:
            program = replace(program, normal_order=False)
        return self.catalogue.start(kind, program)
