"""Finding machines by name, and choosing one for a program."""

from collections.abc import Iterator, Sequence

from compiler.program import Feature, Program
from compiler.text.diagnostics import Diagnostic, InputError, SourceError, did_you_mean
from machines.builtin import MACHINES, Cesk, Secd, Semcd
from machines.catalogue.plugins import installed, is_path, load_file, load_installed
from machines.protocol import Machine, Rule
from machines.running.stepping import failure_text


class Refusal(SourceError):
    """A machine cannot mean something that the program uses."""


class Catalogue:
    """The machines that are built in or installed, and those that the command line has loaded from files."""

    def __init__(self) -> None:
        self._known: dict[str, type[Machine]] = {machine.name: machine for machine in MACHINES}
        self.files: dict[str, type[Machine]] = {}

    def names(self) -> list[str]:
        return [*self._known, *(name for name in installed() if name not in self._known)]

    def __iter__(self) -> Iterator[type[Machine]]:
        """Every machine that loads. A broken package is reported only to those who ask for its machine."""
        for name in self.names():
            try:
                yield self.find(name)
            except InputError:
                continue

    def find(self, name: str) -> type[Machine]:
        """By name alone. A path is never loaded here, so a program's comments or a script cannot run code."""
        name = name if name in self._known else next((n for n in self.names() if n.lower() == name.lower()), name)
        if name not in self._known and name in installed():
            self._known[name] = load_installed(name)
        if name not in self._known:
            by_file = "a machine's file is loaded only by -m on the command line" if is_path(name) else None
            hint = by_file or did_you_mean(name, self.names()) or "-m ./file.py loads one of your own"
            raise InputError(f"there is no machine {name}; there are {', '.join(self.names())}", hint)
        return self._known[name]

    def named_on_command_line(self, word: str) -> type[Machine]:
        if not is_path(word):
            return self.find(word)
        if word not in self.files:  # `run` asks once for each term
            machine = self.files[word] = load_file(word)
            self._known[machine.name] = machine
        return self.files[word]

    def reloaded(self) -> "Catalogue":
        """Another catalogue, with each machine's file read again."""
        catalogue = Catalogue()
        for path in self.files:
            catalogue.named_on_command_line(path)
        return catalogue

    def successor(self, machine: type[Machine], earlier: "Catalogue") -> type[Machine]:
        """What a machine of the catalogue that this was `reloaded` from is now. Its file may have renamed it."""
        return next((self.files[path] for path, known in earlier.files.items() if known is machine), machine)

    def choose(self, program: Program, usual: type[Machine] | None, rule_names: Sequence[str]) -> type[Machine]:
        """The usual machine for the program, unless only another has the rules to break on."""
        usual = usual or self.find(_usual(program))
        if all(rules_named(usual, name) for name in rule_names):
            return usual
        able = [m for m in self if not lacking(m, program) and all(rules_named(m, name) for name in rule_names)]
        exact = [m for m in able if set(rule_names) <= {rule.name for rule in m.rules}]
        return [*exact, *able, usual][0]

    def start(self, machine: type[Machine], program: Program) -> Machine:
        """A machine for one run of the program, if it can mean all of it."""
        if missing := lacking(machine, program):
            able = [other.name for other in self if not lacking(other, program)]
            hint = f"it runs on {', '.join(able)}: try -m {able[0]}" if able else "no machine can run all of it"
            raise Refusal([_refusal(machine, program, feature, hint) for feature in missing])
        try:
            return machine(
                program.with_tests_for_t() if program.only_t_is_true and not machine.knows_truth else program
            )
        except Exception as error:
            raise InputError(f"starting {machine.name} {failure_text(error)}", "mend the Python there") from None


def rules_named(machine: type[Machine], name: str) -> list[Rule]:
    """The rule of that name, in any case, or the family: `5` is 5a and 5b."""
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
            hint = "leave out normal order, and " * machine.program.normal_order
            hint += f"try `machine {usual if usual in able else able[0]}`"
        how = "in normal order" if type(machine).by_value else f"on {machine.name}"
        raise InputError(f"{how}, calls do not return in order, so they form no tree", hint)


def _usual(program: Program) -> str:
    if program.code:
        return program.code.machine
    if any(feature in program.features for feature in Cesk.accepts if feature not in Secd.accepts):
        return Cesk.name
    is_for_terms = program.pure or program.normal_order or Feature.NORMAL_APPLY in program.features
    return Semcd.name if is_for_terms else program.notation.machine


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
    return Diagnostic(*program.sources.locate(span), message, hint)
