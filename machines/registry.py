"""Finding machines by name, loading them from outside, and choosing one for a program."""

import importlib.util
import inspect
import sys
from collections.abc import Iterator, Sequence
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path

from compiler.diagnostics import Diagnostic, InputError, SourceError, did_you_mean
from compiler.notation import Notation
from compiler.program import Feature, Program
from machines.builtin import MACHINES, Landin, Secd, Semcd
from machines.contract import declaration_faults
from machines.protocol import Machine, Rule
from machines.stepping import failure_text

ENTRY_POINT_GROUP = "secd_tui.machines"


class Refusal(SourceError):
    """A machine cannot mean something that the program uses."""


class Catalogue:
    """The machines that are built in or installed, and those that the command line has loaded from files."""

    def __init__(self) -> None:
        self._known: dict[str, type[Machine]] = {machine.name: machine for machine in MACHINES}

    def names(self) -> list[str]:
        return [*self._known, *(name for name in _installed() if name not in self._known)]

    def __iter__(self) -> Iterator[type[Machine]]:
        """Every machine that loads. A broken package is reported only to those who ask for its machine."""
        for name in self.names():
            try:
                yield self.find(name)
            except InputError:
                continue

    def find(self, name: str) -> type[Machine]:
        """By name alone. A path is never loaded here, so a program's comments or a script cannot run code."""
        name = (
            name
            if name in self._known
            else next((n for n in self.names() if n.lower() == name.lower()), name)
        )
        if name not in self._known and name in _installed():
            try:
                self._known[name] = _checked(_installed()[name].load(), name)
            except InputError:
                raise
            except Exception as error:
                raise InputError(
                    f"loading the machine {name} {failure_text(error)}", "reinstall its package"
                ) from None
        if name not in self._known:
            by_file = "a machine's file is loaded only by -m on the command line" if _is_path(name) else None
            hint = by_file or did_you_mean(name, self.names()) or "-m ./file.py loads one of your own"
            raise InputError(f"there is no machine {name}; there are {', '.join(self.names())}", hint)
        return self._known[name]

    def named_on_command_line(self, word: str) -> type[Machine]:
        if not _is_path(word):
            return self.find(word)
        machine = _load_file(Path(word))
        self._known[machine.name] = machine
        return machine

    def choose(
        self, program: Program, usual: type[Machine] | None, rule_names: Sequence[str]
    ) -> type[Machine]:
        """The usual machine for the program, unless only another has the rules to break on."""
        usual = usual or _usual(program)
        if all(rules_named(usual, name) for name in rule_names):
            return usual
        able = [
            m for m in self if not lacking(m, program) and all(rules_named(m, name) for name in rule_names)
        ]
        exact = [m for m in able if set(rule_names) <= {rule.name for rule in m.rules}]
        return [*exact, *able, usual][0]

    def start(self, machine: type[Machine], program: Program) -> Machine:
        """A machine for one run of the program, if it can mean all of it."""
        if missing := lacking(machine, program):
            able = [other.name for other in self if not lacking(other, program)]
            hint = (
                f"it runs on {', '.join(able)}: try -m {able[0]}" if able else "no machine can run all of it"
            )
            raise Refusal([_refusal(machine, program, feature, hint) for feature in missing])
        return machine(program)


def rules_named(machine: type[Machine], name: str) -> list[Rule]:
    """The rule of that name, in any case, or the family: `5` is 5a and 5b."""
    exact = [rule for rule in machine.rules if rule.name.lower() == name.lower()]
    family = [rule for rule in machine.rules if name.isdigit() and rule.name.rstrip("abcdefgh") == name]
    return (
        exact
        or family
        or [rule for rule in machine.rules if rule.name.lower().startswith(name.lower() + "-")]
    )


def _usual(program: Program) -> type[Machine]:
    if program.pure or program.normal_order or Feature.NORMAL_APPLY in program.features:
        return Semcd
    return Landin if program.notation is Notation.LAMBDA else Secd


def lacking(machine: type[Machine], program: Program) -> list[Feature]:
    return [feature for feature in program.features if feature not in machine.accepts]


def _refusal(machine: type[Machine], program: Program, feature: Feature, hint: str) -> Diagnostic:
    span = program.features[feature]
    message = f"{machine.name} has no rules for {feature.value}"
    if feature is Feature.FREE_VARIABLES:
        name = program.source.excerpt(span, 40)
        message += f", and {name} is not defined"
        close = did_you_mean(name, sorted(program.bound_names - {name}))
        hint = f"{close} As it is, {hint}" if close else hint
    return Diagnostic(program.source, span, message, hint)


@cache
def _installed() -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group=ENTRY_POINT_GROUP)}


def _is_path(word: str) -> bool:
    return word.endswith(".py")


def _load_file(path: Path) -> type[Machine]:
    spec = importlib.util.spec_from_file_location(f"secd_tui_machine_{path.stem}", path)
    if not path.is_file() or spec is None or spec.loader is None:
        raise InputError(f"{path}: no such file", "-m takes a machine's name, or the path of a Python file")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except SyntaxError as error:
        raise InputError(f"{path}:{error.lineno}: {error.msg}", "mend the Python there") from None
    except (Exception, SystemExit) as error:
        raise InputError(f"loading {path} {failure_text(error)}", "mend the Python there") from None
    classes = [member for member in vars(module).values() if inspect.isclass(member)]
    own = [member for member in classes if issubclass(member, Machine) and member.__module__ == spec.name]
    if not own:
        raise InputError(f"{path} defines no machine", "it needs a subclass of machines.Machine")
    return _checked(own[-1], str(path))


def _checked(machine: object, origin: str) -> type[Machine]:
    if not (inspect.isclass(machine) and issubclass(machine, Machine)):
        raise InputError(f"{origin} is no machine", "it must be a subclass of machines.Machine")
    if faults := declaration_faults(machine):
        raise InputError(f"{origin}: {'; '.join(faults)}", "see docs/writing-a-machine.md")
    return machine
