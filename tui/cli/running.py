"""`run`."""

from compiler.program import Feature, TermError
from compiler.text.diagnostics import Diagnostic, InputError, SourceError
from machines.catalogue.advice import advice
from machines.catalogue.registry import Refusal
from machines.protocol import Machine
from machines.registers import printed_in
from machines.running.budget import Budget, release_memory
from machines.running.stepping import Status
from machines.showing.results import Outcome, run
from tui.cli.output import Exit, note, progress, say, say_json
from tui.debugger.files.loading import Loaded
from tui.debugger.report import fault_place


def run_terms(loaded: Loaded, as_json: bool, normalize: bool, take: int | None) -> Exit:
    programs, chosen = loaded.programs, loaded.request.term
    errors = set(programs.errors)
    endings = [Exit.BAD_INPUT if errors and not chosen else Exit.HALTED]
    if errors and not chosen:
        note(SourceError(programs.errors, programs.footer()))
    for number in [chosen] if chosen else range(1, len(programs) + 1):
        try:
            machine = _normalizing_machine(loaded, number) if normalize else loaded.machine(number)
        except (TermError, Refusal) as error:
            if chosen or (len(programs) == 1 and not errors):
                raise
            _report_skipped(loaded, number, error, errors)
            endings.append(Exit.BAD_INPUT)
        else:
            endings.append(_run_term(loaded, machine, as_json, normalize, take))
            del machine
            if endings[-1] is Exit.LIMIT:
                release_memory()
    return max(endings)


def _report_skipped(loaded: Loaded, number: int, error: SourceError, reported: set[Diagnostic]) -> None:
    if unreported := [each for each in error.diagnostics if each not in reported]:
        note(SourceError(unreported))
        reported.update(unreported)
    if len(loaded.programs) > 1:
        cause = error.diagnostics[0]
        note(f"term {number} is not run: {cause.source.place(cause.span.start)}: {cause.message}")


def _run_term(loaded: Loaded, machine: Machine, as_json: bool, normalize: bool, take: int | None) -> Exit:
    with progress() as report:
        outcome = run(machine, Budget(loaded.request.limits, report), take=take, normalize=normalize)
    output, program = printed_in(machine.registers, outcome.last.state), machine.program
    if as_json:
        say_json(_record(machine, outcome) | ({} if output is None else {"output": output}))
    else:
        if output:
            say(output.removesuffix("\n"))
        is_for_its_effect = (
            (output or program.has_state)
            and outcome.last.rule is None
            and outcome.result == program.style.text(program.style.nothing)
        )
        if outcome.result is None:
            report_ending(machine, outcome)
        elif not is_for_its_effect:
            say(outcome.result)
    for line in advice(machine, outcome.status, outcome.result, loaded.request.limits):
        note(line)
    return Exit.of(outcome.status)


def _normalizing_machine(loaded: Loaded, number: int) -> Machine:
    """Going under a λ makes its parameter free, so it takes a machine for open terms."""
    machine = loaded.machine(number)
    if Feature.FREE_VARIABLES in machine.accepts:
        return machine
    able = [kind for kind in loaded.catalogue if Feature.FREE_VARIABLES in kind.accepts]
    if loaded.request.machine:
        names = " or ".join(kind.name for kind in able)
        raise InputError(f"{machine.name} cannot normalize: it has no rules for open terms", f"use -m {names}")
    return loaded.start(able[0], loaded.program(number))


def report_ending(machine: Machine, outcome: Outcome) -> None:
    note(f"{outcome.status} at step {outcome.steps} on {machine.name}: {outcome.reason}")
    if place := fault_place(machine, outcome.last):
        note(f"  at {place}")
    if outcome.status is Status.STUCK:
        note("  hint: open it in the debugger, press End, and step back from there")


def _record(machine: Machine, outcome: Outcome) -> dict[str, object]:
    return {"machine": machine.name, **{key: getattr(outcome, key) for key in ("status", "steps", "result", "reason")}}
