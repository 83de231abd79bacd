"""From what the user asked for to a program on a machine."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from compiler.limits import guarded
from compiler.notations.notation import Notation
from compiler.program import ALL, Feature, Program, read_programs
from compiler.text.diagnostics import Diagnostic, InputError, Report, Severity
from compiler.text.files import STANDARD_INPUT, read_source
from compiler.text.settings import header_lines, read_settings
from compiler.text.source import Source
from machines.abilities import Reducer, own_notation, own_words
from machines.catalogue.registry import Catalogue, rules_named
from machines.catalogue.tables import OFFERED, is_table
from machines.protocol import Machine
from machines.running.budget import Budget, Limits
from tui.debugger.results import take_items

_SHORT_FILE = 12  # lines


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
    loads: Sequence[str] = ()
    truth: str | None = None
    normalize: bool = False
    nameless: bool = False
    trial: str | None = None  # an expression to run in place of a term
    take: int | None = None  # the items of each list that the run itself prints
    take_if_lazy: int | None = None
    runs_tests: bool = False

    @property
    def file(self) -> str | None:
        """The path, if it can be read again."""
        return None if self.path == STANDARD_INPUT else self.path


class Loaded:
    """A request's source, read and checked. What the command line leaves open, the leading comments settle."""

    def __init__(self, request: Request, catalogue: Catalogue | None = None, source: Source | None = None) -> None:
        self.request = request
        self.catalogue = catalogue or Catalogue()
        self.catalogue.folder = Path(request.file).parent if request.file else Path()
        self.source = source or (
            Source("-e", request.text or "") if request.path is None else read_source(request.path)
        )
        with self._within_limits():
            self.programs = read_programs(
                self.source, self._notation(), [read_source(path) for path in request.loads], request.runs_tests
            )
            self._read_arguments()
        self._settings = self.programs.settings
        self._only_t_is_true = (request.truth or self._settings.truth) == "t"
        if self._only_t_is_true and self.programs.notation.library:
            title = self.programs.notation.title
            raise InputError(f"{title} has its own truth values, so `truth t` means nothing for it", "leave that out")
        self._check_order()
        self._drop_warnings_on_own_words()

    def _notation(self) -> Notation | None:
        """A table is read before the program: it may bring a language, and its faults are not the program's."""
        name = self.request.machine or read_settings(Report(self.source)).machine or ""
        if not (is_table(name) or name.lower() in OFFERED):
            return self.request.notation
        kind = self.catalogue.named_on_command_line(name) if self.request.machine else self.catalogue.find(name)
        return own_notation(kind) or self.request.notation

    @property
    def names_a_machine(self) -> bool:
        return bool(self.request.machine or self._settings.machine)

    def named_machine(self) -> type[Machine] | None:
        """Gives the machine that is named by the command line, or by the file."""
        if self.request.machine is not None:
            return self.catalogue.named_on_command_line(self.request.machine)
        return self.catalogue.find(self._settings.machine) if self._settings.machine else None

    def _drop_warnings_on_own_words(self) -> None:
        """A machine may bring forms of its own, such as `raise`."""
        remarks = self.programs.remarks
        free = [each for each in remarks if "free variable" in each.message]
        words = own_words(kind) if free and (kind := self.named_machine()) else ()
        remarks[:] = [each for each in remarks if each not in free or each.source.excerpt(each.span, 99) not in words]

    def _check_order(self) -> None:
        settings, request = self._settings, self.request
        if settings.order == "normal" and settings.machine and not (request.machine or request.normal_order):
            kind = self.catalogue.find(settings.machine)
            if Feature.NORMAL_APPLY not in kind.accepts:
                message = f"{kind.name} has no normal order, so `order: normal` has no effect"
                place = next(span for line, span in header_lines(self.source.plain) if line.lower().startswith("order"))
                hint = "take one of the two comments out, or write `machine: semcd`"
                self.programs.remarks.append(Diagnostic(self.source, place, message, hint, severity=Severity.WARNING))

    def _within_limits(self) -> AbstractContextManager[None]:
        return guarded(Budget(self.request.limits).check_memory)

    def _read_arguments(self) -> None:
        request, programs = self.request, self.programs
        for position, word in enumerate(request.arguments, 1):
            programs.add_argument(Source(f"argument {position}", word))
        if request.arguments_path is not None:
            programs.add_arguments(read_source(request.arguments_path))
        elif not request.arguments and programs.settings.args:
            programs.add_arguments(Source(f"{self.source.name} (its args comment)", programs.settings.args))

    @property
    def term(self) -> int:
        """The number of the one that was asked for, or `ALL`."""
        return min(1, len(self.programs)) if self.request.term is None else self.request.term

    def program(self, term: int | None = None) -> Program:
        if term is None and (trial := self.request.trial) is not None:
            return self.made(lambda: self.programs.tried(trial))
        return self.made(lambda: self.programs.program(self.term if term is None else term))

    def made(self, link: Callable[[], Program]) -> Program:
        """Makes a program of this file, with the options."""
        with self._within_limits():
            program = link()
        normal_order = self.request.normal_order or self._settings.order == "normal"
        return replace(
            program, normal_order=normal_order, only_t_is_true=self._only_t_is_true, normalize=self.request.normalize
        )

    @property
    def is_long_script(self) -> bool:
        return bool(self.programs.notation.library) and self.source.line_count > _SHORT_FILE

    def for_the_screen(self, rule_names: Sequence[str], is_by_line: bool = False) -> "Loaded":
        """A script opens whole, unless the machine or the rules that were asked for cannot run it so.

        So does a file that opens by line, whose definitions then come in their written order.
        """
        is_a_script = self.programs.reading.is_a_script() or (is_by_line and self.is_long_script)
        if self.request.term is None and not self.programs.arguments and is_a_script:
            with suppress(InputError):
                machine = self.machine(ALL, rule_names)
                runs_something = len(machine.program.items) > 1 or not self.programs.errors
                if runs_something and all(rules_named(machine, name) for name in rule_names):
                    self.request = replace(self.request, term=ALL)
        return self

    def machine(self, term: int | None = None, rule_names: Sequence[str] = ()) -> Machine:
        return self.machine_for(self.program(term), rule_names)

    def machine_for(self, program: Program, rule_names: Sequence[str] = ()) -> Machine:
        """Gives the machine that was named, or else the one that suits the program and has these rules."""
        if self.request.machine is not None:
            kind = self.catalogue.named_on_command_line(self.request.machine)
            if self.request.normal_order and Feature.NORMAL_APPLY not in kind.accepts:
                raise InputError(f"{kind.name} has no normal order", "leave out --normal-order, or use -m semcd")
        else:
            named = None if self.request.normal_order else self._settings.machine
            kind = self.catalogue.choose(program, self.catalogue.find(named) if named else None, rule_names)
        return self.start(kind, program)

    def stepped_machine(self, term: int | None = None, rule_names: Sequence[str] = ()) -> Machine:
        """Does `machine`, for a run whose steps are shown. Under λ only a machine's own rules can be."""
        machine = self.machine(term, rule_names)
        if isinstance(machine, Reducer) or not self.request.normalize:
            return machine
        able = next(kind for kind in self.catalogue if issubclass(kind, Reducer))
        if self.request.machine:
            raise InputError(f"{machine.name} has no steps under λ to show", f"use -m {able.name}, or `secd-tui run`")
        return self.start(able, self.program(term))

    def start(self, kind: type[Machine], program: Program) -> Machine:
        if program.normal_order and Feature.NORMAL_APPLY not in kind.accepts:
            program = replace(program, normal_order=False)
        with self._within_limits():
            machine = self.catalogue.start(kind, program)
            machine.prepare_program()
        machine.shows_nameless = self.request.nameless
        take = self.request.take_if_lazy if self.request.take is None and not machine.by_value else self.request.take
        if take is not None:
            take_items(machine, take)
        return machine
