"""Finding machines by name, and choosing one for a program."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from compiler.notations import NOTATIONS
from compiler.platform import path_from
from compiler.program import Feature, Program
from compiler.text.diagnostics import Diagnostic, InputError, Problem, did_you_mean
from compiler.text.files import read_source
from compiler.text.source import Source, Span
from machines.abilities import Refusal, own_notation
from machines.builtin import MACHINES, Cesk, Secd, Semcd
from machines.catalogue.plugins import installed, is_path, load_file, load_installed
from machines.catalogue.tables import OFFERED, is_table, load_offered, load_table, read_machine, table_path
from machines.protocol import Machine, Rule
from machines.running.stepping import failure_text
from machines.values import LimitReached


class Catalogue:
    """The machines that are built in or installed, and those that have been loaded from files."""

    def __init__(self) -> None:
        self._known: dict[str, type[Machine]] = {machine.name: machine for machine in MACHINES}
        self.files: dict[str, type[Machine]] = {}
        self.folder = Path()  # the program's, where the tables are that it or a script names

    def names(self, with_tables: bool = True) -> list[str]:
        return list(dict.fromkeys([*self._known, *installed(), *(OFFERED if with_tables else ())]))

    def __iter__(self) -> Iterator[type[Machine]]:
        """Yields the machines that may be chosen unasked."""
        return self.all(with_tables=False)

    def all(self, with_tables: bool = True) -> Iterator[type[Machine]]:
        """Gives every machine that loads. A broken package is reported only to those who ask for its machine."""
        for name in self.names(with_tables):
            try:
                yield self.find(name)
            except InputError:
                continue

    def find(self, name: str) -> type[Machine]:
        """Finds a machine by name or a table by path. It never loads Python, so a comment or a script can run none."""
        if is_table(name):
            beside = self.folder / name
            return self.named_on_command_line(name if name in self.files or not beside.exists() else str(beside))
        if name not in self._known and name not in OFFERED:
            name = next((n for n in self.names() if n.lower() == name.lower()), name)
        if name not in self._known and name in installed():
            self._known[name] = load_installed(name)
        if name not in self._known and name in OFFERED:
            return load_offered(name)
        if name not in self._known:
            by_file = "a machine's file is loaded only by -m on the command line" if is_path(name) else None
            hint = by_file or did_you_mean(name, self.names()) or "-m NAME.rules or -m NAME.py loads one of your own"
            raise InputError(f"there is no machine {name}; there are {', '.join(self.names())}", hint)
        return self._known[name]

    def named_on_command_line(self, word: str) -> type[Machine]:
        if not (is_path(word) or is_table(word)):
            return self.find(word)
        if word not in self.files:  # `run` asks once for each term
            machine = self.files[word] = load_table(word) if is_table(word) else load_file(word)
            self._known[machine.name] = machine
        return self.files[word]

    def add_table(self, source: Source) -> None:
        """Makes the table's name stand for this text, whatever a file of that name holds."""
        machine = self.files[source.name] = read_machine(source)
        self._known[machine.name] = machine

    def is_python(self, machine: type[Machine]) -> bool:
        return not hasattr(machine, "forms")

    def as_text(self, name: str) -> str:
        """Gives the file of a table to start from."""
        return read_source(name if is_table(name) else str(table_path(name.lower()))).text

    def copy(self) -> "Catalogue":
        catalogue = Catalogue()
        catalogue._known, catalogue.files = dict(self._known), dict(self.files)
        return catalogue

    def reloaded(self) -> "Catalogue":
        """Gives another catalogue, with each machine's file read again."""
        catalogue = Catalogue()
        catalogue.folder = self.folder
        for path in self.files:
            catalogue.named_on_command_line(path)
        return catalogue

    def spelling(self, name: str) -> str:
        """Gives how a script or a comment names a machine: a table of one's own by its path from the program."""
        path = next((path for path, kind in self.files.items() if kind.name == name and is_table(path)), None)
        return path_from(self.folder, path) if path else name

    def successor(self, machine: type[Machine], earlier: "Catalogue") -> type[Machine]:
        """Gives what a machine of the catalogue that this was `reloaded` from is now. Its file may have renamed it."""
        return next((self.files[path] for path, known in earlier.files.items() if known is machine), machine)

    def choose(self, program: Program, usual: type[Machine] | None, rule_names: Sequence[str]) -> type[Machine]:
        """Gives the usual machine for the program, unless only another has the rules to break on."""
        usual = usual or self.find(_usual(program))
        if all(rules_named(usual, name) for name in rule_names):
            return usual
        able = [m for m in self if not lacking(m, program) and all(rules_named(m, name) for name in rule_names)]
        exact = [m for m in able if set(rule_names) <= {rule.name for rule in m.rules}]
        return [*exact, *able, usual][0]

    def refusal(self, machine: type[Machine], program: Program) -> str | None:
        """Says why it would not start. Some machines know only once they have seen the program, if that is quick."""
        try:
            if (
                program.notation not in NOTATIONS
                or lacking(machine, program)
                or (not self.is_python(machine) and len(program.source.text) < 20_000)
            ):
                self.start(machine, program)
        except Refusal as refusal:
            return refusal.diagnostics[0].message
        return None

    def start(self, machine: type[Machine], program: Program) -> Machine:
        """Starts a machine for one run of the program, if it can mean all of it."""
        if (program.notation in NOTATIONS) == bool(own_notation(machine)):
            message = f"{machine.name} cannot run {program.notation.title}"
            hint = "a table with a language of its own runs only that, and no other machine does"
            raise Refusal([Diagnostic(program.source, Span(0, 0), message, hint, problem=Problem.LACKING)])
        if missing := lacking(machine, program):
            able = [other.name for other in self if not lacking(other, program)]
            hint = f"it runs on {', '.join(able)}: try -m {able[0]}" if able else "no machine can run all of it"
            raise Refusal([_refusal(machine, program, feature, hint) for feature in missing])
        try:
            return machine(
                program.with_tests_for_t() if program.only_t_is_true and not machine.knows_truth else program
            )
        except (Refusal, LimitReached):
            raise
        except Exception as error:
            raise InputError(f"starting {machine.name} {failure_text(error)}", "mend the Python there") from None


