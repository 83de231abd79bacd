"""Testing a compiler that someone has written in any language, by running the code that it prints."""

from collections.abc import Iterator
from contextlib import suppress

from compiler.text.diagnostics import InputError, SourceError, did_you_mean
from compiler.text.files import decode
from machines.catalogue.registry import Catalogue
from machines.protocol import CompiledMachine, Machine
from machines.running.budget import Budget, Limits
from machines.running.stepping import Status
from machines.showing.code import Listing, require_listing
from machines.showing.results import Outcome, run
from tui.exercises.examples import SMALLEST, examples
from tui.exercises.lispkit_examples import lispkit_examples
from tui.exercises.outside_command import run_command
from tui.exercises.own_code import require_a_reader, running_code
from tui.exercises.spelling import HENDERSONS, SPELLINGS
from tui.exercises.testing import Example, Finding, example, example_from, examples_of

_PROGRAMS, _MOST_STEPS = 100, 20_000
_LISPKIT = "lispkit"


class _Fault(Exception):
    """The compiler has given no code that could be run."""

    def __init__(self, reason: str, has_refused: bool = False) -> None:
        super().__init__(reason)
        self.has_refused = has_refused


class CompilerTrial:
    def __init__(self, command: str, kind: type[Machine], notation: str | None, catalogue: Catalogue) -> None:
        self._command, self._kind, self._catalogue = command, kind, catalogue
        if notation not in (None, *SPELLINGS):
            hint = did_you_mean(notation or "", SPELLINGS) or f"--notation takes {', '.join(SPELLINGS)}"
            raise InputError(f"no programs for a compiler can be written in `{notation}`", hint)
        self._is_lispkits = issubclass(kind, CompiledMachine) and kind.has_object_code
        self._notation = _LISPKIT if self._is_lispkits and notation in (None, "sexpr") else notation or "lambda"
        self._applies_its_program = False
        self._functions: dict[tuple[str, ...], Example] = {}  # by their code
        self.count = 0
        self.forms: list[str] = []
        self.left_out: list[str] = []
        self.code = ""  # the last that the compiler has printed

    def findings(self, seed: int) -> list[Finding]:
        self._choose_forms()
        for each in sorted(self._examples(seed), key=lambda each: len(each.text)):
            if (ours := self._ours(each)) and (finding := self._finding(each, ours)):
                return [finding]
        return []

    def _choose_forms(self) -> None:
        """A form is left out if the compiler refuses the smallest program with it. Lispkit has no optional ones."""
        for form, sketch in SMALLEST.items():
            each = example(sketch, self._notation, self._catalogue)
            if each is None or (ours := self._ours(each)) is None:
                continue
            require_a_reader(ours)
            try:
                last = require_listing(self._theirs(each, ours)).lines[-2:]
                if form == "numbers" and self._is_lispkits:
                    self._applies_its_program = [line.instruction.op for line in last] == ["AP", "STOP"]
                self.forms.append(form)
            except _Fault as fault:
                is_left_out = fault.has_refused and not self._is_lispkits and form != "functions"
                (self.left_out if is_left_out else self.forms).append(form)
                if not fault.has_refused:
                    return  # it may hang, and each further try would take as long

    def _examples(self, seed: int) -> Iterator[Example]:
        sketches = examples({*self.forms}, _PROGRAMS, seed, only_numbers="numbers" in self.forms)
        yield from examples_of(sketches, self._notation, self._catalogue)
        texts = lispkit_examples(_PROGRAMS, seed) if self._notation == _LISPKIT and "rec" in self.forms else []
        yield from filter(None, (example_from(text, "sexpr", self._catalogue) for text in texts))

    def text_of(self, each: Example) -> str:
        """Henderson's compiler ends its code in AP STOP, so each of its programs must be a function."""
        spelling = SPELLINGS.get(self._notation, HENDERSONS)
        return spelling.text(("λ", "arg", each.text)) if self._applies_its_program else each.text

    def _ours(self, each: Example) -> Machine | None:
        with suppress(InputError):
            if _outcome(self._catalogue.start(self._kind, each.program)).result is not None:
                return self._catalogue.start(self._kind, each.program)
        return None

    def _theirs(self, each: Example, ours: Machine) -> Machine:
        ended = run_command(self._command, self.text_of(each))
        self.code = ended.output.decode(errors="replace").strip()
        if ended.trouble or not self.code:
            raise _Fault(ended.trouble or "prints no code", ended.has_failed)
        try:
            return running_code(ours, decode("its output", ended.output), self._catalogue)
        except InputError as error:
            reason = error.diagnostics[0].message if isinstance(error, SourceError) else str(error).partition("\n")[0]
            raise _Fault(f"prints no code for {self._kind.name}: {reason}") from None

    def _finding(self, each: Example, ours: Machine) -> Finding | None:
        text = self.text_of(each)
        try:
            theirs = self._theirs(each, ours)
            outcome = _outcome(theirs)
            if outcome.status is Status.STUCK:
                rule = outcome.last.closest.name if outcome.last.closest else None
                reason = f"gives code that is stuck at step {outcome.steps}: {outcome.reason}"
                return Finding("stuck", text, rule, reason, outcome.steps)
            if outcome.result is None:
                return Finding("stuck", text, None, f"gives code that does not end within {_MOST_STEPS:,} steps")
            is_right = (
                self._is_that_function(each, theirs, outcome) if each.program.pure else each.is_result(outcome.result)
            )
        except _Fault as fault:
            return Finding("stuck", text, None, str(fault))
        self.count += is_right is not None
        reason = f"gives code whose result is {outcome.result[:200]}, but that should be {each.result}"
        return Finding("wrong", text, None, reason) if is_right is False else None

    def _is_that_function(self, each: Example, theirs: Machine, outcome: Outcome) -> bool | None:
        """Code has no terms, so a function is held to the code that the same compiler gives for the right one.

        That proves nothing where the function needs its environment, which our own code shows. It then gives None.
        """
        result = example_from(each.result, each.program.notation.name, self._catalogue)
        ours, for_result = self._ours(each), result and self._ours(result)
        if not (result and ours and for_result) or _function_of(ours) != _function_of(for_result):
            return None
        printed, code = self.code, _function_of(theirs, outcome)
        expected, self.code = _function_of(self._theirs(result, for_result)), printed
        return code == expected and self._functions.setdefault(code, result).is_result(result.result)


def _outcome(machine: Machine) -> Outcome:
    return run(machine, Budget(Limits(_MOST_STEPS, 0)))


def _function_of(machine: Machine, outcome: Outcome | None = None) -> tuple[str, ...]:
    """Gives the code of the closure that a run ends with."""
    outcome = outcome or _outcome(machine)
    code = require_listing(machine).code_in(machine.result(outcome.last.state)) if outcome.result else None
    listing = Listing(machine, code)
    return tuple(line.guides + listing.text(line, 200)[0] for line in listing.lines)
