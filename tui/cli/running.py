"""`run` and `compare`."""

from typing import Any

from compiler.notations.writer import cut
from compiler.program import Feature, Program, TermError
from compiler.text.diagnostics import Diagnostic, InputError, SourceError
from machines.advice import advice
from machines.budget import Budget
from machines.protocol import Machine
from machines.registry import Refusal
from machines.results import Outcome, run
from machines.stepping import Watch
from tui.cli.output import Exit, note, progress, say, say_json, say_table
from tui.debugger.loading import Loaded
from tui.debugger.report import fault_place

_RESULT_WIDTH = 60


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
    if as_json:
        say_json(_record(machine, outcome))
    elif outcome.result is not None:
        say(outcome.result)
    else:
        report_ending(machine, outcome)
    for line in advice(machine, outcome.status, outcome.result):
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
    if outcome.status == "stuck":
        note("  hint: open it in the debugger, press End, and step back from there")


def _record(machine: Machine, outcome: Outcome) -> dict[str, Any]:
    return {
        "machine": machine.name,
        **{key: getattr(outcome, key) for key in ("status", "steps", "result", "reason")},
    }


def compare_machines(loaded: Loaded, as_json: bool, take: int | None) -> Exit:
    """The table is the answer, so it exits with 0 if any machine halts."""
    if loaded.request.machine:
        loaded.catalogue.named_on_command_line(loaded.request.machine)
    records, program = [], loaded.program()
    for kind in loaded.catalogue:
        records.append(_compared(loaded, program, kind, take))
        if as_json:
            say_json(records[-1])
    if not as_json:
        say_table(
            ["machine", "steps", "calls", "depth", "result"],
            list(map(_row, records)),
            ("steps", "calls", "depth"),
        )
    endings = [Exit.of(record["status"]) for record in records if record["status"] != "refused"]
    return min(endings, default=Exit.BAD_INPUT)


def _compared(loaded: Loaded, program: Program, kind: type[Machine], take: int | None) -> dict[str, Any]:
    try:
        machine = loaded.start(kind, program)
    except Refusal as refusal:
        reason = refusal.diagnostics[0].message
        refused = {"machine": kind.name, "status": "refused", "steps": 0, "result": None, "reason": reason}
        return refused | {"calls": 0, "depth": 0}
    deepest = 0

    def measure(*_: object) -> bool:
        nonlocal deepest
        if machine.depth > deepest:
            deepest = machine.depth
        return False

    with progress() as report:
        outcome = run(machine, Budget(loaded.request.limits, report), take=take, watch=Watch(machine.rules, measure))
    return _record(machine, outcome) | {"calls": outcome.last.clock.calls, "depth": deepest}


def _row(record: dict[str, Any]) -> list[str]:
    result = record["result"]
    result = f"{record['status']}: {record['reason']}" if result is None else cut(result, _RESULT_WIDTH)
    numbers = ["" if record["status"] == "refused" else f"{record[key]:,}" for key in ("steps", "calls", "depth")]
    return [record["machine"], *numbers, result]