def rules_named(machine: Machine | type[Machine], name: str) -> list[Rule]:
    """Gives the rule of that name, in any case, or the family: `5` is 5a and 5b."""
    exact = [rule for rule in machine.rules if rule.name.lower() == name.lower()]
    family = [rule for rule in machine.rules if name.isdigit() and rule.name.rstrip("abcdefgh") == name]
    return exact or family or [rule for rule in machine.rules if rule.name.lower().startswith(name.lower() + "-")]


def require_calls_in_order(machine: Machine, catalogue: Catalogue) -> None:
    if not machine.by_value:
        able = [kind.name for kind in catalogue if kind.by_value and not lacking(kind, machine.program)]
        if Feature.NORMAL_APPLY in machine.program.features:
            hint = "write the program without normal-apply, and try `machine semcd`"
        else:
            usual = machine.program.notation.machine
            hint = "leave out normal order, and " if machine.program.normal_order else ""
            hint += f"try `machine {usual if usual in able else able[0]}`"
        how = "in normal order" if type(machine).by_value else f"on {machine.name}"
        raise InputError(f"{how}, calls do not return in order, so they form no tree", hint)


def _usual(program: Program) -> str:
    if program.code:
        return program.code.machine
    if any(feature in program.features for feature in Cesk.accepts if feature not in Secd.accepts):
        return Cesk.name
    is_for_terms = program.pure or program.normal_order or Feature.NORMAL_APPLY in program.features
    if is_for_terms:
        return Semcd.name
    return Secd.name if Feature.PROMISES in program.features and program.notation.library else program.notation.machine


def lacking(machine: type[Machine], program: Program) -> list[Feature]:
    return [feature for feature in program.features if feature not in machine.accepts]


def _refusal(machine: type[Machine], program: Program, feature: Feature, hint: str) -> Diagnostic:
    span = program.features[feature]
    message = f"{machine.name} has no rules for {feature.value}"
    if feature is Feature.FREE_VARIABLES:
        name = program.sources.excerpt(span, 40)
        message += f", and {name} is not defined"
        close = did_you_mean(name, sorted(program.bound_names - {name}))
        hint = f"{close} As it is, {hint}" if close else hint
    return Diagnostic(*program.sources.locate(span), message, hint, problem=Problem.LACKING)
