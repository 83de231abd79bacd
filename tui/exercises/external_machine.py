"""Testing a machine that a student has written in any language, as an outside command."""

from contextlib import suppress

from compiler.notations.machine_code.listing import numeric_text
from compiler.program import read_programs
from compiler.text.diagnostics import InputError, did_you_mean
from compiler.text.files import decode
from compiler.text.source import Source
from machines.catalogue.registry import Catalogue
from machines.protocol import CompiledMachine, Machine
from machines.registers import Code
from machines.running.budget import Budget, Limits
from machines.running.stepping import begin
from machines.showing.display import UNCUT, Display, Saved
from machines.showing.results import run
from tui.exercises.examples import SMALLEST, examples
from tui.exercises.marking.answers import answer_in
from tui.exercises.marking.key import Key
from tui.exercises.marking.marks import Task, mark
from tui.exercises.marking.slips import Mistake
from tui.exercises.outside_command import MOST_BYTES, run_command
from tui.exercises.spelling import SPELLINGS
from tui.exercises.testing import Example, Finding, example, examples_of

_PROGRAMS, _MOST_STEPS = 100, 20_000
_LISPKIT, _OBJECT = "lispkit", "object"


class CommandTrial:
    def __init__(self, command: str, kind: type[Machine], notation: str | None, catalogue: Catalogue) -> None:
        self._command, self._kind, self._catalogue = command, kind, catalogue
        is_lispkits = issubclass(kind, CompiledMachine) and kind.has_object_code
        known = [*SPELLINGS, *([_OBJECT] if issubclass(kind, CompiledMachine) else [])]
        if notation not in (None, *known):
            hint = did_you_mean(notation or "", known) or f"--notation takes {', '.join(known)}"
            raise InputError(f"no programs for {kind.name} can be written in `{notation}`", hint)
        self._is_compiled = notation == _OBJECT
        notation = notation or ("sexpr" if is_lispkits else "lambda")
        self._notation = (
            _LISPKIT if is_lispkits and notation in ("sexpr", _OBJECT) else "lambda" if self._is_compiled else notation
        )
        self.count = 0
        self.forms: list[str] = []
        self.left_out: list[str] = []
        self.mistake: Mistake | None = None

    def findings(self, seed: int) -> list[Finding]:
        """A form that only the machine's extensions need is left out, if the command fails on the smallest of it."""
        for form, sketch in SMALLEST.items():
            sketch = ("@", ("λ", "x", "x"), 1) if form == "functions" and self._has_core_numbers() else sketch
            if (each := example(sketch, self._notation, self._catalogue)) and (
                is_core := self._is_core(each)
            ) is not None:
                is_optional = (not is_core or form in ("free", "normal")) and form != "functions"
                (
                    self.left_out
                    if is_optional and run_command(self._command, self._text(each)).has_failed
                    else self.forms
                ).append(form)
        # Few machines can print a function, so there is a number for a result wherever there can be.
        sketches = examples({*self.forms}, _PROGRAMS, seed, only_numbers="numbers" in self.forms)
        for each in examples_of(sketches, self._notation, self._catalogue):
            if self._is_core(each) is not None:
                self.count += 1
                if finding := self._finding(each):
                    return [finding]
        return []

    def _has_core_numbers(self) -> bool:
        return self._notation not in ("lambda", "sexpr")

    def _machine(self, each: Example) -> Machine:
        program = read_programs(Source("-e", self._text(each))).program() if self._is_compiled else each.program
        return self._catalogue.start(self._kind, program)

    def _is_core(self, each: Example) -> bool | None:
        """Gives None if our own machine does not run the program."""
        with suppress(InputError):
            outcome = run(self._machine(each), Budget(Limits(_MOST_STEPS, 0)))
            fired = zip(self._kind.rules, outcome.last.counts, strict=True)
            return None if outcome.result is None else not any(rule.extension and count for rule, count in fired)
        return None

    def _text(self, each: Example) -> str:
        if not self._is_compiled:
            return each.text
        machine = self._catalogue.start(self._kind, each.program)
        assert isinstance(machine, CompiledMachine)
        if machine.has_object_code:
            return numeric_text(machine.code)
        return Display(machine, begin(machine)).text(Saved(Code("C", "code"), machine.code), UNCUT)

    def _finding(self, each: Example) -> Finding | None:
        text = self._text(each)
        ended, key = run_command(self._command, text), Key(self._machine(each), Budget(Limits(_MOST_STEPS)))
        printed = ended.output[:MOST_BYTES].decode(errors="replace").strip()
        if not ended.trouble and each.is_result(printed):
            return None
        *lines, last = printed.split("\n")[:_MOST_STEPS]
        is_cut_off = bool(ended.trouble) and not ended.has_failed
        has_a_result = not lines or each.is_result(last) or _is_a_row(lines[-1]) != _is_a_row(last)
        with suppress(InputError):  # then it is no trace
            trace = "\n".join([*lines, *([last] if not is_cut_off and (not has_a_result or not lines) else [])])
            answer = answer_in(decode("its output", trace.encode()), key.machine)
            key.moment(_MOST_STEPS)
            marks = mark(key, answer, Task(last=key.end.step - 1))  # the halted state may be left out
            if (first := marks.first) and not (ended.trouble and first.step > key.end.step):
                self.mistake = first
                reason = f"is first wrong at step {first.step}, in {first.column}: {first.why}".removesuffix(".")
                return Finding("wrong", text, first.rule or first.expected or None, reason, first.step)
            if marks.unanswered and not ended.trouble:
                return Finding("stuck", text, None, "; ".join(marks.notes).removeprefix("it ") or "leaves cells open")
            if not (ended.trouble or (has_a_result and lines)):
                return None
        if ended.trouble:
            return Finding("stuck", text, None, ended.trouble)
        reason = f"gives {last[:200] or 'nothing'}, but should give {each.result}"
        return None if each.is_result(last.strip()) else Finding("wrong", text, None, reason)


def _is_a_row(line: str) -> bool:
    return any(sign in line for sign in "{|,;\t")
